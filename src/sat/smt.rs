//! Clauses with linear arithmetic: the incremental solver, with the simplex as its theory.
//!
//! A literal binds the numbers only if it was asked for as such. Its negation says nothing, which spares the simplex most bounds.

use rustc_hash::FxHashMap;

use super::cdcl::Theory;
use super::{Lit, Solver, Var};
use crate::arithmetic::{
    Branching, CauseId, DeltaRational, Inequality, Number, Side, Simplex, Terms, UnknownId, fractional_direction,
};
use crate::budget::Budget;
use crate::budget::turns::Pace;

/// Past this much branching on single unknowns, a split becomes a literal, which costs more and ends more often.
const QUICK_BRANCHES: usize = 10;

/// After this many such splits a call gives up, or settles for fractions if it may.
const MOST_SPLITS: usize = 1000;
const SPLITS_BEFORE_RELAXING: usize = 40;

/// What a literal says of a column.
struct Meaning {
    column: UnknownId,
    side: Side,
    limit: DeltaRational,
}

struct Bounds<'a> {
    simplex: Simplex,
    /// By literal code.
    meanings: Vec<Option<Meaning>>,
    /// The place on the trail of each literal that was asserted, and the simplex's mark before it.
    asserted: Vec<(usize, usize)>,
    /// How much of the trail has been asserted.
    seen: usize,

    /// The conflicts of this call with their multipliers, if they are wanted.
    conflicts: Option<Vec<Vec<(Lit, Number)>>>,
    budget: &'a Budget,
}

fn literal_of(cause: CauseId) -> Lit {
    Lit::from_code(cause.0 as usize)
}

impl Theory for Bounds<'_> {
    fn check(&mut self, trail: &[Lit], unchanged: usize, pace: &mut Pace) -> Option<Vec<Lit>> {
        self.seen = self.seen.min(unchanged);
        while let Some((_, mark)) = self.asserted.pop_if(|(place, _)| *place >= self.seen) {
            self.simplex.undo(mark);
        }
        let mut outcome = Ok(());
        while let Some(literal) = trail.get(self.seen).filter(|_| outcome.is_ok()) {
            if let Some(Some(Meaning { column, side, limit })) = self.meanings.get(literal.code()) {
                self.asserted.push((self.seen, self.simplex.mark()));
                outcome = self.simplex.assert(*column, *side, limit, CauseId(literal.code() as u32));
            }
            self.seen += usize::from(outcome.is_ok());
        }
        // A repair that the budget stops is noticed when the model is asked for.
        let outcome = outcome.and_then(|()| self.simplex.repair(|_| self.budget.check().is_err()).unwrap_or(Ok(())));
        pace.add(std::mem::take(&mut self.simplex.work));
        let conflict = outcome.err()?.into_iter().map(|(cause, factor)| (literal_of(cause), factor));
        self.conflicts.iter_mut().for_each(|conflicts| conflicts.push(conflict.clone().collect()));
        Some(conflict.map(|(literal, _)| !literal).collect())
    }

    fn phase(&self, variable: Var) -> Option<bool> {
        let meaning = |literal: Lit| Some((literal, self.meanings.get(literal.code())?.as_ref()?));
        let (literal, Meaning { column, side, limit }) =
            meaning(variable.positive()).or_else(|| meaning(variable.negative()))?;
        let value = self.simplex.value(*column);
        Some(literal.is_positive() == if *side == Side::Upper { value <= *limit } else { value >= *limit })
    }
}

pub struct Smt<'a> {
    pub sat: Solver<'a>,
    bounds: Bounds<'a>,
    pub truth: Lit,
    /// For each unknown, its column.
    columns: Vec<UnknownId>,
    is_integer: Vec<bool>,
    /// For each sum, its column and the variables that bound it from above, the tightest first.
    sums: FxHashMap<Terms, (UnknownId, Vec<(DeltaRational, Var)>)>,
    /// The numbers in the model of the last call.
    pub values: Vec<Number>,
    /// Where a proof is wanted, what each literal implies. Then all that arithmetic knows comes as recorded conflicts.
    inequalities: Option<FxHashMap<Lit, Inequality>>,
}

