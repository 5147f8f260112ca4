//! How the tools differ in spelling and grouping, as data.

use crate::formula::{Binary, Binary::*, Unary};

/// What a word or symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Constant(bool),
    Last,
    Prefix(Unary),
    Infix(Binary),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Grouping {
    Left,
    Right,
}

/// When the `F`, `G` and `X` at the start of a word are operators.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Splitting {
    /// In `GF` and `GFa1`, but not in `Fa` or `GFoo`.
    Cautious,
    /// Unless a digit follows.
    Eager,
}

pub struct Dialect {
    /// Binary operators, from tightest to loosest.
    levels: &'static [(&'static [Binary], Grouping)],
    /// Words that other dialects reserve.
    plain_atoms: &'static [&'static str],
    extra_words: &'static [(&'static str, Meaning)],
    pub splitting: Splitting,
    /// What `X` and `F[1..2]` step by without a `!`.
    pub unmarked_next: Unary,
    pub braced_atoms: bool,
}

const TEMPORAL: &[Binary] = &[Until, Release, WeakUntil, StrongRelease, Since, Trigger];
const LEFT: Grouping = Grouping::Left;
const RIGHT: Grouping = Grouping::Right;

pub const DEFAULT: Dialect = Dialect {
    levels: &[(TEMPORAL, RIGHT), (&[And], LEFT), (&[Xor], LEFT), (&[Or], LEFT), (&[Implies], RIGHT), (&[Iff], LEFT)],
    plain_atoms: &[],
    extra_words: &[],
    splitting: Splitting::Cautious,
    unmarked_next: Unary::Next,
    braced_atoms: false,
};

pub const SPOT: Dialect = Dialect {
    levels: &[(TEMPORAL, RIGHT), (&[And], LEFT), (&[Xor], LEFT), (&[Or], LEFT), (&[Implies, Iff], RIGHT)],
    splitting: Splitting::Eager,
    unmarked_next: Unary::WeakNext,
    ..DEFAULT
};

pub const BLACK: Dialect = Dialect {
    levels: &[(TEMPORAL, LEFT), (&[Implies, Iff], LEFT), (&[And], LEFT), (&[Xor], LEFT), (&[Or], LEFT)],
    plain_atoms: &["N", "last"],
    extra_words: &[
        ("NOT", Meaning::Prefix(Unary::Not)),
        ("AND", Meaning::Infix(And)),
        ("OR", Meaning::Infix(Or)),
        ("THEN", Meaning::Infix(Implies)),
        ("IFF", Meaning::Infix(Iff)),
    ],
    braced_atoms: true,
    ..DEFAULT
};

pub const AALTA: Dialect = Dialect {
    levels: &[
        (&[WeakUntil], LEFT),
        (&[Until], LEFT),
        (&[Release], LEFT),
        (&[And], LEFT),
        (&[Xor], LEFT),
        (&[Or], LEFT),
        (&[Implies], LEFT),
        (&[Iff], LEFT),
    ],
    plain_atoms: &["Y", "Z", "O", "H", "S", "T", "M", "last"],
    ..DEFAULT
};

impl Dialect {
    /// Whether `a first b second c` is `(a first b) second c`.
    pub fn groups_left(&self, first: Binary, second: Binary) -> bool {
        let tightest = self.levels.iter().find(|(ops, _)| ops.contains(&first) || ops.contains(&second));
        tightest.is_some_and(|(ops, grouping)| ops.contains(&first) && (*grouping == LEFT || !ops.contains(&second)))
    }

    /// The meaning of a whole word or symbol, unless it is an atom or a run of operators.
    pub fn meaning(&self, spelling: &str) -> Option<Meaning> {
        match common_meaning(spelling) {
            Some(meaning) => (!self.plain_atoms.contains(&spelling)).then_some(meaning),
            None => self.extra_words.iter().find(|(word, _)| *word == spelling).map(|&(_, meaning)| meaning),
        }
    }
}

fn common_meaning(spelling: &str) -> Option<Meaning> {
    use Meaning::{Constant, Infix, Last, Prefix};
    Some(match spelling {
        "!" | "~" | "¬" => Prefix(Unary::Not),
        "X" | "○" | "◯" => Prefix(Unary::Next),
        "wX" | "WX" | "N" | "X_w" => Prefix(Unary::WeakNext),
        "F" | "<>" | "◇" | "◊" => Prefix(Unary::Eventually),
        "G" | "[]" | "□" | "◻" => Prefix(Unary::Always),
        "Y" => Prefix(Unary::Previous),
        "Z" => Prefix(Unary::WeakPrevious),
        "O" => Prefix(Unary::Once),
        "H" => Prefix(Unary::Historically),
        "U" => Infix(Until),
        "R" | "V" => Infix(Release),
        "W" => Infix(WeakUntil),
        "M" => Infix(StrongRelease),
        "S" => Infix(Since),
        "T" => Infix(Trigger),
        "&" | "&&" | "/\\" | "∧" => Infix(And),
        "xor" | "^" | "⊕" => Infix(Xor),
        "|" | "||" | "\\/" | "∨" => Infix(Or),
        "->" | "=>" | "→" | "⇒" => Infix(Implies),
        "<->" | "<=>" | "↔" | "⇔" => Infix(Iff),
        "1" | "⊤" => Constant(true),
        "0" | "⊥" => Constant(false),
        "last" => Last,
        _ if spelling.eq_ignore_ascii_case("true") => Constant(true),
        _ if spelling.eq_ignore_ascii_case("false") => Constant(false),
        _ => return None,
    })
}
