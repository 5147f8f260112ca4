//! Times, forms and numbers of runs, as both `eval` and `monitor` take them.

use crate::support::command::{Run, folder, run, run_in};

const R: &str = "step 1 s; G(ask -> F[0..2 s] reply)";

/// What `eval` says of a file, and what `monitor` says of it and of a pipe. `flags` end with `--trace` or `--log`.
fn answers(spec: &str, flags: &str, text: &str) -> [Run; 3] {
    let files = folder(&[("s", spec), ("r", text)]);
    [("eval", "r"), ("monitor", "r"), ("monitor", "-")].map(|(command, file)| {
        let line = format!("{command} s --format json {flags} {file}");
        run_in(files.path(), &line.split(' ').collect::<Vec<_>>(), text.as_bytes())
    })
}

/// Asserts that all give the verdict, which is `holds`, `fails` or `error`, and say `remark`.
fn both(spec: &str, flags: &str, text: &str, verdict: &str, remark: &str) {
    let [judged, watched @ ..] = answers(spec, flags, text);
    assert_eq!(judged.column("result"), [verdict], "{text}\n{}", judged.stdout);
    assert!(
        format!("{}{}", judged.stdout, judged.stderr).contains(remark),
        "{text}\n{}{}",
        judged.stdout,
        judged.stderr
    );
    for Run { stdout, stderr, code } in watched {
        assert_eq!(["holds", "fails", "error"][code as usize], verdict, "{text}\n{stdout}{stderr}");
        assert!(format!("{stdout}{stderr}").contains(remark), "{text}\n{stdout}{stderr}");
    }
}

fn is_quiet(spec: &str, flags: &str, text: &str) -> bool {
    answers(spec, flags, text).iter().all(|run| run.stderr.is_empty() && !run.stdout.contains("warnings"))
}

#[test]
fn an_event_is_an_instant_at_its_own_time() {
    let prompt = "step 1 min; G(ask -> F[0..5 min] reply)";
    let log = |second: &str| format!("case,activity,timestamp\n1,ask,2024-03-01 10:00\n1,reply,2024-03-{second}\n");
    both(prompt, "--log", &log("05 10:00"), "fails", "");
    both(prompt, "--log", &log("01 10:05"), "holds", "");
    both(prompt, "--log", &log("01 10:05:30"), "fails", "between two steps");
    let checked = "step 1 s; G(pay -> O[0..2 s] check)";
    both(checked, "--log", "case,activity,time\n1,check,0\n1,pay,100\n", "fails", "");
    both(checked, "--trace", "time,event\n0,check\n100,pay\n", "fails", "");
    both(
        "step 1 s; a & X b & X[2] c & X[9] d",
        "--log",
        "case,activity,time\n1,a,0\n1,b,0\n1,c,1\n1,d,9\n",
        "holds",
        "next free step",
    );
    let [_, watched, _] = answers(checked, "--log", "case,activity,time\n1,check,0\n1,pay,2\n");
    assert_eq!(watched.column("verdict"), ["holds", "holds"], "the steps between events get no line");
}

#[test]
fn attributes_last_between_events_only_if_they_are_held() {
    let (rule, log) = ("step 1 s; var level: 0..9; G(level > 0)", "case,activity,time,level\n1,a,0,5\n1,a,3,6\n");
    both(rule, "--log", log, "fails", "");
    both(rule, "--hold --log", log, "holds", "");
}

#[test]
fn a_log_needs_times_for_bounds_with_units() {
    both(R, "--log", "case,activity\n1,ask\n1,reply\n", "error", "the log has no times");
    both(R, "--ignore-timestamps --log", "case,activity,time\n1,ask,0\n1,reply,9\n", "error", "the log has no times");
    both(R, "--log", "case,activity,time\n1,ask,0\n1,reply,\n", "error", "has no time");
    both(
        R,
        "--log",
        r#"<log><trace><event><string key="concept:name" value="ask"/></event></trace></log>"#,
        "error",
        "no times",
    );
    both(
        "step 1 s; G(ask -> X reply)",
        "--log",
        "case,activity\n1,ask\n1,reply\n",
        "holds",
        "each row counts as one step",
    );
    both("G(ask -> X reply)", "--log", "case,activity,time\n1,ask,0\n1,reply,900\n", "holds", "");
}

