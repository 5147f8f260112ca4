//! Builds a formula from operands and operators in reading order, with explicit stacks.

use super::bounds::Bounded;
use super::dialect::{BLACK, Dialect};
use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Formula, NodeId, Unary};
use crate::read::requirements::{Conjunctions, Phrase};
use crate::specification::Span;

/// Something that waits for the formula to its right.
#[derive(Clone, Copy)]
pub enum Pending {
    Bracket,
    Prefix(Unary),
    Bounded(Bounded),
    Infix(Binary),
}

#[derive(Clone, Copy)]
struct Operand {
    phrase: Phrase,
    with_brackets: Span,
}

pub struct Stacks<'a> {
    pub formula: Formula,
    pub conjunctions: Conjunctions,
    /// The first operator that BLACK would group differently.
    pub unlike_black: Option<Span>,
    dialect: &'a Dialect,
    budget: &'a Budget,
    pending: Vec<(Pending, u32)>,
    operands: Vec<Operand>,
}

impl<'a> Stacks<'a> {
    pub fn new(dialect: &'a Dialect, budget: &'a Budget) -> Self {
        let (formula, conjunctions) = Default::default();
        Self { formula, conjunctions, unlike_black: None, dialect, budget, pending: Vec::new(), operands: Vec::new() }
    }

    pub fn push_operand(&mut self, node: NodeId, text: Span) {
        self.operands.push(Operand { phrase: Phrase { node, text, conjunction: None }, with_brackets: text });
    }

    pub fn push_prefix(&mut self, prefix: Pending, start: u32) {
        self.pending.push((prefix, start));
    }

    pub fn push_infix(&mut self, op: Binary, span: Span) -> Result<(), Reason> {
        while let Some(&(earlier, _)) = self.pending.last() {
            match earlier {
                Pending::Bracket => break,
                Pending::Infix(earlier) => {
                    let groups_left = self.dialect.groups_left(earlier, op);
                    if self.unlike_black.is_none() && groups_left != BLACK.groups_left(earlier, op) {
                        self.unlike_black = Some(span);
                    }
                    if !groups_left {
                        break;
                    }
                }
                Pending::Prefix(_) | Pending::Bounded(_) => {}
            }
            self.reduce()?;
        }
        self.pending.push((Pending::Infix(op), span.start));
        Ok(())
    }

    /// Completes the formula since the innermost open bracket, and gives that bracket's offset.
    pub fn reduce_to_bracket(&mut self) -> Result<Option<u32>, Reason> {
        loop {
            match self.pending.last() {
                None => return Ok(None),
                Some(&(Pending::Bracket, start)) => return Ok(Some(start)),
                Some(_) => self.reduce()?,
            }
        }
    }

    /// Whether there was a bracket to close.
    pub fn close_bracket(&mut self, end: u32) -> Result<bool, Reason> {
        let Some(start) = self.reduce_to_bracket()? else { return Ok(false) };
        self.pending.pop();
        self.operands.last_mut().expect("a formula precedes `)`").with_brackets = Span { start, end };
        Ok(true)
    }

    /// Takes the completed formula.
    pub fn pop(&mut self) -> Phrase {
        self.pop_operand().phrase
    }

    fn pop_operand(&mut self) -> Operand {
        self.operands.pop().expect("the parser lets no operator lack an operand")
    }

    fn reduce(&mut self) -> Result<(), Reason> {
        self.budget.check_at(self.formula.len())?;
        let (pending, start) = self.pending.pop().expect("an operator is pending");
        let right = self.pop_operand();
        let mut text = Span { start, end: right.with_brackets.end };
        let mut conjunction = None;
        let node = match pending {
            Pending::Prefix(op) => self.formula.unary(op, right.phrase.node),
            Pending::Bounded(bounded) => bounded.apply(right.phrase.node, &mut self.formula, self.budget)?,
            Pending::Infix(op) => {
                let left = self.pop_operand();
                text.start = left.with_brackets.start;
                conjunction = (op == Binary::And).then(|| self.conjunctions.add(left.phrase, right.phrase));
                self.formula.binary(op, left.phrase.node, right.phrase.node)
            }
            Pending::Bracket => unreachable!("only `)` removes a bracket"),
        };
        self.operands.push(Operand { phrase: Phrase { node, text, conjunction }, with_brackets: text });
        Ok(())
    }
}
