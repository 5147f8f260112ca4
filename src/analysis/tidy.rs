//! Makes a witness easier to read: no atom stays true that need not be.

use crate::budget::Budget;
use crate::formula::{AtomId, Formula, NodeId};
use crate::trace::{Runs, evaluate};

/// The most nodes to evaluate in all.
const MOST_WORK: usize = 200_000;
/// With more true atoms than this, or a larger formula, nobody reads the witness atom by atom, and it is tidied in part.
const MOST_READABLE_ATOMS: usize = 400;
const MOST_READABLE_NODES: usize = 1000;
const WORK_IN_PART: usize = 5000;
/// Up to this length each step is tidied alone, and beyond it each run.
const LONGEST_STEPWISE: u64 = 64;

pub fn tidy(formula: &Formula, roots: &[NodeId], original: &Runs, budget: &Budget) -> Runs {
    // For each piece: its length, its run in the original, and its atoms.
    let mut pieces: Vec<(u64, usize, Vec<AtomId>)> = Vec::new();
    let is_readable = formula.len() <= MOST_READABLE_NODES
        && original.iter().map(|(_, atoms)| atoms.len()).sum::<usize>() <= MOST_READABLE_ATOMS;
    let mut tries = if is_readable { MOST_WORK } else { WORK_IN_PART } / (formula.len() * (1 + original.count() / 16));
    if tries == 0 {
        return original.clone();
    }
    for (run, (steps, atoms)) in original.iter().enumerate() {
        let (count, length) = if original.length() <= LONGEST_STEPWISE {
            (steps.end - steps.start, 1)
        } else {
            (1, steps.end - steps.start)
        };
        pieces.extend((0..count).map(|_| (length, run, atoms.to_vec())));
    }
    let (mut best, mut changed) = (original.clone(), true);
    // An atom may become needless once another has gone.
    while std::mem::take(&mut changed) {
        let mut held: Vec<AtomId> = pieces.iter().flat_map(|(.., atoms)| atoms).copied().collect();
        held.sort_unstable();
        let everywhere = held.chunk_by(AtomId::eq).filter(|uses| uses.len() > 1).map(|uses| (uses[0], 0..pieces.len()));
        let singly = pieces
            .iter()
            .enumerate()
            .rev()
            .flat_map(|(piece, (.., atoms))| atoms.iter().map(move |&atom| (atom, piece..piece + 1)));
        for (atom, within) in everywhere.chain(singly).collect::<Vec<_>>() {
            if tries == 0 {
                return best;
            } else if !pieces[within.clone()].iter().any(|(.., atoms)| atoms.contains(&atom)) {
                continue;
            }
            tries -= 1;
            let (mut fewer, mut runs) = (pieces.clone(), Runs::default());
            fewer[within].iter_mut().for_each(|(.., atoms)| atoms.retain(|&other| other != atom));
            fewer.iter().for_each(|(length, run, atoms)| runs.push_valued(*length, atoms, original.values(*run)));
            if evaluate(formula, roots, &runs, budget).is_ok_and(|holds| !holds.contains(&false)) {
                (pieces, best, changed) = (fewer, runs, true);
            }
        }
    }
    best
}
