//! `monitor`.

use std::collections::HashMap;
use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use lfsat::{Arrival, Budget, Diagnostic, Monitor, Options, Specification, Standing};

use super::{ensure_expectable, ensure_text_or_json, load_exactly};
use crate::cli::args::{Common, Format, MonitorArgs};
use crate::cli::inputs::{Job, Source};
use crate::cli::messages::Severity;
use crate::cli::output::standing::Judged;
use crate::cli::output::{Output, json};
use crate::cli::report::Outcome;
use crate::cli::session::{Failure, note};
use crate::cli::status::Status;
use crate::cli::{interrupt, stdout};

/// Answers are held back up to this size, while more steps are at hand.
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone)]
struct Case {
    /// It is `None` after a bad line.
    monitor: Option<Monitor>,
    steps: usize,
    standing: Standing,
    /// What its last line of text said.
    gist: Option<(Standing, Vec<usize>, String)>,
}

struct Watch<'a> {
    spec: &'a Specification,
    args: &'a MonitorArgs,
    job: &'a Job,
    start: Monitor,
    cases: HashMap<Option<String>, Case>,
    /// Each case as it was before its last step, which may be retracted.
    before: HashMap<Option<String>, Case>,
    answers: Vec<u8>,
}

pub fn monitor(args: MonitorArgs, sources: Vec<Source>) -> Result<Status> {
    let flags = &args.common;
    ensure_expectable(flags, &[])?;
    ensure_text_or_json(flags)?;
    let steps = args.log.as_ref().or(args.trace.as_ref()).map_or(Source::Stdin, |path| Source::named(path));
    ensure!(
        !matches!((&steps, &sources[..]), (Source::Stdin, [Source::Stdin])),
        "the steps come on standard input, so name the specification"
    );
    let (steps, [job], mut output) =
        (steps.into_job(), load_exactly(sources, flags)?, Output::new(flags).without_progress());
    let mut prepared = None;
    let mut report = flags.session(&job, |session| {
        let (spec, mut options) = (session.read(&job)?, Options::default());
        options.threads = flags.jobs;
        (prepared, session.report.outcome) =
            (Some((Monitor::new(&spec, &options, &session.budget)?, spec)), Outcome::Done);
        Ok(())
    });
    let Some((start, spec)) = prepared else { return Ok(output.conclude(&report)) };
    output.warn(&std::mem::take(&mut report.warnings));
    let mut watch = Watch {
        spec: &spec,
        args: &args,
        job: &steps,
        start,
        cases: HashMap::new(),
        before: HashMap::new(),
        answers: Vec::new(),
    };
    let source = if args.log.is_some() { lfsat::Source::Log } else { lfsat::Source::Trace };
    let (mut options, endless) = (args.columns.options(), Budget::default().with_cancel_flag(flags.cancel_flag()));
    options.is_stored = steps.content.is_stored();
    let read = steps
        .content
        .open()
        .map_err(Into::into)
        .and_then(|input| spec.read_steps(input, source, &options, &endless, |arrival| watch.take(arrival)));
    let _ = watch.flush();
    let read = read
        .and_then(|()| if watch.cases.is_empty() { Err(Diagnostic::new("there is no step").into()) } else { Ok(()) });
    if let Err(Failure::Bad(error)) = read.map_err(|error| Failure::of(&steps, error)) {
        (report.outcome, report.error) = (Outcome::Error, Some(error));
        return Ok(output.conclude(&report));
    }
    Ok(watch.cases.values().map(Case::status).fold(output.finish(), Status::max))
}

impl Case {
    fn status(&self) -> Status {
        match &self.monitor {
            None => Status::BadInput,
            Some(monitor) if monitor.holds_if_last() && self.standing != Standing::Violated => Status::Decided,
            Some(_) if matches!(self.standing, Standing::Unknown(_)) => Status::Unknown,
            Some(_) => Status::Unwelcome,
        }
    }
}

impl Watch<'_> {
    fn flush(&mut self) -> ControlFlow<()> {
        let is_read = self.answers.is_empty() || stdout::emit(&std::mem::take(&mut self.answers));
        if is_read && !interrupt::is_requested() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn take(&mut self, arrival: Arrival) -> ControlFlow<()> {
        let flags: &Common = &self.args.common;
        let (name, taken) = match arrival {
            Arrival::Step { case, waited, step } => (case, Ok((waited, step))),
            Arrival::BadLine { case, error } => (case, Err(error)),
            Arrival::Retraction { case } => {
                if let Some(before) = self.before.remove(&case) {
                    self.cases.insert(case, Case { gist: None, ..before });
                }
                return ControlFlow::Continue(());
            }
            Arrival::Warning(warning) => {
                note(self.job, warning).print(Severity::Warning);
                return ControlFlow::Continue(());
            }
            _ => {
                // While it waits for input, Ctrl-C has nothing to lose.
                let flow = self.flush();
                interrupt::set_busy(false);
                return flow;
            }
        };
        if !self.cases.contains_key(&name) {
            self.cases.insert(
                name.clone(),
                Case { monitor: Some(self.start.clone()), steps: 0, standing: Standing::Pending, gist: None },
            );
        }

        let case = self.cases.get_mut(&name).expect("it was just added");
        self.before.insert(name.clone(), case.clone());
        match (&mut case.monitor, taken) {
            (Some(monitor), Ok((waited, step))) => {
                let mut answer = |monitor: &Monitor, standing, budget: &Budget| {
                    let judged = Judged::of(monitor, standing, name.as_deref(), self.args.next, budget);
                    if flags.format == Format::Json {
                        self.answers.extend(judged.json(self.spec));
                    } else if case.gist.replace(judged.gist(self.spec)) != case.gist {
                        self.answers.extend(judged.text(self.spec).as_bytes());
                    }
                    standing
                };
                let due = monitor.length().saturating_add(waited);
                while monitor.length() < due && !(self.args.stop && case.standing == Standing::Violated) {
                    let budget = flags.budget(1);
                    match monitor.repeat(due - monitor.length(), &budget) {
                        standing if standing != case.standing => case.standing = answer(monitor, standing, &budget),
                        _ => {}
                    }
                }
                if !(self.args.stop && case.standing == Standing::Violated) {
                    let budget = flags.budget(1);
                    let standing = monitor.step(&step, &budget);
                    case.standing = answer(monitor, standing, &budget);
                }
                case.steps = monitor.length();
            }
            (_, taken) => {
                let error = taken.err();
                if flags.format == Format::Json {
                    self.answers.extend(json::bad_line(name.as_deref(), case.steps, error.as_ref()));
                }
                error.into_iter().for_each(|error| note(self.job, error).print(Severity::Error));
                (case.monitor, case.steps) = (None, case.steps + 1);
            }
        }
        match self.args.stop && case.standing == Standing::Violated {
            true => ControlFlow::Break(()),
            false if self.answers.len() > BUFFER_BYTES => self.flush(),
            false => ControlFlow::Continue(()),
        }
    }
}
