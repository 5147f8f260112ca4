//! Judges a trace step by step, and says so at the first step from which it cannot be completed.

pub(super) mod automaton;
mod future;
mod progression;
mod residual;

use std::fmt;
use std::sync::Arc;

use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::formula::{Formula, Node, NodeId, PerStep, VariableId};
use crate::specification::Specification;
use crate::trace::Step;
use automaton::{Automaton, Goal, Known};
use progression::Letter;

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
    /// The budget ran out. [`Monitor::holds_if_last`] is known all the same.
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
    last: Option<(Step, Letter)>,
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
            known,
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
        let Some((step, _)) = self.last.clone() else { return before };
        while self.length < end && self.standing == before {
            let known = self.known.clone();
            if self.step(&step, budget) == before && Arc::ptr_eq(&known, &self.known) {
                self.length = end;
            }
        }
        self.standing
    }

    fn advance(&mut self, step: &Step, budget: &Budget) -> Result<Standing, Reason> {
        let (automaton, state) = (&*self.automaton, &self.known.state);
        let before = self.last.as_ref().map(|(step, letter)| (letter, &step.values[..]));
        // The step must be taken even if its budget is spent.
        let letter = automaton.letter(state, &step.atoms, &step.values, before, &Budget::default());
        let letter = letter.inspect_err(|&reason| self.lost = Some(reason))?;
        let known = automaton.successor(&self.known, &letter, &step.values);
        let repeats = before.is_some_and(|(old, _)| *old == letter) && known.state.recent == state.recent;
        let vouched = if repeats { self.vouched } else { [0; 2] };
        self.vouched = vouched.map(|times| times.saturating_sub(1));
        self.known = known;
        match &mut self.last {
            Some(last) => (last.1, _) = (letter, last.0.clone_from(step)),
            none => *none = Some((step.clone(), letter)),
        }
        let goal = if self.holds_if_last() { Goal::Break } else { Goal::Complete };
        if vouched[goal as usize] > 0 || repeats && self.vouch(goal, budget)? {
            self.known.can[goal as usize].get_or_init(|| true);
        }
        Ok(match (goal, self.automaton.can(&self.known, goal, budget)?) {
            (Goal::Break, true) => Standing::Holds,
            (Goal::Break, false) => Standing::Satisfied,
            (Goal::Complete, true) => Standing::Pending,
            (Goal::Complete, false) => Standing::Violated,
        })
    }

    /// While timers run, each step is a new state. This asks how long the last step could go on without a change of standing.
    fn vouch(&mut self, goal: Goal, budget: &Budget) -> Result<bool, Reason> {
        let Some((_, letter)) =
            self.last.as_ref().filter(|_| self.automaton.plainly_can(&self.known, goal, budget) == Ok(None))
        else {
            return Ok(false);
        };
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

    /// Whether the trace satisfies the specification if it ends here.
    pub fn holds_if_last(&self) -> bool {
        self.lost.is_none() && self.known.state.roots.iter().all(|root| root.if_last)
    }

    /// The requirements that fail if the trace ends here.
    pub fn owed(&self) -> Vec<Owed> {
        let (_, requirements) = self.known.state.roots.split_last().expect("the assumptions are a root");
        let nnf = &self.automaton.progression.nnf;
        let is_deadline = |due: &residual::Due| {
            let is_wait = due.node == crate::formula::NnfId::TRUE || due.last == 0 && !nnf.is_propositional(due.node);
            due.is_sometime && !is_wait
        };
        let owed = |(requirement, root): (usize, &residual::Progress)| {
            let deadlines = root.rest.clauses().iter().filter(|clause| clause.iter().all(is_deadline));
            let steps = deadlines.filter_map(|clause| clause.iter().map(|due| due.last).max()).min();
            Owed { requirement, by: steps.map(|steps| self.length + steps as usize) }
        };
        requirements.iter().enumerate().filter(|(_, root)| !root.if_last).map(owed).collect()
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
