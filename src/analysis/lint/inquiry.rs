//! The one object that asks. It keeps the traces and lemmas that all checks share, and the questions that are open.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

use super::cautions::Caution;
use super::effort::{FOR_A_CAUTION, FOR_A_CHECK};
use super::report::{Finding, LintReport, OpenQuestion};
use super::rules::{Trigger, triggers_of};
use crate::analysis::cores::shrink;
use crate::analysis::oracle::{Catalogue, ItemId, Oracle};
use crate::answer::Answer;
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::check::series::Series;
use crate::formula::{Formula, Node, NodeId, Unary, VariableId};
use crate::game::logic::Effort;
use crate::specification::{Name, Specification, Syntax, names};
use crate::trace::{Intervals, Runs, Time, truth};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Check {
    Unsatisfiable,
    Conflict,
    /// Whether a controller exists.
    Realizable,
    /// Whether there are more faults, after one.
    Unanswerable,
    Dead,
    Redundant,
    Vacuous,
    Trap,
    Avoided,
    ShortTraces,
    Clash,
    /// Whether a set of requirements is minimal.
    Because,
}

impl Check {
    /// Whether it gives findings, and not cautions.
    pub fn is_grave(self, syntax: Syntax) -> bool {
        match self {
            Check::Unsatisfiable | Check::Conflict | Check::Dead | Check::Redundant => true,
            // FRET's exports had inputs before lint knew of them, and their exit codes must not change.
            Check::Realizable | Check::Unanswerable => syntax != Syntax::Fret,
            Check::Vacuous | Check::Trap | Check::Avoided | Check::ShortTraces | Check::Clash | Check::Because => false,
        }
    }

    pub fn of(self, requirements: impl IntoIterator<Item = usize>) -> Question {
        let requirements = BTreeSet::from_iter(requirements).into_iter().collect();
        Question { check: self, requirements, about: None, obstacle: None }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Question {
    pub check: Check,
    pub requirements: Vec<usize>,
    pub about: Option<String>,
    pub obstacle: Option<String>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Input,
    Output,
}

/// A trace that satisfies the specification, and where each trigger holds on it.
pub struct Model {
    pub runs: Runs,
    pub triggers: Vec<Intervals>,
}

/// That an atom holds, or that a variable has a value of its enumeration.
#[derive(Clone)]
pub struct Possibility {
    pub node: NodeId,
    pub name: Name,
    pub if_dead: Finding,
}

impl Possibility {
    /// Whether it can occur.
    pub fn question(&self) -> Question {
        Question { about: self.if_dead.subject(), ..Check::Dead.of([]) }
    }
}

pub struct Inquiry<'a> {
    pub spec: &'a Specification,
    pub options: &'a Options,
    pub budget: &'a Budget,
    /// The specification's, with the nodes of all questions.
    pub formula: Formula,
    pub triggers: Vec<Trigger>,
    pub possibilities: Vec<Possibility>,
    pub models: Vec<Model>,
    /// Formulas that follow from some requirements, each with those.
    pub lemmas: Vec<(NodeId, Vec<usize>)>,
    pub report: LintReport,
    pub open: BTreeSet<Question>,
    series: Series,
    /// Where the work of the present check ends, if no time limit does.
    last_quantum: u64,
    settled: usize,
    progress: &'a mut dyn FnMut(usize, usize),
    listener: &'a dyn Fn(&Finding),
}

impl<'a> Inquiry<'a> {
    pub fn new(
        spec: &'a Specification,
        answer: Answer,
        options: &'a Options,
        budget: &'a Budget,
        progress: &'a mut dyn FnMut(usize, usize),
        listener: &'a dyn Fn(&Finding),
    ) -> Self {
        let (mut formula, report) = (spec.formula.clone(), LintReport::new(answer));
        let (triggers, possibilities) = (triggers_of(&mut formula, &spec.stated), possibilities(&mut formula));
        let (models, lemmas, open, series, last_quantum, settled) = Default::default();
        Self {
            spec,
            options,
            budget,
            formula,
            triggers,
            possibilities,
            models,
            lemmas,
            report,
            open,
            series,
            last_quantum,
            settled,
            progress,
            listener,
        }
    }

    pub fn has_inputs(&self) -> bool {
        !self.spec.inputs.is_empty()
    }

    /// Who sets the names that the formula speaks of.
    pub fn sides_of(&self, node: NodeId) -> BTreeSet<Side> {
        let all: Vec<&str> = self.spec.all_names().collect();
        let side = |name: Name| if self.spec.is_input(all[name]) { Side::Input } else { Side::Output };
        names(&self.formula, &[node]).into_iter().map(side).collect()
    }

    pub fn find(&mut self, finding: Finding) {
        (self.listener)(&finding);
        self.report.findings.push(finding);
    }

    pub fn caution(&mut self, caution: Caution) {
        self.report.cautions.push(caution);
    }

    /// Records the answer to a question that was opened beforehand.
    pub fn settle(&mut self, question: &Question, finding: Option<Finding>) {
        self.open.remove(question);
        finding.into_iter().for_each(|finding| self.find(finding));
        self.settled += 1;
        (self.progress)(self.settled, self.settled + self.open.len());
    }

    pub fn conclude(mut self) -> LintReport {
        let report = &mut self.report;
        for Question { check, requirements, about, obstacle } in self.open {
            let is_grave = check.is_grave(self.spec.syntax);
            *(if is_grave { &mut report.undecided } else { &mut report.cautions_undecided }) += 1;
            *report.open.entry(check.into()).or_default() += 1;
            report.open_questions.push(OpenQuestion { check: check.into(), requirements, about, obstacle });
        }
        report.stopped = if report.undecided > 0 { self.budget.check().err().or(report.stopped) } else { None };
        report.findings.sort_by_cached_key(|finding| (!finding.is_fault(), finding.clone()));
        self.report
    }

