//! What `realizable` says beyond its verdict.

use super::quotes::quote;
use super::table;
use super::wording::{counted, last_step};
use crate::{Fault, Play, Realizability, Specification, printable};

pub fn text(spec: &Specification, verdict: &Realizability) -> String {
    let has_inputs = spec.inputs().len() > 0;
    let question = match verdict {
        Realizability::Vacuous { assumptions, .. } => return quote(spec, assumptions, "  "),
        _ if has_inputs => "",
        _ => "Nothing is declared as an `input`, so this is whether a run can go on for ever.\n",
    };
    match verdict {
        Realizability::Unrealizable(fault) => question.to_owned() + &unrealizable(spec, fault),
        _ => question.to_owned(),
    }
}

fn unrealizable(spec: &Specification, fault: &Fault) -> String {
    let size = format!("{} of {}", fault.requirements.len(), counted(spec.requirements().count(), "requirement"));
    let remark = if fault.minimal { "" } else { ", perhaps not minimal" };
    let mut text =
        format!("No controller can keep these ({size}{remark}):\n{}", quote(spec, &fault.requirements, "  "));
    text += &fault.play.as_ref().map_or("There is no play to show: it is too long, or time ran out.\n".into(), play);
    if let Some(scenario) = &fault.scenario
        && spec.inputs().len() > 0
    {
        text += &format!("The same inputs beat every controller:\n  scenario: {}\n", printable(scenario));
    } else if fault.needs_foresight {
        text += "These inputs have an answer, but the controller would have to know the future.\n";
    } else if fault.scenario.is_none() {
        text += "No inputs were found that beat every controller: the environment may have to react.\n";
    }
    text
}

fn play(play: &Play) -> String {
    format!(
        "In this play, no answer is left at {}:\n{}",
        last_step(&play.inputs),
        table::render_play(&play.inputs, play.outputs.as_ref())
    )
}
