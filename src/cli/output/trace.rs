//! A trace as JSON: step by step, or as runs.

use lfsat::Trace;
use serde::{Serialize, Serializer};

/// A trace is listed step by step unless that takes this many more steps or names than its runs do.
const MOST_REPEATS: usize = 1 << 24;

/// Whether the trace is too long to list.
pub fn needs_runs(trace: &Trace) -> bool {
    let repeats = trace.runs().map(|run| (run.len() - 1).saturating_mul(trace.step(run.start).len().max(4)));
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

pub fn runs(trace: &Trace) -> impl Serialize {
    #[derive(Serialize)]
    struct Run<Atoms> {
        steps: usize,
        #[serde(rename = "true")]
        atoms: Atoms,
    }
    Each(move || trace.runs().map(move |run| Run { steps: run.len(), atoms: Each(move || trace.step(run.start)) }))
}
