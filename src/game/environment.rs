//! The assumptions: whether the environment can keep them, and what they come to in a game.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::arena::{Arena, Stakes};
use super::attractor::{self, Solution, Until};
use super::board::{Board, ConjunctId, Reading, Rule};
use super::logic::{Effort, Expr, Solver};
use super::promises::{Completion, Open, QUANTA_FOR_ENDING};
use crate::budget::Reason;
use crate::groups::Groups;
use crate::specification::{Name, names};

/// Assumptions that share names.
#[derive(Clone)]
pub struct Assumptions {
    pub conjuncts: Vec<ConjunctId>,
    pub rules: Vec<Rule>,
    pub names: BTreeSet<Name>,
    pub reads_outputs: bool,
    /// Whether they can be kept at all turns on a demand that is not followed.
    pub is_in_doubt: bool,
    /// How the environment keeps them for ever by itself, if it is known to.
    pub viable: Option<Rc<Solution>>,
    /// Of a step: it leaves them possible to keep. They may allow moves that do not, which are their *traps*.
    pub avoids_traps: Expr,
}

/// Which assumptions a game has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assuming {
    /// To prove.
    All,
    /// To refute: the environment keeps them strictly, and stays out of their traps.
    Viably,
}

impl Board<'_> {
    /// Groups the assumptions, once. Gives any that cannot be kept for ever, even if the controller helps.
    pub(super) fn examine_assumptions(&mut self, effort: Effort) -> Result<Option<Vec<ConjunctId>>, Reason> {
        if !self.environment.is_empty() {
            return Ok(None);
        }
        let (all, mut groups) = (self.conjuncts(true), Vec::new());
        let names_of = |id: &ConjunctId| names(&self.contract.formula, &[self.contract.conjuncts[id.0].node]);
        let spoken: Vec<BTreeSet<Name>> = all.iter().map(names_of).collect();
        for members in Groups::sharing(spoken.iter().map(|names| names.iter().copied())) {
            let conjuncts: Vec<ConjunctId> = members.iter().map(|&member| all[member]).collect();
            let names: BTreeSet<Name> = members.iter().flat_map(|&member| &spoken[member]).copied().collect();
            let (rules, reads_outputs) = (self.rules(&conjuncts), names.iter().any(|&name| self.is_output(name)));
            // One that reads outputs is judged here as if the controller helped.
            let (alone, completion) = self.keep_alone(&conjuncts, Reading::Strict, effort)?;
            let (is_in_doubt, viable, avoids_traps) = (alone.is_lost, None, Expr::TRUE);
            let mut group = Assumptions { conjuncts, rules, names, reads_outputs, is_in_doubt, viable, avoids_traps };
            if alone.is_lost && self.keep_alone(&group.conjuncts, Reading::Lax, effort)?.0.is_lost {
                return self.fewest_stuck(group.conjuncts, effort).map(Some);
            } else if reads_outputs {
                group.avoids_traps = completion.map_or(Expr::TRUE, |completion| self.stays_possible(&completion));
            } else if !alone.is_lost {
                let stays = [alone.arena.safe, !self.monitor.after(alone.lost, &mut self.logic)];
                let (stays, winning) = (self.logic.and(stays), alone.winning(&mut self.logic));
                let kept = self.kept(&group.rules, Reading::Lax);
                let domains = group.names.iter().map(|&name| self.monitor.signals[name].domain);
                if Solver::new(&self.logic, domains.chain([winning, kept]), effort).solve(&self.logic, &[!stays])? {
                    group.avoids_traps = stays;
                }
                group.viable = Some(alone);
            }
            groups.push(group);
        }
        self.environment = groups;
        Ok(None)
    }

    /// The game in which one player sets everything, and has to keep the conjuncts.
    fn keep_alone(
        &mut self,
        conjuncts: &[ConjunctId],
        reading: Reading,
        effort: Effort,
    ) -> Result<(Rc<Solution>, Option<Completion>), Reason> {
        let rules = self.rules(conjuncts);
        let kept = self.kept(&rules, reading);
        let completion = match effort
            .attempt(QUANTA_FOR_ENDING, |effort| self.completion(conjuncts, kept, Open::Demands, effort))?
        {
            Some(completion) => completion,
            None => self.completion(conjuncts, kept, Open::Promises, effort)?,
        };
        let stakes = Stakes { assumed: Expr::TRUE, guaranteed: kept, known: Expr::TRUE };
        let stakes = completion.as_ref().map_or(stakes, |completion| self.kept_possible(stakes, completion));
        Ok((self.solve(stakes, |_| true, Until::Decided, effort)?, completion))
    }

    fn fewest_stuck(&mut self, mut conjuncts: Vec<ConjunctId>, effort: Effort) -> Result<Vec<ConjunctId>, Reason> {
        for place in (0..conjuncts.len()).rev() {
            let dropped = conjuncts.remove(place);
            if !self.keep_alone(&conjuncts, Reading::Lax, effort)?.0.is_lost {
                conjuncts.insert(place, dropped);
            }
        }
        Ok(conjuncts)
    }

    /// The groups that a game for the rules has to have. The environment can keep the others by itself.
    pub(super) fn concerned(&self, rules: &[Rule]) -> Vec<Assumptions> {
        let bears = |group: &&Assumptions| {
            group.viable.is_none() || rules.iter().any(|rule| !group.names.is_disjoint(&rule.names))
        };
        self.environment.iter().filter(bears).cloned().collect()
    }

    /// The stakes of a game for the rules, with the assumptions that bear on them.
    pub(super) fn stakes(&mut self, rules: &[Rule], assuming: Assuming) -> Stakes {
        self.stakes_under(self.concerned(rules), rules, assuming)
    }

    pub(super) fn stakes_under(&mut self, groups: Vec<Assumptions>, rules: &[Rule], assuming: Assuming) -> Stakes {
        let (mut assumed, mut known, refutes) = (Vec::new(), Vec::new(), assuming == Assuming::Viably);
        for group in groups {
            assumed.push(self.kept(&group.rules, if refutes { Reading::Strict } else { Reading::Lax }));
            assumed.extend(refutes.then_some(group.avoids_traps));
            let has_traps = group.avoids_traps != Expr::TRUE;
            if let Some(viable) = group.viable
                && if has_traps { refutes } else { viable.lost != Expr::FALSE }
            {
                known.push(viable.winning(&mut self.logic));
            }
        }
        let guaranteed = self.kept(rules, if refutes { Reading::Lax } else { Reading::Strict });
        Stakes { assumed: self.logic.and(assumed), guaranteed, known: self.logic.and(known) }
    }

    /// The assumptions about outputs that a controller can make the environment break, while it keeps these rules itself.
    pub(super) fn breakable(&mut self, rules: &[Rule], effort: Effort) -> Result<Option<Vec<ConjunctId>>, Reason> {
        for group in self.environment.clone().into_iter().filter(|group| group.reads_outputs) {
            let assumed = self.kept(&group.rules, Reading::Lax);
            let mut is_broken = true;
            // An environment that can do against any outputs needs no look at the guarantees.
            for guaranteed in [Expr::TRUE, self.kept(rules, Reading::Strict)] {
                let stakes = Stakes { assumed, guaranteed, known: Expr::TRUE };
                let arena = Arena::new(&self.monitor, stakes, |name| !self.contract.is_input[name], &mut self.logic);
                let swapped = arena.swapped(&mut self.logic);
                is_broken = is_broken && attractor::solve(swapped, Until::Decided, &mut self.logic, effort)?.is_lost;
            }
            if is_broken {
                return Ok(Some(group.conjuncts));
            }
        }
        Ok(None)
    }
}
