//! Each Declare template against a direct reading of its meaning, and the rule on atoms per step.

use lfsat::{Budget, Options, PerStep, ReadOptions, Specification, Syntax};

use crate::support::reference::{all_words, to_trace};
use crate::support::{are_equivalent, read_as, witness_length};

const A: u8 = 1;
const B: u8 = 2;

fn count(word: &[u8], activity: u8) -> usize {
    word.iter().filter(|&&step| step == activity).count()
}

/// Whether `test` accepts what comes before and after every occurrence of `activity`.
fn each(word: &[u8], activity: u8, test: impl Fn(&[u8], &[u8]) -> bool) -> bool {
    (0..word.len()).filter(|&at| word[at] == activity).all(|at| test(&word[..at], &word[at + 1..]))
}

fn meaning(template: &str, w: &[u8]) -> bool {
    let (a, b) = (count(w, A), count(w, B));
    match template {
        "Existence" | "Existence1" => a >= 1,
        "Existence3" => a >= 3,
        "Absence" => a == 0,
        "Absence2" => a < 2,
        "Exactly" => a == 1,
        "Exactly2" => a == 2,
        "Exactly0" => a == 0,
        "Init" => w[0] == A,
        "End" => w.last() == Some(&A),
        "Choice" => a + b > 0,
        "Exclusive Choice" => (a > 0) != (b > 0),
        "Responded Existence" => a == 0 || b > 0,
        "Co-Existence" => (a > 0) == (b > 0),
        "Response" => each(w, A, |_, after| after.contains(&B)),
        "Alternate Response" => each(w, A, |_, after| after.iter().find(|&&step| step != 0) == Some(&B)),
        "Chain Response" => each(w, A, |_, after| after.first() == Some(&B)),
        "Precedence" => each(w, B, |before, _| before.contains(&A)),
        "Alternate Precedence" => each(w, B, |before, _| before.iter().rfind(|&&step| step != 0) == Some(&A)),
        "Chain Precedence" => each(w, B, |before, _| before.last() == Some(&A)),
        "Succession" | "Alternate Succession" | "Chain Succession" => {
            ["Response", "Precedence"].iter().all(|half| meaning(&template.replace("Succession", half), w))
        }
        "Not Responded Existence" | "Not Co-Existence" => a == 0 || b == 0,
        "Not Response" | "Not Precedence" | "Not Succession" => each(w, B, |before, _| !before.contains(&A)),
        "Not Chain Response" | "Not Chain Precedence" | "Not Chain Succession" => {
            !w.windows(2).any(|pair| pair == [A, B])
        }
        _ => unreachable!(),
    }
}

#[test]
fn every_template_means_what_it_says() {
    let unary = "Existence,Existence1,Existence3,Absence,Absence2,Exactly,Exactly2,Exactly0,Init,End";
    let binary = "Choice,Exclusive Choice,Responded Existence,Co-Existence,Response,Alternate Response,Chain Response,Precedence,\
        Alternate Precedence,Chain Precedence,Succession,Alternate Succession,Chain Succession,Not Responded Existence,\
        Not Co-Existence,Not Response,Not Precedence,Not Succession,Not Chain Response,Not Chain Precedence,Not Chain Succession";
    let words = all_words(&[0, A, B], 6);
    for (template, activities) in
        unary.split(',').map(|name| (name, "a")).chain(binary.split(',').map(|name| (name, "a, b")))
    {
        for spelling in [template.to_owned(), template.to_lowercase().replace([' ', '-'], "")] {
            let model =
                read_as(Syntax::Declare, &format!("activity a\nactivity b\n{spelling}[{activities}] | | |")).unwrap();
            for word in &words {
                let holds = lfsat::eval(&model, &to_trace(word), &Budget::default()).unwrap().holds();
                assert_eq!(holds, meaning(template, word), "{template} on {word:?}");
            }
        }
    }
}

#[test]
fn a_model_may_hold_attributes_comments_and_odd_names() {
    let text = "# note\nResponse[Pay, then wait, Ship [EU]]\nactivity Pay, then wait\nbind Pay: x\norg:group: A, B\nactivity Ship [EU]\n";
    let model = read_as(Syntax::Declare, text).unwrap();
    assert_eq!(model.atoms().collect::<Vec<_>>(), ["Pay, then wait", "Ship [EU]"]);
    assert_eq!(
        model.requirements().map(|r| (r.line, r.text)).collect::<Vec<_>>(),
        [(2, "Response[Pay, then wait, Ship [EU]]")]
    );
    assert!(model.warnings().is_empty());
}

