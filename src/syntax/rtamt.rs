//! RTAMT's specifications. Every binary operator has a level of its own and groups left, even `+` and `-`.

use pest::Parser as _;

use super::builder::{Grip, Pending};
use super::table::{Infix, Parser, Table};
use super::tree::{Declared, End, Interval, Kind, Quotes, Requirement, Shape, Statement, Tree, WrittenSort};
use super::{Flaw, Span, dialect};
use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, MOST_ERRORS, shorten};
use crate::formula::{Binary, Operation, Relation, Unary, parse_number};

#[derive(pest_derive::Parser)]
#[grammar = "syntax/rtamt.pest"]
struct Tokens;

const TABLE: Table = Table { prefix, infix, leaf, after_operator, has_if: false };

fn prefix(token: &str) -> Option<(Kind, Grip)> {
    let op = match token {
        "-" => return Some((Kind::Minus, 15)),
        "not" | "!" => Unary::Not,
        "always" | "G" => Unary::Always,
        "eventually" | "F" => Unary::Eventually,
        "historically" | "H" => Unary::Historically,
        "once" | "O" => Unary::Once,
        "next" | "X" => Unary::WeakNext,
        "prev" | "Y" => Unary::WeakPrevious,
        "s_next" | "sX" => Unary::Next,
        "s_prev" | "sY" => Unary::Previous,
        _ => return None,
    };
    Some((Kind::Prefix(op), 9))
}

fn infix(token: &str) -> Option<Infix> {
    let (kind, level) = match token {
        "xor" => (Kind::Infix(Binary::Xor), 1),
        "iff" | "<->" => (Kind::Infix(Binary::Iff), 2),
        "implies" | "->" => (Kind::Infix(Binary::Implies), 3),
        "or" | "|" => (Kind::Infix(Binary::Or), 4),
        "and" | "&" => (Kind::Infix(Binary::And), 5),
        "since" | "S" => (Kind::Infix(Binary::Since), 6),
        "unless" | "W" => (Kind::Infix(Binary::WeakUntil), 7),
        "until" | "U" => (Kind::Infix(Binary::Until), 8),
        "!==" => (Kind::Compare(Relation::Unequal), 10),
        "-" => (Kind::Arithmetic(Operation::Subtract), 11),
        "+" => (Kind::Arithmetic(Operation::Add), 12),
        "/" => (Kind::Arithmetic(Operation::Divide), 13),
        "*" => (Kind::Arithmetic(Operation::Multiply), 14),
        "=" => return None,
        _ => (Kind::Compare(Relation::for_symbol(token)?), 10),
    };
    Some(Infix { kind, left: level, right: level + 1 })
}

fn leaf(token: &str) -> Option<Kind> {
    match token {
        "true" | "TRUE" => Some(Kind::Constant(true)),
        "false" | "FALSE" => Some(Kind::Constant(false)),
        _ if infix(token).is_some() => None,
        _ if parse_number(&token.replace('_', "")).is_ok() => Some(Kind::Number),
        _ => token.starts_with(|c: char| c.is_alphabetic() || "_$".contains(c)).then_some(Kind::Name(Quotes::None)),
    }
}

fn after_operator(parser: &mut Parser, operator: Pending) -> Result<Pending, Flaw> {
    let has_interval = parser.ahead(0) == "[" && !parser.is_in_interval;
    let kind = match operator.kind {
        Kind::Prefix(op) if has_interval && op != Unary::Not && op == op.over_a_range() => {
            let interval = interval(parser)?;
            Kind::BoundedPrefix(op, parser.builder.add_interval(interval))
        }
        Kind::Infix(op) if has_interval && op.tense().is_some() => {
            let interval = interval(parser)?;
            Kind::BoundedInfix(op, parser.builder.add_interval(interval))
        }
        Kind::Arithmetic(op) => {
            warn_of_order(parser, op, operator.mark);
            operator.kind
        }
        other => other,
    };
    Ok(Pending { kind, ..operator })
}

fn warn_of_order(parser: &mut Parser, op: Operation, mark: Span) {
    let Some(&Pending { kind: Kind::Arithmetic(earlier), .. }) = parser.builder.top() else { return };
    if matches!((earlier, op), (Operation::Subtract, Operation::Add) | (Operation::Divide, Operation::Multiply)) {
        let message = format!("RTAMT applies this `{}` before the operator on its left", mark.of(parser.text));
        parser.warnings.push(Flaw::new(mark, message, "add brackets: it reads `a - b + c` as `a - (b + c)`"));
    }
}

fn interval(parser: &mut Parser) -> Result<Interval, Flaw> {
    parser.take();
    parser.is_in_interval = true;
    let units = time(parser, &[":", ","]).and_then(|first| Ok((first, time(parser, &["]"])?)));
    parser.is_in_interval = false;
    let (first, last) = units?;
    // An end without a unit has that of the other.
    let end = |unit: Option<u64>| End::Time { per_second: unit.unwrap_or(1) };
    Ok(Interval { shape: Shape::Between(end(first.or(last)), end(last.or(first))), is_strong: false })
}

