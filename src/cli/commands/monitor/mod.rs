//! `monitor`.

mod case;
mod pipe;

use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow;

use anyhow::{Result, ensure};

use super::{ensure_expectable, ensure_text_or_json, load_exactly};
use crate::app::inputs::Source;
use crate::app::report::Outcome;
use crate::app::session::Failure;
use crate::cli::args::MonitorArgs;
use crate::cli::messages::Severity;
use crate::cli::output::Output;
use crate::cli::status::Status;
use crate::cli::{interrupt, stdout};
use crate::{Arrival, Budget, Diagnostic, Monitor, ReadError, Specification, Standing, Step};
use case::{Answers, Case};
use pipe::{Backlog, Pipe};

/// Answers are held back up to this size, while more steps are at hand.
const BUFFER_BYTES: usize = 1 << 16;
/// Steps are gathered up to this many before they are judged, so that a monitor can look ahead.
const MOST_GATHERED: usize = 8192;

/// A case, and its steps that have come and are not judged yet.
struct Track {
    case: Case,
    /// As it was before its last step, which a pipe may retract.
    before: Option<Case>,
    upcoming: VecDeque<(usize, Step)>,
    /// For how many of those its monitor has looked ahead.
    foreseen: usize,
}

struct Watch<'a> {
    start: Monitor,
    tracks: Vec<Track>,
    places: HashMap<Option<String>, usize>,
    /// For each step that is not judged yet, in order, the place of its track.
    gathered: Vec<usize>,
    /// That of a pipe. A file never makes the reader wait.
    backlog: Option<Backlog>,
    answers: Answers<'a>,
}

pub fn monitor(args: MonitorArgs, sources: Vec<Source>) -> Result<Status> {
    let (flags, settings) = (&args.common, args.columns.added_to(args.common.settings()));
    ensure_expectable(flags, &[])?;
    ensure_text_or_json(flags)?;
    let steps = args.log.as_ref().or(args.trace.as_ref()).map_or(Source::Stdin, |path| Source::named(path));
    ensure!(
        !matches!((&steps, &sources[..]), (Source::Stdin, [Source::Stdin])),
        "the steps come on standard input, so name the specification"
    );
    let (steps, [job], mut output) =
        (steps.into_job(), load_exactly(sources, &settings)?, Output::new(flags).without_progress());
    let mut prepared = None;
    let mut report = settings.session(&job, |session| {
        let (spec, options) = (session.read_for_runs(&job)?, session.options());
        (prepared, session.report.outcome) =
            (Some((Monitor::new(&spec, &options, &session.budget)?, spec)), Outcome::Done);
        Ok(())
    });
    let Some((start, spec)) = prepared else { return Ok(output.conclude(&report)) };
    output.warn(&std::mem::take(&mut report.warnings));
    let (answers, (tracks, places, gathered)) = (Answers::new(&spec, &args, &settings, &steps), Default::default());
    let mut watch = Watch { start, tracks, places, gathered, backlog: None, answers };
    let read = watch.follow(&spec);
    let _ = watch.judge_gathered();
    let _ = watch.flush();
    let read = read.and_then(|()| {
        if watch.statuses().next().is_none() { Err(Diagnostic::new("there is no step").into()) } else { Ok(()) }
    });
    if let Err(Failure::Bad(error)) = read.map_err(|error| Failure::of(&steps, error)) {
        (report.outcome, report.error) = (Outcome::Error, Some(*error));
        return Ok(output.conclude(&report));
    }
    Ok(watch.statuses().fold(output.finish(), Status::max))
}

impl Watch<'_> {
    fn follow(&mut self, spec: &Specification) -> Result<(), ReadError> {
        let (args, settings, content) = (self.answers.args, self.answers.settings, &self.answers.job.content);
        let source = if args.log.is_some() { crate::Source::Log } else { crate::Source::Trace };
        let (mut options, mut input) = (settings.runs.clone(), content.open()?);
        options.is_stored = content.is_stored();
        if !options.is_stored {
            input = Box::new(Pipe::new(input, self.backlog.insert(Backlog::default()).clone()));
        }
        let endless = Budget::default().with_cancel_flag(settings.limits.cancel.clone());
        spec.read_steps(input, source, &options, &endless, |arrival| self.take(arrival))
    }

    fn take(&mut self, arrival: Arrival) -> ControlFlow<()> {
        match arrival {
            Arrival::Step { case, waited, step } => {
                let place = self.place_of(case);
                self.tracks[place].upcoming.push_back((waited, step));
                self.gathered.push(place);
                if self.gathered.len() == MOST_GATHERED {
                    self.judge_gathered()?;
                }
            }
            Arrival::Warning(warning) => self.answers.job.note(warning).print(Severity::Warning),
            Arrival::BadLine { case, error } => {
                self.judge_gathered()?;
                let place = self.place_of(case);
                let track = &mut self.tracks[place];
                track.before = None;
                track.case.give_up(Some(error), &mut self.answers);
            }
            Arrival::Retraction { case } => self.retract(case),
            _ => {
                if self.backlog.as_ref().is_some_and(Backlog::is_empty) {
                    self.judge_gathered()?;
                    self.flush()?;
                }
                // While it waits for input, Ctrl-C has nothing to lose.
                interrupt::set_busy(false);
            }
        }
        ControlFlow::Continue(())
    }

    fn retract(&mut self, case: Option<String>) {
        let place = self.place_of(case);
        let track = &mut self.tracks[place];
        if let Some(last) = self.gathered.iter().rposition(|&each| each == place) {
            self.gathered.remove(last);
            track.upcoming.pop_back();
        } else if let Some(before) = track.before.take() {
            track.case.go_back_to(before);
        }
    }

    fn statuses(&self) -> impl Iterator<Item = Status> {
        self.tracks.iter().filter(|track| track.case.steps > 0).map(|track| track.case.status())
    }

    fn place_of(&mut self, name: Option<String>) -> usize {
        *self.places.entry(name).or_insert_with_key(|name| {
            let track = Track {
                case: Case::new(name.clone(), self.start.clone()),
                before: None,
                upcoming: VecDeque::new(),
                foreseen: 0,
            };
            self.tracks.push(track);
            self.tracks.len() - 1
        })
    }

    fn judge_gathered(&mut self) -> ControlFlow<()> {
        for place in std::mem::take(&mut self.gathered) {
            let track = &mut self.tracks[place];
            if track.foreseen == 0 && track.upcoming.len() > 1 {
                track.foreseen = track.case.look_ahead(&track.upcoming, &self.answers.budget());
            }
            let (waited, step) = track.upcoming.pop_front().expect("it was gathered");
            track.foreseen = track.foreseen.saturating_sub(1).min(track.upcoming.len());
            if track.upcoming.is_empty() {
                track.upcoming.shrink_to_fit();
                track.before = self.backlog.is_some().then(|| track.case.clone());
            }
            track.case.take(waited, &step, &mut self.answers);
            if self.answers.args.stop && track.case.standing == Standing::Violated {
                return ControlFlow::Break(());
            } else if self.answers.bytes.len() > BUFFER_BYTES || interrupt::is_requested() {
                self.flush()?;
            }
        }
        ControlFlow::Continue(())
    }

    fn flush(&mut self) -> ControlFlow<()> {
        let is_read = self.answers.bytes.is_empty() || stdout::emit(&std::mem::take(&mut self.answers.bytes));
        if is_read && !interrupt::is_requested() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