    pub fn begin_check(&mut self) {
        self.last_quantum = self.budget.quanta.load(Relaxed) + FOR_A_CHECK;
    }

    pub fn has_effort_left(&self) -> bool {
        (self.budget.has_deadline() || self.budget.quanta.load(Relaxed) < self.last_quantum)
            && self.budget.check().is_ok()
    }

    pub fn effort(&self, quanta: u64) -> Effort<'a> {
        Effort::whole(self.budget).part(quanta)
    }

    pub fn remember(&mut self, runs: Runs) {
        let nodes: Vec<NodeId> = self.triggers.iter().map(|trigger| trigger.node).collect();
        if let Ok(triggers) = truth(&self.formula, &nodes, &runs, 0..Time::MAX, self.budget) {
            self.models.push(Model { runs, triggers });
        }
    }

    pub fn has_seen(&self, trigger: usize) -> bool {
        self.models.iter().any(|model| model.triggers[trigger].len() > 0)
    }

    pub fn never(&mut self, node: NodeId) -> NodeId {
        let absent = self.formula.not(node);
        self.formula.unary(Unary::Always, absent)
    }

    /// These requirements, the limits on traces, and the scenario.
    pub fn roots(&self, requirements: impl IntoIterator<Item = usize>, scenario: NodeId) -> Vec<NodeId> {
        let stated = requirements.into_iter().map(|index| self.spec.stated[index].node);
        stated.chain([self.spec.assumptions, scenario]).collect()
    }

    pub fn ask(&mut self, roots: &[NodeId], quanta: u64) -> Result<Option<Runs>, Reason> {
        self.budget.quanta.fetch_add(self.formula.len() as u64 / 64, Relaxed);
        self.series.ask(&self.formula, roots, quanta, self.options, self.budget)
    }

    /// Its items are the requirements, and then the scenarios. The formula is a copy of this one's.
    pub fn catalogue<'f>(&self, formula: &'f Formula, scenarios: &[NodeId]) -> Result<Catalogue<'f>, Reason>
    where
        'a: 'f,
    {
        let nodes = [&self.spec.requirement_nodes()[..], scenarios].concat();
        let catalogue = Catalogue::new(formula, nodes, self.spec.assumptions, self.options, self.budget)?;
        self.lemmas.iter().for_each(|(lemma, because)| catalogue.learn(*lemma, because));
        Ok(catalogue)
    }

    /// Lends `settle` an oracle, and the items that ask for each scenario in turn. Where it fails, the question stays open.
    pub fn with_oracle(
        &mut self,
        questions: &[(Question, NodeId)],
        mut settle: impl FnMut(&mut Self, &mut Oracle, usize, &[ItemId]) -> Result<(), Reason>,
    ) {
        self.open.extend(questions.iter().map(|(question, _)| question.clone()));
        if !self.has_effort_left() {
            return;
        }
        let (formula, count) = (self.formula.clone(), self.spec.stated.len());
        self.budget.quanta.fetch_add(formula.len() as u64 / 16, Relaxed);
        let scenarios: Vec<NodeId> = questions.iter().map(|&(_, scenario)| scenario).collect();
        let Ok(catalogue) = self.catalogue(&formula, &scenarios) else { return };
        let members: Vec<ItemId> = (0..count + questions.len()).map(ItemId).collect();
        _ = catalogue.with_oracle(&members, |oracle| {
            let mut failed = Vec::new();
            for (place, (question, _)) in questions.iter().enumerate() {
                let items = [&members[..count], &[members[count + place]]].concat();
                if self.has_effort_left() && settle(self, oracle, place, &items).is_ok() {
                    self.settle(question, None);
                } else {
                    failed.push(question.clone());
                }
            }
            // Two triggers of one requirement have one name.
            self.open.extend(failed);
            Ok(())
        });
    }

    /// The requirements in a minimal part of the core. If that is too hard, they are those of the least part found.
    pub fn because(&mut self, catalogue: &Catalogue, mut core: Vec<ItemId>) -> Vec<usize> {
        let is_minimal = shrink(catalogue, &mut core, FOR_A_CAUTION).is_ok();
        let because: Vec<usize> =
            core.iter().map(|item| item.0).filter(|&index| index < self.spec.stated.len()).collect();
        self.note_minimality(&because, is_minimal);
        because
    }

    /// A set that is not known to be minimal leaves that question open.
    pub fn note_minimality(&mut self, requirements: &[usize], is_minimal: bool) {
        self.open.extend((!is_minimal).then(|| Check::Because.of(requirements.to_vec())));
    }
}

fn possibilities(formula: &mut Formula) -> Vec<Possibility> {
    let mut all = Vec::new();
    for atom in formula.atoms.ids() {
        let if_dead = Finding::DeadAtom { atom: formula.atoms.name(atom).to_owned() };
        all.push(Possibility { node: formula.add(Node::Atom(atom)), name: atom.index(), if_dead });
    }
    for (index, variable) in formula.data.variables().to_vec().into_iter().enumerate() {
        for value in variable.names() {
            let if_dead = Finding::DeadValue { variable: variable.name.clone(), value: value.to_string() };
            let node = formula.has_value(VariableId(index), value);
            all.push(Possibility { node, name: formula.atoms.len() + index, if_dead });
        }
    }
    all
}
