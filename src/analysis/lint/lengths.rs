//! The traps of finite traces: rules that end every trace, and conflicts that only the end of a trace makes.

use super::cautions::{Caution, CautionKind};
use super::effort::{FOR_A_CAUTION, FOR_A_GUESS, FOR_A_SMALL_GAME, Round};
use super::game::{Game, Setup};
use super::inquiry::{Check, Inquiry, Model};
use super::report::Finding;
use crate::budget::Reason;
use crate::formula::{Bounds, Node, NodeId, Unary};
use crate::game::logic::Expr;
use crate::game::{Board, ConjunctId, Doubt, Ruling};
use crate::specification::{Conjunct, Contract, Syntax};
use crate::trace::evaluate;

/// Without inputs, bounds or variables, a larger formula is not played: its promises make that slow, and it seldom pays.
const MOST_NODES_OF_A_PLAIN_FORMULA: usize = 200;

/// After so many conflicts that do not turn on the end, the others are not asked about it.
const MOST_OTHER_CONFLICTS: usize = 4;

impl Inquiry<'_> {
    /// A process is meant to end, and a mission to outlast its horizon.
    pub fn is_end_meant(&self) -> bool {
        matches!(self.spec.syntax, Syntax::Declare | Syntax::Mltl | Syntax::Stl) || self.options.max_length.is_some()
    }

    /// Without inputs, the game only says whether runs can go on, and the traces at hand mostly show that they can.
    pub fn examine_endless_runs(&mut self) {
        let formula = &self.spec.formula;
        let is_plain = !formula.has_bounds() && formula.data.is_empty();
        let is_too_large = is_plain && formula.len() > MOST_NODES_OF_A_PLAIN_FORMULA;
        if self.is_end_meant() || is_too_large || self.can_go_on_after_all_triggers() {
            return;
        }
        let setup = Setup::of(self);
        if let Some(mut game) = self.begin_game(&setup)
            && !self.is_length_stated(&game)
        {
            self.find_faults(&mut game, Round::First);
            self.find_avoided(&mut game);
        }
    }

    /// Whether what the file and the options say of the length lets a trace have so many steps.
    pub fn allows_length(&mut self, game: &Game, steps: u64) -> bool {
        let roots = [&game.setup.lengths[..], &[self.formula.goes_on_for(steps - 1)]].concat();
        roots.len() == 1 && self.options.max_length.is_none() || !matches!(self.ask(&roots, FOR_A_CAUTION), Ok(None))
    }

    pub fn is_length_stated(&mut self, game: &Game) -> bool {
        !self.allows_length(game, Bounds::MAX)
    }

    /// Whether the traces at hand can go on for ever after each trigger, by repeating their last step.
    fn can_go_on_after_all_triggers(&self) -> bool {
        let goes_on = |model: &&Model| {
            let mut longer = model.runs.clone();
            longer.prolong(Bounds::MAX);
            evaluate(&self.formula, &[self.spec.root, self.spec.assumptions], &longer, self.budget)
                .is_ok_and(|holds| !holds.contains(&false))
        };
        // A ramp would go on rising, and comparisons of it can take a step at a time.
        if self.spec.formula.data.has_shift() {
            return false;
        }
        let endless: Vec<&Model> = self.models.iter().filter(goes_on).collect();
        let is_covered =
            |trigger| !self.has_seen(trigger) || endless.iter().any(|model| model.triggers[trigger].len() > 0);
        !endless.is_empty() && (0..self.triggers.len()).all(is_covered)
    }

    /// No run keeps these requirements for ever. Cautions if they also bound the length, which is likely about `guess`.
    pub fn find_limit_on_length(&mut self, game: &Game, requirements: &[usize], guess: u64) {
        let is_known =
            |caution: &Caution| caution.kind == CautionKind::ShortTraces && caution.requirements == requirements;
        if self.report.cautions.iter().any(is_known) || self.is_length_stated(game) {
            return;
        }
        match self.longest_trace(requirements, guess) {
            Ok(None) => {}
            Ok(length) => {
                self.caution(Caution { length, ..Caution::new(CautionKind::ShortTraces, requirements.to_vec()) })
            }
            Err(_) => _ = self.open.insert(Check::ShortTraces.of(requirements.to_vec())),
        }
    }

    fn longest_trace(&mut self, requirements: &[usize], guess: u64) -> Result<Option<u64>, Reason> {
        // Some trace has `reached` steps, and none has more than `limit`.
        let (mut reached, mut limit, mut tried) = (0, None, guess);
        while limit.is_none_or(|limit| reached < limit) {
            if tried >= Bounds::MAX {
                return Ok(None);
            }
            let is_longer: NodeId = self.formula.goes_on_for(tried);
            match self.ask(&self.roots(requirements.to_vec(), is_longer), FOR_A_CAUTION)? {
                Some(runs) => reached = runs.length(),
                None => limit = Some(tried),
            }
            tried = limit.map_or(reached.saturating_mul(16), |limit: u64| reached.midpoint(limit));
        }
        Ok(limit.filter(|&limit| limit > 0))
    }

    pub fn find_conflicts_due_to_the_end(&mut self) {
        let mut others = 0;
        for finding in &self.report.findings {
            let requirements = match finding {
                Finding::Conflict { requirements } => &requirements[..],
                Finding::Unsatisfiable { requirement, .. } => &[*requirement],
                _ => continue,
            };
            if others < MOST_OTHER_CONFLICTS && self.is_due_to_the_end(requirements) {
                self.report.due_to_the_end.insert(finding.clone());
            } else {
                others += 1;
            }
        }
    }

    /// Whether a run without an end keeps each deadline of these requirements, though no trace satisfies them.
    fn is_due_to_the_end(&self, requirements: &[usize]) -> bool {
        let nodes = requirements.iter().map(|&index| self.spec.stated[index].node).chain([self.spec.assumptions]);
        let (formula, copies) = self.spec.formula.extract(&Vec::from_iter(nodes.clone()));
        let is_input = vec![false; formula.atoms.len() + formula.data.variables().len()];
        let conjuncts =
            nodes.map(|node| Conjunct { requirement: None, node: copies[&node], is_assumed: false }).collect();
        let contract = Contract { formula, is_input, conjuncts, probes: Vec::new() };
        let effort = self.effort(if self.spec.formula.has_bounds() { FOR_A_SMALL_GAME } else { FOR_A_GUESS });
        let Ok(mut board) = Board::new(&contract, Default::default(), effort) else { return false };
        let all = board.conjuncts(false);
        // `F …` is met once and for all.
        let can_renew = |&conjunct: &ConjunctId| {
            !matches!(contract.formula.node(contract.conjuncts[conjunct.0].node), Node::Unary(Unary::Eventually, _))
                && board.watch(conjunct).is_pending != Expr::FALSE
        };
        all.iter().any(can_renew)
            && matches!(board.decide(&all, effort), Ok(Ruling::Won(_) | Ruling::Open(Doubt::Endless)))
    }
}
