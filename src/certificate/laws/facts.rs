//! What holds at every step of every trace, beyond the laws: the ranges of the state, and what binds the free bits.

use varisat::Lit;

use super::circuit::{Circuit, Sum, count};
use super::document::{Document, State};
use super::operator::{Operator, without_negations};
use super::step::{NEVER, Step, Value};
use super::values::Moment;
use crate::formula::{Binary, ComparisonId, Node, NodeId, Signed, Sort, Tense};

/// What follows from a free bit.
pub struct Fact {
    /// The formula of that bit, with the value from which something follows.
    pub about: Signed,
    pub holds: Lit,
}

/// What the edges of a formula say of the step at some distance.
struct Reading {
    /// It lies in a stretch that they know.
    is_within: Lit,
    /// It lies beyond them all.
    is_beyond: Lit,
}

impl Step {
    /// That the state has its first value, if there is no step on its side.
    pub fn starts_right(&self, state: &State, circuit: &mut Circuit) -> Lit {
        let [free, _] = Moment::sides(state.tense());
        let is_first = match (self.value(state, free), self.value(state, Moment::Start)) {
            (Value::Bit(own), first) => circuit.iff(own, first.bit()),
            (own, first) => circuit.equal(own.sum(), first.sum()),
        };
        circuit.or([self.value(&State::Started(state.tense()), free).bit(), is_first])
    }

    /// That a number of the state is in its range.
    pub fn range(&mut self, state: &State, circuit: &mut Circuit) -> Option<Lit> {
        let Value::Number(cases) = self.declared(state.clone())?.clone() else { return None };
        let own = &cases[0].1;
        Some(match *state {
            State::Steps(_) => circuit.below(&count(0), own, false),
            State::Elapsed { .. } => circuit.below(&count(1), own, false),
            State::Edge { tense, place, formula } => circuit.below(&self.edge(tense, place - 1, formula)?, own, false),
            State::Tally { tense, delay } => {
                let most = circuit.only(count(Operator::of_strong_delay(&self.formula, delay)?.bounds.first));
                let (least, mut limits) = (circuit.only(count(0)), Vec::new());
                for tally in Moment::sides(tense).map(|side| self.value(state, side)) {
                    for [low, high] in [[&least, tally.cases()], [tally.cases(), &most]] {
                        limits.push(circuit.compare(low, high, |circuit, low, high| circuit.below(low, high, false)));
                    }
                }
                circuit.and(limits)
            }
            State::Register { steps: 1, signal: (name, _) } => {
                let sort = &self.formula.data.variables()[name - self.formula.atoms.len()].sort;
                let Sort::Number { range: Some(range), .. } = sort else { return None };
                let [least, greatest] = range.clone().map(Sum::number);
                let limits = [circuit.below(&least, own, false), circuit.below(own, &greatest, false)];
                let (has_started, is_within) = (self.has_run(Tense::Past, 1, circuit)?, circuit.and(limits));
                circuit.or([!has_started, is_within])
            }
            _ => return None,
        })
    }

    pub fn facts(&mut self, document: &Document, circuit: &mut Circuit) -> Vec<Fact> {
        let mut facts = Vec::new();
        for id in self.unsettled.clone() {
            let consequences = match self.formula.node(id) {
                Node::Comparison(comparison) => self.of_comparison(id, comparison, circuit),
                _ => self.of_delay(id, circuit),
            };
            facts.extend(consequences.into_iter().flatten());
        }
        for (_, state) in document.states() {
            if let State::Edge { tense, place: 1, formula: (marker, true) } = *state {
                facts.extend(self.of_marker(tense, marker, circuit));
            }
        }
        facts
    }

