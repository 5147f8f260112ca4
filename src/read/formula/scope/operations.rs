//! Arithmetic and comparisons of terms, case by case.

use super::{MOST_CASES, Scope, Typed};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Binary, NodeId, Operation, Relation, Term, TermId, is_too_large};
use crate::read::formula::value::Value;
use crate::specification::Cases;

impl Scope {
    /// The same cases, with `wrap` around each term.
    pub fn wrapped(&mut self, mut term: Cases, wrap: impl Fn(TermId) -> Term) -> Cases {
        for (_, id) in &mut term.cases {
            let folded = match (wrap(*id), self.formula.data.term(*id)) {
                (Term::Negation(_), Term::Number(number)) => Term::Number(-number),
                (Term::Abs(_), Term::Number(number)) => Term::Number(number.clone().max(-number)),
                (other, _) => other,
            };
            *id = self.formula.data.add(folded);
        }
        term
    }

    pub fn both(&mut self, one: Option<NodeId>, other: Option<NodeId>) -> Option<NodeId> {
        one.zip(other).map(|(one, other)| self.formula.binary(Binary::And, one, other)).or(one).or(other)
    }

    pub fn pairs(&mut self, left: &Cases, right: &Cases) -> Typed<Vec<(Option<NodeId>, TermId, TermId)>> {
        if left.cases.len() * right.cases.len() > MOST_CASES {
            return Err(Diagnostic::new(format!(
                "this term has more than {MOST_CASES} cases of `if` and of the first step"
            )));
        }
        let pairs = left.cases.iter().flat_map(|one| right.cases.iter().map(move |other| (one, other)));
        Ok(pairs.map(|(one, other)| (self.both(one.0, other.0), one.1, other.1)).collect())
    }

    pub fn arithmetic(&mut self, op: Operation, left: Value, right: Value) -> Typed<Cases> {
        let (left, right, mut cases) = (self.number(left)?, self.number(right)?, Vec::new());
        let are_integers = left.is_integer && right.is_integer;
        if op == Operation::Divide && are_integers && self.dialect.is_smv {
            return Err(Diagnostic::new("the division of integers, which rounds, is not supported")
                .with_hint("write `2.0` for `2` to divide exactly, or `div` to round"));
        }
        for (condition, left, right) in self.pairs(&left, &right)? {
            let term = match (self.formula.data.term(left), self.formula.data.term(right)) {
                (_, Term::Number(zero)) if op == Operation::Divide && zero.is_zero() => {
                    return Err(Diagnostic::new("this divides by zero"));
                }
                (Term::Number(left), Term::Number(right)) => Term::Number(
                    op.apply(left, right)
                        .filter(|number| !is_too_large(number))
                        .ok_or_else(|| Diagnostic::new("this number is too large"))?,
                ),
                _ => Term::Binary(op, left, right),
            };
            cases.push((condition, self.formula.data.add(term)));
        }
        Ok(Cases {
            cases,
            is_integer: are_integers && op != Operation::Divide || op == Operation::Div,
            undeclared: None,
        })
    }

    pub fn is_formula(&mut self, value: &Value) -> bool {
        match self.resolve(value.clone()) {
            Value::Name(name) => self.formula.atoms.find(&name.text).is_some(),
            other => matches!(other, Value::Formula(_)),
        }
    }

