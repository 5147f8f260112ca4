//! Values of an enumeration that can be entered and never left, though a requirement offers a way out.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::cautions::{Caution, CautionKind};
use super::effort::FOR_A_CAUTION;
use super::inquiry::{Check, Inquiry, Question};
use super::report::Finding;
use crate::analysis::oracle::Reply;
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

impl Inquiry<'_> {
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
        self.begin_check();
        offers.into_iter().for_each(|(variable, value, by)| self.ask_about_leaving(variable, &value, by));
    }

    fn ask_about_leaving(&mut self, variable: VariableId, value: &str, by: Vec<usize>) {
        let has = self.formula.has_value(variable, value);
        let lacks = self.formula.not(has);
        let steps = [has, self.formula.unary(Unary::Next, lacks)];
        let [is_left, is_entered] =
            [self.formula.conjunction(steps), has].map(|node| self.formula.unary(Unary::Eventually, node));
        let variable = self.formula.data.variable(variable).name.clone();
        let if_dead = Finding::DeadValue { variable: variable.clone(), value: value.to_owned() };
        if self.report.dead_because.contains_key(&if_dead) || self.has_model_of(is_left) {
            return;
        }
        let question = Question { about: if_dead.subject(), ..Check::Trap.of(by.clone()) };
        self.with_oracle(&[(question, is_left)], |this, oracle, _, items| {
            let core = match oracle.ask(items, FOR_A_CAUTION)? {
                Reply::Model(runs) => {
                    this.remember(runs);
                    return Ok(());
                }
                Reply::Core(core) => core,
            };
            let mut by = by.clone();
            by.retain(|&index| !matches!(this.ask(&this.roots([index], is_left), FOR_A_CAUTION), Ok(None)));
            let entering = this.roots(0..this.spec.stated.len(), is_entered);
            if !by.is_empty() && (this.has_model_of(is_entered) || this.ask(&entering, FOR_A_CAUTION)?.is_some()) {
                let because = this.because(oracle.catalogue, core);
                let (variable, value) = (Some(variable.clone()), Some(value.to_owned()));
                this.caution(Caution { because, variable, value, ..Caution::new(CautionKind::Trap, by) });
            }
            Ok(())
        });
    }

    fn has_model_of(&self, node: NodeId) -> bool {
        self.models
            .iter()
            .any(|model| evaluate(&self.formula, &[node], &model.runs, self.budget).is_ok_and(|holds| holds[0]))
    }
}
