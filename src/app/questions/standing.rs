//! What a monitor has to say after a step.

use crate::{Budget, Choice, Monitor, Owed, Standing};

pub struct Judged<'a> {
    pub case: Option<&'a str>,
    pub step: usize,
    pub standing: Standing,
    pub monitor: &'a Monitor,
    pub owed: Vec<Owed>,
    /// It is `None` if the budget ran out.
    pub broken: Option<&'a [usize]>,
    pub next: Next<'a>,
}

/// What may come next without a violation.
pub enum Next<'a> {
    NotAsked,
    /// The budget ran out.
    Unknown,
    Allowed(Vec<Choice<'a>>),
}

impl<'a> Judged<'a> {
    /// The monitor has just taken a step.
    pub fn of(
        monitor: &'a Monitor,
        standing: Standing,
        case: Option<&'a str>,
        wants_next: bool,
        budget: &Budget,
    ) -> Self {
        let owed = if standing == Standing::Pending { monitor.owed() } else { Vec::new() };
        let broken = monitor.broken(budget).ok();
        let next =
            if wants_next { monitor.allowed(budget).map_or(Next::Unknown, Next::Allowed) } else { Next::NotAsked };
        Self { case, step: monitor.length() - 1, standing, monitor, owed, broken, next }
    }
}
