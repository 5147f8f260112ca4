//! NNF to clauses. A node's literal implies the node and not the reverse, which NNF makes enough.

use smallvec::SmallVec;
use varisat::ExtendFormula;

use super::{CnfFormula, Lit, Var};
use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, Nnf, NnfId, Op, Table};

/// Up to this many literals are copied into each conjunct's clause, which saves a variable.
const LONGEST_DISTRIBUTED: usize = 4;

type Clause = SmallVec<[Lit; LONGEST_DISTRIBUTED]>;

pub struct Clausifier<'a> {
    pub cnf: CnfFormula,
    /// The atoms met so far.
    pub atoms: Vec<(AtomId, Var)>,
    /// Temporal nodes that have a variable, and that the caller has yet to define.
    pub undefined: Vec<(NnfId, Lit)>,
    nnf: &'a Nnf,
    uses: Table<u8>,
    literals: Table<Option<Lit>>,
    /// Each entry stands for "one of these literals, or this node".
    pending: Vec<(Clause, NnfId)>,
    expanded: usize,
}

impl<'a> Clausifier<'a> {
    pub fn new(nnf: &'a Nnf, roots: &[NnfId]) -> Self {
        let (cnf, atoms, undefined, pending) = Default::default();
        Self { cnf, atoms, undefined, nnf, uses: nnf.uses(roots), literals: nnf.table(None), pending, expanded: 0 }
    }

    pub fn fresh(&mut self) -> Lit {
        self.cnf.new_lit()
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.cnf.add_clause(clause);
    }

    /// A literal that implies `node`.
    pub fn literal(&mut self, node: NnfId) -> Lit {
        if let Some(literal) = self.literals[node] {
            return literal;
        }
        let mut literal = self.fresh();
        match self.nnf.op(node) {
            Op::Literal(atom, positive) => {
                self.atoms.push((atom, literal.var()));
                literal = literal.var().lit(positive);
                self.literals[NnfId::literal(atom, !positive)] = Some(!literal);
            }
            op if op.is_temporal() => self.undefined.push((node, literal)),
            _ => self.pending.push((Clause::from_slice(&[!literal]), node)),
        }
        self.literals[node] = Some(literal);
        literal
    }

    /// Demands `node` or one of the literals `unless`. [`Self::flush`] completes the clauses.
    pub fn require(&mut self, unless: &[Lit], node: NnfId) {
        let mut clause = Clause::from_slice(unless);
        match self.nnf.op(node) {
            Op::Constant(_) => self.pending.push((clause, node)),
            Op::And | Op::Or if self.uses[node] == 1 => self.pending.push((clause, node)),
            _ => {
                clause.push(self.literal(node));
                self.add_clause(&clause);
            }
        }
    }

    pub fn flush(&mut self, budget: &Budget) -> Result<(), Reason> {
        while let Some((unless, node)) = self.pending.pop() {
            self.expanded += 1;
            budget.check_at(self.expanded)?;
            match self.nnf.op(node) {
                Op::Constant(true) => {}
                Op::And => self.nnf.operands(node).iter().for_each(|&conjunct| self.require(&unless, conjunct)),
                _ => self.disjunction(unless, self.nnf.operands(node)),
            }
        }
        Ok(())
    }

    fn disjunction(&mut self, mut clause: Clause, disjuncts: &[NnfId]) {
        let is_short = clause.len() + disjuncts.len() <= LONGEST_DISTRIBUTED + 1;
        let distributed =
            disjuncts.iter().copied().rfind(|&id| is_short && self.nnf.op(id) == Op::And && self.uses[id] == 1);
        for &disjunct in disjuncts.iter().filter(|&&id| Some(id) != distributed) {
            clause.push(self.literal(disjunct));
        }
        match distributed {
            Some(conjunction) => self.pending.push((clause, conjunction)),
            None => self.add_clause(&clause),
        }
    }
}
