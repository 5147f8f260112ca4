//! Adds the parts of a system: variables, bits, registers, bounds and clauses.

use std::collections::BTreeSet;

use super::{Condition, Register, RegisterKind, Role, Stride, System};
use crate::arithmetic::{Inequality, Number, UnknownId};
use crate::sat::{Lit, Var};

impl System {
    /// A system that allows any transition, and accepts every state that has started.
    pub fn unconstrained(stride: Stride) -> Self {
        let mut system = System {
            roles: vec![Role::Free, Role::Bit(Self::truth().var())],
            is_integer: Vec::new(),
            registers: Vec::new(),
            clauses: Vec::new(),
            owners: Vec::new(),
            started: Var::from_index(1).positive(),
            leap: None,
            accepting: Vec::new(),
            is_exact: true,
            has_overlaps: false,
            products: Vec::new(),
            atoms: Vec::new(),
            values: Vec::new(),
            bounds: Default::default(),
        };
        if stride == Stride::Leaps {
            let (leap, steps) = (system.variable(Role::Free), system.unknown(true));
            system.leap = Some((leap, steps));
            let [some, one] = [(-1, -1), (1, 1)].map(|(sign, limit)| system.at_most(&[], sign, limit));
            system.clause([some]);
            system.clause([leap, one]);
            system.clause([!leap, system.started]);
        }
        system
    }

    pub fn truth() -> Lit {
        Var::from_index(0).positive()
    }

    /// That the transition is a leap. It is false where the system has none.
    pub fn leaps(&self) -> Lit {
        self.leap.map_or(!Self::truth(), |(leap, _)| leap)
    }

    pub fn variable(&mut self, role: Role) -> Lit {
        self.roles.push(role);
        Var::from_index(self.roles.len() - 1).positive()
    }

    /// A literal that may be false at no cost, and asks for something when true.
    pub fn demand(&mut self) -> Lit {
        self.variable(Role::Idle(false))
    }

    /// A bit before and after. The value `idle` afterwards asks nothing of this transition.
    pub fn bit(&mut self, idle: bool) -> [Lit; 2] {
        let after = self.variable(Role::Idle(idle));
        [self.variable(Role::Bit(after.var())), after]
    }

    pub fn unknown(&mut self, is_integer: bool) -> UnknownId {
        self.is_integer.push(is_integer);
        UnknownId(self.is_integer.len() as u32 - 1)
    }

    pub fn register(&mut self, is_integer: bool, kind: RegisterKind) -> [UnknownId; 2] {
        let [before, after] = [(); 2].map(|()| self.unknown(is_integer));
        self.registers.push(Register { before, after, kind });
        [before, after]
    }

    pub fn bound(&mut self, inequality: Inequality) -> Lit {
        let inequality = inequality.normalised(|unknown| self.is_integer[unknown.index()]);
        if let Some(holds) = inequality.truth() {
            return Self::truth() ^ !holds;
        } else if !self.bounds.contains_key(&inequality) {
            let literal = self.variable(Role::Bound(inequality.clone()));
            self.bounds.insert(inequality.clone(), literal);
        }
        self.bounds[&inequality]
    }

    /// The bound with `per_step` times the number of steps added to its sum.
    pub fn bound_with_steps(&mut self, bound: Inequality, per_step: Number) -> Lit {
        self.bound(match self.leap {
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

    /// The two bounds by which those terms and steps equal `value`.
    pub fn exactly(&mut self, terms: &[(UnknownId, i64)], per_step: i64, value: i64) -> [Lit; 2] {
        let negated: Vec<_> = terms.iter().map(|&(unknown, factor)| (unknown, -factor)).collect();
        [self.at_most(terms, per_step, value), self.at_most(&negated, -per_step, -value)]
    }

    /// Where several literals hold, a search relies on the first, so the one that asks least should lead.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let clause: Vec<Lit> = literals.into_iter().filter(|&literal| literal != !Self::truth()).collect();
        if !clause.contains(&Self::truth()) {
            self.clauses.push(clause);
        }
    }

    /// A demand for all of these.
    pub fn all_of(&mut self, literals: &[Lit]) -> Lit {
        let demand = self.demand();
        literals.iter().for_each(|&literal| self.clause([!demand, literal]));
        demand
    }

    /// Where all changes of an integer share a divisor, the state gets its remainder. Then "x is even" is a linear lemma.
    /// It gives that remainder before the transition, and the divisor.
    pub fn keep_remainder(
        &mut self,
        values: [UnknownId; 2],
        changes: &BTreeSet<Number>,
    ) -> Option<(UnknownId, Number)> {
        let divisor = changes.iter().fold(Number::ZERO, |divisor, change| divisor.gcd(change));
        if !divisor.is_integer() || divisor <= Number::ONE {
            return None;
        }
        let remainders = self.register(true, RegisterKind::Remainder);
        for (value, remainder) in values.into_iter().zip(remainders) {
            let terms = [(value, Number::MINUS_ONE), (self.unknown(true), divisor.clone()), (remainder, Number::ONE)];
            let range = [
                Inequality::at_most(&[(remainder, -1)], 0),
                Inequality::new([(remainder, Number::ONE)], divisor.clone(), true),
            ];
            for bound in Inequality::equal(terms, Number::ZERO).into_iter().chain(range) {
                let holds = self.bound(bound);
                self.clause([holds]);
            }
        }
        Some((remainders[0], divisor))
    }

    pub fn accept_only(&mut self, terms: &[(UnknownId, i64)], limit: i64) {
        self.accepting.push(Condition::Bound(Inequality::at_most(terms, limit)));
    }
}
