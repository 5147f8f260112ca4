//! Validity, implication and equivalence, each as a search for a counterexample.

use super::satisfiability::find_trace;
use crate::answer::{Answer, Stats, Verdict};
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::formula::{Binary, Formula, NodeId};
use crate::specification::Specification;
use crate::trace::Trace;

/// Whether something is true of every trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Validity {
    /// It is.
    Holds,
    /// It is not true of this trace, as the evaluator has confirmed.
    Fails(Trace),
    /// The question is open.
    Unknown(Reason),
}

/// Does every trace satisfy the specification? Only traces that obey its rule on atoms per step count.
pub fn valid(spec: &Specification, options: &Options, budget: &Budget) -> Answer<Validity> {
    refute(spec.denial(), options, budget)
}

/// Does every trace that satisfies `premise` satisfy `conclusion`?
///
/// Atoms are matched by name, and the stricter rule on atoms per step applies to all of them.
///
/// ```
/// use lfsat::{Budget, Options, Validity, implies};
///
/// let (always, eventually) = ("G a".parse()?, "F a".parse()?);
/// let ask = |premise, conclusion| implies(premise, conclusion, &Options::default(), &Budget::default());
/// assert_eq!(ask(&always, &eventually).verdict, Validity::Holds);
/// assert!(matches!(ask(&eventually, &always).verdict, Validity::Fails(_)));
/// # Ok::<(), lfsat::ReadError>(())
/// ```
pub fn implies(
    premise: &Specification,
    conclusion: &Specification,
    options: &Options,
    budget: &Budget,
) -> Answer<Validity> {
    relate(premise, Binary::Implies, conclusion, options, budget)
}

/// Do the same traces satisfy both? Atoms and steps are treated as by [`implies`].
pub fn equiv(first: &Specification, second: &Specification, options: &Options, budget: &Budget) -> Answer<Validity> {
    relate(first, Binary::Iff, second, options, budget)
}

fn relate(
    left: &Specification,
    op: Binary,
    right: &Specification,
    options: &Options,
    budget: &Budget,
) -> Answer<Validity> {
    match left.denial_of(op, right) {
        Ok(denial) => refute(denial, options, budget),
        Err(mismatch) => Answer {
            verdict: Validity::Unknown(Reason::Arithmetic),
            decided_by: None,
            shortest: None,
            obstacle: Some(mismatch),
            stats: Stats::default(),
        },
    }
}

fn refute((formula, roots): (Formula, Vec<NodeId>), options: &Options, budget: &Budget) -> Answer<Validity> {
    let Answer { verdict, decided_by, shortest, obstacle, stats } = find_trace(&formula, &roots, options, budget);
    let verdict = match verdict {
        Verdict::Sat(counterexample) => Validity::Fails(counterexample),
        Verdict::Unsat => Validity::Holds,
        Verdict::Unknown(reason) => Validity::Unknown(reason),
    };
    Answer { verdict, decided_by, shortest, obstacle, stats }
}
