//! Counts the bytes that each thread allocates, which also covers what varisat and pest hold.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

/// Any share has this much. Asking the system what it allows takes longer than deciding a small formula.
const LEAST_SHARE: usize = 2 << 20;

#[derive(Clone, Copy, Debug)]
pub(super) enum MemoryLimit {
    Bytes(usize),
    Share { total: fn() -> usize, sharers: usize },
}

impl MemoryLimit {
    pub fn bytes(self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Share { total, sharers } => LEAST_SHARE.max(total() / sharers.max(1)),
        }
    }

    pub fn allows(self, bytes: usize) -> bool {
        matches!(self, Self::Share { .. } if bytes <= LEAST_SHARE) || bytes <= self.bytes()
    }
}

/// The system allocator with a byte count, which memory limits need.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: lfsat::MeteredAllocator = lfsat::MeteredAllocator;
///
/// let budget = lfsat::Budget::default().with_memory_limit(1 << 20);
/// let read = lfsat::Specification::read(("X ".repeat(100_000) + "a").as_bytes(), &Default::default(), &budget);
/// assert!(matches!(read, Err(lfsat::ReadError::Stopped(lfsat::Reason::Memory))));
/// ```
#[derive(Debug)]
pub struct MeteredAllocator;

/// The net bytes that this thread has allocated since it last asked.
pub(super) fn take_unreported() -> isize {
    UNREPORTED.take()
}

#[inline]
fn record(bytes: isize) {
    UNREPORTED.set(UNREPORTED.get().wrapping_add(bytes));
}

// SAFETY: an allocator cannot be written without `unsafe`. Each method passes its
// arguments unchanged to `System`, and the counter neither allocates nor has a destructor.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for MeteredAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        record(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        record(new_size as isize - layout.size() as isize);
        unsafe { System.realloc(pointer, layout, new_size) }
    }
}
