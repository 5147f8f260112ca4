//! Asks whether the inputs of a play beat every controller, even one that knows them in advance.

use super::QUANTA_TO_EXPLAIN;
use super::fault::QUANTA_FOR_A_PLAY;
use super::script::{Fact, Phase, Script};
use crate::check::{Options, ask};
use crate::formula::{AtomId, Bounds, Formula, Node, NodeId, Operation, Rational, Relation, Term, Unary, VariableId};
use crate::game::logic::Effort;
use crate::game::{Board, Held, Loss, Stretch};
use crate::specification::{Name, names};

/// A longer scenario would be of no use to a reader.
const MOST_PHASES: usize = 200;

/// The work that the engines and the game get for a scenario, at first and then in earnest.
const QUANTA_TO_JUDGE: [(u64, u64); 2] = [(30, 500), (2000, 20_000)];

/// The work to try all inputs of a few steps.
const QUANTA_FOR_SHORT_INPUTS: u64 = 1000;

/// The last inputs of a play are tried for so many times its length more.
const TIMES_AS_LONG: u64 = 9;

#[derive(PartialEq)]
pub enum Fixed {
    /// As a formula, and as stretches.
    Wins {
        scenario: String,
        inputs: Vec<Stretch>,
    },
    HasAnswer,
    Unknown,
}

pub struct Scenarios<'a, 'b> {
    pub board: &'a mut Board<'b>,
    pub loss: &'a Loss,
    pub requirements: &'a [usize],
    pub options: &'a Options,
    pub effort: Effort<'a>,
}

impl Scenarios<'_, '_> {
    /// A play whose inputs beat every controller, or else this one.
    ///
    /// Inputs that wait for one controller may miss another. So those of the last step are also carried on, and played early.
    /// In the end all inputs of a few steps are tried.
    pub fn starting_from(&mut self, first: Vec<Stretch>) -> (Vec<Stretch>, Fixed) {
        let mut fixed = self.judge(&first);
        if fixed != Fixed::HasAnswer {
            return (first, fixed);
        }
        let early = self.board.play_out(self.loss, &first[first.len() - 1].values, self.effort.part(QUANTA_FOR_A_PLAY));
        for stretches in early.iter().filter(|&early| *early != first).chain([&first]) {
            let (mut longer, length) =
                (self.board.inputs_of(stretches), stretches.iter().map(|stretch| stretch.steps).sum::<u64>());
            longer.last_mut().expect("a play has a step").steps +=
                length.saturating_mul(TIMES_AS_LONG).min(Bounds::MAX);
            let longer_wins = match self.judge(&longer) {
                wins @ Fixed::Wins { .. } => wins,
                Fixed::HasAnswer => continue,
                Fixed::Unknown => {
                    fixed = Fixed::Unknown;
                    continue;
                }
            };
            match self.judge(stretches) {
                wins @ Fixed::Wins { .. } => return (stretches.clone(), wins),
                _ if self.is_allowed(&longer) => return (stretches.clone(), longer_wins),
                _ => {}
            }
        }
        if let Ok(Some(blind)) = self.board.play_blind(self.loss, self.effort.part(QUANTA_FOR_SHORT_INPUTS))
            && let wins @ Fixed::Wins { .. } = self.judge(&blind)
        {
            return (blind, wins);
        }
        (first, fixed)
    }

    /// Whether the assumptions are known to allow inputs that no play has had.
    fn is_allowed(&mut self, inputs: &[Stretch]) -> bool {
        let (contract, mut formula) = (self.board.contract, self.board.contract.formula.clone());
        let mut roots = vec![script(inputs, &mut formula).node(&mut formula)];
        roots.extend(contract.conjuncts.iter().filter(|conjunct| conjunct.is_assumed).map(|conjunct| conjunct.node));
        match ask(&formula, &roots, QUANTA_TO_JUDGE[1].0, self.options, self.effort.budget) {
            Ok(trace) => trace.is_some(),
            Err(_) => self.beats_all(inputs) == Some(true),
        }
    }

    fn beats_all(&mut self, stretches: &[Stretch]) -> Option<bool> {
        self.board.beats_all(self.loss, stretches, self.effort.part(QUANTA_TO_EXPLAIN)).ok()
    }

    /// The engines are asked first. Where long timers make that slow, the game with just these inputs settles it.
    fn judge(&mut self, stretches: &[Stretch]) -> Fixed {
        let (contract, mut formula) = (self.board.contract, self.board.contract.formula.clone());
        let inputs = self.board.inputs_of(stretches);
        let script = script(&inputs, &mut formula);
        let (mut assumed, mut roots): (Vec<NodeId>, _) = (Vec::new(), vec![script.node(&mut formula)]);
        for conjunct in &contract.conjuncts {
            if conjunct.is_assumed {
                assumed.push(conjunct.node);
            } else if conjunct.requirement.is_none_or(|index| self.requirements.contains(&index)) {
                roots.push(conjunct.node);
            }
        }
        // An assumption about outputs may allow these inputs against one controller only.
        let is_conditional = names(&formula, &assumed).iter().any(|&name| !contract.is_input[name]);
        if script.phases.len() > MOST_PHASES || is_conditional && self.beats_all(stretches) != Some(true) {
            return Fixed::Unknown;
        }
        roots.extend(if is_conditional { assumed } else { Vec::new() });
        let (part, copies) = formula.extract(&roots);
        let roots: Vec<NodeId> = roots.iter().map(|root| copies[root]).collect();
        let mut wins = None;
        for (for_engines, for_game) in QUANTA_TO_JUDGE {
            let asked = || Some(ask(&part, &roots, for_engines, self.options, self.effort.budget).ok()?.is_none());
            wins = wins
                .or_else(asked)
                .or_else(|| self.board.beats_all(self.loss, stretches, self.effort.part(for_game)).ok());
        }
        match wins {
            Some(true) => Fixed::Wins { scenario: script.text(&formula), inputs },
            Some(false) => Fixed::HasAnswer,
            None => Fixed::Unknown,
        }
    }
}

fn script(stretches: &[Stretch], formula: &mut Formula) -> Script {
    let mut phases = Vec::new();
    for Stretch { steps, values } in stretches {
        phases.push(Phase {
            steps: 1,
            facts: values.iter().map(|(&name, held)| fact(name, held, true, formula)).collect(),
        });
        phases.push(Phase {
            steps: steps - 1,
            facts: values.iter().map(|(&name, held)| fact(name, held, false, formula)).collect(),
        });
    }
    Script::of(phases)
}

/// What the input is at the first step of a stretch, or at each later one.
fn fact(name: Name, held: &Held, is_first: bool, formula: &mut Formula) -> Fact {
    let variable = VariableId(name.saturating_sub(formula.atoms.len()));
    match held {
        Held::Atom(holds) => (formula.add(Node::Atom(AtomId::new(name))), *holds),
        Held::Value(value) => (formula.has_value(variable, value), true),
        Held::Number { first, slope } => {
            let data = &mut formula.data;
            let now = data.add(Term::Variable(variable));
            let value = if is_first || slope.is_zero() {
                data.add(Term::Number(first.clone()))
            } else {
                let (op, change) = if *slope > Rational::ZERO {
                    (Operation::Add, slope.clone())
                } else {
                    (Operation::Subtract, -slope)
                };
                let [before, change] =
                    [Term::Shift(Unary::Previous, now), Term::Number(change)].map(|term| data.add(term));
                data.add(Term::Binary(op, before, change))
            };
            (formula.compare(now, Relation::Equal, value), true)
        }
    }
}