/// Reads one end, and gives how many of its unit make a second.
fn time(parser: &mut Parser, end: &[&str]) -> Result<Option<u64>, Flaw> {
    parser.expression()?;
    let thousands = ["s", "ms", "us", "ns", "ps"].iter().position(|&unit| unit == parser.ahead(0));
    if thousands.is_some() {
        parser.take();
    }
    parser.expect(end)?;
    Ok(thousands.map(|thousands| 1000u64.pow(thousands as u32)))
}

/// The tree and its warnings. The monitor's answer is that of the last assertion, so that is the only requirement.
pub fn parse(text: &str, budget: &Budget) -> Result<(Tree, Vec<Flaw>), Reason> {
    let pairs = Tokens::parse(Rule::tokens, text).expect("any character is a token");
    let tokens = pairs.map(|pair| Span::of_part(text, pair.as_str())).collect();
    let mut parser = Parser::new(text, tokens, &TABLE, &dialect::RTAMT);
    // Each with the number of statements before it.
    let mut assertions: Vec<(usize, Requirement)> = Vec::new();
    while !parser.tokens.is_empty() && parser.builder.tree.errors.len() <= MOST_ERRORS {
        budget.check()?;
        let (before, names) = (parser.builder.tree.statements.len(), Vec::from_iter(assigned_name(&parser)));
        match statement(&mut parser) {
            Ok(assertion) => assertions.extend(assertion.map(|assertion| (before, assertion))),
            Err(flaw) => {
                while !matches!(parser.ahead(0), "" | ";") && assigned_name(&parser).is_none() {
                    parser.take();
                }
                parser.builder.tree.statements.push(Statement::Broken { names, is_step: false });
                parser.builder.tree.errors.push(flaw);
            }
        }
        parser.builder.end_statement();
    }
    if let Some((before, last)) = assertions.pop() {
        let statements = &mut parser.builder.tree.statements;
        match last.name {
            Some(_) => statements.insert(before, Statement::Requirement(last)),
            None => statements[before] = Statement::Requirement(last),
        }
        let idle = assertions.iter().find(|(_, earlier)| !is_used(earlier, &last, text));
        parser.warnings.extend(idle.map(|(_, idle)| {
            let message = "RTAMT judges the last assertion alone, and that does not use this one";
            Flaw::new(idle.formula.text, message, "join them with `and`")
        }));
    }
    Ok((parser.builder.tree, parser.warnings))
}

fn is_used(earlier: &Requirement, last: &Requirement, text: &str) -> bool {
    let [name, last_name] = [earlier, last].map(|assertion| assertion.name.map(|name| name.of(text)));
    let mut words =
        text[earlier.formula.text.end as usize..].split(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
    name != last_name && words.any(|word| Some(word) == name)
}

fn assigned_name(parser: &Parser) -> Option<Span> {
    (parser.ahead(1) == "=").then(|| parser.peek(0))
}

/// Adds the next statement to the tree, and gives it if it is an assertion.
fn statement(parser: &mut Parser) -> Result<Option<Requirement>, Flaw> {
    let length = match parser.ahead(0) {
        ";" => 1,
        "specification" => 2,
        // `from module import type`
        "from" => 4,
        // An annotation ties a variable to a topic of ROS.
        "@" => 1 + (0..).take_while(|&skipped| !matches!(parser.ahead(skipped), ")" | "")).count(),
        "input" | "output" | "const" | "float" | "real" | "int" | "long" | "complex" => {
            return declaration(parser).map(|()| None);
        }
        _ => return assertion(parser).map(Some),
    };
    parser.tokens.truncate(parser.tokens.len().saturating_sub(length));
    Ok(None)
}

fn declaration(parser: &mut Parser) -> Result<(), Flaw> {
    let is_constant = parser.eat(&["const"]);
    parser.eat(&["input", "output"]);
    let (kind, name) = (parser.take(), parser.take());
    if parser.eat(&["="]) {
        // The value of a variable is only what it holds before its first sample.
        let body = parser.expression()?;
        if is_constant {
            parser.builder.tree.statements.push(Statement::Let { name, parameters: Vec::new(), body });
            return Ok(());
        }
    }
    let text = parser.text;
    let is_assigned =
        || parser.tokens.windows(2).any(|pair| pair[0].of(text) == "=" && pair[1].of(text) == name.of(text));
    match kind.of(text) {
        "complex" => return Err(Flaw::of(kind, Diagnostic::new("complex numbers are not supported"))),
        "int" | "long" if !is_assigned() => {
            let names = vec![Declared { name, is_quoted: false, indices: None }];
            parser.builder.tree.statements.push(Statement::Variables { names, sort: WrittenSort::Int });
        }
        _ => {}
    }
    Ok(())
}

fn assertion(parser: &mut Parser) -> Result<Requirement, Flaw> {
    let name = assigned_name(parser);
    if name.is_some() {
        parser.take();
        parser.take();
    }
    let formula = parser.expression()?;
    if !matches!(parser.ahead(0), "" | ";") && assigned_name(parser).is_none() {
        let message = format!("expected an operator or `;` before `{}`", shorten(parser.ahead(0)));
        return Err(Flaw::of(parser.peek(0), Diagnostic::new(message)));
    }
    let assertion = Requirement { name, formula, is_assumed: false, is_open: false };
    parser.builder.tree.statements.push(match name {
        Some(name) => Statement::Let { name, parameters: Vec::new(), body: formula },
        None => Statement::Unnamed(formula),
    });
    Ok(assertion)
}
