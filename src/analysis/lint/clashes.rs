//! Which pairs of triggers cannot occur, and whether their own two requirements are to blame.
//!
//! The pairs are many, and a search for each is slow. Random traces show most of those that can occur,
//! and an unrolling of a few steps from an arbitrary state rules out most of the rest.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::cautions::{Caution, CautionKind, ranked};
use super::effort::FOR_A_CAUTION;
use super::inquiry::{Check, Inquiry, Model, Side};
use super::random_walk::{RandomWalk, Wanted};
use super::report::Finding;
use super::rules::{Rule, Trigger};
use crate::analysis::cores::shrink;
use crate::analysis::oracle::{Catalogue, ItemId};
use crate::analysis::tidy::tidy;
use crate::budget::Reason;
use crate::budget::turns::{finish, within};
use crate::formula::{Binary, Bounds, Node, NodeId, PerStep, Tense, Unary};
use crate::search::Unroller;
use crate::trace::{Runs, Time, Trace, truth};
use crate::transition::SelectorId;

/// With more triggers, their pairs are tried only all at once.
const MOST_TRIGGERS: usize = 1000;
/// More triggers than this are first tried in groups, until so many groups have failed.
const LARGEST_UNGROUPED: usize = 16;
const MOST_FAILED_GROUPS: usize = 60;
/// Walks go on until this many in a row show nothing new.
const MOST_IDLE_WALKS: usize = 6;
/// A walk goes on for up to this many steps more than its longest offset.
const EXTRA_STEPS_OF_WALK: usize = 30;
const FEWEST_WALKED_FOR: usize = 8;
/// That unrolling looks this far past the second trigger, for offsets up to the same.
const UNROLLED_STEPS: usize = 12;

/// Two triggers by their places, the second so many steps after the first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    offset: u64,
    first: usize,
    second: usize,
}

impl Model {
    fn has(&self, Pair { offset, first, second }: Pair) -> bool {
        let later = |steps: std::ops::Range<Time>| steps.start + offset as Time..steps.end + offset as Time;
        self.triggers[first].iter().any(|steps| self.triggers[second].within(&later(steps)).next().is_some())
    }
}

