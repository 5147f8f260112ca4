//! Answers as JSON, one object a line.

mod findings;
mod game;
pub mod monitor;
mod object;
mod requirements;
pub mod trace;

use std::collections::BTreeMap;

use serde::Serialize;

use super::questions::Tested;
use super::report::{Certification, Detail, Report};
use crate::{Breaches, Conformance, Core, Specification, Stats, Trace};
use findings::{cautioned, left_open, listed};
use object::{Object, escaped};
pub use requirements::quote;
use requirements::{Quoted, time_of};
use trace::Form;

/// What an answer shows beyond its result.
#[derive(Clone, Copy)]
pub struct Extras {
    pub witness: bool,
    pub form: Form,
    pub stats: bool,
}

fn breaches<'a>(spec: &'a Specification, log: &'a Conformance) -> Vec<impl Serialize + use<'a>> {
    #[derive(Serialize)]
    struct Counted<'a> {
        #[serde(flatten)]
        requirement: Quoted<'a>,
        cases: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        example: Option<&'a str>,
    }
    let all: Vec<usize> = (0..log.requirements.len()).collect();
    let counted = |(quoted, breaches): (Quoted<'a>, &'a Breaches)| {
        let (example, step) = breaches.example.as_ref().map(|(case, step)| (&case[..], *step)).unzip();
        Counted { requirement: Quoted { step, ..quoted }, cases: breaches.cases, example }
    };
    quote(spec, &all).into_iter().zip(&log.requirements).map(counted).collect()
}

/// One `expect` of `lfsat test`.
pub fn test(tested: &Tested, spec: &Specification, form: Form) -> Vec<u8> {
    let (mut object, Tested { report, name, line, expected, because }) = (Object::new(), tested);
    object.field("input", report.name()).field("name", name).field("line", line).field("expected", expected.name());
    object
        .field("result", report.outcome.name())
        .field("passed", tested.has_passed())
        .field("seconds", seconds(report.time));
    object.optional("reason", report.reason.map(|reason| reason.to_string()));
    object.optional("error", report.error.as_ref().map(|note| note.diagnostic.to_string()));
    object.optional("because", (!because.is_empty()).then(|| quote(spec, because)));
    if let Some(trace) = &report.witness {
        let form = form.fitting(trace);
        object.field(form.field(), trace::entries(trace, form));
    }
    object.line()
}

pub const STAT_NAMES: [&str; 10] = [
    "atoms",
    "nodes",
    "nnf_nodes",
    "states",
    "sat_calls",
    "parse_seconds",
    "nnf_seconds",
    "shortcut_seconds",
    "search_seconds",
    "witness_seconds",
];

/// In the order of [`STAT_NAMES`].
pub fn stat_values(report: &Report, stats: &Stats) -> Vec<serde_json::Value> {
    let counts = [stats.atoms as u64, stats.nodes as u64, stats.nnf_nodes as u64, stats.states, stats.sat_calls];
    let times = [report.read_time, stats.nnf_time, stats.shortcut_time, stats.search_time, stats.witness_time];
    counts.map(Into::into).into_iter().chain(times.map(|time| seconds(time).into())).collect()
}

/// To the microsecond.
pub fn seconds(time: std::time::Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

/// One core of `explain`; the first opens the object that [`answer`] closes.
pub fn core(input: &str, spec: &Specification, core: &Core, is_first: bool) -> Vec<u8> {
    let mut start = Object::new();
    start.field("input", input).field("result", "unsat");
    let mut bytes = if is_first { start.before_list("cores") } else { vec![b','] };
    let members = quote(spec, &core.requirements)
        .into_iter()
        .zip(&core.needed)
        .map(|(quoted, needed)| Quoted { needed: Some(needed), ..quoted });
    serde_json::to_writer(&mut bytes, &members.collect::<Vec<_>>()).expect("writing to memory succeeds");
    escaped(bytes)
}

/// An error after the first, with the same fields.
#[derive(Serialize)]
struct FurtherError<'a> {
    error: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<&'a str>,
}

impl<'a> FurtherError<'a> {
    fn of(error: &'a crate::Diagnostic) -> Self {
        let (line, column) = error.position.as_ref().map(|at| (at.line, at.column)).unzip();
        Self { error: &error.message, line, column, hint: error.hint.as_deref() }
    }
}

