//! The clauses for comparisons.
//!
//! In a leap, each variable moves along a line from its value before. A linear bound that holds at
//! both ends of a line holds all along it. Slopes come from a short menu, which keeps their product
//! with the number of steps linear.

use std::collections::{BTreeMap, BTreeSet};

use super::builder::Builder;
use super::{Product, RegisterKind, Side};
use crate::arithmetic::{Inequality, Linear, Number, Sense, UnknownId};
use crate::formula::{AtomId, NnfId, Op, Operation};
use crate::groups::Groups;
use crate::lower::{Slot, Threshold, Unknown};
use crate::sat::Lit;

/// A longer menu lets more ramps be leaps, and makes every transition larger.
const LONGEST_MENU: usize = 9;

/// An unknown of the formula, as it was some steps before the one at hand.
type Lagged = (Unknown, i64);

#[derive(Default)]
pub struct Numbers {
    /// The value before the transition if that is kept, and the value at its last step.
    values: BTreeMap<Lagged, (Option<UnknownId>, UnknownId)>,
    /// For the value at the last step, the one before.
    earlier: BTreeMap<UnknownId, UnknownId>,
    /// The constants that each value is compared with, and those by which it may change.
    levels: BTreeMap<UnknownId, BTreeSet<Number>>,
    changes: BTreeMap<UnknownId, BTreeSet<Number>>,
    /// The ends of each declared range.
    ranges: BTreeMap<UnknownId, BTreeSet<Number>>,
}

