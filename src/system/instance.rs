//! One transition of a system in a solver, and the steps that a model gives it.

use super::{Condition, Cube, Register, Role, System};
use crate::arithmetic::{Inequality, Number, UnknownId};
use crate::formula::{AtomId, VariableId};
use crate::lower::Lowered;
use crate::sat::{Lit, Smt, Var};
use crate::trace::{Datum, Runs};

pub struct Instance<'a> {
    system: &'a System,
    /// The solver's name for each of the system's variables and unknowns.
    literals: Vec<Lit>,
    unknowns: Vec<UnknownId>,
}

impl<'a> Instance<'a> {
    /// A transition from any state. In a new solver, each unknown keeps its id.
    pub fn new(system: &'a System, smt: &mut Smt) -> Self {
        Self::add(system, smt, None, |_| false, &[])
    }

    /// The transition that follows this one.
    pub fn successor(&self, smt: &mut Smt) -> Self {
        self.successor_keeping(smt, |_| true)
    }

    /// Likewise, but a register that is not kept may start at any value.
    pub fn successor_keeping(&self, smt: &mut Smt, is_kept: impl Fn(&Register) -> bool) -> Self {
        Self::add(self.system, smt, Some(self), is_kept, &[])
    }

    /// A successor that is still a transition when each of the system's unknowns has its offset added, if it has one.
    pub fn successor_with_offsets(&self, smt: &mut Smt, offsets: &[Option<UnknownId>]) -> Self {
        Self::add(self.system, smt, Some(self), |_| true, offsets)
    }

    fn add(
        system: &'a System,
        smt: &mut Smt,
        last: Option<&Self>,
        is_kept: impl Fn(&Register) -> bool,
        offsets: &[Option<UnknownId>],
    ) -> Self {
        let mut given = vec![None; system.is_integer.len()];
        for register in system.registers.iter().filter(|register| is_kept(register)) {
            given[register.before.index()] = last.map(|last| last.unknown(register.after));
        }
        let add = |(given, &is_integer): (Option<UnknownId>, _)| given.unwrap_or_else(|| smt.add_unknown(is_integer));
        let unknowns = given.into_iter().zip(&system.is_integer).map(add).collect();
        let mut instance = Self { system, literals: vec![smt.truth], unknowns };
        for role in &system.roles[1..] {
            instance.literals.push(match (role, last) {
                (Role::Bit(after), Some(last)) => last.literal(after.positive()),
                (Role::Bound(bound), _) if offsets.is_empty() => instance.bound(smt, bound),
                (Role::Bound(bound), _) => instance.bound_with_offsets(smt, bound, offsets),
                _ => smt.fresh(),
            });
        }
        for clause in &system.clauses {
            smt.sat.add_clause(clause.iter().map(|&literal| instance.literal(literal)));
        }
        instance
    }

    /// Makes the two transitions start with the same bits.
    pub fn share_bits(&self, other: &Self, smt: &mut Smt) {
        for bit in self.system.bits() {
            smt.sat.add_clause([!self.literal(bit), other.literal(bit)]);
            smt.sat.add_clause([self.literal(bit), !other.literal(bit)]);
        }
    }

    pub fn literal(&self, literal: Lit) -> Lit {
        self.literals[literal.index()] ^ literal.is_negative()
    }

    pub fn unknown(&self, unknown: UnknownId) -> UnknownId {
        self.unknowns[unknown.index()]
    }

    pub fn bound(&self, smt: &mut Smt, bound: &Inequality) -> Lit {
        smt.literal(&bound.renamed(|unknown| self.unknown(unknown)))
    }

    /// A literal which implies the bound both with the offsets and without.
    fn bound_with_offsets(&self, smt: &mut Smt, bound: &Inequality, offsets: &[Option<UnknownId>]) -> Lit {
        let own = bound.renamed(|unknown| self.unknown(unknown));
        let added = bound.terms.iter().filter_map(|(id, factor)| Some((offsets[id.index()]?, factor.clone())));
        let moved = Inequality::new(own.terms.iter().cloned().chain(added), own.limit.clone(), own.is_strict);
        let both = smt.fresh();
        for bound in [own, moved] {
            let holds = smt.literal(&bound);
            smt.sat.add_clause([!both, holds]);
        }
        both
    }

