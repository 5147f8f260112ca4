//! Requirements, as answers for people name and quote them.

use crate::{Requirement, Specification, printable};

/// A longer requirement is cut short in text, though never in JSON.
const LONGEST_QUOTE: usize = 400;

/// Its name, or else its line, or its index if it shares the line.
pub fn short_name(spec: &Specification, index: usize) -> String {
    spec.requirement(index).map_or(String::new(), |requirement| {
        let mut neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| spec.requirement(other));
        match requirement.name {
            Some(name) => name.into(),
            None if neighbours.any(|other| (other.line, other.origin) == (requirement.line, requirement.origin)) => {
                format!("#{index}")
            }
            None => format!("line {}", requirement.line),
        }
    })
}

/// "line 3: name: "
fn heading(requirement: &Requirement) -> String {
    let origin = requirement.origin.map_or(String::new(), |origin| format!("{origin}, "));
    printable(&format!(
        "{origin}line {}: {}",
        requirement.line,
        requirement.name.map_or(String::new(), |name| format!("{name}: "))
    ))
}

pub fn excerpt(text: &str, indent: &str) -> String {
    let cut = text.char_indices().nth(LONGEST_QUOTE).map(|(at, _)| at);
    let lines: Vec<String> = text[..cut.unwrap_or(text.len())].lines().map(printable).collect();
    format!("{}{}\n", lines.join(&format!("\n{indent}  ")), if cut.is_some() { "…" } else { "" })
}

pub fn quote(spec: &Specification, indices: &[usize], indent: &str) -> String {
    let line = |requirement: Requirement| {
        let sentence =
            requirement.description.map_or(String::new(), |sentence| format!("{}\n{indent}  ", printable(sentence)));
        format!("{indent}{}{sentence}{}", heading(&requirement), excerpt(requirement.text, indent))
    };
    indices.iter().filter_map(|&index| spec.requirement(index)).map(line).collect()
}
