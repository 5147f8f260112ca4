//! Gives a tree its meaning in a scope.
//!
//! It walks the nodes with a stack of values. A use of a `let` or an instance of a quantifier is a frame on a second
//! stack, so nothing recurses.

mod declarations;
mod expansion;
mod faults;
mod indices;
mod intervals;
mod operators;
mod statements;

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::said::Said;
use super::scope::{Scope, Typed};
use super::value::Value;
use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::NodeId;
use crate::specification::{Epoch, Indices, PhraseId, SourceTree};
use crate::syntax::surprises::{Surprise, Surprises};
use crate::syntax::tree::{Expression, Kind, Node, Quantified, Tree, Walk};
use crate::syntax::{Flaw, Span};

pub struct Interpreter<'a> {
    text: &'a str,
    tree: &'a Arc<Tree>,
    /// A copy of the text, once something must outlive the reading.
    kept: Option<SourceTree>,
    scope: &'a mut Scope,
    budget: &'a Budget,
    said: Said,

    cursor: Cursor,
    frames: Vec<Frame<'a>>,
    operands: Vec<Result<Operand<'a>, Fault>>,
    /// What the parameters and indices stand for, the innermost last.
    bindings: Vec<Value<'a>>,
    /// The uses of a `let` that are under way, the innermost last.
    uses: Vec<Use<'a>>,
    /// A use with the same arguments is read once, so a chain of definitions that each use the last twice stays small.
    known_uses: FxHashMap<(Epoch, Vec<Value<'a>>), Value<'a>>,
    /// How many characters the expansions would add to the text.
    growth: u64,
    steps: usize,

    errors: Vec<Error>,
    /// For the first nodes of the formula, the truth that each has whatever the trace, if that is plain.
    settled: Vec<Option<bool>>,
    /// The names that this text defines. Another input's may be defined anew without remark.
    defined: FxHashSet<&'a str>,
    /// An offset, and its line.
    counted: (u32, usize),
}

/// Where the walk is.
#[derive(Default)]
struct Cursor {
    nodes: Walk,
    /// The input that they are of, if that is another one.
    foreign: Option<SourceTree>,
    /// Which definitions their names see.
    written: Epoch,
    /// Where their parameters and indices start among the bindings.
    first_binding: usize,
}

/// What to do when the nodes at hand have been walked.
enum Frame<'a> {
    /// Return from the innermost use.
    Use { caller: Cursor, arguments: Vec<Operand<'a>> },
    /// Go on to the next index.
    Instances { node: Node, rest: Walk, quantified: Quantified, indices: Indices, parts: Vec<NodeId> },
}

struct Use<'a> {
    node: Node,
    name: Cow<'a, str>,
    defined: Epoch,
    /// How many atoms there were before it.
    atoms: usize,
}

struct Operand<'a> {
    value: Value<'a>,
    text: Span,
    phrase: Option<PhraseId>,
    /// The first past operator that no future operator encloses.
    bare_past: Option<Span>,
    /// The `b` of `a <-> b`.
    last_equal: Option<NodeId>,
}

impl<'a> Operand<'a> {
    fn new(value: Value<'a>, text: Span) -> Self {
        Self { value, text, phrase: None, bare_past: None, last_equal: None }
    }
}

/// Why a node has no meaning.
enum Failure {
    Wrong(Flaw),
    /// An index or a bound that is out of range, which a guard such as `i < 4 ->` may excuse.
    OutOfRange(Flaw),
    /// It follows from an error that has been noted.
    Known,
}

impl From<Flaw> for Failure {
    fn from(flaw: Flaw) -> Self {
        Failure::Wrong(flaw)
    }
}

type Fallible<T = ()> = Result<T, Failure>;

/// What stands in for the value of a node with an error in it, so that the walk can go on and find the others.
#[derive(Clone, Copy)]
struct Fault {
    /// Its errors are this one and all later ones.
    first_error: usize,
    is_excusable: bool,
}

struct Error {
    flaw: Flaw,
    /// If it arose in a `let`: its name, its input if that is another one, and the place there.
    within: Option<(String, Option<SourceTree>, Span)>,
}

/// Places an error of typing at the operator of a node.
fn at<T>(node: Node, typed: Typed<T>) -> Result<T, Flaw> {
    typed.map_err(|error| Flaw::of(node.mark, error).spanning(node.text))
}

impl<'a> Interpreter<'a> {
    pub fn new(text: &'a str, tree: &'a Arc<Tree>, scope: &'a mut Scope, budget: &'a Budget) -> Self {
        Self {
            text,
            tree,
            kept: None,
            scope,
            budget,
            said: Said::default(),
            cursor: Cursor::default(),
            frames: Vec::new(),
            operands: Vec::new(),
            bindings: Vec::new(),
            uses: Vec::new(),
            known_uses: FxHashMap::default(),
            growth: 0,
            steps: 0,
            errors: Vec::new(),
            settled: Vec::new(),
            defined: FxHashSet::default(),
            counted: (0, 1),
        }
    }

