//! Why no controller exists: the fewest requirements, and a play that defeats them.

use std::collections::{BTreeMap, BTreeSet};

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

/// A fault, and the inputs of its scenario if it has one. Those may go on for longer than the play.
pub struct Explained {
    pub fault: Fault,
    pub timeline: Option<Trace>,
}

/// `loss` is that of the game of `guarantees`, and took so many quanta.
pub fn explain(
    board: &mut Board,
    guarantees: &[ConjunctId],
    loss: Loss,
    cost: u64,
    options: &Options,
    budget: &Budget,
) -> Explained {
    let (contract, effort) = (board.contract, Effort::whole(budget));
    // Should time run out while it is shrunk, a large fault with its play says more than a smaller one without.
    let whole = contract.requirements_of(&loss.conjuncts);
    let first_play = if whole.len() > MANY_REQUIREMENTS { play_of(board, &loss, effort) } else { None };
    let (loss, minimal) = fewest(board, guarantees, loss, cost, effort);
    let requirements = contract.requirements_of(&loss.conjuncts);
    let mut fault = Fault { requirements, minimal, play: None, scenario: None, needs_foresight: false };
    let Ok(stretches) = board.play_out(&loss, &BTreeMap::new(), effort.part(QUANTA_FOR_A_PLAY)) else {
        if first_play.is_some() && !minimal {
            (fault.requirements, fault.play) = (whole, first_play);
        }
        return Explained { fault, timeline: None };
    };
    let mut search = Scenarios { board, loss: &loss, requirements: &fault.requirements, options, effort };
    let (stretches, fixed) = search.starting_from(stretches);
    (fault.play, fault.needs_foresight) = (Some(play(contract, &stretches)), fixed == Fixed::HasAnswer);
    let Fixed::Wins { scenario, inputs } = fixed else { return Explained { fault, timeline: None } };
    Explained { fault: Fault { scenario: Some(scenario), ..fault }, timeline: Some(play(contract, &inputs).inputs) }
}

pub fn play_of(board: &mut Board, loss: &Loss, effort: Effort) -> Option<Play> {
    let stretches = board.play_out(loss, &BTreeMap::new(), effort.part(QUANTA_FOR_A_PLAY)).ok()?;
    Some(play(board.contract, &stretches))
}

/// Drops each requirement that the loss can do without, and says whether all that are left are known to be needed.
pub fn fewest(board: &mut Board, guarantees: &[ConjunctId], mut loss: Loss, cost: u64, effort: Effort) -> (Loss, bool) {
    let quanta = QUANTA_FOR_ONE_LESS + cost;
    let effort = effort.part(quanta * MOST_HARD_TRIES);
    // The game that was lost may be far cheaper than the whole one, which only the last few requirements then need.
    if loss.holds_inputs_still() {
        _ = board.narrow(&mut loss, effort.part(quanta));
        (loss, _) = shrunk(board, guarantees, loss, effort, |board, loss, conjuncts| {
            board.lost_likewise(loss, conjuncts, effort.part(quanta)).ok().flatten().map_or(Without::Won, Without::Lost)
        });
    }
    shrunk(board, guarantees, loss, effort, |board, _, conjuncts| match board.rule_on(conjuncts, effort.part(quanta)) {
        Ok(Ruling::Lost(smaller)) => Without::Lost(smaller),
        Ok(Ruling::Won(_)) => Without::Won,
        _ => Without::Unknown,
    })
}

/// What becomes of the game with fewer requirements.
pub enum Without {
    Lost(Loss),
    Won,
    Unknown,
}

/// [`fewest`], where `play` says what a loss is.
pub fn shrunk(
    board: &mut Board,
    guarantees: &[ConjunctId],
    mut loss: Loss,
    effort: Effort,
    play: impl Fn(&mut Board, &Loss, &[ConjunctId]) -> Without,
) -> (Loss, bool) {
    let contract = board.contract;
    let conjuncts_of = |requirements: &[usize]| contract.keeping(guarantees, requirements);
    let (mut needed, mut undecided, mut tried_outputs) = (Vec::new(), Vec::new(), BTreeSet::new());
    'shrinking: loop {
        let all = contract.requirements_of(&loss.conjuncts);
        let blamed = contract.requirements_of(&board.blamed(&loss, effort).unwrap_or_default());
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
