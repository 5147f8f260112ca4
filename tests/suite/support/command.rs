//! Runs the binary.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_lfsat");

pub struct Run {
    pub stdout: String,
    pub stderr: String,
    pub code: i32,
}

impl Run {
    pub fn json(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap_or_else(|error| panic!("{line}: {error}")))
            .collect()
    }

    /// One text field of each JSON answer.
    pub fn column(&self, field: &str) -> Vec<String> {
        self.json().iter().map(|answer| answer[field].as_str().unwrap_or_default().to_owned()).collect()
    }
}

/// The binary with pipes for all three streams.
pub fn command(directory: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(args).current_dir(directory).env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run_in(directory: &Path, args: &[&str], stdin: &[u8]) -> Run {
    let mut child = command(directory, args).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The binary may rightly exit without reading.
        scope.spawn(move || pipe.write_all(stdin));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Run { stdout: text(&output.stdout), stderr: text(&output.stderr), code: output.status.code().expect("no signal") }
}

pub fn run(args: &[&str], stdin: impl AsRef<[u8]>) -> Run {
    run_in(Path::new(env!("CARGO_MANIFEST_DIR")), args, stdin.as_ref())
}

pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// Runs a command line, split at its spaces, among these files.
pub fn among(files: &[(&str, &str)], line: &str) -> Run {
    run_in(folder(files).path(), &line.split(' ').collect::<Vec<_>>(), b"")
}

impl Run {
    /// Asserts how the output starts, and that the messages hold `remark`. With an empty remark there must be none.
    #[track_caller]
    pub fn is(&self, verdict: &str, remark: &str) {
        let fits = self.stdout.starts_with(verdict)
            && self.stdout.is_empty() == verdict.is_empty()
            && self.stderr.contains(remark)
            && self.stderr.is_empty() == remark.is_empty();
        assert!(fits, "expected {verdict:?} with {remark:?}, and got:\n{}{}", self.stdout, self.stderr);
    }
}

/// 16 pigeons in 15 holes: propositional, unsatisfiable, and out of reach for clause learning.
pub fn pigeons() -> String {
    let placed = (0..16)
        .map(|pigeon| format!("({})", (0..15).map(|hole| format!("p{pigeon}_{hole}")).collect::<Vec<_>>().join(" | ")));
    let pairs = (0..16).flat_map(|first| (0..first).map(move |second| (first, second)));
    let apart =
        pairs.flat_map(|(first, second)| (0..15).map(move |hole| format!("!(p{first}_{hole} & p{second}_{hole})")));
    placed.chain(apart).collect::<Vec<_>>().join(" & ")
}
