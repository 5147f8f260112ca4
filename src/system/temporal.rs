//! The clauses for the connectives and the operators without bounds.
//!
//! Each node has a demand: a literal which implies that the node holds at every step of the transition.
//! A future operator leaves a debt to the next transition, and a past one draws on a credit from the last.

use super::builder::Builder;
use super::companions::Companions;
use super::{Condition, System};
use crate::budget::{Budget, Reason};
use crate::formula::{NnfId, Op, Table, Tense};
use crate::sat::Lit;

/// A clause over nodes.
struct Rule {
    /// The place of the root that it comes from.
    root: usize,
    /// Whether it is for every step, or only for the first.
    is_always: bool,
    parts: Vec<NnfId>,
}

impl Builder<'_> {
    pub fn build(
        mut self,
        conjuncts: &[(usize, NnfId)],
        companions: &Companions,
        budget: &Budget,
    ) -> Result<System, Reason> {
        let (nnf, mut rules) = (self.nnf, Vec::new());
        for &(root, conjunct) in conjuncts {
            let body = nnf.always_body(conjunct);
            let rule = |part| Rule { root, is_always: body.is_some(), parts: nnf.flatten(Op::Or, part) };
            rules.extend(nnf.flatten(Op::And, body.unwrap_or(conjunct)).into_iter().map(rule));
        }
        // A companion is read at every step, and may bring delays of its own.
        let mut watched = Vec::new();
        let (nodes, is_repeated, queued) = loop {
            let parts = rules.iter().flat_map(|rule| &rule.parts).chain(&watched);
            let nodes = nnf.reachable(&parts.copied().collect::<Vec<_>>());
            let is_repeated = self.repeated_nodes(&rules, &watched, &nodes);
            let queued = self.queued_operands(&nodes, &is_repeated);
            let all: Vec<NnfId> = queued.iter().flat_map(|&(tense, id)| companions.of_operand(id, tense)).collect();
            if all.len() == watched.len() {
                break (nodes, is_repeated, queued);
            }
            watched = all;
        };
        self.declare_numbers(&nodes);
        let mut demands = nnf.table(self.truth);
        for (done, &id) in nodes.iter().enumerate() {
            budget.check_at(done)?;
            demands[id] = self.node(id, &demands, is_repeated[id]);
        }
        for Rule { root, is_always, parts } in &rules {
            let (excuse, before) =
                (if *is_always { !self.truth } else { self.system.started }, self.system.clauses.len());
            self.system.clause([excuse].into_iter().chain(parts.iter().map(|&part| demands[part])));
            if *is_always {
                self.assume_of_last_step(parts);
            }
            self.system.owners.extend((before..self.system.clauses.len()).map(|clause| (clause, *root)));
        }
        let is_counted = self.nodes_beside_a_change(&rules, &nodes);
        for (tense, operand) in queued {
            let context = self.queues.contexts.entry((tense, demands[operand])).or_default();
            context.companions.extend(companions.of_operand(operand, tense).into_iter().map(|id| demands[id]));
            context.is_counted |= is_counted[operand];
        }
        self.run_queues();
        self.run_clocks();
        Ok(self.finish())
    }

    /// The operands of the delays that get a queue.
    fn queued_operands(&self, nodes: &[NnfId], is_repeated: &Table<bool>) -> Vec<(Tense, NnfId)> {
        let queued = |&id: &NnfId| {
            let (Op::Sometime(window) | Op::Throughout(window)) = self.nnf.op(id) else { return None };
            let window = self.nnf.window(window);
            let tense = if window.is_past() { Tense::Past } else { Tense::Future };
            (self.slots > 0 && is_repeated[id] && window.first == window.last).then(|| (tense, self.nnf.right(id)))
        };
        nodes.iter().filter_map(queued).collect()
    }

    /// Whether the node is in a rule that compares a number across steps.
    fn nodes_beside_a_change(&self, rules: &[Rule], nodes: &[NnfId]) -> Table<bool> {
        let (nnf, mut has_change, mut is_beside) = (self.nnf, self.nnf.table(false), self.nnf.table(false));
        for &id in nodes {
            has_change[id] = match nnf.op(id) {
                Op::Literal(atom, _) => self.theory.thresholds.get(&atom).is_some_and(|bound| bound.span() > 0),
                _ => nnf.operands(id).iter().any(|&operand| has_change[operand]),
            };
        }
        for rule in rules.iter().filter(|rule| rule.parts.iter().any(|&part| has_change[part])) {
            rule.parts.iter().for_each(|&part| is_beside[part] = true);
        }
        for &id in nodes.iter().rev() {
            nnf.operands(id).iter().for_each(|&operand| is_beside[operand] |= is_beside[id]);
        }
        is_beside
    }

    /// Whether a trace may rely on the node at more than one step.
    fn repeated_nodes(&self, rules: &[Rule], watched: &[NnfId], nodes: &[NnfId]) -> Table<bool> {
        let (nnf, mut counts, mut is_repeated) = (self.nnf, self.nnf.table(0u8), self.nnf.table(false));
        watched.iter().for_each(|&id| counts[id] = 2);
        for Rule { is_always, parts, .. } in rules {
            parts.iter().for_each(|&part| counts[part] = counts[part].saturating_add(1 + u8::from(*is_always)));
        }
        for &id in nodes.iter().rev() {
            is_repeated[id] = counts[id] > 1;
            for (place, &operand) in nnf.operands(id).iter().enumerate() {
                let is_kept_up = match nnf.op(id) {
                    Op::Until | Op::Since => place == 0,
                    Op::Release | Op::Trigger => place == 1,
                    Op::Sometime(_) => place + 1 < nnf.operands(id).len(),
                    Op::Throughout(window) => nnf.window(window).first != nnf.window(window).last,
                    _ => false,
                };
                counts[operand] = counts[operand].saturating_add(if is_kept_up { 2 } else { counts[id] });
            }
        }
        is_repeated
    }

    /// What holds at every step held at the last one. Saying so spares a search from finding it out.
    fn assume_of_last_step(&mut self, clause: &[NnfId]) {
        let before = |part: &NnfId| match self.nnf.op(*part) {
            Op::Literal(atom, holds) if self.theory.thresholds.contains_key(&atom) => self.level_before(atom, holds),
            Op::Literal(atom, holds) => self.history.get(&atom).map(|&bit| bit ^ !holds),
            _ => None,
        };
        if let Some(literals) = clause.iter().map(before).collect::<Option<Vec<Lit>>>() {
            self.system.clause([!self.system.started].into_iter().chain(literals));
        }
    }

    fn node(&mut self, id: NnfId, demands: &Table<Lit>, is_repeated: bool) -> Lit {
        let (op, started) = (self.nnf.op(id), self.system.started);
        let operands: Vec<Lit> = self.nnf.operands(id).iter().map(|&operand| demands[operand]).collect();
        match (op, &operands[..]) {
            (Op::Constant(value), _) => self.truth ^ !value,
            (Op::Literal(atom, holds), _) if self.theory.thresholds.contains_key(&atom) => self.threshold(atom, holds),
            (Op::Literal(atom, holds), _) => self.atom(atom) ^ !holds,
            (Op::And, _) => self.system.all_of(&operands),
            (Op::Or, _) => {
                let demand = self.system.demand();
                self.system.clause([!demand].into_iter().chain(operands));
                demand
            }
            (Op::Next | Op::WeakNext, &[operand]) => {
                let (demand, [owed, owes]) = (self.system.demand(), self.debt(op == Op::Next));
                self.system.clause([!demand, owes]);
                self.system.clause([!demand, !self.leap, operand]);
                self.system.clause([operand, !owed]);
                demand
            }
            (Op::Until | Op::Release, &[left, right]) => {
                let (demand, [owed, owes]) = (self.system.demand(), self.debt(op == Op::Until));
                self.system.clause([demand, !owed]);
                self.unfold(demand, op == Op::Until, [left, right], owes);
                demand
            }
            (Op::Previous, &[operand]) if operand == self.truth => started,
            // The first step is never part of a leap.
            (Op::WeakPrevious, _) => !started,
            (Op::Previous, _) => self.previous(self.nnf.right(id), demands),
            (Op::Since | Op::Trigger, &[left, right]) => {
                let (demand, [credit, earns]) = (self.system.demand(), self.system.bit(false));
                self.system.clause([started, credit ^ (op == Op::Since)]);
                self.system.clause([!earns, demand]);
                self.unfold(demand, op == Op::Since, [left, right], credit);
                demand
            }
            (Op::Sometime(window) | Op::Throughout(window), &[operand]) => {
                self.window(self.nnf.window(window), matches!(op, Op::Sometime(_)), operand, is_repeated)
            }
            (Op::Sometime(window), &[kept, operand]) => {
                self.phase(self.nnf.window(window), [kept, operand], is_repeated)
            }
            (Op::Throughout(window), &[_, operand]) => {
                self.strong_stretch(self.nnf.window(window), operand, is_repeated)
            }
            _ => unreachable!("each operator has its operands"),
        }
    }

    /// A bit that is set while something is owed. A strong debt must be paid before the trace ends.
    fn debt(&mut self, is_strong: bool) -> [Lit; 2] {
        let [owed, owes] = self.system.bit(true);
        self.system.accepting.extend(is_strong.then_some(Condition::Bit(!owed)));
        [owed, owes]
    }

    /// `right | left & rest`, or its dual.
    fn unfold(&mut self, demand: Lit, is_existential: bool, [left, right]: [Lit; 2], rest: Lit) {
        if is_existential {
            self.system.clause([!demand, right, left]);
            self.system.clause([!demand, right, rest]);
        } else {
            self.system.clause([!demand, right]);
            self.system.clause([!demand, left, rest]);
        }
    }

    /// Its value at the first step is never read.
    fn previous(&mut self, node: NnfId, demands: &Table<Lit>) -> Lit {
        let (nnf, operand) = (self.nnf, demands[node]);
        let known = match nnf.op(node) {
            op @ (Op::Sometime(window) | Op::Throughout(window))
                if self.slots > 0 && nnf.window(window).last == 0 && nnf.operands(node).len() == 1 =>
            {
                Some(self.window_before(nnf.window(window), op == Op::Sometime(window), demands[nnf.right(node)]))
            }
            Op::Literal(atom, holds) if self.theory.thresholds.contains_key(&atom) => self.level_before(atom, holds),
            Op::Literal(atom, holds) => Some(self.atom_before(atom) ^ !holds),
            _ => None,
        };
        let before = known.unwrap_or_else(|| {
            let [credit, earns] = self.system.bit(false);
            self.system.clause([!earns, operand]);
            credit
        });
        if self.system.leap.is_none() {
            return before;
        }
        let demand = self.system.all_of(&[before]);
        self.system.clause([!demand, !self.leap, operand]);
        demand
    }
}
