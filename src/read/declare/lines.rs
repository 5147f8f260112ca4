//! Sorts the lines of a `.decl` file by kind. A line of no known kind is an error.

use super::templates::Template;
use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, MOST_ERRORS, offset_in, shorten};

#[derive(Clone, Copy)]
pub struct Line<'a> {
    number: usize,
    /// Its offset in the file.
    pub start: usize,
    pub text: &'a str,
}

impl Line<'_> {
    /// Points at `part`, which is a slice of the line.
    pub fn locate(&self, diagnostic: Diagnostic, part: &str) -> Diagnostic {
        let start = offset_in(self.text, part);
        diagnostic.in_line(self.number, self.text, start..start + part.len())
    }

    pub fn point(&self, part: &str, message: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
        self.locate(Diagnostic::new(message).with_hint(hint), part)
    }
}

/// `name: Template[list] | activation | target | time`
pub struct Constraint<'a> {
    pub line: Line<'a>,
    pub name: Option<&'a str>,
    pub template: &'a str,
    pub list: &'a str,
    /// From the template to the closing bracket.
    pub text: &'a str,
    /// What follows each bar.
    pub conditions: Vec<&'a str>,
}

/// `names: values`
pub struct Listing<'a> {
    pub line: Line<'a>,
    pub head: &'a str,
    pub items: &'a str,
}

#[derive(Default)]
pub struct Model<'a> {
    /// Those of the lines that could not be read.
    pub errors: Vec<Diagnostic>,
    pub activities: Vec<&'a str>,
    pub binds: Vec<Listing<'a>>,
    pub attributes: Vec<Listing<'a>>,
    pub constraints: Vec<Constraint<'a>>,
}

const KINDS: &str = "write `activity NAME`, `Template[A, B]`, `bind ACTIVITY: ATTRIBUTES` or `ATTRIBUTE: VALUES`";

impl<'a> Model<'a> {
    pub fn read(text: &'a str, warnings: &mut Vec<Diagnostic>, budget: &Budget) -> Result<Self, Reason> {
        let (mut model, mut others) = (Model::default(), Vec::new());
        for (line, number) in text.split('\n').zip(1..) {
            budget.check_at(number)?;
            let line = Line { number, start: offset_in(text, line), text: line };
            let content = line.text.trim();
            let (keyword, rest) = content.split_once([' ', '\t']).unwrap_or((content, &content[content.len()..]));
            if keyword.eq_ignore_ascii_case("activity") {
                model.activities.push(rest.trim());
                if without_comment(rest).is_empty() && !rest.contains(|c: char| c.is_ascii_digit()) {
                    model.errors.push(line.point(content, "this activity has no name", "write `activity NAME`"));
                }
            } else if keyword.eq_ignore_ascii_case("bind") {
                match listing(line, without_comment(rest)) {
                    Some(bind) => model.binds.push(bind),
                    None => model.errors.push(line.point(
                        content,
                        "this `bind` line has no `:`",
                        "write `bind ACTIVITY: ATTRIBUTES`",
                    )),
                }
            } else if !without_comment(content).is_empty() && !content.starts_with('/') {
                others.push(line);
            }
        }
        for line in others {
            budget.check_at(line.number)?;
            if model.errors.len() <= MOST_ERRORS
                && let Err(error) = model.sort(line)
            {
                model.errors.push(error);
            }
        }
        for activity in &mut model.activities {
            budget.check()?;
            let (bare, is_used) = (without_comment(activity), |c: &Constraint| c.list.contains(*activity));
            // `Room #5` is a name, and so is anything that a constraint spells out.
            let is_number = activity[bare.len()..].trim_start().chars().nth(1).is_some_and(|c| c.is_ascii_digit());
            if bare.len() < activity.len() && !is_number && !model.constraints.iter().any(is_used) {
                *activity = bare;
            }
        }
        warnings.extend(model.idle_attribute());
        Ok(model)
    }

