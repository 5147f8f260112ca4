//! A requirement whose trigger can never occur is vacuous, unless it takes part in ruling that out: then it clashes.

use std::collections::BTreeMap;

use super::cautions::{Caution, CautionKind};
use super::effort::{FOR_A_CAUTION, QUESTIONS_PER_ORACLE};
use super::inquiry::{Check, Inquiry, Side};
use crate::analysis::oracle::{ItemId, Oracle, Reply};
use crate::budget::Reason;
use crate::formula::NodeId;

/// The rules that apply at the same steps and have one trigger.
struct Unseen {
    trigger: usize,
    is_global: bool,
    requirements: Vec<usize>,
}

impl Inquiry<'_> {
    pub fn find_vacuous(&mut self) {
        self.begin_check();
        let mut unseen: BTreeMap<NodeId, Unseen> = BTreeMap::new();
        for trigger in 0..self.triggers.len() {
            for rule in self.triggers[trigger].rules.iter().filter(|rule| !rule.is_global || !self.has_seen(trigger)) {
                let new = Unseen { trigger, is_global: rule.is_global, requirements: Vec::new() };
                unseen.entry(rule.occurs).or_insert(new).requirements.push(rule.requirement);
            }
        }
        let mut found: BTreeMap<usize, Caution> = BTreeMap::new();
        for round in Vec::from_iter(unseen).chunks(QUESTIONS_PER_ORACLE / 2) {
            let question =
                |(occurs, unseen): &(NodeId, Unseen)| (Check::Vacuous.of(unseen.requirements.clone()), *occurs);
            self.with_oracle(&Vec::from_iter(round.iter().map(question)), |this, oracle, place, items| {
                let Unseen { trigger, is_global, requirements } = &round[place].1;
                if *is_global && this.has_seen(*trigger) {
                    return Ok(());
                }
                match oracle.ask(items, FOR_A_CAUTION)? {
                    Reply::Model(runs) => this.remember(runs),
                    Reply::Core(core) => {
                        let because = this.because(oracle.catalogue, core);
                        for &requirement in requirements {
                            let caution = this.vacuity(requirement, *trigger, &because, oracle, items)?;
                            found.entry(requirement).or_insert(caution);
                        }
                    }
                }
                Ok(())
            });
        }
        // Two rules with one trigger find the same clash.
        for caution in found.into_values() {
            if caution.kind == CautionKind::Vacuous || !self.report.cautions.contains(&caution) {
                self.caution(caution);
            }
        }
    }

    /// `because` rules out the trigger of the requirement, which `items` ask for.
    fn vacuity(
        &mut self,
        requirement: usize,
        trigger: usize,
        because: &[usize],
        oracle: &mut Oracle,
        items: &[ItemId],
    ) -> Result<Caution, Reason> {
        let vacuous = |because| Caution { because, ..Caution::new(CautionKind::Vacuous, vec![requirement]) };
        let others: Vec<usize> = because.iter().copied().filter(|&index| index != requirement).collect();
        if others.len() == because.len() {
            return Ok(vacuous(others));
        }
        let without_it: Vec<ItemId> = items.iter().copied().filter(|item| item.0 != requirement).collect();
        if let Reply::Core(core) = oracle.ask(&without_it, FOR_A_CAUTION)? {
            return Ok(vacuous(self.because(oracle.catalogue, core)));
        }
        let shares_trigger =
            |index: &&usize| self.triggers[trigger].rules.iter().any(|rule| rule.requirement == **index);
        // Where the inputs alone make the trigger, its clash is reported as unanswerable.
        let can_be_chosen = !self.has_inputs() || self.sides_of(self.triggers[trigger].node).contains(&Side::Output);
        let (Some(&other), true) = (others.iter().find(shares_trigger).or(others.last()), can_be_chosen) else {
            return Ok(vacuous(others));
        };
        let both = vec![requirement.min(other), requirement.max(other)];
        Ok(Caution { because: because.to_vec(), ..Caution::new(CautionKind::Clash, both) })
    }
}
