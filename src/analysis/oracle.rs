//! Answers "can these hold together?" for subsets of a list of formulas, reusing solver state.

use std::cell::RefCell;
use std::sync::OnceLock;

use crate::answer::{Claim, Stats};
use crate::budget::{Budget, Reason};
use crate::check::{Options, ask, pipeline};
use crate::formula::{Formula, Nnf, NnfId, NodeId, Reach, ToNnf, simplify};
use crate::lower::{self, Justifier, Lowered, Valued, WORK_FOR_VALUES};
use crate::search::{Engine, Finding, Incremental, Menu, Question};
use crate::trace::{Runs, evaluate};
use crate::transition::{SelectorId, Step};

/// Bounds that unfold to more steps than this are left to the timed engines, a question at a time.
const MOST_UNFOLDED_STEPS: u64 = 3000;
/// The unfolding and the timed engines each find easy what the other finds hard, so both first get this much.
const QUANTA_FOR_FIRST_TRY: u64 = 30;
/// The work that the unfolding then gets for a question, before the timed engines take over.
const QUANTA_FOR_UNFOLDED: u64 = 2000;

/// A formula of a [`Catalogue`], by its place there. Sets of them are kept sorted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ItemId(pub usize);

pub enum Reply {
    /// A trace that the evaluator has confirmed.
    Model(Runs),
    /// Those of the items asked about that cannot hold together.
    Core(Vec<ItemId>),
}

/// The formulas that questions are about. The assumptions are part of every question.
pub struct Catalogue<'a> {
    formula: &'a Formula,
    nodes: Vec<NodeId>,
    assumptions: NodeId,
    /// The items and then all that always counts, for the incremental engines.
    plain: Option<(Nnf, Vec<NnfId>)>,
    has_large_bounds: bool,
    /// Where there are variables: the items and then the assumptions.
    lowered: Option<Lowered>,
    /// Formulas that follow from some items. A question that has those need not prove them again.
    lemmas: RefCell<Vec<(NodeId, Vec<ItemId>)>>,
    options: &'a Options,
    pub budget: &'a Budget,
}

impl<'a> Catalogue<'a> {
    pub fn new(
        formula: &'a Formula,
        nodes: Vec<NodeId>,
        assumptions: NodeId,
        options: &'a Options,
        budget: &'a Budget,
    ) -> Result<Self, Reason> {
        let roots = [&nodes[..], &[assumptions]].concat();
        let reach = if formula.has_bounds() { Reach::of(formula, &roots) } else { Reach::default() };
        let unfolds = reach.is_small() || reach.total <= MOST_UNFOLDED_STEPS;
        let lowered = (!formula.data.is_empty()).then(|| Lowered::new(formula, &roots, budget)).transpose()?;
        let plain = unfolds.then(|| match &lowered {
            Some(lowered) => in_plain_nnf(&lowered.formula, [&lowered.roots[..], &lowered.rules].concat(), budget),
            None => in_plain_nnf(formula, roots, budget),
        });
        let plain = plain.transpose()?;
        Ok(Self {
            formula,
            nodes,
            assumptions,
            plain,
            lowered,
            has_large_bounds: !reach.is_small(),
            lemmas: RefCell::default(),
            options,
            budget,
        })
    }

    pub fn learn(&self, lemma: NodeId, because: &[usize]) {
        self.lemmas.borrow_mut().push((lemma, because.iter().copied().map(ItemId).collect()));
    }

    /// For each item, whether the trace satisfies it.
    pub fn evaluate(&self, runs: &Runs) -> Result<Vec<bool>, Reason> {
        evaluate(self.formula, &self.nodes, runs, self.budget)
    }

    /// One question, with the shortcuts and without an oracle.
    pub fn ask_afresh(&self, items: &[ItemId], quanta: u64) -> Result<Option<Runs>, Reason> {
        let roots: Vec<NodeId> = items.iter().map(|item| self.nodes[item.0]).chain([self.assumptions]).collect();
        ask(self.formula, &roots, quanta, self.options, self.budget)
    }

    /// The step in which the first `count` items are selectable, or else fixed, and the others are probes. Large bounds have none.
    pub fn step_with_probes(&self, count: usize, are_selectable: bool) -> Option<Step> {
        let (nnf, images) = self.plain.as_ref()?;
        let ((own, probes), always) = (images[..self.nodes.len()].split_at(count), &images[self.nodes.len()..]);
        let (fixed, selectable) =
            if are_selectable { (always.to_vec(), own) } else { ([always, own].concat(), &[][..]) };
        Step::encode_with_probes(nnf, &fixed, selectable, probes, self.budget).ok()
    }

    /// A trace of such a step with its values, if it has any and satisfies the first `count` items.
    pub fn confirmed(&self, runs: Runs, count: usize) -> Option<Runs> {
        let roots = |all: &[NodeId], assumptions| [&all[..count], &[assumptions]].concat();
        let valued = match &self.lowered {
            Some(lowered) => {
                let justifier =
                    Justifier::new(lowered, &roots(&lowered.roots, lowered.roots[self.nodes.len()]), self.budget)
                        .ok()?;
                lowered.find_values(&runs, &justifier, WORK_FOR_VALUES, self.budget).ok()?
            }
            None => Valued::Trace(runs),
        };
        let Valued::Trace(runs) = valued else { return None };
        self.options
            .question(self.formula, &roots(&self.nodes, self.assumptions), self.budget)
            .confirm(&runs)
            .ok()
            .map(|()| runs)
    }

