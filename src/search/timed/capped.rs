//! Often the large bounds do not matter. Then a weaker formula with small ones has no model either, or a stronger one has.

use crate::answer::Claim;
use crate::budget::turns::Pace;
use crate::lower::{Side, cap, unfold};
use crate::obligation::Shortcuts;
use crate::search::Question;
use crate::search::prepared::{Prepared, WAIT_PER_UNFOLDED_STEP};
use crate::search::refinement::over_atoms;

pub async fn search(prepared: &Prepared<'_>, side: Side) -> Option<Claim> {
    let question = prepared.question;
    for limit in [8, 64, 512] {
        (4 * limit <= prepared.reach.largest).then_some(())?;
        Pace::default().spend(question.formula.len() * WAIT_PER_UNFOLDED_STEP * limit as usize).await;
        let (mut formula, mut roots) = (question.formula.clone(), question.roots.to_vec());
        cap(&mut formula, &mut roots, limit, side, question.budget).ok()?;
        unfold(&mut formula, &mut roots, question.budget).ok()?;
        let capped = Question { formula: &formula, roots: &roots, is_abstraction: true, ..question };
        let (claim, _) = over_atoms(capped, Shortcuts::NONE, prepared).await.ok()?;
        if matches!(claim, Claim::Unsat) == (side == Side::Weaker) {
            return Some(claim);
        }
    }
    None
}
