//! The cone of influence: leaves out the rules that only define names which no other rule reads.
//!
//! What refutes the rest refutes the whole. A trace of the rest gets those names step by step, so they need not follow a ramp or
//! a cycle. The digits of a display that counts down do neither. A rule is taken for a definition by its form alone, so a
//! trace may turn out to have no completion.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Question;
use crate::arithmetic::Number;
use crate::formula::{AtomId, Binary, Formula, Node, NodeId, Reach, Relation, Sort, Term, TermId, Unary, VariableId};
use crate::lower::Lowered;
use crate::sat::Smt;
use crate::specification::{Name, names};
use crate::system::{Condition, Encoding, Instance, Side, Stride, System};
use crate::trace::{Datum, Runs};

/// Finding the names of each rule takes time in proportion to the whole formula.
const MOST_RULES: usize = 2000;

/// Each step takes a solver call.
const LONGEST_COMPLETION: u64 = 20_000;

/// Each value that was ever assumed slows the solver, so it is built anew after this many steps.
const STEPS_PER_SOLVER: u64 = 64;

pub struct Cone {
    pub rules: Vec<NodeId>,
    definitions: Vec<NodeId>,
    /// For each name, whether the rules speak of it.
    is_within: Vec<bool>,
}

impl Cone {
    /// There is none if it would leave out less than a quarter of the formula, or if long bounds make long traces likely.
    pub fn of(formula: &Formula, roots: &[NodeId]) -> Option<Self> {
        let conjuncts = conjuncts(formula, roots);
        if conjuncts.len() > MOST_RULES || !Reach::of(formula, roots).is_small() {
            return None;
        }
        let mut definitions = definitions(formula, &conjuncts);
        let (size, mut rules) = (formula.reachable(&conjuncts).len(), conjuncts);
        let defining: FxHashSet<NodeId> = definitions.values().copied().collect();
        rules.retain(|rule| !defining.contains(rule));
        let (mut is_within, mut done) = (vec![false; formula.atoms.len() + formula.data.variables().len()], 0);
        while done < rules.len() {
            let new = names(formula, &rules[done..]);
            done = rules.len();
            for name in new {
                is_within[name] = true;
                rules.extend(definitions.remove(&name));
            }
        }
        rules.sort_unstable();
        let is_worth_it = 4 * formula.reachable(&rules).len() <= 3 * size;
        is_worth_it.then(|| Self { rules, definitions: definitions.into_values().collect(), is_within })
    }

    /// A trace of the whole question that agrees with one of the cone.
    pub async fn complete(&self, inner: &Runs, question: Question<'_>) -> Option<Runs> {
        let Question { formula, budget, .. } = question;
        (inner.length() <= LONGEST_COMPLETION).then_some(())?;
        let lowered = Lowered::with_whole_bounds(formula, &self.definitions, budget).ok()?;
        let system = System::new(&lowered, None, Encoding::plain(Stride::Steps, Side::Stronger), budget).ok()?;
        let (mut whole, mut state) = (Runs::default(), vec![Condition::Bit(!system.started)]);
        for first in (0..inner.length()).step_by(STEPS_PER_SOLVER as usize) {
            let mut smt = Smt::new(budget);
            let transition = Instance::new(&system, &mut smt);
            smt.sat.prefer(transition.credits());
            for step in first..inner.length().min(first + STEPS_PER_SOLVER) {
                let (atoms, values) = (inner.atoms(inner.at(step)), inner.values(inner.at(step)));
                let holds = |atom: AtomId| self.has_atom(formula, atom).then(|| atoms.contains(&atom));
                let value = |variable: VariableId| match &*values[variable.0].at(step) {
                    Datum::Number(number) if self.has_variable(formula, variable) => Some(Number::from(number)),
                    _ => None,
                };
                let mut given = transition.has_step(&mut smt, holds, value);
                given.extend(state.iter().map(|condition| transition.before(&mut smt, condition)));
                smt.solve(&given, u64::MAX).await?.then_some(())?;
                state = transition.state_after(&smt);
                let mut outer = Runs::default();
                transition.push_steps(&smt, |_| Number::ZERO, &lowered, &mut outer)?;
                self.push_merged(formula, inner, step, &outer, &mut whole);
            }
        }
        question.confirm(&whole).is_ok().then_some(whole)
    }

    fn has_atom(&self, formula: &Formula, atom: AtomId) -> bool {
        atom.index() < formula.atoms.len() && self.is_within[atom.index()]
    }

    fn has_variable(&self, formula: &Formula, variable: VariableId) -> bool {
        self.is_within[formula.atoms.len() + variable.0]
    }

    /// Appends this step of `inner`, with the other names from `outer`, which has one step.
    fn push_merged(&self, formula: &Formula, inner: &Runs, step: u64, outer: &Runs, whole: &mut Runs) {
        let run = inner.at(step);
        let mut atoms: Vec<AtomId> =
            outer.atoms(0).iter().copied().filter(|&atom| !self.has_atom(formula, atom)).collect();
        atoms.extend(inner.atoms(run));
        atoms.sort_unstable();
        // A ramp of the cone stays a line, so that its steps can join into one run.
        let value = |index| match self.has_variable(formula, VariableId(index)) {
            true => inner.values(run)[index].clone(),
            false => outer.values(0)[index].at(0).into_owned(),
        };
        whole.push_valued(1, &atoms, &(0..formula.data.variables().len()).map(value).collect::<Vec<_>>());
    }
}

