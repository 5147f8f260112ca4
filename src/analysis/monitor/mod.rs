//! Judges a trace step by step, and says so at the first step from which it cannot be completed.

pub(super) mod automaton;
mod foresight;
mod future;
mod letters;
mod probes;
mod progression;
mod residual;
mod state;

use std::fmt;
use std::sync::Arc;

use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::diagnostic::Diagnostic;
use crate::formula::{Formula, Node, NodeId, PerStep, VariableId};
use crate::specification::Specification;
use crate::trace::Step;
use automaton::{Automaton, Goal, Known};
use foresight::{Foresight, Move};
use letters::{Alphabet, Letter, Recent};

/// While a step repeats, one search vouches for many more. It asks for up to this many, then for this many times fewer.
const MOST_REPEATS: u64 = 1 << 30;
const FEWER_REPEATS: u64 = 6;
const QUANTA_FOR_REPEATS: u64 = 2000;

/// How a trace stands so far. It displays as its name in the manual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// It holds, however it goes on.
    Satisfied,
    /// It holds if it ends here, and can still be broken.
    Holds,
    /// It fails if it ends here, and can still be completed.
    Pending,
    /// It fails, however it goes on.
    Violated,
    /// The monitor has given up on this step. As a rule, it [knows](Monitor::knows_if_last) whether the trace may end here.
    Unknown(Reason),
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Standing::Satisfied => "satisfied",
            Standing::Holds => "holds",
            Standing::Pending => "pending",
            Standing::Violated => "violated",
            Standing::Unknown(_) => "unknown",
        })
    }
}

/// A requirement that fails if the trace ends here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Owed {
    /// Its index.
    pub requirement: usize,
    /// The step by which its earliest open deadline must be met, if it has one.
    pub by: Option<usize>,
}

/// Something that the next step may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice<'a> {
    /// This atom or activity, true or false.
    Atom(&'a str, bool),
    /// This variable, with this value of its enumeration.
    Value(&'a str, &'a str),
    /// No atom at all: in a Declare model, an activity that it does not name.
    Nothing,
}

/// Follows one trace. A clone follows its own from there on, and all clones share what they learn.
///
/// ```
/// use lfsat::{Budget, Monitor, Specification, Standing};
///
/// let (spec, budget): (Specification, _) = ("G(a -> F b); G(c -> G !b)".parse()?, Budget::default());
/// let mut monitor = Monitor::new(&spec, &Default::default(), &budget)?;
/// assert_eq!(monitor.step(&spec.step([("a", "true")]).unwrap(), &budget), Standing::Pending);
/// assert_eq!(monitor.step(&spec.step([("c", "true")]).unwrap(), &budget), Standing::Violated);
/// assert_eq!(monitor.broken(&budget)?, [0, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Monitor {
    automaton: Arc<Automaton>,
    per_step: PerStep,
    known: Arc<Known>,
    standing: Standing,
    length: usize,
    /// The last move, and the state before it.
    last: Option<Arc<Move>>,
    before: Arc<Known>,
    foresight: Foresight,
    /// By goal, for how many more repeats of the last step it is known to stay in reach.
    vouched: [u64; 2],
    /// Why a step could not be taken, after which nothing is known.
    lost: Option<Reason>,
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("length", &self.length)
            .field("standing", &self.standing)
            .finish_non_exhaustive()
    }
}

impl Monitor {
    /// A monitor that has seen no step.
    ///
    /// # Errors
    ///
    /// If the budget runs out.
    pub fn new(spec: &Specification, options: &Options, budget: &Budget) -> Result<Self, Reason> {
        let roots = [spec.requirement_nodes(), vec![spec.assumptions]].concat();
        let automaton = Arc::new(Automaton::new(&spec.formula, &roots, options, budget)?);
        let (known, per_step) = (automaton.start(), spec.limits.per_step);
        Ok(Self {
            automaton,
            per_step,
            before: known.clone(),
            known,
            foresight: Foresight::default(),
            standing: Standing::Pending,
            length: 0,
            last: None,
            vouched: [0; 2],
            lost: None,
        })
    }

    /// The number of steps so far.
    pub fn length(&self) -> usize {
        self.length
    }

