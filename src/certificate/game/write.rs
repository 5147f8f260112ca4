//! Writes a strategy as a certificate. The checker trusts none of this.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{HEADER, Winner, comparison_text};
use crate::arithmetic::Terms;
use crate::certificate::parse::{BINARY, UNARY};
use crate::formula::{AtomId, Formula, Node, NodeId, Signed, VariableId};
use crate::game::logic::{Expr, Function, Gate, Kind, Sum, Var};
use crate::game::monitor::{Age, Ending, Meaning, Owner};
use crate::game::{Board, ConjunctId, Moves, Reach, Strategy};

struct Writer<'a> {
    board: &'a Board<'a>,
    formulas: FxHashMap<NodeId, usize>,
    variables: FxHashMap<Var, String>,
    gates: FxHashMap<Expr, String>,
    /// How many bits and numbers have a name.
    count: usize,
    lines: Vec<String>,
}

/// It has the state of these conjuncts, and whatever else the strategy reads.
pub fn text(board: &Board, conjuncts: &[ConjunctId], strategy: &Strategy) -> String {
    let winner = if let Strategy::Controller { .. } = strategy { Winner::Controller } else { Winner::Environment };
    let (formulas, variables, gates) = Default::default();
    let mut writer =
        Writer { board, formulas, variables, gates, count: 0, lines: vec![HEADER.into(), winner.verdict().into()] };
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
                writer.lines.push("completion".into());
                writer.reach(completion);
            }
        }
        Strategy::Environment { reach, hopeless } => {
            hopeless.iter().for_each(|&hopeless| writer.statement("hopeless", hopeless));
            writer.reach(reach);
        }
    }
    writer.lines.join("\n") + "\n"
}

fn quoted(name: &str) -> String {
    serde_json::Value::from(name).to_string()
}

impl<'a> Writer<'a> {
    fn written(&self) -> &'a Formula {
        &self.board.monitor.formula
    }

    fn define(&mut self, letter: char, definition: &str) -> String {
        self.count += 1;
        let name = format!("{letter}{}", self.count);
        self.lines.push(format!("{name} {definition}").trim_end().into());
        name
    }

    fn statement(&mut self, keyword: &str, condition: Expr) {
        let condition = self.condition(condition);
        self.lines.push(format!("{keyword} {condition}"));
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
            self.lines.push(format!("set {variable} {value}"));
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
            self.lines.push(line);
        }
    }

    fn formula(&mut self, (root, holds): Signed) -> String {
        let formula = self.written();
        let new = if self.formulas.contains_key(&root) { Vec::new() } else { formula.reachable(&[root]) };
        for id in new {
            if self.formulas.contains_key(&id) {
                continue;
            }
            let node = formula.node(id);
            let mut line = match node {
                Node::Constant(value) => value.to_string(),
                Node::Atom(atom) => format!("atom {}", quoted(formula.atoms.name(atom))),
                Node::Comparison(comparison) => format!("compare {}", quoted(&comparison_text(formula, comparison))),
                Node::Unary(op, _) | Node::BoundedUnary(op, ..) => spelling(&UNARY, op),
                Node::Binary(op, ..) | Node::BoundedBinary(op, ..) => spelling(&BINARY, op),
            };
            if let Some(bounds) = node.bounds().map(|bounds| formula.bounds(bounds)) {
                line += &format!("[{}..{}]", bounds.first, bounds.last.map_or(String::new(), |last| last.to_string()));
            }
            node.operands().for_each(|operand| line += &format!(" {}", self.formulas[&operand]));
            self.formulas.insert(id, self.formulas.len() + 1);
            self.lines.push(format!("{} {line}", self.formulas.len()));
        }
        format!("{}{}", if holds { "" } else { "-" }, self.formulas[&root])
    }

    /// Its name, and for an enumeration the value with this index.
    fn signal(&self, variable: VariableId, value: Option<usize>) -> String {
        let variable = self.written().data.variable(variable);
        let value = value.and_then(|index| variable.names().get(index));
        quoted(&variable.name) + &value.map_or(String::new(), |value| format!(" {}", quoted(value)))
    }

    fn meaning(&mut self, meaning: &Meaning) -> String {
        match meaning {
            Meaning::Started => "started".into(),
            Meaning::Steps => "steps".into(),
            Meaning::Earlier { node, steps } => format!("earlier {steps} {}", self.formula((*node, true))),
            Meaning::Since { kept, goal } => format!("since {} {}", self.formula(*kept), self.formula(*goal)),
            Meaning::Elapsed { kept, goal } => format!("elapsed {} {}", self.formula(*kept), self.formula(*goal)),
            Meaning::Register { variable, value, steps } => {
                format!("register {steps} {}", self.signal(*variable, *value))
            }
            Meaning::Owed { conjunct, clause } => {
                let ending = if clause.ending == Ending::Strong { "strong" } else { "weak" };
                let mut line = format!("owed {} {ending}", self.formula((*conjunct, true)));
                for member in &clause.members {
                    let age = if let Age::Steps(steps) = member.age { steps.to_string() } else { "clock".into() };
                    line += &format!(" {}@{age}", self.formula(member.formula));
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
                            match name.checked_sub(self.written().atoms.len()) {
                                None => format!("now {}", quoted(self.written().atoms.name(AtomId::new(name)))),
                                Some(index) => format!("now {}", self.signal(VariableId(index), value)),
                            }
                        }
                    },
                };
                let name = self.define(if logic.kind(next) == Kind::Bit { 'b' } else { 'n' }, &definition);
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
                Gate::True => self.define('b', "and"),
                Gate::Bit(variable) => self.variable(*variable),
                Gate::Bound(both) => {
                    let relation = if both[0].is_strict { "<" } else { "<=" };
                    let terms = self.terms(&both[0].terms);
                    self.define('b', &format!("bound {terms}{relation} {}", both[0].limit))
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
                    self.define('b', &format!("and {}", operands.join(" ")))
                }
            };
            self.gates.insert(expr, name);
        }
        signed(&self.gates, root)
    }
}

fn spelling<Op: PartialEq>(table: &[(&str, Op)], op: Op) -> String {
    table.iter().find(|(_, other)| *other == op).expect("each operator has a spelling").0.into()
}
