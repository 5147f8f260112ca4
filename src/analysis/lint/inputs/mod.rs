//! Looks for a way in which the inputs can begin that the assumptions allow, and that no trace of the specification has.

mod exhaustive;
mod plain;
mod roles;
mod stress;

use std::collections::BTreeMap;

use crate::analysis::script::Script;
use crate::budget::{Budget, Reason};
use crate::check::{Options, ask};
use crate::formula::{Bounds, NodeId, Unary};
use crate::specification::Specification;
use crate::trace::{Runs, Time, Trace, truth};
use roles::{Guarantee, Roles};

/// The work for one question. One that needs more is counted as left open.
const QUANTA: u64 = 20_000;

/// What only makes a report plainer gets less.
const QUANTA_FOR_SIMPLER: u64 = QUANTA / 16;

pub struct Unanswerable {
    pub requirements: Vec<usize>,
    pub scenario: String,
    pub timeline: Trace,
}

pub struct Hunt<'a> {
    spec: &'a Specification,
    options: &'a Options,
    budget: &'a Budget,
    listener: super::Listener<'a>,
    roles: Roles,
    /// For each scenario over the inputs that was asked about, whether the assumptions allow it.
    allowed: BTreeMap<NodeId, bool>,
    /// That of each finding.
    scripts: Vec<Script>,
    pub found: Vec<Unanswerable>,
    /// How many questions were left open.
    pub open: usize,
}

fn requirements_of(guarantees: &[Guarantee]) -> Vec<usize> {
    guarantees.iter().map(|guarantee| guarantee.requirement).collect()
}

impl<'a> Hunt<'a> {
    /// The specification is satisfiable, and has inputs.
    pub fn run(
        spec: &'a Specification,
        options: &'a Options,
        budget: &'a Budget,
        listener: super::Listener<'a>,
    ) -> Self {
        let (allowed, scripts, found) = Default::default();
        let mut hunt =
            Self { spec, options, budget, listener, roles: Roles::of(spec), allowed, scripts, found, open: 0 };
        let components = hunt.roles.components.clone();
        if components.len() < 2 || hunt.try_every_beginning(&hunt.all_guarantees()) != Ok(true) {
            for component in &components {
                if hunt.try_every_beginning(component) != Ok(true) && hunt.hold_inputs(component).is_err() {
                    hunt.open += 1;
                }
            }
        }
        hunt
    }

    fn all_guarantees(&self) -> Vec<Guarantee> {
        let mut all = self.roles.components.concat();
        all.sort_by_key(|guarantee| guarantee.requirement);
        all
    }

    /// Whether the inputs of this trace force its clash. Then they are unanswerable, and are reported too.
    pub fn is_forced(&mut self, trace: &Trace) -> bool {
        let followed = self.play_once(&self.all_guarantees(), &trace.runs, trace.runs.length());
        self.open += usize::from(followed.is_err());
        followed == Ok(false)
    }

    /// A trace of these formulas and the assumptions.
    fn ask(&self, roots: &[NodeId], quanta: u64) -> Result<Option<Runs>, Reason> {
        self.ask_unassuming(&[roots, &[self.roles.assumed]].concat(), quanta)
    }

    /// Such a trace on which `now` holds by the step `latest`, and the first step at which it does.
    fn first_occurrence(
        &mut self,
        roots: &[NodeId],
        now: NodeId,
        latest: Option<u64>,
        quanta: u64,
    ) -> Result<Option<(Runs, u64)>, Reason> {
        let occurs = self.roles.formula.bounded_unary(Unary::Eventually, Bounds { first: 0, last: latest }, now);
        let Some(runs) = self.ask(&[roots, &[occurs]].concat(), quanta)? else { return Ok(None) };
        let start = truth(&self.roles.formula, &[now], &runs, 0..Time::MAX, self.budget)?[0].first_from(0);
        Ok(start.map(|start| (runs, start as u64)))
    }

    fn ask_unassuming(&self, roots: &[NodeId], quanta: u64) -> Result<Option<Runs>, Reason> {
        // The formula grows with each scenario, and the engines would pay for all of it.
        let (part, copies) = self.roles.formula.extract_with_all_atoms(roots);
        ask(&part, &roots.iter().map(|root| copies[root]).collect::<Vec<_>>(), quanta, self.options, self.budget)
    }

    /// Counts a question that was too hard, and passes on the end of the budget.
    fn settle(&mut self, outcome: Result<(), Reason>) -> Result<(), Reason> {
        self.budget.check()?;
        self.open += usize::from(outcome.is_err());
        Ok(())
    }
}
