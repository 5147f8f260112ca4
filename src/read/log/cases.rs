//! From the events of a case to its trace.

use smallvec::SmallVec;

use super::names::{Field, Names};
use super::{Receiver, Remarks};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::formula::{AtomId, Sort, VariableId};
use crate::read::declare::ELAPSED;
use crate::read::time::{DateOrder, TimeUnit, Timestamp};
use crate::specification::Specification;
use crate::trace::{Datum, Runs};

const TIMESTAMP_HINT: &str = "write it as `2024-03-31 14:05:00+02:00`, or choose another with `--timestamp-column`, or pass `--ignore-timestamps`";

#[derive(Clone, Default)]
pub struct Event {
    atoms: SmallVec<[AtomId; 2]>,
    /// What attributes say of atoms. The first word on each counts, so the event's own come before its case's.
    flags: SmallVec<[(AtomId, bool); 2]>,
    values: Box<[Datum]>,
    pub has_activity: bool,
    pub time: Option<Timestamp>,
}

impl Event {
    pub fn set_time(&mut self, text: &str, unit: TimeUnit) -> Result<(), Diagnostic> {
        let text = text.trim();
        if !text.is_empty() && text != "NaT" {
            let bad = || Diagnostic::new(format!("`{}` is no timestamp", shorten(text))).with_hint(TIMESTAMP_HINT);
            self.time = Some(Timestamp::parse(text, unit).ok_or_else(bad)?);
        }
        Ok(())
    }

    /// Takes from its case the attributes that it lacks.
    pub fn inherit(&mut self, case: &Event) {
        self.flags.extend_from_slice(&case.flags);
        for (own, shared) in self.values.iter_mut().zip(&case.values).filter(|(own, _)| **own == Datum::Missing) {
            own.clone_from(shared);
        }
    }
}

/// What may be odd about a case.
#[derive(Clone, Copy)]
pub enum Oddity {
    Empty,
    Unnamed,
    PartlyTimed,
    Reordered,
}

impl Oddity {
    const ALL: [Oddity; 4] = [Oddity::Empty, Oddity::Unnamed, Oddity::PartlyTimed, Oddity::Reordered];

    fn description(self) -> &'static str {
        match self {
            Oddity::Empty => "a case without events is judged as one step without an activity",
            Oddity::Unnamed => "an event without an activity is a step at which none occurs",
            Oddity::PartlyTimed => "a case in which some events lack a timestamp is kept in the file's order",
            Oddity::Reordered => "events are ordered by their timestamps, where the file has them in another order",
        }
    }
}

pub struct Cases<'a, 'r> {
    pub warnings: Vec<Diagnostic>,
    pub budget: &'a Budget,
    pub names: Names<'a>,
    pub date_order: DateOrder,
    spec: &'a Specification,
    receiver: &'a mut Receiver<'r>,
    elapsed: Option<VariableId>,
    count: usize,
    has_activities: bool,
    /// Whether each atom, and then each variable, has occurred.
    seen: Vec<bool>,
    /// For each oddity, the first case that has it and the number of such cases.
    odd: [Option<(String, usize)>; 4],
}

impl<'a, 'r> Cases<'a, 'r> {
    pub fn new(spec: &'a Specification, budget: &'a Budget, receiver: &'a mut Receiver<'r>) -> Self {
        Self {
            warnings: Vec::new(),
            budget,
            names: Names::new(spec),
            date_order: DateOrder::DayFirst,
            spec,
            receiver,
            elapsed: spec.formula.data.find(ELAPSED),
            count: 0,
            has_activities: false,
            seen: vec![false; spec.atoms().len() + spec.variables().len()],
            odd: Default::default(),
        }
    }

    pub fn has_time_windows(&self) -> bool {
        self.elapsed.is_some()
    }

    pub fn is_number(&self, field: Field) -> bool {
        field.variable.is_some_and(|id| matches!(self.spec.formula.data.variable(id).sort, Sort::Number { .. }))
    }

    pub fn blank_event(&self) -> Event {
        Event { values: self.spec.variables().map(|_| Datum::Missing).collect(), ..Event::default() }
    }

    pub fn set_activity(&mut self, event: &mut Event, text: &str) {
        event.has_activity = !text.trim().is_empty();
        self.has_activities |= event.has_activity;
        event.atoms.extend(self.names.activity(text));
    }

    pub fn set(&mut self, event: &mut Event, field: Field, text: &str) {
        if let Some(atom) = field.atom
            && let Some(holds) = self.names.truth(atom, text)
        {
            self.seen[atom.index()] = true;
            event.flags.insert(if field.is_of_case { event.flags.len() } else { 0 }, (atom, holds));
        }
        if let Some(variable) = field.variable {
            self.seen[self.spec.atoms().len() + variable.0] |= !text.trim().is_empty();
        }
        if let Some(variable) = field.variable.filter(|id| field.is_exact || event.values[id.0] == Datum::Missing) {
            match self.names.value(variable, text) {
                Datum::Missing => {}
                value => event.values[variable.0] = value,
            }
        }
    }

