//! The report: one page that needs nothing else. All of the user's text passes through [`escaped`].

use std::collections::HashSet;
use std::ops::Range;

use super::findings::{self, Item};
use super::markup::escaped;
use super::quotes::short_name;
use super::wording::counted;
use crate::app::inputs::Note;
use crate::app::questions::Tested;
use crate::app::report::{Outcome, Report};
use crate::{Core, Fixes, LintReport, Specification, Trace};

const LONGEST_SHORT_NAME: usize = 12;
/// A timeline shows this many runs, and a requirement this many bytes.
const MOST_RUNS: usize = 300;
const LONGEST_TEXT: usize = 4000;

pub struct Analysis {
    pub spec: Specification,
    pub cores: Vec<Core>,
    pub fixes: Option<Fixes>,
    pub linted: LintReport,
    pub tests: Vec<Tested>,
}

/// One specification, or why it could not be read.
pub struct Section {
    pub report: Report,
    pub analysis: Option<Analysis>,
}

pub fn page(title: &str, sections: &[Section]) -> String {
    let (title, style) = (escaped(title.rsplit(['/', '\\']).next().unwrap_or(title)), include_str!("report.css"));
    let mut requirements =
        sections.iter().flat_map(|section| &section.analysis).flat_map(|analysis| analysis.spec.requirements());
    let has_long_names =
        requirements.any(|requirement| requirement.name.is_some_and(|name| name.len() > LONGEST_SHORT_NAME));
    let class = if has_long_names { " class=\"long-names\"" } else { "" };
    let body: String = sections.iter().enumerate().map(|(number, own)| section(number, own)).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body{class}>\n<h1>{title}</h1>\n{body}<footer>Written by lfsat {}</footer>\n</body>\n</html>\n",
        env!("CARGO_PKG_VERSION")
    )
}

fn section(number: usize, Section { report, analysis }: &Section) -> String {
    let mut html = report
        .component
        .as_ref()
        .map_or(String::new(), |name| format!("<h2 class=\"component\">{}</h2>\n", escaped(name)));
    let meaning = match (report.outcome, &report.error) {
        (_, Some(error)) => error.diagnostic.to_string(),
        (Outcome::Sat, _) => "Some trace satisfies all requirements.".into(),
        (Outcome::Unsat, _) => "No trace satisfies all requirements.".into(),
        _ => format!(
            "The question is open: {}.",
            report.obstacle.clone().or(report.reason.map(|reason| reason.to_string())).unwrap_or_default()
        ),
    };

    let totals =
        analysis.as_ref().map_or(String::new(), |analysis| format!(" {}.", findings::totals(&analysis.linted)));
    let limits = report.scope.describe().map_or(String::new(), |limits| format!(" Only traces with {limits} count."));
    let (word, meaning) = (report.outcome.name(), escaped(&meaning));
    let has_faults =
        analysis.as_ref().is_some_and(|Analysis { linted, .. }| linted.findings.len() + linted.cautions.len() > 0);
    html += &match has_faults && report.outcome == Outcome::Sat {
        true => format!(
            "<p class=\"verdict faults\"><b>{}</b> SAT all the same: some trace satisfies all requirements.{limits}</p>\n",
            totals.trim_start()
        ),
        false => format!("<p class=\"verdict {word}\"><b>{}</b> {meaning}{totals}{limits}</p>\n", word.to_uppercase()),
    };
    html.extend(report.warnings.iter().take(20).map(|Note { diagnostic, .. }| {
        format!("<p class=\"hint\">Warning: {}</p>\n", escaped(&diagnostic.to_string()))
    }));
    let Some(Analysis { spec, cores, fixes, linted, tests }) = analysis else { return html };
    let writer = Writer { spec, number };
    let mut part = |heading: &str, cards: Vec<String>| {
        html.extend((!cards.is_empty()).then(|| format!("<h2>{heading}</h2>\n{}", cards.concat())))
    };
    let fix = fixes
        .iter()
        .flat_map(|fixes| &fixes.sets)
        .map(|set| card("fix", "the rest can hold without these", &writer.list(set, &[])));
    part("Conflicts", cores.iter().map(|core| writer.conflict(core)).chain(fix).collect());
    let items = findings::items(spec, linted);
    part(
        "Findings and cautions",
        items.iter().filter(|item| item.kind != "conflict").map(|item| writer.item(item)).collect(),
    );
    part("Tests", tests.iter().map(|tested| writer.test(tested)).collect());
    part(
        "Witness",
        report
            .witness
            .iter()
            .map(|trace| {
                format!(
                    "<p>One trace of {} that satisfies them all:</p>\n{}",
                    counted(trace.length(), "step"),
                    timeline(trace)
                )
            })
            .collect(),
    );
    let rows = spec.requirements().map(|requirement| {
        format!(
            "<div class=\"row\" id=\"r{number}-{}\">{}</div>\n",
            requirement.index,
            writer.requirement(requirement.index, None)
        )
    });
    part("Requirements", rows.collect());
    html
}

