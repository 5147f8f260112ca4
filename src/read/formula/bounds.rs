//! Reads the `[…]` after an operator, and gives it the dialect's meaning.

use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Binary, Bounds, Formula, NodeId, Tense, Unary};
use crate::syntax::dialect::{Dialect, LeftSide};

#[derive(Clone, Copy)]
pub struct Bounded {
    bounds: Bounds,
    /// Whether it is one number, and no range.
    pub is_single: bool,
    /// Whether it ends in Spot's `!`.
    is_strong: bool,
}

pub fn misplaced() -> Diagnostic {
    Diagnostic::new("these bounds do not fit what they follow")
        .with_hint("write `X[3]`, `F[1..3]`, `G[<=3]` or `a U[1..3] b`; an atom with brackets needs double quotes")
}

/// `left op right` without bounds.
pub fn unbounded_infix(op: Binary, [left, right]: [NodeId; 2], dialect: &Dialect, formula: &mut Formula) -> NodeId {
    let goal = match op {
        _ if dialect.left_side != LeftSide::ThroughGoal => right,
        Binary::Until | Binary::Since => formula.binary(Binary::And, left, right),
        Binary::Release | Binary::Trigger => formula.binary(Binary::Or, left, right),
        _ => right,
    };
    formula.binary(op, left, goal)
}

impl Bounded {
    /// `number` gives the value of a part of the text.
    pub fn read(text: &str, mut number: impl FnMut(&str) -> Result<u64, Diagnostic>) -> Result<Self, Diagnostic> {
        let inside = text.trim().trim_matches(['[', ']']).trim();
        let (inside, is_strong) = inside.strip_suffix('!').map_or((inside, false), |rest| (rest, true));

        let after = |marks: &[&str]| marks.iter().find_map(|mark| inside.strip_prefix(mark));
        let range = ["..", ":", ","].iter().find_map(|mark| inside.split_once(mark));
        let bounds = if let Some((first, last)) = range {
            let is_open = ["", "$", "inf", "∞"].contains(&last.trim());
            Bounds { first: number(first)?, last: (!is_open).then(|| number(last)).transpose()? }
        } else if let Some(last) = after(&["<=", "≤"]) {
            Bounds::between(0, number(last)?)
        } else if let Some(first) = after(&[">=", "≥"]) {
            Bounds { first: number(first)?, last: None }
        } else if let Some(only) = after(&["="]) {
            Bounds::exactly(number(only)?)
        } else if let Some(end) = after(&["<"]) {
            Bounds::between(0, number(end)?.checked_sub(1).ok_or_else(|| Diagnostic::new("the range `<0` is empty"))?)
        } else if let Some(before) = after(&[">"]) {
            Bounds { first: number(before)? + 1, last: None }
        } else {
            return Ok(Self { bounds: Bounds::exactly(number(inside)?), is_single: true, is_strong });
        };
        match bounds {
            Bounds { first, last: Some(last) } if first > last => {
                Err(Diagnostic::new(format!("the range {first}..{last} is empty"))
                    .with_hint("put the lower bound first"))
            }
            _ => Ok(Self { bounds, is_single: false, is_strong }),
        }
    }

    pub fn fits_prefix(self, op: Unary) -> bool {
        match op {
            Unary::Not => false,
            Unary::Next => self.is_single,
            Unary::Eventually | Unary::Always => {
                !self.is_strong || self.bounds.last.is_some() || op == Unary::Eventually
            }
            Unary::WeakNext | Unary::Previous | Unary::WeakPrevious => self.is_single && !self.is_strong,
            Unary::Once | Unary::Historically => !self.is_strong,
        }
    }

    pub fn fits_infix(self, op: Binary, dialect: &Dialect) -> bool {
        let is_derived = matches!(op, Binary::WeakUntil | Binary::StrongRelease);
        !self.is_strong && op.tense().is_some() && (dialect.is_own || !is_derived)
    }

    fn range(self, dialect: &Dialect) -> Bounds {
        if self.is_single && dialect.single_bound_is_upper { Bounds { first: 0, ..self.bounds } } else { self.bounds }
    }

