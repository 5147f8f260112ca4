//! A trace as a value change dump, for waveform viewers. A step is one second.

use lfsat::Value;

use super::printable;
use crate::cli::report::Report;

pub fn answer(report: &Report) -> Vec<u8> {
    let mut text = format!(
        "$comment {} $end\n$timescale 1 s $end\n$scope module lfsat $end\n",
        report.outcome.name().to_uppercase()
    );
    let Some(trace) = &report.witness else { return (text + "$upscope $end\n$enddefinitions $end\n").into_bytes() };
    let is_whole = |variable| {
        trace.runs().all(|run| trace.values(run.start).nth(variable).is_some_and(|value| value.to_i64().is_some()))
    };
    let kind = |(variable, value): (usize, Value)| {
        if is_whole(variable) {
            "integer 64"
        } else if value.is_number() {
            "real 64"
        } else {
            "string 1"
        }
    };
    let kinds: Vec<&str> = trace.atoms().map(|_| "wire 1").chain(trace.values(0).enumerate().map(kind)).collect();
    for (signal, (name, kind)) in trace.atoms().chain(trace.variables()).zip(&kinds).enumerate() {
        text += &format!("$var {kind} {} {} $end\n", code(signal), word(name));
    }
    text += "$upscope $end\n$enddefinitions $end\n";
    let mut shown = vec![String::new(); kinds.len()];
    for run in trace.runs() {
        text += &format!("#{}\n", run.start);
        let held: std::collections::HashSet<&str> = trace.step(run.start).collect();
        let bits = trace.atoms().map(|atom| u8::from(held.contains(atom)).to_string());
        let values = trace.values(run.start).zip(&kinds[trace.atoms().len()..]).map(|(value, kind)| {
            match (*kind, value.to_i64()) {
                ("integer 64", Some(whole)) => format!("b{whole:b} "),
                ("real 64", _) => format!("r{} ", value.to_f64().unwrap_or_default()),
                _ => format!("s{} ", word(&value.to_string())),
            }
        });
        for (signal, value) in bits.chain(values).enumerate() {
            if value != shown[signal] {
                text += &format!("{value}{}\n", code(signal));
                shown[signal] = value;
            }
        }
    }
    (text + &format!("#{}\n", trace.length())).into_bytes()
}

/// The signal's number in letters.
fn code(signal: usize) -> String {
    std::iter::successors(Some(signal), |rest| (rest / 26).checked_sub(1))
        .map(|rest| char::from(b'a' + (rest % 26) as u8))
        .collect()
}

fn word(name: &str) -> String {
    printable(name).replace([' ', '$'], "_")
}