fn card(kind: &str, meaning: &str, body: &str) -> String {
    format!(
        "<section class=\"card {kind}\">\n<h3><span class=\"kind\">{kind}</span> {}</h3>\n{body}</section>\n",
        escaped(meaning)
    )
}

struct Writer<'a> {
    spec: &'a Specification,
    /// The section's, which keeps links apart.
    number: usize,
}

impl Writer<'_> {
    /// With `elided`, the rest of the text is marked.
    fn requirement(&self, index: usize, elided: Option<&[Range<usize>]>) -> String {
        let Some(requirement) = self.spec.requirement(index) else { return String::new() };
        let end = (0..=requirement.text.len().min(LONGEST_TEXT))
            .rfind(|&end| requirement.text.is_char_boundary(end))
            .unwrap_or(0);
        let piece = |range: Range<usize>| escaped(&requirement.text[range.start.min(end)..range.end.min(end)]);
        let (mut text, mut start) = (String::new(), 0);
        for range in elided.unwrap_or_default() {
            text += &format!(
                "<mark>{}</mark><span class=\"needless\">{}</span>",
                piece(start..range.start),
                piece(range.clone())
            );
            start = range.end;
        }
        text += &if elided.is_some() { format!("<mark>{}</mark>", piece(start..end)) } else { piece(0..end) };
        let sentence =
            requirement.description.map_or(String::new(), |sentence| format!("<p>{}</p>", escaped(sentence)));
        let (name, more) =
            (escaped(&short_name(self.spec, index)), if end < requirement.text.len() { "…" } else { "" });
        format!("<a href=\"#r{}-{index}\">{name}</a><div>{sentence}<code>{text}{more}</code></div>", self.number)
    }

    fn list(&self, indices: &[usize], elided: &[Vec<Range<usize>>]) -> String {
        let row = |(place, &index): (usize, &usize)| {
            format!("<div class=\"row\">{}</div>\n", self.requirement(index, elided.get(place).map(Vec::as_slice)))
        };
        indices.iter().enumerate().map(row).collect()
    }

    fn test(&self, tested: &Tested) -> String {
        if tested.has_passed() {
            return card("passed", &format!("{}: {}", tested.name, tested.expected.name()), "");
        }
        let shown = tested.report.witness.as_ref().map_or_else(|| self.list(&tested.because, &[]), timeline);
        let body = if tested.is_mismatch() {
            format!("<p class=\"words\">{}</p>\n{shown}", tested.evidence())
        } else {
            String::new()
        };
        card(
            if tested.is_mismatch() { "failed" } else { "unknown" },
            &format!("{}: {}", tested.name, tested.complaint()),
            &body,
        )
    }

    fn conflict(&self, core: &Core) -> String {
        let meaning = match (core.minimal, core.needs_per_step) {
            (false, _) => "no trace satisfies these together; fewer may do",
            (_, true) => "with the rule on atoms per step, no trace satisfies the marked parts together",
            _ => "no trace satisfies the marked parts together",
        };
        card("conflict", meaning, &self.list(&core.requirements, &core.elided))
    }

    fn item(&self, Item { kind, meaning, lists, hint, shown, scenario, consequences, .. }: &Item) -> String {
        let words = |words: &str| {
            if words.is_empty() { String::new() } else { format!("<p class=\"words\">{}</p>\n", escaped(words)) }
        };
        let mut body: String = lists.iter().map(|(about, list)| words(about) + &self.list(list, &[])).collect();
        body.extend(hint.map(|hint| format!("<p class=\"hint\">{}</p>\n", escaped(hint))));
        body.extend(shown.as_ref().map(
            |(about, findings::Shown::Trace(trace) | findings::Shown::Play { inputs: trace, .. })| {
                words(about) + &timeline(trace)
            },
        ));
        body.extend(
            scenario.map(|scenario| format!("<p class=\"words\">scenario: <code>{}</code></p>\n", escaped(scenario))),
        );
        body.extend(consequences.iter().map(|consequence| words(&format!("and so {consequence}"))));
        card(kind, meaning, &body)
    }
}

