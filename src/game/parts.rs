//! Cuts a game into smaller ones.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::attractor::Solution;
use super::board::{Board, ConjunctId, Rule, conjuncts_of};
use super::logic::{Effort, Kind};
use super::refinement::{Own, Refined};
use crate::budget::Reason;
use crate::groups::Groups;
use crate::specification::Name;

/// A game of this many conjuncts is solved as it is, and so many are the most that are peeled off for one output.
pub const SMALL_GAME: usize = 6;

/// The work for an attempt at peeling.
const QUANTA_FOR_PEELING: u64 = 600;

impl Board<'_> {
    pub(super) fn outputs<'r>(&self, rules: impl IntoIterator<Item = &'r Rule>) -> BTreeSet<Name> {
        rules.into_iter().flat_map(|rule| &rule.names).copied().filter(|&name| self.is_output(name)).collect()
    }

    /// The outputs that a conjunct depends on.
    pub fn outputs_of(&self, conjunct: ConjunctId) -> BTreeSet<Name> {
        self.outputs(&self.rules[conjunct.0])
    }

    /// The conjuncts in groups that share no output, the smallest first. A fault lies within one, but for promises
    /// and assumptions about outputs.
    pub fn parts(&self, conjuncts: &[ConjunctId]) -> Vec<Vec<ConjunctId>> {
        let groups = Groups::sharing(conjuncts.iter().map(|&conjunct| self.outputs_of(conjunct)));
        let mut parts: Vec<Vec<ConjunctId>> =
            groups.into_iter().map(|members| members.into_iter().map(|member| conjuncts[member]).collect()).collect();
        parts.sort_by_key(Vec::len);
        parts
    }

    /// The rules in groups that share no output, the smallest first. An assumption about outputs ties all together.
    pub(super) fn components(&self, rules: Vec<Rule>) -> Vec<Vec<Rule>> {
        if self.environment.iter().any(|group| group.reads_outputs) {
            return vec![rules];
        }
        let groups = Groups::sharing(rules.iter().map(|rule| self.outputs([rule])));
        let rules_of = |members: Vec<usize>| members.into_iter().map(|member| rules[member].clone()).collect();
        let mut components: Vec<Vec<Rule>> = groups.into_iter().map(rules_of).collect();
        components.sort_by_key(Vec::len);
        components
    }

    /// Takes out each output that is not `spared` and whose rules can be kept whatever the other outputs do, and gives how.
    /// An output of a later solution is set before those of the earlier ones.
    pub(super) fn peel(
        &mut self,
        rules: &mut Vec<Rule>,
        spared: &BTreeSet<Name>,
        effort: Effort,
    ) -> Result<Vec<Rc<Solution>>, Reason> {
        let (mut peeled, mut failed) = (Vec::new(), BTreeSet::new());
        'peeling: while conjuncts_of(rules).len() > SMALL_GAME {
            for outputs in self.worth_peeling(rules).into_iter().filter(|outputs| outputs.is_disjoint(spared)) {
                effort.check()?;
                let own: Vec<Rule> = rules.iter().filter(|rule| !rule.names.is_disjoint(&outputs)).cloned().collect();
                let is_small = conjuncts_of(&own).len() <= SMALL_GAME + 2 * (outputs.len() - 1);
                if !is_small || own.len() == rules.len() || !failed.insert((outputs.clone(), own.len())) {
                    continue;
                }
                let refine = |effort| self.refine(&own, Own::Only(&outputs), effort);
                if let Some(Refined::Won(solution)) = effort.attempt(QUANTA_FOR_PEELING, refine)? {
                    peeled.push(solution);
                    rules.retain(|rule| rule.names.is_disjoint(&outputs));
                    continue 'peeling;
                }
            }
            break;
        }
        Ok(peeled)
    }

    /// Each output, and each set of numbers that rules tie together. Those with the fewest rules come first.
    fn worth_peeling(&self, rules: &[Rule]) -> Vec<BTreeSet<Name>> {
        let is_number = |name: &Name| self.logic.kind(self.monitor.signals[*name].variables[0]) != Kind::Bit;
        let numbers: Vec<BTreeSet<Name>> =
            rules.iter().map(|rule| self.outputs([rule]).into_iter().filter(is_number).collect()).collect();
        let tied = Groups::sharing(numbers.iter().map(|names| names.iter().copied())).into_iter();
        let tied = tied
            .map(|members| members.into_iter().flat_map(|member| &numbers[member]).copied().collect::<BTreeSet<_>>());
        let mut sets: Vec<BTreeSet<Name>> =
            self.outputs(rules).into_iter().map(|name| BTreeSet::from([name])).collect();
        sets.extend(tied.filter(|names| names.len() > 1));
        sets.retain(|outputs| self.environment.iter().all(|group| group.names.is_disjoint(outputs)));
        let mut uses = vec![0; self.contract.is_input.len()];
        rules.iter().flat_map(|rule| &rule.names).for_each(|&name| uses[name] += 1);
        sets.sort_by_cached_key(|outputs| outputs.iter().map(|&name| uses[name]).max());
        sets
    }

    /// For each output of a large game, the rules that speak of no other. Many faults lie within one of these.
    pub(super) fn over_one_output(&self, rules: &[Rule]) -> Vec<Vec<Rule>> {
        if conjuncts_of(rules).len() <= SMALL_GAME {
            return Vec::new();
        }
        let mut by_output: BTreeMap<Name, Vec<Rule>> = BTreeMap::new();
        for rule in rules {
            if let [output] = Vec::from_iter(self.outputs([rule]))[..] {
                by_output.entry(output).or_default().push(rule.clone());
            }
        }
        by_output.into_values().filter(|own| 1 < own.len() && own.len() < rules.len()).collect()
    }
}
