//! The warnings about a run. Each kind is given once, however long the run.

use rustc_hash::FxHashSet;

use super::oddities::Oddity;
use super::receiver::Receiver;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::{AtomId, VariableId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Topic {
    Encoding,
    Comment,
    EmptyRowIsStep,
    EmptyRowIsSkipped,
    ThousandsMark,
    DecimalComma,
    Null,
    LeftOut,
    Atom(AtomId),
    Variable(VariableId),
    Missing,
    Oddity(Oddity),
    JoinedCases,
    TimeUnit,
    DateOrder,
    NoTimes,
    BadTime,
    NewestFirst,
    TimeGoesBack,
    BoundsCountRows,
    BetweenSteps,
    ReplacedRow,
    CrowdedStep,
}

#[derive(Default)]
pub struct Remarks {
    /// Those that the receiver has not had yet.
    pub waiting: Vec<Diagnostic>,
    told: FxHashSet<Topic>,
}

impl Remarks {
    pub fn add(&mut self, warning: Diagnostic) {
        self.waiting.push(warning);
    }

    pub fn once(&mut self, topic: Topic, warning: impl FnOnce() -> Diagnostic) {
        if self.told.insert(topic) {
            self.add(warning());
        }
    }

    pub fn pass_to(&mut self, receiver: &mut dyn Receiver) -> Result<(), ReadError> {
        self.waiting.drain(..).try_for_each(|warning| receiver.warning(warning))
    }

    pub fn has_told(&self, topic: Topic) -> bool {
        self.told.contains(&topic)
    }
}
