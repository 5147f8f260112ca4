//! Queues for long delays that overlap themselves.
//!
//! A queue remembers the last few stretches in which a bit was set, a slot for each. It is exact while they reach back as
//! far as the delay. Beyond that it allows anything, so the system is weaker than the formula.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::{RegisterKind, Role, System};
use crate::arithmetic::UnknownId;
use crate::formula::Tense;
use crate::sat::Lit;

/// A demand that the operand holds so many steps away.
pub struct Use {
    pub demand: Lit,
    pub tense: Tense,
    pub steps: i64,
    pub is_strong: bool,
    pub operand: Lit,
}

/// What the rest of the formula says of a delay's operand.
#[derive(Clone, Default)]
pub struct Context {
    /// One of these holds where the operand does not, or for the future, where the delay is needed.
    pub companions: Vec<Lit>,
    /// Whether a number changes with the delay, as a sliding count does.
    pub is_counted: bool,
}

#[derive(Default)]
pub struct Queues {
    pub uses: Vec<Use>,
    pub contexts: BTreeMap<(Tense, Lit), Context>,
}

/// How many steps ago the last and the first step of a stretch were, before the transition.
#[derive(Clone, Copy)]
struct Slot {
    newest: UnknownId,
    oldest: UnknownId,
}

struct Queue {
    /// The bit at this step.
    is_set: Lit,
    /// The latest stretch goes on.
    goes_on: Lit,
    /// The latest first.
    slots: Vec<Slot>,
}

