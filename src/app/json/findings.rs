//! The findings and cautions of `lint`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::trace::{self, Form};
use crate::app::report::STRONG_NEXT_HINT;
use crate::{Caution, Finding, LintReport};

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Listed<'a> {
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

pub fn listed<'a>(finding: &'a Finding, linted: &'a LintReport) -> Listed<'a> {
    let because = linted.dead_because.get(finding).map_or(&[][..], Vec::as_slice);
    match finding {
        Finding::Conflict { requirements } => Listed::Conflict { requirements },
        Finding::Unsatisfiable { requirement, strong_next } => {
            Listed::Unsatisfiable { requirements: [*requirement], hint: strong_next.then_some(STRONG_NEXT_HINT) }
        }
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
    }
}

pub fn cautioned(caution: &Caution) -> impl Serialize {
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
