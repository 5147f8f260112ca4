//! What a controller could get away with: leaving an output as it is for ever.

use std::collections::BTreeSet;

use super::realizability::fault::fewest;
use crate::budget::Budget;
use crate::formula::{Binary, Formula, Node, NodeId, Relation, Term, Unary, VariableId};
use crate::game::logic::Effort;
use crate::game::{Board, ConjunctId, Ruling};
use crate::specification::{Contract, Specification};

/// The work for one question, and for all. More leaves fewer open, and makes a large controller wait for its report.
const QUANTA_FOR_ONE: u64 = 10_000;
const QUANTA_FOR_ALL: u64 = 300_000;

/// A way for an output never to change.
#[derive(Clone, PartialEq, Eq)]
pub enum Idling {
    Off,
    On,
    /// It stays on once it is on.
    Latched,
    /// At this value of its enumeration, or at 0.
    At(String),
}

pub enum Leeway {
    /// A controller can idle so, and keep all requirements.
    Allowed,
    /// None can. These requirements suffice for that, and are given if they are the fewest.
    Forbidden(Vec<usize>),
    Undecided,
}

pub struct Idleness {
    pub output: String,
    pub ways: Vec<(Idling, Leeway)>,
}

/// One for each output. The requirements that are `set_aside` are left out, so that a fault does not forbid everything.
pub fn idleness(spec: &Specification, set_aside: &[usize], budget: &Budget) -> Vec<Idleness> {
    let mut contract = Contract::of(spec);
    let mut probes: Vec<(&str, Vec<(Idling, ConjunctId)>)> = Vec::new();
    for (name, output) in spec.all_names().enumerate() {
        if !contract.is_input[name] {
            let mut ways = Vec::new();
            for (way, each_step) in ways_to_idle(&mut contract.formula, name) {
                let always = contract.formula.unary(Unary::Always, each_step);
                ways.push((way, contract.add_probe(always)));
            }
            probes.push((output, ways));
        }
    }
    let effort = Effort::whole(budget).part(QUANTA_FOR_ALL);
    let mut board = Board::new(&contract, BTreeSet::new(), effort);
    let mut leeway = |probe| match &mut board {
        Ok(board) => leeway(board, probe, set_aside, effort),
        Err(_) => Leeway::Undecided,
    };
    let mut all = Vec::new();
    for (output, probes) in probes {
        let mut ways: Vec<(Idling, Leeway)> = Vec::new();
        for (way, probe) in probes {
            // An output that can stay off, or on, is latched for free.
            if way != Idling::Latched || ways.iter().all(|(_, leeway)| matches!(leeway, Leeway::Forbidden(_))) {
                ways.push((way, leeway(probe)));
            }
        }
        all.push(Idleness { output: output.to_owned(), ways });
    }
    all
}

/// Each with what it says of every step.
fn ways_to_idle(formula: &mut Formula, name: usize) -> Vec<(Idling, NodeId)> {
    if let Some(atom) = formula.atoms.ids().nth(name) {
        let on = formula.add(Node::Atom(atom));
        let was_on = formula.unary(Unary::Previous, on);
        let stays_on = formula.binary(Binary::Implies, was_on, on);
        return vec![(Idling::Off, formula.not(on)), (Idling::On, on), (Idling::Latched, stays_on)];
    }
    let variable = VariableId(name - formula.atoms.len());
    let values = formula.data.variable(variable).names().to_vec();
    if values.is_empty() {
        let [variable, zero] = [Term::Variable(variable), Term::Number(0.into())].map(|term| formula.data.add(term));
        return vec![(Idling::At("0".into()), formula.compare(variable, Relation::Equal, zero))];
    }
    values.iter().map(|value| (Idling::At(value.to_string()), formula.has_value(variable, value))).collect()
}

fn leeway(board: &mut Board, probe: ConjunctId, set_aside: &[usize], effort: Effort) -> Leeway {
    let (contract, mut guarantees) = (board.contract, board.conjuncts(false));
    contract.drop_from(&mut guarantees, set_aside);
    guarantees.push(probe);
    match board.rule_unfolding(&guarantees, effort.part(QUANTA_FOR_ONE)) {
        Ok(Ruling::Won(_)) => Leeway::Allowed,
        Ok(Ruling::Lost(loss)) => match fewest(board, &guarantees, loss, 0, effort.part(QUANTA_FOR_ONE / 2)) {
            (loss, true) => Leeway::Forbidden(contract.requirements_of(&loss.conjuncts)),
            (_, false) => Leeway::Forbidden(Vec::new()),
        },
        _ => Leeway::Undecided,
    }
}
