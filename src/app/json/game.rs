//! What `realizable` says beyond its verdict.

use serde::Serialize;

use super::object::Object;
use super::quote;
use super::trace::{self, Form};
use crate::{Play, Realizability, Specification, Trace};

pub fn add<'a>(object: &'a mut Object, spec: &Specification, verdict: &Realizability, form: Form) -> &'a mut Object {
    object.field("inputs", spec.inputs().collect::<Vec<_>>());
    match verdict {
        Realizability::Unrealizable(fault) => object
            .field("requirements", quote(spec, &fault.requirements))
            .field("minimal", fault.minimal)
            .optional("play", fault.play.as_ref().map(|played| play(played, form)))
            .optional("scenario", fault.scenario.as_ref())
            .optional("needs_foresight", fault.needs_foresight.then_some(true)),
        Realizability::Vacuous { assumptions, are_contradictory } => {
            object.field("assumptions", quote(spec, assumptions)).field("contradictory", are_contradictory)
        }
        Realizability::Realizable | Realizability::Unknown(_) => object,
    }
}

pub fn play(play: &Play, form: Form) -> impl Serialize {
    #[derive(Serialize)]
    struct Played<Side> {
        step: usize,
        inputs: Side,
        #[serde(skip_serializing_if = "Option::is_none")]
        outputs: Option<Side>,
    }
    #[derive(Serialize)]
    struct Side<'a, Entries> {
        #[serde(flatten)]
        entries: Entries,
        atoms: Vec<&'a str>,
    }
    fn side(trace: &Trace, form: Form) -> impl Serialize {
        // A ramp is one entry unless runs were asked for, so that a play stays short.
        let form = if form == Form::Runs { form } else { Form::Segments };
        let has_ramp = trace.segments().len() < trace.runs().len();
        Side {
            entries: trace::as_object(trace, if has_ramp { form } else { Form::Runs }),
            atoms: trace.atoms().collect(),
        }
    }
    let outputs = play.outputs.as_ref().map(|outputs| side(outputs, form));
    Played { step: play.inputs.length() - 1, inputs: side(&play.inputs, form), outputs }
}