    /// Lends `use_oracle` an oracle for subsets of `members`. The fewer they are, the faster it is.
    pub fn with_oracle<T>(
        &self,
        members: &[ItemId],
        use_oracle: impl FnOnce(&mut Oracle) -> Result<T, Reason>,
    ) -> Result<T, Reason> {
        let menu = self.plain.as_ref().map(|(nnf, images)| {
            Menu::new(
                nnf,
                images[self.nodes.len()..].to_vec(),
                members.iter().map(|item| images[item.0]).collect(),
                self.budget,
            )
        });
        let menu = menu.transpose()?;
        use_oracle(&mut Oracle { catalogue: self, members, engines: menu.as_ref().map(Incremental::new).transpose()? })
    }
}

fn in_plain_nnf(formula: &Formula, mut roots: Vec<NodeId>, budget: &Budget) -> Result<(Nnf, Vec<NnfId>), Reason> {
    let mut formula = formula.clone();
    lower::unfold(&mut formula, &mut roots, budget)?;
    let mut conversion = ToNnf::new(&formula);
    let mut images: Vec<NnfId> =
        roots.iter().map(|&root| conversion.convert(root, budget)).collect::<Result<_, _>>()?;
    simplify(&mut conversion.nnf, &mut images, budget)?;
    Ok((conversion.nnf, images))
}

pub struct Oracle<'a> {
    pub catalogue: &'a Catalogue<'a>,
    members: &'a [ItemId],
    engines: Option<Incremental<'a>>,
}

impl Oracle<'_> {
    /// It fails with [`Reason::Incomplete`] if the question takes more than `quanta` of work.
    pub fn ask(&mut self, items: &[ItemId], quanta: u64) -> Result<Reply, Reason> {
        if self.catalogue.has_large_bounds && self.engines.is_some() && quanta > QUANTA_FOR_FIRST_TRY {
            match self.try_both_kinds(items, QUANTA_FOR_FIRST_TRY) {
                Err(Reason::Incomplete) => {}
                reply => return reply,
            }
        }
        self.try_both_kinds(items, quanta)
    }

    /// Asks the incremental engines, and then all the others.
    fn try_both_kinds(&mut self, items: &[ItemId], quanta: u64) -> Result<Reply, Reason> {
        let Catalogue { formula, nodes, assumptions, has_large_bounds, lowered, options, budget, .. } = self.catalogue;
        let roots: Vec<NodeId> = items.iter().map(|item| nodes[item.0]).chain([*assumptions]).collect();
        let question = Question { quanta, engine: Engine::Auto, ..options.question(formula, &roots, budget) };
        let lowered = lowered.as_ref().map(|lowered| {
            let roots: Vec<NodeId> =
                items.iter().map(|item| item.0).chain([nodes.len()]).map(|index| lowered.roots[index]).collect();
            (lowered, roots)
        });
        if let Some(engines) = &mut self.engines {
            let selector = |item| SelectorId(self.members.binary_search(item).expect("only members are asked about"));
            let selected: Vec<SelectorId> = items.iter().map(selector).collect();
            let quanta = if *has_large_bounds { quanta.min(QUANTA_FOR_UNFOLDED) } else { quanta };
            match engines.solve(&selected, options.bound(), quanta, options.threads) {
                Ok(Finding::Core(core)) => {
                    return Ok(Reply::Core(core.iter().map(|selector| self.members[selector.0]).collect()));
                }
                Ok(Finding::Model(runs)) => {
                    let valued = match &lowered {
                        Some((lowered, roots)) => lowered.find_values(
                            &runs,
                            &Justifier::new(lowered, roots, budget)?,
                            WORK_FOR_VALUES,
                            budget,
                        ),
                        None => Ok(Valued::Trace(runs)),
                    };
                    match valued {
                        Ok(Valued::Trace(runs)) => return question.confirm(&runs).map(|()| Reply::Model(runs)),
                        Ok(_) | Err(Reason::Incomplete) => {}
                        Err(reason) => return Err(reason),
                    }
                }
                Err(Reason::Incomplete) if *has_large_bounds => {}
                Err(reason) => return Err(reason),
            }
        }

        let lemmas = self.catalogue.lemmas.borrow();
        let known: Vec<_> =
            lemmas.iter().filter(|(_, because)| because.iter().all(|item| items.contains(item))).collect();
        let (roots, core) =
            (roots.iter().copied().chain(known.iter().map(|(lemma, _)| *lemma)).collect::<Vec<_>>(), OnceLock::new());
        let question = Question { roots: &roots, core: Some(&core), ..question };
        if let (Claim::Sat(runs), _) = pipeline(&question, options.shortcuts, &mut Stats::default())? {
            return Ok(Reply::Model(runs));
        }
        let is_needed = |place: usize| core.get().is_none_or(|core: &Vec<usize>| core.contains(&place));
        let supports = |item| {
            known.iter().zip(items.len() + 1..).any(|((_, because), place)| is_needed(place) && because.contains(item))
        };
        Ok(Reply::Core(
            items
                .iter()
                .zip(0..)
                .filter(|&(item, place)| is_needed(place) || supports(item))
                .map(|(item, _)| *item)
                .collect(),
        ))
    }
}
