//! Finds the atom or variable that a name of the input stands for.

use rustc_hash::FxHashMap;

use crate::formula::{AtomId, Formula, VariableId};
use crate::read::values::bare_name;
use crate::syntax::words;

/// A name of the specification.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Atom(AtomId),
    Variable(VariableId),
}

/// The closest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spelling {
    Exact,
    OtherCase,
    /// With spaces, or with a unit.
    Heading,
}

pub struct Dictionary<'a> {
    formula: &'a Formula,
    /// Each key has all the names that are like it.
    by_lower_case: FxHashMap<String, Vec<Target>>,
    by_bare_name: FxHashMap<String, Vec<Target>>,
}

impl Target {
    pub fn all(formula: &Formula) -> impl Iterator<Item = Target> + use<> {
        let variables = (0..formula.data.variables().len()).map(VariableId);
        formula.atoms.ids().map(Target::Atom).chain(variables.map(Target::Variable))
    }

    /// Its place among [`Self::all`].
    pub fn index(self, formula: &Formula) -> usize {
        match self {
            Target::Atom(atom) => atom.index(),
            Target::Variable(variable) => formula.atoms.len() + variable.0,
        }
    }

    pub fn name(self, formula: &Formula) -> &str {
        match self {
            Target::Atom(atom) => formula.atoms.name(atom),
            Target::Variable(variable) => &formula.data.variable(variable).name,
        }
    }

    pub fn is_atom(self) -> bool {
        matches!(self, Target::Atom(_))
    }

    /// The one that is spelt exactly so.
    pub fn named(formula: &Formula, name: &str) -> Option<Target> {
        formula.atoms.find(name).map(Target::Atom).or_else(|| formula.data.find(name).map(Target::Variable))
    }
}

impl<'a> Dictionary<'a> {
    pub fn new(formula: &'a Formula) -> Self {
        let mut dictionary = Self { formula, by_lower_case: FxHashMap::default(), by_bare_name: FxHashMap::default() };
        for target in Target::all(formula) {
            dictionary.by_lower_case.entry(target.name(formula).to_lowercase()).or_default().push(target);
            dictionary.by_bare_name.entry(bare_name(target.name(formula))).or_default().push(target);
        }
        dictionary
    }

    /// What a name stands for: as it is, without BLACK's braces, in another case, or as a heading has it.
    ///
    /// Only `wanted` targets count, and a name that is like two of them stands for neither.
    pub fn look_up(&self, name: &str, wanted: impl Fn(Target) -> bool) -> Option<(Target, Spelling)> {
        let exact = |name: &str| {
            let (atom, variable) = (self.formula.atoms.find(name), self.formula.data.find(name));
            atom.map(Target::Atom).into_iter().chain(variable.map(Target::Variable)).find(|&target| wanted(target))
        };
        let only = |alike: Option<&Vec<Target>>| {
            let mut alike = alike?.iter().copied().filter(|&target| wanted(target));
            let first = alike.next();
            if alike.next().is_some() { None } else { first }
        };
        if let Some(target) = exact(name) {
            return Some((target, Spelling::Exact));
        }
        let braced = name.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        let name = braced.map_or_else(|| name.to_owned(), words::unescape);
        match exact(&name).or_else(|| only(self.by_lower_case.get(&name.to_lowercase()))) {
            Some(target) => Some((target, Spelling::OtherCase)),
            None => Some((only(self.by_bare_name.get(&bare_name(&name)))?, Spelling::Heading)),
        }
    }
}
