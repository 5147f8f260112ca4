//! Lint for a satisfiable specification: valid and redundant requirements, and dead atoms.

use std::collections::VecDeque;

use super::cautions::users_of_atoms;
use super::inquiry::QUANTA_PER_QUESTION;
use super::{DEAD, Finding, Linter, REDUNDANT};
use crate::analysis::cores::shrink;
use crate::analysis::oracle::{Catalogue, ItemId, Oracle, Reply};
use crate::budget::Reason;
use crate::formula::NodeId;
use crate::specification::Specification;
use crate::trace::{Runs, Trace, evaluate};

/// The work that a question first gets. A hard one goes to the back, so that it cannot starve the rest.
const FIRST_QUANTA: u64 = 2000;
/// The work for what is only worth a try.
const LIKELY_QUANTA: u64 = 200;
/// An oracle shares what it learns between its questions, but each call pays for the formulas of them all.
const QUESTIONS_PER_ORACLE: usize = 64;
/// An oracle for one question pays only if it has this many requirements fewer.
const FEWEST_SPARED: usize = 48;

#[derive(Clone, Copy)]
enum Question {
    CanOccur(usize),
    IsNeeded(usize),
}

impl Question {
    fn check(self) -> &'static str {
        if matches!(self, Question::CanOccur(_)) { DEAD } else { REDUNDANT }
    }
}

/// What the traces found so far have shown.
struct Evidence {
    occurs: Vec<bool>,
    is_needed: Vec<bool>,
}

impl Evidence {
    fn answers(&self, question: Question) -> bool {
        match question {
            Question::CanOccur(atom) => self.occurs[atom],
            Question::IsNeeded(index) => self.is_needed[index],
        }
    }
}

