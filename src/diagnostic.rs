//! Errors and warnings that say where and why.

use std::fmt;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::budget::Reason;

/// The most characters of an excerpt on each side of what is underlined.
const CONTEXT: usize = 36;
/// The most characters of a whole excerpt, so that it fits a terminal.
const EXCERPT: usize = 2 * CONTEXT;
/// An input with more errors is hardly in the language at all, and finding each one's line takes time.
pub(crate) const MOST_ERRORS: usize = 100;

/// Why an input could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The input is malformed, or past a limit on its size.
    #[error("{0}")]
    Invalid(Box<Diagnostic>),
    /// The budget ran out first.
    #[error("stopped while reading: {0}")]
    Stopped(#[from] Reason),
}

impl From<Diagnostic> for ReadError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(Box::new(diagnostic))
    }
}

/// An error or a warning about an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// The likely fix.
    pub hint: Option<String>,
    /// Where, unless it concerns the whole input.
    pub position: Option<Position>,
    further: Box<[Diagnostic]>,
}

/// A place in an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: usize,
    /// The character in the line, from 1.
    pub column: usize,
    /// A short piece of the line.
    pub excerpt: String,
    /// How many terminal cells of the excerpt come before the place.
    pub caret: usize,
    /// The cells of the fault before its place, of the place itself, and after it.
    widths: [u16; 3],
}

impl Position {
    /// A line to print below the excerpt: `^` under the place, and `~` under the rest of the fault.
    pub fn underline(&self) -> String {
        let [before, place, after] = self.widths.map(usize::from);
        let indent = " ".repeat(self.caret.saturating_sub(before));
        [indent, "~".repeat(before), "^".repeat(place.max(1)), "~".repeat(after)].concat()
    }

    /// `place` lies within `whole`, and in the line with this number.
    fn new(line: usize, text: &str, whole: Range<usize>, place: Range<usize>) -> Self {
        let column = column_at(text, place.start);
        let marked = fitted([whole.start..place.start, place.clone(), place.end..whole.end].map(|part| &text[part]));
        let room = EXCERPT - marked.iter().map(|part| part.chars().count()).sum::<usize>();
        let before = last_characters(line_before(text, whole.start), room.min(CONTEXT));
        let rest_of_line = text[whole.end..].split('\n').next().unwrap_or_default();
        let after = first_characters(rest_of_line, room.saturating_sub(before.chars().count()).min(CONTEXT));
        let [before, after] = [before, after].map(|context| context.replace(is_hidden, " "));
        let widths = marked.each_ref().map(|part| part.width() as u16);
        let caret = before.width() + usize::from(widths[0]);
        Self { line, column, excerpt: [before, marked.concat(), after].concat(), caret, widths }
    }
}

/// What stands before an offset in its line.
fn line_before(text: &str, offset: usize) -> &str {
    text[..offset].rsplit('\n').next().unwrap_or_default()
}

/// From 1.
pub(crate) fn column_at(text: &str, offset: usize) -> usize {
    1 + line_before(text, offset).chars().count()
}

/// The parts of a fault on one line, and without their middles if they are too long for an excerpt.
fn fitted(parts: [&str; 3]) -> [String; 3] {
    let parts = parts.map(on_one_line);
    if parts.iter().map(|part| part.chars().count()).sum::<usize>() <= EXCERPT {
        return parts;
    }
    let longest = EXCERPT / parts.iter().filter(|part| !part.is_empty()).count();
    parts.map(|part| {
        if part.chars().count() <= longest {
            return part;
        }
        let start: String = part.chars().take(longest / 2).collect();
        start + &last_characters(&part, longest / 2 - 1)
    })
}

fn on_one_line(text: &str) -> String {
    let mut lines = text.split('\n');
    let first = lines.next().unwrap_or_default().to_owned();
    lines.fold(first, |joined, line| joined + " " + line.trim_start()).replace(is_hidden, " ")
}

