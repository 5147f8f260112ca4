//! What the engines are given. Each form of the question is made once, by the first engine that asks for it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use super::plain::Problem;
use super::schedule::SCHEDULE;
use super::state::Reachability;
use super::state::cone::Cone;
use super::timed::Timed;
use super::{Engine, NormalForm, Question};
use crate::answer::{Claim, Stats};
use crate::budget::turns::{PATIENT, Pace, within};
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, Nnf, NnfId, Node, NodeId, Reach, Unary, simplify, to_nnf};
use crate::lower::{Lowered, MAX_UNFOLDED_STEPS, unfold};
use crate::obligation::Shortcuts;
use crate::system::{Encoding, Side, Stride, System};

// Making a form cannot pause. So an engine first waits for about as much work as that takes, in which others may win.
pub const WAIT_PER_UNFOLDED_STEP: usize = 400;
const WAIT_PER_NODE_OF_SYSTEM: usize = 400;
const WAIT_PER_NODE_FOR_RARE_ENGINE: usize = 20_000;

const LONGEST_TRACE_TO_COMPLETE_AT_ONCE: u64 = 30;
const QUANTA_FOR_A_TIDY_TRACE: u64 = 200;

/// Measured: what the plain engines together allocate for each step of an unfolding.
const BYTES_PER_UNFOLDED_STEP: usize = 3000;

/// What a question is like, which says who races on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// No variables, and no bounds but small ones.
    Plain,
    /// Bounds that unfold to no more steps than the formula has nodes, and so are unlikely to be what makes it hard.
    Modest,
    /// Larger bounds.
    Bounded,
    /// Variables that are each read at one step only, within a horizon, as in most of STL. The refinement seldom needs a second round.
    Signals,
    /// Any other with variables.
    Data,
}

pub struct Prepared<'a> {
    pub question: Question<'a>,
    pub kind: Kind,
    pub shortcuts: Shortcuts,
    pub normal_form: Option<&'a NormalForm>,
    pub reach: Reach,
    /// Why the refinement gave up, which is the answer if no other engine decides.
    pub obstacle: OnceLock<Reason>,
    /// The stages of the refinement's rounds.
    pub rounds: Mutex<Stats>,
    /// For each row of the schedule, the quanta that it has used.
    pub work: Vec<AtomicU64>,
    unfolding: OnceLock<Option<(Nnf, NnfId)>>,
    plain: OnceLock<Option<Problem<'a>>>,
    timed: OnceLock<Option<Timed<'a>>>,
    lowered: OnceLock<Result<Lowered, Reason>>,
    longest_chain: OnceLock<usize>,
    cone: OnceLock<Option<Cone>>,
    of_cone: Systems,
    of_whole: Systems,
}

#[derive(Default)]
struct Systems {
    lowered: OnceLock<Option<Lowered>>,
    by_side: [OnceLock<Option<System>>; 2],
}

impl Systems {
    fn problem<'a>(&'a self, question: Question<'a>, side: Side) -> Option<Reachability<'a>> {
        let Question { formula, roots, budget, .. } = question;
        let lowered = self.lowered.get_or_init(|| Lowered::with_whole_bounds(formula, roots, budget).ok()).as_ref()?;
        let build = || System::new(lowered, question.length_limit(), Encoding::plain(Stride::Leaps, side), budget).ok();
        Some(Reachability { system: self.by_side[side as usize].get_or_init(build).as_ref()?, lowered, question })
    }
}

impl<'a> Prepared<'a> {
    pub fn new(asked: Question<'a>, normal_form: Option<&'a NormalForm>, shortcuts: Shortcuts) -> Self {
        let rewritten = normal_form.and_then(|normal_form| normal_form.rewritten.as_ref());
        let question = rewritten.map_or(asked, |(formula, roots)| Question { formula, roots, ..asked });
        let keeps_bounds = |normal_form: &NormalForm| {
            normal_form.nnf.has_windows() || question.engine != Engine::Auto && !question.engine.is_plain()
        };
        let is_timed = normal_form.is_some_and(keeps_bounds);
        let reach = if is_timed { Reach::of(question.formula, question.roots) } else { Reach::default() };
        // A question with limited work is one of many, and would spend it on building the unfolding.
        let is_modest = question.quanta == PATIENT
            && reach.total <= MAX_UNFOLDED_STEPS.min(question.formula.len() as u64)
            && unfolding_fits(reach, question.budget);
        let kind = match normal_form {
            None if !question.formula.data.has_shift() && !Reach::of(question.formula, question.roots).is_open => {
                Kind::Signals
            }
            None => Kind::Data,
            Some(_) if !is_timed => Kind::Plain,
            Some(_) if is_modest && question.engine == Engine::Auto => Kind::Modest,
            Some(_) => Kind::Bounded,
        };
        let work = SCHEDULE.iter().map(|_| AtomicU64::new(0)).collect();
        let (obstacle, rounds, unfolding, plain, timed, lowered, longest_chain, cone, of_cone, of_whole) =
            Default::default();
        Self {
            question,
            kind,
            shortcuts,
            normal_form,
            reach,
            obstacle,
            rounds,
            work,
            unfolding,
            plain,
            timed,
            lowered,
            longest_chain,
            cone,
            of_cone,
            of_whole,
        }
    }

