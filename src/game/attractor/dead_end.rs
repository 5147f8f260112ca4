//! Finds an answer to a proposal, or else the few facts about it that leave none.

use rustc_hash::FxHashMap;

use super::Search;
use crate::arithmetic::Number;
use crate::budget::Reason;
use crate::game::logic::{Expr, Gate, Logic, Projection, Solver, Substitution, Sum, Valuation};

pub enum Examined {
    Answered(Substitution),
    /// Literals about the state and the inputs, under which no answer is good.
    DeadEnd(Vec<Expr>),
}

impl Search<'_, '_> {
    /// Asks about all steps that are like the seed, and tells them apart from it until one's answer serves it too.
    pub(super) fn examine(&mut self, seed: &mut Valuation) -> Result<Examined, Reason> {
        let mut literals: Vec<Expr> = self.predicates.iter().map(|&atom| seed.literal(self.logic, atom)).collect();
        while let Some(mut model) = self.answerer.find(self.logic, &literals)? {
            let escape = self.escape(&mut model, seed, None);
            let count = literals.len();
            literals.extend(
                escape.cube.iter().filter(|&&literal| !seed.holds(self.logic, literal)).map(|&literal| !literal),
            );
            if literals.len() == count {
                return Ok(Examined::Answered(self.answer_from(&escape, seed)));
            }
        }
        let is_started = seed.literal(self.logic, self.arena.started);
        literals.sort_unstable();
        literals.dedup();
        literals.retain(|&literal| literal != is_started);
        literals.sort_by_cached_key(|&literal| self.reluctance(literal, seed));
        let needed = minimise(&mut self.answerer, &[is_started], literals, self.logic)?;
        Ok(Examined::DeadEnd([vec![is_started], needed].concat()))
    }

    /// Where the model's answer is good, and satisfies `also`. It is as near to the seed as the answer allows.
    pub(super) fn escape(&mut self, model: &mut Valuation, seed: &Valuation, also: Option<Expr>) -> Projection {
        let (logic, outputs) = (&*self.logic, &self.arena.outputs);
        let mut at_seed = seed.mixed(outputs, model);
        let cost = |way: Expr| {
            let is_own_choice = matches!(logic.gate(way), Gate::Bit(bit) if outputs.contains(bit));
            let bounds_output =
                logic.inequality(way).is_some() && logic.mentions(way, |number| outputs.contains(&number));
            (!at_seed.holds(logic, way), !is_own_choice, bounds_output)
        };
        let literals = model.implicant(logic, self.demands().into_iter().chain(also), cost);
        Projection::new(self.logic, &literals, &self.arena.outputs, model)
    }

    /// How much a cube would rather do without the literal.
    ///
    /// The environment can choose its inputs, but not the state. The fewer others a literal implies, the more states have it.
    pub(super) fn reluctance(&self, literal: Expr, seed: &mut Valuation) -> impl Ord + use<> {
        let is_state = self.logic.mentions(literal, |variable| !self.arena.inputs.contains(&variable));
        let is_bound = self.logic.inequality(literal).is_some();
        let strength = self.strengths.get(&literal).copied().unwrap_or(0);
        let is_own = self.predicates.binary_search(&literal.positive()).is_ok();
        (
            is_state,
            !is_own && is_bound,
            strength,
            is_bound,
            !is_bound && literal.is_positive(),
            -&slack(self.logic, literal, seed),
        )
    }
}

/// Some of the literals, which cannot hold beside `given`, and from which none can be dropped. The last are dropped first.
pub fn minimise(
    solver: &mut Solver,
    given: &[Expr],
    mut literals: Vec<Expr>,
    logic: &Logic,
) -> Result<Vec<Expr>, Reason> {
    let mut needed = Vec::new();
    solver.solve(logic, &[given, &literals].concat())?;
    literals.retain(|&literal| solver.blames(literal));
    while let Some(dropped) = literals.pop() {
        if solver.solve(logic, &[given, &needed, &literals].concat())? {
            needed.push(dropped);
        } else {
            literals.retain(|&literal| solver.blames(literal));
        }
    }
    Ok(needed)
}

/// For each literal, how many others the invariant's clauses of two make it imply.
pub fn strengths(invariant: Expr, logic: &Logic) -> FxHashMap<Expr, usize> {
    let mut strengths = FxHashMap::default();
    for clause in logic.conjuncts(invariant) {
        if let Gate::And(denied) = logic.gate(clause) {
            denied.iter().for_each(|&literal| *strengths.entry(literal).or_default() += 1);
        }
    }
    strengths
}

/// By how much a bound holds at the point. It is 0 for a bit.
pub fn slack(logic: &Logic, literal: Expr, point: &mut Valuation) -> Number {
    logic.inequality(literal).map_or(Number::ZERO, |bound| -&point.sum(logic, &Sum::excess(bound)))
}
