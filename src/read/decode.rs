//! From bytes as people save them to plain text: `\n` line ends, plain spaces, composed accents.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError};

const SAVE_AS_UTF_8: &str = "save it as UTF-8 text";

const GZIP_MARK: &[u8] = b"\x1F\x8B";
pub const MIB: usize = 1 << 20;

/// The input itself, or what it holds if it is gzip.
pub fn unpacked<'a>(input: impl Read + 'a) -> Result<Box<dyn Read + 'a>, Diagnostic> {
    let mut input = BufReader::new(input);
    let is_packed = input.fill_buf().map_err(|error| unreadable(&error))?.starts_with(GZIP_MARK);
    Ok(if is_packed { Box::new(flate2::bufread::MultiGzDecoder::new(input)) } else { Box::new(input) })
}

pub fn not_utf8() -> Diagnostic {
    Diagnostic::new("the input is not UTF-8, so it is read as Windows-1252").with_hint(SAVE_AS_UTF_8)
}

pub fn unreadable(error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read it: {error}"))
}

/// Reads and unpacks a piece at a time, so that the limits apply. It stops just past `max_mib`.
pub fn load(input: impl Read, max_mib: usize, budget: &Budget) -> Result<Vec<u8>, ReadError> {
    let (mut input, mut bytes) = (unpacked(input)?, Vec::new());
    while bytes.len() <= max_mib * MIB {
        // The vector may double.
        budget.check_room_for(if bytes.len() + MIB > bytes.capacity() { bytes.len() } else { 0 })?;
        if input.by_ref().take(MIB as u64).read_to_end(&mut bytes).map_err(|error| unreadable(&error))? == 0 {
            break;
        }
    }
    Ok(bytes)
}

/// [`load`] and [`decode`] for a `kind` of file that is read whole.
pub fn load_text(
    input: impl Read,
    kind: &str,
    max_mib: usize,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<String, ReadError> {
    let bytes = load(input, max_mib, budget)?;
    if bytes.len() > max_mib * MIB {
        return Err(Diagnostic::new(format!("the {kind} is larger than the limit of {max_mib} MiB")).into());
    }
    budget.check_room_for(bytes.len())?;
    Ok(decode(&bytes, warnings)?)
}

pub fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(GZIP_MARK)
}

pub fn decode(bytes: &[u8], warnings: &mut Vec<Diagnostic>) -> Result<String, Diagnostic> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(Diagnostic::new("the input is UTF-32, which lfsat does not read").with_hint(SAVE_AS_UTF_8));
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(Diagnostic::new("the input is a zip archive or an office document such as xlsx, not text")
            .with_hint("unpack it, or save it as CSV or as plain text"));
    }
    let (marked, mark_length) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), length),
        None => (unmarked_utf16(bytes), 0),
    };
    let bytes = &bytes[mark_length..];
    let (mut text, malformed) = marked.unwrap_or(UTF_8).decode_without_bom_handling(bytes);
    let is_binary = |byte: u8| matches!(byte, 0..=8 | 14..=25 | 28..=31);
    if text.bytes().fold(false, |found, byte| found | is_binary(byte)) {
        return Err(Diagnostic::new("the input is a binary file, not text").with_hint(SAVE_AS_UTF_8));
    }
    if malformed {
        let damage = tidy(Cow::Borrowed(&text));
        let at_damage = |diagnostic: Diagnostic| diagnostic.at(&damage, damage.find('\u{FFFD}').unwrap_or(0));
        if let Some(encoding) = marked {
            return Err(at_damage(Diagnostic::new(format!("the input is not valid {}", encoding.name())))
                .with_hint(SAVE_AS_UTF_8));
        }
        warnings.push(at_damage(not_utf8()));
        text = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    }
    Ok(tidy(text))
}

/// UTF-16 without a byte-order mark shows in the zero half of its ASCII characters.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(256)];
    let zeros = |parity| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let dominates =
        |many: usize, few: usize| bytes.len().is_multiple_of(2) && many * 4 > sample.len() && few * 8 <= many;
    [(UTF_16LE, dominates(odd, even)), (UTF_16BE, dominates(even, odd))]
        .into_iter()
        .find_map(|(encoding, fits)| fits.then_some(encoding))
}

pub fn tidy(mut text: Cow<'_, str>) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    // DOS ends a file with Ctrl-Z.
    if text.is_ascii() && !text.ends_with('\u{1A}') {
        return text.into_owned();
    }
    let plain = |c: char| match c {
        '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
        '\u{FEFF}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{AD}' | '\u{1A}' => None,
        _ if c.is_whitespace() && !c.is_ascii() => Some(' '),
        _ => Some(c),
    };
    text.chars().filter_map(plain).nfc().collect()
}