impl Builder<'_> {
    /// Adds the unknowns that the comparisons among `nodes` read.
    pub fn declare_numbers(&mut self, nodes: &[NnfId]) {
        let (nnf, theory) = (self.nnf, self.theory);
        let literal = |&id: &NnfId| if let Op::Literal(atom, holds) = nnf.op(id) { Some((atom, holds)) } else { None };
        let literals = || nodes.iter().filter_map(literal).filter(|(atom, _)| theory.thresholds.contains_key(atom));
        let mut lags: BTreeMap<Unknown, i64> = BTreeMap::new();
        for threshold in literals().map(|(atom, _)| &theory.thresholds[&atom]) {
            // A leap needs the slope of all that such a bound reads.
            let least = i64::from(threshold.span() > 0 && self.system.leap.is_some());
            for slot in &threshold.reads {
                let lag = lags.entry(slot.unknown).or_default();
                *lag = least.max(threshold.span() - slot.step).max(*lag);
            }
        }
        if self.side == Side::Stronger && self.system.leap.is_some() {
            keep_what_follows_a_ramp(&mut lags, literals().map(|(atom, _)| &theory.thresholds[&atom]).collect());
        }
        for (&unknown, &lag) in &lags {
            (0..lag.max(1)).for_each(|back| self.declare((unknown, back), lag > 0));
        }
        for (atom, holds) in literals() {
            let (threshold, bound) = (&theory.thresholds[&atom], self.signed_inequality(atom, holds));
            for (unknown, coefficient) in bound.terms.iter().filter(|_| bound.terms.len() == 1 || threshold.span() > 0)
            {
                let constants = if threshold.span() > 0 { &mut self.numbers.changes } else { &mut self.numbers.levels };
                constants.entry(*unknown).or_default().insert(&bound.limit / coefficient);
            }
        }
        if self.side == Side::Stronger {
            literals().for_each(|(atom, holds)| self.note_extreme_rates(atom, holds));
        }
        for ((unknown, back), (before, after)) in self.numbers.values.clone() {
            if let Some(&(Some(newer), _)) = self.numbers.values.get(&(unknown, back - 1)) {
                for half in Inequality::equal([(after, Number::ONE), (newer, Number::MINUS_ONE)], Number::ZERO) {
                    let holds = self.throughout(half);
                    self.system.clause([holds]);
                }
            }
            if let Some(before) = before.filter(|_| self.system.is_integer[after.index()]) {
                if let (Side::Weaker, Some(changes)) = (self.side, self.numbers.changes.get(&after)) {
                    self.system.keep_remainder([before, after], changes);
                }
                if self.system.leap.is_some() {
                    self.keep_slope_whole(before, after);
                }
            }
        }
        for &unknown in lags.keys() {
            self.define(unknown);
        }
    }

    /// Where one number is the rate of another, as in `next(sum) = sum + x`, a trace is likely to keep it at an extreme.
    fn note_extreme_rates(&mut self, atom: AtomId, holds: bool) {
        let bound = self.signed_inequality(atom, holds);
        let [(rate, factor)] = &self.moved_back(&bound).terms[..] else { return };
        let Some(&(_, rate)) = self.numbers.values.values().find(|value| value.0 == Some(*rate)) else { return };
        let is_moved = |value: &UnknownId| *value != rate && self.numbers.earlier.contains_key(value);
        let Some((moved, own_factor)) = bound.terms.iter().find(|(value, _)| is_moved(value)) else { return };
        let Numbers { levels, changes, ranges, .. } = &mut self.numbers;
        let known = [levels.get(&rate), ranges.get(&rate), changes.get(&rate)].into_iter().flatten();
        let extremes: Vec<Number> = known.flat_map(|all| all.first().into_iter().chain(all.last())).cloned().collect();
        for extreme in extremes {
            changes.entry(*moved).or_default().insert(&(&bound.limit - &(factor * &extreme)) / own_factor);
            levels.entry(rate).or_default().insert(extreme);
        }
    }

    fn declare(&mut self, (unknown, back): Lagged, is_kept: bool) {
        let slot = Slot { step: 0, unknown };
        let (before, after) = match is_kept {
            true => {
                let [before, after] = self.system.register(self.theory.is_integer(slot), RegisterKind::Value);
                self.numbers.earlier.insert(after, before);
                (Some(before), after)
            }
            false => (None, self.system.unknown(self.theory.is_integer(slot))),
        };
        self.numbers.values.insert((unknown, back), (before, after));
        if let (Unknown::Variable(variable), 0) = (unknown, back) {
            self.system.values.push((variable, before, after));
        }
        for (limit, sign) in self.theory.range(slot).into_iter().flatten().zip([Number::MINUS_ONE, Number::ONE]) {
            self.numbers.ranges.entry(after).or_default().insert(limit.into());
            for value in before.into_iter().chain([after]) {
                let within = self.system.bound(Inequality::new([(value, sign.clone())], &sign * &limit.into(), false));
                self.system.clause([within]);
            }
        }
    }

    /// What is linear about a term that is not: the remainder of a division, and the sign of a square.
    fn define(&mut self, unknown: Unknown) {
        let Unknown::Opaque(index) = unknown else { return };
        let (opaque, own) = (&self.theory.opaque.values()[index as usize], Linear::unknown(Slot { step: 0, unknown }));
        let [left, right] = &opaque.operands;
        let negated = |sum: &Linear<Slot>| sum.times(&(-1).into());
        let facts = match opaque.op {
            Operation::Multiply if left == right => vec![(negated(&own), false)],
            Operation::Div if left.terms.keys().all(|slot| slot.step == 0) => {
                let remainder = left.clone().minus(&own.times(&right.constant));
                vec![(negated(&remainder), false), (remainder.minus(right), true)]
            }
            _ => Vec::new(),
        };
        self.system.is_exact &= opaque.op == Operation::Div && !facts.is_empty();
        let span = opaque.operands.iter().flat_map(|sum| sum.terms.keys()).map(|slot| slot.step).max().unwrap_or(0);
        if matches!(opaque.op, Operation::Multiply | Operation::Divide) && span <= 1 {
            let [left, right, own] = [left, right, &own].map(|sum| sum.renamed(|slot| self.value(slot, span)));
            let is_quotient = opaque.op == Operation::Divide;
            let (factors, value) = if is_quotient { ([right, own], left) } else { ([left, right], own) };
            self.system.products.push(Product { factors, value, is_quotient, looks_back: span > 0 });
        }
        for (sum, is_strict) in facts {
            let holds = self.throughout(self.at_most_zero(&sum, 0, is_strict));
            self.system.clause([holds]);
        }
    }

    fn keep_slope_whole(&mut self, before: UnknownId, after: UnknownId) {
        let changes = [before, after].into_iter().filter_map(|value| self.numbers.changes.get(&value)).flatten();
        let sizes = changes.filter(|change| change.is_integer()).map(Number::abs).chain([Number::ZERO, Number::ONE]);
        let slopes = sizes.collect::<BTreeSet<Number>>().into_iter().flat_map(|size| [-&size, size]).skip(1);
        let mut menu = vec![!self.leap];
        for slope in slopes.take(LONGEST_MENU) {
            let halves = [1, -1].map(|sign| {
                self.system.bound_with_steps(
                    Inequality::at_most(&[(after, sign), (before, -sign)], 0),
                    &slope * &(-sign).into(),
                )
            });
            menu.push(self.system.all_of(&halves));
        }
        self.system.clause(menu);
    }

    /// The slot as it is read `span` steps after step 0.
    fn value(&self, slot: Slot, span: i64) -> UnknownId {
        match span - slot.step {
            0 => self.numbers.values[&(slot.unknown, 0)].1,
            lag => self.numbers.values[&(slot.unknown, lag - 1)].0.expect("what is read later is kept"),
        }
    }

    fn at_most_zero(&self, sum: &Linear<Slot>, span: i64, is_strict: bool) -> Inequality {
        let terms = sum.terms.iter().map(|(&slot, coefficient)| (self.value(slot, span), coefficient.into()));
        Inequality::new(terms, -&Number::from(&sum.constant), is_strict)
    }

    fn signed_inequality(&self, atom: AtomId, holds: bool) -> Inequality {
        let threshold @ Threshold { constraint, .. } = &self.theory.thresholds[&atom];
        let bound = self.at_most_zero(&constraint.sum, threshold.span(), constraint.sense == Sense::Below);
        if holds { bound } else { bound.negation().normalised(|unknown| self.system.is_integer[unknown.index()]) }
    }

    pub fn threshold(&mut self, atom: AtomId, holds: bool) -> Lit {
        self.throughout(self.signed_inequality(atom, holds))
    }

    /// The comparison at the last step, if the state has all that it reads.
    pub fn level_before(&mut self, atom: AtomId, holds: bool) -> Option<Lit> {
        let bound = self.signed_inequality(atom, holds);
        let is_kept = bound.terms.iter().all(|(value, _)| self.numbers.earlier.contains_key(value));
        is_kept.then(|| self.system.bound(self.moved_back(&bound)))
    }

    /// The bound on the values before the transition. One that is not kept does not change in a leap.
    fn moved_back(&self, bound: &Inequality) -> Inequality {
        bound.renamed(|value| self.numbers.earlier.get(&value).copied().unwrap_or(value))
    }

    /// A demand for a bound on one step and the step before, at each step of the transition.
    fn throughout(&mut self, bound: Inequality) -> Lit {
        // The sum is a level, which is read before the step, plus a sum of changes.
        let level = self.moved_back(&bound);
        if self.system.leap.is_none() {
            return self.system.bound(bound);
        }
        let later =
            |value: UnknownId| self.system.registers.iter().find(|kept| kept.before == value).map(|kept| kept.after);
        let (last_level, spans) = (
            level.renamed(|value| later(value).unwrap_or(value)),
            bound.terms.iter().any(|term| later(term.0).is_some()),
        );
        let change = Inequality { is_strict: false, ..bound.combined(&Number::ONE, &level, &Number::MINUS_ONE) };
        if change.terms.is_empty() && !spans {
            return self.system.bound(bound);
        } else if level.terms.is_empty() {
            return self.system.bound_with_steps(Inequality { is_strict: bound.is_strict, ..change }, -&bound.limit);
        }
        let rates = if spans { self.rates(&last_level) } else { Vec::new() };
        let (demand, exact) = (self.system.demand(), self.system.bound(bound));
        if !spans {
            let from_start = self.system.bound(level);
            self.system.clause([!demand, exact]);
            self.system.clause([!demand, !self.leap, from_start]);
            return demand;
        }
        let mut menu = vec![!demand, !self.leap];
        for rate in rates {
            let [start, end] = [&level, &last_level]
                .map(|end| self.system.bound(Inequality { limit: &end.limit - &rate, ..end.clone() }));
            let is_gentle = self.system.bound_with_steps(change.clone(), -&rate);
            menu.push(self.system.all_of(&[is_gentle, start, end]));
        }
        self.system.clause([!demand, self.leap, exact]);
        self.system.clause(menu);
        demand
    }

    /// The changes per step that are worth a leap: those that the bound allows while its level is at a notable value.
    fn rates(&self, level: &Inequality) -> Vec<Number> {
        let mut sums = vec![Number::ZERO, level.limit.clone()];
        if let [(value, coefficient)] = &level.terms[..] {
            let constants =
                self.numbers.levels.get(value).into_iter().flatten().chain([&Number::ONE, &Number::MINUS_ONE]);
            sums.extend(constants.flat_map(|constant| [constant * coefficient, -&(constant * coefficient)]));
        } else {
            sums.extend([&level.limit - &Number::ONE, &level.limit + &Number::ONE]);
        }
        let mut seen = BTreeSet::new();
        sums.iter().map(|sum| &level.limit - sum).filter(|rate| seen.insert(rate.clone())).take(LONGEST_MENU).collect()
    }
}

/// A value that is not kept is constant in a leap. So `y = x - 1` would stop a ramp of `x`, unless `y` is kept too.
fn keep_what_follows_a_ramp(lags: &mut BTreeMap<Unknown, i64>, thresholds: Vec<&Threshold>) {
    let places: Vec<Unknown> = lags.keys().copied().collect();
    let (mut groups, place) =
        (Groups::new(places.len()), |slot: &Slot| places.partition_point(|&own| own < slot.unknown));
    for threshold in thresholds {
        if let [one, other] = &threshold.reads[..]
            && threshold.constraint.sum.terms.values().all(|factor| Number::from(factor).abs() == Number::ONE)
        {
            groups.join(place(one), place(other));
        }
    }
    for members in groups.into_lists() {
        if members.iter().any(|&member| lags[&places[member]] > 0) {
            members.into_iter().for_each(|member| _ = lags.entry(places[member]).and_modify(|lag| *lag = 1.max(*lag)));
        }
    }
}
