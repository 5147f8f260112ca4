//! The clocks for bounded operators.
//!
//! A clock is only ever bounded from the side that asks more, so a transition may always set it too
//! strictly. That adds no trace, and lets all windows over one operand share a clock.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::{RegisterKind, Side, queues};
use crate::arithmetic::UnknownId;
use crate::formula::{Tense, Window};
use crate::sat::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// For `F[0..n]`: the steps left after the next one to pay the earliest open demand.
    Deadline,
    /// For `G[0..n]`: the coming steps at which the operand must hold.
    Hold,
    /// For `O[0..n]`: how long ago the operand last held.
    Since,
    /// For `H[0..n]`: for how many steps the operand has held.
    Held,
}

/// A strong clock counts only steps that exist. For a weak one, the operand holds beyond the ends of the trace.
type Key = (Kind, bool, Lit);

#[derive(Default)]
pub struct Clocks {
    uses: BTreeMap<Key, Vec<Use>>,
    /// The exact ages that the queues keep, each by the demand that resets it and the one for the opposite.
    pub ages: Vec<([Lit; 2], UnknownId)>,
}

struct Use {
    demand: Lit,
    steps: i64,
    is_repeated: bool,
    /// Whether it is about the window of the step before, which the clock settles alone.
    is_of_last_step: bool,
}

