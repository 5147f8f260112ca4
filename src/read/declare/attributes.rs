//! The attributes of a model as variables, and which activities have them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::lines::{Listing, Model, items};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Sort, parse_number};

#[derive(Default)]
pub struct Attributes<'a> {
    /// All that are declared or bound.
    pub names: Vec<&'a str>,
    declared: BTreeMap<&'a str, &'a Listing<'a>>,
    /// For each attribute that some `bind` line names, its activities.
    owners: BTreeMap<&'a str, BTreeSet<&'a str>>,
}

impl<'a> Attributes<'a> {
    pub fn new(model: &'a Model<'a>, warnings: &mut Vec<Diagnostic>) -> Self {
        let mut attributes = Self::default();
        for bind in &model.binds {
            for attribute in items(bind.items) {
                attributes.owners.entry(attribute).or_default().insert(bind.head);
            }
        }
        for listing in &model.attributes {
            for attribute in items(listing.head) {
                let earlier = attributes.declared.insert(attribute, listing);
                if earlier.is_some_and(|earlier| !items(earlier.items).eq(items(listing.items))) {
                    let message = format!("these values of `{}` replace its earlier ones", shorten(attribute));
                    warnings.push(listing.line.point(attribute, message, "give an attribute's values on one line"));
                }
            }
        }
        attributes.names = attributes.declared.keys().chain(attributes.owners.keys()).copied().collect();
        attributes
    }

    pub fn belongs_to(&self, attribute: &str, activity: &str) -> bool {
        self.owners.get(attribute).is_none_or(|owners| owners.contains(activity))
    }

    /// `None` if no line gives its values.
    pub fn sort(&self, attribute: &str) -> Result<Option<Sort>, Diagnostic> {
        let Some(Listing { line, items: values, .. }) = self.declared.get(attribute) else { return Ok(None) };
        let lower_case = values.to_lowercase();
        let bad = || {
            line.point(
                values,
                format!("these are no values for `{}`", shorten(attribute)),
                "write `integer between 1 and 9`, `float between 0 and 1`, or `A, B, C`",
            )
        };
        Ok(Some(match lower_case.split_whitespace().collect::<Vec<_>>()[..] {
            [kind @ ("integer" | "float"), "between", least, "and", greatest] => {
                let (least, greatest, is_integer) = (
                    parse_number(least).map_err(|_| bad())?,
                    parse_number(greatest).map_err(|_| bad())?,
                    kind == "integer",
                );
                let range = if is_integer { [least.ceil().into(), greatest.floor().into()] } else { [least, greatest] };
                Sort::Number {
                    is_integer,
                    range: Some(Some(range).filter(|[least, greatest]| least <= greatest).ok_or_else(bad)?),
                }
            }
            [] | [_, "between", ..] => return Err(bad()),
            _ => {
                let mut seen = BTreeSet::new();
                Sort::Enumeration(
                    items(values).filter(|value| !value.is_empty() && seen.insert(*value)).map(Arc::from).collect(),
                )
            }
        })
        .filter(|sort| *sort != Sort::Enumeration(Vec::new())))
    }
}
