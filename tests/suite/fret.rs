//! FRET's exports mean what FRET makes of them.

use serde_json::{Value, json};

use crate::support::command::{Run, among};

fn requirement(formula: &str) -> Value {
    json!({"reqid": "R", "project": "p", "semantics": {"component_name": "ctl", "ftExpanded": formula}})
}

fn with(mut object: Value, pointer: &str, key: &str, value: Value) -> Value {
    object.pointer_mut(pointer).unwrap()[key] = value;
    object
}

fn variable(name: &str, kind: &str, field: &str, definition: &str) -> Value {
    let role = if field == "modeRequirement" { "Mode" } else { "Internal" };
    json!({"project": "p", "component_name": "ctl", "variable_name": name, "dataType": kind, "idType": role, field: definition})
}

fn check(requirements: &[Value], variables: &[Value]) -> Run {
    among(&[("e.json", &json!({"requirements": requirements, "variables": variables}).to_string())], "check e.json")
}

#[test]
fn what_is_uncertain_or_deprecated_is_left_out_by_name() {
    let likely = with(requirement("!a"), "/semantics", "probability", json!("bound"));
    check(&[requirement("a"), likely], &[]).is("SAT", "probability");
    check(&[requirement("a"), with(requirement("!a"), "", "status", json!("deprecated"))], &[]).is("SAT", "deprecated");
}

#[test]
fn every_kind_of_definition_counts() {
    for field in ["modeRequirement", "smvAssignment", "assignment"] {
        check(
            &[requirement("cruise & speed < 10")],
            &[variable("cruise", "boolean", field, "speed > 30"), variable("speed", "double", "assignment", "")],
        )
        .is("UNSAT", "");
    }
    let counter = [variable("n", "integer", "assignment", "0 -> pre n + 1")];
    check(&[requirement("X X (n != 2)")], &counter).is("UNSAT", "");
    check(&[requirement("X X (n = 2)")], &counter).is("SAT", "");
    check(&[requirement("m = 1")], &[variable("m", "integer", "assignment", "pre k")]).is("SAT", "pre");
}

#[test]
fn types_are_kept() {
    check(&[requirement("n < 0")], &[variable("n", "unsigned integer", "assignment", "")]).is("UNSAT", "");
    check(&[requirement("bus_DOT_n > 0 & bus_DOT_n < 1")], &[variable("bus.n", "integer", "assignment", "")])
        .is("UNSAT", "");
}

#[test]
fn each_project_has_its_own_components() {
    let run = check(&[requirement("a"), with(requirement("!a"), "", "project", json!("q"))], &[]);
    assert!(run.stdout.contains("q/ctl") && !run.stdout.contains("UNSAT"), "{}", run.stdout);
}

#[test]
fn an_unknown_function_is_a_free_value() {
    assert!(check(&[requirement("sin(x) > 0"), requirement("a & !a")], &[]).stdout.starts_with("UNSAT"));
    let reals = ["x", "y"].map(|name| variable(name, "double", "assignment", ""));
    check(&[requirement("sin(x) > 0 & sin(y) < 0 & x = y")], &reals).is("UNSAT", "");
    let open = check(&[requirement("sin(x) > 2")], &[]);
    assert!(open.stdout.starts_with("UNKNOWN") && open.stdout.contains("`sin`"), "{}", open.stdout);
}

#[test]
fn frets_functions_are_read() {
    let integer = [variable("n", "integer", "assignment", "")];
    for (formula, verdict) in [
        ("n = 3 & n ^ 2 != 9", "UNSAT"),
        ("n = 7 & (n mod 4) != 3", "UNSAT"),
        ("n = 7 & (n mod 4) = 3", "SAT"),
        ("a & X !a & X X a & X X persisted(1, 2, a)", "UNSAT"),
        ("a & X a & X X !a & X X persisted(1, 2, a)", "SAT"),
    ] {
        check(&[requirement(formula)], &integer).is(verdict, "");
    }
}

#[test]
fn fractional_bounds_scale_and_mixed_units_get_a_warning() {
    assert!(check(&[requirement("F[0,0.5] a & G[0,1] !a")], &[]).stdout.starts_with("UNSAT"));
    assert!(check(&[requirement("F[0,1] a & G[0,0.5] !a")], &[]).stdout.starts_with("SAT"));
    let timed = |unit: &str| {
        with(
            with(requirement("F[0,2] a"), "", "fulltext", json!(format!("ctl shall within 2 {unit} satisfy a"))),
            "/semantics",
            "duration",
            json!("2"),
        )
    };
    check(&[timed("seconds"), timed("milliseconds")], &[]).is("SAT", "milliseconds");
}

#[test]
fn the_export_for_ogma_and_a_file_of_variables_are_read() {
    let ogma = json!({"ctlSpec": {
        "Internal_variables": [], "Other_variables": [{"name": "n", "type": "int"}],
        "Requirements": [{"name": "R", "ptLTL": "H (n > 0 & n < 1)", "fretish": ""}],
    }});
    among(&[("e.json", &ogma.to_string())], "check e.json").is("UNSAT", "");
    let (requirements, variables) =
        (json!([requirement("n < 0")]), json!([variable("n", "unsigned integer", "assignment", "")]));
    among(&[("e.json", &requirements.to_string()), ("v.json", &variables.to_string())], "check e.json --with v.json")
        .is("UNSAT", "");
}
