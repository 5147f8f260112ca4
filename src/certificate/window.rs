//! The expansion laws of formulas at two steps, as clauses.

use varisat::{CnfFormula, ExtendFormula, Lit};

use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Formula, Node, NodeId, Tense, Unary};

pub const EARLY: usize = 0;
pub const LATE: usize = 1;

/// Any two steps of models. If `linked`, the late one follows the early one in the same model.
pub struct Window {
    pub clauses: CnfFormula,
    pub linked: Lit,
    pub first: [Lit; 2],
    pub last: [Lit; 2],
    yes: Lit,
    values: Vec<[Lit; 2]>,
}

impl Window {
    /// With the laws of `roots` and of all their parts.
    pub fn new(formula: &Formula, roots: &[NodeId], budget: &Budget) -> Result<Self, Reason> {
        let mut clauses = CnfFormula::new();
        let [yes, linked] = [(); 2].map(|()| clauses.new_lit());
        let [first, last] = [(); 2].map(|()| [clauses.new_lit(), clauses.new_lit()]);
        clauses.add_clause(&[yes]);
        clauses.add_clause(&[!linked, !last[EARLY]]);
        clauses.add_clause(&[!linked, !first[LATE]]);
        let mut window = Self { clauses, linked, first, last, yes, values: vec![[yes; 2]; formula.len()] };
        for id in formula.reachable(roots) {
            budget.check_at(id.index())?;
            window.values[id.index()] = window.laws(formula.node(id));
        }
        Ok(window)
    }

    /// The literal that is true exactly if the formula holds at that step.
    pub fn value(&self, node: NodeId, step: usize) -> Lit {
        self.values[node.index()][step]
    }

    fn laws(&mut self, node: Node) -> [Lit; 2] {
        let Some(tense) = node.tense() else { return [EARLY, LATE].map(|step| self.law(node, step, self.yes)) };
        // What the operator finds one step further on, in its own direction.
        let beside = [self.clauses.new_lit(), self.clauses.new_lit()];
        let value = [EARLY, LATE].map(|step| self.law(node, step, beside[step]));
        let (edge, here, there) =
            if tense == Tense::Future { (self.last, EARLY, LATE) } else { (self.first, LATE, EARLY) };
        let sought = match node {
            Node::Unary(Unary::Next | Unary::WeakNext | Unary::Previous | Unary::WeakPrevious, operand) => {
                self.value(operand, there)
            }
            _ => value[there],
        };
        self.clauses.add_clause(&[!self.linked, !beside[here], sought]);
        self.clauses.add_clause(&[!self.linked, beside[here], !sought]);
        let is_weak = matches!(
            node,
            Node::Unary(Unary::WeakNext | Unary::Always | Unary::WeakPrevious | Unary::Historically, _)
                | Node::Binary(Binary::Release | Binary::WeakUntil | Binary::Trigger, ..)
        );
        for step in [EARLY, LATE] {
            self.clauses.add_clause(&[!edge[step], beside[step] ^ !is_weak]);
        }
        value
    }

    fn law(&mut self, node: Node, step: usize, beside: Lit) -> Lit {
        let mut operands = node.operands().map(|operand| self.value(operand, step));
        let (f, g) = (operands.next().unwrap_or(self.yes), operands.next().unwrap_or(self.yes));
        match node {
            Node::Constant(value) => self.yes ^ !value,
            Node::Atom(_) => self.clauses.new_lit(),
            Node::Unary(Unary::Not, _) => !f,
            Node::Unary(Unary::Next | Unary::WeakNext | Unary::Previous | Unary::WeakPrevious, _) => beside,
            Node::Unary(Unary::Eventually | Unary::Once, _) => self.either(f, beside),
            Node::Unary(Unary::Always | Unary::Historically, _) => self.both(f, beside),
            Node::Binary(Binary::And, ..) => self.both(f, g),
            Node::Binary(Binary::Or, ..) => self.either(f, g),
            Node::Binary(Binary::Implies, ..) => self.either(!f, g),
            Node::Binary(op @ (Binary::Iff | Binary::Xor), ..) => {
                let (all, none) = (self.both(f, g), self.both(!f, !g));
                self.either(all, none) ^ (op == Binary::Xor)
            }
            Node::Binary(Binary::Until | Binary::WeakUntil | Binary::Since, ..) => {
                let goes_on = self.both(f, beside);
                self.either(g, goes_on)
            }
            Node::Binary(Binary::Release | Binary::StrongRelease | Binary::Trigger, ..) => {
                let is_kept = self.either(f, beside);
                self.both(g, is_kept)
            }
            Node::Comparison(_) | Node::BoundedUnary(..) | Node::BoundedBinary(..) => {
                unreachable!("these enter as the formulas that they stand for")
            }
        }
    }

    fn both(&mut self, one: Lit, other: Lit) -> Lit {
        let gate = self.clauses.new_lit();
        self.clauses.add_clause(&[!gate, one]);
        self.clauses.add_clause(&[!gate, other]);
        self.clauses.add_clause(&[gate, !one, !other]);
        gate
    }

    fn either(&mut self, one: Lit, other: Lit) -> Lit {
        !self.both(!one, !other)
    }
}
