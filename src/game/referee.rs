//! Decides a game from its parts: all must be won for the controller, and one that is lost is enough against it.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use super::arena::Stakes;
use super::attractor::{Solution, Until};
use super::board::{Board, ConjunctId, Rule, conjuncts_of};
use super::environment::{Assuming, Assumptions};
use super::logic::{Effort, Expr};
use super::monitor::Obstacle;
use super::price::Entry;
use super::promises::Completion;
use super::refinement::{Holding, Own, Refined};
use crate::budget::Reason;

/// The work for each part in the first round, and the factor by which it grows. So a hard part hides no easy fault.
const FIRST_QUANTA: u64 = 20_000;
const GROWTH: u64 = 8;

/// The work for the rules over one output.
const QUANTA_FOR_ONE_OUTPUT: u64 = 2000;

pub enum Ruling {
    Won(Win),
    Lost(Loss),
    /// The environment cannot keep these assumptions.
    Stuck(Vec<ConjunctId>),
    Open(Doubt),
}

pub struct Win {
    /// The outputs of each are set before those of the next.
    pub(super) parts: Vec<Rc<Solution>>,
    pub(super) completion: Option<Completion>,
}

pub struct Loss {
    /// The guarantees that cannot be kept.
    pub conjuncts: Vec<ConjunctId>,
    pub(super) solution: Rc<Solution>,
    /// The game, if the environment won with some inputs held still.
    pub(super) held: Option<Holding>,
    pub(super) completion: Option<Completion>,
    /// What leads into a lost state, if the start is not one.
    pub(super) entry: Option<Entry>,
}

impl Loss {
    pub fn holds_inputs_still(&self) -> bool {
        self.held.is_some()
    }

    pub(super) fn of(rules: &[Rule], solution: Rc<Solution>) -> Self {
        Self { conjuncts: conjuncts_of(rules), solution, held: None, completion: None, entry: None }
    }
}

/// What became of one part.
enum Settled {
    Won(Rc<Solution>),
    Lost(Loss),
    InDoubt,
}

/// Why neither side is known to win.
#[derive(Clone)]
pub enum Doubt {
    /// One of these is followed only in part.
    Unfollowed(Vec<(ConjunctId, Obstacle)>),
    /// The environment wins only by moves after which it cannot keep these assumptions.
    Traps(Vec<ConjunctId>),
    /// The controller wins only by always leaving some deadline open, so that no finite trace completes its run.
    Endless,
}

impl Doubt {
    pub fn reason(&self) -> Reason {
        match self {
            Doubt::Unfollowed(..) => Reason::Approximated,
            Doubt::Traps(_) => Reason::Assumptions,
            Doubt::Endless => Reason::Endless,
        }
    }
}

