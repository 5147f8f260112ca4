//! Makes a beginning that cannot be answered as plain and as short as it can, and finds the requirements to blame.

use super::{Hunt, QUANTA, QUANTA_FOR_SIMPLER, Unanswerable};
use crate::analysis::cores::shrink;
use crate::analysis::lint::Finding;
use crate::analysis::oracle::{Catalogue, ItemId};
use crate::analysis::script::{Fact, Script};
use crate::budget::Reason;
use crate::formula::{Formula, NodeId};
use crate::read::ReadOptions;
use crate::specification::{Role, Syntax};
use crate::trace::Trace;

/// After so many simpler scripts that could not be judged, it goes on to the next way to simplify.
const MOST_TOO_HARD: usize = 3;

impl Hunt<'_> {
    /// The assumptions allow the script, and `suspects` cannot follow it.
    pub(super) fn report(&mut self, mut script: Script, mut suspects: Vec<usize>) -> Result<(), Reason> {
        if !self.is_surely_allowed(&script)? {
            self.open += 1;
            return Ok(());
        }
        suspects.dedup();
        // Few requirements and assumptions make each later question easy, and a plainer script may need fewer still.
        let (assumptions, given) = (self.roles.assumptions.clone(), script.node(&mut self.roles.formula));
        let nodes: Vec<NodeId> =
            assumptions.iter().copied().chain(suspects.iter().map(|&index| self.spec.stated[index].node)).collect();
        let core = self.minimal(&nodes, given)?;
        suspects =
            core.iter().filter_map(|place| suspects.get(place.checked_sub(assumptions.len())?)).copied().collect();
        let context: Vec<NodeId> = core.iter().map(|&place| nodes[place]).collect();
        if self.found.iter().all(|known| known.requirements != suspects) {
            let simplest = self.simplest(script.clone(), &context);
            if self.is_surely_allowed(&simplest)? {
                script = simplest;
            }
            let given = [script.node(&mut self.roles.formula), self.roles.assumed];
            let (given, nodes): (_, Vec<NodeId>) = (
                self.roles.formula.conjunction(given),
                suspects.iter().map(|&index| self.spec.stated[index].node).collect(),
            );
            suspects = self.minimal(&nodes, given)?.into_iter().map(|place| suspects[place]).collect();
        }
        if self.found.iter().all(|known| known.requirements != suspects) {
            let (scenario, timeline) = (script.text(&self.roles.formula), self.timeline(&script)?);
            self.confirm(&scenario, &context)?;
            self.scripts.push(script);
            (self.listener)(&Finding::Unanswerable { requirements: suspects.clone(), scenario: scenario.clone() });
            self.found.push(Unanswerable { requirements: suspects, scenario, timeline });
        }
        Ok(())
    }

    /// The places of a minimal set of the nodes that cannot hold with `given`. It keeps late ones where it can choose.
    fn minimal(&mut self, nodes: &[NodeId], given: NodeId) -> Result<Vec<usize>, Reason> {
        let (part, copies) = self.roles.formula.extract_with_all_atoms(&[nodes, &[given]].concat());
        let catalogue = Catalogue::new(
            &part,
            nodes.iter().map(|node| copies[node]).collect(),
            copies[&given],
            self.options,
            self.budget,
        )?;
        let mut core: Vec<ItemId> = (0..nodes.len()).map(ItemId).collect();
        self.open += usize::from(shrink(&catalogue, &mut core, QUANTA).is_err());
        Ok(core.into_iter().map(|item| item.0).collect())
    }

    fn simplest(&mut self, mut script: Script, context: &[NodeId]) -> Script {
        let named = self.roles.formula.reachable(context);
        let too_hard = std::cell::Cell::new(0);
        let mut adopt = |script: &mut Script, simpler: Script| {
            let is_lost = too_hard.get() < MOST_TOO_HARD && simpler != *script && !simpler.phases.is_empty() && {
                let node = simpler.node(&mut self.roles.formula);
                let is_weaker = simpler.length() == script.length() || simpler.floats && !script.floats;
                let followed = self.ask_unassuming(&[context, &[node]].concat(), QUANTA_FOR_SIMPLER);
                too_hard.set(too_hard.get() + usize::from(followed.is_err()));
                matches!(followed, Ok(None))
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
        too_hard.set(0);
        for &gone in &facts {
            let fewer = script.keeping(|_, fact| fact != gone);
            adopt(&mut script, fewer);
        }
        for place in (0..script.phases.len()).rev() {
            let mut too_few = None;
            too_hard.set(0);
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
        too_hard.set(0);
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
        let ((mut runs, mut start), mut earliest) =
            (self.first_occurrence(&[], now, (!script.floats).then_some(0), QUANTA)?.ok_or(Reason::BadWitness)?, 0);
        while earliest < start {
            let latest = earliest.midpoint(start - 1);
            match self.first_occurrence(&[], now, Some(latest), QUANTA) {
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

    /// Where assumptions speak of outputs, a controller may be able to keep the environment from following a script.
    fn is_surely_allowed(&mut self, script: &Script) -> Result<bool, Reason> {
        if !self.spec.stated.iter().any(|stated| stated.role == Role::Assumption)
            || self.roles.is_about_inputs(self.roles.assumed)
        {
            return Ok(true);
        }
        let roots = [script.node(&mut self.roles.formula), self.roles.assumed_against_any_controller()];
        Ok(self.ask_unassuming(&roots, QUANTA)?.is_some())
    }

    /// Reads the scenario as a user would give it, and has it refuted once more.
    fn confirm(&self, scenario: &str, context: &[NodeId]) -> Result<(), Reason> {
        let mut spec = self.spec.clone();
        (spec.formula, spec.definitions) = (self.roles.formula.clone(), Default::default());
        let options = ReadOptions { syntax: Some(Syntax::Default), ..ReadOptions::default() };
        let read = spec.read_beside(scenario.as_bytes(), &options, self.budget).map_err(|_| Reason::Incomplete)?;
        let roots = [context, &[read.root]].concat();
        crate::check::ask(&read.formula, &roots, QUANTA, self.options, self.budget)?
            .map_or(Ok(()), |_| Err(Reason::BadWitness))
    }
}
