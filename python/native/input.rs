//! A file, a text, or a specification that has been read.

use std::path::PathBuf;
use std::sync::Arc;

use lfsat::{Diagnostic, Specification};
use pyo3::prelude::*;

use lfsat::app::inputs::{Content, Job, Source};
use lfsat::app::json;
use lfsat::app::settings::Settings;

#[pyclass(frozen)]
pub struct Input(pub Job);

#[pymethods]
impl Input {
    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self(Source::Path(path).into_job())
    }

    #[staticmethod]
    fn text(name: &str, bytes: &[u8]) -> Self {
        Self(Job { content: Content::Bytes(bytes.into()), ..Job::named(name) })
    }

    /// The names and requirements of one that has been read, in JSON.
    fn outline(&self) -> Option<String> {
        let spec = self.specification()?;
        let outline = serde_json::json!({
            "atoms": spec.atoms().collect::<Vec<_>>(),
            "variables": spec.variables().collect::<Vec<_>>(),
            "requirements": json::quote(&spec, &(0..spec.requirements().count()).collect::<Vec<_>>()),
        });
        Some(outline.to_string())
    }
}

impl Input {
    pub fn specification(&self) -> Option<Arc<Specification>> {
        if let Content::Read(spec) = &self.0.content { Some(spec.clone()) } else { None }
    }

    /// A specification's bytes, or the error that it holds several.
    pub fn load(&self, python: Python, settings: &Settings) -> Job {
        let mut jobs = match self.0.content {
            Content::File(_) => python.detach(|| settings.by_component(self.0.clone().load(settings.max_bytes()))),
            _ => settings.by_component(self.0.clone()),
        };
        if jobs.len() > 1 {
            let names: Vec<_> = jobs.iter().filter_map(|job| job.component.as_deref()).collect();
            let error = Diagnostic::new(format!("there are several components: {}", names.join(", ")));
            jobs[0].content = Content::Unreadable(error.with_hint("choose one with `component=`"));
        }
        jobs.swap_remove(0)
    }
}
