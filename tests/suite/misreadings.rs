//! Input that could be taken for something else gets the right answer, or a message that names the cause.

use std::io::Write;
use std::process::Command;

use lfsat::{Budget, ReadOptions, Specification, Syntax, Target};

use crate::support::command::{BINARY, folder, run, run_in};
use crate::support::{read_as, spec};

#[test]
fn another_tools_habit_gets_one_warning_with_the_way_to_write_it() {
    for (syntax, text, hint) in [
        (Syntax::Default, "(LAST V p) & F !p & F LAST", "`last`"),
        (Syntax::Default, "F Last", "`last`"),
        (Syntax::Default, "G(FTP -> p)", "`!Y true`"),
        (Syntax::Default, "tt & ff", "`true`"),
        (Syntax::Default, "pUq & G !q", "`p U q`"),
        (Syntax::Default, "G valve#1 & F !valve#1", "double quotes"),
        (Syntax::Default, "#include \"more.ltlf\"\na", "`--with FILE`"),
        (Syntax::Default, "a -> Y p & H q", "`G(…)`"),
        (Syntax::Default, "F[5] a & G[5] b", "`F[0..5]`"),
        (Syntax::Default, "var n: int; G(X n = n + 1)", "`next(x)`"),
        (Syntax::Default, "var m, n: int; G(Y(m) < n)", "`prev(x)`"),
        (Syntax::Default, "var mode: {idle, busy}; G(idle -> X mode = busy)", "`mode = idle`"),
        (Syntax::Default, "let K = 3; F[0..K] a; let K = 4; G[0..K] b", "a name of its own"),
        (Syntax::Black, "a & b U c | d", "add brackets"),
        (Syntax::Black, "a & b U c & d | e", "add brackets"),
        (Syntax::Black, "a U true", "`True`"),
    ] {
        let read = read_as(syntax, text).unwrap();
        assert!(
            matches!(read.warnings(), [only] if only.hint.as_ref().unwrap().contains(hint)),
            "{text}: {:?}",
            read.warnings()
        );
    }
    for (syntax, text) in [
        (Syntax::Default, "\"LAST\" & doorUp & door & G(a -> Y b) & X[5] a # includes"),
        (Syntax::Default, "var m: {on, off}; var on: bool; var x, y: int; on & X m = on & X x < y & X x = prev(x)"),
        (Syntax::Black, "a | b & c | (d & a U b) | True"),
    ] {
        assert_eq!(read_as(syntax, text).unwrap().warnings(), [], "{text}");
    }
}

