//! Requirements that no controller can keep. After each such fault, the search goes on without one of them.

use std::collections::{BTreeMap, BTreeSet};

use super::cautions::{Caution, CautionKind};
use super::effort::{FOR_A_SMALL_GAME, Round, for_a_game};
use super::game::Game;
use super::inquiry::{Check, Inquiry, Question};
use super::report::Finding;
use crate::analysis::realizability::fault::{Explained, explain};
use crate::analysis::realizability::{Fault, described};
use crate::budget::Reason;
use crate::game::logic::Effort;
use crate::game::{Board, ConjunctId, Ruling};
use crate::specification::Name;

/// What became of one game.
enum Played {
    Won,
    /// Without these requirements, it is worth playing again.
    Lost(Vec<usize>),
    Open {
        reason: Reason,
        obstacle: Option<String>,
    },
}

impl Inquiry<'_> {
    /// Plays the parts that are not yet decided, and once all are won, the whole.
    pub fn find_faults(&mut self, game: &mut Game, round: Round) {
        if round == Round::Last && game.undecided.is_empty() {
            return;
        }
        self.open.retain(|question| question.check != Check::Realizable);
        let (quanta, mut doubts) = (for_a_game(round), Vec::new());
        let mut waiting = std::mem::take(&mut game.undecided);
        while let Some(part) = game.board.parts(&waiting).into_iter().next() {
            match self.play(game, &part, quanta, Board::rule_unfolding) {
                Played::Won => game.won.extend(&part),
                Played::Lost(culprits) => {
                    self.set_aside(game, &culprits);
                    game.setup.contract.drop_from(&mut waiting, &culprits);
                    continue;
                }
                Played::Open { reason, obstacle } => {
                    game.undecided.extend(&part);
                    doubts.push((part.clone(), reason, obstacle));
                }
            }
            waiting.retain(|conjunct| !part.contains(conjunct));
        }
        game.won.sort_unstable();
        // Promises, and assumptions about outputs, can tie the parts together.
        while doubts.is_empty() && self.has_inputs() {
            match self.play(game, &game.won.clone(), quanta, Board::decide) {
                Played::Won => break,
                Played::Lost(culprits) => self.set_aside(game, &culprits),
                // Inputs that leave only endless runs have no trace, and so are unanswerable too.
                Played::Open { reason: Reason::Endless, .. } if !game.board.requires_an_end() => {
                    game.board.require_an_end()
                }
                Played::Open { reason, obstacle } => {
                    game.undecided = std::mem::take(&mut game.won);
                    doubts.push((game.undecided.clone(), reason, obstacle));
                }
            }
        }
        if self.has_inputs() {
            self.find_pairs(game);
            if doubts.is_empty() && !game.board.requires_an_end() && !self.is_length_stated(game) {
                self.report.realizable.get_or_insert(true);
            }
        }
        for (conjuncts, reason, obstacle) in doubts {
            let check = self.check_of_the_game();
            self.open.insert(Question { obstacle, ..check.of(game.setup.contract.requirements_of(&conjuncts)) });
            self.report.stopped.get_or_insert(reason);
        }
    }

    fn set_aside(&mut self, game: &mut Game, requirements: &[usize]) {
        game.setup.contract.drop_from(&mut game.won, requirements);
        game.setup.contract.drop_from(&mut game.undecided, requirements);
        self.report.set_aside.extend(requirements);
    }

    /// Plays alone each two requirements that share an output, unless both are in a game that is won.
    fn find_pairs(&mut self, game: &mut Game) {
        let (contract, all) = (&game.setup.contract, game.board.conjuncts(false));
        let mut outputs: BTreeMap<usize, BTreeSet<Name>> = BTreeMap::new();
        for &conjunct in &all {
            if let Some(requirement) = contract.requirement_of(conjunct) {
                outputs.entry(requirement).or_default().extend(game.board.outputs_of(conjunct));
            }
        }
        let suspects = [self.report.set_aside.clone(), contract.requirements_of(&game.undecided)].concat();
        for one in suspects {
            for (&other, _) in outputs.iter().filter(|(_, theirs)| !theirs.is_disjoint(&outputs[&one])) {
                let pair = [one.min(other), one.max(other)];
                let has_fault = |fault: &Vec<usize>| fault.iter().all(|index| pair.contains(index));
                if game.collisions.iter().any(has_fault) || !game.tried_pairs.insert(pair) {
                    continue;
                }
                let is_set_aside = pair.iter().any(|index| self.report.set_aside.contains(index));
                match self.play(game, &contract.keeping(&all, &pair), FOR_A_SMALL_GAME, Board::rule_unfolding) {
                    Played::Lost(culprits) if !is_set_aside => self.set_aside(game, &culprits),
                    // Any other pair is within a game that is open itself.
                    Played::Open { reason, .. } if is_set_aside => {
                        self.open.insert(Check::Unanswerable.of(pair));
                        self.report.stopped.get_or_insert(reason);
                    }
                    _ => {}
                }
            }
        }
    }

    /// Reports the fault, if the game has one.
    fn play<'g>(
        &mut self,
        game: &mut Game<'g>,
        guarantees: &[ConjunctId],
        quanta: u64,
        rule: impl FnOnce(&mut Board<'g>, &[ConjunctId], Effort) -> Result<Ruling, Reason>,
    ) -> Played {
        let (contract, effort) = (&game.setup.contract, self.effort(quanta));
        let open = |reason, obstacle: &str| Played::Open { reason, obstacle: Some(obstacle.to_owned()) };
        let loss = match rule(&mut game.board, guarantees, effort) {
            Ok(Ruling::Won(_)) => return Played::Won,
            Ok(Ruling::Lost(loss)) => loss,
            Ok(Ruling::Stuck(assumptions)) => {
                self.find_limit_on_length(game, &contract.requirements_of(&assumptions), 1);
                return open(Reason::Assumptions, "the assumptions can leave the environment without a move");
            }
            Ok(Ruling::Open(doubt)) => return open(doubt.reason(), &described(&doubt, self.spec, contract)),
            Err(reason) => return Played::Open { reason, obstacle: None },
        };
        let cost = quanta.saturating_sub(effort.left());
        let explained = explain(&mut game.board, guarantees, loss, cost, self.options, self.budget);
        let Fault { requirements, play, .. } = &explained.fault;
        let steps =
            explained.timeline.as_ref().or(play.as_ref().map(|play| &play.inputs)).map_or(1, |inputs| inputs.length());
        if !self.allows_length(game, steps as u64) {
            return open(Reason::Incomplete, "these fail in a run that is longer than the limit on the length");
        }
        if requirements.is_empty() {
            return open(Reason::Incomplete, "the inputs can break a definition, or the rule on atoms per step");
        }
        let culprits = game.culprits_of(requirements);
        if play.as_ref().is_none_or(|play| play.inputs.atoms().len() + play.inputs.variables().len() == 0) {
            self.find_limit_on_length(game, requirements, steps as u64);
        }
        if self.has_inputs() {
            let is_due_to_the_end = game.board.requires_an_end();
            self.report_fault(explained, is_due_to_the_end);
        }
        Played::Lost(culprits)
    }

    fn report_fault(&mut self, Explained { fault, timeline }: Explained, is_due_to_the_end: bool) {
        let Fault { requirements, minimal, play, scenario, .. } = fault;
        if !is_due_to_the_end {
            self.report.realizable = Some(false);
        }
        self.note_minimality(&requirements, minimal);
        if !Check::Realizable.is_grave(self.spec.syntax) {
            let (kind, play) =
                if scenario.is_some() { (CautionKind::Unanswerable, None) } else { (CautionKind::Unrealizable, play) };
            return self.caution(Caution { scenario, trace: timeline, play, ..Caution::new(kind, requirements) });
        }
        let finding = match scenario {
            Some(scenario) => Finding::Unanswerable { requirements, scenario },
            None => Finding::Unrealizable { requirements },
        };
        match (timeline, play) {
            (Some(inputs), _) => _ = self.report.timelines.insert(finding.clone(), inputs),
            (None, play) => self.report.plays.extend(play.map(|play| (finding.clone(), play))),
        }
        self.report.due_to_the_end.extend(is_due_to_the_end.then(|| finding.clone()));
        self.find(finding);
    }
}
