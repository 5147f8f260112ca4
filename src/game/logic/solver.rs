//! Asks the incremental solver about conditions.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::{FxHashMap, FxHashSet};

use super::elimination::floor_bounds;
use super::{Expr, Gate, Kind, Logic, Valuation, Var};
use crate::arithmetic::{Inequality, Number, UnknownId};
use crate::budget::turns::{finish, within};
use crate::budget::{Budget, Reason};
use crate::sat::{Lit, Smt};

/// How much work is left. Beyond it, each question ends with [`Reason::Incomplete`].
#[derive(Clone, Copy)]
pub struct Effort<'a> {
    pub budget: &'a Budget,
    /// The budget's count of quanta at which it ends.
    end: u64,
}

impl<'a> Effort<'a> {
    pub fn whole(budget: &'a Budget) -> Self {
        Self { budget, end: u64::MAX }
    }

    /// At most so many more quanta. Each question costs at least one.
    pub fn part(self, quanta: u64) -> Self {
        Self { end: self.end.min(self.spent().saturating_add(quanta)), ..self }
    }

    pub fn spent(self) -> u64 {
        self.budget.quanta.load(Relaxed)
    }

    pub fn left(self) -> u64 {
        self.end.saturating_sub(self.spent())
    }

    /// Counts work that is done outside a solver.
    pub fn spend(self, quanta: u64) -> Result<(), Reason> {
        self.budget.quanta.fetch_add(quanta, Relaxed);
        self.check()
    }

    pub fn is_left(self) -> bool {
        self.check().is_ok()
    }

    pub fn check(self) -> Result<(), Reason> {
        self.budget.check()?;
        if self.left() == 0 { Err(Reason::Incomplete) } else { Ok(()) }
    }

    /// What the work gives with [`Self::part`], or nothing if it needs more than that or than arithmetic can do.
    pub fn attempt<T>(self, quanta: u64, work: impl FnOnce(Self) -> Result<T, Reason>) -> Result<Option<T>, Reason> {
        self.check()?;
        match work(self.part(quanta)) {
            Err(Reason::Incomplete | Reason::Arithmetic) if self.left() > 0 => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}

/// A clause that can be given more literals.
#[derive(Clone, Copy)]
pub struct OpenClause(usize);

pub struct Solver<'a> {
    smt: Smt<'a>,
    effort: Effort<'a>,
    /// For each condition that was needed, a literal that implies it.
    literals: FxHashMap<Expr, Lit>,
    bits: Vec<(Var, Lit)>,
    numbers: FxHashMap<Var, UnknownId>,
    /// For each open clause, the literal that stands for what is yet to come. It is assumed false.
    tails: Vec<Lit>,
    asserted: FxHashSet<Expr>,
}

impl<'a> Solver<'a> {
    pub fn new(logic: &Logic, facts: impl IntoIterator<Item = Expr>, effort: Effort<'a>) -> Self {
        let (literals, bits, numbers, tails, asserted) = Default::default();
        let mut solver = Self { smt: Smt::new(effort.budget), effort, literals, bits, numbers, tails, asserted };
        facts.into_iter().for_each(|fact| solver.assert(logic, fact));
        solver
    }

    pub fn assert(&mut self, logic: &Logic, fact: Expr) {
        for conjunct in logic.conjuncts(fact) {
            if self.asserted.insert(conjunct) {
                let clause = match logic.gate(conjunct) {
                    Gate::And(operands) => self.literals(logic, operands.iter().map(|&operand| !operand)),
                    _ => self.literals(logic, [conjunct]),
                };
                self.smt.sat.add_clause(clause);
            }
        }
    }

    pub fn open_clause(&mut self, logic: &Logic, ways: impl IntoIterator<Item = Expr>) -> OpenClause {
        self.tails.push(self.smt.truth);
        let clause = OpenClause(self.tails.len() - 1);
        self.extend_clause(logic, clause, ways);
        clause
    }

    pub fn extend_clause(&mut self, logic: &Logic, clause: OpenClause, ways: impl IntoIterator<Item = Expr>) {
        let (ways, tail) = (self.literals(logic, ways), self.smt.fresh());
        let earlier = std::mem::replace(&mut self.tails[clause.0], tail);
        self.smt.sat.add_clause(ways.into_iter().chain([!earlier, tail]));
    }

