//! Saves cases in the layout of a test suite: the source, `NAME.out` and `NAME.status`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::about;
use super::cases::Case;

/// Takes another name if `stem` would overwrite a file, and returns the path of the source.
pub fn save(folder: &Path, stem: &str, extension: &str, case: &Case) -> io::Result<PathBuf> {
    fs::create_dir_all(folder).map_err(about("cannot create", folder))?;
    let status = case.behaviour.as_ref().map(|behaviour| format!("{}\n", behaviour.status).into_bytes());
    let stdout = case.behaviour.as_ref().map(|behaviour| &behaviour.stdout);
    let parts =
        [(extension, Some(&case.source)), ("in", case.input.as_ref()), ("out", stdout), ("status", status.as_ref())];
    let mut stems = (1..).map(|attempt| if attempt == 1 { stem.to_owned() } else { format!("{stem}-{attempt}") });
    let path_of = |stem: &str, extension: &str| folder.join(format!("{stem}.{extension}"));
    let is_free = |stem: &String| {
        parts.iter().all(|(extension, bytes)| {
            let path = path_of(stem, extension);
            is_absent(&path)
                || (path.is_file() && bytes.is_some_and(|bytes| fs::read(&path).is_ok_and(|old| old == *bytes)))
        })
    };
    let stem = stems.find(is_free).expect("there is no end of names");
    for (extension, bytes) in parts {
        let path = path_of(&stem, extension);
        if let Some(bytes) = bytes.filter(|_| is_absent(&path)) {
            write_new(&path, bytes).map_err(about("cannot write", &path))?;
        }
    }
    Ok(path_of(&stem, extension))
}

fn is_absent(path: &Path) -> bool {
    path.symlink_metadata().is_err()
}

fn write_new(path: &Path, bytes: &[u8]) -> io::Result<()> {
    File::create_new(path)?.write_all(bytes).inspect_err(|_| _ = fs::remove_file(path))
}
