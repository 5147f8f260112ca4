//! How the tools differ in spelling and grouping, as data.

use super::lexer::Rule;
use super::surprises::Surprise;
use crate::formula::{Binary, Binary::*, Unary};

/// What a word or symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Constant(bool),
    Last,
    First,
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
    Never,
}

/// Where the left side of `f U[m..n] g` must hold, with g found at step j.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LeftSide {
    /// From now to j - 1.
    FromNow,
    /// From m steps ahead to j - 1.
    FromFirstBound,
    /// From now to j.
    ThroughGoal,
}

pub struct Dialect {
    /// The grammar's rule for its tokens.
    pub tokens: Rule,
    /// Whether this is lfsat's own syntax, to which users bring the habits of other tools.
    pub is_own: bool,
    /// The warnings that concern this dialect alone.
    surprises: &'static [Surprise],
    /// Binary operators, from tightest to loosest.
    levels: &'static [(&'static [Binary], Grouping)],
    /// Words that other dialects reserve.
    plain_atoms: &'static [&'static str],
    /// Operators that are atoms where they cannot be operators.
    pub soft_words: &'static [&'static str],
    /// Those in lower case match in any case, if the dialect ignores it.
    extra_words: &'static [(&'static str, Meaning)],
    pub splitting: Splitting,
    /// What `X` and `F[1..2]` step by without a `!`.
    pub unmarked_next: Unary,
    ignores_case: bool,
    /// Whether `a̅` and `a=0` are `!a`, and `Ⓧ` is a strong next.
    pub has_spot_marks: bool,
    /// Whether `a <-> b <-> c` says that all three are equal.
    pub chains_iff: bool,
    /// Whether each requirement is judged at the last step.
    pub judges_at_end: bool,
    pub left_side: LeftSide,
    /// Whether `F[5]` is `F[0..5]`.
    pub single_bound_is_upper: bool,
    /// Whether a formula that starts a line starts a requirement.
    pub splits_lines: bool,
    /// Whether `|x|` is the absolute value.
    pub has_bars: bool,
    /// Whether it is NuSMV's, in which `=` also compares formulas, `/` rounds, and FRET's functions exist.
    pub is_smv: bool,
    /// Whether it is NuSMV's as FRET writes it: `^` is a power, `mod` is Lustre's, and any function may be called.
    pub is_fret: bool,
    /// Whether it is Lustre, which has FRET's functions and `real`.
    pub is_lustre: bool,
    /// Whether it is RTAMT's, where a positive number is true.
    pub is_rtamt: bool,
    /// Whether WEST's `=` between formulas and its `a0U[0,1]a1` are read.
    pub has_west_forms: bool,
    /// Whether every undeclared name in a term is a variable, without a word.
    pub has_only_numbers: bool,
}

const TEMPORAL: &[Binary] = &[Until, Release, WeakUntil, StrongRelease, Since, Trigger];
const LEFT: Grouping = Grouping::Left;
const RIGHT: Grouping = Grouping::Right;

pub const DEFAULT: Dialect = Dialect {
    tokens: Rule::tokens,
    is_own: true,
    surprises: &[Surprise::PastAtStart, Surprise::SingleBound, Surprise::QuotedComparison],
    soft_words: &[],
    levels: &[(TEMPORAL, RIGHT), (&[And], LEFT), (&[Xor], LEFT), (&[Or], LEFT), (&[Implies], RIGHT), (&[Iff], LEFT)],
    plain_atoms: &[],
    extra_words: &[],
    splitting: Splitting::Cautious,
    unmarked_next: Unary::Next,
    ignores_case: false,
    has_spot_marks: false,
    chains_iff: false,
    judges_at_end: false,
    left_side: LeftSide::FromNow,
    single_bound_is_upper: false,
    splits_lines: false,
    has_bars: false,
    is_smv: false,
    is_fret: false,
    is_lustre: false,
    is_rtamt: false,
    has_west_forms: false,
    has_only_numbers: false,
};