fn conjuncts(formula: &Formula, roots: &[NodeId]) -> Vec<NodeId> {
    let mut is_conjunct = vec![false; formula.len()];
    roots.iter().for_each(|root| is_conjunct[root.index()] = true);
    let mut conjuncts = Vec::new();
    for (id, node) in formula.iter().rev() {
        match node {
            _ if !is_conjunct[id.index()] => {}
            Node::Binary(Binary::And, ..) => node.operands().for_each(|operand| is_conjunct[operand.index()] = true),
            _ => conjuncts.push(id),
        }
    }
    conjuncts
}

/// For each name that some conjunct defines, that conjunct. One that could define several names takes a name that is left.
fn definitions(formula: &Formula, conjuncts: &[NodeId]) -> FxHashMap<Name, NodeId> {
    let mut defined: Vec<Option<Vec<Name>>> = Vec::new();
    for (_, node) in formula.iter() {
        let operands: Option<Vec<&Vec<Name>>> = node.operands().map(|id| defined[id.index()].as_ref()).collect();
        defined.push(operands.and_then(|operands| could_define(formula, node, &operands)));
    }
    let body = |&conjunct: &NodeId| match formula.node(conjunct) {
        Node::Unary(Unary::Always, body) => Some((defined[body.index()].as_ref()?, conjunct)),
        _ => None,
    };
    let mut candidates: Vec<(&Vec<Name>, NodeId)> = conjuncts.iter().filter_map(body).collect();
    candidates.sort_by_key(|&(names, conjunct)| (names.len(), conjunct));
    let mut definitions = FxHashMap::default();
    for (names, conjunct) in candidates {
        let left = names.iter().rev().find(|&name| !definitions.contains_key(name));
        definitions.extend(left.map(|&name| (name, conjunct)));
    }
    definitions
}

/// The names that the formula may be solved for, the likeliest last. It is `None` if it cannot be part of a definition.
fn could_define(formula: &Formula, node: Node, operands: &[&Vec<Name>]) -> Option<Vec<Name>> {
    const MOST_NAMES: usize = 8;
    let atom = |id: NodeId| if let Node::Atom(atom) = formula.node(id) { Some(atom.index()) } else { None };
    let mut names: Vec<Name> = match node {
        Node::Comparison(id) => {
            let comparison = formula.data.comparison(id);
            let is_name = |&(term, _): &(TermId, i64)| match formula.data.term(term) {
                Term::Variable(variable) => !formula.data.variable(*variable).names().is_empty(),
                term => matches!(term, Term::Name(_)),
            };
            (!formula.data.plan(comparison).terms.iter().any(is_name)).then_some(())?;
            let is_equation = comparison.relation == Relation::Equal;
            Vec::from_iter(unbounded_variable(formula, comparison.sides[0]).filter(|_| is_equation))
        }
        Node::Binary(Binary::Iff, left, _) => Vec::from_iter(atom(left)),
        Node::Unary(Unary::WeakNext, literal) => match formula.node(literal) {
            Node::Unary(Unary::Not, operand) => vec![atom(operand)?],
            _ => vec![atom(literal)?],
        },
        Node::Binary(Binary::Implies, ..) => operands[1].clone(),
        Node::Binary(Binary::Or, ..) => operands[1].iter().copied().filter(|name| operands[0].contains(name)).collect(),
        Node::Binary(Binary::And, left, right) => match quotient(formula, [left, right]) {
            Some(quotient) => vec![quotient],
            None => operands[0].iter().filter(|name| !operands[1].contains(name)).chain(operands[1]).copied().collect(),
        },
        _ if node.tense().is_some() => return None,
        _ => Vec::new(),
    };
    Some(names.split_off(names.len().saturating_sub(MOST_NAMES)))
}

/// The variable that the term is, at any step, if it may be any number.
fn unbounded_variable(formula: &Formula, term: TermId) -> Option<Name> {
    let Term::Variable(variable) = *formula.data.unshifted(term) else { return None };
    matches!(formula.data.variable(variable).sort, Sort::Number { range: None, .. })
        .then(|| formula.atoms.len() + variable.0)
}

/// The `q` of `k * q <= x & x < …`, which is how a rounded quotient is defined.
fn quotient(formula: &Formula, halves: [NodeId; 2]) -> Option<Name> {
    let [Node::Comparison(lower), Node::Comparison(upper)] = halves.map(|half| formula.node(half)) else { return None };
    let [lower, upper] = [lower, upper].map(|id| formula.data.comparison(id));
    let Term::Binary(_, _, factor) = *formula.data.term(lower.sides[0]) else { return None };
    let encloses = lower.relation.is_order() && upper.relation.is_order() && lower.sides[1] == upper.sides[0];
    unbounded_variable(formula, factor).filter(|_| encloses)
}
