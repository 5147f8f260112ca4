//! A comparison of numbers, as cases in each of which both sides are linear sums.

use super::comparisons::{Lowered, MOST_CASES, Reader};
use super::theory::{Opaque, Slot, Unknown};
use crate::arithmetic::Linear;
use crate::budget::{Budget, Reason};
use crate::formula::{
    Binary, Comparison, NodeId, Operation, Plan, Rational, Relation, Term, TermId, Unary, is_too_large,
};

/// A term's value, where the conditions hold.
#[derive(Clone)]
struct Case {
    conditions: Vec<NodeId>,
    sum: Linear<Slot>,
}

/// The conditions of two cases together, and their sums.
type Pair<'c> = (Vec<NodeId>, &'c Linear<Slot>, &'c Linear<Slot>);

impl Lowered {
    pub(super) fn of_numbers(
        &mut self,
        Comparison { relation, sides }: Comparison,
        plan: &Plan,
        budget: &Budget,
    ) -> Result<NodeId, Reason> {
        let mut cases: Vec<Vec<Case>> = Vec::new();
        for &(id, distance) in &plan.terms {
            budget.check()?;
            let operands: Vec<&[Case]> = self
                .formula
                .data
                .term(id)
                .operands()
                .map(|(operand, shift)| &cases[plan.place(operand, distance + shift)][..])
                .collect();
            let own = self.cases(id, distance, &operands, budget)?;
            if own.iter().any(|case| case.sum.numbers().any(is_too_large)) {
                return Err(budget.out_of_reach(format!("the numbers in `{}` grow too large", self.text(id))));
            }
            cases.push(own);
        }
        let [left, right] = sides.map(|side| &cases[plan.place(side, 0)][..]);
        let mut ways = Vec::new();
        if self.reader == Reader::Arithmetic
            && let Some(join) = self.join_of_extreme(Comparison { relation, sides }, [left, right])
        {
            let pairs = left.iter().flat_map(|left| right.iter().map(|right| left.sum.clone().minus(&right.sum)));
            let halves: Vec<NodeId> = pairs.map(|difference| self.relate(difference, relation)).collect();
            return Ok(self.formula.binary(join, halves[0], halves[1]));
        }
        for (conditions, left, right) in self.pairs(left, right, sides[0], budget)? {
            let holds = self.relate(left.clone().minus(right), relation);
            ways.push(self.formula.conjunction(conditions.into_iter().chain([holds])));
        }
        Ok(self.formula.disjunction(ways))
    }

    /// `abs(x) <= y` is `x <= y & -x <= y`, with no case on the sign. This gives the connective where that applies.
    fn join_of_extreme(&self, Comparison { relation, sides }: Comparison, cases: [&[Case]; 2]) -> Option<Binary> {
        let side = cases.iter().position(|cases| cases.len() == 2)?;
        let is_maximum = match self.formula.data.term(sides[side]) {
            Term::Abs(_) | Term::Binary(Operation::Max, ..) => true,
            Term::Binary(Operation::Min, ..) => false,
            _ => return None,
        };
        let is_plain = cases[side].iter().all(|case| case.conditions.len() == 1)
            && matches!(cases[1 - side], [only] if only.conditions.is_empty());
        let is_lesser = matches!(relation, Relation::Less | Relation::AtMost) == (side == 0);
        (is_plain && relation.is_order()).then_some(if is_lesser == is_maximum { Binary::And } else { Binary::Or })
    }

    /// For each two calls within one step: equal arguments give equal values.
    pub(super) fn congruences(&mut self) -> Vec<NodeId> {
        const MOST_CALLS: usize = 64;
        let is_call = |(opaque, _): &(Opaque, u32)| {
            opaque.op == Operation::Apply
                && opaque.operands.iter().flat_map(|sum| sum.terms.keys()).all(|slot| slot.step == 0)
        };
        let calls: Vec<_> =
            self.theory.opaque.values().iter().cloned().zip(0..).filter(is_call).take(MOST_CALLS).collect();
        let value = |index| Linear::unknown(Slot { step: 0, unknown: Unknown::Opaque(index) });
        let mut rules = Vec::new();
        for (place, (one, first)) in calls.iter().enumerate() {
            for (other, second) in &calls[..place] {
                let differ = [0, 1].map(|side| {
                    self.relate(one.operands[side].clone().minus(&other.operands[side]), Relation::Unequal)
                });
                let agree = self.relate(value(*first).minus(&value(*second)), Relation::Equal);
                let rule = self.formula.disjunction(differ.into_iter().chain([agree]));
                rules.push(self.formula.unary(Unary::Always, rule));
            }
        }
        rules
    }

