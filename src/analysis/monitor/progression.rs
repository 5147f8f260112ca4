//! Progression: from the state after some steps, and one more step, the state after that.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::letters::Letter;
use super::residual::{Alternatives, Clause, Due, Progress, Residual};
use super::state::{Memory, State, Strand};
use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Bounds, Formula, Nnf, NnfId, Node, NodeId, Op, Term, ToNnf, Unary, VariableId};
use crate::trace::Datum;

/// A past operator as a search back over some steps.
#[derive(Clone, Copy)]
pub struct Recall {
    /// Whether it seeks a step at which something held, or else one at which it failed.
    pub is_any: bool,
    pub nearest: i64,
    pub farthest: i64,
}

/// A root with all its subformulas.
struct Tree {
    root: NnfId,
    /// Sorted, so operands come first.
    nodes: Vec<NnfId>,
    /// The bits of a letter that it reads.
    bits: Letter,
}

/// What the nodes of a tree come to at one step, as far as they are computed.
struct Values<'t> {
    nodes: &'t [NnfId],
    values: Vec<Progress>,
    alternatives: Alternatives,
}

impl Tree {
    fn new(nnf: &Nnf, root: NnfId) -> Self {
        let (nodes, mut bits) = (nnf.reachable(&[NnfId::FALSE, NnfId::TRUE, root]), Letter::default());
        for &id in &nodes {
            if let Op::Literal(atom, _) = nnf.op(id) {
                bits.set(atom.index());
            }
        }
        Self { root, nodes, bits }
    }
}

impl Values<'_> {
    fn of(&self, id: NnfId) -> &Progress {
        &self.values[self.nodes.binary_search(&id).expect("a tree has all its subformulas")]
    }
}

pub struct Progression {
    pub formula: Formula,
    pub nnf: Nnf,
    trees: Vec<Tree>,
    /// For each past operator, a strand that has its memories, and their place there.
    keepers: FxHashMap<NnfId, (usize, usize)>,
    /// Operands first.
    pub nodes: Vec<NnfId>,
    /// For each comparison, how many steps it looks ahead. Its atom stands that much later, where it is known.
    pub ahead: Vec<i64>,
    /// The most steps between two that one comparison reads, and for each variable whether such a comparison reads it.
    pub depth: usize,
    is_recalled: Vec<bool>,
}

impl Progression {
    pub fn new(formula: &Formula, roots: &[NodeId], budget: &Budget) -> Result<Self, Reason> {
        let (mut formula, mut roots) = (formula.clone(), roots.to_vec());
        let plans: Vec<_> =
            formula.data.comparisons().iter().map(|&comparison| formula.data.plan(comparison)).collect();
        let variable =
            |&(term, _): &(_, i64)| if let Term::Variable(id) = formula.data.term(term) { Some(*id) } else { None };
        let reads: Vec<Vec<VariableId>> =
            plans.iter().map(|plan| plan.terms.iter().filter_map(variable).collect()).collect();
        let (mut is_recalled, mut depth) = (vec![false; formula.data.variables().len()], 0);
        for (plan, variables) in plans.iter().zip(&reads).filter(|(plan, _)| plan.extent != [0, 0]) {
            depth = depth.max((plan.extent[1] - plan.extent[0]) as usize);
            variables.iter().for_each(|variable| is_recalled[variable.0] = true);
        }
        formula.rebuild(&mut roots, budget, |formula, node| {
            let (own, Node::Comparison(id)) = (formula.add(node), node) else { return Ok(formula.add(node)) };
            let (ahead, [back, strong]) = (plans[id.0 as usize].extent[1] as u64, plans[id.0 as usize].strong_extent);
            let (always, never) = (formula.constant(true), formula.constant(false));
            let parts = [
                (Unary::WeakNext, ahead, never),
                (Unary::Next, strong as u64, always),
                (Unary::Previous, back.unsigned_abs(), always),
            ];
            let parts = parts.map(|(op, steps, operand)| formula.bounded_unary(op, Bounds::exactly(steps), operand));
            let (cut_short, known) =
                (formula.conjunction(parts), formula.bounded_unary(Unary::Next, Bounds::exactly(ahead), own));
            Ok(if ahead == 0 { own } else { formula.binary(Binary::Or, known, cut_short) })
        })?;
        let mut conversion = ToNnf::new(&formula);
        let roots: Vec<NnfId> = roots.iter().map(|&root| conversion.convert(root, budget)).collect::<Result<_, _>>()?;
        let (nnf, ahead) = (conversion.nnf, plans.iter().map(|plan| plan.extent[1]).collect());
        let tree = |&root: &NnfId| budget.check().map(|()| Tree::new(&nnf, root));
        let (trees, nodes) = (roots.iter().map(tree).collect::<Result<_, _>>()?, nnf.reachable(&roots));
        let mut progression =
            Self { formula, nnf, trees, keepers: FxHashMap::default(), nodes, ahead, depth, is_recalled };
        let mut keepers = FxHashMap::default();
        for (strand, tree) in progression.trees.iter().enumerate() {
            keepers.extend(progression.past_operators(tree).enumerate().map(|(place, id)| (id, (strand, place))));
        }
        progression.keepers = keepers;
        Ok(progression)
    }

