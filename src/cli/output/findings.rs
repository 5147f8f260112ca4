//! What lint found, in words, for the terminal and for the page.

use console::style;

use super::quotes::{quote, short_name};
use super::table;
use super::wording::{counted, explain, indented, last_step};
use crate::app::report::hint;
use crate::{
    Caution, CautionKind, Finding, LintReport, OpenQuestion, Play, Reason, Specification, Syntax, Trace, printable,
};

/// A finding, a caution, or a group of clashes.
#[derive(Default)]
pub struct Item<'a> {
    pub kind: String,
    pub meaning: String,
    /// Requirements, each list under its own words.
    pub lists: Vec<(String, Vec<usize>)>,
    pub hint: Option<&'static str>,
    pub shown: Option<(String, Shown<'a>)>,
    /// A formula for `--and`.
    pub scenario: Option<&'a str>,
    /// The requirements that cause it, if it can be a cause or a consequence of another.
    cause: &'a [usize],
    /// What follows from it, in a few words each.
    pub consequences: Vec<String>,
}

/// Steps that end at the fault.
#[derive(Clone, Copy)]
pub enum Shown<'a> {
    /// Of all names.
    Trace(&'a Trace),
    /// Of the names that matter. The outputs stop a step sooner.
    Play { inputs: &'a Trace, outputs: Option<&'a Trace> },
}

/// Text names so many open questions, and so many requirements for each.
const MOST_OPEN: usize = 10;
const MOST_NAMED: usize = 8;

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
        shown: timeline.map(|inputs| {
            (
                format!("after these inputs, no answer is left at {}", last_step(inputs)),
                Shown::Play { inputs, outputs: None },
            )
        }),
        ..Item::new("unanswerable", meaning, requirements, &[])
    }
}

fn unrealizable<'a>(requirements: &[usize], play: Option<&'a Play>) -> Item<'a> {
    let meaning = format!(
        "no controller can keep {}, if the inputs react to what it does",
        if requirements.len() == 1 { "this" } else { "these" }
    );
    Item {
        shown: play.map(|play| played("in this play", play)),
        ..Item::new("unrealizable", meaning, requirements, &[])
    }
}

fn played<'a>(opening: &str, Play { inputs, outputs, .. }: &'a Play) -> (String, Shown<'a>) {
    (
        format!("{opening}, no answer is left at {}", last_step(inputs)),
        Shown::Play { inputs, outputs: outputs.as_ref() },
    )
}

fn avoider(spec: &Specification) -> &'static str {
    if spec.inputs().len() > 0 { "controller" } else { "run that goes on" }
}

fn avoided<'a>(spec: &Specification, caution: &'a Caution) -> Item<'a> {
    let what = match caution {
        Caution { trigger: Some(owner), .. } => format!("the trigger of {}", short_name(spec, *owner)),
        Caution { variable: Some(variable), value: Some(value), .. } => format!("`{variable} = {value}`"),
        _ => format!("`{}`", caution.atoms.concat()),
    };
    let meaning = format!("some trace has {what}, but no {} can afford it, because of these", avoider(spec));
    let shown = caution.play.as_ref().map(|play| played("counted from a step that has it", play));
    Item { shown, ..Item::new("avoided", meaning, &caution.requirements, &[]) }
}

