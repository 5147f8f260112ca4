//! Every shortcut and engine against brute force and against the others, on seeded random formulas.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::time::Duration;

use fastrand::Rng;
use lfsat::{Budget, Engine, Method, Options, Reason, Verdict};

use crate::support::reference::{Tense, Tree, all_words, to_trace, to_word};
use crate::support::{
    bounded, each_shortcut_alone, engine_alone, random_formula, rounds, shortcut_alone, spec, witness_length,
};

const BRUTE_LENGTH: usize = 4;

fn configurations() -> Vec<Options> {
    [Engine::Nf, Engine::Dfs, Engine::Auto]
        .map(engine_alone)
        .into_iter()
        .chain(each_shortcut_alone())
        .chain([Options::default()])
        .collect()
}

/// Whether the formula is satisfiable, with the witness judged by the reference semantics.
fn decide(tree: &Tree, options: &Options, budget: &Budget) -> Result<(bool, Method), Reason> {
    let answer = lfsat::check(&spec(&tree.to_string()), options, budget);
    match &answer.verdict {
        Verdict::Sat(witness) => assert!(tree.holds(&to_word(witness)), "bad witness for {tree} with {options:?}"),
        Verdict::Unsat => {}
        Verdict::Unknown(reason) => return Err(*reason),
    }
    Ok((answer.verdict != Verdict::Unsat, answer.decided_by.unwrap()))
}

#[test]
fn all_agree_with_brute_force_and_each_other() {
    let words = all_words(&[0, 1, 2, 3], BRUTE_LENGTH);
    let mut seen = BTreeSet::new();
    for seed in rounds(3000) {
        let mut rng = Rng::with_seed(seed);
        let tree = random_formula(&mut rng, 4, 7, 2, Tense::for_seed(seed));
        let shortest = words.iter().find(|word| tree.holds(word)).map(Vec::len);
        let bound = rng.usize(1..=BRUTE_LENGTH);
        let mut check = |options: &Options| {
            let decided = decide(&tree, options, &Budget::default())
                .unwrap_or_else(|reason| panic!("{reason} for {tree} with {options:?}"));
            seen.insert(decided);
            decided.0
        };
        let reference = check(&engine_alone(Engine::Nf));
        assert!(reference || shortest.is_none(), "{tree}");
        for options in configurations() {
            assert_eq!(check(&options), reference, "{tree} with {options:?}");
        }
        for options in
            configurations().into_iter().chain([engine_alone(Engine::Bmc)]).map(|options| bounded(options, bound))
        {
            assert_eq!(check(&options), shortest.is_some_and(|length| length <= bound), "{tree} with {options:?}");
        }
    }
    let proving =
        [Method::Off, Method::Ofr, Method::Ofg, Method::Nf, Method::Learning, Method::Bmc].map(|method| (true, method));
    let refuting = [Method::Ofg, Method::Ofp, Method::Nf, Method::Learning, Method::Bmc].map(|method| (false, method));
    assert!(proving.iter().chain(&refuting).all(|decided| seen.contains(decided)), "only {seen:?} were exercised");
}

#[test]
fn each_shortcut_decides_its_own_example() {
    let examples = [
        ("X X a & G b", shortcut_alone(|s| &mut s.off), Method::Off),
        ("G(a U b)", shortcut_alone(|s| &mut s.ofr), Method::Ofr),
        ("wX a & wX !a", shortcut_alone(|s| &mut s.ofg), Method::Ofg),
        ("G X a", shortcut_alone(|s| &mut s.ofg), Method::Ofg),
        ("F G a & F G !a", shortcut_alone(|s| &mut s.ofp), Method::Ofp),
        ("X X X a & G !a", shortcut_alone(|s| &mut s.ofp), Method::Ofp),
        ("(b U a) & G !a", shortcut_alone(|s| &mut s.ofp), Method::Ofp),
    ];
    for (formula, options, method) in examples {
        assert_eq!(lfsat::check(&spec(formula), &options, &Budget::default()).decided_by, Some(method), "{formula}");
    }
}