    fn past_operators(&self, tree: &Tree) -> impl Iterator<Item = NnfId> {
        tree.nodes.iter().copied().filter(|&id| self.recall(id).is_some())
    }

    pub fn memories<'s>(&self, state: &'s State, past_operator: NnfId) -> &'s [Memory] {
        let (strand, place) = self.keepers[&past_operator];
        &state.strands[strand].past[place]
    }

    /// Before the first step. A trace cannot end there.
    pub fn start(&self) -> State {
        let strand = |tree: &Tree| {
            let past = self.past_operators(tree).map(|_| Vec::new()).collect();
            Arc::new(Strand::new(Progress::owing(Due::next(tree.root), true), past))
        };
        State::new(self.trees.iter().map(strand).collect(), Vec::new())
    }

    #[inline]
    pub fn recall(&self, id: NnfId) -> Option<Recall> {
        match self.nnf.op(id) {
            op if op.is_past() => Some(Recall { is_any: !op.holds_before_start(), nearest: 1, farthest: 1 }),
            op @ (Op::Sometime(window) | Op::Throughout(window)) if self.nnf.window(window).is_past() => {
                let window = self.nnf.window(window);
                Some(Recall { is_any: !op.holds_before_start(), nearest: -window.last, farthest: -window.first })
            }
            _ => None,
        }
    }

    /// The recent values, once a step with these has followed the state.
    pub fn recent_after(&self, state: &State, values: &[Datum]) -> Vec<Vec<Datum>> {
        if self.depth == 0 {
            return Vec::new();
        }
        let kept = |(value, &is_recalled): (&Datum, &bool)| if is_recalled { value.clone() } else { Datum::Missing };
        let earlier = &state.recent[(state.recent.len() + 1).saturating_sub(self.depth)..];
        earlier.iter().cloned().chain([values.iter().zip(&self.is_recalled).map(kept).collect()]).collect()
    }

    /// `recent` is that of the new state.
    pub fn advance(&self, state: &State, letter: &Letter, recent: Vec<Vec<Datum>>) -> State {
        let strand = |(tree, strand): (&Tree, &Arc<Strand>)| {
            if strand.idle_under.as_ref().is_some_and(|idle| idle.agrees_with(letter, &tree.bits)) {
                return strand.clone();
            }
            let mut next = self.advance_strand(tree, strand, letter);
            if next == **strand {
                next.idle_under = Some(letter.clone());
            }
            Arc::new(next)
        };
        State::new(self.trees.iter().zip(&state.strands).map(strand).collect(), recent)
    }

    fn advance_strand(&self, tree: &Tree, strand: &Strand, letter: &Letter) -> Strand {
        let (nnf, mut past) = (&self.nnf, Vec::with_capacity(strand.past.len()));
        let alternatives = strand.alternatives();
        let mut values = Values { nodes: &tree.nodes, values: Vec::with_capacity(tree.nodes.len()), alternatives };
        for &id in &tree.nodes {
            let (op, of) = (nnf.op(id), |id: NnfId| values.of(id));
            // `right | left & rest`, or its dual.
            let unfolded = |is_any: bool, rest: Progress| {
                rest.join(!is_any, of(nnf.left(id)), alternatives).join(is_any, of(nnf.right(id)), alternatives)
            };
            let value = match (op, self.recall(id)) {
                (Op::Constant(holds), _) => Progress::constant(holds),
                (Op::Literal(atom, holds), _) => Progress::constant(letter.has(atom.index()) == holds),
                (Op::And | Op::Or, _) => {
                    let (is_any, mut parts) = (op == Op::Or, nnf.operands(id).iter().map(|&part| of(part)));
                    match parts.clone().any(|part| part.is(is_any)) {
                        true => Progress::constant(is_any),
                        false => parts
                            .by_ref()
                            .fold(Progress::constant(!is_any), |all, part| all.join(is_any, part, alternatives)),
                    }
                }
                (Op::Next | Op::WeakNext, _) => Progress::owing(Due::next(nnf.right(id)), op == Op::Next),
                (Op::Until | Op::Release, _) => {
                    unfolded(op == Op::Until, Progress::owing(Due::next(id), op == Op::Until))
                }
                (Op::Sometime(window) | Op::Throughout(window), None) => {
                    let (window, is_sometime) = (nnf.window(window), matches!(op, Op::Sometime(_)));
                    pay(Due { node: nnf.right(id), is_sometime, first: window.first, last: window.last }, &values)
                }
                (_, recall) => {
                    let recall @ Recall { is_any, nearest, .. } = recall.expect("only past operators are left");
                    let (found, mut kept) = look_back(recall, &strand.past[past.len()], &values);
                    let (value, remembered) = match op {
                        Op::Since | Op::Trigger => (unfolded(is_any, found), None),
                        _ if nearest == 0 => {
                            (found.join(is_any, of(nnf.right(id)), alternatives), Some(of(nnf.right(id))))
                        }
                        _ => (found, Some(of(nnf.right(id)))),
                    };
                    remember(recall, &remembered.unwrap_or(&value).rest, &mut kept);
                    past.push(kept);
                    value
                }
            };
            values.values.push(value);
        }
        Strand::new(progress(&strand.root.rest, &values), past)
    }
}

