//! Where a trace has to rely on a long delay.
//!
//! A delay's bit is free, so a search could set it at many steps, and push the one that counts out of the edges.
//! So the edges follow the delay only together with a trigger. Any trigger is sound, and this finds a narrow one.

use std::collections::BTreeMap;

use super::check::Rule;
use crate::certificate::laws::operator::{Operator, unsigned};
use crate::formula::{Binary, Formula, Node, NodeId, Signed, Tense, Unary};

/// A delay up to this long gets a bit for each step.
pub const LONGEST_CHAIN: u64 = 8;

#[derive(Clone, Copy)]
pub struct Need {
    /// It holds at the steps at which the formula is relied on.
    pub trigger: NodeId,
    /// Whether there is one such step at most.
    pub is_single: bool,
}

pub fn long_delay(formula: &Formula, id: NodeId) -> Option<Operator> {
    let is_constant = |operator: &Operator| matches!(formula.node(operator.goal.0), Node::Constant(_));
    Operator::of_strong_delay(formula, id).filter(|delay| delay.bounds.first > LONGEST_CHAIN && !is_constant(delay))
}

/// The operands that a signed formula relies on, with their signs.
pub fn signed_operands(formula: &Formula, (id, holds): Signed) -> Vec<Signed> {
    match formula.node(id) {
        Node::Unary(Unary::Not, f) => vec![(f, !holds)],
        Node::Binary(Binary::Implies, f, g) => vec![(f, !holds), (g, holds)],
        Node::Binary(Binary::Iff | Binary::Xor, f, g) => vec![(f, true), (f, false), (g, true), (g, false)],
        node => node.operands().map(|operand| (operand, holds)).collect(),
    }
}

/// For each long delay with each sign that the rules rely on.
pub fn needs(formula: &mut Formula, rules: &[Rule]) -> BTreeMap<Signed, Need> {
    let mut has_delay = vec![false; formula.len()];
    for (id, node) in formula.iter() {
        has_delay[id.index()] = long_delay(formula, id).is_some() || node.operands().any(|f| has_delay[f.index()]);
    }
    let (always, first) = (formula.constant(true), formula.first());
    let (mut pending, mut needs) = (BTreeMap::new(), BTreeMap::new());
    let add = |formula: &mut Formula, pending: &mut BTreeMap<Signed, Need>, signed: Signed, mut need: Need| {
        if let Some(other) = pending.get(&signed) {
            need = Need { trigger: formula.binary(Binary::Or, other.trigger, need.trigger), is_single: false };
        }
        pending.extend(has_delay[signed.0.index()].then_some((signed, need)));
    };
    for &Rule { formula: root, is_always } in rules {
        let need = Need { trigger: if is_always { always } else { first }, is_single: !is_always };
        add(formula, &mut pending, (root, true), need);
    }
    while let Some((signed, need)) = pending.pop_last() {
        needs.extend(long_delay(formula, signed.0).map(|_| (signed, need)));
        let operands = signed_operands(formula, signed);
        for (place, &operand) in operands.iter().enumerate().filter(|(_, operand)| has_delay[operand.0.index()]) {
            let need = if is_disjunction(formula, signed) && (place == 1 || !has_delay[operands[1].0.index()]) {
                let (other, holds) = operands[1 - place];
                let fails = unsigned(formula, (other, !holds));
                Need { trigger: formula.binary(Binary::And, need.trigger, fails), ..need }
            } else if let Some(operator) = Operator::of(formula, formula.node(signed.0)) {
                let is_goal = place + 1 == operands.len();
                let later = if is_goal { of_goal(formula, operator, signed.1, need.trigger) } else { None };
                later.map_or(Need { trigger: always, is_single: false }, |trigger| Need { trigger, ..need })
            } else {
                need
            };
            add(formula, &mut pending, operand, need);
        }
    }
    needs
}

fn is_disjunction(formula: &Formula, (id, holds): Signed) -> bool {
    match formula.node(id) {
        Node::Binary(Binary::Or | Binary::Implies, ..) => holds,
        Node::Binary(Binary::And, ..) => !holds,
        _ => false,
    }
}

/// The one step at which an operator relies on its goal, if it is relied on where `trigger` holds. There may be many.
fn of_goal(formula: &mut Formula, operator: Operator, holds: bool, trigger: NodeId) -> Option<NodeId> {
    let (back, since) =
        if operator.tense == Tense::Future { (Unary::Previous, Binary::Since) } else { (Unary::Next, Binary::Until) };
    let (is_delay, steps) = (operator.is_delay(formula), operator.bounds.first);
    if steps > LONGEST_CHAIN || !is_delay && operator.holds != holds {
        return None;
    }
    let begins = (0..steps).fold(trigger, |later, _| formula.unary(back, later));
    if is_delay {
        return Some(begins);
    }
    // The nearest step that has the goal.
    let (goal, lacks) = (unsigned(formula, operator.goal), unsigned(formula, (operator.goal.0, !operator.goal.1)));
    let begins_without = formula.binary(Binary::And, begins, lacks);
    let waits = formula.binary(since, lacks, begins_without);
    let waited = formula.unary(back, waits);
    let is_open = formula.binary(Binary::Or, begins, waited);
    Some(formula.binary(Binary::And, is_open, goal))
}
