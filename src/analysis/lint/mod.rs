//! What is wrong or needless in a specification.

mod cautions;
mod clashes;
mod random_walk;
mod rules;
mod satisfiable;
mod scenarios;
mod unsatisfiable;

use std::collections::BTreeMap;

pub use cautions::{Caution, CautionKind};

use super::check;
use super::oracle::{Catalogue, ItemId};
use crate::answer::{Answer, Verdict};
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::formula::{Node, NodeId, Sort, Unary, VariableId};
use crate::specification::Specification;
use crate::trace::Runs;
use scenarios::Scenarios;

/// Something wrong or needless. Requirements are given by index.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Finding {
    /// No trace satisfies this requirement, even alone.
    Unsatisfiable {
        /// The requirement.
        requirement: usize,
        /// Whether it would be satisfiable if the strong nexts under its `G` and `R` were weak.
        strong_next: bool,
    },
    /// A minimal set of two or more requirements that conflict.
    Conflict {
        /// The requirements.
        requirements: Vec<usize>,
    },
    /// Every trace satisfies this requirement.
    Valid {
        /// The requirement.
        requirement: usize,
    },
    /// The other requirements imply this one.
    Redundant {
        /// The requirement.
        requirement: usize,
        /// A minimal set of others that imply it.
        because: Vec<usize>,
    },
    /// No trace that satisfies the specification holds this atom at any step.
    DeadAtom {
        /// The atom's name.
        atom: String,
    },
    /// No trace that satisfies the specification gives this variable this value of its enumeration.
    DeadValue {
        /// The variable's name.
        variable: String,
        /// The value's name.
        value: String,
    },
}

/// The outcome of [`lint`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LintReport {
    /// The answer for the whole specification.
    pub answer: Answer,
    /// The findings, the gravest kinds first.
    pub findings: Vec<Finding>,
    /// How many questions were left open. With none, the report is complete.
    pub undecided: usize,
    /// For each finding of a dead atom or value, a set of requirements that rules it out.
    pub dead_because: BTreeMap<Finding, Vec<usize>>,
    /// What is likely a fault, though it is no contradiction: vacuous requirements first, then clashes in groups.
    pub cautions: Vec<Caution>,
    /// How many questions about cautions were left open. They have a limit of their own on their work.
    pub cautions_undecided: usize,
    /// Why the work ended early, if it did.
    pub stopped: Option<Reason>,
}

/// Finds conflicts, needless requirements and atoms that never occur, and cautions against rules that cannot apply.
///
/// An unsatisfiable specification implies everything, so it is not searched for redundant
/// requirements or dead atoms. `progress` hears how many questions are done, out of how many.
///
/// ```
/// let spec = "G a; F a".parse()?;
/// let report = lfsat::lint(&spec, &Default::default(), &Default::default(), |_, _| ());
/// assert_eq!(report.findings, [lfsat::Finding::Redundant { requirement: 1, because: vec![0] }]);
/// # Ok::<(), lfsat::ReadError>(())
/// ```
pub fn lint(
    spec: &Specification,
    options: &Options,
    budget: &Budget,
    mut progress: impl FnMut(usize, usize),
) -> LintReport {
    let answer = check(spec, options, budget);
    let mut formula = spec.formula.clone();
    let mut nodes = spec.requirement_nodes();
    let count = nodes.len();
    nodes.extend(spec.requirement_nodes().into_iter().map(|node| formula.not(node)));
    let mut possibilities: Vec<(NodeId, Finding)> = Vec::new();
    for atom in spec.formula.atoms.ids() {
        possibilities.push((
            formula.add(Node::Atom(atom)),
            Finding::DeadAtom { atom: spec.formula.atoms.name(atom).to_owned() },
        ));
    }
    for (index, variable) in spec.formula.data.variables().iter().enumerate() {
        let Sort::Enumeration(values) = &variable.sort else { continue };
        let finding = |value: &str| Finding::DeadValue { variable: variable.name.clone(), value: value.to_owned() };
        possibilities.extend(values.iter().map(|value| (formula.has_value(VariableId(index), value), finding(value))));
    }
    nodes.extend(possibilities.iter().map(|&(node, _)| formula.unary(Unary::Eventually, node)));
    let if_dead: Vec<Finding> = possibilities.into_iter().map(|(_, finding)| finding).collect();
    // A question for each requirement, and one for each atom or for the list of conflicts.
    let total = count + if answer.verdict == Verdict::Unsat { 1 } else { if_dead.len() };
    let mut linter = Linter {
        spec,
        options,
        if_dead,
        count,
        findings: Vec::new(),
        dead_because: BTreeMap::new(),
        models: Vec::new(),
        done: 0,
        total,
        progress: &mut progress,
    };
    let catalogue = || Catalogue::new(&formula, nodes, spec.assumptions, options, budget);
    let outcome = match &answer.verdict {
        Verdict::Sat(witness) => catalogue().and_then(|catalogue| linter.lint_satisfiable(&catalogue, witness)),
        Verdict::Unsat => catalogue().and_then(|catalogue| linter.lint_unsatisfiable(&catalogue)),
        Verdict::Unknown(reason) => Err(*reason),
    };
    let Linter { mut findings, dead_because, models, done, .. } = linter;
    let mut scenarios = Scenarios::new(spec, options, budget);
    if matches!(answer.verdict, Verdict::Sat(_)) {
        scenarios.run(models);
    }
    let (cautions, cautions_undecided) =
        ([scenarios.cautions, cautions::about_names(spec)].concat(), scenarios.undecided);
    findings.sort();
    LintReport {
        answer,
        findings,
        undecided: total - done,
        dead_because,
        cautions,
        cautions_undecided,
        stopped: outcome.err(),
    }
}

/// Its catalogue lists the requirements, then their negations, then `F a` for each atom.
struct Linter<'a> {
    spec: &'a Specification,
    options: &'a Options,
    /// The number of requirements.
    count: usize,
    /// For each atom and value, the finding if it cannot occur.
    if_dead: Vec<Finding>,
    findings: Vec<Finding>,
    dead_because: BTreeMap<Finding, Vec<usize>>,
    /// The traces found that satisfy the specification.
    models: Vec<Runs>,
    done: usize,
    total: usize,
    progress: &'a mut dyn FnMut(usize, usize),
}

impl Linter<'_> {
    fn requirements(&self) -> impl Iterator<Item = ItemId> + use<> {
        (0..self.count).map(ItemId)
    }

    fn negation(&self, requirement: usize) -> ItemId {
        ItemId(self.count + requirement)
    }

    fn occurrence(&self, atom: usize) -> ItemId {
        ItemId(2 * self.count + atom)
    }

    /// Records the answer to one question.
    fn settle(&mut self, finding: Option<Finding>) {
        self.findings.extend(finding);
        self.done += 1;
        (self.progress)(self.done, self.total);
    }
}
