//! `eval`, on a trace or on a log.

use anyhow::{Result, ensure};

use super::{VALIDITY, ensure_expectable, ensure_text_or_json, load_exactly};
use crate::app::inputs::Source;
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
    let settings = columns.added_to(flags.settings());
    let (judged, [job]) = (judged.into_job(), load_exactly(sources, &settings)?);
    let mut output = Output::new(&flags);
    let report = if is_log {
        settings.judge_log(&job, &judged, |spec, case| output.print_case(spec, case))
    } else {
        settings.judge_trace(&job, &judged)
    };
    Ok(if flags.format == Format::Csv { output.conclude_cases(&report) } else { output.conclude(&report) })
}
