//! The NNF graph. Its constructors fold constants and keep `&` and `|` as sorted sets.

use std::hash::BuildHasher;
use std::ops::{Index, IndexMut, Range};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::numbering::Numbering;
use super::{AtomId, Window};
use crate::budget::{Budget, Reason};

/// A longer `&` inside an `&` stays one operand: copying it at each level would be quadratic.
const LONGEST_MERGED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NnfId(u32);

impl NnfId {
    pub const FALSE: NnfId = NnfId(0);
    pub const TRUE: NnfId = NnfId(1);

    pub fn constant(value: bool) -> Self {
        Self(u32::from(value))
    }

    /// Literals follow the constants in the graph, each next to its negation.
    pub fn literal(atom: AtomId, positive: bool) -> Self {
        Self(2 + 2 * atom.index() as u32 + u32::from(positive))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(bool),
    Literal(AtomId, bool),
    And,
    Or,
    Next,
    WeakNext,
    Until,
    Release,
    Previous,
    WeakPrevious,
    Since,
    Trigger,
    /// The operand at some step of the window that exists. Only the shortcuts and the timed engines know windows.
    Sometime(WindowId),
    /// The operand at each step of the window that exists.
    Throughout(WindowId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WindowId(u32);

impl Op {
    /// The operator that gives the negation when the operands are negated.
    pub fn dual(self) -> Op {
        match self {
            Op::Constant(value) => Op::Constant(!value),
            Op::Literal(atom, positive) => Op::Literal(atom, !positive),
            Op::And => Op::Or,
            Op::Or => Op::And,
            Op::Next => Op::WeakNext,
            Op::WeakNext => Op::Next,
            Op::Until => Op::Release,
            Op::Release => Op::Until,
            Op::Previous => Op::WeakPrevious,
            Op::WeakPrevious => Op::Previous,
            Op::Since => Op::Trigger,
            Op::Trigger => Op::Since,
            Op::Sometime(window) => Op::Throughout(window),
            Op::Throughout(window) => Op::Sometime(window),
        }
    }

    pub fn is_past(self) -> bool {
        matches!(self, Op::Previous | Op::WeakPrevious | Op::Since | Op::Trigger)
    }

    /// Whether this past operator is content at the first step, with no step before it.
    pub fn holds_before_start(self) -> bool {
        matches!(self, Op::WeakPrevious | Op::Trigger | Op::Throughout(_))
    }

    pub fn is_temporal(self) -> bool {
        !matches!(self, Op::Constant(_) | Op::Literal(..) | Op::And | Op::Or)
    }
}

struct Entry {
    op: Op,
    operands: Range<u32>,
    temporal: bool,
    past: bool,
}

impl Entry {
    fn operands<'a>(&self, all: &'a [NnfId]) -> &'a [NnfId] {
        &all[self.operands.start as usize..self.operands.end as usize]
    }
}

pub struct Nnf {
    entries: Vec<Entry>,
    operands: Vec<NnfId>,
    ids: HashTable<NnfId>,
    atom_count: usize,
    windows: Numbering<Window>,
}

impl Nnf {
    pub fn new(atom_count: usize) -> Self {
        let literals = (0..atom_count).flat_map(|atom| [false, true].map(|sign| Op::Literal(AtomId::new(atom), sign)));
        let leaves = [Op::Constant(false), Op::Constant(true)].into_iter().chain(literals);
        Self {
            entries: leaves.map(|op| Entry { op, operands: 0..0, temporal: false, past: false }).collect(),
            operands: Vec::new(),
            ids: HashTable::new(),
            atom_count,
            windows: Numbering::default(),
        }
    }

