//! Depth-first search for a large formula whose states are small, such as a long count or a long chain of goals.
//!
//! In one solver for the whole step, setting an atom visits every clause that names it. Here each edge gets a
//! solver of its own, with only the clauses in the cone of its state.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Problem;
use crate::answer::Claim;
use crate::budget::turns::Pace;
use crate::budget::{Budget, Tally};
use crate::formula::AtomId;
use crate::sat::{Lit, Solver, Var};
use crate::trace::Steps;
use crate::transition::{BitId, Cone, Step};

const FEWEST_BITS: usize = 256;

/// A state on the path.
#[derive(Default)]
struct Visit {
    bits: Vec<BitId>,
    tried: Vec<Vec<BitId>>,
    /// The step to the last of those.
    atoms: Vec<AtomId>,
}

enum Edge {
    Last(Vec<AtomId>),
    To(Vec<BitId>, Vec<AtomId>),
    None,
}

pub async fn search(problem: &Problem<'_>) -> Option<Claim> {
    if problem.step.bits.len() < FEWEST_BITS {
        return None;
    }
    let mut pace = Pace::default();
    pace.spend(8 * problem.step.size).await;
    let step = problem.without_lookahead().ok()?.step;
    let mut owned = vec![Vec::new(); step.cnf.var_count()];
    step.cnf.iter().for_each(|clause| owned[Cone::owner(clause, &step).index()].push(clause));
    let mut edges = Edges { step: &step, cone: Cone::new(&step)?, owned, budget: problem.budget };
    let (mut path, mut seen, mut states) =
        (vec![Visit::default()], FxHashSet::default(), Tally::new(&problem.budget.states));
    while (1..=problem.max_length).contains(&path.len()) {
        let (is_first, visit) = (path.len() == 1, path.last_mut()?);
        match edges.next(visit, is_first).await? {
            Edge::Last(atoms) => {
                visit.atoms = atoms;
                return Some(Claim::Sat(path.into_iter().map(|visit| visit.atoms).collect::<Steps>().into()));
            }
            Edge::To(bits, atoms) => {
                visit.atoms = atoms;
                visit.tried.push(bits.clone());
                if seen.insert(bits.clone()) {
                    states.add_one();
                    path.push(Visit { bits, ..Visit::default() });
                }
            }
            Edge::None => drop(path.pop()),
        }
        pace.spend(300 + 16 * edges.cone.len()).await;
    }
    path.is_empty().then_some(Claim::Unsat)
}

struct Edges<'a> {
    step: &'a Step,
    cone: Cone,
    /// By variable, the clauses that hold while it is false.
    owned: Vec<Vec<&'a [Lit]>>,
    budget: &'a Budget,
}

impl Edges<'_> {
    /// An edge that owes less than each one tried. `None` if the state's cone is large.
    async fn next(&mut self, visit: &Visit, is_first: bool) -> Option<Edge> {
        let Step { first, last, .. } = *self.step;
        let given: Vec<Lit> =
            visit.bits.iter().map(|&bit| self.step.bit(bit).now).chain(is_first.then_some(first)).collect();
        if !self.cone.focus_on(&given) {
            return None;
        }
        let numbers: FxHashMap<Var, usize> = self.cone.variables().zip(0..).collect();
        // A variable outside the cone is false.
        let inside = |literal: Lit| Some(Lit::from_index(*numbers.get(&literal.var())?, literal.is_positive()));
        let mut solver = Solver::new(self.budget);
        solver.add_variables(numbers.len());
        let escapes: Vec<Vec<Lit>> = visit
            .tried
            .iter()
            .map(|bits| bits.iter().map(|&bit| !self.step.bit(bit).next).chain([last]).collect())
            .collect();
        let owned = self.cone.variables().flat_map(|variable| &self.owned[variable.index()]).copied();
        for clause in owned.chain(given.chunks(1)).chain(escapes.iter().map(Vec::as_slice)) {
            if !clause.iter().any(|&literal| literal.is_negative() && inside(literal).is_none()) {
                solver.add_clause(clause.iter().copied().filter_map(inside));
            }
        }
        solver.prefer([last].into_iter().chain(self.cone.variables().map(Var::negative)).filter_map(inside).collect());
        if !solver.solve(&[]).await {
            return Some(Edge::None);
        }
        let holds = |literal| inside(literal).is_some_and(|literal| solver.holds(literal));
        let atoms =
            self.cone.atoms().filter(|(_, variable)| holds(variable.positive())).map(|(atom, _)| atom).collect();
        Some(if holds(last) {
            Edge::Last(atoms)
        } else {
            Edge::To(self.cone.bits().filter(|&bit| holds(self.step.bit(bit).next)).collect(), atoms)
        })
    }
}
