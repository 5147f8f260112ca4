//! The states that monitors have met, with their transitions and all that the engines have said of them.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::future::Future;
use super::letters::{Alphabet, Letter, Recent};
use super::probes;
use super::progression::Progression;
use super::residual::{Clause, Due, Residual};
use super::state::State;
use crate::analysis::cores::shrink;
use crate::analysis::oracle::{Catalogue, ItemId, Reply};
use crate::budget::turns::PATIENT;
use crate::budget::{Budget, Reason};
use crate::check::{Options, ask};
use crate::formula::{AtomId, Bounds, Formula, NnfId, NodeId, Op, Unary};
use crate::trace::{Datum, Runs, Time, truth};

/// The states are forgotten once they have this many parts in all, so that memory stays flat on an endless run.
const MOST_PARTS: usize = 600_000;

/// What some further steps are to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Complete,
    Break,
}

impl Goal {
    /// The one on which the standing of a state depends.
    pub fn in_question(state: &State) -> Goal {
        if state.holds_if_last { Goal::Break } else { Goal::Complete }
    }

    /// Whether a trace that ends in the state has done it.
    pub fn is_reached_in(self, state: &State) -> bool {
        state.assumptions().if_last && Goal::in_question(state) != self
    }
}

pub struct Known {
    pub state: State,
    /// A measure of its memory.
    pub parts: usize,
    /// By goal, whether some further steps reach it.
    pub can: [OnceLock<bool>; 2],
    pub conflict: OnceLock<Vec<usize>>,
    /// For each of the automaton's choices, whether the next step may have it.
    pub allows: OnceLock<Vec<bool>>,
}

impl Known {
    pub fn note_reachable(&self, goal: Goal) {
        self.can[goal as usize].get_or_init(|| true);
    }
}

/// Equal states are one [`Known`] for as long as they are remembered.
#[derive(Clone)]
struct ByState(Arc<Known>);

impl std::borrow::Borrow<State> for ByState {
    fn borrow(&self) -> &State {
        &self.0.state
    }
}

impl PartialEq for ByState {
    fn eq(&self, other: &Self) -> bool {
        self.0.state == other.0.state
    }
}

impl Eq for ByState {}

impl Hash for ByState {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.state.hash(hasher);
    }
}

#[derive(Default)]
struct Cache {
    states: FxHashSet<ByState>,
    /// From the address of a state, which the value keeps alive, to that state and its successor.
    transitions: FxHashMap<(usize, Letter), [Arc<Known>; 2]>,
    parts: usize,
    /// Whether a lasting debt without a past can be broken, under what the assumptions still ask.
    breakable: FxHashMap<(Due, Residual), bool>,
}

/// Its last root is the assumptions, which every further step obeys.
pub struct Automaton {
    pub progression: Progression,
    alphabet: Alphabet,
    pub options: Options,
    cache: Mutex<Cache>,
}

