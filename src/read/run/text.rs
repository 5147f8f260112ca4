//! The input as plain text, a block of whole lines at a time.

use std::cell::Cell;
use std::io::{Cursor, ErrorKind, Read};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::options::Reading;
use super::remarks::{Remarks, Topic};
use super::xml::{self, Stream};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, count_lines};
use crate::read::decode::{self, MIB};

/// A longer block lets a monitor see further ahead in a file, and costs it memory.
const BLOCK_BYTES: usize = 1 << 18;
/// What one read asks for, and how much of the start shows the format and the encoding.
const PIECE_BYTES: usize = 1 << 16;
const LONGEST_LINE_MIB: usize = 16;
/// For an input that is held whole.
const MAX_MIB: usize = 2048;

pub enum Input<'a> {
    Text(Text<'a>),
    Xml(Stream<'a, Box<dyn Read + 'a>>),
}

/// Where something starts in the input. XES has no such places, and its line is 0.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub line: usize,
    offset: usize,
}

/// The lines that have come and are not used yet.
pub struct Block<'t> {
    pub text: &'t str,
    pub is_last: bool,
    /// Whether the next lines may be long in coming.
    pub may_wait: bool,
    start: Place,
    /// The place that was asked for last, so that lines are counted only once.
    counted: Cell<Place>,
}

pub struct Text<'a> {
    input: Box<dyn Read + 'a>,
    is_stored: bool,
    has_ended: bool,
    budget: &'a Budget,
    /// Room for one read.
    piece: Vec<u8>,
    /// The bytes after the last whole line.
    rest: Vec<u8>,
    /// Whether the last line ended with `\r`, to which a `\n` may still belong.
    awaits_line_feed: bool,
    lines: String,
    start: Place,
}

/// Reads the first block, which shows how the input is packed and encoded.
pub fn open<'a>(input: impl Read + 'a, reading: Reading<'a>, remarks: &mut Remarks) -> Result<Input<'a>, ReadError> {
    let mut text = Text {
        input: Box::new(input),
        is_stored: reading.options.is_stored || !reading.is_live(),
        has_ended: false,
        budget: reading.budget,
        piece: vec![0; PIECE_BYTES],
        rest: Vec::new(),
        awaits_line_feed: false,
        lines: String::new(),
        start: Place { line: 1, offset: 0 },
    };
    let wanted = if reading.is_live() { BLOCK_BYTES } else { PIECE_BYTES };
    text.receive(wanted)?;
    if decode::is_packed(&text.rest) {
        (text.input, text.is_stored, text.has_ended) = (decode::unpacked(text.take_input())?, true, false);
        text.receive(wanted)?;
    }
    if let Some(encoding) = xml::encoding_of_xml(&text.rest, &mut remarks.waiting) {
        return Ok(Input::Xml(Stream::new(text.take_input(), encoding, reading.budget)));
    }
    if reading.is_live() && comes_in_lines(&text.rest) {
        text.decode_lines(remarks);
    } else {
        text.read_rest(remarks)?;
    }
    Ok(Input::Text(text))
}

