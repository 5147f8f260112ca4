//! RTAMT's specifications, with the meaning that its offline monitor gives them in discrete time.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::interpreter::Interpreter;
use super::formula::scope::{Sampling, Scope};
use super::requirements::Parsed;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::{NodeId, Sort, StepLength, Tense};
use crate::specification::Stated;
use crate::syntax::tree::{Statement, Tree};
use crate::syntax::{self, Flaw, Span, dialect};

/// `step` is RTAMT's sampling period.
pub fn parse(text: &str, step: Option<StepLength>, budget: &Budget) -> Result<Parsed, ReadError> {
    let (tree, remarks) = syntax::rtamt::parse(text, budget)?;
    let (tree, mut warnings) = (Arc::new(tree), Vec::new());
    let read = |per_second| {
        let mut scope = Scope::new(&dialect::RTAMT, Sort::REAL);
        (scope.formula.step, scope.sampling) = (step, Sampling::of(per_second));
        let (mut said, errors) = Interpreter::new(text, &tree, &mut scope, budget).statements()?;
        Flaw::gather(errors, text)?;
        let last = said.requirements.pop();
        let last = last.ok_or_else(|| Diagnostic::new("the input holds no formula, only declarations"))?;
        Ok::<_, ReadError>((last, scope))
    };
    let (mut last, mut scope) = read(1)?;
    let needed = scope.sampling.needed;
    if needed > 1 {
        (last, scope) = read(needed)?;
        let message = format!("a bound is no whole number of seconds, so a second is taken as {needed} samples");
        warnings.push(Diagnostic::new(message));
    }
    warnings.extend(remarks.into_iter().map(|remark| remark.located(text)));
    if let Some(operator) = past_at_start(last.node, &tree, &scope) {
        let message = format!("this `{}` is judged at step 0, where there is no past", operator.of(text));
        let hint = "RTAMT gives a value for each step; write `always(…)` to demand it of all";
        warnings.push(Flaw::new(operator, message, hint).located(text));
    }
    let Scope { formula, definitions, .. } = scope;
    let requirements = vec![Stated::new(last.node, last.name, last_text(&tree))];
    Ok(Parsed { formula, definitions, requirements, warnings, ..Parsed::default() })
}

/// That of the last assertion, with any brackets around it.
fn last_text(tree: &Tree) -> Span {
    let text = |statement: &Statement| match statement {
        Statement::Requirement(assertion) => Some(assertion.formula.text),
        _ => None,
    };
    tree.statements.iter().find_map(text).unwrap_or_default()
}

/// A past operator that no future operator encloses, also where it is reached through a name.
fn past_at_start(root: NodeId, tree: &Tree, scope: &Scope) -> Option<Span> {
    let operators = tree.nodes().iter().filter(|node| node.kind.takes_formulas());
    let marks: FxHashMap<Span, Span> = operators.map(|node| (node.text, node.mark)).collect();
    let written: FxHashMap<NodeId, Span> =
        scope.outline.phrases().rev().filter_map(|phrase| Some((phrase.node, *marks.get(&phrase.text)?))).collect();
    let (mut waiting, mut seen) = (vec![root], FxHashSet::default());
    while let Some(id) = waiting.pop() {
        let node = scope.formula.node(id);
        match (node.tense(), written.get(&id)) {
            (Some(Tense::Past), Some(&operator)) => return Some(operator),
            (None, _) => waiting.extend(node.operands().filter(|&operand| seen.insert(operand))),
            _ => {}
        }
    }
    None
}
