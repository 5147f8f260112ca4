//! What lint found, in words, for the terminal and for the page.

use console::style;

use super::quotes::{quote, short_name};
use super::table;
use super::wording::counted;
use super::wording::indented;
use crate::app::report::STRONG_NEXT_HINT;
use crate::{Caution, CautionKind, Finding, LintReport, Specification, Syntax, Trace, printable};

/// A finding, a caution, or a group of clashes.
#[derive(Default)]
pub struct Item<'a> {
    pub kind: String,
    pub meaning: String,
    /// Requirements, each list under its own words.
    pub lists: Vec<(String, Vec<usize>)>,
    pub hint: Option<&'static str>,
    pub trace: Option<(String, &'a Trace)>,
    /// A formula for `--and`.
    pub scenario: Option<&'a str>,
    /// The requirements that cause it, if it can be a cause or a consequence of another.
    cause: &'a [usize],
    /// What follows from it, in a few words each.
    pub consequences: Vec<String>,
}

/// Without inputs most clashes are by design, so only this many groups are shown, with this many clashes each.
const MOST_CLASHES: usize = 3;

const INPUT_HINT: &str = "most clashes are by design; name what the environment sets, as in `input a, b;`, to see only those that it can force";

fn unanswerable<'a>(requirements: &[usize], scenario: &'a str, timeline: Option<&'a Trace>) -> Item<'a> {
    let meaning = format!(
        "the inputs can begin in a way that {} cannot answer",
        if requirements.len() == 1 { "this" } else { "these" }
    );
    Item {
        scenario: Some(scenario),
        trace: timeline.map(|inputs| ("after these inputs".into(), inputs)),
        ..Item::new("unanswerable", meaning, requirements, &[])
    }
}

/// All findings and cautions, the gravest first. One whose cause includes that of an earlier one is folded under that.
pub fn items<'a>(spec: &Specification, linted: &'a LintReport) -> Vec<Item<'a>> {
    const ORDER: [&str; 7] =
        ["unanswerable", "unsatisfiable", "conflict", "trap", "dead-value", "dead-atom", "vacuous"];
    let rank = |item: &Item| ORDER.iter().position(|kind| *kind == item.kind).unwrap_or(ORDER.len());
    let mut all: Vec<Item> = findings(linted).into_iter().chain(cautions(spec, linted)).collect();
    all.sort_by_key(rank);
    fold_forced_clashes(spec, linted, &mut all);
    let follows =
        |item: &Item, from: &Item| !from.cause.is_empty() && from.cause.iter().all(|index| item.cause.contains(index));
    let mut first: Vec<usize> = (0..all.len()).filter(|&place| !all[place].cause.is_empty()).collect();
    first.sort_by_key(|&place| all[place].cause.len());
    let mut is_folded = vec![false; all.len()];
    for (count, &place) in first.iter().enumerate() {
        let is_root =
            |&&root: &&usize| !is_folded[root] && all[root].kind != "redundant" && follows(&all[place], &all[root]);

        if let Some(&root) = first[..count].iter().find(is_root) {
            let Item { kind, meaning, lists, .. } = &all[place];
            let words = match &lists[..] {
                [(words, own), ..] if words.is_empty() && kind != "trap" => {
                    format!("{} is {kind}", short_name(spec, own[0]))
                }
                _ => meaning.clone(),
            };
            all[root].consequences.push(words);
            is_folded[place] = true;
        }
    }
    all.into_iter().zip(is_folded).filter(|(_, is_folded)| !is_folded).map(|(item, _)| item).collect()
}

/// With inputs, every clash is one that they force, and so belongs to some inputs that cannot be answered.
fn fold_forced_clashes(spec: &Specification, linted: &LintReport, items: &mut [Item]) {
    let is_forced = |caution: &&Caution| caution.kind == CautionKind::Clash && spec.inputs().len() > 0;
    for Caution { requirements, .. } in linted.cautions.iter().filter(is_forced) {
        let shared = |item: &&mut Item| requirements.iter().filter(|index| item.lists[0].1.contains(index)).count();
        let names: Vec<String> = requirements.iter().map(|&index| short_name(spec, index)).collect();
        if let Some(item) = items.iter_mut().filter(|item| item.kind == "unanswerable").max_by_key(shared) {
            item.consequences.push(format!("{} clash", names.join(" and ")));
        }
    }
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

fn findings<'a>(linted: &'a LintReport) -> Vec<Item<'a>> {
    let vacuity = |index: usize| {
        linted.cautions.iter().find(|caution| caution.kind == CautionKind::Vacuous && caution.requirements == [index])
    };
    let item = |finding: &'a Finding| {
        let cause = linted.dead_because.get(finding).map_or(&[][..], Vec::as_slice);
        match finding {
            Finding::Conflict { requirements } => {
                Item::new("conflict", "no trace satisfies these together", requirements, &[])
            }
            Finding::Unsatisfiable { requirement, strong_next } => Item {
                hint: strong_next.then_some(STRONG_NEXT_HINT),
                ..Item::new("unsatisfiable", "no trace satisfies this, even alone", &[*requirement], &[])
            },
            Finding::Valid { requirement } => Item::new("valid", "every trace satisfies this", &[*requirement], &[]),
            Finding::Redundant { requirement, because } => Item {
                hint: vacuity(*requirement).map(|_| "its trigger can never occur; see `vacuous` before you delete it"),
                cause: vacuity(*requirement).map_or(&[], |vacuous| &vacuous.because),
                ..Item::new("redundant", "other requirements imply this", &[*requirement], because)
            },
            Finding::Unanswerable { requirements, scenario } => {
                unanswerable(requirements, scenario, linted.timelines.get(finding))
            }
            Finding::DeadAtom { atom } => {
                Item { cause, ..Item::new("dead-atom", format!("`{atom}` can never occur"), &[], cause) }
            }
            Finding::DeadValue { variable, value } => {
                Item { cause, ..Item::new("dead-value", format!("`{variable}` can never be `{value}`"), &[], cause) }
            }
        }
    };
    linted.findings.iter().map(item).collect()
}

