//! Answers many jobs on several threads, and prints the answers in the jobs' order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::interrupt;
use super::output::Output;
use super::status::Status;
use crate::Diagnostic;
use crate::app::inputs::Job;
use crate::app::report::Report;
use crate::app::settings::Limits;

/// How far the work may run ahead of a slow job. It keeps memory flat on an endless input.
const MAX_WAITING: usize = 10_000;

struct Progress {
    output: Output,
    printed: usize,
    running: usize,
    waiting: BTreeMap<usize, Report>,
}

/// `answer` gets each job with the number of threads that it may use, where `None` is all cores.
/// `total` counts the jobs, if that is known.
pub fn run(
    jobs: impl Iterator<Item = Job> + Send,
    total: Option<usize>,
    limits: &Limits,
    output: Output,
    answer: impl Fn(Job, Option<NonZeroUsize>) -> Report + Sync,
) -> Status {
    let workers = limits.workers(total);

    output.start();
    let jobs = Mutex::new(jobs.fuse().enumerate());
    let progress = Mutex::new(Progress { output, printed: 0, running: 0, waiting: BTreeMap::new() });
    let caught_up = Condvar::new();
    let work = || {
        while !interrupt::is_requested() {
            let Some((index, job)) = lock(&jobs).next() else { return };
            let mut state = caught_up
                .wait_while(lock(&progress), |state| index > state.printed + MAX_WAITING)
                .unwrap_or_else(PoisonError::into_inner);
            state.running += 1;
            interrupt::set_busy(true);
            // Cores that the batch cannot fill go to the engines.
            let sharers = state.running + total.map_or(0, |total| total - index - 1);
            drop(state);
            let share = if sharers == 1 { limits.threads } else { NonZeroUsize::new((workers / sharers).max(1)) };
            let blank = Report::new(&job);
            let report = catch_unwind(AssertUnwindSafe(|| answer(job, share))).unwrap_or_else(|_| {
                blank.failed(Diagnostic::new("lfsat failed on this input, which is a defect in lfsat"))
            });
            if lock(&progress).record(index, report) {
                caught_up.notify_all();
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..workers.min(total.unwrap_or(usize::MAX)) {
            // Where no thread is to be had, the ones already running do the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    lock(&progress).output.finish()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Progress {
    /// Prints what is now in order, and says whether a thread may be waiting for that.
    fn record(&mut self, index: usize, report: Report) -> bool {
        self.running -= 1;
        self.output.count_done();
        self.waiting.insert(index, report);
        let was_behind = self.waiting.len() > 1;
        while let Some(report) = self.waiting.remove(&self.printed) {
            self.output.print(&report);
            self.printed += 1;
        }
        let is_busy = self.running > 0 || !self.waiting.is_empty();
        if !is_busy && interrupt::is_requested() {
            // Another thread may be blocked on its input for ever.
            self.output.finish().exit();
        }
        interrupt::set_busy(is_busy);
        was_behind || self.running == 0
    }
}
