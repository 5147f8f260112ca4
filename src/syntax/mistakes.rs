//! Names the likely cause when a text is no formula.

use super::dialect::Dialect;
use super::{Flaw, Span};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{nanoseconds_in, parse_number};

pub const TYPES: &str = "write `var mode: {off, on};`, `var n: 0..9;`, `var n: int;` or `var x, y: real;`";

/// The error for what stands at `offset`, where no token starts. At the end of the text there is none.
pub fn stray_character(text: &str, offset: usize) -> Option<Flaw> {
    let rest = text[offset..].trim_start();
    let stray = rest.chars().next()?;
    let error = match stray {
        '"' | '“' | '”' | '„' => {
            Diagnostic::new("this quote is never closed").with_hint("close it on the same line")
        }
        '/' if rest.starts_with("/*") => Diagnostic::new("this comment is never closed").with_hint("end it with `*/`"),
        '\\' | '$' if rest[1..].trim_start_matches([' ', '\\']).starts_with(char::is_alphabetic) => Diagnostic::new(
            "this looks like LaTeX, which lfsat does not read",
        )
        .with_hint("write `G` for `\\Box`, `F` for `\\Diamond`, `X` for `\\bigcirc`, and `!`, `&`, `|` and `->`"),
        _ if stray.is_control() => {
            Diagnostic::new(format!("unexpected character U+{:04X}", u32::from(stray))).with_hint("remove it")
        }
        _ => unexpected(&rest[..stray.len_utf8()]),
    };
    let is_comment = rest.starts_with("/*");
    let flaw = Flaw::of(Span::of_part(text, if is_comment { rest } else { &rest[..stray.len_utf8()] }), error);
    let line = rest.split('\n').next().unwrap_or_default();
    Some(if matches!(stray, '"' | '“' | '”' | '„') { flaw.spanning(Span::of_part(text, line)) } else { flaw })
}

pub fn misplaced_bounds() -> Diagnostic {
    Diagnostic::new("these bounds do not fit what they follow")
        .with_hint("write `X[3]`, `F[1..3]`, `G[<=3]` or `a U[1..3] b`; an atom with brackets needs double quotes")
}

/// The error for a bound. If it is a name, `meant` is what that stands for.
pub fn no_steps(written: &str, meant: &str) -> Diagnostic {
    let usual = "write digits, or a name after `let NAME = 60;`; an atom with brackets needs double quotes";
    Diagnostic::new(format!("the bound `{}` is no whole number of steps", shorten(written)))
        .with_hint(unknown_unit(meant).unwrap_or_else(|| usual.into()))
}

/// The hint for a text that ends in a number and a word, as `5 sec` does, if that word is no unit.
pub fn unknown_unit(text: &str) -> Option<String> {
    let before = text.trim_end_matches(char::is_alphabetic);
    let (word, count) = (&text[before.len()..], before.trim_end_matches(' ').rsplit([' ', '+', '*', '(']).next()?);
    let is_count = parse_number(&count.replace('_', "")).is_ok();
    let is_other = nanoseconds_in(word).is_none() && in_symbols(word).is_none() && !matches!(word, "" | "mod" | "div");
    (is_count && is_other)
        .then(|| format!("`{}` is no unit: those are `ns`, `us`, `ms`, `s`, `min`, `h` and `d`", shorten(word)))
}

/// The error for a symbol that means nothing where it stands.
pub fn unexpected(symbol: &str) -> Diagnostic {
    let hint = match symbol {
        "-->" | "<-->" | "∩" | "∪" => {
            "that is Spot's spelling: pass `--syntax spot`, or write `->`, `<->`, `&` and `|`"
        }
        "–" | "—" => "implication is `->` and negation `!`; a name with a hyphen needs double quotes",
        "[" | "]" => "group with `(` and `)`; bounds look like `X[3]` and `F[1..3]`; Declare needs `--syntax declare`",
        "{" | "}" => "group with `(` and `)`; a set follows `in`; an atom in braces needs `--syntax black`",
        "'" | "‘" | "’" | "`" => "quote an atom with double quotes",
        "," => "join formulas with `&`, or separate requirements with `;`",
        ":" => "a requirement's name is one word or quoted text, as in `safe: G !crash;`",
        _ => "an atom with this character needs double quotes",
    };
    Diagnostic::new(format!("unexpected `{symbol}`")).with_hint(hint)
}

