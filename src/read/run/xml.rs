//! XML text as UTF-8, a buffer at a time, with its place and its limits.

use std::io::{self, BufRead, Read};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};

use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, count_line_ends};
use crate::read::decode::{MIB, not_utf8, unmarked_utf16};

const BUFFER_BYTES: usize = 1 << 16;
/// The parser holds one tag or text whole.
const MAX_TOKEN_MIB: usize = 16;

/// `None` if the start of the input is no XML.
pub fn encoding_of_xml(sample: &[u8], warnings: &mut Vec<Diagnostic>) -> Option<&'static Encoding> {
    let sample = &sample[..sample.len().min(BUFFER_BYTES)];
    let marked = Encoding::for_bom(sample).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(sample));
    let text = marked.unwrap_or(UTF_8).decode(sample).0;
    let first_tag = text.trim_start().strip_prefix('<')?.split('>').next()?;
    let label =
        first_tag.strip_prefix("?xml").and_then(|rest| rest.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    let declared = label
        .and_then(|label| Encoding::for_label(label.as_bytes()))
        .filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8);
    // An editor changes the encoding and leaves the declaration.
    let is_utf8 = str::from_utf8(sample).err().is_none_or(|error| error.error_len().is_none());
    Some(marked.or(declared.filter(|_| sample.is_ascii() || !is_utf8)).unwrap_or_else(|| {
        if is_utf8 {
            return UTF_8;
        }
        warnings.push(not_utf8());
        WINDOWS_1252
    }))
}

pub struct Stream<'a, R> {
    input: DecodeReaderBytes<R, Vec<u8>>,
    budget: &'a Budget,
    buffer: Vec<u8>,
    used: usize,
    /// The line and the column, from 0, at which the buffer starts.
    start: (usize, usize),
    /// How much has been used since [`Self::start_token`].
    token_bytes: usize,
}

/// The line and the column after `bytes`.
fn advanced((line, column): (usize, usize), bytes: &[u8]) -> (usize, usize) {
    let characters = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
    match bytes.iter().rposition(|&byte| byte == b'\n') {
        Some(last) => (line + count_line_ends(bytes), characters(&bytes[last + 1..])),
        None => (line, column + characters(bytes)),
    }
}

impl<'a, R: Read> Stream<'a, R> {
    pub fn new(input: R, encoding: &'static Encoding, budget: &'a Budget) -> Self {
        // UTF-8 passes as it is, so that the parser reports damage instead of its being replaced.
        let input = DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding).filter(|&encoding| encoding != UTF_8))
            .utf8_passthru(true)
            .strip_bom(true)
            .build(input);
        Self { input, budget, buffer: Vec::new(), used: 0, start: (0, 0), token_bytes: 0 }
    }

    pub fn start_token(&mut self) {
        self.token_bytes = 0;
    }

    /// Points at the tag that was read last.
    pub fn point(&self, diagnostic: Diagnostic) -> Diagnostic {
        let tag = self.buffer[..self.used].iter().rposition(|&byte| byte == b'<').unwrap_or(self.used);
        let (line, column) = advanced(self.start, &self.buffer[..tag]);
        let rest = String::from_utf8_lossy(&self.buffer[tag..]);
        let mut diagnostic = diagnostic.in_line(line + 1, rest.lines().next().unwrap_or_default(), 0..0);
        diagnostic.position.iter_mut().for_each(|position| position.column += column);
        diagnostic
    }
}

impl<R: Read> BufRead for Stream<'_, R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.used == self.buffer.len() {
            self.budget.check().map_err(io::Error::other)?;
            if self.token_bytes > MAX_TOKEN_MIB * MIB {
                return Err(io::Error::other(format!("a tag or text is longer than the limit of {MAX_TOKEN_MIB} MiB")));
            }
            (self.start, self.used) = (advanced(self.start, &self.buffer), 0);
            self.buffer.clear();
            self.input.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.used..])
    }

    fn consume(&mut self, bytes: usize) {
        self.used += bytes;
        self.token_bytes += bytes;
    }
}

impl<R: Read> Read for Stream<'_, R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(into).inspect(|&bytes| self.consume(bytes))
    }
}
