//! The little that a parser must know of names: after `let N = 3;`, the `N` of `N - 1` is no operator.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::Slot;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NameKind {
    Atom,
    /// A value of an enumeration.
    Listed,
    /// One that a `let` gives to a formula.
    Formula,
    /// A `let` with parameters.
    Template,
    Set,
    /// A variable, an array, or any other definition.
    Other,
}

/// The names of the inputs that a text is read beside.
pub type Outside<'a> = &'a dyn Fn(&str) -> Option<NameKind>;

pub struct Names<'a> {
    outside: Outside<'a>,
    kinds: FxHashMap<&'a str, NameKind>,
    /// The parameters and indices that are in force, the innermost last, and the slots of each name among them.
    binders: Vec<&'a str>,
    slots: FxHashMap<&'a str, Vec<Slot>>,
    /// Whether this is the formula of an `expect`, or of a `let` with parameters. Those may use what is declared later.
    is_deferred: bool,
    has_deferred: bool,
    /// What was declared after such a formula.
    pub late: Vec<&'a str>,
    /// Those of an earlier reading of the text.
    pub foreseen: FxHashSet<&'a str>,
}

impl<'a> Names<'a> {
    pub fn new(outside: Outside<'a>) -> Self {
        let (kinds, binders, slots, late, foreseen) = Default::default();
        Self { outside, kinds, binders, slots, is_deferred: false, has_deferred: false, late, foreseen }
    }

    pub fn kind(&self, name: &str) -> Option<NameKind> {
        self.kinds.get(name).copied().or_else(|| (self.outside)(name))
    }

    /// Whether it is declared, defined or bound. It is then no operator where it can be a name.
    pub fn knows(&self, name: &str) -> bool {
        self.slot(name).is_some()
            || self.kind(name).is_some_and(|kind| !matches!(kind, NameKind::Atom | NameKind::Listed))
            || self.is_deferred && self.foreseen.contains(name)
    }

    pub fn declare(&mut self, name: &'a str, kind: NameKind) {
        self.kinds.insert(name, kind);
        if self.has_deferred && kind != NameKind::Atom {
            self.late.push(name);
        }
    }

    /// Notes what a name is taken for, unless it has a meaning.
    pub fn imply(&mut self, name: &'a str, kind: NameKind) {
        if self.kind(name).is_none() && (!self.is_deferred || kind == NameKind::Listed) {
            self.kinds.insert(name, kind);
        }
    }

    pub fn is_deferred(&self) -> bool {
        self.is_deferred
    }

    pub fn defer(&mut self) {
        (self.is_deferred, self.has_deferred) = (true, true);
    }

    #[inline]
    pub fn slot(&self, name: &str) -> Option<Slot> {
        if self.binders.is_empty() { None } else { self.slots.get(name)?.last().copied() }
    }

    pub fn bind(&mut self, name: &'a str) {
        self.slots.entry(name).or_default().push(Slot(self.binders.len() as u32));
        self.binders.push(name);
    }

    pub fn unbind(&mut self) {
        if let Some(name) = self.binders.pop() {
            self.slots.entry(name).or_default().pop();
        }
    }

    pub fn end_statement(&mut self) {
        self.is_deferred = false;
        self.binders.clear();
        self.slots.clear();
    }
}
