//! What each `let` and each array defines. A later one of the same name hides an earlier one only from what follows.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::shorten;
use crate::formula::{Copies, NodeId, TermId, VariableId};
use crate::syntax::tree::{Expression, Tree};

#[derive(Clone, Debug)]
pub enum Definition {
    Formula(NodeId),
    Term(Cases),
    /// Another name, which may be a value of an enumeration.
    Name(String),
    Template(Template),
    /// Its elements are named like `track[1]` and `lamp[north]`.
    Array(Indices),
    Set(Indices),
    /// One with an error, which its uses need not repeat.
    Faulty,
}

/// A `let` whose body is given a meaning at each use.
#[derive(Clone, Debug)]
pub struct Template {
    pub parameters: Vec<String>,
    pub source: SourceTree,
    pub body: Expression,
}

/// A text with its tree.
#[derive(Clone, Debug)]
pub struct SourceTree {
    pub text: Arc<str>,
    pub tree: Arc<Tree>,
}

/// A term, which may depend on formulas: each case has its condition, and exactly one applies.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cases {
    pub cases: Vec<(Option<NodeId>, TermId)>,
    pub is_integer: bool,
    /// The undeclared variable that it is, perhaps at another step.
    pub undeclared: Option<VariableId>,
}

/// What an array or a quantifier ranges over.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Indices {
    Range { first: i64, last: i64 },
    Listed(Arc<[Arc<str>]>),
}

impl Indices {
    pub fn count(&self) -> usize {
        match self {
            Indices::Range { first, last } => (last + 1 - first).max(0) as usize,
            Indices::Listed(values) => values.len(),
        }
    }

    /// Its values. A range has none that are listed.
    pub fn listed(&self) -> &[Arc<str>] {
        if let Indices::Listed(values) = self { values } else { &[] }
    }

    pub fn lists(&self, name: &str) -> bool {
        self.listed().iter().any(|value| **value == *name)
    }

    /// Whether they are the same, in any order.
    pub fn has_same_values(&self, other: &Indices) -> bool {
        let [own, others] = [self, other].map(|indices| indices.listed().iter().collect::<FxHashSet<_>>());
        self == other || !own.is_empty() && own == others
    }

    /// The one at this place, as it is written.
    pub fn label(&self, place: usize) -> String {
        match self {
            Indices::Range { first, .. } => (first + place as i64).to_string(),
            Indices::Listed(values) => values[place].to_string(),
        }
    }

    /// The names of the elements of an array over them.
    pub fn elements(&self, array: &str) -> impl Iterator<Item = String> {
        (0..self.count()).map(move |place| format!("{array}[{}]", self.label(place)))
    }

    /// For a message.
    pub fn describe(&self) -> String {
        match self {
            Indices::Range { first, last } => format!("{first}..{last}"),
            Indices::Listed(values) => format!("{{{}}}", shorten(&values.join(", "))),
        }
    }
}

/// A place in the reading, by how many definitions came before it. That of a definition also identifies it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Epoch(u32);

impl Epoch {
    pub const LATEST: Epoch = Epoch(u32::MAX);

    pub fn shifted(self, by: u32) -> Epoch {
        Epoch(self.0 + by)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Definitions {
    entries: Vec<Arc<(String, Definition)>>,
    by_name: FxHashMap<String, Vec<Epoch>>,
}

impl Definitions {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn now(&self) -> Epoch {
        Epoch(self.entries.len() as u32)
    }

    pub fn add(&mut self, name: &str, definition: Definition) {
        let now = self.now();
        self.by_name.entry(name.to_owned()).or_default().push(now);
        self.entries.push(Arc::new((name.to_owned(), definition)));
    }

    /// What a name meant where it was written, and when that was defined. One that meant nothing yet has its latest meaning.
    #[inline]
    pub fn find(&self, name: &str, written: Epoch) -> Option<(Epoch, &Definition)> {
        if self.is_empty() {
            return None;
        }
        let epochs = self.by_name.get(name)?;
        let earlier = &epochs[..epochs.partition_point(|&epoch| epoch < written)];
        let &epoch = earlier.last().or(epochs.last())?;
        Some((epoch, &self.entries[epoch.0 as usize].1))
    }

    /// Its latest meaning.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&Definition> {
        self.find(name, Epoch::LATEST).map(|(_, definition)| definition)
    }

    /// All of them, in their order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Definition)> {
        self.entries.iter().map(|entry| (&entry.0[..], &entry.1))
    }

    /// Adds those of a formula that was copied in, and gives how far their epochs have moved.
    /// One whose name is taken, as by an atom, keeps its place but cannot be found.
    pub fn append(&mut self, other: &Definitions, copies: &Copies, is_taken: impl Fn(&str) -> bool) -> u32 {
        let own = self.entries.len();
        let continues =
            own <= other.entries.len() && self.entries.iter().zip(&other.entries).all(|(a, b)| Arc::ptr_eq(a, b));
        let (shared, shift) = if continues { (own, 0) } else { (0, own as u32) };
        for (name, definition) in other.iter().skip(shared) {
            if is_taken(name) {
                self.entries.push(Arc::new((name.to_owned(), definition.copied(copies))));
            } else {
                self.add(name, definition.copied(copies));
            }
        }
        shift
    }
}

impl Definition {
    fn copied(&self, copies: &Copies) -> Definition {
        match self {
            Definition::Formula(node) => Definition::Formula(copies.node(*node)),
            Definition::Term(term) => {
                let copy = |&(condition, term): &(Option<NodeId>, TermId)| {
                    (condition.map(|condition| copies.node(condition)), copies.term(term))
                };
                Definition::Term(Cases { cases: term.cases.iter().map(copy).collect(), undeclared: None, ..*term })
            }
            other => other.clone(),
        }
    }
}
