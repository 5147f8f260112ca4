//! A trace for people: a row for each run of equal steps, and for each ramp.
//!
//! Variables and atoms get a column each while that fits the terminal; otherwise each row lists them.

use std::collections::HashSet;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::{Trace, printable};

const DEFAULT_WIDTH: usize = 100;
/// The heading of a grid comes again after this many rows, so that one is always in sight.
const ROWS_PER_HEADING: usize = 32;
const GAP: &str = "  ";

struct Table<'a> {
    trace: &'a Trace,
    /// The steps of each row, and its label.
    rows: Vec<(Range<usize>, String)>,
    /// What stands above the labels.
    heading: String,
    label_width: usize,
    width: usize,
}

pub fn render(trace: &Trace, is_declare: bool) -> String {
    render_steps(trace, 0..trace.length(), is_declare)
}

/// The rows of only these steps.
pub fn render_steps(trace: &Trace, steps: Range<usize>, is_declare: bool) -> String {
    let runs =
        trace.segments().map(|run| run.start.max(steps.start)..run.end.min(steps.end)).filter(|run| !run.is_empty());
    let mut rows: Vec<(Range<usize>, String)> = runs.map(|run| (run.clone(), label(&run))).collect();
    let mut heading = "step".to_owned();
    if let Some(length) = trace.step_length() {
        let width = rows.iter().map(|(steps, _)| length.time_of(steps.start).len()).fold("time".len(), usize::max);
        rows.iter_mut().for_each(|(steps, label)| *label += &format!("{GAP}{:>width$}", length.time_of(steps.start)));
        heading += &format!("{GAP}{:>width$}", "time");
    }
    let label_width = rows.iter().map(|(_, label)| label.len()).fold(heading.len(), usize::max);
    let width = terminal_width();
    let occurring: HashSet<&str> = rows.iter().flat_map(|(steps, _)| trace.step(steps.start)).collect();
    let atoms: Vec<&str> = trace.atoms().filter(|atom| occurring.contains(atom)).collect();
    let table = Table { trace, heading, rows, label_width, width };
    let widths = table.widths(&atoms);
    let grid_width = GAP.len() + label_width + widths.iter().map(|width| GAP.len() + width).sum::<usize>();
    if is_declare {
        table.list("activity", "(any other activity)")
    } else if widths.is_empty() || grid_width > width {
        table.list(if trace.variables().len() == 0 { "true atoms" } else { "true atoms and values" }, "(none)")
    } else if atoms.len() < trace.atoms().len() {
        table.grid(&atoms, &widths) + GAP + "Other atoms are false throughout.\n"
    } else {
        table.grid(&atoms, &widths)
    }
}

/// The inputs, and beside them any outputs, which the last step has none of.
///
/// Each name has a column, or else a row if that is needed to fit the terminal.
pub fn render_play(inputs: &Trace, outputs: Option<&Trace>) -> String {
    let mut ends: Vec<usize> =
        [inputs].into_iter().chain(outputs).flat_map(Trace::segments).map(|run| run.end).collect();
    ends.sort_unstable();
    ends.dedup();
    let runs: Vec<Range<usize>> = [0].iter().chain(&ends).zip(&ends).map(|(&start, &end)| start..end).collect();
    let mut columns = vec![("step".to_owned(), runs.iter().map(label).collect::<Vec<_>>())];
    if let Some(length) = inputs.step_length() {
        columns.push(("time".into(), runs.iter().map(|run| length.time_of(run.start)).collect()));
    }
    let labels = columns.len();
    for trace in [inputs].into_iter().chain(outputs) {
        let row = |run: &Range<usize>| -> Vec<String> {
            let mark = |atom| if trace.step(run.start).any(|other| other == atom) { "x" } else { "." }.to_owned();
            if run.end > trace.length() {
                Vec::new()
            } else {
                cells(trace, run).chain(trace.atoms().map(mark)).collect()
            }
        };
        let rows: Vec<Vec<String>> = runs.iter().map(row).collect();
        for (place, name) in trace.variables().chain(trace.atoms()).enumerate() {
            columns
                .push((name.into(), rows.iter().map(|row| row.get(place).map_or("?".into(), String::clone)).collect()));
        }
    }
    let columns: Vec<Vec<String>> =
        columns.into_iter().map(|(heading, cells)| [vec![heading], cells].concat()).collect();
    let rows: Vec<Vec<String>> =
        (0..=runs.len()).map(|row| columns.iter().map(|column| column[row].clone()).collect()).collect();
    let (upright, turned) = (side_by_side(&columns, labels), side_by_side(&rows, 0));
    let width = |text: &str| text.lines().map(str::width).max().unwrap_or(0);
    if width(&upright) > terminal_width().max(width(&turned)) { turned } else { upright }
}

