//! Answers go to standard output; warnings, progress and the summary go to standard error.

mod csv;
mod findings;
mod game;
pub mod html;
mod markup;
mod progress;
mod quotes;
mod repeats;
mod standing;
mod style;
mod summary;
mod table;
pub mod test_results;
mod text;
mod vcd;
mod wording;

use std::io::{self, IsTerminal};

use indicatif::ProgressBar;

use super::args::{Common, Format, QuestionArgs};
use super::messages::{Severity, complain, to_stderr};
use super::status::Status;
use super::{interrupt, stdout};
use crate::app::inputs::Note;
use crate::app::json::trace::Form;
use crate::app::json::{self, Extras};
use crate::app::report::{Detail, Outcome, Report};
use crate::app::scope::Scope;
use crate::{Case, Core, Specification, printable};
use repeats::Repeats;
pub use style::Layout;
use style::Style;
use summary::Summary;

const ROW_BUFFER_BYTES: usize = 1 << 16;
const SHORT_WAIT: std::time::Duration = std::time::Duration::from_millis(100);

pub struct Output {
    pub style: Style,
    format: Format,
    expected: Option<Outcome>,
    status: Status,
    summary: Summary,
    bar: Option<ProgressBar>,
    warned: Repeats,
    cores_printed: usize,
    /// The rows of a log's cases that are yet to be sent, once there is one.
    rows: Option<Vec<u8>>,
}

impl Output {
    pub fn new(flags: &Common) -> Self {
        let extras = Extras { witness: false, form: flags.form(), stats: false };
        Self::styled(flags, Style { layout: Layout::Single, extras, certified: false })
    }

    pub fn for_question(QuestionArgs { common, witness: flags, .. }: &QuestionArgs, layout: Layout) -> Self {
        let witness = flags.witness || flags.shortest || common.form() != Form::Steps || common.format == Format::Vcd;
        let extras = Extras { witness, form: common.form(), stats: flags.stats };
        Self::styled(common, Style { layout, extras, certified: false })
    }

    fn styled(flags: &Common, style: Style) -> Self {
        let bar = match style.layout {
            _ if !io::stderr().is_terminal() => None,
            Layout::Batch { total } => total.map(progress::bar),
            Layout::Single => Some(progress::spinner()),
        };
        let (status, summary, warned) = Default::default();
        Self {
            style,
            format: flags.format,
            expected: flags.expect,
            status,
            summary,
            bar,
            warned,
            cores_printed: 0,
            rows: None,
        }
    }

    /// For a command whose answers come all the time.
    pub fn without_progress(mut self) -> Self {
        self.bar.take().iter().for_each(ProgressBar::finish_and_clear);
        self
    }

    /// Prints the only answer of a run.
    pub fn conclude(mut self, report: &Report) -> Status {
        self.start();
        self.print(report);
        self.finish()
    }

    pub fn show_progress(&self, done: usize, total: usize) {
        if let Some(bar) = &self.bar {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    }

    /// On a terminal, a long lint need not be awaited to learn of a fault.
    pub fn show_finding(&self, spec: &Specification, finding: &crate::Finding) {
        let bar = self.bar.as_ref().filter(|bar| bar.elapsed() > SHORT_WAIT);
        if let Some((bar, line)) = bar.zip(findings::headline(spec, finding)) {
            bar.println(format!("found {}", printable(&line)));
        }
    }

    pub fn count_done(&self) {
        self.bar.iter().for_each(|bar| bar.inc(1));
    }

    /// The heading of CSV, which comes before any answer.
    pub fn start(&self) {
        if self.format == Format::Csv {
            stdout::emit(&csv::header(&self.style));
        }
    }

    pub fn print(&mut self, report: &Report) {
        if self.style.layout == Layout::Single
            && let Some(bar) = self.bar.take()
        {
            bar.finish_and_clear();
        }
        self.summary.count(report);
        self.note(report);
        let answer = match self.format {
            Format::Text | Format::Junit => text::answer(report, &self.style),
            Format::Json => json::answer(report, self.style.extras),
            Format::Csv => csv::row(report, &self.style),
            Format::Vcd => vcd::answer(report),
        };
        self.send(&answer);
    }

    /// Prints the warnings and any error, and takes the answer's status into account.
    pub fn note(&mut self, report: &Report) {
        self.status = self.status.max(self.status_of(report));
        self.warn(&report.warnings);
        if let Some(error) = &report.error {
            self.without_bar(|| error.print(Severity::Error));
        }
    }

    /// If nobody reads any more, the run ends with its status so far, once that has no `--expect` left to judge.
    pub fn send(&self, bytes: &[u8]) {
        let emit = || stdout::emit(bytes);
        let is_read = if io::stdout().is_terminal() { self.without_bar(emit) } else { emit() };
        if !is_read && (self.expected.is_none() || self.status >= Status::Unwelcome) {
            self.status.exit();
        }
    }

    /// Starts or continues the answer of `explain`, which [`Self::print`] completes.
    pub fn print_core(&mut self, input: &str, spec: &Specification, core: &Core, scope: &Scope) {
        self.cores_printed += 1;
        self.send(&match self.format {
            Format::Json => json::core(input, spec, core, self.cores_printed == 1),
            _ => text::core(spec, core, self.cores_printed, scope).into_bytes(),
        });
    }

    /// In CSV, the answer for a log is a row for each case. [`Self::conclude_cases`] completes it.
    pub fn print_case(&mut self, spec: &Specification, case: Case) {
        if self.format == Format::Csv {
            let mut rows = self.rows.take().unwrap_or_else(csv::case_header);
            rows.extend(csv::case_row(spec, case));
            if rows.len() > ROW_BUFFER_BYTES {
                self.send(&std::mem::take(&mut rows));
            }
            self.rows = Some(rows);
        }
    }

    pub fn conclude_cases(mut self, report: &Report) -> Status {
        self.note(report);
        self.rows.iter().for_each(|rows| self.send(rows));
        if let Some(reason) = report.reason {
            self.without_bar(|| complain(&format!("stopped before the end of the log: {reason}")));
        }
        self.finish()
    }

    pub fn warn(&mut self, warnings: &[Note]) {
        for warning in warnings {
            if self.style.layout == Layout::Single || self.warned.is_worth_showing(warning) {
                self.without_bar(|| warning.print(Severity::Warning));
            }
        }
    }

    pub fn finish(&mut self) -> Status {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        if self.style.layout != Layout::Single {
            to_stderr(&(self.warned.render() + &self.summary.render(self.expected)));
        }
        if interrupt::is_requested() { Status::Interrupted } else { self.status }
    }

    fn status_of(&self, report: &Report) -> Status {
        match (report.outcome, &report.detail) {
            (Outcome::Error, _) => Status::BadInput,
            (Outcome::Unknown, _) => Status::Unknown,
            (Outcome::Invalid, _) => Status::Unwelcome,
            (outcome, _) if self.expected.is_some_and(|expected| expected != outcome) => Status::Unwelcome,
            (_, Detail::Findings { linted, is_strict, .. })
                if !linted.findings.is_empty() || *is_strict && !linted.cautions.is_empty() =>
            {
                Status::Unwelcome
            }
            (Outcome::Unsat, Detail::Findings { .. }) => Status::Unwelcome,
            (_, Detail::Findings { linted, is_strict, .. })
                if linted.undecided > 0 || *is_strict && linted.cautions_undecided > 0 =>
            {
                Status::Unknown
            }
            _ => Status::Decided,
        }
    }

    fn without_bar<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}
