//! Warns of an assumption that the controller may be able to break.
//!
//! At each step the inputs are set first. So an output does no harm where a later input can still save the formula, as
//! `granted` can in `G(granted -> Y asks)`. This goes by the operators alone, and solves nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scope;
use crate::diagnostic::Diagnostic;
use crate::formula::{Binary, Bounds, ComparisonId, Formula, Node, NodeId, Tense, Term, Unary};
use crate::specification::{Role, Stated};

/// A distance beyond every bound.
const FAR: i64 = i64::MAX / 4;
const ANY_DISTANCE: Bounds = Bounds { first: 0, last: None };

/// When a formula can turn out false, in steps from the one at which it is judged.
#[derive(Clone, Copy)]
struct Failing {
    earliest: i64,
    /// The latest step at which an output can be what makes it false.
    by_output: Option<i64>,
}

impl Failing {
    const NEVER: Self = Self { earliest: FAR, by_output: None };
    const ALREADY: Self = Self { earliest: -FAR, by_output: None };

    fn and(self, other: Self) -> Self {
        Self { earliest: self.earliest.min(other.earliest), by_output: self.by_output.max(other.by_output) }
    }

    /// An output counts only if the other side can have failed by then.
    fn or(self, other: Self) -> Self {
        let deciding = |one: Self, other: Self| one.by_output.filter(|&step| step >= other.earliest);
        Self {
            earliest: self.earliest.max(other.earliest),
            by_output: deciding(self, other).max(deciding(other, self)),
        }
    }

    fn later(self, steps: i64) -> Self {
        let moved = |step: i64| if step.abs() == FAR { step } else { (step + steps).clamp(-FAR, FAR) };
        Self { earliest: moved(self.earliest), by_output: self.by_output.map(moved) }
    }

    /// At each step of a window.
    fn throughout(self, [first, last]: [i64; 2]) -> Self {
        self.later(first).and(self.later(last))
    }

    /// At some step of a window.
    fn somewhere(self, [_, last]: [i64; 2]) -> Self {
        self.later(last)
    }
}

/// How a formula fails, and how its negation does.
#[derive(Clone, Copy)]
struct Signed {
    plain: Failing,
    negated: Failing,
}

impl Signed {
    fn leaf(failing: Failing) -> Self {
        Self { plain: failing, negated: failing }
    }

    fn not(self) -> Self {
        Self { plain: self.negated, negated: self.plain }
    }

    fn and(self, other: Self) -> Self {
        Self { plain: self.plain.and(other.plain), negated: self.negated.or(other.negated) }
    }

    fn or(self, other: Self) -> Self {
        self.not().and(other.not()).not()
    }

    /// `then` under the first of some conditions that holds. Exactly one does.
    fn by_cases(cases: impl Iterator<Item = (Self, Self)>) -> Self {
        cases.fold(Self::leaf(Failing::NEVER), |all, (condition, then)| Self {
            plain: all.plain.and(condition.negated.or(then.plain)),
            negated: all.negated.and(condition.negated.or(then.negated)),
        })
    }

    fn eventually(self, window: [i64; 2]) -> Self {
        Self { plain: self.plain.somewhere(window), negated: self.negated.throughout(window) }
    }

    /// `self U goal` or `self S goal`, with the goal in the window.
    fn until(self, goal: Self, window @ [first, last]: [i64; 2]) -> Self {
        let found = goal.eventually(window);
        let is_past = first < 0;
        let on_the_way = if is_past { [first, 0] } else { [0, last] };
        let starts_now = if is_past { last == 0 } else { first == 0 };
        // At each step that it gets to, the goal is there or the left side holds. Before the window only the latter will do.
        let goes_on = if starts_now { self.plain.or(goal.plain) } else { self.plain.and(goal.plain) };
        // The negation fails when the goal comes. In the future, that is after the last step of the left side.
        let blocks = if is_past { self.negated } else { self.negated.or(goal.negated.later(1)) };
        Self {
            plain: found.plain.and(goes_on.throughout(on_the_way)),
            negated: found.negated.and(blocks.throughout(on_the_way)),
        }
    }
}

/// The first and the last step of some bounds. Those in the past are negative.
fn window(Bounds { first, last }: Bounds, tense: Option<Tense>) -> [i64; 2] {
    let (near, far) = (first as i64, last.map_or(FAR, |last| last as i64));
    if tense == Some(Tense::Past) { [-far, -near] } else { [near, far] }
}

