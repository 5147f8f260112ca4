//! Places where a formula reads well, but perhaps not as its author meant.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
}
