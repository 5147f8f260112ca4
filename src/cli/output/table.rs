//! A trace for people: a row for each run of equal steps.
//!
//! Atoms get a column each while that fits the terminal; otherwise each row lists its true atoms.

use std::collections::HashSet;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::printable;

use lfsat::Trace;

const DEFAULT_WIDTH: usize = 100;
/// The heading of a grid comes again after this many rows, so that one is always in sight.
const ROWS_PER_HEADING: usize = 32;
const GAP: &str = "  ";

struct Table<'a> {
    trace: &'a Trace,
    /// The first step of each run, and its label.
    rows: Vec<(usize, String)>,
    label_width: usize,
    width: usize,
}

pub fn render(trace: &Trace, is_declare: bool) -> String {
    let rows: Vec<(usize, String)> = trace.runs().map(|run| (run.start, label(&run))).collect();
    let label_width = rows.iter().map(|(_, label)| label.len()).fold("step".len(), usize::max);
    let width = console::Term::stdout().size_checked().map_or(DEFAULT_WIDTH, |(_, columns)| columns.into());
    let occurring: HashSet<&str> = rows.iter().flat_map(|&(step, _)| trace.step(step)).collect();
    let columns: Vec<&str> = trace.atoms().filter(|atom| occurring.contains(atom)).collect();
    let grid_width = GAP.len() + label_width + columns.iter().map(|atom| GAP.len() + atom.width()).sum::<usize>();
    let table = Table { trace, rows, label_width, width };
    if is_declare {
        table.list("activity", "(any other activity)")
    } else if columns.is_empty() || grid_width > width {
        table.list("true atoms", "(none)")
    } else if columns.len() < trace.atoms().len() {
        table.grid(&columns) + GAP + "Other atoms are false throughout.\n"
    } else {
        table.grid(&columns)
    }
}

fn label(run: &Range<usize>) -> String {
    if run.len() == 1 { run.start.to_string() } else { format!("{}-{}", run.start, run.end - 1) }
}

impl Table<'_> {
    fn line(&self, label: &str, rest: &str) -> String {
        format!("{GAP}{label:>0$}{GAP}{1}\n", self.label_width, printable(rest.trim_end()))
    }

    fn grid(&self, columns: &[&str]) -> String {
        let mut text = String::new();
        for (number, (step, label)) in self.rows.iter().enumerate() {
            if number % ROWS_PER_HEADING == 0 {
                text += &self.line("step", &columns.join(GAP));
            }
            let mut cells = String::new();
            for column in columns {
                cells.push(if self.trace.step(*step).any(|atom| atom == *column) { 'x' } else { '.' });
                cells.extend(std::iter::repeat_n(' ', column.width() + GAP.len() - 1));
            }
            text += &self.line(label, &cells);
        }
        text
    }

    fn list(&self, heading: &str, nothing: &str) -> String {
        let room = self.width.saturating_sub(self.label_width + 2 * GAP.len());
        let mut text = self.line("step", heading);
        for (step, label) in &self.rows {
            let (mut label, mut line) = (label.as_str(), String::new());
            for atom in self.trace.step(*step) {
                if !line.is_empty() {
                    line += ", ";
                    if line.width() + atom.width() >= room {
                        text += &self.line(std::mem::take(&mut label), &std::mem::take(&mut line));
                    }
                }
                line += atom;
            }
            text += &self.line(label, if line.is_empty() { nothing } else { &line });
        }
        text
    }
}