impl Builder<'_> {
    pub fn run_queues(&mut self) {
        let Queues { uses, contexts } = std::mem::take(&mut self.queues);
        // A weak delay into the past is the negation of the strong one over the opposite, so the two share a queue.
        let mut recalled: BTreeMap<[Lit; 2], (Vec<Use>, bool)> = BTreeMap::new();
        for delay in uses {
            let Context { companions, is_counted } = &contexts[&(delay.tense, delay.operand)];
            if delay.tense == Tense::Future {
                self.postpone(&delay, companions);
                continue;
            }
            let sides = if delay.is_strong { [delay.operand, companions[0]] } else { [companions[0], delay.operand] };
            let (delays, has_tally) = recalled.entry(sides).or_default();
            delays.push(delay);
            *has_tally |= *is_counted;
        }
        for (sides, (delays, has_tally)) in recalled {
            self.look_back(sides, &delays, has_tally);
        }
    }

    /// The queue holds the demands, and each falls due when it is as old as the delay.
    fn postpone(&mut self, delay: &Use, triggers: &[Lit]) {
        let queue = self.queue(delay.steps);
        self.system.clause([!delay.demand, queue.is_set]);
        self.system.clause([!queue.is_set].into_iter().chain(triggers.iter().copied()));
        let is_not_due = self.was_clear(&queue, delay.steps);
        self.system.clause([delay.operand, is_not_due]);
        if delay.is_strong {
            self.system.accept_only(&[(queue.slots[0].newest, -1)], -delay.steps - 1);
        }
    }

    /// The queue's bit is set where `holds`, and clear where `fails`.
    fn look_back(&mut self, [holds, fails]: [Lit; 2], delays: &[Use], has_tally: bool) {
        let queue = self.queue(delays.iter().map(|delay| delay.steps).max().expect("a queue has a use"));
        self.system.clause([!queue.is_set, holds]);
        self.system.clause([queue.is_set, fails]);
        self.clocks.ages.push(([holds, fails], queue.slots[0].newest));
        let mut readings = BTreeMap::new();
        for delay in delays {
            let [was_clear, was_set] = *readings.entry(delay.steps).or_insert_with(|| {
                let reading = [self.was_clear(&queue, delay.steps), self.was_set(&queue, delay.steps)];
                if has_tally { self.tally(&queue, delay.steps, reading) } else { reading }
            });
            self.system.clause([!delay.demand, if delay.is_strong { was_set } else { was_clear }]);
        }
    }

    /// At the start, each of its stretches is more than `reach` steps ago.
    fn queue(&mut self, reach: i64) -> Queue {
        let system = &mut self.system;
        let ages: Vec<[UnknownId; 2]> =
            (0..2 * self.slots).map(|_| system.register(true, RegisterKind::OtherClock)).collect();
        let ([newest, next_newest], is_set) = (ages[0], system.variable(Role::Free));
        let [is_past, is_gone] = [1, reach + 1].map(|least| system.at_most(&[(newest, -1)], 0, -least));
        system.clause([is_past]);
        system.clause([system.started, is_gone]);
        for (place, pair) in ages.windows(2).enumerate() {
            let gap = if place % 2 == 0 { 0 } else { 2 };
            let is_in_order = system.at_most(&[(pair[0][0], 1), (pair[1][0], -1)], 0, -gap);
            system.clause([is_in_order]);
        }
        let older = |system: &mut System, before, after| system.exactly(&[(after, 1), (before, -1)], -1, 0);
        let all_age: Vec<Lit> = ages.iter().flat_map(|&[before, after]| older(system, before, after)).collect();
        let all_move: Vec<Lit> = ages.windows(3).flat_map(|three| older(system, three[0][0], three[2][1])).collect();
        let [ends_now, begins_now] = [next_newest, ages[1][1]].map(|age| system.exactly(&[(age, 1)], 0, 1));
        let [is_unbroken, is_broken] =
            [(1, 1), (-1, -2)].map(|(sign, limit)| system.at_most(&[(newest, sign)], 0, limit));
        let rests = system.all_of(&[&[!is_set], &all_age[..]].concat());
        let goes_on = system.all_of(&[&[is_set, is_unbroken], &ends_now[..], &all_age[2..]].concat());
        let begins = system.all_of(&[&[is_set, is_broken, !self.leap], &ends_now[..], &begins_now, &all_move].concat());
        system.clause([rests, goes_on, begins]);
        let slots = ages.chunks(2).map(|pair| Slot { newest: pair[0][0], oldest: pair[1][0] }).collect();
        Queue { is_set, goes_on, slots }
    }

    /// A demand that the bit was set so many steps before each step of the transition.
    fn was_set(&mut self, queue: &Queue, steps: i64) -> Lit {
        let system = &mut self.system;
        let mut ways = vec![!system.demand()];
        for (place, slot) in queue.slots.iter().enumerate() {
            let has_begun = system.at_most(&[(slot.oldest, -1)], 0, -steps);
            let has_not_ended = system.at_most(&[(slot.newest, 1)], 1, steps + 1);
            ways.push(system.all_of(&[has_begun, has_not_ended]));
            if place == 0 {
                ways.push(system.all_of(&[has_begun, queue.goes_on]));
            }
        }
        let is_forgotten = system.at_most(&[(queue.slots[self.slots - 1].oldest, 1)], 1, steps);
        ways.push(is_forgotten);
        system.clause(ways.iter().copied());
        !ways[0]
    }

    /// Likewise that it was clear.
    fn was_clear(&mut self, queue: &Queue, steps: i64) -> Lit {
        let system = &mut self.system;
        let demand = system.demand();
        for slot in &queue.slots {
            let has_ended = system.at_most(&[(slot.newest, -1)], 0, -steps - 1);
            let has_not_begun = system.at_most(&[(slot.oldest, 1)], 1, steps);
            system.clause([!demand, has_ended, has_not_begun]);
        }
        demand
    }

    /// Counts the set bits within the delay. However many stretches they form, they are at most its steps.
    /// It gives the reading that the count goes by.
    fn tally(&mut self, queue: &Queue, steps: i64, [was_clear, was_set]: [Lit; 2]) -> [Lit; 2] {
        let system = &mut self.system;
        let ([before, after], leaves) = (system.register(true, RegisterKind::OtherClock), system.variable(Role::Free));
        system.clause([!leaves, was_set]);
        system.clause([leaves, was_clear]);
        for count in [before, after] {
            for within in [system.at_most(&[(count, -1)], 0, 0), system.at_most(&[(count, 1)], 0, steps)] {
                system.clause([within]);
            }
        }
        let is_empty = system.at_most(&[(before, 1)], 0, 0);
        system.clause([system.started, is_empty]);
        for (enters, goes) in [(false, false), (false, true), (true, false), (true, true)] {
            for half in system.exactly(&[(after, 1), (before, -1)], i64::from(goes) - i64::from(enters), 0) {
                system.clause([queue.is_set ^ enters, leaves ^ goes, half]);
            }
        }
        [!leaves, leaves]
    }
}
