//! What stands between a constraint's brackets: activities, sets of them, variables and a count.

use super::lines::{Constraint, items};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{AtomId, Formula, Node, NodeId};
use crate::read::requirements::Parsed;

/// One operand of a template.
pub struct Side<'a> {
    /// Any of these will do.
    pub activities: Vec<AtomId>,
    /// What conditions call the event, besides `A` or `T`.
    pub variable: Option<&'a str>,
}

impl Side<'_> {
    pub fn occurs(&self, formula: &mut Formula) -> NodeId {
        let atoms: Vec<NodeId> = self.activities.iter().map(|&activity| formula.add(Node::Atom(activity))).collect();
        formula.disjunction(atoms)
    }
}

pub struct Operands<'a> {
    pub sides: Vec<Side<'a>>,
    /// The 2 of `Existence[a, 2]`.
    pub count: Option<u64>,
}

pub fn read<'a>(
    constraint: &Constraint<'a>,
    arity: usize,
    takes_count: bool,
    parsed: &mut Parsed,
) -> Result<Operands<'a>, Diagnostic> {
    let is_known = |name: &str| parsed.formula.atoms.find(name).is_some();
    let (mut list, mut count) = (constraint.list, None);
    if let Some((rest, digits)) = list.rsplit_once(',').filter(|_| takes_count && !is_known(list.trim()))
        && !digits.trim().is_empty()
        && digits.trim().bytes().all(|byte| byte.is_ascii_digit())
    {
        (list, count) = (rest, Some(digits.trim().parse().unwrap_or(u64::MAX)));
    }
    let mut names = split_outside_braces(list);
    if names.len() != arity {
        // A declared name may itself hold commas.
        let halves = list.match_indices(',').take(64).map(|(at, _)| vec![list[..at].trim(), list[at + 1..].trim()]);
        let mut readings = std::iter::once(vec![list.trim()]).chain(halves);
        names = readings.find(|names| names.len() == arity && names.iter().all(|name| is_known(name))).unwrap_or(names);
    }
    let members = |name| match str::strip_prefix(name, '{').and_then(|set| set.strip_suffix('}')) {
        Some(set) if !is_known(name) => items(set).collect(),
        _ => vec![name],
    };
    let sets: Vec<Vec<&str>> = names.into_iter().map(members).collect();
    if sets.len() != arity || sets.iter().any(|set| set.contains(&"")) {
        let (wanted, example) = if arity == 1 { ("one activity", "`[A]`") } else { ("two activities", "`[A, B]`") };
        return Err(constraint.line.point(list, format!("this template takes {wanted}"), format!("write {example}")));
    }
    let side = |set: Vec<&'a str>| {
        let activities: Vec<AtomId> = set.iter().map(|name| activity(name, constraint, parsed)).collect();
        let after_name = set[0].strip_prefix(parsed.formula.atoms.name(activities[0])).map(str::trim);
        Side { activities, variable: after_name.filter(|variable| !variable.is_empty()) }
    };
    Ok(Operands { sides: sets.into_iter().map(side).collect(), count })
}

fn split_outside_braces(list: &str) -> Vec<&str> {
    let mut in_braces = false;
    let separates = |c: char| {
        in_braces = c == '{' || in_braces && c != '}';
        c == ',' && !in_braces
    };
    list.split(separates).map(str::trim).collect()
}

/// RuM writes a variable after an activity's name, for the conditions to use.
fn activity(name: &str, constraint: &Constraint, Parsed { formula, warnings, .. }: &mut Parsed) -> AtomId {
    if let Some(known) = formula.atoms.find(name) {
        return known;
    }
    let short = shorten(name);
    let hint = format!("check its spelling, or add the line `activity {short}`");
    if let Some((stem, variable)) = name.rsplit_once(' ')
        && let Some(known) = formula.atoms.find(stem.trim_end())
    {
        if constraint.conditions.iter().any(|condition| condition.contains(&format!("{variable}."))) {
            return known;
        }
        if variable.len() == 1 && variable.starts_with(|c: char| c.is_ascii_uppercase()) {
            let message =
                format!("`{short}` is read as the activity `{}` with the variable `{variable}`", shorten(stem));
            let warning =
                constraint.line.point(name, message, format!("if it is another activity, add `activity {short}`"));
            if warnings.iter().all(|earlier| earlier.message != warning.message) {
                warnings.push(warning);
            }
            return known;
        }
    }
    warnings.push(constraint.line.point(name, format!("the activity `{short}` is not declared"), hint));
    formula.atoms.intern(name)
}
