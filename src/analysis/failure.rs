//! Where a trace breaks a requirement.

use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Formula, Node, NodeId, Signed, Unary, junction};
use crate::specification::{Specification, Stated};
use crate::trace::{Runs, Time, offsets, truth};

/// Where a requirement fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// For `G body`, the first step at which the body is false. For a requirement with no such step it is 0.
    pub step: usize,
    /// The part of the requirement that was owed at that step, as written.
    pub owed: Option<String>,
    /// In a recording, the line of the table's row that holds at that step, from 1.
    pub row: Option<usize>,
}

/// The `body` of `G body` in any spelling, and whether it must be true.
pub fn invariant(formula: &Formula, node: NodeId, holds: bool) -> Option<Signed> {
    let is_never = |id| match formula.node(id) {
        Node::Unary(Unary::WeakNext, inner) => formula.node(inner) == Node::Constant(false),
        other => other == Node::Constant(false),
    };
    match (formula.node(node), holds) {
        (Node::Unary(Unary::Always, body) | Node::BoundedUnary(Unary::Always, _, body), true) => Some((body, true)),
        (Node::Unary(Unary::Eventually, body) | Node::BoundedUnary(Unary::Eventually, _, body), false) => {
            Some((body, false))
        }
        (Node::Binary(Binary::Release, end, body), true) if is_never(end) => Some((body, true)),
        _ => None,
    }
}

/// One for each of the `broken` requirements.
pub fn failures(spec: &Specification, broken: &[usize], runs: &Runs, budget: &Budget) -> Result<Vec<Failure>, Reason> {
    let formula = &spec.formula;
    // Each conjunct, with what it asks of every step of a range.
    let obligations = |&index: &usize| {
        let obligation = |(id, holds): Signed| match formula.node(id) {
            Node::Binary(Binary::WeakUntil | Binary::Until, body, _) | Node::Binary(Binary::Release, _, body)
                if holds =>
            {
                (id, holds, Some((body, true)))
            }
            _ => (id, holds, invariant(formula, id, holds)),
        };
        junction(formula, (spec.stated[index].node, true), true).into_iter().map(obligation).collect::<Vec<_>>()
    };
    let obligations: Vec<_> = broken.iter().map(obligations).collect();
    let roots: Vec<NodeId> =
        obligations.iter().flatten().flat_map(|&(id, _, body)| [id, body.map_or(id, |(body, _)| body)]).collect();
    let whole = 0..runs.length() as Time;
    let values = truth(formula, &roots, runs, whole.clone(), budget)?;
    let mut values = values.chunks(2);
    let failure = |(&index, obligations): (&usize, &Vec<_>)| {
        let failed = obligations
            .iter()
            .zip(values.by_ref().take(obligations.len()))
            .filter(|((_, holds, _), values)| values[0].contains(0) != *holds);
        let located = failed.map(|(&(id, _, body), values): (&(NodeId, bool, Option<Signed>), _)| {
            let breach = |(body, holds)| {
                Some((
                    if holds { values[1].complement(&whole) } else { values[1].clone() }
                        .first_from(offsets(formula, formula.node(id)).0)?,
                    holds.then_some(body),
                ))
            };
            body.and_then(breach).unwrap_or((0, None))
        });
        let (step, body) = located.min().unwrap_or((0, None));
        Failure { row: None, step: step as usize, owed: body.and_then(|body| owed(spec, &spec.stated[index], body)) }
    };
    Ok(broken.iter().zip(&obligations).map(failure).collect())
}

/// The text of the body, or of what it implies.
fn owed(spec: &Specification, stated: &Stated, body: NodeId) -> Option<String> {
    let mut pending = vec![stated.phrase?];
    while let Some(phrase) = pending.pop().map(|id| spec.outline.get(id)) {
        if phrase.node == body {
            let response = phrase
                .parts()
                .next_back()
                .filter(|_| matches!(spec.formula.node(body), Node::Binary(Binary::Implies, ..)));
            return Some(response.map_or(phrase, |id| spec.outline.get(id)).text.of(&spec.source).to_owned());
        }
        pending.extend(phrase.parts());
    }
    None
}
