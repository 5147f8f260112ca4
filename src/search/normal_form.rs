//! A question without variables in negation normal form, and what decides it without a race.

use super::plain::nf;
use super::{Engine, Question};
use crate::answer::{Claim, Method, Stats, timed};
use crate::budget::Reason;
use crate::formula::{Formula, Nnf, NnfId, NodeId, Reach, simplify, to_nnf};
use crate::lower::{fold_past_chains, unfold};
use crate::obligation::{self, Shortcuts};

pub struct NormalForm {
    /// The formula with its bounds as the engines want them, where that differs from the one asked about.
    pub rewritten: Option<(Formula, Vec<NodeId>)>,
    /// It has windows unless the bounds were unfolded.
    pub nnf: Nnf,
    pub root: NnfId,
}

impl NormalForm {
    pub fn new(question: &Question, stats: &mut Stats) -> Result<Self, Reason> {
        let normal_form = timed(&mut stats.nnf_time, || {
            let rewritten = suit_bounds_to_engine(question)?;
            let (formula, roots) =
                rewritten.as_ref().map_or((question.formula, question.roots), |(formula, roots)| (formula, roots));
            to_nnf(formula, roots, question.budget).map(|(nnf, root)| Self { rewritten, nnf, root })
        })?;
        stats.nnf_nodes = normal_form.nnf.len();
        Ok(normal_form)
    }

    /// Tries the obligation shortcuts. If they do not decide, it simplifies the formula for the race.
    pub fn shortcut(
        &mut self,
        &Question { max_length, engine, budget, .. }: &Question,
        shortcuts: Shortcuts,
        stats: &mut Stats,
    ) -> Result<Option<(Claim, Method)>, Reason> {
        let Self { nnf, root, .. } = self;
        let decided =
            timed(&mut stats.shortcut_time, || obligation::decide(nnf, *root, shortcuts, max_length, budget))?;
        timed(&mut stats.search_time, || match decided {
            Some(_) => Ok(decided),
            // The reference runs alone and on the formula as it is, so that it can judge the rewrites too.
            None if engine == Engine::Nf => Ok(Some((nf::search(nnf, *root, max_length, budget)?, Method::Nf))),
            None => simplify(nnf, std::slice::from_mut(root), budget).map(|()| None),
        })
    }
}

/// Unfolds bounds that are small, or all for an engine that knows none. It is `None` where nothing changes.
fn suit_bounds_to_engine(
    &Question { formula, roots, engine, budget, .. }: &Question,
) -> Result<Option<(Formula, Vec<NodeId>)>, Reason> {
    if engine == Engine::Auto
        && let Some(folded) = fold_past_chains(formula, roots, budget)?
    {
        return Ok(Some(folded));
    }
    let are_small = || engine == Engine::Auto && Reach::of(formula, roots).is_small();
    if !formula.has_bounds() || !engine.is_plain() && !are_small() {
        return Ok(None);
    }
    let (mut formula, mut roots) = (formula.clone(), roots.to_vec());
    unfold(&mut formula, &mut roots, budget)?;
    Ok(Some((formula, roots)))
}
