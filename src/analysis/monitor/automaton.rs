//! The states that monitors have met, with their transitions and all that the engines have said of them.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::future::Future;
use super::progression::{Letter, Progression, State};
use super::residual::{Due, Residual};
use crate::analysis::cores::shrink;
use crate::analysis::oracle::{Catalogue, ItemId, Reply};
use crate::budget::turns::PATIENT;
use crate::budget::{Budget, Reason};
use crate::check::{Options, ask};
use crate::formula::{Bounds, Formula, NodeId, Op, Unary};
use crate::trace::{Datum, Runs, Time, holds_on, truth};

/// The states are forgotten once they have this many parts in all, so that memory stays flat on an endless run.
const MOST_PARTS: usize = 600_000;

/// What some further steps are to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Complete,
    Break,
}

pub struct Known {
    pub state: State,
    /// By goal, whether some further steps reach it.
    pub can: [OnceLock<bool>; 2],
    pub conflict: OnceLock<Vec<usize>>,
    /// For each of the automaton's choices, whether the next step may have it.
    pub allows: OnceLock<Vec<bool>>,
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
    pub options: Options,
    cache: Mutex<Cache>,
}

impl Automaton {
    pub fn new(formula: &Formula, roots: &[NodeId], options: &Options, budget: &Budget) -> Result<Self, Reason> {
        Ok(Self {
            progression: Progression::new(formula, roots, budget)?,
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
        let clauses = state.roots.iter().map(|root| 1 + root.rest.clauses().len());
        cache.parts += 8 + clauses
            .chain(state.past.iter().map(|memories| 1 + memories.len()))
            .chain(state.recent.iter().map(Vec::len))
            .sum::<usize>();
        let known =
            Arc::new(Known { state, can: Default::default(), conflict: OnceLock::new(), allows: OnceLock::new() });
        cache.states.insert(ByState(known.clone()));
        known
    }

    pub fn start(&self) -> Arc<Known> {
        self.known(self.progression.start())
    }

    /// The letter of a step that follows the state. A comparison keeps its bit from `before` if no value of it has changed.
    pub fn letter(
        &self,
        state: &State,
        atoms: &[crate::formula::AtomId],
        values: &[Datum],
        before: Option<(&Letter, &[Datum])>,
        budget: &Budget,
    ) -> Result<Letter, Reason> {
        let (Progression { formula, ahead, reads, is_recalled, .. }, mut letter) =
            (&self.progression, Letter::default());
        atoms.iter().for_each(|atom| letter.set(atom.index()));
        let mut window: Option<Runs> = None;
        for (place, &comparison) in formula.data.comparisons().iter().enumerate() {
            let is_unchanged = |(_, old): &(&Letter, &[Datum])| {
                reads[place].iter().all(|variable| !is_recalled[variable.0] && old[variable.0] == values[variable.0])
            };
            let holds = match before.filter(is_unchanged) {
                Some((old, _)) => old.has(formula.atoms.len() + place),
                None => {
                    let window = window.get_or_insert_with(|| {
                        let mut runs = Runs::default();
                        state
                            .recent
                            .iter()
                            .map(Vec::as_slice)
                            .chain([values])
                            .for_each(|step| runs.push_valued(1, &[], step));
                        runs
                    });
                    let step = state.recent.len() as Time - ahead[place];
                    step >= 0 && holds_on(&formula.data, comparison, window, &(step..step + 1), budget)?.contains(step)
                }
            };
            if holds {
                letter.set(formula.atoms.len() + place);
            }
        }
        Ok(letter)
    }

    pub fn successor(&self, from: &Arc<Known>, letter: &Letter, values: &[Datum]) -> Arc<Known> {
        let Progression { depth, is_recalled, .. } = &self.progression;
        let mut recent = from.state.recent.clone();
        if *depth > 0 {
            recent.push(
                values
                    .iter()
                    .zip(is_recalled)
                    .map(|(value, &is_kept)| if is_kept { value.clone() } else { Datum::Missing })
                    .collect(),
            );
            recent.drain(..recent.len().saturating_sub(*depth));
        }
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
        let mut rests: Vec<NodeId> =
            state.roots.iter().map(|root| future.at_next(&root.rest)).collect::<Result<_, _>>()?;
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
        let (assumptions, requirements) = known.state.roots.split_last().expect("the assumptions are a root");
        let answer = match goal {
            _ if known.can[goal as usize].get().is_some() => return Ok(known.can[goal as usize].get().copied()),
            Goal::Complete if known.state.roots.iter().any(|root| root.rest.is(false)) => false,
            Goal::Break if requirements.iter().all(|root| root.rest.is(true)) => false,
            Goal::Break if self.has_breakable_debt(&known.state, &assumptions.rest, budget)? => true,
            _ => return Ok(None),
        };
        Ok(Some(*known.can[goal as usize].get_or_init(|| answer)))
    }

    fn has_breakable_debt(&self, state: &State, assumptions: &Residual, budget: &Budget) -> Result<bool, Reason> {
        let Progression { nnf, ahead, formula, depth, .. } = &self.progression;
        let is_lasting = |due: &Due| due.last == 0 && !nnf.has_past(due.node);
        if !assumptions.clauses().iter().flatten().all(is_lasting) {
            return Ok(false);
        }
        let units = state.roots[..state.roots.len() - 1]
            .iter()
            .flat_map(|root| root.rest.clauses())
            .filter(|clause| clause.len() == 1);
        for due in units.map(|clause| clause[0]).filter(is_lasting) {
            let key = (due, assumptions.clone());
            let cached = self.cache().breakable.get(&key).copied();
            let is_breakable = match cached {
                Some(known) => known,
                None => {
                    let reads_back = |&id: &_| match nnf.op(id) {
                        Op::Literal(atom, _) => atom.index().checked_sub(formula.atoms.len()).is_some_and(|place| {
                            ahead[place] > 0
                                || *depth > 0 && formula.data.plan(formula.data.comparisons()[place]).extent[0] < 0
                        }),
                        _ => false,
                    };
                    let nodes: Vec<_> =
                        assumptions.clauses().iter().flatten().chain([&due]).map(|due| due.node).collect();
                    let mut future = Future::new(&self.progression, state, 0)?;
                    let debt = future.at_next(&Residual::of(due))?;
                    let wanted = [future.formula.not(debt), future.at_next(assumptions)?];
                    let found = !nnf.reachable(&nodes).iter().any(reads_back)
                        && self.solve(&mut future, &wanted, PATIENT, budget)?.is_some();
                    *self.cache().breakable.entry(key).or_insert(found)
                }
            };
            if is_breakable {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn can(&self, known: &Known, goal: Goal, budget: &Budget) -> Result<bool, Reason> {
        if let Some(answer) = self.plainly_can(known, goal, budget)? {
            return Ok(answer);
        }
        let (mut future, wanted) = self.future(&known.state, goal)?;
        let answer = self.solve(&mut future, &[wanted], PATIENT, budget)?.is_some();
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
        let (roots, count) = (&known.state.roots, known.state.roots.len() - 1);
        if let Some(conflict) = known.conflict.get() {
            return Ok(conflict);
        } else if roots.iter().any(|root| root.is(false)) {
            return Ok(known.conflict.get_or_init(|| (0..count).filter(|&index| roots[index].is(false)).collect()));
        }
        let (mut future, mut nodes) = (Future::new(&self.progression, &known.state, 1)?, Vec::new());
        for root in roots {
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
