//! One step of the input: its names, the state that the certificate declares, and the truth of what that settles.

use std::collections::HashMap;

use varisat::Lit;

use super::circuit::{Cases, Circuit, Sum, count, plus_one};
use super::document::{Claim, Document, State};
use super::operator::Operator;
use super::values::Moment;
use crate::budget::Budget;
use crate::certificate::CertificateError;
use crate::formula::{Binary, Bounds, Formula, Node, NodeId, Signed, Sort, Tense, Unary};

/// What `elapsed` is where its goal has not held.
pub const NEVER: u64 = 1_000_000_000_001;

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

    /// Of a number that has one case, as each free one does.
    pub fn sum(&self) -> &Sum {
        &self.cases()[0].1
    }
}

pub struct Step {
    pub claim: Claim,
    pub formula: Formula,
    /// For each name its value, or for an enumeration a bit for each.
    pub signals: Vec<Vec<Value>>,
    /// For each name, that it has a value of its type.
    pub domains: Vec<Lit>,
    /// By the moment. The state is free on the side that it looks to, and the laws give it at the other two.
    states: HashMap<(State, Moment), Value>,
    /// Of each formula that the declared state settles. Outside a game, any other has a free bit.
    truths: HashMap<NodeId, Lit>,
    /// The formulas with a free bit.
    pub unsettled: Vec<NodeId>,
}

impl Moment {
    /// Where state of this tense is free, and where its law gives it.
    pub fn sides(tense: Tense) -> [Moment; 2] {
        if tense == Tense::Past { [Moment::Now, Moment::Next] } else { [Moment::Next, Moment::Now] }
    }
}

