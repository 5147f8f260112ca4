//! The watch lists, all in one vector: an unrolling has millions, and each would otherwise be an allocation.

use std::ops::Range;

use super::Lit;
use super::clauses::ClauseId;

#[derive(Clone, Copy)]
pub struct Watch {
    /// If this literal is true, the clause need not be read.
    pub blocker: Lit,
    pub clause: ClauseId,
}

#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    length: u32,
    capacity: u32,
}

#[derive(Default)]
pub struct Watches {
    pub pool: Vec<Watch>,
    /// By the code of the watched literal.
    lists: Vec<List>,
}

impl Watches {
    pub fn set_variable_count(&mut self, variables: usize) {
        self.lists.resize(2 * variables, List::default());
    }

    pub fn list_count(&self) -> usize {
        self.lists.len()
    }

    /// Where in the pool the literal's watches are. That stays so while only other lists grow.
    #[inline]
    pub fn of(&self, literal: Lit) -> Range<usize> {
        let List { start, length, .. } = self.lists[literal.code()];
        start as usize..(start + length) as usize
    }

    #[inline]
    pub fn push(&mut self, literal: Lit, watch: Watch) {
        let list = &mut self.lists[literal.code()];
        if list.length == list.capacity {
            // A full list moves to the end. What it leaves behind is less than its new size.
            let start = self.pool.len();
            list.capacity = 2.max(2 * list.capacity);
            self.pool.extend_from_within(list.start as usize..(list.start + list.length) as usize);
            self.pool.resize(start + list.capacity as usize, watch);
            list.start = u32::try_from(self.pool.len()).expect("the pool is below 32 GiB") - list.capacity;
        }
        self.pool[(list.start + list.length) as usize] = watch;
        list.length += 1;
    }

    /// Overwrites the watch at this place in the pool with the literal's last one.
    #[inline]
    pub fn swap_remove(&mut self, literal: Lit, position: usize) {
        let list = &mut self.lists[literal.code()];
        list.length -= 1;
        self.pool[position] = self.pool[(list.start + list.length) as usize];
    }

    pub fn retain(&mut self, keep: impl Fn(Watch) -> bool) {
        for literal in (0..self.lists.len()).map(Lit::from_code) {
            for position in self.of(literal).rev() {
                if !keep(self.pool[position]) {
                    self.swap_remove(literal, position);
                }
            }
        }
    }
}
