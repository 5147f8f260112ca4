//! A Declare constraint on pairs of events that need not be adjacent. No formula says it, but a case can be judged by it.

use std::ops::RangeInclusive;

use crate::formula::NodeId;

#[derive(Clone, Debug)]
pub struct Pairing {
    /// What each of the constraint's events must be on its own.
    pub events: Vec<NodeId>,
    /// What a pair must satisfy, as a trace of two steps in the order of `events`.
    pub link: NodeId,
    pub rule: PairingRule,
}

#[derive(Clone, Debug)]
pub enum PairingRule {
    /// So many events pair with the first one of the case.
    Count(RangeInclusive<u64>),
    /// Each activation has a partner, or if they are forbidden none.
    Partners { sought: &'static [Partner], alternates: bool, are_forbidden: bool },
}

/// Which event activates, and where its partner is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partner {
    AfterFirst,
    BeforeSecond,
    AroundFirst,
    AroundSecond,
}

impl Pairing {
    pub fn copied(&self, copy: impl Fn(NodeId) -> NodeId) -> Self {
        Self { link: copy(self.link), events: self.events.iter().copied().map(copy).collect(), rule: self.rule.clone() }
    }
}
