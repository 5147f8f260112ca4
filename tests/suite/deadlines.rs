//! Bounds of any size, through every command.

use std::collections::BTreeSet;

use fastrand::Rng;
use lfsat::{Budget, Engine, Finding, Method, Options, Reason, Syntax, Target, Validity, Verdict};

use crate::support::command::{folder, run, run_in};
use crate::support::reference::{Tense, Tree, to_trace};
use crate::support::{
    are_equivalent, each_shortcut_alone, engine_alone, random_formula, read_as, rounds, spec, witness_length,
};

const LATE: &str = "G(a -> F[0..1000000] b); G(b -> F[0..1000000] c); G !d; F(a & G[0..2000000] !c)";

/// Works out `n`, `3*n`, `n//4`, `n+5` and `n-1` between braces.
fn with_size(formula: &str, n: u64) -> String {
    let product = |text: &str| text.split('*').map(|factor| factor.parse().unwrap_or(n)).product::<u64>();
    let value = |text: &str| match text.find(['/', '+', '-']).map(|at| text.split_at(at)) {
        Some((left, right)) if right.starts_with("//") => product(left) / product(&right[2..]),
        Some((left, right)) => product(left).checked_add_signed(right.parse().unwrap()).unwrap(),
        None => product(text),
    };
    let pieces = formula.split(['{', '}']).enumerate();
    pieces.map(|(index, piece)| if index % 2 == 1 { value(piece).to_string() } else { piece.to_owned() }).collect()
}

#[test]
fn deadlines_cost_the_same_at_any_size() {
    for row in include_str!("../cases/deadlines.tsv").lines().skip(1) {
        let [name, verdict, formula] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        for n in [12, 1000, 10_000_000_000] {
            assert_eq!(
                witness_length(&spec(&with_size(formula, n)), &Options::default()).is_some(),
                verdict == "sat",
                "{name} at {n}"
            );
        }
    }
}

#[test]
fn the_evaluator_and_every_pipeline_agree_on_random_bounds() {
    for seed in rounds(1500) {
        let mut rng = Rng::with_seed(seed);
        let tree = Tree::all((0..2).map(|_| Tree::random_requirement(&mut rng, 6, 2, Tense::for_seed(seed))))
            .with_bounds(&mut rng, 11);
        let formula = spec(&tree.to_string());
        for longest in [2, 30] {
            let word: Vec<u8> =
                (0..rng.usize(1..50 / longest * 3)).flat_map(|_| vec![rng.u8(..4); rng.usize(1..=longest)]).collect();
            assert_eq!(
                lfsat::eval(&formula, &to_trace(&word), &Budget::default()).unwrap().holds(),
                tree.holds(&word),
                "{tree} on {word:?}"
            );
        }
        let satisfiable = witness_length(&formula, &engine_alone(Engine::Dfs)).is_some();
        assert_eq!(witness_length(&formula, &Options::default()).is_some(), satisfiable, "{tree}");
    }
}

/// A timed engine keeps even small bounds whole, so the shortcuts meet them here as they meet large ones in use.
#[test]
fn each_shortcut_agrees_with_the_unfolding_on_whole_bounds() {
    let mut seen = BTreeSet::new();
    for seed in rounds(3000) {
        let mut rng = Rng::with_seed(seed);
        let tree = random_formula(&mut rng, 4, 5, 2, Tense::Mixed);
        let formula = spec(&tree.with_bounds(&mut rng, 3).to_string());
        let satisfiable = witness_length(&formula, &engine_alone(Engine::Dfs)).is_some();
        for mut options in each_shortcut_alone() {
            options.engine = Engine::Coarse;
            let answer = lfsat::check(&formula, &options, &Budget::default());
            match answer.verdict {
                Verdict::Unknown(reason) => assert_eq!(reason, Reason::Incomplete, "seed {seed}"),
                verdict => assert_eq!(verdict != Verdict::Unsat, satisfiable, "seed {seed}: {:?}", answer.decided_by),
            }
            seen.extend(answer.decided_by);
        }
    }
    assert!(seen.is_superset(&[Method::Off, Method::Ofr, Method::Ofg, Method::Ofp].into()), "{seen:?}");
}

#[test]
fn the_last_step_may_look_back_through_a_bound() {
    for formula in ["G(last -> O[1..300] b)", "G(last -> !b & O[0..300] b)", "G F Y[300] b", "G F(a S[20..30] b)"] {
        assert!(witness_length(&spec(formula), &Options::default()).is_some(), "{formula}");
    }
    assert_eq!(
        witness_length(&spec(&format!("G F {}b", "Y ".repeat(70))), &Options::default()).map(|n| n > 70),
        Some(true)
    );
}

