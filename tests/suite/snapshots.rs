//! What the binary prints, for answers and for errors. Review changes with `cargo insta review`.

use crate::support::command::{folder, run, run_in};

const FILES: [(&str, &str); 13] = [
    ("conflict.ltlf", "safe: G !a;\nG X c;\nF a;\nb | !b;\nX a\n"),
    ("needless.ltlf", "strong: G(a -> F b) & G !c;\nweak: G(a -> F(b | c));\nF a;\ntrue\n"),
    (
        "order.decl",
        "activity Place order\nactivity Ship\nInit[Place order] | |\nEnd[Ship]\nNot Chain Response[Place order, Ship] | | |\n",
    ),
    ("data.decl", "activity a\nResponse[a, b] |A.x > T.x| |\n"),
    ("typo.decl", "activity a\nChain Responce[a, a]\n"),
    ("black.pltl", "a & b -> c\n"),
    ("=sum.ltlf", "a"),
    ("two.ltlf", "G a\nF b\n"),
    ("empty.ltlf", ""),
    ("comment.ltlf", "# nothing\n"),
    ("binary.ltlf", "\x7fELF\x02\x01\x01\0\0\0\0"),
    ("none/readme.txt", ""),
    ("run.csv", "a,b\n1,0\n0,0\n"),
];

/// Runs each command, whose arguments are separated by `, `, and masks the times.
fn transcript(commands: &[&str]) -> String {
    let folder = folder(&FILES);
    let mask = |text: &str| {
        let is_number = |c: char| c.is_ascii_digit() || ".e-".contains(c);
        let is_time = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_digit()) && word.contains(['.', 'e']) && word.parse::<f64>().is_ok()
        };
        let chars: Vec<char> = text.chars().collect();
        let words = chars.chunk_by(|&a, &b| is_number(a) == is_number(b)).map(String::from_iter);
        words.map(|word| if is_time(&word) { "T".into() } else { word }).collect::<String>()
    };
    let session = |line: &&str| {
        let run = run_in(folder.path(), &line.split(", ").collect::<Vec<_>>(), b"");
        let stderr: String = run.stderr.lines().map(|line| format!("2> {line}\n")).collect();
        format!("$ {line}\n{}{}exit {}\n\n", mask(&run.stdout), mask(&stderr), run.code)
    };
    commands.iter().map(session).collect()
}

#[test]
fn answers() {
    let transcript = transcript(&[
        "check, -f, a",
        "check, -w, -f, a & !b & !c & X G(!a & b & !c) & X[3] last",
        "check, --shortest, order.decl",
        "check, --stats, -f, G X a",
        "check, -f, a, -f, false, -f, a U",
        "check, --format, json, -w, --stats, -f, a & X(!a & last), -f, a U",
        "check, --format, csv, -w, =sum.ltlf, two.ltlf",
        "check, --memory-limit, 1, --engine, dfs, -f, X[900000] a",
        "check, --max-length, 2, -f, X X a",
        "valid, -f, G F a <-> F G a",
        "implies, --shortest, -f, F a, needless.ltlf",
        "equiv, --format, json, --shortest, -f, X a, -f, wX a",
    ]);
    insta::assert_snapshot!(transcript);
}

#[test]
fn reasons() {
    let transcript = transcript(&[
        "explain, -f, safe: G !a; G b; F a",
        "explain, --all, -j, 1, conflict.ltlf",
        "explain, --all, -j, 1, --format, json, conflict.ltlf",
        "explain, -f, a",
        "lint, conflict.ltlf",
        "lint, needless.ltlf",
        "lint, --format, json, needless.ltlf",
        "lint, -f, F a",
        "eval, needless.ltlf, --trace, run.csv",
        "eval, --format, json, --per-step, exactly-one, -f, G a; F a, --trace, run.csv",
        "graph, -f, G(a U b)",
        "graph, --max-states, 2, -f, \"x\\y\" & X X a",
        "convert, --to, black, order.decl",
        "convert, --to, ltl, -f, a U wX b",
    ]);
    insta::assert_snapshot!(transcript);
}

#[test]
fn warnings() {
    let transcript = transcript(&[
        "check, -f, Fa & G !a",
        "check, -f, X[!] a & X b",
        "check, black.pltl",
        "check, --syntax, default, black.pltl",
        "check, --ignore-conditions, data.decl",
    ]);
    insta::assert_snapshot!(transcript);
}

#[test]
fn errors() {
    let transcript = transcript(&[
        "check, -f, G(a -> F U)",
        "check, -f, (a & (b)",
        "check, -f, 温度 ? 3",
        "check, -f, a and b",
        "check, -f, F[3..1] a",
        "check, two.ltlf",
        "check, empty.ltlf",
        "check, comment.ltlf",
        "check, binary.ltlf",
        "check, missing.ltlf",
        "check, G a",
        "check, none",
        "check, data.decl",
        "check, typo.decl",
        "implies, -f, a",
        "explain, none",
        "eval, -f, a, --trace, empty.ltlf",
        "convert, --to, aalta, -f, O a",
        "convert, --to, aalta, order.decl",
        "two.ltlf",
        "G a",
    ]);
    insta::assert_snapshot!(transcript);
}

#[test]
fn an_excerpt_is_short_on_a_huge_line() {
    let run = run(&["check"], format!("{0}? {0}a", "a & ".repeat(250_000)));
    assert!(run.stderr.starts_with("<stdin>:1:1000001: error") && run.stderr.len() < 400, "{}", run.stderr);
}

#[test]
fn a_wide_witness_fits_the_page() {
    let run = run(&["check", "-w"], (0..200).map(|n| format!("atom{n} & ")).collect::<String>() + "X true");
    assert!(run.stdout.contains("atom199") && run.stdout.lines().all(|line| line.len() <= 100), "{}", run.stdout);
}

#[test]
fn every_command_has_an_example_a_manual_page_and_completions() {
    let completions = run(&["completions", "bash"], "").stdout;
    for name in [
        "check",
        "valid",
        "implies",
        "equiv",
        "explain",
        "lint",
        "eval",
        "graph",
        "convert",
        "verify",
        "report",
        "completions",
        "man",
    ] {
        assert!(
            run(&[name, "--help"], "")
                .stdout
                .split_once("Example")
                .is_some_and(|(_, example)| example.contains(&format!("lfsat {name}")))
        );
        assert!(run(&["man", name], "").stdout.contains(".SH SYNOPSIS") && completions.contains(name));
    }
    assert!(run(&["man"], "").stdout.contains(".TH lfsat"));
}
