//! The question as Horn clauses in SMT-LIB, for Spacer, Golem or Eldarica.
//!
//! The predicate `reached` holds of each state after a step. The clauses have a solution exactly when no trace exists.

use super::ConvertError;
use crate::arithmetic::{Inequality, Number, UnknownId};
use crate::budget::Budget;
use crate::formula::{Formula, NodeId, Reach};
use crate::lower::Lowered;
use crate::sat::Lit;
use crate::system::{Condition, Encoding, Role, Side, Stride, System};

pub fn write(formula: &Formula, root: NodeId, budget: &Budget) -> Result<String, ConvertError> {
    let stride = if Reach::of(formula, &[root]).is_small() { Stride::Steps } else { Stride::Leaps };
    let system = System::new(
        &Lowered::with_whole_bounds(formula, &[root], budget)?,
        None,
        Encoding::plain(stride, Side::Weaker),
        budget,
    )?;
    if !system.is_exact {
        let lacking = "products of variables, and no room for a long delay that is demanded again and again";
        return Err(ConvertError::Lacks("lfsat's Horn form", lacking));
    }
    let bits: Vec<Lit> = system.bits().collect();
    let sort = |unknown: UnknownId| if system.is_integer[unknown.index()] { "Int" } else { "Real" };
    let sorts = bits.iter().map(|_| "Bool").chain(system.registers.iter().map(|register| sort(register.before)));
    let state = |is_after: bool| {
        let bits = bits.iter().map(|&bit| literal(&system, if is_after { system.later_bit(bit) } else { bit }));
        let numbers =
            system.registers.iter().map(|kept| format!("n{}", if is_after { kept.after.0 } else { kept.before.0 }));
        list("reached", bits.chain(numbers))
    };
    let choices = system.roles.iter().enumerate().skip(1).filter(|(_, role)| !matches!(role, Role::Bound(_)));
    let numbers = (0..system.is_integer.len() as u32).map(|id| format!("(n{id} {})", sort(UnknownId(id))));
    let variables = list("", choices.map(|(index, _)| format!("(b{index} Bool)")).chain(numbers));
    let clauses =
        system.clauses.iter().map(|clause| list("or false", clause.iter().map(|&part| literal(&system, part))));
    let step = clauses.collect::<Vec<_>>().join("\n    ");
    let accepting = system.accepting.iter().map(|condition| match condition {
        Condition::Bit(bit) => literal(&system, *bit),
        Condition::Bound(bound) => inequality(&system, bound),
    });
    let rule = |body: String, head: &str| format!("(assert (forall {variables}\n  (=> {body}\n  {head})))\n");
    Ok([
        "; `sat` means that no trace satisfies the specification, and `unsat` that one does.\n(set-logic HORN)\n"
            .to_owned(),
        format!("(declare-fun reached {} Bool)\n", list("", sorts.map(String::from))),
        rule(format!("(and {} true\n    {step})", literal(&system, !system.started)), &state(true)),
        rule(format!("(and {} true\n    {step})", state(false)), &state(true)),
        rule(list("and true", std::iter::once(state(false)).chain(accepting)), "false"),
        "(check-sat)\n".to_owned(),
    ]
    .concat())
}

fn list(head: &str, items: impl Iterator<Item = String>) -> String {
    format!("({})", (head.to_owned() + &items.map(|item| format!(" {item}")).collect::<String>()).trim_start())
}

fn literal(system: &System, literal: Lit) -> String {
    let positive = match &system.roles[literal.index()] {
        _ if literal.index() == 0 => "true".to_owned(),
        Role::Bound(bound) => inequality(system, bound),
        _ => format!("b{}", literal.index()),
    };
    if literal.is_positive() { positive } else { format!("(not {positive})") }
}

/// Its coefficients are whole, and so is its limit if its unknowns are.
fn inequality(system: &System, bound: &Inequality) -> String {
    let is_integer = |unknown: UnknownId| system.is_integer[unknown.index()];
    let point = if bound.terms.iter().all(|term| is_integer(term.0)) { "" } else { ".0" };
    let number = |number: &Number| {
        let size = number.abs().to_string();
        let size =
            size.split_once('/').map_or(format!("{size}{point}"), |(above, below)| format!("(/ {above}.0 {below}.0)"));
        if *number < Number::ZERO { format!("(- {size})") } else { size }
    };
    let term = |(unknown, coefficient): &(UnknownId, Number)| match is_integer(*unknown) && !point.is_empty() {
        true => format!("(* {} (to_real n{}))", number(coefficient), unknown.0),
        false => format!("(* {} n{})", number(coefficient), unknown.0),
    };
    let sum = list(&format!("+ 0{point}"), bound.terms.iter().map(term));
    format!("({} {sum} {})", if bound.is_strict { "<" } else { "<=" }, number(&bound.limit))
}
