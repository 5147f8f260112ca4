//! The main loop: assume, decide, propagate, learn, restart.

use super::propagate::Conflict;
use super::{Cause, Lit, Solver, Theory};

/// After this many conflicts in one call, finding any model matters more than the preferred one.
const PREFERRING_CONFLICTS: u64 = 200;
const SHORTEST_RUN: u64 = 16;

#[derive(Default)]
pub struct Schedule {
    /// Whether there may be temporary clauses.
    pub guarded: bool,
    conflicts: u64,
    call_start: u64,
    last_restart: u64,
    last_forgetting: u64,
    forgettings: u64,
    recent_glue: f32,
    usual_glue: f32,
}

impl Schedule {
    pub fn record(&mut self, glue: u32) {
        self.conflicts += 1;
        self.recent_glue += (glue as f32 - self.recent_glue) / self.conflicts.min(32) as f32;
        self.usual_glue += (glue as f32 - self.usual_glue) / self.conflicts.min(4096) as f32;
    }

    fn conflicts_in_call(&self) -> u64 {
        self.conflicts - self.call_start
    }

    fn wants_restart(&self) -> bool {
        self.conflicts >= self.last_restart + SHORTEST_RUN && self.recent_glue > 1.1 * self.usual_glue
    }

    fn wants_forgetting(&self) -> bool {
        self.conflicts >= self.last_forgetting + 2000 + 200 * self.forgettings
    }
}

impl Solver<'_> {
    /// [`Self::solve`], or `None` after too many conflicts. What was learnt is kept.
    pub async fn solve_within(&mut self, assumptions: &[Lit], max_conflicts: u64) -> Option<bool> {
        self.solve_with(&mut (), assumptions, max_conflicts).await
    }

    /// [`Self::solve_within`], for a model that the theory accepts. A solver has one theory for life.
    pub async fn solve_with(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        max_conflicts: u64,
    ) -> Option<bool> {
        self.calls.add_one();
        self.pace.add(16 + assumptions.len());
        self.backtrack(0);
        self.schedule.call_start = self.schedule.conflicts;
        self.schedule.last_restart = self.schedule.conflicts;
        while self.schedule.conflicts_in_call() <= max_conflicts {
            self.pace.spend(0).await;
            if let Some(satisfiable) = self.search(theory, assumptions) {
                return Some(satisfiable);
            }
        }
        None
    }

    /// Works until there is an answer or a pause is due.
    fn search(&mut self, theory: &mut impl Theory, assumptions: &[Lit]) -> Option<bool> {
        while !self.pace.is_due() {
            if self.level() == 0 && !self.assume(assumptions) {
                return Some(false);
            }
            match self.propagate() {
                Some(conflict) if self.level() == 1 => {
                    self.blame_assumptions(conflict);
                    return Some(false);
                }
                Some(conflict) => {
                    let glue = self.learn(conflict);
                    self.schedule.record(glue);
                }
                None if !self.satisfies(theory) => {}
                None if self.schedule.wants_forgetting() => self.backtrack(0),
                None if self.schedule.wants_restart() => {
                    self.schedule.last_restart = self.schedule.conflicts;
                    self.backtrack(1);
                }
                None => {
                    let Some(decision) = self.choose() else { return Some(true) };
                    self.level_starts.push(self.trail.len());
                    self.assign(
                        theory.phase(decision.var()).map_or(decision, |value| decision.var().lit(value)),
                        Cause::Given,
                    );
                }
            }
        }
        None
    }

    /// Goes from level 0 to level 1. False if the assumptions fail.
    pub(super) fn assume(&mut self, assumptions: &[Lit]) -> bool {
        self.failed.clear();
        self.contradictory = self.contradictory || self.propagate().is_some();
        if self.contradictory {
            return false;
        }
        self.tidy();
        self.level_starts.push(self.trail.len());
        let guard = self.guard.filter(|_| self.schedule.guarded);
        // The guard goes last, so that a failure rests on temporary clauses only if it must.
        for &literal in assumptions.iter().chain(&guard) {
            let conflict = match self.value(literal) {
                Some(true) => None,
                Some(false) => {
                    self.failed.push(literal);
                    Some(Conflict { literal, cause: Cause::Given })
                }
                None => {
                    self.assign(literal, Cause::Given);
                    self.propagate()
                }
            };
            if let Some(conflict) = conflict {
                self.blame_assumptions(conflict);
                return false;
            }
        }
        true
    }

    fn tidy(&mut self) {
        let forgets = self.schedule.wants_forgetting();
        if forgets {
            self.schedule.last_forgetting = self.schedule.conflicts;
            self.schedule.forgettings += 1;
            self.clauses.forget();
        }
        if forgets || self.clauses.is_wasteful() {
            let work = self.clauses.compact(|literal| self.values[literal.code()] == Some(true));
            self.pace.add(work);
        }
    }

    fn choose(&mut self) -> Option<Lit> {
        let preferred = if self.focus.is_empty() { &self.preferred } else { &self.focus };
        let prefers = !preferred.is_empty() && self.schedule.conflicts_in_call() < PREFERRING_CONFLICTS;
        if prefers {
            let rest = &preferred[self.next_preferred..];
            let skipped = rest.iter().position(|&literal| self.value(literal).is_none()).unwrap_or(rest.len());
            self.pace.add(skipped / 4);
            self.next_preferred += skipped;
            if self.next_preferred < preferred.len() || !self.focus.is_empty() {
                return preferred.get(self.next_preferred).copied();
            }
        }
        let variable = self.order.next(|variable| {
            self.pace.add(1);
            self.values[variable.positive().code()].is_some()
        })?;
        Some(variable.lit(!prefers && self.saved_phase[variable.index()]))
    }
}
