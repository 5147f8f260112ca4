//! Conditions on one step of a game, as a shared graph over bits and linear inequalities.
//!
//! An operand has a lower number than its parent, and no walk recurses on a condition's depth.

mod choice;
mod elimination;
mod solver;
mod substitution;
mod sum;
mod valuation;

use std::collections::BTreeSet;
use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

pub use choice::{Choice, Choices};
pub use elimination::Projection;
pub use solver::{Effort, OpenClause, Solver};
pub use substitution::{Cases, Function, Substitution};
pub use sum::Sum;
pub use valuation::Valuation;

use crate::arithmetic::{Inequality, Number, UnknownId};

/// A longer `&` inside an `&` stays one operand: copying it at each level would be quadratic.
const LONGEST_MERGED: usize = 6;

/// A bit or a number.
pub type Var = UnknownId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bit,
    Integer,
    Real,
}

/// A gate or its negation. A *literal* is one whose gate is a bit or a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(u32);

impl Expr {
    pub const TRUE: Expr = Expr(0);
    pub const FALSE: Expr = Expr(1);

    pub fn constant(value: bool) -> Self {
        Self::TRUE.signed(value)
    }

    /// Itself if `holds`, and otherwise its negation.
    pub fn signed(self, holds: bool) -> Self {
        if holds { self } else { !self }
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    fn gate_index(self) -> usize {
        self.0 as usize / 2
    }
}

impl Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        Expr(self.0 ^ 1)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    True,
    Bit(Var),
    /// An inequality whose first coefficient is positive, and its negation.
    Bound(Box<[Inequality; 2]>),
    And(Box<[Expr]>),
}

pub struct Logic {
    gates: Vec<Gate>,
    numbers: FxHashMap<Gate, Expr>,
    kinds: Vec<Kind>,
    /// For an integer that is a sum rounded down, that sum.
    rounded: Vec<Option<Sum>>,
    floors: FxHashMap<Sum, Var>,
}

impl Default for Logic {
    fn default() -> Self {
        let (numbers, kinds, rounded, floors) = Default::default();
        Self { gates: vec![Gate::True], numbers, kinds, rounded, floors }
    }
}

impl Logic {
    pub fn variable(&mut self, kind: Kind) -> Var {
        self.kinds.push(kind);
        self.rounded.push(None);
        UnknownId(self.kinds.len() as u32 - 1)
    }

    pub fn kind(&self, variable: Var) -> Kind {
        self.kinds[variable.index()]
    }

    pub fn gate(&self, expr: Expr) -> &Gate {
        &self.gates[expr.gate_index()]
    }

    /// The sum that the variable is the floor of, if it is defined so.
    pub fn rounded(&self, variable: Var) -> Option<&Sum> {
        self.rounded[variable.index()].as_ref()
    }

    fn add(&mut self, gate: Gate) -> Expr {
        *self.numbers.entry(gate).or_insert_with_key(|gate| {
            self.gates.push(gate.clone());
            Expr(2 * (self.gates.len() as u32 - 1))
        })
    }

    pub fn bit(&mut self, variable: Var) -> Expr {
        self.add(Gate::Bit(variable))
    }

    pub fn bound(&mut self, inequality: Inequality) -> Expr {
        if let Some(holds) = inequality.truth() {
            return Expr::constant(holds);
        }
        let is_integer = |variable| self.kind(variable) == Kind::Integer;
        let holds = inequality.terms[0].1.is_positive();
        let upper = if holds { inequality } else { inequality.negation() }.normalised(is_integer);
        let lower = upper.negation().normalised(is_integer);
        self.add(Gate::Bound(Box::new([upper, lower]))).signed(holds)
    }

    /// What a literal about numbers says.
    pub fn inequality(&self, literal: Expr) -> Option<&Inequality> {
        match self.gate(literal) {
            Gate::Bound(both) => Some(&both[usize::from(!literal.is_positive())]),
            _ => None,
        }
    }

    pub fn at_most(&mut self, left: &Sum, right: &Sum) -> Expr {
        self.bound(left.minus(right).at_most_zero())
    }

    pub fn equal(&mut self, left: &Sum, right: &Sum) -> Expr {
        let halves = [self.at_most(left, right), self.at_most(right, left)];
        self.and(halves)
    }

    pub fn is_whole(&self, sum: &Sum) -> bool {
        let is_whole =
            |(variable, factor): &(Var, Number)| self.kind(*variable) == Kind::Integer && factor.is_integer();
        sum.constant.is_integer() && sum.terms.iter().all(is_whole)
    }

