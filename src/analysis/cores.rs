//! Minimal unsatisfiable subsets: shrinking one, and listing all.

use std::ops::ControlFlow;

use super::oracle::{Catalogue, ItemId, Oracle, Reply};
use crate::budget::turns::{PATIENT, finish};
use crate::budget::{Budget, Reason};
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

/// Lists the minimal unsatisfiable subsets of `items`, and the maximal satisfiable ones (the MARCO algorithm).
pub struct Enumeration<'a> {
    items: &'a [ItemId],
    /// The unsatisfiable set being shrunk, which is the best to show if time runs out.
    pub unfinished: Option<Vec<ItemId>>,
    /// How many more sets may be tried.
    pub seeds_left: usize,
    /// Those known at the start are not found again.
    pub cores: Vec<Vec<ItemId>>,
    /// What each maximal satisfiable set leaves out, and the length of its trace.
    pub corrections: Vec<(Vec<ItemId>, u64)>,
}

impl<'a> Enumeration<'a> {
    pub fn new(items: &'a [ItemId]) -> Self {
        Self { items, unfinished: None, seeds_left: usize::MAX, cores: Vec::new(), corrections: Vec::new() }
    }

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
        self.cores.iter().for_each(|core| map.add_clause(core.iter().map(|&item| !chosen(item))));
        while finish(map.solve(&[]), catalogue.budget)? {
            let Some(seeds_left) = self.seeds_left.checked_sub(1) else { return Ok(false) };
            self.seeds_left = seeds_left;
            let seed = self.maximal(self.items.iter().copied().filter(|&item| map.holds(chosen(item))).collect());
            match oracle.ask(&seed, PATIENT)? {
                Reply::Model(runs) => {
                    let left_out = difference(self.items, &seed);
                    map.add_clause(left_out.iter().copied().map(chosen));
                    self.corrections.push((left_out, runs.length()));
                }
                Reply::Core(core) => {
                    shrink(catalogue, self.unfinished.insert(core), PATIENT)?;
                    let core = self.unfinished.take().expect("it was just set");
                    map.add_clause(core.iter().map(|&item| !chosen(item)));
                    self.cores.push(core.clone());
                    if found(&core).is_break() {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// Adds each item that completes no known core. The solver does that itself unless its call was hard.
    fn maximal(&self, mut seed: Vec<ItemId>) -> Vec<ItemId> {
        for item in difference(self.items, &seed) {
            let is_completed =
                |core: &Vec<ItemId>| core.iter().all(|member| *member == item || seed.binary_search(member).is_ok());
            if !self.cores.iter().any(is_completed) {
                seed.insert(seed.partition_point(|&other| other < item), item);
            }
        }
        seed
    }
}

/// The items of `all` that the sorted `some` lacks.
pub fn difference(all: &[ItemId], some: &[ItemId]) -> Vec<ItemId> {
    all.iter().copied().filter(|item| some.binary_search(item).is_err()).collect()
}

/// What a maximal satisfiable set around `kept`, which is satisfiable, leaves out. It is all if `kept` is not.
pub fn correction(oracle: &mut Oracle, items: &[ItemId], kept: &[ItemId]) -> Result<Vec<ItemId>, Reason> {
    let mut left_out: Vec<ItemId> = Vec::new();
    while let Reply::Core(core) = oracle.ask(&difference(items, &left_out), PATIENT)? {
        let Some(&dropped) = difference(&core, kept).last() else { return Ok(items.to_vec()) };
        left_out.insert(left_out.partition_point(|&other| other < dropped), dropped);
    }
    for item in left_out.clone() {
        let fewer = difference(&left_out, &[item]);
        if let Reply::Model(_) = oracle.ask(&difference(items, &fewer), PATIENT)? {
            left_out = fewer;
        }
    }
    Ok(left_out)
}

/// Replaces `core` with one of least size. Every core meets every correction, so the least sets that do are tried.
pub fn smallest(oracle: &mut Oracle, items: &[ItemId], core: &mut Vec<ItemId>) -> Result<(), Reason> {
    let (mut corrections, mut size) = (Vec::new(), 0);
    while size < core.len() {
        let mut chosen = Vec::new();
        if !meets_all(&corrections, size, &mut chosen, &mut Vec::new(), oracle.catalogue.budget)? {
            size += 1;
            continue;
        }
        chosen.sort_unstable();
        match oracle.ask(&chosen, PATIENT)? {
            Reply::Core(_) => *core = chosen,
            Reply::Model(runs) => {
                let holds = oracle.catalogue.evaluate(&runs)?;
                corrections.push(correction(
                    oracle,
                    items,
                    &items.iter().copied().filter(|item| holds[item.0]).collect::<Vec<_>>(),
                )?);
            }
        }
    }
    Ok(())
}

/// Whether up to `room` more items, none of them `barred`, make `chosen` meet every set.
fn meets_all(
    sets: &[Vec<ItemId>],
    mut room: usize,
    chosen: &mut Vec<ItemId>,
    barred: &mut Vec<ItemId>,
    budget: &Budget,
) -> Result<bool, Reason> {
    let (chosen_before, barred_before) = (chosen.len(), barred.len());
    loop {
        budget.check()?;
        let open = sets.iter().filter(|set| !set.iter().any(|item| chosen.contains(item)));
        let choices = open
            .map(|set| set.iter().copied().filter(|item| !barred.contains(item)).collect::<Vec<_>>())
            .min_by_key(Vec::len);
        match choices.as_deref() {
            None => return Ok(true),
            Some([]) => break,
            Some(_) if room == 0 => break,
            // No recursion, since a core may have thousands of forced members.
            Some(&[only]) => {
                chosen.push(only);
                room -= 1;
            }
            Some(&[first, ..]) => {
                chosen.push(first);
                if meets_all(sets, room - 1, chosen, barred, budget)? {
                    return Ok(true);
                }
                barred.extend(chosen.pop());
            }
        }
    }
    chosen.truncate(chosen_before);
    barred.truncate(barred_before);
    Ok(false)
}
