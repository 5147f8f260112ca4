//! The parts of a system while it is built: variables, bits, registers and clauses.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Side;
use super::clocks::Clocks;
use super::numbers::Numbers;
use super::{Condition, Register, RegisterKind, Role, Stride, System};
use crate::arithmetic::{Inequality, Number, UnknownId};
use crate::formula::{AtomId, Nnf};
use crate::lower::Theory;
use crate::sat::{Lit, Var};

pub struct Builder<'a> {
    pub nnf: &'a Nnf,
    pub theory: &'a Theory,
    pub side: Side,
    pub system: System,
    pub truth: Lit,
    /// It is false where the system has no leaps.
    pub leap: Lit,
    pub clocks: Clocks,
    pub numbers: Numbers,
    atoms: BTreeMap<AtomId, Var>,
    /// For each atom that is looked back at, its value at the last step.
    pub history: BTreeMap<AtomId, Lit>,
    bounds: FxHashMap<Inequality, Lit>,
}

impl<'a> Builder<'a> {
    pub fn new(nnf: &'a Nnf, theory: &'a Theory, stride: Stride, side: Side) -> Self {
        let truth = Var::from_index(0).positive();
        let started = Var::from_index(1).positive();
        let system = System {
            roles: vec![Role::Free, Role::Bit(truth.var())],
            is_integer: Vec::new(),
            registers: Vec::new(),
            clauses: Vec::new(),
            owners: Vec::new(),
            started,
            leap: None,
            accepting: Vec::new(),
            is_exact: true,
            atoms: Vec::new(),
            values: Vec::new(),
        };
        let (clocks, numbers, atoms, history, bounds) = Default::default();
        let mut builder =
            Self { nnf, theory, side, system, truth, leap: !truth, clocks, numbers, atoms, history, bounds };
        if stride == Stride::Leaps {
            let (leap, steps) = (builder.variable(Role::Free), builder.unknown(true));
            (builder.leap, builder.system.leap) = (leap, Some((leap, steps)));
            let [some, one] = [(-1, -1), (1, 1)].map(|(sign, limit)| builder.at_most(&[], sign, limit));
            builder.clause([some]);
            builder.clause([leap, one]);
            builder.clause([!leap, started]);
        }
        builder
    }

    pub fn finish(mut self) -> System {
        self.system.atoms = self.atoms.into_iter().collect();
        self.system
    }

    pub fn variable(&mut self, role: Role) -> Lit {
        self.system.roles.push(role);
        Var::from_index(self.system.roles.len() - 1).positive()
    }

    /// A literal that may be false at no cost, and asks for something when true.
    pub fn demand(&mut self) -> Lit {
        self.variable(Role::Idle(false))
    }

    pub fn atom(&mut self, atom: AtomId) -> Lit {
        if !self.atoms.contains_key(&atom) {
            let variable = self.variable(Role::Free).var();
            self.atoms.insert(atom, variable);
        }
        self.atoms[&atom].positive()
    }

    /// The atom at the last step.
    pub fn atom_before(&mut self, atom: AtomId) -> Lit {
        if !self.history.contains_key(&atom) {
            let after = self.atom(atom).var();
            let before = self.variable(Role::Bit(after));
            self.history.insert(atom, before);
        }
        self.history[&atom]
    }

    /// A bit before and after. The value `idle` afterwards asks nothing of this transition.
    pub fn bit(&mut self, idle: bool) -> [Lit; 2] {
        let after = self.variable(Role::Idle(idle));
        [self.variable(Role::Bit(after.var())), after]
    }

    pub fn unknown(&mut self, is_integer: bool) -> UnknownId {
        self.system.is_integer.push(is_integer);
        UnknownId(self.system.is_integer.len() as u32 - 1)
    }

    pub fn register(&mut self, is_integer: bool, kind: RegisterKind) -> [UnknownId; 2] {
        let [before, after] = [(); 2].map(|()| self.unknown(is_integer));
        self.system.registers.push(Register { before, after, kind });
        [before, after]
    }

    pub fn bound(&mut self, inequality: Inequality) -> Lit {
        let inequality = inequality.normalised(|unknown| self.system.is_integer[unknown.index()]);
        if let Some(holds) = inequality.truth() {
            return self.truth ^ !holds;
        } else if !self.bounds.contains_key(&inequality) {
            let literal = self.variable(Role::Bound(inequality.clone()));
            self.bounds.insert(inequality.clone(), literal);
        }
        self.bounds[&inequality]
    }

    /// The bound with `per_step` times the number of steps added to its sum.
    pub fn bound_with_steps(&mut self, bound: Inequality, per_step: Number) -> Lit {
        self.bound(match self.system.leap {
            Some((_, steps)) => {
                Inequality::new(bound.terms.into_iter().chain([(steps, per_step)]), bound.limit, bound.is_strict)
            }
            None => Inequality { limit: &bound.limit - &per_step, ..bound },
        })
    }

    /// The terms, plus `per_step` times the number of steps, are at most `limit`.
    pub fn at_most(&mut self, terms: &[(UnknownId, i64)], per_step: i64, limit: i64) -> Lit {
        self.bound_with_steps(Inequality::at_most(terms, limit), per_step.into())
    }

    /// Where several literals hold, a search relies on the first, so the one that asks least should lead.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let clause: Vec<Lit> = literals.into_iter().filter(|&literal| literal != !self.truth).collect();
        if !clause.contains(&self.truth) {
            self.system.clauses.push(clause);
        }
    }

    /// A demand for all of these.
    pub fn all_of(&mut self, literals: &[Lit]) -> Lit {
        let demand = self.demand();
        literals.iter().for_each(|&literal| self.clause([!demand, literal]));
        demand
    }

    pub fn accept_only(&mut self, terms: &[(UnknownId, i64)], limit: i64) {
        self.system.accepting.push(Condition::Bound(Inequality::at_most(terms, limit)));
    }
}
