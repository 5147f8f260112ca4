//! What lint found, in words, for the terminal and for the page.

use console::style;
use lfsat::{Caution, CautionKind, Finding, LintReport, Specification, Syntax, Trace};

use super::text::{indented, quote};
use super::{counted, printable, table};

pub const STRONG_NEXT_HINT: &str =
    "a strong `X` needs a next step, and the last step has none; write `wX` if the trace may end there";

/// A finding, a caution, or a group of clashes.
#[derive(Default)]
pub struct Item<'a> {
    pub kind: String,
    pub meaning: String,
    /// Requirements, each list under its own words.
    pub lists: Vec<(String, Vec<usize>)>,
    pub hint: Option<&'static str>,
    pub trace: Option<(String, &'a Trace)>,
}

impl Item<'_> {
    fn new(kind: &str, meaning: impl Into<String>, requirements: &[usize], because: &[usize]) -> Self {
        let lists = [("", requirements), ("because of", because)].into_iter().filter(|(_, list)| !list.is_empty());
        Self {
            kind: kind.into(),
            meaning: meaning.into(),
            lists: lists.map(|(words, list)| (words.into(), list.to_vec())).collect(),
            ..Self::default()
        }
    }
}

pub fn findings(linted: &LintReport) -> Vec<Item<'_>> {
    let is_vacuous = |index: usize| {
        linted.cautions.iter().any(|caution| caution.kind == CautionKind::Vacuous && caution.requirements == [index])
    };
    let item = |finding: &Finding| {
        let cause = linted.dead_because.get(finding).map_or(&[][..], Vec::as_slice);
        Some(match finding {
            Finding::Conflict { requirements } => {
                Item::new("conflict", "no trace satisfies these together", requirements, &[])
            }
            Finding::Unsatisfiable { requirement, strong_next } => Item {
                hint: strong_next.then_some(STRONG_NEXT_HINT),
                ..Item::new("unsatisfiable", "no trace satisfies this, even alone", &[*requirement], &[])
            },
            Finding::Valid { requirement } => Item::new("valid", "every trace satisfies this", &[*requirement], &[]),
            Finding::Redundant { requirement, because } => Item {
                hint: is_vacuous(*requirement)
                    .then_some("its trigger can never occur; see `vacuous` before you delete it"),
                ..Item::new("redundant", "other requirements imply this", &[*requirement], because)
            },
            Finding::DeadAtom { atom } => Item::new("dead-atom", format!("`{atom}` can never occur"), &[], cause),
            Finding::DeadValue { variable, value } => {
                Item::new("dead-value", format!("`{variable}` can never be `{value}`"), &[], cause)
            }
            _ => return None,
        })
    };
    linted.findings.iter().filter_map(item).collect()
}

pub fn cautions<'a>(spec: &Specification, linted: &'a LintReport) -> Vec<Item<'a>> {
    let item = |group: &'a [Caution]| {
        let Caution { kind, requirements, because, atoms, .. } = &group[0];
        let meaning = match kind {
            CautionKind::Clash => return clashes(spec, group),
            CautionKind::Vacuous => "its trigger can never occur".into(),
            CautionKind::DuplicateName => "these have the same name".into(),
            _ => format!("`{}` are different atoms", atoms.join("` and `")),
        };
        Item::new(&kind.to_string(), meaning, requirements, because)
    };
    linted.cautions.chunk_by(|one, other| one.common.is_some() && one.common == other.common).map(item).collect()
}

/// Its name, or else its line, or its index if it shares the line.
pub fn short_name(spec: &Specification, index: usize) -> String {
    spec.requirement(index).map_or(String::new(), |requirement| {
        let mut neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| spec.requirement(other));
        match requirement.name {
            Some(name) => name.into(),
            None if neighbours.any(|other| (other.line, other.origin) == (requirement.line, requirement.origin)) => {
                format!("#{index}")
            }
            None => format!("line {}", requirement.line),
        }
    })
}

fn clashes<'a>(spec: &Specification, group: &'a [Caution]) -> Item<'a> {
    let common = group[0].common.unwrap_or_default();
    let mut item = Item::new(
        "clash",
        format!("this cannot hold together with {}, once both are triggered", counted(group.len(), "other")),
        &[common],
        &[],
    );
    for Caution { requirements, because, offset, .. } in group {
        let when = match (offset.unwrap_or(0) as usize, requirements[0] == common) {
            (0, _) => "at the same step".into(),
            (steps, true) => format!("{} later", counted(steps, "step")),
            (steps, false) => format!("{} earlier", counted(steps, "step")),
        };
        let others: Vec<String> = because
            .iter()
            .filter(|index| !requirements.contains(index))
            .map(|&index| short_name(spec, index))
            .collect();
        let given = if others.is_empty() { String::new() } else { format!(", given {}", others.join(", ")) };
        item.lists.push((
            format!("with this one triggered {when}{given}"),
            requirements.iter().copied().filter(|&index| index != common).collect(),
        ));
    }
    let [first, second] = [0, 1].map(|side| short_name(spec, group[0].requirements[side]));
    item.trace =
        group[0].trace.as_ref().map(|trace| (format!("{first} and {second} collide after these steps"), trace));
    item
}

/// `why` says what left questions open.
pub fn text(spec: &Specification, linted: &LintReport, why: &str) -> String {
    let mut text = String::new();
    for Item { kind, meaning, lists, hint, trace } in findings(linted).into_iter().chain(cautions(spec, linted)) {
        text += &format!("{}: {}\n", style(kind).bold(), printable(&meaning));
        for (words, list) in lists {
            text += &if words.is_empty() {
                quote(spec, &list, "  ")
            } else {
                format!("  {}\n{}", printable(&words), quote(spec, &list, "    "))
            };
        }
        text.extend(hint.map(|hint| format!("  hint: {hint}\n")));
        text.extend(trace.map(|(words, trace)| {
            format!(
                "  {}:\n{}",
                printable(&words),
                indented(&table::render(trace, spec.syntax() == Syntax::Declare), "  ")
            )
        }));
    }
    text + &totals(linted, why) + "\n"
}

pub fn totals(linted: &LintReport, why: &str) -> String {
    let mut text = counted(linted.findings.len(), "finding");
    text.extend((!linted.cautions.is_empty()).then(|| format!(", {}", counted(linted.cautions.len(), "caution"))));
    text.extend(
        (linted.undecided > 0).then(|| format!("; {} left undecided ({why})", counted(linted.undecided, "question"))),
    );
    text.extend(
        (linted.cautions_undecided > 0)
            .then(|| format!("; {} about cautions left undecided", counted(linted.cautions_undecided, "question"))),
    );
    text
}
