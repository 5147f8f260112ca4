//! Gives the names of a heading, or of the first object of JSON, their meaning.

use super::LOG_HINT;
use super::columns::Column;
use super::options::Source;
use super::parts::{Part, Parts, may_be_time};
use super::reader::Reader;
use super::remarks::Topic;
use super::spelling::Target;
use super::time::Timestamp;
use crate::diagnostic::{Diagnostic, shorten};

/// How many columns a warning offers as the time.
const MOST_CANDIDATES: usize = 5;

pub fn joined_cases() -> Diagnostic {
    Diagnostic::new("this looks like an event log, and all its cases are read as one trace").with_hint(LOG_HINT)
}

fn lacking(what: &str, chosen: Option<&String>) -> Diagnostic {
    let message = match chosen {
        Some(name) => format!("no column is headed `{}`", shorten(name)),
        None => format!("no column has a usual heading for the {what}"),
    };
    Diagnostic::new(message).with_hint(format!("`--{what}-column NAME` says which column has the {what}"))
}

impl Reader<'_, '_> {
    pub fn parts_among(&self, names: &[&str]) -> Parts {
        Parts::among(names, self.reading, |name| self.columns.is_own(name))
    }

    /// The column of each name. `first_row` helps to say which may have been meant for the time.
    pub fn head(&mut self, names: &[&str], first_row: &[&str]) -> Result<Vec<Column>, Diagnostic> {
        let mut parts = self.parts_among(names);
        if parts.are_of_log() && self.reading.is_live() && !self.reading.is_log() {
            self.reading.source = Source::Log;
            parts = self.parts_among(names);
        }
        let (options, formula) = (self.reading.options, &self.reading.spec.formula);
        let chosen = [
            ("case", &options.case_column, parts.case),
            ("activity", &options.activity_column, parts.activity),
            ("timestamp", &options.timestamp_column, parts.time),
        ];
        for (what, name, found) in chosen {
            if name.is_some() && found.is_none() && !(what == "timestamp" && options.ignore_timestamps) {
                return Err(lacking(what, name.as_ref()));
            }
        }
        let look_up = |name: &&str| self.columns.dictionary.look_up(name, Target::is_atom);
        let named_atoms = names.iter().filter_map(look_up).count();
        if parts.are_of_log() && self.reading.joins_cases() {
            if named_atoms == 0 && formula.atoms.len() > 0 {
                return Err(
                    Diagnostic::new("no column names an atom, and this looks like an event log").with_hint(LOG_HINT)
                );
            }
            self.remarks.once(Topic::JoinedCases, joined_cases);
        }
        // Where each atom of a trace has its own column, one that is headed `event` holds mere remarks.
        if !self.reading.is_log() && options.activity_column.is_none() && named_atoms >= formula.atoms.len() {
            parts.activity = None;
        }
        (self.has_heading, self.columns.names_activities) = (true, parts.activity.is_some());
        let column = |(index, name): (usize, &&str)| {
            self.columns.find(name).unwrap_or_else(|| self.add_column(name, parts.at(index)))
        };
        let columns: Vec<Column> = names.iter().enumerate().map(column).collect();
        if self.reading.is_log() {
            self.insist_on_log(parts, names, &columns)?;
        }
        if parts.time.is_none() {
            let has_date = |index: usize| first_row.get(index).is_some_and(|cell| Timestamp::parse(cell).is_some());
            let likely = names.iter().enumerate().filter(|&(index, name)| may_be_time(name) || has_date(index));
            self.calendar.candidates = likely.take(MOST_CANDIDATES).map(|(_, name)| shorten(name)).collect();
        }
        Ok(columns)
    }

    /// A log may be one case, and its events may set atoms without an activity, unless some column may have been meant for that.
    fn insist_on_log(&self, parts: Parts, names: &[&str], columns: &[Column]) -> Result<(), Diagnostic> {
        let is_live = self.reading.is_live();
        let has_unread = names.iter().zip(columns).any(|(name, column)| !name.is_empty() && !column.is_read());
        if parts.case.is_none() && has_unread && !is_live {
            return Err(lacking("case", None));
        }
        let needs_no_atom = is_live || self.reading.spec.atoms().len() == 0;
        let is_enough = |column: &Column| column.atom.is_some() || column.variable.is_some() && needs_no_atom;
        if parts.activity.is_none() && !columns.iter().any(is_enough) && self.columns.are_fixed {
            return Err(lacking("activity", None));
        }
        Ok(())
    }

    /// The column of a field. One that the first object lacked may still be the case, the activity or the time.
    pub fn field(&mut self, name: &str) -> Column {
        self.columns.find(name).unwrap_or_else(|| {
            let is_wanted = |&part: &Part| !self.columns.has(part) && (part != Part::Activity || self.needs_events());
            let part = self.parts_among(&[name]).at(0).filter(is_wanted);
            self.columns.names_activities |= part == Some(Part::Activity);
            self.add_column(name, part)
        })
    }

    fn needs_events(&self) -> bool {
        let named_atoms = self.columns.iter().filter(|(_, column)| column.atom.is_some()).count();
        self.reading.is_log() || named_atoms < self.reading.spec.atoms().len()
    }

    /// The column of a name that can only be an atom, a variable or nothing.
    pub fn attribute(&mut self, name: &str) -> Column {
        self.columns.find(name).unwrap_or_else(|| self.add_column(name, None))
    }

    fn add_column(&mut self, name: &str, part: Option<Part>) -> Column {
        match part {
            Some(Part::Time) => self.calendar.take_column(name),
            Some(Part::Case) => self.names_cases = true,
            _ => {}
        }
        self.columns.add(name, part, self.reading)
    }
}
