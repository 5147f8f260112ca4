//! Units, definitions with parameters, arrays, quantifiers, recordings and `expect`.

use fastrand::Rng;
use lfsat::Specification;

use crate::support::command::{among, run};
use crate::support::{are_equivalent, rounds, spec};

#[test]
fn each_abbreviation_means_its_expansion() {
    const HEADER: &str =
        "step 10 ms; var p[1..3]: bool; var m[0..1]: {on, off}; var x, y: int; let HOLD = 1.5 s; let N = 3;";
    for (short, long) in [
        ("F[0..HOLD] a", "F[0..150] a"),
        ("F[20ms..2 * HOLD + 10 ms] a & X[(N - 1) * 1 min] b", "F[2..301] a & X[12000] b"),
        ("G[<30 ms] a & x = 1 h", "G[0..2] a & x = 360_000"),
        ("let big = 60_000; x = big", "x = 60000"),
        ("let rises(q) = q & Y !q; G(rises(x > 1) -> rises(a))", "G(x > 1 & Y x <= 1 -> a & Y !a)"),
        ("let within(q, T) = F[0..T] q; let twice(q, T) = within(q, 2 * T); twice(a, 20 ms)", "F[0..4] a"),
        ("let gap(u, v) = abs(u - v); gap(y, x + 1) < 2", "abs(y - x - 1) < 2"),
        ("let is(i, v) = m[i] = v; let last_of(all) = all[N]; is(1, off) & last_of(p)", "\"m[1]\" = off & \"p[3]\""),
        ("G(if a then b else c | d)", "G((a -> b) & (!a -> c | d))"),
        ("let either = if a then b else c; F either", "F(a & b | !a & c)"),
        ("x = if a then 1 else if b then 2 else y + 1 & c", "(a & x = 1 | !a & b & x = 2 | !a & !b & x = y + 1) & c"),
        ("m[0] = if a then on else m[1]", "a & m[0] = on | !a & m[0] = m[1]"),
        ("x + 1 in -2..N * 2 & a", "x >= -3 & x <= 5 & a"),
        ("a W[1..2] b", "a U[1..2] b | G[0..2] a"),
        ("a M[0..2] b", "b U[0..2] (a & b)"),
        ("forall i in 1..N - 1: p[i] -> X p[i + 1]", "(p[1] -> X p[2]) & (p[2] -> X p[3])"),
        ("G(forall i in 1..3: forall j in i + 1..(3): !(p[i] & p[j])) | a", "G count(i in 1..3: p[i]) <= 1 | a"),
        ("a & exists i in 1..3: i != 2 & F[i..i] p[i]", "a & (X p[1] | X[3] p[3])"),
        ("x = if exists i in 1..2: p[i] then 30 else 80", "(p[1] | p[2]) & x = 30 | !p[1] & !p[2] & x = 80"),
        ("x = count(i in 1..2: p[i]) + 1", "x = 1 & !p[1] & !p[2] | x = 2 & (p[1] xor p[2]) | x = 3 & p[1] & p[2]"),
        ("if exists i in 1..2: x = N then a else b", "x = 3 & a | x != 3 & b"),
        ("forall i in 1..2 /* note: two */ : X[i] a", "X a & X X a"),
        ("(forall i in-1..N-3: F[i+1..i+1] a) & b", "a & X a & b"),
        ("forall i in 1..3: i < 3 -> p[i + 1]", "p[2] & p[3]"),
        ("G forall i in 1..3: a & i != 1 -> X[i - 2] p[i - 1]", "G(a -> p[1] & X p[2])"),
        ("exists i in 1..3: p[i - 1] & i > 1", "p[1] | p[2]"),
        ("forall i in 1..3: p[i] <-> if i = N then p[1] else p[i + 1]", "(p[1] <-> p[2]) & (p[2] <-> p[3])"),
        ("var lamp[{up, down}]: bool; forall d in {up, down}: lamp[d]", "\"lamp[up]\" & \"lamp[down]\""),
        (
            "var way: {N, S}; var go[way]: 0..2; forall d in way: way = d -> go[d] > 0",
            "var way: {N, S}; var \"go[N]\", \"go[S]\": 0..2; way = N & \"go[N]\" > 0 | way = S & \"go[S]\" > 0",
        ),
        ("var on[l, r]: bool; forall d in on: forall e in on: d != e -> !(on[d] & on[e])", "!(\"on[l]\" & \"on[r]\")"),
        ("let Low = {1, 2}; x in Low & count(i in Low: p[i]) = 2", "(x = 1 | x = 2) & p[1] & p[2]"),
        ("let Way = {l, r}; var w: Way; let other(d) = if d = l then r else l; w = other(l)", "var w: {l, r}; w = r"),
        ("var go[N, S]: bool; forall d in go: go[d] <-> d != N", "!\"go[N]\" & \"go[S]\""),
        ("forall v in {x, y}: forall w in {x, y}: v = w", "x = y"),
        ("var \"9x\": 0..1; \"9x\" > 1 | a", "var \"9x\": 0..1; a"),
        ("forall q in {a, b}: G q", "G a & G b"),
        ("a; input a, p, x; expect sat: !a & zebra;", "a"),
    ] {
        let [short, long] = [short, long].map(|text| format!("{HEADER}\n{text}"));
        assert!(are_equivalent(&spec(&short), &spec(&long)), "{short}");
        assert!(are_equivalent(&spec(&run(&["convert", "--to", "default"], &short).stdout), &spec(&long)), "{short}");
    }
}

