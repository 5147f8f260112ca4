//! `verify`.

use std::path::PathBuf;

use super::decide::Question;
use crate::app::files;
use crate::app::inputs::Job;
use crate::app::report::{Detail, Outcome, Report};
use crate::app::session::{Failure, Session};
use crate::app::settings::Settings;
use crate::{Assertion, CertificateError, Diagnostic, Options, Reason, Specification};

const MAX_MIB: usize = 1024;

/// What a certificate is to prove.
pub struct Claim {
    pub question: Question,
    /// The requirements that conflict, if not all of them.
    pub only: Vec<usize>,
    /// A folder for the questions that the checker asks, for another SAT solver.
    pub dimacs: Option<PathBuf>,
}

impl Settings {
    /// There are as many jobs as the question takes.
    pub fn verify(&self, claim: &Claim, jobs: &[Job], certificate: Job) -> Report {
        let certificate = certificate.load(self.limits.memory.unwrap_or(usize::MAX).min(MAX_MIB << 20));
        self.session(&jobs[0], |session| {
            let specs = session.read_all(jobs)?;
            if let Some(index) = claim.only.iter().find(|&&index| specs[0].requirement(index).is_none()) {
                let error = Diagnostic::new(format!("there is no requirement {index}"));
                return Err(Failure::of(&jobs[0], error.with_hint("they are counted from 0")));
            }
            session.judge_certificate(claim, &specs, &certificate)
        })
    }
}

impl Session<'_> {
    fn judge_certificate(&mut self, claim: &Claim, specs: &[Specification], certificate: &Job) -> Result<(), Failure> {
        let bad = |message: String| Failure::of(certificate, Diagnostic::new(message));
        let bytes = certificate.bytes().map_err(|error| Failure::of(certificate, error))?;
        if bytes.len() > MAX_MIB << 20 {
            return Err(bad(format!("the certificate is larger than the limit of {MAX_MIB} MiB")));
        } else if self.settings.limits.memory.is_some_and(|limit| bytes.len() > limit) {
            return Err(Reason::Memory.into());
        }
        let text = crate::decode(bytes).unwrap_or_default();
        let verdict =
            if crate::certificate::claims_unrealizable(&text) { Outcome::Unrealizable } else { Outcome::Realizable };
        let assertion = match claim.question {
            Question::Check if !claim.only.is_empty() => Assertion::Conflict(&specs[0], &claim.only),
            question => question.assertion(specs, verdict),
        };
        let options = Options { max_length: self.options().max_length, ..Options::default() };
        let mut written = Ok(());
        let exported = claim.dimacs.as_ref().map_or(Ok(()), |folder| {
            crate::dimacs(assertion, &text, &options, &self.budget, |name, problem| {
                if written.is_ok() {
                    written = files::write_in_folder(&folder.join(format!("{name}.cnf")), problem);
                }
            })
        });
        written.map_err(|error| bad(format!("cannot write the questions: {error}")))?;
        match exported.and_then(|()| crate::verify(assertion, &text, &options, &self.budget)) {
            Ok(()) if claim.question == Question::Realizable => {
                (self.report.outcome, self.report.detail) = (Outcome::Valid, Detail::Proves(verdict));
            }
            Ok(()) => self.report.outcome = Outcome::Valid,
            Err(CertificateError::Invalid { line, cause }) => {
                (self.report.outcome, self.report.detail) = (Outcome::Invalid, Detail::Flaw { line, cause })
            }
            Err(CertificateError::Stopped(reason)) => return Err(reason.into()),
            Err(other) => return Err(bad(format!("no certificate can be about this input: {other}"))),
        }
        Ok(())
    }
}
