//! The engines, and the one race between them.
//!
//! An engine is an `async fn` that pauses as it works (see `budget::turns`), and gives `None` if it
//! cannot decide. `schedule.rs` says which engines run on which question.

mod carrying;
mod normal_form;
mod pairs;
pub mod plain;
mod prepared;
mod question;
mod refinement;
mod schedule;
pub mod state;
mod timed;

pub(crate) use normal_form::NormalForm;
pub(crate) use plain::{Finding, Incremental, Menu, UNBOUNDED, Unroller};
pub use question::Engine;
pub(crate) use question::Question;

use crate::answer::{Claim, Method, Stats};
use crate::budget::Reason;
use crate::budget::turns::race;
use crate::obligation::Shortcuts;
use prepared::Prepared;

/// Races the engines. Only a question without variables has a normal form.
pub(crate) fn decide(
    question: &Question,
    normal_form: Option<&NormalForm>,
    shortcuts: Shortcuts,
    stats: &mut Stats,
) -> Result<(Claim, Method), Reason> {
    let prepared = Prepared::new(*question, normal_form, shortcuts);
    let result = race(schedule::runners(&prepared), question.threads, question.budget);
    prepared.report(stats);
    result.map_err(|reason| prepared.obstacle.get().copied().filter(|_| reason == Reason::Incomplete).unwrap_or(reason))
}
