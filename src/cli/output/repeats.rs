//! Keeps a batch from repeating its warnings.

use super::wording::counted;
use crate::app::inputs::Note;
use crate::printable;

/// A batch shows each different warning once, and this many at most.
const MOST_WARNINGS: usize = 100;

/// The warnings of a batch.
#[derive(Default)]
pub struct Repeats {
    /// Each message shown, and how often it came again.
    shown: Vec<(String, usize)>,
    unshown: usize,
}

impl Repeats {
    pub fn is_worth_showing(&mut self, warning: &Note) -> bool {
        if let Some((_, repeats)) = self.shown.iter_mut().find(|(message, _)| *message == warning.diagnostic.message) {
            *repeats += 1;
        } else if self.shown.len() == MOST_WARNINGS {
            self.unshown += 1;
        } else {
            self.shown.push((warning.diagnostic.message.clone(), 0));
            return true;
        }
        false
    }

    pub fn render(&self) -> String {
        let repeated = self.shown.iter().filter(|(_, repeats)| *repeats > 0);
        let mut text: String = repeated
            .map(|(message, repeats)| {
                format!("the warning that starts \"{}…\" came {}\n", start(message), counted(*repeats, "more time"))
            })
            .collect();
        if self.unshown > 0 {
            text += &format!("{} not shown\n", counted(self.unshown, "other warning"));
        }
        text
    }
}

fn start(message: &str) -> String {
    printable(&message.chars().take(24).collect::<String>())
}
