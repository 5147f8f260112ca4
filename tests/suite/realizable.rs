//! `lfsat realizable`: the cases, what it says of a fault, and its certificates.

use lfsat::{Budget, Options, Realizability, Reason, Verdict};

use crate::games::certified;
use crate::support::command::{among, folder, run, run_in};
use crate::support::{spec, verdict};

fn decide(text: &str) -> Realizability {
    lfsat::realizable(&spec(text), &Options::default(), &Budget::default()).verdict
}

/// Decides and certifies it. A fault must be minimal and have a play, and `check` must refute any scenario.
fn is_realizable(text: &str) -> bool {
    let is_realizable = match decide(text) {
        Realizability::Realizable => true,
        Realizability::Unrealizable(fault) => {
            assert!(fault.minimal && fault.play.is_some(), "{text}");
            for scenario in fault.scenario.iter() {
                let both = format!("{};\n{scenario}", text.trim_end().trim_end_matches(';'));
                assert_eq!(verdict(&spec(&both), &Options::default()), Verdict::Unsat, "{both}");
            }
            false
        }
        other => panic!("{text}: {other:?}"),
    };
    certified(&spec(text), is_realizable, text);
    is_realizable
}

fn case(name: &str) -> String {
    std::fs::read_to_string(format!("tests/cases/games/{name}")).unwrap()
}

#[test]
fn each_case_gets_its_verdict_and_a_certificate() {
    let verdicts = case("verdicts.tsv");
    let rows: Vec<(&str, &str)> = verdicts.lines().skip(1).filter_map(|line| line.split_once('\t')).collect();
    for (name, expected) in rows.iter().filter(|(_, expected)| *expected != "open") {
        assert_eq!(is_realizable(&case(name)), *expected == "realizable", "{name}");
    }
    assert_eq!(rows.len(), 46);
}

#[test]
fn each_part_of_the_language_counts() {
    for (expected, text) in [
        (false, "var x, y: int; input x; G(0 <= y & y <= x)"),
        (true, "var x, y: int; input x; G(x >= 0); G(0 <= y & y <= x)"),
        (false, "var x, y: int; input x; G(2 * y = x)"),
        (true, "var x, y: int; input x; G(2 * y <= x & x < 2 * y + 2)"),
        (true, "var x, y: int; input x; G(mod(y, 3) = 1 & y > x)"),
        (true, "var x, y: real; input x; G(x < y & y < x + 0.001)"),
        (false, "var x: real; var y: int; input x; G(abs(x) < 9); G(x < y & y < x + 1)"),
        (false, "var x, y: real; input x; G(y = wnext(x))"),
        (true, "var x, y: real; input x; G(wnext(y) = x); G(abs(y - wprev(x)) <= 1)"),
        (
            false,
            "var x, y: real; input x; G(abs(wnext(x) - x) <= 2); G(abs(wnext(y) - y) <= 1.999); G(abs(x - y) <= 1000)",
        ),
        (
            false,
            "var level, inflow: real; input inflow; G(inflow in 0..2); level = 0; G(level <= 10000); G(wnext(level) = level + inflow - (if drain then 1.5 else 0))",
        ),
        (true, "var m, n: {p, q, r}; input m; G(n != m & n != wprev(n))"),
        (false, "var m, n: {p, q}; input m; G(n != m & n != wprev(n))"),
        (true, "input a; G(b <-> Y[40] a)"),
        (true, "input a; G(a -> F[3..100000] b); G(b -> wX !b)"),
        (false, "input a; G(b <-> O[5..100000] a); G(Y[1000000] true -> !b)"),
        (true, "input a; G(a -> F b); G !(b & c); G(c -> O a)"),
        (true, "input a, ok; G(a -> F(b & ok))"),
        (false, "input a, mute; G(a -> F b); G(mute -> G !b)"),
        (false, "input go; G(go -> F a & F b); G(a -> G !b); G(b -> G !a)"),
        (true, "input granted; assume G(granted -> Y asks); G(granted -> works); G(works -> wX !works)"),
        (false, "input ack; assume G(asks -> F[0..9] ack); G(ack -> lamp); G(!lamp); G F[0..20](asks | last)"),
        // The controller may go round two modes while the deadline runs out.
        (
            false,
            "input call; G(call -> F[0..100000] done); G(done -> left & right); G(left -> !right & wX !left); G(right -> wX !right); G(left | right)",
        ),
    ] {
        assert_eq!(is_realizable(text), expected, "{text}");
    }
}

