//! Places in a text.

use std::ops::Range;

use crate::diagnostic::{column_at, count_lines, offset_in};

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// That of a slice of the text.
    pub fn of_part(text: &str, part: &str) -> Self {
        let start = offset_in(text, part);
        Self::new(start, start + part.len())
    }

    /// The empty one at its start.
    pub fn before(self) -> Span {
        Span { end: self.start, ..self }
    }

    /// The empty one at its end.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    pub fn split_after(self, bytes: usize) -> (Span, Span) {
        let middle = self.start + bytes as u32;
        (Span { end: middle, ..self }, Span { start: middle, ..self })
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Those of its start, from 1.
    pub fn line_and_column(self, text: &str) -> (usize, usize) {
        let start = self.start as usize;
        (1 + count_lines(&text[..start]), column_at(text, start))
    }

    pub fn to(self, other: Span) -> Span {
        Span { start: self.start, end: other.end }
    }

    pub fn shifted(self, by: u32) -> Span {
        Span { start: self.start + by, end: self.end + by }
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.range()]
    }
}
