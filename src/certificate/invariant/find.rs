//! Has IC3 find an invariant over the state that the checker knows.

use std::sync::OnceLock;

use super::check::{Rule, rules};
use super::state::Declarations;
use super::system::Translation;
use super::write::Invariant;
use crate::answer::Claim as Answer;
use crate::budget::turns::{finish, within};
use crate::budget::{Budget, Reason};
use crate::certificate::laws::circuit::Circuit;
use crate::certificate::laws::document::{Claim, State};
use crate::certificate::laws::step::Step;
use crate::certificate::{Assertion, CertificateError};
use crate::check::Options;
use crate::formula::{Formula, NodeId};
use crate::search::state::ic3::{self, Outcome};
use crate::search::state::precision::Precision;
use crate::search::{self, Question};
use crate::specification::names;

/// It is [`Reason::Incomplete`] if IC3 finds none within `quanta`.
pub fn prove(
    assertion: Assertion,
    quanta: u64,
    options: &Options,
    budget: &Budget,
) -> Result<String, CertificateError> {
    let (formula, conjuncts) = assertion.conjuncts(options)?;
    let given = conflict(&formula, &conjuncts, quanta, budget)?;
    refute(formula, &given, quanta, budget)
}

pub(super) fn refute(
    mut formula: Formula,
    given: &[NodeId],
    quanta: u64,
    budget: &Budget,
) -> Result<String, CertificateError> {
    let (rules, mut precision) = (rules(&mut formula, given, budget)?, Precision::default());
    loop {
        if let Some(text) = attempt(formula.clone(), given, &rules, &mut precision, quanta, budget)? {
            return Ok(text);
        }
    }
}

/// The conjuncts that the engines' own invariant rests on, or all if they find none.
/// The engines' encoding is the faster one, and leaves the second search a small problem.
fn conflict(
    formula: &Formula,
    conjuncts: &[NodeId],
    quanta: u64,
    budget: &Budget,
) -> Result<Vec<NodeId>, CertificateError> {
    let core = OnceLock::new();
    let question = Question { core: Some(&core), ..Options::default().question(formula, conjuncts, budget) };
    match finish(within(quanta, search::state::refute(question)), budget)?.flatten() {
        Some(Answer::Sat(_)) => Err(CertificateError::False),
        _ => Ok(core.get().map_or(conjuncts.to_vec(), |core| core.iter().map(|&place| conjuncts[place]).collect())),
    }
}

/// The certificate, or none if the precision was too low and has been raised.
fn attempt(
    mut formula: Formula,
    given: &[NodeId],
    rules: &[Rule],
    precision: &mut Precision,
    quanta: u64,
    budget: &Budget,
) -> Result<Option<String>, CertificateError> {
    let Declarations { document, relied, has_overlaps, .. } =
        Declarations::new(&mut formula, rules, precision.slots as u64);
    let (roots, mut circuit) = (Vec::from_iter(rules.iter().map(|rule| rule.formula)), Circuit::default());
    let mut step = Step::new(Claim::Unsatisfiable, formula, &roots, &document, &mut circuit, budget)?;
    let states: Vec<&State> = document.states().map(|(_, state)| state).collect();
    let facts = step.facts(&document, &mut circuit);
    let ranges: Vec<_> = states.iter().filter_map(|&state| Some((state, step.range(state, &mut circuit)?))).collect();

    let mut translation = Translation::new(&step, &circuit, &states);
    rules.iter().for_each(|rule| translation.require(&rule.clause(&step, &circuit)));
    let facts = facts.iter().filter(|fact| relied.contains(&fact.about)).map(|fact| fact.holds);
    let domains = names(&step.formula, &roots).into_iter().map(|name| step.domains[name]);
    facts.chain(domains).chain(circuit.axioms.iter().copied()).for_each(|fact| translation.require(&[fact]));
    let (mut system, meanings) = translation.finish(&ranges);
    system.has_overlaps = has_overlaps;
    system.add_tangents(&precision.tangents);

    match finish(within(quanta, ic3::solve(&system, budget)), budget)?.flatten().ok_or(Reason::Incomplete)? {
        Outcome::Path(path) if precision.sharpen(&path) => Ok(None),
        Outcome::Path(_) => Err(Reason::Incomplete.into()),
        Outcome::Invariant(cubes) => {
            let products = &circuit.nonlinear.products;
            let tangents =
                precision.tangents.iter().map(|tangent| (products[tangent.product].term, &tangent.point)).collect();
            let invariant =
                Invariant { step: &step, given, document: &document, tangents, cubes: &cubes, meanings: &meanings };
            Ok(Some(invariant.text()))
        }
    }
}
