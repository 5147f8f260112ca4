//! What may be odd about the cases of a log, counted so that one warning covers them all.

use super::remarks::{Remarks, Topic};
use crate::diagnostic::{Diagnostic, shorten};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Oddity {
    Empty,
    Unnamed,
    PartlyTimed,
    Reordered,
}

impl Oddity {
    const ALL: [Oddity; 4] = [Oddity::Empty, Oddity::Unnamed, Oddity::PartlyTimed, Oddity::Reordered];

    fn description(self) -> &'static str {
        match self {
            Oddity::Empty => "a case without events is judged as one step without an activity",
            Oddity::Unnamed => "an event without an activity is a step at which none occurs",
            Oddity::PartlyTimed => "a case in which some events lack a timestamp is kept in the file's order",
            Oddity::Reordered => "events are ordered by their timestamps, where the file has them in another order",
        }
    }
}

#[derive(Clone, Default)]
struct Tally {
    cases: usize,
    first: Option<String>,
}

#[derive(Default)]
pub struct Oddities([Tally; 4]);

impl Oddities {
    pub fn note(&mut self, oddity: Oddity, case: Option<&str>) {
        let tally = &mut self.0[oddity as usize];
        if tally.cases == 0 {
            tally.first = case.map(shorten);
        }
        tally.cases += 1;
    }

    pub fn remark(&self, remarks: &mut Remarks) {
        for (oddity, Tally { cases, first }) in Oddity::ALL.into_iter().zip(&self.0) {
            let examples = match (cases, first) {
                (0, _) => continue,
                (_, None) => String::new(),
                (1, Some(first)) => format!(": `{first}`"),
                (_, Some(first)) => format!(": `{first}` and {} more", cases - 1),
            };
            remarks.once(Topic::Oddity(oddity), || Diagnostic::new(format!("{}{examples}", oddity.description())));
        }
    }
}
