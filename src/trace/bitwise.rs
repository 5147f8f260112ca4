//! Truth values as bits, 64 steps to a word. Where a trace changes at nearly every step, that beats intervals.

use std::ops::Range;

use smallvec::SmallVec;

use super::intervals::{Intervals, Time};
use crate::formula::{Binary, Node, NodeId, Unary};

/// A node's truth values. Bits outside its demand mean nothing.
#[derive(Clone, Default)]
pub struct Column {
    first_word: usize,
    words: SmallVec<[u64; 2]>,
}

impl Column {
    fn word(&self, index: usize) -> u64 {
        self.words.get(index.wrapping_sub(self.first_word)).copied().unwrap_or(0)
    }

    pub fn of(intervals: &Intervals, steps: &Range<Time>) -> Self {
        let mut column = Window::new(steps, 0).each(|_| 0);
        for step in intervals.within(steps).flatten().map(|step| step as usize) {
            column.words[step / 64 - column.first_word] |= 1 << (step % 64);
        }
        column
    }

    pub fn intervals(&self, steps: Range<Time>) -> Intervals {
        steps.filter(|&step| self.word(step as usize / 64) >> (step % 64) & 1 == 1).map(|step| step..step + 1).collect()
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }
}

/// An operator without bounds. One that looks ahead or back without end needs a window that reaches that far.
pub fn compute(node: Node, values: &[Column], window: Window) -> Column {
    let of = |id: NodeId| move |word: usize| values[id.index()].word(word);
    let all = |_| u64::MAX;
    match node {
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
        _ => unreachable!("leaves and bounds are computed as intervals"),
    }
}

fn not(mut column: Column) -> Column {
    column.words.iter_mut().for_each(|word| *word = !*word);
    column
}

/// The words to compute, of a trace with `length` steps.
pub struct Window {
    words: Range<usize>,
    length: usize,
}

impl Window {
    pub fn new(steps: &Range<Time>, length: Time) -> Self {
        let words = if steps.is_empty() { 0..0 } else { steps.start as usize / 64..(steps.end as usize).div_ceil(64) };
        Self { words, length: length as usize }
    }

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
