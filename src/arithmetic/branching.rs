//! Branch and bound: whole values on top of the simplex.

use super::simplex::{CauseId, DeltaRational, Side, Simplex};
use super::{Number, UnknownId};

/// The cause of a bound that is only a case.
const BRANCH: CauseId = CauseId(u32::MAX);

pub struct Branching<'a, Stops> {
    pub simplex: &'a mut Simplex,
    /// The columns whose values are wanted.
    pub unknowns: &'a [UnknownId],
    /// For each of those.
    pub is_integer: &'a [bool],
    pub branches_left: usize,
    pub stops: Stops,
}

impl<Stops: FnMut(usize) -> bool> Branching<'_, Stops> {
    /// The values, or the bounds that rule them out. `None` if it takes more branching.
    pub fn solve(&mut self, depth: usize) -> Option<Result<Vec<Number>, Vec<CauseId>>> {
        let causes = |conflict: Vec<(CauseId, Number)>| conflict.into_iter().map(|(cause, _)| cause);
        if let Err(conflict) = self.simplex.repair(&mut self.stops)? {
            return Some(Err(causes(conflict).filter(|&cause| cause != BRANCH).collect()));
        }
        let values = self.simplex.values(self.unknowns);
        self.simplex.work += values.len();
        let is_fraction = |&place: &usize| self.is_integer[place] && !values[place].is_integer();
        let Some(place) = (0..values.len()).find(is_fraction) else { return Some(Ok(values)) };
        self.branches_left = self.branches_left.checked_sub(1).filter(|_| depth > 0)?;
        let mut halves = [(Side::Upper, values[place].floor()), (Side::Lower, values[place].ceil())];
        // Towards zero first, which gives small values.
        halves.rotate_left(usize::from(!values[place].is_positive()));
        let mut blamed = Some(Vec::new());
        for (side, limit) in halves {
            let mark = self.simplex.mark();
            let outcome =
                match self.simplex.assert(self.unknowns[place], side, &DeltaRational(limit, Number::ZERO), BRANCH) {
                    Ok(()) => self.solve(depth - 1),
                    Err(conflict) => Some(Err(causes(conflict).filter(|&cause| cause != BRANCH).collect())),
                };
            self.simplex.undo(mark);
            match outcome {
                Some(Err(more)) => blamed.iter_mut().for_each(|blamed| blamed.extend(&more)),
                None => blamed = None,
                found => return found,
            }
        }
        let mut blamed: Vec<CauseId> = blamed?;
        blamed.sort_unstable();
        blamed.dedup();
        Some(Err(blamed))
    }
}