fn unary(op: Unary, bounds: Option<Bounds>, operand: Signed) -> Signed {
    let usual = if op == op.over_a_range() { ANY_DISTANCE } else { Bounds::exactly(1) };
    let window = window(bounds.unwrap_or(usual), op.tense());
    match op.over_a_range() {
        Unary::Not => operand.not(),
        Unary::Eventually | Unary::Once => operand.eventually(window),
        _ => operand.not().eventually(window).not(),
    }
}

fn binary(op: Binary, bounds: Option<Bounds>, left: Signed, right: Signed) -> Signed {
    let window = window(bounds.unwrap_or(ANY_DISTANCE), op.tense());
    let iff = || Signed::by_cases([(left, right), (left.not(), right.not())].into_iter());
    match op {
        Binary::And => left.and(right),
        Binary::Or => left.or(right),
        Binary::Implies => left.not().or(right),
        Binary::Iff => iff(),
        Binary::Xor => iff().not(),
        Binary::Until | Binary::Since => left.until(right, window),
        Binary::Release | Binary::Trigger => left.not().until(right.not(), window).not(),
        Binary::WeakUntil => right.not().until(left.or(right).not(), window).not(),
        Binary::StrongRelease => right.until(left.and(right), window),
    }
}

fn comparison(formula: &Formula, id: ComparisonId, inputs: &FxHashSet<&str>) -> Failing {
    let (mut last_input, mut last_output) = (None, None);
    for (term, distance) in formula.data.plan(formula.data.comparison(id)).terms {
        if let Term::Variable(variable) = formula.data.term(term) {
            let is_input = inputs.contains(&formula.data.variable(*variable).name[..]);
            let last = if is_input { &mut last_input } else { &mut last_output };
            *last = Some(distance).max(*last);
        }
    }
    let by_output = if last_output >= last_input { last_output } else { None };
    Failing { earliest: last_input.max(last_output).unwrap_or(-FAR), by_output }
}

/// Each assumption that the controller may be able to break, with its warning.
pub fn breakable<'r>(requirements: &'r [Stated], inputs: &[String], scope: &Scope) -> Vec<(&'r Stated, Diagnostic)> {
    let assumptions = requirements.iter().filter(|stated| stated.role == Role::Assumption);
    let roots: Vec<NodeId> = assumptions.clone().map(|stated| stated.node).collect();
    if roots.is_empty() {
        return Vec::new();
    }
    let (formula, inputs): (_, FxHashSet<&str>) = (&scope.formula, inputs.iter().map(String::as_str).collect());
    let mut known: FxHashMap<NodeId, Signed> = FxHashMap::default();
    for id in formula.reachable(&roots) {
        let (node, of) = (formula.node(id), |operand: NodeId| known[&operand]);
        let bounds = node.bounds().map(|bounds| formula.bounds(bounds));
        let signed = match (node, scope.case_splits.get(&id)) {
            (_, Some(cases)) => Signed::by_cases(cases.iter().map(|&(condition, then)| (of(condition), of(then)))),
            (Node::Constant(true), _) => Signed { plain: Failing::NEVER, negated: Failing::ALREADY },
            (Node::Constant(false), _) => Signed { plain: Failing::ALREADY, negated: Failing::NEVER },
            (Node::Atom(atom), _) => {
                let is_input = inputs.contains(formula.atoms.name(atom));
                Signed::leaf(Failing { earliest: 0, by_output: if is_input { None } else { Some(0) } })
            }
            (Node::Comparison(id), _) => Signed::leaf(comparison(formula, id, &inputs)),
            (Node::Unary(op, operand) | Node::BoundedUnary(op, _, operand), _) => unary(op, bounds, of(operand)),
            (Node::Binary(op, left, right) | Node::BoundedBinary(op, _, left, right), _) => {
                binary(op, bounds, of(left), of(right))
            }
        };
        known.insert(id, signed);
    }
    let hint = if inputs.is_empty() {
        "name what the environment sets, as in `input button;`"
    } else {
        "inputs are set before outputs, so speak of the outputs of earlier steps, as in `G(granted -> Y asks)`"
    };
    let warning = Diagnostic::new("the controller may be able to break this assumption").with_hint(hint);
    let mut warned = FxHashSet::default();
    // The instances of a `forall` share their text.
    let breakable =
        assumptions.filter(|stated| known[&stated.node].plain.by_output.is_some() && warned.insert(stated.text));
    breakable.map(|stated| (stated, warning.clone())).collect()
}
