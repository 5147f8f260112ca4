//! The question "is there a trace of at most N steps?" in SMT-LIB.
//!
//! Each subformula is a defined constant at each step. Its value at a step past the trace's end is never read.

use std::fmt::Write;
use std::num::NonZeroUsize;

use super::ConvertError;
use super::print::MAX_MIB;
use crate::budget::Budget;
use crate::diagnostic::printable;
use crate::formula::{
    Binary, Bounds, Comparison, Formula, Node, NodeId, Operation, Rational, Relation, Sort, Tense, Term, Unary,
};
use crate::lower::unfold_node;
use crate::specification::Specification;

/// Writes a script for Z3 or cvc5 that is `sat` exactly when a trace of at most `max_length` steps satisfies the specification.
///
/// # Errors
///
/// If the script would be too large, or the budget runs out.
pub fn smtlib(spec: &Specification, max_length: NonZeroUsize, budget: &Budget) -> Result<String, ConvertError> {
    if spec.formula.data.has_unknown_function() {
        return Err(ConvertError::Lacks("lfsat's SMT-LIB", "unknown functions"));
    }
    let (mut formula, mut roots, steps) = (spec.formula.clone(), [spec.root, spec.assumptions], max_length.get());
    if steps > MAX_MIB << 14 {
        return Err(ConvertError::TooLarge);
    }
    formula.rebuild(&mut roots, budget, |formula, node| {
        let within_trace = |bounds: Bounds| Bounds {
            first: bounds.first.min(steps as u64),
            last: bounds.last.filter(|&last| last < steps as u64),
        };
        let node = match node {
            Node::BoundedUnary(op, bounds, f) => {
                formula.bounded_unary(op.over_a_range(), within_trace(formula.bounds(bounds)), f)
            }
            Node::BoundedBinary(op, bounds, f, g) => {
                formula.bounded_binary(op, within_trace(formula.bounds(bounds)), f, g)
            }
            _ => formula.add(node),
        };
        unfold_node(formula, formula.node(node), budget)
    })?;
    let mut script = Script {
        text: String::from("(set-logic ALL)\n(declare-const length Int)\n"),
        formula: &formula,
        steps: steps as i64,
        budget,
    };
    script.line(format!("(assert (<= 1 length {steps}))"))?;
    script.declare()?;
    for id in formula.reachable(&roots) {
        for step in 0..script.steps {
            let step = if formula.node(id).tense() == Some(Tense::Future) { script.steps - 1 - step } else { step };
            script.line(format!("(define-fun {} () Bool {})", at(id, step), script.meaning(id, step)))?;
        }
    }
    script.line(format!("(assert (and {} {}))\n(check-sat)", at(roots[0], 0), at(roots[1], 0)))?;
    Ok(script.text)
}

fn at(id: NodeId, step: i64) -> String {
    format!("f{}_{step}", id.index())
}

/// Names that differ only in what a symbol cannot hold stay apart.
fn symbol(kind: &str, name: &str, step: i64) -> String {
    format!(
        "|{kind} {}@{step}|",
        printable(&name.replace('%', "%25").replace('\t', "%09")).replace('\\', "%5C").replace('|', "%7C")
    )
}

fn real(number: &Rational) -> String {
    let digits = number.numerator().to_string();
    let size = digits.trim_start_matches('-');
    let size = if number.is_int() { format!("{size}.0") } else { format!("(/ {size}.0 {}.0)", number.denominator()) };
    if digits.starts_with('-') { format!("(- {size})") } else { size }
}

struct Script<'a> {
    text: String,
    formula: &'a Formula,
    steps: i64,
    budget: &'a Budget,
}

