//! The file as it was written, with a place for each link to lead to.

use std::collections::{BTreeMap, BTreeSet};

use super::{Writer, hint};
use crate::cli::output::markup::escaped;
use crate::cli::output::wording::{counted, cut_to};
use crate::specification::Document;
use crate::syntax::Span;

/// So many lines of a file are shown, and so many bytes of a line.
const MOST_LINES: usize = 20_000;
const LONGEST_LINE: usize = 4000;

/// Where a statement begins.
struct Anchor {
    id: String,
    is_blamed: bool,
}

impl Writer<'_> {
    /// The lines on which `blamed` requirements begin stand out.
    pub(super) fn listing(&self, blamed: &BTreeSet<usize>) -> String {
        let spec = self.spec;
        let mut anchors: BTreeMap<u32, Vec<Anchor>> = BTreeMap::new();
        // A JSON export is no text for people, so its requirements get a row each.
        let mut rows = String::new();
        for (index, stated) in spec.stated.iter().enumerate() {
            let (start, id) = (stated.start(), self.id_of_requirement(index));
            if spec.documents.iter().any(|document| document.text.range().contains(&(start as usize))) {
                anchors.entry(start).or_default().push(Anchor { id, is_blamed: blamed.contains(&index) });
            } else {
                rows += &format!("<div class=\"stated\" id=\"{id}\">{}</div>\n", self.requirement(index, None));
            }
        }
        for (index, expect) in spec.expects.iter().enumerate() {
            let start = expect.name.unwrap_or(expect.text).start;
            anchors.entry(start).or_default().push(Anchor { id: self.id_of_test(index), is_blamed: false });
        }
        let inputs = Vec::from_iter(spec.inputs().map(|name| format!("<code>{}</code>", escaped(name))));
        let inputs = if inputs.is_empty() { String::new() } else { format!("<p>Inputs: {}</p>\n", inputs.join(", ")) };
        inputs + &rows + &String::from_iter(spec.documents.iter().map(|document| self.document(document, &anchors)))
    }

    fn document(&self, Document { origin, text }: &Document, anchors: &BTreeMap<u32, Vec<Anchor>>) -> String {
        let source = &self.spec.source;
        let mut html = origin.map_or(String::new(), |name| format!("<h3>{}</h3>\n", escaped(name.of(source))));
        let mut lines = text.of(source).trim_end().lines();
        html += "<ol class=\"listing\">\n";
        for line in lines.by_ref().take(MOST_LINES) {
            let Span { start, end } = Span::of_part(source, line);
            let here = || anchors.range(start..end).flat_map(|(_, anchors)| anchors);
            html += if here().any(|anchor| anchor.is_blamed) { "<li class=\"blamed\">" } else { "<li>" };
            html.extend(here().map(|anchor| format!("<i id=\"{}\"></i>", anchor.id)));
            html += &format!("<code>{}</code></li>\n", with_comment(line));
        }
        html += "</ol>\n";
        match lines.count() {
            0 => html,
            more => html + &hint(&format!("The page leaves out the last {}.", counted(more, "line"))),
        }
    }
}

/// Sets off a `#` or `//` that begins a word, outside quotes, and all that follows it.
fn with_comment(whole: &str) -> String {
    let line = cut_to(whole, LONGEST_LINE);
    let (mut is_quoted, mut begins_word, mut start) = (false, true, line.len());
    for (place, character) in line.char_indices() {
        if begins_word && !is_quoted && (character == '#' || line[place..].starts_with("//")) {
            start = place;
            break;
        }
        (is_quoted, begins_word) = (is_quoted != (character == '"'), character.is_whitespace());
    }
    // A tab would be shown as an escape.
    let [code, comment] = [&line[..start], &line[start..]].map(|text| escaped(&text.replace('\t', "    ")));
    let comment = if comment.is_empty() { comment } else { format!("<span class=\"comment\">{comment}</span>") };
    code + &comment + if line.len() < whole.len() { "…" } else { "" }
}
