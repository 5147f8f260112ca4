//! The reference engine: depth-first over the listed normal form, until a state is accepting.

use rustc_hash::FxHashMap;

use super::UNBOUNDED;
use crate::answer::Claim;
use crate::budget::{Budget, Reason, Tally};
use crate::formula::{AtomId, Nnf, NnfId};
use crate::trace::Steps;
use crate::transition::listed::{Edges, NormalForm, State};

pub fn search(nnf: &mut Nnf, root: NnfId, max_length: usize, budget: &Budget) -> Result<Claim, Reason> {
    let mut system = NormalForm::new(nnf, budget);
    let mut states = Tally::new(&budget.states);
    let mut depths: FxHashMap<State, usize> = FxHashMap::default();
    // The states on the path, each with its remaining edges and the step taken from it.
    let mut path: Vec<(Edges, Vec<AtomId>)> = Vec::new();
    let mut state = system.initial(root);
    loop {
        // Under a bound, a state reached sooner than before deserves another visit.
        let is_new = depths.get(&state).is_none_or(|&depth| max_length != UNBOUNDED && path.len() < depth);
        if is_new {
            states.add_one();
            if let Some(last_step) = system.last_step(&state)? {
                return Ok(Claim::Sat(
                    path.into_iter().map(|(_, step)| step).chain([last_step]).collect::<Steps>().into(),
                ));
            }
            let edges = Edges::of(&state);
            depths.insert(state, path.len());
            if path.len() + 1 < max_length {
                path.push((edges, Vec::new()));
            }
        }
        state = loop {
            let Some((edges, taken)) = path.last_mut() else { return Ok(Claim::Unsat) };
            if let Some(edge) = system.next_edge(edges)? {
                *taken = edge.step;
                break edge.to;
            }
            path.pop();
        };
    }
}
