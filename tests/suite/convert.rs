//! Each target of `convert` keeps the formula's meaning.

use std::collections::BTreeSet;

use fastrand::Rng;
use lfsat::{Budget, ConvertError, Options, Specification, Syntax, Target};

use crate::support::reference::{Tense, Tree, all_words};
use crate::support::{are_equivalent, read_as, rounds, spec, witness_length};

fn convert(spec: &Specification, target: Target) -> Result<String, ConvertError> {
    lfsat::convert(spec, target, &Budget::default()).map(|bytes| String::from_utf8(bytes).unwrap())
}

const DIALECTS: [(Target, Syntax); 4] = [
    (Target::Default, Syntax::Default),
    (Target::Spot, Syntax::Spot),
    (Target::Black, Syntax::Black),
    (Target::Aalta, Syntax::Aalta),
];

#[test]
fn printing_then_parsing_gives_the_same_formula() {
    for seed in rounds(1000) {
        let tense = Tense::for_seed(seed);
        let text = Tree::random(&mut Rng::with_seed(seed), 14, 3, tense).to_string();
        let original = spec(&text);
        for (target, syntax) in DIALECTS.into_iter().chain([(Target::Nnf, Syntax::Default)]) {
            let printed = match convert(&original, target) {
                Err(ConvertError::Past(_))
                    if tense == Tense::Mixed && matches!(target, Target::Spot | Target::Aalta) =>
                {
                    continue;
                }
                printed => printed.unwrap(),
            };
            let read = read_as(syntax, &printed).unwrap();
            assert!(are_equivalent(&read, &original), "{text} as {target:?} is {printed}");
            if target == Target::Nnf {
                assert!(["!(", "!!", "->", "xor", "W", "M"].iter().all(|op| !printed.contains(op)), "{printed}");
            } else if !text.contains("xor") && !text.contains('M') {
                assert_eq!(convert(&read, Target::Default), convert(&original, Target::Default));
            }
        }
    }
}

#[test]
fn awkward_atoms_survive_or_are_refused() {
    for name in ["G", "GFa", "Fab", "true", "last", "N", "NOT", "1", "x > 3", "größe", "a.b", "Y", "xor", "a}b"] {
        let original = spec(&format!("\"{name}\" U !b"));
        for (target, syntax) in DIALECTS {
            match convert(&original, target) {
                Ok(printed) => assert!(read_as(syntax, &printed).unwrap().atoms().eq([name, "b"]), "{printed}"),
                Err(error) => assert!(target == Target::Aalta || name == "a}b" && target == Target::Black, "{error}"),
            }
        }
    }
}

#[test]
fn names_and_the_rule_on_atoms_per_step_are_kept() {
    assert_eq!(
        convert(&spec("r-1: G a; \"two words\": b; c"), Target::Default).unwrap(),
        "r-1: G a;\n\"two words\": b;\nc;\n"
    );
    let model = read_as(Syntax::Declare, "Init[a]\nInit[b]").unwrap();
    assert_eq!(witness_length(&spec(&convert(&model, Target::Default).unwrap()), &Options::default()), None);
}

#[test]
fn an_atom_gets_quotes_that_it_does_not_hold_or_is_refused() {
    let printed = |text| convert(&read_as(Syntax::Black, text).unwrap(), Target::Default);
    assert_eq!(printed("{5\" disk}").unwrap().trim(), "“5\" disk”");
    assert_eq!(printed("{„a“}").unwrap().trim(), "\"„a“\"");
    assert!(matches!(printed("{“5\" disk}"), Err(ConvertError::Atom(..))));
}

#[test]
fn a_formula_that_is_huge_as_text_is_refused() {
    let chain = (0..100).map(|n| format!("a{n}")).collect::<Vec<_>>().join(" <-> ");
    assert_eq!(convert(&spec(&chain), Target::Nnf), Err(ConvertError::TooLarge));
}

/// The reduction uses `X` only where `alive` holds, so a finite stretch of dead steps stands for the infinite one.
#[test]
fn the_reduction_to_ltl_holds_exactly_on_models_followed_by_dead_steps() {
    for seed in rounds(300) {
        let mut rng = Rng::with_seed(seed);
        let tree = Tree::random(&mut rng, 8, 2, Tense::for_seed(seed));
        let printed = convert(&spec(&tree.to_string()), Target::Ltl).unwrap();
        assert!(!printed.contains("wX"));
        let reduced = spec(&printed.replace("alive", "c"));
        for word in all_words(&[0, 1, 2, 3], 3) {
            let padded: Vec<u8> = word.iter().map(|step| step | 4).chain((0..2).map(|_| rng.u8(..4))).collect();
            let trace = crate::support::reference::to_trace(&padded);
            assert_eq!(
                lfsat::eval(&reduced, &trace, &Budget::default()).unwrap().holds(),
                tree.holds(&word),
                "{tree} on {word:?}"
            );
        }
    }
    assert!(convert(&spec("F alive"), Target::Ltl).unwrap().starts_with("alive_ &"));
}

