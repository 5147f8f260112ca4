//! Progress on standard error.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// Most answers come sooner, and should not flicker.
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    bar.with_style(ProgressStyle::with_template(template).expect("the template is well formed"))
}

pub fn bar(total: usize) -> ProgressBar {
    styled(ProgressBar::new(total as u64), "{wide_bar} {pos}/{len} {elapsed}")
}

/// For one long piece of work. It shows the time, and the position once it has a length.
pub fn spinner() -> ProgressBar {
    let bar = styled(ProgressBar::new_spinner(), "");
    let shown = bar.clone();
    let _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(DELAY);
        while !shown.is_finished() {
            let template = if shown.length().is_some() {
                "{spinner} working: {pos}/{len} questions, {elapsed}"
            } else {
                "{spinner} working: {elapsed}"
            };
            styled(shown.clone(), template).tick();
            std::thread::sleep(TICK);
        }
    });
    bar
}
