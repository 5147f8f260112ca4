//! The normal form as defined, edge by edge. It is exponential, and serves as the reference.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, Nnf, NnfId, Op};
use crate::obligation::ofg;
use crate::sat::{Effort, Solved, solve_once};

/// A frugal listing of one state's edges is [`Reason::Incomplete`] after this many steps.
const MOST_FRUGAL_CHOICES: usize = 20_000;
const MOST_THINNED_CONJUNCTS: usize = 40;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// The conjuncts that must hold from this step on.
    pub owed: BTreeSet<NnfId>,
    /// The past operators that find what they seek in the step before.
    pub recalled: BTreeSet<NnfId>,
}

pub struct Edge {
    /// The propositional condition on this step.
    pub condition: NnfId,
    /// A step that meets the condition.
    pub step: Vec<AtomId>,
    pub to: State,
}

/// The edges of one state that are not yet listed.
pub struct Edges {
    recalled: BTreeSet<NnfId>,
    choices: Vec<Choice>,
    choices_left: usize,
}

/// An edge in the making.
#[derive(Clone, Default)]
struct Choice {
    open: Vec<NnfId>,
    opened: BTreeSet<NnfId>,
    condition: Vec<NnfId>,
    to: State,
    not_recalled: BTreeSet<NnfId>,
    /// How much of the condition is known to be satisfiable.
    checked: usize,
}

impl Choice {
    fn now(mut self, formulas: &[NnfId]) -> Self {
        self.open.extend(formulas);
        self
    }

    fn next(mut self, nnf: &Nnf, formula: NnfId) -> Self {
        self.to.owed.extend(nnf.flatten(Op::And, formula).into_iter().filter(|&id| id != NnfId::TRUE));
        if self.to.owed.contains(&NnfId::FALSE) {
            self.to.owed = [NnfId::FALSE].into();
        }
        self
    }
}

impl Edges {
    pub fn of(state: &State) -> Self {
        let whole = Choice { open: state.owed.iter().copied().collect(), ..Choice::default() };
        Self { recalled: state.recalled.clone(), choices: vec![whole], choices_left: MOST_FRUGAL_CHOICES }
    }
}

pub struct NormalForm<'a> {
    pub nnf: &'a mut Nnf,
    /// A propositional condition on every step.
    pub step_rule: NnfId,
    /// List only edges that owe no more than their condition makes them, and drop impossible ones early.
    pub is_frugal: bool,
    budget: &'a Budget,
    models: FxHashMap<NnfId, Option<Vec<AtomId>>>,
}

impl<'a> NormalForm<'a> {
    pub fn new(nnf: &'a mut Nnf, budget: &'a Budget) -> Self {
        Self { nnf, step_rule: NnfId::TRUE, is_frugal: false, budget, models: FxHashMap::default() }
    }

    pub fn initial(&self, root: NnfId) -> State {
        let owed = Choice::default().next(self.nnf, root).to.owed;
        let recalled =
            self.past_operators(&owed).into_iter().filter(|&id| self.nnf.op(id).holds_before_start()).collect();
        State { owed, recalled }
    }

    /// A last step that pays all that the state owes. There is one exactly if the state is accepting.
    pub fn last_step(&mut self, state: &State) -> Result<Option<Vec<AtomId>>, Reason> {
        let owed: Vec<NnfId> = state.owed.iter().copied().collect();
        let nodes = self.nnf.reachable(&owed);
        let ofg = ofg(self.nnf, &nodes, |_, id| state.recalled.contains(&id), self.budget)?;
        let obligation = self.nnf.make(Op::And, &owed.iter().map(|&id| ofg[id]).collect::<Vec<_>>());
        self.model(obligation)
    }

    pub fn next_edge(&mut self, edges: &mut Edges) -> Result<Option<Edge>, Reason> {
        while let Some(mut choice) = edges.choices.pop() {
            self.budget.check()?;
            if self.is_frugal {
                edges.choices_left = edges.choices_left.checked_sub(1).ok_or(Reason::Incomplete)?;
                // What leaves no choice goes first, so that an impossible edge shows before it branches.
                choice.open.sort_by_key(|&id| self.is_forced(id));
                if !self.is_possible(&mut choice)? {
                    continue;
                }
            }
            let is_undecided = |id: &NnfId| !choice.to.recalled.contains(id) && !choice.not_recalled.contains(id);
            if let Some(formula) = choice.open.pop() {
                self.open(formula, choice, edges)?;
            } else if let Some(past) = self.past_operators(&choice.to.owed).into_iter().find(is_undecided) {
                // Either this step provides what the operator will seek, or it does not.
                let sought =
                    if matches!(self.nnf.op(past), Op::Since | Op::Trigger) { past } else { self.nnf.right(past) };
                let mut provided = choice.clone().now(&[sought]);
                provided.to.recalled.insert(past);
                choice.not_recalled.insert(past);
                if self.is_frugal && self.nnf.is_propositional(sought) {
                    choice.condition.push(self.nnf.negation(sought, self.budget)?);
                }
                edges.choices.extend([choice, provided]);
            } else {
                let condition = self.nnf.make(Op::And, &choice.condition);
                if let Some(step) = self.model(condition)? {
                    return Ok(Some(Edge { condition, step, to: choice.to }));
                }
            }
        }
        Ok(None)
    }

