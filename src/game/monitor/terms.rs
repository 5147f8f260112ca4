//! Comparisons, as conditions on this step's variables and on registers of earlier ones.

use std::sync::Arc;

use super::{Builder, Meaning, Obstacle};
use crate::arithmetic::Number;
use crate::formula::{ComparisonId, Operation, Plan, Relation, Sort, Term, VariableId};
use crate::game::logic::{Cases, Expr, Logic, Sum, Var};

/// A term with more cases is not followed.
const MOST_CASES: usize = 256;

#[derive(Clone)]
enum Value {
    Number(Cases),
    /// Each value of an enumeration, with the condition that it is the one.
    Name(Vec<(Expr, Arc<str>)>),
}

impl Builder<'_> {
    /// Whether the comparison holds, if this step is the last that it reads. It does if a step before the first is read.
    pub(super) fn compare(&mut self, id: ComparisonId, plan: &Plan) -> Result<Expr, Obstacle> {
        let mut values: Vec<Value> = Vec::new();
        for &(id, distance) in &plan.terms {
            let term = self.monitor.formula.data.term(id).clone();
            let operands: Vec<&Value> =
                term.operands().map(|(operand, shift)| &values[plan.place(operand, distance + shift)]).collect();
            let value = match (term, &operands[..]) {
                (Term::Number(number), _) => Value::Number(vec![(Expr::TRUE, Sum::number((&number).into()))]),
                (Term::Name(name), _) => Value::Name(vec![(Expr::TRUE, name)]),
                (Term::Variable(variable), _) => self.variable(variable, (plan.extent[1] - distance) as u64),
                (Term::Shift(..), &[value]) => value.clone(),
                (Term::Negation(_), [Value::Number(cases)]) => Value::Number(negated(cases)),
                (Term::Abs(_), [Value::Number(cases)]) => {
                    let either_sign = |(condition, sum): &(Expr, Sum)| {
                        let is_negative = !self.logic.at_most(&Sum::default(), sum);
                        let signs = [(!is_negative, sum.clone()), (is_negative, sum.times(&Number::MINUS_ONE))];
                        signs.map(|(sign, sum)| (self.logic.and([*condition, sign]), sum))
                    };
                    let cases = cases.iter().flat_map(either_sign).collect();
                    Value::Number(self.logic.merged(cases))
                }
                (Term::Binary(op, ..), [Value::Number(left), Value::Number(right)]) => {
                    Value::Number(operate(op, left, right, self.logic)?)
                }
                _ => return Err(Obstacle::Nonlinear),
            };
            if matches!(&value, Value::Number(cases) if cases.len() > MOST_CASES) {
                return Err(Obstacle::TooManyCases);
            }
            values.push(value);
        }
        let comparison = self.monitor.formula.data.comparison(id);
        let [left, right] = comparison.sides.map(|side| &values[plan.place(side, 0)]);
        let holds = relate(left, comparison.relation, right, self.logic);
        let has_steps = self.has_run(plan.extent[0].abs_diff(plan.extent[1]));
        Ok(self.logic.or([!has_steps, holds]))
    }

    /// With a bit for each value that a mode had, a lemma can say which it was not, and so be about several.
    pub(super) fn remember_enumerations(&mut self) {
        let atoms = self.monitor.formula.atoms.len();
        for name in atoms..self.monitor.signals.len() {
            let bits = self.monitor.signals[name].variables.clone();
            if bits.len() > 2 && self.monitor.memories.iter().any(|memory| memory.copies_one_of(&bits, self.logic)) {
                let variable = VariableId(name - atoms);
                self.variable(variable, 1);
                let place = |value| self.places[&Meaning::Register { variable, value: Some(value), steps: 1 }];
                self.monitor.signals[name].registers = (0..bits.len()).map(place).collect();
            }
        }
    }

    /// Its value so many steps ago.
    fn variable(&mut self, variable: VariableId, steps: u64) -> Value {
        let formula = &self.monitor.formula;
        let present = self.monitor.signals[formula.atoms.len() + variable.0].variables.clone();
        match formula.data.variable(variable).sort.clone() {
            Sort::Number { .. } => {
                Value::Number(vec![(Expr::TRUE, Sum::of(self.register(variable, None, present[0], steps)))])
            }
            Sort::Enumeration(names) => {
                let case = |(index, name)| {
                    let bit = self.register(variable, Some(index), present[index], steps);
                    (self.logic.bit(bit), name)
                };
                Value::Name(names.into_iter().enumerate().map(case).collect())
            }
        }
    }

    fn register(&mut self, variable: VariableId, value: Option<usize>, present: Var, steps: u64) -> Var {
        let (mut later, kind) = (present, self.logic.kind(present));
        for steps in 1..=steps {
            let (place, _) = self.memory(Meaning::Register { variable, value, steps }, kind);
            let memory = &mut self.monitor.memories[place];
            memory.next = self.logic.itself(later);
            later = memory.variable;
        }
        later
    }
}

