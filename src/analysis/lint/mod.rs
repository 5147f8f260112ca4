//! What is wrong or needless in a specification.

mod allowances;
mod cautions;
mod clashes;
mod conflicts;
mod inputs;
mod inquiry;
mod needs;
mod random_walk;
mod rules;
mod traps;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

pub use cautions::{Caution, CautionKind};

use super::check;
use super::oracle::{Catalogue, ItemId};
use crate::answer::{Answer, Verdict};
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::formula::{Formula, Node, NodeId, Sort, Unary, VariableId};
use crate::specification::{Specification, Syntax};
use crate::trace::{Runs, Trace};
use inputs::{Hunt, Unanswerable};
use inquiry::Scenarios;

// The checks for findings, by the names under which they are left open.
const ALONE: &str = "unsatisfiable";
const CONFLICT: &str = "conflict";
const DEAD: &str = "dead";
const REDUNDANT: &str = "redundant";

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
    /// The inputs can begin in a way that the assumptions allow, and that no trace of the specification begins with.
    Unanswerable {
        /// A minimal set of requirements that cannot answer them, given the assumptions.
        requirements: Vec<usize>,
        /// That beginning as a formula over the inputs, which has been refuted together with those.
        scenario: String,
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
    /// The questions of both kinds that were left open, by their check, such as `redundant` or `clash`.
    pub open: BTreeMap<&'static str, usize>,
    /// For each finding of unanswerable inputs, those inputs up to the step at which nothing can follow them.
    pub timelines: BTreeMap<Finding, Trace>,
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
    progress: impl FnMut(usize, usize),
) -> LintReport {
    lint_live(spec, options, budget, progress, &|_| ())
}

/// Hears of a finding at once, perhaps on another thread.
type Listener<'a> = &'a (dyn Fn(&Finding) + Sync);

/// [`lint`], which also shows `found` each finding as it is found. The report may leave out one that a later one covers.
pub fn lint_live(
    spec: &Specification,
    options: &Options,
    budget: &Budget,
    mut progress: impl FnMut(usize, usize),
    found: &(dyn Fn(&Finding) + Sync),
) -> LintReport {
    // Each question gets one thread, so that the same input gives the same report.
    let (threads, options) = (options.threads, &Options { threads: Some(NonZeroUsize::MIN), ..*options });
    let (answer, own_budget) = (check(spec, options, budget), budget.apart());
    let has_inputs = !spec.inputs.is_empty() && matches!(answer.verdict, Verdict::Sat(_));
    let hunt = || Hunt::run(spec, options, &own_budget, found);
    let (mut report, hunt) = std::thread::scope(|scope| {
        let beside = (has_inputs && threads != Some(NonZeroUsize::MIN))
            .then(|| std::thread::Builder::new().spawn_scoped(scope, hunt));
        // The gravest faults are sought first, in case time runs out.
        let first = (has_inputs && !matches!(beside, Some(Ok(_)))).then(hunt);
        let report = lint_requirements(spec, answer, options, budget, &mut progress, found);
        let joined = beside
            .and_then(Result::ok)
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (report, first.or(joined))
    });
    if let Some(hunt) = hunt {
        add_unanswerable(&mut report, hunt, spec);
        if report.open.contains_key("unanswerable") {
            report.stopped = report.stopped.or(own_budget.check().err());
        }
    }
    allowances::apply(
        spec,
        &mut report.cautions,
        report.open.is_empty() && matches!(report.answer.verdict, Verdict::Sat(_)),
    );
    report
}

fn add_unanswerable(report: &mut LintReport, mut hunt: Hunt, spec: &Specification) {
    let (clashes, others): (Vec<Caution>, _) =
        report.cautions.drain(..).partition(|caution| caution.kind == CautionKind::Clash);
    let forced = clashes.into_iter().filter(|clash| clash.trace.as_ref().is_some_and(|trace| hunt.is_forced(trace)));
    report.cautions = [others, cautions::ranked(forced.collect())].concat();
    // A set that holds another one is mended with it, or shows up once that is.
    let sets: Vec<Vec<usize>> = hunt.found.iter().map(|found| found.requirements.clone()).collect();
    let holds =
        |large: &[usize], small: &[usize]| small.len() < large.len() && small.iter().all(|index| large.contains(index));
    hunt.found.retain(|found| !sets.iter().any(|set| holds(&found.requirements, set)));
    hunt.found.sort_by(|one, other| one.requirements.cmp(&other.requirements));
    // FRET's exports had inputs before lint knew of them, and their exit codes must not change.
    let is_caution = spec.syntax == Syntax::Fret;
    for Unanswerable { requirements, scenario, timeline } in hunt.found.into_iter().rev() {
        if is_caution {
            let caution = Caution::new(CautionKind::Unanswerable, requirements, Vec::new());
            report.cautions.insert(0, Caution { scenario: Some(scenario), trace: Some(timeline), ..caution });
        } else {
            report.findings.insert(0, Finding::Unanswerable { requirements, scenario });
            report.timelines.insert(report.findings[0].clone(), timeline);
        }
    }
    *(if is_caution { &mut report.cautions_undecided } else { &mut report.undecided }) += hunt.open;
    report.open.extend((hunt.open > 0).then_some(("unanswerable", hunt.open)));
}

