//! Other tools' files with data: FRET, STL, BLACK and Declare.

use lfsat::{Options, Syntax};
use serde_json::json;

use crate::support::command::{folder, run, run_in};
use crate::support::{read_as, witness_length};

fn export() -> String {
    let requirement = |name, component, formula| json!({"reqid": name, "fulltext": format!("{component} shall"), "semantics": {"component_name": component, "ftExpanded": formula}});
    let variable = |name, kind, assignment| json!({"component_name": "craft", "variable_name": name, "dataType": kind, "idType": "Internal", "assignment": assignment});
    let requirements = [
        requirement("START", "craft", "(<b><i>speed</i></b> = 30.0)"),
        requirement("SMOOTH", "craft", "(LAST V gentle)"),
        requirement("STOP", "craft", "((F[0,2] (speed = still)) | (F[0,1] LAST))"),
        requirement("ANGLE", "arm", "(LAST V (sin(t) < 1.0))"),
        requirement("MODE", "lamp", "((mode = night) & night & (R = V1))"),
        json!({"reqid": "PARENT", "fulltext": "", "semantics": {}}),
    ];
    let variables = [
        variable("speed", "double", ""),
        variable("still", "double", "0.0"),
        variable("change", "double", "0.0 -> if speed > pre speed then speed - pre speed else pre(speed) - speed"),
        variable("gentle", "boolean", "not (change > 10.0) and true"),
        variable("unused", "double", "0.0 -> pre unused"),
        json!({"variable_name": "speed", "dataType": ["single"]}),
    ];
    serde_json::to_string_pretty(&json!({"requirements": requirements, "variables": variables})).unwrap()
}

#[test]
fn each_component_of_a_fret_export_is_answered_alone() {
    let folder = folder(&[("e.json", &export())]);
    let lfsat = |args: &[&str]| run_in(folder.path(), &[args, &["--format", "json", "e.json"]].concat(), b"");
    let all = lfsat(&["check"]);
    assert_eq!(
        (all.column("component"), all.column("result")),
        (["craft", "arm", "lamp"].map(String::from).into(), ["sat", "unknown", "sat"].map(String::from).into())
    );
    assert!(all.column("obstacle")[1].contains("`sin`") && all.stderr.contains("`PARENT` has no formula"));
    let core = lfsat(&["explain", "--component", "craft", "--min-length", "3"]).json()[0]["cores"][0].clone();
    assert_eq!(
        (core.as_array().unwrap().len(), &core[0]["text"], &core[0]["description"]),
        (3, &"speed = 30.0".into(), &"craft shall".into())
    );
    assert!(lfsat(&["lint"]).stderr.contains("one of craft, arm, lamp"));
}

#[test]
fn stl_and_black_files_are_known_by_extension() {
    let folder = folder(&[
        ("a.stl", "G[0,9] (x > 1/2) && F[9,9] (|x| <= 0.5)"),
        ("b.ltlfmt", "x > 0 & G(wnext(x) = x) & F(x < 1)"),
    ]);
    let results =
        |sort| run_in(folder.path(), &["check", "--format", "json", "--sort", sort, "."], b"").column("result");
    assert_eq!([results("real"), results("int")], [["unsat", "sat"], ["unsat", "unsat"]]);
}

const SHOP: &str = "activity pay\nactivity ship\nbind pay: price, org:group\nbind ship: mode, price\nprice: integer between 1 and 90\n\
    org:group, team: A, B, Big team\nmode: air, sea, road\nExistence[pay] |A.price > 9 and A.org:group is Big team|\n";

#[test]
fn declare_conditions_mean_what_they_say() {
    for (constraints, satisfiable) in [
        ("Response[pay, ship] |A.price > 9 |T.mode in (air, sea) |\nAbsence[ship] |A.mode is not road|", false),
        ("Response[pay, ship] |A.price > 95 OR NOT (A.org:group not in (A, B)) | |\nAbsence[ship]", true),
        ("Absence[pay] |A.price <= 90|", false),
        ("Precedence[ship, pay] |A.price >= 10 |T.mode is air|\nAbsence[ship] |A.mode is air|", false),
        ("Precedence[ship, pay] |A.mode is air | |\nAbsence[ship]", true),
        ("Response[pay P, ship S] |P.price = 5 or P.price > 5 |S.price > 90|", false),
        ("Chain Response[pay, ship] | |T.price < A.price|\nAbsence[ship] |A.price < 90|", false),
        ("Chain Response[pay, ship] | |same price|\nAbsence[ship] |A.price < 90|", true),
        ("Chain Response[pay, ship] | | |1,2,m\nChain Precedence[pay, ship] | | |121,200,s", false),
        ("Chain Response[pay, ship] | | |1,2,m\nChain Precedence[pay, ship] | | |120,200,s", true),
        ("Existence[ship] |A.weight > 3 and A.weight < 3.5 and A.colour is not red|", true),
    ] {
        let model = read_as(Syntax::Declare, &format!("{SHOP}{constraints}")).unwrap();
        assert_eq!(witness_length(&model, &Options::default()).is_some(), satisfiable, "{constraints}");
        assert_eq!(
            model.warnings().iter().any(|warning| warning.message.contains("not bound")),
            constraints.contains("|A.mode is air | |")
        );
    }
}

#[test]
fn a_relation_outside_a_chain_is_refused_or_dropped_alone() {
    let model = format!(
        "{SHOP}Response[pay, ship] | |T.price > A.price and T.mode is air |0,5,d\nAbsence[ship] |A.mode is air|"
    );
    assert!(run(&["check", "--syntax", "declare"], &model).stderr.contains("relates two events"));
    let answer = &run(&["check", "--syntax", "declare", "--ignore-relations", "--format", "json"], &model).json()[0];
    assert_eq!((&answer["result"], &answer["relations_ignored"]), (&"unsat".into(), &true.into()));
}

#[test]
fn other_values_for_an_attribute_get_a_warning() {
    let warnings = |again: &str| {
        let model = format!("activity a\nbind a: p\np: A, B\np: {again}\nExistence[a] |A.p is B |");
        read_as(Syntax::Declare, &model).unwrap().warnings().len()
    };
    assert_eq!((warnings("A,B"), warnings("B, C")), (0, 1));
}