#[test]
fn an_error_names_the_real_cause() {
    let inputs: [(&[u8], &str); 9] = [
        (b"F on(a,b)", "takes no arguments"),
        (b"LTLSPEC G p", "--syntax smv"),
        (b"always p", "`G` for `always`"),
        (b"p or q", "`|` for `or`"),
        (br"\Box (p \rightarrow q)", "LaTeX"),
        (br#"{"formula": "G p"}"#, "is JSON"),
        (b"<?xml version=\"1.0\"?><model/>", "is XML"),
        (b"PK\x03\x04\x14\0", "xlsx"),
        (b"\x1F\x8B\x08\0broken", "cannot read it"),
    ];
    for (input, cause) in inputs {
        let run = run(&["check"], input);
        assert!(run.code == 2 && run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn gzip_is_read_within_the_size_limit() {
    let packed = |text: &str| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(text.as_bytes()).unwrap();
        packer.finish().unwrap()
    };
    let folder = folder(&[]);
    std::fs::write(folder.path().join("m.decl.gz"), packed("activity a\nInit[a]\nAbsence[a]")).unwrap();
    assert_eq!(run_in(folder.path(), &["check", "--format", "json", "."], b"").column("result"), ["unsat"]);
    assert_eq!(run(&["check", "--lines", "--format", "json"], packed("a\nfalse\n")).column("result"), ["sat", "unsat"]);
    assert!(run(&["check", "--max-size", "1"], packed(&" ".repeat(3 << 20))).stderr.contains("limit of 1 MiB"));
}

#[test]
fn convert_quotes_what_the_tool_would_misread() {
    let written = |text, target| {
        lfsat::convert(&spec(text), target, &Budget::default()).map(|bytes| String::from_utf8(bytes).unwrap())
    };
    assert!(written("F Goal", Target::Ltl).unwrap().contains("\"Goal\""));
    assert!(written("Tail", Target::Aalta).is_err());
    assert_eq!(
        written(r#"Int & Real & equal & distinct & "a\b""#, Target::Black).unwrap(),
        "{Int} & {Real} & {equal} & {distinct} & {a\\\\b}\n"
    );
    assert_eq!(written(r#""a\b""#, Target::Spot).unwrap(), "\"a\\\\b\"\n");
}

#[test]
fn convert_keeps_to_a_cancelled_budget_while_it_prints() {
    let chain = spec(&(0..23).map(|n| format!("a{n}")).collect::<Vec<_>>().join(" <-> "));
    let budget = Budget::default().with_timeout(std::time::Duration::from_millis(1));
    assert!(matches!(lfsat::convert(&chain, Target::Nnf, &budget), Err(lfsat::ConvertError::Stopped(_))));
}

#[test]
fn an_endless_trace_meets_the_limits() {
    let budget = Budget::default().with_timeout(std::time::Duration::ZERO);
    assert!(matches!(spec("a").read_trace_from(std::io::repeat(b'1'), &budget), Err(lfsat::ReadError::Stopped(_))));
}

#[cfg(target_os = "linux")]
#[test]
fn the_exit_code_survives_a_reader_that_leaves() {
    let code = |script: &str| Command::new("sh").args(["-c", script, BINARY]).output().unwrap().status.code();
    assert_eq!(code(r#""$0" check -f a >&-"#), Some(2));
    assert_eq!(code(r#""$0" check -f a 1</dev/null"#), Some(2));
    assert_eq!(code(r#""$0" check -f a >/dev/full"#), Some(2));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let args = ["check", "--expect", "sat", "benchmarks/sat", "benchmarks/unsat"];
    assert_eq!(Command::new(BINARY).args(args).stdout(writer).output().unwrap().status.code(), Some(1));
}

#[test]
fn a_directory_is_searched_for_the_users_files_and_warns_once() {
    let folder =
        folder(&[(".git/x.ltlf", "?"), ("._a.ltlf", "?"), ("a.ltlf", "tt"), ("b.ltlf", "tt"), ("c.ltlf", "tt")]);
    let run = run_in(folder.path(), &["check", "."], b"");
    assert_eq!(
        (run.code, run.stdout.lines().count(), run.stderr.matches("is read as an atom, though").count()),
        (0, 3, 1)
    );
    assert!(run.stderr.contains("2 more times"), "{}", run.stderr);
}

#[test]
fn an_answer_states_which_traces_count() {
    let args = ["valid", "--max-length", "3", "--per-step", "exactly-one", "-f", "wX wX wX a"];
    assert_eq!(run(&args, "").stdout, "HOLDS\nOnly traces with at most 3 steps and exactly one atom a step count.\n");
    let answer = &run(&[&args[..], &["--format", "json"]].concat(), "").json()[0];
    assert_eq!((&answer["max_length"], &answer["per_step"]), (&3.into(), &"exactly-one".into()));
    let explained = |model| run(&["explain", "--syntax", "declare"], model).stdout.contains("--per-step");
    assert!(explained("Init[a]\nInit[b]") && !explained("Init[a]\nAbsence[a]"));
}

#[test]
fn hidden_characters_are_escaped_and_long_atoms_cut() {
    let formula = format!("\"a\u{1B}[2J\u{202E}\u{9B}\" & {}", "b".repeat(20_000));
    for args in
        [&["check", "-w"][..], &["check", "-w", "--format", "csv"], &["check", "-w", "--format", "json"], &["graph"]]
    {
        let shown = run(args, &formula).stdout;
        assert!(shown.contains("u202e") && !shown.contains(['\u{1B}', '\u{202E}', '\u{9B}']), "{args:?}");
    }
    let long = Specification::read(formula.as_bytes(), &ReadOptions::default(), &Budget::default()).unwrap();
    assert!(lfsat::graph(&long, 10, &Budget::default()).unwrap().dot.len() < 2000);
}

#[test]
fn help_offers_only_the_inputs_that_a_command_takes() {
    for command in ["explain", "lint", "eval", "graph", "convert", "implies"] {
        let help = run(&[command, "--help"], "").stdout;
        assert!(!help.contains("director") && !help.contains("[INPUT]..."), "{help}");
    }
    assert!(run(&["check", "--help"], "").stdout.contains("directories"));
}
