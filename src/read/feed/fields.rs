//! From named cells to a step, and to the case and the time that go with it.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{AtomId, Rational, VariableId};
use crate::read::declare::ELAPSED;
use crate::read::log::LogOptions;
use crate::read::log::csv::{ACTIVITIES, CASES, TIMESTAMPS, bare};
use crate::read::log::names::Names;
use crate::read::time::{DateOrder, Instant, TimeUnit, Timestamp};
use crate::read::trace::clock::is_time;
use crate::read::values;
use crate::specification::{Specification, Syntax};
use crate::trace::{Datum, Step};

/// Names that mean nothing are remarked on once each, up to this many.
const MOST_REMARKS: usize = 10;

/// What a column or a field gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Atom(AtomId),
    Variable(VariableId),
    Case,
    Activity,
    /// With what a bare number counts, which is `None` for steps.
    Time(Option<TimeUnit>),
    Nothing,
}

/// One line, as far as it has been read.
#[derive(Default)]
pub struct Record {
    pub step: Step,
    pub case: Option<String>,
    pub time: Option<(Instant, Option<TimeUnit>)>,
    /// The first thing that is wrong with it. The rest is read all the same, to learn its case.
    pub fault: Option<String>,
}

pub struct Fields<'a> {
    pub spec: &'a Specification,
    options: &'a LogOptions,
    names: Names<'a>,
    /// For each variable, its last text and that value. Most values repeat.
    last: Vec<(String, Datum)>,
    remarked: FxHashMap<String, ()>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Fields<'a> {
    pub fn new(spec: &'a Specification, options: &'a LogOptions) -> Self {
        let last = vec![Default::default(); spec.variables().len()];
        Self { spec, options, names: Names::new(spec), last, remarked: FxHashMap::default(), warnings: Vec::new() }
    }

    pub fn remark(&mut self, message: String) {
        if self.remarked.len() < MOST_REMARKS && self.remarked.insert(message.clone(), ()).is_none() {
            self.warnings.push(Diagnostic::new(message));
        }
    }

    /// A name that a flag chose comes first, then the specification's own, and then the usual ones.
    pub fn role(&mut self, name: &str) -> Role {
        let (LogOptions { case_column, activity_column, timestamp_column, ignore_timestamps, time_unit }, field) =
            (self.options, self.names.field(name));
        let own = field.variable.map(Role::Variable).or(field.atom.map(Role::Atom));
        let is = |chosen: &Option<String>, usual: &[&str]| match chosen {
            Some(chosen) => bare(chosen) == bare(name),
            None => own.is_none() && usual.contains(&&bare(name)[..]),
        };
        let needs_time =
            !ignore_timestamps && (self.spec.formula.step.is_some() || self.spec.formula.data.find(ELAPSED).is_some());
        let is_timed = is(timestamp_column, TIMESTAMPS) || timestamp_column.is_none() && own.is_none() && is_time(name);
        match own {
            _ if is(case_column, CASES) => Role::Case,
            _ if is(activity_column, ACTIVITIES) => Role::Activity,
            _ if is_timed && needs_time => {
                let counts_steps = ["step", "tick"].iter().any(|word| bare(name).contains(word));
                Role::Time(time_unit.or(TimeUnit::in_heading(name)).or((!counts_steps).then_some(TimeUnit::Seconds)))
            }
            Some(own) => own,
            None => {
                if !is_timed && self.spec.syntax != Syntax::Declare && !name.trim().is_empty() {
                    self.remark(format!("`{}` is no atom or variable, and is passed over", shorten(name.trim())));
                }
                Role::Nothing
            }
        }
    }

    pub fn blank(&self) -> Record {
        Record { step: Step { values: vec![Datum::Missing; self.last.len()], ..Step::default() }, ..Record::default() }
    }

    pub fn set(&mut self, record: &mut Record, name: &str, role: Role, cell: &str) {
        if let Err(fault) = self.read(record, role, cell.trim()) {
            record.fault.get_or_insert(format!("`{}` for `{}` {fault}", shorten(cell.trim()), shorten(name.trim())));
        }
    }

    fn read(&mut self, record: &mut Record, role: Role, cell: &str) -> Result<(), String> {
        match role {
            Role::Atom(atom) => {
                record.step.atoms.extend(values::truth(cell).ok_or("is not a truth value")?.then_some(atom))
            }
            Role::Nothing => {}
            _ if cell.is_empty() => {}
            Role::Variable(variable) if self.spec.syntax == Syntax::Declare => {
                record.step.values[variable.0] = self.names.value(variable, cell)
            }
            Role::Variable(variable) => {
                let last = &mut self.last[variable.0];
                if last.0 != cell {
                    *last = (cell.to_owned(), values::read(cell, &self.spec.formula.data.variable(variable).sort)?);
                }
                record.step.values[variable.0] = last.1.clone();
            }
            Role::Case => _ = record.case.get_or_insert_with(|| cell.to_owned()),
            Role::Activity => match self.names.activity(cell) {
                Some(atom) => record.step.atoms.push(atom),
                None => self.remark(format!(
                    "the specification has no `{}`, so at such a step none of its atoms holds",
                    shorten(cell)
                )),
            },
            Role::Time(unit) => {
                let stamp = Timestamp::parse(cell, unit.unwrap_or(TimeUnit::Seconds))
                    .or_else(|| Timestamp::of_day(cell))
                    .ok_or("is no time")?;
                let readings = [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| stamp.instant(order));
                if matches!(readings, [Some(one), Some(other)] if one != other) {
                    return Err("may have the day or the month first; write it as `2024-03-31`".into());
                }
                record.time = record
                    .time
                    .filter(|(_, unit)| unit.is_some())
                    .or(readings[0].or(readings[1]).map(|instant| (instant, unit)));
            }
        }
        Ok(())
    }

    /// The step, once all its cells are set. `elapsed` is the seconds since the event before it.
    pub fn finish(&self, Record { mut step, fault, .. }: Record, elapsed: Option<Rational>) -> Result<Step, String> {
        let data = &self.spec.formula.data;
        if let Some(fault) = fault {
            return Err(fault);
        } else if let Some(variable) = data.find(ELAPSED) {
            step.values[variable.0] =
                Datum::Number(elapsed.ok_or("the model has time windows, and this event has no timestamp")?);
        }
        step.atoms.sort_unstable();
        step.atoms.dedup();
        match step
            .values
            .iter()
            .position(|value| *value == Datum::Missing)
            .filter(|_| self.spec.syntax != Syntax::Declare)
        {
            Some(place) => Err(format!("`{}` has no value", shorten(&data.variables()[place].name))),
            None => Ok(step),
        }
    }

    pub fn last_warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.warnings.into_iter().chain(self.names.warnings())
    }
}

