//! Answers "can these hold together?" for subsets of a list of formulas, reusing solver state.

use crate::budget::{Budget, Reason};
use crate::check::{Options, confirm};
use crate::formula::{Formula, Nnf, NnfId, NodeId, ToNnf, simplify};
use crate::search::{Finding, Incremental, Menu};
use crate::trace::{Steps, evaluate};
use crate::transition::SelectorId;

/// The `quanta` of a question that may take as long as the budget allows.
pub const PATIENT: u64 = u64::MAX;

/// A formula of a [`Catalogue`], by its place there. Sets of them are kept sorted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ItemId(pub usize);

pub enum Reply {
    /// A trace that the evaluator has confirmed.
    Model(Steps),
    /// Those of the items asked about that cannot hold together.
    Core(Vec<ItemId>),
}

/// The formulas that questions are about. The rule on atoms per step is part of every question.
pub struct Catalogue<'a> {
    formula: &'a Formula,
    nodes: Vec<NodeId>,
    step_rule: NodeId,
    nnf: Nnf,
    images: Vec<NnfId>,
    step_rule_image: NnfId,
    options: &'a Options,
    pub budget: &'a Budget,
}

impl<'a> Catalogue<'a> {
    pub fn new(
        formula: &'a Formula,
        nodes: Vec<NodeId>,
        step_rule: NodeId,
        options: &'a Options,
        budget: &'a Budget,
    ) -> Result<Self, Reason> {
        let mut conversion = ToNnf::new(formula);
        let converted = nodes.iter().chain([&step_rule]).map(|&node| conversion.convert(node, budget));
        let mut images: Vec<NnfId> = converted.collect::<Result<_, _>>()?;
        let mut nnf = conversion.nnf;
        simplify(&mut nnf, &mut images, budget)?;
        let step_rule_image = images.pop().expect("the rule came last");
        Ok(Self { formula, nodes, step_rule, nnf, images, step_rule_image, options, budget })
    }

    /// For each item, whether the trace satisfies it.
    pub fn evaluate(&self, steps: &Steps) -> Result<Vec<bool>, Reason> {
        evaluate(self.formula, &self.nodes, steps, self.budget)
    }

    /// Lends `use_oracle` an oracle for subsets of `members`. The fewer they are, the faster it is.
    pub fn with_oracle<T>(
        &self,
        members: &[ItemId],
        use_oracle: impl FnOnce(&mut Oracle) -> Result<T, Reason>,
    ) -> Result<T, Reason> {
        let selectable = members.iter().map(|item| self.images[item.0]).collect();
        let menu = Menu::new(&self.nnf, vec![self.step_rule_image], selectable, self.budget)?;
        use_oracle(&mut Oracle { catalogue: self, members, engines: Incremental::new(&menu)? })
    }
}

pub struct Oracle<'a> {
    pub catalogue: &'a Catalogue<'a>,
    members: &'a [ItemId],
    engines: Incremental<'a>,
}

impl Oracle<'_> {
    /// It fails with [`Reason::Incomplete`] if the question takes more than `quanta` of work.
    pub fn ask(&mut self, items: &[ItemId], quanta: u64) -> Result<Reply, Reason> {
        let Catalogue { formula, nodes, step_rule, options, budget, .. } = self.catalogue;
        let selector = |item| SelectorId(self.members.binary_search(item).expect("only members are asked about"));
        let selected: Vec<SelectorId> = items.iter().map(selector).collect();
        Ok(match self.engines.solve(&selected, options.bound(), quanta, options.threads)? {
            Finding::Core(core) => Reply::Core(core.iter().map(|selector| self.members[selector.0]).collect()),
            Finding::Model(steps) => {
                let roots: Vec<NodeId> = items.iter().map(|item| nodes[item.0]).chain([*step_rule]).collect();
                confirm(formula, &roots, &steps, options.bound(), budget)?;
                Reply::Model(steps)
            }
        })
    }
}
