//! The one meaning of time: at which step something counts that happens at a given time.

use crate::trace::Runs;

/// A time is on the grid if it misses a step by at most one part in this many, as in RTAMT. A wider margin would forgive
/// more jitter, and more lateness too.
const PARTS_OF_A_STEP: i128 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub step: u64,
    /// Whether the time is off the grid, and so counts from the next step.
    pub is_between: bool,
    /// Whether the time is before that of its step, so that another row may still come for it.
    pub is_early: bool,
    /// Whether it would have counted at the step before, had that been free.
    pub is_crowded: bool,
}

/// The slot of a time so many nanoseconds after the first, unless that is too far ahead.
///
/// A time just after a step counts at that step, provided that it is `free` or later, and so has nothing of its own yet.
/// Thus jitter loses no sample, and where rows come faster than steps, none counts before its time.
pub fn slot(elapsed: i128, step_length: i128, free: u64) -> Option<Slot> {
    let (before, late_by) = (u64::try_from(elapsed / step_length).ok()?, elapsed % step_length);
    let is_slight = |miss: i128| miss * PARTS_OF_A_STEP <= step_length;
    if before >= Runs::MAX_LENGTH - 1 {
        None
    } else if late_by == 0 || is_slight(late_by) && before >= free {
        Some(Slot { step: before, is_between: false, is_early: false, is_crowded: false })
    } else {
        Some(Slot {
            step: before + 1,
            is_between: !is_slight(step_length - late_by),
            is_early: true,
            is_crowded: is_slight(late_by),
        })
    }
}
