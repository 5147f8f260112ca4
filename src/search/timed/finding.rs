//! Coarse time, to find a trace: every atom is constant within a block, and a formula must hold on all of a block.

use std::ops::Range;

use super::facts::{Clause, Facts, Stretch};
use super::{CONFLICTS_PER_ROUND, MOST_BLOCKS, Timed};
use crate::answer::Claim;
use crate::formula::{NnfId, Op, Window};
use crate::sat::Lit;
use crate::trace::Runs;

pub async fn search(problem: &Timed<'_>) -> Option<Claim> {
    let mut rounds: Vec<(i64, i64)> = problem.rounds().collect();
    // Without a horizon the rounds grow longer as they grow finer, and would never come to single steps.
    let exact_steps = problem.max_length.min(2 * (problem.reach.span as i64 + 1));
    if problem.reach.is_open && exact_steps <= MOST_BLOCKS && !rounds.contains(&(exact_steps, 1)) {
        rounds.insert(rounds.partition_point(|(steps, width)| steps / width < exact_steps / 4), (exact_steps, 1));
    }
    for (steps, width) in rounds {
        if let Some(runs) = Finder::new(problem, steps, width).solve().await? {
            return Some(Claim::Sat(runs));
        }
    }
    None
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    /// The formula holds at each step of the block, which exists.
    All(NnfId, u32),
    /// That, for each of these blocks that exists.
    Each(NnfId, Stretch),
    /// That, for one of these blocks.
    One(NnfId, Stretch),
}

pub struct Finder<'a> {
    problem: &'a Timed<'a>,
    facts: Facts<'a, Fact>,
    /// The first step of each block, and the step after the last.
    cuts: Vec<i64>,
    /// For each cut, whether the trace goes on there.
    exists: Vec<Lit>,
}

impl<'a> Finder<'a> {
    pub fn new(problem: &'a Timed<'a>, steps: i64, width: i64) -> Self {
        let mut cuts: Vec<i64> = (0..=steps / width).map(|block| block * width).collect();
        // What is asked of one step, such as the first or the last, rounds less if that step is a block.
        if steps > problem.min_length {
            cuts.extend((0..=steps / width).map(|block| block * width + 1));
            cuts.extend([problem.min_length - 1, problem.min_length, steps - 1]);
        }
        cuts.extend([1, steps]);
        cuts.retain(|&cut| cut <= steps);
        cuts.sort_unstable();
        cuts.dedup();
        let mut facts = Facts::new(problem.budget);
        let is_open = |cut| (problem.min_length..steps).contains(&cut);
        let exists: Vec<Lit> =
            cuts.iter().map(|&cut| if is_open(cut) { facts.fresh() } else { facts.constant(cut < steps) }).collect();
        exists.windows(2).for_each(|pair| facts.implies(pair[1], [pair[0]]));
        Self { problem, facts, cuts, exists }
    }

    /// A trace, if these blocks give one. `None` if they are too many.
    pub async fn solve(mut self) -> Option<Option<Runs>> {
        let root = self.all(self.problem.root, 0);
        self.facts.solver.add_clause([root]);
        while let Some((fact, literal)) = self.facts.undefined().await {
            if self.facts.is_full() {
                return None;
            }
            self.define(fact, literal);
        }
        let found = self.facts.solver.solve_within(&[], CONFLICTS_PER_ROUND).await == Some(true);
        Some(found.then(|| {
            let (mut runs, blocks) =
                (Runs::default(), self.exists.iter().take_while(|&&exists| self.facts.solver.holds(exists)).count());
            for (cuts, atoms) in self.cuts.windows(2).zip(self.facts.true_atoms(blocks)) {
                runs.push((cuts[1] - cuts[0]) as u64, &atoms);
            }
            runs
        }))
    }

    fn blocks(&self) -> usize {
        self.cuts.len() - 1
    }

    fn all(&mut self, node: NnfId, block: usize) -> Lit {
        self.facts.leaf(self.problem.nnf, node, block).unwrap_or_else(|| self.facts.of(Fact::All(node, block as u32)))
    }

    fn each(&mut self, node: NnfId, stretch: Stretch) -> Lit {
        let is_sure = stretch.count == 1 && self.exists[stretch.first as usize] == self.facts.yes;
        if is_sure { self.all(node, stretch.first as usize) } else { self.facts.of(Fact::Each(node, stretch)) }
    }

