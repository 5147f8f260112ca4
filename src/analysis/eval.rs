//! Judging a given trace.

use std::borrow::Cow;

use super::failure::{Failure, failures};
use crate::budget::{Budget, Reason};
use crate::diagnostic::Diagnostic;
use crate::formula::{AtomId, PerStep};
use crate::specification::Specification;
use crate::trace::{Runs, Trace, evaluate};

/// How a trace fares against a specification.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The indices of the requirements that it breaks.
    pub broken: Vec<usize>,
    /// For each of those, where.
    pub failures: Vec<Failure>,
    /// The first step, from 0, that breaks the rule on atoms per step.
    pub bad_step: Option<usize>,
    /// Whether it has fewer steps than [`Specification::min_length`].
    pub too_short: bool,
    /// The atoms that count as false throughout because the trace's table has no column for them.
    pub missing: Vec<String>,
    /// What the user should know about the failures: that a tolerance would mend one.
    pub warnings: Vec<Diagnostic>,
}

impl Evaluation {
    /// Whether the trace satisfies the specification.
    pub fn holds(&self) -> bool {
        self.broken.is_empty() && self.bad_step.is_none() && !self.too_short
    }
}

/// Which requirements does the trace break? Atoms that the specification lacks are ignored.
///
/// ```
/// let spec = "G(req -> F ack); G !crash".parse()?;
/// let trace = lfsat::Trace::from_steps([["req"], ["idle"]]).unwrap();
/// assert_eq!(lfsat::eval(&spec, &trace, &Default::default())?.broken, [0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the budget runs out.
pub fn eval(spec: &Specification, trace: &Trace, budget: &Budget) -> Result<Evaluation, Reason> {
    let (spec, runs) = (&*for_given_runs(spec), trace.runs_over(&spec.formula));
    let evaluation = judge(spec, &runs, budget)?;
    let mut failures = failures(spec, &evaluation.broken, &runs, budget)?;
    for Failure { step, row, .. } in &mut failures {
        *row =
            trace.rows[..trace.rows.partition_point(|&(start, _)| start <= *step as u64)].last().map(|&(_, line)| line);
    }
    let warnings = near_miss(spec, &evaluation.broken, &runs, budget).into_iter().collect();
    Ok(Evaluation { failures, missing: trace.missing.clone(), warnings, ..evaluation })
}

/// On a run that is given, `sqrt` and its like have their usual values.
pub fn for_given_runs(spec: &Specification) -> Cow<'_, Specification> {
    let mut spec = Cow::Borrowed(spec);
    if spec.formula.data.has_unknown_function() {
        spec.to_mut().formula.data.computes_functions = true;
    }
    spec
}

/// Suggests the least usual tolerance under which one of the `broken` requirements holds.
pub fn near_miss(spec: &Specification, broken: &[usize], runs: &Runs, budget: &Budget) -> Option<Diagnostic> {
    if broken.is_empty() {
        return None;
    }
    let nodes: Vec<_> = broken.iter().map(|&index| spec.stated[index].node).collect();
    spec.suggest_tolerance(|loose| evaluate(loose, &nodes, runs, budget).is_ok_and(|holds| holds.contains(&true)))
}

/// What is broken, without where.
pub fn judge(spec: &Specification, runs: &Runs, budget: &Budget) -> Result<Evaluation, Reason> {
    let holds = evaluate(&spec.formula, &spec.requirement_nodes(), runs, budget)?;
    let is_bad = |step: &[AtomId]| match spec.limits.per_step {
        PerStep::Any => false,
        PerStep::ExactlyOne if step.is_empty() => true,
        PerStep::AtMostOne | PerStep::ExactlyOne => step.iter().any(|&atom| atom != step[0]),
    };
    Ok(Evaluation {
        broken: (0..holds.len()).filter(|&index| !holds[index]).collect(),
        failures: Vec::new(),
        bad_step: runs.iter().find(|(_, atoms)| is_bad(atoms)).map(|(steps, _)| steps.start as usize),
        too_short: runs.length() < spec.limits.min_length,
        missing: Vec::new(),
        warnings: Vec::new(),
    })
}
