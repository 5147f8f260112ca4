//! Answers for people. The first word is the result.

use console::style;

use super::quotes::{excerpt, quote};
use super::style::{Layout, Style};
use super::wording::{counted, explain, indented};
use super::{findings, game, table};
use crate::app::report::{Certification, Detail, Outcome, Report};
use crate::app::scope::Scope;
use crate::{Conformance, Core, Evaluation, Failure, Fixes, Specification, Stats, Syntax, Trace, printable};

/// The rows of the trace are shown for this many broken requirements, this far on each side of the step.
const MOST_EXCERPTS: usize = 10;
const ROWS_AROUND: usize = 2;

pub fn answer(report: &Report, style: &Style) -> Vec<u8> {
    let mut text = match (&report.detail, style.layout) {
        (Detail::Converted(bytes), _) if console::user_attended() => {
            return String::from_utf8_lossy(bytes)
                .lines()
                .map(|line| printable(line) + "\n")
                .collect::<String>()
                .into_bytes();
        }
        (Detail::Converted(bytes), _) => return bytes.clone(),
        (Detail::Graph(graph), _) => return graph.dot.clone().into_bytes(),
        (Detail::Undrawn(reason), _) => {
            return format!("digraph lfsat {{\n  label=\"nothing drawn: {reason}\";\n}}\n").into_bytes();
        }
        (Detail::Cores { .. }, _) => String::new(),
        (_, Layout::Single) if report.outcome == Outcome::Error => String::new(),
        (_, Layout::Single) => format!("{}\n", word(report.outcome, 0)),
        (_, Layout::Batch { .. }) => batch_line(report),
    };
    if let (Outcome::Unknown, Layout::Single, Some(reason)) = (report.outcome, style.layout, report.reason) {
        text += &format!("reason: {}{}\n", explain(reason), printable(&obstacle(report)));
    }
    if report.conditions_ignored && style.layout == Layout::Single {
        text += "This is the answer for the model without its data and time conditions.\n";
    }
    if report.relations_ignored && style.layout == Layout::Single {
        text += "This is the answer without the time windows and the conditions between two events that are not supported.\n";
    }
    if let (Some(limits), Layout::Single, None) = (report.scope.describe(), style.layout, &report.error) {
        text += &format!("Only traces with {limits} count.\n");
    }
    // An answer of a batch is one line, unless more was asked for.
    if style.layout == Layout::Single || style.extras.witness || !matches!(report.detail, Detail::Game { .. }) {
        text += &detail(report);
    }
    text += &match &report.certification {
        _ if style.layout != Layout::Single => String::new(),
        Some(Certification::Made { is_checked, file }) => {
            let written =
                file.as_ref().map_or(String::new(), |file| format!("The certificate is in {}.\n", printable(file)));
            if *is_checked {
                "Certified: an independent checker has accepted a proof.\n".to_owned() + &written
            } else {
                written
            }
        }
        Some(Certification::Lacking(cause)) => format!("There is no certificate: {cause}.\n"),
        None => String::new(),
    };
    if let Some(trace) = &report.witness
        && style.extras.witness
    {
        let kind = if report.outcome == Outcome::Fails { "Counterexample" } else { "Witness" };
        let remark = match report.shortest {
            Some(true) => ", the shortest possible",
            Some(false) => ", not proved shortest before the search was stopped",
            None => "",
        };
        text += &format!(
            "{kind} of {}{remark}:\n{}",
            counted(trace.length(), "step"),
            table::render(trace, report.is_declare)
        );
    }
    if let Some(stats) = &report.stats
        && style.extras.stats
    {
        text += &statistics(report, stats);
    }
    text.into_bytes()
}

fn word(outcome: Outcome, width: usize) -> String {
    let word = style(format!("{:width$}", outcome.name().to_uppercase())).bold();
    match outcome {
        Outcome::Sat | Outcome::Holds | Outcome::Realizable | Outcome::Valid | Outcome::Done => word.green(),
        Outcome::Unsat | Outcome::Fails | Outcome::Unrealizable | Outcome::Invalid => word.red(),
        Outcome::Unknown => word.yellow(),
        Outcome::Error => word.magenta(),
    }
    .to_string()
}

