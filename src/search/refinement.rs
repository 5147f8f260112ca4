//! Searches with comparisons as atoms, finds values for the trace, and learns a lemma where there are none.

use super::prepared::Prepared;
use super::{NormalForm, Question, schedule};
use crate::answer::{Claim, Method};
use crate::budget::Reason;
use crate::budget::turns::{Pace, first_of};
use crate::lower::{Justifier, Valued, WORK_FOR_VALUES};

/// Traces that are passed over because a product got no values, before the question is given up.
const MOST_PASSED_OVER: usize = 24;

/// Across steps the logic is undecidable, so the lemmas may never end.
const MOST_ROUNDS: u64 = 5000;

// The parts of a round that cannot pause count as this much work.
const WORK_PER_NODE: usize = 30;
const WORK_PER_COMPARISON: usize = 1500;
/// A large tableau fits no cache, so the simplex's own count is too low for it.
const WORK_PER_ENTRY: usize = 2;

pub async fn search(prepared: &Prepared<'_>) -> Option<(Claim, Method)> {
    refine(prepared).await.inspect_err(|&reason| _ = prepared.obstacle.set(reason)).ok()
}

async fn refine(prepared: &Prepared<'_>) -> Result<(Claim, Method), Reason> {
    let (asked, mut lowered, mut pace) = (prepared.question, prepared.lowered()?.clone(), Pace::default());
    let justifier = Justifier::new(&lowered, &lowered.roots, asked.budget)?;
    // Guesses are rules that only steer the search, so a refutation with them proves nothing.
    let (mut guesses, mut obstacle) = (Vec::new(), None);
    for _ in 0..MOST_ROUNDS {
        let roots = [&lowered.roots[..], &lowered.rules, &guesses].concat();
        let abstraction = Question { formula: &lowered.formula, roots: &roots, is_abstraction: true, ..asked };
        let (runs, method) = match over_atoms(abstraction, prepared).await? {
            (Claim::Sat(runs), method) => (runs, method),
            refuted if guesses.is_empty() => return Ok(refuted),
            _ => break,
        };
        pace.spend(lowered.comparisons_to_solve(&runs).saturating_mul(WORK_PER_COMPARISON)).await;
        // The simplex cannot pause. So it is stopped, and begins again with more once the other engines have had as much.
        let mut most_work = WORK_FOR_VALUES;
        let valued = loop {
            match lowered.find_values(&runs, &justifier, most_work, asked.budget) {
                Err(Reason::Incomplete) => most_work = most_work.saturating_mul(4),
                valued => break valued?,
            }
            pace.spend(most_work.saturating_mul(WORK_PER_ENTRY)).await;
        };
        match valued {
            Valued::Trace(runs) => return Ok((Claim::Sat(runs), method)),
            Valued::Conflicts(conflicts) => conflicts.into_iter().for_each(|facts| lowered.forbid(facts)),
            Valued::Stuck(facts, cause) => {
                guesses.push(lowered.never(facts));
                obstacle.get_or_insert(cause);
            }
        }
        if guesses.len() > MOST_PASSED_OVER {
            break;
        }
        pace.spend(lowered.formula.len() * WORK_PER_NODE).await;
    }
    let endless = || format!("{MOST_ROUNDS} rounds of lemmas on values did not settle it");
    Err(asked.budget.out_of_reach(obstacle.unwrap_or_else(endless)))
}

/// Decides a formula without variables that stands in for the one of `outer`, as one piece of work in its race.
async fn over_atoms(question: Question<'_>, outer: &Prepared<'_>) -> Result<(Claim, Method), Reason> {
    let shortcuts = outer.shortcuts;
    let normal_form = {
        let stats = &mut outer.rounds.lock().expect("no panic holds this lock");
        let mut normal_form = NormalForm::new(&question, stats)?;
        if let Some(decided) = normal_form.shortcut(&question, shortcuts, stats)? {
            return Ok(decided);
        }
        normal_form
    };
    let prepared = Prepared::new(question, Some(&normal_form), shortcuts);
    first_of(schedule::runners(&prepared)).await.ok_or(Reason::Incomplete)
}
