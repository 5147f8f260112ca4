//! Answers as JSON, one object a line.

pub mod trace;

use std::collections::BTreeMap;

use crate::{Breaches, Caution, Conformance, Core, Finding, LintReport, Specification, Stats};
use serde::Serialize;

use crate::app::report::{Certification, Detail, Report};
use crate::cli::output::Style;
use crate::cli::output::test_results::Tested;
use crate::printable;
use trace::Form;

/// An object being written, which keeps its fields in order and can be sent in parts.
pub struct Object(Vec<u8>);

impl Object {
    pub fn line(mut self) -> Vec<u8> {
        self.0.extend(b"}\n");
        if self.0.is_ascii() && !self.0.contains(&0x7F) {
            self.0
        } else {
            [escaped(self.0[..self.0.len() - 1].into()), b"\n".into()].concat()
        }
    }

    pub fn new() -> Self {
        Self(vec![b'{'])
    }

    pub fn field(&mut self, name: &str, value: impl Serialize) -> &mut Self {
        if self.0 != b"{" {
            self.0.push(b',');
        }
        self.0.extend([b"\"", name.as_bytes(), b"\":"].into_iter().flatten());
        serde_json::to_writer(&mut self.0, &value).expect("writing to memory succeeds");
        self
    }

    pub fn optional(&mut self, name: &str, value: Option<impl Serialize>) -> &mut Self {
        if let Some(value) = value {
            self.field(name, value);
        }
        self
    }
}

#[derive(Serialize)]
pub struct Quoted<'a> {
    index: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    line: usize,
    text: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    needed: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<usize>,
    /// In seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    row: Option<usize>,
    /// The step of its earliest open deadline.
    #[serde(skip_serializing_if = "Option::is_none")]
    by: Option<usize>,
}

pub fn owed<'a>(spec: &'a Specification, owed: &[crate::Owed]) -> Vec<Quoted<'a>> {
    let quoted = quote(spec, &owed.iter().map(|owed| owed.requirement).collect::<Vec<_>>());
    quoted.into_iter().zip(owed).map(|(quoted, owed)| Quoted { by: owed.by, ..quoted }).collect()
}

/// In seconds.
pub fn time_of(length: crate::StepLength, step: usize) -> f64 {
    (length.duration().as_nanos() * step as u128) as f64 / 1e9
}

/// A line of `monitor` for a step that could not be read, or that follows such a one.
pub fn bad_line(case: Option<&str>, step: usize, error: Option<&crate::Diagnostic>) -> Vec<u8> {
    let mut object = Object::new();
    object.optional("case", case).field("step", step).field("verdict", "unknown").field("reason", "bad-line");
    object.optional("error", error.map(|error| &error.message));
    object.optional("line", error.and_then(|error| error.position.as_ref()).map(|at| at.line));
    object.line()
}

pub fn quote<'a>(spec: &'a Specification, indices: &[usize]) -> Vec<Quoted<'a>> {
    let requirements = indices.iter().filter_map(|&index| spec.requirement(index));
    requirements
        .map(|r| Quoted {
            index: r.index,
            name: r.name,
            line: r.line,
            text: r.text,
            description: r.description,
            file: r.origin,
            needed: None,
            step: None,
            time: None,
            row: None,
            by: None,
        })
        .collect()
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Listed<'a> {
    Conflict {
        requirements: &'a [usize],
    },
    Unsatisfiable {
        requirements: [usize; 1],
        #[serde(skip_serializing_if = "Option::is_none")]
        hint: Option<&'a str>,
    },
    Valid {
        requirements: [usize; 1],
    },
    Redundant {
        requirements: [usize; 1],
        because: &'a [usize],
    },
    DeadAtom {
        atom: &'a str,
        because: &'a [usize],
    },
    DeadValue {
        variable: &'a str,
        value: &'a str,
        because: &'a [usize],
    },
    Unanswerable {
        requirements: &'a [usize],
        scenario: &'a str,
        #[serde(flatten)]
        timeline: Option<serde_json::Value>,
    },
}

fn listed<'a>(finding: &'a Finding, linted: &'a LintReport) -> Option<Listed<'a>> {
    let because = linted.dead_because.get(finding).map_or(&[][..], Vec::as_slice);
    Some(match finding {
        Finding::Conflict { requirements } => Listed::Conflict { requirements },
        Finding::Unsatisfiable { requirement, strong_next } => Listed::Unsatisfiable {
            requirements: [*requirement],
            hint: strong_next.then_some(crate::cli::output::findings::STRONG_NEXT_HINT),
        },
        Finding::Valid { requirement } => Listed::Valid { requirements: [*requirement] },
        Finding::Redundant { requirement, because } => Listed::Redundant { requirements: [*requirement], because },
        Finding::DeadAtom { atom } => Listed::DeadAtom { atom, because },
        Finding::DeadValue { variable, value } => Listed::DeadValue { variable, value, because },
        Finding::Unanswerable { requirements, scenario } => {
            let timeline = linted
                .timelines
                .get(finding)
                .and_then(|inputs| serde_json::to_value(trace::as_object(inputs, Form::Runs)).ok());
            Listed::Unanswerable { requirements, scenario, timeline }
        }
        _ => return None,
    })
}

