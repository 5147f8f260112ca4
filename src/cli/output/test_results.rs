//! The results of `lfsat test`: as a test runner prints them, and as JUnit's XML.

use console::style;

use super::markup::escaped;
use super::quotes::quote;
use super::table;
use super::wording::counted;
use super::wording::{explain, indented};
use crate::app::questions::Tested;
use crate::app::report::Outcome;
use crate::{Specification, printable};

impl Tested {
    /// What happened instead of what was expected.
    pub fn complaint(&self) -> String {
        let (expected, report) = (self.expected.name(), &self.report);
        match (&report.error, report.reason) {
            _ if self.has_passed() => String::new(),
            (Some(note), _) => note.diagnostic.to_string(),
            (_, Some(reason)) => explain(reason),
            _ if report.outcome == Outcome::Unsat && self.expected != Outcome::Sat => {
                format!("expected {expected}, but no trace satisfies the requirements at all")
            }
            _ => format!("expected {expected}, and the result is {}", report.outcome.name()),
        }
    }

    /// The words for the trace or the requirements that show a mismatch.
    pub fn evidence(&self) -> &'static str {
        match self.report.outcome {
            Outcome::Sat => "this trace has the scenario",
            Outcome::Fails => "this trace breaks the property",
            Outcome::Holds if self.because.is_empty() => "every trace has the property",
            Outcome::Holds => "these requirements imply the property",
            _ if self.expected != Outcome::Sat => "these requirements conflict",
            _ if self.because.is_empty() => "no trace at all has the scenario",
            _ => "these requirements forbid the scenario",
        }
    }

    fn reason(&self, spec: &Specification) -> String {
        if !self.is_mismatch() {
            return String::new();
        }
        let trace = self.report.witness.as_ref().map(|trace| table::render(trace, self.report.is_declare));
        let shown = trace.unwrap_or_else(|| quote(spec, &self.because, "  "));
        format!("{}{}\n{shown}", self.evidence(), if shown.is_empty() { "" } else { ":" })
    }

    /// `label` names the test, with its file if there are several.
    pub fn text(&self, label: &str, spec: &Specification) -> String {
        let word = match self.report.outcome {
            _ if self.has_passed() => style("ok     ").green(),
            Outcome::Unknown => style("UNKNOWN").yellow(),
            Outcome::Error => style("ERROR  ").magenta(),
            _ => style("FAILED ").red(),
        };
        let complaint = if self.has_passed() { String::new() } else { format!(": {}", self.complaint()) };
        format!("{word} {}\n{}", printable(&format!("{label}{complaint}")), indented(&self.reason(spec), "  "))
    }

    fn junit(&self, spec: &Specification) -> String {
        let tag = match self.report.outcome {
            _ if self.has_passed() => "",
            Outcome::Unknown | Outcome::Error => "error",
            _ => "failure",
        };
        let (message, reason) = (escaped(&self.complaint()), escaped(&self.reason(spec)));
        format!(
            "    <testcase classname=\"{}\" name=\"{}\" line=\"{}\" time=\"{:.6}\">{}</testcase>\n",
            escaped(&self.report.input),
            escaped(&self.name),
            self.line,
            self.report.time.as_secs_f64(),
            if tag.is_empty() { String::new() } else { format!("<{tag} message=\"{message}\">{reason}</{tag}>") }
        )
    }
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub passed: usize,
    pub mismatches: usize,
    pub unknown: usize,
    pub errors: usize,
}

impl Tally {
    pub fn count(&mut self, tested: &Tested) {
        let count = match tested.report.outcome {
            _ if tested.has_passed() => &mut self.passed,
            Outcome::Unknown => &mut self.unknown,
            Outcome::Error => &mut self.errors,
            _ => &mut self.mismatches,
        };
        *count += 1;
    }

    pub fn total(self) -> usize {
        self.passed + self.mismatches + self.unknown + self.errors
    }

    pub fn text(self) -> String {
        let others = [(self.mismatches, "failed"), (self.unknown, "unknown"), (self.errors, "not read")];
        let others: String =
            others.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!(", {count} {word}")).collect();
        format!("{}: {} passed{others}\n", counted(self.total(), "test"), self.passed)
    }
}

/// The tests of one file. An unknown counts as an error, so that CI does not pass over it.
pub fn junit_suite(name: &str, tests: &[Tested], spec: &Specification) -> String {
    let mut tally = Tally::default();
    tests.iter().for_each(|tested| tally.count(tested));
    format!(
        "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"{}\">\n{}  </testsuite>\n",
        escaped(name),
        tally.total(),
        tally.mismatches,
        tally.unknown + tally.errors,
        tests.iter().map(|tested| tested.junit(spec)).collect::<String>()
    )
}

/// A file that could not be read, as one test that failed.
pub fn junit_unread(name: &str, cause: &str) -> String {
    let (name, cause) = (escaped(name), escaped(cause));
    format!(
        "  <testsuite name=\"{name}\" tests=\"1\" failures=\"0\" errors=\"1\">\n    \
         <testcase classname=\"{name}\" name=\"read\"><error message=\"{cause}\"/></testcase>\n  </testsuite>\n"
    )
}
