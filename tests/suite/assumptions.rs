//! `assume`, and the assumptions of a FRET export.

use fastrand::Rng;

use crate::support::command::{among, run};
use crate::support::{are_equivalent, rounds, spec};

const WARNING: &str = "the controller may be able to break this assumption";

fn is_warned_of(assumption: &str) -> bool {
    let read = spec(&format!("var x, y: int; var a, b: bool; input a, b, x; assume it: {assumption};"));
    read.warnings().iter().any(|warning| warning.message == WARNING)
}

#[test]
fn an_assumption_is_one_more_requirement() {
    run(&["check"], "input a; assume calm: G !a; F a;").is("UNSAT", "");
    let read = spec("input a; assume\n  each: forall i in 1..2: X[i] a; assume F a;");
    assert!(read.requirements().map(|requirement| requirement.name).eq([Some("each[1]"), Some("each[2]"), None]));
    let printed = run(&["convert", "--to", "default"], "input a; assume calm: G !a; assume F a & X a; b").stdout;
    assert_eq!(printed, "input a;\nassume calm: G !a;\nassume F a & X a;\nb;\n");
}

#[test]
fn the_word_stays_a_name_wherever_it_was() {
    for text in [
        "assume",
        "assume U b",
        "assume: assume & b",
        "assume - 1 > 0",
        "assume in 1..3",
        "assume in {1}",
        "let assume(p) = !p; assume (b)",
    ] {
        let renamed = spec(&text.replace("assume", "\"assume\"").replace("let \"assume\"(p) = !p; \"assume\" ", "!"));
        assert!(are_equivalent(&spec(text), &renamed), "{text}");
    }
}

#[test]
fn only_what_the_controller_could_break_gets_a_warning() {
    for safe in [
        "G(a -> Y out)",
        "G(out -> X a)",
        "G(out -> F[0..3] a)",
        "G(out -> G[1..3] a)",
        "G(a -> Y O out)",
        "G(a <-> Y out)",
        "G(out -> X(a W b))",
        "out R a",
        "G(x <= prev(y) + 1)",
        "G(wnext(x) = if out then 1 else if y > 0 then 2 else 3)",
        "G(if Y out then a else b)",
    ] {
        assert!(!is_warned_of(safe), "{safe}");
    }
    for breakable in [
        "G !out",
        "G(out -> a)",
        "G(a -> X out)",
        "F out",
        "G(a & Y out)",
        "G(out -> G[0..3] a)",
        "G(x <= y)",
        "a U out",
    ] {
        assert!(is_warned_of(breakable), "{breakable}");
    }
    among(&[("s", "input a; G(a -> out)"), ("t", "assume fair: G(a -> Y out);")], "check s --with t").is("SAT", "");
}

/// A formula's text, and its truth at a step of the start of a run, if that start settles it.
type Judge = Box<dyn Fn(&[[bool; 2]], usize) -> Option<bool>>;

fn both(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(false) || right == Some(false) { Some(false) } else { left.and(right) }
}

fn either(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    both(left.map(|holds| !holds), right.map(|holds| !holds)).map(|holds| !holds)
}

fn random_rule(rng: &mut Rng, depth: usize) -> (String, Judge) {
    if depth == 0 {
        let name = rng.usize(..2);
        return (["a", "out"][name].into(), Box::new(move |run, at| run.get(at).map(|step| step[name])));
    }
    let [(f, left), (g, right)] = [0; 2].map(|_| {
        let depth = rng.usize(..depth);
        random_rule(rng, depth)
    });
    let (first, last) = (rng.usize(..2), rng.usize(1..3));
    let is_bounded = rng.bool();
    let bounds = if is_bounded { format!("[{first}..{last}]") } else { String::new() };
    // No run here is longer than this, so further steps would add only unknowns.
    let distances = if is_bounded { first..=last } else { 0..=5 };
    match rng.usize(..8) {
        0 => (format!("!({f})"), Box::new(move |run, at| left(run, at).map(|holds| !holds))),
        1 => (format!("({f}) & ({g})"), Box::new(move |run, at| both(left(run, at), right(run, at)))),
        2 => (format!("({f}) | ({g})"), Box::new(move |run, at| either(left(run, at), right(run, at)))),
        3 => (format!("({f}) <-> ({g})"), Box::new(move |run, at| Some(left(run, at)? == right(run, at)?))),
        4 => (format!("X({f})"), Box::new(move |run, at| left(run, at + 1))),
        5 => (format!("Y({f})"), Box::new(move |run, at| at.checked_sub(1).map_or(Some(false), |at| left(run, at)))),
        kind => {
            let step = move |at: usize, distance: usize| {
                if kind == 6 { Some(at + distance) } else { at.checked_sub(distance) }
            };
            let judge = move |run: &[[bool; 2]], at: usize| {
                let way = |distance| {
                    let before = (0..distance).filter_map(|earlier| step(at, earlier)).map(|at| left(run, at));
                    step(at, distance).map(|goal| before.fold(right(run, goal), both))
                };
                distances.clone().filter_map(way).fold(Some(false), either)
            };
            (format!("({f}) {}{bounds} ({g})", if kind == 6 { "U" } else { "S" }), Box::new(judge))
        }
    }
}

