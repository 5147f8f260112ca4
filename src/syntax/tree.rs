//! What a text says, before any name has a meaning.
//!
//! The tree is flat. Each node comes after its operands, so a walk is a loop with a stack of values, however deep the
//! formula. Only a quantifier comes before its body, which is walked once for each index.

use std::fmt;
use std::ops::Range;

use super::dialect::Dialect;
use super::surprises::Surprises;
use super::{Flaw, Span};
use crate::formula::{Binary, Operation, Relation, StepLength, Unary};

pub struct Tree {
    pub dialect: &'static Dialect,
    pub statements: Vec<Statement>,
    /// Each left a [`Statement::Broken`].
    pub errors: Vec<Flaw>,
    pub surprises: Surprises,
    pub(super) nodes: Vec<Node>,
    pub(super) intervals: Vec<Interval>,
    pub(super) quantifiers: Vec<Quantified>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeIndex(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntervalIndex(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QuantifierIndex(pub(super) u32);

/// A parameter or the index of a quantifier, by how many others enclose it in its statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub u32);

/// Consecutive nodes. Walking them leaves a value for each whole expression among them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Walk {
    pub(super) next: u32,
    pub(super) end: u32,
}

impl Walk {
    pub fn peek(self) -> Option<NodeIndex> {
        (self.next < self.end).then_some(NodeIndex(self.next))
    }

    pub fn advance(&mut self) -> Option<NodeIndex> {
        self.peek().inspect(|_| self.next += 1)
    }

    /// Goes on after a part of itself.
    pub fn pass_over(&mut self, part: Walk) {
        self.next = part.end;
    }

    pub(super) fn range(self) -> Range<usize> {
        self.next as usize..self.end as usize
    }
}

/// A formula or a term.
#[derive(Clone, Copy, Debug)]
pub struct Expression {
    pub nodes: Walk,
    pub root: NodeIndex,
    /// With any brackets around it.
    pub text: Span,
}

#[derive(Clone, Copy)]
pub struct Node {
    pub kind: Kind,
    /// Its operator, or its name without quotes.
    pub mark: Span,
    /// Without any brackets around it.
    pub text: Span,
    /// Whether it must be a formula. A name then becomes an atom at once, so that atoms are numbered in reading order.
    pub is_formula: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Also a number, which may be a value of an enumeration.
    Name(Quotes),
    Bound(Slot),
    /// One that can be nothing else.
    Number,
    Constant(bool),
    First,
    Last,
    Prefix(Unary),
    Infix(Binary),
    /// The computed ends of the interval come before the last operand.
    BoundedPrefix(Unary, IntervalIndex),
    BoundedInfix(Binary, IntervalIndex),
    Compare(Relation),
    /// A term, and then the operands of the domain.
    In(Domain),
    Arithmetic(Operation),
    Minus,
    Abs,
    Power,
    Div,
    Mod,
    /// A count of the unit that is its mark.
    Duration,
    /// An array and an index.
    Element,
    /// What is called, and so many arguments.
    Call(u32),
    If,
    /// NuSMV's `case`, with so many conditions and values in all.
    Cases(u32),
    /// It has the operands of its domain.
    Quantifier(QuantifierIndex),
    /// Lustre's `->`.
    Initially,
    /// Lustre's `pre`. To the right of a `->` it is guarded, and never read at the first step.
    Pre {
        is_guarded: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    None,
    Plain,
    /// A backslash stands for the character after it.
    Escaping,
}

/// How the values of a type, an index or an `in` are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// `1..4`
    Range,
    /// `{north, south}`, with the number of values.
    Listed(u32),
    /// The name of a set, an enumeration or an array.
    Named,
}

impl Domain {
    pub fn operand_count(self) -> usize {
        match self {
            Domain::Range => 2,
            Domain::Listed(count) => count as usize,
            Domain::Named => 1,
        }
    }
}

/// A domain with its operands.
#[derive(Clone, Copy)]
pub struct Values {
    pub domain: Domain,
    pub operands: Walk,
    pub text: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
    Count,
}

#[derive(Clone, Copy)]
pub struct Quantified {
    pub quantifier: Quantifier,
    pub indices: Values,
    pub body: Expression,
}

/// The `[…]` after an operator.
#[derive(Clone, Copy)]
pub struct Interval {
    pub shape: Shape,
    /// Whether it ends in Spot's `!`.
    pub is_strong: bool,
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// `[3]`, which the dialects read differently.
    Single(End),
    /// `[=3]`
    Exactly(End),
    /// `[1..3]` and `[<=3]`
    Between(End, End),
    /// `[3..]` and `[>=3]`
    From(End),
    /// `[<3]`
    Below(End),
    /// `[>3]`
    Above(End),
}

#[derive(Clone, Copy)]
pub enum End {
    Steps(u64),
    /// An operand gives the steps.
    Computed(Span),
    /// An operand gives a time in a unit, of which so many make a second.
    Time {
        per_second: u64,
    },
}

impl Interval {
    pub fn operand_count(self) -> usize {
        let count = |end| usize::from(!matches!(end, End::Steps(_)));
        match self.shape {
            Shape::Between(first, last) => count(first) + count(last),
            Shape::Single(end) | Shape::Exactly(end) | Shape::From(end) | Shape::Below(end) | Shape::Above(end) => {
                count(end)
            }
        }
    }
}

pub enum Statement {
    Requirement(Requirement),
    /// An assertion of RTAMT's without a name, other than the last. It only brings in its variables.
    Unnamed(Expression),
    /// `let name(parameters) = body`, or `let name = body`.
    Let {
        name: Span,
        parameters: Vec<Span>,
        body: Expression,
    },
    /// `let name = {north, south}`
    Set {
        name: Span,
        values: Values,
    },
    Variables {
        names: Vec<Declared>,
        sort: WrittenSort,
    },
    Step {
        keyword: Span,
        length: StepLength,
    },
    Inputs(Vec<Input>),
    Test(Box<Test>),
    /// One with an error. What it was to declare needs no error of its own where it is used.
    Broken {
        names: Vec<Span>,
        is_step: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Requirement {
    pub name: Option<Span>,
    pub formula: Expression,
    /// Whether `assume` stands before it.
    pub is_assumed: bool,
    /// Whether the text ends with it, without a `;`.
    pub is_open: bool,
}

/// A variable or an array.
pub struct Declared {
    pub name: Span,
    pub is_quoted: bool,
    pub indices: Option<Values>,
}

#[derive(Clone, Copy)]
pub enum WrittenSort {
    Bool,
    Int,
    Real,
    Of(Values),
}

pub enum Input {
    Name(Span),
    Element(Expression),
}

/// An `expect`. Its errors and surprises are its own, so that it changes no other answer.
#[derive(Clone, Debug)]
pub struct Test {
    pub keyword: Span,
    /// The word after that.
    pub answer: Span,
    pub name: Option<Span>,
    pub text: Span,
    pub formula: Result<Expression, Flaw>,
    pub surprises: Surprises,
}

impl Kind {
    /// Whether its value is a formula, whatever its operands are.
    pub fn makes_formula(self) -> bool {
        self.takes_formulas()
            || matches!(self, Kind::Constant(_) | Kind::First | Kind::Last | Kind::Compare(_) | Kind::In(_))
    }

    pub fn takes_formulas(self) -> bool {
        matches!(self, Kind::Prefix(_) | Kind::Infix(_) | Kind::BoundedPrefix(..) | Kind::BoundedInfix(..))
    }
}

impl Tree {
    pub(super) fn new(dialect: &'static Dialect) -> Self {
        let (statements, errors, surprises, nodes, intervals, quantifiers) = Default::default();
        Self { dialect, statements, errors, surprises, nodes, intervals, quantifiers }
    }

    pub fn node(&self, index: NodeIndex) -> Node {
        self.nodes[index.0 as usize]
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn interval(&self, index: IntervalIndex) -> Interval {
        self.intervals[index.0 as usize]
    }

    pub fn quantified(&self, index: QuantifierIndex) -> Quantified {
        self.quantifiers[index.0 as usize]
    }

    /// How many values a node takes from the stack.
    pub fn operand_count(&self, kind: Kind) -> usize {
        match kind {
            Kind::Name(_) | Kind::Bound(_) | Kind::Number | Kind::Constant(_) | Kind::First | Kind::Last => 0,
            Kind::Prefix(_) | Kind::Minus | Kind::Abs | Kind::Duration | Kind::Pre { .. } => 1,
            Kind::Infix(_) | Kind::Compare(_) | Kind::Arithmetic(_) | Kind::Element | Kind::Initially => 2,
            Kind::Power | Kind::Div | Kind::Mod => 2,
            Kind::If => 3,
            Kind::BoundedPrefix(_, interval) => 1 + self.interval(interval).operand_count(),
            Kind::BoundedInfix(_, interval) => 2 + self.interval(interval).operand_count(),
            Kind::In(domain) => 1 + domain.operand_count(),
            Kind::Call(arguments) => 1 + arguments as usize,
            Kind::Cases(parts) => parts as usize,
            Kind::Quantifier(index) => self.quantified(index).indices.domain.operand_count(),
        }
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a tree of {} nodes", self.nodes.len())
    }
}
