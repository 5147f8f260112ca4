//! Steps that come a line at a time: JSON Lines, CSV under its header, or the name of an event.

use rustc_hash::FxHashMap;

use super::Arrival;
use super::fields::{Fields, Record, Role};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::Rational;
use crate::read::table::DELIMITERS;
use crate::read::time::Instant;
use crate::read::trace::json;
use crate::specification::Syntax;

enum Layout {
    Unknown,
    Json,
    Table { delimiter: char, columns: Vec<(String, Role)> },
    Events,
}

/// The time of a case's first line and of its last, and the steps that it has so far.
struct Clock {
    first: Instant,
    last: Instant,
    steps: u64,
}

pub struct Lines<'a> {
    pub fields: Fields<'a>,
    layout: Layout,
    roles: FxHashMap<String, Role>,
    clocks: FxHashMap<Option<String>, Clock>,
}

/// The cells of a row. A quote that is never closed is an error, since the next line may be slow to come.
fn cells(line: &str, delimiter: char) -> Result<Vec<std::borrow::Cow<'_, str>>, String> {
    if !line.contains('"') {
        return Ok(line.split(delimiter).map(Into::into).collect());
    } else if line.matches('"').count() % 2 == 1 {
        return Err("a quote in this row is never closed".into());
    }
    let row =
        crate::read::table::rows(line, delimiter as u8).into_records().next().and_then(Result::ok).unwrap_or_default();
    Ok(row.iter().map(|cell| cell.to_owned().into()).collect())
}

impl<'a> Lines<'a> {
    pub fn new(fields: Fields<'a>) -> Self {
        Self { fields, layout: Layout::Unknown, roles: FxHashMap::default(), clocks: FxHashMap::default() }
    }

    /// A header brings nothing. One that cannot be used is an error.
    pub fn read(&mut self, line: &str, number: usize) -> Result<Option<Arrival>, Diagnostic> {
        let (text, at_line) = (line.trim(), |message: String| Diagnostic::new(message).in_line(number, line, 0));
        if text.is_empty() || matches!(self.layout, Layout::Unknown) && self.choose_layout(line).map_err(at_line)? {
            return Ok(None);
        }
        let mut record = self.fields.blank();
        let read = match &self.layout {
            Layout::Table { delimiter, columns } => cells(line, *delimiter).and_then(|cells| {
                columns
                    .iter()
                    .zip(&cells)
                    .for_each(|((name, role), cell)| self.fields.set(&mut record, name, *role, cell));
                let is_uneven = columns.iter().skip(cells.len()).any(|(_, role)| *role != Role::Nothing)
                    || cells.iter().skip(columns.len()).any(|cell| !cell.trim().is_empty());
                if is_uneven {
                    Err(format!("this row has {} cells and the header has {}", cells.len(), columns.len()))
                } else {
                    Ok(())
                }
            }),
            Layout::Json => self.json(text, &mut record),
            _ if ["0", "1"].contains(&text) && self.fields.spec.formula.atoms.find(text).is_none() => {
                Err("this is taken for the name of an event; a table with one column needs a second, such as `step`"
                    .into())
            }
            _ => {
                self.fields.set(&mut record, "the event", Role::Activity, text);
                Ok(())
            }
        };
        let has_cases = matches!(&self.layout, Layout::Table { columns, .. } if columns.iter().any(|(_, role)| *role == Role::Case));
        let read = read.and_then(|()| {
            if has_cases && record.case.is_none() { Err("this event belongs to no case".into()) } else { Ok(()) }
        });
        let case = record.case.clone();
        let timed = read
            .and_then(|()| self.time(&record))
            .and_then(|(waited, elapsed)| Ok((waited, self.fields.finish(record, elapsed)?)));
        Ok(Some(match timed {
            Ok((waited, step)) => Arrival::Step { case, waited, step },
            Err(fault) => Arrival::BadLine { case, error: at_line(fault) },
        }))
    }

