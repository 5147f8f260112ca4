//! The truth of a formula that the steps so far settle.

use super::clause::without_negations;
use super::{Builder, Meaning, Obstacle, Timing, Unsettled};
use crate::formula::{Binary, Bounds, Node, NodeId, Signed, Tense, Unary};
use crate::game::logic::{Expr, Function, Kind, Sum};

/// A delay of up to so many steps always gets its bits.
const SHORT_DELAY: u64 = 16;

/// The clock of what has not happened. It is beyond any bound.
const NEVER: u64 = Bounds::MAX + 1;

/// `kept S[bounds] goal`, which every past operator is, or is the negation of.
struct Since {
    kept: Signed,
    goal: Signed,
    bounds: Bounds,
}

impl Builder<'_> {
    /// The operands have been looked at.
    pub(super) fn truth(&mut self, id: NodeId) -> Result<Expr, Unsettled> {
        let node = self.monitor.formula.node(id);
        if node.tense() == Some(Tense::Future) {
            return Err(Unsettled::LooksAhead);
        }
        let operands: Vec<Expr> = match node.operands().map(|operand| self.present[&operand]).collect() {
            Err(Unsettled::LooksAhead) if node.tense().is_some() => Err(Unsettled::Unfollowed(Obstacle::PastOfFuture)),
            operands => operands,
        }?;
        Ok(match (node, &operands[..]) {
            (Node::Constant(value), _) => Expr::constant(value),
            (Node::Atom(atom), _) => self.logic.bit(self.monitor.signals[atom.index()].variables[0]),
            (Node::Comparison(comparison), _) => {
                let data = &self.monitor.formula.data;
                let plan = data.plan(data.comparison(comparison));
                if plan.extent[1] > 0 {
                    return Err(Unsettled::LooksAhead);
                }
                let holds = self.compare(comparison, &plan).map_err(Unsettled::Unfollowed)?;
                let has_past = self.has_run(plan.strong_extent[0].unsigned_abs());
                self.logic.and([has_past, holds])
            }
            (Node::Unary(Unary::Not, _), &[f]) => !f,
            (Node::Binary(Binary::And, ..), &[f, g]) => self.logic.and([f, g]),
            (Node::Binary(Binary::Or, ..), &[f, g]) => self.logic.or([f, g]),
            (Node::Binary(Binary::Implies, ..), &[f, g]) => self.logic.or([!f, g]),
            (Node::Binary(Binary::Iff, ..), &[f, g]) => self.logic.iff(f, g),
            (Node::Binary(Binary::Xor, ..), &[f, g]) => !self.logic.iff(f, g),
            _ => self.look_back(id)?,
        })
    }

    fn look_back(&mut self, id: NodeId) -> Result<Expr, Unsettled> {
        let (node, always) = (self.monitor.formula.node(id), self.settled(Node::Constant(true)));
        let (is_existential, kept, goal) = match node {
            Node::Unary(op, goal) | Node::BoundedUnary(op, _, goal) => (op.over_a_range() == Unary::Once, None, goal),
            Node::Binary(op, kept, goal) | Node::BoundedBinary(op, _, kept, goal) => {
                (op == Binary::Since, Some(kept), goal)
            }
            _ => unreachable!("it is a past operator"),
        };
        let bounds = match node {
            Node::Unary(Unary::Previous | Unary::WeakPrevious, _) => Bounds::exactly(1),
            _ => node.bounds().map_or(Bounds { first: 0, last: None }, |bounds| self.monitor.formula.bounds(bounds)),
        };
        let signed = |operand| without_negations(&self.monitor.formula, (operand, is_existential));
        let since = Since { kept: kept.map_or((always, true), signed), goal: signed(goal), bounds };
        let is_constant = matches!(self.monitor.formula.node(since.goal.0), Node::Constant(_)) && kept.is_none();
        if bounds.first > SHORT_DELAY && !is_constant && !self.may_unfold(id, bounds.first) {
            return Err(Unsettled::Unfollowed(Obstacle::LongDelay));
        }
        if kept.is_none() && (is_constant || bounds.last == Some(bounds.first)) {
            return Ok(self.earlier(since.goal, bounds.first).signed(is_existential));
        } else if bounds.first <= 1 {
            return Ok(self.since(&since).signed(is_existential));
        }
        // The same operator with a range from 0 held `first` steps ago, and `kept` has since then.
        let rebased = self.monitor.formula.rebased(id);
        let truth = self.look_back(rebased);
        self.present.insert(rebased, truth);
        let mut parts = vec![self.earlier((rebased, is_existential), bounds.first)];
        if kept.is_some() {
            parts.extend((0..bounds.first).map(|steps| self.earlier(since.kept, steps)));
        }
        Ok(self.logic.and(parts).signed(is_existential))
    }

    fn settled(&mut self, node: Node) -> NodeId {
        let id = self.monitor.formula.add(node);
        let truth = self.truth(id);
        self.present.insert(id, truth);
        id
    }

    fn now(&self, (node, holds): Signed) -> Expr {
        self.present[&node].ok().expect("the steps so far settle it").signed(holds)
    }

    /// That there was a step so many steps ago.
    pub(super) fn has_run(&mut self, steps: u64) -> Expr {
        if steps <= 1 {
            return if steps == 0 { Expr::TRUE } else { self.monitor.started };
        }
        let (place, _) = self.memory(Meaning::Steps, Kind::Integer);
        let memory = &mut self.monitor.memories[place];
        let count = Sum::of(memory.variable);
        (memory.next, memory.timing) = (Function::sum(count.plus(&Sum::steps(1))), Timing::UntilRestart(Expr::FALSE));
        self.logic.at_most(&Sum::steps(steps), &count)
    }

    /// That there was such a step, and that the formula held there.
    fn earlier(&mut self, (node, holds): Signed, steps: u64) -> Expr {
        if let Node::Constant(value) = self.monitor.formula.node(node) {
            return if value == holds { self.has_run(steps) } else { Expr::FALSE };
        }
        let mut held = self.now((node, true));
        for steps in 1..=steps {
            held = self.remembered_bit(Meaning::Earlier { node, steps }, |_, _| held);
        }
        if holds {
            return held;
        }
        let has_run = self.has_run(steps);
        self.logic.and([has_run, !held])
    }

    /// The range starts at 0 or 1.
    fn since(&mut self, &Since { kept, goal, bounds }: &Since) -> Expr {
        let (is_kept, is_reached) = (self.now(kept), self.now(goal));
        let was_reached = match bounds.last {
            None => self.remembered_bit(Meaning::Since { kept, goal }, |logic, held| {
                let goes_on = logic.and([is_kept, held]);
                logic.or([is_reached, goes_on])
            }),
            Some(last) => {
                let (place, _) = self.memory(Meaning::Elapsed { kept, goal }, Kind::Integer);
                let (memory, logic) = (&mut self.monitor.memories[place], &mut *self.logic);
                let clock = Sum::of(memory.variable);
                let cases = vec![
                    (is_reached, Sum::steps(1)),
                    (logic.and([!is_reached, is_kept]), clock.plus(&Sum::steps(1))),
                    (logic.and([!is_reached, !is_kept]), Sum::steps(NEVER)),
                ];
                memory.next = Function::Number(logic.merged(cases));
                (memory.start, memory.timing) = (Sum::steps(NEVER).constant, Timing::UntilRestart(is_reached));
                logic.at_most(&clock, &Sum::steps(last))
            }
        };
        let goes_on = self.logic.and([is_kept, was_reached]);
        self.logic.or([if bounds.first == 0 { is_reached } else { Expr::FALSE }, goes_on])
    }
}
