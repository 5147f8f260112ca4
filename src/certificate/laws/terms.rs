//! The truth of a comparison, from the values at this step and in the registers.

use std::sync::Arc;

use varisat::Lit;

use super::circuit::{Cases, Circuit, Sum, count};
use super::step::Step;
use crate::formula::{ComparisonId, Operation, Rational, Relation, Tense, Term, TermId, VariableId};

/// A term with more cases is not followed.
const MOST_CASES: usize = 4096;

#[derive(Clone)]
enum Datum {
    Number(Cases),
    Name(Vec<(Lit, Arc<str>)>),
}

impl Step {
    /// Whether the comparison holds, if this step is the last that it reads. It does if one before the first is read.
    pub fn comparison(&self, id: ComparisonId, circuit: &mut Circuit) -> Option<Lit> {
        let (data, mut values) = (&self.formula.data, Vec::<Datum>::new());
        let (comparison, plan) = (data.comparison(id), data.plan(data.comparison(id)));
        for &(term, distance) in &plan.terms {
            let operands: Vec<&Datum> =
                data.term(term).operands().map(|(term, shift)| &values[plan.place(term, distance + shift)]).collect();
            let zero = circuit.only(count(0));
            let value = match (data.term(term), &operands[..]) {
                (Term::Number(number), _) => Datum::Number(circuit.only(Sum::number(number.clone()))),
                (Term::Name(name), _) => Datum::Name(vec![(circuit.constant(true), name.clone())]),
                (Term::Variable(variable), _) => self.variable(*variable, plan.extent[1].abs_diff(distance))?,
                (Term::Shift(..), &[value]) => value.clone(),
                (Term::Negation(_), [Datum::Number(x)]) => {
                    Datum::Number(self.operate(term, Operation::Subtract, [&zero, x], circuit)?)
                }
                (Term::Abs(_), [Datum::Number(x)]) => {
                    Datum::Number(circuit.combine(&zero, x, |circuit, zero, x| {
                        let is_negative = circuit.below(x, zero, true);
                        Some(vec![(!is_negative, x.clone()), (is_negative, zero.clone().minus(x))])
                    })?)
                }
                (Term::Binary(op, ..), [Datum::Number(x), Datum::Number(y)]) => {
                    Datum::Number(self.operate(term, *op, [x, y], circuit)?)
                }
                // Unknown functions need only be told apart, so each stands for a number.
                (Term::Binary(Operation::Apply, function, _), [Datum::Name(_), Datum::Number(x)]) => {
                    let function = circuit.only(count(function.index() as u64));
                    Datum::Number(self.operate(term, Operation::Apply, [&function, x], circuit)?)
                }
                _ => return None,
            };
            values.push(value);
        }
        let (relation, [left, right]) =
            (comparison.relation, comparison.sides.map(|side| &values[plan.place(side, 0)]));
        let holds = match (left, right) {
            (Datum::Number(left), Datum::Number(right)) => {
                circuit.compare(left, right, |circuit, left, right| match relation {
                    Relation::Equal => circuit.equal(left, right),
                    Relation::Unequal => !circuit.equal(left, right),
                    Relation::Less | Relation::AtMost => circuit.below(left, right, relation == Relation::Less),
                    Relation::Greater | Relation::AtLeast => circuit.below(right, left, relation == Relation::Greater),
                })
            }
            (Datum::Name(left), Datum::Name(right)) => {
                // `!=` is the negation of `=`, so that it means the same of registers that hold no value yet.
                let holds = relation != Relation::Unequal;
                let pairs = left.iter().flat_map(|one| right.iter().map(move |other| (one, other)));
                let fitting = pairs.filter(|(one, other)| relation.accepts(one.1.cmp(&other.1)) == holds);
                let ways: Vec<Lit> = fitting.map(|(one, other)| circuit.and([one.0, other.0])).collect();
                circuit.or(ways) ^ !holds
            }
            _ => circuit.constant(false),
        };
        let has_steps = self.has_run(Tense::Past, plan.extent[0].abs_diff(plan.extent[1]), circuit)?;
        Some(circuit.or([!has_steps, holds]))
    }

    /// Its value so many steps ago.
    fn variable(&self, variable: VariableId, steps: u64) -> Option<Datum> {
        let (name, values) = (self.formula.atoms.len() + variable.0, self.formula.data.variable(variable).names());
        if values.is_empty() {
            return Some(Datum::Number(self.register((name, 0), steps)?.cases().clone()));
        }
        let case =
            |(index, value): (usize, &Arc<str>)| Some((self.register((name, index), steps)?.bit(), value.clone()));
        values.iter().enumerate().map(case).collect::<Option<_>>().map(Datum::Name)
    }

    /// In a game there is no result if it is not linear.
    fn operate(&self, term: TermId, op: Operation, [left, right]: [&Cases; 2], circuit: &mut Circuit) -> Option<Cases> {
        if left.len() * right.len() > 16 * MOST_CASES {
            return None;
        }
        let cases = circuit.combine(left, right, |circuit, left, right| {
            let constant = |sum: &Sum| sum.terms.is_empty().then(|| sum.constant.clone());
            let quotient = || {
                constant(right)
                    .filter(|divisor| !divisor.is_zero())
                    .map(|divisor| left.times(&(Rational::ONE / divisor)))
            };
            let is_linear = match op {
                Operation::Multiply => left.terms.is_empty() || right.terms.is_empty(),
                Operation::Divide => right.terms.is_empty(),
                _ => op != Operation::Apply,
            };
            if !is_linear && !self.claim.is_about_a_game() {
                return Some(circuit.nonlinear(term, op, left, right));
            }
            let sum = match op {
                Operation::Add => left.clone().minus(&right.times(&Rational::NEG_ONE)),
                Operation::Subtract => left.clone().minus(right),
                Operation::Multiply => {
                    constant(left).map(|factor| right.times(&factor)).or_else(|| Some(left.times(&constant(right)?)))?
                }
                Operation::Divide => quotient()?,
                Operation::Div => circuit.floor(&quotient()?),
                Operation::Min | Operation::Max => {
                    let takes_left = circuit.below(left, right, false) ^ (op == Operation::Max);
                    return Some(vec![(takes_left, left.clone()), (!takes_left, right.clone())]);
                }
                Operation::Apply => return None,
            };
            Some(circuit.only(sum))
        })?;
        (cases.len() <= MOST_CASES).then_some(cases)
    }
}
