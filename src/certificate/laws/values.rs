//! What the certificate's own bits and numbers come to, at the start, before the step and after it.

use std::collections::{BTreeSet, HashMap, HashSet};

use varisat::Lit;

use super::circuit::{Cases, Circuit, Sum};
use super::document::{Bound, Choice, Definition, Document, Id, Lined, Literal, Progress, Signal, Term};
use super::step::{Step, Value};
use crate::budget::Budget;
use crate::certificate::CertificateError;
use crate::specification::Name;

/// A number with more cases is refused, since their count can double with each line.
const MOST_CASES: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Moment {
    /// Before the first step, or for state that looks ahead, after the last.
    Start,
    Now,
    Next,
}

pub struct Values<'a> {
    document: &'a Document,
    budget: &'a Budget,
    known: HashMap<(Id, Moment), Value>,
    /// For each definition, whether it depends on the state alone.
    is_of_state: Vec<bool>,
}

impl<'a> Values<'a> {
    pub fn new(document: &'a Document, budget: &'a Budget) -> Self {
        let mut is_of_state: Vec<bool> = Vec::new();
        for (_, definition) in &document.definitions {
            let is_now = matches!(definition, Definition::Now(_));
            is_of_state.push(!is_now && definition.operands().iter().all(|operand| is_of_state[operand.0]));
        }
        Self { document, budget, known: HashMap::new(), is_of_state }
    }

    /// Works out the definitions that `roots` need.
    fn prepare(
        &mut self,
        roots: Vec<Id>,
        moment: Moment,
        step: &Step,
        circuit: &mut Circuit,
    ) -> Result<(), CertificateError> {
        let (mut needed, mut pending) = (BTreeSet::new(), roots);
        while let Some(id) = pending.pop() {
            if !self.known.contains_key(&(id, moment)) && needed.insert(id.0) {
                pending.extend(self.document.definitions[id.0].1.operands());
            }
        }
        for place in needed {
            self.budget.check_at(place)?;
            let (line, definition) = &self.document.definitions[place];
            let value = match definition {
                Definition::State(state) => step.value(state, moment),
                Definition::Now((name, index)) => step.signals[*name][*index].clone(),
                Definition::And(literals) => {
                    Value::Bit(circuit.and(literals.iter().map(|&literal| self.bit(literal, moment))))
                }
                Definition::Bound(bound) => Value::Bit(self.bound((*line, bound), moment, circuit)?),
                Definition::Floor(term) => {
                    let cases = self.term((*line, term), moment, circuit)?;
                    Value::Number(cases.into_iter().map(|(condition, sum)| (condition, circuit.floor(&sum))).collect())
                }
            };
            self.known.insert((Id(place), moment), value);
        }
        Ok(())
    }

    fn prepare_state(
        &mut self,
        (line, roots): Lined<Vec<Id>>,
        moment: Moment,
        step: &Step,
        circuit: &mut Circuit,
    ) -> Result<(), CertificateError> {
        if roots.iter().any(|root| !self.is_of_state[root.0]) {
            return Err(CertificateError::Invalid { line, cause: "this names what is no part of the state" });
        }
        self.prepare(roots, moment, step, circuit)
    }

    fn bit(&self, (id, holds): Literal, moment: Moment) -> Lit {
        self.known[&(id, moment)].bit() ^ !holds
    }

    fn term(
        &self,
        (line, term): Lined<&Term>,
        moment: Moment,
        circuit: &mut Circuit,
    ) -> Result<Cases, CertificateError> {
        let mut total = circuit.only(Sum::number(term.constant.clone()));
        for (factor, id) in &term.summands {
            let cases = self.known[&(*id, moment)].cases();
            if total.len() * cases.len() > MOST_CASES {
                return Err(CertificateError::Invalid { line, cause: "this number has too many cases" });
            }
            let add = |circuit: &mut Circuit, total: &Sum, summand: &Sum| {
                let mut total = total.clone();
                total.add(summand, factor);
                Some(circuit.only(total))
            };
            total = circuit.combine(&total, cases, add).expect("sums can be added");
        }
        Ok(total)
    }

