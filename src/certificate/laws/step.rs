//! One step of the input: its names, the state that the certificate declares, and the truth of what that settles.

use std::collections::HashMap;
use std::sync::Arc;

use varisat::Lit;

use super::circuit::{Cases, Circuit, Sum, count, plus_one};
use super::document::{Document, State};
use super::values::Moment;
use crate::budget::Budget;
use crate::certificate::CertificateError;
use crate::certificate::game::demands::{Demands, Verdicts};
use crate::formula::{
    Binary, Bounds, ComparisonId, Formula, Node, NodeId, Operation, Rational, Relation, Signed, Sort, Term, Unary,
    VariableId,
};
use crate::specification::Contract;

/// What `elapsed` is where its goal has not held.
const NEVER: u64 = 1_000_000_000_001;

/// A term with more cases is not followed.
const MOST_CASES: usize = 4096;

#[derive(Clone)]
pub enum Value {
    Bit(Lit),
    Number(Cases),
}

impl Value {
    pub fn bit(&self) -> Lit {
        if let Value::Bit(bit) = self { *bit } else { unreachable!("the reader has seen that it is a bit") }
    }

    pub fn cases(&self) -> &Cases {
        if let Value::Number(cases) = self { cases } else { unreachable!("the reader has seen that it is a number") }
    }
}

#[derive(Clone)]
enum Datum {
    Number(Cases),
    Name(Vec<(Lit, Arc<str>)>),
}

pub struct Step<'a> {
    pub contract: &'a Contract,
    pub formula: Formula,
    /// For each name its value, or for an enumeration a bit for each.
    pub signals: Vec<Vec<Value>>,
    /// For each name, that it has a value of its type.
    pub domains: Vec<Lit>,
    /// By the moment. The state is free now, and the laws give it at the other two.
    states: HashMap<(State, Moment), Value>,
    /// Of each formula that the declared state settles.
    truths: HashMap<NodeId, Lit>,
}

