//! From the formula as written to NNF, in linear time.

use super::{AtomId, Binary, Bounds, Formula, Nnf, NnfId, Node, NodeId, Op, Signed, Unary, Window};
use crate::budget::{Budget, Reason};

/// The NNF of the conjunction of `roots`.
pub fn to_nnf(formula: &Formula, roots: &[NodeId], budget: &Budget) -> Result<(Nnf, NnfId), Reason> {
    let mut conversion = ToNnf::new(formula);
    let conjuncts: Result<Vec<NnfId>, Reason> = roots.iter().map(|&root| conversion.convert(root, budget)).collect();
    let root = conversion.nnf.make(Op::And, &conjuncts?);
    Ok((conversion.nnf, root))
}

/// Converts several formulas into one graph.
pub struct ToNnf<'a> {
    pub nnf: Nnf,
    formula: &'a Formula,
    parents: Vec<u8>,
    images: Vec<[Option<NnfId>; 2]>,
    needs: Vec<Signed>,
    chain: Vec<Signed>,
}

impl<'a> ToNnf<'a> {
    pub fn new(formula: &'a Formula) -> Self {
        let mut parents = vec![0u8; formula.len()];
        for operand in formula.iter().flat_map(|(_, node)| node.operands()) {
            parents[operand.index()] = parents[operand.index()].saturating_add(1);
        }
        let images = vec![[None; 2]; formula.len()];
        Self {
            nnf: Nnf::new(formula.atoms.len() + formula.data.comparisons().len()),
            formula,
            parents,
            images,
            needs: Vec::new(),
            chain: Vec::new(),
        }
    }

    pub fn convert(&mut self, root: NodeId, budget: &Budget) -> Result<NnfId, Reason> {
        let mut pending = vec![(root, true)];
        let mut operands = Vec::new();
        let mut iteration = 0;
        while let Some(&(id, sign)) = pending.last() {
            iteration += 1;
            budget.check_at(iteration)?;
            if self.image((id, sign)).is_some() {
                pending.pop();
                continue;
            }
            self.list_needs((id, sign));
            operands.clear();
            for &need in self.needs.iter().rev() {
                match self.image(need) {
                    Some(image) => operands.push(image),
                    None => pending.push(need),
                }
            }
            if operands.len() == self.needs.len() {
                operands.reverse();
                self.images[id.index()][usize::from(sign)] = Some(self.build((id, sign), &operands));
            }
        }
        Ok(self.image((root, true)).expect("the root leaves the stack converted"))
    }

    /// The NNF of a node or of its negation, if that was needed.
    pub fn image(&self, (id, sign): Signed) -> Option<NnfId> {
        self.images[id.index()][usize::from(sign)]
    }

    /// The node as `&` or `|` of two signed operands, if it is one.
    fn as_junction(&self, (id, sign): Signed) -> Option<(Op, [Signed; 2])> {
        let (op, operands) = match self.formula.node(id) {
            Node::Binary(Binary::And, left, right) => (Op::And, [(left, sign), (right, sign)]),
            Node::Binary(Binary::Or, left, right) => (Op::Or, [(left, sign), (right, sign)]),
            Node::Binary(Binary::Implies, left, right) => (Op::Or, [(left, !sign), (right, sign)]),
            _ => return None,
        };
        Some((if sign { op } else { op.dual() }, operands))
    }

    /// Lists in `needs` what the node is built from. A chain of unshared `&` becomes one list.
    fn list_needs(&mut self, (id, sign): Signed) {
        self.needs.clear();
        if let Some((op, [left, right])) = self.as_junction((id, sign)) {
            self.chain.extend([right, left]);
            while let Some((link, sign)) = self.chain.pop() {
                let unshared = self.parents[link.index()] == 1;
                match (self.formula.node(link), self.as_junction((link, sign))) {
                    (Node::Unary(Unary::Not, operand), _) if unshared => self.chain.push((operand, !sign)),
                    (_, Some((inner, [left, right]))) if unshared && inner == op => self.chain.extend([right, left]),
                    _ => self.needs.push((link, sign)),
                }
            }
            return;
        }
        match self.formula.node(id) {
            Node::Unary(Unary::Not, operand) => self.needs.push((operand, !sign)),
            Node::Binary(Binary::Iff | Binary::Xor, left, right) => {
                self.needs.extend([(left, true), (left, false), (right, true), (right, false)]);
            }
            node => self.needs.extend(node.operands().map(|operand| (operand, sign))),
        }
    }

