//! Which variable to decide next: a queue in which those of recent conflicts move to the front.
//!
//! Unlike a heap it costs almost nothing to backtrack, and small calls do little else.

use super::Var;

#[derive(Clone, Copy)]
struct Link {
    older: Option<Var>,
    newer: Option<Var>,
}

#[derive(Default)]
pub struct Order {
    links: Vec<Link>,
    stamps: Vec<u64>,
    clock: u64,
    newest: Option<Var>,
    /// Every variable newer than this one is assigned.
    cursor: Option<Var>,
    cursor_stamp: u64,
}

impl Order {
    pub fn add(&mut self, variable: Var) {
        self.links.push(Link { older: None, newer: None });
        self.stamps.push(0);
        self.put_first(variable);
        self.release(variable);
    }

    /// Moves assigned variables to the front, keeping their order.
    pub fn bump(&mut self, variables: &mut [Var]) {
        variables.sort_unstable_by_key(|variable| self.stamps[variable.index()]);
        for &variable in variables.iter() {
            let Link { older, newer: Some(newer) } = self.links[variable.index()] else { continue };
            self.links[newer.index()].older = older;
            if let Some(older) = older {
                self.links[older.index()].newer = Some(newer);
            }
            self.put_first(variable);
        }
    }

    fn put_first(&mut self, variable: Var) {
        self.links[variable.index()] = Link { older: self.newest, newer: None };
        if let Some(newest) = self.newest.replace(variable) {
            self.links[newest.index()].newer = Some(variable);
        }
        self.clock += 1;
        self.stamps[variable.index()] = self.clock;
        if self.cursor == Some(variable) {
            self.cursor_stamp = self.clock;
        }
    }

    /// Notes that the variable is no longer assigned.
    #[inline]
    pub fn release(&mut self, variable: Var) {
        let stamp = self.stamps[variable.index()];
        if stamp > self.cursor_stamp {
            (self.cursor, self.cursor_stamp) = (Some(variable), stamp);
        }
    }

    pub fn next(&mut self, mut is_assigned: impl FnMut(Var) -> bool) -> Option<Var> {
        while let Some(variable) = self.cursor.filter(|&variable| is_assigned(variable)) {
            self.cursor = self.links[variable.index()].older;
        }
        self.cursor_stamp = self.cursor.map_or(0, |variable| self.stamps[variable.index()]);
        self.cursor
    }
}