#[test]
fn converted_bounds_mean_the_same() {
    let targets = [
        (Target::Default, Syntax::Default),
        (Target::Nnf, Syntax::Default),
        (Target::Spot, Syntax::Spot),
        (Target::Black, Syntax::Black),
        (Target::Mltl, Syntax::Mltl),
    ];
    let mut written = [0; 5];
    for seed in rounds(400) {
        let mut rng = Rng::with_seed(seed);
        let original = spec(&Tree::random(&mut rng, 6, 2, Tense::for_seed(seed)).with_bounds(&mut rng, 3).to_string());
        for (index, (target, syntax)) in targets.into_iter().enumerate() {
            let Ok(text) =
                lfsat::convert(&original, target, &Budget::default()).map(|bytes| String::from_utf8(bytes).unwrap())
            else {
                continue;
            };
            assert!(are_equivalent(&read_as(syntax, &text).unwrap(), &original), "seed {seed}: {text}");
            written[index] += 1;
        }
    }
    assert!(written.iter().all(|&count| count > 50), "{written:?}");
    for (syntax, text) in [("default", "a U[3..] (Y[7] b S[0..1000000000000] c)\n"), ("mltl", "G[0,9](a U[3,5] b)\n")] {
        assert_eq!(run(&["convert", "--syntax", syntax, "--to", syntax], text).stdout, text);
    }
    assert!(run(&["graph", "--max-states", "2", "-f", "G[5..900000] a"], "").stdout.contains("G[4..899999] a"));
    assert!(run(&["convert", "--to", "black", "-f", "X[900000000] a"], "").stderr.contains("too large to unfold"));
}

#[test]
fn a_billion_steps_are_shown_and_read_back_as_runs() {
    let formula = "G[0..999999999] !a & X[1000000000](a & last)";
    let answer = run(&["check", "-w", "--format", "json", "-f", formula], "");
    assert_eq!(
        answer.json()[0]["runs"],
        serde_json::json!([{"steps": 1_000_000_000, "true": []}, {"steps": 1, "true": ["a"]}])
    );
    assert_eq!(run(&["eval", "-f", formula, "--trace", "-"], &answer.stdout).stdout, "HOLDS\n");
    assert!(run(&["check", "--shortest", "-f", formula], "").stdout.contains("0-999999999"));
    assert!(run(&["check", "--runs", "--format", "json", "-f", "a"], "").json()[0]["runs"].is_array());
}

#[test]
fn mltl_outlasts_its_horizon_unless_told_otherwise() {
    let folder = folder(&[("d/two.mltl", "G[2,5] a0\n(G[3,4]\n!a0)\n")]);
    let answer = |more: &[&str]| {
        run_in(folder.path(), &[&["check", "--format", "json", "d"], more].concat(), b"").json().remove(0)
    };
    assert_eq!((&answer(&[])["result"], &answer(&[])["min_length"]), (&"unsat".into(), &6.into()));
    assert_eq!(answer(&["--min-length", "3"])["result"], "sat");
    assert_eq!(
        run(&["eval", "--min-length", "2", "-f", "a", "--trace", "-", "--format", "json"], "a\n1").json()[0]["too_short"],
        true
    );
}

#[test]
fn the_analyses_take_large_bounds() {
    let (options, budget) = (Options::default(), Budget::default());
    assert_eq!(lfsat::explain(&spec(LATE), &options, &budget).cores[0].requirements, [0, 1, 3]);
    let (relay, direct) = (LATE.split("G !d").next().unwrap(), "G(a -> F[0..2000000] c)");
    assert_eq!(lfsat::implies(&spec(relay), &spec(direct), &options, &budget).verdict, Validity::Holds);
    let report = lfsat::lint(&spec(&format!("{relay}{direct}")), &options, &budget, |_, _| ());
    assert_eq!(report.findings, [Finding::Redundant { requirement: 2, because: vec![0, 1] }]);
}

#[test]
fn long_chains_and_counts_stay_cheap() {
    let each = |line: fn(usize) -> String| (0..2000).map(line).collect::<String>();
    for (syntax, text, satisfiable) in [
        (Syntax::Default, format!("G(a -> wX !a) & F({}a)", "Y ".repeat(2000)), true),
        (Syntax::Default, each(|n| format!("G(a{n} -> X F a{});", n + 1)) + "F a0", true),
        (Syntax::Declare, each(|n| format!("activity a{n}\nExistence[a{n}]\n")), true),
        (Syntax::Declare, "activity a\nactivity b\nExistence2000[a]\nAlternate Response[a, b]".into(), true),
        (Syntax::Declare, "activity a\nExistence2000[a]\nAbsence2000[a]".into(), false),
    ] {
        let answer = lfsat::check(&read_as(syntax, &text).unwrap(), &Options::default(), &Budget::default());
        assert_eq!(answer.verdict != lfsat::Verdict::Unsat, satisfiable);
        assert!(answer.decided_by.is_some() && answer.stats.sat_calls < 40_000, "{:?}", answer.stats);
    }
}
