//! What the engines are given, and what the incremental ones give back.

use crate::answer::Claim;
use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId, Op};
use crate::trace::Runs;
use crate::transition::{SelectorId, Step};

/// The `max_length` of a search that takes traces of any length.
pub const UNBOUNDED: usize = usize::MAX;

/// Does a trace of at most `max_length` steps satisfy all conjuncts?
pub struct Problem<'a> {
    pub nnf: &'a Nnf,
    pub conjuncts: Vec<NnfId>,
    pub max_length: usize,
    pub step: Step,
    pub budget: &'a Budget,
}

impl<'a> Problem<'a> {
    pub fn new(nnf: &'a Nnf, roots: &[NnfId], mut max_length: usize, budget: &'a Budget) -> Result<Self, Reason> {
        let mut conjuncts: Vec<NnfId> = roots.iter().flat_map(|&root| nnf.flatten(Op::And, root)).collect();
        conjuncts.retain(|&conjunct| {
            let bound = length_bound(nnf, conjunct);
            max_length = max_length.min(bound.unwrap_or(UNBOUNDED));
            bound.is_none()
        });
        let step = Step::encode(nnf, &conjuncts, &[], budget)?;
        Ok(Self { nnf, conjuncts, max_length, step, budget })
    }

    pub fn without_lookahead(&self) -> Result<Self, Reason> {
        Ok(Self {
            conjuncts: self.conjuncts.clone(),
            step: Step::encode_without_lookahead(self.nnf, &self.conjuncts, self.budget)?,
            ..*self
        })
    }
}

/// n weak nexts before `false` say only that the trace has at most n steps.
fn length_bound(nnf: &Nnf, mut formula: NnfId) -> Option<usize> {
    let mut steps = 0;
    while nnf.op(formula) == Op::WeakNext {
        (formula, steps) = (nnf.right(formula), steps + 1);
    }
    (formula == NnfId::FALSE && steps > 0).then_some(steps)
}

/// Formulas that always count, formulas that may be selected, and their encoding.
pub struct Menu<'a> {
    pub nnf: &'a Nnf,
    pub fixed: Vec<NnfId>,
    pub selectable: Vec<NnfId>,
    pub step: Step,
    pub budget: &'a Budget,
}

impl<'a> Menu<'a> {
    pub fn new(nnf: &'a Nnf, fixed: Vec<NnfId>, selectable: Vec<NnfId>, budget: &'a Budget) -> Result<Self, Reason> {
        let step = Step::encode(nnf, &fixed, &selectable, budget)?;
        Ok(Self { nnf, fixed, selectable, step, budget })
    }

    /// The selected and the fixed formulas as a problem of their own.
    pub fn problem(&self, selected: &[SelectorId], max_length: usize) -> Result<Problem<'a>, Reason> {
        let formulas: Vec<NnfId> =
            selected.iter().map(|selector| self.selectable[selector.0]).chain(self.fixed.iter().copied()).collect();
        Problem::new(self.nnf, &formulas, max_length, self.budget)
    }
}

/// The answer for a selection of formulas.
pub enum Finding {
    Model(Runs),
    /// These of the selected formulas have no model, sorted.
    Core(Vec<SelectorId>),
}

impl From<Finding> for Claim {
    fn from(finding: Finding) -> Claim {
        match finding {
            Finding::Model(runs) => Claim::Sat(runs),
            Finding::Core(_) => Claim::Unsat,
        }
    }
}
