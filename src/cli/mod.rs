//! The command line: arguments in, answers out. It uses the library's public API only.

mod args;
mod batch;
mod certify;
mod commands;
mod files;
mod host;
mod inputs;
mod interrupt;
mod lines;
mod memory;
mod messages;
mod output;
mod report;
mod scope;
mod session;
mod status;
mod stdout;

use args::Command;
use status::Status;

pub fn run() -> Status {
    let (command, sources) = args::parse();
    let outcome = match command {
        Command::Check(args) => commands::check(args, sources),
        Command::Valid(args) => commands::valid(args, sources),
        Command::Implies(args) => commands::implies(args, sources),
        Command::Equiv(args) => commands::equiv(args, sources),
        Command::Verify(args) => commands::verify(args, sources),
        Command::Explain(args) => commands::explain(args, sources),
        Command::Lint(args) => commands::lint(args, sources),
        Command::Report(args) => commands::report(args, sources),
        Command::Eval(args) => commands::eval(args, sources),
        Command::Graph(args) => commands::graph(args, sources),
        Command::Convert(args) => commands::convert(args, sources),
        Command::Completions { shell } => commands::completions(shell),
        Command::Man { command } => commands::man(command.as_deref()),
    };
    outcome.unwrap_or_else(|error| {
        messages::complain(&format!("{error:#}"));
        Status::BadInput
    })
}
