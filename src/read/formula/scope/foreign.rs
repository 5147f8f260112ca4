//! What the formulas of FRET and RTAMT need to know beyond names.

use crate::formula::NodeId;

#[derive(Clone)]
pub struct FretScope {
    /// Where the requirement's scope starts, unless that is the first step.
    pub start: Option<NodeId>,
    /// The steps in one unit of time.
    pub scale: u64,
    /// The variable whose definition is being read, and how many of its `pre` can be read at the first step.
    pub defined: String,
    pub unguarded: usize,
}

impl Default for FretScope {
    fn default() -> Self {
        Self { start: None, scale: 1, defined: String::new(), unguarded: 0 }
    }
}

/// How seconds become steps where no step length is given.
#[derive(Clone, Copy)]
pub struct Sampling {
    pub per_second: u64,
    /// The least multiple of that which makes every bound so far whole.
    pub needed: u64,
}

impl Sampling {
    pub fn of(per_second: u64) -> Self {
        Self { per_second, needed: per_second }
    }
}