pub fn answer(report: &Report, extras: Extras) -> Vec<u8> {
    let mut object = Object::new();
    if let Detail::Cores { .. } = report.detail {
        object = Object::after_list();
    } else {
        object
            .field("input", report.name())
            .field("result", report.outcome.name())
            .optional("component", report.component.as_ref());
    }
    if let Some(note) = &report.error {
        let position = note.diagnostic.position.as_ref();
        object
            .field("error", &note.diagnostic.message)
            .optional("file", (note.file != report.input).then_some(&note.file));
        object.optional("line", position.map(|at| at.line)).optional("column", position.map(|at| at.column));
        object.optional("hint", note.diagnostic.hint.as_ref());
        let further: Vec<FurtherError> = note.diagnostic.further().iter().map(FurtherError::of).collect();
        object.optional("more_errors", (!further.is_empty()).then_some(further));
    } else {
        object.optional("decided_by", report.decided_by.map(|method| method.to_string()));
        object
            .optional("reason", report.reason.map(|reason| reason.to_string()))
            .optional("obstacle", report.obstacle.as_ref());
        object
            .field("seconds", seconds(report.time))
            .optional("conditions_ignored", report.conditions_ignored.then_some(true))
            .optional("relations_ignored", report.relations_ignored.then_some(true))
            .optional("min_length", report.scope.min_length)
            .optional("max_length", report.scope.max_length)
            .optional("per_step", report.scope.per_step_name());
        detail(&mut object, &report.detail, extras.form);
        if let Some(certification) = &report.certification {
            object.optional("certified", certification.is_certified());
            match certification {
                Certification::Made { file, .. } => object.optional("certificate", file.as_ref()),
                Certification::Lacking(cause) => object.field("uncertified", cause),
            };
        }
        object.optional("shortest", report.shortest);
        if let Some(trace) = &report.witness
            && extras.witness
        {
            witness(&mut object, trace, extras.form);
        }
        if let Some(stats) = &report.stats
            && extras.stats
        {
            object.field("stats", STAT_NAMES.into_iter().zip(stat_values(report, stats)).collect::<BTreeMap<_, _>>());
            let engines: BTreeMap<_, _> = stats.engines.iter().copied().collect();
            object.optional("engines", (!engines.is_empty()).then_some(engines));
        }
    }
    object.line()
}

fn witness(object: &mut Object, witness: &Trace, form: Form) {
    object.optional("step_seconds", witness.step_length().map(|length| length.duration().as_secs_f64()));
    match form.fitting(witness) {
        Form::Steps => object.field("witness", trace::witness(witness)).optional("values", trace::values(witness)),
        form => object
            .field(form.field(), trace::entries(witness, form))
            .field("atoms", witness.atoms().collect::<Vec<_>>()),
    };
}

fn detail(object: &mut Object, detail: &Detail, form: Form) {
    match detail {
        Detail::None | Detail::Undrawn(_) => object,
        Detail::Cores { minimal, complete, need_per_step, smallest, fixes } => object
            .optional(
                "fixes",
                fixes.as_ref().map(|(spec, fixes)| fixes.sets.iter().map(|set| quote(spec, set)).collect::<Vec<_>>()),
            )
            .optional("smallest", *smallest)
            .field("minimal", minimal)
            .optional("complete", *complete)
            .optional("needs_per_step", need_per_step.contains(&true).then_some(need_per_step)),
        Detail::Findings { linted, .. } => object
            .field("findings", linted.findings.iter().map(|finding| listed(finding, linted)).collect::<Vec<_>>())
            .field("undecided", linted.undecided)
            .field("cautions", linted.cautions.iter().map(cautioned).collect::<Vec<_>>())
            .optional("open", Some(&linted.open).filter(|open| !open.is_empty()))
            .optional(
                "open_questions",
                (!linted.open.is_empty()).then(|| linted.open_questions.iter().map(left_open).collect::<Vec<_>>()),
            )
            .optional("realizable", linted.realizable)
            .optional("cautions_undecided", Some(linted.cautions_undecided).filter(|&count| count > 0)),
        Detail::Broken { spec, evaluation, .. } => object
            .field(
                "broken",
                quote(spec, &evaluation.broken)
                    .into_iter()
                    .zip(&evaluation.failures)
                    .map(|(quoted, failure)| Quoted {
                        step: Some(failure.step),
                        time: spec.step_length().map(|length| time_of(length, failure.step)),
                        row: failure.row,
                        ..quoted
                    })
                    .collect::<Vec<_>>(),
            )
            .optional("bad_step", evaluation.bad_step)
            .optional("too_short", evaluation.too_short.then_some(true))
            .optional("missing", Some(&evaluation.missing).filter(|missing| !missing.is_empty())),
        Detail::Log { spec, log } => object
            .field("cases", log.cases)
            .field("conforming", log.conforming)
            .field("events", log.events)
            .optional("outside_limits", Some(log.outside_limits).filter(|&count| count > 0))
            .field("requirements", breaches(spec, log))
            .optional("missing", Some(&log.missing).filter(|missing| !missing.is_empty())),
        Detail::Game { spec, verdict } => game::add(object, spec, verdict, form),
        Detail::Proves(verdict) => object.field("proves", verdict.name()),
        Detail::Flaw { line, cause } => object.field("line", line).field("cause", cause),
        Detail::Graph(graph) => object
            .field("states", graph.states)
            .field("accepting", graph.accepting)
            .field("truncated", graph.truncated)
            .field("dot", &graph.dot),
        Detail::Converted(text) => object.field("output", String::from_utf8_lossy(text)),
    };
}