    /// A literal which implies that the state before meets the condition.
    pub fn before(&self, smt: &mut Smt, condition: &Condition) -> Lit {
        match condition {
            Condition::Bit(bit) => self.literal(*bit),
            Condition::Bound(bound) => self.bound(smt, bound),
        }
    }

    /// Likewise for the state after.
    pub fn after(&self, smt: &mut Smt, condition: &Condition) -> Lit {
        match condition {
            Condition::Bit(bit) => self.literal(self.system.later_bit(*bit)),
            Condition::Bound(bound) => self.bound(smt, &self.system.later_bound(bound)),
        }
    }

    /// Literals that give the last step these atoms and values, where there are any.
    pub fn has_step(
        &self,
        smt: &mut Smt,
        holds: impl Fn(AtomId) -> Option<bool>,
        value: impl Fn(VariableId) -> Option<Number>,
    ) -> Vec<Lit> {
        let atom = |&(atom, variable): &(AtomId, Var)| Some(self.literal(variable.lit(holds(atom)?)));
        let mut literals: Vec<Lit> = self.system.atoms.iter().filter_map(atom).collect();
        for &(variable, _, after) in &self.system.values {
            let halves = value(variable).map(|value| Inequality::equal([(after, Number::ONE)], value));
            literals.extend(halves.iter().flatten().map(|half| self.bound(smt, half)));
        }
        literals
    }

    /// The bits afterwards that cost nothing while false, and may be of use while true.
    pub fn credits(&self) -> Vec<Lit> {
        let later = self.system.bits().map(|bit| self.system.later_bit(bit));
        later
            .filter(|bit| matches!(self.system.roles[bit.index()], Role::Idle(false)))
            .map(|bit| self.literal(bit))
            .collect()
    }

    /// The one state in which the model's transition ends.
    pub fn state_after(&self, smt: &Smt) -> Cube {
        let is_set = |bit: Lit| smt.sat.holds(self.literal(self.system.later_bit(bit)));
        let mut state: Cube = self.system.bits().map(|bit| Condition::Bit(bit ^ !is_set(bit))).collect();
        for register in &self.system.registers {
            let value = smt.values[self.unknown(register.after).index()].clone();
            state.extend(Inequality::equal([(register.before, Number::ONE)], value).map(Condition::Bound));
        }
        state
    }

    /// The number of steps in the model, if a trace can hold them.
    pub fn steps(&self, smt: &Smt) -> Option<u64> {
        let steps = self.system.leap.map_or(Some(1), |(_, steps)| smt.values[self.unknown(steps).index()].to_u64());
        steps.filter(|&steps| steps <= Runs::MAX_LENGTH)
    }

    /// Appends the steps of the model, with what `gained` adds to each of the system's unknowns. It is `None` if they are too many.
    pub fn push_steps(
        &self,
        smt: &Smt,
        gained: impl Fn(UnknownId) -> Number,
        lowered: &Lowered,
        runs: &mut Runs,
    ) -> Option<()> {
        let (steps, start) = (self.steps(smt)?, runs.length());
        let holds = self.system.atoms.iter().filter(|(_, variable)| smt.sat.holds(self.literal(variable.positive())));
        let atoms: Vec<AtomId> = holds.map(|&(atom, _)| atom).collect();
        let number = |unknown: UnknownId| &smt.values[self.unknown(unknown).index()] + &gained(unknown);
        let value = |variable: VariableId| {
            let place = self.system.values.binary_search_by_key(&variable, |value| value.0).ok()?;
            let (_, before, after) = self.system.values[place];
            let change = before.filter(|_| steps > 1).map_or(Number::ZERO, |before| &number(after) - &number(before));
            let slope = &change / &(steps as i64).into();
            Some(Datum::on_line(start + steps - 1, number(after).to_rational(), slope.to_rational()))
        };
        lowered.push_run(runs, steps, &atoms, value);
        (runs.length() <= Runs::MAX_LENGTH).then_some(())
    }
}
