//! Taking turns by counted work.
//!
//! A long computation is an `async fn` that pauses after each quantum of work.
//! There is no I/O and no runtime: futures serve as coroutines, so an engine is
//! written as a plain loop, can be resumed on any thread, and is stopped, with
//! its memory freed, by dropping it.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::num::NonZeroUsize;
use std::pin::{Pin, pin};
use std::sync::{LazyLock, Mutex, OnceLock};
use std::task::{Context, Poll, Waker};

use super::{Budget, Reason, Tally};

/// Work between pauses, in units of about one clause visit.
const QUANTUM: u64 = 4096;
const FAVOURED_QUANTUM: u64 = 4 * QUANTUM;
/// Turns double from short, for easy formulas, to long, for warm caches.
const FIRST_TURN: u64 = 2;
const LONGEST_TURN: u64 = 256;
/// A race that is still on when turns have grown this long is worth more threads.
const TURN_WORTH_THREADS: u64 = 16;

/// Counting them reads several files, which an easy formula should not pay for.
static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get));

/// The `quanta` of work that may take as long as the budget allows.
pub const PATIENT: u64 = u64::MAX;

/// Counts work, and pauses for each quantum of it.
#[derive(Default)]
pub struct Pace {
    unpaid: u64,
    is_favoured: bool,
}

impl Pace {
    #[inline]
    pub fn add(&mut self, work: usize) {
        self.unpaid += work as u64;
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.unpaid >= self.quantum()
    }

    /// While it is favoured, the work gets longer quanta, and so a larger part of any race.
    pub fn favour(&mut self, is_favoured: bool) {
        self.is_favoured = is_favoured;
    }

    #[inline]
    fn quantum(&self) -> u64 {
        if self.is_favoured { FAVOURED_QUANTUM } else { QUANTUM }
    }

    pub async fn spend(&mut self, work: usize) {
        self.add(work);
        while self.is_due() {
            self.unpaid -= self.quantum();
            pause().await;
        }
    }
}

async fn pause() {
    let mut paused = false;
    poll_fn(|_| if std::mem::replace(&mut paused, true) { Poll::Ready(()) } else { Poll::Pending }).await;
}

/// Runs `work` for at most `quanta`; `None` if it needs more.
pub async fn within<T>(mut quanta: u64, work: impl Future<Output = T>) -> Option<T> {
    let mut work = pin!(work);
    poll_fn(|context| {
        if quanta == 0 {
            return Poll::Ready(None);
        }
        quanta -= 1;
        work.as_mut().poll(context).map(Some)
    })
    .await
}

/// Runs `work` on this thread until it ends or the budget does.
pub fn finish<T>(work: impl Future<Output = T>, budget: &Budget) -> Result<T, Reason> {
    let (mut work, mut quanta) = (pin!(work), Tally::new(&budget.quanta));
    loop {
        budget.check()?;
        quanta.add_one();
        if let Poll::Ready(result) = advance(work.as_mut()) {
            return Ok(result);
        }
    }
}

fn advance<T>(work: Pin<&mut (impl Future<Output = T> + ?Sized)>) -> Poll<T> {
    work.poll(&mut Context::from_waker(Waker::noop()))
}

/// How a runner's turns compare with the others': while the race is young, and once it has become a long one.
#[derive(Clone, Copy)]
pub struct Share {
    pub early: u64,
    /// At 4, a turn grows to the usual longest.
    pub late: u64,
}

/// One competitor in a race. It ends with a result, or with `None` to drop out.
pub struct Runner<'a, T> {
    work: Pin<Box<dyn Future<Output = Option<T>> + Send + 'a>>,
    turn: u64,
    longest_turn: u64,
    share: u64,
}

impl<'a, T> Runner<'a, T> {
    /// `share` scales the length of this runner's turns.
    pub fn new(share: u64, work: impl Future<Output = Option<T>> + Send + 'a) -> Self {
        Self { work: Box::pin(work), turn: FIRST_TURN, longest_turn: LONGEST_TURN, share }
    }

    pub fn sharing(Share { early, late }: Share, work: impl Future<Output = Option<T>> + Send + 'a) -> Self {
        Self { longest_turn: (LONGEST_TURN * late / (4 * early)).max(TURN_WORTH_THREADS), ..Self::new(early, work) }
    }

