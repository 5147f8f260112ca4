//! Computes a comparison as written from a trace's values.
//!
//! Along a ramp, each term is a value and a slope for some steps. So a long ramp costs no more than a step.

use std::collections::BTreeSet;
use std::ops::Range;

use super::intervals::{Intervals, Time};
use super::{Datum, Runs};
use crate::budget::{Budget, Reason};
use crate::formula::{Comparison, Data, Operation, Rational, Relation, Term, TermId, Unary, is_too_large};

/// Those of `steps` at which it holds.
pub fn holds_on(
    data: &Data,
    comparison: Comparison,
    runs: &Runs,
    steps: &Range<Time>,
    budget: &Budget,
) -> Result<Intervals, Reason> {
    let (reads, length) = (Reads::of(data, comparison), runs.length() as Time);
    let mut computation = Computation { data, reads: &reads, runs, budget, values: Vec::new(), lasts: 0 };
    let (mut holds, mut now) = (Intervals::default(), steps.start);
    for count in 0.. {
        if now >= steps.end {
            break;
        }
        budget.check_at(count * 64 + 63)?;
        // Each variable keeps its slope while every step that is read stays within one run.
        let (run, [back, ahead]) = (runs.steps(runs.at(now as u64)), reads.extent);
        computation.lasts = if now + back >= run.start as Time { (run.end as Time - ahead - now).max(1) } else { 1 };
        let exists = |[back, ahead]: [Time; 2]| now + back >= 0 && now + ahead < length;
        if exists(reads.strong_extent) && (!exists(reads.extent) || computation.compare(comparison, now)?) {
            holds.push(now..now + computation.lasts);
        }
        now += computation.lasts;
    }
    Ok(holds)
}

/// What a comparison reads. The lowering works this out on its own, so that one mistake cannot be in both.
struct Reads {
    /// Each term with its distance from the step at hand, operands first.
    terms: Vec<(TermId, Time)>,
    /// The least and the greatest distance. Where either step does not exist the comparison is true,
    extent: [Time; 2],
    /// unless one that a strong shift reaches does not. Then it is false.
    strong_extent: [Time; 2],
}

/// The operands of a term, and how many steps later they are read.
fn operands(term: &Term) -> ([Option<TermId>; 2], Time) {
    match *term {
        Term::Number(_) | Term::Name(_) | Term::Variable(_) => ([None, None], 0),
        Term::Shift(Unary::Previous | Unary::WeakPrevious, operand) => ([Some(operand), None], -1),
        Term::Shift(_, operand) => ([Some(operand), None], 1),
        Term::Negation(operand) | Term::Abs(operand) => ([Some(operand), None], 0),
        Term::Binary(_, left, right) => ([Some(left), Some(right)], 0),
    }
}

impl Reads {
    fn of(data: &Data, comparison: Comparison) -> Self {
        let mut waiting = BTreeSet::from(comparison.sides.map(|side| (side, 0)));
        let mut reads = Self { terms: Vec::new(), extent: [0, 0], strong_extent: [0, 0] };
        while let Some((id, distance)) = waiting.pop_last() {
            let (parts, shift) = operands(data.term(id));
            let reached = distance + shift;
            waiting.extend(parts.into_iter().flatten().map(|part| (part, reached)));
            reads.terms.push((id, distance));
            let is_strong = matches!(data.term(id), Term::Shift(Unary::Next | Unary::Previous, _));
            for [back, ahead] in [&mut reads.extent].into_iter().chain(is_strong.then_some(&mut reads.strong_extent)) {
                (*back, *ahead) = (reached.min(*back), reached.max(*ahead));
            }
        }
        reads.terms.reverse();
        reads
    }

    fn place(&self, term: TermId, distance: Time) -> usize {
        self.terms.binary_search(&(term, distance)).expect("all that is read is listed")
    }
}

/// A value, and what it gains with each step.
type Moving = (Datum, Rational);

