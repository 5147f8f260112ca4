//! Python's keyword arguments as options. Each has the default and the values of the flag of its name.

use std::str::FromStr;
use std::sync::LazyLock;

use clap::Parser;
use clap::builder::TypedValueParser;
use lfsat::{LogOptions, Options};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use lfsat::app::session::Session;
use lfsat::cli::args::{Common, ProofFlags, SearchFlags, values};

#[derive(Clone, Parser)]
pub struct Keywords {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub proof: ProofFlags,
    #[arg(skip)]
    pub log: LogOptions,
    #[arg(skip)]
    pub tolerance: Option<String>,
    #[arg(skip)]
    shortest: bool,
}

static DEFAULTS: LazyLock<Keywords> = LazyLock::new(|| Keywords::parse_from(["lfsat"]));

pub fn parsed<T>(name: &str, value: &Bound<PyAny>, parser: impl TypedValueParser<Value = T>) -> PyResult<T> {
    static NO_COMMAND: LazyLock<clap::Command> = LazyLock::new(clap::Command::default);
    parser.parse_ref(&NO_COMMAND, None, value.to_string().as_ref()).map_err(|error| {
        let text = error.to_string().replace("'...'", &format!("`{name}`"));
        PyValueError::new_err(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().to_owned())
    })
}

impl<'py> FromPyObject<'_, 'py> for Keywords {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let mut keywords = DEFAULTS.clone();
        for (name, value) in given.cast::<PyDict>()?.iter().filter(|(_, value)| !value.is_none()) {
            keywords.set(&name.to_string(), &value)?;
        }
        Ok(keywords)
    }
}

impl Keywords {
    fn set(&mut self, name: &str, value: &Bound<PyAny>) -> PyResult<()> {
        let Self { common, search, proof, log, tolerance, shortest } = self;
        match name {
            "timeout" => common.timeout = Some(parsed(name, value, values::seconds)?),
            "memory_limit" => common.memory_limit = Some(parsed(name, value, values::mebibytes)?),
            "max_size" => common.max_size = parsed(name, value, values::size())?,
            "jobs" => common.jobs = Some(parsed(name, value, FromStr::from_str)?),
            "syntax" => common.syntax = Some(parsed(name, value, values::syntax())?),
            "per_step" => common.per_step = Some(parsed(name, value, values::per_step())?),
            "min_length" => common.min_length = Some(parsed(name, value, FromStr::from_str)?),
            "sort" => common.sort = parsed(name, value, values::sort())?,
            "step" => common.step = Some(parsed(name, value, FromStr::from_str)?),
            "component" => common.component = Some(value.to_string()),
            "ignore_conditions" => common.ignore_conditions = value.is_truthy()?,
            "ignore_relations" => common.ignore_relations = value.is_truthy()?,
            "and" => common.and = value.extract()?,
            "with" => common.with = value.extract()?,
            "max_length" => search.max_length = Some(parsed(name, value, FromStr::from_str)?),
            "engine" => search.engine = parsed(name, value, values::engine())?,
            "shortcuts" => search.shortcuts = parsed(name, value, values::shortcuts)?,
            "shortest" => *shortest = value.is_truthy()?,
            "certify" => proof.certify = value.is_truthy()?,
            "certificate" => proof.certificate = Some(value.extract()?),
            "case_column" => log.case_column = Some(value.to_string()),
            "activity_column" => log.activity_column = Some(value.to_string()),
            "timestamp_column" => log.timestamp_column = Some(value.to_string()),
            "ignore_timestamps" => log.ignore_timestamps = value.is_truthy()?,
            "time_unit" => log.time_unit = Some(parsed(name, value, values::time_unit())?),
            "hold" => log.hold = value.is_truthy()?,
            "tolerance" => *tolerance = Some(parsed(name, value, values::tolerance)?),
            _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))),
        }
        Ok(())
    }

    pub fn options(&self, session: &mut Session) -> Options {
        let mut options = self.search.options(self.common.jobs, &mut session.report);
        options.shortest = self.shortest;
        options
    }
}
