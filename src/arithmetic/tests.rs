//! The solver against brute force over a box of integers, and against Fourier-Motzkin elimination over the reals.

use fastrand::Rng;

use super::*;

const UNKNOWNS: usize = 3;

fn random(rng: &mut Rng) -> Constraint<usize> {
    let mut sum = Linear::number(rng.i32(-5..=5).into());
    (0..rng.usize(1..=3)).for_each(|_| sum.add_term(rng.usize(..UNKNOWNS), rng.i32(-3..=3).into()));
    Constraint { sum, sense: [Sense::Below, Sense::Below, Sense::AtMost, Sense::AtMost, Sense::Equal][rng.usize(..5)] }
}

fn all_hold(constraints: &[Constraint<usize>], values: &BTreeMap<usize, Rational>) -> bool {
    constraints
        .iter()
        .all(|c| Constraint::<usize> { sum: Linear::number(c.sum.value(values)), sense: c.sense }.truth() == Some(true))
}

fn has_real_solution(constraints: &[Constraint<usize>]) -> bool {
    let halves = |c: &Constraint<usize>| match c.sense {
        Sense::Equal => vec![(c.sum.clone(), false), (c.sum.times(&Rational::NEG_ONE), false)],
        sense => vec![(c.sum.clone(), sense == Sense::Below)],
    };
    let mut rows: Vec<(Linear<usize>, bool)> = constraints.iter().flat_map(halves).collect();
    for unknown in 0..UNKNOWNS {
        let (with, mut next): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|(sum, _)| sum.terms.contains_key(&unknown));
        for ((upper, one), (lower, other)) in
            with.iter().flat_map(|first| with.iter().map(move |second| (first, second)))
        {
            if upper.terms[&unknown] > Rational::ZERO && lower.terms[&unknown] < Rational::ZERO {
                next.push((
                    lower.times(&upper.terms[&unknown]).minus(&upper.times(&lower.terms[&unknown])),
                    *one || *other,
                ));
            }
        }
        rows = next;
    }
    rows.iter().all(|(sum, strict)| sum.constant < Rational::ZERO || !strict && sum.constant.is_zero())
}

fn has_small_solution(constraints: &[Constraint<usize>]) -> bool {
    (0..343).any(|point| {
        all_hold(
            constraints,
            &[point % 7, point / 7 % 7, point / 49]
                .into_iter()
                .map(|value| Rational::from(value - 3))
                .enumerate()
                .collect(),
        )
    })
}

#[test]
fn solutions_hold_and_conflicts_have_none() {
    let mut verdicts = std::collections::BTreeSet::new();
    for seed in 0..3000 {
        let (mut rng, are_integers) = (Rng::with_seed(seed), seed % 2 == 0);
        let mut constraints: Vec<_> = (0..rng.usize(1..7)).map(|_| random(&mut rng)).collect();
        for (unknown, sign) in (0..UNKNOWNS).flat_map(|unknown| [(unknown, 1), (unknown, -1)]).filter(|_| are_integers)
        {
            let sum = Linear::unknown(unknown).times(&sign.into()).minus(&Linear::number(3.into()));
            constraints.push(Constraint { sum, sense: Sense::AtMost });
        }
        let outcome = solve(constraints.clone(), &|_| are_integers, ANY_WORK, &Budget::default()).unwrap();
        verdicts.insert((are_integers, matches!(outcome, Outcome::Solution(_))));
        match outcome {
            Outcome::Solution(values) => assert!(
                all_hold(&constraints, &values) && (!are_integers || values.values().all(Rational::is_int)),
                "seed {seed}"
            ),
            Outcome::Conflict(blamed) => {
                let blamed: Vec<_> = blamed.into_iter().map(|index| constraints[index].clone()).collect();
                assert!(
                    !if are_integers { has_small_solution(&blamed) } else { has_real_solution(&blamed) },
                    "seed {seed}"
                );
            }
        }
    }
    assert_eq!(verdicts.len(), 4);
}

#[test]
fn a_long_chain_stops_at_the_limit_on_work() {
    let at_most = |sum| Constraint { sum, sense: Sense::AtMost };
    let rise = |step: usize| Linear::unknown(step + 1).minus(&Linear::unknown(step));
    let mut chain: Vec<_> = (0..600).map(|step| at_most(Linear::number(Rational::ONE).minus(&rise(step)))).collect();
    chain.extend([at_most(Linear::unknown(0).times(&Rational::NEG_ONE)), at_most(Linear::unknown(600))]);
    let within = |most_work| solve(chain.clone(), &|_| false, most_work, &Budget::default());
    assert!(matches!(within(1000), Err(Reason::Incomplete)));
    assert!(matches!(within(ANY_WORK), Ok(Outcome::Conflict(_))));
}
