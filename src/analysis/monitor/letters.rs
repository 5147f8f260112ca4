//! What a step comes to for the monitor: which atoms hold there, and which comparisons.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::budget::Reason;
use crate::formula::{AtomId, Comparison, Data, Operation, Plan, Rational, Relation, Term, TermId, is_too_large};
use crate::trace::Datum;

/// A bit for each atom and then for each comparison.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Letter(SmallVec<[u64; 2]>);

impl Letter {
    pub fn has(&self, index: usize) -> bool {
        self.0.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// Whether the two are alike in these bits.
    pub fn agrees_with(&self, other: &Letter, bits: &Letter) -> bool {
        let word = |letter: &Letter, place: usize| letter.0.get(place).copied().unwrap_or(0);
        bits.0.iter().enumerate().all(|(place, bits)| (word(self, place) ^ word(other, place)) & bits == 0)
    }

    pub fn set(&mut self, index: usize) {
        self.0.resize(self.0.len().max(index / 64 + 1), 0);
        self.0[index / 64] |= 1 << (index % 64);
    }
}

/// The steps that a comparison may read: the last few, and the one at hand.
#[derive(Clone, Copy)]
pub struct Recent<'a> {
    pub earlier: &'a [Vec<Datum>],
    pub now: &'a [Datum],
}

/// A comparison, made ready to be computed at every step.
struct Test {
    relation: Relation,
    plan: Plan,
    /// For each term of the plan, the places of its operands.
    operands: Vec<SmallVec<[usize; 2]>>,
    sides: [usize; 2],
}

/// Spells steps as letters. A comparison that looks ahead has its bit at the last step that it reads.
pub struct Alphabet {
    data: Data,
    atoms: usize,
    tests: Vec<Test>,
}

impl Alphabet {
    pub fn new(data: &Data, atoms: usize) -> Self {
        let tests = data.comparisons().iter().map(|&comparison| Test::new(data, comparison)).collect();
        Self { data: data.clone(), atoms, tests }
    }

    /// There is none if a number grows too large, or a function is unknown.
    pub fn letter(&self, atoms: &[AtomId], recent: Recent) -> Result<Letter, Reason> {
        let (mut letter, mut values) = (Letter::default(), Vec::new());
        atoms.iter().for_each(|atom| letter.set(atom.index()));
        for (place, test) in self.tests.iter().enumerate() {
            if test.holds(&self.data, recent, &mut values)? {
                letter.set(self.atoms + place);
            }
        }
        Ok(letter)
    }
}

impl Test {
    fn new(data: &Data, comparison: Comparison) -> Self {
        let plan = data.plan(comparison);
        let operands = |&(id, distance): &(TermId, i64)| match data.call(id) {
            Some((_, arguments)) => arguments.into_iter().map(|argument| plan.place(argument, distance)).collect(),
            None => data.term(id).operands().map(|(operand, shift)| plan.place(operand, distance + shift)).collect(),
        };
        let (operands, sides) =
            (plan.terms.iter().map(operands).collect(), comparison.sides.map(|side| plan.place(side, 0)));
        Self { relation: comparison.relation, plan, operands, sides }
    }

    /// `values` is room for those of the terms.
    fn holds<'a>(&self, data: &'a Data, recent: Recent<'a>, values: &mut Vec<Operand<'a>>) -> Result<bool, Reason> {
        let Plan { terms, extent, strong_extent } = &self.plan;
        let step = recent.earlier.len() as i64 - extent[1];
        if step + strong_extent[0] < 0 {
            return Ok(false);
        } else if step + extent[0] < 0 {
            return Ok(true);
        }
        values.clear();
        for (&(id, distance), places) in terms.iter().zip(&self.operands) {
            let value = match data.term(id) {
                Term::Number(number) => Operand::Number(Cow::Borrowed(number)),
                Term::Name(name) => Operand::Name(name),
                Term::Variable(variable) => {
                    let then = recent.earlier.get((step + distance) as usize).map_or(recent.now, Vec::as_slice);
                    Operand::of(&then[variable.0])
                }
                Term::Shift(..) => values[places[0]].clone(),
                _ => compute(data, id, places.iter().map(|&place| &values[place]))?,
            };
            values.push(value);
        }
        Ok(match self.sides.map(|side| &values[side]) {
            [Operand::Number(left), Operand::Number(right)] => self.relation.accepts(left.cmp(right)),
            [Operand::Name(left), Operand::Name(right)] => self.relation.accepts(left.cmp(right)),
            [Operand::Missing, _] | [_, Operand::Missing] => false,
            _ => self.relation == Relation::Unequal,
        })
    }
}

/// The value of a term. Most are a variable's or a constant, and need no copy.
#[derive(Clone)]
enum Operand<'a> {
    Number(Cow<'a, Rational>),
    Name(&'a str),
    Missing,
}

impl<'a> Operand<'a> {
    fn of(datum: &'a Datum) -> Self {
        match datum {
            Datum::Number(number) => Operand::Number(Cow::Borrowed(number)),
            Datum::Name(name) => Operand::Name(name),
            Datum::Missing | Datum::Ramp(_) => Operand::Missing,
        }
    }

    fn number(&self) -> Option<&Rational> {
        if let Operand::Number(number) = self { Some(number) } else { None }
    }
}

fn compute<'a, 'v>(
    data: &Data,
    id: TermId,
    operands: impl Iterator<Item = &'v Operand<'v>>,
) -> Result<Operand<'a>, Reason> {
    let Some(numbers) = operands.map(Operand::number).collect::<Option<SmallVec<[&Rational; 2]>>>() else {
        return Ok(Operand::Missing);
    };
    let result = match (data.term(id), &numbers[..]) {
        (Term::Binary(Operation::Apply, ..), _) => data.math_function(id).ok_or(Reason::Arithmetic)?.apply(&numbers),
        (Term::Binary(operation, ..), [left, right]) => operation.apply(left, right),
        (Term::Abs(_), [number]) if **number >= Rational::ZERO => Some((*number).clone()),
        (Term::Abs(_) | Term::Negation(_), [number]) => Some(-*number),
        _ => unreachable!("only these terms compute"),
    };
    match result {
        Some(number) if is_too_large(&number) => Err(Reason::Arithmetic),
        Some(number) => Ok(Operand::Number(Cow::Owned(number))),
        None => Ok(Operand::Missing),
    }
}
