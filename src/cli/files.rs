//! Reads the input and writes the output, so that no failure loses anything.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{CWD, RenameFlags, renameat_with};

use super::args::is_standard_stream;

fn cannot(verb: &str, path: &Path, error: &io::Error) -> String {
    let cause = match error.kind() {
        ErrorKind::IsADirectory => "it is a folder (directory), not a file".to_owned(),
        _ => error
            .raw_os_error()
            .map_or_else(|| error.to_string(), |code| io::Error::from_raw_os_error(code).to_string()),
    };
    // Neither the error's number nor the name of a temporary file helps the reader.
    format!("cannot {verb} `{}`: {}", path.display(), cause.split(" (os error").next().unwrap_or_default())
}

/// Reads the source, unless the output would replace it.
pub fn read(path: &Path, output: Option<&Path>) -> Result<Vec<u8>, String> {
    let failure = |error| cannot("read", path, &error);
    let file = if is_standard_stream(path) {
        io::stdin().as_fd().try_clone_to_owned().map(File::from)
    } else {
        File::open(path)
    };
    let file = file.map_err(failure)?;
    let metadata = file.metadata().map_err(failure)?;
    let is_input = |other: Metadata| other.is_file() && (other.dev(), other.ino()) == (metadata.dev(), metadata.ino());
    if let Some(output) =
        output.filter(|&output| !is_standard_stream(output) && fs::metadata(output).is_ok_and(is_input))
    {
        return Err(format!("the output `{}` would overwrite the input", output.display()));
    }
    super::heap::prepare_for(metadata.len());
    // One byte past the limit is enough for the library to refuse, so an endless input ends too.
    let limit = decafc::MAX_SOURCE_BYTES as u64 + 1;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(metadata.len().min(limit) as usize + 1).map_err(|error| failure(error.into()))?;
    file.take(limit).read_to_end(&mut bytes).map_err(failure)?;
    Ok(bytes)
}

pub fn write(path: &Path, bytes: &[u8], is_executable: bool) -> Result<(), String> {
    let written = if is_standard_stream(path) {
        io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
    } else if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        // A device or a pipe is written to, never replaced.
        fs::write(path, bytes)
    } else {
        replace(path, bytes, if is_executable { 0o777 } else { 0o666 })
    };
    match written {
        // The reader has seen all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        _ => written.map_err(|error| cannot("write", path, &error)),
    }
}

/// Writes beside the file and then renames, so that it is always whole, and can be replaced while it runs.
fn replace(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let path = follow_links(path)?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut temporary =
        tempfile::Builder::new().prefix(".decafc").permissions(Permissions::from_mode(mode)).tempfile_in(folder)?;
    temporary.as_file_mut().write_all(bytes)?;
    let temporary = temporary.into_temp_path();
    // Renaming over a file makes ext4 write the new one out first, which takes longer than a small compilation.
    // After an exchange, the temporary name has the old file, and deletes it.
    renameat_with(CWD, &*temporary, CWD, &path, RenameFlags::EXCHANGE)
        .or_else(|_| temporary.persist(path).map_err(|failure| failure.error))
}

/// The file that `path` stands for. Unlike with `canonicalize`, it need not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path.set_file_name(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}
