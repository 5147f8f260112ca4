//! Which names of the specification a run has, and which of its own mean nothing.

use super::columns::{Columns, SPELLING_HINT};
use super::entry::{Activity, Entry, Shape};
use super::options::Reading;
use super::parts::{Part, may_be_time};
use super::remarks::{Remarks, Topic};
use super::sequence::Moment;
use super::spelling::Target;
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::AtomId;
use crate::trace::Datum;

/// An endless run may bring new names for ever. They are remarked on this many times.
const MOST_REMARKS: usize = 10;

pub struct Coverage {
    pub entries: usize,
    /// Whether the input lists false atoms too, so that one it never names is missing.
    lists_all: bool,
    has_activities: bool,
    /// For each atom and then each variable, whether some entry has given it.
    is_given: Vec<bool>,
    atoms: usize,
    /// How many columns have been remarked on if they mean nothing, and in how many warnings.
    columns_seen: usize,
    remarks: usize,
}

impl Coverage {
    pub fn new(reading: Reading) -> Self {
        let atoms = reading.spec.atoms().len();
        let is_given = vec![false; atoms + reading.spec.variables().len()];
        Self { entries: 0, lists_all: false, has_activities: false, is_given, atoms, columns_seen: 0, remarks: 0 }
    }

    pub fn count(&mut self, entry: &Entry) {
        self.entries += 1;
        self.lists_all |= entry.shape != Shape::Complete;
        self.has_activities |= matches!(entry.activity, Activity::Atom(_) | Activity::Other);
        if let Activity::Atom(atom) = entry.activity {
            self.note_atom(atom);
        }
        for (is_given, value) in self.is_given[self.atoms..].iter_mut().zip(&entry.values) {
            *is_given |= *value != Datum::Missing;
        }
    }

    pub fn note_atom(&mut self, atom: AtomId) {
        self.is_given[atom.index()] = true;
    }

    /// For a form in which each step has every atom, true or not.
    pub fn expect_all(&mut self) {
        self.lists_all = true;
    }

    /// The names of the specification that the run does not have.
    fn absent(&self, columns: &Columns, reading: Reading) -> Vec<Target> {
        let (formula, mut is_there) = (&reading.spec.formula, self.is_given.clone());
        if !reading.is_log() {
            let targets = columns.iter().filter_map(|(_, column)| column.target());
            targets.for_each(|target| is_there[target.index(formula)] = true);
        }
        if let Some(elapsed) = reading.elapsed().filter(|_| reading.is_log() || columns.has(Part::Time)) {
            is_there[Target::Variable(elapsed).index(formula)] = true;
        }
        Target::all(formula).filter(|target| !is_there[target.index(formula)]).collect()
    }

    /// Those of them that it should have had.
    pub fn missing(&self, columns: &Columns, reading: Reading) -> Vec<String> {
        let expects_atoms = reading.is_log() || self.lists_all && !columns.names_activities;
        let missing = self.absent(columns, reading).into_iter().filter(|target| expects_atoms || !target.is_atom());
        missing.map(|target| target.name(&reading.spec.formula).to_owned()).collect()
    }

    pub fn remark(&mut self, moment: Moment, columns: &Columns, reading: Reading, remarks: &mut Remarks) {
        let is_known = moment == Moment::End || columns.are_fixed && !reading.is_log();
        let missing =
            if is_known && !remarks.has_told(Topic::Missing) { self.missing(columns, reading) } else { Vec::new() };
        if !missing.is_empty() {
            let names = shorten(&missing.join(", "));
            remarks.once(Topic::Missing, || match reading.is_log() {
                true => Diagnostic::new(format!("no event of the log has {names}"))
                    .with_hint("a name must be spelt as the log spells it"),
                false => {
                    Diagnostic::new(format!("atoms without a column count as false: {names}")).with_hint(SPELLING_HINT)
                }
            });
        }
        let is_dismissed = |name: &str| name.is_empty() || reading.options.ignore_timestamps && may_be_time(name);
        let unread = columns.iter().skip(self.columns_seen).filter(|(_, column)| !column.is_read());
        let unread: Vec<&str> = unread.map(|(name, _)| name).filter(|name| !is_dismissed(name)).collect();
        self.columns_seen = columns.count();
        // A monitor cannot wait to see whether some atom goes without a column.
        let may_be_misspelt = || match reading.is_live() {
            true => !reading.is_declare() && !reading.is_xes,
            false => !reading.is_log() && missing.is_empty() && !self.absent(columns, reading).is_empty(),
        };
        if !unread.is_empty() && self.remarks < MOST_REMARKS && may_be_misspelt() {
            self.remarks += 1;
            let message = format!("names that are no atoms are passed over: {}", shorten(&unread.join(", ")));
            remarks.add(Diagnostic::new(message).with_hint(SPELLING_HINT));
        }
    }

    /// A whole run that says nothing has been misread.
    pub fn insist_on_content(&self, columns: &Columns, reading: Reading) -> Result<(), Diagnostic> {
        let is_list_of_events = self.has_activities && columns.count() == 0;
        let sets_atoms = || {
            !columns.names_activities && (self.atoms == 0 || columns.iter().any(|(_, column)| column.atom.is_some()))
        };
        let lacks_activities = columns.names_activities && self.entries > 0 && !self.has_activities;
        if reading.is_live() && !(reading.is_log() && lacks_activities) {
            Ok(())
        } else if self.entries == 0 && reading.is_log() {
            Err(Diagnostic::new("the log has no case"))
        } else if self.entries == 0 {
            Err(Diagnostic::new("the trace is empty").with_hint("a trace has at least one step"))
        } else if reading.is_log() && !self.has_activities && !sets_atoms() {
            Err(Diagnostic::new("no event of the log names an activity")
                .with_hint("`--activity-column NAME` says which attribute does"))
        } else if is_list_of_events && !self.is_given.is_empty() && !self.is_given.contains(&true) {
            Err(Diagnostic::new("no line names an atom, so this is neither JSON nor a table, nor a list of events")
                .with_hint(SPELLING_HINT))
        } else {
            Ok(())
        }
    }
}
