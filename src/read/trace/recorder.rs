//! Collects the steps of a trace under the file's own names, and matches those with the specification's.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{AtomId, Atoms, Formula};
use crate::read::formula::words;
use crate::trace::{Runs, Trace};

/// A name as the file spells it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Column {
    id: AtomId,
    /// The atom that it may stand for.
    pub atom: Option<AtomId>,
}

pub struct Recorder<'a> {
    pub warnings: Vec<Diagnostic>,
    pub budget: &'a Budget,
    /// Whether the file lists false atoms too, so that one it never names is missing.
    pub lists_all: bool,
    formula: &'a Formula,
    /// `None` where two atoms differ only in case.
    by_lower_case: FxHashMap<String, Option<AtomId>>,
    names: Atoms,
    columns: Vec<Column>,
    runs: Runs,
    pushed: usize,
}

impl<'a> Recorder<'a> {
    pub fn new(formula: &'a Formula, budget: &'a Budget) -> Self {
        let mut by_lower_case = FxHashMap::default();
        for atom in formula.atoms.ids() {
            by_lower_case
                .entry(formula.atoms.name(atom).to_lowercase())
                .and_modify(|twin| *twin = None)
                .or_insert(Some(atom));
        }
        let (warnings, names, columns, runs) = Default::default();
        Self { warnings, budget, lists_all: false, formula, by_lower_case, names, columns, runs, pushed: 0 }
    }

    pub fn expects_names(&self) -> bool {
        self.formula.atoms.len() > 0
    }

    /// The atom that a name may stand for: as it is, without BLACK's braces, or in another case.
    pub fn meaning(&self, name: &str) -> Option<AtomId> {
        self.formula.atoms.find(name).or_else(|| {
            let braced = name.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
            let name = braced.map_or_else(|| name.to_owned(), words::unescape);
            self.formula.atoms.find(&name).or_else(|| *self.by_lower_case.get(&name.to_lowercase())?)
        })
    }

    pub fn column(&mut self, name: &str) -> Column {
        let id = self.names.intern(name);
        if id.index() == self.columns.len() {
            self.columns.push(Column { id, atom: self.meaning(name) });
        }
        self.columns[id.index()]
    }

    pub fn name(&self, column: Column) -> &str {
        self.names.name(column.id)
    }

    /// In steps.
    pub fn length(&self) -> u64 {
        self.runs.length()
    }

    pub fn push(&mut self, held: impl IntoIterator<Item = Column>) -> Result<(), Reason> {
        self.push_run(1, held)
    }

    pub fn push_run(&mut self, steps: u64, held: impl IntoIterator<Item = Column>) -> Result<(), Reason> {
        self.runs.push(steps, &held.into_iter().map(|column| column.id).collect::<SmallVec<[_; 16]>>());
        self.pushed += 1;
        self.budget.check_at(self.pushed)
    }

    pub fn finish(mut self) -> Result<(Trace, Vec<Diagnostic>), Diagnostic> {
        if self.length() == 0 {
            return Err(Diagnostic::new("the trace is empty").with_hint("a trace has at least one step"));
        }
        if self.length() > Runs::MAX_LENGTH {
            return Err(Diagnostic::new("the trace is longer than the limit of 2^61 steps"));
        }
        let atoms = &self.formula.atoms;
        let mut spelt: Vec<Option<Column>> = vec![None; atoms.len()];
        for column in &mut self.columns {
            let Some(atom) = column.atom else { continue };
            if self.names.find(atoms.name(atom)).is_some_and(|exact| exact != column.id) {
                column.atom = None;
            } else if let Some(other) = spelt[atom.index()].replace(*column) {
                let [one, other] = [column.id, other.id].map(|id| shorten(self.names.name(id)));
                let message = format!("both `{other}` and `{one}` could be the atom `{}`", shorten(atoms.name(atom)));
                return Err(Diagnostic::new(message).with_hint(SPELLING));
            }
        }
        let missing: Vec<String> =
            atoms.ids().filter(|atom| spelt[atom.index()].is_none()).map(|atom| atoms.name(atom).to_owned()).collect();
        let others: Vec<&str> =
            self.columns.iter().filter(|column| column.atom.is_none()).map(|&c| self.name(c)).collect();
        let message = if self.lists_all {
            format!("atoms without a column count as false: {}", shorten(&missing.join(", ")))
        } else {
            format!("names that are no atoms are passed over: {}", shorten(&others.join(", ")))
        };
        if !missing.is_empty() && (self.lists_all || !others.is_empty()) {
            self.warnings.push(Diagnostic::new(message).with_hint(SPELLING));
        }
        let runs = self.runs.renamed(|id| self.columns[id.index()].atom);
        let trace = Trace::new(atoms, runs).lacking(if self.lists_all { missing } else { Vec::new() });
        Ok((trace, self.warnings))
    }
}

const SPELLING: &str = "a name must spell the atom as the specification does";

pub fn truth(cell: &str) -> Option<bool> {
    let is_one_of = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    if is_one_of(&["1", "true", "t", "yes", "y", "x", "on", "wahr", "vrai", "vero", "verdadero"]) {
        Some(true)
    } else if is_one_of(&["0", "", "false", "f", "no", "n", "off", "falsch", "faux", "falso"]) {
        Some(false)
    } else {
        // A number format may have made `1.00` or `0,0` of it.
        let (whole, fraction) = cell.split_once(['.', ','])?;
        (matches!(whole, "0" | "1") && fraction.len() < 3 && fraction.bytes().all(|digit| digit == b'0'))
            .then_some(whole == "1")
    }
}
