//! What a certificate is about, as conjuncts or as one formula without bounds or variables. The checker trusts this.

use super::CertificateError;
use super::game::Winner;
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::formula::{Binary, Bounds, Formula, NodeId, Reach, Unary};
use crate::lower::{Lowered, unfold};
use crate::specification::{Specification, conjuncts};

/// The most steps that the bounds of a certified formula may unfold to.
const MOST_UNFOLDED_STEPS: u64 = 200_000;

/// A statement that no trace of some kind exists, or about who wins a game.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Assertion<'a> {
    /// No trace satisfies the specification.
    Unsatisfiable(&'a Specification),
    /// No trace satisfies these of its requirements.
    Conflict(&'a Specification, &'a [usize]),
    /// Every trace satisfies it.
    Valid(&'a Specification),
    /// Every trace of the first satisfies the second.
    Implies(&'a Specification, &'a Specification),
    /// The same traces satisfy both.
    Equivalent(&'a Specification, &'a Specification),
    /// A controller can keep its guarantees.
    Realizable(&'a Specification),
    /// No controller can.
    Unrealizable(&'a Specification),
}

/// No trace satisfies all `roots`.
pub struct Plain {
    pub formula: Formula,
    pub roots: Vec<NodeId>,
    /// Whether the rules among them say all that arithmetic knows.
    pub is_exact: bool,
    pub has_large_bounds: bool,
}

impl<'a> Assertion<'a> {
    /// The specification and who is said to win, if it is about a game.
    pub(super) fn game(self) -> Option<(&'a Specification, Winner)> {
        match self {
            Assertion::Realizable(spec) => Some((spec, Winner::Controller)),
            Assertion::Unrealizable(spec) => Some((spec, Winner::Environment)),
            _ => None,
        }
    }

    /// The assertion is that no trace satisfies all these roots.
    pub(super) fn denial(self) -> Result<(Formula, Vec<NodeId>), CertificateError> {
        Ok(match self {
            Assertion::Unsatisfiable(spec) => (spec.formula.clone(), vec![spec.root, spec.assumptions]),
            Assertion::Conflict(spec, indices) => {
                let chosen = indices.iter().filter_map(|&index| spec.stated.get(index)).map(|stated| stated.node);
                (spec.formula.clone(), chosen.chain([spec.assumptions]).collect())
            }
            Assertion::Valid(spec) => spec.denial(),
            Assertion::Realizable(_) | Assertion::Unrealizable(_) => unreachable!("a game has certificates of its own"),
            Assertion::Implies(left, right) => {
                left.denial_of(Binary::Implies, right).map_err(|_| CertificateError::Arithmetic)?
            }
            Assertion::Equivalent(left, right) => {
                left.denial_of(Binary::Iff, right).map_err(|_| CertificateError::Arithmetic)?
            }
        })
    }

    /// The same as top-level conjuncts, in order, with one for the limit on the length.
    pub(super) fn conjuncts(self, options: &Options) -> Result<(Formula, Vec<NodeId>), CertificateError> {
        let (mut formula, mut roots) = self.denial()?;
        roots.extend(length_limit(&mut formula, options));
        let mut all: Vec<NodeId> = roots.into_iter().flat_map(|root| conjuncts(&mut formula, root)).collect();
        all.sort_unstable();
        all.dedup();
        Ok((formula, all))
    }

    pub(super) fn plain(self, options: &Options, budget: &Budget) -> Result<Plain, CertificateError> {
        let ((mut formula, mut roots), mut is_exact) = (self.denial()?, true);
        if !formula.data.is_empty() {
            // The atoms and rules are those of the whole, so that the certificate of a conflict is one for the whole too.
            let whole = if let Assertion::Conflict(spec, _) = self { spec.root } else { roots[0] };
            let lowered = Lowered::new(&formula, &[&[whole], &roots[..]].concat(), budget)?;
            (is_exact, formula, roots) =
                (lowered.theory.is_exact(), lowered.formula, [&lowered.roots[1..], &lowered.rules].concat());
        }
        let has_large_bounds = formula.has_bounds() && !Reach::of(&formula, &roots).is_small();
        roots.extend(length_limit(&mut formula, options));
        if formula.has_bounds() && Reach::of(&formula, &roots).total > MOST_UNFOLDED_STEPS {
            return Err(CertificateError::LargeBounds);
        }
        unfold(&mut formula, &mut roots, budget)?;
        Ok(Plain { formula, roots, is_exact, has_large_bounds })
    }
}

fn length_limit(formula: &mut Formula, options: &Options) -> Option<NodeId> {
    let (steps, never) = (options.max_length?.get() as u64, formula.constant(false));
    Some(formula.bounded_unary(Unary::WeakNext, Bounds::exactly(steps), never))
}

impl From<Reason> for CertificateError {
    fn from(reason: Reason) -> Self {
        if reason == Reason::Arithmetic { Self::Arithmetic } else { Self::Stopped(reason) }
    }
}
