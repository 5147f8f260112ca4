//! Expands a formula by one step: into clauses about the next, each with the condition under which it is demanded.

use std::collections::BTreeMap;

use super::clause::{Member, Temporal, without_negations};
use super::{Age, Builder, Clause, Obstacle, Unsettled};
use crate::formula::{Binary, ComparisonId, Node, Signed, Unary};
use crate::game::logic::{Expr, Logic, Sum};

/// A disjunction that would have more clauses is not followed.
const MOST_CLAUSES: usize = 1024;

/// A conjunction of clauses.
#[derive(Clone, Default)]
pub struct Expansion(pub BTreeMap<Clause, Expr>);

impl Expansion {
    fn of(clause: Clause, condition: Expr) -> Self {
        Self((condition != Expr::FALSE).then_some((clause, condition)).into_iter().collect())
    }

    fn now(holds: Expr) -> Self {
        Self::of(Clause::BROKEN, !holds)
    }

    fn add(&mut self, clause: Clause, condition: Expr, logic: &mut Logic) {
        if condition != Expr::FALSE {
            let known = self.0.entry(clause).or_insert(Expr::FALSE);
            *known = logic.or([*known, condition]);
        }
    }

    /// Where the conjunction is false already, it demands nothing more.
    fn and(&self, other: &Self, logic: &mut Logic) -> Self {
        let mut both = Self::default();
        for (one, other) in [(self, other), (other, self)] {
            let is_broken = other.0.get(&Clause::BROKEN).copied().unwrap_or(Expr::FALSE);
            for (clause, &condition) in &one.0 {
                let condition = if *clause == Clause::BROKEN { condition } else { logic.and([condition, !is_broken]) };
                both.add(clause.clone(), condition, logic);
            }
        }
        both
    }

    pub fn or(&self, other: &Self, logic: &mut Logic) -> Self {
        if self.0.len() * other.0.len() > MOST_CLAUSES {
            return Self::of(Clause::unfollowed(Obstacle::TooManyCases), Expr::TRUE);
        }
        let mut either = Self::default();
        for (one, &first) in &self.0 {
            for (other, &second) in &other.0 {
                either.add(one.or(other), logic.and([first, second]), logic);
            }
        }
        either
    }

    fn join(&self, other: &Self, wants_both: bool, logic: &mut Logic) -> Self {
        if wants_both { self.and(other, logic) } else { self.or(other, logic) }
    }
}

