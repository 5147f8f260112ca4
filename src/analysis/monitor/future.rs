//! A state of the monitor as formulas about the steps to come, which the engines can be asked about.

use super::progression::{Progression, Recall};
use super::residual::{Clause, Due, Residual};
use super::state::{Memory, State};
use crate::budget::Reason;
use crate::formula::{Binary, Bounds, Formula, NodeId, Op, Relation, Table, Term, Unary, VariableId, written_node};
use crate::trace::Datum;

/// A trace of it begins with some steps that stand for the past, and then has those to come.
pub struct Future {
    pub formula: Formula,
    /// How many steps stand for the past.
    pub lead: u64,
    /// The values that those steps had.
    pub history: NodeId,
    nodes: Table<NodeId>,
}

impl Future {
    /// At least `lead` steps stand for the past.
    pub fn new(progression: &Progression, state: &State, lead: u64) -> Result<Self, Reason> {
        let (nnf, mut formula, lead) =
            (&progression.nnf, progression.formula.clone(), lead.max(state.recent.len() as u64));
        let (always, first) = (formula.constant(true), formula.first());
        let mut future = Self { formula, lead, history: always, nodes: nnf.table(always) };
        future.nodes[crate::formula::NnfId::FALSE] = future.formula.constant(false);
        let pinned: Vec<NodeId> = state.recent.iter().zip(0..).map(|(values, step)| future.pin(values, step)).collect();
        future.history = future.formula.conjunction(pinned);
        let [has_begun, begins] = [always, first].map(|node| future.shifted(Unary::Previous, lead, node));
        for &id in &progression.nodes {
            future.nodes[id] = match (nnf.op(id), progression.recall(id)) {
                (Op::Literal(atom, holds), _) => {
                    let leaf = future.leaf(progression, atom.index());
                    if holds { leaf } else { future.formula.not(leaf) }
                }
                (_, None) => {
                    written_node(&mut future.formula, nnf, id, |operand| future.nodes[operand], |_, atom| atom)
                }
                (op, Some(recall @ Recall { is_any, nearest, farthest })) => {
                    let (any, all) = if is_any { (Binary::Or, Binary::And) } else { (Binary::And, Binary::Or) };
                    let [has_begun, begins] =
                        [has_begun, begins].map(|when| if is_any { when } else { future.formula.not(when) });
                    let mut old = future.formula.constant(!is_any);
                    for memory in progression.memories(state, id) {
                        let seen = future.recalled(recall, memory, begins)?;
                        old = future.formula.binary(any, old, seen);
                    }
                    let ([left, right], formula) =
                        ([nnf.left(id), nnf.right(id)].map(|part| future.nodes[part]), &mut future.formula);
                    if matches!(op, Op::Since | Op::Trigger) {
                        let goes_on = formula.binary(all, left, old);
                        let goal = formula.binary(any, right, goes_on);
                        let goal = formula.binary(all, has_begun, goal);
                        formula.binary(if is_any { Binary::Since } else { Binary::Trigger }, left, goal)
                    } else {
                        let (operand, bounds) =
                            (formula.binary(all, has_begun, right), Bounds::between(nearest as u64, farthest as u64));
                        let new = formula.bounded_unary(
                            if is_any { Unary::Once } else { Unary::Historically },
                            bounds,
                            operand,
                        );
                        formula.binary(any, new, old)
                    }
                }
            };
        }
        Ok(future)
    }

    pub fn shifted(&mut self, op: Unary, steps: u64, node: NodeId) -> NodeId {
        if steps == 0 { node } else { self.formula.bounded_unary(op, Bounds::exactly(steps), node) }
    }

    /// The atom or comparison with this place in a letter.
    pub fn leaf(&mut self, progression: &Progression, index: usize) -> NodeId {
        let leaf = self.formula.add(self.formula.leaf(crate::formula::AtomId::new(index)));
        let ahead = index.checked_sub(self.formula.atoms.len()).map_or(0, |comparison| progression.ahead[comparison]);
        self.shifted(Unary::Previous, ahead as u64, leaf)
    }

    /// That the variables have these values at `step`. One that a log has outside its declaration stays open.
    pub fn pin(&mut self, values: &[Datum], step: u64) -> NodeId {
        let equation = |(index, datum): (usize, &Datum)| {
            let value = match datum {
                Datum::Number(number) if self.formula.data.variables()[index].has_number(number) => {
                    Term::Number(number.clone())
                }
                Datum::Name(name) if self.formula.data.variables()[index].has_value(name) => Term::Name(name.clone()),
                _ => return None,
            };
            let [variable, value] = [Term::Variable(VariableId(index)), value].map(|term| self.formula.data.add(term));
            Some(self.formula.compare(variable, Relation::Equal, value))
        };
        let equations: Vec<NodeId> = values.iter().enumerate().filter_map(equation).collect();
        let all = self.formula.conjunction(equations);
        self.shifted(Unary::Next, step, all)
    }

    /// That the remembered steps are within reach, and settle the matter. What they still owe is due where the future `begins`.
    fn recalled(
        &mut self,
        Recall { is_any, nearest, farthest }: Recall,
        memory: &Memory,
        begins: NodeId,
    ) -> Result<NodeId, Reason> {
        let rest = self.at_next(&memory.rest)?;
        let operand = self.formula.binary(if is_any { Binary::And } else { Binary::Or }, begins, rest);
        let bounds = Bounds::between(0.max(nearest - memory.oldest) as u64, (farthest - memory.newest) as u64);
        Ok(self.formula.bounded_unary(if is_any { Unary::Once } else { Unary::Historically }, bounds, operand))
    }

    /// The residual as a formula that is judged at the next step.
    pub fn at_next(&mut self, residual: &Residual) -> Result<NodeId, Reason> {
        match residual {
            Residual::Clauses(clauses) => Ok(self.all_of(clauses)),
            Residual::False => Ok(self.formula.constant(false)),
            Residual::TooLarge => Err(Reason::Incomplete),
        }
    }

    fn all_of(&mut self, clauses: &[Clause]) -> NodeId {
        let clause = |Clause { dues, groups }: &Clause| {
            let mut parts: Vec<NodeId> = dues.iter().map(|&due| self.due(due)).collect();
            parts.extend(groups.iter().map(|group| self.all_of(&group.clauses)));
            self.formula.disjunction(parts)
        };
        let clauses: Vec<NodeId> = clauses.iter().map(clause).collect();
        self.formula.conjunction(clauses)
    }

    fn due(&mut self, Due { node, is_sometime, first, last }: Due) -> NodeId {
        let op = if is_sometime { Unary::Eventually } else { Unary::Always };
        if last == 0 {
            return self.nodes[node];
        }
        self.formula.bounded_unary(op, Bounds::between(first as u64, last as u64), self.nodes[node])
    }

    /// That there is a next step, unless the trace `may_end`, and that the formula holds there.
    pub fn after_lead(&mut self, node: NodeId, may_end: bool) -> NodeId {
        self.shifted(if may_end { Unary::WeakNext } else { Unary::Next }, self.lead, node)
    }
}