/// Whether the output of a binary AIGER circuit can become true, by trying every input in every reachable state.
fn output_is_reachable(mut aiger: &[u8]) -> bool {
    let mut line = || {
        let (line, rest) = aiger.split_at(aiger.iter().position(|&byte| byte == b'\n').unwrap());
        aiger = &rest[1..];
        String::from_utf8_lossy(line).split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<usize>>()
    };
    let [_, inputs, latches, 1, gates] = line()[..] else { panic!("bad header") };
    let next: Vec<usize> = (0..latches).map(|_| line()[0]).collect();
    let output = line()[0];
    let mut bytes = aiger.iter();
    let mut delta = || {
        let length = 1 + bytes.as_slice().iter().position(|byte| byte & 0x80 == 0).unwrap();
        bytes
            .by_ref()
            .take(length)
            .enumerate()
            .map(|(index, &byte)| usize::from(byte & 0x7F) << (7 * index))
            .sum::<usize>()
    };
    let gates: Vec<[usize; 2]> = (0..gates)
        .map(|gate| 2 * (1 + inputs + latches + gate))
        .map(|own| {
            let left = own - delta();
            [left, left - delta()]
        })
        .collect();
    let (mut seen, mut pending) = (BTreeSet::new(), vec![vec![false; latches]]);
    while let Some(state) = pending.pop() {
        for input in 0..1usize << inputs {
            let mut values: Vec<bool> =
                [false].into_iter().chain((0..inputs).map(|bit| input >> bit & 1 == 1)).chain(state.clone()).collect();
            let value = |values: &[bool], wire: usize| values[wire / 2] != (wire % 2 == 1);
            gates.iter().for_each(|gate| values.push(gate.iter().all(|&wire| value(&values, wire))));
            if value(&values, output) {
                return true;
            }
            let successor: Vec<bool> = next.iter().map(|&wire| value(&values, wire)).collect();
            pending.extend(seen.insert(successor.clone()).then_some(successor));
        }
    }
    false
}

#[test]
fn the_aiger_output_is_reachable_exactly_for_satisfiable_formulas() {
    let mut verdicts = BTreeSet::new();
    for seed in rounds(300) {
        let mut rng = Rng::with_seed(seed);
        let formula =
            spec(&Tree::all([3, 3].map(|size| Tree::random(&mut rng, size, 1, Tense::for_seed(seed)))).to_string());
        let satisfiable = witness_length(&formula, &Options::default()).is_some();
        assert_eq!(
            output_is_reachable(&lfsat::convert(&formula, Target::Aiger, &Budget::default()).unwrap()),
            satisfiable,
            "seed {seed}"
        );
        verdicts.insert(satisfiable);
    }
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn the_graph_has_an_accepting_state_exactly_for_satisfiable_formulas() {
    for seed in rounds(300) {
        let formula = spec(&Tree::random(&mut Rng::with_seed(seed), 8, 2, Tense::for_seed(seed)).to_string());
        let graph = lfsat::graph(&formula, 10_000, &Budget::default()).unwrap();
        assert_eq!(
            (graph.accepting > 0, graph.truncated),
            (witness_length(&formula, &Options::default()).is_some(), false)
        );
    }
}

#[test]
fn a_graph_states_its_rules_once_and_labels_edges_with_what_they_leave_open() {
    let rules = "wX false R (a -> !b); G(a -> X b); G(!b -> X !c)";
    let graph = lfsat::graph(&crate::support::spec(rules), 100, &Default::default()).unwrap();
    assert_eq!(graph.dot.matches("G(!a | !b)").count(), 1, "{}", graph.dot);
    let from_start = graph.dot.lines().filter(|line| line.trim_start().starts_with("s0 ->"));
    let mut labels: Vec<&str> = from_start.filter_map(|edge| edge.split('"').nth(1)).collect();
    labels.sort_unstable();
    assert_eq!(labels, ["!a & !b", "a", "b"], "{}", graph.dot);
}
