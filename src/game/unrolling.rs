//! Some steps in a row, as conditions on one state and on fresh copies of the inputs and outputs.

use super::logic::{Expr, Logic, Substitution, Var};
use super::monitor::Memory;

pub struct Unrolling<'a> {
    state: &'a [Memory],
    signals: &'a [Var],
    /// What the state and the signals are at the latest step.
    latest: Substitution,
    /// The copies of the signals at that step.
    pub copies: Vec<Var>,
}

impl<'a> Unrolling<'a> {
    /// Its first step has the signals themselves, and any state but for what `start` fixes.
    pub fn new(state: &'a [Memory], signals: &'a [Var], start: Substitution) -> Self {
        Self { state, signals, latest: start, copies: signals.to_vec() }
    }

    /// That a condition on a step holds of the latest.
    pub fn now(&mut self, condition: Expr, logic: &mut Logic) -> Expr {
        self.latest.expr(logic, condition)
    }

    pub fn add_step(&mut self, logic: &mut Logic) {
        let mut next = Substitution::default();
        for memory in self.state {
            next.insert(memory.variable, self.latest.function(logic, &memory.next));
        }
        for (&signal, copy) in self.signals.iter().zip(&mut self.copies) {
            *copy = logic.variable(logic.kind(signal));
            next.insert(signal, logic.itself(*copy));
        }
        self.latest = next;
    }
}
