//! For a small specification: tries every beginning of the inputs, shortest first.
//!
//! After some inputs, the controller may be in any of a set of states. The inputs are unanswerable once that set is empty.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use super::Hunt;
use super::roles::Guarantee;
use crate::analysis::monitor::automaton::{Automaton, Goal, Known};
use crate::analysis::script::{Fact, Phase, Script};
use crate::budget::Reason;
use crate::formula::{AtomId, Node, NodeId, Rational, Reach, Relation, Sort, Term, VariableId};
use crate::specification::Name;
use crate::trace::{Datum, Runs, Step, evaluate};

// Beyond these, the search with held inputs takes over.
const MOST_LETTERS: usize = 1024;
const MOST_VALUES: usize = 16;
const LONGEST_BOUND: u64 = 32;
const MOST_TRANSITIONS: usize = 60_000;
const MOST_STATES: usize = 1500;
const MOST_DEAD_ENDS: usize = 30;

/// A value for each of some names, as part of a step and as facts.
#[derive(Clone, Default)]
struct Valuation {
    step: Step,
    facts: Vec<Fact>,
}

impl Hunt<'_> {
    /// It is false if the guarantees are too large for this.
    pub(super) fn try_every_beginning(&mut self, guarantees: &[Guarantee]) -> Result<bool, Reason> {
        let (nodes, assumed): (Vec<NodeId>, _) =
            (guarantees.iter().map(|each| each.node).collect(), self.roles.assumed);
        let all = [&nodes[..], &[assumed]].concat();
        let (inputs, outputs): (Vec<Name>, Vec<Name>) =
            self.roles.names(&all).into_iter().partition(|&name| self.roles.is_input[name]);
        let Some((inputs, outputs)) = self.valuations(&inputs).zip(self.valuations(&outputs)) else { return Ok(false) };
        if inputs.len() * outputs.len() > MOST_LETTERS || Reach::of(&self.roles.formula, &all).largest > LONGEST_BOUND {
            return Ok(false);
        }
        let [world, both] =
            [&[assumed][..], &all].map(|roots| Automaton::new(&self.roles.formula, roots, self.options, self.budget));
        let (world, both, budget) = (world?, both?, self.budget);
        let (mut transitions, mut met, mut dead_ends) = (0, BTreeSet::new(), 0);
        let address = |known: &Arc<Known>| Arc::as_ptr(known).addr();
        let mut follow = |automaton: &Automaton,
                          from: &[Arc<Known>],
                          input: &Valuation|
         -> Result<Option<Vec<Arc<Known>>>, Reason> {
            let mut reached = Vec::new();
            for (known, output) in from.iter().flat_map(|known| outputs.iter().map(move |output| (known, output))) {
                let Step { atoms, values, .. } = merged(&input.step, &output.step);
                let next = automaton.successor(known, &automaton.letter(&known.state, &atoms, &values)?, &values);
                met.insert(address(&next));
                if next.state.holds_if_last || automaton.can(&next, Goal::Complete, budget)? {
                    reached.push(next);
                }
            }
            transitions += from.len() * outputs.len();
            reached.sort_by_key(address);
            reached.dedup_by_key(|known| address(known));
            budget.check().map(|()| (transitions <= MOST_TRANSITIONS && met.len() <= MOST_STATES).then_some(reached))
        };
        let (mut waiting, mut seen) =
            (VecDeque::from([(Vec::new(), vec![world.start()], vec![both.start()])]), BTreeSet::new());
        while let Some((beginning, allowed, answered)) = waiting.pop_front() {
            for input in &inputs {
                let Some((allowed, answered)) = follow(&world, &allowed, input)?.zip(follow(&both, &answered, input)?)
                else {
                    return Ok(false);
                };
                let beginning: Vec<&Valuation> = [&beginning[..], &[input]].concat();
                if allowed.is_empty() {
                    continue;
                } else if !answered.is_empty() {
                    if seen.insert([&allowed, &answered].map(|states| states.iter().map(address).collect::<Vec<_>>())) {
                        waiting.push_back((beginning, allowed, answered));
                    }
                } else if dead_ends < MOST_DEAD_ENDS && !self.is_reported(&beginning)? {
                    dead_ends += 1;
                    let phases = beginning.iter().map(|input| Phase { steps: 1, facts: input.facts.clone() }).collect();
                    self.report(
                        Script { floats: false, phases }.keeping(|_, _| true),
                        super::requirements_of(guarantees),
                    )?;
                }
            }
        }
        Ok(true)
    }

    fn is_reported(&mut self, beginning: &[&Valuation]) -> Result<bool, Reason> {
        let (mut runs, formula) = (Runs::default(), &mut self.roles.formula);
        beginning.iter().for_each(|input| runs.push_valued(1, &input.step.atoms, &input.step.values));
        let scenarios: Vec<NodeId> = self.scripts.iter().map(|script| script.node(formula)).collect();
        Ok(evaluate(formula, &scenarios, &runs, self.budget)?.contains(&true))
    }

    /// Every way to give the names values, unless there are too many.
    fn valuations(&mut self, names: &[Name]) -> Option<Vec<Valuation>> {
        let formula = &mut self.roles.formula;
        let mut all = vec![Valuation {
            step: Step { values: vec![Datum::Missing; formula.data.variables().len()], ..Step::default() },
            facts: Vec::new(),
        }];
        for &name in names {
            let Some(variable) = name.checked_sub(formula.atoms.len()).map(VariableId) else {
                let node = formula.add(Node::Atom(AtomId::new(name)));
                all = product(&all, &[false, true], |one, &holds| {
                    one.step.atoms.extend(holds.then_some(AtomId::new(name)));
                    one.facts.push((node, holds));
                })?;
                continue;
            };
            let values: Vec<(Datum, Term)> = match &formula.data.variable(variable).sort {
                Sort::Enumeration(names) => {
                    names.iter().map(|name| (Datum::Name(name.clone()), Term::Name(name.clone()))).collect()
                }
                Sort::Number { is_integer: true, range: Some([least, greatest]) }
                    if greatest - least < Rational::from(MOST_VALUES) =>
                {
                    let numbers = std::iter::successors(Some(least.clone()), |number| Some(number + Rational::ONE));
                    numbers
                        .take_while(|number| number <= greatest)
                        .map(|number| (Datum::Number(number.clone()), Term::Number(number)))
                        .collect()
                }
                Sort::Number { .. } => return None,
            };
            let equation = |(datum, term)| {
                let [variable, value] = [Term::Variable(variable), term].map(|term| formula.data.add(term));
                (datum, formula.compare(variable, Relation::Equal, value))
            };
            all = product(&all, &values.into_iter().map(equation).collect::<Vec<_>>(), |one, (datum, node)| {
                one.step.values[variable.0].clone_from(datum);
                one.facts.push((*node, true));
            })?;
        }
        Some(all)
    }
}

fn product<T>(valuations: &[Valuation], choices: &[T], choose: impl Fn(&mut Valuation, &T)) -> Option<Vec<Valuation>> {
    let chosen = |(valuation, choice): (&Valuation, &T)| {
        let mut valuation = valuation.clone();
        choose(&mut valuation, choice);
        valuation
    };
    let pairs = valuations.iter().flat_map(|valuation| choices.iter().map(move |choice| (valuation, choice)));
    (valuations.len() * choices.len() <= MOST_LETTERS).then(|| pairs.map(chosen).collect())
}

fn merged(one: &Step, other: &Step) -> Step {
    let mut step = one.clone();
    step.atoms.extend(other.atoms.iter().copied());
    step.atoms.sort_unstable();
    step.values
        .iter_mut()
        .zip(&other.values)
        .filter(|(own, _)| **own == Datum::Missing)
        .for_each(|(own, theirs)| own.clone_from(theirs));
    step
}
