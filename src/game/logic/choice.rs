//! Whether some variables can always be chosen so that a condition holds, and how.

use rustc_hash::FxHashSet;

use super::{Effort, Expr, Gate, Logic, Projection, Solver, Substitution, Valuation, Var};
use crate::budget::Reason;
use crate::groups::Groups;

/// Functions for the chosen variables, and where they do what was wanted.
#[derive(Clone)]
pub struct Choice {
    pub fits: Expr,
    pub functions: Substitution,
}

pub enum Choices {
    /// One of these fits everywhere.
    Cover(Vec<Choice>),
    /// No choice does here.
    Gap(Valuation),
}

impl Logic {
    /// `point`, with values for `variables` that make `wanted` hold there, if there are any.
    pub fn choose_at(
        &mut self,
        point: &mut Valuation,
        variables: &[Var],
        wanted: Expr,
        effort: Effort,
    ) -> Result<Option<Valuation>, Reason> {
        let others = self.support([wanted]).into_iter().filter(|variable| !variables.contains(variable));
        let rest = Substitution::constants(self, others, point).expr(self, wanted);
        Ok(Solver::new(self, [rest], effort).find(self, &[])?.map(|chosen| point.mixed(variables, &chosen)))
    }

    /// Chooses `variables` so that `wanted` holds, at each point of `region` that the solver's facts allow.
    pub fn choose_throughout(
        &mut self,
        (solver, region): (&mut Solver, &[Expr]),
        variables: &[Var],
        wanted: Expr,
        effort: Effort,
    ) -> Result<Choices, Reason> {
        let (mut choices, mut uncovered) = (Vec::new(), region.to_vec());
        while let Some(mut point) = solver.find(self, &uncovered)? {
            let Some(mut model) = self.choose_at(&mut point, variables, wanted, effort)? else {
                return Ok(Choices::Gap(point));
            };
            let projection = self.project(wanted, variables, &mut model);
            let mut functions = projection.witness(self, &mut model);
            let fits = functions.expr(self, wanted);
            uncovered.push(!fits);
            choices.push(Choice { fits, functions });
        }
        Ok(Choices::Cover(choices))
    }

    /// The conjuncts of `wanted` in groups that share none of `variables`, each with those that it has.
    pub fn independent(&mut self, wanted: Expr, variables: &[Var]) -> Vec<(Vec<Var>, Expr)> {
        let conjuncts = self.conjuncts(wanted);
        let own = |expr: Expr, logic: &Logic| {
            logic.support([expr]).into_iter().filter(|variable| variables.contains(variable))
        };
        let groups = Groups::sharing(conjuncts.iter().map(|&conjunct| own(conjunct, self)));
        let group = |members: Vec<usize>| {
            let all = self.and(members.into_iter().map(|member| conjuncts[member]));
            (own(all, self).collect(), all)
        };
        groups.into_iter().map(group).collect()
    }

    /// A cube around `model`, in which `variables` can be chosen so that `wanted` holds.
    pub fn project(&mut self, wanted: Expr, variables: &[Var], model: &mut Valuation) -> Projection {
        let mut restricting = FxHashSet::default();
        for expr in self.cone([wanted]) {
            let is_restricting = match self.gate(expr) {
                Gate::And(operands) => operands.iter().any(|operand| restricting.contains(&operand.positive())),
                _ => self.mentions(expr, |variable| !variables.contains(&variable)),
            };
            restricting.extend(is_restricting.then_some(expr));
        }
        let restricts_others = |way: Expr| restricting.contains(&way.positive());
        let literals = model.implicant(self, [wanted], restricts_others);
        Projection::new(self, &literals, variables, model)
    }
}
