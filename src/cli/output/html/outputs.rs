//! The table of outputs, which shows what the file forgets to demand.

use super::{Analysis, Writer, hint};
use crate::analysis::{Idleness, Idling, Leeway};
use crate::cli::output::markup::escaped;

/// Of more requirements than this, an answer names only those that speak of the output.
const MOST_NAMED: usize = 3;

impl Writer<'_> {
    pub(super) fn outputs(&self, Analysis { outputs, linted, .. }: &Analysis) -> String {
        if outputs.is_empty() {
            return String::new();
        }
        let mut html = "<p>Could a controller leave an output as it is for ever, and still keep every requirement? \
                        A yes that you did not intend means that a requirement is missing.</p>\n"
            .to_owned();
        if !linted.set_aside.is_empty() {
            html += &format!(
                "<p class=\"hint\">Because of the faults above, the answers do without {}.</p>\n",
                self.links(&linted.set_aside)
            );
        }
        let (atoms, variables): (Vec<&Idleness>, Vec<_>) = outputs.iter().partition(|own| own.ways[0].0 == Idling::Off);
        html += &table("<th>off for ever?</th><th>on for ever?</th>", &atoms, |own| self.cells_of_atom(own));
        html += &table("<th colspan=\"2\">at one value for ever?</th>", &variables, |own| self.cell_of_variable(own));
        if outputs.iter().flat_map(|own| &own.ways).any(|(_, leeway)| matches!(leeway, Leeway::Undecided)) {
            html += &hint(
                "To decide one that is open, add it as a requirement, such as G !lamp, and run lfsat realizable.",
            );
        }
        html
    }

    fn cells_of_atom(&self, Idleness { output, ways }: &Idleness) -> String {
        let on = match &ways[1..] {
            [_, (Idling::Latched, Leeway::Allowed)] => "<b class=\"idle\">yes</b>, once it is on".into(),
            [_, (Idling::Latched, Leeway::Undecided)] => "not from the start; once it is on, not decided".into(),
            [.., (_, leeway)] => self.answer(output, leeway),
            [] => String::new(),
        };
        format!("<td>{}</td><td>{on}</td>", self.answer(output, &ways[0].1))
    }

    fn answer(&self, output: &str, leeway: &Leeway) -> String {
        match leeway {
            Leeway::Allowed => "<b class=\"idle\">yes</b>".into(),
            Leeway::Forbidden(because) if because.is_empty() => "no".into(),
            Leeway::Forbidden(because) => format!("no: {}", self.reasons(output, because)),
            Leeway::Undecided => "not decided".into(),
        }
    }

    fn reasons(&self, output: &str, because: &[usize]) -> String {
        let speaks_of_it = |&index: &usize| self.spec.names_in([index]).iter().any(|name| name == output);
        let own: Vec<usize> = because.iter().copied().filter(speaks_of_it).collect();
        if because.len() <= MOST_NAMED || own.is_empty() || own.len() == because.len() {
            return self.links(because);
        }
        format!("{}, with {} more", self.links(&own), because.len() - own.len())
    }

    fn cell_of_variable(&self, Idleness { ways, .. }: &Idleness) -> String {
        let values = |is_wanted: fn(&Leeway) -> bool| {
            let value = |(way, leeway): &(Idling, Leeway)| match way {
                Idling::At(value) if is_wanted(leeway) => Some(format!("<code>{}</code>", escaped(value))),
                _ => None,
            };
            Vec::from_iter(ways.iter().filter_map(value)).join(", ")
        };
        let answers = [
            ("<b class=\"idle\">yes</b>, at", values(|leeway| matches!(leeway, Leeway::Allowed))),
            ("not at", values(|leeway| matches!(leeway, Leeway::Forbidden(_)))),
            ("not decided for", values(|leeway| matches!(leeway, Leeway::Undecided))),
        ];
        let given = answers
            .iter()
            .filter(|(_, values)| !values.is_empty())
            .map(|(answer, values)| format!("{answer} {values}"));
        format!("<td colspan=\"2\">{}</td>", Vec::from_iter(given).join("; "))
    }
}

fn table(headings: &str, outputs: &[&Idleness], cells: impl Fn(&Idleness) -> String) -> String {
    if outputs.is_empty() {
        return String::new();
    }
    let row = |own: &&Idleness| format!("<tr><td><code>{}</code></td>{}</tr>\n", escaped(&own.output), cells(own));
    format!(
        "<table class=\"outputs\">\n<tr><th>output</th>{headings}</tr>\n{}</table>\n",
        String::from_iter(outputs.iter().map(row))
    )
}
