//! All errors of a file come in one run, each once.

use crate::support::command::run;

/// The line and the column of each error.
fn places(flags: &[&str], text: &str) -> Vec<(u64, u64)> {
    let answer = run(&[&["check", "--format", "json"], flags].concat(), text).json().remove(0);
    let more = answer["more_errors"].as_array().cloned().unwrap_or_default();
    let place = |error: &serde_json::Value| Some((error["line"].as_u64()?, error["column"].as_u64()?));
    [answer].iter().chain(&more).filter_map(place).collect()
}

#[test]
fn each_error_is_found_after_the_others() {
    for (text, expected) in [
        ("a U;\nb;\n(c;\nd ? e;\n", &[(1, 4), (3, 1), (4, 3)][..]),
        ("var m: {on};\nm = of & m = no;\nG(a;\nF[3..1] a;\nstate = idle", &[(2, 3), (2, 12), (3, 2), (4, 1), (5, 1)]),
        ("let f(x) = x & & U -> ; a;", &[(1, 16)]),
        ("a: G p\nb: F q\nc: X;\n", &[(2, 1), (3, 1), (3, 5)]),
        ("a &;\nexpect sat: b U;", &[(1, 4), (2, 16)]),
        ("a & \"b;\nc U;\n/* d; e U;", &[(1, 5), (2, 4), (3, 1)]),
    ] {
        assert_eq!(places(&[], text), expected, "{text}");
    }
    assert_eq!(places(&["--syntax", "mltl"], "p0 & & p1\np2\nG[3,1] p0\n"), [(1, 6), (3, 1)]);
    assert_eq!(places(&["--syntax", "smv"], "LTLSPEC case a : & ; TRUE : b; esac\nLTLSPEC (c"), [(1, 18), (2, 9)]);
    assert_eq!(places(&["--syntax", "rtamt"], "a = x > ;\nb = a and foo(y);\nc = (x"), [(1, 9), (2, 11), (3, 7)]);
}

#[test]
fn models_and_exports_have_all_their_errors_too() {
    let model = "activity a\nResponce[a, a]\nbind a\nExistence[a]\nResponse[a, a] |A.x >| |\n";
    assert_eq!(places(&["--syntax", "declare"], model).iter().map(|place| place.0).collect::<Vec<_>>(), [2, 3, 5]);

    let requirement =
        |formula| format!(r#"{{"reqid": "r", "semantics": {{"ftExpanded": "{formula}", "component_name": "c"}}}}"#);
    let requirements = ["G (a &)", "G a", "G x", "F x", "F (b"].map(requirement).join(",\n");
    let variable =
        r#"{"component_name": "c", "variable_name": "x", "idType": "", "dataType": "boolean", "assignment": "a and"}"#;
    let export = format!("{{\"requirements\": [\n{requirements}], \"variables\": [{variable}]}}");
    assert_eq!(places(&[], &export), [(2, 1), (4, 1), (6, 1)]);
}

#[test]
fn what_follows_from_an_error_is_none() {
    for text in [
        "var mode: {off on};\nG(mode = off -> F mode = on);",
        "let HOLD = 3 +;\nF[0..HOLD] a; G[0..HOLD] b;",
        "let f(p) = p U;\nf(a) & f(b);",
        "step 10 msec;\nF[0..1 s] a; let T = 2 s; F[0..T] b; G[0..20ms] c;",
        "var p[1..M]: bool;\nforall i in 1..3: p[i];",
        "var p[1..2]: bool;\nforall i in 1..9: forall j in 1..9: p[i + j];",
        "let f(p) = f(X p) & f(Y p); f(a) & f(b)",
        "F a\nF b\nF c\n",
    ] {
        assert_eq!(places(&[], text).len(), 1, "{text}");
    }
}

#[test]
fn there_is_a_limit_to_them() {
    let answer = run(&["check"], "a U;\n".repeat(10_000));
    assert_eq!(answer.stderr.matches("expected a formula").count(), 100);
    assert!(answer.stderr.ends_with("there are more errors than these 100\n"));
}

#[test]
fn the_whole_fault_is_underlined() {
    let long = format!("G(x{} & a)", " + 1".repeat(40));
    for (text, excerpt, marks) in [
        ("var m: {on}; G(m = offf)", "var m: {on}; G(m = offf)", "               ~~^~~~~~"),
        ("温度 & foo(a,\n    b) & c", "温度 & foo(a, b) & c", "       ^^^~~~~~~"),
        (
            &long,
            "…x + 1 + 1 + 1 + 1 + 1 + 1 + 1 + 1 + …+ 1 + 1 + 1 + 1 + 1 + 1 + 1 + 1 + 1…",
            &format!(" {}", "^".repeat(72)),
        ),
    ] {
        let printed = run(&["check"], text).stderr;
        assert!(printed.contains(&format!("  | {excerpt}\n  | {marks}\n")), "{printed}");
    }
}

#[test]
fn a_malformed_test_is_no_error_of_the_file_and_not_silent() {
    run(&["check"], "expect sat: a\nG !a; a;").is("SAT", "warning: in a test: expected an operator before `G`");
}
