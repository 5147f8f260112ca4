//! Lint on specifications with inputs and modes.

use std::collections::BTreeSet;

use fastrand::Rng;
use lfsat::{CautionKind, Finding, LintReport, Options, Verdict};

use crate::support::command::{among, run};
use crate::support::{lint_fully, rounds, spec, verdict};

fn unanswerable(report: &LintReport) -> Vec<(&[usize], &str)> {
    fn parts(finding: &Finding) -> Option<(&[usize], &str)> {
        let Finding::Unanswerable { requirements, scenario } = finding else { return None };
        Some((requirements, scenario))
    }
    report.findings.iter().filter_map(parts).collect()
}

fn is_satisfiable(text: &str) -> bool {
    matches!(verdict(&spec(text), &Options::default()), Verdict::Sat(_))
}

/// A step has a bit for each of these, of which the first two are inputs.
const NAMES: [&str; 4] = ["i", "j", "p", "q"];

/// An atom and its value.
type Literal = (usize, bool);

#[test]
fn unanswerable_inputs_are_those_that_an_exhaustive_search_finds() {
    let written = |(atom, holds): Literal| format!("{}{}", if holds { "" } else { "!" }, NAMES[atom]);
    let has = |step: u8, (atom, holds): Literal| (step >> atom & 1 == 1) == holds;
    let mut outcomes = BTreeSet::new();
    for seed in rounds(150) {
        let mut rng = Rng::with_seed(seed);
        // Two triggers, whether the answer is due a step later, and the answer.
        let rule = |_| {
            ([(rng.usize(..2), rng.bool()), (rng.usize(..4), rng.bool())], rng.bool(), (rng.usize(2..4), rng.bool()))
        };
        let rules: Vec<([Literal; 2], bool, Literal)> = (0..3 + seed % 4).map(rule).collect();
        let mut text = "input i, j; F(i | j | p | q | !q);".to_owned();
        for &([one, other], is_later, answer) in &rules {
            text += &format!(
                "G({} & {} -> {} {});",
                written(one),
                written(other),
                if is_later { "wX" } else { "" },
                written(answer)
            );
        }
        let can_follow = |kept: &[usize], before: Option<u8>, step: u8| {
            kept.iter().map(|index| rules[index - 1]).all(|(triggers, is_later, answer)| {
                let cause = if is_later { before } else { Some(step) };
                has(step, answer) || !cause.is_some_and(|cause| triggers.iter().all(|&trigger| has(cause, trigger)))
            })
        };
        let are_beaten_by_fixed_inputs = |kept: &[usize]| {
            let (mut seen, mut pending) = (BTreeSet::new(), vec![vec![None]]);
            while let Some(steps) = pending.pop() {
                for inputs in 0..4 {
                    let is_possible = |&step: &u8| steps.iter().any(|&before| can_follow(kept, before, step));
                    let next: Vec<_> =
                        (0..4).map(|outputs| inputs | outputs << 2).filter(is_possible).map(Some).collect();
                    pending.extend(seen.insert(next.clone()).then_some(next));
                }
            }
            seen.contains(&Vec::new())
        };
        if is_satisfiable(&text) {
            let (report, is_beaten) = (lint_fully(&text), are_beaten_by_fixed_inputs(&Vec::from_iter(1..=rules.len())));
            assert!(!is_beaten || report.realizable == Some(false), "{text}");
            for finding in &report.findings {
                match finding {
                    Finding::Unanswerable { requirements, scenario } => {
                        assert!(are_beaten_by_fixed_inputs(requirements), "{text}");
                        assert!(!is_satisfiable(&format!("{text} {scenario}")), "{text}");
                    }
                    Finding::Unrealizable { requirements } => {
                        assert!(!are_beaten_by_fixed_inputs(requirements), "{text}")
                    }
                    _ => {}
                }
            }
            outcomes.insert(is_beaten);
        }
    }
    assert_eq!(outcomes.len(), 2);
}

#[test]
fn traps_are_those_that_an_exhaustive_search_finds() {
    let mut count = 0;
    for seed in rounds(100) {
        let mut rng = Rng::with_seed(seed);
        // Each mode may stay, or go to its exit. Another rule may forbid that way into the exit.
        let exits: Vec<(usize, bool)> = (0..4).map(|mode| ((mode + rng.usize(1..4)) % 4, rng.usize(..3) > 0)).collect();
        let mut text = "var m: {m0, m1, m2, m3}; m = m0;".to_owned();
        for (mode, &(exit, is_open)) in exits.iter().enumerate() {
            text += &format!("G(m = m{mode} -> wX(m = m{mode} | m = m{exit} & key{mode}));");
            text += &if is_open { String::new() } else { format!("G !key{mode};") };
        }
        let entered = std::iter::successors(Some(0), |&mode| exits[mode].1.then_some(exits[mode].0)).take(5);
        let expected: Vec<String> = entered.filter(|&mode| !exits[mode].1).map(|mode| format!("m{mode}")).collect();
        let traps = lint_fully(&text).cautions.into_iter().filter(|caution| caution.kind == CautionKind::Trap);
        assert_eq!(traps.filter_map(|trap| trap.value).collect::<Vec<_>>(), expected, "{text}");
        count += expected.len();
    }
    assert!(count > 0);
}

