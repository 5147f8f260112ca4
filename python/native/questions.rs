//! A function for each question.

use std::sync::Arc;

use lfsat::app::inputs::{Content, Job, Note, Source};
use lfsat::app::json::trace::Form;
use lfsat::app::json::{self, Extras};
use lfsat::app::questions::{Claim, Conflicts, Question, name_of};
use lfsat::app::report::{Detail, Outcome, Report};
use lfsat::app::settings::Settings;
use lfsat::app::{files, values};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::input::Input;
use crate::keywords::{Given, Keywords};
use crate::work::{apart, soon};

/// The input's name, the message, the line, the column and the hint.
type Warning = (String, String, Option<usize>, Option<usize>, Option<String>);

/// JSON, with the warnings.
type Reply = (Vec<u8>, Vec<Warning>);

/// Its name, its number of events, the requirements that it breaks, and whether it conforms.
type Case = (String, usize, Vec<usize>, bool);

fn warning(Note { file, diagnostic }: &Note) -> Warning {
    let (line, column) = diagnostic.position.as_ref().map(|at| (at.line, at.column)).unzip();
    (file.clone(), diagnostic.message.clone(), line, column, diagnostic.hint.clone())
}

fn reply(report: &Report) -> Reply {
    let extras = Extras { witness: true, form: Form::Runs, stats: false };
    (json::answer(report, extras), report.warnings.iter().map(warning).collect())
}

/// Refuses to write a certificate over the input.
fn load(python: Python, input: &Input, settings: &Settings) -> PyResult<Job> {
    let sources = if let Content::File(path) = &input.0.content { vec![Source::Path(path.clone())] } else { vec![] };
    files::ensure_replaceable("certificate", settings.proof.certificate.as_deref(), &sources, &settings.with)
        .map_err(PyValueError::new_err)?;
    Ok(input.load(python, settings))
}

fn load_all(python: Python, inputs: &[PyRef<Input>], settings: &Settings) -> PyResult<Vec<Job>> {
    inputs.iter().map(|input| load(python, input, settings)).collect()
}

fn question(command: &Bound<PyAny>) -> PyResult<Question> {
    Given { name: "command", value: command }.one_of(values::QUESTIONS)
}

#[pyfunction]
pub fn read(python: Python, input: &Input, keywords: Keywords) -> PyResult<(Reply, Option<Input>)> {
    let job = load(python, input, &keywords.0)?;
    soon(python, keywords.0, move |settings| {
        let (report, spec) = settings.read(&job);
        (
            reply(&report),
            spec.map(|spec| Input(Job { content: Content::Read(Arc::new(spec)), ..Job::named(&job.name) })),
        )
    })
}

/// `check`, `valid`, `implies`, `equiv` or `realizable`, with as many inputs as that takes.
#[pyfunction]
pub fn decide(
    python: Python,
    command: &Bound<PyAny>,
    inputs: Vec<PyRef<Input>>,
    keywords: Keywords,
) -> PyResult<Reply> {
    let (question, jobs) = (question(command)?, load_all(python, &inputs, &keywords.0)?);
    soon(python, keywords.0, move |settings| reply(&settings.decide(question, &jobs, settings.limits.alone())))
}

#[pyfunction]
pub fn explain(python: Python, input: &Input, wanted: (bool, bool, bool), keywords: Keywords) -> PyResult<Reply> {
    let (job, (all, smallest, fixes)) = (load(python, input, &keywords.0)?, wanted);
    soon(python, keywords.0, move |settings| {
        let mut cores = Vec::new();
        let (rest, warnings) = reply(&settings.session(&job, |session| {
            let spec = session.read(&job)?;
            session.find_conflicts(&spec, Conflicts { all, smallest, fixes }, |core| {
                cores.extend(json::core(&job.name, &spec, core, cores.is_empty()));
            })
        }));
        ([cores, rest].concat(), warnings)
    })
}

#[pyfunction]
pub fn lint(python: Python, input: &Input, keywords: Keywords) -> PyResult<Reply> {
    let job = load(python, input, &keywords.0)?;
    apart(python, keywords.0, move |settings| {
        reply(&settings.session(&job, |session| {
            let spec = session.read_contract(&job)?;
            let linted = lfsat::lint(&spec, &session.options(), &session.budget, |_, _| ());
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
    apart(python, keywords.0, move |settings| {
        let mut replies = Vec::new();
        settings.run_tests(&spec, &only, &job, |tested| {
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
    let (job, trace) = (load(python, input, &keywords.0)?, trace.0.clone());
    let is_file = matches!(trace.content, Content::File(_));
    let work = move |settings: &Settings| reply(&settings.judge_trace(&job, &trace));
    if is_file { apart(python, keywords.0, work) } else { soon(python, keywords.0, work) }
}

#[pyfunction]
pub fn eval_log(
    python: Python,
    input: &Input,
    log: &Input,
    by_case: bool,
    keywords: Keywords,
) -> PyResult<(Reply, Vec<Case>)> {
    let (job, log) = (load(python, input, &keywords.0)?, log.0.clone());
    apart(python, keywords.0, move |settings| {
        let mut cases = Vec::new();
        let report = settings.judge_log(&job, &log, |_, case| {
            if by_case {
                cases.push((case.name.into(), case.events, case.broken.into(), case.conforms));
            }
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
    let (jobs, certificate) = (load_all(python, &inputs, &keywords.0)?, certificate.0.clone());
    let claim = Claim { question: question(command)?, only, dimacs: None };
    apart(python, keywords.0, move |settings| reply(&settings.verify(&claim, &jobs, certificate)))
}

#[pyfunction]
pub fn convert(python: Python, input: &Input, to: &Bound<PyAny>, keywords: Keywords) -> PyResult<(Reply, Vec<u8>)> {
    let (job, to) = (load(python, input, &keywords.0)?, Given { name: "to", value: to }.one_of(values::DESTINATIONS)?);
    let max_length = keywords.0.search.max_length;
    if !to.fits(max_length) {
        return Err(PyValueError::new_err("smtlib needs `max_length`, and no other target takes it"));
    }
    soon(python, keywords.0, move |settings| {
        let mut report = settings.convert(&job, to, max_length);
        let detail = std::mem::replace(&mut report.detail, Detail::None);
        (reply(&report), if let Detail::Converted(bytes) = detail { bytes } else { Vec::new() })
    })
}
