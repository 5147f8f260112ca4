//! Unrolling: a copy of the one-step encoding for each of at most k steps, with k doubling.
//!
//! Once the trace has ended, `last` stays true and all other variables may be false.
//! Most clauses hold then as they stand; only the rest are weakened by "the trace has ended".

use super::{Finding, Problem};
use crate::answer::Claim;
use crate::budget::Budget;
use crate::sat::{Lit, Solver};
use crate::trace::Steps;
use crate::transition::{SelectorId, Step};

/// An unrolling stays below about this size, and a quarter of any memory limit.
const MAX_BYTES: usize = 256 << 20;
const BYTES_PER_VARIABLE: usize = 160;
const BYTES_PER_LITERAL: usize = 14;
/// A length that is only just too short is very hard to refute, so a longer one is tried instead.
pub const CONFLICTS_PER_LENGTH: u64 = 1000;

pub async fn search(problem: &Problem<'_>) -> Option<Claim> {
    let mut unroller = Unroller::new(&problem.step, problem.budget);
    let mut length = 1;
    loop {
        length = unroller.fitting(problem.max_length.min(2 * length));
        let is_longest = unroller.fitting(problem.max_length.min(length + 1)) == length;
        let patience = if is_longest { u64::MAX } else { CONFLICTS_PER_LENGTH };
        match unroller.solve(&[], length, patience).await {
            Some(Finding::Model(runs)) => return Some(Claim::Sat(runs)),
            Some(Finding::Core(_)) if length == problem.max_length || unroller.failed_at_any_length() => {
                return Some(Claim::Unsat);
            }
            _ if is_longest => return None,
            _ => {}
        }
    }
}

pub struct Unroller<'a> {
    budget: &'a Budget,
    step: &'a Step,
    solver: Solver<'a>,
    /// For each step, how far its variables are shifted.
    offsets: Vec<usize>,
    /// Whether its first step is the first of the trace, and not just any.
    is_anchored: bool,
}

impl<'a> Unroller<'a> {
    pub fn new(step: &'a Step, budget: &'a Budget) -> Self {
        let mut solver = Solver::new(budget);
        solver.add_variables(step.selector_count);
        Self { budget, step, solver, offsets: Vec::new(), is_anchored: true }
    }

    /// As many of these steps as fit in memory. For a short unrolling that is known without asking the system.
    pub fn fitting(&self, length: usize) -> usize {
        let Self { step, budget, .. } = self;
        let bytes_per_step =
            (step.cnf.var_count() - step.selector_count) * BYTES_PER_VARIABLE + step.size * BYTES_PER_LITERAL;
        let wanted = MAX_BYTES.min(length.saturating_mul(bytes_per_step));
        let room = if budget.could_hold(4 * wanted) { wanted } else { budget.memory_limit().unwrap_or(0) / 4 };
        (room / bytes_per_step).max(1)
    }

    /// Decides the `selected` formulas on traces of at most `length` steps; `None` if that takes too many conflicts.
    pub async fn solve(&mut self, selected: &[SelectorId], length: usize, max_conflicts: u64) -> Option<Finding> {
        while self.offsets.len() < length {
            self.add_step();
            self.solver.pace.spend(0).await;
        }
        let ends_in_time = self.at(length - 1, self.step.last);
        let assumptions: Vec<Lit> =
            [ends_in_time].into_iter().chain(selected.iter().map(|selector| selector.literal())).collect();
        Some(if self.solver.solve_within(&assumptions, max_conflicts).await? {
            Finding::Model(self.trace().into())
        } else {
            Finding::Core(
                selected.iter().copied().filter(|selector| self.solver.has_failed(selector.literal())).collect(),
            )
        })
    }

    /// An unrolling of `length` steps from anywhere in a trace, which need not end with them.
    pub async fn from_any_state(step: &'a Step, length: usize, budget: &'a Budget) -> Self {
        let mut unroller = Self { is_anchored: false, ..Self::new(step, budget) };
        while unroller.offsets.len() < unroller.fitting(length) {
            unroller.add_step();
            unroller.solver.pace.spend(0).await;
        }
        unroller
    }

    /// Those of the `selected` formulas by which an unrolling from any state shows that one probe is never followed so much later by another.
    pub async fn rules_out(
        &mut self,
        selected: &[SelectorId],
        [first, second]: [usize; 2],
        offset: usize,
    ) -> Option<Vec<SelectorId>> {
        let mut core = Vec::new();
        // The first probe is at the first step, or has one before it, at which the past operators get their meaning.
        for start in (offset + 2 <= self.offsets.len()).then_some([1, 0])? {
            let exists = (start + offset).checked_sub(1).map(|before| !self.at(before, self.step.last));
            let probes = [self.at(start, self.step.probes[first]), self.at(start + offset, self.step.probes[second])];
            let places = exists.into_iter().chain((start == 0).then(|| self.at(0, self.step.first))).chain(probes);
            let assumptions: Vec<Lit> = places.chain(selected.iter().map(|selector| selector.literal())).collect();
            (!self.solver.solve_within(&assumptions, CONFLICTS_PER_LENGTH).await?).then_some(())?;
            core.extend(selected.iter().filter(|selector| self.solver.has_failed(selector.literal())));
        }
        core.sort_unstable();
        core.dedup();
        Some(core)
    }

    /// Whether the last failure did not rest on the length, so that its core has no model at all.
    pub fn failed_at_any_length(&self) -> bool {
        self.solver.failed().iter().all(|literal| literal.index() < self.step.selector_count)
    }

    fn at(&self, time: usize, literal: Lit) -> Lit {
        shifted(self.step, self.offsets[time], literal)
    }

    fn add_step(&mut self) {
        let (step, time) = (self.step, self.offsets.len());
        let offset =
            self.solver.add_variables(step.cnf.var_count() - step.selector_count).index() - step.selector_count;
        self.offsets.push(offset);
        let here = |literal| shifted(step, offset, literal);
        let ended = time.checked_sub(1).map(|before| self.at(before, step.last));
        let holds_after_end = |literal: Lit| {
            literal.index() >= step.selector_count && literal.is_positive() == (literal.var() == step.last.var())
        };
        if time > 0 || self.is_anchored {
            self.solver.add_clause([here(if time == 0 { step.first } else { !step.first })]);
        }
        for clause in step.cnf.iter() {
            let excuse = ended.filter(|_| !clause.iter().copied().any(holds_after_end));
            self.solver.add_clause(clause.iter().copied().map(here).chain(excuse));
        }
        let Some(ended) = ended else { return };
        self.solver.add_clause([!ended, here(step.last)]);
        for bit in &step.bits[step.selector_count..] {
            let excuse = (!bit.strong && !holds_after_end(bit.now)).then_some(ended);
            self.solver.add_clause([!self.at(time - 1, bit.next), here(bit.now)].into_iter().chain(excuse));
        }
    }

    fn trace(&self) -> Steps {
        let last = (0..).find(|&time| self.solver.holds(self.at(time, self.step.last))).expect("the end was assumed");
        let true_atoms = |time| {
            let held = self
                .step
                .atoms
                .iter()
                .filter(move |(_, variable)| self.solver.holds(self.at(time, variable.positive())));
            held.map(|&(atom, _)| atom)
        };
        (0..=last).map(true_atoms).collect()
    }
}

/// Selectors are shared by all steps.
fn shifted(step: &Step, offset: usize, literal: Lit) -> Lit {
    if literal.index() < step.selector_count { literal } else { Lit::from_code(literal.code() + 2 * offset) }
}