impl Inquiry<'_> {
    /// Without inputs, any two triggers may meet.
    pub fn find_clashes(&mut self) {
        let live = self.live_triggers();
        if live.len() > LARGEST_UNGROUPED && self.spec.limits.per_step == PerStep::Any && self.try_groups(&live) {
            return;
        } else if live.len() > MOST_TRIGGERS {
            self.open.insert(Check::Clash.of(live.iter().flat_map(|&trigger| self.triggers[trigger].requirements())));
            return;
        }
        self.settle_pairs(self.pairs(&live));
    }

    /// With inputs, a clash counts if the controller chooses one of these triggers, and the inputs later bring the other.
    pub fn find_clashes_after(&mut self, delicate: &[usize]) {
        if delicate.is_empty() {
            return;
        }
        let live = self.live_triggers();
        let mut pairs = self.pairs(&live);
        pairs.retain(|pair| pair.offset > 0 && delicate.contains(&pair.first));
        pairs.retain(|pair| self.sides_of(self.triggers[pair.second].node).contains(&Side::Input));
        self.settle_pairs(pairs);
    }

    /// Drops the rules that can be in no clash, and gives the triggers that occur and have any left.
    fn live_triggers(&mut self) -> Vec<usize> {
        self.begin_check();
        // Dropping a requirement that the others imply allows nothing new.
        let needless = |finding: &Finding| match *finding {
            Finding::Redundant { requirement, .. } | Finding::Valid { requirement } => Some(requirement),
            _ => None,
        };
        let needless: BTreeSet<usize> = self.report.findings.iter().filter_map(needless).collect();
        for Trigger { rules, .. } in &mut self.triggers {
            rules.retain(|rule| rule.is_global && rule.is_alone && !needless.contains(&rule.requirement));
        }
        (0..self.triggers.len())
            .filter(|&trigger| !self.triggers[trigger].rules.is_empty() && self.has_seen(trigger))
            .collect()
    }

    fn settle_pairs(&mut self, mut pairs: BTreeSet<Pair>) {
        pairs.retain(|&pair| !self.has_model_with(pair));
        let (formula, found) = (self.formula.clone(), self.report.cautions.len());
        let triggers: Vec<NodeId> = self.triggers.iter().map(|trigger| trigger.node).collect();
        if !pairs.is_empty()
            && let Ok(catalogue) = self.catalogue(&formula, &triggers)
        {
            self.walk(&catalogue, &mut pairs);
            self.unroll(&catalogue, &mut pairs);
            self.walk(&catalogue, &mut pairs);
        }
        for pair in pairs {
            let is_settled = self.has_effort_left() && (self.has_model_with(pair) || self.search(pair).is_ok());
            if !is_settled {
                self.leave_open(pair);
            }
        }
        let clashes = self.report.cautions.split_off(found);
        self.report.cautions.extend(ranked(clashes));
    }

    fn has_model_with(&self, pair: Pair) -> bool {
        self.models.iter().any(|model| model.has(pair))
    }

    fn leave_open(&mut self, Pair { first, second, .. }: Pair) {
        self.open
            .insert(Check::Clash.of(self.triggers[first].requirements().chain(self.triggers[second].requirements())));
    }

    /// The offsets for which the first rule still owes something, or the second looks back.
    fn offsets<'r>(first: &'r Rule, second: &'r Rule) -> impl Iterator<Item = u64> + 'r {
        let ends = |rule: &'r Rule, wanted| {
            rule.reaches.iter().filter(move |&&(_, tense)| tense == wanted).map(|&(end, _)| end)
        };
        [0, 1].into_iter().chain(ends(first, Tense::Future)).chain(ends(second, Tense::Past))
    }

    fn pairs(&self, live: &[usize]) -> BTreeSet<Pair> {
        let is_atom = |trigger: usize| matches!(self.formula.node(self.triggers[trigger].node), Node::Atom(_));
        let mut pairs = BTreeSet::new();
        for (&first, &second) in live.iter().flat_map(|first| live.iter().map(move |second| (first, second))) {
            let (ones, others) = (&self.triggers[first].rules, &self.triggers[second].rules);
            let offsets = ones
                .iter()
                .map(|one| (one, &others[0]))
                .chain(others.iter().map(|other| (&ones[0], other)))
                .flat_map(|(one, other)| Self::offsets(one, other));
            // The rule on atoms per step keeps two activities apart, whichever requirement is dropped.
            let are_apart = self.spec.limits.per_step != PerStep::Any && is_atom(first) && is_atom(second);
            let is_worth_asking =
                |&offset: &u64| (offset > 0 || first < second && !are_apart) && (first != second || ones.len() > 1);
            pairs.extend(offsets.filter(is_worth_asking).map(|offset| Pair { offset, first, second }));
        }
        pairs
    }

    /// Whether all triggers can hold at once. If not, traces for groups of them still show most of their pairs.
    fn try_groups(&mut self, live: &[usize]) -> bool {
        let (mut pending, mut failed) = (VecDeque::from([[live, &[]]]), 0);
        // Each entry stands for the pairs across its two groups, or within the first if it is alone.
        while let Some([large, small]) = pending.pop_front()
            && failed < MOST_FAILED_GROUPS
        {
            if let Some(runs) = self.all_at_once(&[large, small].concat()) {
                self.remember(runs);
                continue;
            }
            failed += 1;
            let (one, other) = large.split_at(large.len() / 2);
            match small {
                _ if large.len() <= 2 => {}
                [] => pending.extend([[one, &[]], [other, &[]], [other, one]]),
                _ => pending.extend(
                    [one, other].map(|half| if half.len() < small.len() { [small, half] } else { [half, small] }),
                ),
            }
        }
        failed == 0
    }

    fn all_at_once(&mut self, live: &[usize]) -> Option<Runs> {
        let rules = || live.iter().flat_map(|&trigger| &self.triggers[trigger].rules);
        let longest = rules().flat_map(|rule| &rule.reaches).map(|&(end, _)| end).fold(1, u64::max);
        let all = self.formula.conjunction(live.iter().map(|&trigger| self.triggers[trigger].node));
        let throughout = [
            self.formula.bounded_unary(Unary::Always, Bounds::between(0, longest), all),
            self.formula.goes_on_for(longest),
        ];
        let throughout = self.formula.conjunction(throughout);
        let roots = [self.spec.root, self.spec.assumptions, self.formula.unary(Unary::Eventually, throughout)];
        self.ask(&roots, FOR_A_CAUTION / 16).ok()?
    }

    fn together(&mut self, Pair { offset, first, second }: Pair) -> NodeId {
        let later = self.formula.bounded_unary(Unary::Next, Bounds::exactly(offset), self.triggers[second].node);
        self.formula.binary(Binary::And, self.triggers[first].node, later)
    }

    /// Strikes off the pairs that random traces have, for as long as that pays.
    fn walk(&mut self, catalogue: &Catalogue, pairs: &mut BTreeSet<Pair>) -> Option<()> {
        let (count, budget, mut idle, mut walks) = (self.spec.stated.len(), self.budget, 0, 0);
        let step = (pairs.len() >= FEWEST_WALKED_FOR).then(|| catalogue.step_with_probes(count, false))??;
        let length = (self.options.bound() - 1).clamp(1, 1000);
        let mut walker = finish(RandomWalk::new(&step, budget), budget).ok()?;
        while idle < MOST_IDLE_WALKS && !pairs.is_empty() && self.has_effort_left() {
            let want = |pair: &Pair| Wanted { first: pair.first, second: pair.second, offset: pair.offset as usize };
            let (open, mut wanted): (_, Vec<Wanted>) = (pairs.len(), pairs.iter().map(want).collect());
            // A trace that has a wanted trigger has been through whatever it takes to get there.
            let trigger = trigger_of_walk(walks, &wanted);
            let (guide, reached) = self
                .models
                .iter()
                .rev()
                .find_map(|model| Some((model, model.triggers[trigger].last_until(Time::MAX - 1)?)))?;
            wanted.retain(|pair| pair.first == trigger || pair.second == trigger);
            let length = length.min(wanted.iter().map(|pair| pair.offset).max()? + EXTRA_STEPS_OF_WALK);
            walks += 1;
            let walk = finish(
                within(FOR_A_CAUTION, walker.walk(&guide.runs.prefix(reached as u64 + 1), length, &wanted)),
                budget,
            )
            .ok()?
            .flatten();

            let known = self.models.len();
            walk.and_then(|runs| catalogue.confirmed(runs, count)).into_iter().for_each(|runs| self.remember(runs));
            pairs.retain(|&pair| !self.models[known..].iter().any(|model| model.has(pair)));
            idle = if pairs.len() < open { 0 } else { idle + 1 };
            self.models.truncate(known + usize::from(idle == 0));
        }
        Some(())
    }

    /// Settles the pairs that a few steps from anywhere in a trace rule out.
    fn unroll(&mut self, catalogue: &Catalogue, pairs: &mut BTreeSet<Pair>) -> Option<()> {
        let (step, budget) = (catalogue.step_with_probes(self.spec.stated.len(), true)?, self.budget);
        let length =
            pairs.iter().map(|pair| pair.offset as usize).rfind(|&offset| offset <= UNROLLED_STEPS)? + UNROLLED_STEPS;
        let mut unroller = finish(Unroller::from_any_state(&step, length, budget), budget).ok()?;
        let all: Vec<usize> = (0..self.spec.stated.len()).collect();
        pairs.retain(|&pair| {
            let mut rules_out = |requirements: &[usize]| {
                let selected: Vec<SelectorId> = requirements.iter().copied().map(SelectorId).collect();
                let core =
                    finish(unroller.rules_out(&selected, [pair.first, pair.second], pair.offset as usize), budget)
                        .ok()??;
                Some(core.into_iter().map(|selector| selector.0).collect::<Vec<usize>>())
            };
            let Some(mut core) = self.has_effort_left().then(|| rules_out(&all)).flatten() else { return true };
            let mut suspects = self.suspects(pair, &core);
            suspects.retain(|both| both.iter().all(|&index| rules_out(&without(&all, index)).is_none()));
            if !suspects.is_empty() {
                for index in core.clone() {
                    if core.contains(&index)
                        && let Some(smaller) = rules_out(&without(&core, index))
                    {
                        core = smaller;
                    }
                }
            }
            if self.blame(pair, suspects, &core).is_err() {
                self.leave_open(pair);
            }
            false
        });
        Some(())
    }

    /// A trace that has the pair and satisfies all requirements but `dropped`.
    fn trace_with(&mut self, pair: Pair, dropped: Option<usize>) -> Result<(Option<Runs>, Vec<NodeId>), Reason> {
        let together = self.together(pair);
        let occurs = self.formula.unary(Unary::Eventually, together);
        let roots = self.roots((0..self.spec.stated.len()).filter(|&index| Some(index) != dropped), occurs);
        Ok((self.ask(&roots, FOR_A_CAUTION)?, roots))
    }

    fn search(&mut self, pair: Pair) -> Result<(), Reason> {
        if let (Some(runs), _) = self.trace_with(pair, None)? {
            self.remember(runs);
            return Ok(());
        }
        let all: Vec<usize> = (0..self.spec.stated.len()).collect();
        self.blame(pair, self.suspects(pair, &all), &all)
    }

    /// The pairs of requirements in the core that have these triggers, and are not yet known to clash.
    fn suspects(&self, pair: Pair, core: &[usize]) -> Vec<[usize; 2]> {
        let in_core = |trigger: usize| {
            self.triggers[trigger].rules.iter().filter(|rule| core.binary_search(&rule.requirement).is_ok())
        };
        let rules = in_core(pair.first).flat_map(|one| in_core(pair.second).map(move |other| (one, other)));
        let rules = rules.filter(|(one, other)| {
            one.requirement != other.requirement && Self::offsets(one, other).any(|offset| offset == pair.offset)
        });
        rules
            .map(|(one, other)| [one.requirement, other.requirement])
            .filter(|&both| !self.are_known_to_clash(both))
            .collect()
    }

    fn are_known_to_clash(&self, both: [usize; 2]) -> bool {
        self.report.cautions.iter().any(|known| {
            known.kind == CautionKind::Clash && both.iter().all(|index| known.requirements.contains(index))
        })
    }

    /// The core rules the pair out. Two suspects clash if it can occur without either.
    fn blame(&mut self, pair: Pair, suspects: Vec<[usize; 2]>, core: &[usize]) -> Result<(), Reason> {
        let mut traces = BTreeMap::new();
        'suspects: for mut both in suspects {
            for index in both {
                if self.are_known_to_clash(both) {
                    continue 'suspects;
                } else if let std::collections::btree_map::Entry::Vacant(unasked) = traces.entry(index) {
                    self.has_effort_left().then_some(()).ok_or(Reason::Incomplete)?;
                    unasked.insert(self.trace_with(pair, Some(index))?);
                }
                if traces[&index].0.is_none() {
                    continue 'suspects;
                }
            }
            let shorter = both
                .iter()
                .filter_map(|index| Some((traces[index].0.as_ref()?, &traces[index].1)))
                .min_by_key(|(runs, _)| runs.length());
            let Some((runs, roots)) = shorter else { continue };
            let (runs, together) = (tidy(&self.formula, roots, runs, self.budget), self.together(pair));
            let start =
                truth(&self.formula, &[together], &runs, 0..Time::MAX, self.budget)?[0].first_from(0).unwrap_or(0);
            let trace = Some(Trace::new(&self.spec.formula, runs.prefix(start as u64 + pair.offset + 1)));
            if pair.offset == 0 {
                both.sort_unstable();
            }
            let (because, offset) = (self.fewest(core, roots[roots.len() - 1]), Some(pair.offset));
            self.caution(Caution { because, offset, trace, ..Caution::new(CautionKind::Clash, both.into()) });
        }
        Ok(())
    }

    /// A minimal set of these requirements that rules the scenario out.
    fn fewest(&mut self, core: &[usize], scenario: NodeId) -> Vec<usize> {
        let nodes: Vec<NodeId> = core.iter().map(|&index| self.spec.stated[index].node).chain([scenario]).collect();
        let mut items: Vec<ItemId> = (0..nodes.len()).map(ItemId).collect();
        let shrunk = Catalogue::new(&self.formula, nodes, self.spec.assumptions, self.options, self.budget)
            .and_then(|catalogue| shrink(&catalogue, &mut items, FOR_A_CAUTION));
        let because: Vec<usize> = items.iter().filter_map(|item| core.get(item.0)).copied().collect();
        self.note_minimality(&because, shrunk.is_ok());
        because
    }
}

fn without(all: &[usize], dropped: usize) -> Vec<usize> {
    all.iter().copied().filter(|&index| index != dropped).collect()
}

/// Walks take the two sides of a pair in turn. They stride over the pairs, since neighbours mostly share a trigger.
fn trigger_of_walk(walks_so_far: usize, wanted: &[Wanted]) -> usize {
    const STRIDE: usize = 7;
    let pair = wanted[walks_so_far * STRIDE % wanted.len()];
    if walks_so_far.is_multiple_of(2) { pair.first } else { pair.second }
}
