//! Declare models, as `.decl` text or as MINERful's JSON.

mod arithmetic;
mod attributes;
mod conditions;
mod lines;
mod meaning;
pub mod minerful;
mod operands;
mod templates;

use super::ReadOptions;
use super::requirements::Parsed;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, MOST_ERRORS, ReadError, offset_in};
use crate::formula::{Binary, NodeId};
use crate::specification::{Pairing, Stated};
use crate::syntax::Span;
use attributes::Attributes;
use conditions::Condition;
use lines::{Constraint, Model};
pub use meaning::{ELAPSED, OTHER_VALUES};
use meaning::{Events, Mentioned, Viewpoint};
use templates::{Template, add_count};

pub fn parse(text: &str, options: &ReadOptions, budget: &Budget) -> Result<Parsed, ReadError> {
    let mut reader = Reader { parsed: Parsed::default(), counts: 0, options };
    let mut model = Model::read(text, &mut reader.parsed.warnings, budget)?;
    let mut errors = std::mem::take(&mut model.errors);
    for activity in &model.activities {
        reader.parsed.formula.atoms.intern(activity);
    }
    let attributes = Attributes::new(&model, &mut reader.parsed.warnings);
    let mentioned = mentioned_values(&model, &attributes);
    for constraint in &model.constraints {
        budget.check()?;
        if errors.len() <= MOST_ERRORS {
            errors.extend(reader.constraint(constraint, &attributes, &mentioned).err());
        }
    }
    errors.sort_by_key(|error| error.position.as_ref().map(|at| at.line));
    Diagnostic::gather(errors)?;
    if reader.parsed.formula.atoms.len() == 0 {
        return Err(Diagnostic::new("the model has no activity and no constraint").into());
    }
    Ok(reader.parsed)
}

fn mentioned_values<'a>(model: &Model<'a>, attributes: &Attributes) -> Mentioned<'a> {
    let mut mentioned = Mentioned::new();
    for condition in model
        .constraints
        .iter()
        .flat_map(|constraint| &constraint.conditions)
        .filter_map(|text| conditions::parse(text, &attributes.names).ok())
    {
        for leaf in condition.leaves() {
            if let Condition::Compare(reference, _, value) = leaf {
                mentioned.entry(reference.attribute).or_default().push(value);
            }
        }
    }
    mentioned
}

struct Reader<'a> {
    parsed: Parsed,
    counts: u64,
    options: &'a ReadOptions,
}

