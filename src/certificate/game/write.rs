//! Writes a strategy as a certificate. The checker trusts none of this.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Winner;
use crate::arithmetic::Terms;
use crate::certificate::writer::{Writer, quoted};
use crate::formula::{AtomId, NodeId, VariableId};
use crate::game::logic::{Expr, Function, Gate, Kind, Sum, Var};
use crate::game::monitor::{Age, Ending, Meaning, Owner};
use crate::game::{Board, ConjunctId, Moves, Reach, Strategy};

struct StrategyWriter<'a> {
    board: &'a Board<'a>,
    out: Writer<'a>,
    variables: FxHashMap<Var, String>,
    gates: FxHashMap<Expr, String>,
}

/// It has the state of these conjuncts, and whatever else the strategy reads.
pub fn text(board: &Board, conjuncts: &[ConjunctId], strategy: &Strategy) -> String {
    let winner = if let Strategy::Controller { .. } = strategy { Winner::Controller } else { Winner::Environment };
    let (out, (variables, gates)) = (Writer::new(&board.monitor.formula, winner.claim()), Default::default());
    let mut writer = StrategyWriter { board, out, variables, gates };
    let followed: BTreeSet<NodeId> =
        conjuncts.iter().map(|conjunct| board.contract.conjuncts[conjunct.0].node).collect();
    let watched = conjuncts.iter().flat_map(|&conjunct| [board.watch(conjunct).kept, board.watch(conjunct).doubt]);
    let mut needed = board.logic.support(watched);
    for memory in &board.monitor.memories {
        let is_needed = match &memory.meaning {
            Meaning::Owed { conjunct, .. } => followed.contains(conjunct),
            // The checker follows a formula only if it has the state for every part, also one that cannot matter.
            _ => true,
        };
        if is_needed {
            needed.insert(memory.variable);
        }
    }
    needed.into_iter().for_each(|variable| drop(writer.variable(variable)));
    match strategy {
        Strategy::Controller { moves, invariant, completion } => {
            writer.moves(moves);
            writer.statement("keep", *invariant);
            if let Some(completion) = completion {
                writer.out.lines.push("completion".into());
                writer.reach(completion);
            }
        }
        Strategy::Environment { reach, hopeless } => {
            hopeless.iter().for_each(|&hopeless| writer.statement("hopeless", hopeless));
            writer.reach(reach);
        }
    }
    writer.out.text()
}

