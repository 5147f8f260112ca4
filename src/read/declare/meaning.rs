//! What a constraint's conditions say of its two events.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::arithmetic::{self, Item};
use super::attributes::Attributes;
use super::conditions::{Condition, Reference};
use super::lines::{Constraint, items};
use super::operands::Side;
use crate::diagnostic::{Diagnostic, closest, shorten};
use crate::formula::{
    Binary, Formula, Node, NodeId, Rational, Relation, Sort, Term, TermId, Unary, VariableId, parse_number,
};
use crate::read::requirements::Parsed;

/// The variable for the seconds since the event before.
pub const ELAPSED: &str = "time:elapsed";

/// Two values that stand for all those of an attribute which no condition mentions.
pub const OTHER_VALUES: [&str; 2] = ["(other)", "(another)"];

/// For each attribute without declared values, those that conditions compare it with.
pub type Mentioned<'a> = BTreeMap<&'a str, Vec<&'a str>>;

pub struct Events<'a> {
    pub constraint: &'a Constraint<'a>,
    pub sides: &'a [Side<'a>],
    /// Which side is `A`.
    pub activation: usize,
    pub attributes: &'a Attributes<'a>,
    pub mentioned: &'a Mentioned<'a>,
}

/// Which sides a formula speaks of, and the side at whose step it is judged.
#[derive(Clone, Copy)]
pub enum Viewpoint {
    Only(usize),
    /// At the first event, with the second at the next step.
    Both,
}

