//! The forms of trace that `eval` reads.

use lfsat::Budget;

use crate::support::reference::to_word;
use crate::support::spec;

fn read(text: &str) -> Result<Vec<u8>, String> {
    let read = spec("a U b").read_trace(text.as_bytes(), &Budget::default());
    read.map(|(trace, _)| to_word(&trace)).map_err(|error| error.to_string())
}

#[test]
fn every_form_gives_the_same_trace() {
    for text in [
        r#"[["a"], [], ["a", "b", "other"]]"#,
        r#"{"input": "x", "result": "sat", "witness": [["a"], [], ["a", "b"]]}"#,
        r#"{"result": "SAT", "model": {"size": 3, "states": [{"a": "true", "b": "undef"}, {"a": "false"}, {"a": "true", "b": "true"}]}}"#,
        r#"{"model": {"name": "pump"}, "witness": [["a"], [], ["a", "b"]]}"#,
        "a,b\n1,0\n0,0\n1,1",
        "# A,B\non,off\noff,off\non,on",
        "a,A,b\n1,0,0\n0,1,0\n1,0,1",
        "a,b,note\n1,0,\"two\nlines\"\n0,0,\n1,1,",
        r#"[["A"], [], ["A", "B"]]"#,
        r#"{"model": {"states": [{"{a}": "true"}, {}, {"{a}": "true", "b": "true"}]}}"#,
        "[\"a\"]\n[]\n[\"a\", \"b\"]\n",
        "{\"t\": 0.5, \"a\": 1}\n{\"a\": false}\n{\"a\": true, \"b\": \"on\"}\n",
        "\u{FEFF}b;a\r\nFALSE;TRUE\r\nFALSE;FALSE\r\nTRUE;TRUE\r\n;\r\n",
        "sep=;\na;b\n1,00;0,00\n0;0\n1;1\n",
        "Run of Monday\n\nstep\t\"a\"\t b \tremark\n0\tyes\tno\tstart\n1\tno\tno\t\n2\tyes\tyes\tend\n",
        "a,b,\nx,,\n,,\nx,x,\n",
    ] {
        assert_eq!(read(text), Ok(vec![1, 0, 3]), "{text}");
    }
}

#[test]
fn a_bad_trace_gets_its_cause() {
    for (text, cause) in [
        ("", "the trace is empty"),
        ("[]", "the trace is empty"),
        ("a,b\n", "the trace is empty"),
        (r#"{"result": "unsat"}"#, "holds no trace"),
        ("[[\"a\"],\n 3]", "line 2"),
        ("[[\"a\"]] [[\"b\"]]", "trailing"),
        ("a,b\n1,0\n1,maybe\n", "line 3, column 1: `maybe` in column `b`"),
        ("a,b\n1\n", "1 cells"),
        ("a,b\n1,0,1\n", "3 cells"),
        ("a,a\n1,0\n", "two columns"),
        ("1,0\n0,1\n", "no header"),
        ("start\nstop\n", "no line names an atom"),
        ("p,q\n1,0\n", "no column names an atom"),
        ("a,note\n1,\"oops\n0,\n0,\n", "line 2, column 1: a quote in this row is never closed"),
        ("a,note\n1,\"oops\n0,\n0,\"fine\"\n", "never closed"),
        (r#"{"model": {"loop": 0, "states": [{"a": "true"}]}}"#, "infinite"),
        ("<log/>", "XML"),
        ("// exported on Monday\n[[\"a\"],[\"b\"]]\n", "neither JSON nor a table"),
    ] {
        assert!(read(text).is_err_and(|error| error.contains(cause)), "{text}: {:?}", read(text));
    }
}

#[test]
fn a_million_steps_are_judged() {
    let rules = spec("G(a -> F b); G(b -> Y a); G !b");
    let (trace, _) =
        rules.read_trace(format!("a,b\n{}", "1,0\n0,1\n".repeat(500_000)).as_bytes(), &Budget::default()).unwrap();
    assert_eq!((trace.length(), lfsat::eval(&rules, &trace, &Budget::default()).unwrap().broken), (1_000_000, vec![2]));
}

#[test]
fn no_step_is_lost() {
    assert_eq!(read("a\nx\n\nx\n"), Ok(vec![1, 0, 1]));
    assert_eq!(read("a\n\nx\n\nx\n\n"), Ok(vec![1, 1]));
    assert_eq!(read(r#"["a", "b", "a"]"#), Ok(vec![1, 2, 1]));
}

#[test]
fn atoms_without_a_column_are_listed() {
    let rules = spec("G(door -> !motor) & F lamp");
    let (trace, warnings) = rules.read_trace(b"DOOR,MOTOR\n1,1\n", &Budget::default()).unwrap();
    let evaluation = lfsat::eval(&rules, &trace, &Budget::default()).unwrap();
    assert_eq!((evaluation.broken, evaluation.missing, warnings.len()), (vec![0, 1], vec!["lamp".to_owned()], 1));
    let twice = rules.read_trace(br#"[["Door"], ["DOOR"]]"#, &Budget::default());
    assert!(twice.is_err_and(|error| error.to_string().contains("both `Door` and `DOOR`")));
}

#[test]
fn a_clock_that_bounds_do_not_follow_gets_a_warning() {
    for (formula, table, is_misleading) in [
        ("F[0..5] a", "Time (s),a\n0,0\n10,0\n20,1\n", true),
        ("F[0..5] a", "timestamp,a\n09:00,0\n09:10,1\n", true),
        ("F[0..5] a", "t;a\n0,5;0\n1,5;1\n", false),
        ("F a", "time,a\n0,0\n10,1\n", false),
        ("F[0..5] time = 10", "time\n0\n10\n", false),
    ] {
        let (_, warnings) = spec(formula).read_trace(table.as_bytes(), &Budget::default()).unwrap();
        assert_eq!(warnings.iter().any(|warning| warning.message.contains("count rows")), is_misleading, "{table}");
    }
}
