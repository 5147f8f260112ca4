//! The clause store. A binary clause lives in the watch lists alone.

use super::Lit;
use super::watches::{Watch, Watches};

/// Words ahead of a clause's literals.
const HEADER: usize = 3;
const LENGTH: usize = 0;
/// The kind in the low two bits, then a "used" bit, then the glue.
const FLAGS: usize = 1;
/// Where the last search for a new watch ended, so that a long clause is not rescanned.
const CURSOR: usize = 2;
const KIND_MASK: u32 = 3;
const USED: u32 = 4;
const GLUE_SHIFT: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ClauseId(u32);

impl ClauseId {
    pub const BINARY: ClauseId = ClauseId(u32::MAX);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Given,
    Learnt,
    Temporary,
    Deleted,
}

#[derive(Default)]
pub struct Clauses {
    pub watches: Watches,
    words: Vec<u32>,
    temporary: Vec<ClauseId>,
    wasted: usize,
}

#[inline]
pub fn decode(word: u32) -> Lit {
    Lit::from_code(word as usize)
}

impl Clauses {
    /// Stores a clause of two or more literals, and watches the first two.
    pub fn add(&mut self, literals: &[Lit], kind: Kind, glue: u32) -> ClauseId {
        let mut id = ClauseId::BINARY;
        if literals.len() > 2 || kind == Kind::Temporary {
            id = ClauseId(self.words.len() as u32);
            self.words.extend([literals.len() as u32, kind as u32 | USED | glue << GLUE_SHIFT, 2]);
            self.words.extend(literals.iter().map(|literal| literal.code() as u32));
            self.temporary.extend((kind == Kind::Temporary).then_some(id));
        }
        self.watch(id, literals[0], literals[1]);
        id
    }

    fn watch(&mut self, clause: ClauseId, first: Lit, second: Lit) {
        self.watches.push(first, Watch { blocker: second, clause });
        self.watches.push(second, Watch { blocker: first, clause });
    }

    /// The clause's literals, each for [`decode`].
    #[inline]
    pub fn literals(&self, ClauseId(at): ClauseId) -> &[u32] {
        &self.words[at as usize + HEADER..][..self.words[at as usize + LENGTH] as usize]
    }

    #[inline]
    pub fn cursor_and_literals(&mut self, ClauseId(at): ClauseId) -> (&mut u32, &mut [u32]) {
        let (header, rest) = self.words[at as usize..].split_at_mut(HEADER);
        let length = header[LENGTH] as usize;
        (&mut header[CURSOR], &mut rest[..length])
    }

    pub fn mark_used(&mut self, id: ClauseId) {
        self.words[id.0 as usize + FLAGS] |= USED;
    }

    fn is(&self, id: ClauseId, kind: Kind) -> bool {
        self.words[id.0 as usize + FLAGS] & KIND_MASK == kind as u32
    }

    fn end(&self, id: ClauseId) -> usize {
        id.0 as usize + HEADER + self.literals(id).len()
    }

    fn delete(&mut self, id: ClauseId) {
        self.words[id.0 as usize + FLAGS] = Kind::Deleted as u32;
        self.wasted += self.end(id) - id.0 as usize;
    }

    pub fn remove_temporary(&mut self) {
        while let Some(id) = self.temporary.pop() {
            for watched in 0..2 {
                let literal = decode(self.literals(id)[watched]);
                let position = self.watches.of(literal).rfind(|&position| self.watches.pool[position].clause == id);
                self.watches.swap_remove(literal, position.expect("the first two literals are watched"));
            }
            if self.end(id) == self.words.len() {
                self.words.truncate(id.0 as usize);
            } else {
                self.delete(id);
            }
        }
    }

    pub fn is_wasteful(&self) -> bool {
        self.wasted > self.words.len() / 2 + self.watches.list_count()
    }

    fn ids(&self) -> impl Iterator<Item = ClauseId> {
        let exists = |at: usize| (at < self.words.len()).then_some(ClauseId(at as u32));
        std::iter::successors(exists(0), move |&id| exists(self.end(id)))
    }

    /// Deletes the worse half of the learnt clauses that took no part in a recent conflict.
    pub fn forget(&mut self) {
        let learnt: Vec<ClauseId> = self.ids().filter(|&id| self.is(id, Kind::Learnt)).collect();
        let mut idle = Vec::new();
        for id in learnt {
            let flags = self.words[id.0 as usize + FLAGS];
            self.words[id.0 as usize + FLAGS] &= !USED;
            if flags & USED == 0 && flags >> GLUE_SHIFT > 2 {
                idle.push((flags >> GLUE_SHIFT, self.literals(id).len(), id));
            }
        }
        idle.sort_by_key(|&(glue, length, _)| (glue, length));
        idle[idle.len() / 2..].iter().for_each(|&(.., id)| self.delete(id));
    }

    /// Drops deleted and satisfied clauses, and gives the work done. Every id changes.
    pub fn compact(&mut self, is_fact: impl Fn(Lit) -> bool) -> usize {
        let work = self.words.len() + self.watches.list_count();
        self.watches.retain(|watch| watch.clause == ClauseId::BINARY && !is_fact(watch.blocker));
        self.temporary.clear();
        let (mut read, mut write) = (0, 0);
        while read < self.words.len() {
            let old = ClauseId(read as u32);
            let end = self.end(old);
            if !self.is(old, Kind::Deleted) && !self.literals(old).iter().any(|&word| is_fact(decode(word))) {
                self.words.copy_within(read..end, write);
                let id = ClauseId(write as u32);
                self.watch(id, decode(self.literals(id)[0]), decode(self.literals(id)[1]));
                self.temporary.extend(self.is(id, Kind::Temporary).then_some(id));
                write += end - read;
            }
            read = end;
        }
        self.words.truncate(write);
        self.wasted = 0;
        work
    }
}
