//! `verify`.

use anyhow::{Context, Result, ensure};

use super::{ensure_expectable, ensure_stdin_once, ensure_text_or_json, load_exactly};
use crate::app::inputs::{Job, Source};
use crate::app::questions::{Claim, Question};
use crate::cli::args::VerifyArgs;
use crate::cli::output::Output;
use crate::cli::status::Status;

pub fn verify(
    VerifyArgs { asserted, only, max_length, dimacs, common: flags }: VerifyArgs,
    mut sources: Vec<Source>,
) -> Result<Status> {
    ensure_expectable(&flags, &[])?;
    ensure_text_or_json(&flags)?;
    ensure_stdin_once(&sources)?;
    let last_file = sources.iter().rposition(|source| !matches!(source, Source::Formula { .. }));
    let certificate = sources.remove(last_file.context("give the input, and then the certificate")?).into_job();
    ensure!(!sources.is_empty(), "give the input, and then the certificate");
    ensure!(
        asserted != Question::Realizable || max_length.is_none(),
        "a controller has to go on for ever, so `--max-length` means nothing here"
    );
    let mut settings = flags.settings();
    settings.search.max_length = max_length;
    let jobs: Vec<Job> = match asserted {
        Question::Check | Question::Valid | Question::Realizable => load_exactly::<1>(sources, &settings)?.into(),
        Question::Implies | Question::Equiv => load_exactly::<2>(sources, &settings)?.into(),
    };
    Ok(Output::new(&flags).conclude(&settings.verify(&Claim { question: asserted, only, dimacs }, &jobs, certificate)))
}
