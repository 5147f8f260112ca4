//! Exit codes.

/// How a run went. The greatest status of any answer is the run's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Decided,
    Unknown,
    /// `--expect` was not met, or lint found something.
    Unwelcome,
    BadInput,
    Interrupted,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Status::Decided => 0,
            Status::Unwelcome => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
            Status::Interrupted => 130,
        }
    }

    pub fn exit(self) -> ! {
        std::process::exit(self.code().into())
    }
}
