//! Whether some clauses imply another: by unit propagation if that shows it, and otherwise by varisat.
//!
//! Most lemmas need only the first, and varisat passes over all its clauses for each fact that it learns.

use std::io;

use varisat::{ExtendFormula, Lit, ProofFormat, Solver};

use crate::budget::{Budget, Reason};

pub struct Consequences<'a> {
    /// Each as a range of `literals`.
    clauses: Vec<(usize, usize)>,
    literals: Vec<Lit>,
    /// By a literal's code: the clauses that hold it, and whether it is true.
    holders: Vec<smallvec::SmallVec<[u32; 4]>>,
    is_true: Vec<bool>,
    trail: Vec<Lit>,
    is_contradictory: bool,
    /// With the number of clauses that it has been given.
    solver: Option<(Solver<'a>, usize)>,
    budget: &'a Budget,
}

impl<'a> Consequences<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (clauses, literals, holders, is_true, trail, is_contradictory, solver) = Default::default();
        Self { clauses, literals, holders, is_true, trail, is_contradictory, solver, budget }
    }

    fn make_room(&mut self, clause: &[Lit]) {
        let codes = clause.iter().map(|literal| 2 * literal.index() + 2).fold(self.is_true.len(), usize::max);
        self.holders.resize(codes, Default::default());
        self.is_true.resize(codes, false);
    }

    pub fn add(&mut self, clause: &[Lit]) -> Result<(), Reason> {
        self.make_room(clause);
        if !clause.iter().any(|literal| self.is_true[literal.code()]) {
            clause.iter().for_each(|literal| self.holders[literal.code()].push(self.clauses.len() as u32));
            self.clauses.push((self.literals.len(), self.literals.len() + clause.len()));
            self.literals.extend(clause);
            let start = self.trail.len();
            self.is_contradictory |= !(self.visit(self.clauses.len() - 1) && self.propagate(start));
        }
        self.budget.check_at(self.clauses.len())
    }

    /// Makes the clause's only open literal true, if it needs that. False if all its literals are false.
    fn visit(&mut self, clause: usize) -> bool {
        let (start, end) = self.clauses[clause];
        let mut open = self.literals[start..end].iter().copied().filter(|&literal| !self.is_true[(!literal).code()]);
        let Some(first) = open.next() else { return false };
        if !self.is_true[first.code()] && open.all(|other| other == first) {
            self.is_true[first.code()] = true;
            self.trail.push(first);
        }
        true
    }

    /// Follows up the trail from `next` on. False on a conflict.
    fn propagate(&mut self, mut next: usize) -> bool {
        while let Some(falsified) = self.trail.get(next).map(|&literal| (!literal).code()) {
            if !(0..self.holders[falsified].len()).all(|index| self.visit(self.holders[falsified][index] as usize)) {
                return false;
            }
            next += 1;
        }
        true
    }

    pub fn imply(&mut self, goal: &[Lit]) -> Result<bool, Reason> {
        self.budget.check()?;
        self.make_room(goal);
        let (start, mut is_implied) = (self.trail.len(), self.is_contradictory);
        for &literal in goal {
            is_implied |= self.is_true[literal.code()];
            if !is_implied && !std::mem::replace(&mut self.is_true[(!literal).code()], true) {
                self.trail.push(!literal);
            }
        }
        let denial = self.trail[start..].to_vec();
        is_implied = is_implied || !self.propagate(start);
        self.trail.drain(start..).for_each(|literal| self.is_true[literal.code()] = false);
        if is_implied { Ok(true) } else { self.refute(&denial) }
    }

    fn refute(&mut self, denial: &[Lit]) -> Result<bool, Reason> {
        let (solver, given) = self.solver.get_or_insert_with(|| {
            let mut solver = Solver::new();
            // varisat cannot be interrupted, but it stops when writing its proof fails.
            solver.write_proof(Watchdog(self.budget), ProofFormat::Varisat);
            (solver, 0)
        });
        for &(start, end) in &self.clauses[*given..] {
            *given += 1;
            self.budget.check_at(*given)?;
            solver.add_clause(&self.literals[start..end]);
        }
        solver.assume(denial);
        let is_refuted = matches!(solver.solve(), Ok(false));
        self.budget.check().map(|()| is_refuted)
    }
}

struct Watchdog<'a>(&'a Budget);

impl io::Write for Watchdog<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.check().map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