#[test]
fn the_rule_on_atoms_per_step_allows_exactly_the_right_steps() {
    for (per_step, allowed) in [(PerStep::Any, 0..=5), (PerStep::AtMostOne, 0..=1), (PerStep::ExactlyOne, 1..=1)] {
        let mut options = ReadOptions::default();
        options.per_step = Some(per_step);
        for step in 0..32u8 {
            let literals: Vec<String> =
                (0..5).map(|atom| format!("{}p{atom}", if step >> atom & 1 == 1 { "" } else { "!" })).collect();
            let spec =
                Specification::read(format!("X({})", literals.join(" & ")).as_bytes(), &options, &Budget::default())
                    .unwrap();
            assert_eq!(witness_length(&spec, &Options::default()).is_some(), allowed.contains(&step.count_ones()));
        }
    }
}

#[test]
fn the_rule_on_atoms_per_step_grows_linearly() {
    let nodes = |activities: usize| {
        let model =
            read_as(Syntax::Declare, &(0..activities).map(|n| format!("activity a{n}\n")).collect::<String>()).unwrap();
        lfsat::check(&model, &Options::default(), &Budget::default()).stats.nnf_nodes
    };
    assert!(nodes(5000) < 11 * nodes(500));
}

fn after_a_occurs(lines: &str) -> Result<Specification, lfsat::ReadError> {
    read_as(Syntax::Declare, &format!("activity a # note\nactivity b\nactivity c\nExistence[a] | | # note\n{lines}"))
}

#[test]
fn no_line_of_a_model_is_passed_over() {
    let named = after_a_occurs("r1: Absence[a]").unwrap();
    assert_eq!(named.requirement(1).map(|r| (r.name, r.text)), Some((Some("r1"), "Absence[a]")));
    assert_eq!(witness_length(&named, &Options::default()), None);
    assert!(named.warnings().is_empty());
    for (line, cause) in [
        ("r1: Absense[a]", "unknown template"),
        ("r1: Absence(a)", "expected an activity or a constraint"),
        ("Absence: a", "expected an activity or a constraint"),
        ("pos(a, 1, 1), payload(org:group, A, 1)", "positional"),
        ("bind a", "no `:`"),
        ("Participation2[a]", "unknown template"),
    ] {
        assert!(after_a_occurs(line).is_err_and(|error| error.to_string().contains(cause)), "{line}");
    }
    assert!(after_a_occurs("todo: forbid a").unwrap().warnings()[0].message.contains("nothing uses"));
    let hashes = read_as(Syntax::Declare, "activity Room #5\nactivity x # y\nInit[x # y] // z").unwrap();
    assert!(hashes.atoms().eq(["Room #5", "x # y"]));
}

#[test]
fn other_tools_spellings_mean_the_usual_templates() {
    for (theirs, ours) in [
        ("Existence[b, 2]", "Existence2[b]"),
        ("Response[a P, b Q]", "Response[a, b]"),
        ("Response[{a, b}, c]", "Response[a, c]\nResponse[b, c]"),
        ("Response[a, {b, c}]\nAbsence[c]", "Response[a, b]\nAbsence[c]"),
        ("AtMost1[b]", "Absence2[b]"),
        ("AtLeast2[b]", "Existence2[b]"),
        ("Participation[b]", "Existence[b]"),
        ("exactly_one[b]", "Exactly1[b]"),
        ("altresponse[a, b]", "Alternate Response[a, b]"),
        ("nonchainsuccession[a, b]", "Not Chain Succession[a, b]"),
        ("Response[a, a]", ""),
    ] {
        assert!(are_equivalent(&after_a_occurs(theirs).unwrap(), &after_a_occurs(ours).unwrap()), "{theirs}");
    }
}

#[test]
fn minerful_json_is_a_model() {
    let json = r#"{"name": "m", "tasks": ["a", "b", "c"], "constraints": [
        {"template": "AtLeast1", "parameters": [["a"]], "support": 1.0},
        {"template": "ChainResponse", "parameters": [["a"], ["b", "c"]]}]}"#;
    let model: Specification = json.parse().unwrap();
    assert!(are_equivalent(&model, &after_a_occurs("Chain Response[a, {b, c}]").unwrap()));
    assert_eq!(model.requirement(1).map(|r| (r.line, r.text)), Some((3, "ChainResponse[a, {b, c}]")));
    let error = json.replace("AtLeast1", "Often").parse::<Specification>().unwrap_err();
    assert_eq!(error.to_string(), "line 2, column 9: unknown template `Often`");
}