/// The first `labels` columns are aligned right.
fn side_by_side(columns: &[Vec<String>], labels: usize) -> String {
    let mut lines = vec![String::new(); columns[0].len()];
    for (place, cells) in columns.iter().enumerate() {
        let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            let room = " ".repeat(width - cell.width());
            *line += &if place < labels { format!("{GAP}{room}{cell}") } else { format!("{GAP}{cell}{room}") };
        }
    }
    lines.iter().map(|line| printable(line.trim_end()) + "\n").collect()
}

fn terminal_width() -> usize {
    console::Term::stdout().size_checked().map_or(DEFAULT_WIDTH, |(_, columns)| columns.into())
}

fn label(run: &Range<usize>) -> String {
    if run.len() == 1 { run.start.to_string() } else { format!("{}-{}", run.start, run.end - 1) }
}

/// What each variable holds on these steps of one segment, such as `0 → 250, by 0.01`.
pub fn cells<'a>(trace: &'a Trace, steps: &Range<usize>) -> impl Iterator<Item = String> + use<'a> {
    trace.values(steps.start).zip(trace.values(steps.end - 1)).map(|(first, last)| match first.slope() {
        Some(slope) if first != last => format!("{first:#} → {last:#}, by {slope:#}"),
        _ => format!("{first:#}"),
    })
}

impl Table<'_> {
    fn line(&self, label: &str, rest: &str) -> String {
        format!("{GAP}{label:>0$}{GAP}{1}\n", self.label_width, printable(rest.trim_end()))
    }

    fn values(&self, steps: &Range<usize>) -> impl Iterator<Item = String> {
        cells(self.trace, steps)
    }

    /// Of the variables' columns, and then the atoms'.
    fn widths(&self, atoms: &[&str]) -> Vec<usize> {
        let mut widths: Vec<usize> =
            self.trace.variables().chain(atoms.iter().copied()).map(|name| name.width().max(1)).collect();
        for (steps, _) in &self.rows {
            widths.iter_mut().zip(self.values(steps)).for_each(|(width, value)| *width = value.width().max(*width));
        }
        widths
    }

    fn grid(&self, atoms: &[&str], widths: &[usize]) -> String {
        let aligned = |cells: &mut dyn Iterator<Item = String>| -> String {
            cells.zip(widths).map(|(cell, width)| format!("{cell}{}{GAP}", " ".repeat(width - cell.width()))).collect()
        };
        let mut text = String::new();
        for (number, (steps, label)) in self.rows.iter().enumerate() {
            if number % ROWS_PER_HEADING == 0 {
                text += &self.line(
                    &self.heading,
                    &aligned(&mut self.trace.variables().chain(atoms.iter().copied()).map(String::from)),
                );
            }
            let marks = atoms
                .iter()
                .map(|column| if self.trace.step(steps.start).any(|atom| atom == *column) { "x" } else { "." });
            text += &self.line(label, &aligned(&mut self.values(steps).chain(marks.map(String::from))));
        }
        text
    }

    fn list(&self, heading: &str, nothing: &str) -> String {
        let room = self.width.saturating_sub(self.label_width + 2 * GAP.len());
        let mut text = self.line(&self.heading, heading);
        for (steps, label) in &self.rows {
            let (mut label, mut line) = (label.as_str(), String::new());
            let atoms = self
                .trace
                .step(steps.start)
                .chain((self.trace.step(steps.start).len() == 0).then_some(nothing))
                .map(String::from);
            let values = self.trace.variables().zip(self.values(steps)).filter(|(_, value)| !value.is_empty());
            for item in atoms.chain(values.map(|(name, value)| format!("{name} = {value}"))) {
                if !line.is_empty() {
                    line += ", ";
                    if line.width() + item.width() >= room {
                        text += &self.line(std::mem::take(&mut label), &std::mem::take(&mut line));
                    }
                }
                line += &item;
            }
            text += &self.line(label, &line);
        }
        text
    }
}