#[test]
fn an_error_says_where_and_why() {
    let doubling: String = (0..40).map(|n| format!("let f{}(p) = f{n}(X p) & f{n}(Y p);", n + 1)).collect();
    for (text, remark) in [
        ("F[0..2 s] a", "1:6: error: `2 s` is a duration, and the length of a step is not declared"),
        ("step 10 ms; let T = 15 ms; a", "1:21: error: `15 ms` is no whole number of steps of 10 ms"),
        ("step 1 s; step 2 s; a", "a step lasts 1 s already"),
        ("step 0 s; a", "whole number of nanoseconds"),
        ("var p[1..4]: bool;\nforall i in 1..4: p[i + 1]", "2:19: error: the index 5 is out of range"),
        ("var p[1..4]: bool; p", "`p` is an array"),
        ("var track[1..4]: bool; trakc[1]", "did you mean `track`?"),
        (
            "let f(p) =\n p > 1;\na & f(X b)",
            "3:5: error: a formula is used here as a value (in `let f`, at line 2, column 4)",
        ),
        ("let rises(p) = p; rsies(a)", "did you mean `rises`?"),
        ("let f(p) = p; f(a, b)", "is given 2 arguments, and takes 1"),
        ("let f(p) = f(X p); f(a)", "may not use itself"),
        ("var m: {near, inside}; m = insde", "did you mean `inside`?"),
        ("G(if a then b)", "1:3: error: this `if` has no `else`"),
        ("var x: int; if a then 3 else x > 1", "one branch of this `if` is a number"),
        ("forall i in 1..1000000000: a", "the limit of 4000000 characters"),
        ("var p[1..2000000000]: bool; a", "the limit of 4000000 characters"),
        (&format!("let f0(p) = p; {doubling} f40(a)"), "the limit of 4000000 characters"),
        ("var p[1..4]: bool; forall i in 1..4: i < 5 -> p[i + 1]", "the index 5 is out of range"),
        ("var p[1..4]: bool; forall i in 1..4: a -> p[i + 1]", "the index 5 is out of range"),
        ("var p[1..4]: bool; forall i in 1..4: i < 0 -> q[i]", "these bounds do not fit"),
        ("var lamp[{north, south}]: bool; lamp[nroth]", "did you mean `north`?"),
        ("var way: {l, r}; var lamp[way]: bool; lamp[way]", "an index must be one of its values"),
        ("var p[1..2]: bool; var p[1..3]: bool; a", "`p` has the indices 1..2 already"),
        ("forall d in {north, south}: d != nroth -> a", "did you mean `north`?"),
        ("var \"9\": int; a", "must start with a letter"),
        ("forall d in ways: a", "expected a range of whole constants"),
        ("step 1 s; F[0..5 sec] a", "`sec` is no unit: those are `ns`, `us`, `ms`, `s`, `min`, `h` and `d`"),
        ("step 1 s; F[0..5sec] a", "`sec` is no unit"),
        ("step 1 s; let T = 5 sec; a", "`sec` is no unit"),
        ("step 1 s; let T = 5sec; F[0..T] a", "`sec` is no unit"),
        ("expect often: a;", "expected `sat`, `unsat`, `holds` or `fails`"),
    ] {
        run(&["check"], text).is("", remark);
    }
    run(&["check"], format!("let f0(p) = p; {} f40(a)", doubling.replace("X p", "p").replace("Y p", "p")))
        .is("SAT", "");
    run(&["check"], "var brake: bool; G(brake -> F brkae)").is("SAT", "did you mean `brake`?");
    run(&["check"], "input buton; F button").is("SAT", "did you mean `button`?");
}

