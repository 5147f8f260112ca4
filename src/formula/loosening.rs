//! Rewrites comparisons so that numbers within a tolerance count as equal.

use super::{Comparison, Data, Operation, Rational, Relation, Sort, Term, TermId};

impl Data {
    /// Each comparison keeps its id. With `spares_text`, variables that are only ever equated stay exact.
    pub fn loosen(&mut self, tolerance: &Rational, spares_text: bool) {
        let mut comparisons = self.comparisons().to_vec();
        for comparison in &mut comparisons {
            if self.measures(*comparison, spares_text) {
                *comparison = self.loosened(*comparison, tolerance);
            }
        }
        self.replace_comparisons(comparisons);
        self.is_loose = true;
    }

    /// Whether the comparison reads a number of the run.
    fn measures(&self, comparison: Comparison, spares_text: bool) -> bool {
        self.plan(comparison).terms.iter().any(|&(id, _)| match *self.term(id) {
            Term::Variable(variable) => {
                matches!(self.variable(variable).sort, Sort::Number { .. })
                    && !(spares_text && self.is_only_equated(variable))
            }
            _ => false,
        })
    }

    fn loosened(&mut self, Comparison { relation, sides }: Comparison, tolerance: &Rational) -> Comparison {
        let difference = self.add(Term::Binary(Operation::Subtract, sides[0], sides[1]));
        let (left, relation, limit): (TermId, _, _) = match relation {
            Relation::Equal => (self.add(Term::Abs(difference)), Relation::AtMost, tolerance.clone()),
            Relation::Unequal => (self.add(Term::Abs(difference)), Relation::Greater, tolerance.clone()),
            Relation::AtMost | Relation::Greater => (difference, relation, tolerance.clone()),
            Relation::AtLeast | Relation::Less => (difference, relation, -tolerance),
        };
        Comparison { relation, sides: [left, self.add(Term::Number(limit))] }
    }
}
