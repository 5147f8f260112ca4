//! A promise without a deadline need never be kept, but it must stay possible.
//!
//! So a state with an open promise is lost unless some steps, on which both sides help, complete the trace from there.

use std::rc::Rc;

use super::arena::Stakes;
use super::attractor::{Solution, Until};
use super::board::{Board, ConjunctId, Reading};
use super::environment::Assuming;
use super::logic::{Effort, Expr};
use super::referee::{Doubt, Loss, Ruling, Win};
use crate::budget::Reason;

/// The work to see whether deadlines can renew each other so that no trace ends. It is enough for small games.
pub const QUANTA_FOR_ENDING: u64 = 1500;

/// The work for a controller that keeps each promise at once.
const QUANTA_FOR_PROMPTNESS: u64 = 20_000;

/// When the trace has to be completable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Open {
    /// While a promise is open.
    Promises,
    /// While anything is, deadlines too.
    Demands,
}

#[derive(Clone)]
pub struct Completion {
    /// A game in which the environment sets everything, and wins when nothing is pending.
    pub solution: Rc<Solution>,
    /// Of the state: the trace has to be completable.
    pub is_needed: Expr,
    /// Of the state: a trace that ended here would fail.
    pub is_pending: Expr,
}

impl Board<'_> {
    /// From now on a deadline counts like a promise: the controller also loses when one is open, and no trace can complete.
    pub fn require_an_end(&mut self) {
        self.completable = Open::Demands;
    }

    pub fn requires_an_end(&self) -> bool {
        self.completable == Open::Demands
    }

    /// The game of guarantees that have promises, and that are not lost without them.
    pub(super) fn rule_on_promises(&mut self, guarantees: &[ConjunctId], effort: Effort) -> Result<Ruling, Reason> {
        let mut rules = self.rules(guarantees);
        // A controller that keeps each promise at once needs no completion, and so still has the parts.
        for &conjunct in guarantees {
            let is_open = self.open(&[conjunct], self.completable);
            let is_left_open = self.monitor.after(is_open, &mut self.logic);
            rules.extend((is_left_open != Expr::FALSE).then(|| self.rule(conjunct, !is_left_open, false)));
        }
        if let Some(won @ Ruling::Won(_)) =
            effort.attempt(QUANTA_FOR_PROMPTNESS, |effort| self.rule_on_parts(rules, effort))?
        {
            return Ok(won);
        }
        let mut play = |assuming, reading| {
            Ok(self.play_whole(guarantees, assuming, reading, self.completable, effort)?.expect("it has promises"))
        };
        let (solution, completion) = play(Assuming::Viably, Reading::Lax)?;
        if solution.is_lost {
            return Ok(Ruling::Lost(Loss {
                conjuncts: guarantees.to_vec(),
                solution,
                held: None,
                completion: Some(completion),
                entry: None,
            }));
        }
        let (solution, completion) = play(Assuming::All, Reading::Strict)?;
        if solution.is_lost || !self.assumes_exactly() {
            return Ok(Ruling::Open(self.doubt(guarantees, &self.environment)));
        }
        Ok(Ruling::Won(Win { parts: vec![solution], completion: Some(completion) }))
    }

    /// Whether a game that is won is lost if deadlines, too, have to leave the trace completable. It looks only briefly.
    pub(super) fn endless(&mut self, guarantees: &[ConjunctId], effort: Effort) -> Result<Option<Doubt>, Reason> {
        let mut is_lost = |assuming| {
            let play = |effort| self.play_whole(guarantees, assuming, Reading::Lax, Open::Demands, effort);
            Ok(effort.attempt(QUANTA_FOR_ENDING, play)?.flatten().map(|(solution, _)| solution.is_lost))
        };
        Ok(match is_lost(Assuming::Viably)? {
            Some(true) => Some(Doubt::Endless),
            // A trap of the assumptions can end a play too, before a fault that `monitor` foresees has shown.
            Some(false) if is_lost(Assuming::All)? == Some(true) && self.assumes_exactly() => {
                Some(self.doubt(&[], &self.environment))
            }
            _ => None,
        })
    }

    fn assumes_exactly(&self) -> bool {
        self.conjuncts(true).into_iter().all(|conjunct| self.watch(conjunct).obstacle.is_none())
    }

    /// The game in one piece, in which the trace must stay completable. There is none if it cannot fail to.
    fn play_whole(
        &mut self,
        guarantees: &[ConjunctId],
        assuming: Assuming,
        reading: Reading,
        open: Open,
        effort: Effort,
    ) -> Result<Option<(Rc<Solution>, Completion)>, Reason> {
        let all = [guarantees, &self.conjuncts(true)].concat();
        let is_needed = self.open(guarantees, open);
        if is_needed == Expr::FALSE {
            return Ok(None);
        }
        let every_rule = self.rules(&all);
        let kept = self.kept(&every_rule, reading);
        let Some(completion) = self.completion(&all, kept, open, effort)? else { return Ok(None) };
        let (completion, rules) = (Completion { is_needed, ..completion }, self.rules(guarantees));
        let stakes = Stakes {
            guaranteed: self.kept(&rules, reading),
            ..self.stakes_under(self.environment.clone(), &[], assuming)
        };
        let stakes = self.kept_possible(stakes, &completion);
        Ok(Some((self.play_for(stakes, effort)?, completion)))
    }

    pub(super) fn open(&mut self, conjuncts: &[ConjunctId], open: Open) -> Expr {
        let watches = conjuncts.iter().map(|conjunct| &self.monitor.watches[conjunct.0]);
        self.logic.or(watches.map(|watch| if open == Open::Promises { watch.has_promise } else { watch.is_pending }))
    }

    /// From where steps that are `kept` complete a trace of the conjuncts. There is none if that is never needed.
    pub(super) fn completion(
        &mut self,
        conjuncts: &[ConjunctId],
        kept: Expr,
        open: Open,
        effort: Effort,
    ) -> Result<Option<Completion>, Reason> {
        let is_needed = self.open(conjuncts, open);
        if is_needed == Expr::FALSE {
            return Ok(None);
        }
        let is_pending = self.open(conjuncts, Open::Demands);
        let stakes =
            Stakes { assumed: kept, guaranteed: self.monitor.after(is_pending, &mut self.logic), known: Expr::TRUE };
        let solution = self.solve(stakes, |_| false, Until::Complete, effort)?;
        Ok(Some(Completion { solution, is_needed, is_pending }))
    }

    /// Of a step: the trace is completable after it, if it has to be.
    pub(super) fn stays_possible(&mut self, completion: &Completion) -> Expr {
        let is_possible = self.logic.or([!completion.is_needed, completion.solution.lost]);
        self.monitor.after(is_possible, &mut self.logic)
    }

    /// The stakes, where a step must also leave the trace completable. Each step that is safe is one of the completion's.
    pub(super) fn kept_possible(&mut self, stakes: Stakes, completion: &Completion) -> Stakes {
        let stays_possible = self.stays_possible(completion);
        Stakes {
            assumed: stakes.assumed,
            guaranteed: self.logic.and([stakes.guaranteed, stays_possible]),
            known: self.logic.and([stakes.known, completion.solution.invariant]),
        }
    }
}
