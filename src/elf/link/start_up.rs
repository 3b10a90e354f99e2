//! What the runtime does before a program's own code runs.

use crate::elf::image::{Image, Place, Section, Target};
use crate::ir::{Definition, Module};
use crate::source::Source;

const MAP_FAR_ARRAYS: &str = "decafc_map_far_arrays";
const WATCH_FAULTS: &str = "decafc_watch_faults";
const BOTH: &str = "decafc_map_and_watch";
/// The size of a `struct far_array` in `runtime-c/globals.c`.
const ROW_BYTES: usize = 24;

fn has_far_arrays(module: &Module) -> bool {
    module.symbols.iter().any(|symbol| matches!(symbol.definition, Definition::Pointer(_)))
}

/// The constructors of an object, each with its section. A library leaves its host's signals alone.
pub fn constructors(module: &Module) -> impl Iterator<Item = (Section, &'static str)> + use<> {
    let map = has_far_arrays(module).then_some((Section::FirstConstructors, MAP_FAR_ARRAYS));
    map.into_iter().chain(module.entry.map(|_| (Section::Constructors, WATCH_FAULTS)))
}

/// The one constructor of an executable.
pub fn only_constructor(module: &Module) -> &'static str {
    if has_far_arrays(module) { BOTH } else { WATCH_FAULTS }
}

/// Lists the far arrays for the runtime, if there are any, and gives the list's place. The pointer to each is its row.
pub fn list_far_arrays(module: &Module, source: &Source, image: &mut Image) -> Option<Place> {
    let mut first = None;
    for id in module.symbol_ids() {
        if let Definition::Pointer(far) = module[id].definition
            && let Definition::Data(data) = &module[far].definition
        {
            let at = source.position(module[far].span.start);
            let row = [0, data.bytes, u64::from(at.column) << 32 | u64::from(at.line)].map(u64::to_le_bytes).concat();
            let place = image.append(Section::Data, row, 8);
            image.targets[id.index()] = Some(Target::Place(place));
            first.get_or_insert(place);
        }
    }
    first.inspect(|_| _ = image.append(Section::Data, &[0; ROW_BYTES], 8))
}
