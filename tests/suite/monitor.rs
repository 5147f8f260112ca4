//! `monitor`, against `check` on each prefix and `eval` on the whole.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::time::Duration;

use fastrand::Rng;
use lfsat::{Budget, Choice, Monitor, Options, Standing};

use crate::support::command::{among, command, run, run_in};
use crate::support::reference::{ATOMS, Tense, Tree};
use crate::support::{random_formula, rounds, spec, witness_length};

/// Feeds the steps, each a list of names with values, and holds every answer against `check`.
fn compare(header: &str, formula: &str, steps: &[Vec<(&str, String)>]) -> Vec<String> {
    let (whole, budget) = (spec(&format!("{header} {formula}")), Budget::default());
    let mut monitor = Monitor::new(&whole, &Options::default(), &budget).unwrap();
    let (mut prefix, mut seen) = ("true".to_owned(), Vec::new());
    let can = |prefix: &str, rest: String| {
        witness_length(&spec(&format!("{header} {prefix} & {rest}")), &Options::default()).is_some()
    };
    for (index, step) in steps.iter().enumerate() {
        let fact = |(name, value): &(&str, String)| match &value[..] {
            "true" => name.to_string(),
            "false" => format!("!{name}"),
            _ => format!("{name} = {value}"),
        };
        prefix += &format!(" & X[{index}]({})", step.iter().map(fact).collect::<Vec<_>>().join(" & "));
        let expected = match can(&prefix, format!("X[{index}] last & ({formula})")) {
            true if can(&prefix, format!("!({formula})")) => Standing::Holds,
            true => Standing::Satisfied,
            false if can(&prefix, format!("({formula})")) => Standing::Pending,
            false => Standing::Violated,
        };
        let step = whole.step(step.iter().map(|(name, value)| (*name, &value[..]))).unwrap();
        assert_eq!(monitor.step(&step, &budget), expected, "{formula} after {prefix}");
        assert_eq!(
            monitor.broken(&budget).unwrap().is_empty(),
            expected != Standing::Violated,
            "{formula} after {prefix}"
        );
        if index == 1 {
            let allows = monitor.allowed(&budget).unwrap().contains(&Choice::Atom("a", true));
            assert_eq!(allows, can(&prefix, format!("X[2] a & ({formula})")), "{formula} after {prefix}");
        }
        seen.push(expected.to_string());
    }
    seen
}