    /// A new graph over the same atoms.
    pub fn empty_like(&self) -> Self {
        Self::new(self.atom_count)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn op(&self, id: NnfId) -> Op {
        self.entries[id.index()].op
    }

    pub fn operands(&self, id: NnfId) -> &[NnfId] {
        self.entries[id.index()].operands(&self.operands)
    }

    /// The `g` of `g U h`.
    pub fn left(&self, id: NnfId) -> NnfId {
        self.operands(id)[0]
    }

    /// The `h` of `g U h` or of `X h`.
    pub fn right(&self, id: NnfId) -> NnfId {
        *self.operands(id).last().expect("a temporal operator has an operand")
    }

    pub fn is_propositional(&self, id: NnfId) -> bool {
        !self.entries[id.index()].temporal
    }

    pub fn has_past(&self, id: NnfId) -> bool {
        self.entries[id.index()].past
    }

    /// The `h` of `G h`.
    pub fn always_body(&self, id: NnfId) -> Option<NnfId> {
        (self.op(id) == Op::Release && self.left(id) == NnfId::FALSE).then(|| self.right(id))
    }

    /// The `h` of `F h`.
    pub fn eventually_body(&self, id: NnfId) -> Option<NnfId> {
        (self.op(id) == Op::Until && self.left(id) == NnfId::TRUE).then(|| self.right(id))
    }

    pub fn always(&mut self, body: NnfId) -> NnfId {
        self.make(Op::Release, &[NnfId::FALSE, body])
    }

    pub fn window_id(&mut self, window: Window) -> WindowId {
        WindowId(self.windows.number(window))
    }

    pub fn has_windows(&self) -> bool {
        !self.windows.values().is_empty()
    }

    pub fn window(&self, id: WindowId) -> Window {
        self.windows.values()[id.0 as usize]
    }

    /// A window into the future, as what it asks of this step and a shorter one from the next.
    pub fn peel(&mut self, id: NnfId) -> Option<NnfId> {
        let op @ (Op::Sometime(window) | Op::Throughout(window)) = self.op(id) else { return None };
        let (Window { first, last }, operand) = (self.window(window), self.right(id));
        let shorter = self.window_id(Window { first: 0.max(first - 1), last: last - 1 });
        let mut make = |part: Op, operands: &[NnfId]| {
            self.make(if op == Op::Sometime(window) { part } else { part.dual() }, operands)
        };
        let rest = make(Op::Sometime(shorter), &[operand]);
        let later = make(Op::Next, &[rest]);
        Some(if first == 0 { make(Op::Or, &[operand, later]) } else { later })
    }

    fn looks_back(&self, op: Op) -> bool {
        op.is_past() || matches!(op, Op::Sometime(id) | Op::Throughout(id) if self.window(id).is_past())
    }

    pub fn make(&mut self, op: Op, operands: &[NnfId]) -> NnfId {
        const FALSE: NnfId = NnfId::FALSE;
        const TRUE: NnfId = NnfId::TRUE;
        match (op, operands) {
            (Op::Constant(value), _) => NnfId::constant(value),
            (Op::Literal(atom, positive), _) => NnfId::literal(atom, positive),
            (Op::And | Op::Or, _) => self.junction(op, operands),
            (Op::Next | Op::Previous | Op::Sometime(_), [FALSE]) => FALSE,
            (Op::WeakNext | Op::WeakPrevious | Op::Throughout(_), [TRUE]) => TRUE,
            (Op::Sometime(id) | Op::Throughout(id), &[only]) if self.window(id) == Window { first: 0, last: 0 } => only,
            (Op::Sometime(id) | Op::Throughout(id), &[only @ (FALSE | TRUE)]) if self.window(id).includes_now() => only,
            (_, &[_, right @ (FALSE | TRUE)])
            | (Op::Until | Op::Since, &[FALSE, right])
            | (Op::Release | Op::Trigger, &[TRUE, right]) => right,
            _ => self.intern(op, operands),
        }
    }

    fn junction(&mut self, op: Op, operands: &[NnfId]) -> NnfId {
        let (neutral, absorbing) = (NnfId::constant(op == Op::And), NnfId::constant(op == Op::Or));
        let mut set: SmallVec<[NnfId; 16]> = SmallVec::new();
        for &operand in operands {
            if operand == absorbing {
                return absorbing;
            } else if self.op(operand) == op && self.operands(operand).len() <= LONGEST_MERGED {
                set.extend_from_slice(self.operands(operand));
            } else if operand != neutral {
                set.push(operand);
            }
        }
        set.sort_unstable();
        set.dedup();
        let first_operator = 2 + 2 * self.atom_count;
        let opposed = |pair: &[NnfId]| pair[1].index() < first_operator && pair[0].0 ^ 1 == pair[1].0;
        match set[..] {
            [] => neutral,
            [only] => only,
            _ if set.windows(2).any(opposed) => absorbing,
            _ => self.intern(op, &set),
        }
    }

    fn intern(&mut self, op: Op, operands: &[NnfId]) -> NnfId {
        let hash = FxBuildHasher.hash_one((op, operands));
        if let Some(&id) = self.ids.find(hash, |&id| self.op(id) == op && self.operands(id) == operands) {
            return id;
        }
        let id = NnfId(self.entries.len() as u32);
        let start = self.operands.len() as u32;
        self.operands.extend_from_slice(operands);
        self.entries.push(Entry {
            op,
            operands: start..self.operands.len() as u32,
            temporal: op.is_temporal() || operands.iter().any(|&operand| !self.is_propositional(operand)),
            past: self.looks_back(op) || operands.iter().any(|&operand| self.has_past(operand)),
        });
        self.ids.insert_unique(hash, id, |id| {
            let entry = &self.entries[id.index()];
            FxBuildHasher.hash_one((entry.op, entry.operands(&self.operands)))
        });
        id
    }

    /// The nodes that `roots` depend on, operands first.
    pub fn reachable(&self, roots: &[NnfId]) -> Vec<NnfId> {
        let (mut is_used, mut used, mut pending) = (self.table(false), Vec::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_used[id], true) {
                used.push(id);
                pending.extend_from_slice(self.operands(id));
            }
        }
        if used.len() > self.len() / 16 {
            return (0..self.len() as u32).map(NnfId).filter(|&id| is_used[id]).collect();
        }
        used.sort_unstable();
        used
    }

