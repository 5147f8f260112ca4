//! A trace as JSON: step by step, as runs, or as segments.

use std::collections::BTreeMap;

use either::Either;
use serde::{Serialize, Serializer};

use crate::{Trace, Value};

/// A trace is listed step by step unless that takes this many more steps or names than its runs do.
const MOST_REPEATS: usize = 1 << 24;

/// Each form is shorter than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Steps,
    /// An entry for each run of equal steps.
    Runs,
    /// Likewise, but a ramp is one entry with its slopes.
    Segments,
}

impl Form {
    /// This form, or a shorter one if the trace is too long for it.
    pub fn fitting(self, trace: &Trace) -> Form {
        let repeats = |counts: &dyn Fn(usize) -> bool| {
            let width = |step| (trace.step(step).len() + trace.variables().len()).max(4);
            let counted = trace.segments().filter(|steps| steps.len() > 1 && counts(steps.start));
            counted.map(|steps| (steps.len() - 1).saturating_mul(width(steps.start))).fold(0, usize::saturating_add)
        };
        if repeats(&|step| trace.values(step).any(|value| value.slope().is_some())) > MOST_REPEATS {
            Form::Segments
        } else if repeats(&|_| true) > MOST_REPEATS {
            self.max(Form::Runs)
        } else {
            self
        }
    }

    /// The JSON field that holds [`entries`].
    pub fn field(self) -> &'static str {
        if self == Form::Segments { "segments" } else { "runs" }
    }
}

/// Past 2^53, many readers of JSON would round a number.
fn exact(value: Value) -> serde_json::Value {
    let whole = value.to_i64().filter(|whole| whole.unsigned_abs() <= 1 << 53);
    whole.map_or_else(|| value.to_string().into(), serde_json::Value::from)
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
        serializer.collect_map(self.0.variables().zip(self.0.values(self.1).map(exact)))
    }
}

/// The variables at each step, if there are any.
pub fn values(trace: &Trace) -> Option<impl Serialize> {
    (trace.variables().len() > 0).then_some(Each(move || (0..trace.length()).map(move |step| Values(trace, step))))
}

/// The runs, or in that form the segments.
pub fn entries(trace: &Trace, form: Form) -> impl Serialize {
    #[derive(Serialize)]
    struct Run<'a, Atoms> {
        steps: usize,
        #[serde(rename = "true")]
        atoms: Atoms,
        #[serde(skip_serializing_if = "Option::is_none")]
        values: Option<Values<'a>>,
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        slopes: BTreeMap<&'a str, serde_json::Value>,
    }
    let slopes = move |step| {
        if form != Form::Segments {
            return BTreeMap::new();
        }
        let ramps = trace.variables().zip(trace.values(step));
        ramps.filter_map(|(name, value)| Some((name, exact(value.slope()?)))).collect()
    };
    Each(move || {
        let runs = if form == Form::Segments { Either::Left(trace.segments()) } else { Either::Right(trace.runs()) };
        runs.map(move |run| Run {
            slopes: slopes(run.start),
            steps: run.len(),
            atoms: Each(move || trace.step(run.start)),
            values: (trace.variables().len() > 0).then_some(Values(trace, run.start)),
        })
    })
}

/// The entries under their field, in this form or one that fits.
pub fn as_object(trace: &Trace, form: Form) -> BTreeMap<&'static str, impl Serialize> {
    let form = form.fitting(trace);
    BTreeMap::from([(form.field(), entries(trace, form))])
}
