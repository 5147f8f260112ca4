//! XES, of which one case at a time is held.

use std::borrow::Cow;
use std::io::Read;

use quick_xml::XmlVersion;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event as Token};

use super::calendar::Stamp;
use super::entry::{Activity, CaseId, Entry, Shape};
use super::oddities::Oddity;
use super::options::Source;
use super::reader::Reader;
use super::receiver::Placed;
use super::sequence::Moment;
use super::text::{Block, Place};
use super::xml::Stream;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::read::{json, values};
use crate::trace::Step;

const DEEPEST: usize = 100;
const NAME: &str = "concept:name";
const TIMESTAMP: &str = "time:timestamp";

/// An element that is open.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    Log,
    Trace,
    Event,
    /// An attribute or a declaration. What is nested in it describes it, and not the event.
    Other,
}

struct Walk<'w, 'a, 'r> {
    reader: &'w mut Reader<'a, 'r>,
    open: Vec<Element>,
    traces: usize,
    case_name: Option<String>,
    /// The attributes of the case.
    shared: Entry,
    events: Vec<Entry>,
    has_case_names: bool,
}

pub fn read(stream: Stream<impl Read>, reader: &mut Reader) -> Result<(), ReadError> {
    reader.reading.source = Source::Log;
    (reader.reading.is_xes, reader.columns.names_activities) = (true, true);
    let (shared, budget) = (blank(reader), reader.reading.budget);
    let (open, traces, case_name, events, has_case_names) = Default::default();
    let mut walk = Walk { reader, open, traces, case_name, shared, events, has_case_names };
    let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(stream), Vec::new());
    loop {
        buffer.clear();
        xml.get_mut().start_token();
        let step = match xml.read_event_into(&mut buffer) {
            Ok(Token::Eof) if walk.open.is_empty() => return Ok(walk.finish()?),
            Ok(token) => walk.take(token),
            Err(quick_xml::Error::Io(error)) => {
                budget.check()?;
                Err(crate::read::decode::unreadable(&error).into())
            }
            Err(error) => Err(malformed(error).into()),
        };
        match step {
            Err(ReadError::Invalid(diagnostic)) => return Err(xml.get_ref().point(*diagnostic).into()),
            other => other?,
        }
    }
}

fn blank(reader: &Reader) -> Entry {
    reader.entry(Place::default(), Shape::Fields)
}

fn malformed(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("bad XML: {}", error.to_string().chars().take(160).collect::<String>()))
}

