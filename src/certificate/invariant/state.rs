//! Chooses the state that a certificate declares.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::check::Rule;
use super::markers::{long_delay, needs, signed_operands};
use crate::certificate::laws::document::{Definition, Document, State};
use crate::certificate::laws::operator::{Operator, unsigned};
use crate::formula::{Binary, ComparisonId, Formula, Node, NodeId, Signed, Tense, Term};

#[derive(Default)]
pub struct Declarations {
    /// It has the state, and nothing else yet.
    pub document: Document,
    /// The formulas whose truth, with this sign, may be relied on.
    pub relied: BTreeSet<Signed>,
    /// Whether a delay can overlap itself, so that more slots would help.
    pub has_overlaps: bool,
    known: FxHashSet<State>,
}

impl Declarations {
    /// A delay that can overlap itself gets the edges of so many stretches. With none, it has only the nearest edge.
    pub fn new(formula: &mut Formula, rules: &[Rule], slots: u64) -> Self {
        let mut all = Self::default();
        for tense in [Tense::Past, Tense::Future] {
            all.add(State::Started(tense));
            all.add(State::Steps(tense));
        }
        let mut roots: Vec<Signed> = rules.iter().map(|rule| (rule.formula, true)).collect();
        let (counted, mut markers) = (beside_a_change(formula, rules), Vec::new());
        for (signed @ (id, holds), need) in needs(formula, rules) {
            let Operator { tense, goal, .. } = long_delay(formula, id).expect("only long delays have needs");
            all.has_overlaps |= !need.is_single;
            if slots == 0 && !need.is_single {
                all.add_edges(formula, tense, (goal.0, goal.1 == holds), 0);
            } else if tense == Tense::Past && !need.is_single {
                all.add_edges(formula, tense, goal, slots);
                roots.extend([goal, (goal.0, !goal.1)]);
                if counted.contains(&id) {
                    all.add(State::Tally { tense, delay: id });
                    roots.extend([(id, true), (id, false)]);
                }
            } else {
                let delay = unsigned(formula, signed);
                let marker = formula.binary(Binary::And, need.trigger, delay);
                let back = if tense == Tense::Past { Tense::Future } else { Tense::Past };
                all.add_edges(formula, back, (marker, true), if need.is_single { 1 } else { slots });
                markers.push(marker);
                roots.push((need.trigger, true));
            }
        }
        markers.extend(roots.iter().map(|root| root.0));
        for id in formula.reachable(&markers) {
            all.add_for(formula, id);
        }
        while let Some(signed) = roots.pop() {
            if all.relied.insert(signed) {
                roots.extend(signed_operands(formula, signed));
            }
        }
        all
    }

    fn add(&mut self, state: State) {
        if self.known.insert(state.clone()) {
            self.document.definitions.push((0, Definition::State(state)));
        }
    }

    fn add_edges(&mut self, formula: &mut Formula, tense: Tense, goal: Signed, slots: u64) {
        self.add(State::Elapsed { tense, kept: (formula.constant(true), true), goal });
        (1..2 * slots).for_each(|place| self.add(State::Edge { tense, place, formula: goal }));
    }

    fn add_chain(&mut self, tense: Tense, formula: NodeId, length: u64) {
        (1..=length).for_each(|steps| self.add(State::Earlier { tense, steps, formula }));
    }

    /// Adds what settles the formula, unless it is a long delay.
    fn add_for(&mut self, formula: &mut Formula, id: NodeId) {
        if let Node::Comparison(comparison) = formula.node(id) {
            return self.add_registers(formula, id, comparison);
        }
        let Some(operator @ Operator { tense, kept, goal, bounds, .. }) = Operator::of(formula, formula.node(id))
        else {
            return;
        };
        if !operator.is_delay(formula) {
            let kept = kept.unwrap_or((formula.constant(true), true));
            self.add(if bounds.last.is_some() {
                State::Elapsed { tense, kept, goal }
            } else {
                State::Since { tense, kept, goal }
            });
        } else if long_delay(formula, id).is_none() && !matches!(formula.node(goal.0), Node::Constant(_)) {
            self.add_chain(tense, goal.0, bounds.first);
        }
    }

    fn add_registers(&mut self, formula: &Formula, id: NodeId, comparison: ComparisonId) {
        let plan = formula.data.plan(formula.data.comparison(comparison));
        self.add_chain(Tense::Past, id, plan.extent[1].unsigned_abs());
        for &(term, distance) in &plan.terms {
            let Term::Variable(variable) = *formula.data.term(term) else { continue };
            for index in 0..formula.data.variable(variable).names().len().max(1) {
                let signal = (formula.atoms.len() + variable.0, index);
                (1..=plan.extent[1].abs_diff(distance)).for_each(|steps| self.add(State::Register { steps, signal }));
            }
        }
    }
}

/// The formulas in the rules that compare a number across steps. A delay among them may be part of a sliding count.
fn beside_a_change(formula: &Formula, rules: &[Rule]) -> FxHashSet<NodeId> {
    let mut has_change = vec![false; formula.len()];
    for (id, node) in formula.iter() {
        has_change[id.index()] = match node {
            Node::Comparison(comparison) => formula.data.plan(formula.data.comparison(comparison)).extent != [0, 0],
            _ => node.operands().any(|operand| has_change[operand.index()]),
        };
    }
    let changing: Vec<NodeId> = rules.iter().map(|rule| rule.formula).filter(|id| has_change[id.index()]).collect();
    formula.reachable(&changing).into_iter().collect()
}
