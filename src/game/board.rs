//! What all games about one contract share: the monitor, its rules, and the games solved so far.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::arena::{Arena, Stakes};
use super::attractor::{self, Solution, Until};
use super::environment::Assumptions;
use super::logic::{Effort, Expr, Gate, Logic};
use super::monitor::{Monitor, Watch};
use super::promises::Open;
use crate::budget::Reason;
use crate::formula::NodeId;
use crate::specification::{Contract, Name};

/// To follow so many bits of the state back takes about one quantum.
const PLACES_PER_QUANTUM: usize = 128;

/// By its place in the contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ConjunctId(pub usize);

impl Contract {
    pub fn add_probe(&mut self, node: NodeId) -> ConjunctId {
        self.probes.push(node);
        ConjunctId(self.conjuncts.len() + self.probes.len() - 1)
    }

    pub fn requirement_of(&self, conjunct: ConjunctId) -> Option<usize> {
        self.conjuncts.get(conjunct.0)?.requirement
    }

    pub fn requirements_of(&self, conjuncts: &[ConjunctId]) -> Vec<usize> {
        BTreeSet::from_iter(conjuncts.iter().filter_map(|&conjunct| self.requirement_of(conjunct)))
            .into_iter()
            .collect()
    }

    pub fn drop_from(&self, conjuncts: &mut Vec<ConjunctId>, requirements: &[usize]) {
        conjuncts.retain(|&conjunct| self.requirement_of(conjunct).is_none_or(|index| !requirements.contains(&index)));
    }

    /// Those of the conjuncts that belong to one of the requirements, or to none at all.
    pub fn keeping(&self, conjuncts: &[ConjunctId], requirements: &[usize]) -> Vec<ConjunctId> {
        let is_kept =
            |conjunct: &ConjunctId| self.requirement_of(*conjunct).is_none_or(|index| requirements.contains(&index));
        conjuncts.iter().copied().filter(is_kept).collect()
    }
}

/// Who has the benefit of the doubt, where the monitor does not follow a demand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// The demand counts as broken.
    Strict,
    /// It is forgotten.
    Lax,
}

/// A piece of what a conjunct asks of each step. Pieces that share no output can be played apart.
#[derive(Clone)]
pub struct Rule {
    pub conjunct: ConjunctId,
    pub holds: Expr,
    /// Whether only the strict reading asks for it.
    pub is_doubt: bool,
    pub names: BTreeSet<Name>,
}

pub struct Board<'a> {
    pub contract: &'a Contract,
    pub logic: Logic,
    pub monitor: Monitor,
    /// The formulas whose bounds have a bit for each step.
    pub(super) unfolded: BTreeSet<NodeId>,
    /// While what is open the trace has to stay completable.
    pub(super) completable: Open,
    /// In groups that share no name. They are there once the assumptions have been examined.
    pub(super) environment: Vec<Assumptions>,
    /// For each conjunct.
    pub(super) rules: Vec<Vec<Rule>>,
    solved: FxHashMap<(Stakes, Vec<Name>, Until), Rc<Solution>>,
}

impl<'a> Board<'a> {
    pub fn new(contract: &'a Contract, unfolded: BTreeSet<NodeId>, effort: Effort) -> Result<Self, Reason> {
        let mut logic = Logic::default();
        let monitor = Monitor::new(contract, &unfolded, &mut logic, effort)?;
        let (environment, rules, solved) = Default::default();
        let mut board =
            Self { contract, logic, monitor, unfolded, completable: Open::Promises, environment, rules, solved };
        for conjunct in (0..board.monitor.watches.len()).map(ConjunctId) {
            let own = board.rules_of(conjunct, effort)?;
            board.rules.push(own);
        }
        Ok(board)
    }

    pub fn conjuncts(&self, are_assumed: bool) -> Vec<ConjunctId> {
        let conjuncts = self.contract.conjuncts.iter().enumerate();
        conjuncts
            .filter(|(_, conjunct)| conjunct.is_assumed == are_assumed)
            .map(|(index, _)| ConjunctId(index))
            .collect()
    }

    pub fn watch(&self, conjunct: ConjunctId) -> &Watch {
        &self.monitor.watches[conjunct.0]
    }

    /// Whether anything can be pending, so that a trace cannot end just anywhere.
    pub fn may_not_end(&self) -> bool {
        self.monitor.watches.iter().any(|watch| watch.is_pending != Expr::FALSE)
    }

