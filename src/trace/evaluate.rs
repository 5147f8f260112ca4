//! Evaluates a formula as written on a trace, from the definitions, over intervals of steps.
//!
//! It shares nothing with NNF, the unfolding or the engines, so that it can judge them. Each node
//! is evaluated only on the steps where a parent reads it, which keeps a long chain of nexts linear.

use std::ops::Range;

use super::Runs;
use super::bitwise::{self, Column, Window};
use super::comparisons::holds_on;
use super::intervals::{Intervals, Time, clip, mirror};
use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Bounds, Formula, Node, NodeId, Tense, Unary};

/// From this many runs on, a trace whose runs are short is evaluated as bits.
const FEWEST_DENSE_RUNS: usize = 8;

/// Whether each root holds at the first step.
pub fn evaluate(formula: &Formula, roots: &[NodeId], runs: &Runs, budget: &Budget) -> Result<Vec<bool>, Reason> {
    Ok(truth(formula, roots, runs, 0..1, budget)?.iter().map(|holds| holds.contains(0)).collect())
}

/// For each root, those of `steps` at which it holds.
pub fn truth(
    formula: &Formula,
    roots: &[NodeId],
    runs: &Runs,
    steps: Range<Time>,
    budget: &Budget,
) -> Result<Vec<Intervals>, Reason> {
    if runs.length() > Runs::MAX_LENGTH {
        return Err(Reason::Incomplete);
    }
    let whole = 0..runs.length() as Time;
    let steps = clip(steps, &whole);
    let demands = demands(formula, roots, &steps, &whole);
    let mut atoms = vec![Intervals::default(); formula.atoms.len()];
    for (run, (steps, held)) in runs.iter().enumerate() {
        budget.check_at(run)?;
        held.iter().for_each(|atom| atoms[atom.index()].push(steps.start as Time..steps.end as Time));
    }
    let mut leaf = |node, steps: &Range<Time>| {
        Ok(match node {
            Node::Comparison(id) => holds_on(&formula.data, formula.data.comparison(id), runs, steps, budget)?,
            Node::Constant(true) => Intervals::of(steps.clone()),
            Node::Atom(atom) => std::mem::take(&mut atoms[atom.index()]),
            _ => Intervals::default(),
        })
    };
    let on_intervals = |node, steps: &Range<Time>, f: &Intervals, g: &Intervals| {
        let scope = Scope { steps, whole: &whole, offsets: offsets(formula, node) };
        match node {
            _ if steps.is_empty() => Intervals::default(),
            Node::Unary(op, _) | Node::BoundedUnary(op, ..) => scope.unary(op, f),
            Node::Binary(op, ..) | Node::BoundedBinary(op, ..) => scope.binary(op, f, g),
            _ => unreachable!("a leaf has no operand"),
        }
    };
    if runs.count() < FEWEST_DENSE_RUNS || runs.length() > 16 * runs.count() as u64 {
        let values = each_node(formula, demands, Intervals::len, budget, |node, steps, values| match ends(node) {
            Some([f, g]) => Ok(on_intervals(node, steps, &values[f.index()], &values[g.index()])),
            None => leaf(node, steps),
        })?;
        return Ok(roots.iter().map(|root| values[root.index()].clone()).collect());
    }
    let values = each_node(formula, demands, Column::len, budget, |node, steps, values| {
        let Some(operands) = ends(node) else { return Ok(Column::of(&leaf(node, steps)?, steps)) };
        let read = steps_read(formula, node, steps, &whole);
        if node.bounds().is_none() {
            return Ok(bitwise::compute(node, values, Window::new(&hull(steps, &read), whole.end)));
        }
        let [f, g] = operands.map(|operand| values[operand.index()].intervals(read.clone()));
        Ok(Column::of(&on_intervals(node, steps, &f, &g), steps))
    })?;
    Ok(roots.iter().map(|root| values[root.index()].intervals(steps.clone())).collect())
}

/// The first and the last operand.
fn ends(node: Node) -> Option<[NodeId; 2]> {
    Some([node.operands().next()?, node.operands().last()?])
}

/// Computes each node that is read, operands first, and frees it after its last reader.
fn each_node<V: Clone + Default>(
    formula: &Formula,
    mut demands: Vec<Demand>,
    size: impl Fn(&V) -> usize,
    budget: &Budget,
    mut compute: impl FnMut(Node, &Range<Time>, &[V]) -> Result<V, Reason>,
) -> Result<Vec<V>, Reason> {
    let (mut values, mut work) = (vec![V::default(); formula.len()], 0);
    for (id, node) in formula.iter() {
        if demands[id.index()].readers == 0 {
            continue;
        }
        values[id.index()] = compute(node, &demands[id.index()].steps, &values)?;
        for operand in node.operands() {
            work += 16 + size(&values[operand.index()]);
            demands[operand.index()].readers -= 1;
            if demands[operand.index()].readers == 0 {
                values[operand.index()] = V::default();
            }
        }
        if work > 1 << 16 {
            work = 0;
            budget.check()?;
        }
    }
    Ok(values)
}

