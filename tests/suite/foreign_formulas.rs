//! Other tools' formulas and models mean what those tools make of them.

use lfsat::Syntax;

use crate::support::command::{among, run};
use crate::support::{are_equivalent, read_as, spec};

#[test]
fn each_dialect_is_read_as_its_tool_reads_it() {
    for (syntax, text, meaning) in [
        (Syntax::Mltl, "a -> b -> c", "(a -> b) -> c"),
        (Syntax::Mltl, "p0 = p1", "p0 <-> p1"),
        (Syntax::Mltl, "a0U[0,1]a1", "a0 U[0..1] a1"),
        (Syntax::Stl, "a U b", "a U (a & b)"),
        (Syntax::Smv, "a#1 & b", r#""a#1" & b"#),
        (Syntax::Smv, "a xnor b", "a <-> b"),
        (Syntax::Smv, "a[1] & !a[2]", r#""a[1]" & !"a[2]""#),
        (Syntax::Smv, "case a : b; TRUE : c; esac", "a & b | !a & c"),
        (Syntax::Smv, "x + 1 in {2, 3}", "x = 1 | x = 2"),
        (Syntax::Rtamt, "input float x\nout = always[0:5](x >= 3)", "G[0..5] x >= 3"),
        (Syntax::Rtamt, "out = (x > 1) since (once[1,2] (y > 0))", "x > 1 S O[1..2] y > 0"),
        (
            Syntax::Rtamt,
            "a = x > 1; out = always(rise(a) implies eventually(not a))",
            "G(x > 1 & !Y(x > 1) -> F !(x > 1))",
        ),
    ] {
        let read = read_as(syntax, text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!(are_equivalent(&read, &spec(meaning)), "{text}");
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    assert!(read_as(Syntax::Smv, "state = idle & state = busy").is_err());
    for (text, name) in [
        ("INFO {\n  TITLE: \"t\"\n}\nMAIN {\n INPUTS { a; }\n}", "TLSF"),
        ("INPUT\n  a: bool;\nFTSPEC\n  G[0,1] a;", "C2PO"),
        (r#"{"ocel:events": {}, "ocel:objects": {}}"#, "OCEL"),
    ] {
        run(&["check"], text).is("", name);
    }
    run(&["check", "-f", "X x = x + 1"], "").is("UNSAT", "next(x)");
}

#[test]
fn conditions_compute() {
    for (condition, verdict, remark) in [
        ("A.x * 2 > 100", "UNSAT", ""),
        ("A.x * 2 > 19", "SAT", ""),
        ("(A.x + 1) / 2 > 6 or 11 < A.x", "UNSAT", ""),
        ("A.x > A.x-1 and A.x-y = 2", "SAT", ""),
        ("A.x-y > 5", "UNSAT", ""),
        ("A.x > 2 * 5", "UNSAT", ""),
        ("A.x % 2 = 5", "", "expected numbers and attributes"),
        ("A.prise > 1", "SAT", "did you mean `price`?"),
    ] {
        let model = format!(
            "/ a comment\nactivity a\nbind a: x, x-y, price\nx: integer between 1 and 10\nx-y: integer between 1 and 5\nExistence[a] |{condition}|"
        );
        among(&[("m.decl", &model)], "check m.decl").is(verdict, remark);
    }
}

#[test]
fn templates_that_other_tools_mean_otherwise_get_a_warning() {
    for (constraint, tool) in
        [("Absence[a, 2]", "MPDeclareLogGenerator"), ("nonsuccession[a, b]", "pm4py"), ("Absence2[a]", "")]
    {
        among(&[("m.decl", &format!("activity a\nactivity b\n{constraint}"))], "check m.decl").is("SAT", tool);
    }
}

/// Each input has something that its reader does not know, and that could change the verdict.
#[test]
fn no_reader_passes_over_the_unknown_in_silence() {
    let requirement = r#"{"reqid": "R", "semantics": {"component_name": "c", "ftExpanded": "n > 0"}}"#;
    let fret = |field: &str| {
        format!(
            r#"{{"requirements": [{requirement}], "variables": [{{"component_name": "c", "variable_name": "n", "idType": "Internal", {field}}}]}}"#
        )
    };
    let mut inputs: Vec<(String, String)> =
        ["default", "spot", "black", "aalta", "ltlf2dfa", "mltl", "stl", "smv", "rtamt"]
            .map(|syntax| (format!("check --syntax {syntax} x"), "a\nFAIRNESS ?? b".to_owned()))
            .into();
    let others = [
        ("check x", &fret(r#""dataType": "quaternion""#)[..]),
        ("check x", &fret(r#""dataType": "double", "copilotAssignment": "0""#)),
        ("check --syntax declare x", "activity a\nfairness a"),
        ("check --syntax declare x", "activity a\nExistence[a] |A.x like b|"),
        (
            "check x",
            r#"{"name": "m", "tasks": ["a"], "constraints": [{"template": "Sometimes", "parameters": [["a"]]}]}"#,
        ),
        ("eval -f G(a) --trace x", "aa,b\n0,1"),
        ("eval -f G(a) --trace x", "a\nmaybe"),
        ("eval -f G(a) --trace x", r#"[["aa"]]"#),
        ("eval -f G(a) --trace x", r#"{"runs": [{"steps": 1, "true": ["a"], "repeat": 2}]}"#),
        ("eval -f G(a) --log x", "case,activity,when\n1,a,2024-01-01"),
        ("eval -f G(a) --log x", "case,activity,time,a\n1,b,1,maybe"),
        (
            "eval -f G(a) --log x",
            r#"<log><trace><group><event><string key="concept:name" value="a"/></event></group></trace></log>"#,
        ),
        ("verify -f a&!a x", "lfsat-certificate 1\nfairness a"),
    ];
    inputs.extend(others.map(|(line, text)| (line.to_owned(), text.to_owned())));
    for (line, text) in inputs {
        let run = among(&[("x", &text)], &line);
        assert!(!run.stderr.is_empty() || run.stdout.starts_with("INVALID"), "{line} on {text}: {}", run.stdout);
    }
}