struct Computation<'a> {
    data: &'a Data,
    reads: &'a Reads,
    runs: &'a Runs,
    budget: &'a Budget,
    values: Vec<Moving>,
    /// For how many steps all slopes and outcomes so far stay as they are.
    lasts: Time,
}

impl Computation<'_> {
    fn compare(&mut self, Comparison { relation, sides }: Comparison, now: Time) -> Result<bool, Reason> {
        self.values.clear();
        for &(id, distance) in &self.reads.terms {
            let value = self.compute(id, distance, now)?;
            if matches!(&value, (Datum::Number(number), slope) if is_too_large(number) || is_too_large(slope)) {
                return Err(self.budget.out_of_reach("the numbers grow too large"));
            }
            self.values.push(value);
        }
        Ok(match sides.map(|side| &self.values[self.reads.place(side, 0)]) {
            [(Datum::Number(left), rise), (Datum::Number(right), other_rise)] => {
                self.lasts = self.lasts.min(keeps_order([left, right], [rise, other_rise]));
                relation.accepts(left.cmp(right))
            }
            [(Datum::Name(left), _), (Datum::Name(right), _)] => relation.accepts(left.cmp(right)),
            [(Datum::Missing, _), _] | [_, (Datum::Missing, _)] => false,
            _ => relation == Relation::Unequal,
        })
    }

    fn compute(&mut self, id: TermId, distance: Time, now: Time) -> Result<Moving, Reason> {
        let (term, zero) = (self.data.term(id), Rational::ZERO);
        let (parts, shift) = operands(term);
        let [first, second] = parts.map(|part| Some(&self.values[self.reads.place(part?, distance + shift)]));
        let (moving, lasts) = match (term, first, second) {
            (Term::Number(number), ..) => ((Datum::Number(number.clone()), zero), Time::MAX),
            (Term::Name(name), ..) => ((Datum::Name(name.clone()), zero), Time::MAX),
            (Term::Variable(variable), ..) => {
                let step = (now + distance) as u64;
                let datum = self.runs.values(self.runs.at(step)).get(variable.0).unwrap_or(&Datum::Missing);
                ((datum.at(step).into_owned(), datum.slope().cloned().unwrap_or(zero)), Time::MAX)
            }
            (Term::Shift(..), Some(value), _) => (value.clone(), Time::MAX),
            (Term::Binary(Operation::Apply, ..), ..) => self.call(id, distance)?,
            (Term::Negation(_), Some((Datum::Number(number), rise)), _) => ((Datum::Number(-number), -rise), Time::MAX),
            (Term::Abs(_), Some((Datum::Number(number), rise)), _) => {
                apply(Operation::Max, [number, &-number], [rise, &-rise])
            }
            (Term::Binary(op, ..), Some((Datum::Number(left), rise)), Some((Datum::Number(right), other_rise))) => {
                apply(*op, [left, right], [rise, other_rise])
            }
            _ => ((Datum::Missing, zero), Time::MAX),
        };
        self.lasts = self.lasts.min(lasts);
        Ok(moving)
    }

    /// The result of a function, and for how many steps it stays.
    fn call(&self, id: TermId, distance: Time) -> Result<(Moving, Time), Reason> {
        let (name, arguments) = self.data.call(id).unwrap_or_default();
        let known = if self.data.computes_functions { self.data.math_function(id) } else { None };
        let Some(function) = known else {
            return Err(self.budget.out_of_reach(format!("the values of the function `{name}` are unknown")));
        };
        let arguments = arguments.into_iter().map(|argument| &self.values[self.reads.place(argument, distance)]);
        let lasts = if arguments.clone().all(|(_, slope)| slope.is_zero()) { Time::MAX } else { 1 };
        let numbers: Option<Vec<&Rational>> =
            arguments.map(|(datum, _)| if let Datum::Number(number) = datum { Some(number) } else { None }).collect();
        let result = numbers.and_then(|numbers| function.apply(&numbers));
        Ok(((result.map_or(Datum::Missing, Datum::Number), Rational::ZERO), lasts))
    }
}

