//! Reads a certificate of version 2.

use super::{CertificateError, Farkas, Invariant};
use crate::arithmetic::{Inequality, Number, UnknownId};
use crate::budget::Budget;
use crate::certificate::parse::{lines, rational};
use crate::sat::Lit;
use crate::system::Condition;

const HEADER: &str = "lfsat-certificate 2";

pub fn is_of_this_version(text: &str) -> bool {
    lines(text).next().is_some_and(|(first, _)| first.split_whitespace().eq(HEADER.split(' ')))
}

impl Invariant {
    pub fn parse(text: &str, budget: &Budget) -> Result<Self, CertificateError> {
        let mut invariant = Invariant { only: None, cubes: Vec::new(), sums: Vec::new() };
        for (text, line) in lines(text).skip(1) {
            budget.check_at(line)?;
            let (keyword, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
            let parts = rest.split(',').map(str::trim).filter(|part| !part.is_empty());
            let invalid = |cause| CertificateError::Invalid { line, cause };
            match keyword {
                "only" if invariant.only.is_none() => {
                    let indices = parts.map(|part| part.parse().ok()).collect::<Option<_>>();
                    invariant.only = Some((line, indices.ok_or(invalid("expected the numbers of requirements"))?));
                }
                "never" => {
                    let cube = parts.map(condition).collect::<Option<_>>();
                    invariant.cubes.push((line, cube.ok_or(invalid("expected bits and inequalities"))?));
                }
                "sum" => {
                    let summand = |part: &str| {
                        part.split_once(" times ").and_then(|(factor, bound)| number(factor).zip(inequality(bound)))
                    };
                    let sum: Option<Farkas> = parts.map(summand).collect();
                    invariant.sums.push((line, sum.ok_or(invalid("expected multiples of inequalities"))?));
                }
                _ => return Err(invalid("expected `only`, `never` or `sum`")),
            }
        }
        Ok(invariant)
    }
}

fn number(word: &str) -> Option<Number> {
    Some((&rational(word)?).into())
}

/// Such as `2 n4 -1 n6 <= 3`.
fn inequality(text: &str) -> Option<Inequality> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let [terms @ .., relation @ ("<" | "<="), limit] = &words[..] else { return None };
    let term = |pair: &[&str]| Some((UnknownId(pair.get(1)?.strip_prefix('n')?.parse().ok()?), number(pair[0])?));
    Some(Inequality::new(terms.chunks(2).map(term).collect::<Option<Vec<_>>>()?, number(limit)?, *relation == "<"))
}

fn condition(text: &str) -> Option<Condition> {
    let Some(index) = text.strip_prefix("!b").or(text.strip_prefix('b')) else {
        return inequality(text).map(Condition::Bound);
    };
    let index = index.parse().ok().filter(|&index| index <= crate::sat::Var::max_var().index())?;
    Some(Condition::Bit(Lit::from_index(index, !text.starts_with('!'))))
}
