//! Declare models, as `.decl` text or as MINERful's JSON.

mod lines;
pub mod minerful;
mod operands;
mod templates;

use super::requirements::Parsed;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::specification::{Span, Stated};
use lines::{Constraint, Line, Model};
use templates::{Template, add_count};

pub fn parse(text: &str, ignore_conditions: bool, budget: &Budget) -> Result<Parsed, ReadError> {
    let mut reader = Reader { parsed: Parsed::default(), counts: 0 };
    let model = Model::read(text, &mut reader.parsed.warnings, budget)?;
    for activity in &model.activities {
        reader.parsed.formula.atoms.intern(activity);
    }
    for constraint in &model.constraints {
        budget.check()?;
        reader.constraint(constraint)?;
        let Some(condition) = constraint.conditions.iter().find(|condition| !condition.is_empty()) else { continue };
        if !ignore_conditions {
            let hint = "lfsat checks control flow only; `--ignore-conditions` answers for the model without conditions";
            return Err(constraint.line.point(condition, "this constraint has a data or time condition", hint).into());
        }
        if !std::mem::replace(&mut reader.parsed.conditions_ignored, true) {
            let message = "data and time conditions are ignored: the answer is for the model without them";
            let hint = "with its conditions, the model may have another answer";
            reader.parsed.warnings.push(constraint.line.point(condition, message, hint));
        }
    }
    if reader.parsed.formula.atoms.len() == 0 {
        return Err(Diagnostic::new("the model has no activity and no constraint").into());
    }
    Ok(reader.parsed)
}

struct Reader {
    parsed: Parsed,
    counts: u64,
}

impl Reader {
    fn constraint(&mut self, constraint: &Constraint) -> Result<(), Diagnostic> {
        let Constraint { line, name, text, .. } = constraint;
        let at_template = |error| line.locate(error, constraint.template);
        let (template, count) = Template::find(constraint.template).map_err(at_template)?;
        let takes_count = template.takes_count() && count.is_none();
        let operands = operands::read(constraint, template.arity(), takes_count, &mut self.parsed)?;
        let count = count.or(operands.count).unwrap_or(1);
        add_count(&mut self.counts, count).map_err(at_template)?;
        let formula = &mut self.parsed.formula;
        let activities: Vec<_> = operands.sides.iter().map(|side| side.occurs(formula)).collect();
        let span = |part: &str| span_in(line, part);
        let node = template.build(formula, &activities, count);
        self.parsed.requirements.push(Stated { node, name: name.map(span), text: span(text) });
        Ok(())
    }
}

fn span_in(line: &Line, part: &str) -> Span {
    let start = line.start + crate::diagnostic::offset_in(line.text, part);
    Span::new(start, start + part.len())
}