/// The result, and for how many steps it keeps its slope.
fn apply(op: Operation, [left, right]: [&Rational; 2], [rise, other_rise]: [&Rational; 2]) -> (Moving, Time) {
    let (slope, lasts) = match op {
        _ if rise.is_zero() && other_rise.is_zero() => (Rational::ZERO, Time::MAX),
        Operation::Add => (rise + other_rise, Time::MAX),
        Operation::Subtract => (rise - other_rise, Time::MAX),
        Operation::Multiply if rise.is_zero() || other_rise.is_zero() => (left * other_rise + right * rise, Time::MAX),
        Operation::Divide if other_rise.is_zero() && !right.is_zero() => (rise / right, Time::MAX),
        Operation::Min | Operation::Max => {
            let takes_left = (left <= right) == (op == Operation::Min);
            (if takes_left { rise } else { other_rise }.clone(), keeps_order([left, right], [rise, other_rise]))
        }
        _ => (Rational::ZERO, 1),
    };
    ((op.apply(left, right).map_or(Datum::Missing, Datum::Number), slope), lasts)
}

/// For how many steps two moving numbers compare as they do now.
fn keeps_order([left, right]: [&Rational; 2], [rise, other_rise]: [&Rational; 2]) -> Time {
    if rise == other_rise {
        return Time::MAX;
    }
    let meeting = (right - left) / (rise - other_rise);
    if meeting < Rational::ZERO { Time::MAX } else { Time::try_from(meeting.ceil()).unwrap_or(Time::MAX).max(1) }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::specification::Specification;

    fn random_term(rng: &mut Rng, depth: u32) -> String {
        let mut part = || random_term(rng, depth.saturating_sub(1));
        let (f, g) = if depth == 0 { Default::default() } else { (part(), part()) };
        match rng.usize(..if depth == 0 { 3 } else { 8 }) {
            0 => "x".to_owned(),
            1 => "y".to_owned(),
            2 => rng.u8(0..9).to_string(),
            3 => format!("{}({f} + x)", ["abs", "next", "wnext", "prev", "wprev", "-"][rng.usize(..6)]),
            4 => format!("{}({f}, {g})", ["min", "max"][rng.usize(..2)]),
            _ => format!("({f} {} {g})", ["+", "-", "*", "/"][rng.usize(..4)]),
        }
    }

    #[test]
    fn a_ramp_is_judged_as_its_steps_are() {
        for seed in 0..1500 {
            let (mut rng, mut ramps, mut listed) = (Rng::with_seed(seed), Runs::default(), Runs::default());
            for _ in 0..3 {
                let steps = ramps.length()..ramps.length() + rng.u64(1..15);
                let mut line = || {
                    Datum::on_line(
                        steps.start,
                        rng.i64(-9..9).into(),
                        Rational::from(rng.i64(-3..4)) / Rational::from(2),
                    )
                };
                let lines = [line(), line()];
                ramps.push_valued(steps.end - steps.start, &[], &lines);
                steps.for_each(|step| {
                    listed.push_valued(1, &[], &lines.each_ref().map(|line| line.at(step).into_owned()))
                });
            }
            let relation = ["<", "<=", "=", "!="][rng.usize(..4)];
            let text =
                format!("var x, y: real; y + {} {relation} {}", random_term(&mut rng, 2), random_term(&mut rng, 2));
            let Ok(Specification { formula, .. }) = text.parse() else { continue };
            let (data, steps) = (&formula.data, 0..ramps.length() as Time);
            let [fast, slow] =
                [&ramps, &listed].map(|runs| holds_on(data, data.comparisons()[0], runs, &steps, &Budget::default()));
            assert_eq!(fast, slow, "{text} on {ramps:?}");
        }
    }
}