/// The hint for two formulas with only `between` them.
pub fn missing_operator(previous: &str, between: &str, found: &str) -> String {
    if previous == "LTLSPEC" {
        "`LTLSPEC` is NuSMV's keyword: pass `--syntax smv`".into()
    } else if let Some(hint) = in_symbols(found).or_else(|| in_symbols(previous)) {
        hint
    } else if previous == "WY" {
        "write `Z` for the weak previous, or pass `--syntax ltlf2dfa`".into()
    } else if between.contains('\n') {
        "separate requirements with `;`, or pass `--lines` to check each line alone".into()
    } else if previous == "activity" {
        "a Declare model needs `--syntax declare`, or a name that ends in `.decl`".into()
    } else if previous == "MODULE" {
        "lfsat reads only NuSMV's `LTLSPEC` formulas, not its models".into()
    } else if matches!(found, "mod" | "div") {
        format!("write `{found}(x, 3)`")
    } else {
        "join the two with an operator such as `&`; a name with spaces needs double quotes".into()
    }
}

/// The error for a text that failed as a formula and is plainly something else.
pub fn other_format(text: &str) -> Option<Diagnostic> {
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take(8).collect();
    let starts = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark));
    let has_line = |words: &[&str]| text.lines().any(|line| words.contains(&line.trim().trim_end_matches(['{', ' '])));
    let (format, hint) = if text.contains("ocel:") || text.contains("\"objectTypes\"") || text.contains("<object-types")
    {
        (
            "an object-centric log (OCEL)",
            "flatten it to XES or CSV for one type of object, and pass that after `lfsat eval MODEL --log`",
        )
    } else if text.contains("\"variable_name\"") {
        ("the variables of a FRET export", "pass the requirements as the input, and this file after `--with`")
    } else if has_line(&["INFO"]) && text.contains("MAIN") {
        ("TLSF", "`syfco -f ltlxba-fin` writes its formula, which `--syntax spot` reads")
    } else if has_line(&["FTSPEC", "PTSPEC"]) || text.contains("FTSPEC") {
        ("a C2PO specification", "C2PO's `--write-mltl` writes its formulas, which `--syntax mltl` reads")
    } else if ["always", "eventually", "historically", "once"].iter().any(|word| text.contains(&format!("{word}[")))
        || text.starts_with("specification ")
    {
        return Some(
            Diagnostic::new("the input looks like a specification for RTAMT").with_hint("pass `--syntax rtamt`"),
        );
    } else if starts(&["{\"", "[{", "[\"", "[[\"", "[[]]", "[[],"]) {
        ("JSON", "lfsat reads the JSON of FRET and MINERful; a trace goes after `lfsat eval INPUT --trace`")
    } else if start
        .strip_prefix('<')
        .is_some_and(|tag| tag.starts_with(|c: char| c.is_alphabetic() || "?!".contains(c)))
    {
        ("XML", "export the model as `.decl`; an XES log goes after `lfsat eval MODEL --log`")
    } else {
        return None;
    };
    Some(Diagnostic::new(format!("the input is {format}, not a formula")).with_hint(hint))
}

fn in_symbols(word: &str) -> Option<String> {
    let symbol = match &word.to_lowercase()[..] {
        "not" => "!",
        "and" => "&",
        "or" => "|",
        "implies" | "then" => "->",
        "iff" => "<->",
        "always" | "globally" => "G",
        "eventually" | "finally" | "sometime" => "F",
        "never" => "G !",
        "next" => "X",
        "until" => "U",
        "release" | "releases" => "R",
        "since" => "S",
        "once" => "O",
        "historically" => "H",
        "previous" | "yesterday" => "Y",
        _ => return None,
    };
    Some(format!("write `{symbol}` for `{word}`"))
}

pub fn unknown_function(name: &str, dialect: &Dialect) -> Diagnostic {
    if dialect.is_rtamt {
        return Diagnostic::new(format!("RTAMT has no function `{}`", shorten(name)));
    }
    let hint = in_symbols(name).unwrap_or_else(|| {
        "the functions are abs, min, max, div, mod, next, wnext, prev and wprev; an atom takes no arguments, unless all is quoted, as in `\"on(a,b)\"`".into()
    });
    Diagnostic::new(format!("the function or relation `{}` is not supported", shorten(name))).with_hint(hint)
}
