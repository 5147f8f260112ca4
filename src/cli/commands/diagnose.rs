//! `explain` and `lint`.

use std::ops::ControlFlow;

use crate::{Core, Options, Specification};
use anyhow::Result;

use super::{SATISFIABILITY, ensure_expectable, ensure_no_input_is_replaced, ensure_text_or_json, load_exactly};
use crate::app::inputs::Source;
use crate::app::report::Detail;
use crate::app::session::{Failure, Session};
use crate::cli::args::{ExplainArgs, LintArgs, ProofFlags};
use crate::cli::output::{Layout, Output};
use crate::cli::status::Status;

pub fn explain(
    ExplainArgs { all, smallest, fixes, question, proof }: ExplainArgs,
    sources: Vec<Source>,
) -> Result<Status> {
    let flags = &question.common;
    ensure_expectable(flags, SATISFIABILITY)?;
    ensure_text_or_json(flags)?;
    ensure_no_input_is_replaced(&proof, flags, &sources)?;
    let [job] = load_exactly(sources, flags)?;
    let mut output = Output::for_question(&question, Layout::Single);
    output.style.witness = true;
    let report = flags.session(&job, |session| {
        let spec = session.read(&job)?;
        output.warn(&std::mem::take(&mut session.report.warnings));
        let (options, scope) = (question.options(flags.jobs, &mut session.report), session.report.scope);
        let show = |core: &Core| output.print_core(&job.name, &spec, core, &scope);
        find_conflicts(session, &spec, Conflicts { all, smallest, fixes }, &options, &proof, show)
    });
    Ok(output.conclude(&report))
}

/// What is wanted beyond one minimal conflict.
pub struct Conflicts {
    pub all: bool,
    pub smallest: bool,
    pub fixes: bool,
}

pub fn find_conflicts(
    session: &mut Session,
    spec: &Specification,
    Conflicts { all, smallest, fixes }: Conflicts,
    options: &Options,
    proof: &ProofFlags,
    mut show: impl FnMut(&Core),
) -> Result<(), Failure> {
    let explanation = if smallest {
        let explanation = crate::explain_smallest(spec, options, &session.budget);
        explanation.cores.iter().for_each(show);
        explanation
    } else {
        crate::explain_all(spec, options, &session.budget, |core| {
            show(core);
            if all { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    };
    session.report.set_answer(explanation.answer);
    let Some(core) = explanation.cores.first() else { return Ok(()) };
    let fixes = fixes.then(|| if all { crate::all_fixes } else { crate::fix }(spec, options, &session.budget));
    session.report.reason = explanation.stopped.or(fixes.as_ref().and_then(|fixes| fixes.stopped));
    session.report.detail = Detail::Cores {
        minimal: core.minimal,
        complete: all.then_some(session.report.reason.is_none()),
        smallest: smallest.then_some(explanation.stopped.is_none()),
        fixes: fixes.map(|fixes| (Box::new(spec.clone()), fixes)),
        need_per_step: explanation.cores.iter().map(|core| core.needs_per_step).collect(),
    };
    session.certify(proof, false, crate::Assertion::Conflict(spec, &core.requirements), options)
}

pub fn lint(LintArgs { strict, question }: LintArgs, sources: Vec<Source>) -> Result<Status> {
    let flags = &question.common;
    ensure_expectable(flags, SATISFIABILITY)?;
    ensure_text_or_json(flags)?;
    let [job] = load_exactly(sources, flags)?;
    let output = Output::for_question(&question, Layout::Single);
    let report = flags.session(&job, |session| {
        let spec = session.read(&job)?;
        let options = question.options(flags.jobs, &mut session.report);
        let progress = |done, total| output.show_progress(done, total);
        let linted =
            crate::lint_live(&spec, &options, &session.budget, progress, &|found| output.show_finding(&spec, found));
        session.report.set_findings(spec, linted, strict);
        Ok(())
    });
    Ok(output.conclude(&report))
}
