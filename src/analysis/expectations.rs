//! Asks the `expect` statements of a specification.

use std::sync::OnceLock;

use super::{check, explain};
use crate::answer::Verdict;
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::specification::{Expected, Specification};
use crate::syntax::Flaw;
use crate::trace::Trace;

/// How one `expect` fared.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestResult {
    /// The answer, or why there is none. For a property it is [`Expected::Unsat`] if the requirements conflict on their own.
    pub result: Result<Expected, Reason>,
    /// On a mismatch: the trace with the scenario, or the counterexample.
    pub trace: Option<Trace>,
    /// On a mismatch without a trace: requirements that forbid the scenario, imply the property, or conflict.
    pub because: Vec<usize>,
    /// What the user should know about how its formula was read.
    pub warnings: Vec<Diagnostic>,
}

/// What to look at in the trace that shows a mismatch.
#[cfg(feature = "cli")]
pub struct Focus {
    /// Those of the test's formula.
    pub names: Vec<String>,
    /// Where the property first fails, or the scenario first occurs.
    pub step: usize,
}

#[cfg(feature = "cli")]
impl Focus {
    pub fn of(spec: &Specification, test: usize, trace: &Trace, budget: &Budget) -> Option<Self> {
        let (expect, last) = (&spec.expects[test], spec.stated.len());
        let is_property = matches!(expect.expected, Expected::Holds | Expected::Fails);
        let broken = spec.with_expected(expect, is_property, budget).ok()?;
        let failure =
            super::failure::failures(&broken, &[last], &trace.runs_over(&broken.formula), budget).ok()?.pop()?;
        Some(Self { names: broken.names_in([last]), step: failure.step })
    }
}

/// The tests of a specification. Any number of threads may run them at once.
///
/// ```
/// let spec = "G(request -> F grant); expect fails: F grant;".parse()?;
/// let outcome = lfsat::Tests::new(&spec).run(0, &Default::default(), &Default::default())?;
/// assert_eq!(outcome.result, Ok(lfsat::Expected::Fails));
/// # Ok::<(), lfsat::ReadError>(())
/// ```
#[derive(Debug)]
pub struct Tests<'a> {
    spec: &'a Specification,
    /// Whether the requirements alone have a trace, once that is known.
    is_satisfiable: OnceLock<bool>,
}

impl<'a> Tests<'a> {
    /// Nothing is asked yet. All tests should be run with the same options.
    pub fn new(spec: &'a Specification) -> Self {
        Self { spec, is_satisfiable: OnceLock::new() }
    }

    /// Asks the one with this [index](crate::Expectation::index).
    ///
    /// # Errors
    ///
    /// If its formula is malformed.
    ///
    /// # Panics
    ///
    /// If there is none with this index.
    pub fn run(&self, index: usize, options: &Options, budget: &Budget) -> Result<TestResult, ReadError> {
        let expect = &self.spec.expects[index];
        let is_scenario = matches!(expect.expected, Expected::Sat | Expected::Unsat);
        let asked = self.spec.with_expected(expect, is_scenario, budget)?;
        let (result, trace) = match check(&asked, options, budget).verdict {
            Verdict::Sat(trace) => {
                self.is_satisfiable.get_or_init(|| true);
                (Ok(if is_scenario { Expected::Sat } else { Expected::Fails }), Some(trace))
            }
            Verdict::Unsat if is_scenario => (Ok(Expected::Unsat), None),
            Verdict::Unsat => {
                (self.has_trace(options, budget).map(|has| if has { Expected::Holds } else { Expected::Unsat }), None)
            }
            Verdict::Unknown(reason) => (Err(reason), None),
        };
        let is_mismatch = result.is_ok_and(|result| result != expect.expected);
        let mut because = Vec::new();
        if is_mismatch && trace.is_none() {
            let blamed = if result == Ok(Expected::Unsat) && !is_scenario { self.spec } else { &asked };
            because.extend(explain(blamed, options, budget).cores.into_iter().flat_map(|core| core.requirements));
            because.retain(|&index| index < self.spec.stated.len());
        }
        let unconstrained = asked.atoms().nth(self.spec.atoms().len()).map(|atom| {
            let warning =
                Diagnostic::new(format!("no requirement has the atom `{}`, so nothing constrains it", shorten(atom)));
            Flaw::of(expect.test.text, warning.suggesting(atom, self.spec.atoms())).located(&expect.source.text)
        });
        let warnings = if asked.warnings.is_empty() { unconstrained.into_iter().collect() } else { asked.warnings };
        Ok(TestResult { result, trace: if is_mismatch { trace } else { None }, because, warnings })
    }

    fn has_trace(&self, options: &Options, budget: &Budget) -> Result<bool, Reason> {
        if let Some(&known) = self.is_satisfiable.get() {
            return Ok(known);
        }
        match check(self.spec, options, budget).verdict {
            Verdict::Unknown(reason) => Err(reason),
            verdict => Ok(*self.is_satisfiable.get_or_init(|| verdict != Verdict::Unsat)),
        }
    }
}