fn negated(cases: &Cases) -> Cases {
    cases.iter().map(|(condition, sum)| (*condition, sum.times(&Number::MINUS_ONE))).collect()
}

fn operate(op: Operation, left: &Cases, right: &Cases, logic: &mut Logic) -> Result<Cases, Obstacle> {
    let mut is_linear = true;
    let cases = logic.pairwise(left, right, |logic, left, right| {
        let divisor = right.as_number().filter(|divisor| !divisor.is_zero());
        let sum = match (op, left.as_number(), right.as_number(), divisor) {
            (Operation::Add, ..) => left.plus(right),
            (Operation::Subtract, ..) => left.minus(right),
            (Operation::Multiply, Some(factor), ..) => right.times(factor),
            (Operation::Multiply, _, Some(factor), _) => left.times(factor),
            (Operation::Divide, .., Some(divisor)) => left.times(&(&Number::ONE / divisor)),
            (Operation::Div, .., Some(divisor)) => logic.floor(&left.times(&(&Number::ONE / divisor))),
            (Operation::Min | Operation::Max, ..) => {
                let takes_left = logic.at_most(left, right).signed(op == Operation::Min);
                return vec![(takes_left, left.clone()), (!takes_left, right.clone())];
            }
            _ => {
                is_linear = false;
                Sum::default()
            }
        };
        vec![(Expr::TRUE, sum)]
    });
    if is_linear { Ok(cases) } else { Err(Obstacle::Nonlinear) }
}

fn relate(left: &Value, relation: Relation, right: &Value, logic: &mut Logic) -> Expr {
    let mut ways = Vec::new();
    match (left, right) {
        (Value::Number(left), Value::Number(right)) => {
            // `abs(x) <= y` as two bounds is convex on its face, which keeps cubes whole.
            if let ([(_, x), (_, minus_x)], [(_, y)], Relation::AtMost | Relation::Less) =
                (&left[..], &right[..], relation)
                && *minus_x == x.times(&Number::MINUS_ONE)
                && left[0].0 == logic.at_most(&Sum::default(), x)
            {
                let both = [x, minus_x].map(|side| relate_sums(side, relation, y, logic));
                return logic.and(both);
            }
            for ((one, left), (other, right)) in left.iter().flat_map(|one| right.iter().map(move |other| (one, other)))
            {
                let holds = relate_sums(left, relation, right, logic);
                ways.push(logic.and([*one, *other, holds]));
            }
            logic.or(ways)
        }
        (Value::Name(left), Value::Name(right)) => {
            let holds = relation != Relation::Unequal;
            for (one, name) in left {
                let fitting = right.iter().filter(|other| relation.accepts(name.cmp(&other.1)) == holds);
                ways.extend(fitting.map(|other| logic.and([*one, other.0])));
            }
            logic.or(ways).signed(holds)
        }
        _ => Expr::FALSE,
    }
}

fn relate_sums(left: &Sum, relation: Relation, right: &Sum, logic: &mut Logic) -> Expr {
    match relation {
        Relation::Equal => logic.equal(left, right),
        Relation::Unequal => !logic.equal(left, right),
        Relation::AtMost => logic.at_most(left, right),
        Relation::Greater => !logic.at_most(left, right),
        Relation::AtLeast => logic.at_most(right, left),
        Relation::Less => !logic.at_most(right, left),
    }
}