/// Whether an input that starts so can be cut into lines before it is decoded.
fn comes_in_lines(start: &[u8]) -> bool {
    let Some(end) = start.iter().position(|&byte| is_line_end(byte)) else { return false };
    let is_utf16 = Encoding::for_bom(start).is_some_and(|(encoding, _)| encoding != UTF_8);
    let has_zero = start.iter().take(end + 2).any(|&byte| byte == 0);
    !is_utf16 && !has_zero && decode::decode(&start[..end], &mut Vec::new()).is_ok()
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

impl<'a> Text<'a> {
    pub fn block(&self) -> Block<'_> {
        Block {
            text: &self.lines,
            is_last: self.has_ended,
            may_wait: !self.has_ended && !self.is_stored,
            start: self.start,
            counted: Cell::new(self.start),
        }
    }

    /// Forgets so many bytes at the start of the block.
    pub fn discard(&mut self, length: usize) {
        self.start.line += count_lines(&self.lines[..length]);
        self.start.offset += length;
        self.lines.drain(..length);
    }

    /// Adds at least one line to the block, unless the input ends.
    pub fn read_more(&mut self, remarks: &mut Remarks) -> Result<(), ReadError> {
        self.receive(BLOCK_BYTES)?;
        if self.rest.len() >= LONGEST_LINE_MIB * MIB && !self.rest.iter().any(|&byte| is_line_end(byte)) {
            let line = self.start.line + count_lines(&self.lines);
            let message = format!("line {line} is longer than the limit of {LONGEST_LINE_MIB} MiB");
            return Err(Diagnostic::new(message).into());
        }
        self.decode_lines(remarks);
        Ok(())
    }

    pub fn read_rest(&mut self, remarks: &mut Remarks) -> Result<(), ReadError> {
        let rest = decode::load_text(self.take_input(), "input", MAX_MIB, &mut remarks.waiting, self.budget)?;
        if self.lines.is_empty() {
            self.lines = rest;
        } else {
            self.lines += &rest;
        }
        self.has_ended = true;
        Ok(())
    }

    /// All that is not decoded yet.
    fn take_input(&mut self) -> Box<dyn Read + 'a> {
        let (rest, input) = (std::mem::take(&mut self.rest), std::mem::replace(&mut self.input, Box::new(&[][..])));
        if self.has_ended { Box::new(Cursor::new(rest)) } else { Box::new(Cursor::new(rest).chain(input)) }
    }

    /// Waits only until a line is whole, or too long. Of a stored input it takes the `wanted` bytes too.
    fn receive(&mut self, wanted: usize) -> Result<(), ReadError> {
        let mut has_line = false;
        while !self.has_ended && self.rest.len() < LONGEST_LINE_MIB * MIB {
            if has_line && (!self.is_stored || self.rest.len() >= wanted) {
                break;
            }
            self.budget.check()?;
            match self.input.read(&mut self.piece) {
                Ok(length) => {
                    self.has_ended = length == 0;
                    has_line |= self.piece[..length].iter().any(|&byte| is_line_end(byte));
                    self.rest.extend_from_slice(&self.piece[..length]);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(decode::unreadable(&error).into()),
            }
        }
        Ok(())
    }

    fn decode_lines(&mut self, remarks: &mut Remarks) {
        let whole_lines = self.rest.iter().rposition(|&byte| is_line_end(byte)).map_or(0, |last| last + 1);
        let length = if self.has_ended { self.rest.len() } else { whole_lines };
        let bytes = match &self.rest[..length] {
            [b'\n', bytes @ ..] if self.awaits_line_feed => bytes,
            bytes => bytes,
        };
        self.awaits_line_feed = bytes.ends_with(b"\r");
        let text = str::from_utf8(bytes).map(Into::into).unwrap_or_else(|_| {
            remarks.once(Topic::Encoding, decode::not_utf8);
            WINDOWS_1252.decode_without_bom_handling(bytes).0
        });
        self.lines += &decode::tidy(text);
        self.rest.drain(..length);
    }
}

impl<'t> Block<'t> {
    /// For input that has no lines to point at.
    pub fn empty() -> Self {
        let start = Place::default();
        Self { text: "", is_last: true, may_wait: false, start, counted: Cell::new(start) }
    }

    /// The place of an offset in this block.
    pub fn place(&self, offset: usize) -> Place {
        let counted = self.counted.get();
        let from = if counted.offset <= self.start.offset + offset { counted } else { self.start };
        let line = from.line + count_lines(&self.text[from.offset - self.start.offset..offset]);
        self.counted.set(Place { line, offset: self.start.offset + offset });
        self.counted.get()
    }

    /// The place may be in an earlier block. Then its text is gone, and only its line is known.
    pub fn point(&self, diagnostic: Diagnostic, place: Place) -> Diagnostic {
        match place.offset.checked_sub(self.start.offset) {
            _ if place.line == 0 => diagnostic,
            None => diagnostic.in_line(place.line, "", 0..0),
            Some(offset) => diagnostic.in_line(place.line, self.text, offset..offset),
        }
    }

    pub fn point_at(&self, diagnostic: Diagnostic, offset: usize) -> Diagnostic {
        self.point(diagnostic, self.place(offset))
    }

    /// Each line that is not blank, without the spaces around it, and where that starts.
    pub fn filled_lines(&self) -> impl Iterator<Item = (usize, &'t str)> + use<'t> {
        let text = self.text;
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        lines.map(move |line| (crate::diagnostic::offset_in(text, line), line))
    }
}
