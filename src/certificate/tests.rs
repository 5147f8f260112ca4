//! Each prover alone is accepted on random formulas without a model, and nothing is accepted on one with.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;
use crate::answer::Verdict;
use crate::check::decide;
use crate::search::plain::tests::reference::{Tense, Tree};
use crate::specification::Specification;

fn random(seed: u64) -> (Specification, Options, bool) {
    let mut rng = Rng::with_seed(seed);
    let tree =
        Tree::all((0..rng.usize(2..=6)).map(|_| Tree::random_requirement(&mut rng, 7, 3, Tense::for_seed(seed))));
    let spec: Specification =
        (if seed.is_multiple_of(5) { tree.with_bounds(&mut rng, 3) } else { tree }).to_string().parse().unwrap();
    let options = Options {
        max_length: rng.usize(..12).checked_sub(7).and_then(std::num::NonZeroUsize::new),
        ..Options::default()
    };
    let is_refuted = decide(&spec.formula, &[spec.root], &options, &Budget::default()).verdict == Verdict::Unsat;
    (spec, options, is_refuted)
}

#[test]
fn each_prover_alone_is_accepted() {
    let (budget, mut proved) = (Budget::default(), BTreeMap::new());
    for (spec, options, is_refuted) in (0..2500).map(random) {
        for prover in Prover::ALL {
            match prove_with(&[prover], PATIENT, Assertion::Unsatisfiable(&spec), &options, &budget) {
                Ok(text) => {
                    assert_eq!(
                        verify(Assertion::Unsatisfiable(&spec), &text, &options, &budget),
                        Ok(()),
                        "{prover:?} on {} within {:?}\n{text}",
                        spec.source,
                        options.max_length
                    );
                    *proved.entry(prover).or_insert(0) += 1;
                    assert!(is_refuted);
                }
                Err(CertificateError::False) => assert!(!is_refuted),
                Err(error) => {
                    assert!(matches!(prover, Prover::Counting | Prover::LearningOnCore), "{error} for {}", spec.source)
                }
            }
        }
    }
    assert!(proved.len() == 5 && proved.values().all(|&count| count > 5), "{proved:?}");
}

fn mutated(text: &str, rng: &mut Rng) -> String {
    const WORDS: [&str; 16] =
        ["X", "wX", "F", "G", "Y", "Z", "U", "W", "!", "-1", "1", "2", "0", "true", "\nforward\n", "\nbackward\nlemma"];
    let mut words: Vec<&str> =
        text.split_inclusive([' ', '\n']).flat_map(|word| [word.trim_end(), &word[word.trim_end().len()..]]).collect();
    for _ in 0..rng.usize(..3) {
        let (at, other) = (rng.usize(..words.len()), words[rng.usize(..words.len())]);
        words[at] =
            [WORDS[rng.usize(..WORDS.len())], other, other.trim_start_matches('-'), "", "\"é", "-9223372036854775808"]
                [rng.usize(..6)];
    }
    words.concat()
}

#[test]
fn no_certificate_passes_for_a_formula_with_a_model() {
    let (budget, mut rng, mut refused) = (Budget::default(), Rng::with_seed(1), 0);
    for (spec, options, _) in (0..1500).map(random).filter(|&(.., is_refuted)| is_refuted) {
        let text = prove(Assertion::Unsatisfiable(&spec), &options, &budget).unwrap();
        // The formula less one requirement, or without its limit on the length, shares most of the certificate's formulas.
        for left_out in 0..=spec.stated.len() {
            let kept: Vec<usize> = (0..spec.stated.len()).filter(|&index| index != left_out).collect();
            let (roots, unlimited): (Vec<_>, _) =
                (kept.iter().map(|&index| spec.stated[index].node).collect(), Options::default());
            if decide(&spec.formula, &roots, &unlimited, &budget).verdict != Verdict::Unsat {
                for text in (0..6).map(|_| mutated(&text, &mut rng)) {
                    let outcome = verify(Assertion::Conflict(&spec, &kept), &text, &unlimited, &budget);
                    assert!(
                        matches!(outcome, Err(CertificateError::Invalid { line: 1.., .. })),
                        "{} without {left_out}:\n{text}",
                        spec.source
                    );
                    refused += 1;
                }
            }
        }
    }
    assert!(refused > 1000);
}
