//! Finds the edges of a state by incremental SAT calls on the one-step encoding.

use either::Either;

use super::cone::Cone;
use super::{BitId, Step};
use crate::budget::Budget;
use crate::formula::AtomId;
use crate::sat::{Lit, Solver, Var};

pub struct Stepper<'a> {
    pub step: &'a Step,
    pub solver: Solver<'a>,
    assumptions: Vec<Lit>,
    cone: Option<Cone>,
    /// Whether the last call kept to the cone.
    focused: bool,
}

impl<'a> Stepper<'a> {
    pub async fn new(step: &'a Step, budget: &'a Budget) -> Self {
        let mut solver = Solver::new(budget);
        solver.add_variables(step.cnf.var_count());
        for clause in step.cnf.iter() {
            solver.add_clause(clause.iter().copied());
            solver.pace.spend(0).await;
        }
        // End the trace if that is possible, and otherwise pass on as little as possible.
        solver.prefer([!step.first, step.last].into_iter().chain(step.bits.iter().map(|bit| !bit.next)).collect());
        Self { step, solver, assumptions: Vec::new(), cone: Cone::new(step), focused: false }
    }

    /// Makes every call decide all variables, as the caller's own preferences need.
    pub fn without_cone(self) -> Self {
        Self { cone: None, ..self }
    }

    /// Whether `state` has an edge, or can end the trace, under the `extra` assumptions.
    pub async fn find_edge(&mut self, state: &[BitId], extra: impl IntoIterator<Item = Lit>) -> bool {
        self.assumptions.clear();
        self.assumptions.extend(extra);
        self.assumptions.extend(state.iter().map(|&bit| self.step.bit(bit).now));
        if let Some(cone) = &mut self.cone {
            self.focused = cone.focus_on(&self.assumptions);
            self.solver.pace.add(4 * cone.len());
            self.solver
                .focus(self.focused.then_some(self.step.last).into_iter().chain(cone.variables().map(Var::negative)));
        }
        self.solver.solve(&self.assumptions).await
    }

    fn focus(&self) -> Option<&Cone> {
        self.cone.as_ref().filter(|_| self.focused)
    }

    /// Whether the edge just found ends the trace.
    pub fn ends_trace(&self) -> bool {
        self.solver.holds(self.step.last)
    }

    /// The atoms that are true on the edge just found.
    pub fn true_atoms(&self) -> impl Iterator<Item = AtomId> {
        let atoms = match self.focus() {
            Some(cone) => Either::Left(cone.atoms()),
            None => Either::Right(self.step.atoms.iter().copied()),
        };
        atoms.filter(|(_, variable)| self.solver.holds(variable.positive())).map(|(atom, _)| atom)
    }

    /// Where the edge just found leads, sorted.
    pub fn successor(&self) -> impl Iterator<Item = BitId> {
        let bits = self.focus().map_or(Either::Right(self.step.bit_ids()), |cone| Either::Left(cone.bits()));
        bits.filter(|&bit| self.solver.holds(self.step.bit(bit).next))
    }

    /// The bits of `state` that were to blame when no edge was found.
    pub fn blamed(&self, state: &[BitId]) -> Vec<BitId> {
        state.iter().copied().filter(|&bit| self.solver.has_failed(self.step.bit(bit).now)).collect()
    }

    /// Rules out edges into supersets of `state`: always, or when `condition` is assumed.
    pub fn block(&mut self, state: &[BitId], condition: Option<Lit>) {
        let escapes = state.iter().map(|&bit| !self.step.bit(bit).next);
        self.solver.add_clause(escapes.chain([self.step.last]).chain(condition.map(|condition| !condition)));
    }

    /// Rules out edges into supersets of `state` until [`Self::unblock`].
    pub fn block_for_now(&mut self, state: &[BitId]) {
        // Selectors never change, and naming them here would get them all blamed.
        let changing = state.iter().filter(|&&bit| !self.step.is_selector(bit));
        self.solver.add_temporary(changing.map(|&bit| !self.step.bit(bit).next).chain([self.step.last]));
    }

    pub fn unblock(&mut self) {
        self.solver.clear_temporary();
    }
}
