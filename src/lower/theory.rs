//! What the atoms that stand for comparisons mean, and whether some of them can hold together.

use std::collections::{BTreeMap, BTreeSet};

use crate::arithmetic::{self, ANY_WORK, Constraint, Linear, Outcome, Sense};
use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, Numbering, Operation, Rational, Sort, VariableId};

/// The linear problems that are solved for products, if each has a factor with a range, and if not.
const MOST_CASES_OF_RANGES: usize = 20_000;
const MOST_CASES_OF_OTHER_FACTORS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    Variable(VariableId),
    /// A term that is not linear, by its place among them.
    Opaque(u32),
}

/// An unknown at a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    pub step: i64,
    pub unknown: Unknown,
}

impl Slot {
    pub fn later(self, steps: i64) -> Slot {
        Slot { step: self.step + steps, ..self }
    }

    pub fn is_variable(self) -> bool {
        matches!(self.unknown, Unknown::Variable(_))
    }
}

/// The earliest step that its operands read is 0.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Opaque {
    /// A product, a quotient, a rounded quotient or a call.
    pub op: Operation,
    pub operands: [Linear<Slot>; 2],
}

/// An atom that bounds a sum from above. It stands at the earliest step that the sum reads.
#[derive(Clone)]
pub struct Threshold {
    pub constraint: Constraint<Slot>,
    /// Its sum, by number. The atoms of one sum are a chain.
    pub sum: u32,
    /// All that it reads, also through products.
    pub reads: Vec<Slot>,
}

impl Threshold {
    /// How many later steps it reads.
    pub fn span(&self) -> i64 {
        self.reads.last().map_or(0, |slot| slot.step)
    }
}

/// That an atom holds at a step, or does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    pub step: i64,
    pub atom: AtomId,
    pub holds: bool,
}

#[derive(Clone)]
pub enum Solved {
    Values(BTreeMap<Slot, Rational>),
    /// These of the facts cannot hold together.
    Conflict(Vec<Fact>),
    /// No values were found for this product, though there may be some.
    Stuck(u32),
}

#[derive(Clone, Default)]
pub struct Theory {
    pub sorts: Vec<Sort>,
    pub thresholds: BTreeMap<AtomId, Threshold>,
    pub opaque: Numbering<Opaque>,
    /// For each of those, the term as written.
    pub opaque_texts: Vec<String>,
}

impl Theory {
    pub fn is_integer(&self, slot: Slot) -> bool {
        match slot.unknown {
            Unknown::Variable(variable) => matches!(self.sorts[variable.0], Sort::Number { is_integer: true, .. }),
            Unknown::Opaque(index) => self.opaque.values()[index as usize].op == Operation::Div,
        }
    }

    pub fn range(&self, slot: Slot) -> Option<&[Rational; 2]> {
        let Unknown::Variable(variable) = slot.unknown else { return None };
        if let Sort::Number { range, .. } = &self.sorts[variable.0] { range.as_ref() } else { None }
    }

    /// Whether the chains of thresholds say all that arithmetic knows.
    pub fn is_exact(&self) -> bool {
        self.thresholds.values().all(|threshold| threshold.reads.len() == 1)
    }

    /// The slots of a sum and of the products in it, in order.
    pub fn reads(&self, sum: &Linear<Slot>) -> Vec<Slot> {
        let (mut reads, mut pending) = (BTreeSet::new(), sum.terms.keys().copied().collect::<Vec<_>>());
        while let Some(slot) = pending.pop() {
            if let (Unknown::Opaque(index), true) = (slot.unknown, reads.insert(slot)) {
                let operands = &self.opaque.values()[index as usize].operands;
                pending.extend(
                    operands.iter().flat_map(|operand| operand.terms.keys()).map(|inner| inner.later(slot.step)),
                );
            }
        }
        reads.into_iter().collect()
    }

    /// `place` says what a slot is: itself, the slot of an earlier step that it shares, or a value that is settled.
    pub fn solve(
        &self,
        facts: &[Fact],
        place: impl Fn(Slot) -> Result<Slot, Rational>,
        most_work: usize,
        budget: &Budget,
    ) -> Result<Solved, Reason> {
        let placed = |sum: &Linear<Slot>, step: i64| {
            let mut placed = Linear::number(sum.constant.clone());
            for (slot, coefficient) in &sum.terms {
                match place(slot.later(step)) {
                    Ok(slot) => placed.add_term(slot, coefficient.clone()),
                    Err(value) => placed.constant += value * coefficient,
                }
            }
            placed
        };
        let (mut constraints, mut slots) = (Vec::new(), BTreeSet::new());
        for fact in facts {
            let Threshold { constraint, reads, .. } = &self.thresholds[&fact.atom];
            let constraint = Constraint { sum: placed(&constraint.sum, fact.step), sense: constraint.sense };
            constraints.push(if fact.holds {
                constraint
            } else {
                constraint.negation().normalised(|slot| self.is_integer(slot))
            });
            slots.extend(reads.iter().filter_map(|slot| place(slot.later(fact.step)).ok()));
        }
        let at_most = |sum| Constraint { sum, sense: Sense::AtMost };
        let mut products = Vec::new();
        for &slot in &slots {
            if let Some([least, greatest]) = self.range(slot).cloned() {
                constraints.push(at_most(Linear::number(least).minus(&Linear::unknown(slot))));
                constraints.push(at_most(Linear::unknown(slot).minus(&Linear::number(greatest))));
            } else if let Unknown::Opaque(index) = slot.unknown {
                let Opaque { op, operands } = &self.opaque.values()[index as usize];
                if *op == Operation::Multiply && operands[0] == operands[1] {
                    constraints.push(at_most(Linear::unknown(slot).times(&Rational::NEG_ONE)));
                }
                let ([left, right], own) =
                    (operands.each_ref().map(|operand| placed(operand, slot.step)), Linear::unknown(slot));
                match op {
                    Operation::Multiply => products.push((index, [left, right, own])),
                    Operation::Divide => products.push((index, [right, own, left])),
                    Operation::Div => {
                        let remainder = left.minus(&own.times(&right.constant));
                        constraints.push(at_most(remainder.times(&Rational::NEG_ONE)));
                        constraints.push(Constraint { sum: remainder.minus(&right), sense: Sense::Below });
                    }
                    _ => {}
                }
            }
        }
        products.sort_by_key(|&(index, _)| index);
        let linear = if products.is_empty() { std::mem::take(&mut constraints) } else { constraints.clone() };
        match arithmetic::solve(linear, &|slot| self.is_integer(slot), most_work, budget)? {
            Outcome::Conflict(blamed) => {
                Ok(Solved::Conflict(blamed.into_iter().filter_map(|index| facts.get(index)).copied().collect()))
            }
            Outcome::Solution(values) => match self.fix_factors(constraints.clone(), values, &products, budget)? {
                stuck @ Solved::Stuck(_) => Ok(match self.split_factors(constraints, &products, budget)? {
                    Some(Outcome::Solution(values)) => Solved::Values(values),
                    Some(Outcome::Conflict(_)) => Solved::Conflict(facts.to_vec()),
                    None => stuck,
                }),
                solved => Ok(solved),
            },
        }
    }

