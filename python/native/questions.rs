//! A function for each question.

use std::sync::Arc;

use clap::builder::EnumValueParser;
use lfsat::{Assertion, Specification};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::input::Input;
use crate::keywords::{Keywords, parsed};
use crate::work::{apart, soon};
use lfsat::app::files;
use lfsat::app::inputs::{Content, Job, Source};
use lfsat::app::json;
use lfsat::app::report::{Detail, Outcome, Report};
use lfsat::app::session::{Failure, Session, tolerating};
use lfsat::cli::args::{VerifyArgs, values};
use lfsat::cli::commands::diagnose::{Conflicts, find_conflicts};
use lfsat::cli::commands::eval::{judge_log, judge_trace};
use lfsat::cli::commands::export::{ensure_length_fits, write_as};
use lfsat::cli::commands::test::{name_of, run_each};
use lfsat::cli::commands::verify::judge_certificate;
use lfsat::cli::messages::Note;
use lfsat::cli::output::{Form, Layout, Style};

/// The input's name, the message, the line, the column and the hint.
type Warning = (String, String, Option<usize>, Option<usize>, Option<String>);

/// JSON, with the warnings.
pub type Reply = (Vec<u8>, Vec<Warning>);

/// Its name, its number of events, the requirements that it breaks, and whether it conforms.
type Case = (String, usize, Vec<usize>, bool);

fn warning(Note { file, diagnostic, .. }: &Note) -> Warning {
    let (line, column) = diagnostic.position.as_ref().map(|at| (at.line, at.column)).unzip();
    (file.clone(), diagnostic.message.clone(), line, column, diagnostic.hint.clone())
}

pub fn reply(report: &Report) -> Reply {
    let style = Style { layout: Layout::Single, witness: true, form: Form::Runs, stats: false, certified: false };
    (json::answer(report, &style), report.warnings.iter().map(warning).collect())
}

fn about(
    job: &Job,
    keywords: &Keywords,
    ask: impl FnOnce(&mut Session, Specification) -> Result<(), Failure>,
) -> Report {
    keywords.common.session(job, |session| session.read(job).and_then(|spec| ask(session, spec)))
}

/// Refuses to write a certificate over the input.
fn load(python: Python, input: &Input, keywords: &Keywords) -> PyResult<Job> {
    let sources = if let Content::File(path) = &input.0.content { vec![Source::Path(path.clone())] } else { vec![] };
    files::ensure_replaceable("certificate", keywords.proof.certificate.as_deref(), &sources, &keywords.common.with)
        .map_err(|error| PyValueError::new_err(format!("{error:#}")))?;
    Ok(input.load(python, &keywords.common))
}

#[pyfunction]
pub fn read(python: Python, input: &Input, keywords: Keywords) -> PyResult<(Reply, Option<Input>)> {
    let job = load(python, input, &keywords)?;
    soon(python, keywords, move |keywords| {
        let mut read = None;
        let report = about(&job, keywords, |session, spec| {
            read = Some(Input(Job { content: Content::Read(Arc::new(spec)), ..Job::named(&job.name) }));
            session.report.outcome = Outcome::Done;
            Ok(())
        });
        (reply(&report), read)
    })
}

/// `check`, or with `is_validity` `valid`.
#[pyfunction]
pub fn decide(python: Python, input: &Input, is_validity: bool, keywords: Keywords) -> PyResult<Reply> {
    let job = load(python, input, &keywords)?;
    soon(python, keywords, move |keywords| {
        reply(&about(&job, keywords, |session, spec| {
            let options = keywords.options(session);
            let assertion = if is_validity {
                session.report.set_answer(lfsat::valid(&spec, &options, &session.budget));
                Assertion::Valid(&spec)
            } else {
                session.report.set_answer(lfsat::check(&spec, &options, &session.budget));
                Assertion::Unsatisfiable(&spec)
            };
            session.certify(&keywords.proof, false, assertion, &options)
        }))
    })
}

/// `implies`, or with `is_mutual` `equiv`.
#[pyfunction]
pub fn compare(python: Python, first: &Input, second: &Input, is_mutual: bool, keywords: Keywords) -> PyResult<Reply> {
    let (first, second) = (load(python, first, &keywords)?, load(python, second, &keywords)?);
    soon(python, keywords, move |keywords| {
        let mut report = keywords.common.session(&first, |session| {
            let ([one, other], options) = (&session.read_pair(&first, &second)?, keywords.options(session));
            let relation = if is_mutual { lfsat::equiv } else { lfsat::implies };
            session.report.set_answer(relation(one, other, &options, &session.budget));
            let assertion = if is_mutual { Assertion::Equivalent(one, other) } else { Assertion::Implies(one, other) };
            session.certify(&keywords.proof, false, assertion, &options)
        });
        report.name_pair(&first, &second);
        reply(&report)
    })
}