    /// The question with its bounds unfolded.
    pub async fn plain(&'a self) -> Option<&'a Problem<'a>> {
        let Question { formula, roots, max_length, budget, .. } = self.question;
        if self.kind == Kind::Bounded {
            unfolding_fits(self.reach, budget).then_some(())?;
            Pace::default().spend(self.reach.total.min(MAX_UNFOLDED_STEPS + 1) as usize * WAIT_PER_UNFOLDED_STEP).await;
        }
        let (nnf, root) = match self.normal_form.filter(|_| self.kind == Kind::Plain) {
            Some(NormalForm { nnf, root, .. }) => (nnf, *root),
            None => {
                let unfolded = self.unfolding.get_or_init(|| unfolding(formula.clone(), roots.to_vec(), budget).ok());
                unfolded.as_ref().map(|(nnf, root)| (nnf, *root))?
            }
        };
        self.plain.get_or_init(|| Problem::new(nnf, &[root], max_length, budget).ok()).as_ref()
    }

    /// The question with its bounds as windows.
    pub fn timed(&'a self) -> Option<&'a Timed<'a>> {
        let NormalForm { nnf, root, .. } = self.normal_form?;
        self.timed.get_or_init(|| Timed::new(nnf, *root, self.reach, self.question)).as_ref()
    }

    /// The question with its comparisons as atoms.
    pub fn lowered(&self) -> Result<&Lowered, Reason> {
        let Question { formula, roots, budget, .. } = self.question;
        self.lowered.get_or_init(|| Lowered::new(formula, roots, budget)).as_ref().map_err(|reason| *reason)
    }

    /// Runs an engine on the question as a transition system: on its cone of influence, and if need be, on all of it.
    pub async fn as_system<Work>(&'a self, side: Side, engine: impl Fn(Reachability<'a>) -> Work) -> Option<Claim>
    where
        Work: Future<Output = Option<Claim>>,
    {
        let question = self.question;
        let on_whole = || async { engine(self.of_whole.problem(question, side)?).await };
        if let Some(cone) = self.cone().await {
            let inner = self.of_cone.problem(Question { roots: &cone.rules, ..question }, side)?;
            let Claim::Sat(runs) = engine(inner).await? else { return Some(Claim::Unsat) };
            // A completion may have a run for each step, where a trace of the whole has a few ramps.
            if runs.length() > LONGEST_TRACE_TO_COMPLETE_AT_ONCE
                && let Some(Some(claim)) = within(QUANTA_FOR_A_TIDY_TRACE, on_whole()).await
            {
                return Some(claim);
            } else if let Some(whole) = cone.complete(&runs, question).await {
                return Some(Claim::Sat(whole));
            }
        }
        on_whole().await
    }

    /// Likewise for an engine that few questions need, and that should not slow the others down.
    pub async fn as_system_later<Work>(&'a self, side: Side, engine: impl Fn(Reachability<'a>) -> Work) -> Option<Claim>
    where
        Work: Future<Output = Option<Claim>>,
    {
        Pace::default().spend(self.question.formula.len() * WAIT_PER_NODE_FOR_RARE_ENGINE).await;
        self.as_system(side, engine).await
    }

    /// It first waits for the work that building a system takes.
    async fn cone(&self) -> Option<&Cone> {
        let Question { formula, roots, core, .. } = self.question;
        // No leap passes a chain of nexts, so an engine builds the system once for each of its links before it can answer.
        let transitions = *self.longest_chain.get_or_init(|| longest_chain_of_nexts(formula).max(1));
        Pace::default().spend(formula.len().saturating_mul(transitions).saturating_mul(WAIT_PER_NODE_OF_SYSTEM)).await;
        // A core is given as places among the question's own roots.
        self.cone.get_or_init(|| if core.is_none() { Cone::of(formula, roots) } else { None }).as_ref()
    }

    pub fn report(&self, stats: &mut Stats) {
        let rounds = self.rounds.lock().expect("no panic holds this lock");
        stats.nnf_nodes = stats.nnf_nodes.max(rounds.nnf_nodes);
        stats.nnf_time += rounds.nnf_time;
        stats.shortcut_time += rounds.shortcut_time;
        let work = SCHEDULE.iter().zip(&self.work).map(|(row, quanta)| (row.name, quanta.load(Relaxed)));
        stats.engines = work.filter(|&(_, quanta)| quanta > 0).collect();
    }
}

fn longest_chain_of_nexts(formula: &Formula) -> usize {
    let mut lengths: Vec<usize> = Vec::with_capacity(formula.len());
    for (_, node) in formula.iter() {
        lengths.push(if let Node::Unary(Unary::Next | Unary::WeakNext, later) = node {
            lengths[later.index()] + 1
        } else {
            0
        });
    }
    lengths.into_iter().max().unwrap_or(0)
}

fn unfolding_fits(reach: Reach, budget: &Budget) -> bool {
    budget.could_hold(usize::try_from(reach.total).unwrap_or(usize::MAX).saturating_mul(BYTES_PER_UNFOLDED_STEP))
}

fn unfolding(mut formula: Formula, mut roots: Vec<NodeId>, budget: &Budget) -> Result<(Nnf, NnfId), Reason> {
    unfold(&mut formula, &mut roots, budget)?;
    let (mut nnf, mut root) = to_nnf(&formula, &roots, budget)?;
    simplify(&mut nnf, std::slice::from_mut(&mut root), budget)?;
    Ok((nnf, root))
}
