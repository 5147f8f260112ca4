//! `test`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use crate::{Expectation, Expected, Specification, Tests};
use anyhow::{Result, ensure};

use super::{ensure_expectable, ensure_stdin_once};
use crate::app::inputs::{Job, Source};
use crate::app::json;
use crate::app::report::Outcome;
use crate::app::session::{Failure, note};
use crate::cli::args::{Common, Format, SearchFlags, TestArgs};
use crate::cli::output::Output;
use crate::cli::output::test_results::{Tally, Tested, junit_suite, junit_unread};
use crate::cli::status::Status;
use crate::cli::{batch, interrupt};

pub fn test(TestArgs { only, common: flags, search }: TestArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&flags, &[])?;
    ensure!(
        matches!(flags.format, Format::Text | Format::Json | Format::Junit),
        "tests are written as text, json or junit"
    );
    ensure_stdin_once(&sources)?;
    let jobs: Vec<Job> = sources.into_iter().flat_map(Source::into_jobs).collect();
    let (mut output, mut tally, mut suites, mut names) =
        (Output::new(&flags), Tally::default(), String::new(), Vec::new());
    let has_several = jobs.len() > 1;
    for job in jobs.into_iter().map(|job| job.load(flags.max_bytes())).take_while(|_| !interrupt::is_requested()) {
        interrupt::set_busy(true);
        let mut spec = None;
        let read = flags.session(&job, |session| {
            (spec, session.report.outcome) = (Some(session.read(&job)?), Outcome::Done);
            Ok(())
        });
        let Some(spec) = spec else {
            let cause = read.error.as_ref().map_or("stopped while reading".into(), |note| note.diagnostic.to_string());
            suites += &junit_unread(&job.name, &cause);
            if flags.format == Format::Json {
                output.print(&read)
            } else {
                output.note(&read)
            }
            continue;
        };
        output.note(&read);
        let chosen: Vec<Expectation> =
            spec.expectations().filter(|test| only.is_empty() || only.contains(&name_of(test))).collect();
        names.extend(chosen.iter().map(name_of));
        let mut all = Vec::new();
        run_each(&spec, &chosen, &job, &flags, &search, |tested| {
            let label = if has_several { format!("{}: {}", job.name, tested.name) } else { tested.name.clone() };
            tally.count(&tested);
            output.note(&tested.report);
            match flags.format {
                Format::Json => output.send(&json::test(&tested, &spec, flags.form())),
                Format::Junit => all.push(tested),
                _ => output.send(tested.text(&label, &spec).as_bytes()),
            }
        });
        suites += &junit_suite(&job.name, &all, &spec);
    }
    match flags.format {
        Format::Junit => output.send(
            format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n{suites}</testsuites>\n").as_bytes(),
        ),
        Format::Text if tally.total() > 0 => output.send(tally.text().as_bytes()),
        _ => {}
    }
    let status = output.finish();
    if status <= Status::Unknown {
        let missing = only.iter().find(|name| !names.contains(name));
        ensure!(missing.is_none(), "there is no test named `{}`", crate::printable(missing.map_or("", String::as_str)));
        ensure!(
            tally.total() > 0 || status == Status::Unknown,
            "there is no test; write one such as `expect sat works: F done;`"
        );
    }
    Ok(if tally.mismatches > 0 { status.max(Status::Unwelcome) } else { status })
}

pub fn name_of(test: &Expectation) -> String {
    test.name.map_or_else(|| format!("line {}", test.line), str::to_owned)
}

fn outcome(answer: Expected) -> Outcome {
    match answer {
        Expected::Sat => Outcome::Sat,
        Expected::Unsat => Outcome::Unsat,
        Expected::Holds => Outcome::Holds,
        _ => Outcome::Fails,
    }
}

/// Runs the tests on all threads, each under the limits, and shows them in their order.
pub fn run_each(
    spec: &Specification,
    chosen: &[Expectation],
    job: &Job,
    flags: &Common,
    search: &SearchFlags,
    mut show: impl FnMut(Tested),
) {
    let (tests, next, workers) =
        (Tests::new(spec), AtomicUsize::new(0), batch::workers(Some(chosen.len()), flags.jobs).min(chosen.len()));
    let run = |test: &Expectation| {
        let (job, mut because) = (&Job::named(test.origin.unwrap_or(&job.name)), Vec::new());
        let report = flags.session_among(workers, job, |session| {
            let options =
                search.options(if workers > 1 { Some(NonZeroUsize::MIN) } else { flags.jobs }, &mut session.report);
            let answer = tests.run(test.index, &options, &session.budget).map_err(|error| Failure::of(job, error))?;
            session.report.warnings.extend(answer.warnings.into_iter().map(|warning| note(job, warning)));
            (session.report.outcome, session.report.witness, because) =
                (outcome(answer.result?), answer.trace, answer.because);
            Ok(())
        });
        Tested { name: name_of(test), line: test.line, expected: outcome(test.expected), report, because }
    };
    let work = |sender: mpsc::Sender<(usize, Tested)>| {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&place| place < chosen.len());
        places
            .take_while(|_| !flags.cancel_flag().load(Relaxed))
            .for_each(|place| _ = sender.send((place, run(&chosen[place]))));
    };
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let start = |sender| std::thread::Builder::new().spawn_scoped(scope, || work(sender)).is_ok();
        // Where no thread is to be had, this one does the work.
        if (0..workers).filter(|_| start(sender.clone())).count() == 0 {
            work(sender.clone());
        }
        drop(sender);
        let (mut waiting, mut shown) = (BTreeMap::new(), 0);
        for (place, tested) in receiver {
            waiting.insert(place, tested);
            while let Some(tested) = waiting.remove(&shown) {
                show(tested);
                shown += 1;
            }
        }
    });
}
