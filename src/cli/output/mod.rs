//! Answers go to standard output; warnings, progress and the summary go to standard error.

mod csv;
mod json;
mod notes;
mod stdout;
mod summary;
mod table;
mod text;
mod trace;

use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};
use lfsat::{Core, Specification, printable};

use super::args::{Common, Format, QuestionArgs};
use super::interrupt;
use super::report::{Detail, Note, Outcome, Report};
use super::scope::Scope;
use super::status::Status;
use notes::{Repeats, Severity};
pub use stdout::emit;
use summary::Summary;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Single,
    /// A line an answer. There is no total for `--lines`.
    Batch {
        total: Option<usize>,
    },
}

pub struct Style {
    pub layout: Layout,
    pub witness: bool,
    pub runs: bool,
    pub stats: bool,
    /// Whether CSV has a column for certificates.
    pub certified: bool,
}

pub struct Output {
    pub style: Style,
    format: Format,
    expected: Option<Outcome>,
    status: Status,
    summary: Summary,
    bar: Option<ProgressBar>,
    warned: Repeats,
    cores_printed: usize,
}

impl Output {
    pub fn new(flags: &Common) -> Self {
        Self::styled(
            flags,
            Style { layout: Layout::Single, witness: false, runs: flags.runs, certified: false, stats: false },
        )
    }

    pub fn for_question(args: &QuestionArgs, layout: Layout) -> Self {
        let style = Style {
            layout,
            witness: args.witness.witness || args.witness.shortest || args.common.runs,
            runs: args.common.runs,
            certified: false,
            stats: args.witness.stats,
        };
        Self::styled(&args.common, style)
    }

    fn styled(flags: &Common, style: Style) -> Self {
        let bar = match style.layout {
            Layout::Batch { total: Some(total) } if io::stderr().is_terminal() => Some(progress_bar(total)),
            _ => None,
        };
        let (status, summary, warned) = Default::default();
        Self { style, format: flags.format, expected: flags.expect, status, summary, bar, warned, cores_printed: 0 }
    }

    /// Prints the only answer of a run.
    pub fn conclude(mut self, report: &Report) -> Status {
        self.start();
        self.print(report);
        self.finish()
    }

    pub fn count_done(&self) {
        self.bar.iter().for_each(|bar| bar.inc(1));
    }

    /// The heading of CSV, which comes before any answer.
    pub fn start(&self) {
        if self.format == Format::Csv {
            emit(&csv::header(&self.style));
        }
    }

    pub fn print(&mut self, report: &Report) {
        self.summary.count(report);
        self.status = self.status.max(self.status_of(report));
        let answer = match self.format {
            Format::Text => text::answer(report, &self.style),
            Format::Json => json::answer(report, &self.style),
            Format::Csv => csv::row(report, &self.style),
        };
        self.warn(&report.warnings);
        if let Some(error) = &report.error {
            self.without_bar(|| to_stderr(&notes::render(error, Severity::Error)));
        }
        self.send(&answer);
    }

    /// If nobody reads any more, the run ends with its status so far, once that has no `--expect` left to judge.
    fn send(&self, bytes: &[u8]) {
        let is_read = if io::stdout().is_terminal() { self.without_bar(|| emit(bytes)) } else { emit(bytes) };
        if !is_read && (self.expected.is_none() || self.status >= Status::Unwelcome) {
            self.status.exit();
        }
    }

    /// Starts or continues the answer of `explain`, which [`Self::print`] completes.
    pub fn print_core(&mut self, input: &str, spec: &Specification, core: &Core, scope: &Scope) {
        self.cores_printed += 1;
        self.send(&match self.format {
            Format::Json => json::core(input, spec, core, self.cores_printed == 1),
            Format::Text | Format::Csv => text::core(spec, core, self.cores_printed, scope).into_bytes(),
        });
    }

    pub fn warn(&mut self, warnings: &[Note]) {
        for warning in warnings {
            if self.style.layout == Layout::Single || self.warned.is_worth_showing(warning) {
                self.without_bar(|| to_stderr(&notes::render(warning, Severity::Warning)));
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
            (_, Detail::Findings { findings, .. }) if !findings.is_empty() => Status::Unwelcome,
            (Outcome::Unsat, Detail::Findings { .. }) => Status::Unwelcome,
            (_, Detail::Findings { undecided: 1.., .. }) => Status::Unknown,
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

/// It draws only where standard error is a terminal.
pub fn progress_bar(total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {elapsed}").expect("the template is well formed");
    ProgressBar::new(total as u64).with_style(style)
}

/// Reports an error that concerns no one input.
pub fn complain(message: &str) {
    to_stderr(&format!("{} {message}\n", Severity::Error.label()));
}

fn to_stderr(text: &str) {
    // With standard error closed there is nowhere to report that it is.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// "1 step", "2 steps".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
