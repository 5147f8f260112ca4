//! Minimal unsatisfiable subsets: shrinking one, and listing all.

use std::ops::ControlFlow;

use super::oracle::{Catalogue, ItemId, Oracle, Reply};
use crate::budget::Reason;
use crate::budget::turns::{PATIENT, finish};
use crate::sat::{Lit, Solver};

/// Makes an unsatisfiable set minimal. On an error, `core` is the smallest such set found.
pub fn shrink(catalogue: &Catalogue, core: &mut Vec<ItemId>, quanta: u64) -> Result<(), Reason> {
    // The first `needed` items are known to be so. Every smaller core still starts with them.
    let mut needed = 0;
    // Where the oracle names no smaller core, ever more items are dropped at once.
    let mut dropped = 1;
    while needed < core.len() {
        let members = core.clone();
        catalogue.with_oracle(&members, |oracle| {
            // Once most of the oracle's formulas are gone, a new one pays for itself.
            while needed < core.len() && 4 * core.len() + 16 > members.len() {
                dropped = dropped.min(core.len() - needed);
                let rest = [&core[..needed], &core[needed + dropped..]].concat();
                match oracle.ask(&rest, quanta)? {
                    Reply::Model(_) if dropped > 1 => dropped /= 2,
                    Reply::Model(_) => needed += 1,
                    Reply::Core(smaller) => (dropped, *core) = (if smaller == rest { 2 * dropped } else { 1 }, smaller),
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Lists the minimal unsatisfiable subsets of `items` (the MARCO algorithm).
pub struct Enumeration<'a> {
    /// The unsatisfiable set being shrunk, which is the best to show if time runs out.
    pub unfinished: Option<Vec<ItemId>>,
    /// How many more sets may be tried.
    pub seeds_left: usize,
    pub items: &'a [ItemId],
}

impl Enumeration<'_> {
    /// Whether it listed them all before `found` or the limit on seeds stopped it.
    pub fn run(
        &mut self,
        oracle: &mut Oracle,
        mut found: impl FnMut(&[ItemId]) -> ControlFlow<()>,
    ) -> Result<bool, Reason> {
        let catalogue = oracle.catalogue;
        // The models of `map` are the sets not yet known to be satisfiable or not.
        let chosen = |item: ItemId| Lit::from_index(item.0, true);
        let mut map = Solver::new(catalogue.budget);
        map.add_variables(self.items.last().map_or(0, |last| last.0 + 1));
        map.prefer(self.items.iter().copied().map(chosen).collect());
        while finish(map.solve(&[]), catalogue.budget)? {
            let Some(seeds_left) = self.seeds_left.checked_sub(1) else { return Ok(false) };
            self.seeds_left = seeds_left;
            let seed: Vec<ItemId> = self.items.iter().copied().filter(|&item| map.holds(chosen(item))).collect();
            match oracle.ask(&seed, PATIENT)? {
                Reply::Model(steps) => {
                    let holds = catalogue.evaluate(&steps)?;
                    map.add_clause(self.items.iter().copied().filter(|item| !holds[item.0]).map(chosen));
                }
                Reply::Core(core) => {
                    shrink(catalogue, self.unfinished.insert(core), PATIENT)?;
                    let core = self.unfinished.take().expect("it was just set");
                    map.add_clause(core.iter().map(|&item| !chosen(item)));
                    if found(&core).is_break() {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }
}