    pub fn prefix(self, op: Unary, operand: NodeId, dialect: &Dialect, formula: &mut Formula) -> NodeId {
        let steps_weakly = dialect.unmarked_next == Unary::WeakNext && !self.is_strong;
        let op = if op == Unary::Next && steps_weakly { Unary::WeakNext } else { op };
        let bounds = if op == op.over_a_range() { self.range(dialect) } else { self.bounds };
        let node = formula.bounded_unary(op, bounds, operand);
        match op {
            // Spot's `F[1..2]` is content with a trace that ends first, and its `G[1..2!]` is not.
            Unary::Eventually if steps_weakly => {
                let never = formula.constant(false);
                let ends = formula.bounded_unary(Unary::WeakNext, Bounds::exactly(bounds.reach()), never);
                formula.binary(Binary::Or, node, ends)
            }
            Unary::Always if self.is_strong => {
                let lasts = formula.goes_on_for(bounds.reach());
                formula.binary(Binary::And, node, lasts)
            }
            _ => node,
        }
    }

    pub fn infix(self, op: Binary, [left, right]: [NodeId; 2], dialect: &Dialect, formula: &mut Formula) -> NodeId {
        let bounds = self.range(dialect);
        let derived = match op {
            Binary::WeakUntil => Some((Binary::Until, Binary::Or, Unary::Always)),
            Binary::StrongRelease => Some((Binary::Release, Binary::And, Unary::Eventually)),
            _ => None,
        };
        if let Some((plain, join, unary)) = derived {
            // `f W[m..n] g` is `f U[m..n] g | G[0..n] f`, and `M` is its dual.
            let binary = formula.bounded_binary(plain, bounds, left, right);
            let unary = formula.bounded_unary(unary, Bounds { first: 0, ..bounds }, left);
            return formula.binary(join, binary, unary);
        }
        let is_existential = matches!(op, Binary::Until | Binary::Since);
        match dialect.left_side {
            LeftSide::FromFirstBound if bounds.first > 0 => {
                let rest = formula.bounded_binary(op, bounds.rebased(), left, right);
                let shift = match (op.tense(), is_existential) {
                    (Some(Tense::Past), true) => Unary::Previous,
                    (Some(Tense::Past), false) => Unary::WeakPrevious,
                    (_, true) => Unary::Next,
                    (_, false) => Unary::WeakNext,
                };
                formula.bounded_unary(shift, Bounds::exactly(bounds.first), rest)
            }
            LeftSide::ThroughGoal => {
                let goal = formula.binary(if is_existential { Binary::And } else { Binary::Or }, left, right);
                formula.bounded_binary(op, bounds, left, goal)
            }
            _ => formula.bounded_binary(op, bounds, left, right),
        }
    }
}

/// A sum of products of digits and constants, of which `constant` gives the values.
pub fn sum_of_products(text: &str, constant: impl Fn(&str) -> Option<u64>) -> Result<u64, Diagnostic> {
    let factor = |word: &str| match word.trim() {
        digits if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            Ok(digits.parse().unwrap_or(u64::MAX))
        }
        name => constant(name).ok_or_else(|| {
            Diagnostic::new(format!("the bound `{}` is no whole number of steps", shorten(text.trim())))
                .with_hint("write digits, or a name after `let NAME = 60;`; an atom with brackets needs double quotes")
        }),
    };
    let (mut sum, mut sign) = (0i128, 1);
    for piece in text
        .split_inclusive(['+', '-'])
        .chain(text.ends_with(['+', '-']).then_some(""))
        .chain(text.is_empty().then_some(""))
    {
        let mut factors = piece.trim_end_matches(['+', '-']).split('*');
        sum += sign
            * i128::from(
                factors.try_fold(1u64, |product, word| Ok::<_, Diagnostic>(product.saturating_mul(factor(word)?)))?,
            );
        sign = if piece.ends_with('-') { -1 } else { 1 };
    }
    within_limits(sum)
}

pub fn within_limits(steps: i128) -> Result<u64, Diagnostic> {
    u64::try_from(steps).ok().filter(|&steps| steps <= Bounds::MAX).ok_or_else(|| {
        Diagnostic::new(format!("a bound may be from 0 to {} steps", Bounds::MAX))
            .with_hint("use a coarser unit of time, or an open range such as `[5..]`")
    })
}
