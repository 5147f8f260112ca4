//! A trace as JSON: step by step, or as runs.

use lfsat::{Trace, Value};
use serde::{Serialize, Serializer};

/// A trace is listed step by step unless that takes this many more steps or names than its runs do.
const MOST_REPEATS: usize = 1 << 24;

/// Whether the trace is too long to list.
pub fn needs_runs(trace: &Trace) -> bool {
    let repeats = trace
        .runs()
        .map(|run| (run.len() - 1).saturating_mul((trace.step(run.start).len() + trace.variables().len()).max(4)));
    repeats.fold(0, usize::saturating_add) > MOST_REPEATS
}

/// A list that is written as it is made.
struct Each<F>(F);

impl<I: Iterator<Item: Serialize>, F: Fn() -> I> Serialize for Each<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// The list of true atoms at each step.
pub fn witness(trace: &Trace) -> impl Serialize {
    Each(move || (0..trace.length()).map(move |step| Each(move || trace.step(step))))
}

/// The variables at one step.
struct Values<'a>(&'a Trace, usize);

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Past 2^53, many readers of JSON would round a number.
        let exact = |value: Value| {
            value
                .to_i64()
                .filter(|whole| whole.unsigned_abs() <= 1 << 53)
                .map_or_else(|| value.to_string().into(), serde_json::Value::from)
        };
        serializer.collect_map(self.0.variables().zip(self.0.values(self.1).map(exact)))
    }
}

/// The variables at each step, if there are any.
pub fn values(trace: &Trace) -> Option<impl Serialize> {
    (trace.variables().len() > 0).then_some(Each(move || (0..trace.length()).map(move |step| Values(trace, step))))
}

pub fn runs(trace: &Trace) -> impl Serialize {
    #[derive(Serialize)]
    struct Run<'a, Atoms> {
        steps: usize,
        #[serde(rename = "true")]
        atoms: Atoms,
        #[serde(skip_serializing_if = "Option::is_none")]
        values: Option<Values<'a>>,
    }
    Each(move || {
        trace.runs().map(move |run| Run {
            steps: run.len(),
            atoms: Each(move || trace.step(run.start)),
            values: (trace.variables().len() > 0).then_some(Values(trace, run.start)),
        })
    })
}