    fn one(&mut self, node: NnfId, stretch: Stretch) -> Lit {
        let is_sure = stretch.count == 1 && self.exists[stretch.first as usize] == self.facts.yes;
        if is_sure { self.all(node, stretch.first as usize) } else { self.facts.of(Fact::One(node, stretch)) }
    }

    fn define(&mut self, fact: Fact, holds: Lit) {
        match fact {
            Fact::All(node, block) => self.define_all(node, block as usize, holds),
            Fact::Each(node, Stretch { first, count: 1 }) => {
                let clause = [!self.exists[first as usize], self.all(node, first as usize)];
                self.facts.implies(holds, clause);
            }
            Fact::One(node, Stretch { first, count: 1 }) => {
                for part in [self.exists[first as usize], self.all(node, first as usize)] {
                    self.facts.implies(holds, [part]);
                }
            }
            Fact::Each(node, stretch) => stretch
                .halves()
                .map(|half| self.each(node, half))
                .into_iter()
                .for_each(|half| self.facts.implies(holds, [half])),
            Fact::One(node, stretch) => {
                let halves = stretch.halves().map(|half| self.one(node, half));
                self.facts.implies(holds, halves);
            }
        }
    }

    fn define_all(&mut self, node: NnfId, block: usize, holds: Lit) {
        let nnf = self.problem.nnf;
        let (f, g) = (nnf.left(node), nnf.right(node));
        let shift = |by| Window { first: by, last: by };
        match nnf.op(node) {
            op @ (Op::And | Op::Or) => {
                let parts: Clause = nnf.operands(node).iter().map(|&operand| self.all(operand, block)).collect();
                if op == Op::Or {
                    self.facts.implies(holds, parts)
                } else {
                    parts.into_iter().for_each(|part| self.facts.implies(holds, [part]))
                }
            }
            Op::Next => self.sometime(g, shift(1), block, holds),
            Op::Previous => self.sometime(g, shift(-1), block, holds),
            Op::Sometime(window) => self.sometime(g, nnf.window(window), block, holds),
            Op::WeakNext => self.throughout(g, shift(1), block, holds),
            Op::WeakPrevious => self.throughout(g, shift(-1), block, holds),
            Op::Throughout(window) => self.throughout(g, nnf.window(window), block, holds),
            op => {
                let adjacent = if op.is_past() {
                    block.checked_sub(1)
                } else {
                    Some(block + 1).filter(|&next| next < self.blocks())
                };
                let (kept, goal) = (self.all(f, block), self.all(g, block));
                let (exists, goes_on) = adjacent
                    .map_or((!self.facts.yes, !self.facts.yes), |next| (self.exists[next], self.all(node, next)));
                if matches!(op, Op::Until | Op::Since) {
                    [kept, exists, goes_on].into_iter().for_each(|part| self.facts.implies(holds, [goal, part]));
                } else {
                    self.facts.implies(holds, [goal]);
                    self.facts.implies(holds, [kept, !exists, goes_on]);
                }
            }
        }
    }

    /// How many blocks start at or before this step, the end counting as one.
    fn started_by(&self, step: i64) -> usize {
        self.cuts.partition_point(|&cut| cut <= step)
    }

    fn require_each(&mut self, node: NnfId, blocks: Range<usize>, holds: Lit) {
        for stretch in Stretch::cover(blocks) {
            let part = self.each(node, stretch);
            self.facts.implies(holds, [part]);
        }
    }

    fn throughout(&mut self, node: NnfId, window: Window, block: usize, holds: Lit) {
        let from = self.started_by(self.cuts[block] + window.first).saturating_sub(1);
        self.require_each(
            node,
            from..self.started_by(self.cuts[block + 1] - 1 + window.last).min(self.blocks()),
            holds,
        );
    }

    /// One block that every step's window meets, or else all those between the first window's end and the last's start.
    fn sometime(&mut self, node: NnfId, window: Window, block: usize, holds: Lit) {
        let from = self.started_by(self.cuts[block + 1] - 1 + window.first).saturating_sub(1);
        let to = self.started_by(self.cuts[block] + window.last).min(self.blocks());
        if to == 0 || from >= self.blocks() {
            self.facts.implies(holds, []);
        } else if from < to {
            let choices: Clause = Stretch::cover(from..to).map(|stretch| self.one(node, stretch)).collect();
            self.facts.implies(holds, choices);
        } else {
            self.facts.implies(holds, [self.exists[from]]);
            self.require_each(node, to - 1..from + 1, holds);
        }
    }
}
