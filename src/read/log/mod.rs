//! Event logs, in XES or CSV, as a trace for each case.

mod cases;
pub(super) mod csv;
pub(super) mod names;
mod stream;

mod xes;

use std::io::{Cursor, Read};

use super::decode;
use super::time::TimeUnit;
use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, ReadError};
use crate::specification::Specification;
use crate::trace::Runs;
use cases::Cases;
pub use csv::is_heading;

/// How much of the start shows the format and the encoding.
const SAMPLE_BYTES: u64 = 1 << 16;

/// Where a log has what: a heading in CSV, or the key of an attribute in XES. With `None`, the usual names are tried.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LogOptions {
    /// What names the case.
    pub case_column: Option<String>,
    /// What names the activity.
    pub activity_column: Option<String>,
    /// What orders the events.
    pub timestamp_column: Option<String>,
    /// Take the events of a case in the file's order, and read no timestamp.
    pub ignore_timestamps: bool,
    /// What a timestamp means that is a bare number. With `None` the heading or the size of the numbers decides.
    pub time_unit: Option<TimeUnit>,
}

/// Takes a case's name, its number of events, and its trace.
pub type Receiver<'a> = dyn FnMut(&str, usize, &Runs) -> Result<(), Reason> + 'a;

pub struct Remarks {
    pub warnings: Vec<Diagnostic>,
    /// The activities and attributes of the specification that no event has.
    pub missing: Vec<String>,
}

pub fn read(
    spec: &Specification,
    input: impl Read,
    options: &LogOptions,
    budget: &Budget,
    receiver: &mut Receiver,
) -> Result<Remarks, ReadError> {
    let (mut input, mut sample) = (decode::unpacked(input)?, Vec::new());
    input.by_ref().take(SAMPLE_BYTES).read_to_end(&mut sample).map_err(|error| decode::unreadable(&error))?;
    let mut cases = Cases::new(spec, budget, receiver);
    let whole = Cursor::new(&sample).chain(input);
    match stream::encoding_of_xml(&sample, &mut cases.warnings) {
        Some(encoding) => xes::read(stream::Stream::new(whole, encoding, budget), options, &mut cases)?,
        None => csv::read(whole, options, &mut cases)?,
    }
    Ok(cases.finish()?)
}
