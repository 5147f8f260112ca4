//! Judging every case of an event log.

use std::io::Read;

use rustc_hash::FxHashMap;

use super::eval::{Evaluation, for_given_runs, judge, near_miss};
use super::failure::failures;
use super::pairs::Events;
use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, ReadError};
use crate::read::run::{LogOptions, read_log};
use crate::specification::Specification;
use crate::trace::Runs;

/// Most cases repeat an earlier one. Verdicts are kept for this many steps, values and broken requirements in all.
const MOST_REMEMBERED: usize = 1 << 20;

/// Events are related step by step, and a short step can put very many between two of them.
const MOST_PAIRED_STEPS: u64 = 1 << 24;

/// How one case of a log fares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case<'a> {
    /// What the log calls it.
    pub name: &'a str,
    /// Its number of events.
    pub events: usize,
    /// The indices of the requirements that it breaks.
    pub broken: &'a [usize],
    /// Whether it breaks none, and keeps to the limits on length and on atoms per step.
    pub conforms: bool,
}

/// How a requirement fares in a log.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breaches {
    /// How many cases break it.
    pub cases: usize,
    /// The name of the first such case, and its [`crate::Failure::step`].
    pub example: Option<(String, usize)>,
}

/// How a log fares against a specification.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conformance {
    /// The number of cases.
    pub cases: usize,
    /// The number of events in all.
    pub events: usize,
    /// How many cases satisfy the specification.
    pub conforming: usize,
    /// How many cases are too short, or break the rule on atoms per step.
    pub outside_limits: usize,
    /// One for each requirement.
    pub requirements: Vec<Breaches>,
    /// The activities and attributes of the specification that no event has.
    pub missing: Vec<String>,
    /// What the user should know about how the log was read.
    pub warnings: Vec<Diagnostic>,
}

fn judge_case(spec: &Specification, runs: &Runs, budget: &Budget) -> Result<Evaluation, Reason> {
    let (mut evaluation, mut events) = (judge(spec, runs, budget)?, None);
    for (index, stated) in spec.stated.iter().enumerate() {
        let Some(pairing) = &stated.pairing else { continue };
        if runs.length() > MOST_PAIRED_STEPS {
            return Err(budget.out_of_reach("a case has too many steps to relate its events"));
        }
        let breach = events.get_or_insert_with(|| Events::new(&spec.formula, runs, budget)).first_breach(pairing)?;
        evaluation.broken.retain(|&other| other != index);
        evaluation.broken.extend(breach.map(|_| index));
    }
    evaluation.broken.sort_unstable();
    Ok(evaluation)
}

/// Judges each case of a log in XES, CSV or JSON, which may be packed with gzip, and shows it to `each`.
///
/// An event is a step at which its activity holds, and its attributes are the values of the variables. Where
/// steps have a length, it stands at the step of its time.
///
/// ```
/// let spec = "G(order -> F pay)".parse()?;
/// let log = "case,activity\n1,order\n2,order\n1,pay\n";
/// let judged = lfsat::eval_log(&spec, log.as_bytes(), &Default::default(), &Default::default(), |_| {})?;
/// assert_eq!((judged.cases, judged.conforming), (2, 1));
/// assert_eq!(judged.requirements[0].example, Some(("2".into(), 0)));
/// # Ok::<(), lfsat::ReadError>(())
/// ```
///
/// # Errors
///
/// If the log is malformed or has no case, or the budget runs out.
pub fn eval_log(
    spec: &Specification,
    log: impl Read,
    options: &LogOptions,
    budget: &Budget,
    mut each: impl FnMut(Case),
) -> Result<Conformance, ReadError> {
    let (spec, mut suggestion) = (&*for_given_runs(spec), None);
    let mut total = Conformance { requirements: vec![Breaches::default(); spec.stated.len()], ..Default::default() };
    let (mut known, mut remembered) = (FxHashMap::<Runs, Evaluation>::default(), 0);
    let remarks = read_log(spec, log, options, budget, |name, events, runs| {
        if remembered > MOST_REMEMBERED {
            (known, remembered) = Default::default();
        }
        if !known.contains_key(runs) {
            let evaluation = judge_case(spec, runs, budget)?;
            remembered += 16 + runs.count() * (1 + 4 * spec.variables().len()) + evaluation.broken.len();
            known.insert(runs.clone(), evaluation);
        }
        let evaluation = &known[runs];
        let is_new = |index: &usize| total.requirements[*index].cases == 0;
        let newly_broken: Vec<usize> = evaluation.broken.iter().copied().filter(is_new).collect();
        suggestion = suggestion.take().or_else(|| near_miss(spec, &newly_broken, runs, budget));
        for index in newly_broken {
            let step = match &spec.stated[index].pairing {
                Some(pairing) => Events::new(&spec.formula, runs, budget).first_breach(pairing)?,
                None => failures(spec, &[index], runs, budget)?.first().map(|failure| failure.step),
            };
            total.requirements[index].example = step.map(|step| (name.into(), step));
        }
        evaluation.broken.iter().for_each(|&index| total.requirements[index].cases += 1);
        total.cases += 1;
        total.events += events;
        total.conforming += usize::from(evaluation.holds());
        total.outside_limits += usize::from(evaluation.too_short || evaluation.bad_step.is_some());
        each(Case { name, events, broken: &evaluation.broken, conforms: evaluation.holds() });
        Ok(())
    })?;
    let warnings = remarks.warnings.into_iter().chain(suggestion).collect();
    Ok(Conformance { missing: remarks.missing, warnings, ..total })
}