    /// Whether the facts and the assumptions can hold together.
    pub fn solve(&mut self, logic: &Logic, assumptions: &[Expr]) -> Result<bool, Reason> {
        let mut assumed = self.literals(logic, assumptions.iter().copied());
        assumed.extend(self.tails.iter().map(|&tail| !tail));
        let Effort { budget, .. } = self.effort;
        let answer = finish(within(self.effort.left(), self.smt.solve(&assumed, u64::MAX)), budget)?;
        let answer = answer.ok_or(Reason::Incomplete)?;
        budget.check()?;
        answer.ok_or_else(|| budget.out_of_reach("the search for whole numbers does not end"))
    }

    /// Values that satisfy the facts and the assumptions, if there are any.
    pub fn find(&mut self, logic: &Logic, assumptions: &[Expr]) -> Result<Option<Valuation>, Reason> {
        Ok(self.solve(logic, assumptions)?.then(|| self.model()))
    }

    /// Likewise, with a clause for this question only.
    pub fn find_with(
        &mut self,
        logic: &Logic,
        assumptions: &[Expr],
        ways: impl IntoIterator<Item = Expr>,
    ) -> Result<Option<Valuation>, Reason> {
        let clause = self.literals(logic, ways);
        self.smt.sat.add_temporary(clause);
        let found = self.find(logic, assumptions);
        self.smt.sat.clear_temporary();
        found
    }

    fn model(&self) -> Valuation {
        let mut model = Valuation::default();
        for &(variable, literal) in &self.bits {
            model.set(variable, Number::from(i64::from(self.smt.sat.holds(literal))));
        }
        for (&variable, unknown) in &self.numbers {
            model.set(variable, self.smt.values[unknown.index()].clone());
        }
        model
    }

    /// Whether the last question's failure rests on this assumption of it.
    pub fn blames(&self, assumption: Expr) -> bool {
        self.smt.sat.has_failed(self.literals[&assumption])
    }

    fn literals(&mut self, logic: &Logic, exprs: impl IntoIterator<Item = Expr>) -> Vec<Lit> {
        let mut undefined = Vec::new();
        let literals = exprs.into_iter().map(|expr| self.literal(logic, expr, &mut undefined)).collect();
        while let Some(expr) = undefined.pop() {
            let Gate::And(operands) = logic.gate(expr) else { continue };
            let signed = operands.iter().map(|operand| operand.signed(expr.is_positive()));
            let parts: Vec<Lit> = signed.map(|operand| self.literal(logic, operand, &mut undefined)).collect();
            let own = self.literals[&expr];
            if expr.is_positive() {
                parts.into_iter().for_each(|part| self.smt.sat.add_clause([!own, part]));
            } else {
                self.smt.sat.add_clause(parts.into_iter().chain([!own]));
            }
        }
        literals
    }

    /// The clauses of a new gate are left to the caller.
    fn literal(&mut self, logic: &Logic, expr: Expr, undefined: &mut Vec<Expr>) -> Lit {
        if let Some(&literal) = self.literals.get(&expr) {
            return literal;
        }
        let opposite = self.literals.get(&!expr).map(|&literal| !literal);
        let literal = match (logic.gate(expr), logic.inequality(expr)) {
            (_, Some(inequality)) => self.bound(logic, inequality),
            (Gate::True, _) => self.smt.truth ^ !expr.is_positive(),
            (Gate::Bit(variable), _) => opposite.unwrap_or_else(|| {
                let bit = self.smt.fresh();
                self.bits.push((*variable, bit));
                bit ^ !expr.is_positive()
            }),
            _ => {
                undefined.push(expr);
                opposite.unwrap_or_else(|| self.smt.fresh())
            }
        };
        self.literals.insert(expr, literal);
        literal
    }

    fn bound(&mut self, logic: &Logic, inequality: &Inequality) -> Lit {
        let (mut pending, mut definitions) = (Vec::from_iter(inequality.terms.iter().map(|term| term.0)), Vec::new());
        while let Some(variable) = pending.pop() {
            if !self.numbers.contains_key(&variable) {
                self.numbers.insert(variable, self.smt.add_unknown(logic.kind(variable) == Kind::Integer));
                if let Some(sum) = logic.rounded(variable) {
                    pending.extend(sum.variables());
                    definitions.extend(floor_bounds(variable, sum));
                }
            }
        }
        for definition in definitions {
            let literal = self.smt.literal(&definition.renamed(|variable| self.numbers[&variable]));
            self.smt.sat.add_clause([literal]);
        }
        self.smt.literal(&inequality.renamed(|variable| self.numbers[&variable]))
    }
}
