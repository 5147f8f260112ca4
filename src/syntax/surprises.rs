//! Places where a formula reads well, but perhaps not as its author meant.

use std::collections::BTreeMap;

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Surprise {
    /// BLACK's table of precedence differs from the dialect's here.
    UnlikeBlack,
    /// BLACK's parser differs from its own table here.
    BlackQuirk,
    /// A constant that BLACK reads as an atom.
    BlackAtom,
    HashInWord,
    Directive,
    PastAtStart,
    SingleBound,
    QuotedComparison,
    /// `X x = x + 1`, where `next(x)` was meant.
    NextOfValue,
    Redefined,
    /// `F[2..5 s]`, where the 2 counts steps.
    MixedUnits,
}

#[derive(Clone, Debug, Default)]
pub struct Surprises {
    /// Each kind is given once.
    pub first: BTreeMap<Surprise, Span>,
    /// The names of requirements that are written `name := formula`.
    pub assigned: Vec<Span>,
}

impl Surprises {
    pub fn note(&mut self, surprise: Surprise, span: Span) {
        self.first.entry(surprise).or_insert(span);
    }

    pub fn note_quoted(&mut self, span: Span, text: &str) {
        let name = span.of(text).replace("->", " ").replace("=>", " ");
        let is_side = |side: &str| side.contains(char::is_alphanumeric);
        if name.split_once(['<', '>', '=', '≤', '≥', '≠']).is_some_and(|(left, right)| is_side(left) && is_side(right))
        {
            self.note(Surprise::QuotedComparison, span);
        }
    }

    pub fn note_comment(&mut self, span: Span, text: &str) {
        let Some(comment) = span.of(text).strip_prefix('#') else { return };
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        if text[..span.start as usize].ends_with(is_letter) && comment.starts_with(is_letter) {
            self.note(Surprise::HashInWord, span);
        } else if ["include", "import", "define"].contains(&comment.split(|c| !is_letter(c)).next().unwrap_or_default())
        {
            self.note(Surprise::Directive, span);
        }
    }
}
