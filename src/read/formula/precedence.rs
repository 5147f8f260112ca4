//! Builds a formula from operands and operators in reading order, with explicit stacks.

use super::bounds::{Bounded, unbounded_infix};
use super::functions::Function;
use super::scope::{Scope, Typed, Value};
use super::surprises::Surprises;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::{Binary, NodeId, Operation, Relation, Tense, Term, Unary};
use crate::specification::PhraseId;
use crate::syntax::Span;
use crate::syntax::dialect::BLACK;
use crate::syntax::surprises::Surprise;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Call(Function),
    /// The braces after `in`.
    Set,
    /// The bars of an absolute value.
    Bars,
    /// NuSMV's `case` and `esac`.
    Case,
    /// The arguments of a `let` with parameters.
    Arguments,
    /// From `if` to `then`, and from there to `else`.
    Condition,
    Then,
    /// From `in` to `..`.
    Range,
}

/// Something that waits for what is to its right.
#[derive(Clone, Copy)]
pub enum Pending {
    /// With the number of operands before it.
    Bracket(Bracket, u32),
    Prefix(Unary, Option<Bounded>),
    Infix(Binary, Option<Bounded>),
    Compare(Relation),
    Arithmetic(Operation),
    /// A function of two arguments that is written between them.
    Between(Function),
    Minus,
    /// The last part of an `if`. Within a term it ends where the term does, and otherwise as late as it can.
    Else {
        is_in_term: bool,
    },
    /// The upper end of `x in 1..5`.
    UpTo,
}

impl Pending {
    /// Operators on terms bind tighter than all others.
    fn tightness(self) -> u8 {
        match self {
            Pending::Bracket(..) | Pending::Prefix(..) | Pending::Infix(..) => 0,
            Pending::Else { is_in_term } => is_in_term.into(),
            Pending::Compare(_) | Pending::UpTo => 1,
            Pending::Arithmetic(Operation::Add | Operation::Subtract) => 2,
            Pending::Between(Function::Power) => 5,
            Pending::Arithmetic(_) | Pending::Between(_) => 3,
            Pending::Minus => 4,
        }
    }
}

pub struct Operand<'a> {
    pub value: Value<'a>,
    pub text: Span,
    with_brackets: Span,
    phrase: Option<PhraseId>,
    /// The first past operator that no future operator encloses.
    bare_past: Option<Span>,
    /// The `b` of `a <-> b`, until brackets close around that.
    last_equal: Option<NodeId>,
}

impl<'a> Operand<'a> {
    fn new(value: Value<'a>, text: Span) -> Self {
        Self { value, text, with_brackets: text, phrase: None, bare_past: None, last_equal: None }
    }
}

pub struct Stacks<'a> {
    pub scope: &'a mut Scope,
    pub surprises: Surprises,
    /// Whether a `case` was ever opened. Without one, nobody need look for it.
    pub has_open_case: bool,
    text: &'a str,
    budget: &'a Budget,
    pending: Vec<(Pending, Span)>,
    /// The pending operators after which BLACK would take in all that follows, by their depth.
    capturing: Vec<usize>,
    operands: Vec<Operand<'a>>,
}

type Fallible = Result<(), ReadError>;

impl<'a> Stacks<'a> {
    pub fn new(text: &'a str, scope: &'a mut Scope, budget: &'a Budget) -> Self {
        let (surprises, pending, capturing, operands) = Default::default();
        Self { scope, surprises, has_open_case: false, text, budget, pending, capturing, operands }
    }

    pub fn push_operand(&mut self, value: Value<'a>, text: Span) {
        self.operands.push(Operand::new(value, text));
    }

    pub fn push_prefix(&mut self, prefix: Pending, span: Span) {
        self.pending.push((prefix, span));
    }

