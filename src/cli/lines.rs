//! `--lines`: a job for each line, without reading further than that line.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::app::inputs::{Content, Job, describe};

type Reader = BufReader<Box<dyn Read + Send>>;

pub struct Lines {
    whole: Job,
    /// Opened for the first line.
    reader: Option<Reader>,
    max_bytes: usize,
    number: usize,
    after_carriage_return: bool,
    ended: bool,
}

impl Lines {
    pub fn new(whole: Job, max_bytes: usize) -> Self {
        Self { whole, reader: None, max_bytes, number: 0, after_carriage_return: false, ended: false }
    }

    fn next_formula(&mut self) -> Result<Option<Vec<u8>>, crate::Diagnostic> {
        if self.reader.is_none() {
            self.reader = Some(decoded(self.whole.content.open()?).map_err(|error| describe(&error))?);
        }
        while let Some(line) = self.next_line().map_err(|error| describe(&error))? {
            self.number += 1;
            let text = String::from_utf8_lossy(&line);
            let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
            if !text.is_empty() && !text.starts_with('#') && !text.starts_with("//") {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// Of a line that is too long it keeps just enough to be refused.
    fn next_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        let reader = self.reader.as_mut().expect("the input is open");
        let mut line = Vec::new();
        loop {
            let buffer = reader.fill_buf()?;
            if buffer.is_empty() {
                self.ended = true;
                return Ok((!line.is_empty()).then_some(line));
            }
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let length = end.unwrap_or(buffer.len());
            line.extend_from_slice(&buffer[..length.min(self.max_bytes + 1 - line.len())]);
            self.after_carriage_return = buffer.get(length) == Some(&b'\r');
            reader.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(Some(line));
            }
        }
    }
}

/// UTF-16 must be decoded before it can be split into lines; other encodings are decoded line by line.
fn decoded(input: Box<dyn Read + Send>) -> io::Result<Reader> {
    let mut reader = BufReader::new(input);
    if reader.fill_buf()?.starts_with(b"\x1F\x8B") {
        reader = BufReader::new(Box::new(flate2::bufread::MultiGzDecoder::new(reader)));
    }
    let encoding = match reader.fill_buf()? {
        [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => return Ok(reader),
    };
    Ok(BufReader::new(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(reader))))
}

impl Iterator for Lines {
    type Item = Job;

    fn next(&mut self) -> Option<Job> {
        if self.ended {
            return None;
        }
        let (line, content) = match self.next_formula() {
            Ok(formula) => (Some(self.number), Content::Bytes(formula?)),
            Err(error) => {
                self.ended = true;
                (None, Content::Unreadable(error))
            }
        };
        Some(Job {
            name: self.whole.name.clone(),
            extension: self.whole.extension.clone(),
            line,
            component: None,
            content,
        })
    }
}