impl Specification {
    /// A step from names and their values as text, such as `("door", "open")`, `("alarm", "true")` or `("speed", "2.5")`.
    ///
    /// An atom that is not named is false. For a Declare model with time windows, `time:elapsed` is the seconds since the event before.
    ///
    /// # Errors
    ///
    /// If a name is no atom or variable, a value does not fit, or a variable has none. A Declare model lets attributes be
    /// missing, and takes any other name for an activity that it does not know.
    pub fn step<'n>(&self, cells: impl IntoIterator<Item = (&'n str, &'n str)>) -> Result<Step, Diagnostic> {
        let (options, formula) = (LogOptions::default(), &self.formula);
        let mut fields = Fields::new(self, &options);
        let (mut record, mut elapsed) = (fields.blank(), None);
        for (name, cell) in cells {
            match formula.atoms.find(name).map(Role::Atom).or(formula.data.find(name).map(Role::Variable)) {
                Some(_) if name == ELAPSED => elapsed = values::number(cell).ok(),
                Some(role) => fields.set(&mut record, name, role, cell),
                None if self.syntax == Syntax::Declare => {}
                None => {
                    let error = Diagnostic::new(format!("`{}` is no atom or variable", shorten(name)));
                    return Err(crate::read::formula::spelling::suggesting(
                        error,
                        name,
                        self.atoms().chain(self.variables()),
                    ));
                }
            }
        }
        fields.finish(record, elapsed).map_err(Diagnostic::new)
    }
}