impl Board<'_> {
    /// The whole verdict on these guarantees. An earlier loss is of no use after it, since the board may be a new one.
    pub fn decide(&mut self, guarantees: &[ConjunctId], effort: Effort) -> Result<Ruling, Reason> {
        let ruling = self.rule_unfolding(guarantees, effort)?;
        if let Ruling::Won(_) = ruling {
            let rules = self.rules(guarantees);
            if let Some(assumptions) = self.breakable(&rules, effort)? {
                return Ok(Ruling::Stuck(assumptions));
            } else if let Some(doubt) = self.endless(guarantees, effort)? {
                return Ok(Ruling::Open(doubt));
            }
        }
        Ok(ruling)
    }

    /// The game of these guarantees, under all assumptions.
    pub fn rule_on(&mut self, guarantees: &[ConjunctId], effort: Effort) -> Result<Ruling, Reason> {
        let rules = self.rules(guarantees);
        match self.rule_on_parts(rules, effort)? {
            Ruling::Won(_) | Ruling::Open(_) if self.open(guarantees, self.completable) != Expr::FALSE => {
                self.rule_on_promises(guarantees, effort)
            }
            ruling => Ok(ruling),
        }
    }

    pub(super) fn play_for(&mut self, stakes: Stakes, effort: Effort) -> Result<Rc<Solution>, Reason> {
        let contract = self.contract;
        self.solve(stakes, |name| !contract.is_input[name], Until::Decided, effort)
    }

    fn play(&mut self, rules: &[Rule], assuming: Assuming, effort: Effort) -> Result<Rc<Solution>, Reason> {
        let stakes = self.stakes(rules, assuming);
        self.play_for(stakes, effort)
    }

    pub(super) fn rule_on_parts(&mut self, rules: Vec<Rule>, effort: Effort) -> Result<Ruling, Reason> {
        let (mut won, mut waiting, mut doubt, mut obstacle) = (Vec::new(), VecDeque::new(), None, None);
        for mut component in self.components(rules) {
            won.extend(self.peel(&mut component, &BTreeSet::new(), effort)?);
            waiting.extend(self.components(component).into_iter().map(|part| (part, FIRST_QUANTA)));
        }
        waiting.make_contiguous().sort_by_key(|(part, _)| part.len());
        for own in waiting.iter().flat_map(|(part, _)| self.over_one_output(part)).collect::<Vec<_>>() {
            if let Some(Settled::Lost(loss)) =
                effort.attempt(2 * QUANTA_FOR_ONE_OUTPUT, |effort| self.settle(&own, QUANTA_FOR_ONE_OUTPUT, effort))?
            {
                return Ok(Ruling::Lost(loss));
            }
        }
        while let Some((part, quanta)) = waiting.pop_front() {
            let quanta = if waiting.is_empty() { quanta.saturating_mul(GROWTH) } else { quanta };
            match self.settle(&part, quanta, effort) {
                Ok(Settled::Won(solution)) => won.push(solution),
                Ok(Settled::Lost(loss)) => return Ok(Ruling::Lost(loss)),
                Ok(Settled::InDoubt) => {
                    doubt = doubt.or_else(|| Some(self.doubt(&conjuncts_of(&part), &self.concerned(&part))))
                }
                Err(Reason::Incomplete) if effort.left() > 0 => {
                    waiting.push_back((part, quanta.saturating_mul(GROWTH)))
                }
                Err(Reason::Arithmetic) => obstacle = Some(Reason::Arithmetic),
                Err(reason) => return Err(reason),
            }
        }
        match (doubt, obstacle) {
            (Some(doubt), _) => Ok(Ruling::Open(doubt)),
            (None, Some(reason)) => Err(reason),
            (None, None) => Ok(Ruling::Won(Win { parts: won.into_iter().rev().collect(), completion: None })),
        }
    }

    /// The cheaper games get `quanta`, and the whole half as much.
    fn settle(&mut self, rules: &[Rule], quanta: u64, effort: Effort) -> Result<Settled, Reason> {
        if !self.concerned(rules).is_empty() {
            match effort.attempt(quanta, |effort| self.refine(rules, Own::AllOutputs, effort))? {
                Some(Refined::Won(solution)) => return Ok(Settled::Won(solution)),
                Some(Refined::Lost(loss)) => return Ok(Settled::Lost(loss)),
                Some(Refined::Open) | None => {}
            }
        }
        let effort = effort.part(quanta / 2);
        let refuting = self.play(rules, Assuming::Viably, effort)?;
        if refuting.is_lost {
            return Ok(Settled::Lost(Loss::of(rules, refuting)));
        }
        // Unless something is in doubt, this is the same game again.
        let proving = self.play(rules, Assuming::All, effort)?;
        Ok(if proving.is_lost { Settled::InDoubt } else { Settled::Won(proving) })
    }

    /// What makes the game that proves these guarantees differ from the one that refutes them.
    pub(super) fn doubt(&self, guarantees: &[ConjunctId], groups: &[Assumptions]) -> Doubt {
        let suspects = guarantees.iter().chain(groups.iter().flat_map(|group| &group.conjuncts));
        let unfollowed: Vec<_> =
            suspects.filter_map(|&conjunct| Some((conjunct, self.watch(conjunct).obstacle?))).collect();
        let traps =
            groups.iter().filter(|group| group.avoids_traps != Expr::TRUE).flat_map(|group| group.conjuncts.clone());
        if unfollowed.is_empty() { Doubt::Traps(traps.collect()) } else { Doubt::Unfollowed(unfollowed) }
    }
}