impl Automaton {
    pub fn new(formula: &Formula, roots: &[NodeId], options: &Options, budget: &Budget) -> Result<Self, Reason> {
        Ok(Self {
            progression: Progression::new(formula, roots, budget)?,
            alphabet: Alphabet::new(&formula.data, formula.atoms.len()),
            options: Options { max_length: None, ..*options },
            cache: Mutex::default(),
        })
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn known(&self, state: State) -> Arc<Known> {
        let mut cache = self.cache();
        if let Some(known) = cache.states.get(&state) {
            return known.0.clone();
        } else if cache.parts > MOST_PARTS {
            *cache = Cache { breakable: std::mem::take(&mut cache.breakable), ..Cache::default() };
        }
        let parts = state.own_parts();
        cache.parts += parts;
        let known = Arc::new(Known {
            state,
            parts,
            can: Default::default(),
            conflict: OnceLock::new(),
            allows: OnceLock::new(),
        });
        cache.states.insert(ByState(known.clone()));
        known
    }

    pub fn start(&self) -> Arc<Known> {
        self.known(self.progression.start())
    }

    /// The letter of a step that follows the state.
    pub fn letter(&self, state: &State, atoms: &[AtomId], values: &[Datum]) -> Result<Letter, Reason> {
        self.alphabet.letter(atoms, Recent { earlier: &state.recent, now: values })
    }

    pub fn successor(&self, from: &Arc<Known>, letter: &Letter, values: &[Datum]) -> Arc<Known> {
        let recent = self.progression.recent_after(&from.state, values);
        let key = (Arc::as_ptr(from).addr(), letter.clone());
        if let Some([_, known]) = self.cache().transitions.get(&key).filter(|[_, known]| known.state.recent == recent) {
            return known.clone();
        }
        let known = self.known(self.progression.advance(&from.state, letter, recent));
        let mut cache = self.cache();
        cache.parts += 2;
        cache.transitions.insert(key, [from.clone(), known.clone()]);
        known
    }

    /// The future of the state, and what its next step must satisfy to reach the goal.
    pub fn future(&self, state: &State, goal: Goal) -> Result<(Future, NodeId), Reason> {
        let mut future = Future::new(&self.progression, state, 0)?;
        let mut rests: Vec<NodeId> = state.roots().map(|root| future.at_next(&root.rest)).collect::<Result<_, _>>()?;
        let assumptions = rests.pop().expect("the assumptions are a root");
        let all = future.formula.conjunction(rests);
        let wanted = if goal == Goal::Complete { all } else { future.formula.not(all) };
        let wanted = future.formula.conjunction([wanted, assumptions]);
        Ok((future, wanted))
    }

    pub fn solve(
        &self,
        future: &mut Future,
        wanted: &[NodeId],
        quanta: u64,
        budget: &Budget,
    ) -> Result<Option<Runs>, Reason> {
        let wanted = future.formula.conjunction(wanted.iter().copied());
        let roots = [future.after_lead(wanted, false), future.history];
        ask(&future.formula, &roots, quanta, &self.options, budget)
    }

    /// The answer, if it needs no search or one that serves many states.
    pub fn plainly_can(&self, known: &Known, goal: Goal, budget: &Budget) -> Result<Option<bool>, Reason> {
        let state = &known.state;
        let answer = match goal {
            _ if known.can[goal as usize].get().is_some() => return Ok(known.can[goal as usize].get().copied()),
            Goal::Complete if state.roots().any(|root| root.rest.is(false)) => false,
            Goal::Break if state.requirements().all(|root| root.rest.is(true)) => false,
            Goal::Break if self.has_breakable_debt(state, &state.assumptions().rest, budget)? => true,
            _ => return Ok(None),
        };
        Ok(Some(*known.can[goal as usize].get_or_init(|| answer)))
    }

    fn has_breakable_debt(&self, state: &State, assumptions: &Residual, budget: &Budget) -> Result<bool, Reason> {
        let is_lasting = |due: &Due| due.last == 0 && !self.progression.nnf.has_past(due.node);
        if !assumptions.clauses().iter().all(|clause| clause.groups.is_empty() && clause.dues.iter().all(is_lasting)) {
            return Ok(false);
        }
        let clauses = state.requirements().flat_map(|root| root.rest.clauses());
        for due in clauses.filter_map(Clause::unit).filter(is_lasting) {
            let key = (due, assumptions.clone());
            let cached = self.cache().breakable.get(&key).copied();
            let is_breakable = match cached {
                Some(known) => known,
                None => {
                    let found = self.is_always_breakable(due, assumptions, budget)?;
                    *self.cache().breakable.entry(key).or_insert(found)
                }
            };
            if is_breakable {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a debt without a past operator can be broken, whatever the recent values are.
    fn is_always_breakable(&self, due: Due, assumptions: &Residual, budget: &Budget) -> Result<bool, Reason> {
        let Progression { nnf, formula, depth, .. } = &self.progression;
        let reads_back = |nodes: &[NnfId]| {
            nnf.reachable(nodes).iter().any(|&id| match nnf.op(id) {
                Op::Literal(atom, _) => (atom.index().checked_sub(formula.atoms.len()))
                    .is_some_and(|place| formula.data.plan(formula.data.comparisons()[place]).extent != [0, 0]),
                _ => false,
            })
        };
        let assumed: Vec<NnfId> =
            assumptions.clauses().iter().flat_map(|clause| &clause.dues).map(|due| due.node).collect();
        // What is owed for ever can be broken once the recent values are out of its reach.
        let is_for_ever = nnf.op(due.node) == Op::Release && nnf.left(due.node) == NnfId::FALSE;
        let delay = if reads_back(&[due.node]) { *depth as u64 } else { 0 };
        if reads_back(&assumed) || delay > 0 && !is_for_ever {
            return Ok(false);
        }
        let mut future = Future::new(&self.progression, &self.progression.start(), 0)?;
        let debt = future.at_next(&Residual::of(due))?;
        let broken = future.formula.not(debt);
        let wanted = [future.shifted(Unary::Next, delay, broken), future.at_next(assumptions)?];
        match self.solve(&mut future, &wanted, PATIENT, budget) {
            Err(Reason::Arithmetic) => Ok(false),
            found => Ok(found?.is_some()),
        }
    }

    pub fn can(&self, known: &Known, goal: Goal, budget: &Budget) -> Result<bool, Reason> {
        self.can_within(known, goal, PATIENT, budget)
    }

    pub fn can_within(&self, known: &Known, goal: Goal, quanta: u64, budget: &Budget) -> Result<bool, Reason> {
        if let Some(answer) = self.plainly_can(known, goal, budget)? {
            return Ok(answer);
        }
        let has_functions = self.progression.formula.data.has_unknown_function();
        let answer = has_functions && probes::reach(self, &known.state, goal) || {
            let (mut future, wanted) = self.future(&known.state, goal)?;
            self.solve(&mut future, &[wanted], quanta, budget)?.is_some()
        };
        Ok(*known.can[goal as usize].get_or_init(|| answer))
    }

    /// Whether the goal can be reached after the letter has come so many times more, with the recent values as they are.
    pub fn can_after(
        &self,
        state: &State,
        goal: Goal,
        (letter, times): (&Letter, u64),
        quanta: u64,
        budget: &Budget,
    ) -> Result<bool, Reason> {
        let ((mut future, wanted), nnf) = (self.future(state, goal)?, &self.progression.nnf);
        let mut same = vec![future.pin(state.recent.last().map_or(&[], Vec::as_slice), 0)];
        for &id in &self.progression.nodes {
            if let Op::Literal(atom, _) = nnf.op(id) {
                let leaf = future.leaf(&self.progression, atom.index());
                same.push(if letter.has(atom.index()) { leaf } else { future.formula.not(leaf) });
            }
        }
        let same = future.formula.conjunction(same);
        let stays = [
            future.formula.bounded_unary(Unary::Always, Bounds::between(0, times - 1), same),
            future.formula.goes_on_for(times - 1),
        ];
        match self.solve(&mut future, &[wanted, stays[0], stays[1]], quanta, budget) {
            Err(Reason::Incomplete | Reason::Arithmetic) => Ok(false),
            found => Ok(found?.is_some()),
        }
    }

    /// The requirements that a violated state has broken alone, or else a minimal set that it cannot meet together.
    pub fn conflict<'k>(&self, known: &'k Known, budget: &Budget) -> Result<&'k [usize], Reason> {
        if let Some(conflict) = known.conflict.get() {
            return Ok(conflict);
        }
        let roots: Vec<_> = known.state.roots().collect();
        let count = roots.len() - 1;
        if known.state.is_broken {
            return Ok(known.conflict.get_or_init(|| (0..count).filter(|&index| roots[index].is(false)).collect()));
        }
        let (mut future, mut nodes) = (Future::new(&self.progression, &known.state, 1)?, Vec::new());
        for root in &roots {
            let rest = future.at_next(&root.rest)?;
            nodes.push(future.after_lead(rest, root.if_last));
        }
        let assumptions = future.formula.conjunction(nodes.pop().into_iter().chain([future.history]));
        let catalogue = Catalogue::new(&future.formula, nodes, assumptions, &self.options, budget)?;
        let items: Vec<ItemId> = (0..count).filter(|&index| !roots[index].is(true)).map(ItemId).collect();
        let Reply::Core(mut core) = catalogue.with_oracle(&items, |oracle| oracle.ask(&items, PATIENT))? else {
            return Err(Reason::BadWitness);
        };
        shrink(&catalogue, &mut core, PATIENT)?;
        Ok(known.conflict.get_or_init(|| core.iter().map(|item| item.0).collect()))
    }

    /// For each formula that `choices` makes, whether a completion can have it at the next step.
    pub fn allows<'k>(
        &self,
        known: &'k Known,
        choices: impl FnOnce(&mut Formula) -> Vec<NodeId>,
        budget: &Budget,
    ) -> Result<&'k [bool], Reason> {
        if let Some(allows) = known.allows.get() {
            return Ok(allows);
        }
        let (mut future, wanted) = self.future(&known.state, Goal::Complete)?;
        let choices = choices(&mut future.formula);
        let (mut allows, next) = (vec![false; choices.len()], future.lead as Time);
        for (place, &choice) in choices.iter().enumerate() {
            if !allows[place]
                && let Some(runs) = self.solve(&mut future, &[wanted, choice], PATIENT, budget)?
            {
                let holds = truth(&future.formula, &choices, &runs, next..next + 1, budget)?;
                allows.iter_mut().zip(holds).for_each(|(allows, holds)| *allows |= holds.contains(next));
            }
        }
        Ok(known.allows.get_or_init(|| allows))
    }
}
