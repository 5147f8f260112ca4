//! Builds a formula from operands and operators in reading order, with explicit stacks.

use super::bounds::Bounded;
use super::dialect::{BLACK, Dialect};
use super::surprises::{Surprise, Surprises};
use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Formula, NodeId, Tense, Unary};
use crate::read::requirements::{Conjunctions, Phrase};
use crate::specification::Span;

/// Something that waits for the formula to its right.
#[derive(Clone, Copy)]
pub enum Pending {
    Bracket,
    Prefix(Unary, Option<Bounded>),
    Infix(Binary, Option<Bounded>),
}

#[derive(Clone, Copy)]
struct Operand {
    phrase: Phrase,
    with_brackets: Span,
    /// The first past operator that no future operator encloses.
    bare_past: Option<Span>,
    /// The `b` of `a <-> b`, until brackets close around that.
    last_equal: Option<NodeId>,
}

pub struct Stacks<'a> {
    pub formula: Formula,
    pub conjunctions: Conjunctions,
    pub surprises: Surprises,
    dialect: &'a Dialect,
    budget: &'a Budget,
    pending: Vec<(Pending, Span)>,
    /// The pending operators after which BLACK would take in all that follows, by their depth.
    capturing: Vec<usize>,
    operands: Vec<Operand>,
}

impl<'a> Stacks<'a> {
    pub fn new(dialect: &'a Dialect, budget: &'a Budget) -> Self {
        let (formula, conjunctions, surprises, pending, capturing, operands) = Default::default();
        Self { formula, conjunctions, surprises, dialect, budget, pending, capturing, operands }
    }

    pub fn push_operand(&mut self, node: NodeId, text: Span) {
        let phrase = Phrase { node, text, conjunction: None };
        self.operands.push(Operand { phrase, with_brackets: text, bare_past: None, last_equal: None });
    }

    pub fn push_prefix(&mut self, prefix: Pending, span: Span) {
        self.pending.push((prefix, span));
    }

    pub fn push_infix(&mut self, op: Binary, bounded: Option<Bounded>, span: Span) -> Result<(), Reason> {
        let (mut follows_tighter, mut captures) = (false, false);
        while let Some(&(earlier, _)) = self.pending.last() {
            match earlier {
                Pending::Bracket => break,
                Pending::Infix(earlier, _) => {
                    let groups_left = self.dialect.groups_left(earlier, op);
                    if groups_left != BLACK.groups_left(earlier, op) {
                        self.surprises.note(Surprise::UnlikeBlack, span);
                    }
                    if !groups_left {
                        break;
                    }
                    if std::mem::replace(&mut follows_tighter, true)
                        || self.capturing.last() == Some(&self.pending.len())
                    {
                        captures = earlier == op && matches!(op, Binary::And | Binary::Or);
                        if !captures {
                            self.surprises.note(Surprise::BlackQuirk, span);
                        }
                    }
                }
                Pending::Prefix(..) => {}
            }
            self.reduce()?;
        }
        self.pending.push((Pending::Infix(op, bounded), span));
        self.capturing.extend(captures.then_some(self.pending.len()));
        Ok(())
    }

    /// Completes the formula since the innermost open bracket, and gives that bracket's offset.
    pub fn reduce_to_bracket(&mut self) -> Result<Option<u32>, Reason> {
        loop {
            match self.pending.last() {
                None => return Ok(None),
                Some(&(Pending::Bracket, span)) => return Ok(Some(span.start)),
                Some(_) => self.reduce()?,
            }
        }
    }

    /// Whether there was a bracket to close.
    pub fn close_bracket(&mut self, end: u32) -> Result<bool, Reason> {
        let Some(start) = self.reduce_to_bracket()? else { return Ok(false) };
        self.pending.pop();
        let inside = self.operands.last_mut().expect("a formula precedes `)`");
        (inside.with_brackets, inside.last_equal) = (Span { start, end }, None);
        Ok(true)
    }

    pub fn is_in_brackets(&self) -> bool {
        self.pending.iter().rev().any(|(pending, _)| matches!(pending, Pending::Bracket))
    }

    /// Takes the completed formula.
    pub fn pop(&mut self) -> Phrase {
        let whole = self.pop_operand();
        whole.bare_past.into_iter().for_each(|span| self.surprises.note(Surprise::PastAtStart, span));
        whole.phrase
    }

    fn pop_operand(&mut self) -> Operand {
        self.operands.pop().expect("the parser lets no operator lack an operand")
    }

    fn reduce(&mut self) -> Result<(), Reason> {
        self.budget.check_at(self.formula.len())?;
        self.capturing.pop_if(|depth| *depth == self.pending.len());
        let (pending, span) = self.pending.pop().expect("an operator is pending");
        let right = self.pop_operand();
        let mut text = span.to(right.with_brackets);
        let (mut conjunction, mut last_equal, mut bare_past) = (None, None, right.bare_past);
        let (node, tense) = match pending {
            Pending::Prefix(op, None) => (self.formula.unary(op, right.phrase.node), op.tense()),
            Pending::Prefix(op, Some(bounded)) => {
                (bounded.prefix(op, right.phrase.node, self.dialect, &mut self.formula), op.tense())
            }
            Pending::Infix(op, bounded) => {
                let left = self.pop_operand();
                text.start = left.with_brackets.start;
                bare_past = left.bare_past.or(bare_past);
                conjunction = (op == Binary::And).then(|| self.conjunctions.add(left.phrase, right.phrase));
                last_equal = (op == Binary::Iff && self.dialect.chains_iff).then_some(right.phrase.node);
                let node = match left.last_equal.zip(last_equal) {
                    Some((middle, last)) => {
                        let link = self.formula.binary(op, middle, last);
                        self.formula.binary(Binary::And, left.phrase.node, link)
                    }
                    None => match bounded {
                        Some(bounded) => {
                            bounded.infix(op, [left.phrase.node, right.phrase.node], self.dialect, &mut self.formula)
                        }
                        None => self.formula.binary(op, left.phrase.node, right.phrase.node),
                    },
                };
                (node, op.tense())
            }
            Pending::Bracket => unreachable!("only `)` removes a bracket"),
        };
        let bare_past = tense.map_or(bare_past, |tense| (tense == Tense::Past).then_some(span));
        self.operands.push(Operand {
            phrase: Phrase { node, text, conjunction },
            with_brackets: text,
            bare_past,
            last_equal,
        });
        Ok(())
    }
}
