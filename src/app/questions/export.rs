//! `convert`.

use std::num::NonZeroUsize;

use crate::app::inputs::Job;
use crate::app::report::{Detail, Outcome, Report};
use crate::app::session::Failure;
use crate::app::settings::Settings;
use crate::{ConvertError, Diagnostic, Syntax, Target};

/// What `convert` writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Formula(Target),
    Smtlib,
}

impl Destination {
    /// SMT-LIB needs a greatest length, and no other takes one.
    pub fn fits(self, max_length: Option<NonZeroUsize>) -> bool {
        max_length.is_some() == (self == Destination::Smtlib)
    }
}

impl Settings {
    /// The destination [fits](Destination::fits) the length.
    pub fn convert(&self, job: &Job, to: Destination, max_length: Option<NonZeroUsize>) -> Report {
        self.session(job, |session| {
            let spec = session.read(job)?;
            if to == Destination::Formula(Target::Mltl) && spec.syntax() != Syntax::Mltl {
                let message = "MLTL's tools count only traces that outlast the horizon, so they may answer otherwise";
                session.report.warnings.push(job.note(Diagnostic::new(message)));
            }
            let converted = match to {
                Destination::Formula(target) => crate::convert(&spec, target, &session.budget),
                Destination::Smtlib => {
                    crate::smtlib(&spec, max_length.expect("the length fits"), &session.budget).map(String::into_bytes)
                }
            };
            let converted = converted.map_err(|error| match error {
                ConvertError::Stopped(reason) => Failure::Stopped(reason),
                other => Failure::of(job, Diagnostic::new(other.to_string())),
            })?;
            (session.report.outcome, session.report.detail) = (Outcome::Done, Detail::Converted(converted));
            Ok(())
        })
    }
}
