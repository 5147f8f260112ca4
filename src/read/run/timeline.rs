//! Places the entries of one case on its steps.
//!
//! A sample holds until the next, and may be replaced until its step has passed. An event is an instant.

use super::clock::{Slot, slot};
use super::entry::{Activity, Entry};
use super::outlet::Outlet;
use super::receiver::Placed;
use super::remarks::Topic;
use super::stopwatch::{Lap, Stopwatch};
use super::text::Place;
use super::time::NANOSECONDS;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::formula::{Rational, StepLength};
use crate::trace::{Datum, Runs, Step};

const FINER_HINT: &str = "a shorter `step` follows the times more closely";

/// A sample whose step may still get a later one.
struct OpenRow {
    slot: Slot,
    step: Step,
    place: Place,
    /// Whether it has been handed on as provisional.
    is_shown: bool,
}

#[derive(Default)]
pub struct Timeline {
    pub stopwatch: Stopwatch,
    /// The last value of each name, for `--hold`.
    pub held: Option<Step>,
    /// How many steps have been handed on.
    length: u64,
    open: Option<OpenRow>,
    /// What the steps after the last event have, until one of them is handed on.
    gap: Option<Step>,
    has_replaced_a_row: bool,
}

impl Timeline {
    /// `step` has all of the entry but its activity.
    pub fn take(&mut self, entry: &Entry, mut step: Step, outlet: &mut Outlet) -> Result<(), ReadError> {
        let reading = outlet.reading;
        let is_event = reading.is_log() || matches!(entry.activity, Activity::Atom(_) | Activity::Other);
        let lap = match self.stopwatch.read(entry, outlet)? {
            Ok(lap) => lap,
            Err(fault) => return self.refuse(fault, entry.place, outlet),
        };
        let gap = (is_event && lap.is_some() && reading.step_length().is_some()).then(|| gap_after(&step, outlet));
        if let Activity::Atom(atom) = entry.activity
            && let Err(place) = step.atoms.binary_search(&atom)
        {
            step.atoms.insert(place, atom);
        }
        if let Some(elapsed) = reading.elapsed().filter(|elapsed| step.values[elapsed.0] == Datum::Missing) {
            match lap {
                Some(lap) => {
                    step.values[elapsed.0] = Datum::Number(Rational::from(lap.since_last) / Rational::from(NANOSECONDS))
                }
                None if is_event || reading.is_live() => {
                    return self.refuse(lacks_timestamp(outlet.case), entry.place, outlet);
                }
                None => {}
            }
        }
        let (Some(lap), Some(step_length)) = (lap, reading.step_length()) else {
            self.close(outlet)?;
            return self.hand_on(Placed { length: entry.length, ..Placed::after(0, step) }, entry.place, outlet);
        };
        let Some(slot) = self.slot_for(lap, step_length, entry.place, outlet) else {
            return self.refuse(Diagnostic::new("this time is too far ahead"), entry.place, outlet);
        };
        let row = OpenRow { slot, step, place: entry.place, is_shown: false };
        match gap {
            Some(gap) => self.take_event(row, gap, step_length, outlet),
            None => self.take_sample(row, step_length, outlet),
        }
    }

    pub fn refuse(&mut self, fault: Diagnostic, place: Place, outlet: &mut Outlet) -> Result<(), ReadError> {
        self.close(outlet)?;
        outlet.bad_line(fault, place)
    }

    fn slot_for(&self, lap: Lap, step_length: StepLength, place: Place, outlet: &mut Outlet) -> Option<Slot> {
        let nanoseconds =
            if outlet.calendar.counts_steps { NANOSECONDS.into() } else { step_length.duration().as_nanos() as i128 };
        let slot = match &self.open {
            Some(open) if lap.since_last == 0 => open.slot,
            Some(open) => slot(lap.since_first, nanoseconds, open.slot.step + 1)?,
            None => slot(lap.since_first, nanoseconds, self.length)?,
        };
        if slot.is_between {
            outlet.warn(Topic::BetweenSteps, place, || {
                let message = format!("this row comes between two steps of {step_length}, and counts from the later");
                Diagnostic::new(message).with_hint(FINER_HINT)
            });
        }
        Some(slot)
    }