/// Without a warning, the last output of a run never decides whether the assumption is broken there.
#[test]
fn no_warning_is_missing_on_random_assumptions() {
    let (mut silent, mut decided) = (0, 0);
    for mut rng in rounds(3000).map(Rng::with_seed) {
        let (rule, judge) = random_rule(&mut rng, 3);
        let is_broken = |run: &[[bool; 2]]| (0..run.len()).any(|at| judge(run, at) == Some(false));
        let output_decides = (1..=4).any(|length| {
            (0..1 << (2 * length)).any(|bits: usize| {
                let mut run: Vec<[bool; 2]> =
                    (0..length).map(|at| [0, 1].map(|name| bits >> (2 * at + name) & 1 == 1)).collect();
                let was_broken = is_broken(&run);
                run[length - 1][1] ^= true;
                was_broken && !is_broken(&run)
            })
        });
        let is_warned = is_warned_of(&format!("G({rule})"));
        assert!(is_warned || !output_decides, "G({rule})");
        silent += usize::from(!is_warned && rule.contains("out"));
        decided += usize::from(output_decides);
    }
    assert!(silent > 50 && decided > 500, "{silent}, {decided}");
}

#[test]
fn lint_lets_the_environment_break_no_assumption() {
    let kinds = |text: &str| {
        let answer = run(&["lint", "--format", "json"], text).json().remove(0);
        answer["findings"].as_array().unwrap().iter().filter(|finding| finding["kind"] == "unanswerable").count()
    };
    let rules = "input granted; one: G(granted -> on); other: G(granted & !Y asks -> !on);";
    assert_eq!(kinds(rules), 1);
    assert_eq!(kinds(&format!("{rules} assume fair: G(granted -> Y asks);")), 0);
    assert_eq!(kinds(&format!("{rules} assume fair: G(granted -> Y asks); G !asks;")), 0);
    assert_eq!(kinds("input granted, stop; assume fair: G(granted -> Y asks); G(stop -> on); G !on;"), 1);
}

#[test]
fn a_fret_requirement_is_an_assumption_only_by_its_id() {
    let export = |id: &str, formula: &str| {
        let variable = |name: &str, kind: &str| {
            format!(
                r#"{{"component_name": "c", "variable_name": "{name}", "dataType": "boolean", "idType": "{kind}"}}"#
            )
        };
        let requirement = |id: &str, formula: &str| {
            format!(r#"{{"reqid": "{id}", "semantics": {{"ftExpanded": "{formula}", "component_name": "c"}}}}"#)
        };
        let (first, second) = (requirement(id, formula), requirement("R2", "G (b -> out)"));
        let variables = [variable("a", "Input"), variable("b", "Input"), variable("out", "Output")].join(", ");
        format!(r#"{{"requirements": [{first}, {second}], "variables": [{variables}]}}"#)
    };
    let is_unanswerable = |id| run(&["lint"], export(id, "G !(a & b)")).stdout.contains("unanswerable");
    assert_eq!(["R1", "R1-assumption", "Assumption1"].map(is_unanswerable), [true, false, true]);
    run(&["check"], export("assumption1", "G (a -> out)")).is("SAT", WARNING);
    assert!(run(&["convert", "--to", "default"], export("assumption1", "G a")).stdout.contains("assume assumption1: "));
}