/// The default, for a file whose name suggests BLACK.
pub const PERHAPS_BLACK: Dialect = Dialect { surprises: &[Surprise::UnlikeBlack, Surprise::SingleBound], ..DEFAULT };

pub const FOREIGN: Dialect = Dialect { is_own: false, surprises: &[], ..DEFAULT };

/// The default with Spot's nexts and grouping, for a file that has `X[!]`.
pub const MARKED: Dialect = Dialect {
    levels: &[(TEMPORAL, RIGHT), (&[And], LEFT), (&[Xor], LEFT), (&[Or], LEFT), (&[Implies, Iff], RIGHT)],
    splitting: Splitting::Eager,
    unmarked_next: Unary::WeakNext,
    ..DEFAULT
};

pub const SPOT: Dialect = Dialect {
    tokens: Rule::spot_tokens,
    is_own: false,
    surprises: &[],
    plain_atoms: &["last"],
    soft_words: &["Y", "Z", "O", "H", "S", "T", "N", "WX", "wX"],
    extra_words: &[
        ("+", Meaning::Infix(Or)),
        ("∪", Meaning::Infix(Or)),
        ("*", Meaning::Infix(And)),
        ("∩", Meaning::Infix(And)),
        ("-->", Meaning::Infix(Implies)),
        ("<-->", Meaning::Infix(Iff)),
    ],
    has_spot_marks: true,
    ..MARKED
};

pub const BLACK: Dialect = Dialect {
    tokens: Rule::black_tokens,
    surprises: &[Surprise::BlackQuirk, Surprise::BlackAtom],
    splitting: Splitting::Never,
    has_only_numbers: true,
    levels: &[(TEMPORAL, LEFT), (&[Implies, Iff], LEFT), (&[And], LEFT), (&[Xor], LEFT), (&[Or], LEFT)],
    plain_atoms: &["N", "last"],
    extra_words: &[
        ("NOT", Meaning::Prefix(Unary::Not)),
        ("AND", Meaning::Infix(And)),
        ("OR", Meaning::Infix(Or)),
        ("THEN", Meaning::Infix(Implies)),
        ("IFF", Meaning::Infix(Iff)),
    ],
    ..FOREIGN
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
    splitting: Splitting::Never,
    ..FOREIGN
};

pub const MLTL: Dialect = Dialect {
    levels: &[(TEMPORAL, LEFT), (&[And], LEFT), (&[Xor], LEFT), (&[Or], LEFT), (&[Implies, Iff], LEFT)],
    has_west_forms: true,
    left_side: LeftSide::FromFirstBound,
    single_bound_is_upper: true,
    splits_lines: true,
    ..FOREIGN
};

/// Names of physical quantities are often single capitals.
const CAPITALS: &[&str] = &["F", "G", "H", "M", "N", "O", "R", "S", "T", "U", "V", "W", "X", "Y", "Z"];

pub const STL: Dialect = Dialect {
    levels: &[(TEMPORAL, LEFT), (&[And], LEFT), (&[Xor], LEFT), (&[Or], LEFT), (&[Implies, Iff], RIGHT)],
    has_west_forms: false,
    left_side: LeftSide::ThroughGoal,
    soft_words: CAPITALS,
    splitting: Splitting::Never,
    has_bars: true,
    has_only_numbers: true,
    ..MLTL
};

pub const SMV: Dialect = Dialect {
    tokens: Rule::smv_tokens,
    levels: &[(TEMPORAL, LEFT), (&[And], LEFT), (&[Or, Xor], LEFT), (&[Iff], LEFT), (&[Implies], RIGHT)],
    plain_atoms: &["last", "N", "M", "wX", "WX"],
    soft_words: CAPITALS,
    extra_words: &[("LAST", Meaning::Last), ("FTP", Meaning::First)],
    splitting: Splitting::Never,
    is_smv: true,
    ..FOREIGN
};

pub const FRET: Dialect = Dialect { is_fret: true, ..SMV };

/// Lustre and RTAMT have their operators in tables of their own.
pub const LUSTRE: Dialect = Dialect { is_lustre: true, ..FRET };
pub const RTAMT: Dialect = Dialect { is_rtamt: true, has_only_numbers: true, ..FOREIGN };

