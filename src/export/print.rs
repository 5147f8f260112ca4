//! Prints formulas. Every binary operator is bracketed, but for chains of `&` or `|`, so precedence never matters.

use super::ConvertError;
use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, Binary, Formula, Node, NodeId, Unary};
use crate::read::formula::dialect::{self, Dialect};
use crate::read::formula::words;

pub const MAX_MIB: usize = 256;

/// How one tool spells things.
pub struct Notation {
    tool: &'static str,
    dialect: &'static Dialect,
    next: &'static str,
    weak_next: &'static str,
    constants: [&'static str; 2],
    /// What encloses an atom that is no plain word: the opening mark, and those that close it, the usual one first.
    quotes: &'static [(char, &'static [char])],
    /// Plain words that the tool itself reserves, beyond those of lfsat's dialect for it.
    reserved: fn(&str) -> bool,
    /// Whether a backslash inside the quotes stands for the character after it.
    escapes: bool,
    has_past: bool,
    /// Operators to rewrite before printing.
    pub lacks: &'static [Binary],
}

pub const DEFAULT: Notation = Notation {
    tool: "the default syntax",
    dialect: &dialect::DEFAULT,
    next: "X",
    weak_next: "wX",
    constants: ["false", "true"],
    quotes: &[('"', &['"']), ('“', &['”', '“', '„'])],
    reserved: |word| ["LAST", "Last", "FTP", "tt", "ff"].contains(&word),
    escapes: false,
    has_past: true,
    lacks: &[],
};

pub const SPOT: Notation = Notation {
    tool: "Spot",
    dialect: &dialect::SPOT,
    next: "X[!]",
    weak_next: "X",
    quotes: &[('"', &['"'])],
    reserved: |_| false,
    escapes: true,
    has_past: false,
    ..DEFAULT
};

/// LTL on infinite traces, which has one next. Spot reads it, and so does lfsat.
pub const LTL: Notation = Notation { tool: "LTL", next: "X", has_past: true, reserved: |word| word == "last", ..SPOT };

pub const BLACK: Notation = Notation {
    tool: "BLACK",
    dialect: &dialect::BLACK,
    constants: ["False", "True"],
    quotes: &[('{', &['}'])],
    // Its first-order fragment has words of its own, and braces do no harm.
    reserved: |word| {
        [
            "exists", "forall", "next", "wnext", "prev", "wprev", "to_int", "to_real", "div", "Int", "Real", "equal",
            "distinct",
        ]
        .contains(&word)
    },
    escapes: true,
    lacks: &[Binary::Xor],
    ..DEFAULT
};

pub const AALTA: Notation = Notation {
    tool: "aalta",
    dialect: &dialect::AALTA,
    weak_next: "N",
    reserved: |word| word == "Tail",
    quotes: &[],
    has_past: false,
    lacks: &[Binary::Xor, Binary::StrongRelease],
    ..DEFAULT
};

impl Notation {
    fn enclose(&self, name: &str) -> Option<String> {
        if let (&[(open, &[close])], true) = (self.quotes, self.escapes) {
            return Some(format!("{open}{}{close}", name.replace('\\', "\\\\").replace(close, &format!("\\{close}"))));
        }
        let (open, closers) = self.quotes.iter().find(|&&(_, closers)| !name.contains(closers))?;
        Some(format!("{open}{name}{}", closers[0]))
    }

    fn atom(&self, name: &str, formula: &Formula) -> Option<String> {
        let looks_glued = words::other_readings(name, self.dialect).any(|(_, atom)| formula.atoms.find(atom).is_some());
        let is_plain = words::is_bare_atom(name, self.dialect) && !(self.reserved)(name);
        let quoted = (!is_plain || looks_glued).then(|| self.enclose(name)).flatten();
        quoted.or_else(|| is_plain.then(|| name.to_owned()))
    }

    fn prefix(&self, op: Unary) -> &'static str {
        match op {
            Unary::Not => "!",
            Unary::Next => self.next,
            Unary::WeakNext => self.weak_next,
            Unary::Eventually => "F",
            Unary::Always => "G",
            Unary::Previous => "Y",
            Unary::WeakPrevious => "Z",
            Unary::Once => "O",
            Unary::Historically => "H",
        }
    }
}

fn infix(op: Binary) -> &'static str {
    match op {
        Binary::And => " & ",
        Binary::Or => " | ",
        Binary::Xor => " xor ",
        Binary::Implies => " -> ",
        Binary::Iff => " <-> ",
        Binary::Until => " U ",
        Binary::Release => " R ",
        Binary::WeakUntil => " W ",
        Binary::StrongRelease => " M ",
        Binary::Since => " S ",
        Binary::Trigger => " T ",
    }
}