    /// Takes the next step. The budget is for this step alone: if it runs out, later steps are still judged.
    ///
    /// # Panics
    ///
    /// If the step was made for another specification.
    pub fn step(&mut self, step: &Step, budget: &Budget) -> Standing {
        self.length += 1;
        if self.standing != Standing::Violated {
            let standing = self.lost.map_or_else(|| self.advance(step, budget), Err);
            self.standing = standing.unwrap_or_else(Standing::Unknown);
        }
        self.standing
    }

    /// Takes the last step again, up to `times` times, and stops early where the standing changes.
    pub fn repeat(&mut self, times: usize, budget: &Budget) -> Standing {
        let (end, before) = (self.length.saturating_add(times), self.standing);
        if self.lost.is_some() {
            self.length = end;
        }
        let Some(last) = self.last.clone() else { return before };
        while self.length < end && self.standing == before {
            let known = self.known.clone();
            if self.step(&last.step, budget) == before && Arc::ptr_eq(&known, &self.known) {
                self.length = end;
            }
        }
        self.standing
    }

    /// Prepares for the steps that are known to come next, each with how often the one before it is repeated first.
    ///
    /// No answer changes, but one search then serves many steps. It gives the number of steps that it has prepared
    /// for, after which it is worth calling again.
    pub fn look_ahead<'s>(&mut self, upcoming: impl IntoIterator<Item = (usize, &'s Step)>, budget: &Budget) -> usize {
        if self.standing == Standing::Violated || self.lost.is_some() {
            return usize::MAX;
        }
        let covered;
        (self.foresight, covered) = Foresight::of(&self.automaton, (&self.known, self.last.as_ref()), upcoming, budget);
        covered
    }

    /// A step is taken even if its budget is spent.
    fn next_move(&mut self, step: &Step) -> Result<Arc<Move>, Reason> {
        match &self.last {
            _ if self.known.state.is_too_large => Err(Reason::Incomplete),
            Some(last) if last.changes_nothing_by(step) => Ok(last.clone()),
            _ => self.foresight.take(step).map_or_else(|| Move::new(&self.automaton, &self.known, step), Ok),
        }
    }

    fn advance(&mut self, step: &Step, budget: &Budget) -> Result<Standing, Reason> {
        let next = self.next_move(step).inspect_err(|&reason| self.lost = Some(reason))?;
        let repeats = self.last.replace(next.clone()).is_some_and(|last| last.letter == next.letter)
            && next.known.state.recent == self.known.state.recent;
        self.before = std::mem::replace(&mut self.known, next.known.clone());
        let vouched = if repeats { self.vouched } else { [0; 2] };
        self.vouched = vouched.map(|times| times.saturating_sub(1));
        let goal = Goal::in_question(&self.known.state);
        if vouched[goal as usize] > 0 || repeats && self.vouch(goal, &next.letter, budget)? {
            self.known.note_reachable(goal);
        }
        Ok(match (goal, self.automaton.can(&self.known, goal, budget)?) {
            (Goal::Break, true) => Standing::Holds,
            (Goal::Break, false) => Standing::Satisfied,
            (Goal::Complete, true) => Standing::Pending,
            (Goal::Complete, false) => Standing::Violated,
        })
    }

    /// While timers run, each step is a new state. This asks how long the last step could go on without a change of standing.
    fn vouch(&mut self, goal: Goal, letter: &Letter, budget: &Budget) -> Result<bool, Reason> {
        if self.automaton.plainly_can(&self.known, goal, budget) != Ok(None) {
            return Ok(false);
        }
        let deadline = self.owed().iter().filter_map(|owed| owed.by).min().filter(|_| goal == Goal::Complete);
        let mut times = deadline.map_or(MOST_REPEATS, |by| (by - self.length) as u64);
        while times > 1 {
            if self.automaton.can_after(&self.known.state, goal, (letter, times), QUANTA_FOR_REPEATS, budget)? {
                self.vouched[goal as usize] = times - 1;
                return Ok(true);
            }
            times = if times == MOST_REPEATS { times.isqrt() } else { times / FEWER_REPEATS };
        }
        Ok(false)
    }

    /// Whether the trace is known to satisfy the specification if it ends here.
    pub fn holds_if_last(&self) -> bool {
        self.lost.is_none() && self.known.state.holds_if_last
    }

    /// It is false once a step could not be taken at all. The standing is unknown from there on.
    pub fn knows_if_last(&self) -> bool {
        self.lost.is_none()
    }

    /// Suggests a tolerance, if the last step breaks a requirement only by a hair. `spec` is the monitor's own.
    pub fn near_miss(&self, spec: &Specification) -> Option<Diagnostic> {
        let (last, progression) = (self.last.as_ref()?, &self.automaton.progression);
        spec.suggest_tolerance(|formula| {
            let recent = Recent { earlier: &self.before.state.recent, now: &last.step.values };
            let Ok(letter) = Alphabet::new(&formula.data, formula.atoms.len()).letter(&last.step.atoms, recent) else {
                return false;
            };
            let loose = progression.advance(&self.before.state, &letter, Vec::new());
            self.known.state.roots().zip(loose.roots()).any(|(exact, loose)| exact.is(false) && !loose.is(false))
        })
    }

    /// The requirements that fail if the trace ends here.
    pub fn owed(&self) -> Vec<Owed> {
        let nnf = &self.automaton.progression.nnf;
        let is_deadline = |due: &residual::Due| {
            let is_wait = due.node == crate::formula::NnfId::TRUE || due.last == 0 && !nnf.is_propositional(due.node);
            due.is_sometime && !is_wait
        };
        let owed = |(requirement, root): (usize, &residual::Progress)| {
            let steps = root.rest.clauses().iter().filter_map(|clause| clause.deadline(&is_deadline)).min();
            Owed { requirement, by: steps.map(|steps| self.length + steps as usize) }
        };
        self.known.state.requirements().enumerate().filter(|(_, root)| !root.if_last).map(owed).collect()
    }

    /// Once it is violated: the requirements that were broken at that step, or else a minimal set that can no longer hold together.
    ///
    /// # Errors
    ///
    /// If the budget runs out.
    pub fn broken(&self, budget: &Budget) -> Result<&[usize], Reason> {
        if self.standing == Standing::Violated { self.automaton.conflict(&self.known, budget) } else { Ok(&[]) }
    }

    /// What the next step may have without a violation. Where a step holds one atom at most, no atom is listed as false.
    ///
    /// # Errors
    ///
    /// If the budget runs out.
    pub fn allowed(&self, budget: &Budget) -> Result<Vec<Choice<'_>>, Reason> {
        let formula = &self.automaton.progression.formula;
        let values: &[bool] = if self.per_step == PerStep::Any { &[false, true] } else { &[true] };
        let atoms =
            formula.atoms.names().iter().flat_map(|name| values.iter().map(move |&holds| Choice::Atom(name, holds)));
        let variables = formula.data.variables().iter().filter(|_| self.per_step == PerStep::Any);
        let named =
            variables.flat_map(|variable| variable.names().iter().map(|value| Choice::Value(&variable.name, value)));
        let choices: Vec<Choice> =
            atoms.chain(named).chain((self.per_step == PerStep::AtMostOne).then_some(Choice::Nothing)).collect();
        if self.lost.is_some() || self.standing == Standing::Violated {
            return self.lost.map_or(Ok(Vec::new()), Err);
        }
        let allows = self.automaton.allows(
            &self.known,
            |formula| choices.iter().map(|choice| choice.node(formula)).collect(),
            budget,
        )?;
        Ok(choices.iter().zip(allows).filter(|(_, allows)| **allows).map(|(choice, _)| *choice).collect())
    }
}

impl Choice<'_> {
    fn node(self, formula: &mut Formula) -> NodeId {
        let (node, holds) = match self {
            Choice::Atom(name, holds) => (formula.atom(name), holds),
            Choice::Value(name, value) => {
                let variable: VariableId = formula.data.find(name).expect("it is the formula's own");
                (formula.has_value(variable, value), true)
            }
            Choice::Nothing => {
                let atoms: Vec<NodeId> = formula.atoms.ids().map(|atom| formula.add(Node::Atom(atom))).collect();
                (formula.disjunction(atoms), false)
            }
        };
        if holds { node } else { formula.not(node) }
    }
}