#[test]
fn what_is_approximated_gives_a_verdict_only_where_that_is_sound() {
    let product = "var x, y, z: real; input x; G(z = x * y);";
    assert_eq!(decide(product), Realizability::Unknown(Reason::Approximated));
    assert!(!is_realizable(&format!("{product} G(y > x & y < 0)")));
    assert!(is_realizable("var x, y: real; input x; G(on -> x * y > 1); G(y > x)"));
    assert_eq!(decide("input a; G(b <-> Y[5000] a)"), Realizability::Unknown(Reason::Approximated));
    assert!(!is_realizable("input door; G(warning <-> wX[1000000] door)"));
    let answer = run(&["realizable", "-f", "input a; echo: G(b <-> O X a)"], "");
    assert!(answer.code == 3 && answer.stdout.contains("`echo` has a past operator over"), "{}", answer.stdout);
}

#[test]
fn assumptions_that_cannot_be_kept_are_reported_in_place_of_a_verdict() {
    for (text, assumptions, contradictory) in [
        ("input a, b; G a; G(b | !b); F !a; G(c & !c)", vec![0, 2], true),
        ("var x: int; input x; x = 0; G(wnext(x) = x + 1); G(x <= 1000000); G(c -> x > 0)", vec![1, 2], false),
        ("input a; G(Z[3] false -> X[2] a); G(a -> wX !a); G(b & !b)", vec![0, 1], true),
        ("input a; assume G(asks -> wX(a & !a)); G(a -> b)", vec![0], false),
    ] {
        let Realizability::Vacuous { assumptions: found, are_contradictory, .. } = decide(text) else {
            panic!("{text}")
        };
        assert_eq!((found, are_contradictory), (assumptions, contradictory), "{text}");
    }
    let trap = "input a, b; G(a -> X b); G(a -> X !b); G(a -> c & !c)";
    assert_eq!(decide(trap), Realizability::Unknown(Reason::Assumptions));
    let answer = run(&["realizable", "--format", "json", "-f", "input a; on: G a; off: F !a; G(a -> b)"], "");
    let json = &answer.json()[0];
    assert_eq!((answer.code, &json["result"], &json["reason"]), (3, &"unknown".into(), &"assumptions".into()));
    assert_eq!((&json["assumptions"][1]["name"], &json["contradictory"]), (&"off".into(), &true.into()));
}

#[test]
fn deadlines_that_renew_each_other_for_ever_get_no_verdict() {
    assert_eq!(decide("beat; G(beat -> F[1..1000] beat)"), Realizability::Unknown(Reason::Endless));
    assert_eq!(decide("input go; G(go -> on); G(on -> X on)"), Realizability::Unknown(Reason::Endless));
    assert!(is_realizable("beat; G(beat -> F[1..1000](beat | last) | last)"));
    assert!(!is_realizable("F[0..1000] last"));
}

#[test]
fn a_fault_has_a_scenario_or_needs_foresight() {
    for name in ["late-start", "between", "silenced", "oven-faulty-x10000", "toggle-x10000"] {
        let Realizability::Unrealizable(fault) = decide(&case(&format!("{name}.ltlf"))) else { panic!("{name}") };
        assert!(fault.scenario.is_some() && !fault.needs_foresight, "{name}");
        assert!(fault.play.unwrap().inputs.segments().len() <= 4, "{name}");
    }
    // The same ramp beats every controller, though one that starts ahead only after longer than the play.
    let chase = "var x, y: int; input x; x = 0; G(abs(wnext(x) - x) <= 3);
        G(abs(wnext(y) - y) <= 2); G(abs(x - y) <= 100000)";
    assert!(matches!(decide(chase), Realizability::Unrealizable(fault) if fault.scenario.is_some()));
    for name in ["foresight", "clairvoyant", "brake-late-x10000"] {
        let answer = run(&["realizable", &format!("tests/cases/games/{name}.ltlf")], "");
        assert!(answer.stdout.contains("have to know the future") && !answer.stdout.contains("scenario"), "{name}");
    }
}

#[test]
fn a_play_shows_a_ramp_as_one_row() {
    let text = "var t: real; input t; t = 0; G(abs(wnext(t) - t) <= 0.5); G(t >= 5000 -> fan); G !fan";
    let answer = run(&["realizable", "-f", text], "");
    assert!(answer.stdout.contains("step 10000:") && answer.stdout.lines().count() < 12, "{}", answer.stdout);
    let play = &run(&["realizable", "--format", "json", "-f", text], "").json()[0]["play"];
    assert_eq!((&play["step"], &play["inputs"]["segments"][0]["slopes"]["t"]), (&10000.into(), &"1/2".into()));
}

