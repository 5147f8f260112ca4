//! Finds the clauses of two literals that hold in each state after the start (Houdini).
//!
//! Without them the search would learn of many dead ends that no play reaches.

use super::arena::Arena;
use super::logic::{Effort, Expr, Function, Gate, Kind, Logic, Solver, Substitution, Sum, Valuation};
use super::monitor::{self, Timing};
use crate::budget::Reason;

/// The work grows with the square of this, and a chain of bits takes a round for each.
const MOST_CANDIDATES: usize = 160;

/// For each two literals, whether their disjunction may still be an invariant. A literal with itself is a unit.
struct Pairs {
    literals: Vec<Expr>,
    stands: Vec<Vec<bool>>,
}

/// The invariant of the legal steps that satisfy `goes_on`, and functions for the bits that it makes constant or equal to others.
pub fn find(arena: &Arena, goes_on: Expr, logic: &mut Logic, effort: Effort) -> Result<(Expr, Substitution), Reason> {
    let literals: Vec<Expr> = candidates(arena, logic).into_iter().flat_map(|atom| [atom, !atom]).collect();
    let mut step = monitor::step(&arena.state);
    let later: Vec<Expr> = literals.iter().map(|&literal| step.expr(logic, literal)).collect();
    let mut pairs = Pairs { stands: vec![vec![true; literals.len()]; literals.len()], literals };
    let (mut before, mut is_first) = (arena.is_start(logic), true);
    while !pairs.literals.is_empty() {
        let mut solver = Solver::new(logic, [before, arena.known, arena.legal, goes_on, !arena.excused], effort);
        let has_weakened = pairs.weaken(&later, &mut solver, logic)?;
        if !has_weakened && !is_first {
            break;
        }
        is_first = false;
        let invariant = pairs.conjunction(logic);
        before = logic.and([arena.started, invariant]);
    }
    Ok((pairs.conjunction(logic), pairs.aliases(arena, logic)))
}

/// The state's bits, and the bounds on its numbers that the rules speak of.
fn candidates(arena: &Arena, logic: &mut Logic) -> Vec<Expr> {
    let mut found = Vec::new();
    let mut registers = Vec::new();
    for memory in &arena.state {
        let number = Sum::of(memory.variable);
        match (&memory.next, memory.timing) {
            (Function::Bit(_), _) => found.push(logic.bit(memory.variable)),
            (Function::Number(cases), Timing::Untimed) => {
                registers.extend(cases[0].1.variables().map(|source| (source, Function::sum(number.clone()))));
            }
            _ => found.extend([0, 1].map(|least| logic.at_most(&Sum::steps(least), &number))),
        }
    }
    // What the rules say of a variable may hold of the register that keeps it.
    let mut one_step_ago: Substitution = registers.into_iter().collect();
    let is_about_state = |atom, logic: &Logic| !logic.mentions(atom, |variable| !arena.is_state(variable));
    let mut atoms = arena.atoms(logic);
    atoms.extend(logic.atoms([arena.known]));
    for atom in atoms {
        if logic.mentions(atom, |variable| arena.is_state(variable)) {
            found.push(atom);
        } else {
            found.push(one_step_ago.expr(logic, atom));
        }
    }
    for memory in arena.state.iter().filter(|memory| memory.timing.is_clock()) {
        found.push(logic.at_most(&Sum::of(memory.variable), &Sum::number(memory.start.clone())));
    }
    found.retain(|&atom| atom.positive() != Expr::TRUE && atom != arena.started && is_about_state(atom, logic));
    let mut seen = std::collections::BTreeSet::new();
    found.into_iter().map(Expr::positive).filter(|&atom| seen.insert(atom)).take(MOST_CANDIDATES).collect()
}

impl Pairs {
    fn is_unit(&self, index: usize) -> bool {
        self.stands[index][index]
    }

    /// The later literals with which this one makes a clause that says something.
    fn partners(&self, index: usize, logic: &Logic) -> Vec<usize> {
        let is_news =
            |other: usize| !self.is_unit(other) && !logic.implies(!self.literals[index], self.literals[other]);
        (index + 1..self.literals.len()).filter(|&other| self.stands[index][other] && is_news(other)).collect()
    }

    /// Drops each clause that a step can break, and says whether there was one. `later` has each literal after the step.
    fn weaken(&mut self, later: &[Expr], solver: &mut Solver, logic: &Logic) -> Result<bool, Reason> {
        let (count, mut has_weakened) = (self.literals.len(), false);
        while let Some(mut step) =
            solver.find_with(logic, &[], (0..count).filter(|&i| self.is_unit(i)).map(|i| !later[i]))?
        {
            self.drop_broken(later, &mut step, logic);
            has_weakened = true;
        }
        for index in 0..count {
            // A literal that is always false makes a clause only with a unit.
            while !self.is_unit(index) && !self.is_unit(index ^ 1) {
                let mut partners = self.partners(index, logic);
                partners.retain(|&other| !self.is_unit(other ^ 1));
                let fails = partners.iter().map(|&other| !later[other]);
                let found =
                    if partners.is_empty() { None } else { solver.find_with(logic, &[!later[index]], fails)? };
                let Some(mut step) = found else { break };
                self.drop_broken(later, &mut step, logic);
                has_weakened = true;
            }
        }
        Ok(has_weakened)
    }

    fn drop_broken(&mut self, later: &[Expr], step: &mut Valuation, logic: &Logic) {
        let failing: Vec<usize> = (0..later.len()).filter(|&index| !step.holds(logic, later[index])).collect();
        for &one in &failing {
            failing.iter().for_each(|&other| self.stands[one][other] = false);
        }
    }

    fn conjunction(&self, logic: &mut Logic) -> Expr {
        let mut clauses = Vec::new();
        for (index, &literal) in self.literals.iter().enumerate() {
            if self.is_unit(index) {
                clauses.push(literal);
            } else {
                let partners = self.partners(index, logic).into_iter().map(|other| self.literals[other]).collect();
                clauses.extend(logic.strongest(partners).into_iter().map(|other| logic.or([literal, other])));
            }
        }
        logic.and(clauses)
    }

    /// Each bit is false at the start, so what stands for one has to be too.
    fn aliases(&self, arena: &Arena, logic: &mut Logic) -> Substitution {
        let mut aliases = Vec::new();
        for index in (0..self.literals.len()).step_by(2) {
            let &Gate::Bit(bit) = logic.gate(self.literals[index]) else { continue };
            let is_equal = |&other: &usize| self.stands[index ^ 1][other] && self.stands[index][other ^ 1];
            let is_bit = |literal| logic.mentions(literal, |variable| logic.kind(variable) == Kind::Bit);
            let alias = match (0..index).filter(|&other| is_bit(self.literals[other])).find(is_equal) {
                _ if self.is_unit(index) => arena.started,
                _ if self.is_unit(index ^ 1) => Expr::FALSE,
                Some(other) if self.literals[other].is_positive() => self.literals[other],
                Some(other) => logic.and([arena.started, self.literals[other]]),
                None => continue,
            };
            aliases.push((bit, Function::Bit(alias)));
        }
        aliases.into_iter().collect()
    }
}