fn cautioned(caution: &Caution) -> impl Serialize {
    #[derive(Serialize)]
    struct Cautioned<'a, Runs> {
        kind: String,
        requirements: &'a [usize],
        because: &'a [usize],
        #[serde(skip_serializing_if = "Option::is_none")]
        offset: Option<u64>,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        atoms: &'a [String],
        #[serde(flatten)]
        texts: BTreeMap<&'static str, &'a String>,
        #[serde(flatten)]
        trace: Option<BTreeMap<&'static str, Runs>>,
    }
    let Caution { kind, requirements, because, offset, atoms, variable, value, scenario, .. } = caution;
    let texts = [("variable", variable), ("value", value), ("scenario", scenario)];
    Cautioned {
        texts: texts.into_iter().filter_map(|(field, text)| Some((field, text.as_ref()?))).collect(),
        kind: kind.to_string(),
        requirements,
        because,
        offset: *offset,
        atoms,
        trace: caution.trace.as_ref().map(|trace| trace::as_object(trace, Form::Runs)),
    }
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
    let mut bytes = if is_first { [&start.0[..], b",\"cores\":["].concat() } else { vec![b','] };
    let members = quote(spec, &core.requirements)
        .into_iter()
        .zip(&core.needed)
        .map(|(quoted, needed)| Quoted { needed: Some(needed), ..quoted });
    serde_json::to_writer(&mut bytes, &members.collect::<Vec<_>>()).expect("writing to memory succeeds");
    escaped(bytes)
}

/// JSON allows direction marks and some control characters in a string, but a terminal would obey them.
fn escaped(json: Vec<u8>) -> Vec<u8> {
    if json.is_ascii() && !json.contains(&0x7F) {
        json
    } else {
        printable(&String::from_utf8_lossy(&json)).into_bytes()
    }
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

pub fn answer(report: &Report, style: &Style) -> Vec<u8> {
    let mut object = Object::new();
    if let Detail::Cores { .. } = report.detail {
        object.0 = vec![b']'];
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
        let further: Vec<FurtherError> = note.further.iter().map(FurtherError::of).collect();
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
        detail(&mut object, &report.detail);
        if let Some(certification) = &report.certification {
            object.optional("certified", certification.is_certified());
            match certification {
                Certification::Made { file, .. } => object.optional("certificate", file.as_ref()),
                Certification::Lacking(cause) => object.field("uncertified", cause),
            };
        }
        object.optional("shortest", report.shortest);
        let length = report.witness.as_ref().filter(|_| style.witness).and_then(crate::Trace::step_length);
        object.optional("step_seconds", length.map(|length| length.duration().as_secs_f64()));
        match report.witness.as_ref().filter(|_| style.witness) {
            Some(witness) if style.form.fitting(witness) != Form::Steps => {
                let form = style.form.fitting(witness);
                object
                    .field(form.field(), trace::entries(witness, form))
                    .field("atoms", witness.atoms().collect::<Vec<_>>())
            }
            witness => object
                .optional("witness", witness.map(trace::witness))
                .optional("values", witness.and_then(trace::values)),
        };
        let stats = report.stats.as_ref().filter(|_| style.stats);
        let named = |stats| STAT_NAMES.into_iter().zip(stat_values(report, stats)).collect::<BTreeMap<_, _>>();
        object.optional("stats", stats.map(named));
        let raced = stats.filter(|stats| !stats.engines.is_empty());
        object.optional("engines", raced.map(|stats| stats.engines.iter().copied().collect::<BTreeMap<_, _>>()));
    }
    object.line()
}

fn detail(object: &mut Object, detail: &Detail) {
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
            .field("findings", linted.findings.iter().filter_map(|finding| listed(finding, linted)).collect::<Vec<_>>())
            .field("undecided", linted.undecided)
            .field("cautions", linted.cautions.iter().map(cautioned).collect::<Vec<_>>())
            .optional("open", Some(&linted.open).filter(|open| !open.is_empty()))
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
        Detail::Flaw { line, cause } => object.field("line", line).field("cause", cause),
        Detail::Graph(graph) => object
            .field("states", graph.states)
            .field("accepting", graph.accepting)
            .field("truncated", graph.truncated)
            .field("dot", &graph.dot),
        Detail::Converted(text) => object.field("output", String::from_utf8_lossy(text)),
    };
}
