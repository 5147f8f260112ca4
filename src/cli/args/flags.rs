//! Groups of flags that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::values::{Format, expectation, one_of};
use crate::app::json::trace::Form;
use crate::app::report::Outcome;
use crate::app::settings::{Limits, Proof, Settings};
use crate::app::values;
use crate::cli::interrupt;
use crate::{Engine, LogOptions, NumberSort, Options, PerStep, ReadOptions, Shortcuts, StepLength, Syntax, TimeUnit};

#[derive(Args)]
pub struct Common {
    #[arg(value_name = "INPUT", hide = true)]
    inputs: Vec<PathBuf>,
    /// A formula, in place of a file or - for standard input (the default)
    #[arg(short, long, value_name = "FORMULA", help_heading = "Input")]
    formula: Vec<String>,
    /// Add this requirement to the input, as a scenario; may be repeated
    #[arg(long, value_name = "FORMULA", help_heading = "Input")]
    pub and: Vec<String>,
    /// Add the requirements of this file, or the variables that FRET exported to it; may be repeated
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub with: Vec<PathBuf>,
    /// The input language [default: by extension or content]
    #[arg(long, value_parser = one_of(values::SYNTAXES), help_heading = "Input")]
    pub syntax: Option<Syntax>,
    /// How many atoms a step may hold [default: at-most-one for Declare, else any]
    #[arg(long, value_name = "RULE", value_parser = one_of(values::PER_STEP), help_heading = "Input")]
    pub per_step: Option<PerStep>,
    /// Count only traces of at least N steps [default: past the horizon for MLTL and STL, else 1]
    #[arg(long, value_name = "N", help_heading = "Input")]
    pub min_length: Option<NonZeroUsize>,
    /// Answer for a Declare model without its data and time conditions
    #[arg(long, help_heading = "Input")]
    pub ignore_conditions: bool,
    /// Drop only those time windows and conditions between two events that are not supported
    #[arg(long, help_heading = "Input")]
    pub ignore_relations: bool,
    /// The type of variables that are not declared
    #[arg(long, default_value = "real", value_parser = one_of(values::SORTS), help_heading = "Input")]
    pub sort: NumberSort,
    /// How long a step lasts, such as 10ms; it overrides the input's own
    #[arg(long, value_name = "DURATION", help_heading = "Input")]
    pub step: Option<StepLength>,
    /// Which component of a FRET export to take
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub component: Option<String>,
    /// How to write answers; json is one object a line, vcd is a witness for waveform viewers, and junit is for tests
    #[arg(long, value_enum, default_value_t = Format::Text, help_heading = "Output")]
    pub format: Format,
    /// In JSON, give a trace as runs of equal steps
    #[arg(long, help_heading = "Output")]
    runs: bool,
    /// Likewise, but give each ramp as one entry with its slopes
    #[arg(long, help_heading = "Output")]
    segments: bool,
    /// Exit with 1 on any other decided result
    #[arg(long, value_name = "RESULT", value_parser = expectation(), ignore_case = true, help_heading = "Output")]
    pub expect: Option<Outcome>,
    /// Give up on a formula after this long; fractions are allowed
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,
    /// Give up on a formula that needs more memory
    #[arg(long, value_name = "MIB", value_parser = values::mebibytes, help_heading = "Limits")]
    pub memory_limit: Option<usize>,
    /// Refuse a larger formula
    #[arg(long, value_name = "MIB", default_value_t = 64, value_parser = values::size, help_heading = "Limits")]
    pub max_size: usize,
    /// Threads; with 1, the same input gives the same witness [default: all cores]
    #[arg(short, long, value_name = "N", help_heading = "Limits")]
    pub jobs: Option<NonZeroUsize>,
}

impl Common {
    pub fn settings(&self) -> Settings {
        let reading = ReadOptions {
            syntax: self.syntax,
            per_step: self.per_step,
            min_length: self.min_length,
            ignore_conditions: self.ignore_conditions,
            ignore_relations: self.ignore_relations,
            sort: self.sort,
            step: self.step,
            component: self.component.clone(),
            max_mib: self.max_size,
            ..ReadOptions::default()
        };
        let (timeout, memory, threads) = (self.timeout, self.memory_limit, self.jobs);
        let limits = Limits { timeout, memory, threads, cancel: interrupt::cancel_flag() };
        Settings { reading, and: self.and.clone(), with: self.with.clone(), limits, ..Settings::default() }
    }

