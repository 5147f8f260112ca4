//! The checker of version 1. With `parse.rs`, `window.rs` and `consequences.rs`, it is all that a sceptic must read.
//!
//! It knows the formula as written and varisat, and nothing of NNF, the encodings, the engines or lfsat's own solver.

use varisat::{CnfFormula, ExtendFormula, Lit};

use super::CertificateError;
use super::consequences::Consequences;
use super::parse::{Group, parse};
use super::window::{EARLY, LATE, Window};
use crate::budget::Budget;
use crate::formula::{Formula, NodeId, Tense};

/// What the two steps of the window are.
#[derive(Clone, Copy)]
pub enum Case {
    /// The early one is the last of a model, and the late one the first of a model.
    Base,
    /// The late one follows the early one.
    Step,
}

/// One propositional question: do the clauses and `given` imply each goal?
pub struct Obligation<'a> {
    pub name: String,
    pub case: Case,
    /// They only grow from one obligation to the next.
    pub clauses: &'a CnfFormula,
    /// What the case says, and any hypothesis. Once the group is proved, they hold for later ones of this case too.
    pub given: Vec<Vec<Lit>>,
    /// Each with its line. One may use those before it.
    pub goals: Vec<(usize, Vec<Lit>)>,
    /// What it means if one does not follow.
    pub fault: &'static str,
}

/// Hands `settle` each obligation of the certificate. If all are met, no trace satisfies `roots`.
pub fn each_obligation(
    mut formula: Formula,
    roots: &[NodeId],
    text: &str,
    budget: &Budget,
    mut settle: impl FnMut(Obligation) -> Result<(), CertificateError>,
) -> Result<(), CertificateError> {
    let groups = parse(text, &mut formula, budget)?;
    let named = groups.iter().flat_map(|group| &group.lemmas).flat_map(|(_, lemma)| lemma).map(|&(node, _)| node);
    let mut window = Window::new(&formula, &named.chain(roots.iter().copied()).collect::<Vec<_>>(), budget)?;
    for (&root, step) in roots.iter().flat_map(|root| [(root, EARLY), (root, LATE)]) {
        window.clauses.add_clause(&[!window.first[step], window.value(root, step)]);
    }
    let (at_edges, linked) = (vec![vec![window.last[EARLY]], vec![window.first[LATE]]], vec![vec![window.linked]]);
    for (number, Group { tense, lemmas }) in (1..).zip(&groups) {
        let at = |step: usize| -> Vec<(usize, Vec<Lit>)> {
            let literal = |&(node, holds): &(NodeId, bool)| window.value(node, step) ^ !holds;
            lemmas.iter().map(|(line, lemma)| (*line, lemma.iter().map(literal).collect())).collect()
        };
        // A backward group is about the future: it starts at the last step, and rests on the step after.
        let (goals, hypothesis) = if *tense == Tense::Future { (at(EARLY), at(LATE)) } else { (at(LATE), at(EARLY)) };
        let assumed = linked.iter().chain(hypothesis.iter().map(|(_, lemma)| lemma)).cloned().collect();
        for (name, case, given, fault) in [
            ("base", Case::Base, at_edges.clone(), "this lemma fails its base case"),
            ("step", Case::Step, assumed, "this lemma fails its inductive step"),
        ] {
            settle(Obligation {
                name: format!("group-{number}-{name}"),
                case,
                clauses: &window.clauses,
                given,
                goals: goals.clone(),
                fault,
            })?;
        }
        goals.iter().chain(&hypothesis).for_each(|(_, lemma)| window.clauses.add_clause(lemma));
    }
    for (name, case, given, fault) in [
        ("end-alone", Case::Base, at_edges, "the lemmas still let the first step be the only one"),
        ("end-followed", Case::Step, linked, "the lemmas still let the first step have a successor"),
    ] {
        let goals = vec![(text.lines().count(), vec![!window.first[EARLY]])];
        settle(Obligation { name: name.into(), case, clauses: &window.clauses, given, goals, fault })?;
    }
    Ok(())
}

/// Decides the obligations of one certificate, in order.
pub struct Judge<'a> {
    /// For each [`Case`], what is known, and how many of the window's clauses that includes.
    known: [(Consequences<'a>, usize); 2],
}

impl<'a> Judge<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { known: [(); 2].map(|()| (Consequences::new(budget), 0)) }
    }

    pub fn settle(
        &mut self,
        Obligation { case, clauses, given, goals, fault, .. }: Obligation,
    ) -> Result<(), CertificateError> {
        let (known, count) = &mut self.known[case as usize];
        given.iter().map(Vec::as_slice).chain(clauses.iter().skip(*count)).try_for_each(|clause| known.add(clause))?;
        *count = clauses.len();
        for (line, goal) in goals {
            if !known.imply(&goal)? {
                return Err(CertificateError::Invalid { line, cause: fault });
            }
            known.add(&goal)?;
        }
        Ok(())
    }
}

/// The obligation as one problem in DIMACS, which is unsatisfiable exactly if it is met.
pub fn dimacs(Obligation { clauses, given, goals, .. }: Obligation) -> Vec<u8> {
    let mut problem = CnfFormula::new();
    problem.set_var_count(clauses.var_count());
    clauses.iter().chain(given.iter().map(Vec::as_slice)).for_each(|clause| problem.add_clause(clause));
    let failures: Vec<Lit> = goals.iter().map(|_| problem.new_lit()).collect();
    for ((_, goal), &fails) in goals.iter().zip(&failures) {
        goal.iter().for_each(|&literal| problem.add_clause(&[!fails, !literal]));
    }
    problem.add_clause(&failures);
    let mut text = Vec::new();
    varisat::dimacs::write_dimacs(&mut text, &problem).expect("writing to memory succeeds");
    text
}
