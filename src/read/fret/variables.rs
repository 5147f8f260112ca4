//! FRET's variables. One enters the scope when a formula first names it, so one that none needs cannot get in the way.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::export::{Assignment, Record};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::formula::{Binary, NodeId, Rational, Relation, Sort, Unary};
use crate::read::formula::interpreter::Interpreter;
use crate::read::formula::scope::Scope;
use crate::read::formula::tree_of;
use crate::read::formula::value::Value;
use crate::specification::Definition;
use crate::syntax::tree::Statement;
use crate::syntax::{Flaw, Span, lustre};

/// Definitions may refer to each other this deep.
const DEEPEST_DEFINITION: usize = 100;

pub struct Variables<'a> {
    waiting: BTreeMap<String, &'a Record>,
    /// The spelling under which each entered the scope.
    spellings: BTreeMap<String, String>,
    /// Those whose definitions are being read, and whether each was met again meanwhile.
    open: Vec<(&'a Record, bool)>,
    budget: &'a Budget,
    pub recursions: Vec<NodeId>,
    pub warnings: Vec<Diagnostic>,
    /// As the formulas spell them.
    pub inputs: Vec<String>,
}

/// Formulas spell the dots and percent signs of a name as words.
fn plain(name: &str) -> String {
    name.replace("_DOT_", ".").replace("_PRC_", "%")
}

/// Reads a text that is one formula or one term.
pub fn smv_value(text: &str, scope: &mut Scope, budget: &Budget) -> Result<Value<'static>, ReadError> {
    let tree = tree_of(text, Span::new(0, text.len()), scope, budget)?;
    Flaw::gather(tree.errors.clone(), text)?;
    let [Statement::Requirement(only)] = tree.statements[..] else {
        return Err(Diagnostic::new("expected one expression").into());
    };
    Interpreter::new(text, &tree, scope, budget).value(only.formula)
}

fn lustre_value(text: &str, scope: &mut Scope, budget: &Budget) -> Result<Value<'static>, ReadError> {
    let (tree, expression) = lustre::parse(text).map_err(|flaw| *flaw.diagnostic)?;
    let outer = std::mem::replace(&mut scope.dialect, tree.dialect);
    let value = Interpreter::new(text, &Arc::new(tree), scope, budget).value(expression);
    scope.dialect = outer;
    value
}

impl<'a> Variables<'a> {
    pub fn new(records: impl Iterator<Item = &'a Record>, budget: &'a Budget) -> Self {
        let (spellings, open, recursions, warnings) = Default::default();
        Self {
            waiting: records.map(|record| (plain(&record.name), record)).collect(),
            spellings,
            open,
            budget,
            recursions,
            warnings,
            inputs: Vec::new(),
        }
    }

    /// Declares or defines every variable that the text names.
    pub fn introduce(&mut self, text: &str, scope: &mut Scope) -> Result<(), ReadError> {
        for name in text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.') {
            let key = plain(name);
            if let Some(record) = self.waiting.remove(&key) {
                self.spellings.insert(key, name.into());
                self.enter(name, record, scope).inspect_err(|_| scope.definitions.add(name, Definition::Faulty))?;
                self.inputs.extend((record.is_input && scope.definitions.get(name).is_none()).then(|| name.to_owned()));
            } else if let Some(first) = self.spellings.get(&key).cloned() {
                if let Some(place) = self.open.iter().position(|(record, is_met)| !is_met && plain(&record.name) == key)
                {
                    self.open[place].1 = true;
                    self.declare(&first, self.open[place].0, scope)?;
                }
                if first != name && !scope.knows(name) {
                    scope.define(name, Value::quoted(&first))?;
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, name: &str, record: &Record, scope: &mut Scope) -> Result<(), Diagnostic> {
        match &record.data_type.to_lowercase()[..] {
            "boolean" | "bool" => _ = scope.formula.atoms.intern(name),
            "double" | "single" | "real" | "float" => scope.declare(name, Sort::REAL)?,
            kind if kind.contains("int") => {
                let bits = kind
                    .trim_start_matches(char::is_alphabetic)
                    .parse::<u32>()
                    .ok()
                    .filter(|bits| (1..=64).contains(bits));
                let range = match (kind.starts_with('u'), bits) {
                    (true, bits) => Some([0, (1i128 << bits.unwrap_or(64)) - 1]),
                    (false, bits) => bits.map(|bits| [-(1 << (bits - 1)), (1 << (bits - 1)) - 1]),
                };
                scope.declare(
                    name,
                    Sort::Number { is_integer: true, range: range.map(|ends| ends.map(Rational::from)) },
                )?;
            }
            "" => {}
            other => {
                self.warn(format!("`{}` has the unknown type `{}`, so its use decides", shorten(name), shorten(other)))
            }
        }
        Ok(())
    }

    fn warn(&mut self, message: String) {
        self.warnings.push(Diagnostic::new(message));
    }

    fn enter(&mut self, name: &str, record: &'a Record, scope: &mut Scope) -> Result<(), ReadError> {
        let short = shorten(name);
        let (Assignment::Lustre(text) | Assignment::Smv(text)) = &record.assignment else {
            if matches!(record.assignment, Assignment::Foreign) {
                self.warn(format!("`{short}` is defined neither in Lustre nor in SMV, so it may have any value"));
            }
            return Ok(self.declare(name, record, scope)?);
        };
        if self.open.len() > DEEPEST_DEFINITION {
            return Err(Diagnostic::new(format!(
                "definitions refer to each other more than {DEEPEST_DEFINITION} deep"
            ))
            .into());
        }
        self.open.push((record, false));
        let introduced = self.introduce(text, scope);
        let is_recursive = self.open.pop().is_some_and(|(_, is_met)| is_met);
        introduced?;
        (scope.fret.defined, scope.fret.unguarded) = (name.to_owned(), 0);
        let read = match record.assignment {
            Assignment::Smv(_) => smv_value(text, scope, self.budget),
            _ => lustre_value(text, scope, self.budget),
        };
        let value = read.map_err(|error| match error {
            ReadError::Invalid(error) => {
                Diagnostic::new(format!("in the definition of `{short}`: {}", error.message)).into()
            }
            stopped => stopped,
        })?;
        if scope.fret.unguarded > 0 {
            self.warn(format!(
                "a `pre` in the definition of `{short}` has no `->` before it, so it starts with any value"
            ));
        }
        if !is_recursive {
            return Ok(scope.define(name, value)?);
        }
        let equation = if scope.is_formula(&value) {
            let sides = [scope.formula(Value::quoted(name))?, scope.formula(value)?];
            scope.formula.binary(Binary::Iff, sides[0], sides[1])
        } else {
            scope.compare(Relation::Equal, Value::quoted(name), value)?
        };
        self.recursions.push(scope.formula.unary(Unary::Always, equation));
        Ok(())
    }
}
