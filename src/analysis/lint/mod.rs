//! What is wrong or needless in a specification. All checks ask through one [`Inquiry`].

mod allowances;
mod avoided;
mod cautions;
mod clashes;
mod conflicts;
mod effort;
mod faults;
mod game;
mod inquiry;
mod lengths;
mod names;
mod needs;
mod random_walk;
mod report;
mod rules;
mod traps;
mod vacuity;

use std::num::NonZeroUsize;

pub use cautions::{Caution, CautionKind};
pub use report::{Finding, LintReport, OpenQuestion};

use super::check;
use crate::answer::Verdict;
use crate::budget::Budget;
use crate::check::Options;
use crate::specification::Specification;
use crate::trace::Trace;
use effort::Round;
use game::Setup;
use inquiry::Inquiry;

/// Finds conflicts, requirements that no controller can keep, needless ones and atoms that never occur, and cautions
/// against rules that cannot apply.
///
/// An unsatisfiable specification implies everything, so it is not searched for redundant
/// requirements or dead atoms. `progress` hears how many questions are done, out of how many.
///
/// ```
/// let spec = "G a; F a".parse()?;
/// let report = lfsat::lint(&spec, &Default::default(), &Default::default(), |_, _| ());
/// assert_eq!(report.findings, [lfsat::Finding::Redundant { requirement: 1, because: vec![0] }]);
/// # Ok::<(), lfsat::ReadError>(())
/// ```
pub fn lint(
    spec: &Specification,
    options: &Options,
    budget: &Budget,
    progress: impl FnMut(usize, usize),
) -> LintReport {
    lint_live(spec, options, budget, progress, &|_| ())
}

/// [`lint`], which also shows `found` each finding as it is found. The report leaves out one that a comment allows.
pub fn lint_live(
    spec: &Specification,
    options: &Options,
    budget: &Budget,
    mut progress: impl FnMut(usize, usize),
    found: &(dyn Fn(&Finding) + Sync),
) -> LintReport {
    // One thread does all, so that the same input gives the same report.
    let options = &Options { threads: Some(NonZeroUsize::MIN), ..*options };
    let answer = check(spec, options, budget);
    let mut inquiry = Inquiry::new(spec, answer.clone(), options, budget, &mut progress, found);
    match &answer.verdict {
        Verdict::Sat(witness) => inquiry.examine(Some(witness)),
        Verdict::Unsat => inquiry.examine_conflicts(),
        Verdict::Unknown(reason) => {
            inquiry.report.stopped = Some(*reason);
            inquiry.examine(None);
        }
    }
    let mut report = inquiry.conclude();
    report.cautions.extend(names::cautions(spec));
    allowances::apply(spec, &mut report);
    report
}

impl Inquiry<'_> {
    /// Asks the grave and the cheap first, in case time runs out. Without a witness, only the game can be played.
    fn examine(&mut self, witness: Option<&Trace>) {
        let setup = self.has_inputs().then(|| Setup::of(self));
        let mut game = setup.as_ref().and_then(|setup| self.begin_game(setup));
        let mut needs = self.open_needs();
        for round in [Round::First, Round::Last] {
            if let Some(game) = &mut game {
                self.find_faults(game, round);
            }
            let Some(witness) = witness else { continue };
            self.settle_needs(&mut needs, witness, round);
            if round == Round::First {
                self.find_vacuous();
                self.find_traps();
            }
            if let Some(game) = &mut game {
                let delicate = self.find_avoided(game);
                self.find_clashes_after(&delicate);
            }
        }
        if witness.is_some() && !self.has_inputs() {
            self.examine_endless_runs();
            self.find_clashes();
        }
    }
}