    fn take_event(
        &mut self,
        event: OpenRow,
        gap: Step,
        length: StepLength,
        outlet: &mut Outlet,
    ) -> Result<(), ReadError> {
        self.close(outlet)?;
        if event.slot.step < self.length || event.slot.is_crowded {
            outlet.warn(Topic::CrowdedStep, event.place, || {
                let message = format!("this event's step of {length} has one already, so it takes the next free step");
                Diagnostic::new(message).with_hint(FINER_HINT)
            });
        }
        self.open_at(event, outlet)?;
        self.close(outlet)?;
        self.gap = Some(gap);
        Ok(())
    }

    fn take_sample(&mut self, sample: OpenRow, length: StepLength, outlet: &mut Outlet) -> Result<(), ReadError> {
        if let Some(replaced) = self.open.take_if(|open| open.slot.step >= sample.slot.step) {
            self.has_replaced_a_row = true;
            outlet.warn(Topic::ReplacedRow, replaced.place, || {
                let message = format!("this row is replaced within one step of {length}, so no step has its values");
                Diagnostic::new(message).with_hint(FINER_HINT)
            });
        }
        self.close(outlet)?;
        self.open_at(sample, outlet)
    }

    /// No other row is open.
    fn open_at(&mut self, mut row: OpenRow, outlet: &mut Outlet) -> Result<(), ReadError> {
        row.slot.step = row.slot.step.max(self.length);
        if row.slot.step > self.length
            && let Some(gap) = self.gap.take()
        {
            self.length += 1;
            outlet.step(Placed::after(0, gap))?;
        }
        self.open = Some(row);
        Ok(())
    }

    /// Makes the open row final.
    pub fn close(&mut self, outlet: &mut Outlet) -> Result<(), ReadError> {
        let Some(OpenRow { slot, step, place, .. }) = self.open.take() else { return Ok(()) };
        self.hand_on(Placed { row: Some(place.line), ..Placed::after(slot.step - self.length, step) }, place, outlet)
    }

    /// Hands the open row on for the time being, so that its answer need not wait for the next.
    pub fn show(&mut self, outlet: &mut Outlet) -> Result<(), ReadError> {
        let Some(open) = &mut self.open else { return Ok(()) };
        // Where rows come faster than steps, one before its step will hardly be the last for it.
        let will_be_replaced = open.slot.is_early && self.has_replaced_a_row;
        if open.is_shown || will_be_replaced {
            Ok(())
        } else if !outlet.allows_gaps && open.step.values.contains(&Datum::Missing) {
            self.close(outlet)
        } else {
            open.is_shown = true;
            outlet
                .step(Placed { is_provisional: true, ..Placed::after(open.slot.step - self.length, open.step.clone()) })
        }
    }

    fn hand_on(&mut self, placed: Placed, place: Place, outlet: &mut Outlet) -> Result<(), ReadError> {
        let start = self.length + placed.waited;
        (self.length, self.gap) = (start.saturating_add(placed.length), None);
        if self.length > Runs::MAX_LENGTH {
            return Err(Diagnostic::new("the trace is longer than the limit of 2^61 steps").into());
        }
        match placed.step.values.iter().position(|value| *value == Datum::Missing) {
            Some(variable) if !outlet.allows_gaps => {
                let name = shorten(&outlet.reading.spec.formula.data.variables()[variable].name);
                let fault = Diagnostic::new(format!("`{name}` has no value at step {start}"));
                outlet.bad_line(
                    fault.with_hint("give every variable a value, or pass `--hold` to keep each last one"),
                    place,
                )
            }
            _ => outlet.step(placed),
        }
    }
}

/// The steps after an event have no activity. In a log they have no attributes either, unless those are held.
fn gap_after(event: &Step, outlet: &Outlet) -> Step {
    let reading = outlet.reading;
    let mut gap = Step { is_gap: true, ..event.clone() };
    if reading.is_log() && !reading.options.hold {
        gap.atoms.clear();
        gap.values.fill(Datum::Missing);
    }
    if let Some(elapsed) = reading.elapsed() {
        gap.values[elapsed.0] = Datum::Number(Rational::ZERO);
    }
    gap
}

fn lacks_timestamp(case: Option<&str>) -> Diagnostic {
    let event = case.map_or("this event".into(), |name| format!("an event of case `{}`", shorten(name)));
    Diagnostic::new(format!("the model has time windows, and {event} has no timestamp"))
        .with_hint("`--timestamp-column NAME` says where they are")
}