impl Builder<'_> {
    /// The disjunction of the members, whose operands have been expanded. `clock` is the age of the timed ones.
    pub(super) fn expand_clause(&mut self, clause: &Clause, clock: &Sum) -> Expansion {
        let mut all = Expansion::now(Expr::FALSE);
        for &Member { formula, age } in &clause.members {
            let expansion = match age {
                Age::Steps(0) if self.present.contains_key(&formula.0) => self.expansion(formula),
                Age::Steps(steps) => self.expand(formula, &Sum::steps(steps)),
                Age::Timed | Age::Starting => self.expand(formula, clock),
            };
            all = all.or(&expansion, self.logic);
        }
        all
    }

    /// That of a formula that is demanded now, and has been expanded.
    pub(super) fn expansion(&self, (node, holds): Signed) -> Expansion {
        match self.present[&node] {
            Ok(truth) => Expansion::now(truth.signed(holds)),
            Err(_) => self.expansions[&(node, holds)].clone(),
        }
    }

    /// That of a formula that the steps so far do not settle, and that was demanded `age` steps ago.
    pub(super) fn expand(&mut self, signed @ (node, holds): Signed, age: &Sum) -> Expansion {
        if let Some(temporal) = Temporal::of(&self.monitor.formula, signed) {
            return self.expand_temporal(signed, &temporal, age);
        }
        let written = (self.monitor.formula.node(node), self.present[&node]);
        let mut join =
            |left, right, wants_both| self.expansion(left).join(&self.expansion(right), wants_both, self.logic);
        match written {
            (Node::Binary(Binary::And, f, g), _) => join((f, holds), (g, holds), holds),
            (Node::Binary(Binary::Or, f, g), _) => join((f, holds), (g, holds), !holds),
            (Node::Binary(Binary::Implies, f, g), _) => join((f, !holds), (g, holds), !holds),
            (Node::Binary(op @ (Binary::Iff | Binary::Xor), f, g), _) => {
                let agree = (op == Binary::Iff) == holds;
                join((f, false), (g, agree), false).and(&join((f, true), (g, !agree), false), self.logic)
            }
            (Node::Unary(Unary::Not, f), _) => self.expansion((f, !holds)),
            (Node::Unary(op @ (Unary::Next | Unary::WeakNext), f), _) => {
                let formula @ (operand, is_wanted) = without_negations(&self.monitor.formula, (f, holds));
                let is_false = self.monitor.formula.node(operand) == Node::Constant(!is_wanted);
                let members = if is_false { Vec::new() } else { vec![Member { formula, age: Age::Steps(0) }] };
                Expansion::of(Clause::next(members, (op == Unary::Next) == holds), Expr::TRUE)
            }
            (Node::Comparison(comparison), Err(Unsettled::LooksAhead)) => {
                self.expand_comparison(signed, comparison, age)
            }
            (_, Err(Unsettled::Unfollowed(obstacle))) => Expansion::of(Clause::unfollowed(obstacle), Expr::TRUE),
            _ => unreachable!("the steps so far settle any other formula"),
        }
    }

    fn expand_temporal(&mut self, formula: Signed, temporal: &Temporal, age: &Sum) -> Expansion {
        let &Temporal { waits, is_strong, kept, goal, bounds } = temporal;
        let (node, has_clock) = (formula.0, bounds.reach() > 1 && !self.unfolded.contains(&formula.0));
        let mut has_reached = |steps: u64| self.logic.at_most(&Sum::steps(steps), age);
        let (is_due, is_last) = (has_reached(bounds.first), bounds.last.map_or(Expr::FALSE, &mut has_reached));
        // When its range begins, an operator can go on as one with a range from 0, whose demands cover each other.
        let is_rebased = bounds.first > 0 && (bounds.last.is_none() || !has_clock);
        let begins_next = if is_rebased { has_reached(bounds.first - 1) } else { Expr::FALSE };
        let older = match age.as_number().and_then(|steps| steps.to_u64()) {
            None => Age::Timed,
            Some(_) if has_clock => Age::Starting,
            Some(_) if bounds.reach() == 0 => Age::Steps(0),
            Some(steps) => Age::Steps(steps + 1),
        };
        let mut later = Expansion::now(if is_strong { !is_last } else { Expr::TRUE });
        let goes_on = self.logic.and([!begins_next, !is_last]);
        later.add(Clause::next(vec![Member { formula, age: older }], is_strong), goes_on, self.logic);
        if begins_next != Expr::FALSE {
            let rebased = Member { formula: (self.monitor.formula.rebased(node), formula.1), age: Age::Steps(0) };
            later.add(Clause::next(vec![rebased], is_strong), begins_next, self.logic);
        }
        if let Some(kept) = kept {
            later = self.expansion(kept).join(&later, waits, self.logic);
        }
        let now = self.expansion(goal).join(&Expansion::now(is_due.signed(waits)), waits, self.logic);
        now.join(&later, !waits, self.logic)
    }

    /// A comparison waits until the last step that it reads, and then reads the others from registers.
    fn expand_comparison(&mut self, formula @ (_, holds): Signed, comparison: ComparisonId, age: &Sum) -> Expansion {
        let data = &self.monitor.formula.data;
        let plan = data.plan(data.comparison(comparison));
        let age = age.constant.to_u64().expect("a comparison has no clock");
        if age == plan.extent[1] as u64 {
            return match self.compare(comparison, &plan) {
                Ok(truth) => Expansion::now(truth.signed(holds)),
                Err(obstacle) => Expansion::of(Clause::unfollowed(obstacle), Expr::TRUE),
            };
        }
        let needs_next = age < plan.strong_extent[1] as u64;
        let members = vec![Member { formula, age: Age::Steps(age + 1) }];
        let later = Expansion::of(Clause::next(members, needs_next == holds), Expr::TRUE);
        let has_past = if age == 0 { self.has_run(plan.strong_extent[0].unsigned_abs()) } else { Expr::TRUE };
        Expansion::now(has_past.signed(holds)).join(&later, holds, self.logic)
    }
}
