//! Each timed engine alone, at several block widths, against brute force and against the unfolding.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use fastrand::Rng;

use super::finding::Finder;
use super::refuting::Refuter;
use super::segments::Segments;
use super::{Timed, instants};
use crate::answer::{Claim, Method, Verdict};
use crate::budget::Budget;
use crate::budget::turns::{finish, within};
use crate::check::{Options, decide};
use crate::formula::{Reach, simplify, to_nnf};
use crate::obligation::Shortcuts;
use crate::search::plain::tests::reference::{Tense, Tree, all_words, to_word};
use crate::search::{Engine, UNBOUNDED};
use crate::specification::Specification;
use crate::trace::{Runs, Trace};

const WIDTHS: [i64; 5] = [1, 2, 3, 4, 7];

fn random(seed: u64, most: usize) -> Tree {
    let mut rng = Rng::with_seed(seed);
    let requirement = |rng: &mut Rng| Tree::random_requirement(rng, 5, 2, Tense::for_seed(seed)).with_bounds(rng, most);
    let length = Tree::Bounded(Box::new(Tree::Constant(true).under("X")), most, Some(most));
    Tree::all((0..rng.usize(1..=4)).map(|_| requirement(&mut rng)).chain(seed.is_multiple_of(3).then_some(length)))
}

fn by_unfolding(spec: &Specification, max_length: usize) -> bool {
    let options = Options { engine: Engine::Dfs, max_length: max_length.try_into().ok(), ..Options::default() };
    match decide(&spec.formula, &[spec.root], &options, &Budget::default()).verdict {
        Verdict::Unknown(reason) => panic!("{reason}"),
        verdict => verdict != Verdict::Unsat,
    }
}

/// Runs every engine on the tree, and counts their answers. Blocks of one step up to the limit must be exact.
fn compare(tree: &Tree, max_length: usize, satisfiable: bool, answers: &mut BTreeMap<(&str, i64), usize>) {
    let (spec, budget): (Specification, _) = (tree.to_string().parse().unwrap(), Budget::default());
    let (mut nnf, root) = to_nnf(&spec.formula, &[spec.root], &budget).unwrap();
    let mut roots = [root];
    simplify(&mut nnf, &mut roots, &budget).unwrap();
    let word = |runs: &Runs| to_word(&Trace::new(&spec.formula, runs.clone()));
    let asked = crate::Options::default().question(&spec.formula, std::slice::from_ref(&spec.root), &budget);
    let question = crate::search::Question { max_length, ..asked };
    let is_model = |runs: &Runs| runs.length() <= max_length.min(1000) as u64 && tree.holds(&word(runs));
    let problem = Timed::new(&nnf, roots[0], Reach::of(&spec.formula, &[spec.root]), question).unwrap();
    let steps = max_length.min(24) as i64;
    let mut record = |engine, size, found: Option<Runs>, refuted: bool| {
        assert!(!(refuted && satisfiable), "{engine} {size} refutes {tree} within {max_length}");
        *answers.entry((engine, size)).or_default() += usize::from(refuted || found.is_some());
        if let Some(runs) = found {
            assert!(is_model(&runs), "{engine} {size} on {tree}: {:?}", word(&runs));
        }
    };
    for width in WIDTHS {
        let found = finish(Finder::new(&problem, steps, width).solve(), &budget).unwrap().unwrap();
        let refuted = finish(Refuter::new(&problem, steps, width).refutes(), &budget).unwrap().unwrap();
        if width == 1 && max_length != UNBOUNDED {
            assert_eq!((found.is_some(), refuted), (satisfiable, !satisfiable), "{tree} within {max_length}");
        }
        record("finder", width, found, false);
        record("refuter", width, None, refuted);
        record(
            "segments",
            width,
            finish(Segments::new(&problem, width as usize).solve(), &budget).unwrap().unwrap(),
            false,
        );
    }
    record(
        "instants",
        0,
        None,
        matches!(finish(within(20, instants::search(&problem)), &budget), Ok(Some(Some(Claim::Unsat)))),
    );
}

