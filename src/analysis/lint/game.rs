//! The game that lint plays: its probes, and which of its parts are won so far.

use std::collections::BTreeSet;

use super::avoided::Target;
use super::effort::FOR_A_CHECK;
use super::inquiry::{Check, Inquiry};
use crate::formula::{Node, NodeId, Unary};
use crate::game::{Board, ConjunctId};
use crate::specification::{Conjunct, Contract, names};

/// After so many, the search goes on without all requirements of each, so that a riddled file does not take minutes.
const MANY_COLLISIONS: usize = 8;

pub struct Setup {
    pub contract: Contract,
    pub targets: Vec<Target>,
    /// The conjuncts that say only how long a trace is. The game has no end, and does without them.
    pub lengths: Vec<NodeId>,
}

impl Setup {
    pub fn of(inquiry: &mut Inquiry) -> Self {
        let spec = inquiry.spec;
        let mut contract = Contract::within(inquiry.formula.clone(), spec);
        inquiry.formula = contract.formula.clone();
        let is_about_length = |&mut Conjunct { node, .. }: &mut Conjunct| {
            !matches!(inquiry.formula.node(node), Node::Unary(Unary::Always, _))
                && names(&inquiry.formula, &[node]).is_empty()
        };
        let lengths = contract.conjuncts.extract_if(.., is_about_length).map(|conjunct| conjunct.node).collect();
        // Without inputs or deadlines, what no run can afford is a clash.
        let targets =
            if inquiry.has_inputs() || spec.formula.has_bounds() { inquiry.targets(&mut contract) } else { Vec::new() };
        Self { contract, targets, lengths }
    }
}

pub struct Game<'a> {
    pub setup: &'a Setup,
    pub board: Board<'a>,
    /// The guarantees of the parts that are won, and of the others. Neither has a requirement that is set aside.
    pub won: Vec<ConjunctId>,
    pub undecided: Vec<ConjunctId>,
    /// The sets of requirements that collide, whether a controller can avoid that or not.
    pub collisions: Vec<Vec<usize>>,
    pub tried_pairs: BTreeSet<[usize; 2]>,
    /// Those that have not been asked about yet.
    pub targets: Vec<&'a Target>,
}

impl Inquiry<'_> {
    pub fn begin_game<'a>(&mut self, setup: &'a Setup) -> Option<Game<'a>> {
        let Ok(board) = Board::new(&setup.contract, BTreeSet::new(), self.effort(FOR_A_CHECK)) else {
            self.open.insert(self.check_of_the_game().of(0..self.spec.stated.len()));
            return None;
        };
        let (undecided, targets) = (board.conjuncts(false), setup.targets.iter().collect());
        let (won, collisions, tried_pairs) = Default::default();
        Some(Game { setup, board, won, undecided, collisions, tried_pairs, targets })
    }

    /// What stays open if the game does.
    pub fn check_of_the_game(&self) -> Check {
        if self.has_inputs() { Check::Realizable } else { Check::ShortTraces }
    }
}

impl Game<'_> {
    /// Notes a collision, and gives the requirements to go on without.
    ///
    /// That is the last, since a file tends to begin with what all else rests on. But where most of them were in one
    /// earlier collision, it is the last of those, since the two are likely one slip.
    pub fn culprits_of(&mut self, requirements: &[usize]) -> Vec<usize> {
        let shared =
            |earlier: &Vec<usize>| Vec::from_iter(requirements.iter().copied().filter(|index| earlier.contains(index)));
        let repeated = self.collisions.iter().map(shared).find(|shared| 2 * shared.len() > requirements.len());
        self.collisions.push(requirements.to_vec());
        if self.collisions.len() > MANY_COLLISIONS {
            return requirements.to_vec();
        }
        Vec::from_iter(repeated.as_deref().unwrap_or(requirements).last().copied())
    }
}
