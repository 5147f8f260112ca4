//! Certificates from the command line.

use varisat::dimacs::DimacsParser;

use crate::support::command::{folder, pigeons, run, run_in};

const BY_HAND: &str =
    "lfsat-certificate 1\n# G F a & G F !a\n1 atom \"a\"\n2 F 1\n3 G 2\n4 ! 1\n5 F 4\n6 G 5\nbackward\nlemma -3 -6\n";

#[test]
fn a_certificate_is_valid_for_its_own_question_only() {
    let folder = folder(&[("hand", BY_HAND), ("wrong", &BY_HAND.replace("-3 -6", "-3")), ("a.ltlf", "X X a; b; G !a")]);
    let lfsat = |args: &str| run_in(folder.path(), &args.split(", ").collect::<Vec<_>>(), b"");
    let verified = |args: &str| {
        let run = lfsat(&format!("verify, {args}"));
        (run.stdout.lines().next().unwrap_or_default().to_owned(), run.code)
    };
    let (valid, invalid) = (("VALID".to_owned(), 0), ("INVALID".to_owned(), 1));
    assert_eq!(verified("-f, G F a & G F !a, hand"), valid);
    assert!(lfsat("verify, -f, G F a & G F !a, wrong").stdout.starts_with("INVALID\nline 10 "));
    for (made, same, other) in [
        ("check, --max-length, 2, -f, F(a & X X b)", "--max-length, 2, -f, F(a & X X b)", "-f, F(a & X X b)"),
        ("check, --min-length, 3, -f, wX last", "--min-length, 3, -f, wX last", "--min-length, 2, -f, wX last"),
        ("check, --per-step, at-most-one, -f, F(a & b)", "--per-step, at-most-one, -f, F(a & b)", "-f, F(a & b)"),
        ("valid, -f, G F a <-> F G a", "--as, valid, -f, G F a <-> F G a", "-f, G F a <-> F G a"),
        ("implies, -f, G a, -f, F a", "--as, implies, -f, G a, -f, F a", "--as, equiv, -f, G a, -f, F a"),
        ("equiv, -f, F F a, -f, F a", "--as, equiv, -f, F F a, -f, F a", "--as, equiv, -f, F F a, -f, F b"),
        ("explain, a.ltlf", "--only, 0,2, a.ltlf", "--only, 0,1, a.ltlf"),
        ("explain, a.ltlf", "a.ltlf", "-f, X X a"),
    ] {
        assert_eq!(lfsat(&format!("{made}, --certificate, proof")).code, 0);
        assert_eq!(
            [verified(&format!("{same}, proof")), verified(&format!("{other}, proof"))],
            [valid.clone(), invalid.clone()],
            "{made}"
        );
    }
    assert!(lfsat("check, a.ltlf, --certificate, a.ltlf").stderr.contains("would replace an input"));
    assert_eq!(lfsat("check, a.ltlf, --certificate, missing/proof").code, 2);
}

#[test]
fn the_questions_in_dimacs_are_unsatisfiable_exactly_for_a_valid_certificate() {
    for (formula, is_valid) in [("G F a & G F !a", true), ("G F a", false)] {
        let folder = folder(&[("hand", BY_HAND)]);
        run_in(folder.path(), &["verify", "-f", formula, "hand", "--dimacs", "out"], b"");
        let is_satisfiable = |file: std::io::Result<std::fs::DirEntry>| {
            let mut solver = varisat::Solver::new();
            solver.add_formula(&DimacsParser::parse(std::fs::File::open(file.unwrap().path()).unwrap()).unwrap());
            solver.solve().unwrap()
        };
        let answers: Vec<bool> = std::fs::read_dir(folder.path().join("out")).unwrap().map(is_satisfiable).collect();
        assert_eq!((answers.len(), !answers.contains(&true)), (4, is_valid));
    }
}

#[test]
fn a_batch_certifies_each_refutation_or_says_why_not() {
    let folder = folder(&[
        ("d/bounds.ltlf", "G(a -> F[0..12] b) & F(a & G[0..12] !b)"),
        ("d/large.ltlf", "G(a -> F[0..9000000] b) & F(a & G[0..9000000] !b)"),
        ("d/model.decl", "activity a\nactivity b\nInit[a]\nInit[b]"),
        ("d/modes.ltlf", "var m: {p, q}; var n: 0..3; n = 0 & G(wnext(n) = n + 1) & X[4](m = p)"),
        ("d/reals.ltlf", "x < y & y < z & z < x"),
        ("d/sat.ltlf", "a"),
        ("d/small-product.ltlf", "var x, y: 0..9; x * y = 37"),
        ("d/wide-product.ltlf", "var x, y: 0..99; x * y = 4999"),
    ]);
    let answers = run_in(folder.path(), &["check", "d", "--certify", "--certificate", "out", "--format", "json"], b"");
    let certified: Vec<Option<bool>> = answers.json().iter().map(|answer| answer["certified"].as_bool()).collect();
    assert_eq!(certified, [Some(true), Some(true), Some(true), Some(true), Some(true), None, Some(true), Some(false)]);
    assert!(answers.column("uncertified")[7].contains("arithmetic"));
    assert_eq!(std::fs::read_dir(folder.path().join("out/d")).unwrap().count(), 6);
    assert_eq!(run_in(folder.path(), &["verify", "d/modes.ltlf", "out/d/modes.ltlf.cert"], b"").stdout, "VALID\n");
}

#[test]
fn the_generated_families_are_certified() {
    let answers = run(&["check", "--certify", "--format", "json", "benchmarks/unsat"], "").json();
    let has_large_bounds =
        |answer: &&serde_json::Value| answer["decided_by"] == "instants" && answer["certified"] == false;
    assert!(
        answers.iter().filter(|answer| !has_large_bounds(answer)).all(|answer| answer["certified"] == true),
        "{answers:?}"
    );
}

#[test]
fn the_checker_keeps_to_the_limits() {
    let folder = folder(&[("empty", "lfsat-certificate 1\n")]);
    let run = run_in(folder.path(), &["verify", "-", "empty", "--timeout", "0.3"], pigeons().as_bytes());
    assert_eq!((&run.stdout[..], run.code), ("UNKNOWN\nreason: timeout\n", 3));
}
