//! Each engine alone against the reference. In a race the quickest would hide the faults of the rest.

#[allow(dead_code, reason = "the integration tests use the rest")]
#[path = "../../../tests/suite/support/reference.rs"]
pub mod reference;

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Problem, UNBOUNDED, abstraction, breadth, counting, greedy, learning, local, nf, unrolling};
use crate::answer::{Claim, Method};
use crate::budget::Budget;
use crate::budget::turns::{finish, within};
use crate::formula::{Nnf, NnfId, simplify, to_nnf};
use crate::specification::Specification;
use crate::trace::Trace;
use reference::{Tense, Tree, to_word};

/// Unrolling never ends on most unsatisfiable formulas.
const QUANTA_FOR_UNROLLING: u64 = 8;

fn read(text: &str) -> (Specification, Nnf, NnfId) {
    let mut spec: Specification = text.parse().unwrap();
    let mut roots = [spec.root];
    crate::lower::unfold(&mut spec.formula, &mut roots, &Budget::default()).unwrap();
    let (nnf, root) = to_nnf(&spec.formula, &roots, &Budget::default()).unwrap();
    (spec, nnf, root)
}

async fn search(method: Method, problem: &Problem<'_>) -> Option<Claim> {
    match method {
        Method::Learning => learning::search(problem).await,
        Method::Greedy => greedy::search(problem).await,
        Method::Local => local::search(problem).await,
        Method::Breadth => breadth::search(problem).await,
        Method::Counting => counting::search(problem).await,
        Method::Bmc => within(QUANTA_FOR_UNROLLING, unrolling::search(problem)).await?,
        Method::Abstraction => within(QUANTA_FOR_UNROLLING, abstraction::search(problem)).await?,
        _ => unreachable!("{method} is not a tuned engine"),
    }
}

/// The verdicts that the engines reached, on random formulas conjoined with `padding`, which changes none.
fn compare(methods: &[Method], padding: &str, rounds: u64) -> BTreeSet<(Method, bool)> {
    let budget = Budget::default();
    let mut seen = BTreeSet::new();
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(1..=6);
        let tree = Tree::all((0..count).map(|_| Tree::random_requirement(&mut rng, 6, 3, Tense::for_seed(seed))));
        let bound = if rng.bool() { UNBOUNDED } else { rng.usize(1..=5) };
        let (_, mut nnf, root) = read(&tree.to_string());
        let expected = matches!(nf::search(&mut nnf, root, bound, &budget).unwrap(), Claim::Sat(_));

        let (spec, mut nnf, root) = read(&format!("{tree} & {padding}"));
        let mut roots = [root];
        simplify(&mut nnf, &mut roots, &budget).unwrap();
        let problem = Problem::new(&nnf, &roots, bound, &budget).unwrap();
        for &method in methods {
            let Some(claim) = finish(search(method, &problem), &budget).unwrap() else { continue };
            assert_eq!(matches!(claim, Claim::Sat(_)), expected, "{method} on {tree} within {bound}");
            if let Claim::Sat(steps) = claim {
                let word = to_word(&Trace::new(&spec.formula, steps));
                assert!(tree.holds(&word) && word.len() <= bound, "{method} on {tree} within {bound}: {word:?}");
            }
            seen.insert((method, expected));
        }
    }
    seen
}

#[test]
fn each_engine_alone_agrees_with_the_reference() {
    use Method::*;
    let seen = compare(&[Learning, Greedy, Breadth, Counting, Bmc, Abstraction], "true", 2500);
    assert!(seen.len() == 11 && !seen.contains(&(Counting, true)), "only {seen:?} were exercised");
}

#[test]
fn deciding_only_the_cone_of_a_state_changes_no_verdict() {
    let seen = compare(&[Method::Learning, Method::Greedy, Method::Breadth, Method::Local], "(!e | X[400] f)", 800);
    assert_eq!(seen.len(), 8, "only {seen:?} were exercised");
}