/// The least and the greatest distance to the steps that the operator seeks. Those before now are negative.
pub fn offsets(formula: &Formula, node: Node) -> (Time, Time) {
    use Unary::*;
    let bounds = match node {
        Node::BoundedUnary(_, bounds, _) | Node::BoundedBinary(_, bounds, ..) => formula.bounds(bounds),
        Node::Unary(Next | WeakNext | Previous | WeakPrevious, _) => Bounds::exactly(1),
        _ => Bounds { first: 0, last: None },
    };
    let (first, last) = (bounds.first as Time, bounds.last.map_or(Time::MAX, |last| last as Time));
    match node.tense() {
        None => (0, 0),
        Some(Tense::Future) => (first, last),
        Some(Tense::Past) => (-last, -first),
    }
}

/// The steps at which a node is read, and by how many. Its value elsewhere means nothing.
#[derive(Clone)]
struct Demand {
    steps: Range<Time>,
    readers: u32,
}

fn hull(one: &Range<Time>, other: &Range<Time>) -> Range<Time> {
    match (one.is_empty(), other.is_empty()) {
        (true, _) => other.clone(),
        (_, true) => one.clone(),
        _ => one.start.min(other.start)..one.end.max(other.end),
    }
}

/// Where the operands matter to the node's value on `steps`.
fn steps_read(formula: &Formula, node: Node, steps: &Range<Time>, whole: &Range<Time>) -> Range<Time> {
    let (mut first, mut last) = offsets(formula, node);
    if matches!(node, Node::BoundedBinary(..)) {
        (first, last) = (first.min(0), last.max(0));
    }
    if steps.is_empty() { 0..0 } else { clip(steps.start.saturating_add(first)..steps.end.saturating_add(last), whole) }
}

fn demands(formula: &Formula, roots: &[NodeId], steps: &Range<Time>, whole: &Range<Time>) -> Vec<Demand> {
    let mut demands = vec![Demand { steps: 0..0, readers: 0 }; formula.len()];
    let add_reader = |demand: &mut Demand, read: &Range<Time>| {
        *demand = Demand { steps: hull(&demand.steps, read), readers: demand.readers + 1 }
    };
    roots.iter().for_each(|root| add_reader(&mut demands[root.index()], steps));
    for (id, node) in formula.iter().rev() {
        let Demand { steps, readers: 1.. } = &demands[id.index()] else { continue };
        let read = steps_read(formula, node, steps, whole);
        node.operands().for_each(|operand| add_reader(&mut demands[operand.index()], &read));
    }
    demands
}

/// Where one node is computed.
struct Scope<'a> {
    steps: &'a Range<Time>,
    whole: &'a Range<Time>,
    offsets: (Time, Time),
}

impl Scope<'_> {
    fn unary(&self, op: Unary, f: &Intervals) -> Intervals {
        use Unary::*;
        let sometime = |f: &Intervals| f.reached_from(self.steps, self.offsets.0, self.offsets.1);
        match op {
            Not => f.complement(self.steps),
            Next | Eventually | Previous | Once => sometime(f),
            WeakNext | Always | WeakPrevious | Historically => {
                sometime(&f.complement(self.whole)).complement(self.steps)
            }
        }
    }

    fn binary(&self, op: Binary, f: &Intervals, g: &Intervals) -> Intervals {
        let (first, last) = self.offsets;
        let until = |f: &Intervals, g: &Intervals| f.until(g, self.steps, first, last);
        let since = |f: &Intervals, g: &Intervals| {
            f.mirrored().until(&g.mirrored(), &mirror(self.steps), -last, -first).mirrored()
        };
        let not = |f: &Intervals| f.complement(self.whole);
        match op {
            Binary::And => f.combine(g, self.steps, |f, g| f && g),
            Binary::Or => f.combine(g, self.steps, |f, g| f || g),
            Binary::Xor => f.combine(g, self.steps, |f, g| f != g),
            Binary::Implies => f.combine(g, self.steps, |f, g| !f || g),
            Binary::Iff => f.combine(g, self.steps, |f, g| f == g),
            Binary::Until => until(f, g),
            Binary::Release => until(&not(f), &not(g)).complement(self.steps),
            Binary::WeakUntil => until(&not(g), &f.combine(g, self.whole, |f, g| !f && !g)).complement(self.steps),
            Binary::StrongRelease => until(g, &f.combine(g, self.whole, |f, g| f && g)),
            Binary::Since => since(f, g),
            Binary::Trigger => since(&not(f), &not(g)).complement(self.steps),
        }
    }
}
