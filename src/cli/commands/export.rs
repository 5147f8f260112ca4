//! `graph` and `convert`.

use std::io::IsTerminal;
use std::num::NonZeroUsize;

use crate::{ConvertError, Diagnostic, Specification, Syntax, Target};
use anyhow::{Result, ensure};

use super::{ensure_expectable, ensure_text_or_json, load_exactly};
use crate::app::inputs::{Job, Source};
use crate::app::report::{Detail, Outcome};
use crate::app::session::{Failure, Session, note};
use crate::cli::args::{ConvertArgs, Destination, Format, GraphArgs};
use crate::cli::output::Output;
use crate::cli::status::Status;

pub fn graph(GraphArgs { max_states, common: flags }: GraphArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&flags, &[])?;
    ensure_text_or_json(&flags)?;
    let [job] = load_exactly(sources, &flags)?;
    let mut report = flags.session(&job, |session| {
        let graph = crate::graph(&session.read(&job)?, max_states.get(), &session.budget)?;
        if graph.truncated {
            let warning = match graph.states == max_states.get() {
                true => Diagnostic::new(format!("the graph is truncated at the cap of {max_states} states"))
                    .with_hint("`--max-states N` raises the cap"),
                false => Diagnostic::new("the graph is truncated: a limit was reached, or a state has too many edges"),
            };
            session.report.warnings.push(note(&job, warning));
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
    ensure_length_fits(to, max_length)?;
    if to == Destination::Formula(Target::Aiger) {
        ensure!(flags.format == Format::Text, "AIGER is binary and does not fit in JSON");
        ensure!(!std::io::stdout().is_terminal(), "AIGER is binary; send it to a file, as in `> circuit.aig`");
    }
    let [job] = load_exactly(sources, &flags)?;
    let report = flags.session(&job, |session| {
        let spec = session.read(&job)?;
        write_as(session, &spec, &job, to, max_length)
    });
    Ok(Output::new(&flags).conclude(&report))
}

pub fn ensure_length_fits(to: Destination, max_length: Option<NonZeroUsize>) -> Result<()> {
    let fits = max_length.is_some() == (to == Destination::Smtlib);
    ensure!(fits, "`--to smtlib` needs `--max-length N`, and no other target takes it");
    Ok(())
}

pub fn write_as(
    session: &mut Session,
    spec: &Specification,
    job: &Job,
    to: Destination,
    max_length: Option<NonZeroUsize>,
) -> Result<(), Failure> {
    if to == Destination::Formula(Target::Mltl) && spec.syntax() != Syntax::Mltl {
        let warning =
            Diagnostic::new("MLTL's tools count only traces that outlast the horizon, so they may answer otherwise");
        session.report.warnings.push(note(job, warning));
    }
    let converted = match to {
        Destination::Formula(target) => crate::convert(spec, target, &session.budget),
        Destination::Smtlib => {
            crate::smtlib(spec, max_length.expect("the length fits"), &session.budget).map(String::into_bytes)
        }
    };
    let converted = converted.map_err(|error| match error {
        ConvertError::Stopped(reason) => Failure::Stopped(reason),
        other => Failure::of(job, Diagnostic::new(other.to_string())),
    })?;
    (session.report.outcome, session.report.detail) = (Outcome::Done, Detail::Converted(converted));
    Ok(())
}