    pub fn is_output(&self, name: Name) -> bool {
        !self.contract.is_input[name]
    }

    pub(super) fn rule(&self, conjunct: ConjunctId, holds: Expr, is_doubt: bool) -> Rule {
        Rule { conjunct, holds, is_doubt, names: self.monitor.influence([holds], &self.logic).0 }
    }

    pub(super) fn rules(&self, conjuncts: &[ConjunctId]) -> Vec<Rule> {
        conjuncts.iter().flat_map(|conjunct| self.rules[conjunct.0].clone()).collect()
    }

    fn rules_of(&mut self, conjunct: ConjunctId, effort: Effort) -> Result<Vec<Rule>, Reason> {
        let (&Watch { kept, doubt, .. }, mut rules) = (self.watch(conjunct), Vec::new());
        for (whole, is_doubt) in [(kept, false), (!doubt, true)] {
            for rule in self.logic.conjuncts(whole) {
                for holds in self.pieces(rule, effort)? {
                    rules.push(Rule { conjunct, holds, is_doubt, names: self.names_behind(holds, effort)? });
                }
            }
        }
        Ok(rules)
    }

    /// Unfolded bounds make thousands of rules that each look back through thousands of bits, so this counts as work.
    fn names_behind(&self, condition: Expr, effort: Effort) -> Result<BTreeSet<Name>, Reason> {
        let (names, places) = self.monitor.influence([condition], &self.logic);
        effort.spend((places.len() / PLACES_PER_QUANTUM) as u64)?;
        Ok(names)
    }

    /// `a -> b & c` as `a -> b` and `a -> c`, if those speak of different outputs.
    fn pieces(&mut self, rule: Expr, effort: Effort) -> Result<Vec<Expr>, Reason> {
        let Gate::And(operands) = self.logic.gate(rule).clone() else { return Ok(vec![rule]) };
        let is_conjunction = |way: &Expr| way.is_positive() && matches!(self.logic.gate(*way), Gate::And(_));
        let (conjunctions, others): (Vec<Expr>, Vec<Expr>) =
            operands.iter().map(|&operand| !operand).partition(is_conjunction);
        let [conjunction] = conjunctions[..] else { return Ok(vec![rule]) };
        let mut by_names: Vec<(BTreeSet<Name>, Vec<Expr>)> = Vec::new();
        for part in self.logic.conjuncts(conjunction) {
            let mut names = self.names_behind(part, effort)?;
            names.retain(|&name| self.is_output(name));
            match by_names.iter_mut().find(|(other, _)| *other == names) {
                Some((_, parts)) => parts.push(part),
                None => by_names.push((names, vec![part])),
            }
        }
        let piece = |(_, parts): (_, Vec<Expr>)| {
            let all = self.logic.and(parts);
            self.logic.or(others.iter().copied().chain([all]))
        };
        Ok(by_names.into_iter().map(piece).collect())
    }

    /// That a step keeps all the rules.
    pub(super) fn kept(&mut self, rules: &[Rule], reading: Reading) -> Expr {
        self.logic.and(rules.iter().filter(|rule| !rule.is_doubt || reading == Reading::Strict).map(|rule| rule.holds))
    }

    /// The controller has those of the game's names that `is_own` accepts.
    pub(super) fn solve(
        &mut self,
        stakes: Stakes,
        is_own: impl Fn(Name) -> bool,
        until: Until,
        effort: Effort,
    ) -> Result<Rc<Solution>, Reason> {
        let (names, _) = self.monitor.influence([stakes.assumed, stakes.guaranteed, stakes.known], &self.logic);
        let key = (stakes, names.into_iter().filter(|&name| is_own(name)).collect(), until);
        if !self.solved.contains_key(&key) {
            effort.check()?;
            let arena = Arena::new(&self.monitor, stakes, is_own, &mut self.logic);
            let solution = attractor::solve(arena, until, &mut self.logic, effort)?;
            self.solved.insert(key.clone(), Rc::new(solution));
        }
        Ok(self.solved[&key].clone())
    }
}

/// The conjuncts that the rules are of.
pub fn conjuncts_of(rules: &[Rule]) -> Vec<ConjunctId> {
    BTreeSet::from_iter(rules.iter().map(|rule| rule.conjunct)).into_iter().collect()
}
