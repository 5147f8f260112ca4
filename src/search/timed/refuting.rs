//! Coarse time, to refute: what any trace must do on all of a block, on some of it, and at its first step.

use std::ops::Range;

use super::facts::{Clause, Facts, Stretch};
use super::{CONFLICTS_PER_ROUND, Timed};
use crate::answer::Claim;
use crate::formula::{NnfId, Op, Window};
use crate::sat::Lit;

/// A disjunction on all of a block takes a clause for each disjunct, up to this many.
const WIDEST_SPLIT: usize = 8;

pub async fn search(problem: &Timed<'_>) -> Option<Claim> {
    for (steps, width) in problem.rounds() {
        if Refuter::new(problem, steps, width).refutes().await? {
            return Some(Claim::Unsat);
        }
    }
    None
}

/// One step with atoms of its own. The first ones are the blocks' first steps, and the rest are samples.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PlaceId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    /// The formula holds at each step of these blocks that exists.
    All(NnfId, Stretch),
    /// It holds at some step of them.
    Some(NnfId, Stretch),
    At(NnfId, PlaceId),
}

#[derive(Default)]
struct Block {
    /// The propositional `All` facts.
    invariants: Vec<(NnfId, Lit)>,
    /// Each sample, and the `Some` fact that it is there for.
    samples: Vec<(PlaceId, Lit)>,
}

pub struct Refuter<'a> {
    problem: &'a Timed<'a>,
    facts: Facts<'a, Fact>,
    width: i64,
    blocks: Vec<Block>,
    /// For each block and for the time after them, whether its first step exists.
    begun: Vec<Lit>,
    /// The block of each place.
    places: Vec<usize>,
}

impl<'a> Refuter<'a> {
    pub fn new(problem: &'a Timed<'a>, steps: i64, width: i64) -> Self {
        let (mut facts, count) = (Facts::new(problem.budget), ((steps + width - 1) / width) as usize);
        let is_open = |step| {
            (problem.min_length..problem.max_length).contains(&step)
                || step >= problem.max_length && !problem.is_limited
        };
        let starts = (0..=count as i64).map(|block| block * width);
        let begun: Vec<Lit> = starts
            .map(|step| if is_open(step) { facts.fresh() } else { facts.constant(step < problem.max_length) })
            .collect();
        begun.windows(2).for_each(|pair| facts.implies(pair[1], [pair[0]]));
        Self {
            problem,
            facts,
            width,
            blocks: (0..count).map(|_| Block::default()).collect(),
            begun,
            places: (0..count).collect(),
        }
    }

    /// `None` if the blocks are too many.
    pub async fn refutes(mut self) -> Option<bool> {
        let root = self.first(self.problem.root, 0);
        self.facts.solver.add_clause([root]);
        while let Some((fact, holds)) = self.facts.undefined().await {
            match fact {
                _ if self.facts.is_full() => return None,
                Fact::All(node, Stretch { first, count: 1 }) => self.define_all(node, first as usize, holds),
                Fact::Some(node, Stretch { first, count: 1 }) => self.define_some(node, first as usize, holds),
                Fact::All(node, stretch) => {
                    for half in stretch.halves().map(|half| self.facts.of(Fact::All(node, half))) {
                        self.facts.implies(holds, [half]);
                    }
                }
                Fact::Some(node, stretch) => {
                    let halves = stretch.halves().map(|half| self.facts.of(Fact::Some(node, half)));
                    self.facts.implies(holds, halves);
                }
                Fact::At(node, place) => self.define_at(node, place, holds),
            }
        }
        let is_too_long = self.problem.min_length > self.problem.max_length;
        Some(is_too_long || self.facts.solver.solve_within(&[], CONFLICTS_PER_ROUND).await == Some(false))
    }

    fn at(&mut self, node: NnfId, place: PlaceId) -> Lit {
        self.facts
            .leaf(self.problem.nnf, node, place.0 as usize)
            .unwrap_or_else(|| self.facts.of(Fact::At(node, place)))
    }

    /// The formula at the block's first step, if that exists. Nothing is known of the time after the blocks.
    fn first(&mut self, node: NnfId, block: usize) -> Lit {
        if block < self.blocks.len() { self.at(node, PlaceId(block as u32)) } else { self.facts.yes }
    }

    fn all(&mut self, node: NnfId, block: usize) -> Lit {
        if block >= self.blocks.len() || node == NnfId::TRUE {
            self.facts.yes
        } else {
            self.facts.of(Fact::All(node, Stretch { first: block as u32, count: 1 }))
        }
    }

