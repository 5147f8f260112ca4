//! The winner's strategy, as functions that a checker can follow.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::attractor::{Progress, Solution};
use super::board::Board;
use super::logic::{Choice, Choices, Effort, Expr, Function, Kind, Logic, Solver, Substitution, Sum, Var};
use super::referee::{Loss, Win};
use crate::budget::Reason;

/// The work to find inputs that serve all lemmas at once.
const QUANTA_FOR_SHARED_INPUTS: u64 = 500;

/// Each variable as a function of the state, the opponent's move and the variables before it.
pub type Moves = Vec<(Var, Function)>;

/// Moves that lead from each region to the goal, or into an earlier region, or on within it with all of its progress.
pub struct Reach {
    pub moves: Moves,
    pub regions: Vec<(Expr, Vec<Progress>)>,
}

pub enum Strategy {
    Controller {
        moves: Moves,
        /// The states that they keep to.
        invariant: Expr,
        /// How both sides together can complete the trace while a promise is open.
        completion: Option<Reach>,
    },
    Environment {
        reach: Reach,
        /// States from which no steps complete the trace.
        hopeless: Option<Expr>,
    },
}

impl Board<'_> {
    pub fn controller(&mut self, win: &Win, effort: Effort) -> Result<Strategy, Reason> {
        let (logic, mut moves) = (&mut self.logic, Moves::new());
        // Even after an assumption has broken, each output has to have a value of its type.
        let domains = self.monitor.signals.iter().map(|signal| signal.domain);
        let mut any = Solver::new(logic, domains, effort).find(logic, &[])?.unwrap_or_default();
        for part in &win.parts {
            let mut choices = part.controller(logic);
            let functions = Substitution::constants(logic, part.arena.outputs.iter().copied(), &mut any);
            choices.push(Choice { fits: Expr::TRUE, functions });
            moves.extend(first_fitting(&choices, &part.arena.outputs, logic));
        }
        let regions: Vec<Expr> = win.parts.iter().map(|part| part.winning(logic)).collect();
        let completion =
            win.completion.as_ref().map(|completion| reach(&completion.solution, logic, effort)).transpose()?;
        Ok(Strategy::Controller { moves, invariant: logic.and(regions), completion })
    }

    pub fn environment(&mut self, loss: &Loss, effort: Effort) -> Result<Strategy, Reason> {
        let (logic, arena) = (&mut self.logic, &loss.solution.arena);
        let mut reach = reach(&loss.solution, logic, effort)?;
        // The assumptions that the game did not need have to be kept all the same.
        for viable in self.environment.iter().filter_map(|group| group.viable.as_ref()) {
            if viable.arena.outputs.iter().all(|variable| !arena.inputs.contains(variable)) {
                reach.moves.extend(first_fitting(&viable.controller(logic), &viable.arena.outputs, logic));
                let winning = viable.winning(logic);
                reach.regions.iter_mut().for_each(|(region, _)| *region = logic.and([*region, winning]));
            }
        }
        let held = logic.and(loss.held.iter().map(|held| held.invariant));
        reach.regions.iter_mut().for_each(|(region, _)| *region = logic.and([*region, held]));
        let hopeless = loss.completion.as_ref().map(|completion| {
            logic.and([arena.started, completion.solution.invariant, completion.is_pending, !completion.solution.lost])
        });
        Ok(Strategy::Environment { reach, hopeless })
    }
}

fn first_fitting(choices: &[Choice], variables: &[Var], logic: &mut Logic) -> Moves {
    let function = |&variable: &Var| {
        let option = |choice: &Choice| Some((choice.fits, choice.functions.get(variable)?.clone()));
        Some((variable, logic.first_of(&choices.iter().filter_map(option).collect::<Vec<_>>())?))
    };
    variables.iter().filter_map(function).collect()
}

/// The inputs of the earliest lemma that has the state.
fn reach(solution: &Solution, logic: &mut Logic, effort: Effort) -> Result<Reach, Reason> {
    let Solution { arena, invariant, lemmas, .. } = solution;
    let (mut anywhere, mut unlost) =
        (Solver::new(logic, [*invariant], effort), Solver::new(logic, [*invariant], effort));
    let mut shared: FxHashMap<Expr, Option<Choices>> = FxHashMap::default();
    let (mut options, mut regions) = (BTreeMap::<Var, Vec<(Expr, Function)>>::new(), Vec::new());
    for lemma in lemmas {
        let (cube, mut moves) = (logic.and(lemma.cube.iter().copied()), BTreeMap::new());
        let wanted = logic.and(lemma.inputs.iter().copied().chain([arena.legal]));
        for (inputs, wanted) in logic.independent(wanted, &arena.inputs) {
            if let Entry::Vacant(slot) = shared.entry(wanted) {
                let choose = |effort| logic.choose_throughout((&mut anywhere, &[]), &inputs, wanted, effort);
                slot.insert(effort.attempt(QUANTA_FOR_SHARED_INPUTS, choose)?);
            }
            let choices = match &shared[&wanted] {
                Some(Choices::Cover(choices)) => choices.clone(),
                _ => match logic.choose_throughout((&mut unlost, &[cube]), &inputs, wanted, effort)? {
                    Choices::Cover(choices) => choices,
                    Choices::Gap(_) => return Err(Reason::BadCertificate),
                },
            };
            moves.extend(first_fitting(&choices, &inputs, logic));
        }
        for &input in &arena.inputs {
            let any = || {
                if logic.kind(input) == Kind::Bit { Function::Bit(Expr::FALSE) } else { Function::sum(Sum::default()) }
            };
            options.entry(input).or_default().push((cube, moves.remove(&input).unwrap_or_else(any)));
        }
        unlost.assert(logic, !cube);
        let region = logic.and([*invariant, lemma.shares.unwrap_or(cube)]);
        if lemma.shares.is_none() || regions.last().is_none_or(|(last, _)| *last != region) {
            regions.push((region, lemma.progress.clone()));
        }
    }
    let moves = options.into_iter().filter_map(|(input, options)| Some((input, logic.first_of(&options)?))).collect();
    Ok(Reach { moves, regions })
}