    /// It is true if the line is a header.
    fn choose_layout(&mut self, line: &str) -> Result<bool, String> {
        let spec = self.fields.spec;
        let delimiter = DELIMITERS
            .map(char::from)
            .into_iter()
            .rev()
            .max_by_key(|&delimiter| line.matches(delimiter).count())
            .unwrap_or(',');
        let is_name = spec.formula.atoms.find(line.trim()).is_some();
        let heads_a_column = || {
            spec.formula.data.find(line.trim()).is_some()
                || crate::read::log::csv::ACTIVITIES.contains(&&line.trim().to_lowercase()[..])
        };
        if line.trim_start().starts_with(['{', '[']) {
            self.layout = Layout::Json;
        } else if is_name || !line.contains(delimiter) && !heads_a_column() {
            self.layout = Layout::Events;
        } else {
            let mut columns: Vec<(String, Role)> = Vec::new();
            for name in cells(line.trim_start_matches('#'), delimiter)? {
                let role = self.fields.role(&name);
                match columns.iter().find(|(_, other)| *other == role && !matches!(role, Role::Nothing | Role::Time(_)))
                {
                    Some((other, _)) => {
                        return Err(format!(
                            "the columns `{}` and `{}` could mean the same",
                            shorten(other),
                            shorten(&name)
                        ));
                    }
                    None => columns.push((name.into_owned(), role)),
                }
            }
            let has = |role: Role| columns.iter().any(|(_, other)| *other == role);
            if !has(Role::Activity)
                && !columns.iter().any(|(_, role)| matches!(role, Role::Atom(_) | Role::Variable(_)))
            {
                return Err("no column of this header names an atom, a variable or the activity".into());
            }
            let missing = spec
                .formula
                .atoms
                .ids()
                .filter(|&atom| !has(Role::Atom(atom)))
                .map(|atom| spec.formula.atoms.name(atom));
            let missing = missing.collect::<Vec<_>>().join(", ");
            if !missing.is_empty() && !has(Role::Activity) {
                self.fields.remark(format!("atoms without a column count as false: {}", shorten(&missing)));
            }
            self.layout = Layout::Table { delimiter, columns };
            return Ok(true);
        }
        Ok(false)
    }

    fn json(&mut self, text: &str, record: &mut Record) -> Result<(), String> {
        /// A log may have a new field in every event.
        const MOST_ROLES: usize = 10_000;
        let malformed = |error: serde_json::Error| {
            format!("this line is no step in JSON: {}", error.to_string().replace("line 1 ", ""))
        };
        if !text.starts_with('{') {
            let names = serde_json::from_str::<Vec<String>>(text)
                .or_else(|error| serde_json::from_str(text).map(|name| vec![name]).map_err(|_| error));
            names
                .map_err(malformed)?
                .iter()
                .for_each(|name| self.fields.set(record, "the event", Role::Activity, name));
            return Ok(());
        }
        let json::Fields(fields) = serde_json::from_str(text).map_err(malformed)?;
        for (place, (name, raw)) in fields.iter().enumerate() {
            let is_activity = self.fields.spec.syntax == Syntax::Declare
                && raw.get() == "true"
                && self.fields.spec.formula.atoms.find(name).is_some();
            let role = self.roles.get(name).copied().unwrap_or_else(|| {
                let role = self.fields.role(name);
                self.roles.extend((self.roles.len() < MOST_ROLES).then(|| (name.clone(), role)));
                role
            });
            match fields.get(place + 1).filter(|(next, _)| next == name && role != Role::Nothing) {
                Some(_) => _ = record.fault.get_or_insert(format!("`{}` is given twice", shorten(name))),
                None if is_activity => self.fields.set(record, name, Role::Activity, name),
                None if !raw.get().starts_with(['"', 'n']) => self.fields.set(record, name, role, raw.get()),
                None => self.fields.set(record, name, role, &json::cell(raw)),
            }
        }
        Ok(())
    }

    /// For how many more steps the line before held, and the seconds since it.
    fn time(&mut self, record: &Record) -> Result<(usize, Option<Rational>), String> {
        let Some((now, unit)) = record.time else {
            return if self.clocks.contains_key(&record.case) {
                Err("this line has no time".into())
            } else {
                Ok((0, None))
            };
        };
        let clock = self.clocks.entry(record.case.clone()).or_insert(Clock { first: now, last: now, steps: 0 });
        if now < clock.last {
            return Err("the time goes back here".into());
        }
        let (seconds, elapsed) =
            (now.seconds_since(clock.first), now.seconds_since(std::mem::replace(&mut clock.last, now)));
        let Some(length) = self.fields.spec.formula.step else { return Ok((0, Some(elapsed))) };
        let steps = if unit.is_some() { length.steps_in(&(seconds * Rational::from(1_000_000_000))) } else { seconds };
        let step = u64::try_from(steps.ceil())
            .ok()
            .filter(|&step| step < crate::trace::Runs::MAX_LENGTH)
            .ok_or("this time is too far ahead")?;
        let (waited, is_early) = (step.saturating_sub(clock.steps), step < clock.steps || !steps.is_int());
        clock.steps += waited + 1;
        if is_early {
            self.fields.remark(format!("a line that comes between two steps of {length}, or within the last one, counts from the next free step"));
        }
        Ok((waited as usize, Some(elapsed)))
    }
}
