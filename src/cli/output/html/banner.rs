//! What a reviewer reads first: what is wrong, then what is open, and only then what is well.

use super::{Analysis, Section};
use crate::app::questions::Tested;
use crate::app::report::{Outcome, Report};
use crate::cli::output::markup::escaped;
use crate::cli::output::wording::{counted, explain};

/// The worst comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gravity {
    Fault,
    Caution,
    Open,
    Sound,
}

pub fn gravity(section: &Section) -> Gravity {
    sentences(section)[0].0
}

pub fn banner(section: &Section) -> String {
    let sentences = sentences(section);
    let (worst, outcome) = (sentences[0].0, section.report.outcome);
    let class = match worst {
        Gravity::Fault if outcome != Outcome::Sat => format!("{} grave", outcome.name()),
        Gravity::Fault => "faults grave".into(),
        Gravity::Caution => "faults".into(),
        Gravity::Open => "unknown".into(),
        Gravity::Sound => "sat".into(),
    };
    let joined = |are_sound: bool| {
        let chosen = sentences.iter().filter(|(gravity, _)| (*gravity == Gravity::Sound) == are_sound);
        escaped(&Vec::from_iter(chosen.map(|(_, sentence)| sentence.as_str())).join(" "))
    };
    let headline = if worst == Gravity::Sound { "Nothing wrong was found.".into() } else { joined(false) };
    let limits =
        section.report.scope.describe().map_or(String::new(), |limits| format!(" Only traces with {limits} count."));
    format!("<div class=\"verdict {class}\"><b>{headline}</b>\n<p>{}{limits}</p></div>\n", joined(true))
}

/// There is at least one, and the worst come first.
fn sentences(Section { report, analysis }: &Section) -> Vec<(Gravity, String)> {
    let mut sentences = vec![satisfiability(report)];
    sentences.extend(analysis.iter().flat_map(|analysis| about(analysis, report)));
    sentences.sort_by_key(|&(gravity, _)| gravity);
    sentences
}

fn satisfiability(report: &Report) -> (Gravity, String) {
    match (report.outcome, &report.error) {
        (_, Some(error)) => (Gravity::Fault, format!("ERROR: {}", error.diagnostic)),
        (Outcome::Sat, _) => (Gravity::Sound, "SAT: some trace satisfies all requirements.".into()),
        (Outcome::Unsat, _) => (Gravity::Fault, "UNSAT: no trace satisfies all requirements.".into()),
        _ => {
            let why = report.obstacle.clone().or(report.reason.map(explain)).unwrap_or_default();
            (Gravity::Open, format!("UNKNOWN: whether any trace satisfies all requirements is open ({why})."))
        }
    }
}

fn about(Analysis { spec, linted, tests, .. }: &Analysis, report: &Report) -> Vec<(Gravity, String)> {
    let mut sentences = Vec::new();
    match linted.realizable {
        Some(true) => sentences.push((Gravity::Sound, "A controller exists.".into())),
        Some(false) => sentences.push((Gravity::Fault, "No controller exists.".into())),
        None if linted.open.contains_key("realizable") => {
            sentences.push((Gravity::Open, "Whether a controller exists was not decided.".into()))
        }
        None if spec.inputs().len() == 0 && report.outcome == Outcome::Sat && !report.is_declare => {
            sentences.push((Gravity::Sound, "No name is an input, so nothing is known of a controller.".into()))
        }
        None => {}
    }
    let tests = |is_counted: fn(&Tested) -> bool| tests.iter().filter(|test| is_counted(&test.tested)).count();
    let other_open = linted.open_questions.iter().filter(|question| question.check != "realizable").count();
    let counts = [
        (Gravity::Fault, tests(Tested::is_mismatch), "test", " failed"),
        (Gravity::Fault, tests(|tested| tested.report.outcome == Outcome::Error), "test", " could not be read"),
        (Gravity::Fault, linted.findings.len(), "finding", ""),
        (Gravity::Caution, linted.cautions.len(), "caution", ""),
        (Gravity::Caution, report.warnings.len(), "warning", ""),
        (Gravity::Open, tests(|tested| tested.report.outcome == Outcome::Unknown), "test", " got no answer"),
        (Gravity::Open, other_open, "question", " stayed open"),
        (Gravity::Sound, tests(Tested::has_passed), "test", " passed"),
    ];
    for (gravity, count, noun, verb) in counts {
        if count > 0 {
            sentences.push((gravity, format!("{}{verb}.", counted(count, noun))));
        }
    }
    sentences
}
