//! What a certificate of version 3 says.

use std::collections::BTreeSet;

use crate::certificate::CertificateError;
use crate::certificate::parse::lines;
use crate::formula::{NodeId, Rational, Signed, Tense};
use crate::specification::Name;

/// What a certificate proves, which is its second line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    Realizable,
    Unrealizable,
    Unsatisfiable,
}

impl Claim {
    pub fn word(self) -> &'static str {
        match self {
            Claim::Realizable => "realizable",
            Claim::Unrealizable => "unrealizable",
            Claim::Unsatisfiable => "unsatisfiable",
        }
    }

    pub fn is_made_by(self, text: &str) -> bool {
        lines(text).nth(1).is_some_and(|(line, _)| line == self.word())
    }

    /// A player may not see the future, so a game has no state that looks ahead, and nothing in it is left free.
    pub fn is_about_a_game(self) -> bool {
        self != Claim::Unsatisfiable
    }
}

/// With the line that says it.
pub type Lined<T> = (usize, T);

/// A bit or a number, by its place among the definitions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id(pub usize);

/// A bit, and whether it is true.
pub type Literal = (Id, bool);

#[derive(Clone)]
pub struct Term {
    pub summands: Vec<(Rational, Id)>,
    pub constant: Rational,
}

/// The term is below zero, or if it is not strict, at most zero.
pub struct Bound {
    pub excess: Term,
    pub is_strict: bool,
}

/// A name of the input, and for an enumeration the index of a value. For any other it is 0.
pub type Signal = (Name, usize);

/// The steps since a formula was demanded. There is no count for one that goes by its clause's clock.
pub type Age = Option<u64>;

/// One of the members holds at this step, unless there is no such step and the clause is weak.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Clause {
    pub members: BTreeSet<(Signed, Age)>,
    pub is_weak: bool,
}

/// The kinds of state, each with its law in the manual. In the future tense, the law is the same with time reversed.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum State {
    Started(Tense),
    Steps(Tense),
    Earlier { tense: Tense, steps: u64, formula: NodeId },
    Since { tense: Tense, kept: Signed, goal: Signed },
    Elapsed { tense: Tense, kept: Signed, goal: Signed },
    Edge { tense: Tense, place: u64, formula: Signed },
    Tally { tense: Tense, delay: NodeId },
    Register { steps: u64, signal: Signal },
    Owed { conjunct: NodeId, clause: Clause },
}

impl State {
    pub fn tense(&self) -> Tense {
        match *self {
            State::Started(tense) | State::Steps(tense) => tense,
            State::Earlier { tense, .. } | State::Since { tense, .. } | State::Elapsed { tense, .. } => tense,
            State::Edge { tense, .. } | State::Tally { tense, .. } => tense,
            State::Register { .. } | State::Owed { .. } => Tense::Past,
        }
    }
}

pub enum Definition {
    State(State),
    Now(Signal),
    And(Vec<Literal>),
    Bound(Bound),
    Floor(Term),
}

pub enum Choice {
    Bit(Literal),
    /// The first whose condition holds, and otherwise the last.
    Number(Vec<(Literal, Term)>),
}

pub struct Progress {
    pub goal: Bound,
    pub gain: Rational,
}

pub struct Region {
    pub states: Literal,
    pub progress: Vec<Progress>,
}

#[derive(Default)]
pub struct Plan {
    pub moves: Vec<Lined<(Signal, Choice)>>,
    pub regions: Vec<Lined<Region>>,
}

#[derive(Default)]
pub struct Document {
    pub definitions: Vec<Lined<Definition>>,
    pub plan: Plan,
    pub keep: Option<Lined<Literal>>,
    pub hopeless: Option<Lined<Literal>>,
    pub completion: Option<Plan>,
    /// The conjuncts of the input that an invariant rests on.
    pub given: Vec<Lined<NodeId>>,
    /// The cubes that it excludes.
    pub never: Vec<Lined<Vec<Literal>>>,
    /// Products by their text, each with a point.
    pub tangents: Vec<Lined<(String, [Rational; 2])>>,
    /// The number of the last line.
    pub lines: usize,
}

impl Document {
    pub fn lacks(&self, cause: &'static str) -> CertificateError {
        CertificateError::Invalid { line: self.lines, cause }
    }

    pub fn states(&self) -> impl Iterator<Item = Lined<&State>> {
        self.definitions.iter().filter_map(|(line, definition)| match definition {
            Definition::State(state) => Some((*line, state)),
            _ => None,
        })
    }
}

impl Definition {
    /// What it is defined from.
    pub fn operands(&self) -> Vec<Id> {
        match self {
            Definition::State(_) | Definition::Now(_) => Vec::new(),
            Definition::And(literals) => literals.iter().map(|literal| literal.0).collect(),
            Definition::Bound(Bound { excess: term, .. }) | Definition::Floor(term) => term.operands().collect(),
        }
    }
}

impl Term {
    pub fn operands(&self) -> impl Iterator<Item = Id> {
        self.summands.iter().map(|summand| summand.1)
    }
}
