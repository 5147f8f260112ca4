//! Requirements, as answers quote them.

use serde::Serialize;

use crate::{Specification, StepLength};

#[derive(Serialize)]
pub struct Quoted<'a> {
    pub(super) index: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) name: Option<&'a str>,
    pub(super) line: usize,
    pub(super) text: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) description: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) needed: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) step: Option<usize>,
    /// In seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) row: Option<usize>,
    /// The step of its earliest open deadline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) by: Option<usize>,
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

/// In seconds.
pub fn time_of(length: StepLength, step: usize) -> f64 {
    (length.duration().as_nanos() * step as u128) as f64 / 1e9
}
