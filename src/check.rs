//! The pipeline: NNF, the obligation shortcuts, the search, and a check of the witness.

use std::num::NonZeroUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::answer::{Answer, Claim, Method, Stats, Verdict};
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, NodeId, to_nnf};
use crate::obligation::{self, Shortcuts};
use crate::search::{self, Engine, UNBOUNDED};
use crate::trace::{Steps, Trace, evaluate};

/// How to look for a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The search to run when the shortcuts do not decide.
    pub engine: Engine,
    /// The shortcuts to try first.
    pub shortcuts: Shortcuts,
    /// The most threads to use, or `None` for all cores. With one, the default, the same input gives the same answer.
    pub threads: Option<NonZeroUsize>,
    /// Only traces of at most this many steps count.
    pub max_length: Option<NonZeroUsize>,
    /// Go on to find a trace of least length.
    pub shortest: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            shortcuts: Shortcuts::ALL,
            threads: Some(NonZeroUsize::MIN),
            max_length: None,
            shortest: false,
        }
    }
}

impl Options {
    pub(crate) fn bound(&self) -> usize {
        self.max_length.map_or(UNBOUNDED, NonZeroUsize::get)
    }
}

/// Decides whether some trace satisfies all `roots`.
pub(crate) fn decide(formula: &Formula, roots: &[NodeId], options: &Options, budget: &Budget) -> Answer {
    let mut stats = Stats { atoms: formula.atoms.len(), nodes: formula.len(), ..Stats::default() };
    let (verdict, decided_by) = match pipeline(formula, roots, options, budget, &mut stats) {
        Ok((Claim::Sat(steps), method)) => (Verdict::Sat(Trace::new(&formula.atoms, steps)), Some(method)),
        Ok((Claim::Unsat, method)) => (Verdict::Unsat, Some(method)),
        Err(reason) => (Verdict::Unknown(reason), None),
    };
    (stats.states, stats.sat_calls) = (budget.states.load(Relaxed), budget.sat_calls.load(Relaxed));
    Answer { verdict, decided_by, shortest: None, stats }
}

fn pipeline(
    formula: &Formula,
    roots: &[NodeId],
    options: &Options,
    budget: &Budget,
    stats: &mut Stats,
) -> Result<(Claim, Method), Reason> {
    budget.check()?;
    let bound = options.bound();
    let (mut nnf, root) = timed(&mut stats.nnf_time, || to_nnf(formula, roots, budget))?;
    stats.nnf_nodes = nnf.len();
    let shortcuts = || obligation::decide(&mut nnf, root, options.shortcuts, bound, budget);
    let (claim, method) = match timed(&mut stats.shortcut_time, shortcuts)? {
        Some(decided) => decided,
        None => {
            let search = || search::decide(&mut nnf, root, options.engine, bound, options.threads, budget);
            timed(&mut stats.search_time, search)?
        }
    };
    if let Claim::Sat(steps) = &claim {
        timed(&mut stats.witness_time, || confirm(formula, roots, steps, bound, budget))?;
    }
    Ok((claim, method))
}

/// No trace is reported, or relied on, before it passes here.
pub(crate) fn confirm(
    formula: &Formula,
    roots: &[NodeId],
    steps: &Steps,
    max_length: usize,
    budget: &Budget,
) -> Result<(), Reason> {
    let is_model =
        (1..=max_length).contains(&steps.len()) && !evaluate(formula, roots, steps, budget)?.contains(&false);
    if is_model { Ok(()) } else { Err(Reason::BadWitness) }
}

fn timed<T>(time: &mut Duration, stage: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = stage();
    *time = start.elapsed();
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::AtomId;

    #[test]
    fn a_trace_that_is_no_model_is_rejected() {
        let mut formula = Formula::default();
        let a = formula.atom("a");
        let confirm = |steps: &[&[usize]], max_length| {
            let steps = steps.iter().map(|step| step.iter().copied().map(AtomId::new)).collect();
            confirm(&formula, &[a], &steps, max_length, &Budget::default())
        };
        assert_eq!(confirm(&[&[0], &[]], 2), Ok(()));
        assert_eq!(confirm(&[&[0], &[]], 1), Err(Reason::BadWitness));
        assert_eq!(confirm(&[&[], &[0]], 2), Err(Reason::BadWitness));
        assert_eq!(confirm(&[], 2), Err(Reason::BadWitness));
    }
}
