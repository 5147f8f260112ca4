//! Holds entries back until their order is known.

use rustc_hash::FxHashMap;

use super::calendar::{Series, Stamp};
use super::entry::{Activity, CaseId, Entry};
use super::oddities::Oddity;
use super::reader::Reader;
use super::remarks::Topic;
use super::stopwatch::SORT_HINT;
use super::text::Block;
use super::time::{Instant, Timestamp};
use crate::diagnostic::{Diagnostic, ReadError};

/// Within a block, entries are handed on once there are this many. More cost memory, and show more of their times.
const BATCH: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// More entries are at hand.
    Midway,
    /// The block is used up.
    Pause,
    /// The cases of the batch are complete.
    End,
}

#[derive(Default)]
pub struct Batch {
    pub entries: Vec<Entry>,
    /// How many there were when they last had to be held back.
    held_back: usize,
    /// The cases that may have an open row which has not been shown.
    pub recent_cases: Vec<CaseId>,
}

/// The places in the batch of one case's entries.
struct Group {
    case: CaseId,
    members: Vec<usize>,
    order: Order,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    AsWritten,
    /// All times so far are equal, so a trace may yet prove to have its newest row first.
    Undecided,
    NewestFirst,
    Shuffled,
}

fn date_of(entry: &Entry) -> Option<Timestamp> {
    if let Stamp::Date(timestamp) = entry.stamp { Some(timestamp) } else { None }
}

impl Reader<'_, '_> {
    pub fn hand_on(&mut self, block: &Block, moment: Moment) -> Result<(), ReadError> {
        let Batch { entries, held_back, .. } = &self.batch;
        // To try again only once the batch has doubled keeps the work linear.
        let is_due = match moment {
            Moment::Midway => !self.reading.is_log() && entries.len() >= BATCH.max(2 * held_back),
            Moment::Pause => *held_back < BATCH || entries.len() >= 2 * held_back,
            Moment::End => true,
        };
        if !is_due || entries.is_empty() {
            return Ok(());
        }
        let Some(groups) = self.ordered_groups(block, moment)? else {
            self.batch.held_back = self.batch.entries.len();
            return Ok(());
        };
        self.columns.settle(self.reading)?;
        let mut entries = std::mem::take(&mut self.batch.entries);
        if self.reading.is_log() && (!self.reading.is_live() || self.reading.is_xes) {
            for Group { case, members, .. } in groups {
                members.iter().try_for_each(|&index| self.make_step(&mut entries[index], block))?;
                self.end_case(case, members.len())?;
            }
        } else {
            self.batch.recent_cases.extend(groups.iter().map(|group| group.case));
            interleaved(groups, entries.len())
                .into_iter()
                .try_for_each(|index| self.make_step(&mut entries[index], block))?;
        }
        entries.clear();
        (self.batch.entries, self.batch.held_back) = (entries, 0);
        Ok(())
    }

    pub fn end_case(&mut self, case: CaseId, events: usize) -> Result<(), ReadError> {
        self.reading.budget.check()?;
        self.cases[case.0].timeline = None;
        self.receiver.end_case(self.cases[case.0].name.as_deref(), events)
    }

    /// Each case in the order of its times, unless entries to come may change that.
    fn ordered_groups(&mut self, block: &Block, moment: Moment) -> Result<Option<Vec<Group>>, Diagnostic> {
        let is_open = |entry: &Entry| date_of(entry).is_some_and(|date| self.calendar.leaves_open(date));
        if moment == Moment::Midway && (self.batch.entries.iter().any(is_open) || self.columns.may_be_outdone()) {
            return Ok(None);
        }
        let mut groups = by_case(&self.batch.entries);
        if self.calendar.column.is_some() {
            let stamps = self.batch.entries.iter_mut().map(|entry| &mut entry.stamp).collect();
            self.calendar.read_counts(stamps, self.reading, &mut self.remarks)?;
            self.settle_dates(&groups)?;
            groups.iter_mut().for_each(|group| group.order = self.order_of(group));
        }
        let must_wait = |group: &Group| match (group.order, moment) {
            (_, Moment::End) | (Order::AsWritten, _) => false,
            (Order::Undecided, _) => moment == Moment::Midway,
            (Order::NewestFirst, _) => true,
            (Order::Shuffled, _) => !block.may_wait,
        };
        if groups.iter().any(must_wait) {
            return Ok(None);
        }
        groups.iter_mut().for_each(|group| self.arrange(group, block));
        Ok(Some(groups))
    }

