//! `eval`, on a trace or on a log.

use crate::app::inputs::Job;
use crate::app::report::{Detail, Outcome, Report};
use crate::app::session::{Failure, Session};
use crate::app::settings::Settings;
use crate::{Case, Diagnostic, Specification};

impl Settings {
    pub fn judge_trace(&self, job: &Job, trace: &Job) -> Report {
        self.session(job, |session| {
            let (spec, bad) = (session.read_for_runs(job)?, |error| Failure::of(trace, error));
            let input = trace.content.open().map_err(Into::into).map_err(bad)?;
            let (run, mut warnings) = spec.read_trace_with(input, &self.runs, &session.budget).map_err(bad)?;
            let mut evaluation = crate::eval(&spec, &run, &session.budget)?;
            warnings.append(&mut evaluation.warnings);
            session.record(trace, warnings, evaluation.holds());
            session.report.detail = Detail::Broken { spec: Box::new(spec), evaluation, trace: Box::new(run) };
            Ok(())
        })
    }

    /// `each` gets each case as it is judged.
    pub fn judge_log(&self, job: &Job, log: &Job, mut each: impl FnMut(&Specification, Case)) -> Report {
        self.session(job, |session| {
            session.judges_log = true;
            let (spec, bad) = (session.read_for_runs(job)?, |error| Failure::of(log, error));
            let input = log.content.open().map_err(Into::into).map_err(bad)?;
            let judged = crate::eval_log(&spec, input, &self.runs, &session.budget, |case| each(&spec, case));
            let mut judged = judged.map_err(bad)?;
            session.record(log, std::mem::take(&mut judged.warnings), judged.conforming == judged.cases);
            session.report.detail = Detail::Log { spec: Box::new(spec), log: judged };
            Ok(())
        })
    }
}

impl Session<'_> {
    /// The specification by which a run is judged.
    pub fn read_for_runs(&mut self, job: &Job) -> Result<Specification, Failure> {
        let spec = self.read(job)?;
        let Some(tolerance) = &self.settings.tolerance else { return Ok(spec) };
        spec.with_tolerance(tolerance).map_err(|error| Failure::of(job, error))
    }

    fn record(&mut self, judged: &Job, warnings: Vec<Diagnostic>, holds: bool) {
        self.report.warnings.extend(warnings.into_iter().map(|warning| judged.note(warning)));
        self.report.outcome = if holds { Outcome::Holds } else { Outcome::Fails };
    }
}
