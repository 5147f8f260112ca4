//! Does a controller exist?

pub(super) mod fault;
mod scenario;
mod script;

use std::sync::atomic::Ordering::Relaxed;

pub use fault::{Fault, Play};

use crate::answer::{Answer, Method, Stats, timed};
use crate::budget::{Budget, Reason};
use crate::check::{Options, ask};
use crate::game::logic::Effort;
use crate::game::{self, ConjunctId, Doubt, Ruling};
use crate::specification::{Contract, Specification};

/// The work for a question of satisfiability that only adds to an explanation.
const QUANTA_TO_EXPLAIN: u64 = 20_000;

/// The work to see whether a specification that is won has any trace.
const QUANTA_FOR_ANY_TRACE: u64 = 200;

/// Whether a controller can keep the guarantees for ever, knowing only the past and the present inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Realizability {
    /// One can, whatever inputs the assumptions allow.
    Realizable,
    /// None can.
    Unrealizable(Box<Fault>),
    /// The environment cannot keep its assumptions, which would make anything realizable.
    #[non_exhaustive]
    Vacuous {
        /// The requirements that hold those assumptions.
        assumptions: Vec<usize>,
        /// Whether no trace at all satisfies them. Otherwise they leave the environment without a move at some step.
        are_contradictory: bool,
    },
    /// The question is open.
    Unknown(Reason),
}

/// Can a controller set the outputs so that no inputs make it break a guarantee?
///
/// The options are for the question that confirms a scenario. A limit on the length plays no part.
///
/// ```
/// use lfsat::{Budget, Options, Realizability, realizable};
///
/// let spec = "input start, blocked; G(start -> G[0..600] pump); G(blocked -> F[0..30] !pump); G(lamp <-> pump)".parse()?;
/// let answer = realizable(&spec, &Options::default(), &Budget::default());
/// let Realizability::Unrealizable(fault) = answer.verdict else { panic!() };
/// assert_eq!(fault.requirements, [0, 1]);
/// assert!(fault.scenario.is_some());
/// # Ok::<(), lfsat::ReadError>(())
/// ```
pub fn realizable(spec: &Specification, options: &Options, budget: &Budget) -> Answer<Realizability> {
    let mut stats = Stats { atoms: spec.formula.atoms.len(), nodes: spec.formula.len(), ..Stats::default() };
    let (contract, options) = (Contract::of(spec), Options { max_length: None, ..*options });
    let ruled = timed(&mut stats.search_time, || game::decide(&contract, Effort::whole(budget)));
    let mut obstacle = None;
    let verdict = match ruled {
        // The game itself looks for endless runs only where it is small.
        Ok((board, Ruling::Won(_)))
            if board.may_not_end()
                && matches!(
                    ask(&spec.formula, &[spec.root, spec.assumptions], QUANTA_FOR_ANY_TRACE, &options, budget),
                    Ok(None)
                ) =>
        {
            obstacle = Some(described(&Doubt::Endless, spec, &contract));
            Realizability::Unknown(Reason::Endless)
        }
        Ok((_, Ruling::Won(_))) => Realizability::Realizable,
        Ok((mut board, Ruling::Lost(loss))) => {
            let (guarantees, cost) = (board.conjuncts(false), budget.quanta.load(Relaxed));
            let explain = || fault::explain(&mut board, &guarantees, loss, cost, &options, budget);
            Realizability::Unrealizable(Box::new(timed(&mut stats.witness_time, explain).fault))
        }
        Ok((_, Ruling::Stuck(conjuncts))) => {
            let roots: Vec<_> = conjuncts.iter().map(|conjunct| contract.conjuncts[conjunct.0].node).collect();
            let are_contradictory =
                matches!(ask(&contract.formula, &roots, QUANTA_TO_EXPLAIN, &options, budget), Ok(None));
            Realizability::Vacuous { assumptions: contract.requirements_of(&conjuncts), are_contradictory }
        }
        Ok((_, Ruling::Open(doubt))) => {
            obstacle = Some(described(&doubt, spec, &contract));
            Realizability::Unknown(doubt.reason())
        }
        Err(reason) => {
            if reason == Reason::Arithmetic {
                obstacle = budget.obstacle.get().cloned();
            }
            Realizability::Unknown(reason)
        }
    };
    let is_decided = matches!(verdict, Realizability::Realizable | Realizability::Unrealizable(_));
    stats.sat_calls = budget.sat_calls.load(Relaxed);
    Answer { verdict, decided_by: is_decided.then_some(Method::Game), shortest: None, obstacle, stats }
}

pub(super) fn described(doubt: &Doubt, spec: &Specification, contract: &Contract) -> String {
    let named = |conjuncts: &[ConjunctId]| {
        let requirements = contract.requirements_of(conjuncts).into_iter().filter_map(|index| spec.requirement(index));
        let names = requirements.map(|r| r.name.map_or_else(|| format!("line {}", r.line), |name| format!("`{name}`")));
        names.reduce(|all, next| format!("{all}, {next}")).unwrap_or_else(|| "a definition".into())
    };
    match doubt {
        Doubt::Unfollowed(suspects) => {
            let mut causes: Vec<String> =
                suspects.iter().map(|&(conjunct, obstacle)| format!("{} has {obstacle}", named(&[conjunct]))).collect();
            causes.dedup();
            format!("the verdict turns on what cannot be followed exactly: {}", causes.join("; "))
        }
        Doubt::Traps(conjuncts) => {
            format!("{} can leave the environment without a move, and it wins only by inputs that do", named(conjuncts))
        }
        Doubt::Endless => "a controller can keep each deadline, but only by opening the next, so `monitor` says \
            `violated` of its run; write `wX` for `X`, or `F[…](… | last)`, where the trace may end"
            .into(),
    }
}
