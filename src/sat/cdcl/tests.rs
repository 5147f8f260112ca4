use fastrand::Rng;
use varisat::ExtendFormula;

use super::*;
use crate::budget::turns::finish;

fn random_literals(rng: &mut Rng, count: usize, variables: usize) -> Vec<Lit> {
    (0..count).map(|_| Lit::from_index(rng.usize(..variables), rng.bool())).collect()
}

fn varisat_solves(clauses: &[Vec<Lit>], assumptions: &[Lit]) -> bool {
    let mut reference = varisat::Solver::new();
    clauses.iter().for_each(|clause| reference.add_clause(clause));
    assumptions.iter().for_each(|&literal| reference.add_clause(&[literal]));
    reference.solve().unwrap()
}

#[test]
fn incremental_calls_agree_with_varisat() {
    let budget = Budget::default();
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let variables = if seed % 50 == 0 { 150 } else { rng.usize(3..50) };
        let mut solver = Solver::new(&budget);
        solver.add_variables(variables);
        solver.prefer(random_literals(&mut rng, seed as usize % 3 * 2, variables));
        let mut lasting = Vec::new();
        for round in 0..20 {
            for _ in 0..if round == 0 { variables * 7 / 2 } else { variables / 25 } {
                lasting.push(random_literals(&mut rng, 3, variables));
                solver.add_clause(lasting.last().unwrap().clone());
            }
            let mut clauses = lasting.clone();
            solver.clear_temporary();
            for length in 0..rng.usize(..5) {
                clauses.push(random_literals(&mut rng, 1 + length, variables));
                solver.add_temporary(clauses.last().unwrap().clone());
            }
            let assumptions = random_literals(&mut rng, round % 4, variables);
            if finish(solver.solve(&assumptions), &budget).unwrap() {
                assert!(assumptions.iter().all(|&literal| solver.holds(literal)), "seed {seed}");
                assert!(
                    clauses.iter().all(|clause| clause.iter().any(|&literal| solver.holds(literal))),
                    "seed {seed}"
                );
            } else {
                let core: Vec<Lit> =
                    assumptions.iter().copied().filter(|&literal| solver.has_failed(literal)).collect();
                let blamed = if solver.failed_on_temporary() { &clauses } else { &lasting };
                assert!(!varisat_solves(blamed, &core), "seed {seed}");
            }
        }
    }
}

#[test]
fn a_hard_call_survives_forgetting_and_can_be_resumed() {
    let (budget, holes) = (Budget::default(), 7);
    let mut solver = Solver::new(&budget);
    solver.add_variables(holes * (holes + 1));
    let sits = |pigeon: usize, hole: usize| Lit::from_index(pigeon * holes + hole, true);
    for pigeon in 0..=holes {
        solver.add_temporary((0..holes).map(|hole| sits(pigeon, hole)));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |hole| (other, hole))) {
            solver.add_clause([!sits(pigeon, hole), !sits(other, hole)]);
        }
    }
    assert_eq!(finish(solver.solve_within(&[], 10), &budget), Ok(None));
    assert_eq!(finish(solver.solve(&[]), &budget), Ok(false));
    solver.clear_temporary();
    assert_eq!(finish(solver.solve(&[]), &budget), Ok(true));
}
