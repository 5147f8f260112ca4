//! The distances that a bounded operator covers.

/// From `first` to `last` steps away, or to any distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub first: u64,
    pub last: Option<u64>,
}

impl Bounds {
    /// The greatest bound that may be written.
    pub const MAX: u64 = 1_000_000_000_000;

    pub fn between(first: u64, last: u64) -> Self {
        Self { first, last: Some(last) }
    }

    pub fn exactly(steps: u64) -> Self {
        Self::between(steps, steps)
    }

    /// The greatest number in it.
    pub fn reach(self) -> u64 {
        self.last.unwrap_or(self.first)
    }

    /// The same range, counted from its own start.
    pub fn rebased(self) -> Self {
        Self { first: 0, last: self.last.map(|last| last - self.first) }
    }
}

/// The steps from `first` to `last` ahead. Those before now are negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub first: i64,
    pub last: i64,
}

impl Window {
    pub fn is_past(self) -> bool {
        self.first < 0
    }

    pub fn includes_now(self) -> bool {
        self.first <= 0 && 0 <= self.last
    }
}
