//! Where the steps of one case go, and what is said about them.

use super::calendar::Calendar;
use super::options::Reading;
use super::receiver::{Placed, Receiver};
use super::remarks::{Remarks, Topic};
use super::text::{Block, Place};
use crate::diagnostic::{Diagnostic, ReadError};

pub struct Outlet<'o> {
    pub reading: Reading<'o>,
    pub calendar: &'o Calendar,
    pub case: Option<&'o str>,
    /// Whether a step of a trace may lack a value, as an event lacks the attributes of other activities.
    pub allows_gaps: bool,
    pub block: &'o Block<'o>,
    pub remarks: &'o mut Remarks,
    pub receiver: &'o mut dyn Receiver,
}

impl Outlet<'_> {
    pub fn step(&mut self, placed: Placed) -> Result<(), ReadError> {
        self.remarks.pass_to(self.receiver)?;
        self.receiver.step(self.case, placed)
    }

    pub fn bad_line(&mut self, fault: Diagnostic, place: Place) -> Result<(), ReadError> {
        self.remarks.pass_to(self.receiver)?;
        self.receiver.bad_line(self.case, self.block.point(fault, place))
    }

    pub fn warn(&mut self, topic: Topic, place: Place, warning: impl FnOnce() -> Diagnostic) {
        self.remarks.once(topic, || self.block.point(warning(), place));
    }
}