#[test]
fn rows_that_come_faster_than_steps_do_not_shift_later_ones() {
    let table = "time,ask,reply\n0,0,0\n0.2,0,0\n0.4,0,0\n0.6,0,0\n0.8,0,0\n1,1,0\n6,0,1\n";
    both(R, "--trace", table, "fails", "no step has its values");
}

#[test]
fn the_time_is_found_or_its_absence_is_told() {
    both(R, "--trace", "{\"time\":0,\"ask\":true}\n{\"time\":9,\"reply\":true}\n", "fails", "");
    for (heading, late) in [("sim_time", "9"), ("time_usec", "9000000"), ("TimeUS", "9000000"), ("timeMs", "9000")] {
        both(R, "--trace", &format!("{heading},ask,reply\n0,1,0\n{late},0,1\n"), "fails", "");
    }
    let table = "Zeit,ask,reply\n0,1,0\n9,0,1\n";
    both(R, "--trace", table, "holds", "`Zeit` is not taken for the time");
    both(R, "--timestamp-column Zeit --trace", table, "fails", "");
    both(R, "--timestamp-column Zeit --time-unit ms --trace", &table.replace('9', "2000"), "holds", "");
    both(R, "--timestamp-column Uhr --trace", table, "error", "no column is headed `Uhr`");
    both(R, "--trace", "[\"ask\"]\n[\"reply\"]\n", "holds", "there is no column of times");
    both(R, "--trace", "date,time,ask,reply\n2024-03-01,23:59:59,1,0\n2024-03-02,00:00:01,0,1\n", "holds", "");
    both(R, "--trace", "time,ask,reply\n,1,0\n1,0,1\n", "error", "has no time");
    both(R, "--trace", "{\"ask\":true}\n{\"time\":9,\"reply\":true}\n", "error", "has no time");
    assert!(is_quiet(R, "--ignore-timestamps --trace", "time,ask,reply\n0,1,0\n9,0,1\n"));
}

#[test]
fn a_row_a_little_off_the_grid_is_on_it() {
    let (rule, table) = ("step 100 ms; !a & X(a & X(!a & last))", "time,a\n0,0\n0.101,1\n0.199,0\n");
    both(rule, "--trace", table, "holds", "");
    assert!(is_quiet(rule, "--trace", table));
    both("step 100 ms; !a & X a", "--trace", "time,a\n0,0\n0.005,1\n0.1,1\n", "holds", "no step has its values");
}

#[test]
fn rtamt_counts_its_bounds_in_the_given_steps() {
    let table = |bad: usize| (0..=12).map(|step| format!("{}\n", i8::from(step != bad))).collect::<String>();
    for (bound, bad, verdict) in [("1s", 10, "fails"), ("1s", 11, "holds"), ("1", 10, "fails"), ("300ms", 4, "holds")] {
        both(
            &format!("always[0:{bound}](p > 0)"),
            "--syntax rtamt --step 100ms --trace",
            &format!("p\n{}", table(bad)),
            verdict,
            "",
        );
    }
    let check = |formula| run(&["check", "--syntax", "rtamt", "--step", "100ms", "-f", formula], "");
    check("always[0:150ms](p > 0)").is("", "no whole number of steps of 100 ms");
    check("q > 0 and historically(p > 0)").is("SAT", "this `historically` is judged at step 0");
    check("always(historically(p > 0))").is("SAT", "");
}

#[test]
fn what_one_command_reads_the_other_does() {
    let rule = "G(ask -> X reply)";
    both(rule, "--trace", "# bench 3\n{\"ask\":true}\n{\"ask\":true}\n", "fails", "start with `#`");
    both(rule, "--trace", "Bench 3\n{\"ask\":true}\n", "error", "neither JSON nor a table");
    both(rule, "--trace", "ask\n1\n0\n", "fails", "");
    both("X ask", "--trace", "x\nask\nx\n", "holds", "has no `x`");
    both(rule, "--log", "{\"case\":1,\"activity\":\"ask\"}\n{\"case\":2,\"activity\":\"reply\"}\n", "fails", "");
    both(rule, "--log", "case,activity,time\n1,reply,2\n1,ask,1\n", "holds", "");
    both("G(pay -> cost > 1)", "--log", "case,activity,time,cost\n1,order,1,\n1,pay,2,5\n", "holds", "");
    both("var v: real; G(v < 5)", "--trace", "time,v\ns,m/s\n0,1\n", "holds", "units of the columns");
    both(rule, "--log", "case,activity,time\n-,,\n1,ask,1\n", "fails", "units of the columns");
    both(rule, "--log", "case,activity,time\n1,,1\n", "error", "no event of the log names an activity");
    both("var v: real; G(v < 5)", "--trace", "time,v\n0,broken\n1,1\n", "error", "is not a number");
    both("var v: real; G(v > 900)", "--trace", "n;v\n1;1.500\n2;999,5\n", "holds", "is read as 1500");
}