    /// A comparison that looks ahead is judged at the last step that it reads. Without that step, its shifts settle it.
    fn of_comparison(&self, id: NodeId, comparison: ComparisonId, circuit: &mut Circuit) -> Option<Vec<Fact>> {
        let (plan, own) = (self.formula.data.plan(self.formula.data.comparison(comparison)), self.truth((id, true))?);
        let [ahead, strong_back, strong_ahead] =
            [plan.extent[1], plan.strong_extent[0], plan.strong_extent[1]].map(i64::unsigned_abs);
        let is_met = self.comparison(comparison, circuit)?;
        let [held, failed] = [true, false].map(|holds| self.earlier(Tense::Past, (id, holds), ahead, circuit));
        let had_past = self.has_run(Tense::Past, ahead + strong_back, circuit)?;
        let strong_steps =
            [self.has_run(Tense::Past, strong_back, circuit)?, self.has_run(Tense::Future, strong_ahead, circuit)?];
        let (has_strong_steps, has_all_steps) =
            (circuit.and(strong_steps), self.has_run(Tense::Future, ahead, circuit)?);
        Some(vec![
            Fact { about: (id, true), holds: circuit.or([!held?, is_met]) },
            Fact { about: (id, true), holds: circuit.or([!own, has_strong_steps]) },
            Fact { about: (id, false), holds: circuit.or([!failed?, !had_past, !is_met]) },
            Fact { about: (id, false), holds: circuit.or([own, !has_strong_steps, has_all_steps]) },
        ])
    }

    /// A delay holds where it reaches into a known stretch of its goal, and fails where it reaches between two.
    /// Either way, the goal has had its value within that distance.
    fn of_delay(&mut self, id: NodeId, circuit: &mut Circuit) -> Option<Vec<Fact>> {
        let (Operator { tense, goal, bounds, .. }, own) =
            (Operator::of_strong_delay(&self.formula, id)?, self.truth((id, true))?);
        let has_steps = self.has_run(tense, bounds.first, circuit)?;
        let mut facts = vec![Fact { about: (id, true), holds: circuit.or([!own, has_steps]) }];
        for holds in [true, false] {
            if let Some(elapsed) = self.edge(tense, 0, (goal.0, goal.1 == holds)).filter(|_| bounds.first < NEVER) {
                let is_recent = circuit.below(&elapsed, &count(bounds.first), false);
                let lacks_steps = if holds { circuit.constant(false) } else { !has_steps };
                facts.push(Fact { about: (id, holds), holds: circuit.or([own ^ holds, lacks_steps, is_recent]) });
            }
        }
        if let Some(Reading { is_within, is_beyond }) = self.reading(tense, goal, bounds.first, circuit) {
            facts.push(Fact { about: (id, true), holds: circuit.or([!own, is_within, is_beyond]) });
            facts.push(Fact { about: (id, false), holds: circuit.or([own, !is_within]) });
        }
        Some(facts)
    }

    /// If `g & X[n] f` held n steps ago, `f` holds now. Likewise with the delay negated, or with time reversed.
    fn of_marker(&mut self, tense: Tense, marker: NodeId, circuit: &mut Circuit) -> Option<Fact> {
        let Node::Binary(Binary::And, _, delay) = self.formula.node(marker) else { return None };
        let about @ (delay, holds) = without_negations(&self.formula, (delay, true));
        let operator = Operator::of_strong_delay(&self.formula, delay).filter(|operator| operator.tense != tense)?;
        let is_due = self.reading(tense, (marker, true), operator.bounds.first, circuit)?.is_within;
        Some(Fact { about, holds: circuit.or([!is_due, self.truth(operator.goal)? ^ !holds]) })
    }

    fn reading(&mut self, tense: Tense, formula: Signed, steps: u64, circuit: &mut Circuit) -> Option<Reading> {
        let (mut ways, mut is_beyond, distance) = (Vec::new(), None, count(steps));
        for near in (0..).step_by(2) {
            let Some((near, far)) = self.edge(tense, near, formula).zip(self.edge(tense, near + 1, formula)) else {
                break;
            };
            let ends = [circuit.below(&near, &distance, false), circuit.below(&distance, &far, false)];
            ways.push(circuit.and(ends));
            is_beyond = Some(!ends[1]);
        }
        (steps < NEVER).then_some(Reading { is_within: circuit.or(ways), is_beyond: is_beyond? })
    }
}
