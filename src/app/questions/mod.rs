//! Each question, from its inputs to its report.

mod conflicts;
mod decide;
mod expectations;
mod export;
mod runs;
mod standing;
mod verify;

pub use conflicts::Conflicts;
pub use decide::Question;
pub use expectations::{Tested, name_of};
pub use export::Destination;
pub use standing::{Judged, Next};
pub use verify::Claim;
