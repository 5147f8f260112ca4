//! Finds the outputs that a rule fixes, such as `x` in `G(x <-> a & Y b)`.
//!
//! An answer that gave each a constant would serve only a few steps. A wrong definition costs time, but no verdict.

use std::collections::BTreeSet;

use crate::arithmetic::Number;
use crate::budget::Reason;
use crate::game::arena::Arena;
use crate::game::logic::{Effort, Expr, Function, Kind, Logic, Solver, Substitution, Sum, Var};

/// Each definition speaks only of outputs that have none, or an earlier one.
pub fn find(arena: &Arena, logic: &mut Logic, effort: Effort) -> Result<Vec<(Var, Function)>, Reason> {
    let guaranteed = logic.conjuncts(arena.safe);
    let outputs_of =
        |&rule: &Expr| logic.support([rule]).into_iter().filter(|variable| arena.outputs.contains(variable)).collect();
    let outputs: Vec<BTreeSet<Var>> = guaranteed.iter().map(outputs_of).collect();
    let (mut open, mut definitions) = (BTreeSet::from_iter(arena.outputs.iter().copied()), Vec::new());
    // The rules in which an output is the only one still open, as they were when they last failed to fix it.
    let mut tried: BTreeSet<(Var, Expr)> = BTreeSet::new();
    while !open.is_empty() {
        let before = open.len();
        for output in open.clone() {
            let is_own = |(_, outputs): &(&Expr, &BTreeSet<Var>)| outputs.intersection(&open).eq([&output]);
            let rules = logic.and(guaranteed.iter().zip(&outputs).filter(is_own).map(|(&rule, _)| rule));
            if rules != Expr::TRUE
                && tried.insert((output, rules))
                && let Some(function) = fixed_by(rules, output, logic, effort)?
            {
                definitions.push((output, function));
                open.remove(&output);
            }
        }
        if open.len() == before {
            // No rule fixes any of them yet. The one that most rules speak of is taken for a free choice.
            let uses = |output: &Var| outputs.iter().filter(|outputs| outputs.contains(output)).count();
            let free = open.iter().copied().max_by_key(uses).expect("one is open");
            open.remove(&free);
        }
    }
    Ok(definitions)
}

/// The output's value, if the rules allow it only one.
fn fixed_by(rules: Expr, output: Var, logic: &mut Logic, effort: Effort) -> Result<Option<Function>, Reason> {
    let with = |function: Function, logic: &mut Logic| Substitution::from_iter([(output, function)]).expr(logic, rules);
    if logic.kind(output) == Kind::Bit {
        let either = [Expr::TRUE, Expr::FALSE].map(|value| with(Function::Bit(value), logic));
        return Ok((!Solver::new(logic, either, effort).solve(logic, &[])?).then_some(Function::Bit(either[0])));
    }
    let (mut options, mut facts) = (Vec::new(), vec![rules]);
    let atoms = logic.atoms([rules]);
    for &atom in &atoms {
        let Some(bound) = logic.inequality(atom) else { continue };
        let Some(coefficient) = bound.coefficient(output) else { continue };
        let value = Sum::of(output).plus_times(&Sum::excess(bound), &(&Number::MINUS_ONE / coefficient));
        let is_equal = logic.equal(&Sum::of(output), &value);
        let is_stated = logic.atoms([is_equal]).iter().all(|half| atoms.contains(half));
        let is_of_its_kind = logic.kind(output) == Kind::Real || logic.is_whole(&value);
        if is_stated && is_of_its_kind && !facts.contains(&!is_equal) {
            facts.push(!is_equal);
            options.push((with(Function::sum(value.clone()), logic), Function::sum(value)));
        }
    }
    let Some(Function::Number(cases)) = logic.first_of(&options) else { return Ok(None) };
    let mut differs = Vec::new();
    for (condition, value) in &cases {
        let is_equal = logic.equal(&Sum::of(output), value);
        differs.push(logic.and([*condition, !is_equal]));
    }
    let facts = [rules, logic.or(differs)];
    Ok((!Solver::new(logic, facts, effort).solve(logic, &[])?).then_some(Function::Number(cases)))
}
