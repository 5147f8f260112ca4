//! Values of an enumeration that can be entered and never left, though a requirement offers a way out.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::cautions::{Caution, CautionKind};
use super::inquiry::{QUANTA_PER_QUESTION, Scenarios};
use crate::analysis::oracle::Reply;
use crate::check::ask;
use crate::formula::{Binary, Formula, Node, NodeId, Relation, Tense, Term, Unary, VariableId};
use crate::trace::evaluate;

/// That a variable has a value or lacks it, and whether that is before, at or after the step at which the rule applies.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Mention {
    variable: VariableId,
    value: Arc<str>,
    is_equal: bool,
    time: i8,
}

fn mentions(formula: &Formula, requirement: NodeId) -> BTreeSet<Mention> {
    let (mut found, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![(requirement, true, 0i8)]);
    while let Some(visit @ (id, is_plain, time)) = pending.pop() {
        let node = formula.node(id);
        let time = match node.tense() {
            _ if !seen.insert(visit) => continue,
            _ if matches!(node, Node::Unary(Unary::Always, _)) && time == 0 => 0,
            Some(Tense::Future) => 1.min(time + 1),
            Some(Tense::Past) => (-1).max(time - 1),
            None => time,
        };
        match node {
            Node::Unary(Unary::Not, operand) => pending.push((operand, !is_plain, time)),
            // `x = v U …` speaks of the value now, and of what ends it later.
            Node::Binary(op, left, right) | Node::BoundedBinary(op, _, left, right)
                if op.tense() == Some(Tense::Future) && op != Binary::Release =>
            {
                pending.extend([(left, is_plain, visit.2), (right, is_plain, time)])
            }
            Node::Comparison(id) => {
                let comparison = formula.data.comparison(id);
                for [one, other] in [comparison.sides, [comparison.sides[1], comparison.sides[0]]] {
                    if let (&Term::Variable(variable), Term::Name(value)) =
                        (formula.data.unshifted(one), formula.data.term(other))
                    {
                        let shift = formula.data.plan(comparison).extent.iter().sum::<i64>().signum() as i8;
                        let is_equal = is_plain == (comparison.relation == Relation::Equal);
                        found.insert(Mention { variable, value: value.clone(), is_equal, time: time + shift });
                    }
                }
            }
            _ => pending.extend(node.operands().map(|operand| (operand, is_plain, time))),
        }
    }
    found
}

impl Scenarios<'_> {
    pub fn find_traps(&mut self) {
        // A requirement offers a way out if it speaks of a value, and of another or of its end at a later step.
        let mut offers: Vec<(VariableId, Arc<str>, Vec<usize>)> = Vec::new();
        for (index, stated) in self.spec.stated.iter().enumerate().filter(|_| !self.spec.formula.data.is_empty()) {
            let all = mentions(&self.spec.formula, stated.node);
            let leaves = |held: &Mention, later: &Mention| {
                later.variable == held.variable
                    && later.time > held.time
                    && later.is_equal != (later.value == held.value)
            };
            for held in all.iter().filter(|held| held.is_equal && all.iter().any(|later| leaves(held, later))) {
                match offers.iter_mut().find(|(variable, value, _)| (variable, value) == (&held.variable, &held.value))
                {
                    Some((.., by)) => by.extend((by.last() != Some(&index)).then_some(index)),
                    None => offers.push((held.variable, held.value.clone(), vec![index])),
                }
            }
        }
        let questions = |(variable, value, _): &(VariableId, Arc<str>, _)| {
            let has = self.formula.has_value(*variable, value);
            let lacks = self.formula.not(has);
            let steps = [has, self.formula.unary(Unary::Next, lacks)];
            let left = self.formula.conjunction(steps);
            [left, has].map(|node| self.formula.unary(Unary::Eventually, node))
        };
        let questions: Vec<[NodeId; 2]> = offers.iter().map(questions).collect();
        for ((variable, value, mut by), [is_left, is_entered]) in offers.into_iter().zip(questions) {
            let is_seen = |this: &Self, node| {
                this.models
                    .iter()
                    .any(|model| evaluate(&this.formula, &[node], &model.runs, this.budget).is_ok_and(|holds| holds[0]))
            };
            if is_seen(self, is_left) {
                continue;
            }
            self.with_oracle("trap", &[is_left], |this, oracle, index| {
                let core = match oracle.ask(&this.items(index), QUANTA_PER_QUESTION)? {
                    Reply::Model(runs) => {
                        this.remember(runs);
                        return Ok(());
                    }
                    Reply::Core(core) => core,
                };
                let can = |roots: [NodeId; 2]| {
                    ask(
                        &this.formula,
                        &[roots[0], roots[1], this.spec.assumptions],
                        QUANTA_PER_QUESTION,
                        this.options,
                        this.budget,
                    )
                };
                by.retain(|&index| !matches!(can([this.spec.stated[index].node, is_left]), Ok(None)));
                if !by.is_empty() && (is_seen(this, is_entered) || can([this.spec.root, is_entered])?.is_some()) {
                    let (variable, value) = (this.formula.data.variable(variable).name.clone(), value.to_string());
                    let caution = Caution::new(CautionKind::Trap, by.clone(), this.because(oracle, core));
                    this.cautions.push(Caution { variable: Some(variable), value: Some(value), ..caution });
                }
                Ok(())
            });
        }
    }
}
