//! The checker of invariants. It adds up each sum in exact numbers, and leaves the rest to varisat.
//!
//! It knows the transition system, and nothing of leaps, the simplex, the engines or lfsat's own solver.

use std::collections::BTreeMap;

use varisat::{CnfFormula, ExtendFormula, Lit};

use super::{Assertion, CertificateError, Invariant, system_of};
use crate::arithmetic::{Inequality, Number, Terms};
use crate::budget::Budget;
use crate::certificate::verify::{Case, Obligation};
use crate::check::Options;
use crate::system::{Condition, Role, System};

/// Hands `settle` the question whether a step from outside all cubes ends outside them, and outside the accepting states.
pub fn each_obligation(
    assertion: Assertion,
    text: &str,
    options: &Options,
    budget: &Budget,
    mut settle: impl FnMut(Obligation) -> Result<(), CertificateError>,
) -> Result<(), CertificateError> {
    let Invariant { only, cubes, sums } = Invariant::parse(text, budget)?;
    let assertion = match (&only, assertion) {
        (None, _) => assertion,
        (Some((_, only)), Assertion::Unsatisfiable(spec)) => Assertion::Conflict(spec, only),
        (Some((_, only)), Assertion::Conflict(spec, all)) if only.iter().all(|index| all.contains(index)) => {
            Assertion::Conflict(spec, only)
        }
        (Some((line, _)), _) => {
            return Err(CertificateError::Invalid { line: *line, cause: "it is about other requirements" });
        }
    };
    let system = system_of(assertion, options, budget)?;
    let mut step = Step::new(&system);
    for (line, sum) in &sums {
        budget.check()?;
        let invalid = CertificateError::Invalid { line: *line, cause: "this sum is no contradiction" };
        let clause = step.contradiction(sum).ok_or(invalid)?;
        step.clauses.add_clause(&clause);
    }
    let (mut given, mut goals) = (Vec::new(), Vec::new());
    for (line, cube) in &cubes {
        if !cube.iter().all(|condition| is_about_state(condition, &system)) {
            return Err(CertificateError::Invalid { line: *line, cause: "this names what is no part of the state" });
        }
        given.push([step.outside(cube, false), vec![!system.started]].concat());
        goals.push((*line, step.outside(cube, true)));
    }
    goals.push((text.lines().count(), step.outside(&system.accepting, true)));
    step.chain_bounds();
    let fault = "a step from outside the cubes can end in this one, or if this is the last line, end the trace";
    settle(Obligation { name: "invariant".into(), case: Case::Step, clauses: &step.clauses, given, goals, fault })
}

fn is_about_state(condition: &Condition, system: &System) -> bool {
    match condition {
        Condition::Bit(bit) => matches!(system.roles.get(bit.index()), Some(Role::Bit(_))),
        Condition::Bound(bound) => {
            bound.terms.iter().all(|term| system.registers.iter().any(|kept| kept.before == term.0))
        }
    }
}

/// One step as clauses. Each inequality is a variable, or the negation of one.
struct Step<'a> {
    system: &'a System,
    clauses: CnfFormula,
    /// By sum, limit and whether the limit itself is allowed, so that the bounds on a sum come tightest first.
    bounds: BTreeMap<(Terms, Number, bool), Lit>,
}

impl<'a> Step<'a> {
    fn new(system: &'a System) -> Self {
        let mut step = Self { system, clauses: CnfFormula::new(), bounds: BTreeMap::new() };
        step.clauses.set_var_count(system.roles.len());
        step.clauses.add_clause(&[Lit::from_index(0, true)]);
        system.leap.iter().for_each(|&(leap, _)| step.clauses.add_clause(&[!leap]));
        system.clauses.iter().for_each(|clause| step.clauses.add_clause(clause));
        for (index, role) in system.roles.iter().enumerate() {
            if let Role::Bound(bound) = role {
                let implication = [Lit::from_index(index, false), step.literal(bound)];
                step.clauses.add_clause(&implication);
            }
        }
        step
    }

    /// With whole coefficients, and rounded if it is about integers.
    fn tightened(&self, bound: Inequality) -> Inequality {
        bound.normalised(|unknown| self.system.is_integer[unknown.index()])
    }

    fn literal(&mut self, bound: &Inequality) -> Lit {
        if let Some(holds) = bound.truth() {
            return Lit::from_index(0, holds);
        }
        let is_negated = !bound.terms[0].1.is_positive();
        let upper = self.tightened(if is_negated { bound.negation() } else { bound.clone() });
        *self.bounds.entry((upper.terms, upper.limit, !upper.is_strict)).or_insert_with(|| self.clauses.new_lit())
            ^ is_negated
    }

    /// The clause that not all of the inequalities hold, if their multiples add up to something false.
    fn contradiction(&mut self, summands: &[(Number, Inequality)]) -> Option<Vec<Lit>> {
        let mut total = Inequality::at_most(&[], 0);
        for (factor, bound) in summands {
            let is_known = bound.terms.iter().all(|(unknown, _)| unknown.index() < self.system.is_integer.len());
            (factor.is_positive() && is_known).then_some(())?;
            total = total.combined(&Number::ONE, bound, factor);
        }
        (total.truth() == Some(false)).then(|| summands.iter().map(|(_, bound)| !self.literal(bound)).collect())
    }

    /// The clause that the state before the step, or after it, is outside the cube.
    fn outside(&mut self, cube: &[Condition], is_after: bool) -> Vec<Lit> {
        let literal = |condition: &Condition| match (condition, is_after) {
            (Condition::Bit(bit), false) => !*bit,
            (Condition::Bit(bit), true) => !self.system.later_bit(*bit),
            (Condition::Bound(bound), false) => !self.literal(bound),
            (Condition::Bound(bound), true) => !self.literal(&self.system.later_bound(bound)),
        };
        cube.iter().map(literal).collect()
    }

    /// A bound on a sum implies the next looser one.
    fn chain_bounds(&mut self) {
        for ((tighter, &holds), (looser, &follows)) in self.bounds.iter().zip(self.bounds.iter().skip(1)) {
            if tighter.0 == looser.0 {
                self.clauses.add_clause(&[!holds, follows]);
            }
        }
    }
}
