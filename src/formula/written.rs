//! The formula as written: every operator is kept, and equal subformulas are one node.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::numbering::Numbering;
use super::{AtomId, Atoms, Bounds, Comparison, ComparisonId, Data, Relation, StepLength, Term, TermId, VariableId};
use crate::budget::{Budget, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Not,
    Next,
    WeakNext,
    Eventually,
    Always,
    Previous,
    WeakPrevious,
    Once,
    Historically,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    And,
    Or,
    Xor,
    Implies,
    Iff,
    Until,
    Release,
    WeakUntil,
    StrongRelease,
    Since,
    Trigger,
}

/// Which way an operator looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Tense {
    Future,
    Past,
}

impl Unary {
    /// `F` for `X`, and so on: the operator that does over a range what this one does at one distance.
    pub fn over_a_range(self) -> Unary {
        match self {
            Unary::Next => Unary::Eventually,
            Unary::WeakNext => Unary::Always,
            Unary::Previous => Unary::Once,
            Unary::WeakPrevious => Unary::Historically,
            other => other,
        }
    }

    pub fn tense(self) -> Option<Tense> {
        match self {
            Unary::Not => None,
            Unary::Next | Unary::WeakNext | Unary::Eventually | Unary::Always => Some(Tense::Future),
            Unary::Previous | Unary::WeakPrevious | Unary::Once | Unary::Historically => Some(Tense::Past),
        }
    }
}

