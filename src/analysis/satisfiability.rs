//! Satisfiability, and traces of least length.

use std::num::NonZeroUsize;

use super::tidy::tidy;
use crate::answer::{Answer, Verdict};
use crate::budget::Budget;
use crate::check::{Options, decide};
use crate::formula::{Formula, NodeId};
use crate::specification::Specification;
use crate::trace::Trace;

/// Does some trace satisfy the specification?
///
/// ```
/// use lfsat::{Budget, Options, Specification, Verdict, check};
///
/// let spec: Specification = "a & X !a & F b".parse()?;
/// let mut options = Options::default();
/// options.shortest = true;
/// let Verdict::Sat(witness) = check(&spec, &options, &Budget::default()).verdict else { panic!() };
/// assert_eq!(witness.length(), 2);
/// assert!(witness.step(0).any(|atom| atom == "a"));
/// # Ok::<(), lfsat::ReadError>(())
/// ```
pub fn check(spec: &Specification, options: &Options, budget: &Budget) -> Answer {
    find_trace(&spec.formula, &[spec.root, spec.assumptions], options, budget)
}

pub(super) fn find_trace(formula: &Formula, roots: &[NodeId], options: &Options, budget: &Budget) -> Answer {
    let mut answer = decide(formula, roots, options, budget);
    if let (Verdict::Sat(trace), true) = (&mut answer.verdict, options.shortest) {
        let within = |length| {
            decide(formula, roots, &Options { max_length: NonZeroUsize::new(length), ..*options }, budget).verdict
        };
        answer.shortest = Some(shorten(trace, within));
    }
    if let (Verdict::Sat(trace), true) = (&mut answer.verdict, options.tidy) {
        trace.runs = tidy(formula, roots, &trace.runs, budget);
    }
    answer
}

/// Replaces `best` with shorter traces, and says whether the last is proved shortest.
fn shorten(best: &mut Trace, within: impl Fn(usize) -> Verdict) -> bool {
    let mut too_short = 0;
    // A trace that a search has just found is often shortest, so every other try only asks for one step less.
    for halves in [false, true].into_iter().cycle() {
        if too_short + 1 >= best.length() {
            break;
        }
        let length = if halves { too_short.midpoint(best.length()) } else { best.length() - 1 };
        match within(length) {
            Verdict::Sat(shorter) => *best = shorter,
            Verdict::Unsat => too_short = length,
            Verdict::Unknown(_) => return false,
        }
    }
    true
}
