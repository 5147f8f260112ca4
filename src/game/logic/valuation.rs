//! Values for all variables, and what conditions come to under them.

use rustc_hash::FxHashSet;

use super::{Expr, Function, Gate, Logic, Sum, Var};
use crate::arithmetic::{Number, UnknownId};

/// A variable that was given no value is 0, or false. A floor always has that of its sum.
#[derive(Clone, Default)]
pub struct Valuation {
    values: Vec<Number>,
    /// The floors among so many variables are up to date.
    settled: usize,
    truths: Vec<Option<bool>>,
}

impl Valuation {
    /// A bit is 0 or 1.
    pub fn set(&mut self, variable: Var, value: Number) {
        if self.values.len() <= variable.index() {
            self.values.resize(variable.index() + 1, Number::ZERO);
        }
        self.values[variable.index()] = value;
        self.settled = 0;
        self.truths.clear();
    }

    /// These values, but for `variables` those of `other`.
    pub fn mixed(&self, variables: &[Var], other: &Self) -> Self {
        let mut mixed = Self { values: self.values.clone(), ..Self::default() };
        for &variable in variables {
            mixed.set(variable, other.values.get(variable.index()).cloned().unwrap_or_default());
        }
        mixed
    }

    /// By variable.
    pub fn all(&mut self, logic: &Logic) -> &[Number] {
        self.values.resize(logic.kinds.len(), Number::ZERO);
        for index in self.settled..self.values.len() {
            if let Some(sum) = logic.rounded(UnknownId(index as u32)) {
                self.values[index] = total(sum, &self.values).floor();
            }
        }
        self.settled = self.values.len();
        &self.values
    }

    pub fn bit(&self, variable: Var) -> bool {
        self.values.get(variable.index()).is_some_and(Number::is_positive)
    }

    pub fn is_zero(&self, variable: Var) -> bool {
        self.values.get(variable.index()).is_none_or(Number::is_zero)
    }

    pub fn number(&mut self, logic: &Logic, variable: Var) -> Number {
        self.all(logic)[variable.index()].clone()
    }

    pub fn sum(&mut self, logic: &Logic, sum: &Sum) -> Number {
        total(sum, self.all(logic))
    }

    pub fn function(&mut self, logic: &Logic, function: &Function) -> Number {
        match function {
            Function::Bit(expr) => Number::from(i64::from(self.holds(logic, *expr))),
            Function::Number(cases) => {
                let (_, sum) = cases.iter().find(|case| self.holds(logic, case.0)).unwrap_or(&cases[0]);
                self.sum(logic, sum)
            }
        }
    }

    pub fn holds(&mut self, logic: &Logic, root: Expr) -> bool {
        if self.truths.len() <= root.gate_index() {
            self.truths.resize(root.gate_index() + 1, None);
        }
        // Each with the number of its operands that are known to hold.
        let (mut expr, mut place, mut waiting) = (root, 0, Vec::new());
        while self.truths[root.gate_index()].is_none() {
            let truth = match logic.gate(expr) {
                Gate::True => true,
                Gate::Bit(variable) => self.bit(*variable),
                Gate::Bound(both) => both[0].holds(self.all(logic)),
                Gate::And(operands) => {
                    place += operands[place..].iter().take_while(|&&operand| self.known(operand) == Some(true)).count();
                    match operands.get(place) {
                        Some(&operand) if self.known(operand).is_none() => {
                            waiting.push((expr, place));
                            (expr, place) = (operand, 0);
                            continue;
                        }
                        failed => failed.is_none(),
                    }
                }
            };
            self.truths[expr.gate_index()] = Some(truth);
            (expr, place) = waiting.pop().unwrap_or((root, 0));
        }
        self.known(root) == Some(true)
    }

    fn known(&self, expr: Expr) -> Option<bool> {
        self.truths[expr.gate_index()].map(|truth| truth == expr.is_positive())
    }

    /// The literal or its negation, whichever holds.
    pub fn literal(&mut self, logic: &Logic, atom: Expr) -> Expr {
        atom.signed(self.holds(logic, atom))
    }

    /// Literals that hold, and that make `roots` hold. Of a disjunction it takes an operand of least `cost`.
    pub fn implicant<Cost: Ord>(
        &mut self,
        logic: &Logic,
        roots: impl IntoIterator<Item = Expr>,
        mut cost: impl FnMut(Expr) -> Cost,
    ) -> Vec<Expr> {
        let (mut literals, mut pending, mut seen) = (Vec::new(), Vec::from_iter(roots), FxHashSet::default());
        while let Some(expr) = pending.pop() {
            match logic.gate(expr) {
                _ if !seen.insert(expr) => {}
                Gate::True => {}
                Gate::And(operands) if expr.is_positive() => pending.extend(operands),
                Gate::And(operands) => {
                    let ways = operands.iter().map(|&operand| !operand).filter(|&way| self.holds(logic, way));
                    pending.extend(ways.min_by_key(|way| (cost(*way), !seen.contains(way))));
                }
                _ => literals.push(expr),
            }
        }
        literals
    }
}

fn total(sum: &Sum, values: &[Number]) -> Number {
    let term = |(variable, factor): &(Var, Number)| factor * &values[variable.index()];
    sum.terms.iter().map(term).fold(sum.constant.clone(), |total, term| &total + &term)
}
