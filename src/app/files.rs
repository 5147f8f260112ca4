//! Writing files that are never seen half written, and never over a user's specification.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::inputs::{self, Source};
use crate::{Budget, ReadOptions, Specification};

/// Writes beside the file and then renames, keeping its mode. A device, a pipe or a link is written to as it is.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    static DRAFTS: AtomicUsize = AtomicUsize::new(0);
    let mode = path.metadata().ok().filter(fs::Metadata::is_file).map(|metadata| metadata.permissions());
    if mode.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    } else if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let draft = path.with_file_name(format!(".lfsat-{}-{}.tmp", std::process::id(), DRAFTS.fetch_add(1, Relaxed)));
    fs::write(&draft, bytes)
        .and_then(|()| mode.map_or(Ok(()), |mode| fs::set_permissions(&draft, mode)))
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}

/// [`write_whole`], with any folders that the path lacks.
pub fn write_in_folder(path: &Path, bytes: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| write_whole(path, bytes))
}

/// Refuses to write `what` over an input, or over a file that looks like a specification.
pub fn ensure_replaceable(
    what: &str,
    output: Option<&Path>,
    sources: &[Source],
    added: &[PathBuf],
) -> Result<(), String> {
    let Some(output) = output.filter(|path| path.is_file()) else { return Ok(()) };
    let Ok(resolved) = output.canonicalize() else { return Ok(()) };
    let paths = sources.iter().filter_map(|source| if let Source::Path(path) = source { Some(path) } else { None });
    if paths.chain(added).any(|input| input.canonicalize().is_ok_and(|input| input == resolved)) {
        Err(format!("the {what} would replace an input; give it another name"))
    } else if looks_like_a_specification(&resolved) {
        let name = output.display();
        Err(format!("the {what} would replace {name}, which looks like a specification; give it another name"))
    } else {
        Ok(())
    }
}

fn looks_like_a_specification(path: &Path) -> bool {
    const MOST_BYTES: u64 = 16 << 20;
    let mut bytes = Vec::new();
    _ = fs::File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
    if bytes.is_empty() || bytes.starts_with(b"lfsat-certificate") || bytes.starts_with(b"<!DOCTYPE html>") {
        return false;
    }
    let read = |syntax| {
        let options = ReadOptions { syntax, ..ReadOptions::default() };
        let budget = Budget::default();
        // Any one word is a formula, so that shows nothing.
        let is_more_than_a_word = bytes.trim_ascii().iter().any(|byte| !byte.is_ascii_alphanumeric());
        is_more_than_a_word
            && Specification::read(&bytes, &options, &budget).is_ok_and(|spec| spec.requirement(0).is_some())
            || !Specification::components(&bytes, &options, &budget).is_empty()
    };
    inputs::is_formula(path) || read(None) || read(Some(crate::Syntax::Declare))
}
