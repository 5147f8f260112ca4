//! What every command does around its question: start the limits, read the inputs, and time it all.

use std::num::NonZeroUsize;
use std::time::Instant;

use lfsat::{Budget, Diagnostic, Options, ReadError, ReadOptions, Reason, Specification, Syntax};

use super::args::{Common, QuestionArgs};
use super::inputs::Job;
use super::report::{Note, Outcome, Report};
use super::{interrupt, memory};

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

pub fn note(job: &Job, mut diagnostic: Diagnostic) -> Note {
    if let (Some(position), Some(line)) = (&mut diagnostic.position, job.line) {
        position.line += line - 1;
    }
    Note { file: job.name.clone(), diagnostic }
}

/// The work on one question.
pub struct Session<'a> {
    pub budget: Budget,
    pub report: Report,
    flags: &'a Common,
}

impl Session<'_> {
    /// Reads a job that is loaded.
    pub fn read(&mut self, job: &Job) -> Result<Specification, Failure> {
        let start = Instant::now();
        let mut options = ReadOptions::default();
        options.syntax = self.flags.syntax;
        options.extension.clone_from(&job.extension);
        options.per_step = self.flags.per_step;
        options.min_length = self.flags.min_length;
        options.ignore_conditions = self.flags.ignore_conditions;
        options.max_mib = self.flags.max_size.into();
        let bytes = job.bytes().map_err(|error| Failure::of(job, error))?;
        let spec = Specification::read(bytes, &options, &self.budget).map_err(|error| Failure::of(job, error))?;
        self.report.warnings.extend(spec.warnings().iter().map(|warning| note(job, warning.clone())));
        self.report.is_declare |= spec.syntax() == Syntax::Declare;
        self.report.conditions_ignored |= spec.conditions_ignored();
        self.report.scope.per_step = self.report.scope.per_step.max(Some(spec.per_step()));
        self.report.scope.per_step_is_chosen = self.flags.per_step.is_some();
        self.report.scope.min_length = self
            .report
            .scope
            .min_length
            .max(Some(spec.min_length()).filter(|&length| length > 1 || self.flags.min_length.is_some()));
        self.report.read_time += start.elapsed();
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
        let mut budget = Budget::default().with_cancel_flag(interrupt::cancel_flag());
        if let Some(timeout) = self.timeout {
            budget = budget.with_timeout(timeout);
        }
        if let Some(bytes) = self.memory_limit.or_else(|| Some((*memory::ALLOWANCE)? / workers)) {
            budget = budget.with_memory_limit(bytes);
        }
        let mut session = Session { budget, report: Report::new(job), flags: self };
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

    pub fn max_bytes(&self) -> usize {
        usize::from(self.max_size) << 20
    }
}

impl QuestionArgs {
    /// The flags as options. The report will state those that limit which traces count.
    pub fn options(&self, threads: Option<NonZeroUsize>, report: &mut Report) -> Options {
        report.scope.max_length = self.search.max_length;
        let mut options = Options::default();
        options.engine = self.search.engine;
        options.shortcuts = self.search.shortcuts;
        options.max_length = self.search.max_length;
        options.shortest = self.witness.shortest;
        options.threads = threads;
        options
    }
}
