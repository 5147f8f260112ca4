//! Traces and logs as spreadsheets and other tools write them.

use crate::support::command::{Run, among};

fn trace(formula: &str, text: &str) -> Run {
    among(&[("f.ltlf", formula), ("t", text)], "eval f.ltlf --trace t")
}

fn log(name: &str, spec: &str, text: &str, flags: &str) -> Run {
    among(&[(name, spec), ("l", text)], format!("eval {name} --log l {flags}").trim())
}

fn xes(shared: &str, events: &[&str]) -> String {
    let events: String =
        events.iter().map(|own| format!(r#"<event><string key="concept:name" value="a"/>{own}</event>"#)).collect();
    format!("<log><trace>{shared}{events}</trace></log>")
}

#[test]
fn doubtful_cells_of_a_trace_are_remarked_on() {
    trace("G(a | b)", "a,b\n1,0\n,1\n0,1").is("HOLDS", "an empty cell in column `a`");
    trace("G(a | b)", "a,b\nx,\n,x").is("HOLDS", "");
    trace("var x: real; G(x > 900)", "n;x\n1;1.500\n2;999,5").is("HOLDS", "is read as 1500");
    trace("var x: real; G(x > 900)", "n;x\n1;1,250.25\n2;1 000").is("HOLDS", "");
    trace("var x: real; G(x < 900)", "n;x\n1;1.500\n2;2.5").is("HOLDS", "");
    trace("var x: real; G(x < 900)", "n;x\n1;1.500\n2;2.5\n3;2,5").is("", "may mean thousands");
    trace("G a", r#"[{"a": false, "a": true}]"#).is("", "gives `a` twice");
    trace("G !a", r#"[{"a": null}]"#).is("HOLDS", "null");
}

#[test]
fn a_table_is_read_in_the_order_of_its_times() {
    for times in [["3", "2"], ["2024-01-02", "2024-01-01"], ["10:00:01", "9:59:59"]] {
        trace("a & X !a", &format!("time,a\n{},0\n{},1", times[0], times[1])).is("HOLDS", "from the bottom up");
    }
    trace("a", "time,a\n2,1\n1,0\n3,0").is("HOLDS", "goes back");
    trace("a", "time left,a\n2,1\n1,0").is("HOLDS", "");
}

#[test]
fn headings_match_without_their_spaces_and_units() {
    trace("var rate: real; G(door_open & rate > 2)", "Door Open,rate [ml/h]\n1,3").is("HOLDS", "");
    trace("var rate: real; G(rate > 2)", "rate (max),rate\n1,3").is("HOLDS", "");
    trace("var rate: real; G(rate > 2)", "rate (max),rate (min)\n3,3").is("", "could be `rate`");
    log(
        "f.ltlf",
        "var rate: real; G(door_open & rate > 1000)",
        "case,activity,time,Door Open,rate [ml/h]\n1,a,1,yes,\"1,250.25\"",
        "",
    )
    .is("HOLDS", "");
}

#[test]
fn xes_values_are_read_as_the_standard_has_them() {
    let urgent = |value: &str| format!(r#"<boolean key="urgent" value="{value}"/>"#);
    log("f.ltlf", "!urgent & X urgent", &xes(&urgent("true"), &[&urgent("false"), ""]), "").is("HOLDS", "");
    log("f.ltlf", "urgent", &xes("", &[&urgent("1")]), "").is("HOLDS", "");
    log("m.decl", "activity a\nExistence[a] |A.urgent is true|", &xes("", &[&urgent("1")]), "").is("HOLDS", "");
    log("f.ltlf", "var x: real; x > 1e300", &xes("", &[r#"<float key="x" value="INF"/>"#]), "").is("HOLDS", "");
    for (second, verdict) in [("Ann", "HOLDS"), ("Bob", "FAILS")] {
        let text = format!("case,activity,time,org:resource\n1,a,1,Ann\n1,b,2,{second}");
        log("m.decl", "activity a\nactivity b\nChain Response[a, b] | |same org:resource|", &text, "").is(verdict, "");
    }
}

#[test]
fn a_log_without_a_time_column_says_so() {
    log("f.ltlf", "a", "case,activity,created_at\n1,a,2", "").is("HOLDS", "not by `created_at`");
    log("f.ltlf", "a", "case,activity,stamp\n1,a,2024-01-01", "").is("HOLDS", "not by `stamp`");
    log("f.ltlf", "a", "case,activity\n1,a", "").is("HOLDS", "file's order");
    log("f.ltlf", "a", "case,activity\n1,a", "--ignore-timestamps").is("HOLDS", "");
}

#[test]
fn timestamps_keep_their_distance() {
    for (first, second, flags, verdict, remark) in [
        ("20240131", "20240201", "", "FAILS", "read as dates"),
        ("20240131233000", "20240201003000", "--time-unit date", "HOLDS", ""),
        ("45322.0", "45323.0", "", "", "--time-unit d"),
        ("45322.0", "45323.0", "--time-unit d", "FAILS", ""),
        ("45322.0", "2024-01-31 01:00", "--time-unit d", "HOLDS", ""),
        ("1706659200000", "1706662800000", "", "HOLDS", "milliseconds"),
        ("14-Mar-2024", "14 March 2024 1:00", "", "HOLDS", ""),
        ("Mar 14, 2024 11:05 a.m.", "Mar 14, 2024 2:05 p.m.", "", "FAILS", ""),
        ("Thu, 14 Mar 2024 12:00:00 GMT", "2024-03-14 15:00 GMT+2", "", "HOLDS", ""),
        ("2024-03-14T24:00:00", "2024-03-15T01:00:00", "", "HOLDS", ""),
    ] {
        let text = format!("case;activity;time\n1;a;{first}\n1;b;{second}");
        log("m.decl", "activity a\nactivity b\nChain Response[a, b] | | |0,2,h", &text, flags).is(verdict, remark);
    }
}
