//! Makes a step of each entry, and gives it to the timeline of its case.

use smallvec::SmallVec;

use super::entry::{Activity, CaseId, Entry, Shape};
use super::outlet::Outlet;
use super::reader::Reader;
use super::remarks::Topic;
use super::text::Block;
use super::timeline::Timeline;
use crate::diagnostic::ReadError;
use crate::formula::AtomId;
use crate::trace::{Datum, Step};

impl Reader<'_, '_> {
    pub fn make_step(&mut self, entry: &mut Entry, block: &Block) -> Result<(), ReadError> {
        if let Some(fault) = entry.fault.take() {
            return self
                .on_timeline(entry.case, block, |timeline, outlet| timeline.refuse(*fault, entry.place, outlet));
        }
        let given = self.given_atoms(entry);
        let (leaves_open, holds) = (entry.shape != Shape::Complete, self.reading.options.hold);
        let is_sample = entry.activity == Activity::None && !self.reading.is_xes;
        if leaves_open && !holds && is_sample && self.omissions.observe(&given, entry.place) {
            self.remarks.once(Topic::LeftOut, || self.omissions.warning(entry.shape, block, self.reading));
        }
        let atoms = given.iter().filter(|(_, holds)| *holds).map(|&(atom, _)| atom).collect();
        let mut step = Step { atoms, values: std::mem::take(&mut entry.values), is_gap: false };
        self.on_timeline(entry.case, block, |timeline, outlet| {
            if holds {
                if let Some(last) = &timeline.held {
                    fill_in(&mut step, last, leaves_open.then_some(&given));
                }
                timeline.held = Some(step.clone());
            }
            timeline.take(entry, step, outlet)
        })
    }

    /// Each atom that the entry speaks of, in order, and whether it holds.
    fn given_atoms(&mut self, entry: &Entry) -> SmallVec<[(AtomId, bool); 16]> {
        if entry.marks.is_empty() {
            return SmallVec::new();
        }
        let marks = entry.marks.iter().map(|mark| (self.columns.get(mark.column), mark.holds));
        let mut marks: SmallVec<[_; 16]> =
            marks.filter_map(|(column, holds)| Some((column.atom?, column.is_of_case, holds))).collect();
        marks.sort_by_key(|&(atom, is_of_case, _)| (atom, is_of_case));
        marks.dedup_by_key(|&mut (atom, ..)| atom);
        marks.iter().for_each(|&(atom, ..)| self.coverage.note_atom(atom));
        marks.into_iter().map(|(atom, _, holds)| (atom, holds)).collect()
    }

    fn on_timeline(
        &mut self,
        case: CaseId,
        block: &Block,
        act: impl FnOnce(&mut Timeline, &mut Outlet) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        let case = &mut self.cases[case.0];
        let mut outlet = Outlet {
            reading: self.reading,
            calendar: &self.calendar,
            case: case.name.as_deref(),
            allows_gaps: self.reading.takes_any_value() || self.columns.names_activities,
            block,
            remarks: &mut self.remarks,
            receiver: self.receiver,
        };
        act(case.timeline.get_or_insert_default(), &mut outlet)
    }

    pub fn show_open_rows(&mut self, block: &Block) -> Result<(), ReadError> {
        let cases = std::mem::take(&mut self.batch.recent_cases);
        if block.may_wait {
            cases.into_iter().try_for_each(|case| self.on_timeline(case, block, Timeline::show))
        } else {
            Ok(())
        }
    }

    pub fn close_open_rows(&mut self, block: &Block) -> Result<(), ReadError> {
        for case in (0..self.cases.len()).map(CaseId) {
            if self.cases[case.0].timeline.is_some() {
                self.on_timeline(case, block, Timeline::close)?;
            }
        }
        Ok(())
    }
}

/// Gives a step the last value of all that it leaves out. Without a list of the atoms `given`, it leaves none of them out.
fn fill_in(step: &mut Step, last: &Step, given: Option<&[(AtomId, bool)]>) {
    if let Some(given) = given {
        step.atoms.extend(
            last.atoms.iter().copied().filter(|atom| given.binary_search_by_key(atom, |&(each, _)| each).is_err()),
        );
        step.atoms.sort_unstable();
    }
    for (value, last) in step.values.iter_mut().zip(&last.values).filter(|(value, _)| **value == Datum::Missing) {
        value.clone_from(last);
    }
}
