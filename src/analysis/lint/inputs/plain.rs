//! Makes a beginning that cannot be answered as plain and as short as it can, and finds the requirements to blame.

use super::script::{Fact, Script};
use super::{Hunt, QUANTA, Unanswerable};
use crate::analysis::cores::shrink;
use crate::analysis::oracle::{Catalogue, ItemId};
use crate::budget::Reason;
use crate::formula::{Bounds, Formula, NodeId, Unary};
use crate::read::ReadOptions;
use crate::specification::Syntax;
use crate::trace::{Runs, Time, Trace, truth};

/// A simpler script is only worth a try, so it gets less work.
const QUANTA_FOR_SIMPLER: u64 = QUANTA / 8;

impl Hunt<'_> {
    /// The assumptions allow the script, and `suspects` cannot follow it.
    pub(super) fn report(&mut self, mut script: Script, mut suspects: Vec<usize>) -> Result<(), Reason> {
        suspects.dedup();
        // Fewer requirements make each later question easier, and a plainer script may need fewer still.
        self.blame(&script, &mut suspects)?;
        if self.found.iter().all(|known| known.requirements != suspects) {
            let nodes: Vec<NodeId> = suspects.iter().map(|&index| self.spec.stated[index].node).collect();
            script = self.simplest(script, &nodes);
            self.blame(&script, &mut suspects)?;
        }
        if self.found.iter().all(|known| known.requirements != suspects) {
            let (scenario, timeline) = (script.text(&self.roles.formula), self.timeline(&script)?);
            self.confirm(&scenario, &suspects)?;
            self.scripts.push(script);
            self.found.push(Unanswerable { requirements: suspects, scenario, timeline });
        }
        Ok(())
    }

    fn blame(&mut self, script: &Script, suspects: &mut Vec<usize>) -> Result<(), Reason> {
        let formula = &mut self.roles.formula;
        let given = [script.node(formula), self.roles.assumed];
        let (given, nodes) =
            (formula.conjunction(given), suspects.iter().map(|&index| self.spec.stated[index].node).collect());
        let mut core: Vec<ItemId> = (0..suspects.len()).map(ItemId).collect();
        let outcome = shrink(&Catalogue::new(formula, nodes, given, self.options, self.budget)?, &mut core, QUANTA);
        *suspects = core.iter().map(|item| suspects[item.0]).collect();
        self.open += usize::from(outcome.is_err());
        Ok(())
    }

    fn simplest(&mut self, mut script: Script, requirements: &[NodeId]) -> Script {
        let named = self.roles.formula.reachable(requirements);
        let mut adopt = |script: &mut Script, simpler: Script| {
            let is_lost = simpler != *script && !simpler.phases.is_empty() && {
                let node = simpler.node(&mut self.roles.formula);
                let is_weaker = simpler.length() == script.length() || simpler.floats && !script.floats;
                matches!(self.ask(&[requirements, &[node]].concat(), QUANTA_FOR_SIMPLER), Ok(None))
                    && (is_weaker || matches!(self.ask(&[node], QUANTA_FOR_SIMPLER), Ok(Some(_))))
            };
            if is_lost {
                *script = simpler;
            }
            is_lost
        };
        let relevant = script.keeping(|_, (node, _)| named.binary_search(&node).is_ok());
        adopt(&mut script, relevant);
        for start in (0..script.phases.len()).rev() {
            let ending = Script { floats: true, phases: script.phases[start..].to_vec() };
            if adopt(&mut script, ending) {
                break;
            }
        }
        // What does not hold goes first, since what holds usually says it too.
        let mut facts: Vec<Fact> = script.phases.iter().flat_map(|phase| phase.facts.clone()).collect();
        facts.sort_unstable_by_key(|&(node, holds)| (holds, node));
        facts.dedup();
        for &gone in &facts {
            let fewer = script.keeping(|_, fact| fact != gone);
            adopt(&mut script, fewer);
        }
        for place in (0..script.phases.len()).rev() {
            let mut too_few = None;
            while let Some(steps) = script
                .phases
                .get(place)
                .map(|phase| phase.steps)
                .filter(|&steps| too_few.is_none_or(|few| few + 1 < steps))
            {
                let mut shorter = script.clone();
                let tried = too_few.map_or(0, |few: u64| if few == 0 { 1 } else { few.midpoint(steps) });
                shorter.phases[place].steps = tried;
                match adopt(&mut script, shorter.keeping(|_, _| true)) {
                    true if tried == 0 => break,
                    true => {}
                    false => too_few = Some(tried),
                }
            }
        }
        for (place, &gone) in
            (0..script.phases.len()).rev().flat_map(|place| facts.iter().map(move |fact| (place, fact)))
        {
            let fewer = script.keeping(|phase, fact| (phase, fact) != (place, gone));
            adopt(&mut script, fewer);
        }
        script
    }

    /// The inputs that the script names, from the first step to its earliest end.
    fn timeline(&mut self, script: &Script) -> Result<Trace, Reason> {
        let now = script.beginning_now(&mut self.roles.formula);
        let begins = |hunt: &mut Self, latest: Option<u64>| -> Result<Option<(Runs, u64)>, Reason> {
            let node = hunt.roles.formula.bounded_unary(Unary::Eventually, Bounds { first: 0, last: latest }, now);
            let Some(runs) = hunt.ask(&[node], QUANTA)? else { return Ok(None) };
            let start = truth(&hunt.roles.formula, &[now], &runs, 0..Time::MAX, hunt.budget)?[0].first_from(0);
            Ok(start.map(|start| (runs, start as u64)))
        };
        let ((mut runs, mut start), mut earliest) =
            (begins(self, (!script.floats).then_some(0))?.ok_or(Reason::BadWitness)?, 0);
        while earliest < start {
            let latest = earliest.midpoint(start - 1);
            match begins(self, Some(latest)) {
                Ok(Some(sooner)) => (runs, start) = sooner,
                _ => earliest = latest + 1,
            }
        }
        let (whole, mut shown, names) = (&self.roles.formula, Formula::default(), self.roles.names(&[now]));
        shown.step = whole.step;
        let atoms: Vec<_> = whole
            .atoms
            .ids()
            .map(|atom| names.contains(&atom.index()).then(|| shown.atoms.intern(whole.atoms.name(atom))))
            .collect();
        let places: Vec<Option<usize>> =
            names.iter().filter_map(|name| name.checked_sub(whole.atoms.len())).map(Some).collect();
        for variable in places.iter().flatten().map(|&place| &whole.data.variables()[place]) {
            shown.data.declare(&variable.name, variable.sort.clone());
        }
        Ok(Trace::new(&shown, runs.prefix(start + script.length()).renamed(|atom| atoms[atom.index()], &places)))
    }

    /// Reads the scenario as a user would give it, and has it refuted once more.
    fn confirm(&self, scenario: &str, requirements: &[usize]) -> Result<(), Reason> {
        let mut spec = self.spec.clone();
        (spec.formula, spec.definitions) = (self.roles.formula.clone(), Default::default());
        let options = ReadOptions { syntax: Some(Syntax::Default), ..ReadOptions::default() };
        let read = spec.read_beside(scenario.as_bytes(), &options, self.budget).map_err(|_| Reason::Incomplete)?;
        let roots: Vec<NodeId> =
            requirements.iter().map(|&index| spec.stated[index].node).chain([self.roles.assumed, read.root]).collect();
        crate::check::ask(&read.formula, &roots, QUANTA, self.options, self.budget)?
            .map_or(Ok(()), |_| Err(Reason::BadWitness))
    }
}
