//! The general simplex of Dutertre and de Moura, with Bland's rule, and branch and bound for integers.

use std::collections::BTreeMap;

use super::{Constraint, Linear, Sense};
use crate::budget::{Budget, Reason};
use crate::formula::Rational;

const MOST_BRANCHES: usize = 5000;
/// The depth of branching is first this, and then doubles: an unbounded problem can be dived into for ever.
const FIRST_DEPTH: usize = 8;

/// A number plus a multiple of an infinitesimal, which makes strict bounds weak ones.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Near(Rational, Rational);

impl Near {
    fn add(&mut self, other: &Near, factor: &Rational) {
        self.0 += &other.0 * factor;
        self.1 += &other.1 * factor;
    }
}

#[derive(Clone)]
struct Bound {
    value: Near,
    /// The constraint's index. A branch has none.
    cause: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Lower,
    Upper,
}

#[derive(Clone, Default)]
struct Column {
    value: Near,
    /// By [`Side`].
    bounds: [Option<Bound>; 2],
}

impl Column {
    /// The bound on this side, if the value is beyond it, or with `touching` also on it.
    fn at_bound(&self, side: Side, touching: bool) -> Option<&Bound> {
        self.bounds[side as usize].as_ref().filter(|bound| match self.value.cmp(&bound.value) {
            std::cmp::Ordering::Equal => touching,
            order => order.is_lt() == (side == Side::Lower),
        })
    }
}

/// The indices of constraints that cannot hold together.
type Blamed = Vec<usize>;

pub struct Simplex {
    /// For the unknowns. The columns after them stand for sums.
    is_integer: Vec<bool>,
    columns: Vec<Column>,
    /// Each basic column, as a sum of the others.
    rows: BTreeMap<usize, Linear<usize>>,
    sums: BTreeMap<Linear<usize>, usize>,
    branches: usize,
}

impl Simplex {
    pub fn new(is_integer: Vec<bool>) -> Self {
        Self {
            columns: vec![Column::default(); is_integer.len()],
            is_integer,
            rows: BTreeMap::new(),
            sums: BTreeMap::new(),
            branches: 0,
        }
    }

    /// The constraint has an unknown. All are added before solving.
    pub fn add(&mut self, Constraint { sum, sense }: Constraint<usize>, cause: usize) {
        let (&first, leading) = sum.terms.first_key_value().expect("it has an unknown");
        let sides = if *leading > Rational::ZERO { [Side::Upper, Side::Lower] } else { [Side::Lower, Side::Upper] };
        let mut sum = sum.times(&(Rational::ONE / leading));
        let limit = -std::mem::take(&mut sum.constant);
        let column = match sum.terms.len() {
            1 => first,
            _ => *self.sums.entry(sum).or_insert_with_key(|sum| {
                self.rows.insert(self.columns.len(), sum.clone());
                self.columns.push(Column::default());
                self.columns.len() - 1
            }),
        };
        for &side in &sides[..if sense == Sense::Equal { 2 } else { 1 }] {
            let inward = if side == Side::Upper { Rational::NEG_ONE } else { Rational::ONE };
            let value = Near(limit.clone(), if sense == Sense::Below { inward } else { Rational::ZERO });
            self.tighten(column, side, Bound { value, cause: Some(cause) });
        }
    }

    fn tighten(&mut self, column: usize, side: Side, bound: Bound) {
        let slot = &mut self.columns[column].bounds[side as usize];
        if slot
            .as_ref()
            .is_none_or(|old| if side == Side::Upper { bound.value < old.value } else { bound.value > old.value })
        {
            *slot = Some(bound);
        }
    }

    /// The values of the unknowns, or why there are none.
    pub fn solve(mut self, budget: &Budget) -> Result<Result<Vec<Rational>, Blamed>, Reason> {
        for depth in (0..7).map(|round| FIRST_DEPTH << round) {
            if let Some(outcome) = self.branch(depth, budget)? {
                return Ok(outcome);
            }
        }
        Err(budget.out_of_reach("the search for whole numbers does not end"))
    }