    fn bound(
        &self,
        (line, bound): Lined<&Bound>,
        moment: Moment,
        circuit: &mut Circuit,
    ) -> Result<Lit, CertificateError> {
        let (excess, zero) =
            (self.term((line, &bound.excess), moment, circuit)?, circuit.only(super::circuit::count(0)));
        Ok(circuit.compare(&excess, &zero, |circuit, excess, zero| circuit.below(excess, zero, bound.is_strict)))
    }

    pub fn of_state(
        &mut self,
        (line, literal): Lined<Literal>,
        moment: Moment,
        step: &Step,
        circuit: &mut Circuit,
    ) -> Result<Lit, CertificateError> {
        self.prepare_state((line, vec![literal.0]), moment, step, circuit)?;
        Ok(self.bit(literal, moment))
    }

    /// That the goal holds now, that it holds next, and that it comes nearer by the gain.
    pub fn progress(
        &mut self,
        (line, Progress { goal, gain }): Lined<&Progress>,
        step: &Step,
        circuit: &mut Circuit,
    ) -> Result<[Lit; 3], CertificateError> {
        for moment in [Moment::Now, Moment::Next] {
            self.prepare_state((line, goal.excess.operands().collect()), moment, step, circuit)?;
        }
        let now = self.term((line, &goal.excess), Moment::Now, circuit)?;
        let next = self.term((line, &goal.excess), Moment::Next, circuit)?;
        let gains = circuit.compare(&next, &now, |circuit, next, now| {
            circuit.below(next, &now.clone().minus(&Sum::number(gain.clone())), false)
        });
        Ok([self.bound((line, goal), Moment::Now, circuit)?, self.bound((line, goal), Moment::Next, circuit)?, gains])
    }

    /// That each signal has the value which its move gives it, and the names that have a move.
    ///
    /// A move may read the state, the names that are seen, and what the moves before it set. So they can always be made.
    pub fn moves(
        &mut self,
        moves: &[Lined<(Signal, Choice)>],
        is_seen: impl Fn(Name) -> bool,
        is_own: impl Fn(Name) -> bool,
        step: &Step,
        circuit: &mut Circuit,
    ) -> Result<(Lit, BTreeSet<Name>), CertificateError> {
        let (mut set, mut readable, mut are_made) = (HashSet::new(), HashSet::new(), Vec::new());
        for &(line, (signal @ (name, index), ref choice)) in moves {
            let invalid = |cause| Err(CertificateError::Invalid { line, cause });
            let roots: Vec<Id> = match choice {
                Choice::Bit(literal) => vec![literal.0],
                Choice::Number(cases) => {
                    cases.iter().flat_map(|(literal, term)| term.operands().chain([literal.0])).collect()
                }
            };
            let mut pending = roots.clone();
            while let Some(id) = pending.pop() {
                match &self.document.definitions[id.0].1 {
                    _ if !readable.insert(id) => {}
                    Definition::Now(read) if !is_seen(read.0) && !set.contains(read) => {
                        return invalid("this move reads what is not yet set");
                    }
                    definition => pending.extend(definition.operands()),
                }
            }
            if !is_own(name) || !set.insert(signal) {
                return invalid("this name is not the player's to set, or is set twice");
            }
            self.prepare(roots, Moment::Now, step, circuit)?;
            let own = &step.signals[name][index];
            let cases = match choice {
                Choice::Bit(literal) => {
                    are_made.push(circuit.iff(own.bit(), self.bit(*literal, Moment::Now)));
                    continue;
                }
                Choice::Number(cases) => cases,
            };
            let mut is_left = circuit.constant(true);
            for (place, (condition, term)) in cases.iter().enumerate() {
                let value = self.term((line, term), Moment::Now, circuit)?;
                if circuit.is_whole(&own.cases()[0].1) && !value.iter().all(|(_, sum)| circuit.is_whole(sum)) {
                    return invalid("this can give an integer a fraction");
                }
                let holds =
                    if place + 1 == cases.len() { circuit.constant(true) } else { self.bit(*condition, Moment::Now) };
                let is_equal = circuit.compare(own.cases(), &value, Circuit::equal);
                are_made.push(circuit.or([!is_left, !holds, is_equal]));
                is_left = circuit.and([is_left, !holds]);
            }
        }
        Ok((circuit.and(are_made), set.into_iter().map(|(name, _)| name).collect()))
    }
}
