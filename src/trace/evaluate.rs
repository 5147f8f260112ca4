//! Evaluates a formula as written on a trace, 64 steps to a word.
//!
//! It shares nothing with NNF or the engines, so that it can judge them. Each node
//! is evaluated only on the steps where a parent reads it, which keeps a long
//! chain of nexts linear.

use std::ops::Range;

use smallvec::SmallVec;

use super::Steps;
use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Formula, Node, NodeId, Unary};

/// Whether each root holds at the first step.
pub fn evaluate(formula: &Formula, roots: &[NodeId], steps: &Steps, budget: &Budget) -> Result<Vec<bool>, Reason> {
    let mut demands = demands(formula, roots, steps.len());
    let mut values = atom_columns(formula, &demands, steps, budget)?;
    let mut work = 0;
    for (id, node) in formula.iter() {
        let words = demands[id.index()].words();
        if demands[id.index()].readers == 0 || matches!(node, Node::Atom(_)) {
            continue;
        }
        work += 16 + words.len();
        if work > 1 << 16 {
            work = 0;
            budget.check()?;
        }
        values[id.index()] = compute(node, &values, Window { words, length: steps.len() });
        for operand in node.operands() {
            demands[operand.index()].readers -= 1;
            if demands[operand.index()].readers == 0 {
                values[operand.index()] = Column::default();
            }
        }
    }
    Ok(roots.iter().map(|root| values[root.index()].word(0) & 1 == 1).collect())
}

/// The steps at which a node is read, and by how many.
#[derive(Clone, Copy)]
struct Demand {
    first: usize,
    last: usize,
    readers: u32,
}

impl Demand {
    fn add_reader(&mut self, first: usize, last: usize) {
        *self = Demand { first: self.first.min(first), last: self.last.max(last), readers: self.readers + 1 };
    }

    fn words(&self) -> Range<usize> {
        self.first / 64..self.last / 64 + 1
    }
}

fn demands(formula: &Formula, roots: &[NodeId], length: usize) -> Vec<Demand> {
    use {Binary::*, Unary::*};
    let end = length - 1;
    let mut demands = vec![Demand { first: usize::MAX, last: 0, readers: 0 }; formula.len()];
    roots.iter().for_each(|root| demands[root.index()].add_reader(0, 0));
    for (id, node) in formula.iter().rev() {
        let own = &mut demands[id.index()];
        if own.readers == 0 {
            continue;
        }
        match node {
            Node::Unary(Eventually | Always, _) | Node::Binary(Until | Release | WeakUntil | StrongRelease, ..) => {
                own.last = end
            }
            Node::Unary(Once | Historically, _) | Node::Binary(Since | Trigger, ..) => own.first = 0,
            _ => {}
        }
        let (first, last) = match node {
            Node::Unary(Next | WeakNext, _) => (end.min(own.first + 1), end.min(own.last + 1)),
            Node::Unary(Previous | WeakPrevious, _) => (own.first.saturating_sub(1), own.last.saturating_sub(1)),
            _ => (own.first, own.last),
        };
        node.operands().for_each(|operand| demands[operand.index()].add_reader(first, last));
    }
    demands
}

/// A node's truth values. Bits outside its demand mean nothing.
#[derive(Clone, Default)]
struct Column {
    first_word: usize,
    words: SmallVec<[u64; 2]>,
}

impl Column {
    fn word(&self, index: usize) -> u64 {
        self.words.get(index.wrapping_sub(self.first_word)).copied().unwrap_or(0)
    }
}

/// A column for every node, with those of the atoms filled in.
fn atom_columns(formula: &Formula, demands: &[Demand], steps: &Steps, budget: &Budget) -> Result<Vec<Column>, Reason> {
    let mut values = vec![Column::default(); formula.len()];
    let mut node_of = vec![None; formula.atoms.len()];
    for (id, node) in formula.iter() {
        if let Node::Atom(atom) = node {
            node_of[atom.index()] = Some(id);
        }
    }
    for (step, atoms) in steps.iter().enumerate() {
        budget.check_at(step)?;
        for id in atoms.iter().filter_map(|atom| node_of[atom.index()]) {
            let (demand, column) = (demands[id.index()], &mut values[id.index()]);
            if (demand.first..=demand.last).contains(&step) {
                if column.words.is_empty() {
                    column.first_word = step / 64;
                }
                let word = step / 64 - column.first_word;
                column.words.resize(word + 1, 0);
                column.words[word] |= 1 << (step % 64);
            }
        }
    }
    Ok(values)
}

