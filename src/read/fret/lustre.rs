//! The Lustre expressions by which FRET defines variables.

use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Binary, Operation, Relation, Sort, Term, Unary};
use crate::read::formula::functions::Function;
use crate::read::formula::scope::{Scope, Typed, Value};
use crate::specification::Cases;
use crate::syntax::lexer::{Lexer, Rule};

const DEEPEST: usize = 500;
/// How tightly `not` binds, and then `pre` and the minus sign.
const NOT: u8 = 6;
const PREFIX: u8 = 9;

/// The value of the definition of `name`, and whether a `pre` in it can be read at the first step.
pub fn parse<'a>(name: &str, text: &'a str, scope: &mut Scope) -> Typed<(Value<'a>, bool)> {
    let (mut lexer, mut tokens) = (Lexer::new(text, Rule::smv_tokens), Vec::new());
    while let Some(token) = lexer.next_token()? {
        match (token.rule, token.whole().of(text)) {
            (Rule::opening | Rule::closing, brackets) => tokens.extend(brackets.matches(['(', ')'])),
            (Rule::comment | Rule::separator, _) => {}
            (_, token) => tokens.push(token),
        }
    }
    tokens.reverse();
    let mut parser = Parser { tokens, scope, name: name.to_owned(), depth: 0, is_guarded: false, unguarded: 0 };
    let value = parser.expression(0)?;
    parser.expect("").map(|()| (value, parser.unguarded > 0))
}

struct Parser<'a, 's> {
    /// The next one last.
    tokens: Vec<&'a str>,
    scope: &'s mut Scope,
    name: String,
    depth: usize,
    /// Whether this is to the right of a `->`, and so never read at the first step.
    is_guarded: bool,
    unguarded: usize,
}

/// How tightly an operator holds what is to its left and to its right.
fn grip(operator: &str) -> Option<(u8, u8)> {
    Some(match operator {
        "->" => (1, 1),
        "=>" => (2, 2),
        "or" | "xor" => (3, 4),
        "and" => (4, 5),
        "=" | "<>" | "<" | "<=" | ">" | ">=" => (5, 6),
        "+" | "-" => (7, 8),
        "*" | "/" | "div" | "mod" => (8, 9),
        "^" => (10, 10),
        _ => return None,
    })
}

fn unsupported(token: &str) -> Diagnostic {
    Diagnostic::new(if token.is_empty() {
        "it ends too soon".into()
    } else {
        format!("`{}` is not supported here", shorten(token))
    })
}

impl<'a> Parser<'a, '_> {
    fn expect(&mut self, wanted: &str) -> Typed<()> {
        let found = self.tokens.pop().unwrap_or_default();
        if found == wanted { Ok(()) } else { Err(unsupported(found)) }
    }

    fn expression(&mut self, tightness: u8) -> Typed<Value<'a>> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Diagnostic::new(format!("it nests deeper than {DEEPEST}")));
        }
        let mut left = self.operand()?;
        while let Some((_, right_grip)) =
            self.tokens.last().and_then(|token| grip(token)).filter(|&(left_grip, _)| left_grip >= tightness)
        {
            let operator = self.tokens.pop().unwrap_or_default();
            let right = self.guarded(self.is_guarded || operator == "->", right_grip)?;
            left = apply(operator, left, right, self.scope)?;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn guarded(&mut self, is_guarded: bool, tightness: u8) -> Typed<Value<'a>> {
        let outer = std::mem::replace(&mut self.is_guarded, is_guarded);
        let value = self.expression(tightness);
        self.is_guarded = outer;
        value
    }

    /// At the first step Lustre's `pre` may have any value, which a new name stands for.
    fn pre(&mut self) -> Typed<Value<'a>> {
        let earlier = self.guarded(false, PREFIX).and_then(|operand| self.scope.shift(Unary::Previous, operand))?;
        if self.is_guarded {
            return Ok(earlier);
        }
        self.unguarded += 1;
        let name = format!("{}.initial{}", self.name, self.unguarded);
        if let Value::Term(term) = &earlier {
            self.scope.declare(&name, if term.is_integer { Sort::INTEGER } else { Sort::REAL })?;
        }
        let at_start = self.scope.formula.first();
        self.scope.choose(at_start, Value::Name { text: name.into(), is_quoted: true }, earlier)
    }

    fn before(&mut self, end: &str) -> Typed<Value<'a>> {
        let value = self.expression(0)?;
        self.expect(end).map(|()| value)
    }

    fn operand(&mut self) -> Typed<Value<'a>> {
        Ok(match self.tokens.pop().unwrap_or_default() {
            "(" => self.before(")")?,
            "if" => {
                let (condition, then, otherwise) = (self.before("then")?, self.before("else")?, self.expression(0)?);
                let condition = self.scope.formula(condition)?;
                self.scope.choose(condition, then, otherwise)?
            }
            "not" => {
                let operand = self.expression(NOT).and_then(|operand| self.scope.formula(operand))?;
                Value::Formula(self.scope.formula.not(operand))
            }
            "pre" => self.pre()?,
            "-" => {
                let operand = self.expression(PREFIX).and_then(|operand| self.scope.number(operand))?;
                Value::Term(self.scope.wrapped(operand, Term::Negation))
            }
            constant @ ("true" | "false") => Value::Formula(self.scope.formula.constant(constant == "true")),
            "real" if self.tokens.last() == Some(&"(") => {
                let operand = self.operand().and_then(|operand| self.scope.number(operand))?;
                Value::Term(Cases { is_integer: false, ..operand })
            }
            name if self.tokens.last() == Some(&"(") && name.starts_with(char::is_alphabetic) => {
                let (function, mut arguments) =
                    (Function::named(name, true).unwrap_or_else(|| self.scope.unknown_function(name)), Vec::new());
                while self.tokens.pop_if(|token| *token == if arguments.is_empty() { "(" } else { "," }).is_some() {
                    arguments.push(self.expression(0)?);
                }
                self.expect(")")?;
                self.scope.call(function, arguments)?
            }
            "FTP" => Value::Formula(self.scope.formula.first()),
            name if name.starts_with(|c: char| c.is_alphanumeric() || c == '_') => {
                Value::Name { text: name.into(), is_quoted: false }
            }
            other => return Err(unsupported(other)),
        })
    }
}

fn apply<'a>(operator: &str, left: Value<'a>, right: Value<'a>, scope: &mut Scope) -> Typed<Value<'a>> {
    let connective = match operator {
        "->" => {
            let at_start = scope.formula.first();
            return scope.choose(at_start, left, right);
        }
        "div" => return scope.call(Function::Div, vec![left, right]),
        "mod" => return scope.call(Function::Mod, vec![left, right]),
        "^" => return scope.call(Function::Power, vec![left, right]),
        "=>" => Binary::Implies,
        "or" => Binary::Or,
        "xor" => Binary::Xor,
        "and" => Binary::And,
        _ => {
            return match Operation::for_symbol(operator) {
                Some(operation) => scope.arithmetic(operation, left, right).map(Value::Term),
                None => scope
                    .compare(Relation::for_symbol(operator).unwrap_or(Relation::Unequal), left, right)
                    .map(Value::Formula),
            };
        }
    };
    let (left, right) = (scope.formula(left)?, scope.formula(right)?);
    Ok(Value::Formula(scope.formula.binary(connective, left, right)))
}