impl Linter<'_> {
    pub(super) fn lint_satisfiable(&mut self, catalogue: &Catalogue, witness: &Trace) -> Result<(), Reason> {
        let mut evidence = Evidence { occurs: vec![false; self.if_dead.len()], is_needed: vec![false; self.count] };
        self.study(&witness.runs_over(&self.spec.formula), catalogue, &mut evidence)?;
        self.try_the_likely(catalogue, &mut evidence)?;
        let open = self.try_neighbours(catalogue, &evidence)?;
        let questions = (0..self.if_dead.len()).map(Question::CanOccur).chain(open.into_iter().map(Question::IsNeeded));
        let mut queue: VecDeque<(Question, u64)> = questions.map(|question| (question, FIRST_QUANTA)).collect();
        loop {
            queue.retain(|&(question, _)| {
                let is_answered = evidence.answers(question);
                if is_answered {
                    self.settle(question.check(), None);
                }
                !is_answered
            });
            if queue.is_empty() {
                return Ok(());
            }
            if queue[0].1 > FIRST_QUANTA {
                self.find_vacuous_and_traps();
            }
            let round: Vec<(Question, u64)> = queue.drain(..queue.len().min(QUESTIONS_PER_ORACLE)).collect();
            let mut members: Vec<ItemId> =
                self.requirements().chain(round.iter().map(|&(question, _)| self.subject(question))).collect();
            members.sort_unstable();
            catalogue.with_oracle(&members, |oracle| {
                for (question, quanta) in round {
                    match self.answer(question, quanta, oracle, &mut evidence) {
                        Err(Reason::Incomplete) => queue.push_back((question, quanta.saturating_mul(8))),
                        Err(Reason::Arithmetic) => self.obstacle = Some(Reason::Arithmetic),
                        finding => self.settle(question.check(), finding?),
                    }
                }
                Ok(())
            })?;
        }
    }

    /// Settles most questions of a large, sound specification without a search for each.
    ///
    /// Often one trace has every atom, and breaks just one requirement when it loses one.
    fn try_the_likely(&mut self, catalogue: &Catalogue, evidence: &mut Evidence) -> Result<(), Reason> {
        let Specification { formula, stated, assumptions, .. } = self.spec;
        if evidence.occurs.contains(&false) {
            let all: Vec<ItemId> =
                self.requirements().chain((0..self.if_dead.len()).map(|atom| self.occurrence(atom))).collect();
            match catalogue.ask_afresh(&all, LIKELY_QUANTA) {
                Ok(Some(runs)) => self.study(&runs, catalogue, evidence)?,
                Ok(None) | Err(Reason::Incomplete | Reason::Arithmetic) => {}
                Err(reason) => return Err(reason),
            }
        }
        let richest = self.models.last().expect("there is a witness");
        for (atom, users) in formula.atoms.ids().zip(users_of_atoms(self.spec)) {
            catalogue.budget.check()?;
            let roots: Vec<NodeId> = users.iter().map(|&index| stated[index].node).chain([*assumptions]).collect();
            let holds = evaluate(formula, &roots, &richest.without(atom), catalogue.budget)?;
            let mut broken = (0..holds.len()).filter(|&place| !holds[place]);
            if let (Some(&only), None) = (broken.next().and_then(|place| users.get(place)), broken.next()) {
                evidence.is_needed[only] = true;
            }
        }
        Ok(())
    }

    /// Most redundant requirements follow from those that share an atom with them. It gives the rest.
    fn try_neighbours(&mut self, catalogue: &Catalogue, evidence: &Evidence) -> Result<Vec<usize>, Reason> {
        let (users, mut atoms) = (users_of_atoms(self.spec), vec![Vec::new(); self.count]);
        for (atom, users) in users.iter().enumerate() {
            users.iter().for_each(|&index| atoms[index].push(atom));
        }
        let mut open = Vec::new();
        for (index, atoms) in atoms.iter().enumerate() {
            let near = || atoms.iter().flat_map(|&atom| &users[atom]);
            if evidence.is_needed[index] || near().count() + FEWEST_SPARED > self.count {
                open.push(index);
                continue;
            }
            let mut items: Vec<ItemId> = near().filter(|&&other| other != index).copied().map(ItemId).collect();
            items.sort_unstable();
            items.dedup();
            items.push(self.negation(index));
            let finding = catalogue.with_oracle(&items, |oracle| match oracle.ask(&items, LIKELY_QUANTA)? {
                Reply::Core(core) => self.redundancy(index, core, FIRST_QUANTA, catalogue).map(Some),
                Reply::Model(_) => Ok(None),
            });
            match finding {
                Ok(None) | Err(Reason::Incomplete | Reason::Arithmetic) => open.push(index),
                finding => self.settle(REDUNDANT, finding?),
            }
        }
        Ok(open)
    }

    /// The formula that the question adds to the requirements.
    fn subject(&self, question: Question) -> ItemId {
        match question {
            Question::CanOccur(atom) => self.occurrence(atom),
            Question::IsNeeded(requirement) => self.negation(requirement),
        }
    }

    fn answer(
        &mut self,
        question: Question,
        quanta: u64,
        oracle: &mut Oracle,
        evidence: &mut Evidence,
    ) -> Result<Option<Finding>, Reason> {
        let items: Vec<ItemId> = match question {
            Question::CanOccur(atom) if !evidence.occurs[atom] => {
                self.requirements().chain([self.occurrence(atom)]).collect()
            }
            Question::IsNeeded(index) if !evidence.is_needed[index] => {
                self.requirements().filter(|item| item.0 != index).chain([self.negation(index)]).collect()
            }
            _ => return Ok(None),
        };
        Ok(match (oracle.ask(&items, quanta)?, question) {
            (Reply::Model(steps), _) => {
                self.study(&steps, oracle.catalogue, evidence)?;
                None
            }
            (Reply::Core(mut core), Question::CanOccur(atom)) => {
                // The finding stands even if its cause is not made minimal.
                if shrink(oracle.catalogue, &mut core, quanta.max(QUANTA_PER_QUESTION)).is_err() {
                    *self.open.entry("because").or_default() += 1;
                }
                self.dead_because.insert(
                    self.if_dead[atom].clone(),
                    core.iter().map(|item| item.0).filter(|&index| index < self.count).collect(),
                );
                oracle.catalogue.learn(self.never[atom], &self.dead_because[&self.if_dead[atom]]);
                Some(self.if_dead[atom].clone())
            }
            (Reply::Core(core), Question::IsNeeded(index)) => {
                Some(self.redundancy(index, core, quanta, oracle.catalogue)?)
            }
        })
    }

    /// The finding for a requirement whose negation is in the core.
    fn redundancy(
        &self,
        requirement: usize,
        mut core: Vec<ItemId>,
        quanta: u64,
        catalogue: &Catalogue,
    ) -> Result<Finding, Reason> {
        // The requirements alone are satisfiable, so the negation stays in the core.
        shrink(catalogue, &mut core, quanta)?;
        let because: Vec<usize> = core.iter().map(|item| item.0).filter(|&index| index < self.count).collect();
        Ok(if because.is_empty() {
            Finding::Valid { requirement }
        } else {
            Finding::Redundant { requirement, because }
        })
    }

    /// A trace that breaks nothing shows atoms that can occur, and one that breaks one requirement shows that it is needed.
    fn study(&mut self, steps: &Runs, catalogue: &Catalogue, evidence: &mut Evidence) -> Result<(), Reason> {
        let holds = catalogue.evaluate(steps)?;
        let count = self.count;
        let mut broken = (0..count).filter(|&index| !holds[index]);
        match (broken.next(), broken.next()) {
            (None, _) => {
                evidence.occurs.iter_mut().zip(&holds[2 * self.count..]).for_each(|(occurs, holds)| *occurs |= holds);
                self.models.push(steps.clone());
            }
            (Some(only), None) => evidence.is_needed[only] = true,
            _ => {}
        }
        Ok(())
    }
}
