//! A specification for other tools: their syntax, infinite-trace LTL, AIGER and DOT.

mod aiger;
mod dot;
mod horn;
mod notation;
mod print;
mod rewrite;
mod smtlib;

pub use dot::{Graph, graph};
pub use smtlib::smtlib;

use crate::budget::{Budget, Reason};
use crate::formula::{Node, NodeId, PerStep, Reach, from_nnf, to_nnf};
use crate::specification::{Role, Specification};
use crate::syntax::dialect;
use crate::syntax::words::is_bare_atom;
use print::Printer;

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
    /// Mission-time LTL, which counts only traces that outlast the horizon.
    Mltl,
    /// Horn clauses in SMT-LIB, which have a solution exactly when the specification is unsatisfiable.
    Horn,
}

/// Why a specification could not be converted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// The target has no past operators.
    #[error("{0} has no past operators")]
    Past(&'static str),
    /// The target has nothing like this.
    #[error("{0} has no {1}")]
    Lacks(&'static str, &'static str),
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
    let written = write(spec, target, budget);
    written
        .map(|text| if target == Target::Default { [heading(spec).into_bytes(), text].concat() } else { text })
        .map_err(|error| match error {
            ConvertError::Stopped(Reason::Incomplete) => {
                ConvertError::Lacks("this target", "such bounds, and they are too large to unfold")
            }
            other => other,
        })
}

/// What only lfsat's own syntax can say of a specification.
fn heading(spec: &Specification) -> String {
    let name = |name: &str| if is_bare_atom(name, &dialect::DEFAULT) { name.to_owned() } else { format!("\"{name}\"") };
    let inputs: Vec<String> = spec.inputs().map(name).collect();
    let step = spec.step_length().map(|step| format!("step {step};\n"));
    step.into_iter().chain((!inputs.is_empty()).then(|| format!("input {};\n", inputs.join(", ")))).collect()
}

fn write(spec: &Specification, target: Target, budget: &Budget) -> Result<Vec<u8>, ConvertError> {
    if spec.formula.data.has_unknown_function() {
        return Err(ConvertError::Lacks("this target", "unknown functions"));
    }
    let mut formula = spec.formula.clone();
    let goes_without_saying = target == Target::Mltl
        && spec.limits.per_step == PerStep::Any
        && spec.recursions.is_empty()
        && spec.limits.min_length <= Reach::of(&formula, &[spec.root]).horizon.saturating_add(1);
    let assumptions =
        (formula.node(spec.assumptions) != Node::Constant(true) && !goes_without_saying).then_some(spec.assumptions);
    let root = formula.conjunction([spec.root].into_iter().chain(assumptions));
    let (root, notation) = match target {
        Target::Default
            if spec.stated.iter().any(|stated| stated.name.is_some() || stated.role == Role::Assumption) =>
        {
            return named(spec, assumptions, budget);
        }
        Target::Aiger if !formula.data.is_empty() => {
            return Err(ConvertError::Lacks("AIGER", "variables in lfsat's translation; write `default` or `smtlib`"));
        }
        Target::Aiger => return Ok(aiger::write(formula, root, budget)?),
        Target::Horn => return Ok(horn::write(&formula, root, budget)?.into_bytes()),
        Target::Default => (root, &notation::DEFAULT),
        Target::Spot => (root, &notation::SPOT),
        Target::Black => (root, &notation::BLACK),
        Target::Aalta => (root, &notation::AALTA),
        Target::Mltl => (root, &notation::MLTL),
        Target::Ltl => (rewrite::to_infinite_traces(&mut formula, root, budget)?, &notation::LTL),
        Target::Nnf => {
            let (nnf, root) = to_nnf(&formula, &[root], budget)?;
            (from_nnf(&mut formula, &nnf, &[root])[root], &notation::DEFAULT)
        }
    };
    let root = rewrite::for_notation(&mut formula, root, notation, budget)?;
    let mut printer = Printer::new(&formula, notation);
    printer.check(&[root], budget)?;
    if notation.has_data {
        printer.declarations();
    }
    printer.whole(root, budget)?;
    Ok((printer.text + "\n").into_bytes())
}

/// A requirement a line, which keeps the names.
fn named(spec: &Specification, assumptions: Option<NodeId>, budget: &Budget) -> Result<Vec<u8>, ConvertError> {
    let nodes: Vec<NodeId> = spec.requirement_nodes().into_iter().chain(assumptions).collect();
    let mut printer = Printer::new(&spec.formula, &notation::DEFAULT);
    printer.check(&nodes, budget)?;
    printer.declarations();
    for (index, &node) in nodes.iter().enumerate() {
        if spec.stated.get(index).is_some_and(|stated| stated.role == Role::Assumption) {
            printer.text += "assume ";
        }
        if let Some(name) = spec.requirement(index).and_then(|requirement| requirement.name) {
            printer.label(name);
        }
        printer.whole(node, budget)?;
        printer.text += ";\n";
    }
    Ok(printer.text.into_bytes())
}
