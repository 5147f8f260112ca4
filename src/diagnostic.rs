//! Errors and warnings that say where and why.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::budget::Reason;

/// Characters of an excerpt on each side of the caret.
const CONTEXT: usize = 36;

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
}

impl Diagnostic {
    /// A diagnostic about a whole input.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None, position: None }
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
        self.at_known_line(1 + count_lines(&text[..offset]), text, offset)
    }

    /// [`Self::at`] where the number of that line need not be counted.
    pub(crate) fn at_known_line(self, number: usize, text: &str, offset: usize) -> Self {
        let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[start..].split('\n').next().unwrap_or_default();
        self.in_line(number, line, offset - start)
    }

    /// Points at a byte offset of one line.
    pub(crate) fn in_line(mut self, number: usize, line: &str, offset: usize) -> Self {
        let (before, after) = line.split_at(offset);
        let printable = |c: char| if is_hidden(c) { ' ' } else { c };
        let skipped = before.chars().count().saturating_sub(CONTEXT);
        let mut excerpt = String::from(if skipped > 0 { "…" } else { "" });
        excerpt.extend(before.chars().skip(skipped).map(printable));
        let caret = excerpt.width();
        excerpt.extend(shorten(after).chars().map(printable));
        self.position = Some(Position { line: number, column: before.chars().count() + 1, excerpt, caret });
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
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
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