    fn text(&self, term: TermId) -> String {
        self.formula.data.term_text(term, 80, str::to_owned)
    }

    fn pairs<'c>(
        &self,
        left: &'c [Case],
        right: &'c [Case],
        term: TermId,
        budget: &Budget,
    ) -> Result<impl Iterator<Item = Pair<'c>> + use<'c>, Reason> {
        if left.len() * right.len() > MOST_CASES {
            return Err(budget
                .out_of_reach(format!("`{}` has more than {MOST_CASES} cases of abs, min and max", self.text(term))));
        }
        let both = |one: &Case, other: &Case| {
            let mut conditions = [&one.conditions[..], &other.conditions].concat();
            conditions.sort_unstable();
            conditions.dedup();
            conditions
        };
        Ok(left.iter().flat_map(move |one| right.iter().map(move |other| (both(one, other), &one.sum, &other.sum))))
    }

    fn cases(&mut self, id: TermId, step: i64, operands: &[&[Case]], budget: &Budget) -> Result<Vec<Case>, Reason> {
        let only = |sum| vec![Case { conditions: Vec::new(), sum }];
        let negated = |case: &Case| Case { sum: case.sum.times(&Rational::NEG_ONE), ..case.clone() };
        let mut cases = Vec::new();
        match self.formula.data.term(id).clone() {
            Term::Number(number) => cases = only(Linear::number(number)),
            Term::Variable(variable) => {
                cases = only(Linear::unknown(Slot { step, unknown: Unknown::Variable(variable) }))
            }
            // The only names in arithmetic are those of unknown functions, which need only be told apart.
            Term::Name(_) => cases = only(Linear::number(self.functions.number(id).into())),
            Term::Shift(..) => cases = operands[0].to_vec(),
            Term::Negation(_) => cases.extend(operands[0].iter().map(negated)),
            Term::Abs(_) => {
                for (conditions, sum, _) in
                    self.pairs(operands[0], &only(Linear::number(Rational::ZERO)), id, budget)?
                {
                    cases.extend(self.extreme(
                        conditions,
                        [sum.clone(), sum.times(&Rational::NEG_ONE)],
                        Operation::Max,
                    ));
                }
            }
            Term::Binary(op, ..) => {
                for (conditions, left, right) in self.pairs(operands[0], operands[1], id, budget)? {
                    match op {
                        Operation::Min | Operation::Max => {
                            cases.extend(self.extreme(conditions, [left.clone(), right.clone()], op))
                        }
                        _ => cases.extend(self.combine(id, op, conditions, left, right)),
                    }
                }
            }
        }
        Ok(cases)
    }

    /// The two cases of a minimum or a maximum.
    fn extreme(&mut self, conditions: Vec<NodeId>, [left, right]: [Linear<Slot>; 2], op: Operation) -> [Case; 2] {
        let takes_left = self.relate(
            left.clone().minus(&right),
            if op == Operation::Min { Relation::AtMost } else { Relation::AtLeast },
        );
        [(takes_left, left), (self.formula.not(takes_left), right)]
            .map(|(condition, sum)| Case { conditions: [&conditions[..], &[condition]].concat(), sum })
    }

    /// There is no case for a division by zero, so its comparison is false.
    fn combine(
        &mut self,
        id: TermId,
        op: Operation,
        mut conditions: Vec<NodeId>,
        left: &Linear<Slot>,
        right: &Linear<Slot>,
    ) -> Option<Case> {
        let sum = match op {
            Operation::Add => left.clone().minus(&right.times(&Rational::NEG_ONE)),
            Operation::Subtract => left.clone().minus(right),
            Operation::Multiply if left.terms.is_empty() => right.times(&left.constant),
            Operation::Multiply | Operation::Divide if right.terms.is_empty() => {
                left.times(&op.apply(&Rational::ONE, &right.constant)?)
            }
            Operation::Div if left.terms.is_empty() => Linear::number(op.apply(&left.constant, &right.constant)?),
            _ => {
                conditions.extend((op == Operation::Divide).then(|| self.relate(right.clone(), Relation::Unequal)));
                let step = left.terms.keys().chain(right.terms.keys()).map(|slot| slot.step).min().unwrap_or(0);
                let mut operands = [left, right].map(|operand| operand.renamed(|slot| slot.later(-step)));
                if op == Operation::Multiply {
                    operands.sort();
                }
                let index = self.theory.opaque.number(Opaque { op, operands });
                if index as usize == self.theory.opaque_texts.len() {
                    self.theory.opaque_texts.push(self.text(id));
                }
                Linear::unknown(Slot { step, unknown: Unknown::Opaque(index) })
            }
        };
        Some(Case { conditions, sum })
    }
}
