//! Abstraction to a few conjuncts.
//!
//! Unrolling with a selector for each conjunct shows which of them rule out short
//! traces. The learning search gets only those. If they have a model after all,
//! it is longer, and the unrolling grows to hold it.

use super::unrolling::{CONFLICTS_PER_LENGTH, Unroller};
use super::{Finding, Menu, Problem, learning};
use crate::answer::Claim;
use crate::budget::turns::{Pace, within};
use crate::formula::NnfId;
use crate::trace::Runs;
use crate::transition::{SelectorId, Step};

const FIRST_LENGTH: usize = 4;
/// Quanta of work that the learning search first gets for a core.
const FIRST_PATIENCE: u64 = 1000;
const CONFLICTS_PER_REMOVAL: u64 = 100;

pub async fn search(problem: &Problem<'_>) -> Option<Claim> {
    Some(core_or_model(problem).await?.map_or_else(Claim::Sat, |_| Claim::Unsat))
}

/// Conjuncts that have no model, or else a model of all.
pub async fn core_or_model(problem: &Problem<'_>) -> Option<Result<Vec<NnfId>, Runs>> {
    let Problem { nnf, budget, .. } = *problem;
    // Rules for single steps cost the search little, and many selectors.
    let is_step_rule = |id: &NnfId| nnf.always_body(*id).is_some_and(|body| nnf.is_propositional(body));
    let (fixed, selectable): (Vec<NnfId>, Vec<NnfId>) = problem.conjuncts.iter().copied().partition(is_step_rule);
    if selectable.len() < 3 {
        return None;
    }
    Pace::default().spend(8 * problem.step.size).await;
    let all: Vec<SelectorId> = (0..selectable.len()).map(SelectorId).collect();
    let menu = Menu::new(nnf, fixed, selectable, budget).ok()?;
    Some(match Abstraction::new(&menu).solve(&all, problem.max_length).await? {
        Finding::Core(core) => {
            Ok(core.iter().map(|selector| menu.selectable[selector.0]).chain(menu.fixed.iter().copied()).collect())
        }
        Finding::Model(runs) => Err(runs),
    })
}

pub struct Abstraction<'a> {
    menu: &'a Menu<'a>,
    unroller: Unroller<'a>,
    length: usize,
}

impl<'a> Abstraction<'a> {
    pub fn new(menu: &'a Menu) -> Self {
        Self { menu, unroller: Unroller::new(&menu.step, menu.budget), length: FIRST_LENGTH }
    }

    /// Decides the `selected` formulas, which are sorted; `None` if the unrolling outgrows its memory.
    pub async fn solve(&mut self, selected: &[SelectorId], max_length: usize) -> Option<Finding> {
        let mut patience = FIRST_PATIENCE;
        loop {
            let length = self.unroller.fitting(self.length.min(max_length));
            let is_longest = self.unroller.fitting(max_length.min(length + 1)) == length;
            let conflicts = if is_longest { u64::MAX } else { CONFLICTS_PER_LENGTH };
            match self.unroller.solve(selected, length, conflicts).await {
                Some(Finding::Core(core)) if length < max_length && !self.unroller.failed_at_any_length() => {
                    let core = self.shrink(core, length).await?;
                    let problem = self.menu.problem(&core, max_length).ok()?;
                    match within(patience, learning::search(&problem)).await.flatten() {
                        Some(Claim::Unsat) => return Some(Finding::Core(core)),
                        Some(Claim::Sat(_)) => {}
                        None => patience *= 4,
                    }
                }
                Some(finding) => return Some(finding),
                None => {}
            }
            if is_longest {
                return None;
            }
            self.length = 2 * length;
        }
    }

    /// Drops each formula without which there is plainly still no model of this length.
    async fn shrink(&self, members: Vec<SelectorId>, length: usize) -> Option<Vec<SelectorId>> {
        // An unrolling of these few is far cheaper to ask than the whole one.
        let Menu { nnf, fixed, selectable, budget, .. } = self.menu;
        let formulas: Vec<NnfId> = members.iter().map(|selector| selectable[selector.0]).collect();
        let step = Step::encode(nnf, fixed, &formulas, budget).ok()?;
        let mut unroller = Unroller::new(&step, budget);
        let mut core: Vec<SelectorId> = (0..members.len()).map(SelectorId).collect();
        for candidate in core.clone() {
            let rest: Vec<SelectorId> = core.iter().copied().filter(|&other| other != candidate).collect();
            if rest.len() < core.len()
                && let Some(Finding::Core(smaller)) = unroller.solve(&rest, length, CONFLICTS_PER_REMOVAL).await
            {
                core = smaller;
            }
        }
        Some(core.iter().map(|selector| members[selector.0]).collect())
    }
}
