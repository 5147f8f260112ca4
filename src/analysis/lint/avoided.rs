//! Modes and triggers that some trace has, and that a controller has to stay away from.

use std::collections::BTreeSet;

use super::cautions::{Caution, CautionKind};
use super::effort::{FOR_A_CAUTION, Round, for_a_game};
use super::game::Game;
use super::inquiry::{Check, Inquiry, Possibility, Question};
use super::report::Finding;
use super::rules::reactions;
use crate::analysis::failure::invariant;
use crate::analysis::realizability::fault::{Without, fewest, play_of, shrunk};
use crate::budget::Reason;
use crate::formula::{Formula, Node, NodeId, Tense, Unary};
use crate::game::{Board, ConjunctId, Loss, Price, Ruling};
use crate::specification::{Contract, Name, names};

/// Something to ask about, and the probe for it.
pub struct Target {
    probe: ConjunctId,
    outputs: BTreeSet<Name>,
    kind: Kind,
}

enum Kind {
    /// Whether a controller can enter the mode. The probe says that it never does.
    Entering(Possibility),
    /// Likewise for the trigger with this index.
    Triggering {
        trigger: usize,
        /// The requirements that have it. The search for clashes takes some off the trigger's own list.
        owners: Vec<usize>,
    },
    /// Whether it can stay in the mode, whatever the inputs. The probe says that it does.
    Staying {
        mode: Possibility,
        /// The rules that say what to do in it, and not how it changes.
        triggered: Vec<ConjunctId>,
        /// Those, and the rules that do not speak of it.
        rules: Vec<ConjunctId>,
    },
}

impl Target {
    fn question(&self) -> Question {
        match &self.kind {
            Kind::Triggering { owners, .. } => Check::Avoided.of(owners.clone()),
            Kind::Entering(mode) | Kind::Staying { mode, .. } => Question { check: Check::Avoided, ..mode.question() },
        }
    }
}

impl Inquiry<'_> {
    /// Adds their probes to the contract. Modes come first, since a trigger is often avoided only with its mode.
    pub fn targets(&self, contract: &mut Contract) -> Vec<Target> {
        let modes = self.possibilities.iter().filter(|mode| !contract.is_input[mode.name]);
        let values = modes.clone().filter(|mode| matches!(mode.if_dead, Finding::DeadValue { .. }));
        let mut asked: Vec<(NodeId, Kind)> = values.map(|mode| (mode.node, Kind::Entering(mode.clone()))).collect();
        for (index, trigger) in self.triggers.iter().enumerate() {
            if trigger.rules.iter().any(|rule| rule.is_global) && !looks_ahead(&self.formula, trigger.node) {
                asked.push((
                    trigger.node,
                    Kind::Triggering { trigger: index, owners: trigger.requirements().collect() },
                ));
            }
        }
        let modes: Vec<&Possibility> = modes.collect();
        asked.extend(staying_in(&modes, contract));
        let mut targets = Vec::new();
        for (node, kind) in asked {
            let mut outputs = names(&contract.formula, &[node]);
            outputs.retain(|&name| !contract.is_input[name]);
            let kept = if let Kind::Staying { .. } = kind { node } else { contract.formula.not(node) };
            if !outputs.is_empty() {
                let always = contract.formula.unary(Unary::Always, kept);
                targets.push(Target { probe: contract.add_probe(always), outputs, kind });
            }
        }
        targets
    }

    /// Asks about each target whose game is won. Gives the triggers that a controller can do without, and must time with care.
    pub fn find_avoided(&mut self, game: &mut Game) -> Vec<usize> {
        let undecided: BTreeSet<Name> =
            game.undecided.iter().flat_map(|&conjunct| game.board.outputs_of(conjunct)).collect();
        let targets: Vec<&Target> =
            game.targets.extract_if(.., |target| target.outputs.is_disjoint(&undecided)).collect();
        let (mut kept, mut delicate) = (game.won.clone(), Vec::new());
        self.begin_check();
        for target in targets {
            if self.is_live(target) && self.ask_about(target, game, &mut kept, &mut delicate).is_err() {
                self.open.insert(target.question());
            }
        }
        delicate
    }

    fn is_live(&self, target: &Target) -> bool {
        match &target.kind {
            Kind::Triggering { trigger, .. } => self.has_seen(*trigger),
            Kind::Entering(mode) | Kind::Staying { mode, .. } => {
                !self.report.dead_because.contains_key(&mode.if_dead) && !self.open.contains(&mode.question())
            }
        }
    }

    /// Reports each cause for which the target is avoided, and takes one requirement of each out of `kept`.
    fn ask_about(
        &mut self,
        target: &Target,
        game: &mut Game,
        kept: &mut Vec<ConjunctId>,
        delicate: &mut Vec<usize>,
    ) -> Result<(), Reason> {
        let (contract, probe) = (&game.setup.contract, target.probe);
        if let Kind::Staying { triggered, rules, .. } = &target.kind {
            return self.ask_about_staying(target, triggered, rules, game, kept);
        }
        loop {
            if !self.has_effort_left() {
                return Err(Reason::Incomplete);
            }
            let effort = self.effort(for_a_game(Round::First));
            let loss = match (game.board.price(probe, kept, effort)?, &target.kind) {
                (Price::Loss(loss), _) => loss,
                (Price::Care, &Kind::Triggering { trigger, .. }) if self.has_inputs() => {
                    if let Ruling::Won(_) = game.board.rule_on(&[&kept[..], &[probe]].concat(), effort)? {
                        delicate.push(trigger);
                    }
                    return Ok(());
                }
                _ => return Ok(()),
            };
            let effort = self.effort(2 * for_a_game(Round::First));
            let price = |board: &mut Board, _: &Loss, fewer: &[ConjunctId]| match board.price(
                probe,
                fewer,
                effort.part(FOR_A_CAUTION / 2),
            ) {
                Ok(Price::Loss(smaller)) => Without::Lost(smaller),
                Ok(_) => Without::Won,
                Err(_) => Without::Unknown,
            };
            let (loss, is_minimal) = shrunk(&mut game.board, kept, loss, effort, price);
            let requirements = contract.requirements_of(&loss.conjuncts);
            if requirements.is_empty() {
                return Ok(());
            }
            self.report_avoided(target, &loss, is_minimal, game);
            contract.drop_from(kept, &game.culprits_of(&requirements));
        }
    }

    /// One rule may well say when to leave a mode. It counts only if two collide that both take the mode for granted.
    fn ask_about_staying(
        &mut self,
        target: &Target,
        triggered: &[ConjunctId],
        rules: &[ConjunctId],
        game: &mut Game,
        kept: &mut Vec<ConjunctId>,
    ) -> Result<(), Reason> {
        let contract = &game.setup.contract;
        let mut rules: Vec<ConjunctId> =
            rules.iter().copied().filter(|rule| kept.contains(rule)).chain([target.probe]).collect();
        loop {
            let effort = self.effort(for_a_game(Round::First));
            let Ruling::Lost(loss) = game.board.rule_on(&rules, effort)? else { return Ok(()) };
            let (loss, is_minimal) = fewest(&mut game.board, &rules, loss, 0, effort);
            let own: Vec<ConjunctId> = loss.conjuncts.iter().copied().filter(|rule| triggered.contains(rule)).collect();
            let own = contract.requirements_of(&own);
            let Some(&last) = own.last() else { return Ok(()) };
            if own.len() > 1 && is_minimal {
                self.report_avoided(target, &loss, is_minimal, game);
                contract.drop_from(kept, &[last]);
            }
            contract.drop_from(&mut rules, &[last]);
        }
    }

    fn report_avoided(&mut self, target: &Target, loss: &Loss, is_minimal: bool, game: &mut Game) {
        let requirements = game.setup.contract.requirements_of(&loss.conjuncts);
        self.note_minimality(&requirements, is_minimal);
        let play = play_of(&mut game.board, loss, self.effort(u64::MAX));
        let mut caution = Caution { play, ..Caution::new(CautionKind::Avoided, requirements) };
        match &target.kind {
            Kind::Triggering { owners, .. } => {
                let blamed = owners.iter().find(|owner| caution.requirements.contains(owner));
                caution.trigger = blamed.or(owners.first()).copied();
            }
            Kind::Entering(mode) | Kind::Staying { mode, .. } => match mode.if_dead.clone() {
                Finding::DeadValue { variable, value } => {
                    (caution.variable, caution.value) = (Some(variable), Some(value))
                }
                atom => caution.atoms.extend(atom.subject()),
            },
        }
        self.caution(caution);
    }
}

