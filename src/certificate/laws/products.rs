//! Terms that are not linear. Each is an unknown, of which only tangents and equal arguments say anything.

use std::collections::HashMap;

use varisat::{ExtendFormula, Lit};

use super::circuit::{Cases, Circuit, Sum, count};
use crate::formula::{Operation, Rational, TermId};

/// Each two calls take a fact, so only these many calls get them.
const MOST_CALLS: usize = 128;

/// Where `applies`, the value is the product of the factors.
#[derive(PartialEq, Eq)]
pub struct Product {
    pub term: TermId,
    pub factors: [Sum; 2],
    pub value: Sum,
    pub applies: Lit,
}

#[derive(Default)]
pub struct Nonlinear {
    results: HashMap<(Operation, [Sum; 2]), Sum>,
    calls: Vec<([Sum; 2], Sum)>,
    pub products: Vec<Product>,
}

impl Circuit {
    /// The result of a product, a quotient or a call, which is `term` in some case.
    pub fn nonlinear(&mut self, term: TermId, op: Operation, left: &Sum, right: &Sum) -> Cases {
        let mut operands = [left.clone(), right.clone()];
        if op == Operation::Multiply {
            operands.sort();
        }
        let known = self.nonlinear.results.get(&(op, operands.clone())).cloned();
        let result = known.clone().unwrap_or_else(|| self.number(false));
        self.nonlinear.results.insert((op, operands.clone()), result.clone());
        let (factors, value, applies) = match op {
            Operation::Multiply => ([left.clone(), right.clone()], result.clone(), self.constant(true)),
            Operation::Divide => ([right.clone(), result.clone()], left.clone(), !self.equal(right, &count(0))),
            _ => {
                if known.is_none() {
                    self.add_call(operands, &result);
                }
                return self.only(result);
            }
        };
        let product = Product { term, factors, value, applies };
        if !self.nonlinear.products.contains(&product) {
            self.nonlinear.products.push(product);
        }
        vec![(applies, result)]
    }

    /// Equal arguments give equal results.
    fn add_call(&mut self, operands: [Sum; 2], result: &Sum) {
        if self.nonlinear.calls.len() == MOST_CALLS {
            return;
        }
        for (others, other_result) in self.nonlinear.calls.clone() {
            let [function, argument] = [0, 1].map(|side| self.equal(&operands[side], &others[side]));
            let agree = self.equal(result, &other_result);
            let fact = self.or([!function, !argument, agree]);
            self.add_axiom(fact);
        }
        self.nonlinear.calls.push((operands, result.clone()));
    }

    /// For the product with this place, `(a - alpha) * (b - beta)` has the sign that its two factors give it.
    pub fn add_tangent(&mut self, place: usize, [alpha, beta]: &[Rational; 2]) {
        let Product { factors: [a, b], value, applies, .. } = &self.nonlinear.products[place];
        let multiplied = value.clone().minus(&a.times(beta)).minus(&b.times(alpha)).minus(&Sum::number(-alpha * beta));
        let (a, b, applies) =
            (a.clone().minus(&Sum::number(alpha.clone())), b.clone().minus(&Sum::number(beta.clone())), *applies);
        for is_strict in [false, true] {
            let [[a_above, a_below], [b_above, b_below], [above, below]] = [&a, &b, &multiplied]
                .map(|sum| [self.below(&count(0), sum, is_strict), self.below(sum, &count(0), is_strict)]);
            let signs = [
                [a_above, b_above, above],
                [a_below, b_below, above],
                [a_above, b_below, below],
                [a_below, b_above, below],
            ];
            for [first, second, follows] in signs {
                self.clauses.add_clause(&[!applies, !first, !second, follows]);
            }
        }
    }
}