impl Events<'_> {
    fn side(&self, event: &str) -> Option<usize> {
        let named = self.sides.iter().position(|side| side.variable == Some(event));
        named.or(match event {
            "A" => Some(self.activation),
            "T" | "B" if self.sides.len() == 2 => Some(1 - self.activation),
            _ => None,
        })
    }

    fn reference<'t>(&self, text: &'t str) -> Option<Reference<'t>> {
        text.split_once('.')
            .filter(|(event, _)| self.side(event).is_some())
            .map(|(event, attribute)| Reference { event, attribute })
    }

    /// Whether it speaks of the first event, and of the second.
    pub fn speaks_of(&self, condition: &Condition) -> Result<[bool; 2], Diagnostic> {
        let mut sides = [false; 2];
        for leaf in condition.leaves() {
            let references: Vec<Reference> = match leaf {
                Condition::Compare(left, _, right) => self.reference(right).into_iter().chain([*left]).collect(),
                Condition::Arithmetic(terms, _) => terms.iter().flat_map(|term| arithmetic::references(term)).collect(),
                _ => return Ok([true; 2]),
            };
            for Reference { event, .. } in references {
                let unknown = || {
                    self.constraint.line.point(
                        event,
                        format!("`{}` is no event of this constraint", shorten(event)),
                        "write `A.` for the activation, or `T.` for the target",
                    )
                };
                sides[self.side(event).ok_or_else(unknown)?] = true;
            }
        }
        Ok(sides)
    }

    pub fn formula(
        &self,
        condition: &Condition,
        viewpoint: Viewpoint,
        parsed: &mut Parsed,
    ) -> Result<NodeId, Diagnostic> {
        let mut each = |parts: &[Condition]| {
            parts.iter().map(|part| self.formula(part, viewpoint, parsed)).collect::<Result<Vec<_>, _>>()
        };
        let side = |reference: &Reference| {
            if let Viewpoint::Only(side) = viewpoint { side } else { self.side(reference.event).unwrap_or(0) }
        };
        match condition {
            Condition::All(parts) => each(parts).map(|parts| parsed.formula.conjunction(parts)),
            Condition::Any(parts) => each(parts).map(|parts| parsed.formula.disjunction(parts)),
            Condition::Not(inner) => self.formula(inner, viewpoint, parsed).map(|inner| parsed.formula.not(inner)),
            Condition::Arithmetic(terms, relation) => {
                let (mut conjuncts, mut stack) = (Vec::new(), Vec::new());
                for item in terms.iter().flatten() {
                    let mut operand = || stack.pop().expect("operands come first");
                    let term = match item {
                        Item::Number(number) => Term::Number(number.clone()),
                        Item::Negation => Term::Negation(operand()),
                        Item::Operation(operation) => {
                            let right = operand();
                            Term::Binary(*operation, operand(), right)
                        }
                        Item::Attribute(reference) => match self.attribute(
                            side(reference),
                            reference.attribute,
                            viewpoint,
                            &mut conjuncts,
                            parsed,
                        )? {
                            (term, Sort::Number { .. }) => parsed.formula.data.term(term).clone(),
                            _ => {
                                let message = format!(
                                    "the values of `{}` are names, and cannot be computed with",
                                    shorten(reference.attribute)
                                );
                                return Err(self.constraint.line.point(
                                    reference.attribute,
                                    message,
                                    "compare names with `is` or `in`",
                                ));
                            }
                        },
                    };
                    stack.push(parsed.formula.data.add(term));
                }
                conjuncts.push(parsed.formula.compare(stack[0], *relation, stack[1]));
                Ok(parsed.formula.conjunction(conjuncts))
            }
            &Condition::BetweenEvents(attribute, relation) => {
                self.compare(&[(0, attribute), (1, attribute)], relation, attribute, viewpoint, parsed)
            }
            &Condition::Compare(left, relation, right) => {
                let references = [left]
                    .into_iter()
                    .chain(self.reference(right))
                    .map(|reference| (side(&reference), reference.attribute));
                self.compare(&references.collect::<Vec<_>>(), relation, right, viewpoint, parsed)
            }
        }
    }

    /// One attribute with `value`, or two attributes, each of a side.
    fn compare(
        &self,
        attributes: &[(usize, &str)],
        relation: Relation,
        value: &str,
        viewpoint: Viewpoint,
        parsed: &mut Parsed,
    ) -> Result<NodeId, Diagnostic> {
        let (line, mut conjuncts, mut terms) = (self.constraint.line, Vec::new(), Vec::new());
        for &(side, attribute) in attributes {
            terms.push(self.attribute(side, attribute, viewpoint, &mut conjuncts, parsed)?);
        }
        let mismatch = || {
            line.point(
                value,
                format!("`{}` cannot be compared like this with `{}`", shorten(attributes[0].1), shorten(value)),
                "compare numbers with numbers, and names with `is` or `in`",
            )
        };
        let (formula, number) = (&mut parsed.formula, parse_number(value));
        conjuncts.push(match (&terms[..], &number) {
            ([(left, Sort::Number { .. }), (right, Sort::Number { .. })], _) => {
                formula.compare(*left, relation, *right)
            }
            ([(left, Sort::Enumeration(_)), (right, Sort::Enumeration(_))], _) if !relation.is_order() => {
                formula.compare(*left, relation, *right)
            }
            ([(left, Sort::Number { .. })], Ok(number)) => with(formula, *left, relation, Term::Number(number.clone())),
            ([(left, Sort::Enumeration(names))], Ok(number))
                if relation.is_order() && names.iter().all(|name| parse_number(name).is_ok()) =>
            {
                let fits = |name: &&Arc<str>| parse_number(name).is_ok_and(|value| relation.accepts(value.cmp(number)));
                let ways: Vec<NodeId> = names
                    .iter()
                    .filter(fits)
                    .map(|name| with(formula, *left, Relation::Equal, Term::Name(name.clone())))
                    .collect();
                formula.disjunction(ways)
            }
            ([(left, Sort::Enumeration(names))], _) if !relation.is_order() => {
                let listed = crate::read::values::find_name(names, value);
                if listed.is_none() {
                    parsed.warnings.push(line.point(
                        value,
                        format!("`{}` is not among the values of `{}`", shorten(value), shorten(attributes[0].1)),
                        "check its spelling",
                    ));
                }
                with(formula, *left, relation, Term::Name(listed.cloned().unwrap_or_else(|| value.into())))
            }
            _ => return Err(mismatch()),
        });
        Ok(parsed.formula.conjunction(conjuncts))
    }

    /// The term for an attribute of one side. `conjuncts` gains that its event has the attribute.
    fn attribute(
        &self,
        side: usize,
        attribute: &str,
        viewpoint: Viewpoint,
        conjuncts: &mut Vec<NodeId>,
        parsed: &mut Parsed,
    ) -> Result<(TermId, Sort), Diagnostic> {
        let is_later = side == 1 && matches!(viewpoint, Viewpoint::Both);
        let owned = self.owned(side, attribute, parsed);
        conjuncts.extend(owned.map(|owned| if is_later { parsed.formula.unary(Unary::Next, owned) } else { owned }));
        if parsed.formula.data.find(attribute).is_none() {
            parsed.warnings.extend(self.undeclared(attribute));
        }
        let variable = self.variable(attribute, &mut parsed.formula)?;
        let data = &mut parsed.formula.data;
        let term = data.add(Term::Variable(variable));
        Ok((
            if is_later { data.add(Term::Shift(Unary::Next, term)) } else { term },
            data.variable(variable).sort.clone(),
        ))
    }

    /// A model that declares nothing takes its attributes from a log, and so does any model XES's own.
    fn undeclared(&self, attribute: &str) -> Option<Diagnostic> {
        let names = &self.attributes.names;
        let meant = closest(attribute, names.iter().copied());
        (!names.is_empty() && !names.contains(&attribute) && (meant.is_some() || !attribute.contains(':'))).then(|| {
            let hint =
                meant.map_or("give its values on a line of its own".into(), |name| format!("did you mean `{name}`?"));
            self.constraint.line.point(
                attribute,
                format!("the attribute `{}` is not declared, so it may have any value", shorten(attribute)),
                hint,
            )
        })
    }

    /// When the side's event has the attribute, unless it always does.
    fn owned(&self, side: usize, attribute: &str, Parsed { formula, warnings, .. }: &mut Parsed) -> Option<NodeId> {
        let (owners, others): (Vec<_>, Vec<_>) = self.sides[side]
            .activities
            .iter()
            .partition(|&&activity| self.attributes.belongs_to(attribute, formula.atoms.name(activity)));
        let message = format!(
            "`{}` is not bound to `{}`, so this comparison is false there",
            shorten(attribute),
            shorten(formula.atoms.name(*others.first()?))
        );
        warnings.push(self.constraint.line.point(
            attribute,
            message,
            "add it to the activity's `bind` line; in a Precedence, `A` is the second activity",
        ));
        let owners: Vec<NodeId> = owners.into_iter().map(|activity| formula.add(Node::Atom(activity))).collect();
        Some(formula.disjunction(owners))
    }

    /// An attribute without declared values is a real if it meets only numbers. Otherwise it may also have some other value.
    fn variable(&self, attribute: &str, formula: &mut Formula) -> Result<VariableId, Diagnostic> {
        if let Some(known) = formula.data.find(attribute) {
            return Ok(known);
        }
        let sort = self.attributes.sort(attribute)?.unwrap_or_else(|| {
            let mut values: Vec<&str> = self
                .mentioned
                .get(attribute)
                .into_iter()
                .flatten()
                .copied()
                .filter(|value| self.reference(value).is_none())
                .collect();
            if values.iter().all(|value| parse_number(value).is_ok()) {
                return Sort::REAL;
            }
            values.sort_unstable();
            values.dedup();
            Sort::Enumeration(OTHER_VALUES.into_iter().chain(values).map(Arc::from).collect())
        });
        Ok(formula.data.declare(attribute, sort).expect("the name is new"))
    }

    /// `least,greatest,unit`, judged at the first of two adjacent events.
    pub fn time_window(&self, text: &str, formula: &mut Formula) -> Result<NodeId, Diagnostic> {
        let bad =
            || self.constraint.line.point(text, "this is no time window", "write `0,5,d`, with `s`, `m`, `h` or `d`");
        let [least, greatest, unit] = items(text).collect::<Vec<_>>()[..] else { return Err(bad()) };
        let (_, seconds) = [("s", 1), ("m", 60), ("h", 3600), ("d", 86_400)]
            .into_iter()
            .find(|(name, _)| unit.eq_ignore_ascii_case(name))
            .ok_or_else(bad)?;
        let [least, greatest] = [least, greatest].map(|end| {
            parse_number(end).ok().filter(|end| *end >= Rational::ZERO).map(|end| end * Rational::from(seconds))
        });
        let for_ever = Some([Rational::ZERO, Rational::from(u64::MAX)]);
        let elapsed =
            formula.data.declare(ELAPSED, Sort::Number { is_integer: false, range: for_ever }).ok_or_else(bad)?;
        let elapsed = formula.data.add(Term::Variable(elapsed));
        let [long_enough, short_enough] =
            [(least.ok_or_else(bad)?, Relation::AtLeast), (greatest.ok_or_else(bad)?, Relation::AtMost)]
                .map(|(end, relation)| with(formula, elapsed, relation, Term::Number(end)));
        let within = formula.binary(Binary::And, long_enough, short_enough);
        Ok(formula.unary(Unary::Next, within))
    }
}

fn with(formula: &mut Formula, left: TermId, relation: Relation, right: Term) -> NodeId {
    let right = formula.data.add(right);
    formula.compare(left, relation, right)
}
