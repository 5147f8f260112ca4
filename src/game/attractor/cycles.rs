//! Accelerates several dead ends together, where the controller can go round them while one number moves on.
//!
//! No one of their cubes is kept by a step, so each alone would be learnt again for every value of that number.

use std::collections::BTreeSet;

use super::accelerate::Guess;
use super::velocity::Velocity;
use super::{Lemma, Progress, Search};
use crate::arithmetic::{Number, Terms};
use crate::budget::Reason;
use crate::game::logic::{Expr, Logic};

/// So many of the latest lemmas are looked at for a cycle.
const RECENT_LEMMAS: usize = 40;

/// A cube but for its constants.
#[derive(PartialEq, Eq, Hash)]
pub struct Shape {
    bits: BTreeSet<Expr>,
    sums: BTreeSet<Terms>,
}

pub fn shape(cube: &[Expr], logic: &Logic) -> Shape {
    Shape {
        bits: cube.iter().copied().filter(|&literal| logic.inequality(literal).is_none()).collect(),
        sums: cube.iter().filter_map(|&literal| Some(logic.inequality(literal)?.terms.clone())).collect(),
    }
}

impl Search<'_, '_> {
    /// Whether it learnt anything from the latest lemmas that bound the goal's sum as the goal does.
    pub(super) fn accelerate_cycle(&mut self, goal: Expr, velocity: &Velocity) -> Result<bool, Reason> {
        let logic = &*self.logic;
        let is_alike = |literal: Expr| logic.implies(literal, goal) || logic.implies(goal, literal);
        let recent = self.lemmas.iter().rev().take(RECENT_LEMMAS);
        let alike = recent.filter_map(|lemma| {
            Some((*lemma.cube.iter().find(|&&literal| is_alike(literal))?, lemma, shape(&lemma.cube, logic)))
        });
        let (alike, mut members, mut strictest) = (Vec::from_iter(alike), Vec::new(), goal);
        for (place, (own, lemma, shape)) in alike.iter().enumerate() {
            let is_among = |others: &[(Expr, &Lemma, Shape)]| others.iter().any(|other| other.2 == *shape);
            // The latest of each shape that has come again.
            if !is_among(&alike[..place]) && is_among(&alike[place + 1..]) {
                members.push((*own, (*lemma).clone()));
                strictest = if logic.implies(*own, strictest) { *own } else { strictest };
            }
        }
        // The rules may behave otherwise beyond the next threshold.
        let thresholds = self.predicates.iter().flat_map(|&atom| [atom, !atom]);
        let looser = thresholds.filter(|&threshold| threshold != goal && logic.implies(goal, threshold)).collect();
        let floor = logic.strongest(looser);
        let progress = vec![Progress { goal: strictest, gain: velocity.gain(goal, logic) }];
        let mut members: Vec<Lemma> =
            members.into_iter().map(|(own, lemma)| self.approaching(own, &floor, &lemma, velocity)).collect();
        while members.len() > 1 {
            let cubes: Vec<Expr> = members.iter().map(|member| self.logic.and(member.cube.iter().copied())).collect();
            let (region, count) = (self.logic.or(cubes), members.len());
            let mut sound = Vec::new();
            for member in members {
                let member = Lemma { progress: progress.clone(), shares: Some(region), ..member };
                if self.flaw(&member)?.is_none() {
                    sound.push(member);
                }
            }
            members = sound;
            if members.len() == count {
                members.into_iter().for_each(|member| self.learn(member));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The states from which the lemma is reached by nearing only this one of its bounds.
    fn approaching(&mut self, goal: Expr, floor: &[Expr], lemma: &Lemma, velocity: &Velocity) -> Lemma {
        let gain = |literal| {
            if literal == goal {
                velocity.gain(literal, self.logic)
            } else {
                velocity.gain(literal, self.logic).min(Number::ZERO)
            }
        };
        let literals = lemma
            .cube
            .iter()
            .chain(floor.iter().filter(|&&literal| literal != goal))
            .map(|&literal| (literal, gain(literal)))
            .collect();
        let inputs = lemma.inputs.iter().map(|&condition| self.ramping(condition, &[goal], velocity)).collect();
        Guess { literals, inputs }.lemma(self.logic)
    }
}
