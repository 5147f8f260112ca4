//! `check`, `valid`, `implies`, `equiv` and `realizable`.

use crate::app::inputs::Job;
use crate::app::report::{Outcome, Report};
use crate::app::session::{Failure, Session};
use crate::app::settings::{Settings, Share};
use crate::{Assertion, Specification};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Check,
    Valid,
    Implies,
    Equiv,
    Realizable,
}

impl Question {
    /// What a certificate of the answer proves. There are as many specifications as it takes.
    ///
    /// For a game that depends on the outcome. Any other has a certificate only where no trace is the answer.
    pub(super) fn assertion(self, specs: &[Specification], outcome: Outcome) -> Assertion<'_> {
        match self {
            Question::Check => Assertion::Unsatisfiable(&specs[0]),
            Question::Valid => Assertion::Valid(&specs[0]),
            Question::Implies => Assertion::Implies(&specs[0], &specs[1]),
            Question::Equiv => Assertion::Equivalent(&specs[0], &specs[1]),
            Question::Realizable if outcome == Outcome::Unrealizable => Assertion::Unrealizable(&specs[0]),
            Question::Realizable => Assertion::Realizable(&specs[0]),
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
        let specs =
            if question == Question::Realizable { vec![self.read_contract(&jobs[0])?] } else { self.read_all(jobs)? };
        let (options, budget) = (&self.options(), &self.budget);
        match question {
            Question::Check => self.report.set_answer(crate::check(&specs[0], options, budget)),
            Question::Valid => self.report.set_answer(crate::valid(&specs[0], options, budget)),
            Question::Implies => self.report.set_answer(crate::implies(&specs[0], &specs[1], options, budget)),
            Question::Equiv => self.report.set_answer(crate::equiv(&specs[0], &specs[1], options, budget)),
            Question::Realizable => self.report.set_game(&specs[0], crate::realizable(&specs[0], options, budget)),
        }
        self.certify(question.assertion(&specs, self.report.outcome), options)
    }
}
