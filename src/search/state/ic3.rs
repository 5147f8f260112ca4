//! IC3 over bits, clocks and numbers: learns lemmas until they form an invariant, or finds a path.
//!
//! Frame i holds lemmas about all states within i transitions of the start. An obligation is a cube
//! from which an accepting state can be reached. It is blocked by a lemma, or leads to a predecessor.
//!
//! Each step gives `None` where the solver gives up, and then so does the search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::generalise::generalise;
use super::path::Path;
use super::precision::Precision;
use super::predecessor::{Predecessors, Projection};
use super::regression::{self, Findings};
use super::step_solver::{INVARIANT, Reply, StepSolver};
use super::{Reachability, ceilings};
use crate::answer::Claim;
use crate::arithmetic::{Inequality, Number, Terms};
use crate::budget::{Budget, Tally};
use crate::system::{Condition, Cube, Register, RegisterKind, System};

/// After this many lemmas that differ only in their limits, another kind is sought.
const REPEATS_OF_A_SHAPE: usize = 2;

/// After this many, support is sought, for a few lemmas in each frame.
const MANY_REPEATS: usize = 8;
const MOST_SUPPORTED: usize = 2;

/// After this many lemmas, and each time that they have doubled, ceilings and a walk backward are tried.
const LEMMAS_BEFORE_DETOUR: usize = 16;

/// The walk is from a cube whose kind of lemma has come so often, and makes up one in so many of all.
/// Among varied lemmas it would only cost.
const STUBBORN_REPEATS: usize = 6;
const STUBBORN_PART: usize = 6;

/// A cube without its limits: its bits, and the sums that it bounds.
type Shape = (Cube, Vec<Terms>);

fn shape(cube: &Cube) -> Shape {
    let bits = cube.iter().filter(|part| part.bound().is_none()).cloned().collect();
    (bits, cube.iter().filter_map(Condition::bound).map(|bound| bound.terms.clone()).collect())
}

pub enum Outcome<'a> {
    /// Its model leads from the start to an accepting state.
    Path(Box<Path<'a>>),
    /// No transition leads from outside these cubes into one, and they cover the accepting states.
    Invariant(Vec<Cube>),
}

enum Blocking {
    Blocked,
    /// Cubes that lead from the start to the one that was to be blocked.
    Path(Vec<Cube>),
}

enum Pushing {
    Invariant(Vec<Cube>),
    /// Each frame still has a lemma of its own.
    Unfinished,
}

struct Obligation {
    cube: Cube,
    /// The obligation that each of its states has a transition into.
    successor: Option<usize>,
}

struct Ic3<'a> {
    system: &'a System,
    budget: &'a Budget,
    solver: StepSolver<'a>,
    predecessors: Predecessors<'a>,
    /// For the bits and the sums of each lemma so far, how often they came again.
    shapes: FxHashMap<Shape, usize>,
    /// The lemmas for which support has been sought.
    supported: FxHashSet<Cube>,
    /// The last obligation whose lemma had a shape that keeps coming.
    stubborn: Option<Cube>,
    /// Cubes that a walk backward suggests as lemmas.
    guesses: Vec<Cube>,
    lemmas: usize,
    /// The number of lemmas at which other kinds of invariant are next sought.
    next_detour: usize,
    /// An invariant from a detour that covers the accepting states, and so ends the search.
    proof: Option<Vec<Cube>>,
    states: Tally<'a>,
}

/// Where the system has a path that is no trace, it goes on with one that is nearer to the formula.
pub async fn search(problem: Reachability<'_>) -> Option<Claim> {
    let (mut precision, mut nearer) = (Precision::default(), None);
    loop {
        let problem = Reachability { system: nearer.as_ref().unwrap_or(problem.system), ..problem };
        match solve(problem.system, problem.question.budget).await? {
            Outcome::Path(path) => match path.witness(problem, 0..path.transitions.len()) {
                None if precision.sharpen(&path) => {}
                witness => return witness,
            },
            Outcome::Invariant(invariant) => {
                if let Some(core) = problem.question.core
                    && let Some(roots) = super::core::roots_behind(&invariant, problem).await
                {
                    core.get_or_init(|| roots);
                }
                return Some(Claim::Unsat);
            }
        }
        let mut system = problem.with_slots(precision.slots).await?;
        system.add_tangents(&precision.tangents);
        nearer = Some(system);
    }
}

