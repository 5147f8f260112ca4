//! From the inputs that a user names to jobs of one formula each.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::{Diagnostic, Syntax};

/// An input as the user gave it.
pub enum Source {
    Path(PathBuf),
    Stdin,
    /// The value of `-f`, numbered if there are several.
    Formula {
        text: String,
        number: Option<usize>,
    },
}

#[derive(Clone)]
pub enum Content {
    File(PathBuf),
    Stdin,
    Bytes(Vec<u8>),
    /// A formula on the command line, where a file's name may have been meant.
    Argument(String),
    Unreadable(Diagnostic),
    /// Python keeps a specification between questions.
    Read(std::sync::Arc<crate::Specification>),
}

#[derive(Clone)]
pub struct Job {
    pub name: String,
    pub extension: Option<String>,
    /// With `--lines`, which line of the input this is.
    pub line: Option<usize>,
    /// Which component of a FRET export this is, if it has several.
    pub component: Option<String>,
    pub content: Content,
}

/// A diagnostic, with the name of the input that it is about.
pub struct Note {
    pub file: String,
    pub diagnostic: Diagnostic,
}

impl Source {
    pub fn named(path: &Path) -> Self {
        if path.as_os_str() == "-" { Source::Stdin } else { Source::Path(path.to_owned()) }
    }

    pub fn is_directory(&self) -> bool {
        matches!(self, Source::Path(path) if path.is_dir())
    }

    /// One job, or for a directory one for each formula file below it, in sorted order.
    pub fn into_jobs(self) -> Vec<Job> {
        match self {
            Source::Path(ref directory) if self.is_directory() => search(directory),
            _ => vec![self.into_job()],
        }
    }

    pub fn into_job(self) -> Job {
        let unnamed = |name: String, content| Job { name, extension: None, line: None, component: None, content };
        match self {
            Source::Path(path) => Job::at(&path.clone(), Content::File(path)),
            Source::Stdin => unnamed("<stdin>".into(), Content::Stdin),
            Source::Formula { text, number } => {
                let name = number.map_or_else(|| "<formula>".into(), |number| format!("<formula {number}>"));
                unnamed(name, Content::Argument(text))
            }
        }
    }
}

/// In lower case, and looking through `.gz`.
fn extension(path: &Path) -> Option<String> {
    let last = |path: &Path| Some(path.extension()?.to_string_lossy().to_lowercase());
    let found = last(path)?;
    if found == "gz" { last(Path::new(path.file_stem()?)) } else { Some(found) }
}

pub fn is_formula(path: &Path) -> bool {
    extension(path).is_some_and(|found| Syntax::EXTENSIONS.iter().any(|(known, _)| *known == found))
}

fn search(directory: &Path) -> Vec<Job> {
    // Version control and macOS keep files of their own among the user's.
    let is_content = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !name.starts_with("._") && ![".git", ".hg", ".svn", "__MACOSX"].contains(&&name[..])
    };
    let mut jobs = Vec::new();
    for entry in WalkDir::new(directory).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_content) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_formula(entry.path()) => {
                jobs.push(Source::Path(entry.into_path()).into_job())
            }
            Ok(_) => {}
            // A link back to a directory above has no I/O error, and its files are listed anyway.
            Err(error) => {
                let path = error.path().unwrap_or(directory);
                let is_forbidden = |cause: &io::Error| cause.kind() == io::ErrorKind::PermissionDenied;
                let cause =
                    error.io_error().filter(|cause| is_formula(path) || !path.is_symlink() || is_forbidden(cause));
                jobs.extend(cause.map(|cause| Job::at(path, Content::Unreadable(describe(cause)))));
            }
        }
    }
    if jobs.is_empty() {
        let known: Vec<String> = Syntax::EXTENSIONS.iter().map(|(extension, _)| format!(".{extension}")).collect();
        let error = Diagnostic::new(format!("this directory holds no file that ends in one of {}", known.join(", ")));
        jobs.push(Job::at(
            directory,
            Content::Unreadable(error.with_hint("a file that is named directly is read whatever its extension")),
        ));
    }
    jobs
}

impl Job {
    fn at(path: &Path, content: Content) -> Self {
        Self {
            name: path.to_string_lossy().into_owned(),
            extension: extension(path),
            line: None,
            component: None,
            content,
        }
    }

    pub fn note(&self, mut diagnostic: Diagnostic) -> Note {
        diagnostic.move_down(self.line.map_or(0, |line| line - 1));
        Note { file: self.name.clone(), diagnostic }
    }

    /// Only a name to report under.
    pub fn named(name: &str) -> Self {
        Self::at(Path::new(name), Content::Bytes(Vec::new()))
    }

    /// Reads the content, or just over `max_bytes` of it.
    pub fn load(mut self, max_bytes: usize) -> Self {
        if matches!(self.content, Content::File(_) | Content::Stdin) {
            let length = match &self.content {
                Content::File(path) => path.metadata().map_or(0, |metadata| metadata.len() as usize),
                _ => 0,
            };
            let mut bytes = Vec::with_capacity(length.min(max_bytes) + 1);
            let read = self.content.open().and_then(|reader| {
                reader
                    .take((max_bytes as u64).saturating_add(1))
                    .read_to_end(&mut bytes)
                    .map_err(|error| describe(&error))
            });
            self.content = read.map_or_else(Content::Unreadable, |_| Content::Bytes(bytes));
        }
        self
    }

    /// The bytes of a job that is loaded.
    pub fn bytes(&self) -> Result<&[u8], Diagnostic> {
        match &self.content {
            Content::Bytes(bytes) => Ok(bytes),
            Content::Argument(text) => Ok(text.as_bytes()),
            Content::Unreadable(error) => Err(error.clone()),
            Content::Read(_) => Ok(&[]),
            Content::File(_) | Content::Stdin => unreachable!("a job is loaded before it is answered"),
        }
    }
}

impl Content {
    /// Whether it is all there, so that reading it never means waiting for its writer.
    pub fn is_stored(&self) -> bool {
        let is_file = |path: &Path| path.metadata().is_ok_and(|metadata| metadata.is_file());
        match self {
            Content::File(path) => is_file(path),
            Content::Stdin => is_file(Path::new("/dev/stdin")),
            Content::Read(_) | Content::Bytes(_) | Content::Argument(_) | Content::Unreadable(_) => true,
        }
    }

    pub fn open(&self) -> Result<Box<dyn Read + Send>, Diagnostic> {
        match self {
            Content::File(path) => match File::open(path) {
                Ok(file) => Ok(Box::new(file)),
                Err(error)
                    if path.to_string_lossy().contains([' ', '(', '&', '|', '!']) && path.extension().is_none() =>
                {
                    Err(describe(&error).with_hint("a formula on the command line goes after `-f`"))
                }
                Err(error) => Err(describe(&error)),
            },
            Content::Stdin => Ok(Box::new(io::stdin())),
            Content::Read(_) => Err(Diagnostic::new("this is a specification, where steps are expected")),
            Content::Bytes(bytes) => Ok(Box::new(io::Cursor::new(bytes.clone()))),
            Content::Argument(text) => Ok(Box::new(io::Cursor::new(text.clone()))),
            Content::Unreadable(error) => Err(error.clone()),
        }
    }
}

pub fn describe(error: &io::Error) -> Diagnostic {
    match error.kind() {
        io::ErrorKind::NotFound => Diagnostic::new("no such file or directory"),
        io::ErrorKind::IsADirectory => Diagnostic::new("this is a directory, and the command takes a single file"),
        _ => Diagnostic::new(format!("cannot read it: {error}")),
    }
}