    /// Replaces `choice` with one for each way to satisfy `formula`; the last is tried first.
    fn open(
        &mut self,
        formula: NnfId,
        mut choice: Choice,
        Edges { recalled, choices, .. }: &mut Edges,
    ) -> Result<(), Reason> {
        if let Some(peeled) = self.nnf.peel(formula) {
            choices.push(choice.now(&[peeled]));
            return Ok(());
        }
        let is_new = choice.opened.insert(formula);
        if !is_new || self.nnf.is_propositional(formula) {
            choice.condition.extend(is_new.then_some(formula));
            choices.push(choice);
            return Ok(());
        }
        if self.is_frugal && self.nnf.op(formula) == Op::Or {
            let settled = |id: NnfId| {
                if matches!(self.nnf.op(id), Op::Previous | Op::WeakPrevious) {
                    NnfId::constant(recalled.contains(&id))
                } else {
                    id
                }
            };
            let (free, owing): (Vec<NnfId>, Vec<NnfId>) = self
                .nnf
                .operands(formula)
                .iter()
                .map(|&id| settled(id))
                .partition(|&disjunct| self.nnf.is_propositional(disjunct));
            if !free.is_empty() {
                let (free, owing) = (self.nnf.make(Op::Or, &free), self.nnf.make(Op::Or, &owing));
                let ways = [choice.clone().now(&[owing, self.nnf.negation(free, self.budget)?]), choice.now(&[free])];
                choices.extend(ways.into_iter().filter(|way| !way.open.contains(&NnfId::FALSE)));
                return Ok(());
            }
        }
        let nnf = &*self.nnf;
        let (g, h) = (nnf.left(formula), nnf.right(formula));
        let now = |formulas: &[NnfId]| choice.clone().now(formulas);
        let looks_back = recalled.contains(&formula);
        let ways = match nnf.op(formula) {
            Op::And => vec![now(nnf.operands(formula))],
            Op::Or => nnf.operands(formula).iter().map(|&disjunct| now(&[disjunct])).collect(),
            Op::Next | Op::WeakNext => nnf.flatten(Op::Or, h).into_iter().map(|d| now(&[]).next(nnf, d)).collect(),
            Op::Until => vec![now(&[g]).next(nnf, formula), now(&[h])],
            Op::Release if g == NnfId::FALSE => vec![choice.now(&[h]).next(nnf, formula)],
            Op::Release => vec![now(&[h]).next(nnf, formula), now(&[g, h])],
            Op::Previous | Op::WeakPrevious if looks_back => vec![now(&[])],
            Op::Previous | Op::WeakPrevious => vec![],
            Op::Since if looks_back => vec![now(&[g]), now(&[h])],
            Op::Trigger if !looks_back => vec![now(&[g, h])],
            Op::Since | Op::Trigger => vec![now(&[h])],
            Op::Constant(_) | Op::Literal(..) => unreachable!("these are propositional"),
            Op::Sometime(_) | Op::Throughout(_) => unreachable!("a window is peeled first"),
        };
        choices.extend(ways.into_iter().filter(|way| !way.open.contains(&NnfId::FALSE)));
        Ok(())
    }

    /// The condition less the conjuncts that follow from its others and the rule on every step.
    pub fn essence(&mut self, condition: NnfId) -> Result<NnfId, Reason> {
        let mut conjuncts = self.nnf.flatten(Op::And, condition);
        if self.step_rule == NnfId::TRUE || conjuncts.len() > MOST_THINNED_CONJUNCTS {
            return Ok(condition);
        }
        // What is true says more than what is not, so it is the last to go.
        conjuncts.sort_by_key(|&id| !matches!(self.nnf.op(id), Op::Literal(_, true)));
        for place in (0..conjuncts.len()).rev() {
            let mut denial = conjuncts.clone();
            denial[place] = self.nnf.negation(denial[place], self.budget)?;
            let denial = self.nnf.make(Op::And, &denial);
            if self.model(denial)?.is_none() {
                conjuncts.remove(place);
            }
        }
        Ok(self.nnf.make(Op::And, &conjuncts))
    }

    fn is_forced(&self, id: NnfId) -> bool {
        self.nnf.is_propositional(id) || self.nnf.op(id) == Op::And || self.nnf.always_body(id).is_some()
    }

    /// Looks only before the choice branches again.
    fn is_possible(&mut self, choice: &mut Choice) -> Result<bool, Reason> {
        let branches = choice.open.last().is_none_or(|&next| !self.is_forced(next));
        if !branches || std::mem::replace(&mut choice.checked, choice.condition.len()) == choice.condition.len() {
            return Ok(true);
        }
        let condition = self.nnf.make(Op::And, &choice.condition);
        Ok(self.model(condition)?.is_some())
    }

    fn past_operators(&self, owed: &BTreeSet<NnfId>) -> Vec<NnfId> {
        let roots: Vec<NnfId> = owed.iter().copied().filter(|&id| self.nnf.has_past(id)).collect();
        let mut nodes = if roots.is_empty() { roots } else { self.nnf.reachable(&roots) };
        nodes.retain(|&id| self.nnf.op(id).is_past());
        nodes
    }

    fn model(&mut self, condition: NnfId) -> Result<Option<Vec<AtomId>>, Reason> {
        if let Some(known) = self.models.get(&condition) {
            return Ok(known.clone());
        }
        let allowed = self.nnf.make(Op::And, &[condition, self.step_rule]);
        let model = match solve_once(self.nnf, allowed, Effort::Unlimited, self.budget)? {
            Solved::Sat(step) => Some(step),
            Solved::Unsat => None,
            Solved::GaveUp => return Err(Reason::Incomplete),
        };
        self.models.insert(condition, model.clone());
        Ok(model)
    }
}