    fn some(&mut self, node: NnfId, block: usize) -> Lit {
        if node == NnfId::FALSE {
            !self.facts.yes
        } else {
            self.facts.of(Fact::Some(node, Stretch { first: block as u32, count: 1 }))
        }
    }

    /// A literal that implies that this step exists.
    fn exists(&self, step: i64) -> Lit {
        match self.begun.get(((step + self.width - 1) / self.width) as usize) {
            _ if step < self.problem.min_length => self.facts.constant(step >= 0),
            begun => begun.copied().unwrap_or(!self.facts.yes),
        }
    }

    fn steps(&self, block: usize) -> Range<i64> {
        block as i64 * self.width..(block as i64 + 1) * self.width
    }

    /// Under `premises`, the formula holds at one of these steps.
    fn somewhere(&mut self, node: NnfId, steps: Range<i64>, premises: &[Lit]) {
        let count = self.blocks.len() as i64;
        let [from, to] =
            [steps.start, steps.end + self.width - 1].map(|step| (step / self.width).clamp(0, count) as usize);
        let mut clause: Clause =
            Stretch::cover(from..to).map(|stretch| self.facts.of(Fact::Some(node, stretch))).collect();
        clause.extend((steps.end > count * self.width).then_some(self.begun[count as usize]));
        self.facts.solver.add_clause(clause.into_iter().chain(premises.iter().map(|&premise| !premise)));
    }

    /// Under `premises`, the formula holds at each of these steps that exists.
    fn everywhere(&mut self, node: NnfId, steps: Range<i64>, premises: &[Lit]) {
        let count = self.blocks.len() as i64;
        let [from, to] =
            [steps.start + self.width - 1, steps.end].map(|step| (step / self.width).clamp(0, count) as usize);
        let mut clauses: Vec<[Lit; 2]> =
            Stretch::cover(from..to).map(|stretch| [self.facts.of(Fact::All(node, stretch)); 2]).collect();
        if steps.contains(&self.steps(to).start) {
            clauses.push([!self.begun[to], self.first(node, to)]);
        }
        for clause in clauses {
            self.facts.solver.add_clause(clause.into_iter().chain(premises.iter().map(|&premise| !premise)));
        }
    }

    /// The node's window, and whether it asks for only one step of it.
    fn window(&self, node: NnfId) -> Option<(Window, bool)> {
        let shift = |by| Window { first: by, last: by };
        Some(match self.problem.nnf.op(node) {
            op @ (Op::Next | Op::WeakNext) => (shift(1), op == Op::Next),
            op @ (Op::Previous | Op::WeakPrevious) => (shift(-1), op == Op::Previous),
            Op::Sometime(window) => (self.problem.nnf.window(window), true),
            Op::Throughout(window) => (self.problem.nnf.window(window), false),
            _ => return None,
        })
    }

    fn define_all(&mut self, node: NnfId, block: usize, holds: Lit) {
        let nnf = self.problem.nnf;
        let at_first = [!self.begun[block], self.first(node, block)];
        self.facts.implies(holds, at_first);
        if self.width == 1 {
            return;
        }
        if nnf.is_propositional(node) {
            self.blocks[block].invariants.push((node, holds));
            for (place, sampled) in self.blocks[block].samples.clone() {
                let clause = [!sampled, self.at(node, place)];
                self.facts.implies(holds, clause);
            }
            return;
        }
        let (Range { start, end }, g) = (self.steps(block), nnf.right(node));
        let is_full = self.exists(end - 1);
        match (nnf.op(node), self.window(node)) {
            (_, Some((Window { first, last }, is_one))) => {
                if is_one {
                    self.somewhere(g, end - 1 + first..end + last, &[holds, is_full]);
                }
                if !is_one || first == last {
                    // A window behind now covers all this only if the block's last step is there to look back.
                    let condition = if last < 0 { is_full } else { self.begun[block] };
                    self.everywhere(g, start + first..end + last, &[holds, condition]);
                }
            }
            (Op::And, _) => nnf.operands(node).iter().for_each(|&part| self.everywhere(part, start..end, &[holds])),
            (Op::Or, _) => self.split(nnf.operands(node), block, holds),
            (Op::Until | Op::Since, _) => self.split(nnf.operands(node), block, holds),
            _ => self.everywhere(g, start..end, &[holds]),
        }
    }

