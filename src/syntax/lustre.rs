//! The Lustre expressions by which FRET defines variables.

use super::builder::{Grip, Pending};
use super::lexer::{Lexer, Rule};
use super::table::{Infix, Parser, Table};
use super::tree::{Expression, Kind, Quotes, Tree};
use super::{Flaw, Span, dialect};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Binary, Operation, Relation, Unary};

const TABLE: Table = Table { prefix, infix, leaf, after_operator, has_if: true };

fn prefix(token: &str) -> Option<(Kind, Grip)> {
    Some(match token {
        "not" => (Kind::Prefix(Unary::Not), 6),
        "pre" => (Kind::Pre { is_guarded: false }, 9),
        "-" => (Kind::Minus, 9),
        _ => return None,
    })
}

fn infix(token: &str) -> Option<Infix> {
    let (kind, left, right) = match token {
        "->" => (Kind::Initially, 1, 1),
        "=>" => (Kind::Infix(Binary::Implies), 2, 2),
        "or" => (Kind::Infix(Binary::Or), 3, 4),
        "xor" => (Kind::Infix(Binary::Xor), 3, 4),
        "and" => (Kind::Infix(Binary::And), 4, 5),
        "<>" => (Kind::Compare(Relation::Unequal), 5, 6),
        "=" | "<" | "<=" | ">" | ">=" => (Kind::Compare(Relation::for_symbol(token)?), 5, 6),
        "+" | "-" => (Kind::Arithmetic(Operation::for_symbol(token)?), 7, 8),
        "*" | "/" => (Kind::Arithmetic(Operation::for_symbol(token)?), 8, 9),
        "div" => (Kind::Div, 8, 9),
        "mod" => (Kind::Mod, 8, 9),
        "^" => (Kind::Power, 10, 10),
        _ => return None,
    };
    Some(Infix { kind, left, right })
}

fn leaf(token: &str) -> Option<Kind> {
    match token {
        "true" | "false" => Some(Kind::Constant(token == "true")),
        "FTP" => Some(Kind::First),
        _ => token.starts_with(|c: char| c.is_alphanumeric() || c == '_').then_some(Kind::Name(Quotes::None)),
    }
}

fn after_operator(_: &mut Parser, operator: Pending) -> Result<Pending, Flaw> {
    Ok(operator)
}

/// The tree of a text that is one expression.
pub fn parse(text: &str) -> Result<(Tree, Expression), Flaw> {
    let (mut lexer, mut tokens) = (Lexer::new(text, Rule::smv_tokens), Vec::new());
    while let Some(token) = lexer.next_token()? {
        match token.rule {
            Rule::opening | Rule::closing => {
                tokens.extend(token.span.of(text).matches(['(', ')']).map(|bracket| Span::of_part(text, bracket)))
            }
            Rule::comment | Rule::separator => {}
            _ => tokens.push(token.whole()),
        }
    }
    let mut parser = Parser::new(text, tokens, &TABLE, &dialect::LUSTRE);
    let expression = parser.expression()?;
    if !parser.tokens.is_empty() {
        let message = format!("`{}` is not supported here", shorten(parser.ahead(0)));
        return Err(Flaw::of(parser.peek(0), Diagnostic::new(message)));
    }
    let mut tree = parser.builder.tree;
    find_guards(&mut tree, expression);
    Ok((tree, expression))
}

/// A `pre` is guarded if it stands to the right of a `->`, with no other `pre` between the two.
fn find_guards(tree: &mut Tree, expression: Expression) {
    // From the root down and from the right: where the last operand of each enclosing one starts, and whether it guards.
    let mut enclosing: Vec<(u32, bool)> = Vec::new();
    for node in tree.nodes[expression.nodes.range()].iter_mut().rev() {
        while enclosing.pop_if(|(start, _)| node.mark.start < *start).is_some() {}
        match &mut node.kind {
            Kind::Initially => enclosing.push((node.mark.end, true)),
            Kind::Pre { is_guarded } => {
                *is_guarded = enclosing.last().is_some_and(|&(_, guards)| guards);
                enclosing.push((node.mark.end, false));
            }
            _ => {}
        }
    }
}
