//! The pipeline: NNF, the obligation shortcuts, the search, and a check of the witness.

pub mod series;

use std::num::NonZeroUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crate::answer::{Answer, Claim, Method, Stats, Verdict, timed};
use crate::budget::turns::PATIENT;
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, NodeId};
use crate::obligation::Shortcuts;
use crate::search::{self, Engine, NormalForm, Question, UNBOUNDED};
use crate::trace::{Runs, Trace};
use series::Series;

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
    /// Go on to make false the atoms that a short trace does not need. It is on by default.
    pub tidy: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            shortcuts: Shortcuts::ALL,
            threads: Some(NonZeroUsize::MIN),
            max_length: None,
            shortest: false,
            tidy: true,
        }
    }
}

impl Options {
    pub(crate) fn bound(&self) -> usize {
        self.max_length.map_or(UNBOUNDED, NonZeroUsize::get)
    }

    pub(crate) fn question<'a>(&self, formula: &'a Formula, roots: &'a [NodeId], budget: &'a Budget) -> Question<'a> {
        Question {
            formula,
            roots,
            max_length: self.bound(),
            engine: self.engine,
            threads: self.threads,
            quanta: PATIENT,
            is_abstraction: false,
            core: None,
            budget,
        }
    }
}

/// Decides whether some trace satisfies all `roots`.
pub(crate) fn decide(formula: &Formula, roots: &[NodeId], options: &Options, budget: &Budget) -> Answer {
    let mut stats = Stats { atoms: formula.atoms.len(), nodes: formula.len(), ..Stats::default() };
    let (verdict, decided_by) = match pipeline(&options.question(formula, roots, budget), options.shortcuts, &mut stats)
    {
        Ok((Claim::Sat(runs), method)) => (Verdict::Sat(Trace::new(formula, runs)), Some(method)),
        Ok((Claim::Unsat, method)) => (Verdict::Unsat, Some(method)),
        Err(reason) => (Verdict::Unknown(reason), None),
    };
    (stats.states, stats.sat_calls) = (budget.states.load(Relaxed), budget.sat_calls.load(Relaxed));
    let obstacle = budget.obstacle.get().filter(|_| verdict == Verdict::Unknown(Reason::Arithmetic)).cloned();
    Answer { verdict, decided_by, shortest: None, obstacle, stats }
}

/// A trace for `roots`, or none if there is none. It is [`Reason::Incomplete`] if that takes more than `quanta` of work.
pub(crate) fn ask(
    formula: &Formula,
    roots: &[NodeId],
    quanta: u64,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Runs>, Reason> {
    Series::default().ask(formula, roots, quanta, options, budget)
}

pub(crate) fn pipeline(asked: &Question, shortcuts: Shortcuts, stats: &mut Stats) -> Result<(Claim, Method), Reason> {
    asked.budget.check()?;
    let mut normal_form = asked.formula.data.is_empty().then(|| NormalForm::new(asked, stats)).transpose()?;
    let decided = normal_form.as_mut().map_or(Ok(None), |formula| formula.shortcut(asked, shortcuts, stats))?;
    let (claim, method) = match decided {
        Some(decided) => decided,
        None => {
            let (mut time, before) = (Duration::ZERO, stats.nnf_time + stats.shortcut_time);
            let decided = timed(&mut time, || search::decide(asked, normal_form.as_ref(), shortcuts, stats));
            // With variables, the race runs the earlier stages too.
            stats.search_time += (time + before).saturating_sub(stats.nnf_time + stats.shortcut_time);
            decided?
        }
    };
    if let Claim::Sat(runs) = &claim {
        timed(&mut stats.witness_time, || asked.confirm(runs))?;
    }
    Ok((claim, method))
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
            let steps: crate::trace::Steps = steps.iter().map(|step| step.iter().copied().map(AtomId::new)).collect();
            Question { max_length, ..Options::default().question(&formula, &[a], &Budget::default()) }
                .confirm(&steps.into())
        };
        assert_eq!(confirm(&[&[0], &[]], 2), Ok(()));
        assert_eq!(confirm(&[&[0], &[]], 1), Err(Reason::BadWitness));
        assert_eq!(confirm(&[&[], &[0]], 2), Err(Reason::BadWitness));
        assert_eq!(confirm(&[], 2), Err(Reason::BadWitness));
    }
}
