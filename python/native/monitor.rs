//! A monitor, with the options for each of its steps.

use std::sync::Arc;

use lfsat::{Options, Specification};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::input::Input;
use crate::keywords::Keywords;
use crate::work::soon;
use lfsat::app::json;
use lfsat::app::questions::Judged;
use lfsat::app::settings::Settings;

/// It never changes: a step gives a new one, which shares what is known with it.
#[pyclass(frozen)]
pub struct Monitor {
    monitor: lfsat::Monitor,
    spec: Arc<Specification>,
    settings: Settings,
}

#[pymethods]
impl Monitor {
    /// The specification has been read. It gives `None` if a limit was reached.
    #[staticmethod]
    fn start(python: Python, input: &Input, keywords: Keywords) -> PyResult<Option<Self>> {
        let (mut spec, settings) = (input.specification().expect("it has been read"), keywords.0);
        if let Some(tolerance) = &settings.tolerance {
            spec = Arc::new(spec.with_tolerance(tolerance).map_err(|error| PyValueError::new_err(error.message))?);
        }
        let shared = spec.clone();
        let monitor = soon(python, settings.clone(), move |settings| {
            let mut options = Options::default();
            options.threads = settings.limits.threads;
            lfsat::Monitor::new(&shared, &options, &settings.limits.budget(1))
        })?;
        Ok(monitor.ok().map(|monitor| Self { monitor, spec, settings }))
    }

    /// The monitor after the step, and its answer in JSON.
    fn step(&self, python: Python, cells: Vec<(String, String)>) -> PyResult<(Self, Vec<u8>)> {
        let step = self.spec.step(cells.iter().map(|(name, value)| (&name[..], &value[..])));
        let step = step.map_err(|error| PyValueError::new_err(error.message))?;
        let (before, spec) = (self.monitor.clone(), self.spec.clone());
        let (monitor, answer) = soon(python, self.settings.clone(), move |settings| {
            let (mut monitor, budget) = (before.clone(), settings.limits.budget(1));
            let standing = monitor.step(&step, &budget);
            let answer = json::monitor::judged(&Judged::of(&monitor, standing, None, false, &budget), &spec);
            (monitor, answer)
        })?;
        Ok((Self { monitor, spec: self.spec.clone(), settings: self.settings.clone() }, answer))
    }

    /// In JSON, or `None` if a limit was reached.
    fn allowed(&self, python: Python) -> PyResult<Option<String>> {
        let (monitor, spec) = (self.monitor.clone(), self.spec.clone());
        soon(python, self.settings.clone(), move |settings| {
            monitor
                .allowed(&settings.limits.budget(1))
                .ok()
                .map(|choices| json::monitor::allowed(&spec, &choices).to_string())
        })
    }
}
