//! `check`, `valid`, `implies` and `equiv`.

use crate::app::inputs::Job;
use crate::app::report::Report;
use crate::app::session::{Failure, Session};
use crate::app::settings::{Settings, Share};
use crate::{Assertion, Specification};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Check,
    Valid,
    Implies,
    Equiv,
}

impl Question {
    /// That it has no trace for an answer. There are as many specifications as it takes.
    pub(super) fn assertion(self, specs: &[Specification]) -> Assertion<'_> {
        match self {
            Question::Check => Assertion::Unsatisfiable(&specs[0]),
            Question::Valid => Assertion::Valid(&specs[0]),
            Question::Implies => Assertion::Implies(&specs[0], &specs[1]),
            Question::Equiv => Assertion::Equivalent(&specs[0], &specs[1]),
        }
    }
}

impl Settings {
    /// There are as many jobs as the question takes.
    pub fn decide(&self, question: Question, jobs: &[Job], share: Share) -> Report {
        let mut report = self.session_with(share, &jobs[0], |session| session.decide(question, jobs));
        if let [first, second] = jobs {
            report.name_pair(first, second);
        }
        report
    }
}

impl Session<'_> {
    fn decide(&mut self, question: Question, jobs: &[Job]) -> Result<(), Failure> {
        let specs = self.read_all(jobs)?;
        let (options, budget) = (&self.options(), &self.budget);
        match question {
            Question::Check => self.report.set_answer(crate::check(&specs[0], options, budget)),
            Question::Valid => self.report.set_answer(crate::valid(&specs[0], options, budget)),
            Question::Implies => self.report.set_answer(crate::implies(&specs[0], &specs[1], options, budget)),
            Question::Equiv => self.report.set_answer(crate::equiv(&specs[0], &specs[1], options, budget)),
        }
        self.certify(question.assertion(&specs), options)
    }
}