    /// The sum rounded down. Whole terms stay outside the floor, where they can still be eliminated.
    pub fn floor(&mut self, sum: &Sum) -> Sum {
        let is_whole =
            |(variable, factor): &(Var, Number)| self.kind(*variable) == Kind::Integer && factor.is_integer();
        let whole = Sum {
            terms: sum.terms.iter().filter(|term| is_whole(term)).cloned().collect(),
            constant: sum.constant.floor(),
        };
        let rest = sum.minus(&whole);
        if rest.terms.is_empty() {
            return whole;
        } else if !self.floors.contains_key(&rest) {
            let variable = self.variable(Kind::Integer);
            self.rounded[variable.index()] = Some(rest.clone());
            self.floors.insert(rest.clone(), variable);
        }
        whole.plus(&Sum::of(self.floors[&rest]))
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        let mut all = Vec::new();
        for operand in operands {
            match self.gate(operand) {
                _ if operand == Expr::FALSE => return Expr::FALSE,
                Gate::True => {}
                Gate::And(inner) if operand.is_positive() && inner.len() <= LONGEST_MERGED => all.extend(inner),
                _ => all.push(operand),
            }
        }
        all.sort_unstable();
        all.dedup();
        match all[..] {
            [] => Expr::TRUE,
            [only] => only,
            _ if all.windows(2).any(|pair| pair[0] == !pair[1]) => Expr::FALSE,
            _ => self.add(Gate::And(all.into())),
        }
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        !self.and(operands.into_iter().map(Expr::not))
    }

    pub fn iff(&mut self, left: Expr, right: Expr) -> Expr {
        let ways = [self.or([!left, right]), self.or([left, !right])];
        self.and(ways)
    }

    /// The operands of nested `&`.
    pub fn conjuncts(&self, expr: Expr) -> Vec<Expr> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![expr], FxHashSet::default());
        while let Some(expr) = pending.pop() {
            match self.gate(expr) {
                _ if expr == Expr::TRUE || !seen.insert(expr) => {}
                Gate::And(operands) if expr.is_positive() => pending.extend(operands.iter().rev()),
                _ => found.push(expr),
            }
        }
        found
    }

    /// The gates that `roots` depend on, operands first.
    pub fn cone(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(roots));
        while let Some(expr) = pending.pop() {
            if let (true, Gate::And(operands)) = (seen.insert(expr.positive()), self.gate(expr)) {
                pending.extend(operands);
            }
        }
        let mut cone = Vec::from_iter(seen);
        cone.sort_unstable();
        cone
    }

    /// The bits and bounds in `roots`.
    pub fn atoms(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let mut cone = self.cone(roots);
        cone.retain(|&expr| matches!(self.gate(expr), Gate::Bit(_) | Gate::Bound(_)));
        cone
    }

    /// The variables that `roots` depend on. A floor stands for those in it.
    pub fn support(&self, roots: impl IntoIterator<Item = Expr>) -> BTreeSet<Var> {
        let mut found = BTreeSet::new();
        for atom in self.atoms(roots) {
            self.each_variable(atom, |variable| _ = found.insert(variable));
        }
        found
    }

    /// Whether the literal has a variable that `is_wanted` accepts.
    pub fn mentions(&self, literal: Expr, is_wanted: impl Fn(Var) -> bool) -> bool {
        let mut is_found = false;
        self.each_variable(literal, |variable| is_found |= is_wanted(variable));
        is_found
    }

    fn each_variable(&self, literal: Expr, mut visit: impl FnMut(Var)) {
        match self.gate(literal) {
            Gate::Bit(variable) => visit(*variable),
            Gate::Bound(both) => both[0].terms.iter().for_each(|term| self.each_under(term.0, &mut visit)),
            Gate::True | Gate::And(_) => {}
        }
    }

    /// Visits the variable, or if it is a floor, those in it.
    pub fn each_under(&self, variable: Var, visit: &mut impl FnMut(Var)) {
        if self.rounded(variable).is_none() {
            return visit(variable);
        }
        let (mut pending, mut seen) = (vec![variable], FxHashSet::default());
        while let Some(variable) = pending.pop() {
            match self.rounded(variable) {
                Some(sum) => pending.extend(sum.variables().filter(|&inner| seen.insert(inner))),
                None => visit(variable),
            }
        }
    }

    /// Whether the first literal implies the second on its face.
    pub fn implies(&self, literal: Expr, other: Expr) -> bool {
        literal == other
            || self.inequality(literal).zip(self.inequality(other)).is_some_and(|(one, other)| one.implies(other))
    }

    /// The literals, sorted, less those that another implies.
    pub fn strongest(&self, mut literals: Vec<Expr>) -> Vec<Expr> {
        literals.sort_unstable();
        literals.dedup();
        let is_needed = |&literal: &Expr| {
            literal != Expr::TRUE && !literals.iter().any(|&other| other != literal && self.implies(other, literal))
        };
        literals.iter().copied().filter(is_needed).collect()
    }
}