impl Binary {
    pub fn tense(self) -> Option<Tense> {
        match self {
            Binary::And | Binary::Or | Binary::Xor | Binary::Implies | Binary::Iff => None,
            Binary::Until | Binary::Release | Binary::WeakUntil | Binary::StrongRelease => Some(Tense::Future),
            Binary::Since | Binary::Trigger => Some(Tense::Past),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(bool),
    Atom(AtomId),
    Comparison(ComparisonId),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// Any temporal operator. The nexts and previouses have one exact distance.
    BoundedUnary(Unary, BoundsId, NodeId),
    /// `U`, `R`, `S` or `T`.
    BoundedBinary(Binary, BoundsId, NodeId, NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BoundsId(u32);

impl Node {
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let operands = match self {
            Node::Constant(_) | Node::Atom(_) | Node::Comparison(_) => [None, None],
            Node::Unary(_, operand) | Node::BoundedUnary(_, _, operand) => [Some(operand), None],
            Node::Binary(_, left, right) | Node::BoundedBinary(_, _, left, right) => [Some(left), Some(right)],
        };
        operands.into_iter().flatten()
    }

    pub fn map_operands(self, map: impl Fn(NodeId) -> NodeId) -> Node {
        match self {
            Node::Constant(_) | Node::Atom(_) | Node::Comparison(_) => self,
            Node::Unary(op, operand) => Node::Unary(op, map(operand)),
            Node::Binary(op, left, right) => Node::Binary(op, map(left), map(right)),
            Node::BoundedUnary(op, bounds, operand) => Node::BoundedUnary(op, bounds, map(operand)),
            Node::BoundedBinary(op, bounds, left, right) => Node::BoundedBinary(op, bounds, map(left), map(right)),
        }
    }

    pub fn tense(self) -> Option<Tense> {
        match self {
            Node::Unary(op, _) | Node::BoundedUnary(op, ..) => op.tense(),
            Node::Binary(op, ..) | Node::BoundedBinary(op, ..) => op.tense(),
            _ => None,
        }
    }

    pub fn bounds(self) -> Option<BoundsId> {
        match self {
            Node::BoundedUnary(_, bounds, _) | Node::BoundedBinary(_, bounds, ..) => Some(bounds),
            _ => None,
        }
    }
}

/// The ids that the nodes and terms of a formula have in another one, into which it was copied.
pub struct Copies {
    nodes: Vec<NodeId>,
    terms: Vec<TermId>,
}

impl Copies {
    pub fn node(&self, id: NodeId) -> NodeId {
        self.nodes[id.index()]
    }

    pub fn term(&self, id: TermId) -> TermId {
        self.terms[id.0 as usize]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub atoms: Atoms,
    pub data: Data,
    /// How long a step lasts, if that is declared.
    pub step: Option<StepLength>,
    /// Whether anything was written as a time with a unit.
    pub has_durations: bool,
    bounds: Numbering<Bounds>,
    nodes: Vec<Node>,
    ids: HashTable<NodeId>,
}

impl Formula {
    pub fn add(&mut self, node: Node) -> NodeId {
        let hash = FxBuildHasher.hash_one(node);
        if let Some(&id) = self.ids.find(hash, |id| self.nodes[id.index()] == node) {
            return id;
        }
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(node);
        self.ids.insert_unique(hash, id, |id| FxBuildHasher.hash_one(self.nodes[id.index()]));
        id
    }

    pub fn constant(&mut self, value: bool) -> NodeId {
        self.add(Node::Constant(value))
    }

    pub fn atom(&mut self, name: &str) -> NodeId {
        let atom = self.atoms.intern(name);
        self.add(Node::Atom(atom))
    }

    pub fn compare(&mut self, left: TermId, relation: Relation, right: TermId) -> NodeId {
        let comparison = self.data.compare(Comparison { relation, sides: [left, right] });
        self.add(Node::Comparison(comparison))
    }

    /// `variable = name`
    pub fn has_value(&mut self, variable: VariableId, name: &str) -> NodeId {
        let [variable, name] = [Term::Variable(variable), Term::Name(name.into())].map(|term| self.data.add(term));
        self.compare(variable, Relation::Equal, name)
    }

    /// In NNF the comparisons are atoms too, after the others.
    pub fn leaf(&self, atom: AtomId) -> Node {
        atom.index()
            .checked_sub(self.atoms.len())
            .map_or(Node::Atom(atom), |index| Node::Comparison(ComparisonId(index as u32)))
    }

    pub fn unary(&mut self, op: Unary, operand: NodeId) -> NodeId {
        self.add(Node::Unary(op, operand))
    }

    pub fn binary(&mut self, op: Binary, left: NodeId, right: NodeId) -> NodeId {
        self.add(Node::Binary(op, left, right))
    }

    pub fn bounded_unary(&mut self, op: Unary, bounds: Bounds, operand: NodeId) -> NodeId {
        let bounds = BoundsId(self.bounds.number(bounds));
        self.add(Node::BoundedUnary(op, bounds, operand))
    }

    pub fn bounded_binary(&mut self, op: Binary, bounds: Bounds, left: NodeId, right: NodeId) -> NodeId {
        let bounds = BoundsId(self.bounds.number(bounds));
        self.add(Node::BoundedBinary(op, bounds, left, right))
    }

    /// The same operator with its range counted from its own start: `F[0..3] a` for `F[2..5] a`.
    pub fn rebased(&mut self, id: NodeId) -> NodeId {
        match self.node(id) {
            Node::BoundedUnary(op, bounds, f) => self.bounded_unary(op, self.bounds(bounds).rebased(), f),
            Node::BoundedBinary(op, bounds, f, g) => self.bounded_binary(op, self.bounds(bounds).rebased(), f, g),
            _ => id,
        }
    }

    pub fn bounds(&self, id: BoundsId) -> Bounds {
        self.bounds.values()[id.0 as usize]
    }

    /// Whether any node, in use or not, has bounds.
    pub fn has_bounds(&self) -> bool {
        !self.bounds.values().is_empty()
    }

    /// `X[steps] true`
    pub fn goes_on_for(&mut self, steps: u64) -> NodeId {
        let anything = self.constant(true);
        if steps == 0 { anything } else { self.bounded_unary(Unary::Next, Bounds::exactly(steps), anything) }
    }

    pub fn not(&mut self, operand: NodeId) -> NodeId {
        self.unary(Unary::Not, operand)
    }

    /// `wX false`, which holds at the last step only.
    pub fn last(&mut self) -> NodeId {
        let never = self.constant(false);
        self.unary(Unary::WeakNext, never)
    }

    /// `Z false`, which holds at the first step only.
    pub fn first(&mut self) -> NodeId {
        let never = self.constant(false);
        self.unary(Unary::WeakPrevious, never)
    }

    /// `F(operand & last)`
    pub fn at_last_step(&mut self, operand: NodeId) -> NodeId {
        let last = self.last();
        let at_last = self.binary(Binary::And, operand, last);
        self.unary(Unary::Eventually, at_last)
    }

    pub fn conjunction(&mut self, conjuncts: impl IntoIterator<Item = NodeId>) -> NodeId {
        let all = conjuncts.into_iter().reduce(|all, next| self.binary(Binary::And, all, next));
        all.unwrap_or_else(|| self.constant(true))
    }

    pub fn disjunction(&mut self, disjuncts: impl IntoIterator<Item = NodeId>) -> NodeId {
        let any = disjuncts.into_iter().reduce(|any, next| self.binary(Binary::Or, any, next));
        any.unwrap_or_else(|| self.constant(false))
    }

    /// Copies `other` in, matching names, unless the two do not go together.
    pub fn import(&mut self, other: &Formula) -> Result<Copies, String> {
        if let Some((own, theirs)) = self.step.zip(other.step).filter(|(own, theirs)| own != theirs) {
            return Err(format!("a step lasts {own} in one input, and {theirs} in the other"));
        }
        self.step = self.step.or(other.step);
        self.has_durations |= other.has_durations;
        let (terms, comparisons) =
            self.data.import(&other.data).map_err(|name| format!("the inputs give `{name}` different types"))?;
        let atoms: Vec<AtomId> = other.atoms.names().iter().map(|name| self.atoms.intern(name)).collect();
        let mut copies: Vec<NodeId> = Vec::with_capacity(other.len());
        for &node in &other.nodes {
            let mut renumber = |bounds| BoundsId(self.bounds.number(other.bounds(bounds)));
            let copy = match node {
                Node::Atom(atom) => Node::Atom(atoms[atom.index()]),
                Node::Comparison(comparison) => Node::Comparison(comparisons[comparison.0 as usize]),
                Node::BoundedUnary(op, bounds, f) => Node::BoundedUnary(op, renumber(bounds), f),
                Node::BoundedBinary(op, bounds, f, g) => Node::BoundedBinary(op, renumber(bounds), f, g),
                _ => node,
            };
            copies.push(self.add(copy.map_operands(|operand| copies[operand.index()])));
        }
        match self.data.variables().iter().find(|variable| {
            self.atoms.find(&variable.name).is_some()
                && other.atoms.find(&variable.name).is_some() != other.data.find(&variable.name).is_some()
        }) {
            Some(variable) => Err(format!("`{}` is an atom in one input and a variable in the other", variable.name)),
            None => Ok(Copies { nodes: copies, terms }),
        }
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// All nodes but the first so many, operands first.
    pub fn nodes_from(&self, skipped: usize) -> &[Node] {
        &self.nodes[skipped..]
    }

    /// The nodes that `roots` depend on, operands first.
    pub fn reachable(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let mut is_used = vec![false; self.len()];
        let (mut used, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_used[id.index()], true) {
                used.push(id);
                pending.extend(self.node(id).operands());
            }
        }
        used.sort_unstable();
        used
    }

    /// Rebuilds `roots` from the bottom up; `rule` gets each node with its operands rebuilt.
    pub fn rebuild(
        &mut self,
        roots: &mut [NodeId],
        budget: &Budget,
        mut rule: impl FnMut(&mut Formula, Node) -> Result<NodeId, Reason>,
    ) -> Result<(), Reason> {
        let mut images: Vec<NodeId> = self.iter().map(|(id, _)| id).collect();
        for (done, id) in self.reachable(roots).into_iter().enumerate() {
            budget.check_at(done)?;
            images[id.index()] = rule(self, self.node(id).map_operands(|operand| images[operand.index()]))?;
        }
        roots.iter_mut().for_each(|root| *root = images[root.index()]);
        Ok(())
    }

    /// A formula of only what `roots` depend on, and the id that each of those nodes has in it.
    pub fn extract(&self, roots: &[NodeId]) -> (Formula, FxHashMap<NodeId, NodeId>) {
        let (mut part, mut copies) = (Formula { data: self.data.clone(), ..Formula::default() }, FxHashMap::default());
        for id in self.reachable(roots) {
            let copy = match self.node(id).map_operands(|operand| copies[&operand]) {
                Node::Atom(atom) => part.atom(self.atoms.name(atom)),
                Node::BoundedUnary(op, bounds, f) => part.bounded_unary(op, self.bounds(bounds), f),
                Node::BoundedBinary(op, bounds, f, g) => part.bounded_binary(op, self.bounds(bounds), f, g),
                node => part.add(node),
            };
            copies.insert(id, copy);
        }
        (part, copies)
    }

    /// Every node, operands first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (NodeId, Node)> {
        self.nodes.iter().enumerate().map(|(index, &node)| (NodeId(index as u32), node))
    }
}
