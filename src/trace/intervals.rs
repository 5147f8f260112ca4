//! Sets of steps, as sorted intervals that do not touch.

use std::ops::Range;

use smallvec::SmallVec;

/// Signed, so that a window may reach before the first step.
pub type Time = i64;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intervals(SmallVec<[Range<Time>; 2]>);

impl Intervals {
    pub fn of(steps: Range<Time>) -> Self {
        [steps].into_iter().collect()
    }

    /// Adds steps that start no sooner than any added before.
    #[inline]
    pub fn push(&mut self, steps: Range<Time>) {
        match self.0.last_mut() {
            _ if steps.is_empty() => {}
            Some(last) if steps.start <= last.end => last.end = last.end.max(steps.end),
            _ => self.0.push(steps),
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Range<Time>> {
        self.0.iter().cloned()
    }

    /// The first of these steps that is not before `step`.
    pub fn first_from(&self, step: Time) -> Option<Time> {
        self.within(&(step..Time::MAX)).next().map(|steps| steps.start)
    }

    /// The last of these steps that is not after `step`.
    pub fn last_until(&self, step: Time) -> Option<Time> {
        self.within(&(0..step + 1)).next_back().map(|steps| steps.end - 1)
    }

    pub fn contains(&self, step: Time) -> bool {
        self.near(&(step..step + 1)).iter().any(|steps| steps.contains(&step))
    }

    /// The intervals that meet `range`, whole.
    fn near(&self, range: &Range<Time>) -> &[Range<Time>] {
        let later = &self.0[self.0.partition_point(|steps| steps.end <= range.start)..];
        &later[..later.partition_point(|steps| steps.start < range.end)]
    }

    /// The steps that lie in `range`.
    pub fn within(&self, range: &Range<Time>) -> impl DoubleEndedIterator<Item = Range<Time>> {
        self.near(range).iter().map(move |steps| clip(steps.clone(), range))
    }

    /// The other steps of `range`.
    pub fn complement(&self, range: &Range<Time>) -> Self {
        let (mut gaps, mut start) = (Self::default(), range.start);
        for steps in self.within(range) {
            gaps.push(start..steps.start);
            start = steps.end;
        }
        gaps.push(start..range.end);
        gaps
    }

    /// The steps of `range` at which `op` accepts what the two sets say.
    pub fn combine(&self, other: &Self, range: &Range<Time>, op: impl Fn(bool, bool) -> bool) -> Self {
        let (mut result, mut now, mut sides) = (Self::default(), range.start, [self.near(range), other.near(range)]);
        while now < range.end {
            let [(left, left_until), (right, right_until)] = sides.each_mut().map(|side| {
                if side.first().is_some_and(|steps| steps.end <= now) {
                    *side = &side[1..];
                }
                match side.first() {
                    Some(steps) if steps.start <= now => (true, steps.end),
                    next => (false, next.map_or(range.end, |steps| steps.start)),
                }
            });
            let change = left_until.min(right_until).min(range.end);
            if op(left, right) {
                result.push(now..change);
            }
            now = change;
        }
        result
    }

    /// The steps of `range` from which one of these lies `first` to `last` steps ahead.
    pub fn reached_from(&self, range: &Range<Time>, first: Time, last: Time) -> Self {
        self.0
            .iter()
            .map(|steps| clip(steps.start.saturating_sub(last)..steps.end.saturating_sub(first), range))
            .collect()
    }

    /// The steps of `range` from which `goal` lies `first` to `last` steps ahead, with these on each step before it.
    pub fn until(&self, goal: &Self, range: &Range<Time>, first: Time, last: Time) -> Self {
        let mut later = Self::default();
        for kept in self.near(range).iter().filter(|_| last > 0) {
            for goals in goal.within(&(kept.start..kept.end + 1)) {
                later.push(clip(
                    clip(goals.start.saturating_sub(last)..goals.end.saturating_sub(first.max(1)), kept),
                    range,
                ));
            }
        }
        later.combine(goal, range, |later, now| later || now && first == 0)
    }

    /// With time running backwards: step i becomes step -i - 1.
    pub fn mirrored(&self) -> Self {
        Self(self.0.iter().rev().map(mirror).collect())
    }
}

pub fn mirror(steps: &Range<Time>) -> Range<Time> {
    -steps.end..-steps.start
}

pub fn clip(steps: Range<Time>, range: &Range<Time>) -> Range<Time> {
    steps.start.max(range.start)..steps.end.min(range.end)
}

impl FromIterator<Range<Time>> for Intervals {
    fn from_iter<I: IntoIterator<Item = Range<Time>>>(sorted: I) -> Self {
        let mut all = Self::default();
        sorted.into_iter().for_each(|steps| all.push(steps));
        all
    }
}