enum Piece {
    Text(&'static str),
    Formula(NodeId),
}

pub struct Printer<'a> {
    pub text: String,
    formula: &'a Formula,
    notation: &'a Notation,
    /// `None` for an atom that the notation cannot write.
    atoms: Vec<Option<String>>,
}

impl<'a> Printer<'a> {
    pub fn new(formula: &'a Formula, notation: &'a Notation) -> Self {
        let atoms = formula.atoms.names().iter().map(|name| notation.atom(name, formula)).collect();
        Self { text: String::new(), formula, notation, atoms }
    }

    /// Checks that the notation can write `roots`, and that there is room.
    pub fn check(&self, roots: &[NodeId], budget: &Budget) -> Result<(), ConvertError> {
        use {Binary::*, Unary::*};
        let mut copies = vec![0usize; self.formula.len()];
        roots.iter().for_each(|root| copies[root.index()] += 1);
        let mut bytes = 0usize;
        for (id, node) in self.formula.iter().rev() {
            let count = copies[id.index()];
            let own_bytes = match node {
                _ if count == 0 => 0,
                Node::Atom(atom) if self.atoms[atom.index()].is_none() => {
                    return Err(ConvertError::Atom(self.notation.tool, self.atom(atom).to_owned()));
                }
                Node::Unary(Previous | WeakPrevious | Once | Historically, _) | Node::Binary(Since | Trigger, ..)
                    if !self.notation.has_past =>
                {
                    return Err(ConvertError::Past(self.notation.tool));
                }
                Node::Atom(atom) => self.atom(atom).len(),
                _ => 5,
            };
            bytes = bytes.saturating_add(count.saturating_mul(own_bytes));
            node.operands().for_each(|operand| copies[operand.index()] = copies[operand.index()].saturating_add(count));
        }
        if bytes > MAX_MIB << 20 { Err(ConvertError::TooLarge) } else { Ok(budget.check_room_for(bytes)?) }
    }

    pub fn label(&mut self, name: &str) {
        let is_word =
            name.split('-').all(|part| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || c == '_'));
        self.text += &self.notation.enclose(name).filter(|_| !is_word).unwrap_or_else(|| name.to_owned());
        self.text += ": ";
    }

    pub fn whole(&mut self, root: NodeId, budget: &Budget) -> Result<(), Reason> {
        let mut pieces = vec![Piece::Formula(root)];
        for count in 0.. {
            budget.check_at(count)?;
            let Some(piece) = pieces.pop() else { break };
            self.write(piece, &mut pieces);
        }
        Ok(())
    }

    /// Appends `root`, or about its first `max_bytes` and an ellipsis.
    pub fn formula(&mut self, root: NodeId, max_bytes: usize) {
        let start = self.text.len();
        let mut pieces = vec![Piece::Formula(root)];
        while let Some(piece) = pieces.pop() {
            if self.text.len() - start > max_bytes {
                self.text.push('…');
                break;
            }
            self.write(piece, &mut pieces);
        }
        if let Some((cut, _)) = self.text[start..].char_indices().nth(2 * max_bytes) {
            self.text.replace_range(start + cut.., "…");
        }
    }

    fn write(&mut self, piece: Piece, pieces: &mut Vec<Piece>) {
        match piece {
            Piece::Text(text) => self.text += text,
            Piece::Formula(id) => self.expand(id, pieces),
        }
    }

    fn expand(&mut self, id: NodeId, pieces: &mut Vec<Piece>) {
        let operator_of = |id| match self.formula.node(id) {
            Node::Binary(op, ..) => Some(op),
            _ => None,
        };
        let operand = |id, bracketed: bool| {
            let bracket = |text| bracketed.then_some(Piece::Text(text));
            [bracket(")"), Some(Piece::Formula(id)), bracket("(")].into_iter().flatten()
        };
        match self.formula.node(id) {
            Node::Constant(value) => self.text += self.notation.constants[usize::from(value)],
            Node::Atom(atom) => {
                self.text += self.atoms[atom.index()].as_deref().unwrap_or(self.formula.atoms.name(atom))
            }
            Node::Unary(op, inner) => {
                let bracketed = operator_of(inner).is_some();
                pieces.extend(operand(inner, bracketed));
                self.text += self.notation.prefix(op);
                self.text.extend((!bracketed && op != Unary::Not).then_some(' '));
            }
            Node::Binary(op, left, right) => {
                let is_chain = |inner| inner == op && matches!(op, Binary::And | Binary::Or);
                pieces.extend(operand(right, operator_of(right).is_some()));
                pieces.push(Piece::Text(infix(op)));
                pieces.extend(operand(left, operator_of(left).is_some_and(|inner| !is_chain(inner))));
            }
        }
    }

    fn atom(&self, atom: AtomId) -> &str {
        self.atoms[atom.index()].as_deref().unwrap_or(self.formula.atoms.name(atom))
    }
}