fn compute(node: Node, values: &[Column], window: Window) -> Column {
    let of = |id: NodeId| move |word: usize| values[id.index()].word(word);
    let all = |_| u64::MAX;
    match node {
        Node::Constant(value) => window.each(|_| if value { u64::MAX } else { 0 }),
        Node::Atom(_) => unreachable!("atoms are filled in first"),
        Node::Unary(op, operand) => {
            let f = of(operand);
            match op {
                Unary::Not => window.each(|w| !f(w)),
                Unary::Next => window.next(f),
                Unary::WeakNext => not(window.next(|w| !f(w))),
                Unary::Previous => window.previous(f),
                Unary::WeakPrevious => not(window.previous(|w| !f(w))),
                Unary::Eventually => window.until(all, f),
                Unary::Always => not(window.until(all, |w| !f(w))),
                Unary::Once => window.since(all, f),
                Unary::Historically => not(window.since(all, |w| !f(w))),
            }
        }
        Node::Binary(op, left, right) => {
            let (f, g) = (of(left), of(right));
            match op {
                Binary::And => window.each(|w| f(w) & g(w)),
                Binary::Or => window.each(|w| f(w) | g(w)),
                Binary::Xor => window.each(|w| f(w) ^ g(w)),
                Binary::Implies => window.each(|w| !f(w) | g(w)),
                Binary::Iff => window.each(|w| !(f(w) ^ g(w))),
                Binary::Until => window.until(f, g),
                Binary::Release => not(window.until(|w| !f(w), |w| !g(w))),
                Binary::WeakUntil => not(window.until(|w| !g(w), |w| !f(w) & !g(w))),
                Binary::StrongRelease => window.until(g, |w| f(w) & g(w)),
                Binary::Since => window.since(f, g),
                Binary::Trigger => not(window.since(|w| !f(w), |w| !g(w))),
            }
        }
    }
}

fn not(mut column: Column) -> Column {
    column.words.iter_mut().for_each(|word| *word = !*word);
    column
}

/// The words to compute, of a trace with `length` steps.
struct Window {
    words: Range<usize>,
    length: usize,
}

impl Window {
    /// The bits of a word that stand for steps of the trace.
    fn existing(&self, word: usize) -> u64 {
        match self.length.saturating_sub(word * 64) {
            steps @ 0..64 => (1 << steps) - 1,
            _ => u64::MAX,
        }
    }

    fn each(&self, value: impl FnMut(usize) -> u64) -> Column {
        Column { first_word: self.words.start, words: self.words.clone().map(value).collect() }
    }

    fn next(&self, f: impl Fn(usize) -> u64) -> Column {
        self.each(|w| (f(w) & self.existing(w)) >> 1 | (f(w + 1) & self.existing(w + 1)) << 63)
    }

    fn previous(&self, f: impl Fn(usize) -> u64) -> Column {
        self.each(|w| f(w) << 1 | w.checked_sub(1).map_or(0, |before| f(before) >> 63))
    }

    fn until(&self, keep: impl Fn(usize) -> u64, goal: impl Fn(usize) -> u64) -> Column {
        let mut column = self.each(|w| goal(w) & self.existing(w));
        let mut later = 0;
        for (w, holds) in self.words.clone().zip(&mut column.words).rev() {
            *holds = spread(*holds | keep(w) & later << 63, keep(w), |bits, by| bits >> by);
            later = *holds & 1;
        }
        column
    }

    fn since(&self, keep: impl Fn(usize) -> u64, goal: impl Fn(usize) -> u64) -> Column {
        let mut earlier = 0;
        self.each(|w| {
            let holds = spread(goal(w) | keep(w) & earlier, keep(w), |bits, by| bits << by);
            earlier = holds >> 63;
            holds
        })
    }
}

/// Extends each bit of `holds` along the run of `keep` bits next to it.
fn spread(mut holds: u64, mut keep: u64, shift: impl Fn(u64, u32) -> u64) -> u64 {
    for by in [1, 2, 4, 8, 16, 32] {
        holds |= keep & shift(holds, by);
        keep &= shift(keep, by);
    }
    holds
}
