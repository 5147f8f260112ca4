//! `graph` and `convert`.

use std::io::IsTerminal;

use anyhow::{Result, ensure};

use super::{ensure_expectable, ensure_text_or_json, load_exactly};
use crate::app::inputs::Source;
use crate::app::questions::Destination;
use crate::app::report::{Detail, Outcome};
use crate::cli::args::{ConvertArgs, Format, GraphArgs};
use crate::cli::output::Output;
use crate::cli::status::Status;
use crate::{Diagnostic, Target};

pub fn graph(GraphArgs { max_states, common: flags }: GraphArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&flags, &[])?;
    ensure_text_or_json(&flags)?;
    let settings = flags.settings();
    let [job] = load_exactly(sources, &settings)?;
    let mut report = settings.session(&job, |session| {
        let graph = crate::graph(&session.read(&job)?, max_states.get(), &session.budget)?;
        if graph.truncated {
            let warning = if graph.states == max_states.get() {
                Diagnostic::new(format!("the graph is truncated at the cap of {max_states} states"))
                    .with_hint("`--max-states N` raises the cap")
            } else {
                Diagnostic::new("the graph is truncated: a limit was reached, or a state has too many edges")
            };
            session.report.warnings.push(job.note(warning));
        }
        (session.report.outcome, session.report.detail) = (Outcome::Done, Detail::Graph(graph));
        Ok(())
    });
    if let (Outcome::Unknown, Some(reason)) = (report.outcome, report.reason) {
        report.detail = Detail::Undrawn(reason);
    }
    Ok(Output::new(&flags).conclude(&report))
}

pub fn convert(ConvertArgs { to, max_length, common: flags }: ConvertArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&flags, &[])?;
    ensure_text_or_json(&flags)?;
    ensure!(to.fits(max_length), "`--to smtlib` needs `--max-length N`, and no other target takes it");
    if to == Destination::Formula(Target::Aiger) {
        ensure!(flags.format == Format::Text, "AIGER is binary and does not fit in JSON");
        ensure!(!std::io::stdout().is_terminal(), "AIGER is binary; send it to a file, as in `> circuit.aig`");
    }
    let settings = flags.settings();
    let [job] = load_exactly(sources, &settings)?;
    Ok(Output::new(&flags).conclude(&settings.convert(&job, to, max_length)))
}
