//! Asks the dynamic loader which C library this process runs on.

use std::ffi::{CStr, OsStr, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{self, PathBuf};

use crate::system::Glibc;

/// The glibc that this process runs on, if it is one for x86-64.
pub fn own_glibc() -> Option<Glibc> {
    let mut loaded: Vec<PathBuf> = Vec::new();
    // SAFETY: the pointer is to the vector that `note` expects, which outlives the call.
    unsafe { libc::dl_iterate_phdr(Some(note), (&raw mut loaded).cast()) };
    let find = |name: &str| path::absolute(loaded.iter().find(|path| path.ends_with(name))?).ok();
    Some(Glibc { library: find("libc.so.6")?, loader: find("ld-linux-x86-64.so.2")? })
}

/// Adds the path of one loaded object to the `Vec<PathBuf>` at `paths`.
unsafe extern "C" fn note(object: *mut libc::dl_phdr_info, _size: usize, paths: *mut c_void) -> c_int {
    // SAFETY: the loader passes a valid description, whose name is null or a C string, and our own pointer.
    unsafe {
        let name = (*object).dlpi_name;
        if !name.is_null() {
            (*paths.cast::<Vec<PathBuf>>()).push(OsStr::from_bytes(CStr::from_ptr(name).to_bytes()).into());
        }
    }
    0
}
