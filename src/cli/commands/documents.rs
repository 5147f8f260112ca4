//! `completions` and `man`, both made from the definition of the arguments.

use anyhow::{Context, Result};
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::args::Cli;
use crate::cli::status::Status;
use crate::cli::stdout::emit;

pub fn completions(shell: Shell) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lfsat", &mut script);
    emit(&script);
    Ok(Status::Decided)
}

pub fn man(command: Option<&str>) -> Result<Status> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let subject = match command {
        Some(name) => cli.find_subcommand(name).with_context(|| format!("there is no command `{name}`"))?,
        None => &cli,
    };
    let mut page = Vec::new();
    Man::new(subject.clone()).render(&mut page)?;
    emit(&page);
    Ok(Status::Decided)
}
