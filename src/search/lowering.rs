//! Engines for bounded operators that hand a formula without bounds to the plain engines.

use super::plain::plain_runners;
use super::{Engine, Problem, Question};
use crate::answer::{Claim, Method};
use crate::budget::turns::{Pace, first_of};
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, Nnf, NnfId, NodeId, Reach, simplify, to_nnf};
use crate::lower::{MAX_UNFOLDED_STEPS, Side, cap, unfold};

/// The timed engines first get about this much work for each step of the unfolding, which cannot pause.
const HEAD_START: u64 = 400;
/// Measured: what the plain engines together allocate for each step of the unfolding.
const BYTES_PER_STEP: usize = 3000;

/// Whether the bounds unfold to no more steps than the formula has nodes, and so are unlikely to be what makes it hard.
pub fn is_modest(question: &Question, reach: Reach) -> bool {
    reach.total <= MAX_UNFOLDED_STEPS.min(question.formula.len() as u64) && fits(question, reach)
}

fn fits(question: &Question, reach: Reach) -> bool {
    question.budget.could_hold(usize::try_from(reach.total).unwrap_or(usize::MAX).saturating_mul(BYTES_PER_STEP))
}

pub async fn unfolded(question: &Question<'_>, reach: Reach) -> Option<(Claim, Method)> {
    if !fits(question, reach) {
        return None;
    }
    Pace::default().spend(reach.total.min(MAX_UNFOLDED_STEPS + 1) as usize * HEAD_START as usize).await;
    plainly(question.formula.clone(), question.roots.to_vec(), question).await
}

/// Often the large bounds do not matter. Then a weaker formula has no model either, or a stronger one has.
pub async fn capped(question: &Question<'_>, reach: Reach, side: Side) -> Option<(Claim, Method)> {
    for limit in [8, 64, 512].into_iter().filter(|limit| 4 * limit <= reach.largest) {
        Pace::default().spend(question.formula.len() * (HEAD_START * limit) as usize).await;
        let (mut formula, mut roots) = (question.formula.clone(), question.roots.to_vec());
        cap(&mut formula, &mut roots, limit, side, question.budget).ok()?;
        if let ((claim @ Claim::Unsat, _), Side::Weaker) | ((claim @ Claim::Sat(_), _), Side::Stronger) =
            (plainly(formula, roots, question).await?, side)
        {
            return Some((claim, Method::Capped));
        }
    }
    None
}

async fn plainly(formula: Formula, roots: Vec<NodeId>, question: &Question<'_>) -> Option<(Claim, Method)> {
    let (nnf, roots) = unfolding(formula, roots, question.budget).ok()?;
    let problem = Problem::new(&nnf, &roots, question.max_length, question.budget).ok()?;
    first_of(plain_runners(&problem, Engine::Auto)).await
}

pub fn unfolding(mut formula: Formula, mut roots: Vec<NodeId>, budget: &Budget) -> Result<(Nnf, [NnfId; 1]), Reason> {
    unfold(&mut formula, &mut roots, budget)?;
    let (mut nnf, root) = to_nnf(&formula, &roots, budget)?;
    let mut roots = [root];
    simplify(&mut nnf, &mut roots, budget)?;
    Ok((nnf, roots))
}
