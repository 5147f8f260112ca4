//! Integer unknowns and literals that bound their differences.
//!
//! Each assigned literal is an edge "this unknown is at least that one plus a constant". The values always
//! satisfy the edges: a new one pushes values up, and if the push comes back to its start, that cycle is a conflict.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::cdcl::Theory;
use super::{Lit, Solver, Var};
use crate::budget::turns::Pace;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimeId(pub usize);

/// `to >= from + gap`
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Edge {
    from: TimeId,
    to: TimeId,
    gap: i64,
}

impl Edge {
    fn negation(self) -> Edge {
        Edge { from: self.to, to: self.from, gap: 1 - self.gap }
    }
}

#[derive(Default)]
pub struct Differences {
    variables: FxHashMap<Edge, Var>,
    /// By variable: what its being true says.
    meanings: Vec<Option<Edge>>,
    /// They only grow, so they get room to.
    values: Vec<i128>,
    outgoing: Vec<Vec<(Edge, Lit)>>,
    /// The start of each edge in force, and its place on the trail.
    added: Vec<(TimeId, usize)>,
    seen: usize,
    pushed_by: Vec<Option<(TimeId, Lit)>>,
}

impl Differences {
    pub fn add_unknown(&mut self) -> TimeId {
        self.values.push(0);
        self.outgoing.push(Vec::new());
        self.pushed_by.push(None);
        TimeId(self.values.len() - 1)
    }

    /// The literal for `to >= from + gap`, where the two differ.
    pub fn at_least(&mut self, to: TimeId, from: TimeId, gap: i64, solver: &mut Solver) -> Lit {
        let edge = Edge { from, to, gap };
        let variable =
            self.variables.entry(if from < to { edge } else { edge.negation() }).or_insert_with_key(|&edge| {
                let variable = solver.add_variables(1);
                self.meanings.resize(variable.index(), None);
                self.meanings.push(Some(edge));
                variable
            });
        variable.lit(from < to)
    }

    /// That literal, if it has been made and `from` is the older unknown.
    pub fn existing(&self, to: TimeId, from: TimeId, gap: i64) -> Option<Lit> {
        Some(self.variables.get(&Edge { from, to, gap })?.positive())
    }

    /// Every literal made, as `to`, `from` and `gap` with `from` the older.
    pub fn literals(&self) -> impl Iterator<Item = (Lit, TimeId, TimeId, i64)> {
        let meant = self.meanings.iter().enumerate().filter_map(|(index, edge)| Some((index, (*edge)?)));
        meant.map(|(index, Edge { from, to, gap })| (Lit::from_index(index, true), to, from, gap))
    }

    /// In the last model, counted from the first unknown.
    pub fn value(&self, unknown: TimeId) -> i128 {
        self.values[unknown.0] - self.values[0]
    }

    /// Makes the last model's values the least that its edges allow.
    pub fn minimise(&mut self) {
        self.values.fill(0);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (edge, _) in self.outgoing.iter().flatten() {
                let least = self.values[edge.from.0] + i128::from(edge.gap);
                changed |= least > self.values[edge.to.0];
                self.values[edge.to.0] = least.max(self.values[edge.to.0]);
            }
        }
    }

    fn meaning(&self, literal: Lit) -> Option<Edge> {
        let edge = (*self.meanings.get(literal.index())?)?;
        Some(if literal.is_positive() { edge } else { edge.negation() })
    }

    fn shortfall(&self, edge: Edge) -> i128 {
        self.values[edge.from.0] + i128::from(edge.gap) - self.values[edge.to.0]
    }

    /// Pushes the values up to fit a new edge, the greatest push first, or gives the clause against its cycle.
    fn fit(&mut self, new: Edge, literal: Lit, pace: &mut Pace) -> Option<Vec<Lit>> {
        let mut pushes = BinaryHeap::from([(self.shortfall(new), new.to, new.from, literal)]);
        let (mut moved, mut cycle) = (Vec::new(), None);
        while let Some((push, unknown, from, cause)) = pushes.pop() {
            if self.pushed_by[unknown.0].is_some() {
                continue;
            } else if unknown == new.from {
                let causes = std::iter::successors(Some((from, cause)), |(from, _)| self.pushed_by[from.0]);
                cycle = Some(causes.map(|(_, cause)| !cause).collect());
                break;
            }
            self.pushed_by[unknown.0] = Some((from, cause));
            self.values[unknown.0] += push;
            moved.push((unknown, push));
            pace.add(4 + self.outgoing[unknown.0].len());
            let short =
                self.outgoing[unknown.0].iter().map(|&(edge, cause)| (self.shortfall(edge), edge.to, unknown, cause));
            pushes.extend(short.filter(|&(push, ..)| push > 0));
        }
        for (unknown, push) in moved {
            self.pushed_by[unknown.0] = None;
            self.values[unknown.0] -= if cycle.is_some() { push } else { 0 };
        }
        cycle
    }
}

impl Theory for Differences {
    fn check(&mut self, trail: &[Lit], unchanged: usize, pace: &mut Pace) -> Option<Vec<Lit>> {
        self.seen = self.seen.min(unchanged);
        while let Some((from, _)) = self.added.pop_if(|(_, place)| *place >= self.seen) {
            self.outgoing[from.0].pop();
        }
        while let Some(&literal) = trail.get(self.seen) {
            if let Some(edge) = self.meaning(literal) {
                if let Some(clause) = (self.shortfall(edge) > 0).then(|| self.fit(edge, literal, pace)).flatten() {
                    return Some(clause);
                }
                self.outgoing[edge.from.0].push((edge, literal));
                self.added.push((edge.from, self.seen));
            }
            self.seen += 1;
        }
        None
    }

    fn phase(&self, variable: Var) -> Option<bool> {
        Some(self.shortfall(self.meaning(variable.positive())?) <= 0)
    }
}
