//! Lookahead: what a formula demands of the set of atoms that ever occur from here on.
//!
//! `F a` needs `a` to occur, `G !a` forbids it, and `G(a -> F b)` needs `b` if `a` occurs.
//! Demanding that some such set exists cuts an edge into a hopeless state at once, where
//! a search would otherwise wander for an exponential time before it gave the state up.

use smallvec::SmallVec;

use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId, Op, Table};
use crate::sat::{Clausifier, CnfFormula, Lit};

/// Where a formula holds in the rest of the trace.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scope {
    FirstStep,
    EveryStep,
}

/// A formula that holds in the rest of the trace, unless one of the literals does.
pub struct Premise {
    pub formula: NnfId,
    pub scope: Scope,
    pub unless: SmallVec<[Lit; 2]>,
}

/// What follows if a formula holds at the first step, at some step, and at every step.
#[derive(Clone, Copy)]
struct Demands {
    first: NnfId,
    some: NnfId,
    every: NnfId,
}

const NOTHING: Demands = Demands { first: NnfId::TRUE, some: NnfId::TRUE, every: NnfId::TRUE };

/// The demands of some formulas and their parts, over atoms that each say "this atom occurs".
pub struct Lookahead {
    pub occurrences: Nnf,
    demands: Table<Demands>,
}

impl Lookahead {
    pub fn of(nnf: &Nnf, formulas: &[NnfId], budget: &Budget) -> Result<Self, Reason> {
        let (mut occurrences, mut demands) = (nnf.empty_like(), nnf.table(NOTHING));
        for (done, id) in nnf.reachable(formulas).into_iter().enumerate() {
            budget.check_at(done)?;
            let operands: SmallVec<[Demands; 8]> = nnf.operands(id).iter().map(|&operand| demands[operand]).collect();
            demands[id] = demands_of(nnf.op(id), &operands, &mut occurrences);
        }
        Ok(Self { occurrences, demands })
    }

    pub fn demand_of_some(&self, id: NnfId) -> NnfId {
        self.demands[id].some
    }

    pub fn demand_of_every(&self, id: NnfId) -> NnfId {
        self.demands[id].every
    }

    pub fn chosen_disjunct(&self, disjuncts: &[NnfId]) -> Option<NnfId> {
        Some(disjuncts[chosen(disjuncts.iter().map(|&id| &self.demands[id]))?])
    }
}

/// Of a disjunction at every step, either this disjunct holds at every step, or another holds at some step.
fn chosen<'a>(mut disjuncts: impl Iterator<Item = &'a Demands>) -> Option<usize> {
    disjuncts.position(|demands| demands.some == NnfId::TRUE)
}

/// Adds the premises' demands to `cnf`, over fresh variables that each say "this atom occurs".
pub fn add_lookahead(cnf: CnfFormula, nnf: &Nnf, premises: &[Premise], budget: &Budget) -> Result<CnfFormula, Reason> {
    let formulas: Vec<NnfId> = premises.iter().map(|premise| premise.formula).collect();
    let Lookahead { occurrences, demands } = Lookahead::of(nnf, &formulas, budget)?;
    let demand = |premise: &Premise| match premise.scope {
        Scope::FirstStep => demands[premise.formula].first,
        Scope::EveryStep => demands[premise.formula].every,
    };
    let roots: Vec<NnfId> = premises.iter().map(demand).collect();
    let mut clauses = Clausifier::new(&occurrences, &roots);
    clauses.cnf = cnf;
    premises.iter().zip(roots).for_each(|(premise, root)| clauses.require(&premise.unless, root));
    clauses.flush(budget)?;
    Ok(clauses.cnf)
}

fn demands_of(op: Op, operands: &[Demands], out: &mut Nnf) -> Demands {
    let mut join =
        |op, part: fn(&Demands) -> NnfId| out.make(op, &operands.iter().map(part).collect::<SmallVec<[_; 8]>>());
    let always = |demand| Demands { first: demand, some: demand, every: demand };
    match (op, operands) {
        (Op::Constant(value), _) => always(NnfId::constant(value)),
        (Op::Literal(atom, true), _) => always(NnfId::literal(atom, true)),
        (Op::Literal(atom, false), _) => Demands { every: NnfId::literal(atom, false), ..NOTHING },
        (Op::And, _) => {
            Demands { first: join(op, |d| d.first), some: join(op, |d| d.some), every: join(op, |d| d.every) }
        }
        (Op::Or, _) => {
            let (first, some) = (join(op, |d| d.first), join(op, |d| d.some));
            let chosen = chosen(operands.iter());
            let ways =
                operands.iter().enumerate().map(|(index, d)| if Some(index) == chosen { d.every } else { d.some });
            Demands { first, some, every: out.make(op, &ways.collect::<SmallVec<[_; 8]>>()) }
        }
        (Op::Next, [g]) | (Op::Until, [_, g]) => always(g.some),
        (Op::Release, [g, h]) => {
            let released = out.make(Op::And, &[g.some, h.first]);
            Demands { first: out.make(Op::Or, &[h.every, released]), ..*h }
        }
        _ => NOTHING,
    }
}