    fn is_bound(&self, attribute: &str) -> bool {
        self.binds.iter().any(|bind| items(bind.items).any(|bound| bound == attribute))
    }

    /// Files a line that is a constraint or an attribute.
    fn sort(&mut self, line: Line<'a>) -> Result<(), Diagnostic> {
        let content = line.text.trim();
        let bare = without_comment(content);
        let is_template = |name: &str| Template::find(name.trim()).is_ok();
        let names_template = |text: &str| text.split_once(['[', '(']).is_some_and(|(name, _)| is_template(name));
        let attribute = listing(line, bare).filter(|Listing { head, items: values, .. }| {
            let is_plain = !bare.contains('[') && !head.contains('(') && !is_template(head) && *head != "activity";
            !names_template(values) && (is_plain || items(head).all(|name| self.is_bound(name)))
        });
        match attribute {
            Some(attribute) => self.attributes.push(attribute),
            None if bare.contains('[') => self.constraints.push(constraint(line, content)?),
            None if ["pos", "!pos", "absolute_pos", "payload"].iter().any(|word| bare.starts_with(word)) => {
                return Err(line.point(content, "positional constraints are not supported", KINDS));
            }
            None => return Err(line.point(content, "expected an activity or a constraint", KINDS)),
        }
        Ok(())
    }

    /// A line with a colon that nothing refers to may have been meant as something else. XES's own names are not.
    fn idle_attribute(&self) -> Option<Diagnostic> {
        let is_mentioned = |name| self.constraints.iter().flat_map(|c| &c.conditions).any(|text| text.contains(name));
        let is_idle = |name: &'a str| !name.contains(':') && !self.is_bound(name) && !is_mentioned(name);
        let idle = self.attributes.iter().find(|attribute| items(attribute.head).all(is_idle))?;
        let message = format!("this line declares the attribute `{}`, which nothing uses", shorten(idle.head));
        Some(idle.line.point(idle.head, message, "bind it to an activity, or start a comment with `#`"))
    }
}

/// The parts of a list with commas.
pub fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim)
}

/// A comment starts with `#` or `//` at the start, or after a space or a bar.
fn without_comment(text: &str) -> &str {
    let marks = text.match_indices('#').chain(text.match_indices("//")).map(|(at, _)| at);
    let start = marks.filter(|&at| at == 0 || text[..at].ends_with([' ', '\t', '|'])).min();
    text[..start.unwrap_or(text.len())].trim_end()
}

/// A name may hold a colon, but none with a space after it.
fn listing<'a>(line: Line<'a>, text: &'a str) -> Option<Listing<'a>> {
    let colon = text.find(": ").or_else(|| text.find(":\t")).or_else(|| text.find(':'))?;
    Some(Listing { line, head: text[..colon].trim(), items: text[colon + 1..].trim() })
}

fn constraint<'a>(line: Line<'a>, content: &'a str) -> Result<Constraint<'a>, Diagnostic> {
    let (front, rest) = content.split_once('[').expect("a constraint has a bracket");
    let (name, template) = match front.rsplit_once(':') {
        Some((name, template)) => (Some(name.trim().trim_matches('"')), template.trim()),
        None => (None, front.trim()),
    };
    let before_bars = rest.split('|').next().unwrap_or_default();
    let mut closers = before_bars.match_indices(']').map(|(at, _)| at);
    let Some(close) =
        closers.clone().find(|&at| without_comment(&before_bars[at + 1..]).is_empty()).or(closers.next_back())
    else {
        return Err(line.point(&content[front.len()..], "this `[` is never closed", "add `]` after the activities"));
    };
    let tail = without_comment(&rest[close + 1..]).trim_start();
    if !tail.is_empty() && !tail.starts_with('|') {
        return Err(line.point(tail, "unexpected text after the constraint", "write one constraint a line"));
    }
    let text = &content[offset_in(content, template)..front.len() + close + 2];
    let conditions = tail.split('|').skip(1).map(str::trim).collect();
    Ok(Constraint { line, name, template, list: &rest[..close], text, conditions })
}
