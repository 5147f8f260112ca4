//! Terms as text, in the default syntax.

use super::{Data, Operation, Rational, Term, TermId, Unary, as_decimal};

enum Piece {
    Text(&'static str),
    /// In brackets if it binds less tightly than this.
    Term(TermId, u8),
}

/// A fraction is in brackets, so that it can stand anywhere.
pub fn number_text(number: &Rational) -> String {
    as_decimal(number).unwrap_or_else(|| format!("({number})"))
}

impl Data {
    /// About the first `max_bytes` of the term. `spell` writes a name.
    pub fn term_text(&self, root: TermId, max_bytes: usize, spell: impl Fn(&str) -> String) -> String {
        let (mut text, mut pieces) = (String::new(), vec![Piece::Term(root, 0)]);
        while let Some(piece) = pieces.pop() {
            match piece {
                _ if text.len() > max_bytes => return text + "…",
                Piece::Text(more) => text += more,
                Piece::Term(id, tightness) => match self.term(id) {
                    Term::Number(number) => text += &number_text(number),
                    Term::Name(name) => text += &spell(name),
                    Term::Variable(variable) => text += &spell(&self.variable(*variable).name),
                    Term::Binary(Operation::Apply, ..) => {
                        let (mut function, mut mark) = (id, ")");
                        while let Term::Binary(Operation::Apply, inner, argument) = *self.term(function) {
                            pieces.extend([Piece::Text(mark), Piece::Term(argument, 0)]);
                            (function, mark) = (inner, ", ");
                        }
                        pieces.extend([Piece::Text("("), Piece::Term(function, 0)]);
                    }
                    term => pieces.extend(parts(term, tightness).into_iter().rev()),
                },
            }
        }
        text
    }
}

fn parts(term: &Term, around: u8) -> Vec<Piece> {
    let call = |name, operand| vec![Piece::Text(name), Piece::Term(operand, 0), Piece::Text(")")];
    let (symbol, own, left, right) = match *term {
        Term::Shift(Unary::Next, operand) => return call("next(", operand),
        Term::Shift(Unary::WeakNext, operand) => return call("wnext(", operand),
        Term::Shift(Unary::Previous, operand) => return call("prev(", operand),
        Term::Shift(_, operand) => return call("wprev(", operand),
        Term::Abs(operand) => return call("abs(", operand),
        Term::Negation(operand) => return vec![Piece::Text("-"), Piece::Term(operand, 3)],
        Term::Binary(op @ (Operation::Min | Operation::Max | Operation::Div), left, right) => {
            let name = match op {
                Operation::Min => "min(",
                Operation::Max => "max(",
                _ => "div(",
            };
            return vec![
                Piece::Text(name),
                Piece::Term(left, 0),
                Piece::Text(", "),
                Piece::Term(right, 0),
                Piece::Text(")"),
            ];
        }
        Term::Binary(Operation::Add, left, right) => (" + ", 1, left, right),
        Term::Binary(Operation::Subtract, left, right) => (" - ", 1, left, right),
        Term::Binary(Operation::Multiply, left, right) => (" * ", 2, left, right),
        Term::Binary(Operation::Divide, left, right) => (" / ", 2, left, right),
        Term::Number(_) | Term::Name(_) | Term::Variable(_) | Term::Binary(Operation::Apply, ..) => {
            unreachable!("the caller writes these")
        }
    };
    let [open, close] = if own < around { ["(", ")"] } else { ["", ""] };
    vec![
        Piece::Text(open),
        Piece::Term(left, own),
        Piece::Text(symbol),
        Piece::Term(right, own + 1),
        Piece::Text(close),
    ]
}
