//! `eval --log`, on XES and on CSV.

use std::io::{Read, Write};

use fastrand::Rng;
use lfsat::{Budget, Conformance, LogOptions, ReadError, Specification, Syntax, Trace};
use serde_json::json;

use crate::support::command::{folder, run_in};
use crate::support::{read_as, rounds, spec};

fn model(text: &str) -> Specification {
    read_as(Syntax::Declare, text).unwrap()
}

fn judged(spec: &Specification, log: impl Read) -> Result<Conformance, ReadError> {
    lfsat::eval_log(spec, log, &LogOptions::default(), &Budget::default(), |_| {})
}

fn counts(spec: &Specification, log: &str) -> Vec<usize> {
    let judged = judged(spec, log.as_bytes()).unwrap_or_else(|error| panic!("{log}: {error}"));
    judged.requirements.iter().map(|breaches| breaches.cases).collect()
}

fn refusal(spec: &Specification, log: &str) -> String {
    judged(spec, log.as_bytes()).expect_err(log).to_string()
}

fn warnings(spec: &Specification, log: &str) -> String {
    judged(spec, log.as_bytes()).unwrap().warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

fn attribute(key: &str, value: &str) -> String {
    format!(r#"<string key="{key}" value="{value}"/>"#)
}

fn event(activity: &str, more: &str) -> String {
    format!("<event>{more}{}</event>\n", attribute("concept:name", activity))
}

fn xes(traces: &[String]) -> String {
    let traces: String = traces.iter().map(|trace| format!("<trace>\n{trace}</trace>\n")).collect();
    format!("<?xml version=\"1.0\"?>\n<log xmlns=\"http://www.xes-standard.org/\">\n{traces}</log>\n")
}

#[test]
fn shuffled_logs_agree_with_their_traces() {
    let spec = model("Response[a, b]\nChain Precedence[b, c]\nInit[a]\nAbsence3[c]\nAlternate Succession[c, a]");
    for seed in rounds(60) {
        let mut rng = Rng::with_seed(seed);
        let cases: Vec<Vec<&str>> = (0..12)
            .map(|_| (0..rng.usize(1..12)).map(|_| ["a", "b", "c", "other"][rng.usize(..4)]).collect())
            .collect();
        let mut expected = vec![0; 5];
        for case in &cases {
            let trace = Trace::from_steps(case.iter().map(|activity| [activity])).unwrap();
            lfsat::eval(&spec, &trace, &Budget::default())
                .unwrap()
                .broken
                .iter()
                .for_each(|&index| expected[index] += 1);
        }
        // Later events have earlier clock times, so that only the offsets order them.
        let time = |step: usize| format!("2024-03-01T12:{:02}:00-{step:02}:00", 59 - step);
        let (mut rows, mut traces) = (Vec::new(), Vec::new());
        for (number, case) in cases.iter().enumerate() {
            let mut steps: Vec<_> = case.iter().enumerate().collect();
            rng.shuffle(&mut steps);
            rows.extend(steps.iter().map(|&(step, activity)| format!("{activity},{},{number}\n", time(step))));
            traces.push(
                steps
                    .iter()
                    .map(|&(step, activity)| event(activity, &attribute("time:timestamp", &time(step))))
                    .collect(),
            );
        }
        rng.shuffle(&mut rows);
        assert_eq!(counts(&spec, &format!("Activity,Complete Timestamp,Case ID\n{}", rows.concat())), expected);
        assert_eq!(counts(&spec, &xes(&traces)), expected, "seed {seed}");
    }
}

#[test]
fn timestamps_are_read_as_people_write_them() {
    let spec = model("Init[a]");
    for [later, earlier] in [
        ["2024-03-02 08:00:00.5+01:00", "2024-03-02 08:00:00.25+01:00"],
        ["2024/03/10 9:00:00.000", "2024/03/09 10:00:00.000"],
        ["01.04.2024 08:00", "02.03.2024 08:00"],
        ["01/04/2024", "13/03/2024"],
        ["4/1/24 1:00 AM", "3/13/24 1:00 PM"],
        ["3/3/2024 1:00 PM", "3/3/2024 12:30 AM"],
        ["01-01-2011:10.02", "30-12-2010:11.02"],
        ["10", "9.5"],
        ["2024-03-02 08:00:00 UTC", "2024-03-02 07:00:00 UTC"],
    ] {
        assert_eq!(counts(&spec, &format!("case;activity;timestamp\n1;b;{later}\n1;a;{earlier}\n")), [0], "{later}");
    }
    assert_eq!(counts(&spec, "case,activity,date,time\n1,b,2024-03-02,08:00\n1,a,2024-03-01,09:00\n"), [0]);
    assert_eq!(counts(&spec, "case,activity,timestamp\n1,a,5\n1,b,5\n2,b,5\n2,a,5\n"), [1], "ties keep their order");
    for (log, cause) in [
        ("1,b,01/04/2024\n1,a,02/03/2024", "whether the day or the month comes first"),
        ("1,b,13/04/2024\n1,a,04/13/2024", "some dates have the day first"),
        ("1,b,2024-01-01\n1,a,2024-02-30", "line 3, column 1: `2024-02-30` is no timestamp"),
    ] {
        assert!(refusal(&spec, &format!("case,activity,timestamp\n{log}")).contains(cause), "{log}");
    }
}

#[test]
fn attributes_feed_conditions() {
    let spec = model("amount: integer between 0 and 900\nResponse[a, b] |A.amount > 500 |T.role is clerk |");
    let log = "case,activity,case:amount,role\n1,a,600,\n1,b,600,clerk\n2,a,950,\n2,b,950,boss\n3,a,10,\n4,a,NaN,\n";
    assert_eq!(counts(&spec, log), [1]);
    assert!(warnings(&spec, log).ends_with("time\nthe value `950` of `amount` is outside 0..900, and counts as 950\n"));
    let nested = r#"<string key="note" value=""><int key="amount" value="600"/></string>"#;
    let traces = [
        event("a", "") + &attribute("amount", "600"),
        attribute("amount", "600") + &event("a", &attribute("amount", "1")),
        event("a", nested),
    ];
    assert_eq!(counts(&spec, &xes(&traces)), [1]);
    let formula = crate::support::spec("G(a & urgent -> X(b & cost <= 2.5))");
    assert_eq!(counts(&formula, "case;event;urgent;cost\n1;a;TRUE;\n1;b;;2,5\n2;a;true;\n2;b;;2,6\n3;a;false;\n"), [1]);
}

#[test]
fn time_windows_use_the_timestamps() {
    let spec = model("Chain Response[a, b] | | |0,2,h");
    let log = "case,activity,time\n1,a,2024-01-01T10:00Z\n1,b,2024-01-01T13:00+01:00\n2,a,2024-01-01T10:00Z\n2,b,2024-01-01T12:00:01Z\n";
    assert_eq!(counts(&spec, log), [1]);
    assert!(refusal(&spec, "case,activity\n1,a\n1,b\n").contains("has no timestamp"));
}

#[test]
fn nothing_is_dropped_or_respelt_in_silence() {
    let spec = model("Existence[pay]\nAbsence[refund]");
    let log = xes(&[String::new(), event("Pay", "") + "<event/>"]);
    assert_eq!(counts(&spec, &log), [1, 0]);
    assert_eq!(
        warnings(&spec, &log),
        "a case without events is judged as one step without an activity: `trace 1`\n\
         an event without an activity is a step at which none occurs: `trace 2`\n\
         the log's `Pay` is taken for `pay`\n\
         no event of the log has refund\n"
    );
    assert!(warnings(&spec, "case,activity,when (time)\n1,pay,2").contains("in the file's order"));
    assert!(warnings(&spec, "case,activity,time\n1,pay,2\n1,refund,").contains("lack a timestamp"));
}

#[test]
fn bad_logs_are_refused_with_their_place() {
    let (spec, good) = (model("Existence[a]"), xes(&[event("a", "")]));
    let laughs = "<!DOCTYPE log [<!ENTITY a \"aa\"><!ENTITY b \"&a;&a;\">]>\n<log/>";
    for (log, cause) in [
        (good.replace("</log>", ""), "ends before its tags are closed"),
        (good.replace("</event>", "</trace>"), "line 4, column 46: bad XML"),
        (good.replace("\"a\"", "\"&secret;\""), "line 4, column 8: bad XML"),
        (good.replace("concept:name", "name"), "no event of the log names an activity"),
        (laughs.into(), "expands no entities"),
        ("<log><event/></log>".into(), "line 1, column 6: this event belongs to no case"),
        ("<log/>".into(), "the log has no case"),
        ("<pnml/>".into(), "XML but not XES"),
        (format!("<log>{}", "<list>".repeat(100_000)), "deeper than the limit"),
        ("id,activity\n1,a".into(), "no column has a usual heading for the case"),
        ("case,activity\n1,a\n,a".into(), "line 3, column 1: this event belongs to no case"),
        ("case,activity\n1,\"a\n2,a\n".into(), "never closed"),
        ("case,activity\n1,a,b".into(), "3 cells"),
        ("case,activity,activity\n1,a,b".into(), "two columns"),
        (String::new(), "the log is empty"),
    ] {
        let message = refusal(&spec, &log);
        assert!(message.contains(cause), "{message}");
    }
    let endless = b"<log><trace x=\"".chain(std::io::repeat(b'x'));
    assert!(judged(&spec, endless).unwrap_err().to_string().contains("longer than the limit of 16 MiB"));
}

#[test]
fn xes_is_read_in_any_usual_encoding() {
    let (spec, log) = (spec("F \"é & co\""), xes(&[event("é &amp; c&#111;", "")]));
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(log.as_bytes()).unwrap();
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    for bytes in [
        packed.finish().unwrap(),
        format!("\u{FEFF}{}", log.replace('é', "e\u{301}")).into_bytes(),
        format!("\u{FEFF}{log}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        latin(&log.replace("?>", " encoding='ISO-8859-1'?>")),
        latin(&log),
    ] {
        assert_eq!(judged(&spec, &bytes[..]).unwrap().conforming, 1);
    }
}

#[test]
fn the_command_counts_cases_and_lists_them() {
    let long = xes(&vec![event("order", "").repeat(40); 4000]);
    let files = folder(&[
        ("m.decl", "paid: Response[order, pay]\nInit[order]\n"),
        ("log.csv", "who,what,time\n=1,order,2\nb,order,1\n=1,ship,3\nb,pay,2\n"),
        ("long.xes", &long),
    ]);
    let run = |more: &str| {
        run_in(files.path(), &["eval", "m.decl"].into_iter().chain(more.split(' ')).collect::<Vec<_>>(), b"")
    };
    let log = "--log log.csv --case-column who --activity-column what";
    let answer = &run(&format!("{log} --format json")).json()[0];
    assert_eq!([&answer["result"], &answer["cases"], &answer["conforming"]], [&json!("fails"), &json!(2), &json!(1)]);
    assert_eq!(
        answer["requirements"],
        json!([
            {"index": 0, "name": "paid", "line": 1, "text": "Response[order, pay]", "step": 0, "cases": 1, "example": "=1"},
            {"index": 1, "line": 2, "text": "Init[order]", "cases": 0},
        ])
    );
    let rows = run(&format!("{log} --format csv --expect holds"));
    assert_eq!((&rows.stdout[..], rows.code), ("case,result,events,broken\n'=1,fails,2,paid\nb,holds,2,\n", 1));
    assert!(run("--trace long.xes").stderr.contains("`--log`"));
    assert_eq!(run("--log log.csv").code, 2);
    assert!(long.len() > 8 << 20);
    assert_eq!(run("--log long.xes --memory-limit 1 --format json").json()[0]["cases"], 4000);
}

#[test]
fn a_log_is_not_taken_for_a_trace_in_silence() {
    let read = |formula| spec(formula).read_trace(b"case,activity,cost\n1,pay,5\n2,pay,7\n", &Budget::default());
    assert!(read("G(pay -> cost > 1)").unwrap_err().to_string().contains("event log"));
    assert!(read("G(cost > 1)").unwrap().1[0].message.contains("event log"));
}
