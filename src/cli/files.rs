//! Reads an input and writes an output, so that no failure loses anything.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use decafc::system::{self, FileIdentity};

use super::args::is_standard_stream;

/// The longest chain of links that Linux follows.
const MOST_LINKS: usize = 40;

fn cannot(verb: &str, path: &Path, error: &io::Error) -> String {
    let cause = match error.kind() {
        ErrorKind::IsADirectory => "it is a folder (directory), not a file".to_owned(),
        _ => cause(error),
    };
    format!("cannot {verb} `{}`: {cause}", path.display())
}

/// The words of an error, without its number.
pub fn cause(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_owned()
}

pub fn input_identity(path: &Path) -> Option<FileIdentity> {
    if is_standard_stream(path) { FileIdentity::of_stdin() } else { FileIdentity::of(path) }
}

pub fn read(path: &Path, threads: Option<NonZeroUsize>) -> Result<Vec<u8>, String> {
    let bytes = match is_standard_stream(path) {
        true => read_source(io::stdin(), 0),
        false => File::open(path).and_then(|file| {
            let size = file.metadata()?.len();
            system::prepare_heap(size, threads);
            read_source(&file, size)
        }),
    };
    bytes.map_err(|error| cannot("read", path, &error))
}

fn read_source(input: impl Read, expected_bytes: u64) -> io::Result<Vec<u8>> {
    // One byte past the limit is enough for the library to refuse, so an endless input ends too.
    let limit = decafc::MAX_SOURCE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(expected_bytes.min(limit) as usize + 1);
    input.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn write(path: &Path, bytes: &[u8], is_executable: bool) -> Result<(), String> {
    concluded(write_file(path, bytes, is_executable), path)
}

pub fn print(bytes: &[u8]) -> Result<(), String> {
    if bytes.is_empty() {
        return Ok(());
    }
    concluded(io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()), Path::new("-"))
}

fn concluded(written: io::Result<()>, path: &Path) -> Result<(), String> {
    match written {
        // The reader has seen all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        _ => written.map_err(|error| cannot("write", path, &error)),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `path` with its folder in canonical form. The file itself need not exist.
pub fn in_real_folder(path: &Path) -> Option<PathBuf> {
    Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?))
}

/// `path`, and each path that a link leads to from there. Unlike with `canonicalize`, the last need not exist yet.
pub fn chain_of_links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(link.with_file_name(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS + 1)
}

fn write_file(path: &Path, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Err(_) => replace(path, bytes, is_executable, false),
        Ok(existing) if existing.is_file() => replace(path, bytes, is_executable, true).or_else(|error| {
            // A file may be writable and yet be a mount point, or lie in a folder that is not.
            use ErrorKind::{CrossesDevices, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
            match error.kind() {
                CrossesDevices | PermissionDenied | ReadOnlyFilesystem | ResourceBusy => {
                    overwrite(path, bytes, is_executable)
                }
                _ => Err(error),
            }
        }),
        Ok(existing) if existing.is_symlink() => write_through_link(path, bytes, is_executable),
        // A device or a pipe is written to, never replaced.
        Ok(_) => fs::write(path, bytes),
    }
}

fn write_through_link(link: &Path, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    let chain: Vec<_> = chain_of_links(link).collect();
    let (end, links) = chain.split_last().expect("a chain has its start");
    match links.iter().find_map(|link| system::open_descriptor(link)) {
        Some(file) => file?.write_all(bytes),
        // The system words the error.
        None if links.len() == MOST_LINKS => fs::write(link, bytes),
        None => write_file(end, bytes, is_executable),
    }
}

/// Writes beside the file and then renames, so that it is always whole, and can be replaced while it runs.
fn replace(path: &Path, bytes: &[u8], is_executable: bool, exists: bool) -> io::Result<()> {
    let mut temporary =
        tempfile::Builder::new().prefix(".decafc").make_in(folder_of(path), |name| File::create_new(name))?;
    fill(temporary.as_file_mut(), bytes, is_executable)?;
    let temporary = temporary.into_temp_path();
    // Renaming over a file makes ext4 write the new one out first, which takes longer than a small compilation.
    // After an exchange, the temporary name has the old file, and deletes it.
    if exists && system::exchange(&temporary, path).is_ok() {
        return Ok(());
    }
    temporary.persist(path).map_err(|failure| failure.error)
}

/// Writes over a file in place. The end goes first, so that a lack of room shows while the old bytes are still whole.
fn overwrite(path: &Path, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let old_length = file.metadata()?.len();
    let (start, end) = bytes.split_at(old_length.min(bytes.len().saturating_sub(1) as u64) as usize);
    file.seek(SeekFrom::Start(start.len() as u64))?;
    file.write_all(end).inspect_err(|_| _ = file.set_len(old_length))?;
    file.rewind()?;
    fill(&mut file, start, is_executable)?;
    file.set_len(bytes.len() as u64)
}

fn fill(file: &mut File, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    if is_executable {
        // Some file systems have no such permission, and another user's file keeps its own.
        _ = system::make_executable(file);
    }
    file.write_all(bytes)
}
