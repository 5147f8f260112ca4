//! The pipeline: NNF, the obligation shortcuts, the search, and a check of the witness.

pub mod refine;
pub mod series;

use std::num::NonZeroUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::answer::{Answer, Claim, Method, Stats, Verdict};
use crate::budget::turns::PATIENT;
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, NodeId, Reach, to_nnf};
use crate::lower::{self, Lowered};
use crate::obligation::{self, Shortcuts};
use crate::search::{self, Engine, Question, UNBOUNDED, plain::goals};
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
    if asked.formula.data.is_empty() {
        return over_atoms(asked, shortcuts, stats);
    }
    let mut lowered = timed(&mut stats.nnf_time, || Lowered::new(asked.formula, asked.roots, asked.budget))?;
    let roots = lowered.roots.clone();
    refine::decide(asked, &mut lowered, &roots, shortcuts, stats)
}

fn over_atoms(asked: &Question, shortcuts: Shortcuts, stats: &mut Stats) -> Result<(Claim, Method), Reason> {
    let Question { max_length, budget, .. } = *asked;
    budget.check()?;
    let lowered = timed(&mut stats.nnf_time, || suit_bounds_to_engine(asked))?;
    let question = lowered.as_ref().map_or(*asked, |(formula, roots)| Question { formula, roots, ..*asked });
    let (mut nnf, root) = timed(&mut stats.nnf_time, || to_nnf(question.formula, question.roots, budget))?;
    stats.nnf_nodes = nnf.len();

    let decided =
        timed(&mut stats.shortcut_time, || obligation::decide(&mut nnf, root, shortcuts, max_length, budget))?;
    let (claim, method) = timed(&mut stats.search_time, || {
        let guess =
            || goals::guess(&nnf, root).filter(|runs| asked.engine == Engine::Auto && asked.confirm(runs).is_ok());
        let decided = decided.or_else(|| Some((Claim::Sat(guess()?), Method::Errands)));
        decided.map_or_else(|| search::decide(&question, &mut nnf, root), Ok)
    })?;
    if let Claim::Sat(runs) = &claim {
        timed(&mut stats.witness_time, || asked.confirm(runs))?;
    }
    Ok((claim, method))
}

/// Unfolds bounds that are small, or all for an engine that knows none. It is `None` where nothing changes.
fn suit_bounds_to_engine(
    &Question { formula, roots, engine, budget, .. }: &Question,
) -> Result<Option<(Formula, Vec<NodeId>)>, Reason> {
    if let Some(folded) =
        (engine == Engine::Auto).then(|| lower::fold_past_chains(formula, roots, budget)).transpose()?.flatten()
    {
        return Ok(Some(folded));
    }
    let are_small = || engine == Engine::Auto && Reach::of(formula, roots).is_small();
    if !formula.has_bounds() || !engine.is_plain() && !are_small() {
        return Ok(None);
    }
    let (mut formula, mut roots) = (formula.clone(), roots.to_vec());
    lower::unfold(&mut formula, &mut roots, budget)?;
    Ok(Some((formula, roots)))
}

fn timed<T>(time: &mut Duration, stage: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = stage();
    *time += start.elapsed();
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
