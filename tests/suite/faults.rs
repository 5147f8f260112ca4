//! Lint on specifications with inputs and modes.

use std::collections::BTreeSet;

use fastrand::Rng;
use lfsat::{Budget, CautionKind, Finding, LintReport, Options, Verdict};

use crate::support::command::among;
use crate::support::{rounds, spec, verdict};

fn lint(text: &str) -> LintReport {
    let report = lfsat::lint(&spec(text), &Options::default(), &Budget::default(), |_, _| ());
    assert!(report.open.is_empty(), "{text}: {:?}", report.open);
    report
}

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
        let can_follow = |before: Option<u8>, step: u8| {
            rules.iter().all(|&(triggers, is_later, answer)| {
                let cause = if is_later { before } else { Some(step) };
                has(step, answer) || !cause.is_some_and(|cause| triggers.iter().all(|&trigger| has(cause, trigger)))
            })
        };
        let (mut seen, mut pending) = (BTreeSet::new(), vec![vec![None]]);
        while let Some(steps) = pending.pop() {
            for inputs in 0..4 {
                let next = (0..4).map(|outputs| inputs | outputs << 2);
                let next: Vec<_> =
                    next.filter(|&step| steps.iter().any(|&before| can_follow(before, step))).map(Some).collect();
                pending.extend(seen.insert(next.clone()).then_some(next));
            }
        }
        if is_satisfiable(&text) {
            let report = lint(&text);
            assert_eq!(!unanswerable(&report).is_empty(), seen.contains(&Vec::new()), "{text}");
            assert!(unanswerable(&report).iter().all(|(_, scenario)| !is_satisfiable(&format!("{text} {scenario}"))));
            outcomes.insert(seen.contains(&Vec::new()));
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
        let traps = lint(&text).cautions.into_iter().filter(|caution| caution.kind == CautionKind::Trap);
        assert_eq!(traps.filter_map(|trap| trap.value).collect::<Vec<_>>(), expected, "{text}");
        count += expected.len();
    }
    assert!(count > 0);
}

#[test]
fn a_final_state_that_is_meant_is_no_trap() {
    assert!(lint("var m: {on, dead}; m = on; G(m = dead -> wX m = dead)").cautions.is_empty());
}

#[test]
fn long_timers_that_overlap_cannot_be_answered_unless_an_assumption_keeps_them_apart() {
    let rules = "var temp: real; input temp, quiet; G(temp > 40 -> F[0..2000] fan); G(H[0..500] quiet -> !fan);";
    let report = lint(rules);
    let [(requirements, scenario)] = unanswerable(&report)[..] else { panic!("{:?}", report.findings) };
    assert_eq!(requirements, [0, 1]);
    assert!(!is_satisfiable(&format!("{rules} {scenario}")));
    assert!(unanswerable(&lint(&format!("{rules} G(quiet -> temp < 30);"))).is_empty());
}

#[test]
fn a_deadline_that_the_trace_does_not_reach_is_no_fault() {
    assert!(unanswerable(&lint("input request; G(request -> X[3] grant)")).is_empty());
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
