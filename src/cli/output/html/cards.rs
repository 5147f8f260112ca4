//! A card for each conflict, finding, caution and test.

use std::collections::BTreeSet;
use std::ops::Range;

use super::timeline::Timeline;
use super::{Analysis, Test, Writer, warning};
use crate::app::report::{Outcome, hint};
use crate::cli::output::findings::{Item, Shown};
use crate::cli::output::markup::escaped;
use crate::cli::output::wording::cut_to;
use crate::{Core, Finding, LintReport};

/// A card shows this many bytes of a formula.
const LONGEST_TEXT: usize = 4000;

fn card(kind: &str, meaning: &str, body: &str) -> String {
    format!(
        "<section class=\"card {kind}\">\n<h3><span class=\"kind\">{kind}</span> {}</h3>\n{body}</section>\n",
        with_code(meaning)
    )
}

/// What stands in backticks becomes code.
fn with_code(text: &str) -> String {
    let piece = |(place, piece): (usize, &str)| {
        if place % 2 == 1 { format!("<code>{}</code>", escaped(piece)) } else { escaped(piece) }
    };
    text.split('`').enumerate().map(piece).collect()
}

fn words(words: &str) -> String {
    if words.is_empty() { String::new() } else { format!("<p class=\"words\">{}</p>\n", with_code(words)) }
}

fn row(label: &str, content: &str) -> String {
    format!("<div class=\"row\">{label}<div>{content}</div></div>\n")
}

/// With `elided`, the rest of the text is marked.
fn formula(text: &str, elided: Option<&[Range<usize>]>) -> String {
    let end = cut_to(text, LONGEST_TEXT).len();
    let piece = |range: Range<usize>| escaped(&text[range.start.min(end)..range.end.min(end)]);
    let (mut html, mut start) = (String::new(), 0);
    for range in elided.unwrap_or_default() {
        html += &format!(
            "<mark>{}</mark><span class=\"needless\">{}</span>",
            piece(start..range.start),
            piece(range.clone())
        );
        start = range.end;
    }
    html += &if elided.is_some() { format!("<mark>{}</mark>", piece(start..end)) } else { piece(0..end) };
    format!("<code>{html}{}</code>", if end < text.len() { "…" } else { "" })
}

/// The requirements that some card finds fault with.
pub(super) fn blamed(items: &[Item], cores: &[Core]) -> BTreeSet<usize> {
    let first_lists = items.iter().filter_map(|item| item.lists.first()).flat_map(|(_, list)| list);
    first_lists.chain(cores.iter().flat_map(|core| &core.requirements)).copied().collect()
}

impl Writer<'_> {
    pub(super) fn requirement(&self, index: usize, elided: Option<&[Range<usize>]>) -> String {
        let Some(requirement) = self.spec.requirement(index) else { return String::new() };
        let sentence =
            requirement.description.map_or(String::new(), |sentence| format!("<p>{}</p>", escaped(sentence)));
        row(&self.link(index), &(sentence + &formula(requirement.text, elided)))
    }

    fn list(&self, indices: &[usize], elided: &[Vec<Range<usize>>]) -> String {
        let row = |(place, &index): (usize, &usize)| self.requirement(index, elided.get(place).map(Vec::as_slice));
        indices.iter().enumerate().map(row).collect()
    }

    pub(super) fn test(&self, Test { index, tested, focus }: &Test) -> String {
        let text = self.spec.expectations().nth(*index).map_or("", |test| test.text);
        let link = format!("<a href=\"#{}\">{}</a>", self.id_of_test(*index), escaped(&tested.name));
        let statement =
            format!("<span class=\"words\">expect {}:</span> {}", tested.expected.name(), formula(text, None));
        let warnings: String = tested.report.warnings.iter().map(warning).collect();
        if tested.has_passed() {
            return format!("<div class=\"passed\">{}</div>\n", row(&link, &(statement + &warnings)));
        }
        let mut body = row(&link, &statement) + &warnings;
        if tested.is_mismatch() {
            body += &words(tested.evidence());
            body += &self.list(&tested.because, &[]);
        }
        if let Some(trace) = &tested.report.witness {
            body += &match focus {
                Some(focus) => Timeline::of(trace).with_names(&focus.names).with_fault_at(focus.step).html(),
                None => Timeline::of(trace).html(),
            };
        }
        card(if tested.report.outcome == Outcome::Unknown { "unknown" } else { "failed" }, &tested.complaint(), &body)
    }

    /// And a way to mend them.
    pub(super) fn conflicts(&self, Analysis { cores, fixes, linted, .. }: &Analysis) -> String {
        let fix = |set: &Vec<usize>| card("fix", "the rest can hold without these", &self.list(set, &[]));
        let fixes = fixes.iter().flat_map(|fixes| &fixes.sets).map(fix);
        cores.iter().map(|core| self.conflict(core, linted)).chain(fixes).collect()
    }

    fn conflict(&self, core: &Core, linted: &LintReport) -> String {
        let meaning = match (core.minimal, core.needs_per_step) {
            (false, _) => "no trace satisfies these together; fewer may do",
            (_, true) => "with the rule on atoms per step, no trace satisfies the marked parts together",
            _ => "no trace satisfies the marked parts together",
        };
        let mut body = self.list(&core.requirements, &core.elided);
        body.extend(hint(&Finding::Conflict { requirements: core.requirements.clone() }, linted).map(words));
        card("conflict", meaning, &body)
    }

    pub(super) fn item(&self, item @ Item { kind, meaning, lists, scenario, consequences, .. }: &Item) -> String {
        let mut body: String = lists.iter().map(|(about, list)| words(about) + &self.list(list, &[])).collect();
        if let Some((about, shown)) = &item.shown {
            let timeline = match *shown {
                Shown::Trace(trace) => {
                    Timeline::of(trace).with_names(&self.spec.names_in(lists.iter().flat_map(|(_, list)| list.clone())))
                }
                Shown::Play { inputs, outputs } => Timeline::of_play(inputs, outputs),
            };
            body += &(words(about) + &timeline.with_fault_at_the_end().html());
        }
        body.extend(consequences.iter().map(|consequence| words(&format!("and so {consequence}"))));
        body.extend(item.hint.map(words));
        if let Some(scenario) = scenario {
            body += &format!(
                "<details><summary>These inputs as a formula</summary>\n<code>{}</code></details>\n",
                escaped(scenario)
            );
        }
        card(kind, meaning, &body)
    }
}
