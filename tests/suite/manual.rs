//! Runs the `console` examples of the README and the manual, and compares what they print.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::support::command::{BINARY, folder};

/// A block fenced as `text NAME` is saved as that file; one fenced as `console` is a transcript.
fn run_examples(page: &str) -> usize {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let scratch = folder(&[]);
    std::os::unix::fs::symlink(root.join("benchmarks"), scratch.path().join("benchmarks")).unwrap();
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for block in std::fs::read_to_string(root.join(page)).unwrap().split("```").skip(1).step_by(2) {
        let (fence, body) = block.split_once('\n').unwrap();
        if let Some(name) = fence.strip_prefix("text ") {
            std::fs::write(scratch.path().join(name), body).unwrap();
        } else if fence == "console" {
            for example in format!("\n{body}").split("\n$ ").skip(1) {
                let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
                let mut shell = Command::new("sh");
                shell
                    .args(["-c", &format!("exec 2>&1; {line}")])
                    .current_dir(scratch.path())
                    .env("PATH", &path)
                    .env_remove("CLICOLOR_FORCE");
                assert_eq!(
                    String::from_utf8_lossy(&shell.output().unwrap().stdout).trim_end(),
                    expected.trim_end(),
                    "{page}: {line}"
                );
                commands += 1;
            }
        }
    }
    commands
}

#[test]
fn the_examples_print_what_the_pages_show() {
    for page in [
        "README.md",
        "docs/tutorial.md",
        "docs/patterns.md",
        "docs/syntax.md",
        "docs/formats.md",
        "docs/commands.md",
        "docs/realizability.md",
        "docs/certificates.md",
    ] {
        assert!(run_examples(page) > 0, "{page} has no example");
    }
}
