//! Words and shapes of text that several answers share.

use crate::{Reason, Trace};

/// "1 step", "2 steps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "step 300 (3 s)".
pub fn last_step(trace: &Trace) -> String {
    let step = trace.length() - 1;
    format!("step {step}{}", trace.step_length().map_or(String::new(), |length| format!(" ({})", length.time_of(step))))
}

pub fn explain(reason: Reason) -> String {
    match reason {
        Reason::Memory => "memory limit".into(),
        Reason::Incomplete => "incomplete: the chosen engines cannot decide it".into(),
        Reason::BadWitness => "bad-witness: a trace failed its check, which is a defect in lfsat".into(),
        Reason::BadCertificate => "bad-certificate: a proof failed its check, which is a defect in lfsat".into(),
        _ => reason.to_string(),
    }
}

pub fn indented(text: &str, indent: &str) -> String {
    text.lines().map(|line| format!("{indent}{line}\n")).collect()
}

/// As many whole characters as fit in so many bytes.
pub fn cut_to(text: &str, bytes: usize) -> &str {
    (0..=bytes).rev().find_map(|end| text.get(..end.min(text.len()))).unwrap_or_default()
}
