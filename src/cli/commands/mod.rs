//! A function for each command.

mod decide;
mod diagnose;
mod documents;
mod eval;
mod export;
mod monitor;
mod page;
mod test;
mod verify;

use anyhow::{Result, anyhow, ensure};

use super::args::{Common, Format};
use super::interrupt;
use crate::app::files;
use crate::app::inputs::{Job, Source};
use crate::app::report::Outcome;
use crate::app::settings::Settings;
pub use decide::{check, equiv, implies, realizable, valid};
pub use diagnose::{explain, lint};
pub use documents::{completions, man};
pub use eval::eval;
pub use export::{convert, graph};
pub use monitor::monitor;
pub use page::report;
pub use test::test;
pub use verify::verify;

const SATISFIABILITY: &[Outcome] = &[Outcome::Sat, Outcome::Unsat];
const VALIDITY: &[Outcome] = &[Outcome::Holds, Outcome::Fails];
const REALIZABILITY: &[Outcome] = &[Outcome::Realizable, Outcome::Unrealizable];

/// Loads the inputs of a command that takes exactly `N`.
fn load_exactly<const N: usize>(sources: Vec<Source>, settings: &Settings) -> Result<[Job; N]> {
    let wanted = if N == 1 { "one input" } else { "two inputs" };
    let sources: [Source; N] =
        sources.try_into().map_err(|all: Vec<_>| anyhow!("this command takes {wanted}, not {}", all.len()))?;
    ensure_stdin_once(&sources)?;
    let jobs = sources.map(|source| source.into_job().load(settings.max_bytes()));
    interrupt::set_busy(true);
    Ok(jobs)
}

fn ensure_stdin_once(sources: &[Source]) -> Result<()> {
    let uses = sources.iter().filter(|source| matches!(source, Source::Stdin)).count();
    ensure!(uses <= 1, "standard input can be read only once");
    Ok(())
}

fn ensure_expectable(flags: &Common, possible: &[Outcome]) -> Result<()> {
    match flags.expect {
        Some(expected) if !possible.contains(&expected) => {
            Err(anyhow!("this command never answers `{}`, so `--expect` cannot be met", expected.name()))
        }
        _ => Ok(()),
    }
}

fn ensure_no_input_is_replaced(settings: &Settings, sources: &[Source]) -> Result<()> {
    let certificate = settings.proof.certificate.as_deref();
    files::ensure_replaceable("certificate", certificate, sources, &settings.with).map_err(anyhow::Error::msg)
}

fn ensure_text_or_json(flags: &Common) -> Result<()> {
    ensure!(flags.format != Format::Csv, "this command's answer does not fit a CSV row; use `--format json`");
    ensure!(flags.format != Format::Vcd, "VCD is for the traces of check, valid, implies and equiv");
    Ok(())
}
