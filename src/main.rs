//! The `lfsat` command.

mod cli;

#[global_allocator]
static ALLOCATOR: lfsat::MeteredAllocator = lfsat::MeteredAllocator;

fn main() -> std::process::ExitCode {
    cli::run(&std::env::args_os().collect::<Vec<_>>()).into()
}