    /// Makes it drop out after `quanta` for each share.
    pub fn limited(self, quanta: u64) -> Self
    where
        T: 'a,
    {
        let work = within(quanta.saturating_mul(self.share), self.work);
        Self { work: Box::pin(async { work.await? }), ..self }
    }
}

/// A race as one piece of work, which can itself be a runner.
pub async fn first_of<T>(runners: Vec<Runner<'_, T>>) -> Option<T> {
    let mut waiting = VecDeque::from(runners);
    while let Some(mut runner) = waiting.pop_front() {
        match within(runner.turn * runner.share, &mut runner.work).await {
            Some(Some(result)) => return Some(result),
            Some(None) => {}
            None => waiting.push_back(Runner { turn: runner.longest_turn.min(runner.turn * 2), ..runner }),
        }
    }
    None
}

/// Gives the runners turns until one has a result, on `threads` or on all cores. With one, the winner is always the same.
pub fn race<T: Send + Sync>(
    runners: Vec<Runner<'_, T>>,
    threads: Option<NonZeroUsize>,
    budget: &Budget,
) -> Result<T, Reason> {
    let entrants = runners.len();
    let race = Race { waiting: Mutex::new(runners.into()), result: OnceLock::new(), budget };
    race.take_turns(TURN_WORTH_THREADS);
    if race.result.get().is_none() {
        std::thread::scope(|scope| {
            for _ in 1..threads.map_or_else(|| *CORES, NonZeroUsize::get).min(entrants) {
                // Where no thread is to be had, the ones already running do the work.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || race.take_turns(u64::MAX));
            }
            race.take_turns(u64::MAX);
        });
    }
    race.result.into_inner().unwrap_or(Err(Reason::Incomplete))
}

struct Race<'a, 'b, T> {
    waiting: Mutex<VecDeque<Runner<'a, T>>>,
    result: OnceLock<Result<T, Reason>>,
    budget: &'b Budget,
}

impl<'a, T> Race<'a, '_, T> {
    fn take_turns(&self, turn_limit: u64) {
        while let Some(runner) = self.next_runner(turn_limit) {
            if let Some(runner) = self.take_turn(runner) {
                self.waiting.lock().expect("no panic holds this lock").push_back(runner);
            }
        }
    }

    fn next_runner(&self, turn_limit: u64) -> Option<Runner<'a, T>> {
        let mut waiting = self.waiting.lock().expect("no panic holds this lock");
        let goes_on = self.result.get().is_none() && waiting.front()?.turn < turn_limit;
        goes_on.then(|| waiting.pop_front())?
    }

    /// Gives the runner back if it wants another turn.
    fn take_turn(&self, mut runner: Runner<'a, T>) -> Option<Runner<'a, T>> {
        let mut quanta = Tally::new(&self.budget.quanta);
        for _ in 0..runner.turn * runner.share {
            let progress = advance(runner.work.as_mut());
            let ended = progress.is_ready();
            quanta.add_one();
            if let Poll::Ready(Some(result)) = progress {
                let _ = self.result.set(Ok(result));
            } else if let Err(reason) = self.budget.check() {
                let _ = self.result.set(Err(reason));
            }
            if ended || self.result.get().is_some() {
                return None;
            }
        }
        runner.turn = runner.longest_turn.min(runner.turn * 2);
        Some(runner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn work(quanta: usize, result: Option<u8>) -> Option<u8> {
        Pace::default().spend(quanta * QUANTUM as usize).await;
        result
    }

    #[test]
    fn an_endless_runner_starves_no_other() {
        for threads in [1, 3] {
            let runners = vec![
                Runner::new(8, std::future::pending()),
                Runner::new(1, work(3, None)),
                Runner::new(1, work(5000, Some(7))),
            ];
            assert_eq!(race(runners, NonZeroUsize::new(threads), &Budget::default()), Ok(7));
        }
    }

    #[test]
    fn a_race_that_all_leave_is_incomplete() {
        let runners = vec![Runner::new(1, work(100, None)), Runner::new(1, work(0, None))];
        assert_eq!(race(runners, NonZeroUsize::new(2), &Budget::default()), Err(Reason::Incomplete));
    }

    #[test]
    fn within_counts_quanta() {
        let run = |quanta| finish(within(quanta, work(10, Some(1))), &Budget::default());
        assert_eq!(run(10), Ok(None));
        assert_eq!(run(11), Ok(Some(Some(1))));
    }
}
