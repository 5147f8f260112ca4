//! Ctrl-C cancels the work in hand, so that what has been found is still printed.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

struct Flags {
    cancel: Arc<AtomicBool>,
    idle: Arc<AtomicBool>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags { cancel: Arc::default(), idle: Arc::new(AtomicBool::new(true)) };
    // With nothing to lose, or at a second Ctrl-C, the process just ends. So it does if these fail.
    let _ = flag::register_conditional_default(SIGINT, flags.idle.clone());
    let _ = flag::register_conditional_default(SIGINT, flags.cancel.clone());
    let _ = flag::register(SIGINT, flags.cancel.clone());
    flags
});

pub fn cancel_flag() -> Arc<AtomicBool> {
    FLAGS.cancel.clone()
}

pub fn is_requested() -> bool {
    FLAGS.cancel.load(SeqCst)
}

/// Says whether any answer is being worked on or waiting to be printed.
pub fn set_busy(busy: bool) {
    FLAGS.idle.store(!busy, SeqCst);
}
