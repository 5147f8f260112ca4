//! `verify`.

use crate::{Assertion, CertificateError, Diagnostic, Options};
use anyhow::{Context, Result, ensure};

use super::{ensure_expectable, ensure_stdin_once, ensure_text_or_json, load_exactly};
use crate::app::files;
use crate::app::inputs::{Job, Source};
use crate::app::report::{Detail, Outcome, Report};
use crate::app::session::{Failure, Session};
use crate::cli::args::{Asserted, VerifyArgs};
use crate::cli::output::Output;
use crate::cli::status::Status;

const MAX_MIB: usize = 1024;

pub fn verify(args: VerifyArgs, mut sources: Vec<Source>) -> Result<Status> {
    let flags = &args.common;
    ensure_expectable(flags, &[])?;
    ensure_text_or_json(flags)?;
    ensure_stdin_once(&sources)?;
    let last_file = sources.iter().rposition(|source| !matches!(source, Source::Formula { .. }));
    let certificate = sources.remove(last_file.context("give the input, and then the certificate")?).into_job();
    ensure!(!sources.is_empty(), "give the input, and then the certificate");
    let jobs: Vec<Job> = match args.asserted {
        Asserted::Check | Asserted::Valid => load_exactly::<1>(sources, flags)?.into(),
        Asserted::Implies | Asserted::Equiv => load_exactly::<2>(sources, flags)?.into(),
    };
    Ok(Output::new(flags).conclude(&judge_certificate(&args, &jobs, certificate)))
}

/// There are as many jobs as the assertion takes.
pub fn judge_certificate(args: &VerifyArgs, jobs: &[Job], certificate: Job) -> Report {
    let certificate = certificate.load(args.common.memory_limit.unwrap_or(usize::MAX).min(MAX_MIB << 20));
    args.common.session(&jobs[0], |session| {
        let specs = if let [first, second] = jobs {
            session.read_pair(first, second)?.into()
        } else {
            vec![session.read(&jobs[0])?]
        };
        if let Some(index) = args.only.iter().find(|&&index| specs[0].requirement(index).is_none()) {
            return Err(Failure::of(
                &jobs[0],
                Diagnostic::new(format!("there is no requirement {index}")).with_hint("they are counted from 0"),
            ));
        }
        let assertion = match args.asserted {
            Asserted::Check if args.only.is_empty() => Assertion::Unsatisfiable(&specs[0]),
            Asserted::Check => Assertion::Conflict(&specs[0], &args.only),
            Asserted::Valid => Assertion::Valid(&specs[0]),
            Asserted::Implies => Assertion::Implies(&specs[0], &specs[1]),
            Asserted::Equiv => Assertion::Equivalent(&specs[0], &specs[1]),
        };
        judge(session, args, assertion, &certificate)
    })
}

fn judge(session: &mut Session, args: &VerifyArgs, assertion: Assertion, certificate: &Job) -> Result<(), Failure> {
    let bytes = certificate.bytes().map_err(|error| Failure::of(certificate, error))?;
    if bytes.len() > MAX_MIB << 20 {
        return Err(Failure::of(
            certificate,
            Diagnostic::new(format!("the certificate is larger than the limit of {MAX_MIB} MiB")),
        ));
    } else if args.common.memory_limit.is_some_and(|limit| bytes.len() > limit) {
        return Err(crate::Reason::Memory.into());
    }
    let (text, mut options, mut written) = (crate::decode(bytes).unwrap_or_default(), Options::default(), Ok(()));
    (options.max_length, session.report.scope.max_length) = (args.max_length, args.max_length);
    let exported = args.dimacs.as_ref().map_or(Ok(()), |folder| {
        crate::dimacs(assertion, &text, &options, &session.budget, |name, problem| {
            if written.is_ok() {
                written = files::write_in_folder(&folder.join(format!("{name}.cnf")), problem);
            }
        })
    });
    written
        .map_err(|error| Failure::of(certificate, Diagnostic::new(format!("cannot write the questions: {error}"))))?;
    match exported.and_then(|()| crate::verify(assertion, &text, &options, &session.budget)) {
        Ok(()) => session.report.outcome = Outcome::Valid,
        Err(CertificateError::Invalid { line, cause }) => {
            (session.report.outcome, session.report.detail) = (Outcome::Invalid, Detail::Flaw { line, cause })
        }
        Err(CertificateError::Stopped(reason)) => return Err(reason.into()),
        Err(other) => {
            return Err(Failure::of(
                certificate,
                Diagnostic::new(format!("no certificate can be about this input: {other}")),
            ));
        }
    }
    Ok(())
}
