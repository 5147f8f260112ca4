//! What is done around every question: start the limits, read the inputs, and time it all.

use std::path::Path;
use std::time::Instant;

use super::inputs::{Content, Job, Note, Source};
use super::report::{Outcome, Report};
use super::settings::{Settings, Share};
use crate::{Budget, Diagnostic, Options, ReadError, ReadOptions, Reason, Specification, Syntax};

/// Why a question got no answer.
pub enum Failure {
    Bad(Box<Note>),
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
            ReadError::Invalid(diagnostic) => Failure::Bad(Box::new(job.note(*diagnostic))),
            ReadError::Stopped(reason) => Failure::Stopped(reason),
        }
    }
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
    pub(super) judges_log: bool,
    pub(super) settings: &'a Settings,
    pub(super) share: Share,
}

impl Session<'_> {
    /// Those of the search. The report will state the ones that limit which traces count.
    pub fn options(&mut self) -> Options {
        self.report.scope.max_length = self.settings.search.max_length;
        Options { threads: self.share.threads, ..self.settings.search }
    }

    /// Reads one job, or a pair.
    pub(super) fn read_all(&mut self, jobs: &[Job]) -> Result<Vec<Specification>, Failure> {
        match jobs {
            [first, second] => Ok(self.read_pair(first, second)?.into()),
            _ => Ok(vec![self.read(&jobs[0])?]),
        }
    }

    /// Reads a job that is loaded, with what `--with` and `--and` add.
    pub fn read(&mut self, job: &Job) -> Result<Specification, Failure> {
        let (mut options, mut files) = (self.settings.read_options(job), self.added_files());
        if let Some(place) = files.iter().position(|file| fret_variables(file).is_some()) {
            options.variables = fret_variables(&files.remove(place));
        }
        let spec = self.read_beside(None, job, options)?;
        self.with_scenarios(spec, job, files)
    }

    /// [`Self::read`], for a question that tells the environment from the controller.
    pub fn read_contract(&mut self, job: &Job) -> Result<Specification, Failure> {
        let spec = self.read(job)?;
        if spec.inputs().len() > 0 && spec.all_names().all(|name| spec.is_input(name)) {
            let warning = Diagnostic::new(
                "every name is an input, so every rule is an assumption, and a controller has nothing to do",
            );
            self.report.warnings.push(job.note(
                warning.with_hint("`input` is for what the environment sets; leave out what the controller sets"),
            ));
        }
        Ok(spec)
    }

    fn added_files(&self) -> Vec<Job> {
        self.settings
            .with
            .iter()
            .map(|path| Source::Path(path.clone()).into_job().load(self.settings.max_bytes()))
            .collect()
    }

    fn with_scenarios(
        &mut self,
        mut spec: Specification,
        job: &Job,
        files: Vec<Job>,
    ) -> Result<Specification, Failure> {
        let formulas = self.settings.and.iter().map(|text| Job {
            name: "--and".into(),
            extension: job.extension.clone(),
            line: None,
            component: None,
            content: Content::Bytes(text.clone().into_bytes()),
        });
        for added in files.into_iter().chain(formulas) {
            let (mut options, is_formula) = (self.settings.read_options(&added), added.name == "--and");
            // A scenario for a model or an export is a formula all the same.
            if matches!(spec.syntax(), Syntax::Declare | Syntax::Fret | Syntax::Rtamt) {
                options.syntax = None;
                if is_formula {
                    options.extension = None;
                }
            }
            let other = self.read_beside(Some(&spec), &added, options)?;
            if is_formula && let Some(new) = other.atoms().find(|atom| spec.atoms().all(|known| known != *atom)) {
                let warning = Diagnostic::new(format!("the input has no atom `{new}`, so nothing constrains it"));
                self.report.warnings.push(added.note(warning));
            }
            spec = spec.and(&other, &added.name).map_err(|error| Failure::of(&added, error))?;
        }
        Ok(spec)
    }

    /// Reads two jobs, of which one may use the other's declarations.
    fn read_pair(&mut self, first: &Job, second: &Job) -> Result<[Specification; 2], Failure> {
        if matches!(second.content, Content::Read(_)) {
            return self.read_second_first(first, second);
        }
        let warned = self.report.warnings.len();
        let in_order = self.read(first).and_then(|spec| {
            let other = self.read_beside(Some(&spec), second, self.settings.read_options(second))?;
            Ok([spec, other])
        });
        in_order.or_else(|failure| {
            self.report.warnings.truncate(warned);
            self.read_second_first(first, second).map_err(|_| failure)
        })
    }

    fn read_second_first(&mut self, first: &Job, second: &Job) -> Result<[Specification; 2], Failure> {
        let declaring = self.read_beside(None, second, self.settings.read_options(second))?;
        let spec = self.read_beside(Some(&declaring), first, self.settings.read_options(first))?;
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
        self.report.scope.per_step_is_chosen = self.settings.reading.per_step.is_some();
        if spec.min_length() > 1 || self.settings.reading.min_length.is_some() {
            self.report.scope.min_length = self.report.scope.min_length.max(Some(spec.min_length()));
        }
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
        if let Content::Argument(path) = &job.content
            && path.contains(['.', '/'])
            && Path::new(path).is_file()
        {
            let warning = Diagnostic::new(format!("`{path}` is read as a formula, though a file has that name"));
            self.report.warnings.push(job.note(warning.with_hint("leave out `-f` to read the file")));
        }
        let spec = match context {
            Some(context) => context.read_beside(bytes, options, &self.budget),
            None => Specification::read(bytes, options, &self.budget),
        };
        let spec = spec.map_err(|error| Failure::of(job, error))?;
        self.report.warnings.extend(spec.warnings().iter().map(|warning| job.note(warning.clone())));
        Ok(spec)
    }
}

impl Settings {
    /// Runs `ask` under the limits, and gives the report that it filled in.
    pub fn session(&self, job: &Job, ask: impl FnOnce(&mut Session) -> Result<(), Failure>) -> Report {
        self.session_with(self.limits.alone(), job, ask)
    }

    /// [`Self::session`] for one of several questions.
    pub fn session_with(
        &self,
        share: Share,
        job: &Job,
        ask: impl FnOnce(&mut Session) -> Result<(), Failure>,
    ) -> Report {
        let (start, budget) = (Instant::now(), self.limits.budget(share.workers));
        let mut session = Session { budget, report: Report::new(job), judges_log: false, settings: self, share };
        let result = ask(&mut session);
        let mut report = session.report;
        match result {
            Ok(()) => {}
            Err(Failure::Bad(note)) => (report.outcome, report.error) = (Outcome::Error, Some(*note)),
            Err(Failure::Stopped(reason)) => (report.outcome, report.reason) = (Outcome::Unknown, Some(reason)),
        }
        report.time = start.elapsed();
        report
    }

    /// Only reads the job.
    pub fn read(&self, job: &Job) -> (Report, Option<Specification>) {
        let mut spec = None;
        let report = self.session(job, |session| {
            (spec, session.report.outcome) = (Some(session.read(job)?), Outcome::Done);
            Ok(())
        });
        (report, spec)
    }
}
