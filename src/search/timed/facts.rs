//! A SAT problem built on demand: a fact gets a literal when it is first named, and its clauses later.

use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::Budget;
use crate::formula::{AtomId, Nnf, NnfId, Op};
use crate::sat::{Lit, Solver};

/// A problem stays below about this size, and an eighth of any memory limit.
const MAX_BYTES: usize = 96 << 20;
const BYTES_PER_FACT: usize = 240;

pub type Clause = SmallVec<[Lit; 8]>;

pub struct Facts<'a, F> {
    pub solver: Solver<'a>,
    /// A literal that is true.
    pub yes: Lit,
    literals: FxHashMap<F, Lit>,
    undefined: Vec<(F, Lit)>,
    /// The variable of each atom at each place.
    atoms: FxHashMap<(AtomId, usize), Lit>,
    budget: &'a Budget,
}

impl<'a, F: Copy + Eq + Hash> Facts<'a, F> {
    pub fn new(budget: &'a Budget) -> Self {
        let mut solver = Solver::new(budget);
        let yes = solver.add_variables(1).positive();
        solver.add_clause([yes]);
        let (literals, undefined, atoms) = Default::default();
        Self { solver, yes, literals, undefined, atoms, budget }
    }

    /// A literal that implies the fact.
    pub fn of(&mut self, fact: F) -> Lit {
        self.solver.pace.add(8);
        *self.literals.entry(fact).or_insert_with(|| {
            let literal = self.solver.add_variables(1).positive();
            self.undefined.push((fact, literal));
            literal
        })
    }

    pub fn fresh(&mut self) -> Lit {
        self.solver.add_variables(1).positive()
    }

    pub fn constant(&self, value: bool) -> Lit {
        if value { self.yes } else { !self.yes }
    }

    /// The literal of a constant, or of an atom at a place that has atoms of its own.
    pub fn leaf(&mut self, nnf: &Nnf, node: NnfId, place: usize) -> Option<Lit> {
        match nnf.op(node) {
            Op::Constant(value) => Some(self.constant(value)),
            Op::Literal(atom, positive) => {
                let literal =
                    *self.atoms.entry((atom, place)).or_insert_with(|| self.solver.add_variables(1).positive());
                Some(literal.var().lit(positive))
            }
            _ => None,
        }
    }

    /// For each of the first `places`, the atoms that are true in the model.
    pub fn true_atoms(&self, places: usize) -> Vec<Vec<AtomId>> {
        let mut held = vec![Vec::new(); places];
        for (&(atom, place), &literal) in self.atoms.iter().filter(|((_, place), _)| *place < places) {
            held[place].extend(self.solver.holds(literal).then_some(atom));
        }
        held.iter_mut().for_each(|atoms| atoms.sort_unstable());
        held
    }

    pub fn implies(&mut self, premise: Lit, any: impl IntoIterator<Item = Lit>) {
        self.solver.add_clause(any.into_iter().chain([!premise]));
    }

    /// A literal that implies all of these.
    pub fn all(&mut self, parts: &[Lit]) -> Lit {
        if parts.contains(&!self.yes) {
            return !self.yes;
        }
        let all = self.fresh();
        parts.iter().for_each(|&part| self.implies(all, [part]));
        all
    }

    /// The next fact that lacks its clauses.
    pub async fn undefined(&mut self) -> Option<(F, Lit)> {
        self.solver.pace.spend(0).await;
        self.undefined.pop()
    }

    pub fn is_full(&self) -> bool {
        let bytes = (self.literals.len() + self.atoms.len()) * BYTES_PER_FACT;
        bytes > MAX_BYTES || !self.budget.could_hold(8 * bytes)
    }
}

/// An aligned run of blocks, as many as a power of two. Windows share them, so each costs only a few literals.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stretch {
    pub first: u32,
    pub count: u32,
}

impl Stretch {
    pub fn halves(self) -> [Stretch; 2] {
        let count = self.count / 2;
        [Stretch { count, ..self }, Stretch { first: self.first + count, count }]
    }

    /// The fewest stretches that make up these blocks.
    pub fn cover(mut blocks: Range<usize>) -> impl Iterator<Item = Stretch> {
        std::iter::from_fn(move || {
            let count = 1 << blocks.len().checked_ilog2()?.min(blocks.start.trailing_zeros());
            blocks.start += count;
            Some(Stretch { first: (blocks.start - count) as u32, count: count as u32 })
        })
    }
}
