//! Which triggers can occur, and the traces that show it. A requirement whose trigger cannot is vacuous.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::Ordering::Relaxed;

use super::cautions::{Caution, CautionKind};
use super::rules::{Rule, rules};
use super::{Finding, never};
use crate::analysis::cores::shrink;
use crate::analysis::oracle::{Catalogue, ItemId, Oracle, Reply};
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::check::series::Series;
use crate::formula::{Formula, NodeId, Reach};
use crate::specification::Specification;
use crate::trace::{Intervals, Runs, Time, truth};

/// The work for one question, and for all of them where there is no time limit. What is left then is counted as open.
pub const QUANTA_PER_QUESTION: u64 = 20_000;
const QUANTA_IN_ALL: u64 = 1_000_000;
const QUESTIONS_PER_ORACLE: usize = 24;
const MOST_STEPS_FOR_FORCED_CLASHES: u64 = 1000;
/// A trace that satisfies the specification, and where each trigger holds on it.
pub struct Model {
    pub runs: Runs,
    pub triggers: Vec<Intervals>,
}

pub struct Scenarios<'a> {
    pub spec: &'a Specification,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub formula: Formula,
    /// Each different trigger, with its rules.
    pub triggers: Vec<(NodeId, Vec<Rule>)>,
    pub models: Vec<Model>,
    pub series: Series,
    pub has_begun: bool,
    /// That a dead atom or value never occurs, and because of which requirements.
    lemmas: Vec<(NodeId, Vec<usize>)>,
    last_quantum: u64,
    pub cautions: Vec<Caution>,
    /// For each check, how many questions it left open.
    pub open: BTreeMap<&'static str, usize>,
}

impl<'a> Scenarios<'a> {
    pub fn new(spec: &'a Specification, options: &'a Options, budget: &'a Budget) -> Self {
        let (mut formula, mut triggers) = (spec.formula.clone(), BTreeMap::<NodeId, Vec<Rule>>::new());
        rules(&mut formula, &spec.stated)
            .into_iter()
            .for_each(|rule| triggers.entry(rule.trigger).or_default().push(rule));
        let triggers = triggers.into_iter().collect();
        Self {
            spec,
            options,
            budget,
            formula,
            triggers,
            models: Vec::new(),
            series: Series::default(),
            has_begun: false,
            lemmas: Vec::new(),
            last_quantum: 0,
            cautions: Vec::new(),
            open: BTreeMap::new(),
        }
    }

    /// `known` are traces that satisfy the specification, and `dead` what none of them can have.
    pub fn find_vacuous_and_traps(&mut self, known: &[Runs], dead: &BTreeMap<Finding, Vec<usize>>) {
        self.last_quantum = self.budget.quanta.load(Relaxed) + QUANTA_IN_ALL;
        for (finding, because) in dead {
            let node = match finding {
                Finding::DeadValue { variable, value } => {
                    self.formula.has_value(self.formula.data.find(variable).expect("it is the formula's own"), value)
                }
                Finding::DeadAtom { atom } => self.formula.atom(atom),
                _ => continue,
            };
            self.lemmas.push((never(&mut self.formula, node), because.clone()));
        }
        known.iter().for_each(|runs| self.remember(runs.clone()));
        self.find_vacuous();
        self.find_traps();
    }

    pub fn find_clashes_that_count(&mut self, findings: &[Finding]) {
        // Dropping a requirement that the others imply allows nothing new, so it is in no clash.
        let needless = |finding: &Finding| match *finding {
            Finding::Redundant { requirement, .. } | Finding::Valid { requirement } => Some(requirement),
            _ => None,
        };
        let needless: BTreeSet<usize> = findings.iter().filter_map(needless).collect();
        self.triggers.iter_mut().for_each(|(_, rules)| rules.retain(|rule| !needless.contains(&rule.requirement)));
        self.last_quantum = self.budget.quanta.load(Relaxed) + QUANTA_IN_ALL;
        // With inputs, only a clash that they force counts, and where bounds are long the search for unanswerable inputs finds those.
        if self.spec.inputs.is_empty()
            || Reach::of(&self.formula, &[self.spec.root]).total <= MOST_STEPS_FOR_FORCED_CLASHES
        {
            self.find_clashes();
        }
    }

    pub fn leave_open(&mut self, check: &'static str, questions: usize) {
        if questions > 0 {
            *self.open.entry(check).or_default() += questions;
        }
    }

