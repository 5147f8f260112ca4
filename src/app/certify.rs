//! Making, checking and writing the certificate of an answer.

use std::path::{Component, Path, PathBuf};

use super::files;
use super::inputs::Job;
use super::report::{Certification, Detail, Outcome, Report};
use super::session::{Failure, Session};
use crate::{Assertion, CertificateError, Diagnostic, Options, Reason};

impl Session<'_> {
    /// Does what the settings ask, if the answer has no trace to prove it.
    pub(super) fn certify(&mut self, assertion: Assertion, options: &Options) -> Result<(), Failure> {
        let (proof, is_batch) = (&self.settings.proof, self.share.is_batch);
        let has_proof = matches!(
            self.report.outcome,
            Outcome::Unsat | Outcome::Holds | Outcome::Realizable | Outcome::Unrealizable
        );
        if !has_proof || !proof.is_wanted() {
            return Ok(());
        }
        let checked = |text: String| {
            if proof.certify { crate::verify(assertion, &text, options, &self.budget).map(|()| text) } else { Ok(text) }
        };
        let text = match crate::prove(assertion, options, &self.budget).and_then(checked) {
            Ok(text) => text,
            Err(defect @ (CertificateError::Invalid { .. } | CertificateError::False)) => {
                (self.report.decided_by, self.report.obstacle) = (None, Some(defect.to_string()));
                if let Detail::Game { .. } = self.report.detail {
                    self.report.detail = Detail::None;
                }
                return Err(Failure::Stopped(Reason::BadCertificate));
            }
            Err(cause) => {
                self.report.certification = Some(Certification::Lacking(cause.to_string()));
                return Ok(());
            }
        };
        let path = proof
            .certificate
            .as_ref()
            .map(|path| if is_batch { path.join(file_for(&self.report)) } else { path.clone() });
        if let Some(path) = &path {
            let written = if is_batch {
                files::write_in_folder(path, text.as_bytes())
            } else {
                files::write_whole(path, text.as_bytes())
            };
            let diagnostic = |error| Diagnostic::new(format!("cannot write the certificate: {error}"));
            written.map_err(|error| Failure::of(&Job::named(&path.display().to_string()), diagnostic(error)))?;
        }
        self.report.certification =
            Some(Certification::Made { is_checked: proof.certify, file: path.map(|path| path.display().to_string()) });
        Ok(())
    }
}

/// The input's own path with `.cert` added, kept inside the folder.
fn file_for(report: &Report) -> PathBuf {
    let component =
        report.component.as_ref().map_or(String::new(), |name| format!("-{}", name.replace(['/', '\\'], "_")));
    let line = report.line.map_or(String::new(), |line| format!("-{line}"));
    let input = report
        .input
        .strip_prefix('<')
        .and_then(|name| name.strip_suffix('>'))
        .map_or_else(|| report.input.clone(), |name| name.replace(' ', "-"));
    let name = format!("{input}{component}{line}.cert");
    let part = |part| match part {
        Component::Normal(name) => Some(name),
        Component::ParentDir => Some("_".as_ref()),
        _ => None,
    };
    Path::new(&name).components().filter_map(part).collect()
}