pub const LTLF2DFA: Dialect = Dialect {
    levels: &[
        (&[StrongRelease], RIGHT),
        (&[Release, Trigger], RIGHT),
        (&[Until, Since], RIGHT),
        (&[WeakUntil], RIGHT),
        (&[And], LEFT),
        (&[Xor], LEFT),
        (&[Or], LEFT),
        (&[Implies], LEFT),
        (&[Iff], LEFT),
    ],
    extra_words: LTLF2DFA_WORDS.split_at(5).0,
    ignores_case: true,
    chains_iff: true,
    ..FOREIGN
};

/// pylogics marks its strong next, as Spot does.
pub const LTLF2DFA_MARKED: Dialect = Dialect { unmarked_next: Unary::WeakNext, ..LTLF2DFA };

pub const LTLF2DFA_PAST: Dialect = Dialect { extra_words: LTLF2DFA_WORDS, judges_at_end: true, ..LTLF2DFA };

/// The last two are atoms unless the formula is pure-past.
const LTLF2DFA_WORDS: &[(&str, Meaning)] = &[
    ("WY", Meaning::Prefix(Unary::WeakPrevious)),
    ("P", Meaning::Infix(Trigger)),
    ("tt", Meaning::Constant(true)),
    ("ff", Meaning::Constant(false)),
    ("last", Meaning::Last),
    ("start", Meaning::First),
    ("first", Meaning::First),
];

impl Dialect {
    pub fn minds(&self, surprise: Surprise) -> bool {
        matches!(
            surprise,
            Surprise::HashInWord
                | Surprise::Directive
                | Surprise::NextOfValue
                | Surprise::Redefined
                | Surprise::MixedUnits
        ) || self.surprises.contains(&surprise)
    }

    /// Whether `a first b second c` is `(a first b) second c`.
    pub fn groups_left(&self, first: Binary, second: Binary) -> bool {
        let tightest = self.levels.iter().find(|(ops, _)| ops.contains(&first) || ops.contains(&second));
        tightest.is_some_and(|(ops, grouping)| ops.contains(&first) && (*grouping == LEFT || !ops.contains(&second)))
    }

    /// The meaning of a whole word or symbol, unless it is an atom or a run of operators.
    pub fn meaning(&self, spelling: &str) -> Option<Meaning> {
        match common_meaning(spelling) {
            Some(meaning) => (!self.plain_atoms.contains(&spelling)).then_some(meaning),
            None => {
                let in_any_case =
                    |word: &str| word.starts_with(char::is_lowercase) && word.eq_ignore_ascii_case(spelling);
                let matches = |word: &str| word == spelling || self.ignores_case && in_any_case(word);
                self.extra_words.iter().find(|(word, _)| matches(word)).map(|&(_, meaning)| meaning)
            }
        }
    }
}

fn common_meaning(spelling: &str) -> Option<Meaning> {
    use Meaning::{Constant, Infix, Last, Prefix};
    Some(match spelling {
        "!" | "~" | "¬" => Prefix(Unary::Not),
        "X" | "○" | "◯" => Prefix(Unary::Next),
        "wX" | "WX" | "N" | "X_w" => Prefix(Unary::WeakNext),
        "F" | "<>" | "◇" | "◊" | "⋄" | "♢" => Prefix(Unary::Eventually),
        "G" | "[]" | "□" | "◻" | "⬜" => Prefix(Unary::Always),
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
        "->" | "=>" | "→" | "⇒" | "⟶" | "⟹" => Infix(Implies),
        "<->" | "<=>" | "↔" | "⇔" | "⟷" | "⟺" => Infix(Iff),
        "1" | "⊤" => Constant(true),
        "0" | "⊥" => Constant(false),
        "last" => Last,
        _ if spelling.eq_ignore_ascii_case("true") => Constant(true),
        _ if spelling.eq_ignore_ascii_case("false") => Constant(false),
        _ => return None,
    })
}