    /// Makes each `a * b = c` linear in turn, by fixing one factor: at the value that it has, or at another.
    fn fix_factors(
        &self,
        mut constraints: Vec<Constraint<Slot>>,
        mut values: BTreeMap<Slot, Rational>,
        products: &[(u32, [Linear<Slot>; 3])],
        budget: &Budget,
    ) -> Result<Solved, Reason> {
        let equal = |sum| Constraint { sum, sense: Sense::Equal };
        'products: for (index, [a, b, c]) in products {
            let current = [(a, b, a.value(&values)), (b, a, b.value(&values))];
            let root = square_root(&c.value(&values)).into_iter().flat_map(|root| [root.clone(), -root]);
            let guesses =
                root.chain([1, -1, 2, 0].map(Rational::from)).flat_map(|guess| [(a, b, guess.clone()), (b, a, guess)]);
            for (fixed, other, value) in current.into_iter().chain(guesses) {
                let mut more = constraints.clone();
                more.extend([equal(other.times(&value).minus(c)), equal(fixed.clone().minus(&Linear::number(value)))]);
                if let Outcome::Solution(found) =
                    arithmetic::solve(more.clone(), &|slot| self.is_integer(slot), ANY_WORK, budget)?
                {
                    (constraints, values) = (more, found);
                    continue 'products;
                }
            }
            return Ok(Solved::Stuck(*index));
        }
        Ok(Solved::Values(values))
    }

    /// Tries each value of a factor in turn, which settles a product if the factor has few. `None` if it has many.
    fn split_factors(
        &self,
        constraints: Vec<Constraint<Slot>>,
        products: &[(u32, [Linear<Slot>; 3])],
        budget: &Budget,
    ) -> Result<Option<Outcome<Slot>>, Reason> {
        let has_range =
            |sum: &Linear<Slot>| sum.terms.keys().all(|&slot| self.range(slot).is_some() && self.is_integer(slot));
        let are_finite = products.iter().all(|(_, [a, b, _])| has_range(a) || has_range(b));
        let mut cases = vec![constraints];
        for _ in 0..if are_finite { MOST_CASES_OF_RANGES } else { MOST_CASES_OF_OTHER_FACTORS } {
            let Some(case) = cases.pop() else { return Ok(Some(Outcome::Conflict(Vec::new()))) };
            let Outcome::Solution(values) =
                arithmetic::solve(case.clone(), &|slot| self.is_integer(slot), ANY_WORK, budget)?
            else {
                continue;
            };
            let is_wrong =
                |(_, [a, b, c]): &&(u32, [Linear<Slot>; 3])| a.value(&values) * b.value(&values) != c.value(&values);
            let Some((_, [a, b, c])) = products.iter().find(is_wrong) else {
                return Ok(Some(Outcome::Solution(values)));
            };
            let (fixed, other) = if has_range(b) && !has_range(a) { (b, a) } else { (a, b) };
            let value = fixed.value(&values);
            let excess = fixed.clone().minus(&Linear::number(value.clone()));
            let with = |more: &[(Linear<Slot>, Sense)]| {
                case.iter().cloned().chain(more.iter().cloned().map(|(sum, sense)| Constraint { sum, sense })).collect()
            };
            cases.push(with(&[(excess.times(&Rational::NEG_ONE), Sense::Below)]));
            cases.push(with(&[(excess.clone(), Sense::Below)]));
            cases.push(with(&[(excess, Sense::Equal), (other.times(&value).minus(c), Sense::Equal)]));
        }
        Ok(None)
    }

    /// The value of a variable about which nothing is asked: the nearest to zero.
    pub fn idle_value(&self, slot: Slot) -> Rational {
        self.range(slot)
            .map_or(Rational::ZERO, |[least, greatest]| Rational::ZERO.clamp(least.clone(), greatest.clone()))
    }
}

/// Rounded up, in both parts of the fraction.
fn square_root(number: &Rational) -> Option<Rational> {
    use dashu_base::SquareRoot;
    let above: dashu_int::UBig = number.numerator().clone().try_into().ok()?;
    let root =
        |square: &dashu_int::UBig| if square.sqrt().pow(2) == *square { square.sqrt() } else { square.sqrt() + 1u8 };
    Some(Rational::from_parts(root(&above).into(), root(number.denominator())))
}
