//! The command line: arguments in, answers out. It stands on `app`.

mod args;
mod batch;
mod commands;
mod interrupt;
mod lines;
mod messages;
mod output;
mod status;
mod stdout;

use std::ffi::OsString;

use crate::app::inputs::Source;
use args::Command;
use status::Status;
pub use stdout::note_if_stdout_is_closed;

/// Runs a command line, of which the first word is the program's name, and gives its exit code.
pub fn run(arguments: &[OsString]) -> u8 {
    let (command, sources) = args::parse(arguments);
    let status = execute(command, sources).unwrap_or_else(|error| {
        messages::complain(&format!("{error:#}"));
        Status::BadInput
    });
    status.code()
}

fn execute(command: Command, sources: Vec<Source>) -> anyhow::Result<Status> {
    match command {
        Command::Check(args) => commands::check(args, sources),
        Command::Valid(args) => commands::valid(args, sources),
        Command::Realizable(args) => commands::realizable(args, sources),
        Command::Implies(args) => commands::implies(args, sources),
        Command::Equiv(args) => commands::equiv(args, sources),
        Command::Verify(args) => commands::verify(args, sources),
        Command::Explain(args) => commands::explain(args, sources),
        Command::Lint(args) => commands::lint(args, sources),
        Command::Test(args) => commands::test(args, sources),
        Command::Report(args) => commands::report(args, sources),
        Command::Eval(args) => commands::eval(args, sources),
        Command::Monitor(args) => commands::monitor(args, sources),
        Command::Graph(args) => commands::graph(args, sources),
        Command::Convert(args) => commands::convert(args, sources),
        Command::Completions { shell } => commands::completions(shell),
        Command::Man { command } => commands::man(command.as_deref()),
    }
}
