//! What a trace still owes: clauses over subformulas, each with the coming steps at which it is due.
//!
//! No clause follows from another, so that equal debts are equal values and their number stays small.

use smallvec::{SmallVec, smallvec};

use crate::formula::NnfId;

/// A subformula at some step of a range, or at each step of it that exists. The next step is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Due {
    pub node: NnfId,
    pub is_sometime: bool,
    pub first: i64,
    pub last: i64,
}

impl Due {
    pub fn next(node: NnfId) -> Self {
        Self { node, is_sometime: true, first: 0, last: 0 }
    }

    /// The next step is known to exist, so there the two kinds are one.
    fn implies(&self, other: &Due) -> bool {
        self.node == other.node
            && match (self.is_sometime, other.is_sometime) {
                (true, true) if self.node == NnfId::TRUE => other.first <= self.first,
                (false, false) if self.node == NnfId::FALSE => self.first <= other.first,
                (true, true) => other.first <= self.first && self.last <= other.last,
                (false, false) => self.first <= other.first && other.last <= self.last,
                (false, true) => self.first == 0 && other.first == 0,
                (true, false) => false,
            }
    }
}

/// One of these must be met.
pub type Clause = SmallVec<[Due; 1]>;

/// A disjunction of conjunctions can have very many clauses. Past this many the monitor gives up.
const MOST_CLAUSES: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Residual {
    False,
    /// It is true without any.
    Clauses(Vec<Clause>),
    TooLarge,
}

impl Residual {
    pub const TRUE: Residual = Residual::Clauses(Vec::new());

    pub fn constant(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::False }
    }

    pub fn is(&self, holds: bool) -> bool {
        if holds { matches!(self, Self::Clauses(clauses) if clauses.is_empty()) } else { matches!(self, Self::False) }
    }

    pub fn of(due: Due) -> Self {
        match due.node {
            NnfId::TRUE | NnfId::FALSE if due.first == 0 || due.is_sometime == (due.node == NnfId::FALSE) => {
                Self::constant(due.node == NnfId::TRUE)
            }
            _ => Self::Clauses(vec![smallvec![Due { is_sometime: due.is_sometime || due.last == 0, ..due }]]),
        }
    }

    pub fn clauses(&self) -> &[Clause] {
        if let Self::Clauses(clauses) = self { clauses } else { &[] }
    }

    /// `self | other` if `is_any`, and otherwise `self & other`.
    pub fn join(self, is_any: bool, other: &Residual) -> Residual {
        match (self, other) {
            (own, _) if own.is(is_any) || other.is(!is_any) => own,
            (own, _) if own.is(!is_any) || other.is(is_any) => other.clone(),
            (Self::Clauses(own), Self::Clauses(more)) if is_any && own.len() * more.len() <= MOST_CLAUSES => {
                Self::with(Vec::new(), own.iter().flat_map(|one| more.iter().map(|other| either(one, other))))
            }
            (Self::Clauses(own), Self::Clauses(more)) if !is_any && own.len() + more.len() <= MOST_CLAUSES => {
                Self::with(own, more.iter().cloned())
            }
            _ => Self::TooLarge,
        }
    }

    fn with(mut clauses: Vec<Clause>, more: impl Iterator<Item = Clause>) -> Residual {
        let implies =
            |one: &Clause, other: &Clause| one.iter().all(|due| other.iter().any(|weaker| due.implies(weaker)));
        for new in more {
            if !clauses.iter().any(|old| implies(old, &new)) {
                clauses.retain(|old| !implies(&new, old));
                clauses.insert(clauses.partition_point(|old| *old < new), new);
            }
        }
        Self::Clauses(clauses)
    }
}

fn either(one: &Clause, other: &Clause) -> Clause {
    let mut clause = one.clone();
    for new in other {
        if !clause.iter().any(|old| new.implies(old)) {
            clause.retain(|old| !old.implies(new));
            clause.insert(clause.partition_point(|old| old < new), *new);
        }
    }
    clause
}

/// The value of a formula at the step just read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Progress {
    /// Whether it holds if that step is the last.
    pub if_last: bool,
    /// What it asks of the steps to come, if there are any.
    pub rest: Residual,
}

impl Progress {
    pub fn constant(holds: bool) -> Self {
        Self { if_last: holds, rest: Residual::constant(holds) }
    }

    pub fn is(&self, holds: bool) -> bool {
        self.if_last == holds && self.rest.is(holds)
    }

    /// A strong debt needs a next step.
    pub fn owing(due: Due, is_strong: bool) -> Self {
        Self { if_last: !is_strong, rest: Residual::of(due) }
    }

    pub fn join(self, is_any: bool, other: &Progress) -> Progress {
        let if_last = if is_any { self.if_last || other.if_last } else { self.if_last && other.if_last };
        Progress { if_last, rest: self.rest.join(is_any, &other.rest) }
    }
}
