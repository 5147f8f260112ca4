//! What a trace still owes: clauses over subformulas, each with the coming steps at which it is due.
//!
//! No clause follows from another, so that equal debts are equal values and their number stays small. Where a
//! disjunction would have too many clauses, its alternatives stay apart as groups.

use std::sync::Arc;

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
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Clause {
    pub dues: SmallVec<[Due; 1]>,
    pub groups: Vec<Group>,
}

/// An alternative that needs all of several clauses.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Group {
    pub clauses: Arc<[Clause]>,
    /// How deep groups nest here, and how many dues it has in all.
    depth: usize,
    size: usize,
}

/// How a disjunction of conjunctions is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alternatives {
    /// As clauses, so that equal debts are equal values.
    Multiplied,
    /// As groups, since the clauses have become too many.
    Grouped,
}

/// Alternatives are multiplied out while at most this many clauses have several. More would make more states equal, and
/// each step slower.
const MOST_CHOICES: usize = 64;
/// One product has at most this many clauses, or as a last resort the second number.
const MOST_PRODUCTS: usize = 128;
const MOST_LAST_PRODUCTS: usize = 2000;
/// Among more groups than this, one that implies another is not looked for. That would cost more than it saves.
const MOST_COMPARED_GROUPS: usize = 32;
/// Groups that nest deeper than this are multiplied out if that is cheap, and past the second depth as a last resort.
const DEEPEST_EASY_GROUP: usize = 3;
const DEEPEST_GROUP: usize = 200;
/// Past this many clauses, or dues in one of them, the monitor gives up.
const MOST_CLAUSES: usize = 20_000;
const LARGEST_CLAUSE: usize = 20_000;

impl Clause {
    pub fn size(&self) -> usize {
        self.dues.len() + self.groups.iter().map(|group| group.size).sum::<usize>()
    }

    fn depth(&self) -> usize {
        self.groups.iter().map(|group| group.depth).max().unwrap_or(0)
    }

    /// The steps within which it must be met, if each alternative has a deadline.
    pub fn deadline(&self, is_deadline: &impl Fn(&Due) -> bool) -> Option<i64> {
        let dues = self.dues.iter().map(|due| is_deadline(due).then_some(due.last));
        let groups =
            self.groups.iter().map(|group| group.clauses.iter().filter_map(|each| each.deadline(is_deadline)).min());
        dues.chain(groups).try_fold(0, |latest, deadline| Some(deadline?.max(latest)))
    }

    /// Its due, if it has nothing else.
    pub fn unit(&self) -> Option<Due> {
        if let ([due], []) = (&self.dues[..], &self.groups[..]) { Some(*due) } else { None }
    }

    fn implies(&self, other: &Clause) -> bool {
        self.dues.iter().all(|due| other.dues.iter().any(|weaker| due.implies(weaker)))
            && self.groups.iter().all(|group| other.groups.iter().any(|weaker| group.implies(weaker)))
    }

    fn or(mut self, other: &Clause) -> Clause {
        for new in &other.dues {
            if !self.dues.iter().any(|old| new.implies(old)) {
                self.dues.retain(|old| !old.implies(new));
                self.dues.insert(self.dues.partition_point(|old| old < new), *new);
            }
        }
        for new in &other.groups {
            if self.groups.len() > MOST_COMPARED_GROUPS {
                if let Err(place) = self.groups.binary_search(new) {
                    self.groups.insert(place, new.clone());
                }
            } else if !self.groups.iter().any(|old| new.implies(old)) {
                self.groups.retain(|old| !old.implies(new));
                self.groups.insert(self.groups.partition_point(|old| old < new), new.clone());
            }
        }
        self
    }

    /// All of the clauses as one. What they share stays outside the group, so that groups do not nest without need.
    fn of_all(mut clauses: Vec<Clause>) -> Clause {
        if clauses.len() == 1 {
            return clauses.remove(0);
        }
        let mut shared = clauses[0].clone();
        shared.dues.retain(|due| clauses.iter().all(|clause| clause.dues.contains(due)));
        shared.groups.retain(|group| clauses.iter().all(|clause| clause.groups.contains(group)));
        for clause in &mut clauses {
            clause.dues.retain(|due| !shared.dues.contains(due));
            clause.groups.retain(|group| !shared.groups.contains(group));
        }
        clauses.sort_unstable();
        let depth = 1 + clauses.iter().map(Clause::depth).max().unwrap_or(0);
        let group = Group { depth, size: clauses.iter().map(Clause::size).sum(), clauses: clauses.into() };
        shared.or(&Clause { groups: vec![group], ..Clause::default() })
    }
}

