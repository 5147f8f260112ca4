//! Finds traces that repeat a cycle in which numbers gain a constant, as a counter does with each tick.
//!
//! The path has a stem, a cycle and a tail. The last round of the cycle is the first with an offset added to each number.
//! A linear bound that holds in both holds in all rounds between. An offset is a gain times the number of repeats,
//! which is not linear. So the offsets first have only the direction of their gains, and that model suggests the number.

use std::ops::Range;

use super::Reachability;
use super::path::{MOST_LITERALS, Path};
use super::periodic::MOST_CYCLES;
use crate::answer::Claim;
use crate::arithmetic::{Inequality, Number, UnknownId};
use crate::sat::{Lit, Smt};
use crate::system::RegisterKind;
use crate::trace::Runs;

/// How many numbers of repeats are tried, of those that a model suggests.
const MOST_SUGGESTIONS: usize = 4;

/// How a number moves: from one round to the next, and from the first to the last.
#[derive(Clone, Copy)]
struct Drift {
    gain: UnknownId,
    offset: UnknownId,
}

struct Lasso<'a> {
    path: Path<'a>,
    cycle: Range<usize>,
    /// For each transition of the cycle, by the system's unknown. The number of steps has none.
    drifts: Vec<Vec<Option<Drift>>>,
}

pub async fn search(problem: Reachability<'_>) -> Option<Claim> {
    let mut part = 2;
    while 3 * part * problem.system.size() <= MOST_LITERALS && !problem.system.registers.is_empty() {
        let mut lasso = Lasso::new(problem, part).await;
        if lasso.path.accepts(&[]).await == Some(true) {
            for repeats in lasso.likely_repeats() {
                let assumptions = lasso.has_repeats(repeats);
                if lasso.path.accepts(&assumptions).await == Some(true) {
                    return lasso.witness(problem, repeats);
                }
            }
        }
        part += 1 + part / 3;
    }
    None
}

impl Drift {
    fn new(smt: &mut Smt, is_integer: bool) -> Self {
        Self { gain: smt.add_unknown(is_integer), offset: smt.add_unknown(is_integer) }
    }

    /// Makes the offset between one gain and the most that are allowed. It gives the cases in which those are not zero.
    fn align(self, smt: &mut Smt) -> [Lit; 2] {
        let Self { gain, offset } = self;
        [1, -1].map(|sign| {
            let other_way = Inequality::at_most(&[(gain, -sign)], 0).negation();
            let goes_other_way = smt.literal(&other_way);
            for terms in [[(gain, sign), (offset, -sign)], [(offset, sign), (gain, -sign * MOST_CYCLES)]] {
                let fits = smt.literal(&Inequality::at_most(&terms, 0));
                smt.sat.add_clause([goes_other_way, fits]);
            }
            goes_other_way
        })
    }
}

fn require_zero(smt: &mut Smt, terms: &[(UnknownId, i64)]) {
    for half in is_zero(smt, terms) {
        smt.sat.add_clause([half]);
    }
}

fn is_zero(smt: &mut Smt, terms: &[(UnknownId, i64)]) -> [Lit; 2] {
    Inequality::equal(terms.iter().map(|&(id, factor)| (id, factor.into())), Number::ZERO)
        .map(|half| smt.literal(&half))
}