fn batch_line(report: &Report) -> String {
    let remark = match (&report.error, report.reason) {
        (Some(note), _) => format!("  ({})", note.diagnostic),
        (None, Some(reason)) => format!("  ({reason}{})", obstacle(report)),
        (None, None) if matches!(&report.detail, Detail::Game { spec, .. } if spec.inputs().len() == 0) => {
            "  (no inputs: whether a run can go on for ever)".into()
        }
        (None, None) if report.conditions_ignored => "  (conditions ignored)".into(),
        (None, None) if report.relations_ignored => "  (relations ignored)".into(),
        (None, None) => report.scope.describe().map_or(String::new(), |limits| format!("  (with {limits})")),
    };
    let proof = match &report.certification {
        Some(Certification::Made { is_checked: true, .. }) => "  (certified)".into(),
        Some(Certification::Lacking(cause)) => format!("  (no certificate: {cause})"),
        _ => String::new(),
    };
    let width = if let Detail::Game { .. } = report.detail { Outcome::Unrealizable.name().len() } else { 7 };
    format!("{} {}\n", word(report.outcome, width), printable(&(report.label() + &remark + &proof)))
}

fn obstacle(report: &Report) -> String {
    report.obstacle.as_ref().map_or(String::new(), |obstacle| format!(": {obstacle}"))
}

/// One core of `explain`, counted from 1.
pub fn core(spec: &Specification, core: &Core, number: usize, scope: &Scope) -> String {
    let start = if number == 1 { word(Outcome::Unsat, 0) } else { String::new() };
    let size = format!("{} of {}", core.requirements.len(), counted(spec.requirements().count(), "requirement"));
    let remark = if core.minimal { "" } else { ", not minimal" };
    let member = |(&index, needed): (&usize, &String)| {
        let is_whole = spec.requirement(index).is_some_and(|requirement| requirement.text == needed);
        quote(spec, &[index], "  ")
            + &if is_whole { String::new() } else { format!("    needed: {}", excerpt(needed, "    ")) }
    };
    let rule = match scope.step_rule() {
        Some(rule) if core.needs_per_step => format!("  and the rule of {rule} (`--per-step`)\n"),
        _ => String::new(),
    };
    format!(
        "{start}\nConflict {number} ({size}{remark}):\n{}{rule}",
        core.requirements.iter().zip(&core.needed).map(member).collect::<String>()
    )
}

fn detail(report: &Report) -> String {
    let why = report.reason.map_or(String::new(), explain);
    match &report.detail {
        Detail::Game { spec, verdict } => game::text(spec, verdict),
        Detail::Proves(verdict) => format!("It proves {}.\n", verdict.name().to_uppercase()),
        Detail::Flaw { line, cause } => format!("line {line} of the certificate: {cause}\n"),
        Detail::Cores { minimal, complete, smallest, fixes, .. } => {
            let remark = match (minimal, complete, smallest) {
                (false, ..) => format!("Stopped before the set was minimal ({why}).\n"),
                (_, Some(false), _) => format!("\nStopped early ({why}): there may be more.\n"),
                (_, Some(true), _) => "\nThere is no other minimal conflict.\n".into(),
                (.., Some(false)) => format!("Stopped early ({why}): there may be a smaller conflict.\n"),
                (.., Some(true)) => "There is no smaller conflict.\n".into(),
                _ => String::new(),
            };
            remark + &fixes.as_ref().map_or(String::new(), |(spec, fixes)| removals(spec, fixes))
        }
        Detail::Findings { spec, linted, .. } => findings::text(spec, linted),
        Detail::Broken { spec, evaluation, trace } => broken(spec, evaluation, trace),
        Detail::Log { spec, log } => conformance(spec, log),
        _ => String::new(),
    }
}