/// The line of a variable that changes in `run`, at the scale of all its values.
fn ramp(trace: &Trace, variable: usize, runs: &[Range<usize>], run: &Range<usize>) -> Option<String> {
    trace.values(run.start).nth(variable)?.slope()?;
    let ends = |run: &Range<usize>| [run.start, run.end - 1].map(|step| trace.values(step).nth(variable)?.to_f64());
    let all = || runs.iter().flat_map(ends).flatten();
    let (least, greatest) = (all().reduce(f64::min)?, all().reduce(f64::max)?);
    let [from, to] =
        ends(run).map(|value| Some(19.0 - 18.0 * (value? - least) / (greatest - least)).filter(|y| y.is_finite()));
    Some(format!(
        "<svg viewBox=\"0 0 100 20\" preserveAspectRatio=\"none\" width=\"100%\" height=\"20\" aria-hidden=\"true\">\
         <path d=\"M0 {:.1}L100 {:.1}\" stroke=\"currentColor\" vector-effect=\"non-scaling-stroke\"/></svg><br>",
        from?, to?
    ))
}

/// A row for each variable and each atom that occurs, and a column for each segment.
fn timeline(trace: &Trace) -> String {
    let runs: Vec<Range<usize>> = trace.segments().take(MOST_RUNS).collect();
    let heading = |run: &Range<usize>| {
        if run.len() == 1 {
            format!("<th>{}</th>", run.start)
        } else {
            format!("<th>{}–{}</th>", run.start, run.end - 1)
        }
    };
    let mut rows = format!("<tr><th>step</th>{}</tr>\n", runs.iter().map(heading).collect::<String>());
    let mut row = |name: &str, cells: String| rows += &format!("<tr><th>{}</th>{cells}</tr>\n", escaped(name));
    if let Some(length) = trace.step_length() {
        row("time", runs.iter().map(|run| format!("<th>{}</th>", length.time_of(run.start))).collect());
    }
    for (variable, name) in trace.variables().enumerate() {
        let cell = |run: &Range<usize>| {
            let text = super::table::cells(trace, run).nth(variable).unwrap_or_default();
            format!(
                "<td class=\"value\">{}{}</td>",
                ramp(trace, variable, &runs, run).unwrap_or_default(),
                escaped(&text)
            )
        };
        row(name, runs.iter().map(cell).collect());
    }
    let held: Vec<HashSet<&str>> = runs.iter().map(|run| trace.step(run.start).collect()).collect();
    for atom in trace.atoms().filter(|atom| held.iter().any(|atoms| atoms.contains(atom))) {
        row(
            atom,
            held.iter()
                .map(
                    |atoms| if atoms.contains(atom) { "<td class=\"on\">true</td>" } else { "<td class=\"off\"></td>" },
                )
                .collect(),
        );
    }
    let rest = if trace.segments().len() > MOST_RUNS { " Later steps are left out." } else { "" };
    format!(
        "<div class=\"timeline\"><table>\n{rows}</table></div>\n<p class=\"hint\">Atoms without a row are false throughout.{rest}</p>\n"
    )
}
