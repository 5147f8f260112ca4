//! Certificates: proofs that no trace exists, or of who wins a game, which a small program can check.

mod assertion;
mod consequences;
mod counting;
mod game;
mod invariant;
mod laws;
mod links;
mod lookahead;
mod parse;
mod proof;
mod states;
#[cfg(test)]
mod tests;
mod verify;
mod version2;
mod window;
mod writer;

pub use assertion::Assertion;
#[cfg(feature = "app")]
pub(crate) use game::claims_unrealizable;
pub(crate) use invariant::find::prove as prove_by_invariant;

use crate::budget::turns::PATIENT;
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::formula::Reach;
use crate::search::plain::refutation::{self, Prover};
use assertion::Plain;
use laws::document::Claim;
use proof::Proof;

/// The work that a proof gets where another engine may have decided what its prover never could.
const QUANTA_FOR_UNFOLDING: u64 = 100_000;
const QUANTA_FOR_INVARIANT: u64 = 500_000;
const QUANTA_FOR_QUICK_INVARIANT: u64 = 2000;

/// Version 1 has less to trust, so an unfolding of up to this many steps first gets this much work.
const FIRST_TRY: (u64, u64) = (4000, 2000);

/// Why there is no certificate, or why one does not prove the assertion.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// The certificate is malformed, or a lemma of it does not follow.
    #[error("line {line}: {cause}")]
    Invalid {
        /// The line of the certificate, from 1.
        line: usize,
        /// What is wrong there.
        cause: &'static str,
    },
    /// A trace refutes the assertion, or the other side wins the game.
    #[error("the assertion is false")]
    False,
    /// No invariant in linear arithmetic was found.
    #[error("no invariant in linear arithmetic was found")]
    Arithmetic,
    /// The bounds are too large to unfold, and no invariant over clocks was found.
    #[error("the bounds are too large to unfold, and no invariant over clocks was found")]
    LargeBounds,
    /// The budget ran out.
    #[error("stopped: {0}")]
    Stopped(Reason),
}

/// Writes a certificate for the assertion, under `options.max_length` if that is set. It is not checked.
///
/// ```
/// use lfsat::{Assertion, Budget, Options, prove, verify};
///
/// let (spec, options, budget) = ("G F a & G F !a".parse()?, Options::default(), Budget::default());
/// let certificate = prove(Assertion::Unsatisfiable(&spec), &options, &budget)?;
/// verify(Assertion::Unsatisfiable(&spec), &certificate, &options, &budget)?;
/// assert!(verify(Assertion::Valid(&spec), &certificate, &options, &budget).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the assertion is false or beyond certificates, or the budget runs out.
pub fn prove(assertion: Assertion, options: &Options, budget: &Budget) -> Result<String, CertificateError> {
    use CertificateError::{Arithmetic, LargeBounds, Stopped};
    if let Some((spec, winner)) = assertion.game() {
        return game::prove(spec, winner, budget);
    }
    let (formula, roots) = assertion.denial()?;
    let (reach, unfolded) =
        (Reach::of(&formula, &roots), |quanta| prove_with(&Prover::ALL, quanta, assertion, options, budget));
    let first = if reach.is_small() || reach.total <= FIRST_TRY.0 { unfolded(FIRST_TRY.1) } else { Err(LargeBounds) };
    let Err(cause @ (Arithmetic | LargeBounds)) = first else { return first };
    // The unfolding is sure to end, and may do so long before queues for its delays would.
    let unfolds_first = cause == LargeBounds && reach.total <= FIRST_TRY.0 && formula.data.is_empty();
    if unfolds_first {
        let proved = prove_by_invariant(assertion, QUANTA_FOR_QUICK_INVARIANT, options, budget);
        match proved.or_else(|_| unfolded(QUANTA_FOR_UNFOLDING)) {
            Err(LargeBounds) => {}
            proved => return proved,
        }
    }
    match prove_by_invariant(assertion, QUANTA_FOR_INVARIANT, options, budget) {
        Err(Stopped(Reason::Incomplete)) if cause == LargeBounds && !unfolds_first => unfolded(QUANTA_FOR_UNFOLDING),
        Err(Stopped(Reason::Incomplete)) => Err(cause),
        proved => proved,
    }
}

/// A certificate of version 1. Large bounds get only `quanta` of work.
fn prove_with(
    provers: &[Prover],
    quanta: u64,
    assertion: Assertion,
    options: &Options,
    budget: &Budget,
) -> Result<String, CertificateError> {
    let Plain { formula, roots, is_exact, has_large_bounds } = assertion.plain(options, budget)?;
    let (mut proof, root) = Proof::linked(formula, &roots, budget)?;
    let quanta = if has_large_bounds { quanta } else { PATIENT };
    match refutation::find(&proof.nnf, root, provers, quanta, options.threads, budget) {
        Ok(Some(refutation)) => proof.conclude(root, &refutation, budget)?,
        Ok(None) => return Err(if is_exact { CertificateError::False } else { CertificateError::Arithmetic }),
        Err(Reason::Incomplete) if has_large_bounds => return Err(CertificateError::LargeBounds),
        Err(reason) => return Err(reason.into()),
    }
    Ok(proof.text(budget)?)
}

/// Checks that the certificate proves the assertion.
///
/// # Errors
///
/// [`CertificateError::Invalid`] if it does not; another if the assertion is beyond certificates, or the budget runs out.
pub fn verify(
    assertion: Assertion,
    certificate: &str,
    options: &Options,
    budget: &Budget,
) -> Result<(), CertificateError> {
    let mut judge = verify::Judge::new(budget);
    each_obligation(assertion, certificate, options, budget, |obligation| judge.settle(obligation))
}

fn each_obligation(
    assertion: Assertion,
    certificate: &str,
    options: &Options,
    budget: &Budget,
    settle: impl FnMut(verify::Obligation) -> Result<(), CertificateError>,
) -> Result<(), CertificateError> {
    if let Some((spec, winner)) = assertion.game() {
        return game::check::each_obligation(spec, winner, certificate, budget, settle);
    } else if Claim::Unsatisfiable.is_made_by(certificate) {
        return invariant::check::each_obligation(assertion, certificate, options, budget, settle);
    } else if version2::is_of_this_version(certificate) {
        return version2::check::each_obligation(assertion, certificate, options, budget, settle);
    }
    let Plain { formula, roots, .. } = assertion.plain(options, budget)?;
    verify::each_obligation(formula, &roots, certificate, budget, settle)
}

/// Hands `each` the questions that [`verify`] asks, as a name and a problem in DIMACS. The certificate is valid if none is satisfiable.
///
/// # Errors
///
/// If the certificate is malformed, the assertion is beyond certificates, or the budget runs out.
pub fn dimacs(
    assertion: Assertion,
    certificate: &str,
    options: &Options,
    budget: &Budget,
    mut each: impl FnMut(&str, &[u8]),
) -> Result<(), CertificateError> {
    each_obligation(assertion, certificate, options, budget, |obligation| {
        each(&obligation.name.clone(), &verify::dimacs(obligation));
        Ok(budget.check()?)
    })
}
