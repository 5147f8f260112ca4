//! A name means what it meant where it was written.

use fastrand::Rng;

use crate::support::command::{among, run};
use crate::support::{are_equivalent, rounds, spec};

#[test]
fn a_later_definition_changes_nothing_before_it() {
    for (text, meaning) in [
        ("let N = 1; let f(p) = X[N] p; let N = 2; f(a)", "X a"),
        ("let k = a; let g = if c then k else k; let k = !a; g", "a"),
        ("let k = a; let f(p) = p & k; let k = b; f(k)", "a & b"),
        ("let f(p) = X p; let f(p) = f(p) & p; f(a)", "X a & a"),
        ("let f(p) = p & i; forall i in 1..2: f(a)", "a & i"),
        ("let g(x) = !x; let h(x) = X x; let f(g) = g(a); f(h)", "X a"),
        ("let clamp(x, min, max) = max(min, min(x, max)); clamp(7, 1, 3) = 3 & a", "a"),
        ("let both(p, q) = p & q; both(a, false) | both(b, last)", "b & last"),
    ] {
        assert!(are_equivalent(&spec(text), &spec(meaning)), "{text}");
    }
    run(&["check", "--and", "let N = 2; f(a) & X !a"], "let N = 1; let f(p) = X[N] p; F a").is("UNSAT", "");
    run(&["check"], "let g(x) = !x; let f(g) = g(a); f(b)").is("", "`g` takes no arguments here");
}

#[test]
fn a_name_without_a_meaning_yet_takes_the_one_at_its_use() {
    for (text, meaning) in [
        ("let f(p) = g(p) & X[N - 1] p; let g(p) = !p; let N = 2; f(a)", "!a & X a"),
        ("let hot(x) = T < x; let T = 3; hot(4) & a", "a"),
        ("let lit(i) = lamp[i]; var lamp[1..2]: bool; lit(2)", "\"lamp[2]\""),
    ] {
        assert!(are_equivalent(&spec(text), &spec(meaning)), "{text}");
    }
    run(&["check", "--and", "let T = 3; hot(2)"], "let hot(x) = x > T; true").is("UNSAT", "");
}

#[test]
fn a_test_sees_the_definitions_and_the_dialect_of_its_place() {
    for text in [
        "let N = 1; X[N] a; expect holds t: X[N] a; let N = 2;",
        "X[1] a; expect holds t: X[N] a; let N = 1;",
        "X[!] true | last; expect holds t: X true;",
    ] {
        assert_eq!(run(&["test"], text).code, 0, "{text}");
    }
    let files = [("s", "let N = 1; X[N] a; expect holds: X[N] a;"), ("t", "let N = 2; expect fails: X[N] a;")];
    assert_eq!(among(&files, "test s --with t").code, 0);

    // Read apart, the two have different numbers for their nodes.
    let both = spec("X b").and(&spec("var x: int; let big = x + 1; let k = F big > 3; k; expect holds: k;"), "other");
    let outcome = lfsat::Tests::new(&both.unwrap()).run(0, &Default::default(), &Default::default());
    assert_eq!(outcome.unwrap().result, Ok(lfsat::Expected::Holds));
}

#[test]
fn two_inputs_may_declare_the_same_array() {
    let files = [("a", "var p[1..2]: bool; p[1] & p[2]"), ("b", "var p[1..2]: bool; forall i in 1..2: p[i]")];
    among(&files, "equiv a b").is("HOLDS", "");
}

/// Random definitions under three names, against their bodies written out by the test.
#[test]
fn definitions_mean_their_substitution() {
    /// A text, and what it stands for with `@` for the parameter.
    fn formula(rng: &mut Rng, depth: usize, defined: &[(&str, bool, String)], parameter: &str) -> (String, String) {
        let name = ["f", "g", "h", "a", "b", parameter][rng.usize(..6)];
        let latest = defined.iter().rfind(|(known, ..)| *known == name);
        match (if depth == 0 { 0 } else { rng.usize(..4) }, latest) {
            (1, _) => {
                let (text, meaning) = formula(rng, depth - 1, defined, parameter);
                (format!("X ({text})"), format!("X ({meaning})"))
            }
            (2, _) => {
                let [left, right] = [0; 2].map(|_| formula(rng, depth - 1, defined, parameter));
                (format!("({} U !{})", left.0, right.0), format!("({} U !{})", left.1, right.1))
            }
            _ if name == parameter && name != "c" => (name.into(), "@".into()),
            (_, Some((_, false, meaning))) => (name.into(), format!("({meaning})")),
            (3, Some((_, true, body))) => {
                let (text, meaning) = formula(rng, depth - 1, defined, parameter);
                (format!("{name}({text})"), format!("({})", body.replace('@', &format!("({meaning})"))))
            }
            _ => ("c".into(), "c".into()),
        }
    }
    for mut rng in rounds(400).map(Rng::with_seed) {
        let (mut text, mut defined) = (String::new(), Vec::new());
        for _ in 0..5 {
            let (name, parameter) = (["f", "g", "h"][rng.usize(..3)], ["c", "p", "f", "g"][rng.usize(..4)]);
            let (body, meaning) = formula(&mut rng, 2, &defined, parameter);
            let head = if parameter == "c" { name.to_owned() } else { format!("{name}({parameter})") };
            text += &format!("let {head} = {body};\n");
            defined.push((name, parameter != "c", meaning));
        }
        let (last, meaning) = formula(&mut rng, 3, &defined, "c");
        let written = |text: &str| lfsat::convert(&spec(text), lfsat::Target::Default, &Default::default()).unwrap();
        assert_eq!(written(&format!("{text}{last};")), written(&format!("{meaning};")), "{text}{last}");
    }
}

#[test]
fn no_depth_is_too_great() {
    const DEPTH: usize = 30_000;
    let chain: String = (0..DEPTH).map(|n| format!("let f{}(p) = f{n}(p);", n + 1)).collect();
    for text in [
        format!("let f0(p) = p; {chain} f{DEPTH}(a)"),
        format!("let f(p) = p; {}a{}", "f(".repeat(DEPTH), ")".repeat(DEPTH)),
        format!("{}a", "forall i in 1..1: ".repeat(DEPTH)),
        format!("{}a", "exists i in 1..1: ".repeat(DEPTH)),
        format!("{}a", "if false then b else ".repeat(DEPTH)),
    ] {
        assert!(are_equivalent(&spec(&text), &spec("a")), "{}", &text[..40]);
    }
    run(&["check", "--syntax", "rtamt"], format!("out = {}x > 1{}", "not(".repeat(DEPTH), ")".repeat(DEPTH)))
        .is("SAT", "");
}