fn cautions<'a>(spec: &Specification, linted: &'a LintReport) -> Vec<Item<'a>> {
    let item = |group: &'a [Caution]| {
        let Caution { kind, requirements, because, atoms, variable, value, scenario, trace, .. } = &group[0];
        let [variable, value, scenario] = [variable, value, scenario].map(|text| text.as_deref().unwrap_or_default());
        let meaning = match kind {
            CautionKind::Clash => return clashes(spec, group),
            CautionKind::Vacuous => "its trigger can never occur".into(),
            CautionKind::Unanswerable => return unanswerable(requirements, scenario, trace.as_ref()),
            CautionKind::Trap => {
                format!("`{variable}` can become `{value}` and never leave it, though this offers a way out")
            }
            CautionKind::UnusedAllowance => {
                format!("the comment above this allows `{value}`, and there is no such caution")
            }
            CautionKind::DuplicateName => "these have the same name".into(),
            _ => format!("`{}` are different atoms", atoms.join("` and `")),
        };
        Item { cause: because, ..Item::new(&kind.to_string(), meaning, requirements, because) }
    };
    let groups = linted.cautions.chunk_by(|one, other| one.common.is_some() && one.common == other.common);
    let (mut clashes, others): (Vec<&[Caution]>, Vec<_>) =
        groups.partition(|group| group[0].kind == CautionKind::Clash);
    // A clash that the inputs force is shown as unanswerable. Of the others, one that needs few requirements is the likeliest fault.
    clashes.retain(|_| spec.inputs().len() == 0);
    clashes.sort_by_key(|group| group[0].because.len());
    let hidden: usize = clashes
        .iter()
        .enumerate()
        .map(|(place, group)| if place < MOST_CLASHES { group.len().saturating_sub(MOST_CLASHES) } else { group.len() })
        .sum();
    let mut items: Vec<Item> = others.into_iter().chain(clashes.iter().copied().take(MOST_CLASHES)).map(item).collect();
    if let Some(last) = items.last_mut()
        && !clashes.is_empty()
    {
        last.hint = (spec.syntax() != Syntax::Declare).then_some(INPUT_HINT);
        last.lists.extend((hidden > 0).then(|| (format!("{hidden} less likely clashes are only in JSON"), Vec::new())));
    }
    items
}

fn clashes<'a>(spec: &Specification, group: &'a [Caution]) -> Item<'a> {
    let common = group[0].common.unwrap_or_default();
    let mut item = Item::new(
        "clash",
        format!("this cannot hold together with {}, once both are triggered", counted(group.len(), "other")),
        &[common],
        &[],
    );
    for Caution { requirements, because, offset, .. } in group.iter().take(MOST_CLASHES) {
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
    for Item { kind, meaning, lists, hint, trace, scenario, consequences, .. } in items(spec, linted) {
        text += &format!("{}: {}\n", style(kind).bold(), printable(&meaning));
        for (words, list) in lists {
            text += &if words.is_empty() {
                quote(spec, &list, "  ")
            } else {
                format!("  {}\n{}", printable(&words), quote(spec, &list, "    "))
            };
        }

        text.extend(trace.map(|(words, trace)| {
            format!(
                "  {}:\n{}",
                printable(&words),
                indented(&table::render(trace, spec.syntax() == Syntax::Declare), "  ")
            )
        }));
        text.extend(scenario.map(|scenario| format!("  scenario: {}\n", printable(scenario))));
        text.extend(consequences.iter().map(|words| format!("  and so {}\n", printable(words))));
        text.extend(hint.map(|hint| format!("  hint: {hint}\n")));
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
    let open: Vec<String> = linted.open.iter().map(|(check, questions)| format!("{check} {questions}")).collect();
    text.extend((!open.is_empty()).then(|| format!("; open checks: {}", open.join(", "))));
    text
}

/// One line, for a grave finding that the report will show in full.
pub fn headline(spec: &Specification, finding: &Finding) -> Option<String> {
    let names = |indices: &[usize]| indices.iter().map(|&index| short_name(spec, index)).collect::<Vec<_>>().join(", ");
    Some(match finding {
        Finding::Conflict { requirements } => format!("conflict: {}", names(requirements)),
        Finding::Unsatisfiable { requirement, .. } => format!("unsatisfiable: {}", names(&[*requirement])),
        Finding::Unanswerable { requirements, .. } => format!("unanswerable: {}", names(requirements)),
        Finding::DeadAtom { atom } => format!("dead-atom: {atom}"),
        Finding::DeadValue { variable, value } => format!("dead-value: {variable} = {value}"),
        _ => return None,
    })
}
