//! Many questions that are alike. The engines that answered one are likely to answer the next, so they go first.

use super::{Options, pipeline};
use crate::answer::{Method, Stats};
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, NodeId};
use crate::search::{Engine, Question};
use crate::trace::Runs;

/// The work that the favourites get alone, before the whole race.
const QUANTA_FOR_FAVOURITES: u64 = 400;

#[derive(Default)]
pub struct Series {
    favours_symbolic: bool,
}

impl Series {
    /// The next question. The first gets the whole race, and [`super::ask`] is a series of one.
    pub fn ask(
        &mut self,
        formula: &Formula,
        roots: &[NodeId],
        quanta: u64,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Runs>, Reason> {
        let race = |engine, quanta| {
            let question = Question { quanta, engine, ..options.question(formula, roots, budget) };
            pipeline(&question, options.shortcuts, &mut Stats::default())
        };
        let tried = self.favours_symbolic.then(|| race(Engine::Symbolic, quanta.min(QUANTA_FOR_FAVOURITES)));
        let (claim, method) = match tried {
            None | Some(Err(Reason::Incomplete)) => {
                self.favours_symbolic = false;
                race(Engine::Auto, quanta)?
            }
            Some(answer) => answer?,
        };
        self.favours_symbolic |= matches!(method, Method::Instants | Method::Segments);
        Ok(claim.into_runs())
    }
}
