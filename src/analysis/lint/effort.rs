//! How much work each question gets, in quanta. More answers more, and makes a hard file wait longer for its report.

/// Each check first gets enough for most files, so that a hard question cannot starve the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Round {
    First,
    Last,
}

/// What is only worth a try.
pub const FOR_A_GUESS: u64 = 200;

/// Whether a requirement is needed, or an atom can occur, at first. In the last round it grows until the budget ends.
pub const FOR_A_FINDING: u64 = 2000;
pub const GROWTH: u64 = 8;

/// A question about a caution, and all those of one check where there is no time limit.
pub const FOR_A_CAUTION: u64 = 20_000;
pub const FOR_A_CHECK: u64 = 1_000_000;

/// A game of one or two requirements, or one that only adds to a report.
pub const FOR_A_SMALL_GAME: u64 = 3000;

/// The game of requirements that share outputs.
pub fn for_a_game(round: Round) -> u64 {
    match round {
        Round::First => 30_000,
        Round::Last => 180_000,
    }
}

/// An oracle shares what it learns between its questions, but each call pays for the formulas of them all.
pub const QUESTIONS_PER_ORACLE: usize = 48;
