//! The `lfsat` command.

#[global_allocator]
static ALLOCATOR: lfsat::MeteredAllocator = lfsat::MeteredAllocator;

// Before `main`, Rust replaces a closed standard output with the null device, so only earlier code can tell.
// SAFETY: the section holds functions to call at start-up, and this one needs nothing of Rust's runtime.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
#[used]
#[unsafe(link_section = ".init_array")]
static AT_START: extern "C" fn() = {
    extern "C" fn at_start() {
        lfsat::cli::note_if_stdout_is_closed();
    }
    at_start
};

fn main() -> std::process::ExitCode {
    lfsat::cli::run(&std::env::args_os().collect::<Vec<_>>()).into()
}
