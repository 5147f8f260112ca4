//! Clocks come first. Where they leave a doubt, bounds get a bit for each step, the least first.

use super::board::{Board, ConjunctId};
use super::logic::Effort;
use super::referee::{Doubt, Ruling};
use crate::budget::Reason;
use crate::formula::NodeId;

/// Bounds up to this many steps are unfolded together, where any has to be.
const SHORT_BOUND: u64 = 16;

impl Board<'_> {
    /// [`Self::rule_on`], on a new board if the verdict turns on a bound that is not unfolded yet.
    pub fn rule_unfolding(&mut self, guarantees: &[ConjunctId], effort: Effort) -> Result<Ruling, Reason> {
        loop {
            let ruling = self.rule_as_it_is(guarantees, effort)?;
            let Ruling::Open(Doubt::Unfollowed(suspects)) = &ruling else { return Ok(ruling) };
            let offers = |board: &Board| -> Vec<(u64, NodeId)> {
                suspects.iter().flat_map(|&(conjunct, _)| board.watch(conjunct).worth_unfolding.clone()).collect()
            };
            let Some((least, _)) = offers(self).into_iter().min() else { return Ok(ruling) };
            loop {
                let mut unfolded = self.unfolded.clone();
                let short = offers(self).into_iter().filter(|&(steps, _)| steps <= least.max(SHORT_BOUND));
                unfolded.extend(short.map(|(_, node)| node));
                if unfolded == self.unfolded {
                    break;
                }
                let mut board = Board::new(self.contract, unfolded, effort)?;
                board.completable = self.completable;
                *self = board;
            }
        }
    }

    fn rule_as_it_is(&mut self, guarantees: &[ConjunctId], effort: Effort) -> Result<Ruling, Reason> {
        if let Some(assumptions) = self.examine_assumptions(effort)? {
            return Ok(Ruling::Stuck(assumptions));
        }
        // Assumptions that may contradict each other are unfolded before anything is played under them.
        let can_unfold = |conjunct: &ConjunctId| !self.watch(*conjunct).worth_unfolding.is_empty();
        match self.environment.iter().find(|group| group.is_in_doubt && group.conjuncts.iter().any(can_unfold)) {
            Some(group) => Ok(Ruling::Open(self.doubt(&[], std::slice::from_ref(group)))),
            None => self.rule_on(guarantees, effort),
        }
    }
}
