//! All that a user can choose, by flags or by keywords.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::inputs::{Content, Job};
use super::memory;
use crate::{Budget, LogOptions, Options, ReadOptions, Specification, Syntax};

#[derive(Clone, Default)]
pub struct Settings {
    /// Each input adds its own extension.
    pub reading: ReadOptions,
    /// Requirements to add, as formulas and as files.
    pub and: Vec<String>,
    pub with: Vec<PathBuf>,
    pub limits: Limits,
    /// The limits say how many threads it gets.
    pub search: Options,
    pub proof: Proof,
    pub runs: LogOptions,
    /// By how much numbers may differ in a run.
    pub tolerance: Option<String>,
}

#[derive(Clone, Default)]
pub struct Limits {
    pub timeout: Option<Duration>,
    /// In bytes. With `None`, what the system allows.
    pub memory: Option<usize>,
    /// With `None`, all cores.
    pub threads: Option<NonZeroUsize>,
    /// Setting it stops the work.
    pub cancel: Arc<AtomicBool>,
}

/// What is wanted where no trace proves the answer.
#[derive(Clone, Default)]
pub struct Proof {
    /// The file for a certificate, or for a batch the folder.
    pub certificate: Option<PathBuf>,
    /// Whether one is checked before the answer is given.
    pub certify: bool,
}

/// What one question gets of the machine.
#[derive(Clone, Copy)]
pub struct Share {
    /// How many questions are worked on at once, and so share the system's memory.
    pub workers: usize,
    pub threads: Option<NonZeroUsize>,
    /// Whether it is one of a batch, whose certificates go into a folder.
    pub is_batch: bool,
}

impl Proof {
    pub fn is_wanted(&self) -> bool {
        self.certify || self.certificate.is_some()
    }
}

impl Limits {
    /// The limits, counted from now, for one of several `workers`.
    pub fn budget(&self, workers: usize) -> Budget {
        let mut budget = Budget::default().with_cancel_flag(self.cancel.clone());
        if let Some(timeout) = self.timeout {
            budget = budget.with_timeout(timeout);
        }
        match self.memory {
            Some(bytes) => budget.with_memory_limit(bytes),
            None => budget.with_memory_share(|| memory::ALLOWANCE.unwrap_or(usize::MAX), workers),
        }
    }

    /// The share of a question that is the only one.
    pub fn alone(&self) -> Share {
        Share { workers: 1, threads: self.threads, is_batch: false }
    }

    /// How many questions to work on at once, of so many if that is known.
    pub fn workers(&self, total: Option<usize>) -> usize {
        match total {
            Some(0 | 1) => 1,
            _ => self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get),
        }
    }
}

impl Settings {
    pub fn read_options(&self, job: &Job) -> ReadOptions {
        let component = job.component.clone().or_else(|| self.reading.component.clone());
        ReadOptions { extension: job.extension.clone(), component, ..self.reading.clone() }
    }

    /// The size of the largest input.
    pub fn max_bytes(&self) -> usize {
        self.reading.max_mib << 20
    }

    /// A job for each component of a FRET export that has several, and otherwise the job itself.
    pub fn by_component(&self, job: Job) -> Vec<Job> {
        let may_be_json = job.extension.as_deref() == Some("json")
            || self.reading.syntax == Some(Syntax::Fret)
            || matches!(job.content, Content::Stdin);
        if !may_be_json || self.reading.component.is_some() {
            return vec![job];
        }
        let job = job.load(self.max_bytes());
        let components = job
            .bytes()
            .map_or(Vec::new(), |bytes| Specification::components(bytes, &self.read_options(&job), &Budget::default()));
        if components.len() < 2 {
            vec![job]
        } else {
            components.into_iter().map(|component| Job { component: Some(component), ..job.clone() }).collect()
        }
    }
}
