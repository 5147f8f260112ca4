//! Why no controller exists: the fewest requirements, and a play that defeats them.

use std::collections::{BTreeMap, BTreeSet};

use super::requirements_of;
use super::scenario::{Fixed, Scenarios};
use crate::budget::Budget;
use crate::check::Options;
use crate::formula::{Formula, VariableId};
use crate::game::logic::Effort;
use crate::game::{Board, ConjunctId, Held, Loss, Ruling, Stretch};
use crate::specification::{Contract, Name};
use crate::trace::{Datum, Runs, Trace};

/// The work to see whether one requirement is needed, beyond what the verdict took.
const QUANTA_FOR_ONE_LESS: u64 = 10_000;

/// All tries together get so many times that.
const MOST_HARD_TRIES: u64 = 6;

/// With more than these, it pays to try without all requirements over one output.
const MANY_REQUIREMENTS: usize = 12;

/// The work for a play.
pub const QUANTA_FOR_A_PLAY: u64 = 100_000;

/// Requirements that no controller can keep.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Their indices. The assumptions are taken for granted, and are not among them.
    pub requirements: Vec<usize>,
    /// Whether it was shown that a controller exists without any one of them.
    pub minimal: bool,
    /// How they fail. There is none if the budget ran out first, or if it would take thousands of different steps.
    pub play: Option<Play>,
    /// Inputs that beat every controller, as a formula. No trace satisfies both it and the requirements.
    pub scenario: Option<String>,
    /// Whether the play's inputs do have an answer, though only for a controller that knows them in advance.
    pub needs_foresight: bool,
}

/// The environment against a controller that holds out as long as it can.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Play {
    /// The inputs that matter. At their last step, no answer is left.
    pub inputs: Trace,
    /// The outputs that matter, up to the step before that. There are none if it is the first.
    pub outputs: Option<Trace>,
}

pub fn explain(board: &mut Board, loss: Loss, options: &Options, budget: &Budget) -> Fault {
    let effort = Effort::whole(budget);
    let play_of =
        |board: &mut Board, loss: &Loss| board.play_out(loss, &BTreeMap::new(), effort.part(QUANTA_FOR_A_PLAY)).ok();
    // Should time run out while it is shrunk, a large fault with its play says more than a smaller one without.
    let whole = requirements_of(board.contract, &loss.conjuncts);
    let first_play = if whole.len() > MANY_REQUIREMENTS { play_of(board, &loss) } else { None };
    let (loss, minimal) = fewest(board, loss, effort);
    let requirements = requirements_of(board.contract, &loss.conjuncts);
    let mut fault = Fault { requirements, minimal, play: None, scenario: None, needs_foresight: false };
    let Some(stretches) = play_of(board, &loss) else {
        let (Some(stretches), false) = (first_play, minimal) else { return fault };
        return Fault { requirements: whole, play: Some(play(board.contract, &stretches)), ..fault };
    };
    let mut search = Scenarios { board, loss: &loss, requirements: &fault.requirements, options, effort };
    let (stretches, fixed) = search.starting_from(stretches);
    (fault.play, fault.needs_foresight) = (Some(play(board.contract, &stretches)), fixed == Fixed::HasAnswer);
    fault.scenario = if let Fixed::Wins(text) = fixed { Some(text) } else { None };
    fault
}

/// Drops each requirement that the loss can do without, and says whether all that are left are known to be needed.
fn fewest(board: &mut Board, mut loss: Loss, effort: Effort) -> (Loss, bool) {
    let quanta = QUANTA_FOR_ONE_LESS + effort.spent();
    let effort = effort.part(quanta * MOST_HARD_TRIES);
    _ = board.narrow(&mut loss, effort.part(quanta));
    // The game that was lost may be far cheaper than the whole one, which only the last few requirements then need.
    let (loss, _) = shrunk(board, loss, effort, |board, loss, conjuncts| {
        board.lost_likewise(loss, conjuncts, effort.part(quanta)).ok().flatten().map_or(Without::Won, Without::Lost)
    });
    shrunk(board, loss, effort, |board, _, conjuncts| match board.rule_on(conjuncts, effort.part(quanta)) {
        Ok(Ruling::Lost(smaller)) => Without::Lost(smaller),
        Ok(Ruling::Won(_)) => Without::Won,
        _ => Without::Unknown,
    })
}

