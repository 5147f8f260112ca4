//! `explain` and `lint`.

use anyhow::Result;

use super::{SATISFIABILITY, ensure_expectable, ensure_no_input_is_replaced, ensure_text_or_json, load_exactly};
use crate::app::inputs::Source;
use crate::app::questions::Conflicts;
use crate::app::settings::Settings;
use crate::cli::args::{ExplainArgs, LintArgs};
use crate::cli::output::{Layout, Output};
use crate::cli::status::Status;

pub fn explain(
    ExplainArgs { all, smallest, fixes, question, proof }: ExplainArgs,
    sources: Vec<Source>,
) -> Result<Status> {
    let (flags, settings) = (&question.common, Settings { proof: proof.proof(), ..question.settings() });
    ensure_expectable(flags, SATISFIABILITY)?;
    ensure_text_or_json(flags)?;
    ensure_no_input_is_replaced(&settings, &sources)?;
    let [job] = load_exactly(sources, &settings)?;
    let mut output = Output::for_question(&question, Layout::Single);
    output.style.extras.witness = true;
    let report = settings.session(&job, |session| {
        let spec = session.read(&job)?;
        output.warn(&std::mem::take(&mut session.report.warnings));
        let scope = session.report.scope;
        session.find_conflicts(&spec, Conflicts { all, smallest, fixes }, |core| {
            output.print_core(&job.name, &spec, core, &scope)
        })
    });
    Ok(output.conclude(&report))
}

pub fn lint(LintArgs { strict, question }: LintArgs, sources: Vec<Source>) -> Result<Status> {
    let (flags, settings) = (&question.common, question.settings());
    ensure_expectable(flags, SATISFIABILITY)?;
    ensure_text_or_json(flags)?;
    let [job] = load_exactly(sources, &settings)?;
    let output = Output::for_question(&question, Layout::Single);
    let report = settings.session(&job, |session| {
        let spec = session.read_contract(&job)?;
        let options = session.options();
        let progress = |done, total| output.show_progress(done, total);
        let linted =
            crate::lint_live(&spec, &options, &session.budget, progress, &|found| output.show_finding(&spec, found));
        session.report.set_findings(spec, linted, strict);
        Ok(())
    });
    Ok(output.conclude(&report))
}
