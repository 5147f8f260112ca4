//! Seeks a few steps of inputs that beat every controller, so that the environment need not react.
//!
//! One solver proposes inputs that beat each answer so far, and another seeks an answer to those.

use super::Stretch;
use super::player::{Cycle, Played};
use crate::budget::Reason;
use crate::game::board::Board;
use crate::game::logic::{Effort, Expr, Logic, Solver, Substitution, Valuation, Var};
use crate::game::referee::Loss;
use crate::game::unrolling::Unrolling;

/// Longer inputs are mostly those of a timer, and the play of the game finds them.
const MOST_STEPS: usize = 8;

impl Board<'_> {
    /// A shortest play with such inputs, if there is one of a few steps.
    pub fn play_blind(&mut self, loss: &Loss, effort: Effort) -> Result<Option<Vec<Stretch>>, Reason> {
        let (arena, logic) = (&loss.solution.arena, &mut self.logic);
        let signals = [&arena.inputs[..], &arena.outputs].concat();
        let start =
            Substitution::constants(logic, arena.state.iter().map(|memory| memory.variable), &mut arena.start());
        let (mut steps, mut copies) = (Unrolling::new(&arena.state, &signals, start), Vec::new());
        let (mut inputs, mut outputs, mut goes_on, mut is_beaten) = (Vec::new(), Vec::new(), Expr::TRUE, Expr::FALSE);
        for _ in 0..MOST_STEPS {
            copies.push(steps.copies.clone());
            inputs.extend(&steps.copies[..arena.inputs.len()]);
            outputs.extend(&steps.copies[arena.inputs.len()..]);
            let [legal, safe, excused] = [arena.legal, arena.safe, arena.excused].map(|rule| steps.now(rule, logic));
            let is_beaten_now = logic.and([goes_on, legal, !safe]);
            is_beaten = logic.or([is_beaten, is_beaten_now]);
            if let Some(mut winning) = beating_all(is_beaten, &inputs, &outputs, logic, effort)? {
                let holds_out =
                    Substitution::constants(logic, inputs.iter().copied(), &mut winning).expr(logic, goes_on);
                let answer = Solver::new(logic, [holds_out], effort).find(logic, &[])?.ok_or(Reason::BadWitness)?;
                let mut both = winning.mixed(&outputs, &answer);
                let mut cycles: Vec<Cycle> =
                    copies.iter().map(|copies| Cycle::once(step_of(&mut both, copies, &signals, logic))).collect();
                let last = cycles.pop().expect("there is a step").steps.remove(0);
                return self.stretches(arena, Played { cycles, last }).map(Some);
            }
            goes_on = logic.and([goes_on, legal, safe, !excused]);
            steps.add_step(logic);
        }
        Ok(None)
    }
}

/// Values of the inputs under which the condition holds for all outputs.
fn beating_all(
    is_beaten: Expr,
    inputs: &[Var],
    outputs: &[Var],
    logic: &mut Logic,
    effort: Effort,
) -> Result<Option<Valuation>, Reason> {
    let mut proposer = Solver::new(logic, [], effort);
    while let Some(mut proposed) = proposer.find(logic, &[])? {
        let survives = Substitution::constants(logic, inputs.iter().copied(), &mut proposed).expr(logic, !is_beaten);
        let Some(mut answer) = Solver::new(logic, [survives], effort).find(logic, &[])? else {
            return Ok(Some(proposed));
        };
        let beats_it = Substitution::constants(logic, outputs.iter().copied(), &mut answer).expr(logic, is_beaten);
        proposer.assert(logic, beats_it);
    }
    Ok(None)
}

/// The signals with the values of their copies.
fn step_of(values: &mut Valuation, copies: &[Var], signals: &[Var], logic: &Logic) -> Valuation {
    let mut step = Valuation::default();
    signals.iter().zip(copies).for_each(|(&signal, &copy)| step.set(signal, values.number(logic, copy)));
    step
}
