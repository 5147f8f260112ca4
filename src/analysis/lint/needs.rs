//! In a satisfiable specification: whether each requirement is needed, and whether each atom and value can occur.

use std::collections::VecDeque;

use super::effort::{FOR_A_FINDING, FOR_A_GUESS, GROWTH, QUESTIONS_PER_ORACLE, Round};
use super::inquiry::{Check, Inquiry, Question};
use super::names::users_of_names;
use super::report::Finding;
use crate::analysis::oracle::{Catalogue, ItemId, Oracle, Reply};
use crate::budget::Reason;
use crate::formula::{NodeId, Unary};
use crate::specification::Specification;
use crate::trace::{Runs, Trace, evaluate};

/// An oracle for one question pays only if it has this many requirements fewer.
const FEWEST_SPARED: usize = 48;

#[derive(Clone, Copy)]
enum Need {
    /// Of the possibility with this index.
    CanOccur(usize),
    IsNeeded(usize),
}

/// The questions that wait, each with the work that it gets next.
pub struct Needs(VecDeque<(Need, u64)>);

impl Inquiry<'_> {
    pub fn open_needs(&mut self) -> Needs {
        let all =
            (0..self.possibilities.len()).map(Need::CanOccur).chain((0..self.spec.stated.len()).map(Need::IsNeeded));
        let questions: Vec<Question> = all.clone().map(|need| self.question(need)).collect();
        self.open.extend(questions);
        Needs(all.map(|need| (need, FOR_A_FINDING)).collect())
    }

    /// The first round leaves the hard questions, and the last goes on until the budget ends.
    pub fn settle_needs(&mut self, Needs(queue): &mut Needs, witness: &Trace, round: Round) {
        if round == Round::Last && queue.is_empty() {
            return;
        }
        let mut scenarios: Vec<NodeId> = self.spec.stated.iter().map(|stated| self.formula.not(stated.node)).collect();
        scenarios.extend(
            self.possibilities.iter().map(|possibility| self.formula.unary(Unary::Eventually, possibility.node)),
        );
        // The lemmas that the catalogue may learn have to be in its formula.
        (0..self.possibilities.len()).for_each(|index| _ = self.never(self.possibilities[index].node));
        let formula = self.formula.clone();
        let outcome = self.catalogue(&formula, &scenarios).and_then(|catalogue| {
            if round == Round::First {
                self.study(witness.runs_over(&self.spec.formula), &catalogue)?;
                let users = users_of_names(self.spec);
                self.try_the_likely(&users, &catalogue)?;
                self.try_neighbours(&users, &catalogue)?;
            }
            self.ask_in_turn(queue, &catalogue, round)
        });
        self.report.stopped = outcome.err().or(self.report.stopped);
    }

    fn ask_in_turn(
        &mut self,
        queue: &mut VecDeque<(Need, u64)>,
        catalogue: &Catalogue,
        round: Round,
    ) -> Result<(), Reason> {
        loop {
            queue.retain(|&(need, _)| self.is_open(need));
            let is_due = |&&(_, quanta): &&(Need, u64)| round == Round::Last || quanta == FOR_A_FINDING;
            let count = queue.iter().take(QUESTIONS_PER_ORACLE).take_while(is_due).count();
            if count == 0 {
                return Ok(());
            }
            let turn: Vec<(Need, u64)> = queue.drain(..count).collect();
            let mut members: Vec<ItemId> =
                self.requirements().chain(turn.iter().map(|&(need, _)| self.scenario(need))).collect();
            members.sort_unstable();
            catalogue.with_oracle(&members, |oracle| {
                for (need, quanta) in turn {
                    match self.answer(need, quanta, oracle) {
                        Err(Reason::Incomplete) => queue.push_back((need, quanta.saturating_mul(GROWTH))),
                        Err(Reason::Arithmetic) => self.report.stopped = Some(Reason::Arithmetic),
                        outcome => outcome?,
                    }
                }
                Ok(())
            })?;
        }
    }

    fn question(&self, need: Need) -> Question {
        match need {
            Need::CanOccur(index) => self.possibilities[index].question(),
            Need::IsNeeded(requirement) => Check::Redundant.of([requirement]),
        }
    }

    fn is_open(&self, need: Need) -> bool {
        self.open.contains(&self.question(need))
    }

    /// A trace has shown that there is nothing to find.
    fn clear(&mut self, need: Need) {
        if self.is_open(need) {
            self.settle(&self.question(need), None);
        }
    }

    fn requirements(&self) -> impl Iterator<Item = ItemId> + use<> {
        (0..self.spec.stated.len()).map(ItemId)
    }

    /// What the question adds to the requirements: that one is broken, or that the atom occurs.
    fn scenario(&self, need: Need) -> ItemId {
        match need {
            Need::IsNeeded(requirement) => ItemId(self.spec.stated.len() + requirement),
            Need::CanOccur(index) => ItemId(2 * self.spec.stated.len() + index),
        }
    }

    /// Settles most questions of a large, sound specification without a search for each.
    ///
    /// Often one trace has every atom, and breaks just one requirement when it loses one.
    fn try_the_likely(&mut self, users: &[Vec<usize>], catalogue: &Catalogue) -> Result<(), Reason> {
        let Specification { formula, stated, assumptions, .. } = self.spec;
        let occurrences = (0..self.possibilities.len()).map(Need::CanOccur);
        if occurrences.clone().any(|need| self.is_open(need)) {
            let all: Vec<ItemId> = self.requirements().chain(occurrences.map(|need| self.scenario(need))).collect();
            match catalogue.ask_afresh(&all, FOR_A_GUESS) {
                Ok(Some(runs)) => self.study(runs, catalogue)?,
                Ok(None) | Err(Reason::Incomplete | Reason::Arithmetic) => {}
                Err(reason) => return Err(reason),
            }
        }
        let Some(richest) = self.models.last().map(|model| model.runs.clone()) else { return Ok(()) };
        for (atom, users) in formula.atoms.ids().zip(users) {
            self.budget.check()?;
            let roots: Vec<NodeId> = users.iter().map(|&index| stated[index].node).chain([*assumptions]).collect();
            let holds = evaluate(formula, &roots, &richest.without(atom), self.budget)?;
            let mut broken = (0..holds.len()).filter(|&place| !holds[place]);
            if let (Some(&only), None) = (broken.next().and_then(|place| users.get(place)), broken.next()) {
                self.clear(Need::IsNeeded(only));
            }
        }
        Ok(())
    }

    /// Most redundant requirements follow from those that share a name with them.
    fn try_neighbours(&mut self, users: &[Vec<usize>], catalogue: &Catalogue) -> Result<(), Reason> {
        let count = self.spec.stated.len();
        let mut names = vec![Vec::new(); count];
        for (name, users) in users.iter().enumerate() {
            users.iter().for_each(|&index| names[index].push(name));
        }
        for (index, names) in names.iter().enumerate() {
            let (near, need) = (|| names.iter().flat_map(|&name| &users[name]), Need::IsNeeded(index));
            if !self.is_open(need) || near().count() + FEWEST_SPARED > count {
                continue;
            }
            let mut items: Vec<ItemId> = near().filter(|&&other| other != index).copied().map(ItemId).collect();
            items.sort_unstable();
            items.dedup();
            items.push(self.scenario(need));
            match catalogue.with_oracle(&items, |oracle| oracle.ask(&items, FOR_A_GUESS)) {
                Ok(Reply::Core(core)) => self.refute(need, core, catalogue),
                Ok(Reply::Model(_)) | Err(Reason::Incomplete | Reason::Arithmetic) => {}
                Err(reason) => return Err(reason),
            }
        }
        Ok(())
    }

    fn answer(&mut self, need: Need, quanta: u64, oracle: &mut Oracle) -> Result<(), Reason> {
        if self.is_open(need) {
            let is_kept = |item: &ItemId| !matches!(need, Need::IsNeeded(index) if index == item.0);
            let items: Vec<ItemId> = self.requirements().filter(is_kept).chain([self.scenario(need)]).collect();
            match oracle.ask(&items, quanta)? {
                Reply::Model(runs) => self.study(runs, oracle.catalogue)?,
                Reply::Core(core) => self.refute(need, core, oracle.catalogue),
            }
        }
        Ok(())
    }

    /// The requirements alone are satisfiable, so the core has the scenario.
    fn refute(&mut self, need: Need, core: Vec<ItemId>, catalogue: &Catalogue) {
        let because = self.because(catalogue, core);
        let finding = match need {
            Need::IsNeeded(requirement) if because.is_empty() => Finding::Valid { requirement },
            Need::IsNeeded(requirement) => Finding::Redundant { requirement, because },
            Need::CanOccur(index) => {
                let (finding, lemma) =
                    (self.possibilities[index].if_dead.clone(), self.never(self.possibilities[index].node));
                catalogue.learn(lemma, &because);
                self.lemmas.push((lemma, because.clone()));
                self.report.dead_because.insert(finding.clone(), because);
                finding
            }
        };
        self.settle(&self.question(need), Some(finding));
    }

    /// A trace that breaks nothing shows atoms that can occur, and one that breaks one requirement shows that it is needed.
    fn study(&mut self, runs: Runs, catalogue: &Catalogue) -> Result<(), Reason> {
        let holds = catalogue.evaluate(&runs)?;
        let mut broken = (0..self.spec.stated.len()).filter(|&index| !holds[index]);
        match (broken.next(), broken.next()) {
            (None, _) => {
                for need in (0..self.possibilities.len()).map(Need::CanOccur) {
                    if holds[self.scenario(need).0] {
                        self.clear(need);
                    }
                }
                self.remember(runs);
            }
            (Some(only), None) => self.clear(Need::IsNeeded(only)),
            _ => {}
        }
        Ok(())
    }
}