impl Script<'_> {
    fn line(&mut self, line: String) -> Result<(), ConvertError> {
        let _ = writeln!(self.text, "{line}");
        if self.text.len() > MAX_MIB << 20 { Err(ConvertError::TooLarge) } else { Ok(self.budget.check()?) }
    }

    /// A value of an enumeration is its place among all such values.
    fn code(&self, name: &str) -> String {
        let names = self
            .formula
            .data
            .variables()
            .iter()
            .flat_map(|variable| if let Sort::Enumeration(names) = &variable.sort { &names[..] } else { &[] });
        real(&names.into_iter().take_while(|known| &***known != name).count().into())
    }

    fn variable(&self, variable: usize, step: i64) -> String {
        let variable = &self.formula.data.variables()[variable];
        let symbol = symbol("var", &variable.name, step);
        if matches!(variable.sort, Sort::Number { is_integer: true, .. }) {
            format!("(to_real {symbol})")
        } else {
            symbol
        }
    }

    fn declare(&mut self) -> Result<(), ConvertError> {
        for step in 0..self.steps {
            for name in self.formula.atoms.names() {
                self.line(format!("(declare-const {} Bool)", symbol("atom", name, step)))?;
            }
            for (index, variable) in self.formula.data.variables().iter().enumerate() {
                let sort = if matches!(variable.sort, Sort::Number { is_integer: true, .. }) { "Int" } else { "Real" };
                self.line(format!("(declare-const {} {sort})", symbol("var", &variable.name, step)))?;
                let value = self.variable(index, step);
                match &variable.sort {
                    Sort::Number { range: Some([least, greatest]), .. } => {
                        self.line(format!("(assert (<= {} {value} {}))", real(least), real(greatest)))?
                    }
                    Sort::Enumeration(names) => {
                        self.line(format!(
                            "(assert (or false{}))",
                            names.iter().map(|name| format!(" (= {value} {})", self.code(name))).collect::<String>()
                        ))?;
                    }
                    Sort::Number { .. } => {}
                }
            }
        }
        Ok(())
    }

    /// `there` if the step exists, and otherwise `missing`.
    fn if_exists(&self, step: i64, missing: bool, there: impl FnOnce() -> String) -> String {
        if (0..self.steps).contains(&step) {
            format!("(ite (< {step} length) {} {missing})", there())
        } else {
            missing.to_string()
        }
    }

    fn meaning(&self, id: NodeId, step: i64) -> String {
        let node = self.formula.node(id);
        let adjacent = if node.tense() == Some(Tense::Past) { step - 1 } else { step + 1 };
        let beyond = |id, missing| self.if_exists(adjacent, missing, || at(id, adjacent));
        let now = |id| at(id, step);
        match node {
            Node::Constant(value) => value.to_string(),
            Node::Atom(atom) => symbol("atom", self.formula.atoms.name(atom), step),
            Node::Comparison(comparison) => self.comparison(self.formula.data.comparison(comparison), step),
            Node::Unary(Unary::Not, f) => format!("(not {})", now(f)),
            Node::Unary(Unary::Next | Unary::Previous, f) => beyond(f, false),
            Node::Unary(Unary::WeakNext | Unary::WeakPrevious, f) => beyond(f, true),
            Node::Unary(Unary::Eventually | Unary::Once, f) => format!("(or {} {})", now(f), beyond(id, false)),
            Node::Unary(Unary::Always | Unary::Historically, f) => format!("(and {} {})", now(f), beyond(id, true)),
            Node::Binary(op, f, g) => {
                let (f, g) = (now(f), now(g));
                match op {
                    Binary::And => format!("(and {f} {g})"),
                    Binary::Or => format!("(or {f} {g})"),
                    Binary::Xor => format!("(xor {f} {g})"),
                    Binary::Implies => format!("(=> {f} {g})"),
                    Binary::Iff => format!("(= {f} {g})"),
                    Binary::Until | Binary::Since | Binary::WeakUntil => {
                        format!("(or {g} (and {f} {}))", beyond(id, op == Binary::WeakUntil))
                    }
                    Binary::Release | Binary::Trigger | Binary::StrongRelease => {
                        format!("(and {g} (or {f} {}))", beyond(id, op != Binary::StrongRelease))
                    }
                }
            }
            Node::BoundedUnary(..) | Node::BoundedBinary(..) => unreachable!("bounds are unfolded first"),
        }
    }

    fn comparison(&self, comparison: Comparison, step: i64) -> String {
        let (data, plan) = (&self.formula.data, self.formula.data.plan(comparison));
        let where_all = |[first, last]: [i64; 2], missing: bool, there: &dyn Fn() -> String| {
            if step + first < 0 { missing.to_string() } else { self.if_exists(step + last, missing, there) }
        };
        let computed = || {
            let (mut bindings, mut divisors) = (String::new(), String::new());
            for (place, &(id, distance)) in plan.terms.iter().enumerate() {
                let operands: Vec<String> = data
                    .term(id)
                    .operands()
                    .map(|(operand, shift)| format!("t{}", plan.place(operand, distance + shift)))
                    .collect();
                let value = match (data.term(id), &operands[..]) {
                    (Term::Number(number), _) => real(number),
                    (Term::Name(name), _) => self.code(name),
                    (Term::Variable(variable), _) => self.variable(variable.0, step + distance),
                    (Term::Negation(_), [x]) => format!("(- {x})"),
                    (Term::Abs(_), [x]) => format!("(ite (< {x} 0.0) (- {x}) {x})"),
                    (Term::Binary(op, ..), [x, y]) => match op {
                        Operation::Add => format!("(+ {x} {y})"),
                        Operation::Subtract => format!("(- {x} {y})"),
                        Operation::Multiply => format!("(* {x} {y})"),
                        Operation::Divide => {
                            divisors += &format!(" (distinct {y} 0.0)");
                            format!("(/ {x} {y})")
                        }
                        Operation::Div => format!("(to_real (to_int (/ {x} {y})))"),
                        Operation::Apply => unreachable!("unknown functions are refused first"),
                        Operation::Min => format!("(ite (< {x} {y}) {x} {y})"),
                        Operation::Max => format!("(ite (< {x} {y}) {y} {x})"),
                    },
                    _ => operands.concat(),
                };
                bindings += &format!("(let ((t{place} {value})) ");
            }
            let relation =
                if comparison.relation == Relation::Unequal { "distinct" } else { comparison.relation.symbol() };
            let [left, right] = comparison.sides.map(|side| plan.place(side, 0));
            format!("{bindings}(and true{divisors} ({relation} t{left} t{right})){}", ")".repeat(plan.terms.len()))
        };
        where_all(plan.strong_extent, false, &|| where_all(plan.extent, true, &computed))
    }
}
