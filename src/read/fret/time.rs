//! FRET's durations. It copies them into its formulas without their units, and even if they are fractions.

use std::collections::BTreeMap;

use super::export::Entry;
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Rational, parse_number};

/// Such as `3`, `0.5-1` or `-1`.
fn sum(text: &str) -> Option<Rational> {
    let terms = text.replace(' ', "").replace('-', "+-");
    terms
        .strip_prefix('+')
        .unwrap_or(&terms)
        .split('+')
        .try_fold(Rational::ZERO, |sum, term| Some(sum + parse_number(term).ok()?))
}

/// Each `[…]` with the text before it, and then the rest.
fn brackets(formula: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    formula.split_inclusive(']').map(|piece| match piece.strip_suffix(']').and_then(|piece| piece.rsplit_once('[')) {
        Some((before, inside)) => (before, Some(inside)),
        None => (piece, None),
    })
}

/// The comparison in front of each end of a range, and that end.
fn ends(inside: &str) -> impl Iterator<Item = (&str, &str)> {
    inside.split(',').map(|end| end.split_at(end.len() - end.trim_start_matches(['<', '>', '=', ' ']).len()))
}

/// The fewest steps in a unit of time that make every bound whole.
pub fn scale(entries: &[&Entry]) -> u64 {
    let insides = entries.iter().flat_map(|entry| brackets(&entry.formula)).filter_map(|(_, inside)| inside);
    let bounds = insides.flat_map(ends).filter_map(|(_, end)| sum(end));
    bounds.fold(1, |scale: u64, bound| {
        scale.saturating_mul((bound * Rational::from(scale)).denominator().try_into().unwrap_or(u64::MAX))
    })
}

/// The formula with its bounds in steps. FRET writes "a step more" or "less" than the duration by adding or taking 1.
pub fn in_steps(entry: &Entry, scale: u64) -> String {
    let steps = |time: Rational| match sum(&entry.duration).filter(|duration| {
        (&time - duration).max(duration - &time) == Rational::ONE && !time.is_zero()
            || *duration == Rational::ONE && time.is_zero()
    }) {
        Some(duration) => &duration * Rational::from(scale) + time - duration,
        None => time * Rational::from(scale),
    };
    let mut text = String::new();
    for (before, inside) in brackets(&entry.formula) {
        let is_bound = before.trim_end().ends_with(|c: char| c.is_ascii_uppercase());
        let scaled = inside.filter(|_| is_bound).and_then(|inside| {
            let end = |(place, (mark, end))| {
                let is_start = |time: &Rational| place == 0 && time.is_zero() && inside.contains(',');
                sum(end).map(|time| (mark, if is_start(&time) { time } else { steps(time) }))
            };
            ends(inside).enumerate().map(end).collect::<Option<Vec<_>>>()
        });
        let is_empty = scaled
            .iter()
            .flatten()
            .any(|(mark, end): &(&str, _)| *end < Rational::ZERO || mark.trim() == "<" && end.is_zero());
        let operator = before.trim_end();
        // FRET brackets each operator with its operand, so a constant and a connective can take its place.
        text += &match (inside, scaled, operator.strip_suffix(['F', 'O']), operator.strip_suffix(['G', 'H'])) {
            (.., Some(front), _) if is_empty => format!("{front}FALSE &"),
            (.., Some(front)) if is_empty => format!("{front}TRUE |"),
            (Some(inside), Some(ends), ..) if scale > 1 || inside.contains('.') => {
                format!(
                    "{before}[{}]",
                    ends.iter().map(|(mark, end)| format!("{mark}{end}")).collect::<Vec<_>>().join(",")
                )
            }
            (Some(inside), ..) => format!("{before}[{inside}]"),
            (None, ..) => before.to_owned(),
        };
    }
    text
}

fn unit(word: &str) -> Option<&'static str> {
    Some(match word.trim_end_matches([',', '.']).trim_end_matches('s') {
        "tick" => "ticks",
        "microsecond" | "microsec" => "microseconds",
        "millisecond" | "millisec" | "msec" => "milliseconds",
        "second" | "sec" => "seconds",
        "minute" | "min" => "minutes",
        "hour" => "hours",
        _ => return None,
    })
}

pub fn mixed_units(entries: &[&Entry]) -> Option<Diagnostic> {
    let mut users = BTreeMap::new();
    for entry in entries {
        let sentence = entry.sentence.to_lowercase();
        let words: Vec<&str> = sentence.split_whitespace().collect();
        for unit in words.windows(2).filter(|pair| parse_number(pair[0]).is_ok()).filter_map(|pair| unit(pair[1])) {
            users.entry(unit).or_insert(&entry.name);
        }
    }
    let uses: Vec<String> = users.iter().map(|(unit, name)| format!("`{}` counts {unit}", shorten(name))).collect();
    let warning = Diagnostic::new(format!("{}, and FRET's formulas take each for a step", uses.join(", ")));
    (uses.len() > 1).then(|| warning.with_hint("give all durations of a component in one unit"))
}