/// What becomes of the game with fewer requirements.
enum Without {
    Lost(Loss),
    Won,
    Unknown,
}

fn shrunk(
    board: &mut Board,
    mut loss: Loss,
    effort: Effort,
    play: impl Fn(&mut Board, &Loss, &[ConjunctId]) -> Without,
) -> (Loss, bool) {
    let (contract, guarantees) = (board.contract, board.conjuncts(false));
    let conjuncts_of = |requirements: &[usize]| -> Vec<ConjunctId> {
        let is_kept = |conjunct: &ConjunctId| {
            contract.conjuncts[conjunct.0].requirement.is_none_or(|index| requirements.contains(&index))
        };
        guarantees.iter().copied().filter(is_kept).collect()
    };
    let (mut needed, mut undecided, mut tried_outputs) = (Vec::new(), Vec::new(), BTreeSet::new());
    'shrinking: loop {
        let all = requirements_of(contract, &loss.conjuncts);
        let blamed = requirements_of(contract, &board.blamed(&loss, effort).unwrap_or_default());
        if blamed.len() + 1 < all.len()
            && let Without::Lost(smaller) = play(board, &loss, &conjuncts_of(&blamed))
        {
            loss = smaller;
            continue;
        }
        for (output, conjuncts) in if all.len() > MANY_REQUIREMENTS { board.less_one_output(&loss) } else { Vec::new() }
        {
            if effort.is_left()
                && tried_outputs.insert(output)
                && let Without::Lost(smaller) = play(board, &loss, &conjuncts)
            {
                loss = smaller;
                continue 'shrinking;
            }
        }
        // Those that the proof did not use are the likeliest to go, and one that was too hard comes last.
        let mut suspects: Vec<usize> = all.iter().copied().rev().filter(|index| !needed.contains(index)).collect();
        suspects.sort_by_key(|index| (undecided.contains(index), blamed.contains(index)));
        for dropped in suspects.into_iter().take_while(|_| effort.is_left()) {
            let rest: Vec<usize> = all.iter().copied().filter(|&index| index != dropped).collect();
            match play(board, &loss, &conjuncts_of(&rest)) {
                Without::Lost(smaller) => {
                    loss = smaller;
                    continue 'shrinking;
                }
                Without::Won => needed.push(dropped),
                Without::Unknown => undecided.push(dropped),
            }
        }
        return (loss, all.iter().all(|index| needed.contains(index)));
    }
}

fn play(contract: &Contract, stretches: &[Stretch]) -> Play {
    let (last, earlier) = stretches.split_last().expect("a play has a last step");
    let inputs: Vec<Name> = last.values.keys().copied().collect();
    let mut outputs: Vec<Name> = earlier.iter().take(1).flat_map(|stretch| stretch.values.keys().copied()).collect();
    outputs.retain(|name| !inputs.contains(name) && earlier.iter().all(|stretch| stretch.values.contains_key(name)));
    let formula = &contract.formula;
    Play {
        inputs: trace(formula, &inputs, stretches),
        outputs: (!earlier.is_empty()).then(|| trace(formula, &outputs, earlier)),
    }
}

/// A trace of only these names.
fn trace(whole: &Formula, names: &[Name], stretches: &[Stretch]) -> Trace {
    let (mut part, mut runs) = (Formula::default(), Runs::default());
    part.step = whole.step;
    for stretch in stretches {
        let (mut atoms, mut values) = (Vec::new(), Vec::new());
        for &name in names {
            if let Some(variable) =
                name.checked_sub(whole.atoms.len()).map(|index| whole.data.variable(VariableId(index)))
            {
                part.data.declare(&variable.name, variable.sort.clone());
            }
            match stretch.values[&name].clone() {
                Held::Atom(holds) => {
                    let atom = part.atoms.intern(&whole.atoms.names()[name]);
                    atoms.extend(holds.then_some(atom));
                }
                Held::Value(value) => values.push(Datum::Name(value)),
                Held::Number { first, slope } => values.push(Datum::on_line(runs.length(), first, slope)),
            }
        }
        runs.push_valued(stretch.steps, &atoms, &values);
    }
    Trace::new(&part, runs)
}
