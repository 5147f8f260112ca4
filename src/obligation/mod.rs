//! The shortcuts: propositional obligation formulas that decide most inputs without a search.

mod necessary;
mod sufficient;

pub(crate) use sufficient::ofg;

use crate::answer::{Claim, Method};
use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId, Op};
use crate::sat::{Effort, Solved, solve_once};

/// Which obligation checks run before the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shortcuts {
    /// Look for one step that satisfies the formula when repeated.
    pub off: bool,
    /// Look for one step that satisfies the formula without any next. `ofg` finds all that this does.
    pub ofr: bool,
    /// Look for a one-step trace; this also refutes a conjunction of `G` formulas.
    pub ofg: bool,
    /// Look for a single step whose demands contradict each other.
    pub ofp: bool,
}

impl Shortcuts {
    /// Every shortcut.
    pub const ALL: Self = Self { off: true, ofr: true, ofg: true, ofp: true };
    /// No shortcut.
    pub const NONE: Self = Self { off: false, ofr: false, ofg: false, ofp: false };
}

/// Tries the chosen shortcuts, the most often decisive first.
pub(crate) fn decide(
    nnf: &mut Nnf,
    root: NnfId,
    shortcuts: Shortcuts,
    max_length: usize,
    budget: &Budget,
) -> Result<Option<(Claim, Method)>, Reason> {
    type Check = fn(&mut Obligations) -> Result<Option<Claim>, Reason>;
    let checks: [(bool, Method, Check); 5] = [
        (shortcuts.ofg, Method::Ofg, |o| o.one_step()),
        (shortcuts.ofr && !shortcuts.ofg, Method::Ofr, |o| o.one_step_without_next()),
        (shortcuts.ofp, Method::Ofp, |o| o.last_step()),
        (shortcuts.off, Method::Off, |o| o.repeated_step()),
        (shortcuts.ofp, Method::Ofp, |o| o.early_steps()),
    ];
    let nodes = nnf.reachable(&[root]);
    let mut obligations = Obligations { nnf, root, nodes, max_length, budget, solved: Vec::new() };
    for (_, method, check) in checks.into_iter().filter(|(chosen, ..)| *chosen) {
        if let Some(claim) = check(&mut obligations)? {
            return Ok(Some((claim, method)));
        }
    }
    Ok(None)
}

struct Obligations<'a> {
    nnf: &'a mut Nnf,
    root: NnfId,
    /// The nodes under `root`, operands first.
    nodes: Vec<NnfId>,
    max_length: usize,
    budget: &'a Budget,
    /// Different obligations often come out as the same formula.
    solved: Vec<(NnfId, Solved)>,
}

impl Obligations<'_> {
    fn solve(&mut self, obligation: NnfId) -> Result<Solved, Reason> {
        if let Some((_, solved)) = self.solved.iter().find(|(earlier, _)| *earlier == obligation) {
            return Ok(solved.clone());
        }
        let solved = solve_once(self.nnf, obligation, Effort::Brief, self.budget)?;
        self.solved.push((obligation, solved.clone()));
        Ok(solved)
    }

    fn conjuncts(&self) -> Vec<NnfId> {
        self.nnf.flatten(Op::And, self.root)
    }
}
