//! `check`, `valid`, `implies` and `equiv`.

use crate::{Answer, Assertion, Budget, Options, Specification, Validity};
use anyhow::Result;

use super::{
    SATISFIABILITY, VALIDITY, ensure_expectable, ensure_no_input_is_replaced, ensure_stdin_once, load_exactly,
};
use crate::app::inputs::{Content, Job, Source};
use crate::app::report::IntoOutcome;
use crate::cli::args::{BatchArgs, Format, ProvableArgs, Shard};
use crate::cli::batch;
use crate::cli::lines::Lines;
use crate::cli::output::{Layout, Output};
use crate::cli::status::Status;

pub fn check(args: BatchArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&args.question.common, SATISFIABILITY)?;
    answer_each(&args, sources, false, crate::check, |spec| Assertion::Unsatisfiable(spec))
}

pub fn valid(args: BatchArgs, sources: Vec<Source>) -> Result<Status> {
    ensure_expectable(&args.question.common, VALIDITY)?;
    answer_each(&args, sources, true, crate::valid, |spec| Assertion::Valid(spec))
}

/// With `is_trace_the_answer`, the trace is shown unasked wherever it leaves each answer one line of a batch.
fn answer_each<V: IntoOutcome>(
    BatchArgs { lines, shard, question, proof }: &BatchArgs,
    sources: Vec<Source>,
    is_trace_the_answer: bool,
    ask: fn(&Specification, &Options, &Budget) -> Answer<V>,
    assertion: fn(&Specification) -> Assertion,
) -> Result<Status> {
    ensure_stdin_once(&sources)?;
    ensure_no_input_is_replaced(proof, &question.common, &sources)?;
    let flags = &question.common;
    let is_directory = sources[0].is_directory();
    let inputs = sources.into_iter().flat_map(Source::into_jobs);
    let inputs: Vec<Job> =
        if *lines { inputs.collect() } else { inputs.flat_map(|job| flags.by_component(job)).collect() };
    let is_batch = *lines || shard.is_some() || inputs.len() > 1 || is_directory;
    anyhow::ensure!(!is_batch || flags.format != Format::Vcd, "VCD holds one trace, so it takes one input");
    let Shard { first, stride } = shard.unwrap_or(Shard { first: 0, stride: 1 });
    let total = (!lines).then(|| inputs.len().saturating_sub(first).div_ceil(stride));
    let max_bytes = flags.max_bytes();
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

    let mut output = Output::for_question(question, if is_batch { Layout::Batch { total } } else { Layout::Single });
    output.style.witness |= is_trace_the_answer && (!is_batch || flags.format != Format::Text);
    let workers = batch::workers(total, flags.jobs).min(total.unwrap_or(usize::MAX)).max(1);
    output.style.certified = proof.certify || proof.certificate.is_some();
    let keeps_witness = output.style.witness;
    Ok(batch::run(jobs, total, flags.jobs, output, |job, threads| {
        let job = job.load(max_bytes);
        flags.session_among(workers, &job, |session| {
            let spec = session.read(&job)?;
            let mut options = question.options(threads, &mut session.report);
            options.tidy = keeps_witness;
            session.report.set_answer(ask(&spec, &options, &session.budget));
            session.report.witness.take_if(|_| !keeps_witness);
            session.certify(proof, is_batch, assertion(&spec), &options)
        })
    }))
}

type Relation = fn(&Specification, &Specification, &Options, &Budget) -> Answer<Validity>;

pub fn implies(args: ProvableArgs, sources: Vec<Source>) -> Result<Status> {
    relate(args, sources, crate::implies, |[first, second]| Assertion::Implies(first, second))
}

pub fn equiv(args: ProvableArgs, sources: Vec<Source>) -> Result<Status> {
    relate(args, sources, crate::equiv, |[first, second]| Assertion::Equivalent(first, second))
}

fn relate(
    ProvableArgs { question: args, proof }: ProvableArgs,
    sources: Vec<Source>,
    relation: Relation,
    assertion: fn(&[Specification; 2]) -> Assertion,
) -> Result<Status> {
    ensure_no_input_is_replaced(&proof, &args.common, &sources)?;
    ensure_expectable(&args.common, VALIDITY)?;
    let [first, second] = load_exactly(sources, &args.common)?;
    let mut output = Output::for_question(&args, Layout::Single);
    let mut report = args.common.session(&first, |session| {
        let specs = session.read_pair(&first, &second)?;
        let options = args.options(args.common.jobs, &mut session.report);
        session.report.set_answer(relation(&specs[0], &specs[1], &options, &session.budget));
        session.certify(&proof, false, assertion(&specs), &options)
    });
    report.name_pair(&first, &second);

    output.style.witness = true;
    output.style.certified = proof.certify || proof.certificate.is_some();
    Ok(output.conclude(&report))
}
