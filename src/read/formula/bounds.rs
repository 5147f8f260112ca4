//! Bounded operators, which unfold into chains of nexts.

use super::dialect::Dialect;
use crate::budget::{Budget, Reason};
use crate::diagnostic::Diagnostic;
use crate::formula::{Binary, Formula, NodeId, Unary};

/// The most steps that the bounded operators and counting templates of one input may unfold to.
const MAX_BOUNDED_STEPS: u64 = 1_000_000;

/// The operand at some or all of the steps `first..=last` from now.
#[derive(Clone, Copy)]
pub struct Bounded {
    first: u32,
    last: u32,
    next: Unary,
    join: Binary,
}

impl Bounded {
    /// Reads the `[…]` after `op`, and adds its steps to `steps_so_far`.
    pub fn read(op: Unary, bounds: &str, dialect: &Dialect, steps_so_far: &mut u64) -> Result<Self, Diagnostic> {
        let digits = bounds.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
        let numbers: Vec<u64> = digits.map(|digits| digits.parse().unwrap_or(u64::MAX)).collect();
        let strong = bounds.contains('!');
        let (first, last) = match (op, &numbers[..]) {
            (Unary::Next, []) => (1, 1),
            (Unary::Next | Unary::Eventually | Unary::Always, &[step]) => (step, step),
            (Unary::WeakNext, &[step]) if !strong => (step, step),
            (Unary::Eventually | Unary::Always, &[first, last]) => (first, last),
            _ => return Err(Self::misplaced()),
        };
        if first > last {
            return Err(
                Diagnostic::new(format!("the range {first}..{last} is empty")).with_hint("put the lower bound first")
            );
        }
        if !numbers.is_empty() {
            count_steps(steps_so_far, last)?;
        }
        let next = match op {
            _ if strong => Unary::Next,
            Unary::Always | Unary::WeakNext => Unary::WeakNext,
            _ => dialect.unmarked_next,
        };
        let join = if op == Unary::Always { Binary::And } else { Binary::Or };
        Ok(Self { first: first as u32, last: last as u32, next, join })
    }

    pub fn misplaced() -> Diagnostic {
        Diagnostic::new("these bounds do not fit what they follow")
            .with_hint("write `X[3]`, `F[1..3]` or `G[1..3]`; an atom with brackets needs double quotes")
    }

    pub fn apply(self, operand: NodeId, formula: &mut Formula, budget: &Budget) -> Result<NodeId, Reason> {
        let mut chain = operand;
        for step in (0..self.last).rev() {
            budget.check_at(step as usize)?;
            chain = formula.unary(self.next, chain);
            if step >= self.first {
                chain = formula.binary(self.join, operand, chain);
            }
        }
        Ok(chain)
    }
}

pub fn count_steps(steps_so_far: &mut u64, more: u64) -> Result<(), Diagnostic> {
    *steps_so_far = steps_so_far.saturating_add(more);
    if *steps_so_far > MAX_BOUNDED_STEPS {
        let message = format!("bounds and counts may add up to {MAX_BOUNDED_STEPS} steps, and this passes that limit");
        return Err(Diagnostic::new(message).with_hint("use a coarser unit of time, or an unbounded operator"));
    }
    Ok(())
}