    pub fn form(&self) -> Form {
        match (self.segments, self.runs) {
            (true, _) => Form::Segments,
            (_, true) => Form::Runs,
            _ => Form::Steps,
        }
    }
}

#[derive(Args)]
pub struct WitnessFlags {
    /// Show the trace
    #[arg(short, long, help_heading = "Output")]
    pub witness: bool,
    /// Show a trace of least length
    #[arg(long, help_heading = "Output")]
    pub shortest: bool,
    /// Show sizes, states, SAT calls, the time of each stage and the work of each engine
    #[arg(long, help_heading = "Output")]
    pub stats: bool,
}

#[derive(Args)]
pub struct SearchFlags {
    /// Count only traces of at most N steps
    #[arg(long, value_name = "N", help_heading = "Search")]
    pub max_length: Option<NonZeroUsize>,
    /// auto races all engines; nf lists the normal form; dfs finds edges by SAT and learns; bmc unrolls; coarse and symbolic keep bounds whole; state has clocks and numbers
    #[arg(long, default_value = "auto", value_parser = one_of(values::ENGINES), help_heading = "Search")]
    pub engine: Engine,
    /// The obligation checks to run first: all, none, or a list of off, ofr, ofg and ofp
    #[arg(long, value_name = "LIST", default_value = "all", value_parser = values::shortcuts, help_heading = "Search")]
    pub shortcuts: Shortcuts,
}

impl SearchFlags {
    pub fn options(&self) -> Options {
        Options { engine: self.engine, shortcuts: self.shortcuts, max_length: self.max_length, ..Options::default() }
    }
}

#[derive(Args)]
pub struct ProofFlags {
    /// Write a proof of UNSAT, HOLDS, REALIZABLE or UNREALIZABLE to this file, or for a batch into this folder
    #[arg(long, value_name = "FILE", help_heading = "Certificates")]
    pub certificate: Option<PathBuf>,
    /// Make such a proof and check it, before answering
    #[arg(long, help_heading = "Certificates")]
    pub certify: bool,
}

impl ProofFlags {
    pub fn proof(&self) -> Proof {
        Proof { certificate: self.certificate.clone(), certify: self.certify }
    }
}

#[derive(Args)]
pub struct LogFlags {
    /// The column or XES key that names the case [default: by its usual names]
    #[arg(long, value_name = "NAME", conflicts_with = "trace", help_heading = "Logs")]
    pub case_column: Option<String>,
    /// The one that names the activity
    #[arg(long, value_name = "NAME", conflicts_with = "trace", help_heading = "Logs")]
    pub activity_column: Option<String>,
    /// The column, field or XES key that gives the time [default: by its usual names]
    #[arg(long, value_name = "NAME", help_heading = "Runs")]
    pub timestamp_column: Option<String>,
    /// Take the rows in the file's order, a step each
    #[arg(long, conflicts_with = "timestamp_column", help_heading = "Runs")]
    pub ignore_timestamps: bool,
    /// What a timestamp means that is a bare number; d is a spreadsheet's days, and date is 20240131
    #[arg(long, value_name = "UNIT", value_parser = one_of(TimeUnit::NAMES), help_heading = "Runs")]
    pub time_unit: Option<TimeUnit>,
    /// Let a name that a row leaves out keep its last value
    #[arg(long, help_heading = "Runs")]
    pub hold: bool,
    /// Let numbers that differ by at most this much count as equal
    #[arg(long, value_name = "NUMBER", value_parser = values::tolerance, help_heading = "Runs")]
    pub tolerance: Option<String>,
}

impl LogFlags {
    pub fn added_to(&self, settings: Settings) -> Settings {
        let runs = LogOptions {
            case_column: self.case_column.clone(),
            activity_column: self.activity_column.clone(),
            timestamp_column: self.timestamp_column.clone(),
            ignore_timestamps: self.ignore_timestamps,
            time_unit: self.time_unit,
            hold: self.hold,
            ..LogOptions::default()
        };
        Settings { runs, tolerance: self.tolerance.clone(), ..settings }
    }
}
