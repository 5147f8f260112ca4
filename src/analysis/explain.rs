//! Why a specification is unsatisfiable: minimal sets of requirements that conflict.

use std::ops::ControlFlow;

use super::check;
use super::cores::Enumeration;
use super::oracle::{Catalogue, ItemId};
use crate::answer::{Answer, Verdict};
use crate::budget::{Budget, Reason};
use crate::check::{Options, decide};
use crate::formula::{NodeId, PerStep};
use crate::specification::{Limits, Specification};

/// Requirements that no trace satisfies together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// Their indices, in order.
    pub requirements: Vec<usize>,
    /// Whether the rest are proved satisfiable without any one of them.
    pub minimal: bool,
    /// Whether they could hold together but for the rule on atoms per step.
    pub needs_per_step: bool,
}

/// A verdict, with the conflicts behind it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The answer for the whole specification.
    pub answer: Answer,
    /// At least one if the verdict is [`Verdict::Unsat`], and otherwise none.
    pub cores: Vec<Core>,
    /// Why the search for cores ended early, if it did.
    pub stopped: Option<Reason>,
}

/// Finds one minimal set of requirements that conflict, or the smallest set within the budget.
///
/// ```
/// let spec = "safe: G !a; G b; F a".parse()?;
/// let explanation = lfsat::explain(&spec, &Default::default(), &Default::default());
/// assert_eq!(explanation.cores[0].requirements, [0, 2]);
/// assert!(explanation.cores[0].minimal);
/// # Ok::<(), lfsat::ReadError>(())
/// ```
pub fn explain(spec: &Specification, options: &Options, budget: &Budget) -> Explanation {
    explain_all(spec, options, budget, |_| ControlFlow::Break(()))
}

/// Finds every minimal set of requirements that conflict, and shows each to `found`, which may end the search.
///
/// If the budget runs out before any set is minimal, the smallest so far is given instead.
pub fn explain_all(
    spec: &Specification,
    options: &Options,
    budget: &Budget,
    mut found: impl FnMut(&Core) -> ControlFlow<()>,
) -> Explanation {
    let answer = check(spec, options, budget);
    let mut cores = Vec::new();
    if answer.verdict != Verdict::Unsat {
        return Explanation { answer, cores, stopped: None };
    }
    let nodes = spec.requirement_nodes();
    let items: Vec<ItemId> = (0..nodes.len()).map(ItemId).collect();
    let mut enumeration = Enumeration { unfinished: None, seeds_left: usize::MAX, items: &items };
    let mut report = |cores: &mut Vec<Core>, items: &[ItemId], minimal| {
        let needs_per_step = needs_per_step(spec, items, options, budget);
        cores.push(Core { requirements: items.iter().map(|item| item.0).collect(), minimal, needs_per_step });
        found(&cores[cores.len() - 1])
    };
    let stopped = Catalogue::new(&spec.formula, nodes, spec.assumptions, options, budget)
        .and_then(|catalogue| {
            catalogue.with_oracle(&items, |oracle| enumeration.run(oracle, |core| report(&mut cores, core, true)))
        })
        .err();
    if cores.is_empty() {
        let _ = report(&mut cores, enumeration.unfinished.as_deref().unwrap_or(&items), false);
    }
    Explanation { answer, cores, stopped }
}

fn needs_per_step(spec: &Specification, items: &[ItemId], options: &Options, budget: &Budget) -> bool {
    if spec.limits.per_step == PerStep::Any {
        return false;
    }
    let mut formula = spec.formula.clone();
    let others = Limits { per_step: PerStep::Any, ..spec.limits }.rule(&mut formula);
    let roots: Vec<NodeId> = items.iter().map(|item| spec.stated[item.0].node).chain([others]).collect();
    decide(&formula, &roots, options, budget).verdict != Verdict::Unsat
}
