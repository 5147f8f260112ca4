//! Judges the steps of one case, and writes the answers.

use std::collections::VecDeque;

use crate::app::inputs::Job;
use crate::app::json;
use crate::app::questions::Judged;
use crate::app::settings::Settings;
use crate::cli::args::{Format, MonitorArgs};
use crate::cli::messages::Severity;
use crate::cli::status::Status;
use crate::{Budget, Diagnostic, Monitor, Specification, Standing, Step};

/// What a line of text has said.
type Gist = (Standing, Vec<usize>, String);

/// The output of all cases.
pub struct Answers<'a> {
    spec: &'a Specification,
    pub args: &'a MonitorArgs,
    pub settings: &'a Settings,
    /// The input of steps.
    pub job: &'a Job,
    pub bytes: Vec<u8>,
    /// How many more violations are examined for whether a tolerance would mend them.
    examinations_left: usize,
}

#[derive(Clone)]
pub struct Case {
    name: Option<String>,
    /// It is `None` after a bad line.
    monitor: Option<Monitor>,
    pub steps: usize,
    pub standing: Standing,
    gist: Option<Gist>,
}

impl<'a> Answers<'a> {
    pub fn new(spec: &'a Specification, args: &'a MonitorArgs, settings: &'a Settings, job: &'a Job) -> Self {
        const MOST_EXAMINATIONS: usize = 20;
        Self { spec, args, settings, job, bytes: Vec::new(), examinations_left: MOST_EXAMINATIONS }
    }

    /// For one step.
    pub fn budget(&self) -> Budget {
        self.settings.limits.budget(1)
    }

    /// Text has a line only where the gist changes.
    fn write(&mut self, judged: &Judged, gist: &mut Option<Gist>) {
        if self.args.common.format == Format::Json {
            self.bytes.extend(json::monitor::judged(judged, self.spec));
        } else if gist.replace(judged.gist(self.spec)) != *gist {
            self.bytes.extend(judged.text(self.spec).as_bytes());
        }
    }

    fn suggest_tolerance(&mut self, monitor: &Monitor) {
        if self.examinations_left > 0 {
            self.examinations_left -= 1;
            if let Some(warning) = monitor.near_miss(self.spec) {
                self.job.note(warning).print(Severity::Warning);
                self.examinations_left = 0;
            }
        }
    }
}

impl Case {
    pub fn new(name: Option<String>, monitor: Monitor) -> Self {
        Self { name, monitor: Some(monitor), steps: 0, standing: Standing::Pending, gist: None }
    }

    pub fn status(&self) -> Status {
        match &self.monitor {
            None => Status::BadInput,
            Some(monitor) if monitor.holds_if_last() && self.standing != Standing::Violated => Status::Decided,
            Some(_) if matches!(self.standing, Standing::Unknown(_)) => Status::Unknown,
            Some(_) => Status::Unwelcome,
        }
    }

    /// It gives the number of steps that it has prepared for.
    pub fn look_ahead(&mut self, upcoming: &VecDeque<(usize, Step)>, budget: &Budget) -> usize {
        let upcoming = upcoming.iter().map(|(waited, step)| (*waited, step));
        self.monitor.as_mut().map_or(usize::MAX, |monitor| monitor.look_ahead(upcoming, budget))
    }

    /// Repeats the last step `waited` times, and then takes this one.
    pub fn take(&mut self, waited: usize, step: &Step, answers: &mut Answers) {
        let Some(monitor) = &mut self.monitor else {
            return if step.is_gap() { self.steps += waited + 1 } else { self.give_up(None, answers) };
        };
        let due = monitor.length().saturating_add(waited);
        while monitor.length() <= due && !(answers.args.stop && self.standing == Standing::Violated) {
            let (budget, is_waiting) = (answers.budget(), monitor.length() < due);
            let standing =
                if is_waiting { monitor.repeat(due - monitor.length(), &budget) } else { monitor.step(step, &budget) };
            let has_changed = std::mem::replace(&mut self.standing, standing) != standing;
            if has_changed && standing == Standing::Violated {
                answers.suggest_tolerance(monitor);
            }
            // A step that stands for no line of the input gets an answer only if that is news.
            if has_changed || !is_waiting && !step.is_gap() {
                answers.write(
                    &Judged::of(monitor, standing, self.name.as_deref(), answers.args.next, &budget),
                    &mut self.gist,
                );
            }
        }
        self.steps = monitor.length();
    }

    /// After a bad line, each later one is unknown too, and has no `error` of its own.
    pub fn give_up(&mut self, error: Option<Diagnostic>, answers: &mut Answers) {
        if answers.args.common.format == Format::Json {
            answers.bytes.extend(json::monitor::bad_line(self.name.as_deref(), self.steps, error.as_ref()));
        }
        if let Some(error) = error {
            answers.job.note(error).print(Severity::Error);
        }
        (self.monitor, self.steps) = (None, self.steps + 1);
    }

    /// What has been written stands, so the next line is written if it says anything else.
    pub fn go_back_to(&mut self, before: Case) {
        *self = Case { gist: self.gist.take(), ..before };
    }
}
