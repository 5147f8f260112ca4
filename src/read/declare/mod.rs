//! Declare models: `activity` lines, and a constraint a line.

mod templates;

use super::formula::bounds::count_steps;
use crate::budget::Budget;
use crate::diagnostic::shorten;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::NodeId;
use crate::read::requirements::Parsed;
use crate::specification::{Span, Stated};
use templates::Template;

/// The model, and whether any condition was dropped from it.
pub fn parse(text: &str, ignore_conditions: bool, budget: &Budget) -> Result<(Parsed, bool), ReadError> {
    let mut reader = Reader { parsed: Parsed::default(), counted_steps: 0 };
    let mut constraints = Vec::new();
    for line in lines(text) {
        budget.check_at(line.number)?;
        let content = line.text.trim();
        let (keyword, rest) = content.split_once([' ', '\t']).unwrap_or((content, ""));
        if keyword.eq_ignore_ascii_case("activity") {
            if rest.is_empty() {
                return Err(line.point(content, "this activity has no name", "write `activity NAME`").into());
            }
            reader.parsed.formula.atoms.intern(rest.trim());
        } else if !is_skipped(keyword, content) {
            constraints.push(line);
        }
    }
    let mut conditions_ignored = false;
    for line in constraints {
        budget.check()?;
        let Some(condition) = reader.constraint(&line)? else { continue };
        if !ignore_conditions {
            let hint = "lfsat checks control flow only; `--ignore-conditions` answers for the model without conditions";
            return Err(line.point(condition, "this constraint has a data or time condition", hint).into());
        }
        if !std::mem::replace(&mut conditions_ignored, true) {
            let message = "data and time conditions are ignored: the answer is for the model without them";
            reader.parsed.warnings.push(line.point(
                condition,
                message,
                "with its conditions, the model may have another answer",
            ));
        }
    }
    if reader.parsed.formula.atoms.len() == 0 {
        return Err(Diagnostic::new("the model has no activity and no constraint").into());
    }
    Ok((reader.parsed, conditions_ignored))
}

/// Blank lines, comments, `bind` lines and attribute lines (`name: values`).
fn is_skipped(keyword: &str, content: &str) -> bool {
    let before_bracket = content.split('[').next().unwrap_or_default();
    let is_attribute =
        before_bracket.contains(':') && Template::named(before_bracket.trim_end_matches([':', ' '])).is_none();
    content.is_empty()
        || content.starts_with('#')
        || content.starts_with("//")
        || keyword.eq_ignore_ascii_case("bind")
        || is_attribute
}

struct Line<'a> {
    number: usize,
    start: usize,
    text: &'a str,
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    text.split('\n').zip(1..).map(move |(line, number)| Line { number, start: offset_in(text, line), text: line })
}

/// Where a slice of `whole` starts in it.
fn offset_in(whole: &str, part: &str) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}

impl Line<'_> {
    fn point(&self, part: &str, message: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).with_hint(hint).in_line(self.number, self.text, offset_in(self.text, part))
    }
}

struct Reader {
    parsed: Parsed,
    counted_steps: u64,
}

impl Reader {
    /// Adds the line's constraint, and gives its first condition if it has one.
    fn constraint<'a>(&mut self, line: &Line<'a>) -> Result<Option<&'a str>, Diagnostic> {
        let content = line.text.trim();
        let Some((name, rest)) = content.split_once('[') else {
            return Err(line.point(
                content,
                "expected an activity or a constraint",
                "write `activity NAME` or `Template[A, B]`",
            ));
        };
        let before_bars = rest.split('|').next().unwrap_or_default();
        let Some(close) = before_bars.rfind(']') else {
            return Err(line.point(&content[name.len()..], "this `[` is never closed", "add `]` after the activities"));
        };
        let (list, tail) = (&rest[..close], rest[close + 1..].trim_start());
        let tail = if tail.starts_with('#') || tail.starts_with("//") { "" } else { tail };
        if !tail.is_empty() && !tail.starts_with('|') {
            return Err(line.point(tail, "unexpected text after the constraint", "write one constraint a line"));
        }
        let (template, count) = self.template(line, name.trim_end())?;
        let activities = self.activities(line, list, template.arity())?;
        let start = line.start + offset_in(line.text, content);
        self.parsed.requirements.push(Stated {
            node: template.build(&mut self.parsed.formula, &activities, count),
            name: None,
            text: Span::new(start, start + name.len() + close + 2),
        });
        Ok(tail.split('|').map(str::trim).find(|condition| !condition.is_empty()))
    }

    fn template(&mut self, line: &Line, name: &str) -> Result<(Template, u64), Diagnostic> {
        let (stem, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        match Template::named(stem) {
            Some(template) if digits.is_empty() => Ok((template, 1)),
            Some(template @ Template::Counting(_)) => {
                let count = digits.parse().unwrap_or(u64::MAX);
                let too_many = |error: Diagnostic| error.in_line(line.number, line.text, offset_in(line.text, digits));
                count_steps(&mut self.counted_steps, count).map_err(too_many)?;
                Ok((template, count))
            }
            _ => {
                let hint = format!("did you mean `{}`?", Template::nearest_name(stem));
                Err(line.point(name, format!("unknown template `{}`", shorten(name)), hint))
            }
        }
    }

    fn activities(&mut self, line: &Line, list: &str, arity: usize) -> Result<Vec<NodeId>, Diagnostic> {
        let Parsed { formula, warnings, .. } = &mut self.parsed;
        let is_known = |name: &str| formula.atoms.find(name).is_some();
        let mut names: Vec<&str> = list.split(',').map(str::trim).collect();
        if names.len() > arity {
            // A declared name may itself hold commas.
            let halves = list.match_indices(',').take(64).map(|(at, _)| vec![list[..at].trim(), list[at + 1..].trim()]);
            let mut readings = std::iter::once(vec![list.trim()]).chain(halves);
            names =
                readings.find(|names| names.len() == arity && names.iter().all(|name| is_known(name))).unwrap_or(names);
        }
        if names.len() != arity || names.contains(&"") {
            let (wanted, example) = if arity == 1 { ("one activity", "`[A]`") } else { ("two activities", "`[A, B]`") };
            return Err(line.point(list, format!("this template takes {wanted}"), format!("write {example}")));
        }
        let atom = |name| {
            if formula.atoms.find(name).is_none() {
                let short = shorten(name);
                let hint = format!("check its spelling, or add the line `activity {short}`");
                warnings.push(line.point(name, format!("the activity `{short}` is not declared"), hint));
            }
            formula.atom(name)
        };
        Ok(names.into_iter().map(atom).collect())
    }
}