#[test]
fn a_bound_without_the_other_ends_unit_counts_steps() {
    let mixed = spec("step 100 ms; F[2..5 s] a");
    assert!(are_equivalent(&mixed, &spec("F[2..50] a")));
    assert_eq!(mixed.warnings()[0].message, "in `F[2..5 s]`, the end without a unit counts steps");
    for clear in ["F[0..5 s] a", "F[2 s..5 s] a", "let HOLD = 5 s; F[1..HOLD] a", "F[1..300 ms] a"] {
        assert_eq!(spec(&format!("step 1 ms; {clear}")).warnings(), []);
    }
}

#[test]
fn an_array_over_an_enumeration_is_an_input_and_a_column() {
    let text =
        "var way: {north, south}; var lamp[way]: bool; input lamp; safe: forall d in way: G(way = d -> lamp[d]);";
    assert!(spec(text).inputs().eq(["lamp[north]", "lamp[south]"]));
    for run in
        ["way,lamp[north],lamp[south]\nnorth,1,0\nsouth,1,0\n", "[{\"way\": \"south\", \"lamp\": [true, false]}]"]
    {
        let answer = among(&[("s", text), ("t", run)], "eval s --trace t --format json");
        assert_eq!((&answer.json()[0]["broken"][0]["name"], &answer.stderr[..]), (&"safe[south]".into(), ""));
    }
}

#[test]
fn an_instance_is_blamed_by_its_index() {
    let answer = run(&["explain", "--format", "json"], "var p[1..4]: bool;\nwarn: forall i in 1..4: G !p[i];\nF p[3]");
    assert_eq!(answer.json()[0]["cores"][0][0]["name"], "warn[3]");
    let nested = spec("pair: forall i in 1..2: forall j in 1..i: a;\nforall k in 7..7: b");
    assert!(nested.requirements().map(|each| each.name.unwrap()).eq([
        "pair[1][1]",
        "pair[2][1]",
        "pair[2][2]",
        "line 2[7]"
    ]));
}

const NEW_WORDS: [&str; 21] = [
    "step", "if", "then", "else", "forall", "exists", "count", "expect", "input", "sat", "unsat", "holds", "fails",
    "in", "ns", "us", "ms", "s", "min", "h", "d",
];

/// The same formula over these words, and over names that no release gives a meaning.
#[test]
fn the_new_words_stay_names_wherever_they_were() {
    fn formula(rng: &mut Rng, depth: usize) -> String {
        let (atom, number) = (format!("@{}@", rng.usize(..4)), format!("@{}@", rng.usize(4..6)));
        match rng.usize(..if depth == 0 { 4 } else { 9 }) {
            0 | 1 => atom,
            2 => format!("{number} {} @5@", ["- 1 <", "=", "!=", "* 2 >="][rng.usize(..4)]),
            3 => format!("{number} in {{1, 2}}"),
            4 => format!("{} {}", ["!", "X", "F[0..2]", "G"][rng.usize(..4)], formula(rng, depth - 1)),
            5 => format!("({})", formula(rng, depth - 1)),
            _ => format!(
                "{} {} {}",
                formula(rng, depth - 1),
                ["&", "U", "->", "xor", "R[0..1]"][rng.usize(..5)],
                formula(rng, depth - 1)
            ),
        }
    }
    for mut rng in rounds(3000).map(Rng::with_seed) {
        let mut words = NEW_WORDS;
        rng.shuffle(&mut words);
        let shape = format!("var @4@, @5@: int; {}; @0@: {};", formula(&mut rng, 3), formula(&mut rng, 2));
        let named = |name: &dyn Fn(usize) -> String| {
            (0..6).fold(shape.clone(), |text, n| text.replace(&format!("@{n}@"), &name(n)))
        };
        let written = |text: String| {
            let spec: Specification = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
            String::from_utf8(lfsat::convert(&spec, lfsat::Target::Default, &Default::default()).unwrap()).unwrap()
        };
        let (bare, plain) = (written(named(&|n| words[n].into())), written(named(&|n| format!("zz{}", words[n]))));
        assert_eq!(bare.replace('"', ""), plain.replace("zz", ""), "{}", named(&|n| words[n].into()));
    }
}