/// The requirements that the most cases break come first.
fn conformance(spec: &Specification, log: &Conformance) -> String {
    let verb = if log.conforming == 1 { "conforms" } else { "conform" };
    let mut text =
        format!("{} of {} {verb} ({}).\n", log.conforming, counted(log.cases, "case"), counted(log.events, "event"));
    if log.outside_limits > 0 {
        text += &format!("Outside `--min-length` or `--per-step`: {}.\n", counted(log.outside_limits, "case"));
    }
    let mut requirements: Vec<_> = log.requirements.iter().enumerate().collect();
    requirements.sort_by_key(|(_, breaches)| std::cmp::Reverse(breaches.cases));
    for (index, breaches) in requirements {
        if let Some((case, step)) = &breaches.example {
            text += &quote(spec, &[index], "  ");
            text += &format!(
                "    broken by {}, such as `{}` at step {step}\n",
                counted(breaches.cases, "case"),
                printable(case)
            );
        }
    }
    text
}

fn removals(spec: &Specification, fixes: &Fixes) -> String {
    let fix = |(set, number): (&Vec<usize>, usize)| {
        format!("\nFix {number}: the rest can hold without\n{}", quote(spec, set, "  "))
    };
    match (&fixes.sets[..], fixes.stopped) {
        ([], Some(reason)) => format!("Stopped before a fix was found ({}).\n", explain(reason)),
        ([], None) => "No removal helps: the limits alone allow no trace.\n".into(),
        (sets, _) => sets.iter().zip(1..).map(fix).collect(),
    }
}

fn broken(spec: &Specification, evaluation: &Evaluation, trace: &Trace) -> String {
    let mut text = evaluation
        .bad_step
        .map_or(String::new(), |step| format!("Step {step} breaks the rule on atoms per step (`--per-step`).\n"));
    text += if evaluation.too_short { "The trace is too short (`--min-length`).\n" } else { "" };
    if !evaluation.broken.is_empty() {
        text += &format!("The trace breaks {}:\n", counted(evaluation.broken.len(), "requirement"));
    }
    for (count, (&index, Failure { step, owed, row, .. })) in
        evaluation.broken.iter().zip(&evaluation.failures).enumerate()
    {
        text += &quote(spec, &[index], "  ");
        let row = row.map_or(String::new(), |row| format!(", row {row}"));
        let place = format!(
            "step {step}{}",
            spec.step_length().map_or(String::new(), |length| format!(" ({}{row})", length.time_of(*step)))
        );
        text += &owed.as_ref().map_or(format!("    at {place}\n"), |owed| {
            format!("    at {place}, which owed {}", excerpt(owed, "    "))
        });
        if count < MOST_EXCERPTS {
            text += &indented(
                &table::render_steps(
                    trace,
                    step.saturating_sub(ROWS_AROUND)..step + ROWS_AROUND + 1,
                    spec.syntax() == Syntax::Declare,
                ),
                "    ",
            );
        }
    }
    text
}

fn statistics(report: &Report, stats: &Stats) -> String {
    let method = report.decided_by.map_or("nothing".into(), |method| method.to_string());
    let stages = [
        ("parse", report.read_time),
        ("NNF", stats.nnf_time),
        ("shortcuts", stats.shortcut_time),
        ("search", stats.search_time),
        ("witness", stats.witness_time),
        ("total", report.time),
    ];
    let times = stages.map(|(stage, time)| format!("{stage} {:.3}", time.as_secs_f64() * 1e3)).join(", ");
    let engines: Vec<String> = stats.engines.iter().map(|(engine, quanta)| format!("{engine} {quanta}")).collect();
    let engines = if engines.is_empty() { String::new() } else { format!("  quanta: {}\n", engines.join(", ")) };
    format!(
        "  decided by: {method}\n  size: {}, {}, {} in NNF\n  work: {}, {}\n  ms: {times}\n{engines}",
        counted(stats.atoms, "atom"),
        counted(stats.nodes, "node"),
        stats.nnf_nodes,
        counted(stats.states as usize, "state"),
        counted(stats.sat_calls as usize, "SAT call")
    )
}
