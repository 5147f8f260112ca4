//! What the readers of JSON share.

use std::borrow::Cow;

use serde::Deserialize;

use super::decode;
use crate::diagnostic::{Diagnostic, offset_in};

/// Parses `part`, which is a slice of `text` and should be a `what`.
pub fn parse<'a, T: Deserialize<'a>>(text: &str, part: &'a str, what: &str) -> Result<T, Diagnostic> {
    serde_json::from_str(part).map_err(|error| locate(&error, text, part, what))
}

/// The start of what an error says, without its place.
pub fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&message[..], |(cause, _)| cause).chars().take(160).collect()
}

pub fn locate(error: &serde_json::Error, text: &str, part: &str, what: &str) -> Diagnostic {
    let line = part.split('\n').nth(error.line().saturating_sub(1)).unwrap_or(part);
    let column =
        (0..error.column().clamp(1, line.len() + 1)).rfind(|&offset| line.is_char_boundary(offset)).unwrap_or(0);
    Diagnostic::new(format!("bad {what}: {}", cause(error))).at(text, offset_in(text, line) + column)
}

/// A `\u` escape hides its character from the tidying of the whole file.
pub fn name(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { Cow::Borrowed(text) } else { Cow::Owned(decode::tidy(Cow::Borrowed(text))) }
}
