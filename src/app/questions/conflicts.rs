//! `explain`.

use std::ops::ControlFlow;

use crate::app::report::Detail;
use crate::app::session::{Failure, Session};
use crate::{Assertion, Core, Specification};

/// What is wanted beyond one minimal conflict.
#[derive(Clone, Copy)]
pub struct Conflicts {
    pub all: bool,
    pub smallest: bool,
    pub fixes: bool,
}

impl Session<'_> {
    /// `show` gets each conflict as it is found.
    pub fn find_conflicts(
        &mut self,
        spec: &Specification,
        Conflicts { all, smallest, fixes }: Conflicts,
        mut show: impl FnMut(&Core),
    ) -> Result<(), Failure> {
        let options = &self.options();
        let explanation = if smallest {
            let explanation = crate::explain_smallest(spec, options, &self.budget);
            explanation.cores.iter().for_each(show);
            explanation
        } else {
            crate::explain_all(spec, options, &self.budget, |core| {
                show(core);
                if all { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })
        };
        self.report.set_answer(explanation.answer);
        let Some(core) = explanation.cores.first() else { return Ok(()) };
        let find_fixes = if all { crate::all_fixes } else { crate::fix };
        let fixes = fixes.then(|| find_fixes(spec, options, &self.budget));
        self.report.reason = explanation.stopped.or(fixes.as_ref().and_then(|fixes| fixes.stopped));
        self.report.detail = Detail::Cores {
            minimal: core.minimal,
            complete: all.then_some(self.report.reason.is_none()),
            smallest: smallest.then_some(explanation.stopped.is_none()),
            fixes: fixes.map(|fixes| (Box::new(spec.clone()), fixes)),
            need_per_step: explanation.cores.iter().map(|core| core.needs_per_step).collect(),
        };
        self.certify(Assertion::Conflict(spec, &core.requirements), options)
    }
}
