//! The part of a large step that a state can influence.
//!
//! A clause with a negative literal is satisfied while that variable is false. So a
//! variable needs a decision only if some clause that is not so satisfied could make it
//! true. Deciding just those keeps each step of a long chain of nexts constant in cost.

use super::{BitId, Step};
use crate::formula::AtomId;
use crate::sat::{Lit, Var};

/// Below this many variables, deciding them all is cheaper than finding out which matter.
const SMALLEST_STEP: usize = 256;

/// Ordered as a search should decide: the bits by priority, and then the rest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Next(BitId),
    Atom(AtomId),
    Other,
}

pub struct Cone {
    /// For each variable, where in `needs` its entries start.
    starts: Vec<u32>,
    /// The variables that may have to be true when another is.
    needs: Vec<Var>,
    roles: Vec<Role>,
    is_member: Vec<bool>,
    /// Those that matter in every state, and then the others.
    members: Vec<Var>,
    always: usize,
    sorted: Vec<(Role, Var)>,
}

impl Cone {
    /// `None` where the step is small, or most of it matters in every state.
    pub fn new(step: &Step) -> Option<Self> {
        let variables = step.cnf.var_count();
        if variables < SMALLEST_STEP {
            return None;
        }
        let mut edges: Vec<(Var, Var)> = Vec::new();
        for clause in step.cnf.iter() {
            let owner = Self::owner(clause, step);
            edges.extend(clause.iter().filter(|literal| literal.is_positive()).map(|literal| (owner, literal.var())));
        }
        edges.sort_unstable();
        let mut starts = vec![0; variables + 1];
        edges.iter().for_each(|(owner, _)| starts[owner.index() + 1] += 1);
        (0..variables).for_each(|index| starts[index + 1] += starts[index]);
        let mut roles = vec![Role::Other; variables];
        step.atoms.iter().for_each(|&(atom, variable)| roles[variable.index()] = Role::Atom(atom));
        step.bit_ids().for_each(|bit| roles[step.bit(bit).next.index()] = Role::Next(bit));
        let needs = edges.into_iter().map(|(_, needed)| needed).collect();
        let (members, sorted) = Default::default();
        let mut cone = Self { starts, needs, roles, is_member: vec![false; variables], members, always: 0, sorted };
        cone.focus_on(&[step.last]);
        cone.always = cone.members.len();
        (cone.always < variables / 4).then_some(cone)
    }

    /// The clause holds while this variable is false. `last` always matters, so it answers for those without one.
    pub fn owner(clause: &[Lit], step: &Step) -> Var {
        clause.iter().find(|literal| literal.is_negative()).unwrap_or(&step.last).var()
    }

    /// Makes this the cone of the assumptions; false if that is so large that it saves nothing.
    pub fn focus_on(&mut self, assumptions: &[Lit]) -> bool {
        self.members.drain(self.always..).for_each(|variable| self.is_member[variable.index()] = false);
        let is_ours = |literal: &&Lit| literal.is_positive() && literal.index() < self.roles.len();
        let mut pending: Vec<Var> = assumptions.iter().filter(is_ours).map(|literal| literal.var()).collect();
        while let Some(variable) = pending.pop() {
            let index = variable.index();
            if !std::mem::replace(&mut self.is_member[index], true) {
                self.members.push(variable);
                pending.extend(&self.needs[self.starts[index] as usize..self.starts[index + 1] as usize]);
            }
        }
        let is_small = self.members.len() < self.roles.len() / 4;
        self.sorted.clear();
        if is_small {
            self.sorted.extend(self.members.iter().map(|&variable| (self.roles[variable.index()], variable)));
            self.sorted.sort_unstable();
        }
        is_small
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// In the order in which to decide them.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.sorted.iter().map(|&(_, variable)| variable)
    }

    pub fn bits(&self) -> impl Iterator<Item = BitId> {
        self.sorted.iter().map_while(|&(role, _)| if let Role::Next(bit) = role { Some(bit) } else { None })
    }

    pub fn atoms(&self) -> impl Iterator<Item = (AtomId, Var)> {
        self.sorted
            .iter()
            .filter_map(|&(role, variable)| if let Role::Atom(atom) = role { Some((atom, variable)) } else { None })
    }
}