    /// At each step one of the disjuncts holds: so any one of them throughout, or another somewhere.
    fn split(&mut self, disjuncts: &[NnfId], block: usize, holds: Lit) {
        for &chosen in disjuncts.iter().take(WIDEST_SPLIT) {
            let clause: Clause = disjuncts
                .iter()
                .map(|&part| if part == chosen { self.all(part, block) } else { self.some(part, block) })
                .collect();
            self.facts.implies(holds, clause);
        }
    }

    fn define_some(&mut self, node: NnfId, block: usize, holds: Lit) {
        let nnf = self.problem.nnf;
        self.facts.implies(holds, [self.begun[block]]);
        if self.width == 1 {
            let at_first = self.first(node, block);
            return self.facts.implies(holds, [at_first]);
        } else if let Some((window, is_one)) = self.window(node) {
            return self.look_from(self.steps(block), nnf.right(node), window, is_one, holds);
        } else if nnf.op(node) == Op::Or && !nnf.is_propositional(node) {
            let parts: Clause = nnf.operands(node).iter().map(|&part| self.some(part, block)).collect();
            return self.facts.implies(holds, parts);
        }
        let place = PlaceId(self.places.len() as u32);
        self.places.push(block);
        self.blocks[block].samples.push((place, holds));
        for (invariant, premise) in self.blocks[block].invariants.clone().into_iter().chain([(node, holds)]) {
            let clause = [!premise, self.at(invariant, place)];
            self.facts.implies(holds, clause);
        }
    }

    /// A window seen from one of these steps.
    fn look_from(
        &mut self,
        Range { start, end }: Range<i64>,
        g: NnfId,
        Window { first, last }: Window,
        is_one: bool,
        holds: Lit,
    ) {
        if is_one {
            return self.somewhere(g, start + first..end + last, &[holds]);
        }
        self.everywhere(g, end - 1 + first..start + last + 1, &[holds]);
        for offset in [first, last].into_iter().filter(|offset| start + offset >= 0) {
            let exists = if offset <= 0 { self.facts.yes } else { self.exists(end - 1 + offset) };
            self.somewhere(g, start + offset..end + offset, &[holds, exists]);
        }
    }

    fn define_at(&mut self, node: NnfId, place: PlaceId, holds: Lit) {
        let (nnf, block) = (self.problem.nnf, self.places[place.0 as usize]);
        let (op, is_first, start) = (nnf.op(node), place.0 as usize == block, self.steps(block).start);
        if let Some((window, is_one)) = self.window(node) {
            let g = nnf.right(node);
            if !is_one && window.includes_now() {
                let now = self.at(g, place);
                self.facts.implies(holds, [now]);
            }
            if is_first {
                return self.look_from(start..start + 1, g, window, is_one, holds);
            }
            let somewhere = self.some(node, block);
            return self.facts.implies(holds, [somewhere]);
        }
        let parts: Clause = nnf.operands(node).iter().map(|&part| self.at(part, place)).collect();
        match op {
            Op::And => parts.into_iter().for_each(|part| self.facts.implies(holds, [part])),
            Op::Or => self.facts.implies(holds, parts),
            _ => {
                if matches!(op, Op::Until | Op::Since) {
                    self.facts.implies(holds, parts)
                } else {
                    self.facts.implies(holds, [parts[1]])
                }
                self.leave_block(node, block, is_first, holds);
            }
        }
    }

    /// An unbounded operator ends within the block, or goes on in the one next to it.
    fn leave_block(&mut self, node: NnfId, block: usize, is_first: bool, holds: Lit) {
        let (nnf, yes) = (self.problem.nnf, self.facts.yes);
        let is_strong = matches!(nnf.op(node), Op::Until | Op::Since);
        let (kept, ending) =
            if is_strong { (nnf.left(node), nnf.right(node)) } else { (nnf.right(node), nnf.left(node)) };
        let (ends, exists, goes_on) = if nnf.op(node).is_past() {
            let ends = if is_first { self.first(ending, block) } else { self.some(ending, block) };
            (ends, self.facts.constant(block > 0), block.checked_sub(1).map_or(yes, |before| self.some(node, before)))
        } else {
            let ends = self.some(ending, block);
            if is_first {
                let throughout = self.all(kept, block);
                self.facts.implies(holds, [ends, throughout]);
            }
            (ends, self.begun[block + 1], self.first(node, block + 1))
        };
        self.facts.implies(holds, [ends, !exists, goes_on]);
        if is_strong {
            self.facts.implies(holds, [ends, exists]);
        }
    }
}