#[test]
fn a_list_gives_an_array() {
    let rule = "var lit[1..2]: bool; var level[0..1]: 0..9; G(lit[1] & !lit[2] & level[0] < level[1])";
    both(rule, "--trace", "{\"lit\":[true,false],\"level\":[1,2]}\n", "holds", "");
    both(rule, "--trace", "{\"lit\":[false,true],\"level\":[1,2]}\n", "fails", "");
    both(rule, "--trace", "{\"lit\":[true],\"level\":[1,2]}\n", "error", "has the indices 1..2");
}

#[test]
fn a_stream_of_changes_is_noticed_and_can_be_held() {
    let rule = "G !(open & moving)";
    for changes in ["{\"open\":true,\"moving\":false}\n{\"moving\":true}\n", "open,moving\n1,0\n,1\n"] {
        both(rule, "--trace", changes, "holds", "--hold");
        both(rule, "--hold --trace", changes, "fails", "");
    }
    assert!(is_quiet(rule, "--trace", "{\"open\":true}\n{\"moving\":true}\n"));
    let (rule, changes) = ("var v: real; G(stop -> v = 0)", "{\"v\":0,\"stop\":false}\n{\"stop\":true}\n");
    both(rule, "--trace", changes, "error", "`v` has no value at step 1");
    both(rule, "--hold --trace", changes, "holds", "");
}

#[test]
fn a_tolerance_forgives_rounding_and_is_suggested() {
    let (rule, table) = ("var x: real; G(wnext(x) = x + 0.1)", "x\n0.1\n0.2\n0.30000000000000004\n");
    both(rule, "--trace", table, "fails", "--tolerance 1e-9");
    both(rule, "--tolerance 1e-9 --trace", table, "holds", "");
    both(rule, "--log", "case,activity,time,x\n1,a,1,0.2\n1,a,2,0.3000001\n", "fails", "--tolerance 1e-6");
    assert!(is_quiet(rule, "--trace", "x\n0.1\n0.25\n"));
    for (relation, verdicts) in
        [("=", "-+++-"), ("!=", "+---+"), ("<=", "++++-"), ("<", "+----"), (">=", "-++++"), (">", "----+")]
    {
        let rule = format!("var x: real; x {relation} 5");
        let log: String = ["4.8", "4.9", "5", "5.1", "5.2"].map(|x| format!("{x},a,1,{x}\n")).concat();
        let rows = run(
            &["eval", "-f", &rule, "--tolerance", "0.1", "--format", "csv", "--log", "-"],
            format!("case,activity,time,x\n{log}"),
        );
        let found: String =
            rows.stdout.lines().skip(1).map(|row| if row.contains("holds") { '+' } else { '-' }).collect();
        assert_eq!(found, verdicts, "{relation}");
    }
}

#[test]
fn functions_have_their_values_on_a_run() {
    for (formula, verdict) in [
        ("sqrt(x) < 6", "holds"),
        ("always(sqrt(x) == 2 and pow(x, 0.5) == 2 and log(x, 2) == 2 and exp(x) > 54 and ln(x) < 1.4)", "holds"),
        ("eventually(sqrt(x) > 6)", "fails"),
        ("always(sqrt(-x) < 6)", "fails"),
    ] {
        both(formula, "--syntax rtamt --trace", "x\n4\n4\n", verdict, "");
    }
    let watched = run(&["monitor", "--syntax", "rtamt", "--format", "json", "-f", "always(sqrt(x) < 6)"], "x\n4\n49\n");
    assert_eq!(watched.column("verdict"), ["holds", "violated"]);
    run(&["check", "--syntax", "rtamt", "-f", "sqrt(x) < 6"], "").is("UNKNOWN", "");
}
