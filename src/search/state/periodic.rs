//! Finds traces that repeat a cycle for a long time, as a lamp blinks while a switch is held.
//!
//! The path has a stem, a cycle and a tail. The cycle restores the whole state, but for the clocks of
//! long stretches that go on throughout it. Repeating the cycle gives those clocks any value.

use super::Reachability;
use super::path::{MOST_LITERALS, Path};
use crate::answer::Claim;
use crate::arithmetic::Inequality;
use crate::system::{Register, RegisterKind};

/// A witness lists every cycle, so this bounds its size.
pub const MOST_CYCLES: i64 = 100_000;

fn stretch(register: &Register) -> Option<i64> {
    if let RegisterKind::Stretch(steps) = register.kind { Some(steps) } else { None }
}

pub async fn search(problem: Reachability<'_>) -> Option<Claim> {
    let (system, mut part) = (problem.system, 2);
    let (longest, (_, steps)) = (system.registers.iter().filter_map(stretch).max()?, system.leap?);
    while 3 * part * system.size() <= MOST_LITERALS {
        let (mut path, cycle) = (Path::new(system, problem.question.budget), part..2 * part);
        path.extend_to(cycle.end).await;
        path.transitions
            .push(path.transitions[cycle.end - 1].successor_keeping(&mut path.smt, |kept| stretch(kept).is_none()));
        path.extend_to(3 * part).await;
        close_cycle(&mut path, part);
        let period: Vec<_> =
            path.transitions[cycle.clone()].iter().map(|transition| (transition.unknown(steps), -1)).collect();
        let is_long = path.smt.literal(&Inequality::at_most(&period, -longest / MOST_CYCLES));
        path.smt.sat.add_clause([is_long]);
        if path.accepts(&[]).await == Some(true) {
            let mut lengths = path.transitions[cycle.clone()].iter().map(|transition| transition.steps(&path.smt));
            let period = lengths.try_fold(0u64, |sum, steps| sum.checked_add(steps?))?;
            let cycles = (0..=(longest as u64).div_ceil(period)).flat_map(|_| cycle.clone());
            return path.witness(problem, (0..cycle.start).chain(cycles).chain(cycle.end..3 * part));
        }
        part += 1 + part / 3;
    }
    None
}

/// Each of the three parts has `part` transitions.
fn close_cycle(Path { system, smt, transitions }: &mut Path, part: usize) {
    let (cycle, tail) = (&transitions[part..2 * part], &transitions[2 * part]);
    cycle[0].share_bits(tail, smt);
    for register @ &Register { before, after, kind } in &system.registers {
        let (start, end) = (cycle[0].unknown(before), cycle[part - 1].unknown(after));
        let is_excused = match kind {
            RegisterKind::Age(most) => smt.literal(&Inequality::at_most(&[(start, -1)], -most - 1)),
            RegisterKind::Stretch(_) => smt.fresh(),
            _ => !smt.truth,
        };
        let mut equal = vec![(start, end)];
        if stretch(register).is_some() {
            equal.push((end, tail.unknown(before)));
            for value in cycle.iter().map(|transition| transition.unknown(after)).chain([start]) {
                let goes_on = smt.literal(&Inequality::at_most(&[(value, -1)], -1));
                smt.sat.add_clause([!is_excused, goes_on]);
            }
        }
        for (one, other) in equal.into_iter().flat_map(|(one, other)| [(one, other), (other, one)]) {
            let at_most = smt.literal(&Inequality::at_most(&[(one, 1), (other, -1)], 0));
            smt.sat.add_clause([is_excused, at_most]);
        }
    }
}
