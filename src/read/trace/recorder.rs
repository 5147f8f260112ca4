//! Collects the steps of a trace under the file's own names, and matches those with the specification's.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{AtomId, Atoms, Formula, Sort, StepLength, VariableId};
use crate::read::formula::words;
use crate::read::values;
use crate::trace::{Datum, Runs, Trace};

const SPELLING: &str = "a name must spell the atom as the specification does";

/// What a name of the specification is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Atom(AtomId),
    Variable(VariableId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Spelling {
    Exact,
    OtherCase,
    /// With spaces, or with a unit.
    Heading,
}

/// A name as the file spells it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Column {
    id: AtomId,
    /// What it may stand for.
    pub target: Option<Target>,
    spelling: Spelling,
}

pub struct Recorder<'a> {
    pub warnings: Vec<Diagnostic>,
    pub budget: &'a Budget,
    /// Whether the file lists false atoms too, so that one it never names is missing.
    pub lists_all: bool,
    /// Whether a step may lack a value, as an event lacks the attributes of other activities.
    pub allows_gaps: bool,
    pub is_newest_first: bool,
    /// In a recording, the first step of each row, and its line.
    pub rows: Vec<(u64, usize)>,
    /// Whether a `null` has been remarked on.
    pub has_null: bool,
    formula: &'a Formula,
    /// `None` where two names differ only in case.
    by_lower_case: FxHashMap<String, Option<Target>>,
    by_bare_name: FxHashMap<String, Option<Target>>,
    /// The closest spelling that the file has of each.
    best: FxHashMap<Target, Spelling>,
    names: Atoms,
    columns: Vec<Column>,
    runs: Runs,
    pushed: usize,
    /// The step being read.
    held: SmallVec<[AtomId; 16]>,
    values: Vec<Datum>,
    /// A number whose comma may have meant thousands.
    doubtful: Option<String>,
}

impl<'a> Recorder<'a> {
    pub fn new(formula: &'a Formula, budget: &'a Budget) -> Self {
        let (warnings, by_lower_case, names, columns, runs, pushed, held, doubtful) = Default::default();
        let values = vec![Datum::Missing; formula.data.variables().len()];
        let mut recorder = Self {
            warnings,
            budget,
            lists_all: false,
            allows_gaps: false,
            is_newest_first: false,
            rows: Vec::new(),
            has_null: false,
            by_bare_name: FxHashMap::default(),
            best: FxHashMap::default(),
            formula,
            by_lower_case,
            names,
            columns,
            runs,
            pushed,
            held,
            values,
            doubtful,
        };
        for target in recorder.targets() {
            let name = recorder.name_of(target);
            for (known, key) in [
                (&mut recorder.by_lower_case, name.to_lowercase()),
                (&mut recorder.by_bare_name, values::bare_name(name)),
            ] {
                known.entry(key).and_modify(|twin| *twin = None).or_insert(Some(target));
            }
        }
        recorder
    }

    fn targets(&self) -> impl Iterator<Item = Target> + use<> {
        self.formula
            .atoms
            .ids()
            .map(Target::Atom)
            .chain((0..self.values.len()).map(|index| Target::Variable(VariableId(index))))
    }

