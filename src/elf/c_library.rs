//! Looks imports up in this machine's C library.

use std::fs::File;

use object::read::elf::FileHeader;
use object::{LittleEndian, ReadCache, elf};

use super::error::LinkError;

pub const NAME: &str = "libc.so.6";
/// The x86-64 ABI fixes this path.
pub const INTERPRETER: &str = "/lib64/ld-linux-x86-64.so.2";

const FOLDERS: [&str; 6] =
    ["/lib/x86_64-linux-gnu", "/usr/lib/x86_64-linux-gnu", "/lib64", "/usr/lib64", "/usr/lib", "/lib"];
const LE: LittleEndian = LittleEndian;

/// What the library defines under a name.
pub struct Export {
    pub is_function: bool,
    /// The default version. With none named, the loader would choose the oldest.
    pub version: Option<String>,
}

/// Gives `None` for each name that the library lacks.
pub fn look_up(names: &[&str]) -> Result<Vec<Option<Export>>, LinkError> {
    let read = |folder| look_up_in(File::open(format!("{folder}/{NAME}")).ok()?, names);
    FOLDERS.into_iter().find_map(read).ok_or_else(|| {
        LinkError::Host(format!("an executable needs the x86-64 `{NAME}`, which is in none of {}", FOLDERS.join(", ")))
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