impl Group {
    fn implies(&self, other: &Group) -> bool {
        other.clauses.iter().all(|weaker| self.clauses.iter().any(|clause| clause.implies(weaker)))
    }
}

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
            _ => {
                let dues = smallvec![Due { is_sometime: due.is_sometime || due.last == 0, ..due }];
                Self::Clauses(vec![Clause { dues, groups: Vec::new() }])
            }
        }
    }

    pub fn clauses(&self) -> &[Clause] {
        if let Self::Clauses(clauses) = self { clauses } else { &[] }
    }

    /// `self | other` if `is_any`, and otherwise `self & other`.
    pub fn join(self, is_any: bool, other: &Residual, alternatives: Alternatives) -> Residual {
        match (self, other) {
            (own, _) if own.is(is_any) || other.is(!is_any) => own,
            (own, _) if own.is(!is_any) || other.is(is_any) => other.clone(),
            (Self::Clauses(own), Self::Clauses(more)) if is_any => Self::either(own, more, alternatives),
            (Self::Clauses(own), Self::Clauses(more)) if own.len() + more.len() <= MOST_CLAUSES => {
                Self::Clauses(with(own, more.iter().cloned()))
            }
            _ => Self::TooLarge,
        }
    }

    fn either(own: Vec<Clause>, more: &[Clause], alternatives: Alternatives) -> Residual {
        let is_affordable = (own.len().min(more.len()) == 1 || own.len() * more.len() <= MOST_PRODUCTS)
            && own.iter().chain(more).all(|clause| clause.groups.is_empty());
        if alternatives == Alternatives::Multiplied && is_affordable {
            return Self::Clauses(multiplied(&own, more));
        }
        match Clause::of_all(own).or(&Clause::of_all(more.to_vec())) {
            clause if clause.size() > LARGEST_CLAUSE => Self::TooLarge,
            clause => Self::Clauses(vec![clause]),
        }
    }

    /// Whether its alternatives are to stay apart at the next step.
    pub fn needs_groups(&self) -> bool {
        let clauses = self.clauses();
        clauses.iter().any(|clause| !clause.groups.is_empty()) || choices(clauses) > MOST_CHOICES
    }

    /// Groups may nest deeper with each step, where clauses would repeat. So it tries to make clauses of them again.
    pub fn flatten(&mut self) {
        let Self::Clauses(clauses) = self else { return };
        let depth = clauses.iter().map(Clause::depth).max().unwrap_or(0);
        if depth > DEEPEST_EASY_GROUP {
            let most = if depth > DEEPEST_GROUP { MOST_LAST_PRODUCTS } else { MOST_CHOICES };
            match multiplied_out(clauses, most) {
                Some(flat) => *clauses = flat,
                None if depth > DEEPEST_GROUP => *self = Self::TooLarge,
                None => {}
            }
        }
    }

    fn ungrouped(self) -> Residual {
        match self.clauses() {
            [Clause { dues, groups }] if dues.is_empty() && groups.len() == 1 => {
                Self::Clauses(groups[0].clauses.to_vec())
            }
            _ => self,
        }
    }

    pub fn grouped(self) -> Residual {
        match self {
            Self::Clauses(clauses) if clauses.len() > 1 => Self::Clauses(vec![Clause::of_all(clauses)]),
            other => other,
        }
    }
}

fn with(mut clauses: Vec<Clause>, more: impl Iterator<Item = Clause>) -> Vec<Clause> {
    for new in more {
        if !clauses.iter().any(|old| old.implies(&new)) {
            clauses.retain(|old| !new.implies(old));
            clauses.insert(clauses.partition_point(|old| *old < new), new);
        }
    }
    clauses
}

/// The same without any group, unless more than `most` clauses would have alternatives.
fn multiplied_out(clauses: &[Clause], most: usize) -> Option<Vec<Clause>> {
    let mut flat = Vec::new();
    for Clause { dues, groups } in clauses {
        let mut product = vec![Clause { dues: dues.clone(), groups: Vec::new() }];
        for group in groups {
            let factor = multiplied_out(&group.clauses, most)?;
            // Most products follow from others, so there may be more of them at first.
            if product.len() * factor.len() > 4 * most {
                return None;
            }
            product = multiplied(&product, &factor);
        }
        flat = with(flat, product.into_iter());
        if choices(&flat) > most {
            return None;
        }
    }
    Some(flat)
}

/// How many of the clauses have alternatives.
fn choices(clauses: &[Clause]) -> usize {
    clauses.iter().filter(|clause| clause.dues.len() > 1).count()
}

/// The clauses of the disjunction.
fn multiplied(own: &[Clause], more: &[Clause]) -> Vec<Clause> {
    with(Vec::new(), own.iter().flat_map(|one| more.iter().map(|other| one.clone().or(other))))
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

    /// The same, with one clause at most.
    pub fn grouped(self) -> Self {
        Self { rest: self.rest.grouped(), ..self }
    }

    /// The same, where a group that has no alternative left is clauses again.
    pub fn ungrouped(self) -> Self {
        Self { rest: self.rest.ungrouped(), ..self }
    }

    /// A strong debt needs a next step.
    pub fn owing(due: Due, is_strong: bool) -> Self {
        Self { if_last: !is_strong, rest: Residual::of(due) }
    }

    pub fn join(self, is_any: bool, other: &Progress, alternatives: Alternatives) -> Progress {
        let if_last = if is_any { self.if_last || other.if_last } else { self.if_last && other.if_last };
        Progress { if_last, rest: self.rest.join(is_any, &other.rest, alternatives) }
    }
}
