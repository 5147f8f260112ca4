//! Looks for a trace of a few segments, within which every atom is constant. Where they start is left to the solver.

use super::Timed;
use super::facts::{Clause, Facts};
use crate::answer::Claim;
use crate::formula::{NnfId, Op, Window};
use crate::sat::{Differences, Lit, TimeId};
use crate::trace::Runs;

/// A number of segments that is only just too few is very hard to refute, so a larger one is tried instead.
const CONFLICTS_PER_SEGMENT: u64 = 150;
const MOST_SEGMENTS: usize = 256;

pub async fn search(problem: &Timed<'_>) -> Option<Claim> {
    let counts = std::iter::successors(Some(2), |count| Some(count + count / 2));
    for count in counts.take_while(|&count| count <= MOST_SEGMENTS && count as i64 <= problem.max_length) {
        if let Some(runs) = Segments::new(problem, count).solve().await? {
            return Some(Claim::Sat(runs));
        }
    }
    None
}

pub struct Segments<'a> {
    problem: &'a Timed<'a>,
    /// Each says that a formula holds at every step of a segment.
    facts: Facts<'a, (NnfId, usize)>,
    /// The first step of each segment, and the step after the last.
    cuts: Differences,
    count: usize,
    /// The pairs of segments that the windows relate.
    pairs: usize,
}

impl<'a> Segments<'a> {
    pub fn new(problem: &'a Timed<'a>, count: usize) -> Self {
        let (mut facts, mut cuts) = (Facts::new(problem.budget), Differences::default());
        let times: Vec<TimeId> = (0..=count).map(|_| cuts.add_unknown()).collect();
        let limits = [(times[0], times[count], -problem.max_length), (times[count], times[0], problem.min_length)];
        for (to, from, gap) in times.windows(2).map(|pair| (pair[1], pair[0], 1)).chain(limits) {
            let holds = cuts.at_least(to, from, gap, &mut facts.solver);
            facts.solver.add_clause([holds]);
        }
        Self { problem, facts, cuts, count, pairs: 0 }
    }

    /// A trace, if one is found with this many segments. `None` if they are too many.
    pub async fn solve(mut self) -> Option<Option<Runs>> {
        const MOST_PAIRS: usize = 200_000;
        let root = self.all(self.problem.root, 0);
        self.facts.solver.add_clause([root]);
        while let Some(((node, segment), holds)) = self.facts.undefined().await {
            if self.facts.is_full() || self.pairs > MOST_PAIRS {
                return None;
            }
            self.define(node, segment, holds);
        }
        self.order_gaps();
        let found = self.facts.solver.solve_with(&mut self.cuts, &[], CONFLICTS_PER_SEGMENT * self.count as u64).await
            == Some(true);
        Some(found.then(|| {
            self.cuts.minimise();
            let mut runs = Runs::default();
            for (segment, atoms) in self.facts.true_atoms(self.count).iter().enumerate() {
                runs.push((self.cuts.value(TimeId(segment + 1)) - self.cuts.value(TimeId(segment))) as u64, atoms);
            }
            runs
        }))
    }

    fn all(&mut self, node: NnfId, segment: usize) -> Lit {
        self.facts.leaf(self.problem.nnf, node, segment).unwrap_or_else(|| self.facts.of((node, segment)))
    }

    /// Whether cut `to` is at least `gap` steps after cut `from`.
    fn at_least(&mut self, to: usize, from: usize, gap: i64) -> Lit {
        let between = to as i64 - from as i64;
        match (to.cmp(&from), gap <= between) {
            (std::cmp::Ordering::Equal, holds)
            | (std::cmp::Ordering::Greater, holds @ true)
            | (std::cmp::Ordering::Less, holds @ false) => self.facts.constant(holds),
            _ => self.cuts.at_least(TimeId(to), TimeId(from), gap, &mut self.facts.solver),
        }
    }

    /// A gap that is wide enough stays so if either end moves out. As clauses, that propagates.
    fn order_gaps(&mut self) {
        for (holds, to, from, gap) in self.cuts.literals() {
            let wider = [Some((TimeId(to.0 + 1), from)), from.0.checked_sub(1).map(|before| (to, TimeId(before)))];
            for implied in wider.into_iter().flatten().filter_map(|(to, from)| self.cuts.existing(to, from, gap)) {
                self.facts.implies(holds, [implied]);
            }
        }
    }

    fn define(&mut self, node: NnfId, segment: usize, holds: Lit) {
        let nnf = self.problem.nnf;
        let (op, g) = (nnf.op(node), nnf.right(node));
        let adjacent =
            if op.is_past() { segment.checked_sub(1) } else { Some(segment + 1).filter(|&next| next < self.count) };
        let beyond = |this: &mut Self, node, at_the_edge| {
            adjacent.map_or(this.facts.constant(at_the_edge), |next| this.all(node, next))
        };
        match op {
            Op::Sometime(window) => self.sometime(g, nnf.window(window), segment, holds),
            Op::Throughout(window) => self.throughout(g, nnf.window(window), segment, holds),
            Op::Next | Op::WeakNext | Op::Previous | Op::WeakPrevious => {
                let (outside, inside) =
                    (beyond(self, g, matches!(op, Op::WeakNext | Op::WeakPrevious)), self.all(g, segment));
                let is_long = self.at_least(segment + 1, segment, 2);
                self.facts.implies(holds, [outside]);
                self.facts.implies(holds, [!is_long, inside]);
            }
            _ => {
                let parts: Clause = nnf.operands(node).iter().map(|&part| self.all(part, segment)).collect();
                match op {
                    Op::And => parts.into_iter().for_each(|part| self.facts.implies(holds, [part])),
                    Op::Or => self.facts.implies(holds, parts),
                    Op::Until | Op::Since => [parts[0], beyond(self, node, false)]
                        .into_iter()
                        .for_each(|part| self.facts.implies(holds, [parts[1], part])),
                    _ => {
                        let goes_on = beyond(self, node, true);
                        self.facts.implies(holds, [parts[1]]);
                        self.facts.implies(holds, [parts[0], goes_on]);
                    }
                }
            }
        }
    }

    /// Every segment lies after all the windows, or before them, or has the formula.
    fn throughout(&mut self, node: NnfId, Window { first, last }: Window, segment: usize, holds: Lit) {
        for other in 0..self.count {
            let apart = [self.at_least(other, segment + 1, last), self.at_least(segment, other + 1, -first)];
            if !apart.contains(&self.facts.yes) {
                let there = self.all(node, other);
                self.facts.implies(holds, [apart[0], apart[1], there]);
                self.pairs += 1;
            }
        }
    }

    /// One segment has the formula, and meets the window of each step.
    fn sometime(&mut self, node: NnfId, Window { first, last }: Window, segment: usize, holds: Lit) {
        let mut choices = Clause::new();
        for other in 0..self.count {
            let meets = [self.at_least(segment, other, -last), self.at_least(other + 1, segment + 1, first)];
            if !meets.contains(&!self.facts.yes) {
                let there = self.all(node, other);
                choices.push(self.facts.all(&[meets[0], meets[1], there]));
                self.pairs += 1;
            }
        }
        self.facts.implies(holds, choices);
    }
}
