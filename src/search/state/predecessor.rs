//! From one transition into a cube, a whole cube of states that have one.

use super::step_solver::StepSolver;
use crate::arithmetic::{Inequality, Number, UnknownId, conjoin, project};
use crate::sat::Lit;
use crate::system::{Condition, Cube, Role, System};

/// How integers are eliminated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Projection {
    /// As if they were reals. The cubes are large, but some of their states may have no such transition.
    Relaxed,
    /// At their values in the model.
    Exact,
}

pub struct Predecessors<'a> {
    system: &'a System,
    /// By literal code, the clauses that hold it.
    occurrences: Vec<Vec<usize>>,
    /// All unknowns but the registers before the transition, in the order in which they are eliminated.
    eliminated: Vec<UnknownId>,
    pub projection: Projection,
}

impl<'a> Predecessors<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut occurrences = vec![Vec::new(); 2 * system.roles.len()];
        for (index, clause) in system.clauses.iter().enumerate() {
            clause.iter().for_each(|literal| occurrences[literal.code()].push(index));
        }
        let is_state = |unknown| system.registers.binary_search_by_key(&unknown, |register| register.before).is_ok();
        // The number of steps is the first unknown, and goes last.
        let eliminated = (0..system.is_integer.len() as u32).rev().map(UnknownId).filter(|&id| !is_state(id)).collect();
        Self { system, occurrences, eliminated, projection: Projection::Relaxed }
    }

    /// The solver's model is a transition into `target`. These bits before it and these bounds are enough for one.
    pub fn conditions(&self, target: &Cube, solver: &StepSolver) -> (Cube, Vec<Inequality>) {
        let (system, mut bounds, mut bits) = (self.system, Vec::new(), Vec::new());
        for condition in target {
            match condition {
                Condition::Bit(bit) => bits.push(system.later_bit(*bit)),
                Condition::Bound(bound) => bounds.push(system.later_bound(bound)),
            }
        }
        bits.push(system.started ^ solver.is_at_start());
        let mut cube = Cube::new();
        for literal in self.implicant(bits, solver) {
            match &system.roles[literal.index()] {
                Role::Bit(_) if literal.var() != system.started.var() => cube.push(Condition::Bit(literal)),
                Role::Bound(bound) => conjoin(&mut bounds, bound.clone()),
                _ => {}
            }
        }
        (cube, bounds)
    }

    /// The states that meet those conditions for some values of the other unknowns.
    pub fn of(&self, target: &Cube, solver: &mut StepSolver) -> Cube {
        let ((mut cube, mut bounds), system, values) =
            (self.conditions(target, solver), self.system, &solver.smt.values);
        let is_integer = |unknown: UnknownId| system.is_integer[unknown.index()];
        for &unknown in self.eliminated.iter().filter(|&&id| self.projection == Projection::Exact && is_integer(id)) {
            bounds.extend(Inequality::equal([(unknown, Number::ONE)], values[unknown.index()].clone()));
        }
        let work = 2 * system.clauses.len() + bounds.len() * (40 + self.eliminated.len() / 2);
        cube.extend(
            project(bounds, self.eliminated.iter().copied(), values, is_integer).into_iter().map(Condition::Bound),
        );
        solver.smt.sat.pace.add(work);
        cube
    }

    /// Literals of the model that include `wanted` and satisfy all clauses, once every other choice is left idle.
    fn implicant(&self, wanted: Vec<Lit>, solver: &StepSolver) -> Vec<Lit> {
        let System { roles, clauses, .. } = self.system;
        let holds = |literal: Lit| match &roles[literal.index()] {
            Role::Bound(bound) => bound.holds(&solver.smt.values),
            _ => solver.smt.sat.holds(solver.transition.literal(literal)),
        };
        let mut is_chosen = vec![false; 2 * roles.len()];
        let (mut chosen, mut waiting, mut pending) = (Vec::new(), wanted, (0..clauses.len()).rev().collect::<Vec<_>>());
        loop {
            for literal in waiting.drain(..) {
                if !std::mem::replace(&mut is_chosen[literal.code()], true) {
                    chosen.push(literal);
                    if matches!(roles[literal.index()], Role::Idle(idle) if idle != literal.is_positive()) {
                        pending.extend(&self.occurrences[(!literal).code()]);
                    }
                }
            }
            let Some(clause) = pending.pop().map(|index| &clauses[index]) else { return chosen };
            let costs_nothing = |&literal: &Lit| match roles[literal.index()] {
                _ if is_chosen[literal.code()] => true,
                Role::Free => holds(literal),
                Role::Idle(idle) => idle == literal.is_positive() && !is_chosen[(!literal).code()],
                _ => false,
            };
            if !clause.iter().any(costs_nothing) {
                waiting.push(*clause.iter().find(|&&literal| holds(literal)).expect("the model satisfies each clause"));
            }
        }
    }
}