fn pay(due @ Due { node, is_sometime, first, last }: Due, values: &Values) -> Progress {
    let (now, later) =
        (values.of(node), || Progress::owing(Due { first: 0.max(first - 1), last: last - 1, ..due }, is_sometime));
    match first {
        0 if last == 0 || now.is(is_sometime) => now.clone(),
        0 => later().join(is_sometime, now, values.alternatives),
        _ => later(),
    }
}

fn progress(residual: &Residual, values: &Values) -> Progress {
    match residual {
        // What all clauses share is then unfolded once.
        Residual::Clauses(clauses) if clauses.len() > 1 && residual.needs_groups() => {
            progress_all(residual.clone().grouped().clauses(), values)
        }
        Residual::Clauses(clauses) => progress_all(clauses, values),
        Residual::False | Residual::TooLarge => Progress { if_last: false, rest: residual.clone() },
    }
}

fn progress_all(clauses: &[Clause], values: &Values) -> Progress {
    let join = |is_any: bool| {
        move |all: Progress, part: Progress| {
            if all.is(!is_any) { part } else { all.join(is_any, &part, values.alternatives) }
        }
    };
    let clause = |clause: &Clause| {
        let groups = clause.groups.iter().map(|group| progress_all(&group.clauses, values).grouped());
        let dues = clause.dues.iter().map(|&due| pay(due, values));
        groups.chain(dues).fold(Progress::constant(false), join(true)).ungrouped()
    };
    clauses.iter().map(clause).fold(Progress::constant(true), join(false))
}

/// What the remembered steps within reach come to, and those that matter to later steps, each one step older.
fn look_back(
    Recall { is_any, nearest, farthest }: Recall,
    memories: &[Memory],
    values: &Values,
) -> (Progress, Vec<Memory>) {
    let (mut found, mut kept) = (Progress::constant(!is_any), Vec::new());
    for Memory { newest, oldest, rest } in memories {
        let value = progress(rest, values);
        if *oldest >= nearest {
            found = found.join(is_any, &value, values.alternatives);
        }
        if *newest < farthest && !value.rest.is(!is_any) {
            kept.push(Memory { newest: newest + 1, oldest: farthest.min(oldest + 1), rest: value.rest });
        }
    }
    (found, kept)
}

fn remember(Recall { is_any, nearest, .. }: Recall, rest: &Residual, memories: &mut Vec<Memory>) {
    match memories.first_mut() {
        Some(first) if first.newest == 2 && first.rest == *rest => first.newest = 1,
        _ if rest.is(!is_any) => {}
        _ => memories.insert(0, Memory { newest: 1, oldest: 1, rest: rest.clone() }),
    }
    // A step within reach that settles the matter outlasts all older ones.
    if let Some(place) = memories.iter().position(|memory| memory.newest >= nearest && memory.rest.is(is_any)) {
        memories.truncate(place + 1);
        memories[place].oldest = memories[place].newest;
    }
}
