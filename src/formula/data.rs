//! Variables, terms and comparisons, as written.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::functions::MathFunction;
use super::numbering::Numbering;
use super::{Rational, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub(super) u32);

impl TermId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ComparisonId(pub u32);

/// The values that a variable may take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sort {
    Number { is_integer: bool, range: Option<[Rational; 2]> },
    Enumeration(Vec<Arc<str>>),
}

impl Sort {
    pub const REAL: Sort = Sort::Number { is_integer: false, range: None };
    pub const INTEGER: Sort = Sort::Number { is_integer: true, range: None };
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub sort: Sort,
}

impl Variable {
    /// The values of its enumeration. A number has none.
    pub fn names(&self) -> &[Arc<str>] {
        if let Sort::Enumeration(names) = &self.sort { names } else { &[] }
    }

    pub fn has_number(&self, number: &Rational) -> bool {
        let Sort::Number { is_integer, range } = &self.sort else { return false };
        (!is_integer || number.is_int()) && range.iter().all(|[least, greatest]| least <= number && number <= greatest)
    }

    pub fn has_value(&self, name: &str) -> bool {
        self.names().iter().any(|own| **own == *name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    /// The quotient by a positive constant, rounded down.
    Div,
    /// An unknown function, or one with its earlier arguments, applied to one more.
    Apply,
}

impl Operation {
    pub fn for_symbol(symbol: &str) -> Option<Operation> {
        Some(match symbol {
            "+" => Operation::Add,
            "-" | "−" => Operation::Subtract,
            "*" => Operation::Multiply,
            "/" => Operation::Divide,
            _ => return None,
        })
    }

    /// There is no result for a division by zero, or for an unknown function.
    pub fn apply(self, left: &Rational, right: &Rational) -> Option<Rational> {
        Some(match self {
            Operation::Add => left + right,
            Operation::Subtract => left - right,
            Operation::Multiply => left * right,
            Operation::Divide | Operation::Div if right.is_zero() => return None,
            Operation::Apply => return None,
            Operation::Div => (left / right).floor().into(),
            Operation::Divide => left / right,
            Operation::Min => left.min(right).clone(),
            Operation::Max => left.max(right).clone(),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Number(Rational),
    /// A value of an enumeration, or an unknown function.
    Name(Arc<str>),
    Variable(VariableId),
    /// One of the nexts and previouses.
    Shift(Unary, TermId),
    Negation(TermId),
    Abs(TermId),
    Binary(Operation, TermId, TermId),
}

impl Term {
    /// Each operand, with how many steps later it is read.
    pub fn operands(&self) -> impl Iterator<Item = (TermId, i64)> + use<> {
        let operands = match *self {
            Term::Number(_) | Term::Name(_) | Term::Variable(_) => [None, None],
            Term::Shift(Unary::Next | Unary::WeakNext, operand) => [Some((operand, 1)), None],
            Term::Shift(_, operand) => [Some((operand, -1)), None],
            Term::Negation(operand) | Term::Abs(operand) => [Some((operand, 0)), None],
            Term::Binary(_, left, right) => [Some((left, 0)), Some((right, 0))],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    pub fn for_symbol(symbol: &str) -> Option<Relation> {
        Some(match symbol {
            "=" | "==" => Relation::Equal,
            "!=" | "≠" => Relation::Unequal,
            "<" => Relation::Less,
            "<=" | "≤" => Relation::AtMost,
            ">" => Relation::Greater,
            ">=" | "≥" => Relation::AtLeast,
            _ => return None,
        })
    }

    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Relation::Equal => order.is_eq(),
            Relation::Unequal => order.is_ne(),
            Relation::Less => order.is_lt(),
            Relation::AtMost => order.is_le(),
            Relation::Greater => order.is_gt(),
            Relation::AtLeast => order.is_ge(),
        }
    }

    pub fn is_order(self) -> bool {
        !matches!(self, Relation::Equal | Relation::Unequal)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Relation::Equal => "=",
            Relation::Unequal => "!=",
            Relation::Less => "<",
            Relation::AtMost => "<=",
            Relation::Greater => ">",
            Relation::AtLeast => ">=",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub relation: Relation,
    pub sides: [TermId; 2],
}

/// What it takes to compute a comparison at one step.
pub struct Plan {
    /// Each term with its distance from that step, operands first.
    pub terms: Vec<(TermId, i64)>,
    /// The least and the greatest distance. Where either step does not exist the comparison is true,
    pub extent: [i64; 2],
    /// unless one of these does not, which the strong shifts reach. Then it is false.
    pub strong_extent: [i64; 2],
}

impl Plan {
    pub fn place(&self, term: TermId, distance: i64) -> usize {
        self.terms.binary_search(&(term, distance)).expect("a plan holds all that it reads")
    }
}

#[derive(Clone, Debug, Default)]
pub struct Data {
    variables: Vec<Variable>,
    by_name: FxHashMap<String, VariableId>,
    terms: Numbering<Term>,
    comparisons: Numbering<Comparison>,
    /// Whether the comparisons have been given a tolerance.
    pub is_loose: bool,
    /// Whether `sqrt` and its like have their usual values. To the engines they are unknown.
    pub computes_functions: bool,
}

impl Data {
    pub fn is_empty(&self) -> bool {
        self.variables.is_empty() && self.comparisons.values().is_empty()
    }

    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }

    pub fn find(&self, name: &str) -> Option<VariableId> {
        self.by_name.get(name).copied()
    }

    /// There is no result if the name has another sort already.
    pub fn declare(&mut self, name: &str, sort: Sort) -> Option<VariableId> {
        if let Some(known) = self.find(name) {
            let is_same = match (&self.variable(known).sort, &sort) {
                (Sort::Enumeration(one), Sort::Enumeration(other)) => {
                    one.len() == other.len() && one.iter().all(|name| other.contains(name))
                }
                (one, other) => one == other,
            };
            return is_same.then_some(known);
        }
        self.by_name.insert(name.to_owned(), VariableId(self.variables.len()));
        self.variables.push(Variable { name: name.to_owned(), sort });
        self.find(name)
    }

    pub fn add(&mut self, term: Term) -> TermId {
        TermId(self.terms.number(term))
    }

    pub fn term(&self, id: TermId) -> &Term {
        &self.terms.values()[id.0 as usize]
    }

    pub fn compare(&mut self, comparison: Comparison) -> ComparisonId {
        ComparisonId(self.comparisons.number(comparison))
    }

    pub(super) fn replace_comparisons(&mut self, comparisons: Vec<Comparison>) {
        self.comparisons.replace(comparisons);
    }

    pub fn comparisons(&self) -> &[Comparison] {
        self.comparisons.values()
    }

    pub fn comparison(&self, id: ComparisonId) -> Comparison {
        self.comparisons()[id.0 as usize]
    }

    /// The term under any shifts.
    pub fn unshifted(&self, mut id: TermId) -> &Term {
        while let Term::Shift(_, operand) = self.term(id) {
            id = *operand;
        }
        self.term(id)
    }

    /// The name of the unknown function that the term calls.
    pub fn function_of(&self, id: TermId) -> Option<&str> {
        self.call(id).map(|(name, _)| name)
    }

    /// That name, and the arguments.
    pub fn call(&self, mut id: TermId) -> Option<(&str, Vec<TermId>)> {
        let mut arguments = Vec::new();
        while let Term::Binary(Operation::Apply, function, argument) = self.term(id) {
            arguments.insert(0, *argument);
            id = *function;
        }
        match self.term(id) {
            Term::Name(name) if !arguments.is_empty() => Some((name, arguments)),
            _ => None,
        }
    }

    /// What the term calls, if that has a usual meaning.
    pub fn math_function(&self, id: TermId) -> Option<MathFunction> {
        self.call(id).and_then(|(name, arguments)| MathFunction::named(name, arguments.len()))
    }

    /// Whether a term reads another step.
    pub fn has_shift(&self) -> bool {
        self.terms.values().iter().any(|term| matches!(term, Term::Shift(..)))
    }

    pub fn has_unknown_function(&self) -> bool {
        self.terms.values().iter().any(|term| matches!(term, Term::Binary(Operation::Apply, ..)))
    }

    /// Whether the variable is only ever said to equal another, or to differ from it. Then any text will do for its value.
    pub fn is_only_equated(&self, variable: VariableId) -> bool {
        let is_it = |id: TermId| *self.unshifted(id) == Term::Variable(variable);
        let is_computed_with =
            |term: &Term| !matches!(term, Term::Shift(..)) && term.operands().any(|(id, _)| is_it(id));
        let is_equation = |comparison: &Comparison| {
            !comparison.relation.is_order()
                && comparison.sides.iter().all(|&id| matches!(self.unshifted(id), Term::Variable(_)))
        };
        !self.terms.values().iter().any(is_computed_with)
            && self.comparisons().iter().filter(|comparison| comparison.sides.into_iter().any(is_it)).all(is_equation)
    }

    pub fn plan(&self, comparison: Comparison) -> Plan {
        let (mut seen, mut pending) = (FxHashSet::default(), comparison.sides.map(|side| (side, 0)).to_vec());
        let (mut extent, mut strong_extent) = ([0, 0], [0, 0]);
        let widen = |[least, greatest]: [i64; 2], distance: i64| [least.min(distance), greatest.max(distance)];
        while let Some((id, distance)) = pending.pop() {
            for (operand, shift) in self.term(id).operands().filter(|_| !seen.contains(&(id, distance))) {
                pending.push((operand, distance + shift));
                extent = widen(extent, distance + shift);
                if matches!(self.term(id), Term::Shift(Unary::Next | Unary::Previous, _)) {
                    strong_extent = widen(strong_extent, distance + shift);
                }
            }
            seen.insert((id, distance));
        }
        let mut terms: Vec<(TermId, i64)> = seen.into_iter().collect();
        terms.sort_unstable();
        Plan { terms, extent, strong_extent }
    }

    /// Copies `other` in, and gives the ids of its terms and comparisons here, or the name of a variable whose sorts differ.
    pub fn import<'a>(&mut self, other: &'a Data) -> Result<(Vec<TermId>, Vec<ComparisonId>), &'a str> {
        let declare =
            |variable: &'a Variable| self.declare(&variable.name, variable.sort.clone()).ok_or(&variable.name[..]);
        let variables: Vec<VariableId> = other.variables.iter().map(declare).collect::<Result<_, _>>()?;
        let mut copies: Vec<TermId> = Vec::new();
        for term in other.terms.values() {
            let copy = |id: TermId| copies[id.0 as usize];
            let term = match *term {
                Term::Variable(variable) => Term::Variable(variables[variable.0]),
                Term::Shift(op, operand) => Term::Shift(op, copy(operand)),
                Term::Negation(operand) => Term::Negation(copy(operand)),
                Term::Abs(operand) => Term::Abs(copy(operand)),
                Term::Binary(op, left, right) => Term::Binary(op, copy(left), copy(right)),
                Term::Number(_) | Term::Name(_) => term.clone(),
            };
            copies.push(self.add(term));
        }
        let copy = |comparison: &Comparison| Comparison {
            sides: comparison.sides.map(|side| copies[side.0 as usize]),
            ..*comparison
        };
        let comparisons = other.comparisons().iter().map(|comparison| self.compare(copy(comparison))).collect();
        Ok((copies, comparisons))
    }
}