impl Reader<'_> {
    fn constraint(
        &mut self,
        constraint: &Constraint,
        attributes: &Attributes,
        mentioned: &Mentioned,
    ) -> Result<(), Diagnostic> {
        let Constraint { line, name, text, .. } = constraint;
        let at_template = |error| line.locate(error, constraint.template);
        let (template, count) = Template::find(constraint.template).map_err(at_template)?;
        let operands =
            operands::read(constraint, template.arity(), template.takes_count() && count.is_none(), &mut self.parsed)?;
        if let Some((message, hint)) = template.other_meaning(constraint.template, operands.count)
            && self.parsed.warnings.iter().all(|earlier| earlier.message != message)
        {
            self.parsed.warnings.push(line.point(constraint.template, message, hint));
        }
        let count = count.or(operands.count).unwrap_or(1);
        // The later constraints are not to blame for this one's count.
        add_count(&mut self.counts, count).inspect_err(|_| self.counts = 0).map_err(at_template)?;
        let mut occurs: Vec<NodeId> = operands.sides.iter().map(|side| side.occurs(&mut self.parsed.formula)).collect();
        let events =
            Events { constraint, sides: &operands.sides, activation: template.activation(), attributes, mentioned };
        let keeps_relations = self.options.relations_for_logs && !self.options.ignore_relations;
        let rule = if keeps_relations { template.pairing_rule(count) } else { None };
        let link = self.conditions(template, template.is_chain() || rule.is_some(), &events, &mut occurs)?;
        let pairing = link.zip(rule).map(|(link, rule)| Box::new(Pairing { events: occurs.clone(), link, rule }));
        self.parsed.relations_ignored |= pairing.is_some();
        let node =
            template.build(&mut self.parsed.formula, &occurs, count, if pairing.is_some() { None } else { link });
        let span = |part: &str| Span::new(0, part.len()).shifted((line.start + offset_in(line.text, part)) as u32);
        let last =
            constraint.conditions.iter().rfind(|condition| !condition.is_empty() && !self.options.ignore_conditions);
        let activation = template.waits_for_activation().then(|| occurs[template.activation()]);
        self.parsed.requirements.push(Stated {
            activation,
            pairing,
            ..Stated::new(node, name.map(span), span(text).to(span(last.unwrap_or(text))))
        });
        Ok(())
    }

    /// Adds to `occurs` what is asked of each event alone, and gives what is asked of the two together.
    fn conditions(
        &mut self,
        template: Template,
        can_relate: bool,
        events: &Events,
        occurs: &mut [NodeId],
    ) -> Result<Option<NodeId>, Diagnostic> {
        let (line, mut links) = (events.constraint.line, Vec::new());
        for (slot, &text) in events.constraint.conditions.iter().enumerate().filter(|(_, text)| !text.is_empty()) {
            if self.options.ignore_conditions {
                if !std::mem::replace(&mut self.parsed.conditions_ignored, true) {
                    let message = "data and time conditions are ignored: the answer is for the model without them";
                    self.parsed.warnings.push(line.point(
                        text,
                        message,
                        "with its conditions, the model may have another answer",
                    ));
                }
                break;
            } else if text.starts_with(|c: char| c.is_ascii_digit()) && text.contains(',') {
                if can_relate {
                    links.push(events.time_window(text, &mut self.parsed.formula)?);
                } else {
                    self.drop_relation(template, events, text, "a time window")?;
                }
                continue;
            }
            let hint = "write conditions such as `A.price > 9 and T.mode in (air, sea)`, or pass `--ignore-conditions`";
            for condition in conditions::parse(text, &events.attributes.names)
                .map_err(|(at, wanted)| line.point(at, format!("expected {wanted} in this condition"), hint))?
                .conjuncts()
            {
                let speaks_of = events.speaks_of(&condition)?;
                let side = usize::from(speaks_of[1]);
                // Asked of the target, even a fact about the activation alone is no filter on it.
                let is_for_target = slot > 0
                    && side == events.activation
                    && occurs.len() == 2
                    && events.sides[side].variable.is_none()
                    && template.waits_for_activation();
                if speaks_of == [true; 2] || is_for_target {
                    if can_relate {
                        links.push(events.formula(&condition, Viewpoint::Both, &mut self.parsed)?);
                    } else {
                        self.drop_relation(template, events, text, "a condition that relates two events")?;
                    }
                    continue;
                }
                let is_for_both = template.is_choice() && side == 0 && events.sides[0].variable.is_none();
                for (side, event) in occurs.iter_mut().enumerate().filter(|&(other, _)| other == side || is_for_both) {
                    let holds = events.formula(&condition, Viewpoint::Only(side), &mut self.parsed)?;
                    *event = self.parsed.formula.binary(Binary::And, *event, holds);
                }
            }
        }
        Ok((!links.is_empty()).then(|| self.parsed.formula.conjunction(links)))
    }

    /// A formula can relate only adjacent events. Elsewhere it is an error, unless such conditions are to be dropped.
    fn drop_relation(&mut self, template: Template, events: &Events, text: &str, what: &str) -> Result<(), Diagnostic> {
        let line = events.constraint.line;
        if !self.options.ignore_relations {
            let for_logs = if template.pairing_rule(1).is_some() { ", and by `eval --log`" } else { "" };
            return Err(line.point(
                text,
                format!("{what} is supported only in the Chain templates{for_logs}"),
                "`--ignore-relations` answers for the model without these",
            ));
        } else if !std::mem::replace(&mut self.parsed.relations_ignored, true) {
            let message = "time windows and conditions that relate two events are ignored, outside the Chain templates";
            self.parsed.warnings.push(line.point(text, message, "with them, the model may have another answer"));
        }
        Ok(())
    }
}
