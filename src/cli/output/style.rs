//! How answers are laid out.

use crate::app::json::Extras;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Single,
    /// A line an answer. There is no total for `--lines`.
    Batch {
        total: Option<usize>,
    },
}

pub struct Style {
    pub layout: Layout,
    pub extras: Extras,
    /// Whether CSV has a column for certificates.
    pub certified: bool,
}
