//! The one reader of runs, for `eval` and `monitor` alike: traces and event logs, in every form.
//!
//! The text comes in blocks. A form turns each into entries, which are put in order, placed on steps and handed to a
//! receiver. `eval` has the whole input as one block, and a monitor has what has come so far.

mod arrivals;
mod calendar;
mod cases;
mod clock;
mod columns;
mod coverage;
mod document;
mod entry;
mod form;
mod heading;
mod json;
mod oddities;
mod omissions;
mod options;
mod outlet;
mod parts;
mod reader;
mod receiver;
mod recorder;
mod remarks;
mod sequence;
mod single_step;
mod spelling;
mod steps;
mod stopwatch;
mod table;
mod text;
mod time;
mod timeline;
mod values;
mod xes;
mod xml;

use std::io::Read;

pub use arrivals::Arrival;
pub use cases::read_log;
use form::Form;
use options::Reading;
pub use options::{LogOptions, Source};
use reader::Reader;
use receiver::Receiver;
use text::Input;
pub use time::TimeUnit;

use crate::diagnostic::{Diagnostic, ReadError};

const LOG_HINT: &str = "an event log, with a case and an activity for each event, goes after `--log`";

/// Hands all steps and warnings to the receiver, and gives the names of the specification that the input lacks.
fn read(reading: Reading, input: impl Read, receiver: &mut dyn Receiver) -> Result<Vec<String>, ReadError> {
    receiver.pause()?;
    let mut reader = Reader::new(reading, receiver);
    let mut text = match text::open(input, reading, &mut reader.remarks)? {
        Input::Text(text) => text,
        Input::Xml(_) if reading.joins_cases() => {
            return Err(Diagnostic::new("this is XML, not a trace").with_hint(LOG_HINT).into());
        }
        Input::Xml(stream) => {
            xes::read(stream, &mut reader)?;
            return reader.finish(&text::Block::empty());
        }
    };
    let mut form = Form::Unknown;
    loop {
        let block = text.block();
        let used = form.read(&block, &mut reader)?;
        if block.is_last {
            return reader.finish(&block);
        }
        reader.end_block(&block)?;
        text.discard(used);
        match form {
            Form::Document => text.read_rest(&mut reader.remarks)?,
            _ => text.read_more(&mut reader.remarks)?,
        }
    }
}
