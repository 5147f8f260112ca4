//! A specification for other tools: their syntax, infinite-trace LTL, AIGER and DOT.

mod aiger;
mod dot;
mod print;
mod rewrite;

pub use dot::{Graph, graph};

use crate::budget::{Budget, Reason};
use crate::formula::{Formula, NodeId, PerStep, to_nnf};
use crate::specification::Specification;
use print::{Notation, Printer};

/// What [`convert`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// lfsat's default syntax.
    Default,
    /// Negation normal form, in the default syntax.
    Nnf,
    /// Spot's syntax for LTLf.
    Spot,
    /// BLACK's syntax.
    Black,
    /// The syntax of aalta and aaltaf.
    Aalta,
    /// A formula that has an infinite model exactly when the specification has a finite one.
    Ltl,
    /// A binary AIGER circuit whose output can become true exactly when the specification is satisfiable.
    Aiger,
}

/// Why a specification could not be converted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// The target has no past operators.
    #[error("{0} has no past operators")]
    Past(&'static str),
    /// The target has no way to write this atom.
    #[error("{0} cannot write the atom `{1}`; rename it")]
    Atom(&'static str, String),
    /// Text cannot share subformulas, and written out this formula is too long.
    #[error("written out, the formula would pass the limit of {} MiB", print::MAX_MIB)]
    TooLarge,
    /// The budget ran out.
    #[error("stopped while converting: {0}")]
    Stopped(#[from] Reason),
}

/// Writes the specification, with its rule on atoms per step, so that another tool reads the same formula.
///
/// ```
/// let spec = "a & b -> wX c".parse()?;
/// let text = lfsat::convert(&spec, lfsat::Target::Spot, &Default::default())?;
/// assert_eq!(text, b"(a & b) -> X c\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the target cannot express the specification, or the budget runs out.
pub fn convert(spec: &Specification, target: Target, budget: &Budget) -> Result<Vec<u8>, ConvertError> {
    let mut formula = spec.formula.clone();
    let step_rule = (spec.per_step != PerStep::Any).then_some(spec.step_rule);
    let root = formula.conjunction([spec.root].into_iter().chain(step_rule));
    let line = |formula: &Formula, root: NodeId, notation: &Notation| {
        let mut printer = Printer::new(formula, notation);
        printer.check(&[root], budget)?;
        printer.whole(root, budget)?;
        Ok((printer.text + "\n").into_bytes())
    };
    match target {
        Target::Default if spec.requirements().any(|requirement| requirement.name.is_some()) => {
            named(spec, step_rule, budget)
        }
        Target::Default => line(&formula, root, &print::DEFAULT),
        Target::Spot => line(&formula, root, &print::SPOT),
        Target::Black | Target::Aalta => {
            let notation = if target == Target::Black { &print::BLACK } else { &print::AALTA };
            let root = rewrite::without_operators(&mut formula, root, notation.lacks, budget)?;
            line(&formula, root, notation)
        }
        Target::Ltl => {
            let root = rewrite::to_infinite_traces(&mut formula, root, budget)?;
            line(&formula, root, &print::LTL)
        }
        Target::Nnf => {
            let (nnf, root) = to_nnf(&formula, &[root], budget)?;
            let nodes = rewrite::from_nnf(&mut formula, &nnf, &[root]);
            line(&formula, nodes[root], &print::DEFAULT)
        }
        Target::Aiger => Ok(aiger::write(&formula, root, budget)?),
    }
}

/// A requirement a line, which keeps the names.
fn named(spec: &Specification, step_rule: Option<NodeId>, budget: &Budget) -> Result<Vec<u8>, ConvertError> {
    let nodes: Vec<NodeId> = spec.requirement_nodes().into_iter().chain(step_rule).collect();
    let mut printer = Printer::new(&spec.formula, &print::DEFAULT);
    printer.check(&nodes, budget)?;
    for (index, &node) in nodes.iter().enumerate() {
        if let Some(name) = spec.requirement(index).and_then(|requirement| requirement.name) {
            printer.label(name);
        }
        printer.whole(node, budget)?;
        printer.text += ";\n";
    }
    Ok(printer.text.into_bytes())
}