/// All findings and cautions, the gravest first. One whose cause includes that of an earlier one is folded under that.
pub fn items<'a>(spec: &Specification, linted: &'a LintReport) -> Vec<Item<'a>> {
    const ORDER: [&str; 10] = [
        "unanswerable",
        "unrealizable",
        "unsatisfiable",
        "conflict",
        "short-traces",
        "avoided",
        "trap",
        "dead-value",
        "dead-atom",
        "vacuous",
    ];
    let rank = |item: &Item| ORDER.iter().position(|kind| *kind == item.kind).unwrap_or(ORDER.len());
    let mut all: Vec<Item> = findings(linted).into_iter().chain(cautions(spec, linted)).collect();
    all.sort_by_key(rank);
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
                [(_, both), ..] if kind == "clash" && both.len() == 2 => {
                    format!("{} and {} clash", short_name(spec, both[0]), short_name(spec, both[1]))
                }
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
        let item = match finding {
            Finding::Conflict { requirements } => {
                Item::new("conflict", "no trace satisfies these together", requirements, &[])
            }
            Finding::Unsatisfiable { requirement, .. } => {
                Item::new("unsatisfiable", "no trace satisfies this, even alone", &[*requirement], &[])
            }
            Finding::Valid { requirement } => Item::new("valid", "every trace satisfies this", &[*requirement], &[]),
            Finding::Redundant { requirement, because } => Item {
                hint: vacuity(*requirement).map(|_| "its trigger can never occur; see `vacuous` before you delete it"),
                cause: vacuity(*requirement).map_or(&[], |vacuous| &vacuous.because),
                ..Item::new("redundant", "other requirements imply this", &[*requirement], because)
            },
            Finding::Unanswerable { requirements, scenario } => {
                unanswerable(requirements, scenario, linted.timelines.get(finding))
            }
            Finding::Unrealizable { requirements } => unrealizable(requirements, linted.plays.get(finding)),
            Finding::DeadAtom { atom } => {
                Item { cause, ..Item::new("dead-atom", format!("`{atom}` can never occur"), &[], cause) }
            }
            Finding::DeadValue { variable, value } => {
                Item { cause, ..Item::new("dead-value", format!("`{variable}` can never be `{value}`"), &[], cause) }
            }
        };
        Item { hint: hint(finding, linted).or(item.hint), ..item }
    };
    linted.findings.iter().map(item).collect()
}

fn cautions<'a>(spec: &Specification, linted: &'a LintReport) -> Vec<Item<'a>> {
    let item = |group: &'a [Caution]| {
        let Caution { kind, requirements, because, atoms, variable, value, scenario, trace, .. } = &group[0];
        let [variable, value, scenario] = [variable, value, scenario].map(|text| text.as_deref().unwrap_or_default());
        let meaning = match kind {
            CautionKind::Clash if is_of_two_triggers(&group[0]) => return clashes(spec, group),
            CautionKind::Clash => "these cannot hold together once triggered, so a trigger can never occur".into(),
            CautionKind::Unrealizable => return unrealizable(requirements, group[0].play.as_ref()),
            CautionKind::Avoided => return avoided(spec, &group[0]),
            CautionKind::ShortTraces => format!(
                "no trace has more than {}, because of these",
                counted(group[0].length.unwrap_or(0) as usize, "step")
            ),
            CautionKind::Vacuous if because.is_empty() => "its trigger can never occur without breaking it".into(),
            CautionKind::Vacuous => "its trigger can never occur".into(),
            CautionKind::Unanswerable => return unanswerable(requirements, scenario, trace.as_ref()),
            CautionKind::Trap => {
                format!("`{variable}` can become `{value}` and never leave it, though this offers a way out")
            }
            CautionKind::UnusedAllowance => {
                format!("the comment above this allows `{value}`, and lint has no such thing to say of it")
            }
            CautionKind::DuplicateName => "these have the same name".into(),
            _ => format!("`{}` are different atoms", atoms.join("` and `")),
        };
        let others: Vec<usize> = because
            .iter()
            .copied()
            .filter(|index| *kind != CautionKind::Clash || !requirements.contains(index))
            .collect();
        Item { cause: because, ..Item::new(&kind.to_string(), meaning, requirements, &others) }
    };
    let groups = linted.cautions.chunk_by(|one, other| one.common.is_some() && one.common == other.common);
    let (mut clashes, others): (Vec<&[Caution]>, Vec<_>) = groups.partition(|group| is_of_two_triggers(&group[0]));
    // A clash that needs few requirements is the likeliest fault.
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
        last.hint = (spec.syntax() != Syntax::Declare && spec.inputs().len() == 0).then_some(INPUT_HINT);
        last.lists.extend((hidden > 0).then(|| (format!("{hidden} less likely clashes are only in JSON"), Vec::new())));
    }
    items
}

fn is_of_two_triggers(caution: &Caution) -> bool {
    caution.offset.is_some()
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
    item.shown = group[0]
        .trace
        .as_ref()
        .map(|trace| (format!("{first} and {second} collide after these steps"), Shown::Trace(trace)));
    item
}