    /// How often each node is a root or an operand under `roots`; it counts up to 2.
    pub fn uses(&self, roots: &[NnfId]) -> Table<u8> {
        let mut uses = self.table(0u8);
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if uses[id] == 0 {
                pending.extend_from_slice(self.operands(id));
            }
            uses[id] = 2.min(uses[id] + 1);
        }
        uses
    }

    /// The operands of `root`, looking through nested uses of `op`, which is `&` or `|`.
    pub fn flatten(&self, op: Op, root: NnfId) -> Vec<NnfId> {
        let (mut leaves, mut pending, mut opened) = (Vec::new(), vec![root], FxHashSet::default());
        while let Some(id) = pending.pop() {
            if self.op(id) != op {
                leaves.push(id);
            } else if opened.insert(id) {
                pending.extend_from_slice(self.operands(id));
            }
        }
        leaves.sort_unstable();
        leaves.dedup();
        leaves
    }

    pub fn table<T: Clone>(&self, initial: T) -> Table<T> {
        Table(vec![initial; self.len()])
    }

    /// Gives each of `nodes`, operands first, the image that `rule` makes of it and the images so far.
    pub fn map(
        &mut self,
        nodes: &[NnfId],
        budget: &Budget,
        mut rule: impl FnMut(&mut Nnf, NnfId, &Table<NnfId>) -> NnfId,
    ) -> Result<Table<NnfId>, Reason> {
        let mut images = Table(vec![NnfId::TRUE; nodes.last().map_or(0, |last| last.index() + 1)]);
        for (done, &id) in nodes.iter().enumerate() {
            budget.check_at(done)?;
            images[id] = rule(self, id, &images);
        }
        Ok(images)
    }

    pub fn negation(&mut self, root: NnfId, budget: &Budget) -> Result<NnfId, Reason> {
        Ok(self.negations(&self.reachable(&[root]), budget)?[root])
    }

    /// The negation of each of `nodes`, which come operands first.
    pub fn negations(&mut self, nodes: &[NnfId], budget: &Budget) -> Result<Table<NnfId>, Reason> {
        let negate = |nnf: &mut Nnf, id, negations: &Table<NnfId>| {
            let operands: Vec<NnfId> = nnf.operands(id).iter().map(|&operand| negations[operand]).collect();
            nnf.make(nnf.op(id).dual(), &operands)
        };
        self.map(nodes, budget, negate)
    }

    /// The same operator over the images of the operands.
    pub fn remake(&mut self, id: NnfId, images: &Table<NnfId>) -> NnfId {
        let operands: SmallVec<[NnfId; 16]> = self.operands(id).iter().map(|&operand| images[operand]).collect();
        if operands[..] == *self.operands(id) { id } else { self.make(self.op(id), &operands) }
    }
}

/// A value for each node of a graph.
pub struct Table<T>(Vec<T>);

impl<T> Index<NnfId> for Table<T> {
    type Output = T;

    fn index(&self, id: NnfId) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<NnfId> for Table<T> {
    fn index_mut(&mut self, id: NnfId) -> &mut T {
        &mut self.0[id.index()]
    }
}
