//! All that matters of a trace so far. It has no step numbers, so it recurs.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::letters::Letter;
use super::residual::{Alternatives, Clause, Progress, Residual};
use crate::trace::Datum;

/// What an operand came to at the steps from `newest` to `oldest` ago. The last step read is 1 ago.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Memory {
    pub newest: i64,
    pub oldest: i64,
    pub rest: Residual,
}

/// The state of one root. A step changes few of them, and states share the others.
#[derive(Debug)]
pub struct Strand {
    pub root: Progress,
    /// For each past operator of the root, newest first, the steps that could still change its value.
    pub past: Vec<Vec<Memory>>,
    /// A letter that is known to leave it as it is. So does any that agrees on the bits which the root reads.
    pub idle_under: Option<Letter>,
    hash: u64,
    is_too_large: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// One for each requirement, and then one for the assumptions.
    pub strands: Vec<Arc<Strand>>,
    /// The variables at the last few steps, as far as a comparison reads across steps.
    pub recent: Vec<Vec<Datum>>,
    /// Whether every root holds if the trace ends here.
    pub holds_if_last: bool,
    /// Whether some root fails, however the trace goes on.
    pub is_broken: bool,
    /// Whether some of what is owed has been given up on, so that no later step can be judged.
    pub is_too_large: bool,
}

impl Strand {
    pub fn new(mut root: Progress, mut past: Vec<Vec<Memory>>) -> Self {
        root.rest.flatten();
        past.iter_mut().flatten().for_each(|memory| memory.rest.flatten());
        let is_too_large =
            root.rest == Residual::TooLarge || past.iter().flatten().any(|memory| memory.rest == Residual::TooLarge);
        Self { hash: FxBuildHasher.hash_one((&root, &past)), root, past, idle_under: None, is_too_large }
    }

    /// How the next step is to keep disjunctions.
    pub fn alternatives(&self) -> Alternatives {
        let needs_groups =
            self.root.rest.needs_groups() || self.past.iter().flatten().any(|memory| memory.rest.needs_groups());
        if needs_groups { Alternatives::Grouped } else { Alternatives::Multiplied }
    }

    /// A measure of its memory.
    pub fn parts(&self) -> usize {
        let memories = self.past.iter().map(|memories| 1 + memories.len()).sum::<usize>();
        2 + memories + self.root.rest.clauses().iter().map(Clause::size).sum::<usize>()
    }
}

impl PartialEq for Strand {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && self.root == other.root && self.past == other.past
    }
}

impl Eq for Strand {}

impl Hash for Strand {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.hash.hash(hasher);
    }
}

impl State {
    pub fn new(strands: Vec<Arc<Strand>>, recent: Vec<Vec<Datum>>) -> Self {
        Self {
            holds_if_last: strands.iter().all(|strand| strand.root.if_last),
            is_broken: strands.iter().any(|strand| strand.root.is(false)),
            is_too_large: strands.iter().any(|strand| strand.is_too_large),
            strands,
            recent,
        }
    }

    pub fn roots(&self) -> impl ExactSizeIterator<Item = &Progress> {
        self.strands.iter().map(|strand| &strand.root)
    }

    pub fn requirements(&self) -> impl Iterator<Item = &Progress> {
        self.roots().take(self.strands.len() - 1)
    }

    pub fn assumptions(&self) -> &Progress {
        &self.strands.last().expect("the assumptions are a root").root
    }

    /// A measure of the memory that it shares with no other state.
    pub fn own_parts(&self) -> usize {
        let own = self.strands.iter().filter(|strand| Arc::strong_count(strand) == 1);
        let recent = self.recent.iter().map(|values| 8 + 2 * values.len()).sum::<usize>();
        8 + self.strands.len() / 8 + recent + own.map(|strand| strand.parts()).sum::<usize>()
    }
}
