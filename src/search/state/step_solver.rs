//! The solver that IC3 asks: one transition, from a state that the lemmas of some frame allow.

use super::generalise::Sum;
use crate::arithmetic::{Inequality, Number};
use crate::budget::Budget;
use crate::sat::{Lit, Smt};
use crate::system::{Condition, Cube, Instance, System};

/// Each bound that was ever asked about slows the solver. It is built anew once it has this many times its first size.
const GROWTH_BEFORE_RESTART: f64 = 1.5;
const LEAST_GROWTH: usize = 100;

/// The frame of a solver that holds an invariant.
pub const INVARIANT: usize = 1;

pub enum Reply {
    /// The solver holds a transition into the cube.
    Reached,
    /// No transition enters even this part of the cube's conditions.
    Blocked(Cube),
}

pub struct StepSolver<'a> {
    system: &'a System,
    budget: &'a Budget,
    pub smt: Smt<'a>,
    pub transition: Instance<'a>,
    /// For each frame, the cubes that it is the last to exclude. No path of so many transitions ends in one.
    pub frames: Vec<Vec<Cube>>,
    /// For each frame, a literal that turns on its lemmas and those of later frames.
    switches: Vec<Lit>,
    restarts_at: usize,
    /// The literals for the conditions that were last asked about.
    targets: Vec<Lit>,
}

impl<'a> StepSolver<'a> {
    pub fn new(system: &'a System, budget: &'a Budget, frames: Vec<Vec<Cube>>) -> Self {
        let mut smt = Smt::new(budget);
        let transition = Instance::new(system, &mut smt);
        smt.record_conflicts();
        smt.sat.prefer(system.leap.iter().map(|&(leap, _)| transition.literal(leap)).collect());
        let switches = vec![!transition.literal(system.started)];
        let mut solver = Self {
            system,
            budget,
            smt,
            transition,
            frames: vec![Vec::new()],
            switches,
            restarts_at: 0,
            targets: Vec::new(),
        };
        for cubes in frames.into_iter().skip(1) {
            solver.add_frame();
            cubes.into_iter().for_each(|cube| solver.exclude(cube, solver.frames.len() - 1));
        }
        solver.restarts_at = (solver.smt.sat.variable_count() as f64 * GROWTH_BEFORE_RESTART) as usize + LEAST_GROWTH;
        solver
    }

    /// A solver whose only frame after the start has the largest part of these lemmas that is an invariant by itself.
    pub async fn with_invariant_among(system: &'a System, budget: &'a Budget, mut cubes: Vec<Cube>) -> Option<Self> {
        loop {
            let (mut solver, mut kept) = (Self::new(system, budget, vec![Vec::new(), cubes.clone()]), Vec::new());
            for cube in &cubes {
                if let Reply::Blocked(_) = solver.enters(cube, INVARIANT).await? {
                    kept.push(cube.clone());
                }
            }
            if kept.len() == cubes.len() {
                return Some(solver);
            }
            cubes = kept;
        }
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    /// Takes back all but so many cubes of the invariant.
    pub fn keep_first(&mut self, count: usize) {
        self.frames[INVARIANT].truncate(count);
        self.rebuild();
    }

    fn rebuild(&mut self) {
        *self = Self::new(self.system, self.budget, std::mem::take(&mut self.frames));
    }

    pub fn add_frame(&mut self) {
        let switch = self.smt.fresh();
        self.smt.sat.add_clause([!self.switches[self.switches.len() - 1], switch]);
        self.switches.push(switch);
        self.frames.push(Vec::new());
    }

    /// Lemmas speak only of started states, so none can exclude the start.
    fn outside(&mut self, cube: &[Condition]) -> Vec<Lit> {
        let breaches = cube.iter().map(|condition| self.transition.before(&mut self.smt, &condition.negation()));
        breaches.chain([self.switches[0]]).collect()
    }

    pub fn exclude(&mut self, cube: Cube, frame: usize) {
        let lemma = self.outside(&cube);
        self.smt.sat.add_clause(lemma.into_iter().chain([!self.switches[frame]]));
        self.frames[frame].push(cube);
    }

    /// Whether a state of `frame` outside the cube has a transition into it. It is `None` if arithmetic gives up.
    pub async fn enters(&mut self, cube: &[Condition], frame: usize) -> Option<Reply> {
        self.begin_question();
        let outside = self.outside(cube);
        self.smt.sat.add_temporary(outside);
        self.ask(cube, frame).await
    }

    /// Whether the first step, or a transition from a state of `frame` that meets `change`, ends in the cube.
    pub async fn enters_by(&mut self, change: &Inequality, cube: &[Condition], frame: usize) -> Option<Reply> {
        self.begin_question();
        let changes = self.transition.bound(&mut self.smt, change);
        self.smt.sat.add_temporary([changes, self.switches[0]]);
        self.ask(cube, frame).await
    }

    /// Whether the transition that was last found is the first step.
    pub fn is_at_start(&self) -> bool {
        self.smt.sat.holds(self.switches[0])
    }

    /// Whether the state before that transition meets the condition.
    pub fn met(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Bit(bit) => self.smt.sat.holds(self.transition.literal(*bit)),
            Condition::Bound(bound) => bound.holds(&self.smt.values),
        }
    }

    fn begin_question(&mut self) {
        if self.smt.sat.variable_count() > self.restarts_at {
            self.rebuild();
        }
        self.smt.sat.clear_temporary();
    }

    async fn ask(&mut self, cube: &[Condition], frame: usize) -> Option<Reply> {
        self.targets = cube.iter().map(|condition| self.transition.after(&mut self.smt, condition)).collect();
        let assumptions = [&[self.switches[frame]], &self.targets[..]].concat();
        // A transition with fractions may not exist. That costs only a false lead, which the search finds out in the end.
        if self.smt.solve_or_relax(&assumptions).await? {
            return Some(Reply::Reached);
        }
        let needed = cube.iter().zip(&self.targets).filter(|&(_, &target)| self.smt.sat.has_failed(target));
        Some(Reply::Blocked(needed.map(|(condition, _)| condition.clone()).collect()))
    }

    /// After the cube was blocked: the sums of its bounds that the conflicts really used, each with those bounds.
    pub fn used_sums(&self, cube: &[Condition]) -> Vec<Sum> {
        let mut sums: Vec<Sum> = Vec::new();
        for conflict in self.smt.conflicts().iter().rev() {
            let (mut sum, mut parts) = (Inequality::at_most(&[], 0), Vec::new());
            for (literal, factor) in conflict {
                if let Some(part @ Condition::Bound(bound)) =
                    self.targets.iter().position(|target| target == literal).map(|place| &cube[place])
                {
                    sum = sum.combined(&Number::ONE, bound, factor);
                    parts.push(part.clone());
                }
            }
            let sum = sum.normalised(|unknown| self.system().is_integer[unknown.index()]);
            if parts.len() > 1 && !sum.terms.is_empty() && sums.iter().all(|(known, _)| known[0] != sum) {
                sums.push((vec![sum], parts));
            }
        }
        sums
    }
}
