//! A trace as a value change dump, for waveform viewers. A step that has no length of its own is one second.

use std::collections::HashSet;

use crate::app::report::Report;
use crate::{Trace, printable};

/// A dump has no slopes. A ramp is drawn as at most this many stairs, each at its true value.
const MOST_STAIRS: usize = 1000;

/// The steps at which the values are given.
fn samples(trace: &Trace) -> impl Iterator<Item = usize> {
    trace.segments().flat_map(|steps| {
        let is_ramp = trace.values(steps.start).any(|value| value.slope().is_some());
        let (stride, last) = (if is_ramp { steps.len().div_ceil(MOST_STAIRS) } else { steps.len() }, steps.end - 1);
        let is_passed_over = is_ramp && (steps.len() - 1) % stride > 0;
        steps.step_by(stride).chain(is_passed_over.then_some(last))
    })
}

/// How a variable is dumped. The standard has no strings, so names are numbered.
enum Kind {
    Integer,
    Real,
    Names(Vec<String>),
}

impl Kind {
    fn of(trace: &Trace, variable: usize) -> Self {
        let values = || samples(trace).filter_map(|step| trace.values(step).nth(variable));
        if values().all(|value| value.to_i64().is_some()) {
            Kind::Integer
        } else if values().all(|value| value.is_number()) {
            Kind::Real
        } else {
            let mut seen = HashSet::new();
            Kind::Names(values().map(|value| value.to_string()).filter(|name| seen.insert(name.clone())).collect())
        }
    }
}

pub fn answer(report: &Report) -> Vec<u8> {
    let length =
        report.witness.as_ref().and_then(Trace::step_length).map_or(1_000_000_000, |step| step.duration().as_nanos());
    let units = [("s", 1_000_000_000), ("ms", 1_000_000), ("us", 1000)];
    let (unit, size) = units.into_iter().find(|&(_, size)| length.is_multiple_of(size)).unwrap_or(("ns", 1));
    let stamp = |step: usize| format!("#{}\n", step as u128 * (length / size));
    let mut text = format!(
        "$comment {} $end\n$timescale 1 {unit} $end\n$scope module lfsat $end\n",
        report.outcome.name().to_uppercase()
    );
    let Some(trace) = &report.witness else { return (text + "$upscope $end\n$enddefinitions $end\n").into_bytes() };
    let kinds: Vec<Kind> = (0..trace.variables().len()).map(|variable| Kind::of(trace, variable)).collect();
    let words = distinct_words(trace.atoms().chain(trace.variables()).collect());
    for (signal, name) in words.iter().enumerate() {
        let kind = match signal.checked_sub(trace.atoms().len()).map(|variable| &kinds[variable]) {
            None => "wire 1",
            Some(Kind::Integer) => "integer 64",
            Some(Kind::Real) => "real 64",
            Some(Kind::Names(names)) => {
                let legend: Vec<String> =
                    names.iter().enumerate().map(|(number, name)| format!("{number}={}", word(name))).collect();
                text += &format!("$comment {name}: {} $end\n", legend.join(" "));
                "integer 64"
            }
        };
        text += &format!("$var {kind} {} {name} $end\n", code(signal));
    }
    text += "$upscope $end\n$enddefinitions $end\n";
    let mut shown = vec![String::new(); words.len()];
    for step in samples(trace) {
        text += &stamp(step);
        let held: HashSet<&str> = trace.step(step).collect();
        let bits = trace.atoms().map(|atom| u8::from(held.contains(atom)).to_string());
        let values = trace.values(step).zip(&kinds).map(|(value, kind)| match kind {
            Kind::Integer => format!("b{:b} ", value.to_i64().unwrap_or_default()),
            Kind::Real => format!("r{} ", value.to_f64().unwrap_or_default()),
            Kind::Names(names) => {
                format!("b{:b} ", names.iter().position(|name| *name == value.to_string()).unwrap_or_default())
            }
        });
        for (signal, value) in bits.chain(values).enumerate() {
            if value != shown[signal] {
                text += &format!("{value}{}\n", code(signal));
                shown[signal] = value;
            }
        }
    }
    (text + &stamp(trace.length())).into_bytes()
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

/// A name that is a word stays as it is. Any other gets a number if its word is taken.
fn distinct_words(names: Vec<&str>) -> Vec<String> {
    let mut taken: HashSet<String> = names.iter().map(|&name| name.to_owned()).collect();
    let distinct = |name: &str| match word(name) {
        same if same == name => same,
        stem => {
            let mut candidates = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}_{number}")));
            candidates.find(|candidate| taken.insert(candidate.clone())).expect("there are endless numbers")
        }
    };
    names.into_iter().map(distinct).collect()
}