pub async fn solve<'a>(system: &'a System, budget: &'a Budget) -> Option<Outcome<'a>> {
    let mut ic3 = Ic3 {
        system,
        budget,
        solver: StepSolver::new(system, budget, Vec::new()),
        predecessors: Predecessors::new(system),
        shapes: FxHashMap::default(),
        supported: FxHashSet::default(),
        stubborn: None,
        guesses: Vec::new(),
        lemmas: 0,
        next_detour: LEMMAS_BEFORE_DETOUR,
        proof: None,
        states: Tally::new(&budget.states),
    };
    ic3.solver.add_frame();
    ic3.guess_remainders().await?;
    loop {
        let blocking = ic3.block(system.accepting.clone()).await?;
        if let Some(invariant) = ic3.proof {
            return Some(Outcome::Invariant(invariant));
        }
        match blocking {
            Blocking::Path(cubes) => match ic3.follow(&cubes).await {
                Some(path) => return Some(Outcome::Path(Box::new(path))),
                None if ic3.predecessors.projection == Projection::Exact => return None,
                None => ic3.predecessors.projection = Projection::Exact,
            },
            Blocking::Blocked => match ic3.push_lemmas().await? {
                Pushing::Invariant(invariant) => return Some(Outcome::Invariant(invariant)),
                Pushing::Unfinished => ic3.support_lemmas().await?,
            },
        }
    }
}

fn is_within(cube: &[Condition], larger: &[Condition]) -> bool {
    larger.iter().all(|wanted| cube.iter().any(|condition| condition.implies(wanted)))
}

impl<'a> Ic3<'a> {
    /// Offers the lemma that each remainder stays as it starts. No predecessor would ever suggest it.
    async fn guess_remainders(&mut self) -> Option<()> {
        for register in self.system.registers.iter().filter(|kept| kept.kind == RegisterKind::Remainder) {
            let Reply::Reached = self.solver.enters(&[], 0).await? else { break };
            let start = self.solver.smt.values[register.after.index()].clone();
            for half in Inequality::equal([(register.before, Number::ONE)], start) {
                let other = Condition::Bound(half.negation().normalised(|_| true));
                if let Reply::Blocked(core) = self.solver.enters(&[other], 0).await? {
                    self.exclude(core, 1);
                }
            }
        }
        Some(())
    }

    /// Seeks the invariants that lemmas for one frame after another would only come near.
    async fn take_detour(&mut self) -> Option<()> {
        let (system, last) = (self.system, self.solver.frames.len() - 1);
        let bounded: FxHashSet<_> =
            self.shapes.keys().flat_map(|(_, sums)| sums).flatten().map(|term| term.0).collect();
        let is_bounded =
            |register: &&Register| register.kind == RegisterKind::Value && bounded.contains(&register.before);
        let values: Vec<&Register> = system.registers.iter().filter(is_bounded).collect();
        self.next_detour = 2 * self.lemmas;
        // A real number may come ever nearer to its ceiling, with a new shape each time.
        if self.stubborn.is_none() && values.iter().all(|value| system.is_integer[value.before.index()]) {
            return Some(());
        }
        let candidates = [self.solver.frames[last].clone(), ceilings::guesses(system, &values)].concat();
        let mut invariant = StepSolver::with_invariant_among(system, self.budget, candidates).await?;
        ceilings::add(&mut invariant, &self.predecessors, &values).await?;
        let mut cubes = invariant.frames[INVARIANT].clone();
        if let Some(target) = self.stubborn.take() {
            let targets = [target, system.accepting.clone()];
            let Findings { closed, guesses } =
                regression::walk(invariant, &self.predecessors, targets, self.lemmas).await?;
            cubes.extend(closed);
            self.guesses = guesses;
        }
        if cubes.iter().any(|larger| is_within(&system.accepting, larger)) {
            self.proof = Some(cubes.clone());
        }
        for cube in cubes {
            if !self.solver.frames[last].iter().any(|larger| is_within(&cube, larger)) {
                self.exclude(cube, last);
            }
        }
        Some(())
    }

    /// A lemma that keeps being replaced by a weaker one may be true, and only lack support. This tries to prove it in the last frame.
    async fn support_lemmas(&mut self) -> Option<()> {
        // That is costly, so it waits until one shape has made a good part of all lemmas.
        let least = MANY_REPEATS.max(self.lemmas / 3);
        let is_fading = |cube: &&Cube| self.shapes.get(&shape(cube)) >= Some(&least) && !self.supported.contains(*cube);
        let fading = self.solver.frames[..self.solver.frames.len() - 1].iter().flatten().filter(is_fading);
        for cube in fading.take(MOST_SUPPORTED).cloned().collect::<Vec<Cube>>() {
            self.supported.insert(cube.clone());
            self.block(cube).await?;
        }
        for cube in std::mem::take(&mut self.guesses).into_iter().take(MOST_SUPPORTED) {
            self.block(cube).await?;
        }
        Some(())
    }