    /// Accepts the unit that bare numbers suggest. Their order is the same in any, so it matters only to time windows and beside dates.
    pub fn accept(&mut self, unit: TimeUnit, is_beside_dates: bool) -> Result<TimeUnit, Diagnostic> {
        let reading = match unit {
            _ if !self.has_time_windows() && !is_beside_dates => return Ok(unit),
            TimeUnit::Seconds => return Ok(unit),
            TimeUnit::Days => {
                let error = Diagnostic::new("the timestamps may be a spreadsheet's days, or seconds");
                return Err(error.with_hint("pass `--time-unit d` or `--time-unit s`"));
            }
            TimeUnit::Date => "dates, as in 20240131".to_owned(),
            _ => format!("{unit:?} since 1970").to_lowercase(),
        };
        let warning = Diagnostic::new(format!("the timestamps that are numbers are read as {reading}"))
            .with_hint("`--time-unit UNIT` says what they are");
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        Ok(unit)
    }

    /// Orders the events and hands their trace on.
    pub fn add(&mut self, name: &str, events: &mut [Event]) -> Result<(), ReadError> {
        let order = self.date_order;
        let instant = |event: &Event| event.time?.instant(order);
        let timed = events.iter().filter(|event| event.time.is_some()).count();
        if timed < events.len() && self.has_time_windows() {
            let message =
                format!("the model has time windows, and an event of case `{}` has no timestamp", shorten(name));
            return Err(Diagnostic::new(message).with_hint("`--timestamp-column NAME` says where they are").into());
        }
        let needs_sorting = timed == events.len() && !events.is_sorted_by_key(instant);
        if needs_sorting {
            events.sort_by_key(instant);
        }
        let applies = |oddity| match oddity {
            Oddity::Empty => events.is_empty(),
            Oddity::Unnamed => events.iter().any(|event| !event.has_activity),
            Oddity::PartlyTimed => (1..events.len()).contains(&timed),
            Oddity::Reordered => needs_sorting,
        };
        for oddity in Oddity::ALL.into_iter().filter(|&oddity| applies(oddity)) {
            self.odd[oddity as usize].get_or_insert_with(|| (shorten(name), 0)).1 += 1;
        }
        let (mut runs, mut before) = (Runs::default(), events.first().and_then(instant));
        for event in events.iter_mut() {
            if let (Some(elapsed), Some(now), Some(earlier)) = (self.elapsed, instant(event), before) {
                event.values[elapsed.0] = Datum::Number(now.seconds_since(earlier));
                before = Some(now);
            }
            for (place, &(atom, holds)) in event.flags.iter().enumerate() {
                let is_first = event.flags[..place].iter().all(|&(earlier, _)| earlier != atom);
                event.atoms.extend((holds && is_first).then_some(atom));
            }
            event.atoms.iter().for_each(|atom| self.seen[atom.index()] = true);
            for (seen, value) in self.seen[self.spec.atoms().len()..].iter_mut().zip(&event.values) {
                *seen |= *value != Datum::Missing;
            }
            runs.push_valued(1, &event.atoms, &event.values);
        }
        if events.is_empty() {
            runs.push_valued(1, &[], &self.blank_event().values);
        }
        self.count += 1;
        self.budget.check()?;
        Ok((self.receiver)(name, events.len(), &runs)?)
    }

    /// For a format that promises no order.
    pub fn expect_reordering(&mut self) {
        self.odd[Oddity::Reordered as usize] = None;
    }

    pub fn finish(mut self) -> Result<Remarks, Diagnostic> {
        if self.count == 0 {
            return Err(Diagnostic::new("the log has no case"));
        } else if !self.has_activities {
            return Err(Diagnostic::new("no event of the log names an activity")
                .with_hint("`--activity-column NAME` says which attribute does"));
        }
        for (oddity, found) in Oddity::ALL.into_iter().zip(self.odd) {
            self.warnings.extend(found.map(|(first, count)| {
                let others = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
                Diagnostic::new(format!("{}: `{first}`{others}", oddity.description()))
            }));
        }
        self.warnings.extend(self.names.warnings());
        let names = self.spec.atoms().chain(self.spec.variables());
        let missing: Vec<String> =
            names.zip(self.seen).filter(|(_, seen)| !seen).map(|(name, _)| name.into()).collect();
        if !missing.is_empty() {
            let message = format!("no event of the log has {}", shorten(&missing.join(", ")));
            self.warnings.push(Diagnostic::new(message).with_hint("a name must be spelt as the log spells it"));
        }
        Ok(Remarks { warnings: self.warnings, missing })
    }
}