    pub fn open(&mut self, bracket: Bracket, span: Span) -> Fallible {
        if matches!(bracket, Bracket::Set | Bracket::Range) {
            // NuSMV's `in` binds tighter than its comparisons.
            let loosest = if self.scope.dialect.is_smv {
                Pending::Arithmetic(Operation::Add)
            } else {
                Pending::Compare(Relation::Equal)
            };
            self.reduce_tighter_than(loosest)?;
        }
        self.has_open_case |= bracket == Bracket::Case;
        self.pending.push((Pending::Bracket(bracket, self.operands.len() as u32), span));
        Ok(())
    }

    fn reduce_tighter_than(&mut self, op: Pending) -> Fallible {
        while self.pending.last().is_some_and(|(earlier, _)| earlier.tightness() >= op.tightness()) {
            self.reduce()?;
        }
        Ok(())
    }

    pub fn push_term_infix(&mut self, op: Pending, span: Span) -> Fallible {
        self.reduce_tighter_than(op)?;
        self.pending.push((op, span));
        Ok(())
    }

    pub fn push_infix(&mut self, op: Binary, bounded: Option<Bounded>, span: Span) -> Fallible {
        let (mut follows_tighter, mut captures) = (false, false);
        while let Some(&(earlier, _)) = self.pending.last() {
            match earlier {
                Pending::Bracket(..) | Pending::Else { is_in_term: false } => break,
                Pending::Infix(earlier, _) => {
                    let groups_left = self.scope.dialect.groups_left(earlier, op);
                    if self.scope.dialect.minds(Surprise::UnlikeBlack) && groups_left != BLACK.groups_left(earlier, op)
                    {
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
                _ => {}
            }
            self.reduce()?;
        }
        // Atoms are numbered in reading order, so a name on the left cannot wait.
        let mut left = self.pop();
        self.phrase(&mut left)?;
        self.operands.push(left);
        self.pending.push((Pending::Infix(op, bounded), span));
        self.capturing.extend(captures.then_some(self.pending.len()));
        Ok(())
    }

    /// Completes what follows the innermost open bracket, and gives that bracket.
    pub fn reduce_to_bracket(&mut self) -> Result<Option<(Bracket, Span)>, ReadError> {
        loop {
            match self.pending.last() {
                None => return Ok(None),
                Some(&(Pending::Bracket(bracket, _), span)) => return Ok(Some((bracket, span))),
                Some(_) => self.reduce()?,
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.pending.is_empty() && self.operands.is_empty()
    }

    /// Goes on to the next part of an `if` or of a range, after [`Self::reduce_to_bracket`] has found its bracket.
    pub fn go_on(&mut self) -> Fallible {
        let Some((Pending::Bracket(bracket, before), start)) = self.pending.pop() else {
            unreachable!("a bracket is open")
        };
        let next = match bracket {
            Bracket::Condition => {
                let mut condition = self.pop();
                self.phrase(&mut condition)?;
                self.operands.push(condition);
                Pending::Bracket(Bracket::Then, before)
            }
            Bracket::Then => Pending::Else { is_in_term: self.is_within_comparison() },
            _ => Pending::UpTo,
        };
        self.pending.push((next, start));
        Ok(())
    }

    /// Takes the operands of the bracket that [`Self::reduce_to_bracket`] has found.
    pub fn take_arguments(&mut self) -> Vec<Operand<'a>> {
        let Some((Pending::Bracket(_, before), _)) = self.pending.pop() else { unreachable!("a bracket is open") };
        self.operands.split_off(before as usize)
    }

    pub fn is_within_comparison(&self) -> bool {
        self.pending.last().is_some_and(|(pending, _)| pending.tightness() > 0)
    }

    pub fn last_value(&self) -> Option<Value<'a>> {
        self.operands.last().map(|operand| operand.value.clone())
    }

    pub fn innermost_bracket(&self) -> Option<Bracket> {
        self.pending
            .iter()
            .rev()
            .find_map(|&(pending, _)| if let Pending::Bracket(bracket, _) = pending { Some(bracket) } else { None })
    }

    /// After [`Self::reduce_to_bracket`] has found one.
    pub fn close(&mut self, end: Span) -> Fallible {
        let Some((Pending::Bracket(bracket, before), start)) = self.pending.pop() else {
            unreachable!("a bracket is open")
        };
        if bracket == Bracket::Round {
            let inside = self.operands.last_mut().expect("a formula precedes `)`");
            (inside.with_brackets, inside.last_equal) = (start.to(end), None);
            return Ok(());
        }
        let inside: Vec<Value> = self.operands.drain(before as usize..).map(|operand| operand.value).collect();
        self.scope.here = start;
        let (value, text) = match bracket {
            Bracket::Set => {
                let left = self.pop();
                let equal =
                    inside.into_iter().map(|member| self.scope.compare(Relation::Equal, left.value.clone(), member));
                let any = equal
                    .collect::<Typed<Vec<NodeId>>>()
                    .map(|equal| Value::Formula(self.scope.formula.disjunction(equal)));
                (any, left.with_brackets.to(end))
            }
            Bracket::Call(function) => (self.scope.call(function, inside), start.to(end)),
            Bracket::Case => (self.scope.first_case(inside), start.to(end)),
            Bracket::Bars => (self.scope.call(Function::Abs, inside), start.to(end)),
            _ => unreachable!("the parser closes the other brackets"),
        };
        self.operands.push(Operand::new(value.map_err(|error| self.locate(error, start))?, text));
        Ok(())
    }

    pub fn pop(&mut self) -> Operand<'a> {
        self.operands.pop().expect("the parser lets no operator lack an operand")
    }

    /// Takes the completed requirement.
    pub fn pop_requirement(&mut self) -> Result<PhraseId, Diagnostic> {
        let mut whole = self.pop();
        whole.bare_past.into_iter().for_each(|span| self.surprises.note(Surprise::PastAtStart, span));
        Ok(self.phrase(&mut whole)?.1)
    }

    fn locate(&self, error: Diagnostic, span: Span) -> Diagnostic {
        error.at(self.text, span.start as usize)
    }

    /// Makes a formula of the operand.
    #[inline]
    fn phrase(&mut self, operand: &mut Operand) -> Result<(NodeId, PhraseId), Diagnostic> {
        if let (&Value::Formula(node), Some(phrase)) = (&operand.value, operand.phrase) {
            return Ok((node, phrase));
        }
        let (known, is_quoted) =
            (self.scope.formula.atoms.len(), matches!(operand.value, Value::Name { is_quoted: true, .. }));
        let node = self.scope.formula(operand.value.clone()).map_err(|error| self.locate(error, operand.text))?;
        if self.scope.formula.atoms.len() > known {
            if is_quoted {
                self.surprises.note_quoted(operand.text, self.text)
            } else {
                self.surprises.bare_atoms.push(operand.text)
            }
        }
        let phrase = self.scope.outline.add(node, operand.text, [None; 2], &self.scope.formula);
        (operand.value, operand.phrase) = (Value::Formula(node), Some(phrase));
        Ok((node, phrase))
    }

    fn reduce(&mut self) -> Fallible {
        self.budget.check_at(self.scope.formula.len())?;
        self.capturing.pop_if(|depth| *depth == self.pending.len());
        let (pending, span) = self.pending.pop().expect("an operator is pending");
        let right = self.pop();
        let left = (!matches!(pending, Pending::Prefix(..) | Pending::Minus)).then(|| self.pop());
        let text = left.as_ref().map_or(span, |left| left.with_brackets).to(right.with_brackets);
        self.scope.here = text;
        let term = match (pending, left) {
            (Pending::Compare(relation), Some(left)) => {
                self.note_next_of_value(&left, &right);
                self.scope.compare(relation, left.value, right.value).map(Value::Formula)
            }
            (Pending::Arithmetic(op), Some(left)) => {
                self.scope.arithmetic(op, left.value, right.value).map(Value::Term)
            }
            (Pending::Between(function), Some(left)) => self.scope.call(function, vec![left.value, right.value]),
            (Pending::Else { .. } | Pending::UpTo, Some(middle)) => {
                let first = self.pop();
                let text = if matches!(pending, Pending::UpTo) { first.with_brackets } else { span }.to(text);
                let parts = [first.value, middle.value, right.value];
                let value = if matches!(pending, Pending::UpTo) {
                    self.scope.within(parts)
                } else {
                    self.scope.conditional(parts)
                };
                self.operands.push(Operand::new(value.map_err(|error| self.locate(error, span))?, text));
                return Ok(());
            }
            (Pending::Minus, _) => {
                self.scope.number(right.value).map(|term| Value::Term(self.scope.wrapped(term, Term::Negation)))
            }
            (_, left) => return Ok(self.reduce_formulas(pending, span, text, left, right)?),
        };
        self.operands.push(Operand::new(term.map_err(|error| self.locate(error, span))?, text));
        Ok(self.budget.check()?)
    }

    /// Notes `X x = x + 1` and `X(x) = y`.
    fn note_next_of_value(&mut self, left: &Operand, right: &Operand) {
        use Unary::{Next, Previous, WeakNext, WeakPrevious};
        let Some(&(Pending::Prefix(Next | WeakNext | Previous | WeakPrevious, _), operator)) = self.pending.last()
        else {
            return;
        };
        let ([own, other], is_bracketed) = (
            [left, right].map(|side| self.scope.names_read_now(&side.value)),
            left.with_brackets.start < left.text.start,
        );
        let (Some(own), Some(other)) = (own, other) else { return };
        let is_variable = |name: &String| self.scope.formula.data.find(name).is_some();
        let is_one_name = matches!(left.value, Value::Name { .. });
        if other.iter().any(|name| own.contains(name) || is_bracketed && is_one_name && is_variable(name)) {
            self.surprises.note(Surprise::NextOfValue, operator);
        }
    }

    fn reduce_formulas(
        &mut self,
        pending: Pending,
        span: Span,
        text: Span,
        mut left: Option<Operand>,
        mut right: Operand,
    ) -> Result<(), Diagnostic> {
        let (first, (g, last)) = (left.as_mut().map(|left| self.phrase(left)).transpose()?, self.phrase(&mut right)?);
        let Scope { formula, outline, dialect, .. } = &mut *self.scope;
        let last_equal = (matches!(pending, Pending::Infix(Binary::Iff, _)) && dialect.chains_iff).then_some(g);
        let (node, tense) = match (pending, first, left.as_ref().and_then(|left| left.last_equal).zip(last_equal)) {
            (_, Some((f, _)), Some((middle, last))) => {
                let link = formula.binary(Binary::Iff, middle, last);
                (formula.binary(Binary::And, f, link), None)
            }
            (Pending::Prefix(op, None), ..) => (formula.unary(op, g), op.tense()),
            (Pending::Prefix(op, Some(bounded)), ..) => (bounded.prefix(op, g, dialect, formula), op.tense()),
            (Pending::Infix(op, None), Some((f, _)), _) => (unbounded_infix(op, [f, g], dialect, formula), op.tense()),
            (Pending::Infix(op, Some(bounded)), Some((f, _)), _) => {
                (bounded.infix(op, [f, g], dialect, formula), op.tense())
            }
            _ => unreachable!("only its closing removes a bracket"),
        };
        let phrase = Some(outline.add(node, text, [first.map(|(_, phrase)| phrase), Some(last)], formula));
        let inner_past = left.and_then(|left| left.bare_past).or(right.bare_past);
        let bare_past = tense.map_or(inner_past, |tense| (tense == Tense::Past).then_some(span));
        self.operands.push(Operand { phrase, bare_past, last_equal, ..Operand::new(Value::Formula(node), text) });
        Ok(())
    }
}