    pub fn compare(&mut self, relation: Relation, left: Value, right: Value) -> Typed<NodeId> {
        match (&left, &right) {
            (Value::Choice(all), _) => {
                return self.by_branch(all.clone(), |scope, left| scope.compare(relation, left, right.clone()));
            }
            (_, Value::Choice(all)) => {
                return self.by_branch(all.clone(), |scope, right| scope.compare(relation, left.clone(), right));
            }
            _ => {}
        }
        let [left, right] = if relation.is_order() {
            [self.number(left)?, self.number(right)?]
        } else if let Some(sides) = self.enumerated(&left, &right)? {
            sides
        } else if let Some([right, left]) = self.enumerated(&right, &left)? {
            [left, right]
        } else if let Some(are_equal) = self.are_equal_values(&left, &right)? {
            return Ok(self.formula.constant(are_equal == (relation == Relation::Equal)));
        } else if self.dialect.is_smv && (self.is_formula(&left) || self.is_formula(&right)) {
            let [left, right] = [self.formula(left)?, self.formula(right)?];
            return Ok(self.formula.binary(
                if relation == Relation::Equal { Binary::Iff } else { Binary::Xor },
                left,
                right,
            ));
        } else {
            let sides = [self.term(left)?, self.term(right)?];
            match sides.each_ref().map(|side| side.undeclared) {
                [Some(one), Some(other)] => self.doubts.push(([one, other], self.here)),
                sure => self.make_sure(sure.into_iter().flatten()),
            }
            sides
        };
        let mut cases = Vec::new();
        for (condition, left, right) in self.pairs(&left, &right)? {
            let holds = match [left, right].map(|side| self.formula.data.term(side)) {
                // A comparison of indices leaves no arithmetic for the search.
                [Term::Number(left), Term::Number(right)] if self.folds_constants => {
                    self.formula.constant(relation.accepts(left.cmp(right)))
                }
                _ => self.formula.compare(left, relation, right),
            };
            // A term without a condition has only the one case.
            let Some(condition) = condition else { return Ok(holds) };
            cases.push((condition, holds));
        }
        Ok(self.by_cases(cases))
    }

    /// Whether both are the same, if each is a value of an enumeration, as in `forall d in direction: d != north -> …`.
    fn are_equal_values(&mut self, left: &Value, right: &Value) -> Typed<Option<bool>> {
        if !self.is_expanding {
            return Ok(None);
        }
        let has_index = [left, right].iter().any(|side| matches!(side, Value::Name(name) if name.is_index));
        let [left, right] = [left, right].map(|side| match side.name() {
            Some(name) if has_index && self.listed.contains(name) => side.clone(),
            _ => self.resolve(side.clone()),
        });
        let (Some(left), Some(right)) = (left.name(), right.name()) else { return Ok(None) };
        if self.is_literal(left) || self.is_literal(right) {
            return Ok(None);
        }
        match [left, right].into_iter().find(|&name| !self.listed.contains(name)) {
            None => Ok(Some(left == right)),
            Some(other) if has_index => {
                let error = Diagnostic::new(format!("`{}` is neither a value nor a variable", shorten(other)));
                Err(error.with_hint("declare it first").suggesting(other, self.listed.iter().map(|value| &**value)))
            }
            Some(_) => Ok(None),
        }
    }

    /// Both sides of an equality, if the first is of an enumeration.
    fn enumerated(&mut self, variable: &Value, other: &Value) -> Typed<Option<[Cases; 2]>> {
        let Value::Term(term) = self.resolve(variable.clone()) else { return Ok(None) };
        let Some(names) = self.names_of(&term).map(<[_]>::to_vec) else { return Ok(None) };
        let listed = |value: &Value| names.iter().find(|name| Some(&name[..]) == value.name()).cloned();
        let resolved = self.resolve(other.clone());
        let shown = match (listed(other).or_else(|| listed(&resolved)), resolved) {
            (Some(name), _) => return Ok(Some([term, self.only(Term::Name(name), false)])),
            (_, Value::Term(other))
                if self.names_of(&other).is_some_and(|others| others.iter().any(|name| names.contains(name))) =>
            {
                return Ok(Some([term, other]));
            }
            (_, Value::Term(other)) => format!("`{}`", self.describe(&other)),
            (_, Value::Name(name)) => format!("`{}`", shorten(&name.text)),
            (_, Value::Formula(_) | Value::Choice(_)) => "a formula".into(),
        };
        let values: String = names.join(", ").chars().take(200).collect();
        let error = Diagnostic::new(format!("{shown} is not a value of `{}`", self.describe(&term)));
        let error = error.with_hint(format!("its values are {values}"));
        Err(error.suggesting(shown.trim_matches('`'), names.iter().map(|name| &name[..])))
    }
}