    fn name_of(&self, target: Target) -> &'a str {
        match target {
            Target::Atom(atom) => self.formula.atoms.name(atom),
            Target::Variable(variable) => &self.formula.data.variable(variable).name,
        }
    }

    pub fn expects_atoms(&self) -> bool {
        self.formula.atoms.len() > 0
    }

    pub fn step_length(&self) -> Option<StepLength> {
        self.formula.step
    }

    pub fn has_bounds(&self) -> bool {
        self.formula.has_bounds()
    }

    pub fn expects_names(&self) -> bool {
        self.targets().next().is_some()
    }

    pub fn meaning(&self, name: &str) -> Option<Target> {
        self.look_up(name).map(|(target, _)| target)
    }

    /// What a name may stand for: as it is, without BLACK's braces, in another case, or as a heading has it.
    fn look_up(&self, name: &str) -> Option<(Target, Spelling)> {
        let exact = |name: &str| {
            self.formula
                .atoms
                .find(name)
                .map(Target::Atom)
                .or_else(|| self.formula.data.find(name).map(Target::Variable))
        };
        exact(name).map(|target| (target, Spelling::Exact)).or_else(|| {
            let braced = name.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
            let name = braced.map_or_else(|| name.to_owned(), words::unescape);
            let alike = exact(&name).or_else(|| *self.by_lower_case.get(&name.to_lowercase())?);
            alike
                .map(|target| (target, Spelling::OtherCase))
                .or_else(|| Some(((*self.by_bare_name.get(&values::bare_name(&name))?)?, Spelling::Heading)))
        })
    }

    pub fn column(&mut self, name: &str) -> Column {
        let id = self.names.intern(name);
        if id.index() == self.columns.len() {
            let found = self.look_up(name);
            if let Some((target, spelling)) = found {
                self.best.entry(target).and_modify(|best| *best = spelling.min(*best)).or_insert(spelling);
            }
            self.columns.push(Column {
                id,
                target: found.map(|(target, _)| target),
                spelling: found.map_or(Spelling::Exact, |(_, spelling)| spelling),
            });
        }
        self.columns[id.index()]
    }

    /// Whether another column spells the same name more closely.
    fn is_outdone(&self, column: Column) -> bool {
        column.spelling != Spelling::Exact && column.target.is_some_and(|target| self.best[&target] < column.spelling)
    }

    pub fn is_number(&self, column: Column) -> bool {
        matches!(column.target, Some(Target::Variable(id)) if matches!(self.formula.data.variable(id).sort, Sort::Number { .. }))
    }

    pub fn name(&self, column: Column) -> &str {
        self.names.name(column.id)
    }

    /// In steps.
    pub fn length(&self) -> u64 {
        self.runs.length()
    }

    /// Makes the atom true in the step being read.
    pub fn hold(&mut self, column: Column) {
        self.held.push(column.id);
    }

    /// Reads a cell of the step being read, or says what is wrong with it.
    pub fn set(&mut self, column: Column, cell: &str) -> Result<(), String> {
        match column.target {
            _ if self.is_outdone(column) => {}
            Some(Target::Atom(_)) => {
                self.held.extend(values::truth(cell).ok_or("is not a truth value")?.then_some(column.id))
            }
            Some(Target::Variable(_)) if cell.is_empty() => {}
            Some(Target::Variable(variable)) => self.set_value(variable, cell)?,
            None => {}
        }
        Ok(())
    }

    /// [`Self::set`] where the name can only be a variable's.
    pub fn set_variable(&mut self, name: &str, cell: &str) -> Result<(), String> {
        let column = self.column(name);
        match self.formula.data.find(name) {
            Some(variable) if !cell.is_empty() => self.set_value(variable, cell),
            _ if matches!(column.target, Some(Target::Variable(_))) => self.set(column, cell),
            _ => Ok(()),
        }
    }

    fn set_value(&mut self, variable: VariableId, cell: &str) -> Result<(), String> {
        let (data, sort) = (&self.formula.data, &self.formula.data.variable(variable).sort);
        self.values[variable.0] = values::read(cell, sort).or_else(|fault| {
            let takes_any_text = self.allows_gaps && *sort == Sort::REAL && data.is_only_equated(variable);
            if takes_any_text { Ok(Datum::Name(cell.into())) } else { Err(fault) }
        })?;
        if self.doubtful.is_none() && values::may_be_thousands(cell, ',') {
            self.doubtful = Some(cell.to_owned());
        }
        Ok(())
    }

    /// Makes a number of the steps being read change by so much with each.
    pub fn set_slope(&mut self, name: &str, slope: &str, steps: u64) -> Result<(), String> {
        let (start, variable) = (self.length(), self.formula.data.find(name));
        let Some((variable, Datum::Number(first))) =
            variable.map(|variable| (variable, self.values[variable.0].clone()))
        else {
            return if variable.is_none() { Ok(()) } else { Err("is the slope of no number".into()) };
        };
        let slope = values::number(slope).map_err(|_| "is not a number")?;
        for step in [1.min(steps - 1), steps - 1] {
            let value = (&first + &slope * crate::formula::Rational::from(step)).to_string();
            values::read(&value, &self.formula.data.variable(variable).sort)
                .map_err(|fault| format!("leads to a value that {fault}"))?;
        }
        self.values[variable.0] = Datum::on_line(start, first, slope);
        Ok(())
    }

    /// Ends the step being read, which stands for this many.
    pub fn end_steps(&mut self, steps: u64) -> Result<(), Reason> {
        self.runs.push_valued(steps, &self.held, &self.values);
        self.held.clear();
        self.values.fill(Datum::Missing);
        self.pushed += 1;
        self.budget.check_at(self.pushed)
    }

    pub fn finish(mut self) -> Result<(Trace, Vec<Diagnostic>), Diagnostic> {
        if self.length() == 0 {
            return Err(Diagnostic::new("the trace is empty").with_hint("a trace has at least one step"));
        } else if self.length() > Runs::MAX_LENGTH {
            return Err(Diagnostic::new("the trace is longer than the limit of 2^61 steps"));
        }
        let spelt = self.settle_names()?;
        if self.is_newest_first {
            self.runs = self.runs.reversed();
        }
        let gap = (0..self.runs.count())
            .find_map(|run| Some((run, self.runs.values(run).iter().position(|value| *value == Datum::Missing)?)));
        if let Some((run, variable)) = gap.filter(|_| !self.allows_gaps) {
            let message = format!(
                "`{}` has no value at step {}",
                shorten(&self.formula.data.variables()[variable].name),
                self.runs.steps(run).start
            );
            return Err(Diagnostic::new(message)
                .with_hint("give every variable a column in CSV, or an entry in `values` in JSON"));
        }
        let is_missing =
            |target: &Target| !spelt.contains_key(target) && (self.lists_all || matches!(target, Target::Variable(_)));
        let missing: Vec<String> =
            self.targets().filter(is_missing).map(|target| self.name_of(target).to_owned()).collect();
        let others: Vec<&str> =
            self.columns.iter().filter(|column| column.target.is_none()).map(|&column| self.name(column)).collect();
        let message = if !missing.is_empty() {
            Some(format!("atoms without a column count as false: {}", shorten(&missing.join(", "))))
        } else {
            (!others.is_empty() && spelt.len() < self.targets().count())
                .then(|| format!("names that are no atoms are passed over: {}", shorten(&others.join(", "))))
        };
        let unread_time = others
            .iter()
            .find(|name| self.step_length().is_some() && self.rows.is_empty() && super::clock::is_time(name));
        let unread_time = unread_time.map(|name| {
            Diagnostic::new(format!("`{}` is passed over, and each entry counts as one step", shorten(name)))
                .with_hint("only a CSV table is judged by its times")
        });
        self.warnings.extend(unread_time);
        self.warnings.extend(message.map(|message| Diagnostic::new(message).with_hint(SPELLING)));
        self.warnings.extend(self.doubtful.map(|number| {
            Diagnostic::new(format!("the comma in `{number}` is read as a decimal comma"))
                .with_hint("write thousands without a separator")
        }));
        let atom =
            |id: AtomId| if let Some(Target::Atom(atom)) = self.columns[id.index()].target { Some(atom) } else { None };
        let runs = self.runs.renamed(atom, &(0..self.values.len()).map(Some).collect::<Vec<_>>());
        let mut trace = Trace::new(self.formula, runs).lacking(missing);
        trace.rows = self.rows.into();
        Ok((trace, self.warnings))
    }

    /// Leaves each target one column: the one that spells it exactly, or else the only one like it.
    fn settle_names(&mut self) -> Result<FxHashMap<Target, Column>, Diagnostic> {
        let mut spelt = FxHashMap::default();
        for index in 0..self.columns.len() {
            let column @ Column { target: Some(target), .. } = self.columns[index] else { continue };
            if self.is_outdone(column) {
                self.columns[index].target = None;
            } else if let Some(other) = spelt.insert(target, column) {
                let [one, other, meant] = [self.name(column), self.name(other), self.name_of(target)].map(shorten);
                return Err(
                    Diagnostic::new(format!("both `{other}` and `{one}` could be `{meant}`")).with_hint(SPELLING)
                );
            }
        }
        Ok(spelt)
    }
}
