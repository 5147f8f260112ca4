//! Answers as CSV, a row each.

use super::quotes::short_name;
use super::style::Style;
use crate::app::json::trace;
use crate::app::json::{STAT_NAMES, seconds, stat_values};
use crate::app::report::{Certification, Outcome, Report};
use crate::{Case, Specification, printable};

const COLUMNS: [&str; 10] =
    ["input", "result", "decided_by", "seconds", "reason", "error", "line", "column", "shortest", "witness"];

pub fn header(style: &Style) -> Vec<u8> {
    let mut columns = COLUMNS.to_vec();
    if style.extras.stats {
        columns.extend(STAT_NAMES);
    }
    if style.certified {
        columns.push("certified");
    }
    record(columns.into_iter().map(String::from))
}

pub fn row(report: &Report, style: &Style) -> Vec<u8> {
    fn cell(value: Option<impl ToString>) -> String {
        value.map_or(String::new(), |value| value.to_string())
    }
    let error = report.error.as_ref().map(|note| &note.diagnostic);
    let position = error.and_then(|error| error.position.as_ref());
    let witness = if style.extras.witness { report.witness.as_ref() } else { None };
    let mut cells = vec![
        as_text(report.label()),
        report.outcome.name().into(),
        cell(report.decided_by),
        format!("{:.6}", seconds(report.time)),
        cell(report.reason),
        cell(error.map(|error| as_text(error.message.clone()))),
        cell(position.map(|at| at.line)),
        cell(position.map(|at| at.column)),
        cell(report.shortest),
        cell(witness.and_then(|witness| {
            if style.extras.form.fitting(witness) != trace::Form::Steps || witness.variables().len() > 0 {
                serde_json::to_string(&trace::as_object(witness, style.extras.form)).ok()
            } else {
                serde_json::to_string(&trace::witness(witness)).ok()
            }
        })),
    ];
    if style.extras.stats {
        cells.extend(report.stats.iter().flat_map(|stats| stat_values(report, stats)).map(|value| value.to_string()));
        cells.resize(COLUMNS.len() + STAT_NAMES.len(), String::new());
    }
    cells.extend(style.certified.then(|| cell(report.certification.as_ref().and_then(Certification::is_certified))));
    record(cells)
}

pub fn case_header() -> Vec<u8> {
    record(["case", "result", "events", "broken"].map(String::from))
}

pub fn case_row(spec: &Specification, case: Case) -> Vec<u8> {
    let broken: Vec<String> = case.broken.iter().map(|&index| short_name(spec, index)).collect();
    let outcome = if case.conforms { Outcome::Holds } else { Outcome::Fails };
    record([as_text(case.name.into()), outcome.name().into(), case.events.to_string(), as_text(broken.join("; "))])
}

/// A spreadsheet would run a cell with one of these starts as a formula; an apostrophe keeps it text.
fn as_text(cell: String) -> String {
    if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{cell}") } else { cell }
}

fn record(cells: impl IntoIterator<Item = String>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    writer.write_record(cells.into_iter().map(|cell| printable(&cell))).expect("writing to memory succeeds");
    writer.into_inner().expect("writing to memory succeeds")
}
