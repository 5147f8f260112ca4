//! Limits on time and memory, cancellation, and the sharing of work between engines.

mod memory;
pub(crate) mod turns;

use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use memory::MemoryLimit;
pub use memory::MeteredAllocator;

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit passed.
    #[error("timeout")]
    Timeout,
    /// The memory limit was reached.
    #[error("memory")]
    Memory,
    /// The cancellation flag was set.
    #[error("cancelled")]
    Cancelled,
    /// The chosen engine cannot decide this formula: unrolling alone proves little unsatisfiable.
    #[error("incomplete")]
    Incomplete,
    /// An engine gave a trace that the evaluator rejected. This is a defect in lfsat.
    #[error("bad-witness")]
    BadWitness,
    /// A certificate that lfsat wrote failed its check. This is a defect in lfsat.
    #[error("bad-certificate")]
    BadCertificate,
    /// The question needs arithmetic that is out of reach. [`crate::Answer::obstacle`] says what.
    #[error("arithmetic")]
    Arithmetic,
    /// Realizability turns on a rule that can only be approximated. [`crate::Answer::obstacle`] says which.
    #[error("approximated")]
    Approximated,
    /// The assumptions can leave the environment without a move.
    #[error("assumptions")]
    Assumptions,
    /// A controller can keep every deadline, but only in a run that no finite trace completes.
    #[error("endless")]
    Endless,
}

/// What one piece of work may spend. The default has no limits.
///
/// ```
/// use std::sync::{Arc, atomic::AtomicBool};
/// use std::time::Duration;
///
/// let cancel = Arc::new(AtomicBool::new(true)); // any thread may set it
/// let budget = lfsat::Budget::default()
///     .with_timeout(Duration::from_secs(5))
///     .with_cancel_flag(cancel);
/// let spec: lfsat::Specification = "a & X !a".parse()?;
/// let answer = lfsat::check(&spec, &lfsat::Options::default(), &budget);
/// assert_eq!(answer.verdict, lfsat::Verdict::Unknown(lfsat::Reason::Cancelled));
/// # Ok::<(), lfsat::ReadError>(())
/// ```
#[derive(Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory_limit: Option<MemoryLimit>,
    memory_used: AtomicIsize,
    cancel: Option<Arc<AtomicBool>>,
    /// The first cause of [`Reason::Arithmetic`].
    pub(crate) obstacle: OnceLock<String>,
    /// The work done so far.
    pub(crate) quanta: AtomicU64,
    pub(crate) sat_calls: AtomicU64,
    pub(crate) states: AtomicU64,
}

impl Budget {
    /// Stops the work once `timeout` has passed, counted from this call.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.deadline = Instant::now().checked_add(timeout);
        self
    }

    /// Stops the work once it holds `bytes` more than at this call.
    ///
    /// Call it on the thread that does the work. It has an effect only in a
    /// program whose global allocator is [`MeteredAllocator`].
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: usize) -> Self {
        memory::take_unreported();
        self.memory_limit = Some(MemoryLimit::Bytes(bytes));
        self
    }

    /// [`Self::with_memory_limit`] for one of `sharers` equal parts of `total()` bytes.
    ///
    /// Small work is done without a call of `total`; large work calls it often.
    #[must_use]
    pub fn with_memory_share(mut self, total: fn() -> usize, sharers: usize) -> Self {
        memory::take_unreported();
        self.memory_limit = Some(MemoryLimit::Share { total, sharers });
        self
    }

    /// Stops the work once `flag` is true.
    #[must_use]
    pub fn with_cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancel = Some(flag);
        self
    }

    pub(crate) fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    pub(crate) fn memory_limit(&self) -> Option<usize> {
        self.memory_limit.map(MemoryLimit::bytes)
    }

    /// Whether the memory limit allows so much, whatever is in use.
    pub(crate) fn could_hold(&self, bytes: usize) -> bool {
        self.memory_limit.is_none_or(|limit| limit.allows(bytes))
    }

    pub(crate) fn out_of_reach(&self, obstacle: impl Into<String>) -> Reason {
        self.obstacle.get_or_init(|| obstacle.into());
        Reason::Arithmetic
    }

    pub(crate) fn check(&self) -> Result<(), Reason> {
        self.check_room_for(0)
    }

    /// [`Self::check`] for the body of a tight loop: it looks only now and then.
    #[inline]
    pub(crate) fn check_at(&self, iteration: usize) -> Result<(), Reason> {
        if iteration % 4096 == 4095 { self.check() } else { Ok(()) }
    }

    /// [`Self::check`] before an allocation that may be large.
    pub(crate) fn check_room_for(&self, bytes: usize) -> Result<(), Reason> {
        if let Some(limit) = self.memory_limit {
            let change = memory::take_unreported();
            let used = self.memory_used.fetch_add(change, Relaxed) + change;
            if !limit.allows(bytes.saturating_add_signed(used)) {
                return Err(Reason::Memory);
            }
        }
        if self.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(Reason::Cancelled);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Reason::Timeout),
            _ => Ok(()),
        }
    }
}

/// A count that joins a shared total when dropped, so that threads do not contend for it.
pub(crate) struct Tally<'a> {
    total: &'a AtomicU64,
    count: u64,
}

impl<'a> Tally<'a> {
    pub fn new(total: &'a AtomicU64) -> Self {
        Self { total, count: 0 }
    }

    pub fn add_one(&mut self) {
        self.count += 1;
    }
}

impl Drop for Tally<'_> {
    fn drop(&mut self) {
        self.total.fetch_add(self.count, Relaxed);
    }
}
