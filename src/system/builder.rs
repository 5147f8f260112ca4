//! A system while it is built from a formula.

use std::collections::BTreeMap;

use super::Side;
use super::clocks::Clocks;
use super::numbers::Numbers;
use super::queues::Queues;
use super::{Encoding, Role, System};
use crate::formula::{AtomId, Nnf};
use crate::lower::Theory;
use crate::sat::{Lit, Var};

pub struct Builder<'a> {
    pub nnf: &'a Nnf,
    pub theory: &'a Theory,
    pub side: Side,
    pub slots: usize,
    pub system: System,
    pub truth: Lit,
    /// It is false where the system has no leaps.
    pub leap: Lit,
    pub clocks: Clocks,
    pub queues: Queues,
    pub numbers: Numbers,
    atoms: BTreeMap<AtomId, Var>,
    /// For each atom that is looked back at, its value at the last step.
    pub history: BTreeMap<AtomId, Lit>,
}

impl<'a> Builder<'a> {
    pub fn new(nnf: &'a Nnf, theory: &'a Theory, Encoding { stride, side, slots }: Encoding) -> Self {
        let (system, (clocks, queues, numbers, atoms, history)) = (System::unconstrained(stride), Default::default());
        Self {
            nnf,
            theory,
            side,
            slots,
            queues,
            truth: System::truth(),
            leap: system.leaps(),
            system,
            clocks,
            numbers,
            atoms,
            history,
        }
    }

    pub fn finish(mut self) -> System {
        self.system.atoms = self.atoms.into_iter().collect();
        self.system
    }

    pub fn atom(&mut self, atom: AtomId) -> Lit {
        if !self.atoms.contains_key(&atom) {
            let variable = self.system.variable(Role::Free).var();
            self.atoms.insert(atom, variable);
        }
        self.atoms[&atom].positive()
    }

    /// The atom at the last step.
    pub fn atom_before(&mut self, atom: AtomId) -> Lit {
        if !self.history.contains_key(&atom) {
            let after = self.atom(atom).var();
            let before = self.system.variable(Role::Bit(after));
            self.history.insert(atom, before);
        }
        self.history[&atom]
    }
}