#[test]
fn the_grammar_for_editors_has_every_keyword() {
    let grammar = std::fs::read_to_string("docs/editors/ltlf.tmLanguage.json").unwrap();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&grammar).unwrap()["scopeName"], "source.ltlf");
    let listed: Vec<&str> = grammar.split(['(', '|', ')']).collect();
    let sources =
        ["keywords", "statements"].map(|file| std::fs::read_to_string(format!("src/syntax/parser/{file}.rs")).unwrap());
    let is_arm = |line: &&str| line.starts_with("            \"") || line.starts_with("            (\"");
    let arms =
        sources.iter().flat_map(|source| source.lines()).filter(is_arm).filter_map(|line| line.split('"').nth(1));
    let keywords: Vec<&str> = arms.chain(NEW_WORDS).collect();
    assert!(keywords.len() > 28 && keywords.iter().all(|word| listed.contains(word)), "{keywords:?}");
}

#[test]
fn a_recording_is_judged_in_real_time() {
    let judge = |table: &str, flags: &str| {
        among(&[("s", "step 1 ms; G(press -> F[0..1.5 s] lamp)"), ("t", table)], &format!("eval s --trace t{flags}"))
    };
    judge("time,press,lamp\n0,0,0\n10,1,0\n11.5,0,1\n86400000,0,0\n", "").is("HOLDS", "");
    judge("t [ms],press,lamp\n11500,0,1\n10000,1,0\n0,0,0\n", "").is("HOLDS", "newest row first");
    judge("timestamp,press,lamp\n2024-03-01 10:00:00,1,0\n2024-03-01 10:00:01.501,0,1\n", "").is("FAILS", "");
    let late = "time,press,lamp\n0,0,0\n10,1,0\n11.6,0,1\n";
    assert!(judge(late, "").stdout.contains("at step 10000 (10 s, row 3), which owed F[0..1.5 s] lamp"));
    let broken = judge(late, " --format json --step 100ms").json()[0]["broken"][0].clone();
    assert_eq!(
        [&broken["step"], &broken["time"], &broken["row"]].map(|field| field.as_f64()),
        [100.0, 10.0, 3.0].map(Some)
    );
    judge("time,press,lamp\n0,0,0\n0.0001,1,0\n0.0002,0,0\n", "").is("HOLDS", "no step has its values");
    judge("time,press,lamp\n0,0,0\n2,1,1\n1,0,0\n", "").is("", "goes back here");
    judge("time,press,lamp\n0,0,0\nsoon,1,1\n", "").is("", "has no time");
}

#[test]
fn witnesses_show_times() {
    let text = "step 250 ms; G[<1 s] !a & F[0..1 s] a";
    assert!(run(&["check", "--shortest"], text).stdout.contains("4   1 s  x"));
    let dump = run(&["check", "--shortest", "--format", "vcd"], text).stdout;
    assert!(dump.contains("$timescale 1 ms") && dump.contains("#1000\n1a"), "{dump}");
}

#[test]
fn tests_pass_fail_and_say_why() {
    let text = "safe: G !crash; G(go -> F done);\nexpect sat works: F done; expect sat crashes: F crash;\n\
                expect holds ends: F done; expect fails: G !crash; expect unsat <: a;";
    let (answers, text) = (run(&["test", "--format", "json"], text), text.replace("expect unsat <: a;", ""));
    assert_eq!(answers.column("result"), ["sat", "unsat", "fails", "holds", "error"]);
    assert_eq!((answers.column("name")[3].as_str(), answers.code), ("line 3", 2));
    let printed = run(&["test"], &text);
    assert!(
        printed.stdout.contains("these requirements forbid the scenario:\n    line 1: safe: G !crash"),
        "{}",
        printed.stdout
    );
    assert!(printed.stdout.ends_with("4 tests: 1 passed, 3 failed\n") && printed.code == 1);
    assert!(run(&["test", "--format", "junit"], &text).stdout.contains("tests=\"4\" failures=\"3\" errors=\"0\""));
    assert!(run(&["report"], &text).stdout.contains("<h2>Tests</h2>"));
    assert_eq!([run(&["test", "--only", "works"], &text).code, run(&["test", "--only", "other"], &text).code], [0, 2]);
    run(&["test"], "a & !a; expect holds any: F a;")
        .is("FAILED  any: expected holds, but no trace satisfies the requirements", "");
    assert_eq!(run(&["test"], "var x: real; x > 0; expect sat: x * x = 2;").code, 3);
    among(&[("s", "let f(p) = G p; f(a);"), ("t", "expect holds: f(a | b);")], "test s --with t")
        .is("ok", "no requirement has the atom `b`");
}

#[test]
fn the_example_controllers_keep_their_verdicts() {
    let answers = run(&["test", "benchmarks/controllers"], "");
    assert!(
        answers.stdout.ends_with("17 tests: 17 passed\n") && answers.stderr.is_empty(),
        "{}{}",
        answers.stdout,
        answers.stderr
    );
}
