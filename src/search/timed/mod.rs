//! The engines for bounded operators, whose cost does not grow with the bounds.
//!
//! Each has the interface of the others, on a [`Timed`] problem.

mod facts;
pub mod finding;
pub mod instants;
pub mod refuting;
pub mod segments;
#[cfg(test)]
mod tests;

use super::Question;
use crate::budget::Budget;
use crate::formula::{Nnf, NnfId, Op, Reach};
use crate::trace::Runs;

/// A round that takes more conflicts gives way to the next, finer one.
const CONFLICTS_PER_ROUND: u64 = 20_000;
const MOST_BLOCKS: i64 = 1 << 15;

/// Does a trace of `min_length` to `max_length` steps satisfy `root`, which has windows?
pub struct Timed<'a> {
    nnf: &'a Nnf,
    root: NnfId,
    reach: Reach,
    min_length: i64,
    max_length: i64,
    /// Whether `max_length` is the user's, and not only the most that a trace can hold.
    is_limited: bool,
    /// It divides all long distances, so blocks that are multiples of it round nothing.
    grain: i64,
    /// Its evaluator judges a guess.
    question: Question<'a>,
    budget: &'a Budget,
}

impl<'a> Timed<'a> {
    /// `None` if the bounds nest so deep that their sums might overflow.
    pub fn new(nnf: &'a Nnf, root: NnfId, reach: Reach, question: Question<'a>) -> Option<Self> {
        let Question { max_length, budget, .. } = question;
        let window = |id| match nnf.op(id) {
            Op::Sometime(window) | Op::Throughout(window) => Some(nnf.window(window)),
            _ => None,
        };
        let forced = nnf.flatten(Op::And, root).into_iter().filter(|&id| matches!(nnf.op(id), Op::Sometime(_)));
        let min_length = forced.filter_map(window).map(|window| window.first + 1).fold(1, i64::max);
        let distances =
            nnf.reachable(&[root]).into_iter().filter_map(window).flat_map(|window| [window.first, window.last]);
        let grain = distances.map(i64::abs).filter(|&distance| distance > 1).fold(0, gcd).max(1);
        let is_limited = max_length as u64 <= Runs::MAX_LENGTH;
        let max_length = Runs::MAX_LENGTH.min(max_length as u64) as i64;
        (reach.span < 1 << 52).then_some(Self {
            nnf,
            root,
            reach,
            min_length,
            max_length,
            is_limited,
            grain,
            question,
            budget,
        })
    }

    /// For each round, how many steps its blocks cover and how wide they are.
    fn rounds(&self) -> impl Iterator<Item = (i64, i64)> {
        let span = self.reach.span as i64 + 1;
        let sizes = (0..60).map(move |round| match self.reach.is_open {
            true => (span.saturating_mul(2 << (round / 2)), span >> round),
            false => (self.reach.horizon as i64 + 1, span >> (2 * round).min(62)),
        });
        let mut previous = None;
        sizes
            .map(|(steps, width)| {
                (steps.min(self.max_length), if width > self.grain { width - width % self.grain } else { width.max(1) })
            })
            .take_while(move |&round| round.0 / round.1 <= MOST_BLOCKS && previous.replace(round) != Some(round))
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
