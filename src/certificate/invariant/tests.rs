//! The laws against the unfolding: an invariant by them is found for most formulas without a model, and for none with.

use fastrand::Rng;

use super::find::refute;
use crate::budget::Budget;
use crate::certificate::{Assertion, CertificateError, verify};
use crate::check::Options;
use crate::search::state::random::{Case, rounds};

/// The certificate, with no help from the engines.
fn certificate(Case { spec, options, .. }: &Case) -> Option<String> {
    let (formula, conjuncts) = Assertion::Unsatisfiable(spec).conjuncts(options).unwrap();
    refute(formula, &conjuncts, 300, &Budget::default()).ok()
}

/// At least this many percent of the refutations must be certified.
fn compare(cases: impl Iterator<Item = Case>, percent: usize) {
    let (mut refuted, mut certified) = (0, 0);
    for case in cases {
        refuted += usize::from(!case.is_sat);
        let Some(text) = certificate(&case) else { continue };
        assert!(!case.is_sat, "{} within {:?}:\n{text}", case.text, case.options.max_length);
        let outcome = verify(Assertion::Unsatisfiable(&case.spec), &text, &case.options, &Budget::default());
        assert_eq!(outcome, Ok(()), "{}\n{text}", case.text);
        certified += 1;
    }
    assert!(certified >= 10 && 100 * certified >= percent * refuted, "only {certified} of {refuted} were certified");
}

#[test]
fn the_laws_agree_with_the_unfolding_on_random_formulas() {
    compare(rounds(700).map(Case::formula), 98);
}

#[test]
fn the_laws_agree_with_the_unfolding_on_random_controllers() {
    compare(rounds(250).map(Case::controller), 95);
}

#[test]
fn the_laws_of_delays_and_products_agree_with_the_unfolding() {
    compare(rounds(80).map(Case::delays), 60);
    compare(rounds(60).map(Case::dynamics), 60);
}

/// The certificate for other requirements: it gives only those that are left, and may have a word changed.
fn forged(text: &str, given: usize, rng: &mut Rng) -> String {
    const WORDS: [&str; 12] =
        ["0", "1", "2", "-1", "<", "ahead", "since", "elapsed", "edge", "earlier", "tally", "\nnever"];
    let left_out = text.lines().filter(|line| line.starts_with("given")).nth(given);
    let kept: Vec<&str> = text.lines().filter(|&line| Some(line) != left_out).collect();
    let mut words: Vec<String> = kept.join("\n").split(' ').map(String::from).collect();
    for _ in 0..rng.usize(..3) {
        let (place, other) = (rng.usize(2..words.len()), words[rng.usize(2..words.len())].clone());
        words[place] =
            [other.clone(), format!("!{other}"), format!("-{other}"), WORDS[rng.usize(..WORDS.len())].into()]
                [rng.usize(..4)]
            .clone();
    }
    words.join(" ")
}

#[test]
fn no_invariant_passes_for_a_formula_with_a_model() {
    let (budget, mut rng, mut refused) = (Budget::default(), Rng::with_seed(1), 0);
    let cases = rounds(40).flat_map(|seed| [Case::controller(seed), Case::delays(seed), Case::dynamics(seed)]);
    for case in cases.filter(|case| !case.is_sat) {
        let Some(text) = certificate(&case) else { continue };
        let (formula, conjuncts) = Assertion::Unsatisfiable(&case.spec).conjuncts(&case.options).unwrap();
        for left_out in 0..conjuncts.len() {
            let rest = [&conjuncts[..left_out], &conjuncts[left_out + 1..]].concat();
            if !matches!(crate::check::ask(&formula, &rest, 200, &Options::default(), &budget), Ok(Some(_))) {
                continue;
            }
            for forgery in (0..6).map(|_| forged(&text, left_out, &mut rng)) {
                let givens = |text: &str| {
                    text.lines().filter(|line| line.starts_with("given")).map(String::from).collect::<Vec<_>>()
                };
                if givens(&forgery).iter().all(|line| *line != givens(&text)[left_out]) {
                    let outcome = verify(Assertion::Unsatisfiable(&case.spec), &forgery, &case.options, &budget);
                    assert!(matches!(outcome, Err(CertificateError::Invalid { .. })), "{}\n{forgery}", case.text);
                    refused += 1;
                }
            }
        }
    }
    assert!(refused > 300, "only {refused} were tried");
}
