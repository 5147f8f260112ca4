//! For a large specification: triggers each rule, and holds the inputs at what is hardest for it and for each other rule.
//!
//! If no trace can do that, the controller may still dodge the trigger. So the inputs of a trace that
//! gets there without one of the two rules are played to all of them, a few phases at a time and drawn out.

use std::collections::{BTreeMap, BTreeSet};

use super::roles::Guarantee;
use super::{Hunt, QUANTA_FOR_SIMPLER};
use crate::analysis::lint::never;
use crate::analysis::lint::rules::triggers;
use crate::analysis::script::{Phase, Script};
use crate::budget::Reason;
use crate::formula::{
    Bounds, Nnf, NnfId, Node, NodeId, Op, Reach, Relation, Term, ToNnf, Unary, VariableId, from_nnf, junction,
};
use crate::trace::{Datum, Runs, evaluate};

/// A phase is drawn out by these multiples of a typical bound, so that no deadline lets the controller wait it out.
const STRETCHES: [u64; 2] = [4, 16];
/// The engines refute a few phases far sooner than many, so up to this many in a row are played at a time.
const MOST_PHASES: usize = 3;

#[derive(Clone, Copy, PartialEq)]
struct Rule {
    requirement: usize,
    trigger: NodeId,
    /// The inputs that leave it the fewest ways to hold.
    stress: NodeId,
    reach: u64,
}

/// Guarantees that share outputs, with the traces found for them so far.
struct Component {
    guarantees: Vec<Guarantee>,
    /// Theirs, and lemmas that follow from them.
    nodes: Vec<NodeId>,
    typical_bound: u64,
    models: Vec<Runs>,
    played: BTreeSet<NodeId>,
}

/// A rule is triggered, and then the inputs are held.
#[derive(Clone)]
struct Trial {
    first: Rule,
    others: Vec<Rule>,
    /// Whether the first rule's stress is held with the others', or only comes before them.
    is_joint: bool,
}