    /// `None` if it takes more branching.
    fn branch(&mut self, depth: usize, budget: &Budget) -> Result<Option<Result<Vec<Rational>, Blamed>>, Reason> {
        if let Some(blamed) = self.repair(budget)? {
            return Ok(Some(Err(blamed)));
        }
        let values = self.values();
        let Some(column) = (0..values.len()).find(|&column| self.is_integer[column] && !values[column].is_int()) else {
            return Ok(Some(Ok(values)));
        };
        self.branches += 1;
        if depth == 0 || self.branches > MOST_BRANCHES {
            return Ok(None);
        }
        let mut blamed = Some(Vec::new());
        let mut halves = [(Side::Upper, values[column].floor()), (Side::Lower, values[column].ceil())];
        // Towards zero first, which gives small values.
        halves.rotate_left(usize::from(values[column] < Rational::ZERO));
        for (side, limit) in halves {
            let saved = self.columns[column].bounds.clone();
            self.tighten(column, side, Bound { value: Near(limit.into(), Rational::ZERO), cause: None });
            match self.branch(depth - 1, budget)? {
                Some(Err(more)) => blamed.iter_mut().for_each(|blamed| blamed.extend(&more)),
                None => blamed = None,
                found => return Ok(found),
            }
            self.columns[column].bounds = saved;
        }
        Ok(blamed.map(|mut blamed: Blamed| {
            blamed.sort_unstable();
            blamed.dedup();
            Err(blamed)
        }))
    }

    /// The bound that a column's value breaks.
    fn breach(&self, column: usize) -> Option<(Side, &Bound)> {
        [Side::Lower, Side::Upper]
            .into_iter()
            .find_map(|side| Some((side, self.columns[column].at_bound(side, false)?)))
    }

    /// Brings every value within its bounds, unless the bounds conflict.
    fn repair(&mut self, budget: &Budget) -> Result<Option<Blamed>, Reason> {
        for column in 0..self.columns.len() {
            if let [Some(lower), Some(upper)] = &self.columns[column].bounds
                && lower.value > upper.value
            {
                return Ok(Some(lower.cause.into_iter().chain(upper.cause).collect()));
            }
            if let Some((_, bound)) = self.breach(column).filter(|_| !self.rows.contains_key(&column)) {
                budget.check()?;
                let mut change = bound.value.clone();
                change.add(&self.columns[column].value, &Rational::NEG_ONE);
                self.shift(column, &change);
            }
        }
        while let Some((basic, (side, bound))) = self.rows.keys().find_map(|&basic| Some((basic, self.breach(basic)?)))
        {
            budget.check()?;
            let blocking = |(&column, coefficient): (&usize, &Rational)| {
                let must_rise = (*coefficient > Rational::ZERO) == (side == Side::Lower);
                self.columns[column].at_bound(if must_rise { Side::Upper } else { Side::Lower }, true)
            };
            let row = &self.rows[&basic].terms;
            let Some((&entering, coefficient)) = row.iter().find(|&term| blocking(term).is_none()) else {
                return Ok(Some(
                    row.iter().filter_map(blocking).chain([bound]).filter_map(|bound| bound.cause).collect(),
                ));
            };
            let (mut change, share) = (Near::default(), Rational::ONE / coefficient);
            change.add(&bound.value, &share);
            change.add(&self.columns[basic].value, &-share);
            self.shift(entering, &change);
            self.pivot(basic, entering);
        }
        Ok(None)
    }

    /// Moves a column that is not basic, and the rows with it.
    fn shift(&mut self, column: usize, change: &Near) {
        self.columns[column].value.add(change, &Rational::ONE);
        for (&basic, row) in &self.rows {
            if let Some(coefficient) = row.terms.get(&column) {
                self.columns[basic].value.add(change, coefficient);
            }
        }
    }

    fn pivot(&mut self, leaving: usize, entering: usize) {
        let mut row = self.rows.remove(&leaving).expect("it is basic").minus(&Linear::unknown(leaving));
        let coefficient = row.terms.remove(&entering).expect("it is in the row");
        let row = row.times(&(Rational::NEG_ONE / coefficient));
        for other in self.rows.values_mut() {
            if let Some(factor) = other.terms.remove(&entering) {
                other.add(&row, &factor);
            }
        }
        self.rows.insert(entering, row);
    }

    /// With the infinitesimal as the largest power of ten that keeps every bound.
    fn values(&self) -> Vec<Rational> {
        let mut small = Rational::ONE;
        let real = |near: &Near, small: &Rational| &near.0 + &near.1 * small;
        for Column { value, bounds: [lower, upper] } in &self.columns {
            let pairs =
                lower.iter().map(|lower| (&lower.value, value)).chain(upper.iter().map(|upper| (value, &upper.value)));
            for (low, high) in pairs.filter(|(low, high)| low.1 > high.1) {
                while real(low, &small) > real(high, &small) {
                    small /= Rational::from(10);
                }
            }
        }
        self.columns[..self.is_integer.len()].iter().map(|column| real(&column.value, &small)).collect()
    }
}
