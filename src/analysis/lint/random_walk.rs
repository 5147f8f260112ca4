//! Random traces of a formula. One long trace answers many questions about what can occur together.

use fastrand::Rng;

use crate::budget::Budget;
use crate::formula::AtomId;
use crate::sat::Lit;
use crate::trace::{Runs, Steps};
use crate::transition::{BitId, Step, Stepper};

/// A walk gives up after this many times its length in tries.
const PATIENCE: usize = 4;
/// From a dead end it goes back up to this many steps.
const LONGEST_RETREAT: usize = 12;

const LONGEST_GUIDED: u64 = 1000;
const TRIES_PER_STEP: usize = 16;

/// A step of the walk, and the state after it.
struct Visit {
    state: Vec<BitId>,
    atoms: Vec<AtomId>,
    probes: Vec<bool>,
}

pub struct RandomWalk<'a> {
    stepper: Stepper<'a>,
    rng: Rng,
}

/// Two probes that a walk tries for, the second so many steps after the first.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub first: usize,
    pub second: usize,
    pub offset: usize,
}

impl<'a> RandomWalk<'a> {
    /// The same step always gives the same walks.
    pub async fn new(step: &'a Step, budget: &'a Budget) -> Self {
        Self { stepper: Stepper::new(step, budget).await.without_cone(), rng: Rng::with_seed(0) }
    }

    /// A trace that follows `guide` nearly to its end, wanders for up to `length` steps, and then ends as soon as it can.
    pub async fn walk(&mut self, guide: &Runs, length: usize, wanted: &[Wanted]) -> Option<Runs> {
        let (step, rng) = (self.stepper.step, &mut self.rng);
        // Most atoms stay as they were, since waiting is how a deadline is reached.
        let (restlessness, eagerness) = (0.01 + 0.2 * rng.f32() * rng.f32(), 0.3 * rng.f32().powi(2));
        let guided = (guide.length().min(LONGEST_GUIDED) as usize).saturating_sub(1 + rng.usize(..4));
        let length = guided + rng.usize(1..=length);
        let mut path: Vec<Visit> = Vec::new();
        for tries in 0..PATIENCE * length + LONGEST_RETREAT {
            let is_guided = tries < guided;
            let (state, held) = path.last().map_or((&[][..], &[][..]), |visit| (&visit.state, &visit.atoms));
            let held = if is_guided { guide.atoms(guide.at(path.len() as u64)) } else { held };
            let mut wishes: Vec<Lit> =
                step.atoms.iter().map(|(atom, variable)| variable.lit(held.binary_search(atom).is_ok())).collect();
            rng.shuffle(&mut wishes);
            let is_ending = path.len() >= length || tries >= 2 * length;
            let changed = (0..wishes.len())
                .filter(|_| !is_guided && rng.f32() < if is_ending { 0.5 } else { restlessness })
                .count();
            wishes[..changed].iter_mut().for_each(|wish| *wish = !*wish);
            let mut probes: Vec<Lit> = Vec::new();
            let tried: Vec<Wanted> = (0..TRIES_PER_STEP).filter_map(|_| rng.choice(wanted).copied()).collect();
            if !is_ending && !is_guided {
                for Wanted { first, second, offset } in tried {
                    if offset > 0 && path.len().checked_sub(offset).is_some_and(|then| path[then].probes[first]) {
                        probes.push(step.probes[second]);
                    } else if rng.f32() < eagerness {
                        probes.extend([first, second].map(|probe| step.probes[probe]));
                    }
                }
            }
            probes.truncate(4);
            let paying = step.bits.iter().map(|bit| !bit.next).filter(|_| is_ending && rng.bool());
            let ending: Vec<Lit> = [step.last.var().lit(is_ending), !step.first].into_iter().chain(paying).collect();
            self.stepper.solver.prefer(
                ending
                    .into_iter()
                    .chain(probes)
                    .chain(wishes)
                    .chain(step.bits.iter().map(|bit| !bit.next))
                    .chain(step.probes.iter().copied())
                    .collect(),
            );
            if !self.stepper.find_edge(state, path.is_empty().then_some(step.first)).await {
                // A state that has no edge is avoided from now on.
                let dead_end = self.stepper.blamed(state);
                path.pop()?;
                self.stepper.block(&dead_end, None);
                path.truncate(path.len().saturating_sub(if rng.u8(..4) == 0 {
                    rng.usize(..LONGEST_RETREAT)
                } else {
                    0
                }));
                continue;
            }
            let probes = step.probes.iter().map(|&probe| self.stepper.solver.holds(probe)).collect();
            path.push(Visit {
                state: self.stepper.successor().collect(),
                atoms: self.stepper.true_atoms().collect(),
                probes,
            });
            if self.stepper.ends_trace() {
                return Some(path.into_iter().map(|visit| visit.atoms).collect::<Steps>().into());
            }
        }
        None
    }
}
