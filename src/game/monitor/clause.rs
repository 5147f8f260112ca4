//! What a conjunct can demand of a step: that one of some formulas holds there.

use super::Obstacle;
use crate::formula::{Binary, Bounds, Formula, Node, NodeId, Signed, Unary};

/// A longer clause is not followed.
const MOST_MEMBERS: usize = 64;

/// How many steps ago a member was first demanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Age {
    Steps(u64),
    /// As many as the clause's clock says.
    Timed,
    /// It is demanded now, and the clause's clock is to start.
    Starting,
}

/// Its formula is no negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Member {
    pub formula: Signed,
    pub age: Age,
}

/// What a clause about the next step comes to if there is none. A disjunction has the greater of its operands'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ending {
    /// It has no member, and is false whether or not there is a next step.
    Broken,
    Strong,
    Weak,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Clause {
    /// Sorted.
    pub members: Vec<Member>,
    pub ending: Ending,
    /// If there is one, the clause has a member that is not followed, and lists none.
    pub obstacle: Option<Obstacle>,
}

impl Clause {
    pub const BROKEN: Clause = Clause { members: Vec::new(), ending: Ending::Broken, obstacle: None };

    pub fn next(members: Vec<Member>, is_strong: bool) -> Self {
        Self { members, ending: if is_strong { Ending::Strong } else { Ending::Weak }, obstacle: None }
    }

    pub fn unfollowed(obstacle: Obstacle) -> Self {
        Self { members: Vec::new(), ending: Ending::Weak, obstacle: Some(obstacle) }
    }

    pub fn or(&self, other: &Self) -> Self {
        let mut members = [&self.members[..], &other.members].concat();
        members.sort_unstable();
        members.dedup();
        match self.obstacle.or(other.obstacle) {
            Some(obstacle) => Self::unfollowed(obstacle),
            None if members.len() > MOST_MEMBERS => Self::unfollowed(Obstacle::TooManyCases),
            None => Self { members, ending: self.ending.max(other.ending), obstacle: None },
        }
    }

    pub fn has(&self, age: Age) -> bool {
        self.members.iter().any(|member| member.age == age)
    }

    /// The members that have a clock, or are to.
    pub fn timed(&self) -> impl Iterator<Item = Signed> {
        self.members.iter().filter(|member| !matches!(member.age, Age::Steps(_))).map(|member| member.formula)
    }
}

pub fn without_negations(formula: &Formula, (mut node, mut holds): Signed) -> Signed {
    while let Node::Unary(Unary::Not, operand) = formula.node(node) {
        (node, holds) = (operand, !holds);
    }
    (node, holds)
}

/// Any future operator but the plain nexts, in one form.
///
/// One that waits for its goal is `goal | (kept & itself next)`, and the other is `goal & (kept | itself next)`.
pub struct Temporal {
    pub waits: bool,
    /// Whether it fails when its steps, or the trace, come to an end.
    pub is_strong: bool,
    /// Without one, it is true for one that waits, and false for the other.
    pub kept: Option<Signed>,
    pub goal: Signed,
    pub bounds: Bounds,
}

impl Temporal {
    pub fn of(formula: &Formula, (node, holds): Signed) -> Option<Self> {
        let unbounded = Bounds { first: 0, last: None };
        let (op, kept, goal, bounds) = match formula.node(node) {
            Node::Unary(Unary::Eventually, goal) => (Binary::Until, None, goal, unbounded),
            Node::Unary(Unary::Always, goal) => (Binary::Release, None, goal, unbounded),
            Node::BoundedUnary(op, bounds, goal) => match op.over_a_range() {
                Unary::Eventually => (Binary::Until, None, goal, formula.bounds(bounds)),
                Unary::Always => (Binary::Release, None, goal, formula.bounds(bounds)),
                _ => return None,
            },
            Node::Binary(Binary::Or, until, always) => match (formula.node(until), formula.node(always)) {
                // The reader writes a bounded `W` so.
                (
                    Node::BoundedBinary(Binary::Until, own, kept, goal),
                    Node::BoundedUnary(Unary::Always, bounds, held),
                ) if own == bounds && kept == held && formula.bounds(bounds).first == 0 => {
                    (Binary::WeakUntil, Some(kept), goal, formula.bounds(bounds))
                }
                _ => return None,
            },
            Node::Binary(op, kept, goal) => (op, Some(kept), goal, unbounded),
            Node::BoundedBinary(op, bounds, kept, goal) => (op, Some(kept), goal, formula.bounds(bounds)),
            _ => return None,
        };
        let (waits, is_strong) = match op {
            Binary::Until => (true, true),
            Binary::WeakUntil => (true, false),
            Binary::Release => (false, false),
            Binary::StrongRelease => (false, true),
            _ => return None,
        };
        let signed = |operand: NodeId| (operand, holds);
        Some(Self {
            waits: waits == holds,
            is_strong: is_strong == holds,
            kept: kept.map(signed),
            goal: signed(goal),
            bounds,
        })
    }

    pub fn is_promise(&self) -> bool {
        self.is_strong && self.bounds.last.is_none()
    }
}