#[test]
fn a_final_state_that_is_meant_is_no_trap() {
    assert!(lint_fully("var m: {on, dead}; m = on; G(m = dead -> wX m = dead)").cautions.is_empty());
}

#[test]
fn long_timers_that_overlap_cannot_be_answered_unless_an_assumption_keeps_them_apart() {
    let rules = "var temp: real; input temp, quiet; G(temp > 40 -> F[0..2000] fan); G(H[0..500] quiet -> !fan);";
    let report = lint_fully(rules);
    let [(requirements, scenario)] = unanswerable(&report)[..] else { panic!("{:?}", report.findings) };
    assert_eq!(requirements, [0, 1]);
    assert!(!is_satisfiable(&format!("{rules} {scenario}")));
    assert!(unanswerable(&lint_fully(&format!("{rules} G(quiet -> temp < 30);"))).is_empty());
}

#[test]
fn a_deadline_that_the_trace_does_not_reach_is_no_fault() {
    assert!(unanswerable(&lint_fully("input request; G(request -> X[3] grant)")).is_empty());
}

#[test]
fn a_fault_that_needs_the_inputs_to_react_is_unrealizable_and_has_a_play() {
    let text = "input door; warns: G(warning <-> wX[3] door); lamp: G(door -> light)";
    let report = lint_fully(text);
    assert_eq!(
        (&report.findings[..], report.realizable),
        (&[Finding::Unrealizable { requirements: vec![0] }][..], Some(false))
    );
    let answer = run(&["lint", "--format", "json"], text);
    let json = &answer.json()[0];
    assert_eq!((&json["findings"][0]["play"]["step"], &json["realizable"], answer.code), (&3.into(), &false.into(), 1));
}

#[test]
fn one_run_has_independent_faults_and_each_pair_that_collides() {
    let report =
        lint_fully("input a, b, c, d; G(a -> p); G(b -> !p); G(c -> !p); G(d -> wX q); G(!a -> !q); G(d -> r)");
    let faults: Vec<&[usize]> = unanswerable(&report).into_iter().map(|(requirements, _)| requirements).collect();
    assert_eq!(faults, [[0, 1], [0, 2], [3, 4]]);
}

#[test]
fn the_summary_says_whether_a_controller_exists_only_where_that_is_known() {
    for (text, realizable, summary) in [
        ("input a; G(a -> b)", Some(true), "0 findings; a controller exists"),
        ("input a, c; G(a -> b); G(c -> !b)", Some(false), "1 finding; no controller exists"),
        ("G(a -> b)", None, "0 findings"),
    ] {
        assert_eq!(run(&["lint"], text).stdout.lines().last(), Some(summary));
        let answer = run(&["lint", "--format", "json"], text).json().remove(0);
        assert_eq!(answer.get("realizable").map(|known| known.as_bool().unwrap()), realizable);
    }
}

#[test]
fn an_open_question_is_named_by_its_requirements() {
    let text = "var x, y: real; input x, a; lamp: G(a -> b); root: G(y * y = x)";
    let (printed, json) = (run(&["lint"], text), run(&["lint", "--format", "json"], text).json().remove(0));
    assert!(printed.stdout.contains("undecided: whether a controller can keep root:") && printed.code == 3);
    let question = &json["open_questions"][0];
    assert_eq!((&question["check"], &question["requirements"]), (&"realizable".into(), &[1].into()));
    assert!(json.get("realizable").is_none() && json["undecided"] == 1);
}

#[test]
fn a_timeline_has_each_input_that_the_fault_needs_and_no_other() {
    let report = lint_fully("input power, go, other; G(go -> motor); G(!power -> !motor); G(other -> lamp)");
    let inputs = report.timelines.values().next().unwrap();
    assert_eq!((inputs.atoms().collect(), inputs.step(0).collect()), (vec!["go", "power"], vec!["go"]));
}

#[test]
fn a_file_in_which_every_name_is_an_input_gets_a_warning() {
    run(&["lint"], "input a, b; G(a -> wX b)").is("SAT", "every name is an input");
    run(&["lint"], "input a; G(a -> wX b)").is("SAT", "");
}

#[test]
fn a_comment_accepts_a_caution_and_one_that_nothing_needs_is_reported() {
    let files = [
        ("a.ltlf", "# lint: allow clash\nG(a -> X c);\nG(b -> X !c);\n"),
        ("b.ltlf", "# lint: allow clash\nG(a -> X c);\n"),
    ];
    assert_eq!(among(&files, "lint --strict a.ltlf --format json").json()[0]["cautions"].as_array().unwrap().len(), 0);
    assert_eq!(among(&files, "lint b.ltlf --format json").json()[0]["cautions"][0]["kind"], "unused-allowance");
}
