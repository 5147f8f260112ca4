//! FRET's functions over time. They look no further back than the start of the requirement's scope.

use super::{Scope, Typed};
use crate::diagnostic::Diagnostic;
use crate::formula::{Binary, Bounds, NodeId, Rational, Sort, Unary};
use crate::read::formula::value::Value;

impl Scope {
    /// At the first step Lustre's `pre` may have any value, which a new name stands for.
    pub fn lustre_pre<'a>(&mut self, operand: Value<'a>, is_guarded: bool) -> Typed<Value<'a>> {
        let earlier = self.shift(Unary::Previous, operand)?;
        if is_guarded {
            return Ok(earlier);
        }
        self.fret.unguarded += 1;
        let name = format!("{}.initial{}", self.fret.defined, self.fret.unguarded);
        if let Value::Term(term) = &earlier {
            self.declare(&name, if term.is_integer { Sort::INTEGER } else { Sort::REAL })?;
        }
        let at_start = self.formula.first();
        self.choose(at_start, Value::quoted(name), earlier)
    }

    /// From `n` or `m, n`.
    fn recent_steps(&mut self, ends: Vec<Value>) -> Typed<Bounds> {
        let mut steps = Vec::new();
        for end in ends {
            let end = self.number(end)?;
            let scaled =
                self.constant(&end).map(|time| time * Rational::from(self.fret.scale)).filter(Rational::is_int);
            let count =
                scaled.and_then(|steps| u64::try_from(steps.numerator()).ok()).filter(|&steps| steps <= Bounds::MAX);
            steps.push(count.ok_or_else(|| Diagnostic::new("this duration is no whole number of steps"))?);
        }
        match steps[..] {
            [last] => Ok(Bounds::between(0, last)),
            [first, last] if first <= last => Ok(Bounds::between(first, last)),
            _ => Err(Diagnostic::new("the range of this function is empty")),
        }
    }

    /// It held throughout the range, all of which lies in the scope.
    pub(super) fn persisted(&mut self, ends: Vec<Value>, operand: NodeId) -> Typed<NodeId> {
        let (range, formula) = (self.recent_steps(ends)?, &mut self.formula);
        let mut parts = vec![
            formula.bounded_unary(Unary::Historically, range, operand),
            formula.bounded_unary(Unary::Previous, Bounds::exactly(range.reach()), operand),
        ];
        if let Some((start, shorter)) = self.fret.start.zip(range.reach().checked_sub(1)) {
            let inside = formula.not(start);
            parts.push(formula.bounded_unary(Unary::Historically, Bounds::between(0, shorter), inside));
        }
        Ok(formula.conjunction(parts))
    }

    /// It held somewhere in the range, and the scope has not started since.
    pub(super) fn occurred(&mut self, ends: Vec<Value>, operand: NodeId) -> Typed<NodeId> {
        let range = self.recent_steps(ends)?;
        Ok(match self.fret.start.map(|start| self.formula.not(start)) {
            Some(inside) => self.formula.bounded_binary(Binary::Since, range, inside, operand),
            None => self.formula.bounded_unary(Unary::Once, range, operand),
        })
    }

    /// If `event` occurred earlier in the scope, then `condition` held the last time that it did.
    pub(super) fn previous_occurrence(&mut self, event: NodeId, condition: NodeId) -> NodeId {
        let formula = &mut self.formula;
        let start = self.fret.start.unwrap_or_else(|| formula.first());
        let notable = formula.binary(Binary::Or, start, event);
        let (quiet, both) = (formula.not(notable), formula.binary(Binary::And, event, condition));
        let [occurred, occurred_so] = [event, both].map(|goal| formula.binary(Binary::Since, quiet, goal));
        let rule = formula.binary(Binary::Implies, occurred, occurred_so);
        let earlier = formula.unary(Unary::Previous, rule);
        formula.binary(Binary::Or, start, earlier)
    }
}