/// Steps often repeat, so that one search vouches for several.
fn random_steps(
    rng: &mut Rng,
    most: usize,
    mut step: impl FnMut(&mut Rng) -> Vec<(&'static str, String)>,
) -> Vec<Vec<(&'static str, String)>> {
    (0..3).flat_map(|_| vec![step(rng); rng.usize(1..=most)]).collect()
}

#[test]
fn each_verdict_agrees_with_check_on_the_prefix() {
    let mut seen = BTreeSet::new();
    for seed in rounds(500) {
        let mut rng = Rng::with_seed(seed);
        let tree = random_formula(&mut rng, 2, 7, 3, Tense::for_seed(seed)).with_bounds(&mut rng, 6);
        let steps = random_steps(&mut rng, 4, |rng| ["a", "b", "c"].map(|atom| (atom, rng.bool().to_string())).into());
        seen.extend(compare("var a, b, c: bool;", &tree.to_string(), &steps));
    }
    assert_eq!(seen.len(), 4);
}

#[test]
fn so_it_does_with_values_across_steps() {
    const PARTS: [&str; 8] = [
        "a",
        "x > 1",
        "next(x) >= x",
        "wnext(x) = x",
        "x != prev(x)",
        "wprev(wprev(x)) <= x",
        "next(x) + wprev(x) < 4",
        "Y a",
    ];
    for mut rng in rounds(150).map(Rng::with_seed) {
        let mut pick = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
        let (outer, inner) = (pick(&["G", "F", "G[0..3]", "X F"]), pick(&["", "!", "F", "O[1..2]", "wX", "G[0..2]"]));
        let formula =
            format!("{outer}({} {} {inner}({}))", pick(&PARTS), pick(&["->", "&", "|", "S", "U"]), pick(&PARTS));
        let steps =
            random_steps(&mut rng, 3, |rng| vec![("a", rng.bool().to_string()), ("x", rng.u8(0..=3).to_string())]);
        compare("var a: bool; var x: 0..3;", &formula, &steps);
    }
}

const TWO_RULES: &str = "answer: G(a -> F b); veto: G(c -> G !b)";

#[test]
fn two_rules_that_can_no_longer_both_be_met_are_reported_at_once() {
    let answers = run(&["monitor", "--format", "json", "-f", TWO_RULES], "a\nc\nb\n");
    assert_eq!(
        (answers.column("verdict"), answers.code),
        (["pending", "violated", "violated"].map(String::from).into(), 1)
    );
    assert_eq!(answers.json()[1]["broken"].as_array().unwrap().len(), 2);
    assert_eq!(run(&["monitor", "--format", "json", "--stop", "-f", TWO_RULES], "a\nc\nb\n").json().len(), 2);
    let text = run(&["monitor", "--next", "-f", TWO_RULES], "[\"a\"]\n{\"a\": true}\n[\"b\"]\n");
    assert_eq!(
        (&text.stdout[..], text.code),
        ("step 0: pending, owing answer\n  next: !c\nstep 2: holds\n  next: anything\n", 0)
    );
}

#[test]
fn an_answer_comes_before_the_next_step_does() {
    let mut child = command(".".as_ref(), &["monitor", "--format", "json", "-f", "G(a -> F[0..5] b)"]).spawn().unwrap();
    let (mut input, mut answers) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (line, expected) in [("a,b\n1,0", "\"by\":5"), ("0,1", "\"holds\"")] {
        writeln!(input, "{line}").unwrap();
        assert!(answers.next().unwrap().unwrap().contains(expected));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn cases_are_followed_apart_and_a_bad_line_costs_only_its_own() {
    let model = "activity order\nactivity pay\nbind order: price\nprice: integer between 0 and 99\nResponse[order, pay] |A.price > 9| |\nPrecedence[order, pay] | | |";
    let log = "case,activity,price\n1,order,20\n2,order,5\n3,order,1,1\n1,pay,\n3,pay,\n4,pay,\n";
    let answers = among(&[("m.decl", model), ("l", log)], "monitor m.decl --log l --format json --next");
    assert_eq!(answers.column("verdict"), ["pending", "holds", "unknown", "holds", "unknown", "violated"]);
    assert_eq!(answers.json()[0]["allowed"], serde_json::json!(["order", "pay", "(other)"]));
    assert!(answers.code == 2 && answers.stderr.contains("l:4:1: error: this row has 4 cells"), "{}", answers.stderr);
}

#[test]
fn a_recording_is_followed_in_real_time() {
    let rule = "step 1 ms; lit: G(press -> F[0..1.5 s] lamp)";
    let text = run(&["monitor", "-f", rule], "time,press,lamp\n0,0,0\n86400,1,0\n86400.2,0,0\n86402,0,1\n").stdout;
    assert!(
        text.contains("pending, owing lit by step 86401500 (86401.5 s)\nstep 86401500 (86401.5 s): violated"),
        "{text}"
    );
}

#[test]
fn a_witness_of_a_controller_is_never_violated() {
    let input = std::fs::canonicalize("benchmarks/controllers/gear.ltlf").unwrap();
    let input = input.to_str().unwrap();
    let witness =
        run(&["check", input, "--and", "F(gear = locked_up & phase = rest)", "--runs", "--format", "json"], "").stdout;
    let answers = run_in(".".as_ref(), &["monitor", input], witness.as_bytes());
    assert!(
        answers.code == 0 && answers.stdout.contains("pending") && !answers.stdout.contains("violated"),
        "{}",
        answers.stdout
    );
}

#[test]
fn a_comparison_across_steps_needs_no_variable() {
    let rule = "var p[1..2]: bool; let n = count(i in 1..2: p[i]); G(n - wprev(n) <= 1)";
    let answers = run(&["monitor", "--format", "json", "-f", rule], "p[1],p[2]\n0,0\n1,1\n");
    assert_eq!(answers.column("verdict"), ["holds", "violated"]);
}

#[test]
fn many_open_alternatives_are_followed() {
    let rule = "F(a & X[16] b & X[17] c)";
    let answers = run(&["monitor", "--format", "json", "-f", rule], format!("a,b,c\n{}", "1,1,1\n".repeat(20)));
    assert_eq!(answers.column("verdict"), [vec!["pending"; 17], vec!["satisfied"; 3]].concat());
}

#[test]
fn a_deadline_among_alternatives_is_the_latest_that_will_do() {
    let rule = "G(a -> F[0..3] b & F[0..9] c | F[0..5] d & F[0..7] e)";
    assert_eq!(run(&["monitor", "--format", "json", "-f", rule], "a\n").json()[0]["owed"][0]["by"], 5);
}

#[test]
fn open_alternatives_agree_with_the_definitions() {
    for seed in rounds(60) {
        let (rng, budget) = (&mut Rng::with_seed(seed), Budget::default());
        let mut delayed = |atom| {
            let delay = rng.usize(8..14);
            Tree::Bounded(Box::new(Tree::Atom(atom).under(["X", "wX"][rng.usize(..2)])), delay, Some(delay))
        };
        let (goal, side) = (Tree::all([delayed(0), delayed(1), delayed(2)]), delayed(3));
        let tree = match rng.u8(..4) {
            0 => goal.under("F"),
            1 => Tree::Binary("U", Box::new(side), Box::new(goal)),
            2 => goal.under("F").under("G"),
            _ => Tree::Binary("->", Box::new(side), Box::new(goal.under("O"))).under("G"),
        };
        let whole = spec(&format!("var a, b, c, d: bool; {tree}"));
        let (mut monitor, mut word) = (Monitor::new(&whole, &Options::default(), &budget).unwrap(), Vec::new());
        let spent = Budget::default().with_timeout(Duration::ZERO);
        for _ in 0..40 {
            word.push(rng.u8(..16) | if rng.u8(..8) > 0 { 8 } else { 0 });
            let atoms = (0..4).filter(|atom| word[word.len() - 1] >> atom & 1 == 1).map(|atom| (ATOMS[atom], "true"));
            monitor.step(&whole.step(atoms).unwrap(), &spent);
            assert!(monitor.knows_if_last(), "{tree} on {word:?}");
            assert_eq!(monitor.holds_if_last(), tree.holds(&word), "{tree} on {word:?}");
        }
    }
}

#[test]
fn alternatives_that_never_close_do_not_pile_up() {
    let rule = "G(c -> F[0..3] (G(d -> F[0..10] G(d -> F[0..3] b)) U G(d -> F[0..7] G(a -> F[0..8] c))))";
    let mut rng = Rng::with_seed(1);
    let rows: String = (0..600).map(|_| [0; 4].map(|_| ["0", "1", "1"][rng.usize(..3)]).join(",") + "\n").collect();
    let verdicts = run(&["monitor", "--format", "json", "-f", rule], format!("a,b,c,d\n{rows}")).column("verdict");
    assert!(verdicts.len() == 600 && !verdicts.contains(&"unknown".into()));
}

#[test]
fn giving_up_is_unknown_and_claims_nothing() {
    let rule = "var x: real; G(x*x*x*x*x*x*x*x*x*x > 0)";
    let answers = run(&["monitor", "--format", "json", "-f", rule], "step,x\n0,1e9000\n1,1\n");
    assert_eq!((answers.column("verdict"), answers.code), (vec!["unknown".to_owned(); 2], 3));
    assert!(answers.json()[1]["holds_if_last"].is_null());
}

#[test]
fn looking_ahead_changes_no_answer() {
    const RULES: [&str; 6] = [
        "G(a -> F[0..4] x > 7)",
        "G(abs(wnext(x) - x) <= 2)",
        "F(x = 9 & a)",
        "G(wprev(x) <= x + 1) | F[3..9] a",
        "G(x > 6 -> H[0..3] !a)",
        "F[0..12](next(x) = x + 2)",
    ];
    let mut seen = BTreeSet::new();
    for mut rng in rounds(60).map(Rng::with_seed) {
        let rules = [0; 2].map(|_| RULES[rng.usize(..RULES.len())]).join(";");
        let (whole, budget, mut x) = (spec(&format!("var a: bool; var x: 0..9; {rules}")), Budget::default(), 3);
        let step = |_| {
            x = (x + rng.i8(-2..=2)).clamp(0, 9);
            let cells = [("a", (rng.u8(..5) == 0).to_string()), ("x", x.to_string())];
            whole.step(cells.iter().map(|(name, value)| (*name, &value[..]))).unwrap()
        };
        let steps: Vec<_> = (0..14).map(step).collect();
        let [mut plain, mut prepared] = [0; 2].map(|_| Monitor::new(&whole, &Options::default(), &budget).unwrap());
        // From some step on, it may have been told of others than come.
        let told = steps[..rng.usize(8..=14)].iter().chain(&steps);
        prepared.look_ahead(told.map(|step| (0, step)), &budget);
        for step in &steps {
            let standing = plain.step(step, &budget);
            assert_eq!(prepared.step(step, &budget), standing, "{rules} on {steps:?}");
            seen.insert(standing.to_string());
        }
    }
    assert_eq!(seen.len(), 4);
}

#[test]
fn a_row_is_answered_at_once_and_again_if_it_is_replaced() {
    let mut child = command(".".as_ref(), &["monitor", "--format", "json", "-f", "step 1 s; G !a"]).spawn().unwrap();
    let (mut input, mut answers) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (line, expected) in [
        ("time,a\n0,0", "0,\"verdict\":\"holds"),
        ("0.5,1", "1,\"verdict\":\"violated"),
        ("1,0", "1,\"verdict\":\"holds"),
    ] {
        writeln!(input, "{line}").unwrap();
        assert!(answers.next().unwrap().unwrap().contains(expected), "{line}");
    }
    drop(input);
    assert!(child.wait().unwrap().success() && answers.next().is_none());
}

#[test]
fn memory_does_not_grow_with_a_run() {
    let rows: String =
        (0..150_000).map(|step| format!("{step},{}.{:03},{}\n", step % 2, step * 7919 % 1000, step % 2)).collect();
    let rule = "step 1 s; var v: real; G(abs(wnext(v) - v) <= 2); G(a -> wX !a)";
    let answers = run(&["monitor", "--memory-limit", "64", "-f", rule], format!("time,v,a\n{rows}"));
    assert_eq!((&answers.stdout[..], answers.code), ("step 0 (0 s): holds\n", 0), "{}", answers.stderr);
}
