//! Python's keyword arguments as settings. Each has the default and the values of the flag of its name.

use std::fmt::Display;
use std::str::FromStr;

use lfsat::TimeUnit;
use lfsat::app::settings::Settings;
use lfsat::app::values::{self, Names};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub struct Keywords(pub Settings);

/// A keyword with the value that it was given.
pub struct Given<'a, 'py> {
    pub name: &'a str,
    pub value: &'a Bound<'py, PyAny>,
}

impl Given<'_, '_> {
    fn parsed<T, Cause: Display>(&self, parse: impl FnOnce(&str) -> Result<T, Cause>) -> PyResult<T> {
        let (name, text) = (self.name, self.value.to_string());
        parse(&text).map_err(|cause| PyValueError::new_err(format!("invalid value '{text}' for `{name}`: {cause}")))
    }

    pub fn one_of<T: Copy>(&self, choices: Names<T>) -> PyResult<T> {
        self.parsed(|text| match choices.iter().find(|(name, _)| *name == text) {
            Some(&(_, choice)) => Ok(choice),
            None => {
                let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
                Err(format!("the possible values are {}", names.join(", ")))
            }
        })
    }

    fn set(&self, settings: &mut Settings) -> PyResult<()> {
        let (Settings { reading, and, with, limits, search, proof, runs, tolerance }, value) = (settings, self.value);
        match self.name {
            "timeout" => limits.timeout = Some(self.parsed(values::seconds)?),
            "memory_limit" => limits.memory = Some(self.parsed(values::mebibytes)?),
            "jobs" => limits.threads = Some(self.parsed(FromStr::from_str)?),
            "max_size" => reading.max_mib = self.parsed(values::size)?,
            "syntax" => reading.syntax = Some(self.one_of(values::SYNTAXES)?),
            "per_step" => reading.per_step = Some(self.one_of(values::PER_STEP)?),
            "min_length" => reading.min_length = Some(self.parsed(FromStr::from_str)?),
            "sort" => reading.sort = self.one_of(values::SORTS)?,
            "step" => reading.step = Some(self.parsed(FromStr::from_str)?),
            "component" => reading.component = Some(value.to_string()),
            "ignore_conditions" => reading.ignore_conditions = value.is_truthy()?,
            "ignore_relations" => reading.ignore_relations = value.is_truthy()?,
            "and" => *and = value.extract()?,
            "with" => *with = value.extract()?,
            "max_length" => search.max_length = Some(self.parsed(FromStr::from_str)?),
            "engine" => search.engine = self.one_of(values::ENGINES)?,
            "shortcuts" => search.shortcuts = self.parsed(values::shortcuts)?,
            "shortest" => search.shortest = value.is_truthy()?,
            "certify" => proof.certify = value.is_truthy()?,
            "certificate" => proof.certificate = Some(value.extract()?),
            "case_column" => runs.case_column = Some(value.to_string()),
            "activity_column" => runs.activity_column = Some(value.to_string()),
            "timestamp_column" => runs.timestamp_column = Some(value.to_string()),
            "ignore_timestamps" => runs.ignore_timestamps = value.is_truthy()?,
            "time_unit" => runs.time_unit = Some(self.one_of(TimeUnit::NAMES)?),
            "hold" => runs.hold = value.is_truthy()?,
            "tolerance" => *tolerance = Some(self.parsed(values::tolerance)?),
            name => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))),
        }
        Ok(())
    }
}

impl<'py> FromPyObject<'_, 'py> for Keywords {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let mut settings = Settings::default();
        for (name, value) in given.cast::<PyDict>()?.iter().filter(|(_, value)| !value.is_none()) {
            Given { name: &name.to_string(), value: &value }.set(&mut settings)?;
        }
        Ok(Self(settings))
    }
}
