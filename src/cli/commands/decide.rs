//! `check`, `valid`, `implies`, `equiv` and `realizable`.

use anyhow::Result;

use super::{
    REALIZABILITY, SATISFIABILITY, VALIDITY, ensure_expectable, ensure_no_input_is_replaced, ensure_stdin_once,
    load_exactly,
};
use crate::app::inputs::{Content, Job, Source};
use crate::app::questions::Question;
use crate::app::settings::{Settings, Share};
use crate::cli::args::{BatchArgs, Format, GameArgs, ProvableArgs, QuestionArgs, Shard};
use crate::cli::batch;
use crate::cli::lines::Lines;
use crate::cli::output::{Layout, Output};
use crate::cli::status::Status;

pub fn check(args: BatchArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&args.question.common, SATISFIABILITY)?;
    answer_each(Question::Check, &args, sources)
}

pub fn valid(args: BatchArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&args.question.common, VALIDITY)?;
    answer_each(Question::Valid, &args, sources)
}

pub fn realizable(GameArgs { batch: args }: GameArgs, sources: Vec<Source>) -> Result<Status> {
    let QuestionArgs { common, witness, search } = &args.question;
    ensure_expectable(common, REALIZABILITY)?;
    let limits_length = search.max_length.is_some() || witness.shortest;
    anyhow::ensure!(
        !limits_length,
        "a controller has to go on for ever, so `--max-length` and `--shortest` mean nothing here"
    );
    anyhow::ensure!(common.format != Format::Vcd, "VCD is for the traces of check, valid, implies and equiv");
    answer_each(Question::Realizable, &args, sources)
}

fn answer_each(
    question: Question,
    BatchArgs { lines, shard, question: args, proof }: &BatchArgs,
    sources: Vec<Source>,
) -> Result<Status> {
    let (flags, mut settings) = (&args.common, Settings { proof: proof.proof(), ..args.settings() });
    ensure_stdin_once(&sources)?;
    ensure_no_input_is_replaced(&settings, &sources)?;
    let is_directory = sources[0].is_directory();
    let inputs = sources.into_iter().flat_map(Source::into_jobs);
    let inputs: Vec<Job> =
        if *lines { inputs.collect() } else { inputs.flat_map(|job| settings.by_component(job)).collect() };
    let is_batch = *lines || shard.is_some() || inputs.len() > 1 || is_directory;
    anyhow::ensure!(!is_batch || flags.format != Format::Vcd, "VCD holds one trace, so it takes one input");
    let Shard { first, stride } = shard.unwrap_or(Shard { first: 0, stride: 1 });
    let total = (!lines).then(|| inputs.len().saturating_sub(first).div_ceil(stride));
    let max_bytes = settings.max_bytes();
    let jobs: Box<dyn Iterator<Item = Job> + Send> = if *lines {
        Box::new(inputs.into_iter().flat_map(move |input| Lines::new(input, max_bytes)))
    } else {
        Box::new(inputs.into_iter())
    };
    // Standard input is awaited here, where Ctrl-C has no work to cancel.
    let jobs = jobs
        .skip(first)
        .step_by(stride)
        .map(|job| if matches!(job.content, Content::Stdin) { job.load(max_bytes) } else { job });

    let mut output = Output::for_question(args, if is_batch { Layout::Batch { total } } else { Layout::Single });
    // A counterexample is shown unasked, wherever that leaves each answer of a batch one line.
    output.style.extras.witness |= question == Question::Valid && (!is_batch || flags.format != Format::Text);
    output.style.certified = settings.proof.is_wanted();
    let keeps_witness = output.style.extras.witness;
    settings.search.tidy = keeps_witness;
    let workers = settings.limits.workers(total).min(total.unwrap_or(usize::MAX)).max(1);
    Ok(batch::run(jobs, total, &settings.limits, output, |job, threads| {
        let mut report = settings.decide(question, &[job.load(max_bytes)], Share { workers, threads, is_batch });
        if !keeps_witness {
            report.witness = None;
        }
        report
    }))
}

pub fn implies(args: ProvableArgs, sources: Vec<Source>) -> Result<Status> {
    relate(Question::Implies, args, sources)
}

pub fn equiv(args: ProvableArgs, sources: Vec<Source>) -> Result<Status> {
    relate(Question::Equiv, args, sources)
}

fn relate(
    question: Question,
    ProvableArgs { question: args, proof }: ProvableArgs,
    sources: Vec<Source>,
) -> Result<Status> {
    let settings = Settings { proof: proof.proof(), ..args.settings() };
    ensure_no_input_is_replaced(&settings, &sources)?;
    ensure_expectable(&args.common, VALIDITY)?;
    let jobs: [Job; 2] = load_exactly(sources, &settings)?;
    let mut output = Output::for_question(&args, Layout::Single);
    output.style.extras.witness = true;
    output.style.certified = settings.proof.is_wanted();
    Ok(output.conclude(&settings.decide(question, &jobs, settings.limits.alone())))
}
