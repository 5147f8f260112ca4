//! What every command does around its question: start the limits, read the inputs, and time it all.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use crate::{Budget, Diagnostic, LogOptions, Options, ReadError, ReadOptions, Reason, Specification, Syntax};

use super::inputs::{Content, Job, Source};
use super::memory;
use super::report::{Outcome, Report};
use crate::cli::args::{Common, LogFlags, QuestionArgs, SearchFlags};
use crate::cli::messages::Note;

/// Why a question got no answer.
pub enum Failure {
    Bad(Note),
    Stopped(Reason),
}

impl From<Reason> for Failure {
    fn from(reason: Reason) -> Self {
        Failure::Stopped(reason)
    }
}

impl Failure {
    pub fn of(job: &Job, error: impl Into<ReadError>) -> Self {
        match error.into() {
            ReadError::Invalid(diagnostic) => Failure::Bad(note(job, *diagnostic)),
            ReadError::Stopped(reason) => Failure::Stopped(reason),
            other => Failure::Bad(note(job, Diagnostic::new(other.to_string()))),
        }
    }
}

pub fn note(job: &Job, diagnostic: Diagnostic) -> Note {
    let mut all = diagnostic.into_all();
    for position in all.iter_mut().filter_map(|diagnostic| diagnostic.position.as_mut()) {
        position.line += job.line.map_or(0, |line| line - 1);
    }
    Note { file: job.name.clone(), diagnostic: all.remove(0), further: all }
}

/// The text of a file that holds FRET's variables and none of its requirements.
fn fret_variables(file: &Job) -> Option<String> {
    let text = crate::decode(file.bytes().ok()?)?;
    (text.trim_start().starts_with(['[', '{']) && text.contains("\"variable_name\"") && !text.contains("\"reqid\""))
        .then_some(text)
}

/// The work on one question.
pub struct Session<'a> {
    pub budget: Budget,
    pub report: Report,
    /// Whether the inputs are read to judge a log, which needs no relation between events dropped.
    pub judges_log: bool,
    flags: &'a Common,
}

impl Session<'_> {
    /// Reads a job that is loaded, with what `--with` and `--and` add.
    pub fn read(&mut self, job: &Job) -> Result<Specification, Failure> {
        let (mut options, mut files) = (self.flags.read_options(job), self.added_files());
        if let Some(place) = files.iter().position(|file| fret_variables(file).is_some()) {
            options.variables = fret_variables(&files.remove(place));
        }
        let spec = self.read_beside(None, job, options)?;
        self.with_scenarios(spec, job, files)
    }

    fn added_files(&self) -> Vec<Job> {
        self.flags.with.iter().map(|path| Source::Path(path.clone()).into_job().load(self.flags.max_bytes())).collect()
    }

    fn with_scenarios(
        &mut self,
        mut spec: Specification,
        job: &Job,
        files: Vec<Job>,
    ) -> Result<Specification, Failure> {
        let formulas = self.flags.and.iter().map(|text| Job {
            name: "--and".into(),
            extension: job.extension.clone(),
            line: None,
            component: None,
            content: Content::Bytes(text.clone().into_bytes()),
        });
        for added in files.into_iter().chain(formulas) {
            let mut options = self.flags.read_options(&added);
            // A scenario for a model or an export is a formula all the same.
            if matches!(spec.syntax(), Syntax::Declare | Syntax::Fret | Syntax::Rtamt) {
                (options.syntax, options.extension) = (None, options.extension.filter(|_| added.name != "--and"));
            }
            let other = self.read_beside(Some(&spec), &added, options)?;
            if let Some(new) =
                other.atoms().find(|atom| spec.atoms().all(|known| known != *atom)).filter(|_| added.name == "--and")
            {
                self.report.warnings.push(note(
                    &added,
                    Diagnostic::new(format!("the input has no atom `{new}`, so nothing constrains it")),
                ));
            }
            spec = spec.and(&other, &added.name).map_err(|error| Failure::of(&added, error))?;
        }
        Ok(spec)
    }

    /// Reads two jobs, of which one may use the other's declarations.
    pub fn read_pair(&mut self, first: &Job, second: &Job) -> Result<[Specification; 2], Failure> {
        if matches!(second.content, Content::Read(_)) {
            return self.read_second_first(first, second);
        }
        let warned = self.report.warnings.len();
        let in_order = self.read(first).and_then(|spec| {
            let other = self.read_beside(Some(&spec), second, self.flags.read_options(second))?;
            Ok([spec, other])
        });
        in_order.or_else(|failure| {
            self.report.warnings.truncate(warned);
            self.read_second_first(first, second).map_err(|_| failure)
        })
    }

    fn read_second_first(&mut self, first: &Job, second: &Job) -> Result<[Specification; 2], Failure> {
        let declaring = self.read_beside(None, second, self.flags.read_options(second))?;
        let spec = self.read_beside(Some(&declaring), first, self.flags.read_options(first))?;
        Ok([self.with_scenarios(spec, first, self.added_files())?, declaring])
    }

    fn read_beside(
        &mut self,
        context: Option<&Specification>,
        job: &Job,
        mut options: ReadOptions,
    ) -> Result<Specification, Failure> {
        let start = Instant::now();
        options.relations_for_logs = self.judges_log && !options.ignore_relations;
        let spec = match &job.content {
            Content::Read(spec) => Specification::clone(spec),
            _ => self.parse(context, job, &options)?,
        };
        self.report.is_declare |= spec.syntax() == Syntax::Declare;
        self.report.conditions_ignored |= spec.conditions_ignored();
        self.report.scope.per_step = self.report.scope.per_step.max(Some(spec.per_step()));
        self.report.scope.per_step_is_chosen = self.flags.per_step.is_some();
        self.report.scope.min_length = self
            .report
            .scope
            .min_length
            .max(Some(spec.min_length()).filter(|&length| length > 1 || self.flags.min_length.is_some()));
        self.report.relations_ignored |= spec.relations_ignored() && !options.relations_for_logs;
        self.report.read_time += start.elapsed();
        Ok(spec)
    }

    fn parse(
        &mut self,
        context: Option<&Specification>,
        job: &Job,
        options: &ReadOptions,
    ) -> Result<Specification, Failure> {
        let bytes = job.bytes().map_err(|error| Failure::of(job, error))?;
        // Python has a warning of its own.
        if job.name.starts_with("<formula")
            && self.flags.cancel.is_none()
            && let Ok(path) = str::from_utf8(bytes)
            && path.contains(['.', '/'])
            && Path::new(path).is_file()
        {
            let warning = Diagnostic::new(format!("`{path}` is read as a formula, though a file has that name"));
            self.report.warnings.push(note(job, warning.with_hint("leave out `-f` to read the file")));
        }
        let spec = match context {
            Some(context) => context.read_beside(bytes, options, &self.budget),
            None => Specification::read(bytes, options, &self.budget),
        };
        let spec = spec.map_err(|error| Failure::of(job, error))?;
        self.report.warnings.extend(spec.warnings().iter().map(|warning| note(job, warning.clone())));
        Ok(spec)
    }
}

