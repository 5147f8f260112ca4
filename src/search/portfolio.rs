//! Which engines race for each choice of [`Engine`].

use super::plain::{plain_runners, runner};
use super::timed::{self, Timed};
use super::{Engine, Problem, Question, lowering, nf};
use crate::answer::{Claim, Method};
use crate::budget::Reason;
use crate::budget::turns::{PATIENT, Runner, first_of, race};
use crate::formula::{Nnf, NnfId, Reach, simplify};
use crate::lower::Side;
use crate::trace::Runs;

/// The unfolding stands for all the plain engines, and is the only runner that is sure to end.
const UNFOLDED_LATE_SHARE: u64 = 3;

/// The symbolic engines answer soon or seldom, but finer blocks go on paying.
const COARSE_LATE_SHARE: u64 = 4;

/// Beside a modest unfolding, the timed engines answer soon or seldom.
const TIMED_EARLY_SHARE: u64 = 16;

/// `root` is the question in NNF. It has windows unless the engine is a plain one.
pub fn decide(question: &Question, nnf: &mut Nnf, root: NnfId) -> Result<(Claim, Method), Reason> {
    let Question { formula, max_length, engine, threads, quanta, budget, .. } = *question;
    if engine == Engine::Nf {
        // The reference runs alone and on the formula as it is, so that it can judge the rewrites too.
        return Ok((nf::search(nnf, root, max_length, budget)?, Method::Nf));
    }
    let mut roots = [root];
    simplify(nnf, &mut roots, budget)?;
    let run = |runners: Vec<Runner<'_, _>>| {
        race(runners.into_iter().map(|runner| runner.limited(quanta)).collect(), threads, budget)
    };
    if nnf.has_windows() || matches!(engine, Engine::Coarse | Engine::Symbolic) {
        let reach = Reach::of(formula, question.roots);
        let is_model = |runs: &Runs| question.confirm(runs).is_ok();
        let problem = Timed::new(nnf, roots[0], reach, max_length, &is_model, budget).ok_or(Reason::Incomplete)?;
        match engine {
            Engine::Coarse => run(coarse_runners(&problem).into()),
            Engine::Symbolic => run(symbolic_runners(&problem).into()),
            // A question with limited work is one of many, and would spend it on building the unfolding.
            _ if quanta == PATIENT && lowering::is_modest(question, reach) => {
                let (unfolding, roots) = lowering::unfolding(formula.clone(), question.roots.to_vec(), budget)?;
                let plain = Problem::new(&unfolding, &roots, max_length, budget)?;
                let timed = Runner::new(TIMED_EARLY_SHARE, first_of(timed_runners(&problem).collect())).fading();
                run(std::iter::once(timed).chain(plain_runners(&plain, engine)).collect())
            }
            _ => run(timed_runners(&problem).chain(lowering_runners(question, reach)).collect()),
        }
    } else {
        run(plain_runners(&Problem::new(nnf, &roots, max_length, budget)?, engine))
    }
}

fn timed_runners<'a>(problem: &'a Timed) -> impl Iterator<Item = Runner<'a, (Claim, Method)>> {
    coarse_runners(problem).into_iter().chain(symbolic_runners(problem))
}

fn coarse_runners<'a>(problem: &'a Timed) -> [Runner<'a, (Claim, Method)>; 2] {
    [
        runner(Method::Coarse, timed::finding::search(problem)).with_late_share(COARSE_LATE_SHARE),
        runner(Method::Coarse, timed::refuting::search(problem)).with_late_share(COARSE_LATE_SHARE),
    ]
}

fn symbolic_runners<'a>(problem: &'a Timed) -> [Runner<'a, (Claim, Method)>; 2] {
    [
        runner(Method::Instants, timed::instants::search(problem)),
        runner(Method::Segments, timed::segments::search(problem)),
    ]
}

fn lowering_runners<'a>(question: &'a Question, reach: Reach) -> [Runner<'a, (Claim, Method)>; 3] {
    [
        Runner::new(1, lowering::unfolded(question, reach)).with_late_share(UNFOLDED_LATE_SHARE),
        Runner::new(1, lowering::capped(question, reach, Side::Weaker)),
        Runner::new(1, lowering::capped(question, reach, Side::Stronger)),
    ]
}