impl StrategyWriter<'_> {
    fn statement(&mut self, keyword: &str, condition: Expr) {
        let condition = self.condition(condition);
        self.out.lines.push(format!("{keyword} {condition}"));
    }

    fn moves(&mut self, moves: &Moves) {
        for (variable, function) in moves {
            let value = match function {
                Function::Bit(condition) => self.condition(*condition),
                Function::Number(cases) => {
                    let case =
                        |(condition, sum): &(Expr, Sum)| format!("{} {}", self.condition(*condition), self.sum(sum));
                    cases.iter().map(case).collect::<Vec<_>>().join(", ")
                }
            };
            let variable = self.variable(*variable);
            self.out.lines.push(format!("set {variable} {value}"));
        }
    }

    fn reach(&mut self, Reach { moves, regions }: &Reach) {
        self.moves(moves);
        for (region, progress) in regions {
            let mut line = format!("reach {}", self.condition(*region));
            for progress in progress {
                let goal = self.board.logic.inequality(progress.goal).expect("a goal is a bound");
                let relation = if goal.is_strict { "<" } else { "<=" };
                line += &format!(", {}{relation} {} by {}", self.terms(&goal.terms), goal.limit, progress.gain);
            }
            self.out.lines.push(line);
        }
    }

    fn meaning(&mut self, meaning: &Meaning) -> String {
        match meaning {
            Meaning::Started => "started".into(),
            Meaning::Steps => "steps".into(),
            Meaning::Earlier { node, steps } => format!("earlier {steps} {}", self.out.formula((*node, true))),
            Meaning::Since { kept, goal } => format!("since {} {}", self.out.formula(*kept), self.out.formula(*goal)),
            Meaning::Elapsed { kept, goal } => {
                format!("elapsed {} {}", self.out.formula(*kept), self.out.formula(*goal))
            }
            Meaning::Register { variable, value, steps } => {
                format!("register {steps} {}", self.out.signal(*variable, *value))
            }
            Meaning::Owed { conjunct, clause } => {
                let ending = if clause.ending == Ending::Strong { "strong" } else { "weak" };
                let mut line = format!("owed {} {ending}", self.out.formula((*conjunct, true)));
                for member in &clause.members {
                    let age = if let Age::Steps(steps) = member.age { steps.to_string() } else { "clock".into() };
                    line += &format!(" {}@{age}", self.out.formula(member.formula));
                }
                line
            }
        }
    }

    fn variable(&mut self, variable: Var) -> String {
        let (Board { logic, monitor, .. }, mut pending) = (self.board, vec![variable]);
        while let Some(&next) = pending.last() {
            let inner =
                logic.rounded(next).and_then(|sum| sum.variables().find(|inner| !self.variables.contains_key(inner)));
            if let Some(inner) = inner {
                pending.push(inner);
                continue;
            } else if !self.variables.contains_key(&next) {
                let definition = match logic.rounded(next) {
                    Some(sum) => format!("floor {}", self.sum(sum)),
                    None => match monitor.owner(next) {
                        Owner::Memory(place) => self.meaning(&monitor.memories[place].meaning),
                        Owner::Signal(name) => {
                            let value = monitor.signals[name].variables.iter().position(|&own| own == next);
                            match name.checked_sub(self.out.formula.atoms.len()) {
                                None => format!("now {}", quoted(self.out.formula.atoms.name(AtomId::new(name)))),
                                Some(index) => format!("now {}", self.out.signal(VariableId(index), value)),
                            }
                        }
                    },
                };
                let name = self.out.define(if logic.kind(next) == Kind::Bit { 'b' } else { 'n' }, &definition);
                self.variables.insert(next, name);
            }
            pending.pop();
        }
        self.variables[&variable].clone()
    }

    fn terms(&mut self, terms: &Terms) -> String {
        terms.iter().map(|(variable, factor)| format!("{factor} {} ", self.variable(*variable))).collect()
    }

    fn sum(&mut self, sum: &Sum) -> String {
        format!("{}{}", self.terms(&sum.terms), sum.constant)
    }

    fn condition(&mut self, root: Expr) -> String {
        let (logic, mut pending) = (&self.board.logic, vec![root.positive()]);
        let signed = |gates: &FxHashMap<Expr, String>, expr: Expr| {
            format!("{}{}", if expr.is_positive() { "" } else { "!" }, gates[&expr.positive()])
        };
        while let Some(&expr) = pending.last() {
            let name = match logic.gate(expr) {
                _ if self.gates.contains_key(&expr) => {
                    pending.pop();
                    continue;
                }
                Gate::True => self.out.define('b', "and"),
                Gate::Bit(variable) => self.variable(*variable),
                Gate::Bound(both) => {
                    let relation = if both[0].is_strict { "<" } else { "<=" };
                    let terms = self.terms(&both[0].terms);
                    self.out.define('b', &format!("bound {terms}{relation} {}", both[0].limit))
                }
                Gate::And(operands) => {
                    let count = pending.len();
                    pending.extend(
                        operands
                            .iter()
                            .map(|operand| operand.positive())
                            .filter(|operand| !self.gates.contains_key(operand)),
                    );
                    if pending.len() > count {
                        continue;
                    }
                    let operands: Vec<String> = operands.iter().map(|&operand| signed(&self.gates, operand)).collect();
                    self.out.define('b', &format!("and {}", operands.join(" ")))
                }
            };
            self.gates.insert(expr, name);
        }
        signed(&self.gates, root)
    }
}