impl Builder<'_> {
    /// The demand for a window that starts now or is a single step.
    pub fn window(&mut self, window: Window, is_strong: bool, operand: Lit, is_repeated: bool) -> Lit {
        let (demand, steps, truth) = (self.system.demand(), window.first.abs().max(window.last), self.truth);
        let [sometime, throughout] =
            if window.is_past() { [Kind::Since, Kind::Held] } else { [Kind::Deadline, Kind::Hold] };
        let mut start = |kind, is_strong, operand| {
            self.clocks.uses.entry((kind, is_strong, operand)).or_default().push(Use {
                demand,
                steps,
                is_repeated,
                is_of_last_step: false,
            })
        };
        let is_delay = window.first == window.last;
        if !is_delay || operand.var() == truth.var() {
            // `X[n] true` is a strong `G[0..n] true`, and `wX[n] false` a weak `F[0..n] false`.
            start(if is_strong != is_delay { sometime } else { throughout }, is_strong, operand);
        } else if is_repeated && self.slots > 0 {
            let tense = if window.is_past() { Tense::Past } else { Tense::Future };
            self.queues.uses.push(queues::Use { demand, tense, steps, is_strong, operand });
        } else if is_repeated && self.side == Side::Weaker {
            start(sometime, is_strong, operand);
            if is_strong {
                start(throughout, true, truth);
            }
        } else if window.is_past() {
            self.recall(demand, steps, is_strong, operand);
        } else if is_repeated {
            self.delays(demand, steps, is_strong, operand);
        } else {
            self.single_delay(demand, steps, is_strong, [truth, operand]);
        }
        self.system.has_overlaps |= is_delay && is_repeated && operand.var() != truth.var();
        self.system.is_exact &= !self.system.has_overlaps;
        demand
    }

    /// The demand that `operand` holds after a delay, and `kept` at each step before.
    pub fn phase(&mut self, delay: Window, [kept, operand]: [Lit; 2], is_repeated: bool) -> Lit {
        if is_repeated {
            let parts = [
                self.window(Window { first: 0, last: delay.last - 1 }, false, kept, true),
                self.window(delay, true, operand, true),
            ];
            return self.system.all_of(&parts);
        }
        let demand = self.system.demand();
        self.single_delay(demand, delay.last, true, [kept, operand]);
        demand
    }

    /// The demand that all steps of a window exist, and have the operand.
    pub fn strong_stretch(&mut self, window: Window, operand: Lit, is_repeated: bool) -> Lit {
        let (demand, steps, kind) =
            (self.system.demand(), window.last - window.first, if window.is_past() { Kind::Held } else { Kind::Hold });
        self.clocks.uses.entry((kind, true, operand)).or_default().push(Use {
            demand,
            steps,
            is_repeated,
            is_of_last_step: false,
        });
        demand
    }

    /// The demand that a window which ends at the step before had the operand: somewhere if it is strong, or else throughout.
    pub fn window_before(&mut self, window: Window, is_strong: bool, operand: Lit) -> Lit {
        let (demand, kind) = (self.system.demand(), if is_strong { Kind::Since } else { Kind::Held });
        let before = Use { demand, steps: -window.first, is_repeated: true, is_of_last_step: true };
        self.clocks.uses.entry((kind, is_strong, operand)).or_default().push(before);
        demand
    }

    /// Adds the clocks, now that their longest windows are known.
    pub fn run_clocks(&mut self) {
        for ((kind, is_strong, operand), uses) in std::mem::take(&mut self.clocks.uses) {
            let most = uses.iter().map(|window| window.steps).max().expect("a clock has a use");
            // Two clocks for one age would need lemmas to say that they agree.
            let ages = self.clocks.ages.iter();
            match (
                kind,
                is_strong,
                ages.clone().find(|age| age.0[0] == operand),
                ages.clone().find(|age| age.0[1] == operand),
            ) {
                (Kind::Since, true, Some(&(_, age)), _) => {
                    self.read_since(age, operand, &uses);
                    self.at_start(&[(age, -1)], -most - 1);
                    continue;
                }
                (Kind::Held, false, _, Some(&(_, age))) => {
                    self.read_held(age, 1, operand, &uses);
                    continue;
                }
                _ => {}
            }
            let is_single = uses.iter().all(|window| !window.is_repeated);
            let clock = self.system.register(
                true,
                match kind {
                    Kind::Hold | Kind::Held if is_single => RegisterKind::Stretch(most),
                    Kind::Since => RegisterKind::Age(most),
                    _ => RegisterKind::OtherClock,
                },
            );
            match kind {
                Kind::Deadline => self.deadline(clock, most, is_strong, operand, &uses),
                Kind::Hold => self.hold(clock, is_strong, operand, &uses),
                Kind::Since => self.since(clock, most, is_strong, operand, &uses),
                Kind::Held => self.held(clock, is_strong, operand, &uses),
            }
        }
    }

    /// The clock is at least `least`, in every state.
    fn floor(&mut self, clock: [UnknownId; 2], least: i64) {
        for value in clock {
            let bound = self.system.at_most(&[(value, -1)], 0, -least);
            self.system.clause([bound]);
        }
    }

    fn at_start(&mut self, terms: &[(UnknownId, i64)], limit: i64) {
        let bound = self.system.at_most(terms, 0, limit);
        self.system.clause([self.system.started, bound]);
    }

    /// At `most`, nothing is owed.
    fn deadline(&mut self, [before, after]: [UnknownId; 2], most: i64, is_strong: bool, goal: Lit, uses: &[Use]) {
        self.floor([before, after], 0);
        let (runs_down, is_idle) =
            (self.system.at_most(&[(after, 1), (before, -1)], 1, 0), self.system.at_most(&[(before, -1)], 0, -most));
        self.system.clause([goal, runs_down, is_idle]);
        for &Use { demand, steps, .. } in uses {
            let is_set = self.system.at_most(&[(after, 1)], 1, steps);
            self.system.clause([!demand, goal, is_set]);
        }
        if is_strong {
            self.system.accept_only(&[(before, -1)], -most);
        }
    }

    fn hold(&mut self, [before, after]: [UnknownId; 2], is_strong: bool, operand: Lit, uses: &[Use]) {
        self.floor([before, after], 0);
        let (runs_down, is_over) =
            (self.system.at_most(&[(before, 1), (after, -1)], -1, 0), self.system.at_most(&[(before, 1)], 0, 0));
        self.system.clause([runs_down]);
        self.system.clause([operand, is_over]);
        for &Use { demand, steps, .. } in uses {
            let is_set = self.system.at_most(&[(after, -1)], 0, -steps);
            self.system.clause([!demand, operand]);
            self.system.clause([!demand, is_set]);
        }
        if is_strong {
            self.system.accept_only(&[(before, 1)], 0);
        }
    }

    fn since(&mut self, [before, after]: [UnknownId; 2], most: i64, is_strong: bool, goal: Lit, uses: &[Use]) {
        self.floor([before, after], 1);
        let runs_up = self.system.at_most(&[(before, 1), (after, -1)], 1, 0);
        self.system.clause([runs_up, goal]);
        self.read_since(before, goal, uses);
        if is_strong {
            self.at_start(&[(before, -1)], -most - 1);
        }
    }

    fn read_since(&mut self, clock: UnknownId, goal: Lit, uses: &[Use]) {
        for &Use { demand, steps, is_of_last_step, .. } in uses {
            let is_recent = self.system.at_most(&[(clock, 1)], i64::from(!is_of_last_step), steps + 1);
            self.system.clause([!demand, if is_of_last_step { !self.truth } else { goal }, is_recent]);
        }
    }

    /// The clock is `least` while the operand did not hold at the last step.
    fn read_held(&mut self, clock: UnknownId, least: i64, operand: Lit, uses: &[Use]) {
        for &Use { demand, steps, is_of_last_step, .. } in uses {
            let is_long = self.system.at_most(&[(clock, -1)], 0, -steps - least - i64::from(is_of_last_step));
            if !is_of_last_step {
                self.system.clause([!demand, operand]);
            }
            self.system.clause([!demand, is_long]);
        }
    }

    fn held(&mut self, [before, after]: [UnknownId; 2], is_strong: bool, operand: Lit, uses: &[Use]) {
        self.floor([before, after], 0);
        let (runs_up, is_reset) =
            (self.system.at_most(&[(after, 1), (before, -1)], -1, 0), self.system.at_most(&[(after, 1)], 0, 0));
        self.system.clause([runs_up]);
        self.system.clause([operand, is_reset]);
        self.read_held(before, 0, operand, uses);
        if is_strong {
            self.at_start(&[(before, 1)], 0);
        }
    }

    /// `X[steps]`, demanded at one step at most. The clock counts the steps up to the one that is due, and is 0 while idle.
    fn single_delay(&mut self, demand: Lit, steps: i64, is_strong: bool, [kept, operand]: [Lit; 2]) {
        let [before, after] = self.system.register(true, RegisterKind::OtherClock);
        self.floor([before, after], 0);
        let (is_idle, is_now) = (self.system.at_most(&[(before, 1)], 0, 0), self.system.at_most(&[(before, 1)], 0, 1));
        let waits = [
            kept,
            self.system.at_most(&[(after, -1)], 0, -1),
            self.system.at_most(&[(after, 1), (before, -1)], 1, 0),
            self.system.at_most(&[(before, 1), (after, -1)], -1, 0),
        ];
        let ways = [self.system.all_of(&waits), self.system.all_of(&[is_now, operand]), is_idle];
        self.system.clause(ways);
        for start in [
            kept,
            !self.leap,
            self.system.at_most(&[(after, 1)], 0, steps),
            self.system.at_most(&[(after, -1)], 0, -steps),
        ] {
            self.system.clause([!demand, start]);
        }
        if is_strong {
            self.system.accept_only(&[(before, 1)], 0);
        }
    }

    /// `X[steps]`, demanded again and again. The operand is due from `first` to `last` steps ahead, which covers all open demands.
    fn delays(&mut self, demand: Lit, steps: i64, is_strong: bool, operand: Lit) {
        let [[first, next_first], [last, next_last]] =
            [(); 2].map(|()| self.system.register(true, RegisterKind::OtherClock));
        self.floor([last, next_last], -1);
        let (is_empty, is_later) =
            (self.system.at_most(&[(last, 1)], 0, -1), self.system.at_most(&[(first, -1)], 1, 0));
        self.system.clause([operand, is_later, is_empty]);
        let (passes, ends_later) =
            (self.system.at_most(&[(last, 1)], -1, -1), self.system.at_most(&[(last, 1), (next_last, -1)], -1, 0));
        let nears = self.system.at_most(&[(next_first, 1), (first, -1)], 1, 0);
        self.system.clause([ends_later]);
        self.system.clause([nears, passes]);
        let is_short = self.system.at_most(&[], 1, steps);
        self.system.clause([!demand, operand, is_short]);
        for covers in
            [self.system.at_most(&[(next_first, 1)], 1, steps), self.system.at_most(&[(next_last, -1)], 0, 1 - steps)]
        {
            self.system.clause([!demand, covers]);
        }
        if is_strong {
            self.system.accept_only(&[(last, 1)], -1);
        }
    }

    /// `Y[steps]`. The operand held from `oldest` to `newest` steps ago.
    fn recall(&mut self, demand: Lit, steps: i64, is_strong: bool, operand: Lit) {
        let [[newest, next_newest], [oldest, next_oldest]] =
            [(); 2].map(|()| self.system.register(true, RegisterKind::OtherClock));
        self.floor([newest, next_newest], 1);
        self.floor([oldest, next_oldest], 0);
        let is_unbroken = self.system.at_most(&[(newest, 1)], 0, 1);
        let goes_on = self.system.all_of(&[operand, is_unbroken]);
        let (ages, grows) = (
            self.system.at_most(&[(newest, 1), (next_newest, -1)], 1, 0),
            self.system.at_most(&[(next_oldest, 1), (oldest, -1)], -1, 0),
        );
        let starts_anew = self.system.at_most(&[(next_oldest, 1)], -1, 0);
        self.system.clause([grows]);
        self.system.clause([ages, operand]);
        self.system.clause([ages, starts_anew, is_unbroken]);
        let (is_old, is_new) =
            (self.system.at_most(&[(oldest, -1)], 0, -steps), self.system.at_most(&[(newest, 1)], 1, steps + 1));
        self.system.clause([!demand, is_old]);
        self.system.clause([!demand, is_new, goes_on]);
        if is_strong {
            self.at_start(&[(oldest, 1)], 0);
        }
    }
}
