//! Refutes requirements on signals two at a time.
//!
//! A search of the whole may spend all its time on requirements that are hard to meet together, and miss two that plainly clash.

use super::prepared::Prepared;
use super::{Question, schedule};
use crate::answer::{Claim, Method};
use crate::budget::turns::{Pace, first_of, within};
use crate::formula::{NodeId, Reach};
use crate::specification::{conjuncts, names};
use crate::trace::evaluate;

/// With fewer, a pair is hardly easier than the whole. With more, the pairs are too many.
const REQUIREMENTS: std::ops::RangeInclusive<usize> = 4..=32;
/// Sorting the conjuncts takes time in proportion to the whole formula for each.
const MOST_CONJUNCTS: usize = 500;

/// A pair that is still open after one of these gets the next, once all others have had their turn.
const QUANTA_PER_PAIR: [u64; 3] = [500, 4000, 32_000];

const WAIT_PER_NODE: usize = 1000;
/// The part of a question that cannot pause.
const WORK_PER_NODE: usize = 100;

pub async fn search(prepared: &Prepared<'_>) -> Option<(Claim, Method)> {
    let (asked, mut pace) = (prepared.question, Pace::default());
    pace.spend(asked.formula.len() * WAIT_PER_NODE).await;
    let mut formula = asked.formula.clone();
    let all: Vec<NodeId> = asked.roots.iter().flat_map(|&root| conjuncts(&mut formula, root)).collect();
    (all.len() <= MOST_CONJUNCTS).then_some(())?;
    // Each pair keeps what costs little, such as the ranges of the signals, and a least length.
    let is_cheap = |&id: &NodeId| Reach::of(&formula, &[id]).is_small() || names(&formula, &[id]).is_empty();
    let (cheap, requirements): (Vec<NodeId>, Vec<NodeId>) = all.into_iter().partition(is_cheap);
    REQUIREMENTS.contains(&requirements.len()).then_some(())?;

    let pairs = (0..requirements.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    // For each trace so far, which requirements it meets. That answers most pairs.
    let mut met: Vec<Vec<bool>> = Vec::new();
    for (quanta, pair) in QUANTA_PER_PAIR.into_iter().flat_map(|quanta| pairs.clone().map(move |pair| (quanta, pair))) {
        if met.iter().any(|holds| pair.iter().all(|&place| holds[place])) {
            continue;
        }
        pace.spend(formula.len() * WORK_PER_NODE).await;
        let roots = [&cheap[..], &pair.map(|place| requirements[place])].concat();
        let question = Question { formula: &formula, roots: &roots, core: None, ..asked };
        let part = Prepared::new(question, None, prepared.shortcuts);
        match within(quanta, first_of(schedule::runners(&part))).await.flatten() {
            Some((Claim::Sat(runs), _)) => met.push(evaluate(&formula, &requirements, &runs, asked.budget).ok()?),
            Some(refuted) => return Some(refuted),
            None => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::answer::Verdict;
    use crate::budget::Budget;
    use crate::budget::turns::finish;
    use crate::check::{Options, decide};
    use crate::search::Engine;
    use crate::search::state::random::{pick, rounds};
    use crate::specification::Specification;

    fn random_requirement(rng: &mut Rng) -> String {
        let [f, g] = [(); 2].map(|()| pick(rng, &["x < y", "y < z", "z < x", "x + y > 2", "x + y <= 2", "z >= x"]));
        let (first, last) = (rng.u64(0..=9), rng.u64(9..=14));
        match rng.usize(..4) {
            0 => format!("G[{first}..{last}] {f}"),
            1 => format!("F[{first}..{last}] {f}"),
            2 => format!("{f} U[{first}..{last}] {g}"),
            _ => format!("G[{first}..{last}]({f} -> F[0..2] {g})"),
        }
    }

    #[test]
    fn it_refutes_exactly_where_the_unfolding_refutes_some_pair() {
        let (budget, unfolding) = (Budget::default(), Options { engine: Engine::Dfs, ..Options::default() });
        let with_length =
            |rules: &[String]| format!("X[20] true; {}", rules.join("; ")).parse::<Specification>().unwrap();
        let mut counts = [0, 0];
        for mut rng in rounds(60).map(Rng::with_seed) {
            let rules: Vec<String> = (0..6).map(|_| random_requirement(&mut rng)).collect();
            let clash = |(first, second): (usize, usize)| {
                let pair = with_length(&[rules[first].clone(), rules[second].clone()]);
                decide(&pair.formula, &[pair.root], &unfolding, &budget).verdict == Verdict::Unsat
            };
            let has_clash = (0..6).flat_map(|second| (0..second).map(move |first| (first, second))).any(clash);
            let (spec, options) = (with_length(&rules), Options::default());
            let roots = [spec.root];
            let prepared = Prepared::new(options.question(&spec.formula, &roots, &budget), None, options.shortcuts);
            assert_eq!(finish(search(&prepared), &budget).unwrap().is_some(), has_clash, "{rules:?}");
            counts[usize::from(has_clash)] += 1;
        }
        assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
    }
}
