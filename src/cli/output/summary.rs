//! The summary of a batch, by result and by deciding method.

use std::collections::BTreeMap;
use std::time::Instant;

use super::wording::counted;
use crate::Method;
use crate::app::report::{Outcome, Report};

pub struct Summary {
    start: Instant,
    outcomes: BTreeMap<Outcome, usize>,
    methods: BTreeMap<Method, usize>,
}

impl Default for Summary {
    fn default() -> Self {
        Self { start: Instant::now(), outcomes: BTreeMap::new(), methods: BTreeMap::new() }
    }
}

impl Summary {
    pub fn count(&mut self, report: &Report) {
        *self.outcomes.entry(report.outcome).or_default() += 1;
        if let Some(method) = report.decided_by {
            *self.methods.entry(method).or_default() += 1;
        }
    }

    pub fn render(&self, expected: Option<Outcome>) -> String {
        let list = |items: Vec<String>| if items.is_empty() { "none".into() } else { items.join(", ") };
        let outcomes =
            list(self.outcomes.iter().map(|(outcome, count)| format!("{count} {}", outcome.name())).collect());
        let methods = list(self.methods.iter().map(|(method, count)| format!("{method} {count}")).collect());
        let total = counted(self.outcomes.values().sum(), "input");
        let mut text =
            format!("{total} in {:.2} s: {outcomes}\ndecided by: {methods}\n", self.start.elapsed().as_secs_f64());
        if let Some(expected) = expected {
            let others = self.methods.values().sum::<usize>() - self.outcomes.get(&expected).unwrap_or(&0);
            text += &format!("expected {}: {others} decided otherwise\n", expected.name());
        }
        text
    }
}
