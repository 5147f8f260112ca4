//! Directories, pipes, shards, exit codes and signals.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;

use crate::support::command::{command, folder, pigeons, run, run_in};

#[test]
fn a_directory_is_checked_in_sorted_order_past_bad_files() {
    let files = [
        ("d/b.LTL", "G X a"),
        ("d/a.ltlf", "a U"),
        ("d/c/e.decl", "activity a"),
        ("d/notes.txt", "?"),
        ("d/z.pltl", "Y a"),
    ];
    let folder = folder(&files);
    let run = run_in(folder.path(), &["check", "--format", "json", "d", "-f", "a", "missing", "d/notes.txt"], b"");
    let inputs: Vec<String> = run.column("input").iter().map(|name| name.replace('\\', "/")).collect();
    assert_eq!(inputs, ["d/a.ltlf", "d/b.LTL", "d/c/e.decl", "d/z.pltl", "<formula>", "missing", "d/notes.txt"]);
    assert_eq!(run.column("result"), ["error", "unsat", "sat", "unsat", "sat", "error", "error"]);
    assert!(run.code == 2 && run.stderr.contains("2 sat, 2 unsat, 3 error"));
}

#[cfg(unix)]
#[test]
fn a_symlink_loop_is_passed_over() {
    let folder = folder(&[("d/a.ltlf", "a")]);
    std::os::unix::fs::symlink("..", folder.path().join("d/up")).unwrap();
    std::os::unix::fs::symlink("itself", folder.path().join("itself")).unwrap();
    let run = run_in(folder.path(), &["check", "--format", "json", "."], b"");
    assert_eq!((run.column("input"), run.code), (vec!["./d/a.ltlf".to_owned()], 0));
}

#[test]
fn shards_cover_every_input_exactly_once() {
    let lines = "a\n".repeat(10);
    for (input, stdin) in [(&["benchmarks"][..], ""), (&["--lines"][..], &lines[..])] {
        let names =
            |shard: &[&str]| run(&[&["check", "--format", "json"], input, shard].concat(), stdin).column("input");
        let whole = names(&[]);
        for count in [1, 3, 12] {
            let shards: Vec<Vec<String>> = (1..=count).map(|k| names(&["--shard", &format!("{k}/{count}")])).collect();
            assert_eq!(shards.iter().map(Vec::len).sum::<usize>(), whole.len());
            assert!(whole.iter().enumerate().all(|(index, name)| shards[index % count][index / count] == *name));
        }
    }
}

#[test]
fn many_lines_stay_in_order_on_many_threads() {
    let input: String = (0..3000).map(|n| if n % 3 == 0 { "F a & G(a -> X a)\n" } else { "a\n" }).collect();
    let results = run(&["check", "--lines", "--format", "json", "-j", "8"], input).column("result");
    assert!(results.len() == 3000 && results.iter().enumerate().all(|(n, result)| (result == "unsat") == (n % 3 == 0)));
}

#[test]
fn one_job_gives_the_same_witnesses_every_time() {
    let witnesses = || run(&["check", "-w", "-j", "1", "benchmarks/sat"], "").stdout;
    assert_eq!(witnesses(), witnesses());
}

#[test]
fn exit_codes_rank_bad_input_over_expectation_over_unknown() {
    let chain = "X ".repeat(50_000) + "a";
    let unknown = ["--memory-limit", "1", "-f", &chain];
    let code = |more: &[&str]| run(&[&["check"], more].concat(), "").code;
    assert_eq!(code(&["-f", "a", "-f", "false"]), 0);
    assert_eq!(code(&["--expect", "UNSAT", "-f", "false"]), 0);
    assert_eq!(code(&[&unknown[..], &["--expect", "unsat"]].concat()), 3);
    assert_eq!(code(&[&unknown[..], &["--expect", "unsat", "-f", "a"]].concat()), 1);
    assert_eq!(code(&[&unknown[..], &["--expect", "unsat", "-f", "a", "-f", "("]].concat()), 2);
    for flag in [
        ["--timeout", "-1"],
        ["--timeout", "nan"],
        ["--shard", "0/2"],
        ["--shard", "3/2"],
        ["--jobs", "0"],
        ["--max-length", "0"],
        ["--expect", "holds"],
    ] {
        assert_eq!(code(&[flag[0], flag[1], "-f", "a"]), 2, "{flag:?}");
    }
}

#[test]
fn a_script_can_hold_a_conversation() {
    let mut child = command(Path::new("."), &["check", "--lines"]).spawn().unwrap();
    let (mut questions, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (question, word) in [("a\n", "SAT "), ("a U\r\n", "ERROR "), ("G X a\r", "UNSAT ")] {
        questions.write_all(question.as_bytes()).unwrap();
        assert!(answers.next().unwrap().unwrap().starts_with(word));
    }
    drop(questions);
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = command(Path::new("."), &["check", "--lines"]).spawn().unwrap();
    drop(child.stdout.take());
    let mut questions = child.stdin.take().unwrap();
    while questions.write_all(b"a\n").is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_answers_that_wait_behind_a_slow_one() {
    let mut child = command(Path::new("."), &["check", "--lines", "-j", "2"]).spawn().unwrap();
    let mut questions = child.stdin.take().unwrap();
    // Once a comment larger than any pipe buffer has been taken in, the line before it has been answered.
    write!(questions, "{}\nF a\n#{}\n", pigeons(), " ".repeat(4 << 20)).unwrap();
    assert!(
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let mut answers = String::new();
    child.stdout.take().unwrap().read_to_string(&mut answers).unwrap();
    assert_eq!(answers, "UNKNOWN <stdin>:1  (cancelled)\nSAT     <stdin>:2\n");
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
