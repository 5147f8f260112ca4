//! The report: one page that needs nothing else. All of the user's text passes through [`escaped`].

mod banner;
mod cards;
mod listing;
mod outputs;
mod timeline;

use super::findings;
use super::markup::escaped;
use super::quotes::short_name;
use super::wording::counted;
use crate::analysis::{Focus, Idleness};
use crate::app::inputs::Note;
use crate::app::questions::Tested;
use crate::app::report::Report;
use crate::{Core, Fixes, LintReport, Specification, Trace};
use timeline::Timeline;

const LONGEST_SHORT_NAME: usize = 12;
const MOST_WARNINGS: usize = 20;
const MOST_OPEN: usize = 50;

pub struct Analysis {
    pub spec: Specification,
    pub cores: Vec<Core>,
    pub fixes: Option<Fixes>,
    pub linted: LintReport,
    /// In the order of the file.
    pub tests: Vec<Test>,
    pub outputs: Vec<Idleness>,
}

pub struct Test {
    pub index: usize,
    pub tested: Tested,
    /// In the trace that shows a mismatch.
    pub focus: Option<Focus>,
}

/// One specification, or why it could not be read.
pub struct Section {
    pub report: Report,
    pub analysis: Option<Analysis>,
}

/// The worst sections come first.
pub fn page(title: &str, sections: &[Section]) -> String {
    let (title, style) = (escaped(title.rsplit(['/', '\\']).next().unwrap_or(title)), include_str!("report.css"));
    let mut requirements =
        sections.iter().flat_map(|section| &section.analysis).flat_map(|analysis| analysis.spec.requirements());
    let has_long_names =
        requirements.any(|requirement| requirement.name.is_some_and(|name| name.len() > LONGEST_SHORT_NAME));
    let class = if has_long_names { " class=\"long-names\"" } else { "" };
    let mut sections: Vec<(usize, &Section)> = sections.iter().enumerate().collect();
    sections.sort_by_key(|(_, section)| banner::gravity(section));
    let body: String = sections.into_iter().map(|(number, own)| section(number, own)).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body{class}>\n<h1>{title}</h1>\n{body}<footer>Written by lfsat {}</footer>\n</body>\n</html>\n",
        env!("CARGO_PKG_VERSION")
    )
}

fn section(number: usize, section @ Section { report, analysis }: &Section) -> String {
    let mut html = String::new();
    html.extend(report.component.as_ref().map(|name| format!("<h2 class=\"component\">{}</h2>\n", escaped(name))));
    html += &banner::banner(section);
    html.extend(report.warnings.iter().take(MOST_WARNINGS).map(warning));
    if report.warnings.len() > MOST_WARNINGS {
        html += &hint(&format!("And {}.", counted(report.warnings.len() - MOST_WARNINGS, "more warning")));
    }
    let Some(analysis @ Analysis { spec, cores, linted, tests, .. }) = analysis else { return html };
    let writer = Writer { spec, number };
    let tests = |is_wanted: fn(&Tested) -> bool| -> String {
        tests.iter().filter(|test| is_wanted(&test.tested)).map(|test| writer.test(test)).collect()
    };
    let mut items = findings::items(spec, linted);
    let blamed = cards::blamed(&items, cores);
    items.retain(|item| item.kind != "conflict");
    let open: String = findings::open_questions(spec, linted, MOST_OPEN)
        .iter()
        .map(|words| format!("<li>{}</li>\n", escaped(words)))
        .collect();
    let parts = [
        ("Conflicts", writer.conflicts(analysis)),
        ("Failed tests", tests(|tested| !tested.has_passed())),
        ("Findings and cautions", items.iter().map(|item| writer.item(item)).collect()),
        ("Not decided", if open.is_empty() { open } else { format!("<ul>\n{open}</ul>\n") }),
        ("Outputs", writer.outputs(analysis)),
        ("Tests", tests(Tested::has_passed)),
        ("Witness", report.witness.iter().map(witness).collect()),
        ("Specification", writer.listing(&blamed)),
    ];
    html.extend(
        parts.iter().filter(|(_, body)| !body.is_empty()).map(|(heading, body)| format!("<h2>{heading}</h2>\n{body}")),
    );
    html
}

fn warning(Note { diagnostic, .. }: &Note) -> String {
    format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", escaped(&diagnostic.to_string()))
}

fn hint(text: &str) -> String {
    format!("<p class=\"hint\">{}</p>\n", escaped(text))
}

fn witness(trace: &Trace) -> String {
    format!(
        "<p>One trace of {} that satisfies all requirements:</p>\n{}",
        counted(trace.length(), "step"),
        Timeline::of(trace).with_what_occurs().html()
    )
}

struct Writer<'a> {
    spec: &'a Specification,
    /// The section's, which keeps links apart.
    number: usize,
}

impl Writer<'_> {
    fn id_of_requirement(&self, index: usize) -> String {
        format!("r{}-{index}", self.number)
    }

    fn id_of_test(&self, index: usize) -> String {
        format!("t{}-{index}", self.number)
    }

    /// To the requirement's place in the file.
    fn link(&self, index: usize) -> String {
        format!("<a href=\"#{}\">{}</a>", self.id_of_requirement(index), escaped(&short_name(self.spec, index)))
    }

    fn links(&self, indices: &[usize]) -> String {
        Vec::from_iter(indices.iter().map(|&index| self.link(index))).join(", ")
    }
}
