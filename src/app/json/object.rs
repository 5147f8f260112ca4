//! Writes one object of JSON as a line.

use serde::Serialize;

use crate::printable;

/// An object being written, which keeps its fields in order and can be sent in parts.
pub struct Object(Vec<u8>);

impl Object {
    pub fn line(mut self) -> Vec<u8> {
        self.0.extend(b"}\n");
        if self.0.is_ascii() && !self.0.contains(&0x7F) {
            self.0
        } else {
            [escaped(self.0[..self.0.len() - 1].into()), b"\n".into()].concat()
        }
    }

    pub fn new() -> Self {
        Self(vec![b'{'])
    }

    /// Goes on with an object whose last field is a list that was sent in parts.
    pub fn after_list() -> Self {
        Self(vec![b']'])
    }

    /// The object so far, and the start of a field that is such a list.
    pub fn before_list(self, name: &str) -> Vec<u8> {
        [&self.0, &b",\""[..], name.as_bytes(), b"\":["].concat()
    }

    pub fn field(&mut self, name: &str, value: impl Serialize) -> &mut Self {
        if self.0 != b"{" {
            self.0.push(b',');
        }
        self.0.extend([b"\"", name.as_bytes(), b"\":"].into_iter().flatten());
        serde_json::to_writer(&mut self.0, &value).expect("writing to memory succeeds");
        self
    }

    pub fn optional(&mut self, name: &str, value: Option<impl Serialize>) -> &mut Self {
        if let Some(value) = value {
            self.field(name, value);
        }
        self
    }
}

/// JSON allows direction marks and some control characters in a string, but a terminal would obey them.
pub fn escaped(json: Vec<u8>) -> Vec<u8> {
    if json.is_ascii() && !json.contains(&0x7F) {
        json
    } else {
        printable(&String::from_utf8_lossy(&json)).into_bytes()
    }
}
