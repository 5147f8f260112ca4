//! Keeps a lemma to the states in which the assumptions let the environment play its inputs.

use std::collections::BTreeSet;

use super::dead_end::minimise;
use super::{Lemma, Search};
use crate::budget::Reason;
use crate::game::arena::Arena;
use crate::game::logic::{Choices, Effort, Expr, Kind, Logic, Solver, Substitution, Valuation, Var};

/// The work to show that a group always has a move. If that fails, each lemma looks for one.
const QUANTA_FOR_A_MOVE: u64 = 200;

/// So many values of a group of bits are tried, to see in which states some are legal.
const MOST_WAYS_TO_PLAY: usize = 8;

/// Inputs with the assumptions on them. It shares neither with another group.
pub struct Group {
    inputs: BTreeSet<Var>,
    legal: Expr,
    /// Whether each state of the invariant has such inputs. Then a lemma that does not care for them can ignore them.
    always_has_move: bool,
}

pub fn groups(arena: &Arena, states: &mut Solver, logic: &mut Logic, effort: Effort) -> Result<Vec<Group>, Reason> {
    let mut groups = Vec::new();
    for (inputs, legal) in logic.independent(arena.legal, &arena.inputs) {
        let moves = effort
            .attempt(QUANTA_FOR_A_MOVE, |effort| logic.choose_throughout((states, &[]), &inputs, legal, effort))?;
        groups.push(Group {
            inputs: inputs.into_iter().collect(),
            legal,
            always_has_move: matches!(moves, Some(Choices::Cover(_))),
        });
    }
    Ok(groups)
}

impl Search<'_, '_> {
    /// That inputs satisfy these conditions, and those assumptions that could stand in their way.
    pub(super) fn playable(&mut self, conditions: &[Expr]) -> Expr {
        let support = self.logic.support(conditions.iter().copied());
        let matters = |group: &&Group| !group.always_has_move || !group.inputs.is_disjoint(&support);
        let rules = self.groups.iter().filter(matters).map(|group| group.legal);
        self.logic.and(rules.chain(conditions.iter().copied()))
    }

    /// The lemma for a dead end, whose literals are about the state and the inputs.
    pub(super) fn playable_lemma(&mut self, literals: &[Expr], seed: &mut Valuation) -> Result<Lemma, Reason> {
        let is_about_inputs =
            |&literal: &Expr| self.logic.mentions(literal, |variable| self.arena.inputs.contains(&variable));
        let (inputs, mut cube): (Vec<Expr>, Vec<Expr>) = literals.iter().copied().partition(is_about_inputs);
        let wanted = self.playable(&inputs);
        for (variables, wanted) in self.logic.independent(wanted, &self.arena.inputs) {
            let mut added = self.logic.project(wanted, &variables, seed).cube;
            if added.is_empty() {
                continue;
            } else if variables.iter().all(|&variable| self.logic.kind(variable) == Kind::Bit) {
                added = self.least_to_play(wanted, &variables, &cube, seed)?;
            } else {
                let mut all = [&cube[..], &added].concat();
                self.drop_implied(&mut all, added.iter().copied().filter(|literal| !cube.contains(literal)).collect())?;
                added = all;
            }
            cube = self.logic.strongest([cube, added].concat());
        }
        Ok(Lemma { cube, inputs, progress: Vec::new(), shares: None })
    }

    /// The weakest literals of the seed that the cube needs, so that some values of the bits satisfy `wanted`.
    /// They need not be the seed's own values, and so one lemma does for several.
    fn least_to_play(
        &mut self,
        wanted: Expr,
        bits: &[Var],
        cube: &[Expr],
        seed: &mut Valuation,
    ) -> Result<Vec<Expr>, Reason> {
        let own = Substitution::constants(self.logic, bits.iter().copied(), seed).expr(self.logic, wanted);
        if !self.playable_where.contains_key(&wanted) {
            let mut ways = Vec::new();
            while ways.len() < MOST_WAYS_TO_PLAY {
                let other = ways.iter().map(|&way: &Expr| !way).chain([wanted]).collect::<Vec<_>>();
                let Some(mut step) = self.states.find(self.logic, &other)? else { break };
                ways.push(
                    Substitution::constants(self.logic, bits.iter().copied(), &mut step).expr(self.logic, wanted),
                );
            }
            self.playable_where.insert(wanted, self.logic.or(ways));
        }
        let is_playable = self.logic.or([own, self.playable_where[&wanted]]);
        let mut literals: Vec<Expr> =
            self.logic.atoms([is_playable]).into_iter().map(|atom| seed.literal(self.logic, atom)).collect();
        literals.sort_by_cached_key(|&literal| self.reluctance(literal, seed));
        minimise(&mut self.states, &[cube, &[!is_playable]].concat(), literals, self.logic)
    }

    /// Drops each of `suspects` that the rest of the cube implies, given the invariant.
    pub(super) fn drop_implied(&mut self, cube: &mut Vec<Expr>, suspects: Vec<Expr>) -> Result<(), Reason> {
        for suspect in suspects {
            let denied: Vec<Expr> = cube.iter().map(|&literal| literal.signed(literal != suspect)).collect();
            if !self.states.solve(self.logic, &denied)? {
                cube.retain(|&literal| literal != suspect);
            }
        }
        Ok(())
    }

    /// A state of the cube, not yet known to be lost, in which no legal inputs satisfy the conditions.
    pub(super) fn unplayable(&mut self, cube: &[Expr], conditions: &[Expr]) -> Result<Option<Valuation>, Reason> {
        let wanted = self.playable(conditions);
        let mut region = cube.to_vec();
        if self.logic.support([wanted]).iter().all(|variable| self.arena.inputs.contains(variable)) {
            // The conditions hold of the seed, and the state has no say.
            return Ok(None);
        }
        region.extend(self.live.iter().map(|live| !live.now));
        match self.logic.choose_throughout((&mut self.states, &region), &self.arena.inputs, wanted, self.effort)? {
            Choices::Cover(_) => Ok(None),
            Choices::Gap(state) => Ok(Some(state)),
        }
    }
}
