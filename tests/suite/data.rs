//! Variables: against brute force, and through every command.

use fastrand::Rng;
use lfsat::{Budget, Finding, Method, Options, Reason, Specification, Target, Verdict};
use serde_json::json;

use crate::support::command::{folder, run, run_in};
use crate::support::reference::{ATOMS, Tense, Tree, all_words};
use crate::support::{are_equivalent, bounded, rounds, spec, verdict, witness_length};

/// A comparison over `x` in 0..2 and `y` in 0..1, and its meaning given the steps before, now and after.
type Comparison = (&'static str, fn(Option<[i64; 2]>, [i64; 2], Option<[i64; 2]>) -> bool);

const COMPARISONS: [Comparison; 12] = [
    ("x = 1", |_, [x, _], _| x == 1),
    ("2 * x > 3", |_, [x, _], _| 2 * x > 3),
    ("x != y", |_, [x, y], _| x != y),
    ("x + y <= 1", |_, [x, y], _| x + y <= 1),
    ("abs(x - 2 * y) >= 1", |_, [x, y], _| (x - 2 * y).abs() >= 1),
    ("max(x, y + 1) / 2 < 1", |_, [x, y], _| x.max(y + 1) < 2),
    ("y in {1, 5}", |_, [_, y], _| y == 1),
    ("next(x) = x + 1", |_, [x, _], next| next.is_some_and(|[later, _]| later == x + 1)),
    ("wnext(x + y) < x", |_, [x, _], next| next.is_none_or(|[p, q]| p + q < x)),
    ("prev(y) != y", |before, [_, y], _| before.is_some_and(|[_, earlier]| earlier != y)),
    ("wprev(x) >= x", |before, [x, _], _| before.is_none_or(|[earlier, _]| earlier >= x)),
    ("wprev(x) = next(y)", |before, _, next| next.is_some_and(|[_, y]| before.is_none_or(|[x, _]| x == y))),
];

#[test]
fn ranges_as_types_and_as_requirements_agree_with_brute_force() {
    let traces: Vec<Vec<[i64; 2]>> = all_words(&[0, 1, 2, 3, 4, 5], 3)
        .iter()
        .map(|word| word.iter().map(|&step| [step % 3, step / 3].map(i64::from)).collect())
        .collect();
    let mut verdicts = [0, 0];
    for seed in rounds(500) {
        let mut rng = Rng::with_seed(seed);
        let chosen: Vec<Comparison> = (0..4).map(|_| COMPARISONS[rng.usize(..COMPARISONS.len())]).collect();
        let tree = Tree::all((0..4).map(|_| Tree::random_requirement(&mut rng, 4, 4, Tense::for_seed(seed))))
            .with_bounds(&mut rng, 2);
        let holds = |trace: &[[i64; 2]]| {
            let step = |at: usize| {
                (0..4)
                    .map(|atom| {
                        u8::from(chosen[atom].1(
                            at.checked_sub(1).map(|before| trace[before]),
                            trace[at],
                            trace.get(at + 1).copied(),
                        )) << atom
                    })
                    .sum()
            };
            tree.holds(&(0..trace.len()).map(step).collect::<Vec<u8>>())
        };
        let lets: String = chosen.iter().zip(ATOMS).map(|((text, _), name)| format!("let {name} = {text};")).collect();
        let typed = spec(&format!("var x: 0..2; var y: 0..1; {lets} {tree}"));
        let required = spec(&format!("var x, y: int; {lets} G(x >= 0 & x <= 2 & y in {{0, 1}}); {tree}"));
        let expected = traces.iter().any(|trace| holds(trace));
        for formula in [&typed, &required] {
            match verdict(formula, &bounded(Options::default(), 3)) {
                Verdict::Sat(witness) => {
                    let values =
                        |step| [0, 1].map(|variable| witness.values(step).nth(variable).unwrap().to_i64().unwrap());
                    assert!(expected && holds(&(0..witness.length()).map(values).collect::<Vec<_>>()), "{lets} {tree}");
                }
                other => assert!(other == Verdict::Unsat && !expected, "{other:?} for {lets} {tree}"),
            }
        }
        assert_eq!(
            witness_length(&typed, &Options::default()).is_some(),
            witness_length(&required, &Options::default()).is_some(),
            "{lets} {tree}"
        );
        let printed = String::from_utf8(lfsat::convert(&typed, Target::Default, &Budget::default()).unwrap()).unwrap();
        assert!(are_equivalent(&spec(&printed), &typed), "{printed}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

fn random_term(rng: &mut Rng, depth: usize) -> String {
    const LEAVES: [&str; 10] = ["x", "n", "k", "next(x)", "next(n)", "next(k)", "prev(n)", "prev(k)", "3", "0.5"];
    if depth == 0 {
        return LEAVES[rng.usize(..LEAVES.len())].into();
    }
    let [left, right] = [depth - 1, 0].map(|depth| random_term(rng, depth));
    match ["+", "-", "*", "*", "/", "min", "max"][rng.usize(..7)] {
        function @ ("min" | "max") => format!("{function}({left}, {right})"),
        operator => format!("({left} {operator} {right})"),
    }
}

#[test]
fn products_across_steps_get_a_true_witness_or_an_honest_unknown() {
    const DECLARED: &str = "var x: real; var n: int; var k: -2..3;";
    let mut found = 0;
    for seed in rounds(150) {
        let mut rng = Rng::with_seed(seed);
        let mut comparisons = Vec::new();
        let mut planted = String::from("X[2] last");
        for step in 0..3 {
            let [x, n, k] = [(); 3].map(|()| rng.i8(-2..=3));
            planted += &format!(" & X[{step}](x = {x} / 2 & n = {n} & k = {k})");
            let relation = ["<", "<=", "="][rng.usize(..3)];
            comparisons.push(format!(
                "X[{step}]({} {relation} {})",
                random_term(&mut rng, 2),
                random_term(&mut rng, 1)
            ));
        }
        let Verdict::Sat(trace) = verdict(&spec(&format!("{DECLARED} {planted}")), &Options::default()) else {
            panic!()
        };
        let made_true = |comparison: &String| {
            let holds = lfsat::eval(&spec(&format!("{DECLARED} {comparison}")), &trace, &Budget::default());
            format!("{}{comparison};", if holds.unwrap().holds() { "" } else { "!" })
        };
        let text = format!("{DECLARED} X[2] last; {}", comparisons.iter().map(made_true).collect::<String>());
        match verdict(&spec(&text), &Options::default()) {
            Verdict::Sat(_) => found += 1,
            other => assert_eq!(other, Verdict::Unknown(Reason::Arithmetic), "{text}"),
        }
    }
    assert!(found > 120, "{found}");
}

#[test]
fn arithmetic_is_exact_within_and_across_steps() {
    for (text, length) in [
        ("G rate > 100 & G rate < 5", None),
        ("0.1 + 0.2 != x & x = 0.3", None),
        ("var n: int; 2 * n > 1 & 3 * n < 3", None),
        ("var m, n: int; 2 * m = 2 * n + 1", None),
        ("var n: int; n = 0 & G wnext(n) = n + 1 & F(n = 3000 & last)", Some(3001)),
        ("x = 120 & G abs(wnext(x) - x) <= 10 & F[0..5] x < 65", None),
        ("x > 0 & G wnext(x) >= x & F x < 0 & wX[9] false", None),
        ("x * x < 0", None),
        ("x * y = 6 & y = 2 & z / x = 1", Some(1)),
        ("var k: -2..3; var j: 0..40; j * next(k) - j >= 0.25; G(abs(k) <= j - 7); X last", Some(2)),
        ("var m, k: {a, b}; G(m = k) & m = a & G(wnext(m) = m) & F k = b", None),
        ("G(x <= wnext(x)) & x = 1 & G[0..999999] x < 2 & X[1000000](x > 7 & last)", Some(1_000_001)),
    ] {
        assert_eq!(witness_length(&spec(text), &Options::default()), length, "{text}");
    }
}

#[test]
fn values_are_carried_through_a_large_step_too() {
    let text = format!("c = 1 & G wnext(c) = 10 * c & {}(x = c & G wnext(x) = x / 10 & F x = 1)", "X ".repeat(300));
    let answer = lfsat::check(&spec(&text), &Options::default(), &Budget::default());
    assert_eq!(answer.decided_by, Some(Method::Carrying));
}

#[test]
fn what_is_out_of_reach_is_unknown_by_name() {
    let answer = lfsat::check(&spec("x * x = 2"), &Options::default(), &Budget::default());
    assert_eq!(
        (answer.verdict, answer.obstacle.as_deref()),
        (Verdict::Unknown(Reason::Arithmetic), Some("`x * x` is not linear"))
    );
    let endless = run(
        &[
            "check",
            "--timeout",
            "0.3",
            "--format",
            "json",
            "-f",
            "var n, sum: int; n = 0 & sum = 0 & G(wnext(n) = n + 1 & wnext(sum) = sum + n) & F sum = 10000000001",
        ],
        "",
    );
    assert_eq!(endless.column("result"), ["unknown"]);
    assert!(run(&["check"], format!("x > {}", "9".repeat(1_000_000))).stderr.contains("10000 digits"));
    let squares: String = (0..40).map(|n| format!("let a{} = a{n} * a{n};", n + 1)).collect();
    assert!(run(&["check"], format!("let a0 = 3; {squares} x = a40")).stderr.contains("too large"));
}

#[test]
fn a_type_error_says_where_and_what_to_write() {
    for (text, column, advice) in [
        ("G(state = idle)", 3, "var state: {idle, …};"),
        ("var m: {on, off}; m = of", 21, "its values are on, off"),
        ("var m: {on, off}; m > 1", 21, "`=`, `!=` or `in"),
        ("x > 1 & F x", 11, "compare it"),
        ("x & x > 1", 7, "different names"),
        ("x > 1; var x: int; a", 12, "before its first use"),
        ("var x: float; a", 8, "var n: int"),
        ("var x: 3..1; a", 5, "lower bound first"),
        ("y = x^2", 6, "`x * x`"),
        ("y <= 2^n", 7, "`x * x`"),
        ("x ^ 2 = 4", 3, "`x * x`"),
        ("let a = b; let b = p & q; a & !p", 27, "before its first use"),
        ("sin(x) > 0", 1, "the functions are"),
    ] {
        let Err(lfsat::ReadError::Invalid(error)) = text.parse::<Specification>() else { panic!("{text}") };
        assert!(
            error.position.as_ref().unwrap().column == column && error.hint.as_ref().unwrap().contains(advice),
            "{text}: {error:?}"
        );
    }
    assert!(spec("G \"rate > 100\"").warnings()[0].message.contains("one atom"));
    assert!(are_equivalent(&spec("x > 1 ^ a^2"), &spec("x > 1 xor a xor \"2\"")));
    assert!(spec("a = b & b > 1").warnings()[0].message.contains("read as reals: a, b"));
}

const TANK: &str = "var mode: {off, fill, drain}; var level: real;\nstart: mode = off & level = 0;\nrise: G(mode = fill -> wnext(level) = level + 2.5);\nsafe: G(mode != drain);\nfull: F(level > 2 & Y mode = fill);\n";

#[test]
fn every_command_takes_variables() {
    let folder = folder(&[
        ("tank.ltlf", TANK),
        ("run.csv", "Mode;level\noff;0\nfill;0,0\nOFF;2,5\n"),
        ("gap.csv", "mode\noff\n"),
    ]);
    let lfsat = |args: &[&str], stdin: &str| run_in(folder.path(), args, stdin.as_bytes());
    for form in ["--witness", "--runs"] {
        let answer = lfsat(&["check", form, "--format", "json", "tank.ltlf"], "");
        let first = answer.json()[0].pointer(if form == "--runs" { "/runs/0/values" } else { "/values/0" }).cloned();
        assert_eq!(first, Some(json!({"mode": "off", "level": 0})));
        assert_eq!(lfsat(&["eval", "tank.ltlf", "--trace", "-"], &answer.stdout).stdout, "HOLDS\n");
    }
    assert_eq!(lfsat(&["eval", "tank.ltlf", "--trace", "run.csv"], "").stdout, "HOLDS\n");
    assert!(lfsat(&["eval", "tank.ltlf", "--trace", "gap.csv"], "").stderr.contains("`level` has no value at step 0"));
    assert!(
        lfsat(&["eval", "tank.ltlf", "--trace", "-"], r#"[{"mode": "of", "level": 0}]"#)
            .stderr
            .contains("not one of its values")
    );
    assert_eq!(lfsat(&["eval", "-f", "10 * x = 1", "--trace", "-"], r#"[{"x": 0.1}]"#).stdout, "HOLDS\n");
    assert_eq!(lfsat(&["implies", "tank.ltlf", "-f", "F mode = fill"], "").stdout, "HOLDS\n");
    assert!(lfsat(&["implies", "-f", "mode = off", "tank.ltlf"], "").stdout.starts_with("FAILS"));
    assert!(lfsat(&["equiv", "tank.ltlf", "-f", "var level: int; level = 0"], "").stderr.contains("another meaning"));
    assert!(lfsat(&["graph", "tank.ltlf"], "").stdout.contains("mode = off"));
    assert!(lfsat(&["convert", "--to", "black", "tank.ltlf"], "").stderr.contains("BLACK has no variables"));
    let script = lfsat(&["convert", "--to", "smtlib", "--max-length", "3", "tank.ltlf"], "").stdout;
    assert!(script.contains("(declare-const |var level@2| Real)") && script.ends_with("(check-sat)\n"));
    let (options, budget) = (Options::default(), Budget::default());
    let dead = Finding::DeadValue { variable: "mode".into(), value: "drain".into() };
    assert_eq!(lfsat::lint(&spec(TANK), &options, &budget, |_, _| ()).findings, [dead]);
    let stuck = spec(&format!("{TANK} G(level >= 0); G(level < 2.5)"));
    assert_eq!(lfsat::explain(&stuck, &options, &budget).cores[0].requirements, [1, 3, 4, 5]);
}

#[test]
fn the_pump_with_variables_answers_as_the_one_without() {
    let pumps = [include_str!("../cases/pump.ltlf"), include_str!("../cases/pump-with-variables.ltlf")];
    for (scenario, satisfiable) in [
        ("F bolus", true),
        ("F(bolus & Y !bolus & occlusion)", false),
        ("F(bolus & F(!bolus & F bolus))", true),
        ("F(door_open & infusing)", false),
    ] {
        assert_eq!(
            pumps.map(|pump| witness_length(&spec(&format!("{pump}{scenario}")), &Options::default()).is_some()),
            [satisfiable; 2],
            "{scenario}"
        );
    }
}
