//! How each tool spells operators and atoms.

use crate::formula::{Binary, Formula, Unary};
use crate::syntax::dialect::{self, Dialect};
use crate::syntax::words;

/// How one tool spells things.
pub struct Notation {
    pub tool: &'static str,
    dialect: &'static Dialect,
    next: &'static str,
    weak_next: &'static str,
    pub constants: [&'static str; 2],
    /// What encloses an atom that is no plain word: the opening mark, and those that close it, the usual one first.
    quotes: &'static [(char, &'static [char])],
    /// Plain words that the tool itself reserves, beyond those of lfsat's dialect for it.
    reserved: fn(&str) -> bool,
    /// Whether a backslash inside the quotes stands for the character after it.
    escapes: bool,
    pub has_past: bool,
    pub has_data: bool,
    pub bounds: BoundsStyle,
    /// Operators to rewrite before printing.
    pub lacks: &'static [Binary],
}

/// Which bounds a tool reads, and how.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BoundsStyle {
    None,
    All,
    /// On `X`, `F` and `G`, with `!` for the strong ones.
    Spot,
    /// Closed ranges with a comma, on every operator.
    Mltl,
}

pub const DEFAULT: Notation = Notation {
    tool: "the default syntax",
    dialect: &dialect::DEFAULT,
    next: "X",
    weak_next: "wX",
    constants: ["false", "true"],
    quotes: &[('"', &['"']), ('“', &['”', '“', '„'])],
    reserved: |word| ["LAST", "Last", "FTP", "tt", "ff"].contains(&word),
    escapes: false,
    has_past: true,
    has_data: true,
    bounds: BoundsStyle::All,
    lacks: &[],
};

pub const SPOT: Notation = Notation {
    tool: "Spot",
    dialect: &dialect::SPOT,
    next: "X[!]",
    weak_next: "X",
    quotes: &[('"', &['"'])],
    reserved: |_| false,
    escapes: true,
    has_past: false,
    has_data: false,
    bounds: BoundsStyle::Spot,
    ..DEFAULT
};

/// LTL on infinite traces, which has one next. Spot reads it, and so does lfsat.
pub const LTL: Notation = Notation {
    tool: "LTL",
    next: "X",
    has_past: true,
    bounds: BoundsStyle::None,
    reserved: |word| word == "last",
    ..SPOT
};

pub const BLACK: Notation = Notation {
    tool: "BLACK",
    dialect: &dialect::BLACK,
    constants: ["False", "True"],
    quotes: &[('{', &['}'])],
    // Its first-order fragment has words of its own, and braces do no harm.
    reserved: |word| {
        [
            "exists", "forall", "next", "wnext", "prev", "wprev", "to_int", "to_real", "div", "Int", "Real", "equal",
            "distinct",
        ]
        .contains(&word)
    },
    escapes: true,
    has_data: false,
    bounds: BoundsStyle::None,
    lacks: &[Binary::Xor],
    ..DEFAULT
};

pub const AALTA: Notation = Notation {
    tool: "aalta",
    dialect: &dialect::AALTA,
    weak_next: "N",
    reserved: |word| word == "Tail",
    quotes: &[],
    has_past: false,
    has_data: false,
    bounds: BoundsStyle::None,
    lacks: &[Binary::Xor, Binary::StrongRelease],
    ..DEFAULT
};

pub const MLTL: Notation = Notation {
    tool: "MLTL",
    dialect: &dialect::MLTL,
    quotes: &[],
    reserved: |_| false,
    has_past: false,
    has_data: false,
    bounds: BoundsStyle::Mltl,
    lacks: &[Binary::Xor],
    ..DEFAULT
};

impl Notation {
    pub fn enclose(&self, name: &str) -> Option<String> {
        if let (&[(open, &[close])], true) = (self.quotes, self.escapes) {
            return Some(format!("{open}{}{close}", name.replace('\\', "\\\\").replace(close, &format!("\\{close}"))));
        }
        let (open, closers) = self.quotes.iter().find(|&&(_, closers)| !name.contains(closers))?;
        Some(format!("{open}{name}{}", closers[0]))
    }

    pub fn atom(&self, name: &str, formula: &Formula) -> Option<String> {
        // A Declare model may have such an activity, and no syntax can read it back.
        if name.is_empty() {
            return None;
        }
        let looks_glued = words::other_readings(name, self.dialect).any(|(_, atom)| formula.atoms.find(atom).is_some());
        let is_plain = words::is_bare_atom(name, self.dialect) && !(self.reserved)(name);
        let quoted = (!is_plain || looks_glued).then(|| self.enclose(name)).flatten();
        quoted.or_else(|| is_plain.then(|| name.to_owned()))
    }

    pub fn prefix(&self, op: Unary) -> &'static str {
        match op {
            Unary::Not => "!",
            Unary::Next => self.next,
            Unary::WeakNext => self.weak_next,
            Unary::Eventually => "F",
            Unary::Always => "G",
            Unary::Previous => "Y",
            Unary::WeakPrevious => "Z",
            Unary::Once => "O",
            Unary::Historically => "H",
        }
    }
}

pub fn infix(op: Binary) -> &'static str {
    match op {
        Binary::And => " & ",
        Binary::Or => " | ",
        Binary::Xor => " xor ",
        Binary::Implies => " -> ",
        Binary::Iff => " <-> ",
        Binary::Until => " U ",
        Binary::Release => " R ",
        Binary::WeakUntil => " W ",
        Binary::StrongRelease => " M ",
        Binary::Since => " S ",
        Binary::Trigger => " T ",
    }
}

/// The name of a variable or of a value, in the default syntax.
pub fn name_text(name: &str) -> String {
    match DEFAULT.enclose(name) {
        Some(quoted) if !words::is_bare_atom(name, DEFAULT.dialect) => quoted,
        _ => name.to_owned(),
    }
}