    fn settle_dates(&mut self, groups: &[Group]) -> Result<(), Diagnostic> {
        if !self.batch.entries.iter().filter_map(date_of).any(Timestamp::depends_on_order) {
            return Ok(());
        }
        let series = |group: &Group| {
            let case = &self.cases[group.case.0];
            let earlier = case.timeline.iter().flat_map(|timeline| timeline.stopwatch.span).flatten();
            let times = group.members.iter().filter_map(|&index| date_of(&self.batch.entries[index]));
            Series { case: case.name.as_deref(), times: earlier.chain(times).collect() }
        };
        let all: Vec<Series> = groups.iter().map(series).collect();
        match self.calendar.settle_order(&all, self.reading, &mut self.remarks) {
            Err(doubt) if !self.reading.insists_on_times() => {
                self.remarks.once(Topic::DateOrder, || doubt);
                self.batch.entries.iter_mut().for_each(|entry| entry.stamp = Stamp::Counted);
                Ok(())
            }
            settled => settled,
        }
    }

    fn instant_of(&self, index: usize) -> Option<Instant> {
        self.calendar.instant(date_of(&self.batch.entries[index])?)
    }

    fn order_of(&self, Group { case, members, .. }: &Group) -> Order {
        let is_timed = |&&index: &&usize| !matches!(self.batch.entries[index].stamp, Stamp::Counted);
        let instants: Option<Vec<Instant>> =
            members.iter().filter(is_timed).map(|&index| self.instant_of(index)).collect();
        let Some(instants) = instants else { return Order::AsWritten };
        let (has_fall, has_rise) = (!instants.is_sorted(), !instants.iter().rev().is_sorted());
        match (has_fall, has_rise) {
            (true, _) if self.reading.is_log() => Order::Shuffled,
            _ if self.reading.is_log() || self.cases[case.0].timeline.is_some() => Order::AsWritten,
            (true, false) => Order::NewestFirst,
            (false, false) => Order::Undecided,
            (_, true) => Order::AsWritten,
        }
    }

    fn arrange(&mut self, Group { case, members, order }: &mut Group, block: &Block) {
        let (entries, case) = (&self.batch.entries, self.cases[case.0].name.as_deref());
        match order {
            Order::AsWritten | Order::Undecided => {}
            Order::NewestFirst => {
                let name = self.calendar.column.as_deref().unwrap_or_default();
                let message =
                    format!("the column `{name}` has the newest row first, so the table is read from the bottom up");
                let warning = block.point(Diagnostic::new(message).with_hint(SORT_HINT), entries[members[1]].place);
                self.remarks.once(Topic::NewestFirst, || warning);
                members.reverse();
            }
            Order::Shuffled => {
                members.sort_by_key(|&index| self.instant_of(index));
                // A table that is read whole promises no order.
                if self.reading.is_live() || self.reading.is_xes {
                    self.oddities.note(Oddity::Reordered, case);
                }
            }
        }
        let any = |test: fn(&Entry) -> bool| members.iter().any(|&index| test(&entries[index]));
        if self.reading.is_log() {
            if self.columns.names_activities
                && any(|entry| matches!(entry.activity, Activity::None | Activity::Unnamed))
            {
                self.oddities.note(Oddity::Unnamed, case);
            }
            if self.calendar.column.is_some() && any(|entry| matches!(entry.stamp, Stamp::Absent | Stamp::Unreadable)) {
                self.oddities.note(Oddity::PartlyTimed, case);
            }
        }
    }
}

/// In order of first appearance.
fn by_case(entries: &[Entry]) -> Vec<Group> {
    let (mut groups, mut places) = (Vec::<Group>::new(), FxHashMap::default());
    for (index, entry) in entries.iter().enumerate() {
        let place = *places.entry(entry.case).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Group { case: entry.case, members: Vec::new(), order: Order::AsWritten });
        }
        groups[place].members.push(index);
    }
    groups
}

/// The entries in an order that has each case where the input has it.
fn interleaved(groups: Vec<Group>, count: usize) -> Vec<usize> {
    let mut order = vec![0; count];
    for Group { members, .. } in groups {
        let mut places = members.clone();
        places.sort_unstable();
        places.into_iter().zip(members).for_each(|(place, member)| order[place] = member);
    }
    order
}
