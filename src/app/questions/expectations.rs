//! `test`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use crate::app::inputs::Job;
use crate::app::report::{Outcome, Report};
use crate::app::session::Failure;
use crate::app::settings::{Settings, Share};
use crate::{Expectation, Expected, Specification, Tests};

/// One `expect` with its answer.
pub struct Tested {
    pub name: String,
    pub line: usize,
    pub expected: Outcome,
    /// Its witness is there only on a mismatch.
    pub report: Report,
    pub because: Vec<usize>,
}

impl Tested {
    pub fn has_passed(&self) -> bool {
        self.report.outcome == self.expected
    }

    pub fn is_mismatch(&self) -> bool {
        !self.has_passed() && !matches!(self.report.outcome, Outcome::Unknown | Outcome::Error)
    }
}

pub fn name_of(test: &Expectation) -> String {
    test.name.map_or_else(|| format!("line {}", test.line), str::to_owned)
}

fn outcome(answer: Expected) -> Outcome {
    match answer {
        Expected::Sat => Outcome::Sat,
        Expected::Unsat => Outcome::Unsat,
        Expected::Holds => Outcome::Holds,
        Expected::Fails => Outcome::Fails,
    }
}

impl Settings {
    /// Runs the tests of these names, or all without any. They run on all threads, each under the limits, and are shown in their order.
    pub fn run_tests(&self, spec: &Specification, only: &[String], job: &Job, mut show: impl FnMut(Tested)) {
        let chosen: Vec<Expectation> =
            spec.expectations().filter(|test| only.is_empty() || only.contains(&name_of(test))).collect();
        let workers = self.limits.workers(Some(chosen.len())).min(chosen.len());
        let threads = if workers > 1 { Some(NonZeroUsize::MIN) } else { self.limits.threads };
        let (tests, next, share) = (Tests::new(spec), AtomicUsize::new(0), Share { workers, threads, is_batch: false });
        let work = |sender: mpsc::Sender<(usize, Tested)>| {
            while !self.limits.cancel.load(Relaxed) {
                let place = next.fetch_add(1, Relaxed);
                let Some(test) = chosen.get(place) else { break };
                _ = sender.send((place, self.run_test(&tests, test, job, share)));
            }
        };
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let mut has_thread = false;
            for sender in std::iter::repeat_n(sender.clone(), workers) {
                has_thread |= std::thread::Builder::new().spawn_scoped(scope, || work(sender)).is_ok();
            }
            // Where no thread is to be had, this one does the work.
            if !has_thread {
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

    fn run_test(&self, tests: &Tests, test: &Expectation, job: &Job, share: Share) -> Tested {
        let (job, mut because) = (&Job::named(test.origin.unwrap_or(&job.name)), Vec::new());
        let report = self.session_with(share, job, |session| {
            let options = session.options();
            let answer = tests.run(test.index, &options, &session.budget).map_err(|error| Failure::of(job, error))?;
            session.report.warnings.extend(answer.warnings.into_iter().map(|warning| job.note(warning)));
            session.report.outcome = outcome(answer.result?);
            (session.report.witness, because) = (answer.trace, answer.because);
            Ok(())
        });
        Tested { name: name_of(test), line: test.line, expected: outcome(test.expected), report, because }
    }
}
