//! Words and shapes of text that several answers share.

use crate::Reason;

/// "1 step", "2 steps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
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