#[test]
fn the_evaluator_agrees_with_the_definitions_across_word_boundaries() {
    for seed in rounds(3000) {
        let mut rng = Rng::with_seed(seed);
        let length = [1, 2, 5, 63, 64, 65, 128, 129, 200][rng.usize(..9)];
        let start = rng.usize(..length);
        let tree = (0..start).fold(Tree::random(&mut rng, 9, 2, Tense::Mixed), |tree, _| tree.under("X"));
        let (mut step, changes) = (rng.u8(..4), [2, 20, 80][rng.usize(..3)]);
        let mut word = Vec::new();
        for _ in 0..length {
            step = if rng.u8(..changes) == 0 { rng.u8(..4) } else { step };
            word.push(step);
        }
        let evaluation = lfsat::eval(&spec(&tree.to_string()), &to_trace(&word), &Budget::default()).unwrap();
        assert_eq!(evaluation.holds(), tree.holds(&word), "{tree} on {word:?}");
    }
}

#[test]
fn no_shorter_witness_exists() {
    let words = all_words(&[0, 1, 2, 3], BRUTE_LENGTH);
    let mut options = Options::default();
    options.shortest = true;
    for seed in rounds(1500) {
        let tree = random_formula(&mut Rng::with_seed(seed), 4, 5, 2, Tense::for_seed(seed));
        let found = witness_length(&spec(&tree.to_string()), &options);
        assert_eq!(
            found.filter(|&length| length <= BRUTE_LENGTH),
            words.iter().find(|word| tree.holds(word)).map(Vec::len),
            "{tree}"
        );
    }
}

/// Run it with `cargo test --release -- --ignored soak`.
#[test]
#[ignore = "takes minutes"]
fn soak() {
    let words = all_words(&[0, 1, 2, 3], 3);
    let threads = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let soak_one = |seed: u64| {
        let mut rng = Rng::with_seed(seed);
        let (conjuncts, max_size, atoms) = [(3, 6, 2), (4, 9, 3), (8, 8, 4), (3, 30, 3), (16, 7, 6)][rng.usize(..5)];
        let tree = random_formula(&mut rng, conjuncts, max_size, atoms, Tense::for_seed(seed));
        let tree = if conjuncts <= 4 && max_size < 10 && rng.bool() { tree.with_bounds(&mut rng, 12) } else { tree };
        let has_short_model = words.iter().any(|word| tree.holds(word));
        let mut verdicts = BTreeSet::from_iter(has_short_model.then_some(true));
        for options in configurations().into_iter().chain([bounded(engine_alone(Engine::Bmc), 8)]) {
            // Only the reference may run out of time: it is exponential.
            let is_reference = options.engine == Engine::Nf;
            let budget =
                if is_reference { Budget::default().with_timeout(Duration::from_millis(2)) } else { Budget::default() };
            match decide(&tree, &options, &budget) {
                Ok((false, _)) if options.max_length.is_some() => assert!(!has_short_model, "seed {seed}: {tree}"),
                Ok((satisfiable, _)) => _ = verdicts.insert(satisfiable),
                Err(reason) => assert!(is_reference && reason == Reason::Timeout, "seed {seed}: {reason} for {tree}"),
            }
        }
        assert_eq!(verdicts.len(), 1, "seed {seed}: {tree}");
        if verdicts.contains(&false) {
            let (formula, options, budget) = (spec(&tree.to_string()), Options::default(), Budget::default());
            let assertion = lfsat::Assertion::Unsatisfiable(&formula);
            let checked = lfsat::prove(assertion, &options, &budget)
                .and_then(|text| lfsat::verify(assertion, &text, &options, &budget));
            assert_eq!(checked, Ok(()), "seed {seed}: {tree}");
        }
    };
    std::thread::scope(|scope| {
        for thread in 0..threads {
            scope.spawn(move || rounds(1_000_000).skip(thread).step_by(threads).for_each(soak_one));
        }
    });
}