#[test]
fn it_takes_the_batches_and_exit_codes_of_check() {
    let files = [("d/bad.ltlf", "a U"), ("d/no.ltlf", "input a; G(a -> b); G !b"), ("d/yes.ltlf", "G(a <-> wX !a)")];
    let batch = among(&files, "realizable d --format json --certify");
    assert_eq!(
        (batch.column("result"), batch.code),
        (["error", "unrealizable", "realizable"].map(String::from).into(), 2)
    );
    let lines = among(&files, "realizable d/no.ltlf d/yes.ltlf").stdout;
    assert_eq!(
        lines,
        "UNREALIZABLE d/no.ltlf\nREALIZABLE   d/yes.ltlf  (no inputs: whether a run can go on for ever)\n"
    );
    for (flags, code) in [
        ("", 0),
        (" --expect realizable", 1),
        (" --expect unrealizable", 0),
        (" --expect sat", 2),
        (" --max-length 3", 2),
    ] {
        assert_eq!(among(&files, &format!("realizable d/no.ltlf{flags}")).code, code, "{flags}");
    }
    among(&files, "realizable d/yes.ltlf").is("REALIZABLE\nNothing is declared as an `input`", "");
    let late = run(&["realizable", "--timeout", "0.2", "tests/cases/systems/crossing.ltlf"], "");
    assert_eq!((&late.stdout[..], late.code), ("UNKNOWN\nreason: timeout\n", 3));
}

#[test]
fn a_certificate_is_valid_for_its_own_game_only() {
    let (faulty, fixed) = (case("pump-faulty.ltlf"), case("pump-fixed.ltlf"));
    let unrelated = format!("G(lamp -> O start);\n{faulty}");
    let folder = folder(&[("faulty", &faulty), ("fixed", &fixed), ("unrelated", &unrelated)]);
    let lfsat = |line: &str| run_in(folder.path(), &line.split(' ').collect::<Vec<_>>(), b"");
    lfsat("realizable faulty --certificate no").is("UNREALIZABLE", "");
    lfsat("realizable fixed --certificate yes").is("REALIZABLE", "");
    lfsat("verify --as realizable faulty no").is("VALID\nIt proves UNREALIZABLE.", "");
    lfsat("verify --as realizable unrelated no").is("VALID", "");
    lfsat("verify --as realizable fixed yes --dimacs out").is("VALID\nIt proves REALIZABLE.", "");
    assert!(std::fs::read_dir(folder.path().join("out")).unwrap().count() > 0);
    lfsat("verify --as realizable faulty yes").is("INVALID", "");
    lfsat("verify --as realizable fixed no").is("INVALID", "");
    assert!(lfsat("verify faulty no").stdout.contains("--as realizable"));
}

#[test]
fn a_certificate_cannot_cheat() {
    let verified = |formula: &str, lines: &str| {
        let folder = folder(&[("proof", &format!("lfsat-certificate 3\n{}", lines.replace("; ", "\n")))]);
        run_in(folder.path(), &["verify", "--as", "realizable", "-f", formula, "proof"], b"").stdout
    };
    let (copy, half) = ("input a; G(a <-> b)", "var x, y: int; input x; G(2 * y = x)");
    let names = "b1 now \"a\"; b2 now \"b\"; b3 and";
    assert!(verified(copy, &format!("realizable; {names}; set b2 b1; keep b3")).starts_with("VALID"));
    for (formula, lines, cause) in [
        (copy, format!("realizable; {names}; set b1 b2; keep b3"), "not yet set"),
        (copy, format!("realizable; {names}; set b1 b3; set b2 b3; keep b3"), "not the player's"),
        (copy, format!("realizable; {names}; set b2 !b2; keep b3"), "not yet set"),
        (copy, format!("realizable; {names}; set b2 b3; set b2 !b3; keep b3"), "set twice"),
        (copy, format!("realizable; {names}; keep !b3"), "at the start"),
        (copy, format!("realizable; {names}; set b2 b3; keep b1"), "no part of the state"),
        (copy, format!("unrealizable; {names}; set b1 !b2; reach b3"), "not yet set"),
        (copy, format!("unrealizable; {names}; set b1 b3; reach b3"), "need not lead on"),
        (copy, format!("unrealizable; {names}; n4 steps; set b1 b3; reach b3, 1 n4 <= -1 by 1"), "need not lead on"),
        (copy, format!("unrealizable; {names}; hopeless b3; reach b3"), "complete the trace"),
        ("input a; G(a -> X false | b & !b)", format!("realizable; {names}; keep b3"), "break a guarantee"),
        (half, "realizable; n1 now \"x\"; n2 now \"y\"; b3 and; set n2 b3 1/2 n1 0; keep b3".into(), "a fraction"),
        ("var y: 0..3; G(y > 5)", "realizable; n2 now \"y\"; b3 and; set n2 b3 6; keep b3".into(), "not of its type"),
    ] {
        let answer = verified(formula, &lines);
        assert!(answer.starts_with("INVALID") && answer.contains(cause), "{lines}: {answer}");
    }
}

#[test]
fn stored_certificates_of_version_3_stay_valid() {
    for name in ["pump-faulty-x10000", "hysteresis-x10000", "silenced"] {
        let files = [format!("tests/cases/games/{name}.ltlf"), format!("tests/cases/certificates/{name}.cert")];
        run(&["verify", "--as", "realizable", &files[0], &files[1]], "").is("VALID", "");
    }
}
