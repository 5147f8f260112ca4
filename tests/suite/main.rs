//! The integration tests, in one binary so that they link once.

mod support;

mod agreement;
mod analyses;
mod batches;
mod benchmarks;
mod cases;
mod cautions;
mod certificates;
mod conflicts;
mod convert;
mod data;
mod data_formats;
mod deadlines;
mod declare;
mod encodings;
mod engines;
mod faults;
mod foreign_formulas;
mod foreign_tables;
mod fret;
mod fuzz;
mod language;
mod limits;
mod logs;
mod manual;
mod misreadings;
mod monitor;
mod outputs;
mod recovery;
mod relations;
mod runs;
mod scoping;
mod snapshots;
mod state;
mod traces;
