//! Cautions against an exhaustive search, on the pump, and in the output.

use std::collections::BTreeSet;

use fastrand::Rng;
use lfsat::{CautionKind, Finding, Options, Syntax};

use crate::support::command::{folder, run, run_in};
use crate::support::reference::{Tense, Tree, all_words};
use crate::support::{bounded, lint, read_as, rounds, spec};

fn both(op: &'static str, left: &Tree, right: &Tree) -> Tree {
    Tree::Binary(op, Box::new(left.clone()), Box::new(right.clone()))
}

#[test]
fn vacuity_and_clashes_are_those_of_an_exhaustive_search() {
    let (words, mut seen) = (all_words(&[0, 1, 2, 3, 4, 5, 6, 7], 3), [0, 0, 0]);
    for seed in rounds(300) {
        let mut rng = Rng::with_seed(seed);
        let mut trigger = || {
            [
                Tree::Atom(rng.usize(..3)),
                Tree::Atom(rng.usize(..3)).under("Y"),
                both("&", &Tree::Atom(rng.usize(..3)), &Tree::Atom(rng.usize(..3)).under("!")),
            ][rng.usize(..3)]
            .clone()
        };
        let triggers: Vec<Tree> = (0..4).map(|_| trigger()).collect();
        let rules: Vec<Tree> = triggers
            .iter()
            .map(|trigger| both("->", trigger, &Tree::random(&mut rng, 3, 3, Tense::Future)).under("G"))
            .collect();
        let broken: Vec<u8> =
            words.iter().map(|word| (0..4).map(|rule| u8::from(!rules[rule].holds(word)) << rule).sum()).collect();
        let can = |scenario: &Tree, kept: u8| {
            words.iter().zip(&broken).any(|(word, broken)| broken & kept == 0 && scenario.holds(word))
        };
        let pair = |first: usize, second: usize, offset| {
            both("&", &triggers[first], &(0..offset).fold(triggers[second].clone(), |tree, _| tree.under("X")))
                .under("F")
        };
        let clash = |first: usize, second: usize, offset| {
            !can(&pair(first, second, offset), 15)
                && [first, second].iter().all(|rule| can(&pair(first, second, offset), 15 ^ 1 << rule))
        };
        if !broken.contains(&0) {
            continue;
        }
        let live: Vec<usize> = (0..4).filter(|&rule| can(&triggers[rule].clone().under("F"), 15)).collect();
        let mut expected: BTreeSet<Vec<usize>> =
            (0..4).filter(|rule| !live.contains(rule)).map(|rule| vec![rule]).collect();
        for (&first, &second) in live.iter().flat_map(|first| live.iter().map(move |second| (first, second))) {
            expected.extend(
                (first != second && (clash(first, second, 0) || clash(first, second, 1)))
                    .then(|| vec![first.min(second), first.max(second)]),
            );
        }
        let report = lint(
            &spec(&rules.iter().map(|rule| format!("{rule};")).collect::<String>()),
            &bounded(Options::default(), 3),
        );
        let mut found = BTreeSet::new();
        for caution in &report.cautions {
            let because: u8 = caution.because.iter().map(|rule| 1 << rule).sum();
            let occurs = |rule: usize| triggers[rule].clone().under("F");
            match (&caution.requirements[..], caution.offset) {
                (&[first, second], Some(offset)) => {
                    assert!(clash(first, second, offset) && caution.trace.is_some(), "seed {seed}: {caution:?}");
                    assert!(!can(&pair(first, second, offset), because), "seed {seed}: {caution:?}");
                    found.insert(vec![first.min(second), first.max(second)]);
                    seen[0] += 1;
                }
                // The others rule its trigger out, or it does so alone.
                (&[only], None) => {
                    let causes = if because == 0 { 1 << only } else { because };
                    assert!(because & 1 << only == 0 && !can(&occurs(only), causes), "seed {seed}: {caution:?}");
                    found.insert(vec![only]);
                    seen[1] += 1;
                }
                (both, _) => {
                    let is_own_cause =
                        |&&rule: &&usize| !can(&occurs(rule), because) && can(&occurs(rule), 15 ^ 1 << rule);
                    let dead: Vec<usize> = both.iter().filter(is_own_cause).copied().collect();
                    assert!(caution.kind == CautionKind::Clash && !dead.is_empty(), "seed {seed}: {caution:?}");
                    found.extend(dead.into_iter().map(|rule| vec![rule]));
                    seen[2] += 1;
                }
            }
        }
        assert_eq!((found, report.cautions_undecided), (expected, 0), "seed {seed}");
    }
    assert!(seen.iter().all(|&count| count > 20), "{seen:?}");
}

