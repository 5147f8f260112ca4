//! Prints formulas. Every binary operator is bracketed, but for chains of `&` or `|`, so precedence never matters.

use super::ConvertError;
use super::notation::{BoundsStyle, Notation, infix, name_text};
use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, Binary, Bounds, ComparisonId, Formula, Node, NodeId, Sort, Tense, Unary, number_text};

pub const MAX_MIB: usize = 256;
const LONGEST_TERM: usize = 16 << 20;

enum Piece {
    Text(&'static str),
    Bounds(Bounds),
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
                _ if node.tense() == Some(Tense::Past) && !self.notation.has_past => {
                    return Err(ConvertError::Past(self.notation.tool));
                }
                _ if self.notation.bounds == BoundsStyle::Mltl
                    && node.tense().is_some()
                    && node.bounds().is_none_or(|bounds| self.formula.bounds(bounds).last.is_none()) =>
                {
                    return Err(ConvertError::Lacks(self.notation.tool, "operators without an upper bound"));
                }
                Node::Atom(atom) => self.atom(atom).len(),
                Node::Comparison(_) if !self.notation.has_data => {
                    return Err(ConvertError::Lacks(
                        self.notation.tool,
                        "variables in lfsat's translation; write `default` or `smtlib`",
                    ));
                }
                Node::Comparison(id) => {
                    budget.check()?;
                    Some(comparison_text(self.formula, id).len())
                        .filter(|&bytes| bytes <= LONGEST_TERM)
                        .unwrap_or(usize::MAX)
                }
                _ => 5,
            };
            bytes = bytes.saturating_add(count.saturating_mul(own_bytes));
            node.operands().for_each(|operand| copies[operand.index()] = copies[operand.index()].saturating_add(count));
        }
        if bytes > MAX_MIB << 20 { Err(ConvertError::TooLarge) } else { Ok(budget.check_room_for(bytes)?) }
    }

    pub fn declarations(&mut self) {
        for variable in self.formula.data.variables() {
            let sort = match &variable.sort {
                Sort::Enumeration(names) => {
                    format!("{{{}}}", names.iter().map(|name| name_text(name)).collect::<Vec<_>>().join(", "))
                }
                Sort::Number { is_integer, range: None } => if *is_integer { "int" } else { "real" }.to_owned(),
                Sort::Number { is_integer, range: Some(range) } => range
                    .each_ref()
                    .map(|end| number_text(end) + if !is_integer && end.is_int() { ".0" } else { "" })
                    .join(".."),
            };
            self.text += &format!("var {}: {sort};\n", name_text(&variable.name));
        }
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
            Piece::Bounds(bounds) => self.range(bounds, ""),
            Piece::Formula(id) => self.expand(id, pieces),
        }
    }

    fn expand(&mut self, id: NodeId, pieces: &mut Vec<Piece>) {
        let (formula, style) = (self.formula, self.notation.bounds);
        let shifted = |id| shifted_infix(formula, id).filter(|_| style == BoundsStyle::Mltl);
        let operator_of = |id| match formula.node(id) {
            Node::Binary(op, ..) | Node::BoundedBinary(op, ..) => Some(op),
            // It binds tighter than any operator, but reads better in brackets.
            Node::Comparison(_) => Some(Binary::Iff),
            _ => shifted(id).map(|(op, ..)| op),
        };
        let operand = |id, bracketed: bool| {
            let bracket = |text| bracketed.then_some(Piece::Text(text));
            [bracket(")"), Some(Piece::Formula(id)), bracket("(")].into_iter().flatten()
        };
        let mut bounded_infix = |(op, bounds, left, right)| {
            pieces.extend(operand(right, operator_of(right).is_some()));
            pieces.extend([Piece::Text(" "), Piece::Bounds(bounds), Piece::Text(infix(op).trim_end())]);
            pieces.extend(operand(left, operator_of(left).is_some()));
        };
        if let Some(parts) = shifted(id) {
            return bounded_infix(parts);
        }
        match formula.node(id) {
            Node::BoundedBinary(op, bounds, left, right) => bounded_infix((op, formula.bounds(bounds), left, right)),
            Node::BoundedUnary(op, bounds, inner) => {
                let bracketed = operator_of(inner).is_some();
                pieces.extend(operand(inner, bracketed));
                self.bounded_prefix(op, formula.bounds(bounds));
                self.text.extend((!bracketed).then_some(' '));
            }
            Node::Comparison(id) => self.text += &comparison_text(formula, id),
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

    fn bounded_prefix(&mut self, op: Unary, bounds: Bounds) {
        let op = if self.notation.bounds == BoundsStyle::Mltl { op.over_a_range() } else { op };
        let is_marked = self.notation.bounds == BoundsStyle::Spot && matches!(op, Unary::Next | Unary::Eventually);
        let mark = if is_marked { "!" } else { "" };
        self.text += self.notation.prefix(op).trim_end_matches("[!]");
        if op == op.over_a_range() {
            self.range(bounds, mark)
        } else {
            self.text += &format!("[{}{mark}]", bounds.first)
        }
    }

    fn range(&mut self, Bounds { first, last }: Bounds, mark: &str) {
        let between = if self.notation.bounds == BoundsStyle::Mltl { "," } else { ".." };
        self.text += &format!("[{first}{between}{}{mark}]", last.map_or(String::new(), |last| last.to_string()));
    }

    fn atom(&self, atom: AtomId) -> &str {
        self.atoms[atom.index()].as_deref().unwrap_or(self.formula.atoms.name(atom))
    }
}

/// `X[m](f U[0..k] g)` as the parts of MLTL's `f U[m,m+k] g`, and likewise for `R`.
fn shifted_infix(formula: &Formula, id: NodeId) -> Option<(Binary, Bounds, NodeId, NodeId)> {
    let Node::BoundedUnary(shift, distance, inner) = formula.node(id) else { return None };
    let Node::BoundedBinary(op, bounds, left, right) = formula.node(inner) else { return None };
    let first = formula.bounds(distance).first;
    let last = first + formula.bounds(bounds).last?;
    let fits = matches!((shift, op), (Unary::Next, Binary::Until) | (Unary::WeakNext, Binary::Release));
    (fits && last <= Bounds::MAX).then_some((op, Bounds::between(first, last), left, right))
}

fn comparison_text(formula: &Formula, id: ComparisonId) -> String {
    let comparison = formula.data.comparison(id);
    comparison
        .sides
        .map(|side| formula.data.term_text(side, LONGEST_TERM, name_text))
        .join(&format!(" {} ", comparison.relation.symbol()))
}