fn assert_all_answered(answers: &BTreeMap<(&str, i64), usize>) {
    assert!(
        answers.len() == 16
            && answers.iter().all(|(&(engine, size), &count)| count > 50 || (engine, size) == ("segments", 7)),
        "{answers:?}"
    );
}

#[test]
fn each_timed_engine_agrees_with_brute_force() {
    let (words, mut answers) = (all_words(&[0, 1, 2, 3], 5), BTreeMap::new());
    for tree in (0..700).map(|seed| random(seed, 3)) {
        compare(&tree, 5, words.iter().any(|word| tree.holds(word)), &mut answers);
    }
    assert_all_answered(&answers);
}

#[test]
fn each_timed_engine_agrees_with_the_unfolding() {
    let mut answers = BTreeMap::new();
    for seed in 0..3000 {
        let (tree, max_length) = (random(seed, 9), if seed % 4 < 2 { UNBOUNDED } else { 6 + seed as usize % 17 });
        compare(&tree, max_length, by_unfolding(&tree.to_string().parse().unwrap(), max_length), &mut answers);
    }
    assert_all_answered(&answers);
}

#[test]
fn the_race_agrees_with_the_unfolding_whichever_engines_lead() {
    let (options, mut winners) = (
        Options { shortcuts: Shortcuts::NONE, threads: Some(NonZeroUsize::MIN), ..Options::default() },
        BTreeSet::new(),
    );
    for seed in 0..600 {
        let tree = random(seed, [12, 40][seed as usize % 2]);
        let spec: Specification = tree.to_string().parse().unwrap();
        let answer = decide(&spec.formula, &[spec.root], &options, &Budget::default());
        assert!(!matches!(answer.verdict, Verdict::Unknown(_)), "{tree}");
        assert_eq!(answer.verdict != Verdict::Unsat, by_unfolding(&spec, UNBOUNDED), "{tree}");
        if !Reach::of(&spec.formula, &[spec.root]).is_small() {
            winners.extend(answer.decided_by);
        }
    }
    assert!(winners.contains(&Method::Coarse) && winners.contains(&Method::Learning), "{winners:?}");
}

/// A trace pinned down step by step leaves no slack, so any rounding that is off by one refutes it.
#[test]
fn no_engine_refutes_a_formula_on_its_own_model() {
    let mut answers = BTreeMap::new();
    for seed in 0..2500 {
        let mut rng = Rng::with_seed(seed);
        let runs: Vec<(usize, u8)> = (0..rng.usize(1..5)).map(|_| (rng.usize(1..7), rng.u8(..4))).collect();
        let word: Vec<u8> = runs.iter().flat_map(|&(steps, step)| vec![step; steps]).collect();
        let size = rng.usize(2..6);
        let (formula, mut start) = (Tree::random(&mut rng, size, 2, Tense::Mixed).with_bounds(&mut rng, 9), 0);
        let first = rng.usize(..word.len());
        let formula = Tree::Bounded(
            Box::new(formula.under(["F", "G"][rng.usize(..2)])),
            first,
            Some(rng.usize(first..word.len())),
        );
        let pinned = runs.iter().flat_map(|&(steps, step)| {
            start += steps;
            let literal = |atom| if step >> atom & 1 == 1 { Tree::Atom(atom) } else { Tree::Atom(atom).under("!") };
            [0, 1].map(|atom| Tree::Bounded(Box::new(literal(atom).under("G")), start - steps, Some(start - 1)))
        });
        let lasts = Tree::Bounded(Box::new(Tree::Constant(true).under("X")), word.len() - 1, Some(word.len() - 1));
        let tree = Tree::all(pinned.chain([lasts, formula]));
        compare(&tree, word.len(), tree.holds(&word), &mut answers);
    }
    assert_all_answered(&answers);
}
