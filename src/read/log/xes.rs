//! XES, of which one case at a time is held.

use std::borrow::Cow;
use std::io::Read;

use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event as Token};
use quick_xml::{Reader, XmlVersion};

use super::LogOptions;
use super::cases::{Cases, Event};

use super::stream::Stream;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::read::time::{self, DateOrder, TimeUnit};
use crate::read::values;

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
    cases: &'w mut Cases<'a, 'r>,
    options: &'w LogOptions,
    open: Vec<Element>,
    traces: usize,
    case_name: Option<String>,
    /// The attributes of the case.
    shared: Event,
    events: Vec<Event>,
    has_case_names: bool,
    has_timestamps: bool,
}

pub fn read(stream: Stream<impl Read>, options: &LogOptions, cases: &mut Cases) -> Result<(), ReadError> {
    let (shared, budget) = (cases.blank_event(), cases.budget);
    let (open, traces, case_name, events, has_case_names, has_timestamps) = Default::default();
    let mut walk = Walk { cases, options, open, traces, case_name, shared, events, has_case_names, has_timestamps };
    let (mut reader, mut buffer) = (Reader::from_reader(stream), Vec::new());
    loop {
        buffer.clear();
        reader.get_mut().start_token();
        let step = match reader.read_event_into(&mut buffer) {
            Ok(Token::Eof) if walk.open.is_empty() => return Ok(walk.finish()?),
            Ok(token) => walk.take(token),
            Err(quick_xml::Error::Io(error)) => {
                budget.check()?;
                Err(crate::read::decode::unreadable(&error).into())
            }
            Err(error) => Err(malformed(error).into()),
        };
        match step {
            Err(ReadError::Invalid(diagnostic)) => return Err(reader.get_ref().point(*diagnostic).into()),
            other => other?,
        }
    }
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
                self.events.push(self.cases.blank_event());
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
        let (key, options) = (text(&key)?, self.options);
        let is = |chosen: &Option<String>, usual: &str| key == chosen.as_deref().unwrap_or(usual);
        let (holder, field) = match self.events.last_mut().filter(|_| owner == Element::Event) {
            Some(event) => {
                if is(&options.activity_column, NAME) {
                    if event.has_activity {
                        return Err(Diagnostic::new("this event names its activity twice"));
                    }
                    self.cases.set_activity(event, &text(&value)?);
                } else if is(&options.timestamp_column, TIMESTAMP) && !options.ignore_timestamps {
                    let stamp = text(&value)?;
                    let unit = match options.time_unit {
                        None if time::number(stamp.trim()).is_some() => {
                            self.cases.accept(TimeUnit::suggested_by([&stamp].into_iter()), false)?
                        }
                        chosen => chosen.unwrap_or(TimeUnit::Seconds),
                    };
                    event.set_time(&stamp, unit)?;
                    let readings = [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| event.time?.instant(order));
                    if readings[0] != readings[1] {
                        return Err(Diagnostic::new("a date in XES starts with its year"));
                    }
                    self.has_timestamps = true;
                }
                (event, self.cases.names.field(&key))
            }
            None => {
                if is(&options.case_column, NAME) {
                    self.case_name = Some(text(&value)?.into());
                }
                (&mut self.shared, self.cases.names.field(&format!("case:{key}")))
            }
        };
        if field.is_read() {
            let value = text(&value)?;
            let truth = values::truth(value.trim()).filter(|_| tag.local_name().into_inner() == "boolean");
            self.cases.set(holder, field, truth.map_or(&value, |holds| if holds { "true" } else { "false" }));
        }
        Ok(())
    }

    fn leave(&mut self) -> Result<(), ReadError> {
        if self.open.pop() == Some(Element::Trace) {
            self.traces += 1;
            self.has_case_names |= self.case_name.is_some();
            let name = self.case_name.take().unwrap_or_else(|| format!("trace {}", self.traces));
            let shared = std::mem::replace(&mut self.shared, self.cases.blank_event());
            self.events.iter_mut().for_each(|event| event.inherit(&shared));
            self.cases.add(&name, &mut self.events)?;
            self.events.clear();
        }
        Ok(())
    }

    /// A key that was chosen must be there.
    fn finish(self) -> Result<(), Diagnostic> {
        let chosen =
            [(&self.options.case_column, self.has_case_names), (&self.options.timestamp_column, self.has_timestamps)];
        match chosen.into_iter().find_map(|(key, is_there)| key.as_ref().filter(|_| !is_there)) {
            Some(key) => Err(Diagnostic::new(format!("the log has no attribute `{}` in that role", shorten(key)))),
            None => Ok(()),
        }
    }
}

/// With XML's own five entities and character numbers resolved. Any other entity is an error.
fn text<'t>(attribute: &Attribute<'t>) -> Result<Cow<'t, str>, Diagnostic> {
    attribute.normalized_value(XmlVersion::Explicit1_0).map_err(malformed)
}