fn first_characters(text: &str, count: usize) -> String {
    match text.char_indices().nth(count) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

fn last_characters(text: &str, count: usize) -> String {
    match text.char_indices().nth_back(count) {
        Some((cut, left_out)) => format!("…{}", &text[cut + left_out.len_utf8()..]),
        None => text.to_owned(),
    }
}

impl Diagnostic {
    /// A diagnostic about a whole input.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None, position: None, further: Box::default() }
    }

    /// The other errors of the same input, if this is its first.
    ///
    /// ```
    /// let lfsat::ReadError::Invalid(first) = "a U; b; (c".parse::<lfsat::Specification>().unwrap_err() else { panic!() };
    /// assert_eq!(first.further()[0].message, "this `(` is never closed");
    /// ```
    pub fn further(&self) -> &[Diagnostic] {
        &self.further
    }

    /// Counts the lines as those of a larger input, in which so many come first.
    #[cfg(feature = "app")]
    pub(crate) fn move_down(&mut self, lines: usize) {
        if let Some(position) = &mut self.position {
            position.line += lines;
        }
        self.further.iter_mut().for_each(|further| further.move_down(lines));
    }

    /// The errors of an input as one, if there are any. They come in the order of the text.
    pub(crate) fn gather(errors: impl IntoIterator<Item = Diagnostic>) -> Result<(), Diagnostic> {
        let mut errors = errors.into_iter();
        let Some(first) = errors.next() else { return Ok(()) };
        let mut further: Vec<Diagnostic> = errors.by_ref().take(MOST_ERRORS - 1).collect();
        if errors.next().is_some() {
            further.push(Diagnostic::new(format!("there are more errors than these {MOST_ERRORS}")));
        }
        Err(Diagnostic { further: further.into(), ..first })
    }

    /// Says in which part of the input the fault lies.
    pub(crate) fn within(mut self, part: &str) -> Self {
        self.message = format!("in {part}: {}", self.message);
        self
    }

    /// Adds the likely fix.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Adds a guess at the name that was meant, if any is close.
    pub(crate) fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let Some(meant) = closest(name, known) else { return self };
        let rest = self.hint.as_ref().map_or(String::new(), |hint| format!(" Otherwise, {hint}"));
        self.with_hint(format!("did you mean `{}`?{rest}", shorten(meant)))
    }

    /// Points at a byte offset of `text`.
    pub(crate) fn at(self, text: &str, offset: usize) -> Self {
        self.over(text, offset..offset, offset..offset)
    }

    /// Points at the bytes `place` of `text`, and underlines the `whole` fault around them.
    pub(crate) fn over(mut self, text: &str, whole: Range<usize>, place: Range<usize>) -> Self {
        self.position = Some(Position::new(1 + count_lines(&text[..place.start]), text, whole, place));
        self
    }

    /// Points at some bytes of `text`, in the line with this number.
    pub(crate) fn in_line(mut self, number: usize, text: &str, place: Range<usize>) -> Self {
        self.position = Some(Position::new(number, text, place.clone(), place));
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Position { line, column, .. }) = &self.position {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.message)
    }
}

/// The start of `text`, short enough to quote in a message.
pub(crate) fn shorten(text: &str) -> String {
    first_characters(text, CONTEXT)
}

pub(crate) fn count_lines(text: &str) -> usize {
    count_line_ends(text.as_bytes())
}

pub(crate) fn count_line_ends(bytes: &[u8]) -> usize {
    // A count that fits a byte lets the processor take many bytes at once.
    let in_chunk = |chunk: &[u8]| chunk.iter().map(|&byte| u8::from(byte == b'\n')).sum::<u8>();
    bytes.chunks(128).map(|chunk| usize::from(in_chunk(chunk))).sum()
}

/// Where a slice of `whole` starts in it.
pub(crate) fn offset_in(whole: &str, part: &str) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}

/// Whether a terminal would act on the character, or reorder the text around it, instead of showing it.
fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Text from a user's file, made safe for one line of a terminal or a table.
///
/// ```
/// assert_eq!(lfsat::printable("a\tb\u{202E}"), r"a b\u202e");
/// ```
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' | '\n' => safe.push(' '),
            _ if is_hidden(c) => safe += &format!("\\u{:04x}", u32::from(c)),
            _ => safe.push(c),
        }
    }
    safe
}

/// The known name that `name` is likeliest to be a slip for, if any is close.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let distance = |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let candidates = known.into_iter().filter(|other| *other != name && name.len().max(other.len()) <= LONGEST);
    let (distance, other) = candidates.map(|other| (distance(other), other)).min()?;
    (distance <= name.chars().count() / 3).then_some(other)
}