impl Hunt<'_> {
    pub(super) fn hold_inputs(&mut self, guarantees: &[Guarantee]) -> Result<(), Reason> {
        let rules = self.rules(guarantees)?;
        let mut bounds: Vec<u64> = rules.iter().map(|rule| rule.reach).filter(|&reach| reach > 1).collect();
        bounds.sort_unstable();
        let (nodes, typical_bound) =
            (guarantees.iter().map(|each| each.node).collect(), bounds.get(bounds.len() / 2).map_or(1, |&bound| bound));
        let mut component = Component {
            guarantees: guarantees.to_vec(),
            nodes,
            typical_bound,
            models: Vec::new(),
            played: BTreeSet::new(),
        };
        // Of the rules with one stress, the one that reaches farthest stands for all.
        let always = self.roles.formula.constant(true);
        let mut stresses: BTreeMap<NodeId, Rule> = BTreeMap::new();
        for &rule in rules.iter().filter(|rule| rule.stress != always) {
            stresses
                .entry(rule.stress)
                .and_modify(|known| *known = if rule.reach > known.reach { rule } else { *known })
                .or_insert(rule);
        }
        for &first in &rules {
            match self.can_trigger(&mut component, first.trigger) {
                Ok(true) => {}
                outcome => {
                    self.settle(outcome.map(drop))?;
                    continue;
                }
            }
            for trial in self.trials(first, stresses.values().copied()) {
                let outcome = self.try_all(&mut component, trial);
                self.settle(outcome)?;
            }
        }
        Ok(())
    }

    /// Inputs that no trace has are worth a trial all the same. Any other trigger that cannot occur is vacuous, and is noted as a lemma.
    fn can_trigger(&mut self, component: &mut Component, trigger: NodeId) -> Result<bool, Reason> {
        let occurs = self.roles.formula.unary(Unary::Eventually, trigger);
        if self.roles.is_about_inputs(trigger) || self.is_seen(component, occurs) {
            return Ok(true);
        }
        let runs = self.ask(&[&component.nodes[..], &[occurs]].concat(), super::QUANTA)?;
        let can = runs.is_some();
        component.models.extend(runs);
        component.nodes.extend((!can).then(|| never(&mut self.roles.formula, trigger)));
        Ok(can)
    }

    fn is_seen(&self, component: &Component, scenario: NodeId) -> bool {
        component
            .models
            .iter()
            .any(|runs| evaluate(&self.roles.formula, &[scenario], runs, self.budget).is_ok_and(|holds| holds[0]))
    }

    fn rules(&mut self, guarantees: &[Guarantee]) -> Result<Vec<Rule>, Reason> {
        let mut rules = Vec::new();
        for &Guarantee { requirement, node } in guarantees {
            let mut conversion = ToNnf::new(&self.roles.formula);
            let (root, mut nnf) = (conversion.convert(node, self.budget)?, conversion.nnf);
            let Some(body) = nnf.always_body(root) else { continue };
            let (reach, always) = (Reach::of(&self.roles.formula, &[node]).span, self.roles.formula.constant(true));
            let trigger = triggers(&mut self.roles.formula, node).first().map_or(always, |&(trigger, _)| trigger);
            for part in nnf.flatten(Op::And, body) {
                let relief = self.relief(&mut nnf, part, false).or_else(|| self.relief(&mut nnf, part, true));
                let stress =
                    nnf.negation(relief.filter(|&relief| relief != NnfId::TRUE).unwrap_or(NnfId::FALSE), self.budget)?;
                let rule = Rule {
                    requirement,
                    trigger,
                    stress: from_nnf(&mut self.roles.formula, &nnf, &[stress])[stress],
                    reach,
                };
                if !rules.iter().any(|known: &Rule| Rule { requirement, ..*known } == rule) {
                    rules.push(rule);
                }
            }
        }
        Ok(rules)
    }

    /// The inputs that help the formula to hold, whenever they come.
    ///
    /// In `ack & Y !ack`, the `!ack` only marks an edge, and `ack` is what helps. So a step ago counts only with `counts_edges`.
    fn relief(&mut self, nnf: &mut Nnf, root: NnfId, counts_edges: bool) -> Option<NnfId> {
        let mut reliefs = nnf.table(None);
        for id in nnf.reachable(&[root]) {
            let parts: Vec<NnfId> = nnf.operands(id).iter().filter_map(|&operand| reliefs[operand]).collect();
            reliefs[id] = match nnf.op(id) {
                Op::Literal(atom, _) => {
                    let leaf = self.roles.formula.add(self.roles.formula.leaf(atom));
                    self.roles.is_observation(leaf).then_some(id)
                }
                Op::Previous | Op::WeakPrevious if !counts_edges => None,
                _ if parts.is_empty() => None,
                op => Some(nnf.make(if op == Op::And { Op::And } else { Op::Or }, &parts)),
            };
        }
        reliefs[root]
    }

    /// As few trials as have each stress once, and that the assumptions allow.
    fn trials(&mut self, first: Rule, stresses: impl Iterator<Item = Rule>) -> Vec<Trial> {
        let mut trials: Vec<Trial> = Vec::new();
        for other in stresses {
            let fresh = |is_joint| (None, Trial { first, others: Vec::new(), is_joint });
            let existing = |is_joint| {
                trials
                    .iter()
                    .cloned()
                    .enumerate()
                    .filter(move |(_, trial)| trial.is_joint == is_joint)
                    .map(|(place, trial)| (Some(place), trial))
            };
            let mut candidates: Vec<_> =
                [true, false].into_iter().flat_map(|is_joint| existing(is_joint).chain([fresh(is_joint)])).collect();
            candidates.iter_mut().for_each(|(_, trial)| trial.others.push(other));
            match candidates.into_iter().find(|(_, trial)| self.is_allowed(trial)) {
                Some((Some(place), trial)) => trials[place] = trial,
                found => trials.extend(found.map(|(_, trial)| trial)),
            }
        }
        trials
    }

    fn is_allowed(&mut self, trial: &Trial) -> bool {
        let first = trial.first;
        let mut parts = junction(&self.roles.formula, (first.trigger, true), true);
        parts.retain(|&(part, _)| self.roles.is_about_inputs(part));
        let parts: Vec<NodeId> =
            parts.into_iter().map(|(part, holds)| if holds { part } else { self.roles.formula.not(part) }).collect();
        let trigger = self.roles.formula.conjunction(parts);
        let (_, scenario, _) = self.scenario(&Trial { first: Rule { trigger, ..first }, ..trial.clone() });
        if !self.allowed.contains_key(&scenario) {
            let is_allowed = !matches!(self.ask(&[scenario], super::QUANTA), Ok(None));
            self.allowed.insert(scenario, is_allowed);
        }
        self.allowed[&scenario]
    }

    /// That the trial begins now, that it does at some step, and how many steps it takes.
    fn scenario(&mut self, Trial { first, others, is_joint }: &Trial) -> (NodeId, NodeId, u64) {
        let (formula, steps) =
            (&mut self.roles.formula, first.reach + others.iter().map(|other| other.reach).max().unwrap_or(0) + 1);
        let stress =
            formula.conjunction(others.iter().map(|other| other.stress).chain(is_joint.then_some(first.stress)));
        let held =
            [formula.bounded_unary(Unary::Always, Bounds::between(0, steps), stress), formula.goes_on_for(steps)];
        let held = formula.conjunction(held);
        let held = if *is_joint { held } else { formula.unary(Unary::Next, held) };
        let now = formula.conjunction([first.trigger, held]);
        (now, formula.unary(Unary::Eventually, now), steps + 1 + u64::from(!is_joint))
    }

    /// Splits a trial that no trace passes, down to single pairs of rules.
    fn try_all(&mut self, component: &mut Component, trial: Trial) -> Result<(), Reason> {
        let (now, scenario, steps) = self.scenario(&trial);
        let is_left = |rule: &Rule| component.guarantees.iter().any(|each| each.requirement == rule.requirement);
        if !is_left(&trial.first) {
            return Ok(());
        }
        if self.is_seen(component, scenario) {
            return Ok(());
        }
        // A trial only picks the inputs that are worth playing, so a hard one counts as failed.
        match (self.ask(&[&component.nodes[..], &[scenario]].concat(), QUANTA_FOR_SIMPLER), &trial.others[..]) {
            (Ok(Some(runs)), _) => component.models.push(runs),
            (Ok(None) | Err(Reason::Incomplete), &[other]) => {
                let pair = [trial.first.requirement, other.requirement];
                if self.found.iter().any(|known| pair.iter().all(|index| known.requirements.contains(index))) {
                    return Ok(());
                }
                let is_forced = self.roles.is_about_inputs(trial.first.trigger);
                for dropped in pair {
                    let kept = component
                        .guarantees
                        .iter()
                        .filter(|each| each.requirement != dropped && !is_forced)
                        .map(|each| each.node);
                    if let Some((runs, start)) = self.early_trace(&kept.collect::<Vec<_>>(), now)? {
                        return self.play(component, &runs, start + steps);
                    }
                }
            }
            (Ok(None) | Err(Reason::Incomplete), [_, _, ..]) => {
                let (some, rest) = trial.others.split_at(trial.others.len() / 2);
                let outcomes =
                    [some, rest].map(|half| self.try_all(component, Trial { others: half.to_vec(), ..trial }));
                return outcomes.into_iter().collect();
            }
            (outcome, _) => drop(outcome?),
        }
        Ok(())
    }

    /// A trace on which `now` holds, and the first such step. An early one has its causes right before it, and nothing else.
    fn early_trace(&mut self, nodes: &[NodeId], now: NodeId) -> Result<Option<(Runs, u64)>, Reason> {
        let Some(any @ (_, start)) = self.first_occurrence(nodes, now, None, super::QUANTA)? else { return Ok(None) };
        let sooner = [4, 64, 1024]
            .into_iter()
            .filter(|last| 2 * last < start)
            .find_map(|last| self.first_occurrence(nodes, now, Some(last), QUANTA_FOR_SIMPLER / 4).ok()?);
        Ok(sooner.or(Some(any)))
    }

    /// Whether the guarantees can follow these inputs for so many steps. If not, that is reported.
    pub(super) fn play_once(&mut self, guarantees: &[Guarantee], runs: &Runs, length: u64) -> Result<bool, Reason> {
        let nodes: Vec<NodeId> = guarantees.iter().map(|each| each.node).collect();
        let script = self.script_of(&nodes, runs, length)?;
        self.can_follow(guarantees, script, &mut Vec::new())
    }

    /// `models` gains the trace that follows it.
    fn can_follow(&mut self, guarantees: &[Guarantee], script: Script, models: &mut Vec<Runs>) -> Result<bool, Reason> {
        let node = script.node(&mut self.roles.formula);
        let roots: Vec<NodeId> = guarantees.iter().map(|each| each.node).chain([node]).collect();
        if self.ask(&[node], super::QUANTA)?.is_none() {
            return Ok(true);
        } else if let Some(runs) = self.ask(&roots, super::QUANTA)? {
            models.push(runs);
            return Ok(true);
        }
        self.report(script, super::requirements_of(guarantees)).map(|()| false)
    }

    fn play(&mut self, component: &mut Component, runs: &Runs, length: u64) -> Result<(), Reason> {
        let script = self.script_of(&component.nodes, runs, length)?;
        let stretched = |(factor, phases, floats): (u64, &[Phase], bool)| {
            let longer =
                |phase: &Phase| Phase { steps: phase.steps.max(factor * component.typical_bound), ..phase.clone() };
            Script { floats, phases: phases.iter().map(longer).collect() }
        };
        let windows = (1..=MOST_PHASES).flat_map(|count| script.phases.windows(count).rev());
        let floating = windows.flat_map(|phases| {
            STRETCHES[..if phases.len() == 1 { 2 } else { 1 }].iter().map(move |&factor| (factor, phases, true))
        });
        // Some faults need the controller to start from rest, and a phase that ends before it may change its mind.
        let from_start = [0, 1].map(|factor| (factor, &script.phases[..], false));
        for script in floating.chain(from_start).map(stretched).collect::<Vec<_>>() {
            let (node, known) = (script.node(&mut self.roles.formula), self.found.len());
            if component.played.insert(node)
                && !self.is_seen(component, node)
                && !self.can_follow(&component.guarantees, script, &mut component.models)?
                && self.found.len() > known
            {
                // One fault shows in many ways. So the search goes on as if it were mended, without one of its requirements.
                component.guarantees.retain(|each| Some(&each.requirement) != self.found[known].requirements.last());
                component.nodes = component.guarantees.iter().map(|each| each.node).collect();
                break;
            }
        }
        Ok(())
    }

    /// What the guarantees can observe of the inputs. A number that they compare with an output is observed at its last value.
    fn script_of(&mut self, nodes: &[NodeId], runs: &Runs, length: u64) -> Result<Script, Reason> {
        let (mut observations, mixed): (Vec<NodeId>, Vec<NodeId>) = self
            .roles
            .formula
            .reachable(nodes)
            .into_iter()
            .filter(|&id| matches!(self.roles.formula.node(id), Node::Atom(_) | Node::Comparison(_)))
            .partition(|&id| self.roles.is_observation(id));
        for name in self.roles.names(&mixed).into_iter().filter(|&name| self.roles.is_input[name]) {
            let (formula, last) = (&mut self.roles.formula, length - 1);
            let variable = name - formula.atoms.len();
            let value = match runs.values(runs.at(last))[variable].at(last).into_owned() {
                Datum::Number(number) => Term::Number(number),
                Datum::Name(name) => Term::Name(name),
                _ => continue,
            };
            let [variable, value] = [Term::Variable(VariableId(variable)), value].map(|term| formula.data.add(term));
            observations.push(formula.compare(variable, Relation::Equal, value));
        }
        Script::observed(&self.roles.formula, &observations, runs, length, self.budget)
    }
}