pub fn text(spec: &Specification, linted: &LintReport) -> String {
    let mut text = String::new();
    for Item { kind, meaning, lists, hint, shown, scenario, consequences, .. } in items(spec, linted) {
        text += &format!("{}: {}\n", style(kind).bold(), printable(&meaning));
        for (words, list) in lists {
            text += &if words.is_empty() {
                quote(spec, &list, "  ")
            } else {
                format!("  {}\n{}", printable(&words), quote(spec, &list, "    "))
            };
        }
        if let Some((words, shown)) = shown {
            let table = match shown {
                Shown::Trace(trace) => table::render(trace, spec.syntax() == Syntax::Declare),
                Shown::Play { inputs, outputs } => table::render_play(inputs, outputs),
            };
            text += &format!("  {}:\n{}", printable(&words), indented(&table, "  "));
        }
        text.extend(scenario.map(|scenario| format!("  scenario: {}\n", printable(scenario))));
        text.extend(consequences.iter().map(|words| format!("  and so {}\n", printable(words))));
        text.extend(hint.map(|hint| format!("  hint: {hint}\n")));
    }
    let open = open_questions(spec, linted, MOST_OPEN);
    text.extend(open.iter().map(|words| format!("{}: {}\n", style("undecided").bold(), printable(words))));
    text + &totals(linted) + "\n"
}

/// The first few by name, and how many more there are.
fn named(spec: &Specification, requirements: &[usize]) -> String {
    let names: Vec<String> = requirements.iter().take(MOST_NAMED).map(|&index| short_name(spec, index)).collect();
    match requirements.len() - names.len() {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

/// At most so many of them in words, and then how many more there are.
pub fn open_questions(spec: &Specification, linted: &LintReport, most: usize) -> Vec<String> {
    let words = |OpenQuestion { check, requirements, about, obstacle }: &OpenQuestion| {
        let subject = about.as_ref().map_or_else(|| named(spec, requirements), |about| format!("`{about}`"));
        let question = match *check {
            "realizable" | "unanswerable" if subject.is_empty() => "whether a controller exists".into(),
            "realizable" | "unanswerable" => format!("whether a controller can keep {subject}"),
            "conflict" => "whether there are more conflicts".into(),
            "dead" => format!("whether {subject} can occur"),
            "trap" => format!("whether {subject} can be left"),
            "avoided" if about.is_some() => format!("whether a {} can afford {subject}", avoider(spec)),
            "avoided" => format!("whether a {} can afford to trigger {subject}", avoider(spec)),
            "short-traces" => format!("whether a run of {subject} can go on for ever"),
            "clash" => format!("whether there is a clash among {subject}"),
            "because" => format!("whether fewer would do than {subject}"),
            _ => format!("whether {subject} is {check}"),
        };
        obstacle.iter().fold(question, |question, obstacle| format!("{question}: {obstacle}"))
    };
    let more = linted.open_questions.len().saturating_sub(most);
    let rest = (more > 0).then(|| format!("{more} more, which JSON lists"));
    linted.open_questions.iter().take(most).map(words).chain(rest).collect()
}

pub fn totals(linted: &LintReport) -> String {
    let why = match linted.stopped {
        None => "there may be more conflicts: see `lfsat explain --all`".into(),
        Some(Reason::Incomplete) if linted.open.contains_key("realizable") => {
            "lint gives it no more work; `lfsat realizable` does".into()
        }
        Some(reason) => explain(reason),
    };
    let mut text = counted(linted.findings.len(), "finding");
    text.extend((!linted.cautions.is_empty()).then(|| format!(", {}", counted(linted.cautions.len(), "caution"))));
    text.extend(
        linted.realizable.map(|exists| if exists { "; a controller exists" } else { "; no controller exists" }),
    );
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
    let names = |indices: &[usize]| named(spec, indices);
    Some(match finding {
        Finding::Conflict { requirements } => format!("conflict: {}", names(requirements)),
        Finding::Unsatisfiable { requirement, .. } => format!("unsatisfiable: {}", names(&[*requirement])),
        Finding::Unanswerable { requirements, .. } => format!("unanswerable: {}", names(requirements)),
        Finding::Unrealizable { requirements } => format!("unrealizable: {}", names(requirements)),
        Finding::DeadAtom { atom } => format!("dead-atom: {atom}"),
        Finding::DeadValue { variable, value } => format!("dead-value: {variable} = {value}"),
        _ => return None,
    })
}
