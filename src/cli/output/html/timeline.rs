//! A trace or a play as a table: a row for each name, and a column for each run of equal steps or ramp.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::hint;
use crate::Trace;
use crate::cli::output::markup::escaped;
use crate::cli::output::table;
use crate::cli::output::wording::counted;

/// It shows so many columns.
const MOST_RUNS: usize = 300;
/// A witness with so few names shows them all.
const MOST_UNFOLDED: usize = 6;

struct Signal<'a> {
    name: &'a str,
    trace: &'a Trace,
    /// Its place among the variables of the trace, unless it is an atom.
    variable: Option<usize>,
    /// In a play, whether the controller sets it.
    is_output: bool,
    is_folded: bool,
}

pub struct Timeline<'a> {
    /// The one that says how long the timeline is.
    trace: &'a Trace,
    signals: Vec<Signal<'a>>,
    /// The steps at which a column ends.
    ends: BTreeSet<usize>,
    fault: Option<usize>,
}

impl<'a> Timeline<'a> {
    pub fn of(trace: &'a Trace) -> Self {
        Self::of_play(trace, None)
    }

    pub fn of_play(inputs: &'a Trace, outputs: Option<&'a Trace>) -> Self {
        let (mut signals, mut ends) = (Vec::new(), BTreeSet::new());
        for (trace, is_output) in [(inputs, false)].into_iter().chain(outputs.map(|outputs| (outputs, true))) {
            let variables = trace.variables().enumerate().map(|(place, name)| (name, Some(place)));
            let names = variables.chain(trace.atoms().map(|name| (name, None)));
            signals.extend(names.map(|(name, variable)| Signal { name, trace, variable, is_output, is_folded: false }));
            ends.extend(trace.segments().map(|run| run.end));
        }
        Self { trace: inputs, signals, ends, fault: None }
    }

    /// Folds the others away.
    pub fn with_names(mut self, names: &[String]) -> Self {
        self.signals.iter_mut().for_each(|signal| signal.is_folded = !names.iter().any(|name| name == signal.name));
        self
    }

    /// Of many names, folds away the atoms that are false throughout.
    pub fn with_what_occurs(mut self) -> Self {
        let occurring: HashSet<&str> = self.trace.segments().flat_map(|run| self.trace.step(run.start)).collect();
        let are_many = self.signals.len() > MOST_UNFOLDED;
        for signal in &mut self.signals {
            signal.is_folded = are_many && signal.variable.is_none() && !occurring.contains(signal.name);
        }
        self
    }

    /// The step gets a column of its own.
    pub fn with_fault_at(mut self, step: usize) -> Self {
        self.ends.extend([step, step + 1].into_iter().filter(|&end| end > 0));
        Self { fault: Some(step), ..self }
    }

    pub fn with_fault_at_the_end(self) -> Self {
        let last = self.trace.length() - 1;
        self.with_fault_at(last)
    }

    pub fn html(&self) -> String {
        let all: Vec<Range<usize>> =
            [0].iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| start..end).collect();
        // Of a long timeline, it shows the columns that lead up to the fault.
        let fault = all.iter().position(|run| Some(run.start) == self.fault).unwrap_or(0);
        let first = (fault + 1).saturating_sub(MOST_RUNS);
        let runs = &all[first..all.len().min(first + MOST_RUNS)];
        let (folded, shown): (Vec<&Signal>, Vec<_>) = self.signals.iter().partition(|signal| signal.is_folded);
        let mut html = self.table(&shown, runs);
        if runs.len() < all.len() {
            html += &hint(&format!("Only steps {} to {} are shown.", runs[0].start, runs[runs.len() - 1].end - 1));
        }
        if !folded.is_empty() {
            let summary = counted(folded.len(), "other name");
            // Thousands of empty rows would say no more than a list.
            let (idle, active): (Vec<&Signal>, Vec<_>) =
                folded.into_iter().partition(|signal| signal.is_false_on(runs));
            html += &format!("<details><summary>{summary}</summary>\n");
            html.extend((!active.is_empty()).then(|| self.table(&active, runs)));
            let idle = Vec::from_iter(idle.iter().map(|signal| signal.name)).join(", ");
            html.extend((!idle.is_empty()).then(|| hint(&format!("False at all these steps: {idle}"))));
            html += "</details>\n";
        }
        html
    }

    fn table(&self, signals: &[&Signal], runs: &[Range<usize>]) -> String {
        let mark = |run: &Range<usize>| if Some(run.start) == self.fault { " fault" } else { "" };
        let headings = |label: &str, text: &dyn Fn(&Range<usize>) -> String| {
            let cells: String =
                runs.iter().map(|run| format!("<th class=\"step{}\">{}</th>", mark(run), text(run))).collect();
            format!("<tr><th>{label}</th>{cells}</tr>\n")
        };
        let mut rows = headings("step", &|run| {
            if run.len() == 1 { run.start.to_string() } else { format!("{}–{}", run.start, run.end - 1) }
        });
        rows.extend(self.trace.step_length().map(|length| headings("time", &|run| length.time_of(run.start))));
        for signal in signals {
            let side = if signal.is_output { " <small>output</small>" } else { "" };
            rows += &format!("<tr><th>{}{side}</th>", escaped(signal.name));
            for run in runs {
                let (class, content) = signal.cell(run, runs);
                rows += &format!("<td class=\"{class}{}\">{content}</td>", mark(run));
            }
            rows += "</tr>\n";
        }
        format!("<div class=\"timeline\"><table>\n{rows}</table></div>\n")
    }
}

impl Signal<'_> {
    fn holds_at(&self, step: usize) -> bool {
        self.trace.step(step).any(|atom| atom == self.name)
    }

    fn is_false_on(&self, runs: &[Range<usize>]) -> bool {
        self.variable.is_none() && !runs.iter().any(|run| self.holds_at(run.start))
    }

    /// Its class and its content.
    fn cell(&self, run: &Range<usize>, runs: &[Range<usize>]) -> (&'static str, String) {
        match self.variable {
            _ if run.end > self.trace.length() => ("unset", "?".into()),
            Some(variable) => {
                let text = table::cells(self.trace, run).nth(variable).unwrap_or_default();
                ("value", self.ramp(variable, run, runs).unwrap_or_default() + &escaped(&text))
            }
            None if self.holds_at(run.start) => ("on", "on".into()),
            None => ("off", "off".into()),
        }
    }

    /// The line of a variable that changes in `run`, at the scale of all its values.
    fn ramp(&self, variable: usize, run: &Range<usize>, runs: &[Range<usize>]) -> Option<String> {
        let trace = self.trace;
        if run.len() == 1 {
            return None;
        }
        trace.values(run.start).nth(variable)?.slope()?;
        let ends = |run: &Range<usize>| [run.start, run.end - 1].map(|step| trace.values(step).nth(variable)?.to_f64());
        let all = || runs.iter().filter(|run| run.end <= trace.length()).flat_map(ends).flatten();
        let (least, greatest) = (all().reduce(f64::min)?, all().reduce(f64::max)?);
        let [from, to] =
            ends(run).map(|value| Some(19.0 - 18.0 * (value? - least) / (greatest - least)).filter(|y| y.is_finite()));
        Some(format!(
            "<svg viewBox=\"0 0 100 20\" preserveAspectRatio=\"none\" width=\"100%\" height=\"20\" aria-hidden=\"true\">\
             <path d=\"M0 {:.1}L100 {:.1}\" stroke=\"currentColor\" vector-effect=\"non-scaling-stroke\"/></svg><br>",
            from?, to?
        ))
    }
}
