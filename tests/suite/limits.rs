//! Huge inputs are answered or refused, and the limits stop work that would never end.

use crate::support::command::{pigeons, run};

#[test]
fn deep_formulas_are_ordinary_input() {
    let million = |text: &str| text.repeat(1_000_000);
    let formulas = [
        (format!("{}a{}", million("("), million(")")), "sat"),
        (format!("{}a & !a", million("!")), "unsat"),
        (format!("{}a", "X ".repeat(100_000)), "sat"),
        (format!("!a & {}a", "X ".repeat(100_000)), "sat"),
        (format!("G !a & {}a", "X ".repeat(100_000)), "unsat"),
        ((0..=2000).map(|n| format!("a{n}")).collect::<Vec<_>>().join(" <-> "), "sat"),
        (format!("{}b{}", "(a U ".repeat(100_000), ")".repeat(100_000)), "sat"),
    ];
    for (formula, result) in formulas {
        let run = run(&["check", "--format", "json", "--memory-limit", "512"], &formula);
        assert_eq!(run.column("result"), [result], "{}", &formula[..40]);
    }
}

#[test]
fn inputs_past_a_limit_are_refused_by_name() {
    for formula in ["X[1000000000001] a", "X[99999999999999999999999] a", "F[1..2-3] b"] {
        let run = run(&["check"], formula);
        assert!(run.code == 2 && run.stderr.contains("1000000000000 steps"), "{}", run.stderr);
    }
    let long = format!("a{}\nb\n", " ".repeat(1 << 20));
    assert!(run(&["check", "--max-size", "1"], &long).stderr.contains("limit of 1 MiB"));
    assert_eq!(
        run(&["check", "--max-size", "1", "--lines", "--format", "json"], &long).column("result"),
        ["error", "sat"]
    );
}

#[test]
fn a_timeout_stops_every_engine_and_the_batch_goes_on() {
    for engine in ["auto", "nf", "dfs", "bmc"] {
        let run = run(
            &["check", "--lines", "--format", "json", "--timeout", "0.5", "--engine", engine],
            format!("{}\ntrue\n", pigeons()),
        );
        assert_eq!((run.column("result"), run.code), (vec!["unknown".into(), "sat".into()], 3));
        assert_eq!(run.column("reason")[0], "timeout");
    }
}

#[test]
fn a_memory_limit_stops_every_engine_and_the_batch_goes_on() {
    for engine in ["auto", "nf", "dfs", "bmc"] {
        let args = ["check", "--lines", "--format", "json", "--memory-limit", "2", "-j", "1", "--engine", engine];
        let run = run(&args, format!("{}\n{}a\nF a\n", pigeons(), "X ".repeat(900_000)));
        assert_eq!(run.column("reason"), ["memory", "memory", ""], "{engine}");
    }
}

#[test]
fn analyses_that_run_out_of_time_say_what_is_left() {
    let args = |command| [command, "--format", "json", "--timeout", "1.5"];
    // The conflict is plain, but whether the second requirement is unsatisfiable alone is not.
    let stuck = &run(&args("explain"), format!("a; !a & ({})", pigeons())).json()[0];
    assert_eq!((&stuck["minimal"], stuck["cores"][0].as_array().unwrap().len()), (&false.into(), 2));
    let linted = run(&args("lint"), format!("!({}); a; a | b", pigeons()));
    assert_eq!(
        (&linted.json()[0]["undecided"], &linted.json()[0]["findings"][0]["kind"]),
        (&1.into(), &"redundant".into())
    );
    let shortest =
        &run(&["check", "--format", "json", "--timeout", "1.5", "--shortest"], format!("X true | {}", pigeons()))
            .json()[0];
    assert_eq!((&shortest["result"], &shortest["shortest"]), (&"sat".into(), &false.into()));
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_memory_limit_the_systems_applies() {
    let script = r#"ulimit -v 200000; exec "$0" check --format json --engine dfs -f 'X[999999] a & !a' -f a"#;
    let output =
        std::process::Command::new("sh").args(["-c", script, crate::support::command::BINARY]).output().unwrap();
    let answers = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.code() == Some(3) && answers.contains("memory") && answers.contains("\"sat\""), "{answers}");
}
