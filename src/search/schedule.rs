//! Who races on which question, and with what share of the work. A new engine is a file, and a row here.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::plain::{abstraction, breadth, counting, goals, greedy, learning, local, unrolling};
use super::prepared::{Kind, Prepared};
use super::state::{gaining, ic3, leaps, periodic};
use super::timed::{finding, instants, refuting, segments};
use super::{Engine, carrying, pairs, refinement};
use crate::answer::Claim;
use crate::answer::Method::{self, *};
use crate::budget::turns::{Runner, Share};
use crate::system::Side::{Stronger, Weaker};

type Work<'a> = Pin<Box<dyn Future<Output = Option<(Claim, Method)>> + Send + 'a>>;

pub struct Row {
    pub name: &'static str,
    /// The choice that runs it, besides `auto`.
    chosen_by: Engine,
    /// By [`Kind`] of question. One that is zero keeps it out.
    shares: [Share; 5],
    start: for<'a> fn(&'a Prepared<'a>) -> Work<'a>,
}

/// A share is a pair: its weight while the race is young, and once it has become a long one.
macro_rules! schedule {
    ($p:ident; $($name:literal $chosen_by:ident $($early:literal/$late:literal)+ => $search:expr;)+) => {
        [$(Row {
            name: $name,
            chosen_by: Engine::$chosen_by,
            shares: [$(Share { early: $early, late: $late }),+],
            start: |$p| Box::pin(async move { $search }),
        }),+]
    };
}

/// In the order of their first turns.
#[rustfmt::skip]
pub const SCHEDULE: &[Row] = &schedule! { p;
//  name            chosen by Plain Modest Bounded Signals Data
    "goals"         Auto      1/4   1/4    1/4     0/0     0/0  => by(Errands, goals::search(p));
    "refinement"    Auto      0/0   0/0    0/0     32/64   4/10 => refinement::search(p).await;
    "pairs"         Auto      0/0   0/0    0/0     4/4     0/0  => pairs::search(p).await;
    "coarse-find"   Coarse    0/0   4/1    1/16    0/0     0/0  => by(Coarse, finding::search(p.timed()?).await);
    "coarse-refute" Coarse    0/0   4/1    1/16    0/0     0/0  => by(Coarse, refuting::search(p.timed()?).await);
    "instants"      Symbolic  0/0   4/1    1/4     0/0     0/0  => by(Instants, instants::search(p.timed()?).await);
    "segments"      Symbolic  0/0   4/1    1/4     0/0     0/0  => by(Segments, segments::search(p.timed()?).await);
    "counting"      Auto      1/4   1/4    1/1     0/0     0/0  => by(Counting, counting::search(p.plain().await?).await);
    "dfs"           Dfs       1/4   1/4    1/1     0/0     0/0  => by(Learning, learning::search(p.plain().await?).await);
    "greedy"        Dfs       1/16  1/16   1/8     0/0     0/0  => by(Greedy, greedy::search(p.plain().await?).await);
    "bmc"           Bmc       1/4   1/4    1/1     0/0     0/0  => by(Bmc, unrolling::search(p.plain().await?).await);
    "bfs"           Auto      1/4   1/4    1/1     0/0     0/0  => by(Breadth, breadth::search(p.plain().await?).await);
    "abstraction"   Auto      1/4   1/4    1/1     0/0     0/0  => by(Abstraction, abstraction::search(p.plain().await?).await);
    "local"         Auto      1/16  1/16   1/4     0/0     0/0  => by(Local, local::search(p.plain().await?).await);
    "leaps"         State     0/0   0/0    1/4     1/4     2/6  => by(Leaps, p.as_system(Stronger, leaps::search).await);
    "ic3"           State     0/0   0/0    1/12    1/4     3/28 => by(Ic3, p.as_system(Weaker, ic3::search).await);
    "periodic"      State     0/0   0/0    1/2     0/0     1/4  => by(Periodic, p.as_system(Stronger, periodic::search).await);
    "gaining"       State     0/0   0/0    1/1     0/0     1/8  => by(Periodic, p.as_system_later(Stronger, gaining::search).await);
    "carrying"      Auto      0/0   0/0    0/0     0/0     1/2  => by(Carrying, carrying::search(p).await);
};

fn by(method: Method, claim: Option<Claim>) -> Option<(Claim, Method)> {
    Some((claim?, method))
}

impl Row {
    fn runs_on(&self, prepared: &Prepared) -> bool {
        let is_chosen = match prepared.question.engine {
            // The race within a round of the refinement leaves the state to the race around it.
            Engine::Auto => !(prepared.question.is_abstraction && self.chosen_by == Engine::State),
            // The engines that know no numbers get them through the refinement.
            engine if engine != Engine::State && matches!(prepared.kind, Kind::Signals | Kind::Data) => {
                self.name == "refinement"
            }
            engine => engine == self.chosen_by,
        };
        is_chosen && self.shares[prepared.kind as usize].early > 0
    }
}

pub fn runners<'a>(prepared: &'a Prepared<'a>) -> Vec<Runner<'a, (Claim, Method)>> {
    let runner = |(row, used): (&Row, &'a AtomicU64)| {
        let mut work = (row.start)(prepared);
        let counted = poll_fn(move |context| {
            used.fetch_add(1, Relaxed);
            work.as_mut().poll(context)
        });
        Runner::sharing(row.shares[prepared.kind as usize], counted).limited(prepared.question.quanta)
    };
    SCHEDULE.iter().zip(&prepared.work).filter(|(row, _)| row.runs_on(prepared)).map(runner).collect()
}