impl Step {
    /// It has the truth of the roots, and of what the state speaks of. Only the laws of `owed` are still to be set.
    pub fn new(
        claim: Claim,
        mut formula: Formula,
        roots: &[NodeId],
        document: &Document,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Self, CertificateError> {
        let (mut roots, always) = (roots.to_vec(), formula.constant(true));
        let (signals, domains, states, truths, unsettled) = Default::default();
        let mut step = Self { claim, formula, signals, domains, states, truths, unsettled };
        step.add_signals(circuit);
        step.truths.insert(always, circuit.constant(true));
        let ends = [(0, &State::Started(Tense::Past)), (0, &State::Started(Tense::Future))];
        let states: Vec<_> = document.states().chain(ends).collect();
        for &(_, state) in &states {
            step.declare(state, circuit);
            match state {
                State::Earlier { formula, .. } | State::Tally { delay: formula, .. } => roots.push(*formula),
                State::Since { kept, goal, .. } | State::Elapsed { kept, goal, .. } => roots.extend([kept.0, goal.0]),
                State::Edge { formula, .. } => roots.push(formula.0),
                _ => {}
            }
        }
        for (done, id) in step.formula.reachable(&roots).into_iter().enumerate() {
            budget.check_at(done)?;
            let mut truth = step.settle(id, circuit);
            if truth.is_none() && !claim.is_about_a_game() {
                step.unsettled.push(id);
                truth = Some(circuit.bit());
            }
            step.truths.extend(truth.map(|truth| (id, truth)));
        }
        for (line, state) in states.into_iter().filter(|(_, state)| !matches!(state, State::Owed { .. })) {
            let cause = "the state declared here needs other state that is not declared";
            let (start, next) = step.law(state, circuit).ok_or(CertificateError::Invalid { line, cause })?;
            step.set_law(state.clone(), start, next);
        }
        Ok(step)
    }

    fn declare(&mut self, state: &State, circuit: &mut Circuit) {
        let is_integer = match state {
            State::Register { signal: (name, index), .. } => match &self.signals[*name][*index] {
                Value::Bit(_) => None,
                Value::Number(cases) => Some(circuit.is_whole(&cases[0].1)),
            },
            State::Owed { clause, .. } if clause.members.iter().any(|(_, age)| age.is_none()) => Some(true),
            State::Steps(_) | State::Elapsed { .. } | State::Edge { .. } | State::Tally { .. } => Some(true),
            _ => None,
        };
        let free = match is_integer.map(|is_integer| circuit.number(is_integer)) {
            Some(number) => Value::Number(circuit.only(number)),
            None => Value::Bit(circuit.bit()),
        };
        self.states.insert((state.clone(), Moment::sides(state.tense())[0]), free);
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
        let [_, given] = Moment::sides(state.tense());
        self.states.extend([((state.clone(), Moment::Start), start), ((state, given), next)]);
    }

    /// Of a state that is declared.
    pub fn value(&self, state: &State, moment: Moment) -> Value {
        self.states[&(state.clone(), moment)].clone()
    }

    /// The state where it is free.
    pub fn declared(&self, state: State) -> Option<&Value> {
        let [free, _] = Moment::sides(state.tense());
        self.states.get(&(state, free))
    }

    /// How far off an end of a stretch of the formula is. The nearest end has place 0, and is its `elapsed`.
    pub fn edge(&mut self, tense: Tense, place: u64, formula: Signed) -> Option<Sum> {
        let state = match place {
            0 => State::Elapsed { tense, kept: (self.formula.constant(true), true), goal: formula },
            _ => State::Edge { tense, place, formula },
        };
        Some(self.declared(state)?.sum().clone())
    }

    /// The state's value at the start, and after this step.
    fn law(&mut self, state: &State, circuit: &mut Circuit) -> Option<(Value, Value)> {
        let (own, is_off) = (self.declared(state.clone())?.clone(), Value::Bit(circuit.constant(false)));
        let number = |sum, circuit: &Circuit| Value::Number(circuit.only(sum));
        Some(match *state {
            State::Started(_) => (is_off, Value::Bit(circuit.constant(true))),
            State::Steps(_) => (number(count(0), circuit), number(plus_one(own.sum()), circuit)),
            State::Earlier { tense, steps, formula } => {
                (is_off, Value::Bit(self.earlier(tense, (formula, true), steps - 1, circuit)?))
            }
            State::Since { kept, goal, .. } => {
                let goes_on = circuit.and([self.truth(kept)?, own.bit()]);
                (is_off, Value::Bit(circuit.or([self.truth(goal)?, goes_on])))
            }
            State::Elapsed { kept, goal, .. } => {
                let (kept, goal) = (self.truth(kept)?, self.truth(goal)?);
                let (goes_on, ends) = (circuit.and([!goal, kept]), circuit.and([!goal, !kept]));
                let cases = vec![(goal, count(1)), (goes_on, plus_one(own.sum())), (ends, count(NEVER))];
                (number(count(NEVER), circuit), Value::Number(cases))
            }
            State::Edge { tense, place, formula } => {
                let was_broken = circuit.below(&count(1), &self.edge(tense, 0, formula)?, true);
                let begins = circuit.and([self.truth(formula)?, was_broken]);
                let moved_up = if place == 1 { count(0) } else { self.edge(tense, place - 2, formula)? };
                let cases = vec![(begins, plus_one(&moved_up)), (!begins, plus_one(own.sum()))];
                (number(count(NEVER), circuit), Value::Number(cases))
            }
            State::Tally { tense, delay } => {
                let operator = Operator::of_strong_delay(&self.formula, delay).filter(|op| op.tense == tense)?;
                let (enters, leaves) = (self.truth(operator.goal)?, self.truth((delay, true))?);
                let cases = vec![
                    (circuit.and([enters, !leaves]), plus_one(own.sum())),
                    (circuit.and([!enters, leaves]), own.sum().clone().minus(&count(1))),
                    (circuit.iff(enters, leaves), own.sum().clone()),
                ];
                (number(count(0), circuit), Value::Number(cases))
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

    /// That there is a step so far away.
    pub fn has_run(&self, tense: Tense, steps: u64, circuit: &mut Circuit) -> Option<Lit> {
        Some(match steps {
            0 => circuit.constant(true),
            1 => self.declared(State::Started(tense))?.bit(),
            _ => circuit.below(&count(steps), self.declared(State::Steps(tense))?.sum(), false),
        })
    }

    /// That there is such a step, and that the formula holds there.
    pub fn earlier(
        &self,
        tense: Tense,
        signed @ (formula, holds): Signed,
        steps: u64,
        circuit: &mut Circuit,
    ) -> Option<Lit> {
        let held = match self.formula.node(formula) {
            _ if steps == 0 => return self.truth(signed),
            Node::Constant(value) if value == holds => return self.has_run(tense, steps, circuit),
            Node::Constant(_) => return Some(circuit.constant(false)),
            _ => self.declared(State::Earlier { tense, steps, formula })?.bit(),
        };
        if holds {
            Some(held)
        } else {
            self.has_run(tense, steps, circuit).map(|has_run| circuit.and([has_run, !held]))
        }
    }

    pub fn register(&self, signal @ (name, index): (usize, usize), steps: u64) -> Option<&Value> {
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
                let has_past = self.has_run(Tense::Past, plan.strong_extent[0].unsigned_abs(), circuit)?;
                let holds = self.comparison(id, circuit)?;
                circuit.and([has_past, holds])
            }
            (Node::Unary(Unary::Not, _), &[f]) => !f,
            (Node::Binary(Binary::And, ..), &[f, g]) => circuit.and([f, g]),
            (Node::Binary(Binary::Or, ..), &[f, g]) => circuit.or([f, g]),
            (Node::Binary(Binary::Implies, ..), &[f, g]) => circuit.or([!f, g]),
            (Node::Binary(Binary::Iff, ..), &[f, g]) => circuit.iff(f, g),
            (Node::Binary(Binary::Xor, ..), &[f, g]) => !circuit.iff(f, g),
            _ => self.temporal(id, circuit)?,
        })
    }

    fn temporal(&mut self, id: NodeId, circuit: &mut Circuit) -> Option<Lit> {
        let operator = Operator::of(&self.formula, self.formula.node(id))?;
        let Operator { tense, holds, kept, goal, bounds: Bounds { first, last } } = operator;
        if tense == Tense::Future && self.claim.is_about_a_game() {
            return None;
        }
        let always = (self.formula.constant(true), true);
        let truth = if operator.is_delay(&self.formula) {
            self.earlier(tense, goal, first, circuit)?
        } else if first > 1 {
            let rebased = self.formula.rebased(id);
            let mut parts = vec![self.earlier(tense, (rebased, holds), first, circuit)?];
            for (kept, steps) in kept.into_iter().flat_map(|kept| (0..first).map(move |steps| (kept, steps))) {
                parts.push(self.earlier(tense, kept, steps, circuit)?);
            }
            circuit.and(parts)
        } else {
            let kept = kept.unwrap_or(always);
            let is_kept = self.truth(kept)?;
            let was_reached = match last {
                None => self.declared(State::Since { tense, kept, goal })?.bit(),
                Some(last) if last < NEVER => {
                    circuit.below(self.declared(State::Elapsed { tense, kept, goal })?.sum(), &count(last), false)
                }
                Some(_) => return None,
            };
            let (is_reached, goes_on) =
                (circuit.and([circuit.constant(first == 0), self.truth(goal)?]), circuit.and([is_kept, was_reached]));
            circuit.or([is_reached, goes_on])
        };
        Some(truth ^ !holds)
    }
}