/// The modes that trigger two rules or more, of which one also waits for an input.
fn staying_in(modes: &[&Possibility], contract: &mut Contract) -> Vec<(NodeId, Kind)> {
    struct Invariant {
        conjunct: ConjunctId,
        names: BTreeSet<Name>,
        in_responses: BTreeSet<Name>,
        waits_for_input: bool,
    }
    let mut invariants = Vec::new();
    for (place, conjunct) in contract.conjuncts.iter().enumerate().filter(|(_, conjunct)| !conjunct.is_assumed) {
        let formula = &mut contract.formula;
        if invariant(formula, conjunct.node, true).is_some() {
            let (reactions, all) = (reactions(formula, conjunct.node), names(formula, &[conjunct.node]));
            let triggers: Vec<NodeId> = reactions.iter().map(|reaction| reaction.trigger).collect();
            let responses: Vec<NodeId> = reactions.into_iter().flat_map(|reaction| reaction.responses).collect();
            invariants.push(Invariant {
                conjunct: ConjunctId(place),
                in_responses: if triggers.is_empty() { all.clone() } else { names(formula, &responses) },
                waits_for_input: names(formula, &triggers).into_iter().any(|name| contract.is_input[name]),
                names: all,
            });
        }
    }
    let mut asked = Vec::new();
    for &mode in modes {
        let rules = invariants.iter().filter(|rule| !rule.in_responses.contains(&mode.name));
        let triggered = rules.clone().filter(|rule| rule.names.contains(&mode.name));
        if triggered.clone().count() > 1 && triggered.clone().any(|rule| rule.waits_for_input) {
            let (triggered, rules) =
                (triggered.map(|rule| rule.conjunct).collect(), rules.map(|rule| rule.conjunct).collect());
            asked.push((mode.node, Kind::Staying { mode: mode.clone(), triggered, rules }));
        }
    }
    asked
}

fn looks_ahead(formula: &Formula, root: NodeId) -> bool {
    formula.reachable(&[root]).into_iter().any(|id| match formula.node(id) {
        Node::Comparison(comparison) => formula.data.plan(formula.data.comparison(comparison)).extent[1] > 0,
        node => node.tense() == Some(Tense::Future),
    })
}
