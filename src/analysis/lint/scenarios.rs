//! Which triggers can occur, and the traces that show it. A requirement whose trigger cannot is vacuous.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::Ordering::Relaxed;

use super::cautions::{Caution, CautionKind};
use super::rules::{Rule, rules};
use crate::analysis::cores::shrink;
use crate::analysis::oracle::{Catalogue, ItemId, Oracle, Reply};
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::check::series::Series;
use crate::formula::{Formula, NodeId};
use crate::specification::Specification;
use crate::trace::{Intervals, Runs, Time, truth};

/// The work for one question, and for all. What is left then is counted as undecided.
pub const QUANTA_PER_QUESTION: u64 = 2000;
const QUANTA_IN_ALL: u64 = 200_000;
const QUESTIONS_PER_ORACLE: usize = 24;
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
    last_quantum: u64,
    pub cautions: Vec<Caution>,
    pub undecided: usize,
}

impl<'a> Scenarios<'a> {
    pub fn new(spec: &'a Specification, options: &'a Options, budget: &'a Budget) -> Self {
        let (mut formula, mut triggers) = (spec.formula.clone(), BTreeMap::<NodeId, Vec<Rule>>::new());
        rules(&mut formula, &spec.stated)
            .into_iter()
            .for_each(|rule| triggers.entry(rule.trigger).or_default().push(rule));
        let (triggers, last_quantum) = (triggers.into_iter().collect(), budget.quanta.load(Relaxed) + QUANTA_IN_ALL);
        Self {
            spec,
            options,
            budget,
            formula,
            triggers,
            models: Vec::new(),
            series: Series::default(),
            last_quantum,
            cautions: Vec::new(),
            undecided: 0,
        }
    }

    /// `known` are traces that satisfy the specification.
    pub fn run(&mut self, known: Vec<Runs>) {
        known.into_iter().for_each(|runs| self.remember(runs));
        self.find_vacuous();
        self.find_clashes();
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
        self.budget.quanta.load(Relaxed) < self.last_quantum && self.budget.check().is_ok()
    }

    /// Lends an oracle over the requirements and these scenarios, which come after them, and counts what it leaves open.
    fn with_oracle(
        &mut self,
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
                    catalogue.with_oracle(&items, |oracle| {
                        open -= (0..open)
                            .filter(|&index| self.has_effort_left() && settle(self, oracle, index).is_ok())
                            .count();
                        Ok(())
                    })
                },
            );
        }
        self.undecided += open;
    }

    /// All requirements, and the oracle's scenario with this index.
    fn items(&self, scenario: usize) -> Vec<ItemId> {
        let count = self.spec.stated.len();
        (0..count).chain([count + scenario]).map(ItemId).collect()
    }

    /// The requirements in the core, as few as is quickly done.
    fn because(&self, oracle: &Oracle, mut core: Vec<ItemId>) -> Vec<usize> {
        let _ = shrink(oracle.catalogue, &mut core, QUANTA_PER_QUESTION);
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
            self.with_oracle(&round.iter().map(|&(occurs, _)| occurs).collect::<Vec<_>>(), |this, oracle, index| {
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
            });
        }
        self.cautions.sort_by_key(|caution| caution.requirements[0]);
        self.cautions.dedup_by_key(|caution| caution.requirements[0]);
    }
}
