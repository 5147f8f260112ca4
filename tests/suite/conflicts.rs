//! Least conflicts, fixes, needed parts, failing steps and tidy witnesses, against an exhaustive search.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use lfsat::{Budget, Options, Verdict};

use crate::support::command::run;
use crate::support::reference::{Tense, Tree, all_words, to_trace, to_word};
use crate::support::{bounded, rounds, spec, verdict};

#[test]
fn the_smallest_core_and_the_fixes_are_those_of_every_subset() {
    let (words, options, budget) = (all_words(&[0, 1, 2, 3], 3), bounded(Options::default(), 3), Budget::default());
    let members = |set: u8| (0..6).filter(|index| set >> index & 1 == 1).collect::<Vec<usize>>();
    for seed in rounds(300) {
        let mut rng = Rng::with_seed(seed);
        let trees: Vec<Tree> =
            (0..6).map(|_| Tree::random_requirement(&mut rng, 4, 2, Tense::for_seed(seed))).collect();
        let kept: Vec<u8> =
            words.iter().map(|word| (0..6).map(|index| u8::from(trees[index].holds(word)) << index).sum()).collect();
        let can = |set: u8| kept.iter().any(|kept| kept & set == set);
        let whole = spec(&trees.iter().map(|tree| format!("{tree};")).collect::<String>());
        let fixes: BTreeSet<Vec<usize>> = (0..64)
            .filter(|&set| can(set) && members(63 ^ set).iter().all(|index| !can(set | 1 << index)))
            .map(|set| members(63 ^ set))
            .collect();
        assert_eq!(
            lfsat::all_fixes(&whole, &options, &budget).sets.into_iter().collect::<BTreeSet<_>>(),
            fixes,
            "seed {seed}"
        );
        assert!(fixes.contains(&lfsat::fix(&whole, &options, &budget).sets[0]), "seed {seed}");
        let least = (0..64u8).filter(|&set| !can(set)).map(|set| set.count_ones() as usize).min();
        let core = lfsat::explain_smallest(&whole, &options, &budget).cores.pop();
        assert_eq!(core.as_ref().map(|core| core.requirements.len()), least, "seed {seed}");
        // Whatever stands in the elided places, the conflict remains.
        for filling in ["true", "false", "c"].iter().filter(|_| core.is_some()) {
            let needed = core.as_ref().unwrap().needed.join("; ").replace('…', filling);
            assert_eq!(verdict(&spec(&needed), &options), Verdict::Unsat, "seed {seed}: {needed}");
        }
    }
}

#[test]
fn only_the_needed_parts_are_kept() {
    let answer = run(&["explain", "--fixes", "--format", "json", "-f", "G(a -> b & X c & d); F(a & e & X !c)"], "")
        .json()
        .remove(0);
    assert_eq!(
        [&answer["cores"][0][0]["needed"], &answer["cores"][0][1]["needed"]],
        ["G(a -> … & X c & …)", "F(a & … & X !c)"]
    );
    assert_eq!(answer["fixes"][0].as_array().unwrap().len(), 1);
}

#[test]
fn independent_parts_conflict_only_through_the_length() {
    let apart: String = (0..40).map(|n| format!("G !a{n}; F a{n};")).collect();
    let cores = |text: &str| {
        lfsat::explain_all(&spec(text), &Options::default(), &Budget::default(), |_| ControlFlow::Continue(())).cores
    };
    assert_eq!(cores(&format!("{apart} X X b; c")).len(), 40);
    let padding: String = (0..40).map(|n| format!("F a{n};")).collect();
    let found: BTreeSet<Vec<usize>> =
        cores(&format!("X b; c & last; G !a0; {padding}")).into_iter().map(|core| core.requirements).collect();
    assert_eq!(found, [vec![0, 1], vec![2, 3]].into());
}

#[test]
fn an_invariant_fails_at_the_first_step_where_its_body_does() {
    for seed in rounds(500) {
        let mut rng = Rng::with_seed(seed);
        let (body, word): (_, Vec<u8>) =
            (Tree::random(&mut rng, 5, 2, Tense::Mixed), (0..12).map(|_| rng.u8(..4)).collect());
        let expected = (0..12).find(|&step| !(0..step).fold(body.clone(), |tree, _| tree.under("X")).holds(&word));
        let evaluation = lfsat::eval(&spec(&format!("G({body})")), &to_trace(&word), &Budget::default()).unwrap();
        assert_eq!(evaluation.failures.first().map(|failure| failure.step), expected, "{body} on {word:?}");
    }
}

#[test]
fn a_short_witness_has_no_needless_atom() {
    for seed in rounds(1000) {
        let mut rng = Rng::with_seed(seed);
        let tree = Tree::all((0..4).map(|_| Tree::random_requirement(&mut rng, 5, 4, Tense::for_seed(seed))));
        let Verdict::Sat(witness) = verdict(&spec(&tree.to_string()), &Options::default()) else { continue };
        for (step, atom) in (0..witness.length()).flat_map(|step| (0..4).map(move |atom| (step, 1 << atom))) {
            let mut word = to_word(&witness);
            word[step] ^= atom;
            assert!(word[step] & atom != 0 || !tree.holds(&word), "{tree}");
        }
    }
}

#[test]
fn a_witness_is_a_waveform() {
    let dump = run(
        &[
            "check",
            "--format",
            "vcd",
            "-f",
            "var n: 0..9; G[0..4](!\"a b\" & n = 5 & x = 0.5) & X[5](\"a b\" & n = 5 & x = 0.5 & last)",
        ],
        "",
    )
    .stdout;
    assert!(
        dump.contains("$var wire 1 a a_b $end") && dump.ends_with("#0\n0a\nb101 b\nr0.5 c\n#5\n1a\n#6\n"),
        "{dump}"
    );
}

#[test]
fn the_graph_draws_what_it_has() {
    let drawn = run(&["graph", "--max-states", "1"], include_str!("../cases/pump.ltlf"));
    assert!(
        drawn.code == 0
            && drawn.stdout.matches("G(!door_open | !motor)").count()
                + drawn.stdout.matches("G(!motor | !door_open)").count()
                == 1
    );
    assert!(run(&["graph", "--timeout", "0.2"], crate::support::command::pigeons()).stdout.starts_with("digraph"));
    assert!(run(&["graph", "-f", "(alarm | !motor & alarm) U b"], "").stdout.contains("s0 -> s0 [label=\"alarm\"]"));
}
