//! Why a specification is unsatisfiable: minimal sets of requirements that conflict.

use std::ops::{ControlFlow, Range};

use super::check;
use super::cores::{Enumeration, correction, smallest};
use super::needed::elided;
use super::oracle::{Catalogue, ItemId, Oracle, Reply};
use super::parts::{each_core_within, independent_parts};
use crate::answer::{Answer, Verdict};
use crate::budget::turns::PATIENT;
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
    /// For each, its text with `…` for the parts that do not matter.
    pub needed: Vec<String>,
    /// For each, the bytes of its text that those parts are, in order.
    pub elided: Vec<Vec<Range<usize>>>,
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
    let (answer, mut cores) = (check(spec, options, budget), Vec::new());
    if answer.verdict != Verdict::Unsat {
        return Explanation { answer, cores, stopped: None };
    }
    let items = items_of(spec);
    let mut report = |cores: &mut Vec<Core>, items: &[ItemId], minimal| {
        cores.push(Core::new(spec, items, minimal, options, budget));
        found(&cores[cores.len() - 1])
    };
    let mut enumeration = Enumeration::new(&items);
    let mut list = || {
        if let Some(parts) = independent_parts(spec)
            && each_core_within(spec, &parts, options, budget, |core| report(&mut cores, core, true))?
        {
            return Ok(true);
        }
        enumeration.cores = cores.iter().map(|core| core.requirements.iter().copied().map(ItemId).collect()).collect();
        with_oracle(spec, options, budget, |oracle| enumeration.run(oracle, |core| report(&mut cores, core, true)))
    };
    let stopped = list().err();
    if cores.is_empty() {
        let _ = report(&mut cores, enumeration.unfinished.as_deref().unwrap_or(&items), false);
    }
    Explanation { answer, cores, stopped }
}

/// [`explain`], for a conflict with the fewest requirements. If the work is stopped, there may be a smaller one.
pub fn explain_smallest(spec: &Specification, options: &Options, budget: &Budget) -> Explanation {
    let mut explanation = explain(spec, options, budget);
    if let (Some(first), None) = (explanation.cores.first_mut(), explanation.stopped) {
        let mut core: Vec<ItemId> = first.requirements.iter().copied().map(ItemId).collect();
        explanation.stopped =
            with_oracle(spec, options, budget, |oracle| smallest(oracle, &items_of(spec), &mut core)).err();
        if core.len() < first.requirements.len() {
            *first = Core::new(spec, &core, true, options, budget);
        }
    }
    explanation
}

/// Minimal sets of requirements whose removal ends all conflicts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fixes {
    /// Each has its indices in order, and the smallest sets come first. A satisfiable specification has only the empty one.
    pub sets: Vec<Vec<usize>>,
    /// Why the search ended early, if it did.
    pub stopped: Option<Reason>,
}

/// Finds one minimal set of requirements without which the rest can hold.
///
/// ```
/// let spec = "G !a; F a; X a".parse()?;
/// assert_eq!(lfsat::all_fixes(&spec, &Default::default(), &Default::default()).sets, [vec![0], vec![1, 2]]);
/// # Ok::<(), lfsat::ReadError>(())
/// ```
pub fn fix(spec: &Specification, options: &Options, budget: &Budget) -> Fixes {
    let found = with_oracle(spec, options, budget, |oracle| match oracle.ask(&[], PATIENT)? {
        Reply::Model(_) => Ok(vec![indices(&correction(oracle, &items_of(spec), &[])?)]),
        Reply::Core(_) => Ok(Vec::new()),
    });
    Fixes { stopped: found.as_ref().err().copied(), sets: found.unwrap_or_default() }
}

/// [`fix`], for every such set.
pub fn all_fixes(spec: &Specification, options: &Options, budget: &Budget) -> Fixes {
    let items = items_of(spec);
    let mut enumeration = Enumeration::new(&items);
    let stopped =
        with_oracle(spec, options, budget, |oracle| enumeration.run(oracle, |_| ControlFlow::Continue(()))).err();
    let mut sets: Vec<Vec<usize>> = enumeration.corrections.iter().map(|(left_out, _)| indices(left_out)).collect();
    sets.sort_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    Fixes { sets, stopped }
}

fn items_of(spec: &Specification) -> Vec<ItemId> {
    (0..spec.stated.len()).map(ItemId).collect()
}

fn indices(items: &[ItemId]) -> Vec<usize> {
    items.iter().map(|item| item.0).collect()
}

fn with_oracle<T>(
    spec: &Specification,
    options: &Options,
    budget: &Budget,
    ask: impl FnOnce(&mut Oracle) -> Result<T, Reason>,
) -> Result<T, Reason> {
    Catalogue::new(&spec.formula, spec.requirement_nodes(), spec.assumptions, options, budget)?
        .with_oracle(&items_of(spec), ask)
}

impl Core {
    fn new(spec: &Specification, items: &[ItemId], minimal: bool, options: &Options, budget: &Budget) -> Self {
        let requirements = indices(items);
        let elided = if minimal { elided(spec, &requirements, options, budget) } else { vec![Vec::new(); items.len()] };
        let needed = |(&index, ranges): (&usize, &Vec<Range<usize>>)| {
            let mut text = spec.stated[index].text.of(&spec.source).to_owned();
            ranges.iter().rev().for_each(|range| text.replace_range(range.clone(), "…"));
            text
        };
        let needed = requirements.iter().zip(&elided).map(needed).collect();
        Self { requirements, minimal, needs_per_step: needs_per_step(spec, items, options, budget), needed, elided }
    }
}

fn needs_per_step(spec: &Specification, items: &[ItemId], options: &Options, budget: &Budget) -> bool {
    if spec.limits.per_step == PerStep::Any {
        return false;
    }
    let mut formula = spec.formula.clone();
    let others = Limits { per_step: PerStep::Any, ..spec.limits }.rule(&mut formula, &spec.recursions);
    let roots: Vec<NodeId> = items.iter().map(|item| spec.stated[item.0].node).chain([others]).collect();
    decide(&formula, &roots, options, budget).verdict != Verdict::Unsat
}
