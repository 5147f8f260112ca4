//! The findings and cautions of `lint`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::game::play;
use super::trace::{self, Form};
use crate::app::report::hint;
use crate::{Caution, Finding, LintReport, OpenQuestion};

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Listed<'a> {
    Conflict {
        requirements: &'a [usize],
        #[serde(skip_serializing_if = "Option::is_none")]
        hint: Option<&'a str>,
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
        #[serde(skip_serializing_if = "Option::is_none")]
        hint: Option<&'a str>,
        #[serde(flatten)]
        timeline: Option<serde_json::Value>,
    },
    Unrealizable {
        requirements: &'a [usize],
        #[serde(skip_serializing_if = "Option::is_none")]
        play: Option<serde_json::Value>,
        #[serde(skip_serializing_if = "Option::is_none")]
        hint: Option<&'a str>,
    },
}

pub fn listed<'a>(finding: &'a Finding, linted: &'a LintReport) -> Listed<'a> {
    let because = linted.dead_because.get(finding).map_or(&[][..], Vec::as_slice);
    let hint = hint(finding, linted);
    match finding {
        Finding::Conflict { requirements } => Listed::Conflict { requirements, hint },
        Finding::Unsatisfiable { requirement, .. } => Listed::Unsatisfiable { requirements: [*requirement], hint },
        Finding::Unrealizable { requirements } => {
            let play = linted.plays.get(finding).and_then(|played| serde_json::to_value(play(played, Form::Runs)).ok());
            Listed::Unrealizable { requirements, play, hint }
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
            Listed::Unanswerable { requirements, scenario, hint, timeline }
        }
    }
}

pub fn cautioned(caution: &Caution) -> impl Serialize {
    #[derive(Serialize)]
    struct Cautioned<'a, Runs, Play> {
        kind: String,
        requirements: &'a [usize],
        because: &'a [usize],
        #[serde(skip_serializing_if = "Option::is_none")]
        offset: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        trigger: Option<usize>,
        #[serde(skip_serializing_if = "Option::is_none")]
        length: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        play: Option<Play>,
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
        trigger: caution.trigger,
        length: caution.length,
        play: caution.play.as_ref().map(|played| play(played, Form::Runs)),
        atoms,
        trace: caution.trace.as_ref().map(|trace| trace::as_object(trace, Form::Runs)),
    }
}

pub fn left_open(OpenQuestion { check, requirements, about, obstacle }: &OpenQuestion) -> impl Serialize {
    #[derive(Serialize)]
    struct Open<'a> {
        check: &'a str,
        requirements: &'a [usize],
        #[serde(skip_serializing_if = "Option::is_none")]
        about: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        obstacle: Option<&'a str>,
    }
    Open { check, requirements, about: about.as_deref(), obstacle: obstacle.as_deref() }
}
