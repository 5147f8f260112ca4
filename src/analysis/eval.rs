//! Judging a given trace.

use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, PerStep};
use crate::specification::Specification;
use crate::trace::{Trace, evaluate};

/// How a trace fares against a specification.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The indices of the requirements that it breaks.
    pub broken: Vec<usize>,
    /// The first step, from 0, that breaks the rule on atoms per step.
    pub bad_step: Option<usize>,
    /// The atoms that count as false throughout because the trace's table has no column for them.
    pub missing: Vec<String>,
}

impl Evaluation {
    /// Whether the trace satisfies the specification.
    pub fn holds(&self) -> bool {
        self.broken.is_empty() && self.bad_step.is_none()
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
    let steps = trace.steps_over(&spec.formula.atoms);
    let holds = evaluate(&spec.formula, &spec.requirement_nodes(), &steps, budget)?;
    let is_bad = |step: &[AtomId]| match spec.per_step {
        PerStep::Any => false,
        PerStep::ExactlyOne if step.is_empty() => true,
        PerStep::AtMostOne | PerStep::ExactlyOne => step.iter().any(|&atom| atom != step[0]),
    };
    Ok(Evaluation {
        broken: (0..holds.len()).filter(|&index| !holds[index]).collect(),
        bad_step: steps.iter().position(is_bad),
        missing: trace.missing.clone(),
    })
}
