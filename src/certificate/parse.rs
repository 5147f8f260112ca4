//! Reads a certificate.

use std::collections::HashMap;
use std::num::NonZeroI64;

use super::CertificateError;
use crate::budget::Budget;
use crate::formula::{Binary, Formula, MAX_DIGITS, NodeId, Rational, Tense, Unary};

pub const HEADER: &str = "lfsat-certificate 1";

pub const UNARY: [(&str, Unary); 9] = [
    ("!", Unary::Not),
    ("X", Unary::Next),
    ("wX", Unary::WeakNext),
    ("F", Unary::Eventually),
    ("G", Unary::Always),
    ("Y", Unary::Previous),
    ("Z", Unary::WeakPrevious),
    ("O", Unary::Once),
    ("H", Unary::Historically),
];

pub const BINARY: [(&str, Binary); 11] = [
    ("&", Binary::And),
    ("|", Binary::Or),
    ("xor", Binary::Xor),
    ("->", Binary::Implies),
    ("<->", Binary::Iff),
    ("U", Binary::Until),
    ("R", Binary::Release),
    ("W", Binary::WeakUntil),
    ("M", Binary::StrongRelease),
    ("S", Binary::Since),
    ("T", Binary::Trigger),
];

/// A clause: at each step, one of the formulas has the truth value beside it.
pub type Lemma = Vec<(NodeId, bool)>;

pub struct Group {
    /// `backward` is the future, and `forward` the past.
    pub tense: Tense,
    /// Each with its line.
    pub lemmas: Vec<(usize, Lemma)>,
}

/// Adds the certificate's formulas to `formula`, where one with the structure of the input's own is that one.
pub fn parse(text: &str, formula: &mut Formula, budget: &Budget) -> Result<Vec<Group>, CertificateError> {
    let mut lines = lines(text);
    match lines.next() {
        Some((first, _)) if first.split_whitespace().eq(HEADER.split(' ')) => {}
        Some((first, line)) if first.split_whitespace().eq(["lfsat-certificate", "3"]) => {
            return Err(CertificateError::Invalid { line, cause: "this is about a game; verify it `--as realizable`" });
        }
        other => {
            return Err(CertificateError::Invalid {
                line: other.map_or(1, |(_, line)| line),
                cause: "expected `lfsat-certificate` and a version from 1 to 3",
            });
        }
    }
    let (mut named, mut groups) = (HashMap::new(), Vec::new());
    for (text, line) in lines {
        budget.check_at(line)?;
        let invalid = |cause| CertificateError::Invalid { line, cause };
        match first_word(text) {
            ("backward", "") => groups.push(Group { tense: Tense::Future, lemmas: Vec::new() }),
            ("forward", "") => groups.push(Group { tense: Tense::Past, lemmas: Vec::new() }),
            ("lemma", numbers) => {
                let literal = |word: &str| {
                    word.parse().ok().and_then(|number: NonZeroI64| {
                        Some((*named.get(&number.get().unsigned_abs())?, number.get() > 0))
                    })
                };
                let lemma = numbers
                    .split_whitespace()
                    .map(literal)
                    .collect::<Option<_>>()
                    .ok_or(invalid("this lemma names no formula defined above"))?;
                groups.last_mut().ok_or(invalid("this lemma is in no group"))?.lemmas.push((line, lemma));
            }
            (number, rest) => {
                let number: u64 = number
                    .parse()
                    .ok()
                    .filter(|number| *number > 0 && !named.contains_key(number))
                    .ok_or(invalid("expected a new number, a group or a lemma"))?;
                named.insert(
                    number,
                    definition(rest, &named, formula).ok_or(invalid("this is no formula over those defined above"))?,
                );
            }
        }
    }
    Ok(groups)
}

/// The lines that say something, each with its number.
pub fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
}

/// Such as `-3` or `5/2`.
pub fn rational(word: &str) -> Option<Rational> {
    let (above, below) = word.split_once('/').unwrap_or((word, "1"));
    let below = (word.len() <= 4 * MAX_DIGITS).then(|| below.parse::<dashu_int::UBig>().ok())??;
    (!below.is_zero()).then(|| Some(Rational::from_parts(above.parse().ok()?, below)))?
}

pub fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

fn definition(text: &str, named: &HashMap<u64, NodeId>, formula: &mut Formula) -> Option<NodeId> {
    let (operator, rest) = first_word(text);
    if operator == "atom" {
        return Some(formula.atom(&serde_json::from_str::<String>(rest).ok()?));
    }
    let operands: Vec<NodeId> =
        rest.split_whitespace().map(|word| named.get(&word.parse().ok()?).copied()).collect::<Option<_>>()?;
    match operands[..] {
        [] => Some(formula.constant(operator.parse().ok()?)),
        [f] => Some(formula.unary(UNARY.iter().find(|(name, _)| *name == operator)?.1, f)),
        [f, g] => Some(formula.binary(BINARY.iter().find(|(name, _)| *name == operator)?.1, f, g)),
        _ => None,
    }
}
