//! Computes a comparison as written from a trace's values.

use std::ops::Range;

use dashu_base::Abs;

use super::intervals::{Intervals, Time};
use super::{Datum, Runs};
use crate::budget::{Budget, Reason};
use crate::formula::{Comparison, Data, Operation, Plan, Relation, Term, is_too_large};

/// Those of `steps` at which it holds.
pub fn holds_on(
    data: &Data,
    comparison: Comparison,
    runs: &Runs,
    steps: &Range<Time>,
    budget: &Budget,
) -> Result<Intervals, Reason> {
    let (plan, length) = (data.plan(comparison), runs.length() as Time);
    let (mut holds, mut now, mut values) = (Intervals::default(), steps.start, Vec::new());
    for count in 0.. {
        if now >= steps.end {
            break;
        }
        budget.check_at(count * 64 + 63)?;
        let exists = |extent: [Time; 2]| now + extent[0] >= 0 && now + extent[1] < length;
        let is_true = exists(plan.strong_extent)
            && (!exists(plan.extent) || {
                compute(data, &plan, runs, now, &mut values, budget)?;
                match comparison.sides.map(|side| &values[plan.place(side, 0)]) {
                    [Datum::Number(left), Datum::Number(right)] => comparison.relation.accepts(left.cmp(right)),
                    [Datum::Name(left), Datum::Name(right)] => comparison.relation.accepts(left.cmp(right)),
                    [Datum::Missing, _] | [_, Datum::Missing] => false,
                    _ => comparison.relation == Relation::Unequal,
                }
            });
        // Nothing changes while every step that it reads stays within one run.
        let run = runs.steps(runs.at(now as u64));
        let next = if now + plan.extent[0] >= run.start as Time {
            (run.end as Time - plan.extent[1]).max(now + 1)
        } else {
            now + 1
        };
        if is_true {
            holds.push(now..next);
        }
        now = next;
    }
    Ok(holds)
}

fn compute(
    data: &Data,
    plan: &Plan,
    runs: &Runs,
    now: Time,
    values: &mut Vec<Datum>,
    budget: &Budget,
) -> Result<(), Reason> {
    values.clear();
    for &(id, distance) in &plan.terms {
        let term = data.term(id);
        let mut operands = term.operands().map(|(operand, shift)| &values[plan.place(operand, distance + shift)]);
        let value = match (term, operands.next(), operands.next()) {
            (Term::Number(number), ..) => Datum::Number(number.clone()),
            (Term::Name(name), ..) => Datum::Name(name.clone()),
            (Term::Variable(variable), ..) => {
                runs.values(runs.at((now + distance) as u64)).get(variable.0).cloned().unwrap_or_default()
            }
            (Term::Shift(..), Some(value), _) => value.clone(),
            (Term::Binary(Operation::Apply, ..), ..) => {
                let name = data.function_of(id).unwrap_or_default();
                return Err(budget.out_of_reach(format!("the values of the function `{name}` are unknown")));
            }
            (Term::Negation(_), Some(Datum::Number(number)), _) => Datum::Number(-number),
            (Term::Abs(_), Some(Datum::Number(number)), _) => Datum::Number(number.clone().abs()),
            (Term::Binary(op, ..), Some(Datum::Number(left)), Some(Datum::Number(right))) => {
                op.apply(left, right).map_or(Datum::Missing, Datum::Number)
            }
            _ => Datum::Missing,
        };
        if matches!(&value, Datum::Number(number) if is_too_large(number)) {
            return Err(budget.out_of_reach("the numbers grow too large"));
        }
        values.push(value);
    }
    Ok(())
}
