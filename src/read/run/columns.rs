//! The names that the input uses, each with what it feeds.

use rustc_hash::FxHashMap;

use super::options::Reading;
use super::parts::Part;
use super::spelling::{Dictionary, Spelling, Target};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{AtomId, VariableId};

pub const SPELLING_HINT: &str = "a name must spell the atom as the specification does";

/// Names that mean nothing are remembered up to this many, since a log may have a new one in every event.
const MOST_NAMES: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ColumnId(u32);

/// A heading, a field of JSON, or the key of an attribute.
#[derive(Clone, Copy)]
pub struct Column {
    pub id: ColumnId,
    pub atom: Option<AtomId>,
    pub variable: Option<VariableId>,
    pub spelling: Spelling,
    /// pm4py puts `case:` in front of an attribute of the whole case.
    pub is_of_case: bool,
    pub part: Option<Part>,
}

impl Column {
    /// That of all the names that are not remembered.
    const OTHER: Column = Column {
        id: ColumnId(0),
        atom: None,
        variable: None,
        spelling: Spelling::Exact,
        is_of_case: false,
        part: None,
    };

    pub fn target(self) -> Option<Target> {
        self.variable.map(Target::Variable).or(self.atom.map(Target::Atom))
    }

    pub fn is_read(self) -> bool {
        self.target().is_some() || self.part.is_some()
    }
}

pub struct Columns<'a> {
    pub dictionary: Dictionary<'a>,
    /// Whether the entries have a place for an activity.
    pub names_activities: bool,
    /// Whether no further name can come, as in a table.
    pub are_fixed: bool,
    all: Vec<(String, Column)>,
    ids: FxHashMap<String, ColumnId>,
    /// In a trace, for each target, the column that spells it most closely. The others like it are passed over.
    closest: FxHashMap<Target, ColumnId>,
    /// Pairs of columns that spell a target equally well, or of which the looser has been used already.
    rivals: Vec<[ColumnId; 2]>,
    /// Steps have been handed on that use the columns before this one.
    used: usize,
}

impl<'a> Columns<'a> {
    pub fn new(reading: Reading<'a>) -> Self {
        let (ids, closest, rivals) = Default::default();
        let dictionary = Dictionary::new(&reading.spec.formula);
        let all = vec![(String::new(), Column::OTHER)];
        Self { dictionary, names_activities: false, are_fixed: false, all, ids, closest, rivals, used: 0 }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, Column)> {
        self.all[1..].iter().map(|(name, column)| (name.as_str(), *column))
    }

    pub fn count(&self) -> usize {
        self.all.len() - 1
    }

    pub fn get(&self, id: ColumnId) -> Column {
        self.all[id.0 as usize].1
    }

    pub fn name(&self, id: ColumnId) -> &str {
        &self.all[id.0 as usize].0
    }

    pub fn find(&self, name: &str) -> Option<Column> {
        self.ids.get(name).map(|&id| self.get(id))
    }

    pub fn has(&self, part: Part) -> bool {
        self.iter().any(|(_, column)| column.part == Some(part))
    }

    fn is_full(&self) -> bool {
        self.all.len() > MOST_NAMES
    }

    /// Whether the name stands for an atom or a variable.
    pub fn is_own(&self, name: &str) -> bool {
        self.dictionary.look_up(name, |_| true).is_some()
    }

    /// A name that is new to the input.
    pub fn add(&mut self, name: &str, part: Option<Part>, reading: Reading) -> Column {
        let mut column = Column { id: ColumnId(self.all.len() as u32), part, ..Column::OTHER };
        if reading.is_log() {
            self.match_attribute(name, &mut column, reading);
        } else if let Some((target, spelling)) = self.dictionary.look_up(name, |_| true) {
            column.spelling = spelling;
            self.compete(target, &mut column);
        }
        if self.is_full() && !column.is_read() {
            return Column::OTHER;
        }
        self.ids.insert(name.to_owned(), column.id);
        self.all.push((name.to_owned(), column));
        column
    }

    /// In a log, events differ in their attributes, so any number of them may feed one name.
    fn match_attribute(&self, key: &str, column: &mut Column, reading: Reading) {
        let look_up = |wanted: &dyn Fn(Target) -> bool| {
            let keys = [Some(key), key.strip_prefix("case:")].into_iter().flatten();
            keys.filter_map(|key| self.dictionary.look_up(key, wanted)).min_by_key(|&(_, spelling)| spelling)
        };
        let elapsed = reading.elapsed().map(Target::Variable);
        if let Some((Target::Variable(variable), _)) = look_up(&|target| !target.is_atom() && Some(target) != elapsed) {
            column.variable = Some(variable);
        }
        let atoms_are_activities = reading.is_declare() && self.names_activities;
        if !atoms_are_activities && let Some((Target::Atom(atom), _)) = look_up(&Target::is_atom) {
            column.atom = Some(atom);
        }
        column.is_of_case = key.starts_with("case:");
        if reading.spec.formula.data.find(key).is_none() {
            column.spelling = Spelling::OtherCase;
        }
    }

    fn compete(&mut self, target: Target, column: &mut Column) {
        if let Some(other) = self.closest.get(&target).map(|&id| self.get(id)) {
            if other.spelling < column.spelling {
                return;
            } else if other.spelling == column.spelling || (other.id.0 as usize) < self.used {
                self.rivals.push([other.id, column.id]);
            } else {
                for (_, outdone) in self.all.iter_mut().filter(|(_, each)| each.target() == Some(target)) {
                    (outdone.atom, outdone.variable) = (None, None);
                }
            }
        }
        self.closest.insert(target, column.id);
        match target {
            Target::Atom(atom) => column.atom = Some(atom),
            Target::Variable(variable) => column.variable = Some(variable),
        }
    }

    /// Whether a name that comes later could still take a target from its column.
    pub fn may_be_outdone(&self) -> bool {
        !self.are_fixed && self.closest.values().any(|&id| self.get(id).spelling != Spelling::Exact)
    }

    /// Fixes what the columns so far mean, since steps are about to be made of them.
    pub fn settle(&mut self, reading: Reading) -> Result<(), Diagnostic> {
        self.used = self.all.len();
        let rivalry = self.rivals.iter().find_map(|&[one, other]| Some((one, other, self.get(one).target()?)));
        let Some((one, other, target)) = rivalry else { return Ok(()) };
        let [one, other, meant] = [self.name(one), self.name(other), target.name(&reading.spec.formula)].map(shorten);
        Err(Diagnostic::new(format!("both `{one}` and `{other}` could be `{meant}`")).with_hint(SPELLING_HINT))
    }
}