impl Common {
    /// Runs `ask` under the limits, and gives the report that it filled in.
    pub fn session(&self, job: &Job, ask: impl FnOnce(&mut Session) -> Result<(), Failure>) -> Report {
        self.session_among(1, job, ask)
    }

    /// [`Self::session`] for one of several `workers`, which share the system's memory.
    pub fn session_among(
        &self,
        workers: usize,
        job: &Job,
        ask: impl FnOnce(&mut Session) -> Result<(), Failure>,
    ) -> Report {
        let start = Instant::now();
        let mut session =
            Session { budget: self.budget(workers), report: Report::new(job), judges_log: false, flags: self };
        let result = ask(&mut session);
        let mut report = session.report;
        match result {
            Ok(()) => {}
            Err(Failure::Bad(note)) => (report.outcome, report.error) = (Outcome::Error, Some(note)),
            Err(Failure::Stopped(reason)) => (report.outcome, report.reason) = (Outcome::Unknown, Some(reason)),
        }
        report.time = start.elapsed();
        report
    }

    /// The limits, counted from now, for one of several `workers`.
    pub fn budget(&self, workers: usize) -> Budget {
        let mut budget = Budget::default().with_cancel_flag(self.cancel_flag());
        if let Some(timeout) = self.timeout {
            budget = budget.with_timeout(timeout);
        }
        match self.memory_limit {
            Some(bytes) => budget.with_memory_limit(bytes),
            None => budget.with_memory_share(|| memory::ALLOWANCE.unwrap_or(usize::MAX), workers),
        }
    }

    pub fn read_options(&self, job: &Job) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.syntax = self.syntax;
        options.extension.clone_from(&job.extension);
        options.per_step = self.per_step;
        options.min_length = self.min_length;
        options.ignore_conditions = self.ignore_conditions;
        options.ignore_relations = self.ignore_relations;
        options.sort = self.sort;
        options.step = self.step;
        options.component = job.component.clone().or_else(|| self.component.clone());
        options.max_mib = self.max_size.into();
        options
    }

    /// A job for each component of a FRET export that has several, and otherwise the job itself.
    pub fn by_component(&self, job: Job) -> Vec<Job> {
        let may_be_json = job.extension.as_deref() == Some("json")
            || self.syntax == Some(Syntax::Fret)
            || matches!(job.content, Content::Stdin);
        if !may_be_json || self.component.is_some() {
            return vec![job];
        }
        let job = job.load(self.max_bytes());
        let components = job
            .bytes()
            .map_or(Vec::new(), |bytes| Specification::components(bytes, &self.read_options(&job), &Budget::default()));
        if components.len() < 2 {
            vec![job]
        } else {
            components.into_iter().map(|component| Job { component: Some(component), ..job.clone() }).collect()
        }
    }

    pub fn max_bytes(&self) -> usize {
        usize::from(self.max_size) << 20
    }
}

/// The specification by which a run is judged.
pub fn tolerating(spec: Specification, tolerance: Option<&str>, job: &Job) -> Result<Specification, Failure> {
    let Some(tolerance) = tolerance else { return Ok(spec) };
    spec.with_tolerance(tolerance).map_err(|error| Failure::of(job, error))
}

impl LogFlags {
    pub fn options(&self) -> LogOptions {
        let mut options = LogOptions::default();
        options.case_column.clone_from(&self.case_column);
        options.activity_column.clone_from(&self.activity_column);
        options.timestamp_column.clone_from(&self.timestamp_column);
        options.ignore_timestamps = self.ignore_timestamps;
        options.time_unit = self.time_unit;
        options.hold = self.hold;
        options
    }
}

impl SearchFlags {
    /// The flags as options. The report will state those that limit which traces count.
    pub fn options(&self, threads: Option<NonZeroUsize>, report: &mut Report) -> Options {
        report.scope.max_length = self.max_length;
        let mut options = Options::default();
        options.engine = self.engine;
        options.shortcuts = self.shortcuts;
        options.max_length = self.max_length;
        options.threads = threads;
        options
    }
}

impl QuestionArgs {
    pub fn options(&self, threads: Option<NonZeroUsize>, report: &mut Report) -> Options {
        let mut options = self.search.options(threads, report);
        options.shortest = self.witness.shortest;
        options
    }
}