impl<'a> Smt<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let mut sat = Solver::new(budget);
        let truth = sat.add_variables(1).positive();
        sat.add_clause([truth]);
        let (simplex, meanings, asserted, columns, is_integer, sums, values) = Default::default();
        let bounds = Bounds { simplex, meanings, asserted, seen: 0, conflicts: None, budget };
        Self { sat, bounds, truth, columns, is_integer, sums, values, inequalities: None }
    }

    /// A solver whose answers follow from its clauses, its conflicts, and that a bound implies a looser one.
    pub fn proving(budget: &'a Budget) -> Self {
        let mut smt = Self { inequalities: Some(FxHashMap::default()), ..Self::new(budget) };
        smt.record_conflicts();
        smt
    }

    /// What a literal in a conflict of a proving solver implies.
    pub fn inequality(&self, literal: Lit) -> &Inequality {
        &self.inequalities.as_ref().expect("it is a proving solver")[&literal]
    }

    pub fn add_unknown(&mut self, is_integer: bool) -> UnknownId {
        self.columns.push(self.bounds.simplex.add_unknown());
        self.is_integer.push(is_integer);
        UnknownId(self.columns.len() as u32 - 1)
    }

    pub fn fresh(&mut self) -> Lit {
        self.sat.add_variables(1).positive()
    }

    /// A literal that implies the inequality. A new one ends the model of the last call.
    pub fn literal(&mut self, inequality: &Inequality) -> Lit {
        let is_integer = |unknown: UnknownId| self.is_integer[unknown.index()];
        let wanted = inequality.clone().normalised(is_integer);
        if let Some(holds) = wanted.truth() {
            return self.truth ^ !holds;
        }
        let is_upper = wanted.terms[0].1.is_positive();
        let upper = if is_upper { wanted.clone() } else { wanted.negation().normalised(is_integer) };
        let inward = |bound: &Inequality| if bound.is_strict { Number::MINUS_ONE } else { Number::ZERO };
        let key = DeltaRational(upper.limit.clone(), inward(&upper));
        let (column, chain) = self.sums.entry(upper.terms).or_insert_with_key(|terms| match &terms[..] {
            [(only, _)] => (self.columns[only.index()], Vec::new()),
            _ => {
                let terms = terms.iter().map(|(unknown, factor)| (self.columns[unknown.index()], factor.clone()));
                (self.bounds.simplex.add_sum(terms.collect()), Vec::new())
            }
        });
        let place = chain.binary_search_by(|(limit, _)| limit.cmp(&key)).unwrap_or_else(|place| {
            chain.insert(place, (key, self.sat.add_variables(1)));
            for pair in chain[place.saturating_sub(1)..chain.len().min(place + 2)].windows(2) {
                self.sat.add_clause([pair[0].1.negative(), pair[1].1.positive()]);
            }
            place
        });
        let (literal, meanings) = (chain[place].1.lit(is_upper), &mut self.bounds.meanings);
        if meanings.len() <= literal.code() {
            meanings.resize_with(literal.code() + 1, || None);
        }
        if meanings[literal.code()].is_none() {
            meanings[literal.code()] = Some(match is_upper {
                true => Meaning { column: *column, side: Side::Upper, limit: chain[place].0.clone() },
                false => Meaning {
                    column: *column,
                    side: Side::Lower,
                    limit: DeltaRational(-&wanted.limit, -&inward(&wanted)),
                },
            });
            // It may be a fact that the simplex has passed over.
            if self.sat.is_fact(literal) {
                self.bounds.seen = 0;
            }
        }
        self.inequalities.iter_mut().for_each(|known| drop(known.insert(literal, wanted.clone())));
        self.sat.pace.add(40);
        literal
    }

    /// Whether there is a model. It is `None` after too many conflicts, or if the search for whole numbers does not end.
    pub async fn solve(&mut self, assumptions: &[Lit], max_conflicts: u64) -> Option<bool> {
        self.search(assumptions, max_conflicts, false).await
    }

    /// Likewise, but where whole numbers are hard to find, the model may give an integer a fraction.
    pub async fn solve_or_relax(&mut self, assumptions: &[Lit]) -> Option<bool> {
        self.search(assumptions, u64::MAX, true).await
    }

    async fn search(&mut self, assumptions: &[Lit], max_conflicts: u64, may_relax: bool) -> Option<bool> {
        self.bounds.conflicts.iter_mut().for_each(Vec::clear);
        let mut splits = 0;
        while self.sat.solve_with(&mut self.bounds, assumptions, max_conflicts).await? {
            match self.whole_values() {
                Some(Ok(values)) => {
                    self.values = values;
                    return Some(true);
                }
                Some(Err(causes)) if self.inequalities.is_none() => {
                    self.sat.add_clause(causes.into_iter().map(|cause| !literal_of(cause)))
                }
                _ if may_relax && splits == SPLITS_BEFORE_RELAXING => {
                    let Bounds { simplex, budget, .. } = &mut self.bounds;
                    simplex.repair(|_| budget.check().is_err())?.ok()?;
                    self.values = simplex.values(&self.columns);
                    return Some(true);
                }
                _ if splits < MOST_SPLITS => splits += usize::from(self.split()?),
                _ => return None,
            }
        }
        Some(false)
    }

    pub fn record_conflicts(&mut self) {
        self.bounds.conflicts = Some(Vec::new());
    }

    /// The arithmetic conflicts of the last call: literals, and the multipliers by which they add up to a falsehood.
    pub fn conflicts(&self) -> &[Vec<(Lit, Number)>] {
        self.bounds.conflicts.as_deref().unwrap_or_default()
    }

    fn whole_values(&mut self) -> Option<Result<Vec<Number>, Vec<CauseId>>> {
        let Bounds { simplex, budget, .. } = &mut self.bounds;
        let (unknowns, is_integer, stops) = (&self.columns[..], &self.is_integer[..], |_| budget.check().is_err());
        let mut branching = Branching { simplex, unknowns, is_integer, branches_left: QUICK_BRANCHES, stops };
        branching.solve(QUICK_BRANCHES)
    }

    /// Adds a literal that is wrong about the present values, whichever way it is set. It is false if they have become whole.
    fn split(&mut self) -> Option<bool> {
        let Bounds { simplex, budget, .. } = &mut self.bounds;
        simplex.repair(|_| budget.check().is_err())?.ok()?;
        let values = simplex.values(&self.columns);
        let is_fraction = |&place: &usize| self.is_integer[place] && !values[place].is_integer();
        let Some(fraction) = (0..values.len()).find(is_fraction) else { return Some(false) };
        let unknown = |column: UnknownId| UnknownId(self.columns.partition_point(|&other| other < column) as u32);
        let mut rows = simplex.confined_sums();
        rows.iter_mut().flat_map(|(_, terms)| terms).for_each(|term| term.0 = unknown(term.0));
        rows.retain(|(_, terms)| terms.iter().all(|(unknown, _)| self.is_integer[unknown.index()]));
        rows.sort_by(|(one, _), (other, _)| (one.is_none(), one).cmp(&(other.is_none(), other)));
        let terms = fractional_direction(rows.into_iter().map(|(_, terms)| terms), &values, &mut simplex.work)
            .unwrap_or_else(|| [(UnknownId(fraction as u32), Number::ONE)].into_iter().collect());
        let mut half = Inequality { terms, limit: Number::ZERO, is_strict: false };
        half.limit = half.sum(&values).floor();
        self.literal(&half.negation());
        self.literal(&half);
        Some(true)
    }
}
