//! `eval`, on a trace or on a log.

use crate::{Case, Diagnostic, LogOptions, Specification};
use anyhow::{Result, ensure};

use super::{VALIDITY, ensure_expectable, ensure_text_or_json, load_exactly};
use crate::app::inputs::{Job, Source};
use crate::app::report::{Detail, Outcome};
use crate::app::session::{Failure, Session, note, tolerating};
use crate::cli::args::{EvalArgs, Format};
use crate::cli::output::Output;
use crate::cli::status::Status;

pub fn eval(EvalArgs { trace, log, columns, common: flags }: EvalArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&flags, VALIDITY)?;
    let is_log = log.is_some();
    if !is_log || flags.format != Format::Csv {
        ensure_text_or_json(&flags)?;
    }
    let judged = Source::named(&log.or(trace).expect("clap requires one"));
    ensure!(
        !matches!((&judged, &sources[..]), (Source::Stdin, [Source::Stdin])),
        "standard input can be read only once"
    );
    let (judged, [job]) = (judged.into_job(), load_exactly(sources, &flags)?);
    let mut output = Output::new(&flags);
    let report = flags.session(&job, |session| {
        session.judges_log = is_log;
        let spec = tolerating(session.read(&job)?, columns.tolerance.as_deref(), &job)?;
        if is_log {
            judge_log(session, spec, &judged, &columns.options(), |spec, case| output.print_case(spec, case))
        } else {
            judge_trace(session, spec, &judged, &columns.options())
        }
    });
    Ok(if flags.format == Format::Csv { output.conclude_cases(&report) } else { output.conclude(&report) })
}

fn record(session: &mut Session, judged: &Job, warnings: Vec<Diagnostic>, holds: bool) {
    session.report.warnings.extend(warnings.into_iter().map(|warning| note(judged, warning)));
    session.report.outcome = if holds { Outcome::Holds } else { Outcome::Fails };
}

pub fn judge_trace(session: &mut Session, spec: Specification, job: &Job, options: &LogOptions) -> Result<(), Failure> {
    let input = job.content.open().map_err(|error| Failure::of(job, error))?;
    let (trace, mut warnings) =
        spec.read_trace_with(input, options, &session.budget).map_err(|error| Failure::of(job, error))?;
    let mut evaluation = crate::eval(&spec, &trace, &session.budget)?;
    warnings.append(&mut evaluation.warnings);
    record(session, job, warnings, evaluation.holds());
    session.report.detail = Detail::Broken { spec: Box::new(spec), evaluation, trace: Box::new(trace) };
    Ok(())
}

pub fn judge_log(
    session: &mut Session,
    spec: Specification,
    job: &Job,
    options: &LogOptions,
    mut each: impl FnMut(&Specification, Case),
) -> Result<(), Failure> {
    let input = job.content.open().map_err(|error| Failure::of(job, error))?;
    let mut log = crate::eval_log(&spec, input, options, &session.budget, |case| each(&spec, case))
        .map_err(|error| Failure::of(job, error))?;
    record(session, job, std::mem::take(&mut log.warnings), log.conforming == log.cases);
    session.report.detail = Detail::Log { spec: Box::new(spec), log };
    Ok(())
}
