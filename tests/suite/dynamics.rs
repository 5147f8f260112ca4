//! Counters, delays, gains and filters, and the invariants that certify them.

use lfsat::{Assertion, Budget, CertificateError, Engine, Options};

use crate::support::command::run;
use crate::support::{spec, witness_length};

fn read(name: &str) -> String {
    std::fs::read_to_string(format!("tests/cases/dynamics/{name}")).unwrap()
}

fn prove(text: &str) -> String {
    lfsat::prove(Assertion::Unsatisfiable(&spec(text)), &Options::default(), &Budget::default()).unwrap()
}

fn verify(text: &str, certificate: &str) -> Result<(), CertificateError> {
    lfsat::verify(Assertion::Unsatisfiable(&spec(text)), certificate, &Options::default(), &Budget::default())
}

#[test]
fn the_cases_are_decided_and_certified() {
    // The first has a million steps. The others are refuted by instants, which give no invariant.
    let (too_long, uncertified) = ("two-periods.ltlf", ["delay-chain.ltlf", "window-count.ltlf"]);
    let table = read("questions.tsv");
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), 15);
    for row in rows.iter().filter(|row| row[0] != too_long) {
        let (text, is_sat) = (read(row[0]), row[2] == "sat");
        assert_eq!(witness_length(&spec(&text), &Options::default()).is_some(), is_sat, "{text}");
        if !is_sat && !uncertified.contains(&row[0]) {
            assert_eq!(verify(&text, &prove(&text)), Ok(()), "{text}");
        }
    }
}

#[test]
fn the_pacemaker_passes_its_tests() {
    assert!(run(&["test", "tests/cases/dynamics/pacemaker.ltlf"], "").stdout.ends_with("12 tests: 12 passed\n"));
}

/// Each question is unsatisfiable, and has a model once the first text in it is replaced with the second.
const JUST_OUT_OF_REACH: [[&str; 3]; 7] = [
    [
        "var n: int; n = 0; G(wnext(n) = if t then n + 1 else n); G(t -> G[1..99] !t); F[0..49900] n >= 500",
        "49900",
        "49901",
    ],
    ["var x, s: int; s = 0; G(x in 0..10); G(wnext(s) = s + x); F[0..1000] s > 10000", "s > 1", "s >= 1"],
    ["var k, e: real; G(k in 0..2); G(e in -5..5); F k * e > 10", "> 10", ">= 10"],
    ["var x, y: real; G(x * x + y * y <= 1); F x + y > 1.5", "1.5", "0.9"],
    ["var k, x: real; x = 1; G(k in 0..1); G(wnext(x) = k * x); F x > 1", "0..1", "0..2"],
    ["var x, y: real; y = 0; G(x in -5..5); G(wnext(y) = 0.5 * y + 0.5 * x); F y >= 5", ">= 5", ">= 4.99"],
    ["G(b <-> Y[5000] a); G(a -> G[1..1999] !a); F(b & F[1..1999] b)", "F[1..1999]", "F[1..2000]"],
];

#[test]
fn a_bound_is_exact_and_its_certificate_is_for_it_alone() {
    for [text, tight, loose] in JUST_OUT_OF_REACH {
        let satisfiable = text.replace(tight, loose);
        assert_eq!(witness_length(&spec(text), &Options::default()), None, "{text}");
        assert!(witness_length(&spec(&satisfiable), &Options::default()).is_some(), "{satisfiable}");
        let certificate = prove(text);
        assert!(certificate.starts_with("lfsat-certificate 3\nunsatisfiable\n"));
        assert_eq!(verify(text, &certificate), Ok(()), "{text}");
        for forged in [certificate.clone(), certificate.replace(tight, loose)] {
            assert!(matches!(verify(&satisfiable, &forged), Err(CertificateError::Invalid { .. })), "{forged}");
        }
    }
}

#[test]
fn a_certificate_outlives_a_reordering_and_an_unrelated_requirement() {
    for [text, ..] in JUST_OUT_OF_REACH {
        let (declarations, mut rules): (Vec<&str>, Vec<&str>) =
            text.split("; ").partition(|part| part.starts_with("var"));
        rules.reverse();
        rules.insert(1, "G(horn -> F[0..70] quiet & wnext(other) * other > 3)");
        let changed = [&["var other: real"], &declarations[..], &rules].concat().join("; ");
        assert_eq!(verify(&changed, &prove(text)), Ok(()), "{changed}");
    }
}

#[test]
fn a_game_may_not_look_ahead() {
    let strategy = "lfsat-certificate 3\nrealizable\n1 atom \"a\"\nb1 ahead earlier 1 1\nb2 now \"b\"\nset b2 b1\n";
    let (spec, options) = (spec("input a; G(b <-> X a)"), Options::default());
    let outcome = lfsat::verify(Assertion::Realizable(&spec), strategy, &options, &Budget::default());
    assert!(matches!(outcome, Err(CertificateError::Invalid { line: 4, .. })));
}

#[test]
fn a_timer_runs_out_beside_digits_that_follow_no_line() {
    let text = "var left, tens, ones, blink: int; left = 5000; G(wnext(left) = left - 1); F left = 0;
        G(10 * tens <= left & left < 10 * tens + 10); G(ones = left - 10 * tens); G(blink = if ones > 4 then tens else 0)";
    let mut options = Options::default();
    options.engine = Engine::State;
    assert!(witness_length(&spec(text), &options) > Some(5000));
}

#[test]
fn a_ramp_stays_one_row_beside_names_that_only_follow_it() {
    let ramp = "var x: real; x = 25; G(wnext(x) - x <= 0.01); F x > 60;";
    for definitions in ["", "G(hot <-> x > 40); G(cold <-> x < 30); G(both <-> hot & cold)"] {
        let witness = run(&["check", "--witness"], format!("{ramp} {definitions}")).stdout;
        assert!(witness.starts_with("SAT") && witness.lines().count() < 15, "{witness}");
    }
}