impl<'a> Lasso<'a> {
    /// Each of the three parts has `part` transitions.
    async fn new(Reachability { system, question, .. }: Reachability<'a>, part: usize) -> Self {
        let (mut path, cycle, mut drifts) = (Path::new(system, question.budget), part..2 * part, Vec::new());
        path.extend_to(cycle.start).await;
        let Path { smt, transitions, .. } = &mut path;
        let mut of_registers = vec![None; system.is_integer.len()];
        for register in &system.registers {
            let drift = Some(Drift::new(smt, system.is_integer[register.before.index()]));
            (of_registers[register.before.index()], of_registers[register.after.index()]) = (drift, drift);
        }
        for place in cycle.clone() {
            let mut own = of_registers.clone();
            for (drift, &is_integer) in own.iter_mut().zip(&system.is_integer) {
                drift.get_or_insert_with(|| Drift::new(smt, is_integer));
            }
            system.leap.iter().for_each(|(_, steps)| own[steps.index()] = None);
            let offsets: Vec<_> = own.iter().map(|drift| drift.map(|drift| drift.offset)).collect();
            transitions.push(transitions[place - 1].successor_with_offsets(smt, &offsets));
            drifts.push(own);
            smt.sat.pace.spend(0).await;
        }
        transitions.push(transitions[cycle.end - 1].successor_keeping(smt, |_| false));
        let [first, last, tail] = [cycle.start, cycle.end - 1, cycle.end].map(|place| &transitions[place]);
        first.share_bits(tail, smt);
        let mut something_gains = Vec::new();
        for register in &system.registers {
            let drift = of_registers[register.before.index()].expect("each register has one");
            let end = last.unknown(register.after);
            require_zero(smt, &[(first.unknown(register.before), 1), (drift.gain, 1), (end, -1)]);
            require_zero(smt, &[(end, 1), (drift.offset, 1), (tail.unknown(register.before), -1)]);
            something_gains.extend(drift.align(smt));
        }
        smt.sat.add_clause(something_gains);
        path.extend_to(3 * part).await;
        Self { path, cycle, drifts }
    }

    /// The numbers of repeats that are worth a try, the least first: round ones, and those that the model's offsets come to.
    fn likely_repeats(&self) -> Vec<u64> {
        let (values, mut registers) = (&self.path.smt.values, Vec::from_iter(&self.path.system.registers));
        registers.sort_by_key(|register| register.kind != RegisterKind::Value);
        let mut repeats = Vec::new();
        for Drift { gain, offset } in registers.iter().filter_map(|register| self.drifts[0][register.before.index()]) {
            if !values[gain.index()].is_zero() && repeats.len() < MOST_SUGGESTIONS {
                let suggested = (&values[offset.index()] / &values[gain.index()]).floor().to_u64();
                repeats.extend(suggested.filter(|suggested| !repeats.contains(suggested)));
            }
        }
        repeats.extend((1..=MOST_CYCLES.ilog10()).map(|digits| 10u64.pow(digits)));
        repeats.sort_unstable();
        repeats.dedup();
        repeats
    }

    /// Literals which say that the cycle comes so many more times.
    fn has_repeats(&mut self, repeats: u64) -> Vec<Lit> {
        let (smt, drifts) = (&mut self.path.smt, self.drifts.iter().flatten().flatten());
        let mut literals: Vec<Lit> =
            drifts.flat_map(|drift| is_zero(smt, &[(drift.gain, repeats as i64), (drift.offset, -1)])).collect();
        literals.sort_unstable();
        literals.dedup();
        literals
    }

    fn witness(&self, problem: Reachability, repeats: u64) -> Option<Claim> {
        let (Path { smt, transitions, .. }, mut runs) = (&self.path, Runs::default());
        for transition in &transitions[..self.cycle.start] {
            transition.push_steps(smt, |_| Number::ZERO, problem.lowered, &mut runs)?;
        }
        for round in (0..=repeats as i64).map(Number::from) {
            problem.question.budget.check().ok()?;
            for (transition, drifts) in transitions[self.cycle.clone()].iter().zip(&self.drifts) {
                let gained = |unknown: UnknownId| {
                    drifts[unknown.index()].map_or(Number::ZERO, |drift| &smt.values[drift.gain.index()] * &round)
                };
                transition.push_steps(smt, gained, problem.lowered, &mut runs)?;
            }
        }
        for transition in &transitions[self.cycle.end..] {
            transition.push_steps(smt, |_| Number::ZERO, problem.lowered, &mut runs)?;
        }
        problem.witness(runs)
    }
}
