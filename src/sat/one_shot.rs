//! One propositional question for varisat, within the budget.
//!
//! varisat has no interrupt, but it gives up when writing its proof fails. So the
//! proof goes to a sink that counts bytes and fails once the effort or the budget is
//! spent. That works only without assumptions, hence a fresh solver for each question.

use std::io;
use std::sync::atomic::Ordering::Relaxed;

use varisat::{ExtendFormula, ProofFormat};

use super::Clausifier;
use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, Nnf, NnfId};

/// A proof this long takes a few thousand conflicts.
const BRIEF_PROOF_BYTES: usize = 64 * 1024;
/// Measured: what varisat allocates for each variable.
const BYTES_PER_VARIABLE: usize = 160;

#[derive(Clone, Copy)]
pub enum Effort {
    /// Give up on a question that turns out hard.
    Brief,
    Unlimited,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solved {
    /// The atoms that are true in a model.
    Sat(Vec<AtomId>),
    Unsat,
    GaveUp,
}

/// Solves the propositional formula `root`.
pub fn solve_once(nnf: &Nnf, root: NnfId, effort: Effort, budget: &Budget) -> Result<Solved, Reason> {
    match root {
        NnfId::TRUE => return Ok(Solved::Sat(Vec::new())),
        NnfId::FALSE => return Ok(Solved::Unsat),
        _ => budget.sat_calls.fetch_add(1, Relaxed),
    };
    let mut clauses = Clausifier::new(nnf, &[root]);
    clauses.require(&[], root);
    clauses.flush(budget)?;
    let variables = clauses.cnf.var_count();
    budget.check_room_for(variables * BYTES_PER_VARIABLE)?;
    let bytes_left = match effort {
        // Each variable that gets fixed is written to the proof too.
        Effort::Brief => BRIEF_PROOF_BYTES + 8 * variables,
        Effort::Unlimited => usize::MAX,
    };
    let mut solver = varisat::Solver::new();
    solver.write_proof(Sink { bytes_left, budget }, ProofFormat::BinaryDrat);
    for (added, clause) in clauses.cnf.iter().enumerate() {
        budget.check_at(added)?;
        solver.add_clause(clause);
    }
    match solver.solve() {
        Ok(true) => {
            let mut is_true = vec![false; variables];
            solver.model().into_iter().flatten().for_each(|literal| is_true[literal.index()] = literal.is_positive());
            let held = clauses.atoms.iter().filter(|(_, variable)| is_true[variable.index()]);
            let mut atoms: Vec<AtomId> = held.map(|&(atom, _)| atom).collect();
            atoms.sort_unstable();
            Ok(Solved::Sat(atoms))
        }
        Ok(false) => Ok(Solved::Unsat),
        Err(_) => budget.check().map(|()| Solved::GaveUp),
    }
}

struct Sink<'a> {
    bytes_left: usize,
    budget: &'a Budget,
}

impl io::Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.budget.check().map_err(io::Error::other)?;
        self.bytes_left = self.bytes_left.checked_sub(bytes.len()).ok_or(io::ErrorKind::QuotaExceeded)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
