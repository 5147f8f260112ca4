//! What every form builds its entries with.

use rustc_hash::FxHashMap;

use super::calendar::{Calendar, Stamp};
use super::columns::{Column, Columns};
use super::coverage::Coverage;
use super::entry::{CaseId, Entry, Mark, Shape};
use super::oddities::Oddities;
use super::omissions::Omissions;
use super::options::Reading;
use super::parts::Part;
use super::receiver::Receiver;
use super::remarks::{Remarks, Topic};
use super::sequence::{Batch, Moment};
use super::spelling::Spelling;
use super::text::{Block, Place};
use super::timeline::Timeline;
use super::values::Values;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::trace::Datum;

const TIMESTAMP_HINT: &str = "write it as `2024-03-31 14:05:00+02:00`, or choose another with `--timestamp-column`, or pass `--ignore-timestamps`";

#[derive(Default)]
pub struct Case {
    pub name: Option<String>,
    /// From its first step to its end.
    pub timeline: Option<Box<Timeline>>,
}

pub struct Reader<'a, 'r> {
    pub reading: Reading<'a>,
    pub columns: Columns<'a>,
    pub calendar: Calendar,
    pub remarks: Remarks,
    pub values: Values,
    pub coverage: Coverage,
    pub oddities: Oddities,
    pub omissions: Omissions,
    pub batch: Batch,
    pub cases: Vec<Case>,
    case_ids: FxHashMap<String, CaseId>,
    pub has_heading: bool,
    pub names_cases: bool,
    pub receiver: &'r mut dyn Receiver,
}

impl<'a, 'r> Reader<'a, 'r> {
    pub fn new(reading: Reading<'a>, receiver: &'r mut dyn Receiver) -> Self {
        Self {
            reading,
            columns: Columns::new(reading),
            calendar: Calendar::new(reading),
            remarks: Remarks::default(),
            values: Values::new(reading),
            coverage: Coverage::new(reading),
            oddities: Oddities::default(),
            omissions: Omissions::new(reading),
            batch: Batch::default(),
            cases: vec![Case::default()],
            case_ids: FxHashMap::default(),
            has_heading: false,
            names_cases: false,
            receiver,
        }
    }

    pub fn entry(&self, place: Place, shape: Shape) -> Entry {
        Entry::new(place, shape, self.reading.spec.variables().len())
    }

    /// Reads one cell or field, without the spaces around it. A time is read by [`Self::set_time`].
    pub fn set(&mut self, entry: &mut Entry, column: Column, text: &str) {
        match column.part {
            Some(Part::Case) if !text.is_empty() => self.set_case(entry, text),
            Some(Part::Activity) => self.set_activity(entry, text),
            _ => {}
        }
        if let Some(atom) = column.atom {
            match self.values.truth(atom, text, self.reading) {
                Ok(truth) => entry.marks.extend(truth.map(|holds| Mark { column: column.id, holds })),
                Err(fault) => self.refuse(entry, column, text, &fault),
            }
            if matches!(text, "x" | "X") {
                self.omissions.excuse(atom);
            }
        }
        // An attribute that is spelt as the variable is goes before one that is only like it.
        if let Some(variable) = column.variable
            && (column.spelling == Spelling::Exact || entry.values[variable.0] == Datum::Missing)
        {
            match self.values.value(variable, text, self.reading) {
                Ok(Datum::Missing) => {}
                Ok(value) => entry.values[variable.0] = value,
                Err(fault) => self.refuse(entry, column, text, &fault),
            }
        }
    }

    fn refuse(&self, entry: &mut Entry, column: Column, text: &str, fault: &str) {
        let [name, text] = [self.columns.name(column.id), text].map(shorten);
        let message = match entry.shape {
            Shape::Cells => format!("`{text}` in column `{name}` {fault}"),
            Shape::Fields | Shape::Complete => format!("`{text}` for `{name}` {fault}"),
        };
        entry.spoil(Diagnostic::new(message).with_hint(match column.variable {
            Some(_) => "write a value that the variable's declaration allows",
            None => "write 1 or 0, true or false, yes or no, on or off, or x or nothing",
        }));
    }

    pub fn set_activity(&mut self, entry: &mut Entry, text: &str) {
        entry.activity = self.values.activity(text, &self.columns.dictionary, self.reading);
    }

    fn set_case(&mut self, entry: &mut Entry, name: &str) {
        if !self.reading.joins_cases() {
            entry.case = self.case_ids.get(name).copied().unwrap_or_else(|| self.add_case(name));
        } else if self.case_ids.is_empty() {
            self.add_case(name);
        } else if !self.case_ids.contains_key(name) {
            self.remarks.once(Topic::JoinedCases, super::heading::joined_cases);
        }
    }

    fn add_case(&mut self, name: &str) -> CaseId {
        let id = CaseId(self.cases.len());
        self.cases.push(Case { name: Some(name.into()), timeline: None });
        self.case_ids.insert(name.into(), id);
        id
    }

    /// `day` is the text of a column of dates, and empty without one.
    pub fn set_time(&mut self, entry: &mut Entry, day: &str, time: &str) {
        entry.stamp = Stamp::parse(day, time);
        let is_left_empty = day.is_empty() && ["", "NaT"].contains(&time);
        if matches!(entry.stamp, Stamp::Unreadable) && self.reading.is_log() && !is_left_empty {
            let written = shorten(format!("{day} {time}").trim());
            let fault = Diagnostic::new(format!("`{written}` is no timestamp")).with_hint(TIMESTAMP_HINT);
            if self.reading.insists_on_times() {
                entry.spoil(fault);
            } else {
                self.remarks.once(Topic::BadTime, || fault);
            }
        }
    }

    /// Takes an entry that is complete.
    pub fn add(&mut self, mut entry: Entry, block: &Block) -> Result<(), ReadError> {
        if self.names_cases && entry.case == CaseId::NONE && !self.reading.joins_cases() {
            entry.spoil(Diagnostic::new("this event belongs to no case").with_hint("name the case in every row"));
        }
        if !self.reading.is_live()
            && let Some(fault) = entry.fault
        {
            return Err(block.point(*fault, entry.place).into());
        }
        self.coverage.count(&entry);
        self.reading.budget.check_at(self.coverage.entries)?;
        self.batch.entries.push(entry);
        self.hand_on(block, Moment::Midway)
    }

    /// Hands on all that has come, before the reader waits for more.
    pub fn end_block(&mut self, block: &Block) -> Result<(), ReadError> {
        self.hand_on(block, Moment::Pause)?;
        self.show_open_rows(block)?;
        if self.coverage.entries > 0 {
            self.remark_on_run(Moment::Pause);
        }
        self.remarks.pass_to(self.receiver)?;
        self.receiver.pause()
    }

    /// It gives the names of the specification that the input lacks.
    pub fn finish(mut self, block: &Block) -> Result<Vec<String>, ReadError> {
        self.hand_on(block, Moment::End)?;
        self.close_open_rows(block)?;
        if self.coverage.entries > 0 {
            self.remark_on_run(Moment::End);
        }
        self.remarks.pass_to(self.receiver)?;
        self.coverage.insist_on_content(&self.columns, self.reading)?;
        Ok(self.coverage.missing(&self.columns, self.reading))
    }

    fn remark_on_run(&mut self, moment: Moment) {
        self.oddities.remark(&mut self.remarks);
        self.remarks.waiting.append(&mut self.values.remarks.waiting);
        self.coverage.remark(moment, &self.columns, self.reading, &mut self.remarks);
    }
}