impl<'a> Step<'a> {
    /// The step, and what it does to each conjunct.
    pub fn new(
        contract: &'a Contract,
        document: &Document,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<(Self, Vec<Verdicts>), CertificateError> {
        let (signals, domains, states, truths) = Default::default();
        let mut step = Self { contract, formula: contract.formula.clone(), signals, domains, states, truths };
        step.add_signals(circuit);
        let mut roots: Vec<NodeId> = contract.conjuncts.iter().map(|conjunct| conjunct.node).collect();
        for (_, state) in document.states().chain([(0, &State::Started)]) {
            let now = match state {
                State::Register { signal: (name, index), .. } => match &step.signals[*name][*index] {
                    Value::Bit(_) => None,
                    Value::Number(cases) => Some(circuit.is_whole(&cases[0].1)),
                },
                State::Owed { clause, .. } if clause.members.iter().any(|(_, age)| age.is_none()) => Some(true),
                State::Steps | State::Elapsed { .. } => Some(true),
                _ => None,
            };
            let now = match now.map(|is_integer| circuit.number(is_integer)) {
                Some(number) => Value::Number(circuit.only(number)),
                None => Value::Bit(circuit.bit()),
            };
            step.states.insert((state.clone(), Moment::Now), now);
            match state {
                State::Earlier { formula, .. } => roots.push(*formula),
                State::Since { kept, goal } | State::Elapsed { kept, goal } => roots.extend([kept.0, goal.0]),
                _ => {}
            }
        }
        for (done, id) in step.formula.reachable(&roots).into_iter().enumerate() {
            budget.check_at(done)?;
            let truth = step.settle(id, circuit);
            step.truths.extend(truth.map(|truth| (id, truth)));
        }
        for (line, state) in document.states().filter(|(_, state)| !matches!(state, State::Owed { .. })) {
            let cause = "the state declared here needs other state that is not declared";
            let (start, next) = step.law(state, circuit).ok_or(CertificateError::Invalid { line, cause })?;
            step.set_law(state.clone(), start, next);
        }
        let verdicts = Demands::follow(&mut step, document, circuit, budget)?;
        Ok((step, verdicts))
    }

    fn add_signals(&mut self, circuit: &mut Circuit) {
        for _ in 0..self.formula.atoms.len() {
            self.signals.push(vec![Value::Bit(circuit.bit())]);
            self.domains.push(circuit.constant(true));
        }
        for variable in self.formula.data.variables() {
            let mut rules = Vec::new();
            match &variable.sort {
                Sort::Number { is_integer, range } => {
                    let number = circuit.number(*is_integer);
                    if let Some([least, greatest]) = range.clone().map(|range| range.map(Sum::number)) {
                        rules.extend([circuit.below(&least, &number, false), circuit.below(&number, &greatest, false)]);
                    }
                    self.signals.push(vec![Value::Number(circuit.only(number))]);
                }
                Sort::Enumeration(values) => {
                    let (bits, mut any): (Vec<Lit>, _) =
                        (values.iter().map(|_| circuit.bit()).collect(), circuit.constant(false));
                    for &bit in &bits {
                        rules.push(!circuit.and([any, bit]));
                        any = circuit.or([any, bit]);
                    }
                    rules.push(any);
                    self.signals.push(bits.into_iter().map(Value::Bit).collect());
                }
            }
            self.domains.push(circuit.and(rules));
        }
    }

    pub fn set_law(&mut self, state: State, start: Value, next: Value) {
        self.states.extend([((state.clone(), Moment::Start), start), ((state, Moment::Next), next)]);
    }

    /// Of a state that is declared.
    pub fn value(&self, state: &State, moment: Moment) -> Value {
        self.states[&(state.clone(), moment)].clone()
    }

    fn declared(&self, state: State) -> Option<&Value> {
        self.states.get(&(state, Moment::Now))
    }

    /// The state's value at the start, and after this step.
    fn law(&self, state: &State, circuit: &mut Circuit) -> Option<(Value, Value)> {
        let (own, is_off) = (self.value(state, Moment::Now), Value::Bit(circuit.constant(false)));
        let number = |sum, circuit: &Circuit| Value::Number(circuit.only(sum));
        Some(match *state {
            State::Started => (is_off, Value::Bit(circuit.constant(true))),
            State::Steps => (number(count(0), circuit), number(plus_one(&own.cases()[0].1), circuit)),
            State::Earlier { steps, formula } => {
                (is_off, Value::Bit(self.earlier((formula, true), steps - 1, circuit)?))
            }
            State::Since { kept, goal } => {
                let goes_on = circuit.and([self.truth(kept)?, own.bit()]);
                (is_off, Value::Bit(circuit.or([self.truth(goal)?, goes_on])))
            }
            State::Elapsed { kept, goal } => {
                let (kept, goal) = (self.truth(kept)?, self.truth(goal)?);
                let (goes_on, ends) = (circuit.and([!goal, kept]), circuit.and([!goal, !kept]));
                let cases = vec![(goal, count(1)), (goes_on, plus_one(&own.cases()[0].1)), (ends, count(NEVER))];
                (number(count(NEVER), circuit), Value::Number(cases))
            }
            State::Register { steps, signal } => {
                let start = if let Value::Bit(_) = own { is_off } else { number(count(0), circuit) };
                (start, self.register(signal, steps - 1)?.clone())
            }
            State::Owed { .. } => unreachable!("its law is with the demands"),
        })
    }

    pub fn truth(&self, (node, holds): Signed) -> Option<Lit> {
        Some(*self.truths.get(&node)? ^ !holds)
    }

    pub fn without_negations(&self, (mut node, mut holds): Signed) -> Signed {
        while let Node::Unary(Unary::Not, operand) = self.formula.node(node) {
            (node, holds) = (operand, !holds);
        }
        (node, holds)
    }

    /// That there was a step so many steps ago.
    pub fn has_run(&self, steps: u64, circuit: &mut Circuit) -> Option<Lit> {
        Some(match steps {
            0 => circuit.constant(true),
            1 => self.declared(State::Started)?.bit(),
            _ => circuit.below(&count(steps), &self.declared(State::Steps)?.cases()[0].1, false),
        })
    }

    /// That there was such a step, and that the formula held there.
    fn earlier(&self, signed @ (formula, holds): Signed, steps: u64, circuit: &mut Circuit) -> Option<Lit> {
        let held = match self.formula.node(formula) {
            _ if steps == 0 => return self.truth(signed),
            Node::Constant(value) if value == holds => return self.has_run(steps, circuit),
            Node::Constant(_) => return Some(circuit.constant(false)),
            _ => self.declared(State::Earlier { steps, formula })?.bit(),
        };
        if holds { Some(held) } else { self.has_run(steps, circuit).map(|has_run| circuit.and([has_run, !held])) }
    }

    fn register(&self, signal @ (name, index): (usize, usize), steps: u64) -> Option<&Value> {
        if steps == 0 { Some(&self.signals[name][index]) } else { self.declared(State::Register { steps, signal }) }
    }

    fn settle(&mut self, id: NodeId, circuit: &mut Circuit) -> Option<Lit> {
        let node = self.formula.node(id);
        let operands: Vec<Lit> = node.operands().map(|operand| self.truth((operand, true))).collect::<Option<_>>()?;
        Some(match (node, &operands[..]) {
            (Node::Constant(value), _) => circuit.constant(value),
            (Node::Atom(atom), _) => self.signals[atom.index()][0].bit(),
            (Node::Comparison(id), _) => {
                let plan = self.formula.data.plan(self.formula.data.comparison(id));
                if plan.extent[1] > 0 {
                    return None;
                }
                let has_past = self.has_run(plan.strong_extent[0].unsigned_abs(), circuit)?;
                let holds = self.comparison(id, circuit)?;
                circuit.and([has_past, holds])
            }
            (Node::Unary(Unary::Not, _), &[f]) => !f,
            (Node::Binary(Binary::And, ..), &[f, g]) => circuit.and([f, g]),
            (Node::Binary(Binary::Or, ..), &[f, g]) => circuit.or([f, g]),
            (Node::Binary(Binary::Implies, ..), &[f, g]) => circuit.or([!f, g]),
            (Node::Binary(Binary::Iff, ..), &[f, g]) => circuit.iff(f, g),
            (Node::Binary(Binary::Xor, ..), &[f, g]) => !circuit.iff(f, g),
            _ => self.past(id, circuit)?,
        })
    }

    /// Each past operator is `kept S[first..last] goal`, or the negation of that over negated operands.
    fn past(&mut self, id: NodeId, circuit: &mut Circuit) -> Option<Lit> {
        let node = self.formula.node(id);
        let (holds, kept, goal) = match node {
            Node::Unary(op, goal) | Node::BoundedUnary(op, _, goal) => match op {
                Unary::Previous | Unary::Once => (true, None, goal),
                Unary::WeakPrevious | Unary::Historically => (false, None, goal),
                _ => return None,
            },
            Node::Binary(op @ (Binary::Since | Binary::Trigger), kept, goal)
            | Node::BoundedBinary(op @ (Binary::Since | Binary::Trigger), _, kept, goal) => {
                (op == Binary::Since, Some(kept), goal)
            }
            _ => return None,
        };
        let Bounds { first, last } = match (node, node.bounds()) {
            (_, Some(bounds)) => self.formula.bounds(bounds),
            (Node::Unary(Unary::Previous | Unary::WeakPrevious, _), _) => Bounds::exactly(1),
            _ => Bounds { first: 0, last: None },
        };
        let always = (self.formula.constant(true), true);
        let (kept, goal) =
            (kept.map(|kept| self.without_negations((kept, holds))), self.without_negations((goal, holds)));
        let is_constant = matches!(self.formula.node(goal.0), Node::Constant(_));
        let truth = if kept.is_none() && (is_constant || last == Some(first)) {
            self.earlier(goal, first, circuit)?
        } else if first > 1 {
            let rebased = self.formula.rebased(id);
            let mut parts = vec![self.earlier((rebased, holds), first, circuit)?];
            for (kept, steps) in kept.into_iter().flat_map(|kept| (0..first).map(move |steps| (kept, steps))) {
                parts.push(self.earlier(kept, steps, circuit)?);
            }
            circuit.and(parts)
        } else {
            let (is_kept, kept) =
                (kept.map_or(Some(circuit.constant(true)), |kept| self.truth(kept))?, kept.unwrap_or(always));
            let was_reached = match last {
                None => self.declared(State::Since { kept, goal })?.bit(),
                Some(last) if last < NEVER => {
                    circuit.below(&self.declared(State::Elapsed { kept, goal })?.cases()[0].1, &count(last), false)
                }
                Some(_) => return None,
            };
            let (is_reached, goes_on) =
                (circuit.and([circuit.constant(first == 0), self.truth(goal)?]), circuit.and([is_kept, was_reached]));
            circuit.or([is_reached, goes_on])
        };
        Some(truth ^ !holds)
    }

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
                    Datum::Number(operate(Operation::Subtract, &zero, x, circuit)?)
                }
                (Term::Abs(_), [Datum::Number(x)]) => {
                    Datum::Number(circuit.combine(&zero, x, |circuit, zero, x| {
                        let is_negative = circuit.below(x, zero, true);
                        Some(vec![(!is_negative, x.clone()), (is_negative, zero.clone().minus(x))])
                    })?)
                }
                (Term::Binary(op, ..), [Datum::Number(x), Datum::Number(y)]) => {
                    Datum::Number(operate(*op, x, y, circuit)?)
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
        let has_steps = self.has_run(plan.extent[0].abs_diff(plan.extent[1]), circuit)?;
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
}

/// There is no result if it is not linear.
fn operate(op: Operation, left: &Cases, right: &Cases, circuit: &mut Circuit) -> Option<Cases> {
    if left.len() * right.len() > 16 * MOST_CASES {
        return None;
    }
    let cases = circuit.combine(left, right, |circuit, left, right| {
        let constant = |sum: &Sum| sum.terms.is_empty().then(|| sum.constant.clone());
        let quotient = || {
            constant(right).filter(|divisor| !divisor.is_zero()).map(|divisor| left.times(&(Rational::ONE / divisor)))
        };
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