    /// What a text stands for that is one formula or one term. Its tree has no errors.
    pub fn value(mut self, expression: Expression) -> Result<Value<'static>, ReadError> {
        let operand = self.evaluate(expression, Epoch::LATEST)?;
        Flaw::gather(self.own_errors(), self.text)?;
        let operand = operand.ok_or_else(|| Diagnostic::new("it uses a name whose definition has an error"))?;
        Ok(operand.value.into_owned())
    }

    /// The formula of an `expect`, as the only requirement.
    pub fn test(
        mut self,
        formula: Expression,
        written: Epoch,
        surprises: &Surprises,
    ) -> Result<(Said, Vec<Flaw>), Reason> {
        self.said.surprises = surprises.clone();
        let whole = self.evaluate(formula, written)?.and_then(|whole| self.stated(whole, None));
        self.said.requirements.extend(whole);
        let errors = self.own_errors();
        Ok((self.said, errors))
    }

    fn evaluate(&mut self, expression: Expression, written: Epoch) -> Result<Option<Operand<'a>>, Reason> {
        self.walk(expression.nodes, written)?;
        Ok(self.operands.pop().and_then(Result::ok))
    }

    /// Walks nodes of this text, and leaves their values on the stack.
    fn walk(&mut self, nodes: Walk, written: Epoch) -> Result<(), Reason> {
        (self.cursor.nodes, self.cursor.written) = (nodes, written);
        loop {
            self.steps += 1;
            self.budget.check_at(self.steps)?;
            if let Some(index) = self.cursor.nodes.advance() {
                let node = self.tree().node(index);
                self.step(node);
                // One step of arithmetic can be long.
                if !node.kind.takes_formulas()
                    && !matches!(node.kind, Kind::Name(_) | Kind::Bound(_) | Kind::Constant(_))
                {
                    self.budget.check()?;
                }
            } else if let Some(frame) = self.frames.pop() {
                self.resume(frame);
            } else {
                return Ok(());
            }
        }
    }

    #[inline]
    fn step(&mut self, node: Node) {
        if let Kind::Quantifier(index) = node.kind {
            let body = self.tree().quantified(index).body;
            self.cursor.nodes.pass_over(body.nodes);
        }
        let height = self.operands.len() - self.tree().operand_count(node.kind);
        let outcome = if self.operands[height..].iter().all(Result::is_ok) {
            match self.apply(node) {
                Ok(None) => return,
                Ok(Some(operand)) => Ok(operand),
                Err(failure) => Err(self.note_failure(failure)),
            }
        } else {
            self.excuse(node, height)
        };
        self.operands.truncate(height);
        self.deliver(node, outcome);
    }

    /// Puts the value of a node on the stack.
    #[inline]
    fn deliver(&mut self, node: Node, mut outcome: Result<Operand<'a>, Fault>) {
        if node.is_formula
            && let Ok(operand) = &mut outcome
            && let Err(flaw) = self.phrase(operand)
        {
            outcome = Err(self.note_failure(flaw.into()));
        }
        self.operands.push(outcome);
    }

    #[inline]
    fn pop(&mut self) -> Operand<'a> {
        self.operands.pop().and_then(Result::ok).expect("a node is applied only to operands that have values")
    }

    /// The last so many operands, in their order.
    fn pop_many(&mut self, count: usize) -> Vec<Operand<'a>> {
        self.operands.drain(self.operands.len() - count..).flatten().collect()
    }

    /// Likewise, but only their values.
    fn pop_many_values(&mut self, count: usize) -> Vec<Value<'a>> {
        self.pop_many(count).into_iter().map(|operand| operand.value).collect()
    }

    /// The tree that is being walked.
    #[inline]
    fn tree(&self) -> &Tree {
        self.cursor.foreign.as_ref().map_or(self.tree, |source| &source.tree)
    }

    /// A part of the text that is being walked.
    #[inline]
    fn written(&self, span: Span) -> Cow<'a, str> {
        match &self.cursor.foreign {
            None => span.of(self.text).into(),
            Some(source) => span.of(&source.text).to_owned().into(),
        }
    }

    /// Another input has had its warnings.
    fn note(&mut self, surprise: Surprise, span: Span) {
        if self.cursor.foreign.is_none() {
            self.said.surprises.note(surprise, span);
        }
    }

    fn source(&mut self) -> SourceTree {
        self.kept.get_or_insert_with(|| SourceTree { text: self.text.into(), tree: self.tree.clone() }).clone()
    }
}
