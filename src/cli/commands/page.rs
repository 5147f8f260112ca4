//! `report`.

use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};

use super::{ensure_expectable, load_exactly};
use crate::analysis::{Focus, idleness};
use crate::app::files;
use crate::app::inputs::Source;
use crate::app::report::Outcome;
use crate::app::settings::Settings;
use crate::cli::args::{Format, ReportArgs};
use crate::cli::output::Output;
use crate::cli::output::html::{self, Section};
use crate::cli::status::Status;
use crate::{Budget, Verdict};

const MOST_CONFLICTS: usize = 20;

pub fn report(ReportArgs { output: file, common: flags, search }: ReportArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&flags, &[])?;
    ensure!(flags.format == Format::Text, "the report is HTML, and has no other format");
    let settings = Settings { search: search.options(), ..flags.settings() };
    files::ensure_replaceable("page", file.as_deref(), &sources, &settings.with).map_err(anyhow::Error::msg)?;
    let [job] = load_exactly(sources, &settings)?;
    let (title, mut output, mut sections) = (job.name.clone(), Output::new(&flags), Vec::new());
    for job in settings.by_component(job) {
        let mut analysis = None;
        let report = settings.session(&job, |session| {
            let (spec, options) = (session.read_contract(&job)?, session.options());
            let mut count = 0;
            let explanation = crate::explain_all(&spec, &options, &session.budget, |_| {
                count += 1;
                if count < MOST_CONFLICTS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            let fixes =
                (explanation.answer.verdict == Verdict::Unsat).then(|| crate::fix(&spec, &options, &session.budget));
            let linted = crate::lint(&spec, &options, &session.budget, |done, total| output.show_progress(done, total));
            session.report.set_answer(explanation.answer);
            session.report.reason = session.report.reason.or(explanation.stopped).or(linted.stopped);
            let has_outputs = spec.inputs().len() > 0 && session.report.outcome == Outcome::Sat;
            let outputs = if has_outputs { idleness(&spec, &linted.set_aside, &session.budget) } else { Vec::new() };
            let mut tests = Vec::new();
            settings.run_tests(&spec, &[], &job, |tested| {
                // The time for the other questions may be used up, and this only evaluates a trace.
                let (index, trace) = (tests.len(), tested.report.witness.as_ref());
                let focus = trace.and_then(|trace| Focus::of(&spec, index, trace, &Budget::default()));
                tests.push(html::Test { index, tested, focus })
            });
            analysis = Some(html::Analysis { spec, cores: explanation.cores, fixes, linted, tests, outputs });
            Ok(())
        });
        output.note(&report);
        sections.push(Section { report, analysis });
    }
    let status = output.finish();
    if sections.iter().any(|section| section.report.outcome != Outcome::Error) {
        let page = html::page(&title, &sections);
        match file {
            Some(file) => files::write_whole(&file, page.as_bytes())
                .with_context(|| format!("cannot write {}", file.display()))?,
            None => _ = crate::cli::stdout::emit(page.as_bytes()),
        }
    }
    Ok(status)
}