impl Walk<'_, '_, '_> {
    fn take(&mut self, token: Token) -> Result<(), ReadError> {
        match token {
            Token::Start(tag) => Ok(self.enter(&tag)?),
            Token::Empty(tag) => self.enter(&tag).map_err(ReadError::from).and_then(|()| self.leave()),
            Token::End(_) => self.leave(),
            Token::Eof => {
                Err(Diagnostic::new("the log ends before its tags are closed").with_hint("it may be cut short").into())
            }
            Token::DocType(_) => Err(Diagnostic::new("XES has no `DOCTYPE`, and lfsat expands no entities")
                .with_hint("delete the declaration, and write out what its entities stand for")
                .into()),
            _ => Ok(()),
        }
    }

    fn enter(&mut self, tag: &BytesStart) -> Result<(), Diagnostic> {
        let element = match (self.open.last(), tag.local_name().into_inner()) {
            _ if self.open.len() == DEEPEST => {
                return Err(Diagnostic::new(format!("tags are nested deeper than the limit of {DEEPEST}")));
            }
            (None, "log") => Element::Log,
            (None, name) => {
                return Err(Diagnostic::new(format!(
                    "this is XML but not XES, which starts with `<log>` and not `<{}>`",
                    shorten(name)
                )));
            }
            (Some(Element::Log), "trace") => Element::Trace,
            (Some(Element::Trace), "event") => {
                self.events.push(blank(self.reader));
                Element::Event
            }
            (_, "event") => {
                return Err(Diagnostic::new("this event belongs to no case").with_hint("put it in a `<trace>`"));
            }
            (_, "trace") => return Err(Diagnostic::new("a `<trace>` must stand directly in the `<log>`")),
            (Some(&owner @ (Element::Trace | Element::Event)), _) => {
                self.attribute(owner, tag).map(|()| Element::Other)?
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn attribute(&mut self, owner: Element, tag: &BytesStart) -> Result<(), Diagnostic> {
        let (mut key, mut value) = (None, None);
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(malformed)?;
            match attribute.key.0 {
                "key" => key = Some(attribute),
                "value" => value = Some(attribute),
                _ => {}
            }
        }
        // A list or a container has no value.
        let (Some(key), Some(value)) = (key, value) else { return Ok(()) };
        let (key, reader) = (text(&key)?, &mut *self.reader);
        let options = reader.reading.options;
        let is = |chosen: &Option<String>, usual: &str| key == chosen.as_deref().unwrap_or(usual);
        let (holder, column) = match self.events.last_mut().filter(|_| owner == Element::Event) {
            Some(event) => {
                if is(&options.activity_column, NAME) {
                    if matches!(event.activity, Activity::Atom(_) | Activity::Other) {
                        return Err(Diagnostic::new("this event names its activity twice"));
                    }
                    reader.set_activity(event, text(&value)?.trim());
                } else if is(&options.timestamp_column, TIMESTAMP) && !options.ignore_timestamps {
                    set_time(event, &key, text(&value)?.trim(), reader)?;
                }
                (event, reader.columns.find(&key).unwrap_or_else(|| reader.attribute(&json::name(&key))))
            }
            None => {
                if is(&options.case_column, NAME) {
                    self.case_name = Some(text(&value)?.into());
                }
                (&mut self.shared, reader.attribute(&format!("case:{}", json::name(&key))))
            }
        };
        if column.is_read() {
            let value = text(&value)?;
            let truth = values::truth(value.trim()).filter(|_| tag.local_name().into_inner() == "boolean");
            reader.set(holder, column, truth.map_or(value.trim(), |holds| if holds { "true" } else { "false" }));
        }
        Ok(())
    }

    fn leave(&mut self) -> Result<(), ReadError> {
        if self.open.pop() != Some(Element::Trace) {
            return Ok(());
        }
        self.traces += 1;
        self.has_case_names |= self.case_name.is_some();
        let (reader, block) = (&mut *self.reader, Block::empty());
        let name = self.case_name.take().unwrap_or_else(|| format!("trace {}", self.traces));
        let shared = std::mem::replace(&mut self.shared, blank(reader));
        if self.events.is_empty() {
            reader.oddities.note(Oddity::Empty, Some(&name));
            let nothing = blank(reader);
            reader.coverage.count(&nothing);
            reader.receiver.step(Some(&name), Placed::after(0, Step { values: nothing.values, ..Step::default() }))?;
            return reader.receiver.end_case(Some(&name), 0);
        }
        // The cases come one at a time, so each takes the place of the last.
        reader.cases[CaseId::NONE.0].name = Some(name);
        for mut event in self.events.drain(..) {
            event.inherit(&shared);
            reader.add(event, &block)?;
        }
        reader.hand_on(&block, Moment::End)
    }

    /// A key that was chosen must be there.
    fn finish(self) -> Result<(), Diagnostic> {
        let (options, has_timestamps) = (self.reader.reading.options, self.reader.calendar.column.is_some());
        let chosen = [(&options.case_column, self.has_case_names), (&options.timestamp_column, has_timestamps)];
        match chosen.into_iter().find_map(|(key, is_there)| key.as_ref().filter(|_| !is_there)) {
            Some(key) => Err(Diagnostic::new(format!("the log has no attribute `{}` in that role", shorten(key)))),
            None => Ok(()),
        }
    }
}

fn set_time(event: &mut Entry, key: &str, text: &str, reader: &mut Reader) -> Result<(), Diagnostic> {
    if reader.calendar.column.is_none() {
        reader.calendar.take_column(key);
    }
    reader.set_time(event, "", text);
    match (event.fault.take(), &event.stamp) {
        (Some(fault), _) => Err(*fault),
        (_, Stamp::Date(date)) if date.depends_on_order() => Err(Diagnostic::new("a date in XES starts with its year")),
        _ => Ok(()),
    }
}

/// With XML's own five entities and character numbers resolved. Any other entity is an error.
fn text<'t>(attribute: &Attribute<'t>) -> Result<Cow<'t, str>, Diagnostic> {
    let is_plain = attribute.value.bytes().all(|byte| byte > b'&' || byte == b' ');
    if is_plain {
        return Ok(attribute.value.clone());
    }
    attribute.normalized_value(XmlVersion::Explicit1_0).map_err(malformed)
}