    pub fn remember(&mut self, runs: Runs) {
        let nodes: Vec<NodeId> = self.triggers.iter().map(|&(trigger, _)| trigger).collect();
        self.models.extend(
            truth(&self.formula, &nodes, &runs, 0..Time::MAX, self.budget)
                .ok()
                .map(|triggers| Model { runs, triggers }),
        );
    }

    pub fn has_effort_left(&self) -> bool {
        (self.budget.has_deadline() || self.budget.quanta.load(Relaxed) < self.last_quantum)
            && self.budget.check().is_ok()
    }

    /// Lends an oracle over the requirements and these scenarios, which come after them, and counts what it leaves open.
    pub fn with_oracle(
        &mut self,
        check: &'static str,
        scenarios: &[NodeId],
        mut settle: impl FnMut(&mut Self, &mut Oracle, usize) -> Result<(), Reason>,
    ) {
        let mut open = scenarios.len();
        if self.has_effort_left() && open > 0 {
            let nodes = [&self.spec.requirement_nodes()[..], scenarios].concat();
            let (formula, items) = (self.formula.clone(), (0..nodes.len()).map(ItemId).collect::<Vec<_>>());
            self.budget.quanta.fetch_add(formula.len() as u64 / 16, Relaxed);
            let _ = Catalogue::new(&formula, nodes, self.spec.assumptions, self.options, self.budget).and_then(
                |catalogue| {
                    self.lemmas.iter().for_each(|(lemma, because)| catalogue.learn(*lemma, because));
                    catalogue.with_oracle(&items, |oracle| {
                        open -= (0..open)
                            .filter(|&index| self.has_effort_left() && settle(self, oracle, index).is_ok())
                            .count();
                        Ok(())
                    })
                },
            );
        }
        self.leave_open(check, open);
    }

    /// All requirements, and the oracle's scenario with this index.
    pub fn items(&self, scenario: usize) -> Vec<ItemId> {
        let count = self.spec.stated.len();
        (0..count).chain([count + scenario]).map(ItemId).collect()
    }

    /// The requirements in a minimal part of the core.
    pub fn because(&mut self, oracle: &Oracle, mut core: Vec<ItemId>) -> Vec<usize> {
        let is_open = shrink(oracle.catalogue, &mut core, QUANTA_PER_QUESTION).is_err();
        self.leave_open("because", is_open.into());
        core.iter().map(|item| item.0).filter(|&index| index < self.spec.stated.len()).collect()
    }

    fn find_vacuous(&mut self) {
        let is_seen = |this: &Self, trigger: usize| this.models.iter().any(|model| model.triggers[trigger].len() > 0);
        let mut open: BTreeMap<NodeId, (usize, bool, BTreeSet<usize>)> = BTreeMap::new();
        for (trigger, rule) in self
            .triggers
            .iter()
            .enumerate()
            .flat_map(|(trigger, (_, rules))| rules.iter().map(move |rule| (trigger, rule)))
        {
            if !rule.is_global || !is_seen(self, trigger) {
                open.entry(rule.occurs)
                    .or_insert((trigger, rule.is_global, BTreeSet::new()))
                    .2
                    .insert(rule.requirement);
            }
        }
        for round in open.into_iter().collect::<Vec<_>>().chunks(QUESTIONS_PER_ORACLE) {
            self.with_oracle(
                "vacuous",
                &round.iter().map(|&(occurs, _)| occurs).collect::<Vec<_>>(),
                |this, oracle, index| {
                    let (_, (trigger, is_global, requirements)) = &round[index];
                    match (!is_global || !is_seen(this, *trigger))
                        .then(|| oracle.ask(&this.items(index), QUANTA_PER_QUESTION))
                        .transpose()?
                    {
                        Some(Reply::Model(runs)) => this.remember(runs),
                        Some(Reply::Core(core)) => {
                            let because = this.because(oracle, core);
                            this.cautions.extend(
                                requirements
                                    .iter()
                                    .map(|&index| Caution::new(CautionKind::Vacuous, vec![index], because.clone())),
                            );
                        }
                        None => {}
                    }
                    Ok(())
                },
            );
        }
        self.cautions.sort_by_key(|caution| caution.requirements[0]);
        self.cautions.dedup_by_key(|caution| caution.requirements[0]);
    }
}