/// All that needs no knowledge of the inputs.
fn lint_requirements<'a>(
    spec: &'a Specification,
    answer: Answer,
    options: &'a Options,
    budget: &'a Budget,
    progress: &'a mut dyn FnMut(usize, usize),
    listener: Listener<'a>,
) -> LintReport {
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
    let never: Vec<NodeId> = possibilities.iter().map(|&(node, _)| never(&mut formula, node)).collect();
    let if_dead: Vec<Finding> = possibilities.into_iter().map(|(_, finding)| finding).collect();
    // A question for each requirement, and one for each atom or for the list of conflicts.
    let open = if answer.verdict == Verdict::Unsat {
        [(ALONE, count), (CONFLICT, 1)]
    } else {
        [(REDUNDANT, count), (DEAD, if_dead.len())]
    };
    let total = open[0].1 + open[1].1;
    let mut linter = Linter {
        spec,
        options,
        if_dead,
        count,
        findings: Vec::new(),
        dead_because: BTreeMap::new(),
        models: Vec::new(),
        never,
        scenarios: Scenarios::new(spec, options, budget),
        open: open.into(),
        obstacle: None,
        done: 0,
        total,
        progress,
        listener,
    };
    let catalogue = || Catalogue::new(&formula, nodes, spec.assumptions, options, budget);
    let outcome = match &answer.verdict {
        Verdict::Sat(witness) => catalogue().and_then(|catalogue| linter.lint_satisfiable(&catalogue, witness)),
        Verdict::Unsat => catalogue().and_then(|catalogue| linter.lint_unsatisfiable(&catalogue)),
        Verdict::Unknown(reason) => Err(*reason),
    };
    if matches!(answer.verdict, Verdict::Sat(_)) {
        linter.find_vacuous_and_traps();
        linter.scenarios.find_clashes_that_count(&linter.findings);
    }
    let Linter { mut findings, dead_because, scenarios, mut open, obstacle, done, .. } = linter;
    let cautions = [scenarios.cautions, cautions::about_names(spec)].concat();
    scenarios.open.into_iter().for_each(|(check, questions)| *open.entry(check).or_default() += questions);
    open.retain(|_, questions| *questions > 0);
    let cautions_undecided = open.values().sum::<usize>() - (total - done);
    findings.sort();
    LintReport {
        answer,
        findings,
        undecided: total - done,
        dead_because,
        cautions,
        cautions_undecided,
        open,
        timelines: BTreeMap::new(),
        stopped: outcome.err().or(obstacle),
    }
}

fn never(formula: &mut Formula, node: NodeId) -> NodeId {
    let absent = formula.not(node);
    formula.unary(Unary::Always, absent)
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
    /// For each atom and value, the formula that it never occurs.
    never: Vec<NodeId>,
    scenarios: Scenarios<'a>,
    /// The traces found that satisfy the specification.
    models: Vec<Runs>,
    open: BTreeMap<&'static str, usize>,
    /// What kept a question open, though the others could go on.
    obstacle: Option<Reason>,
    done: usize,
    total: usize,
    progress: &'a mut dyn FnMut(usize, usize),
    listener: Listener<'a>,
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

    /// It does so once: before the hard questions about findings, which may take all the time there is.
    fn find_vacuous_and_traps(&mut self) {
        if !std::mem::replace(&mut self.scenarios.has_begun, true) {
            self.scenarios.find_vacuous_and_traps(&self.models, &self.dead_because);
        }
    }

    /// Records the answer to one question.
    fn settle(&mut self, check: &'static str, finding: Option<Finding>) {
        *self.open.get_mut(check).expect("each question is counted at the start") -= 1;
        self.findings.extend(finding.inspect(self.listener));
        self.done += 1;
        (self.progress)(self.done, self.total);
    }
}
