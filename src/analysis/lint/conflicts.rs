//! Lint for an unsatisfiable specification: requirements that are unsatisfiable or valid alone, and conflicts.

use std::ops::ControlFlow;

use super::effort::FOR_A_SMALL_GAME;
use super::inquiry::{Check, Inquiry};
use super::report::Finding;
use crate::analysis::cores::Enumeration;
use crate::analysis::oracle::{Catalogue, ItemId, Reply};
use crate::answer::Claim;
use crate::budget::turns::PATIENT;
use crate::budget::{Budget, Reason};
use crate::formula::{NodeId, Op, Reach, to_nnf};
use crate::game::{self, Ruling};
use crate::lower::unfold;
use crate::search::{self, Engine, NormalForm, Question};
use crate::specification::Contract;

/// There can be exponentially many conflicts. Lint stops at these limits and counts the list as undecided.
const MOST_CONFLICTS: usize = 100;
const MOST_SEEDS: usize = 2000;
/// The hint on strong nexts needs the bounds unfolded, and is not worth more steps than this.
const LONGEST_HINTED: u64 = 1000;

impl Inquiry<'_> {
    pub fn examine_conflicts(&mut self) {
        let nodes = self.spec.requirement_nodes();
        self.open.extend((0..nodes.len()).map(|requirement| Check::Unsatisfiable.of([requirement])));
        self.open.insert(Check::Conflict.of([]));
        let negations: Vec<NodeId> = nodes.into_iter().map(|node| self.formula.not(node)).collect();
        let formula = self.formula.clone();
        self.report.stopped =
            self.catalogue(&formula, &negations).and_then(|catalogue| self.find_conflicts(&catalogue)).err();
        if !self.is_end_meant() {
            self.find_conflicts_due_to_the_end();
        }
        if self.has_inputs()
            && let Ok((_, Ruling::Lost(_))) = game::decide(&Contract::of(self.spec), self.effort(FOR_A_SMALL_GAME))
        {
            self.report.realizable = Some(false);
        }
    }

    /// The catalogue has the requirements, and then their negations.
    fn find_conflicts(&mut self, catalogue: &Catalogue) -> Result<(), Reason> {
        let is_satisfiable = |item| {
            catalogue.with_oracle(&[item], |oracle| Ok(matches!(oracle.ask(&[item], PATIENT)?, Reply::Model(_))))
        };
        let mut suspects = Vec::new();
        for (requirement, node) in self.spec.requirement_nodes().into_iter().enumerate() {
            let finding = if !is_satisfiable(ItemId(requirement))? {
                let strong_next = self.weak_nexts_would_help(node, catalogue.budget).unwrap_or(false);
                Some(Finding::Unsatisfiable { requirement, strong_next })
            } else if !is_satisfiable(ItemId(self.spec.stated.len() + requirement))? {
                Some(Finding::Valid { requirement })
            } else {
                suspects.push(ItemId(requirement));
                None
            };
            self.settle(&Check::Unsatisfiable.of([requirement]), finding);
        }
        let mut enumeration = Enumeration::new(&suspects);
        enumeration.seeds_left = MOST_SEEDS;
        let most_findings = self.report.findings.len() + MOST_CONFLICTS;
        let record = |core: &[ItemId]| {
            self.find(Finding::Conflict { requirements: core.iter().map(|item| item.0).collect() });
            if self.report.findings.len() < most_findings { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        if catalogue.with_oracle(&suspects, |oracle| enumeration.run(oracle, record))? {
            self.settle(&Check::Conflict.of([]), None);
        }
        Ok(())
    }

    /// Whether the requirement is satisfiable once each strong next under a `G` or `R` is weak.
    fn weak_nexts_would_help(&self, requirement: NodeId, budget: &Budget) -> Result<bool, Reason> {
        let (mut formula, mut roots) = (self.spec.formula.clone(), [requirement, self.spec.assumptions]);
        if Reach::of(&formula, &roots).total > LONGEST_HINTED || !formula.data.is_empty() {
            return Ok(false);
        }
        unfold(&mut formula, &mut roots, budget)?;
        let (mut nnf, root) = to_nnf(&formula, &roots, budget)?;
        let nodes = nnf.reachable(&[root]);
        let weak = nnf.map(&nodes, budget, |nnf, id, weak| match nnf.op(id) {
            Op::Next => nnf.make(Op::WeakNext, &[weak[nnf.right(id)]]),
            _ => nnf.remake(id, weak),
        })?;
        let mended =
            nnf.map(
                &nodes,
                budget,
                |nnf, id, mended| if nnf.op(id) == Op::Release { weak[id] } else { nnf.remake(id, mended) },
            )?;
        if mended[root] == root {
            return Ok(false);
        }
        let (claim, _) = search::decide(
            &Question { engine: Engine::Auto, ..self.options.question(&formula, &roots, budget) },
            Some(&NormalForm { rewritten: None, root: mended[root], nnf }),
            self.options.shortcuts,
            &mut Default::default(),
        )?;
        Ok(matches!(claim, Claim::Sat(_)))
    }
}
