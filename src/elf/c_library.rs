//! Looks imports up in this machine's C library.

use std::fs::File;
use std::path::{Path, PathBuf};

use object::read::elf::FileHeader;
use object::{LittleEndian, ReadCache, elf};

use super::error::LinkError;
use crate::system::{self, Glibc};

pub const NAME: &str = "libc.so.6";
/// Where the x86-64 ABI puts the loader, and where that looks for the library.
const USUAL_LOADER: &str = "/lib64/ld-linux-x86-64.so.2";
const USUAL_FOLDERS: [&str; 6] =
    ["/lib/x86_64-linux-gnu", "/usr/lib/x86_64-linux-gnu", "/lib64", "/usr/lib64", "/usr/lib", "/lib"];
const LE: LittleEndian = LittleEndian;

/// What the library defines under a name.
pub struct Export {
    pub is_function: bool,
    /// The default version. With none named, the loader would choose the oldest.
    pub version: Option<String>,
}

/// A name that an executable uses, and what the library has under it.
pub type Import<'a> = (&'a str, Export);

/// How an executable gets its C library.
pub struct Loading {
    pub loader: PathBuf,
    /// The folder of the library, if the loader might not look there.
    pub search_path: Option<PathBuf>,
}

/// Gives `None` for each name that the library lacks.
///
/// The library is the one that decafc itself runs on, which is known to work here. A build that runs on none, or on one
/// for another processor, looks in the usual places.
pub fn look_up(names: &[&str]) -> Result<(Loading, Vec<Option<Export>>), LinkError> {
    let usual =
        USUAL_FOLDERS.iter().map(|folder| Glibc { library: Path::new(folder).join(NAME), loader: USUAL_LOADER.into() });
    let read = |Glibc { library, loader }| {
        let exports = look_up_in(File::open(&library).ok()?, names)?;
        let is_unusual = |folder: &&Path| !USUAL_FOLDERS.iter().any(|usual| folder == &Path::new(usual));
        Some((Loading { loader, search_path: library.parent().filter(is_unusual).map(Path::to_owned) }, exports))
    };
    system::own_glibc().into_iter().chain(usual).find_map(read).ok_or_else(|| {
        LinkError::Host(format!(
            "an executable needs the `{NAME}` of x86-64 Linux, and this machine has none: \
             write an object with `-c`, and link it with `cc` on a machine that has"
        ))
    })
}

/// Reads only the tables, which are a twentieth of the file.
fn look_up_in(file: File, names: &[&str]) -> Option<Vec<Option<Export>>> {
    let data = &ReadCache::new(file);
    let header =
        elf::FileHeader64::<LittleEndian>::parse(data).ok().filter(|header| header.e_machine(LE) == elf::EM_X86_64)?;
    let sections = header.sections(LE, data).ok()?;
    let symbols = sections.symbols(LE, data, elf::SHT_DYNSYM).ok()?;
    let versions = sections.versions(LE, data).ok()?.unwrap_or_default();
    let (table, _) = sections.gnu_hash(LE, data).ok()??;
    let find = |name: &&str| {
        let (index, symbol) =
            table.find(LE, name.as_bytes(), elf::gnu_hash(name.as_bytes()), None, &symbols, &versions)?;
        let version = versions.version(versions.version_index(LE, index).index()).ok().flatten();
        Some(Export {
            is_function: matches!(symbol.st_type(), elf::STT_FUNC | elf::STT_GNU_IFUNC),
            version: version.map(|version| String::from_utf8_lossy(version.name()).into_owned()),
        })
    };
    Some(names.iter().map(find).collect())
}
