//! The JSON in which MINERful saves a model.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::operands::Side;
use super::templates::{Template, add_count};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, offset_in, shorten};
use crate::read::json;
use crate::read::requirements::{Parsed, Transcript};
use crate::specification::Stated;

#[derive(Deserialize)]
struct Model<'a> {
    #[serde(default)]
    tasks: Vec<String>,
    #[serde(borrow)]
    constraints: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
struct Constraint {
    template: String,
    parameters: Vec<Vec<String>>,
}

pub fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('{') && text.contains("\"constraints\"")
}

pub fn parse(text: &str, budget: &Budget) -> Result<Parsed, ReadError> {
    let model: Model = json::parse(text, text, "MINERful model")?;
    let (mut parsed, mut transcript, mut counts) = (Parsed::default(), Transcript::default(), 0);
    for task in &model.tasks {
        parsed.formula.atoms.intern(&json::name(task));
    }
    for raw in model.constraints {
        budget.check()?;
        let here = |error: Diagnostic| error.at(text, offset_in(text, raw.get()));
        let Constraint { template: name, parameters } = json::parse(text, raw.get(), "MINERful constraint")?;
        let (template, count) = Template::find(&name).map_err(here)?;
        if parameters.len() != template.arity()
            || parameters.iter().any(|set| set.is_empty() || set.contains(&String::new()))
        {
            let message = format!("`{}` takes {} non-empty lists of tasks", shorten(&name), template.arity());
            return Err(here(Diagnostic::new(message)).into());
        }
        add_count(&mut counts, count.unwrap_or(1)).map_err(here)?;
        let (mut activities, mut shown) = (Vec::new(), Vec::new());
        for set in &parameters {
            let known = parsed.formula.atoms.len();
            let side = Side {
                activities: set.iter().map(|task| parsed.formula.atoms.intern(&json::name(task))).collect(),
                variable: None,
            };
            if let Some(task) = parsed.formula.atoms.names().get(known).filter(|_| !model.tasks.is_empty()) {
                parsed.warnings.push(here(Diagnostic::new(format!("`{}` is not among the `tasks`", shorten(task)))));
            }
            activities.push(side.occurs(&mut parsed.formula));
            shown.push(if let [only] = &set[..] { only.clone() } else { format!("{{{}}}", set.join(", ")) });
        }
        transcript.begin_requirement(text, raw.get());
        let node = template.build(&mut parsed.formula, &activities, count.unwrap_or(1), None);
        let activation = template.waits_for_activation().then(|| activities[template.activation()]);
        parsed.requirements.push(Stated {
            activation,
            ..Stated::new(node, None, transcript.push_line(&format!("{name}[{}]", shown.join(", "))))
        });
    }
    if parsed.formula.atoms.len() == 0 {
        return Err(Diagnostic::new("the model has no task and no constraint").into());
    }
    Ok(Parsed { transcript: Some(transcript), ..parsed })
}
