//! Answers for people. The first word is the result.

use console::style;
use lfsat::{Core, Evaluation, Finding, Reason, Specification, Stats};

use super::{Layout, Style, counted, printable, table};
use crate::cli::report::{Certification, Detail, Outcome, Report};
use crate::cli::scope::Scope;

pub const STRONG_NEXT_HINT: &str =
    "a strong `X` needs a next step, and the last step has none; write `wX` if the trace may end there";
/// A longer requirement is cut short in text, though never in JSON.
const LONGEST_QUOTE: usize = 400;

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
    text += &detail(report);
    text += &match report.certification.as_ref().filter(|_| style.layout == Layout::Single) {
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
    if let Some(trace) = report.witness.as_ref().filter(|_| style.witness) {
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
    if let Some(stats) = report.stats.as_ref().filter(|_| style.stats) {
        text += &statistics(report, stats);
    }
    text.into_bytes()
}

fn word(outcome: Outcome, width: usize) -> String {
    let word = style(format!("{:width$}", outcome.name().to_uppercase())).bold();
    match outcome {
        Outcome::Sat | Outcome::Holds | Outcome::Valid | Outcome::Done => word.green(),
        Outcome::Unsat | Outcome::Fails | Outcome::Invalid => word.red(),
        Outcome::Unknown => word.yellow(),
        Outcome::Error => word.magenta(),
    }
    .to_string()
}

fn batch_line(report: &Report) -> String {
    let remark = match (&report.error, report.reason) {
        (Some(note), _) => format!("  ({})", note.diagnostic),
        (None, Some(reason)) => format!("  ({reason}{})", obstacle(report)),
        (None, None) if report.conditions_ignored => "  (conditions ignored)".into(),
        (None, None) if report.relations_ignored => "  (relations ignored)".into(),
        (None, None) => report.scope.describe().map_or(String::new(), |limits| format!("  (with {limits})")),
    };
    let proof = match &report.certification {
        Some(Certification::Made { is_checked: true, .. }) => "  (certified)".into(),
        Some(Certification::Lacking(cause)) => format!("  (no certificate: {cause})"),
        _ => String::new(),
    };
    format!("{} {}\n", word(report.outcome, 7), printable(&(report.label() + &remark + &proof)))
}

fn obstacle(report: &Report) -> String {
    report.obstacle.as_ref().map_or(String::new(), |obstacle| format!(": {obstacle}"))
}

fn explain(reason: Reason) -> String {
    match reason {
        Reason::Memory => "memory limit".into(),
        Reason::Incomplete => "incomplete: the chosen engines cannot decide it".into(),
        Reason::BadWitness => "bad-witness: a trace failed its check, which is a defect in lfsat".into(),
        Reason::BadCertificate => "bad-certificate: a proof failed its check, which is a defect in lfsat".into(),
        _ => reason.to_string(),
    }
}

/// One core of `explain`, counted from 1.
pub fn core(spec: &Specification, core: &Core, number: usize, scope: &Scope) -> String {
    let start = if number == 1 { word(Outcome::Unsat, 0) } else { String::new() };
    let size = format!("{} of {}", core.requirements.len(), counted(spec.requirements().count(), "requirement"));
    let remark = if core.minimal { "" } else { ", not minimal" };
    let rule = scope
        .step_rule()
        .filter(|_| core.needs_per_step)
        .map_or(String::new(), |rule| format!("  and the rule of {rule} (`--per-step`)\n"));
    format!("{start}\nConflict {number} ({size}{remark}):\n{}{rule}", quote(spec, &core.requirements, "  "))
}

fn quote(spec: &Specification, indices: &[usize], indent: &str) -> String {
    let line = |requirement: lfsat::Requirement| {
        let name = requirement.name.map_or(String::new(), |name| format!("{}: ", printable(name)));
        let cut = requirement.text.char_indices().nth(LONGEST_QUOTE).map(|(at, _)| at);
        let lines: Vec<String> =
            requirement.text[..cut.unwrap_or(requirement.text.len())].lines().map(printable).collect();
        let text = lines.join(&format!("\n{indent}  "));
        let sentence =
            requirement.description.map_or(String::new(), |sentence| format!("{}\n{indent}  ", printable(sentence)));
        format!("{indent}line {}: {name}{sentence}{text}{}\n", requirement.line, if cut.is_some() { "…" } else { "" })
    };
    indices.iter().filter_map(|&index| spec.requirement(index)).map(line).collect()
}

fn detail(report: &Report) -> String {
    let why = report.reason.map_or("there may be more conflicts: see `lfsat explain --all`".into(), explain);
    match &report.detail {
        Detail::Flaw { line, cause } => format!("line {line} of the certificate: {cause}\n"),
        Detail::Cores { minimal: false, .. } => format!("Stopped before the set was minimal ({why}).\n"),
        Detail::Cores { complete: Some(false), .. } => {
            format!("\nStopped early ({why}): there may be more conflicts.\n")
        }
        Detail::Cores { complete: Some(true), .. } => "\nThere is no other minimal conflict.\n".into(),
        Detail::Findings { spec, findings, undecided } => {
            let listed: String = findings.iter().map(|found| finding(spec, found)).collect();
            let open = if *undecided == 0 {
                String::new()
            } else {
                format!("; {} left undecided ({why})", counted(*undecided, "question"))
            };
            format!("{listed}{}{open}\n", counted(findings.len(), "finding"))
        }
        Detail::Broken { spec, evaluation: Evaluation { broken: requirements, bad_step, too_short, .. } } => {
            let step = bad_step.map_or(String::new(), |step| {
                format!("Step {step} breaks the rule on atoms per step (`--per-step`).\n")
            });
            let step = step + if *too_short { "The trace is too short (`--min-length`).\n" } else { "" };
            match requirements.len() {
                0 => step,
                count => format!(
                    "{step}The trace breaks {}:\n{}",
                    counted(count, "requirement"),
                    quote(spec, requirements, "  ")
                ),
            }
        }
        _ => String::new(),
    }
}

fn finding(spec: &Specification, finding: &Finding) -> String {
    let item = |kind: &str, meaning: &str, indices: &[usize]| {
        format!("{}: {meaning}\n{}", style(kind).bold(), quote(spec, indices, "  "))
    };
    match finding {
        Finding::Conflict { requirements } => item("conflict", "no trace satisfies these together", requirements),
        Finding::Unsatisfiable { requirement, strong_next } => {
            let hint = if *strong_next { format!("  hint: {STRONG_NEXT_HINT}\n") } else { String::new() };
            item("unsatisfiable", "no trace satisfies this, even alone", &[*requirement]) + &hint
        }
        Finding::Valid { requirement } => item("valid", "every trace satisfies this", &[*requirement]),
        Finding::Redundant { requirement, because } => {
            item("redundant", "other requirements imply this", &[*requirement])
                + "  because of\n"
                + &quote(spec, because, "    ")
        }
        Finding::DeadAtom { atom } => item("dead-atom", &format!("`{}` can never occur", printable(atom)), &[]),
        Finding::DeadValue { variable, value } => {
            item("dead-value", &printable(&format!("`{variable}` can never be `{value}`")), &[])
        }
        _ => String::new(),
    }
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
    format!(
        "  decided by: {method}\n  size: {}, {}, {} in NNF\n  work: {}, {}\n  ms: {times}\n",
        counted(stats.atoms, "atom"),
        counted(stats.nodes, "node"),
        stats.nnf_nodes,
        counted(stats.states as usize, "state"),
        counted(stats.sat_calls as usize, "SAT call")
    )
}