    /// Excludes the cube from the last frame, or gives cubes that lead from the start to it.
    async fn block(&mut self, cube: Cube) -> Option<Blocking> {
        let last = self.solver.frames.len() - 1;
        let mut obligations = vec![Obligation { cube, successor: None }];
        // The earliest frame first, and in it the newest obligation.
        let mut queue = BinaryHeap::from([(Reverse(last), 0)]);
        while let Some((Reverse(frame), index)) = queue.pop().filter(|_| self.proof.is_none()) {
            if self.lemmas >= self.next_detour {
                self.take_detour().await?;
            }
            let cube = &obligations[index].cube;
            let excludes = |&frame: &usize| self.solver.frames[frame].iter().any(|larger| is_within(cube, larger));
            let blocked_in = match (frame..=last).rev().find(excludes) {
                Some(frame) => frame,
                None => match self.solver.enters(cube, frame - 1).await? {
                    Reply::Blocked(core) => self.learn(cube, core, frame).await?,
                    Reply::Reached if self.solver.is_at_start() => {
                        let chain = std::iter::successors(Some(index), |&index| obligations[index].successor);
                        return Some(Blocking::Path(chain.map(|index| obligations[index].cube.clone()).collect()));
                    }
                    Reply::Reached => {
                        self.states.add_one();
                        let cube = self.predecessors.of(cube, &mut self.solver);
                        queue.extend([(Reverse(frame), index), (Reverse(frame - 1), obligations.len())]);
                        obligations.push(Obligation { cube, successor: Some(index) });
                        continue;
                    }
                },
            };
            self.solver.smt.sat.pace.spend(4 * self.solver.frames.iter().map(Vec::len).sum::<usize>()).await;
            queue.extend((blocked_in < last).then_some((Reverse(blocked_in + 1), index)));
        }
        Some(Blocking::Blocked)
    }

    /// Adds a lemma for a cube that is blocked in `frame`, and gives the last frame in which it holds.
    async fn learn(&mut self, cube: &Cube, core: Cube, mut frame: usize) -> Option<usize> {
        let mut larger = generalise(&mut self.solver, cube, core, frame - 1).await?;
        // Lemmas that keep coming with new limits are counting frames. The reason that lasts lies in the cube's other bounds.
        let (bits, counted) = shape(&larger);
        let repeats = self.shapes.entry((bits, counted.clone())).and_modify(|repeats| *repeats += 1).or_insert(0);
        let is_stubborn = *repeats >= STUBBORN_REPEATS.max(self.lemmas / STUBBORN_PART);
        let counted = if *repeats >= REPEATS_OF_A_SHAPE { counted } else { Vec::new() };
        self.lemmas += 1;
        if is_stubborn {
            self.stubborn = Some(cube.clone());
        }
        for sum in &counted {
            let others: Cube =
                cube.iter().filter(|part| part.bound().is_none_or(|bound| bound.terms != *sum)).cloned().collect();
            if others.len() < cube.len()
                && let Reply::Blocked(core) = self.solver.enters(&others, frame - 1).await?
            {
                larger = generalise(&mut self.solver, &others, core, frame - 1).await?;
                break;
            }
        }
        let mut cube = larger;
        while frame + 1 < self.solver.frames.len()
            && let Reply::Blocked(core) = self.solver.enters(&cube, frame).await?
        {
            (cube, frame) = (core, frame + 1);
        }

        self.exclude(cube, frame);
        Some(frame)
    }

    fn exclude(&mut self, cube: Cube, frame: usize) {
        self.solver.frames[..=frame].iter_mut().for_each(|cubes| cubes.retain(|smaller| !is_within(smaller, &cube)));
        self.solver.exclude(cube, frame);
    }

    /// Adds a frame and moves each lemma on if it still holds. Once a frame has no lemma of its own, the later ones are an invariant.
    async fn push_lemmas(&mut self) -> Option<Pushing> {
        self.solver.add_frame();
        for frame in 1..self.solver.frames.len() - 1 {
            for cube in self.solver.frames[frame].clone() {
                if self.solver.frames[frame].contains(&cube)
                    && let Reply::Blocked(core) = self.solver.enters(&cube, frame).await?
                {
                    self.exclude(core, frame + 1);
                }
            }
            if self.solver.frames[frame].is_empty() {
                return Some(Pushing::Invariant(self.solver.frames[frame..].concat()));
            }
        }
        Some(Pushing::Unfinished)
    }

    /// A path through the cubes. There may be none, since they can be too large.
    async fn follow(&self, cubes: &[Cube]) -> Option<Path<'a>> {
        let mut path = Path::new(self.system, self.budget);
        path.extend_to(cubes.len()).await;
        let assumptions: Vec<_> = cubes.iter().zip(1..).flat_map(|(cube, depth)| path.reaches(depth, cube)).collect();
        path.smt.solve(&assumptions, u64::MAX).await?.then_some(path)
    }
}