#[test]
fn the_pump_has_its_ten_clashes_and_a_rule_that_cannot_apply() {
    let pump = spec(include_str!("../cases/pump.ltlf"));
    let report = lint(&pump, &Options::default());
    let names = |caution: &lfsat::Caution| {
        caution
            .requirements
            .iter()
            .map(|&index| pump.requirement(index).unwrap().name.unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let found: Vec<String> = report.cautions.iter().map(names).collect();
    assert!(
        found.len() == 11
            && found[0] == "ALM-7"
            && ["BOL-2 ALM-1", "BOL-3 BOL-9"].iter().all(|pair| found.contains(&pair.to_string())),
        "{found:?}"
    );
    assert_eq!(report.cautions.chunk_by(|one, other| one.common == other.common).count(), 3);
}

#[test]
fn a_rule_is_known_in_any_spelling() {
    for rule in [
        "G(a -> X b)",
        "G(!a | X b)",
        "!F(a & !X b)",
        "last R (X b | !a)",
        "c & G[0..9](a -> b)",
        "G((!a & !last & X a) -> X b) & (a -> b)",
    ] {
        let report = lint(&spec(&format!("G !a; {rule};")), &Options::default());
        assert!(matches!(&report.cautions[..], [only] if only.requirements == [1] && only.because == [0]), "{rule}");
        assert_eq!(report.dead_because[&Finding::DeadAtom { atom: "a".into() }], [0]);
    }
    let model =
        read_as(Syntax::Declare, "activity a\nactivity b\nAbsence[b]\nPrecedence[a, b]\nResponse[a, a]").unwrap();
    assert!(matches!(&lint(&model, &Options::default()).cautions[..], [only] if only.requirements == [1]));
}

#[test]
fn cautions_change_the_exit_code_only_when_strict() {
    let text = "r: G(a -> G[0..40] !c); r: G(b -> X[40] c | Door_Open & !dooropen & false)";
    let answer = run(&["lint", "--format", "json", "-f", text], "");
    let kinds: Vec<_> =
        answer.json()[0]["cautions"].as_array().unwrap().iter().map(|caution| caution["kind"].clone()).collect();
    assert_eq!((kinds, answer.code), (["clash", "duplicate-name", "similar-atoms"].map(Into::into).to_vec(), 0));
    assert_eq!(run(&["lint", "--strict", "-f", text], "").code, 1);
}

#[test]
fn a_name_that_is_used_once_and_is_a_letter_from_another_is_a_likely_slip() {
    let similar = |text: &str| -> Vec<Vec<String>> {
        let cautions = lint(&spec(text), &Options::default()).cautions.into_iter();
        cautions.filter(|caution| caution.kind == CautionKind::SimilarAtoms).map(|caution| caution.atoms).collect()
    };
    assert_eq!(similar("G(cold -> heater); G(heater -> fan); G(hot -> !heeter)"), [["heater", "heeter"]]);
    assert_eq!(similar("G(cold -> main_valve); G(hot -> !main_vavle)"), [["main_valve", "main_vavle"]]);
    for meant in [
        "G(cold -> heater); G(heater -> fan); G(hot -> !heeter); G(heeter -> fan)",
        "G(valve_1 -> valve_2); G(pumpA -> pumpB)",
        "G(close -> F closed); G(fill -> F full); G(clock -> block)",
    ] {
        assert!(similar(meant).is_empty(), "{meant}");
    }
}

#[test]
fn one_comment_allows_a_rule_to_be_stated_twice() {
    let findings = |comment: &str| {
        let text = format!("safe: G(open -> !heat);\n{comment}\nagain: G(heat -> !open);\nG(a -> b);\nG(a -> b | c);");
        lint(&spec(&text), &Options::default()).findings
    };
    assert_eq!(findings("").len(), 3);
    assert_eq!(findings("# lint: allow redundant"), [Finding::Redundant { requirement: 3, because: vec![2] }]);
}

#[test]
fn a_large_sound_specification_needs_no_search_for_each_requirement() {
    let chain = (0..400).map(|n| format!("G(a{n} -> X F a{});", n + 1)).collect::<String>() + "F a0";
    for text in [chain, (0..400).map(|n| format!("G(a{n} -> F b{n});")).collect()] {
        let report = lint(&spec(&text), &Options::default());
        assert!(report.findings.is_empty() && report.undecided == 0 && report.cautions.is_empty());
    }
}

#[test]
fn scenarios_share_the_inputs_declarations() {
    let folder = folder(&[
        ("s.ltlf", "var m: {a, b};\nlet idle = m = a;\nG idle"),
        ("more.ltlf", "\nlater: X true"),
        ("m.decl", "activity p\nactivity q\nInit[p]"),
    ]);
    let core = run_in(
        folder.path(),
        &["explain", "s.ltlf", "--with", "more.ltlf", "--and", "wX !idle", "--format", "json"],
        b"",
    )
    .json()[0]["cores"][0]
        .clone();
    assert_eq!(
        [&core[1]["file"], &core[1]["line"], &core[2]["file"]].map(ToString::to_string),
        ["\"more.ltlf\"", "2", "\"--and\""]
    );
    let crowded = run_in(folder.path(), &["check", "m.decl", "--and", "q & F typo"], b"");
    assert!(crowded.stdout == "UNSAT\n" && crowded.stderr.contains("no atom `typo`"));
}

#[test]
fn the_report_is_one_page_in_which_text_stays_text() {
    for formula in ["\"</code><script>\": G(\"<img src=x>\" -> b); G !b", "G(!\"<img src=x>\" & c); F \"<img src=x>\""]
    {
        let page = run(&["report", "-f", formula], "").stdout;
        assert!(page.starts_with("<!DOCTYPE html>") && page.contains("&lt;img src=x&gt;"));
        assert!(["<script", "<img", "<link", "http:", "https:", "url("].iter().all(|loaded| !page.contains(loaded)));
        assert!(page.contains("class=\"timeline\"") != page.contains("<span class=\"needless\">c</span>"));
    }
}

#[test]
fn redundancy_in_a_larger_model_agrees_with_implication() {
    for seed in rounds(3) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let rule = |_| {
            let earlier = rng.usize(..19);
            let later = (earlier + rng.usize(1..4)).min(19);
            [
                format!("G(a{earlier} -> X F a{later})"),
                format!("G(a{later} -> !F a{earlier})"),
                format!("!a{later} W a{earlier}"),
            ][rng.usize(..3)]
            .clone()
        };
        let rules: Vec<String> = (0..80).map(rule).collect();
        let follows = |index: usize, from: &[usize]| {
            let premises: String = from.iter().map(|&other| format!("; {}", rules[other])).collect();
            let answer = lfsat::implies(
                &spec(&format!("true{premises}")),
                &spec(&rules[index]),
                &Default::default(),
                &Default::default(),
            );
            answer.verdict == lfsat::Validity::Holds
        };
        let linted = lfsat::lint(&spec(&rules.join(";")), &Default::default(), &Default::default(), |_, _| ());
        let mut found = Vec::new();
        for finding in &linted.findings {
            if let lfsat::Finding::Redundant { requirement, because } = finding {
                assert!(follows(*requirement, because), "seed {seed}");
                found.push(*requirement);
            }
        }
        let expected: Vec<usize> = (0..80)
            .filter(|&index| follows(index, &(0..80).filter(|&other| other != index).collect::<Vec<_>>()))
            .collect();
        assert_eq!((found, linted.undecided), (expected, 0), "seed {seed}");
    }
}
