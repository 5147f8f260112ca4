//! Progression: from the state after some steps, and one more step, the state after that.

use smallvec::SmallVec;

use super::residual::{Due, Progress, Residual};
use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Bounds, Formula, Nnf, NnfId, Node, NodeId, Op, Term, ToNnf, Unary, VariableId};
use crate::trace::Datum;

/// A bit for each atom and then for each comparison.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Letter(SmallVec<[u64; 2]>);

impl Letter {
    pub fn has(&self, index: usize) -> bool {
        self.0.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// Indices must come in order, so that equal letters are equal values.
    pub fn set(&mut self, index: usize) {
        self.0.resize(self.0.len().max(index / 64 + 1), 0);
        self.0[index / 64] |= 1 << (index % 64);
    }
}

/// What an operand came to at the steps from `newest` to `oldest` ago. The last step read is 1 ago.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Memory {
    pub newest: i64,
    pub oldest: i64,
    pub rest: Residual,
}

/// All that matters of a trace so far. It has no step numbers, so it recurs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// For each root.
    pub roots: Vec<Progress>,
    /// For each past operator, newest first, the steps that could still change its value.
    pub past: Vec<Vec<Memory>>,
    /// The variables at the last few steps, as far as a comparison reads across steps.
    pub recent: Vec<Vec<Datum>>,
}

/// A past operator as a search back over some steps.
#[derive(Clone, Copy)]
pub struct Recall {
    /// Whether it seeks a step at which something held, or else one at which it failed.
    pub is_any: bool,
    pub nearest: i64,
    pub farthest: i64,
}

pub struct Progression {
    pub formula: Formula,
    pub nnf: Nnf,
    pub roots: Vec<NnfId>,
    /// Operands first.
    pub nodes: Vec<NnfId>,
    /// For each comparison, how many steps it looks ahead. Its atom stands that much later, where it is known.
    pub ahead: Vec<i64>,
    /// The most steps between two that one comparison reads, and for each variable whether such a comparison reads it.
    pub depth: usize,
    pub is_recalled: Vec<bool>,
    /// For each comparison, its variables.
    pub reads: Vec<Vec<VariableId>>,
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
        Ok(Self { nodes: nnf.reachable(&roots), formula, nnf, roots, ahead, depth, is_recalled, reads })
    }

    /// Before the first step. A trace cannot end there.
    pub fn start(&self) -> State {
        let past = self.nodes.iter().filter_map(|&id| self.recall(id)).map(|_| Vec::new()).collect();
        State {
            roots: self.roots.iter().map(|&root| Progress::owing(Due::next(root), true)).collect(),
            past,
            recent: Vec::new(),
        }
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

    /// `recent` is that of the new state.
    pub fn advance(&self, state: &State, letter: &Letter, recent: Vec<Vec<Datum>>) -> State {
        let (nnf, mut past) = (&self.nnf, Vec::with_capacity(state.past.len()));
        let mut values = vec![Progress::constant(false); nnf.len()];
        values[NnfId::TRUE.index()] = Progress::constant(true);
        for &id in &self.nodes {
            let (op, of) = (nnf.op(id), |id: NnfId| &values[id.index()]);
            // `right | left & rest`, or its dual.
            let unfolded =
                |is_any: bool, rest: Progress| rest.join(!is_any, of(nnf.left(id))).join(is_any, of(nnf.right(id)));
            let value = match (op, self.recall(id)) {
                (Op::Constant(holds), _) => Progress::constant(holds),
                (Op::Literal(atom, holds), _) => Progress::constant(letter.has(atom.index()) == holds),
                (Op::And | Op::Or, _) => {
                    let (is_any, mut parts) = (op == Op::Or, nnf.operands(id).iter().map(|&part| of(part)));
                    match parts.clone().any(|part| part.is(is_any)) {
                        true => Progress::constant(is_any),
                        false => parts.by_ref().fold(Progress::constant(!is_any), |all, part| all.join(is_any, part)),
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
                    let (found, mut kept) = look_back(recall, &state.past[past.len()], &values);
                    let (value, remembered) = match op {
                        Op::Since | Op::Trigger => (unfolded(is_any, found), None),
                        _ if nearest == 0 => (found.join(is_any, of(nnf.right(id))), Some(of(nnf.right(id)))),
                        _ => (found, Some(of(nnf.right(id)))),
                    };
                    remember(recall, &remembered.unwrap_or(&value).rest, &mut kept);
                    past.push(kept);
                    value
                }
            };
            values[id.index()] = value;
        }
        State { roots: state.roots.iter().map(|root| progress(&root.rest, &values)).collect(), past, recent }
    }
}

fn pay(due @ Due { node, is_sometime, first, last }: Due, values: &[Progress]) -> Progress {
    let (now, later) = (&values[node.index()], || {
        Progress::owing(Due { first: 0.max(first - 1), last: last - 1, ..due }, is_sometime)
    });
    match first {
        0 if last == 0 || now.is(is_sometime) => now.clone(),
        0 => later().join(is_sometime, now),
        _ => later(),
    }
}

fn progress(residual: &Residual, values: &[Progress]) -> Progress {
    let Residual::Clauses(clauses) = residual else { return Progress { if_last: false, rest: residual.clone() } };
    let join = |is_any: bool| {
        move |all: Progress, part: Progress| if all.is(!is_any) { part } else { all.join(is_any, &part) }
    };
    let clause =
        |clause: &[Due]| clause.iter().map(|&due| pay(due, values)).fold(Progress::constant(false), join(true));
    clauses.iter().map(|each| clause(each)).fold(Progress::constant(true), join(false))
}

/// What the remembered steps within reach come to, and those that matter to later steps, each one step older.
fn look_back(
    Recall { is_any, nearest, farthest }: Recall,
    memories: &[Memory],
    values: &[Progress],
) -> (Progress, Vec<Memory>) {
    let (mut found, mut kept) = (Progress::constant(!is_any), Vec::new());
    for Memory { newest, oldest, rest } in memories {
        let value = progress(rest, values);
        if *oldest >= nearest {
            found = found.join(is_any, &value);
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