#[pyfunction]
pub fn explain(python: Python, input: &Input, wanted: (bool, bool, bool), keywords: Keywords) -> PyResult<Reply> {
    let (job, (all, smallest, fixes)) = (load(python, input, &keywords)?, wanted);
    soon(python, keywords, move |keywords| {
        let mut cores = Vec::new();
        let (rest, warnings) = reply(&about(&job, keywords, |session, spec| {
            let (options, wanted) = (keywords.options(session), Conflicts { all, smallest, fixes });
            find_conflicts(session, &spec, wanted, &options, &keywords.proof, |core| {
                cores.extend(json::core(&job.name, &spec, core, cores.is_empty()));
            })
        }));
        ([cores, rest].concat(), warnings)
    })
}

#[pyfunction]
pub fn lint(python: Python, input: &Input, keywords: Keywords) -> PyResult<Reply> {
    let job = load(python, input, &keywords)?;
    apart(python, keywords, move |keywords| {
        reply(&about(&job, keywords, |session, spec| {
            let linted = lfsat::lint(&spec, &keywords.options(session), &session.budget, |_, _| ());
            session.report.set_findings(spec, linted, false);
            Ok(())
        }))
    })
}

/// The specification has been read. There is a reply for each test.
#[pyfunction]
pub fn test(python: Python, input: &Input, only: Vec<String>, keywords: Keywords) -> PyResult<Vec<Reply>> {
    let (job, spec) = (input.0.clone(), input.specification().expect("it has been read"));
    if let Some(missing) = only.iter().find(|name| spec.expectations().all(|test| name_of(&test) != **name)) {
        return Err(PyValueError::new_err(format!("there is no test named `{missing}`")));
    }
    apart(python, keywords, move |keywords| {
        let mut replies = Vec::new();
        let chosen = spec.expectations().filter(|test| only.is_empty() || only.contains(&name_of(test)));
        run_each(&spec, &chosen.collect::<Vec<_>>(), &job, &keywords.common, &keywords.search, |tested| {
            replies.push(match tested.report.outcome {
                Outcome::Error => reply(&tested.report),
                _ => (json::test(&tested, &spec, Form::Runs), tested.report.warnings.iter().map(warning).collect()),
            });
        });
        replies
    })
}

#[pyfunction]
pub fn eval(python: Python, input: &Input, trace: &Input, keywords: Keywords) -> PyResult<Reply> {
    let (job, trace) = (load(python, input, &keywords)?, trace.0.clone());
    let is_file = matches!(trace.content, Content::File(_));
    let work = move |keywords: &Keywords| {
        reply(&about(&job, keywords, |session, spec| {
            judge_trace(session, tolerating(spec, keywords.tolerance.as_deref(), &job)?, &trace, &keywords.log)
        }))
    };
    if is_file { apart(python, keywords, work) } else { soon(python, keywords, work) }
}

#[pyfunction]
pub fn eval_log(
    python: Python,
    input: &Input,
    log: &Input,
    by_case: bool,
    keywords: Keywords,
) -> PyResult<(Reply, Vec<Case>)> {
    let (job, log) = (load(python, input, &keywords)?, log.0.clone());
    apart(python, keywords, move |keywords| {
        let mut cases = Vec::new();
        let report = keywords.common.session(&job, |session| {
            session.judges_log = true;
            let spec = tolerating(session.read(&job)?, keywords.tolerance.as_deref(), &job)?;
            judge_log(session, spec, &log, &keywords.log, |_, case| {
                cases.extend(by_case.then(|| (case.name.into(), case.events, case.broken.into(), case.conforms)));
            })
        });
        (reply(&report), cases)
    })
}

#[pyfunction]
pub fn verify(
    python: Python,
    inputs: Vec<PyRef<Input>>,
    certificate: &Input,
    command: &Bound<PyAny>,
    only: Vec<usize>,
    keywords: Keywords,
) -> PyResult<Reply> {
    let jobs: Vec<Job> = inputs.iter().map(|input| input.load(python, &keywords.common)).collect();
    let (asserted, certificate) = (parsed("command", command, EnumValueParser::new())?, certificate.0.clone());
    apart(python, keywords, move |Keywords { common, search, .. }| {
        let args = VerifyArgs { asserted, only, max_length: search.max_length, dimacs: None, common: common.clone() };
        reply(&judge_certificate(&args, &jobs, certificate))
    })
}

#[pyfunction]
pub fn convert(python: Python, input: &Input, to: &Bound<PyAny>, keywords: Keywords) -> PyResult<(Reply, Vec<u8>)> {
    let (job, to) = (load(python, input, &keywords)?, parsed("to", to, values::destination())?);
    ensure_length_fits(to, keywords.search.max_length)
        .map_err(|_| PyValueError::new_err("smtlib needs `max_length`, and no other target takes it"))?;
    soon(python, keywords, move |keywords| {
        let mut report =
            about(&job, keywords, |session, spec| write_as(session, &spec, &job, to, keywords.search.max_length));
        let detail = std::mem::replace(&mut report.detail, Detail::None);
        (reply(&report), if let Detail::Converted(bytes) = detail { bytes } else { Vec::new() })
    })
}
