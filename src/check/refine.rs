//! The pipeline for a formula with variables: search with comparisons as atoms, find values, and learn where there are none.

use std::pin::pin;

use super::over_atoms;
use crate::answer::{Claim, Method, Stats};
use crate::budget::Reason;
use crate::budget::turns::{PATIENT, finish, within};
use crate::formula::NodeId;
use crate::lower::{Justifier, Lowered, Valued};
use crate::obligation::Shortcuts;
use crate::search::{Engine, Question, carrying};

/// Traces that are passed over because a product got no values, before the question is given up.
const MOST_PASSED_OVER: usize = 24;
/// Across steps the logic is undecidable, so the lemmas may never end.
const MOST_ROUNDS: u64 = 5000;
/// The work that the carrying search gets after the first round, and how much more after each later one.
const QUANTA_FOR_CARRYING: [u64; 2] = [400, 20];

/// `roots` are the question's own, in `lowered`. The lemmas that it learns stay there for other questions.
pub fn decide(
    asked: &Question,
    lowered: &mut Lowered,
    roots: &[NodeId],
    shortcuts: Shortcuts,
    stats: &mut Stats,
) -> Result<(Claim, Method), Reason> {
    let budget = asked.budget;
    let justifier = Justifier::new(lowered, roots, budget)?;
    let start = lowered.clone();
    let mut carried = pin!(async {
        let spans_steps = start.theory.thresholds.values().any(|threshold| threshold.span() > 0);
        let step = (spans_steps && asked.engine == Engine::Auto).then(|| carrying::encode(&start, roots, budget))??;
        carrying::search(&start, &step, &justifier, asked.max_length, budget).await
    });
    // Guesses are rules that only steer the search, so a refutation with them proves nothing.
    let (mut is_carrying, mut guesses, mut obstacle) = (true, Vec::new(), None);
    for round in 0..MOST_ROUNDS {
        if asked.quanta != PATIENT && round * QUANTA_FOR_CARRYING[1] > asked.quanta {
            return Err(Reason::Incomplete);
        }
        let all = [roots, &lowered.rules, &guesses].concat();
        let (runs, method) =
            match over_atoms(&Question { formula: &lowered.formula, roots: &all, ..*asked }, shortcuts, stats)? {
                (Claim::Sat(runs), method) => (runs, method),
                refuted if guesses.is_empty() => return Ok(refuted),
                _ => break,
            };
        match lowered.find_values(&runs, &justifier, budget)? {
            Valued::Trace(runs) => return asked.confirm(&runs).map(|()| (Claim::Sat(runs), method)),
            Valued::Conflicts(conflicts) => conflicts.into_iter().for_each(|facts| lowered.forbid(facts)),
            Valued::Stuck(facts, cause) => {
                guesses.push(lowered.never(facts));
                obstacle.get_or_insert(cause);
            }
        }
        if guesses.len() > MOST_PASSED_OVER {
            break;
        } else if is_carrying
            && let Some(ended) =
                finish(within(QUANTA_FOR_CARRYING[0] + round * QUANTA_FOR_CARRYING[1], &mut carried), budget)?
        {
            match ended {
                Some(runs) => return asked.confirm(&runs).map(|()| (Claim::Sat(runs), Method::Carrying)),
                None => is_carrying = false,
            }
        }
    }
    Err(budget.out_of_reach(
        obstacle.unwrap_or_else(|| format!("{MOST_ROUNDS} rounds of lemmas on values did not settle it")),
    ))
}