    fn build(&mut self, (id, sign): Signed, operands: &[NnfId]) -> NnfId {
        if let Some((op, _)) = self.as_junction((id, sign)) {
            return self.nnf.make(op, operands);
        }
        let mut make = |op: Op, operands: &[NnfId]| self.nnf.make(if sign { op } else { op.dual() }, operands);
        let (always, never) = (NnfId::constant(sign), NnfId::constant(!sign));
        match self.formula.node(id) {
            Node::Constant(value) => make(Op::Constant(value), &[]),
            Node::Atom(atom) => make(Op::Literal(atom, true), &[]),
            Node::Comparison(id) => make(Op::Literal(AtomId::new(self.formula.atoms.len() + id.0 as usize), true), &[]),
            Node::Unary(op, _) => match op {
                Unary::Not => operands[0],
                Unary::Next => make(Op::Next, operands),
                Unary::WeakNext => make(Op::WeakNext, operands),
                Unary::Previous => make(Op::Previous, operands),
                Unary::WeakPrevious => make(Op::WeakPrevious, operands),
                Unary::Eventually => make(Op::Until, &[always, operands[0]]),
                Unary::Always => make(Op::Release, &[never, operands[0]]),
                Unary::Once => make(Op::Since, &[always, operands[0]]),
                Unary::Historically => make(Op::Trigger, &[never, operands[0]]),
            },
            Node::Binary(op, ..) => match op {
                Binary::Until => make(Op::Until, operands),
                Binary::Release => make(Op::Release, operands),
                Binary::Since => make(Op::Since, operands),
                Binary::Trigger => make(Op::Trigger, operands),
                Binary::WeakUntil => {
                    let either = make(Op::Or, operands);
                    make(Op::Release, &[operands[1], either])
                }
                Binary::StrongRelease => {
                    let both = make(Op::And, operands);
                    make(Op::Until, &[operands[1], both])
                }
                Binary::Iff | Binary::Xor => self.comparison((op == Binary::Iff) == sign, operands),
                Binary::And | Binary::Or | Binary::Implies => unreachable!("junctions are built above"),
            },
            Node::BoundedUnary(op, bounds, _) => {
                let op = match op.over_a_range() {
                    Unary::Eventually => Op::Until,
                    Unary::Always => Op::Release,
                    Unary::Once => Op::Since,
                    _ => Op::Trigger,
                };
                self.bounded(if sign { op } else { op.dual() }, self.formula.bounds(bounds), None, operands[0])
            }
            Node::BoundedBinary(op, bounds, ..) => {
                let op = match op {
                    Binary::Until => Op::Until,
                    Binary::Release => Op::Release,
                    Binary::Since => Op::Since,
                    _ => Op::Trigger,
                };
                self.bounded(
                    if sign { op } else { op.dual() },
                    self.formula.bounds(bounds),
                    Some(operands[0]),
                    operands[1],
                )
            }
        }
    }

    /// `f U[m..n] g` is `G[0..m-1] f & X[m]((f U g) & F[0..n-m] g)`, and the other operators go likewise.
    fn bounded(&mut self, op: Op, bounds: Bounds, kept: Option<NnfId>, goal: NnfId) -> NnfId {
        let is_existential = matches!(op, Op::Until | Op::Since);
        let make =
            |nnf: &mut Nnf, op: Op, operands: &[NnfId]| nnf.make(if is_existential { op } else { op.dual() }, operands);
        let window = |nnf: &mut Nnf, first: u64, last: u64| {
            let (first, last) = (first as i64, last as i64);
            nnf.window_id(if op.is_past() { Window { first: -last, last: -first } } else { Window { first, last } })
        };
        let sometime = |nnf: &mut Nnf, first, last, operand| {
            let window = window(nnf, first, last);
            make(nnf, Op::Sometime(window), &[operand])
        };
        let (nnf, unconditional) = (&mut self.nnf, NnfId::constant(is_existential));
        let kept = kept.unwrap_or(unconditional);
        let rest = match bounds.last {
            Some(last) if kept == unconditional => return sometime(nnf, bounds.first, last, goal),
            Some(last) if last == bounds.first => goal,
            Some(last) => {
                let parts = [nnf.make(op, &[kept, goal]), sometime(nnf, 0, last - bounds.first, goal)];
                make(nnf, Op::And, &parts)
            }
            None => nnf.make(op, &[kept, goal]),
        };
        let Some(waiting) = bounds.first.checked_sub(1) else { return rest };
        let before = window(nnf, 0, waiting);
        let parts = [make(nnf, Op::Throughout(before), &[kept]), sometime(nnf, bounds.first, bounds.first, rest)];
        make(nnf, Op::And, &parts)
    }

    /// `<->` or `xor` as two disjunctions, which later become clauses as they stand.
    fn comparison(&mut self, equal: bool, operands: &[NnfId]) -> NnfId {
        let &[left, not_left, right, not_right] = operands else { unreachable!("both signs of both operands") };
        let (if_left, if_not_left) = if equal { (right, not_right) } else { (not_right, right) };
        let cases = [self.nnf.make(Op::Or, &[not_left, if_left]), self.nnf.make(Op::Or, &[left, if_not_left])];
        self.nnf.make(Op::And, &cases)
    }
}
