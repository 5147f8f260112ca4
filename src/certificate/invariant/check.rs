//! The checker of invariants. It builds one step from the laws in the manual, and leaves the rest to varisat.
//!
//! It uses nothing of NNF, `lower` or `system`. Whatever the declared state does not settle may be true or false.

use varisat::{ExtendFormula, Lit};

use crate::budget::Budget;
use crate::certificate::laws::circuit::Circuit;
use crate::certificate::laws::document::{Claim, Document, State};
use crate::certificate::laws::operator::make_plain;
use crate::certificate::laws::step::Step;
use crate::certificate::laws::values::{Moment, Values};
use crate::certificate::laws::{parse, sums, term_text};
use crate::certificate::verify::{Case, Obligation};
use crate::certificate::{Assertion, CertificateError};
use crate::check::Options;
use crate::formula::{Formula, Node, NodeId, Tense, Unary};

/// What a conjunct demands.
#[derive(Clone, Copy)]
pub struct Rule {
    pub formula: NodeId,
    /// Whether it is for every step, or only for the first.
    pub is_always: bool,
}

impl Rule {
    /// The clause that it holds at this step, unless it is for the first and this is a later one.
    pub fn clause(self, step: &Step, circuit: &Circuit) -> [Lit; 2] {
        let started = step.value(&State::Started(Tense::Past), Moment::Now).bit();
        let excuse = if self.is_always { circuit.constant(false) } else { started };
        [excuse, step.truth((self.formula, true)).expect("each formula has a bit")]
    }
}

pub fn rules(formula: &mut Formula, conjuncts: &[NodeId], budget: &Budget) -> Result<Vec<Rule>, CertificateError> {
    let mut conjuncts = conjuncts.to_vec();
    make_plain(formula, &mut conjuncts, budget)?;
    let rule = |conjunct| match formula.node(conjunct) {
        Node::Unary(Unary::Always, body) => Rule { formula: body, is_always: true },
        _ => Rule { formula: conjunct, is_always: false },
    };
    Ok(conjuncts.into_iter().map(rule).collect())
}

/// Hands `settle` the questions whether a step from the start, or from outside all cubes, ends outside them and is not the last.
pub fn each_obligation(
    assertion: Assertion,
    text: &str,
    options: &Options,
    budget: &Budget,
    mut settle: impl FnMut(Obligation) -> Result<(), CertificateError>,
) -> Result<(), CertificateError> {
    let (mut formula, conjuncts) = assertion.conjuncts(options)?;
    let document = parse::document(text, Claim::Unsatisfiable, &mut formula, budget)?;
    if let Some(&(line, _)) = document.given.iter().find(|(_, given)| conjuncts.binary_search(given).is_err()) {
        return Err(CertificateError::Invalid { line, cause: "this is no conjunct of the input" });
    }
    let rules = rules(&mut formula, &Vec::from_iter(document.given.iter().map(|&(_, given)| given)), budget)?;
    let (roots, mut circuit) = (Vec::from_iter(rules.iter().map(|rule| rule.formula)), Circuit::default());
    let mut step = Step::new(Claim::Unsatisfiable, formula, &roots, &document, &mut circuit, budget)?;
    for rule in rules {
        let clause = rule.clause(&step, &circuit);
        circuit.clauses.add_clause(&clause);
    }
    add_facts(&mut step, &document, &mut circuit, budget)?;

    let started = step.value(&State::Started(Tense::Past), Moment::Now).bit();
    let (mut values, mut stays) = (Values::new(&document, budget), Vec::new());
    for (line, cube) in &document.never {
        let mut outside = |moment| -> Result<Vec<Lit>, CertificateError> {
            cube.iter().map(|&literal| Ok(!values.of_state((*line, literal), moment, &step, &mut circuit)?)).collect()
        };
        let (now, next) = (outside(Moment::Now)?, outside(Moment::Next)?);
        circuit.clauses.add_clause(&[&now[..], &[!started]].concat());
        stays.push((*line, next));
    }
    let goes_on = vec![(document.lines, vec![step.value(&State::Started(Tense::Future), Moment::Next).bit()])];
    sums::add_arithmetic(&mut circuit, stays.iter().chain(&goes_on).map(|(_, goal)| &goal[..]), budget)?;
    for (name, goals, fault) in [
        ("invariant-stays", stays, "a step from the start, or from outside all cubes, can end in this one"),
        ("invariant-goes-on", goes_on, "the cubes still let a trace end"),
    ] {
        let clauses = &circuit.clauses;
        settle(Obligation { name: name.into(), case: Case::Step, clauses, given: Vec::new(), goals, fault })?;
    }
    Ok(())
}

fn add_facts(
    step: &mut Step,
    document: &Document,
    circuit: &mut Circuit,
    budget: &Budget,
) -> Result<(), CertificateError> {
    let mut facts: Vec<Lit> = step.facts(document, circuit).into_iter().map(|fact| fact.holds).collect();
    facts.extend(&step.domains);
    for (_, state) in document.states() {
        facts.push(step.starts_right(state, circuit));
        facts.extend(step.range(state, circuit));
    }
    facts.into_iter().for_each(|fact| circuit.clauses.add_clause(&[fact]));
    let texts: Vec<String> =
        circuit.nonlinear.products.iter().map(|product| term_text(&step.formula, product.term)).collect();
    for (line, (product, point)) in &document.tangents {
        budget.check()?;
        if !texts.contains(product) {
            return Err(CertificateError::Invalid { line: *line, cause: "this is no product of the given conjuncts" });
        }
        (0..texts.len()).filter(|&place| texts[place] == *product).for_each(|place| circuit.add_tangent(place, point));
    }
    Ok(())
}
