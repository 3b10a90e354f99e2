//! The unwind table, and the sorted index of it that an executable has.

use gimli::constants::{DW_EH_PE_datarel, DW_EH_PE_pcrel, DW_EH_PE_sdata4, DW_EH_PE_udata4};

use super::image::{Image, Section};
use crate::x64::unwind::COMMON_ENTRY;

/// Where an entry holds the address of its function, and where its instructions start.
pub const ADDRESS_OFFSET: usize = 8;
pub const RULES_OFFSET: usize = 17;
const USUAL_ENTRY_BYTES: usize = 48;

pub struct EhFrame {
    bytes: Vec<u8>,
    frames: Vec<(u64, u64)>,
}

impl EhFrame {
    pub fn with_room(functions: usize) -> Self {
        let mut bytes = Vec::with_capacity(COMMON_ENTRY.len() + USUAL_ENTRY_BYTES * functions);
        bytes.extend(COMMON_ENTRY);
        Self { bytes, frames: Vec::with_capacity(functions) }
    }

    /// Describes the function at `offset` in the text.
    pub fn add(&mut self, offset: u64, size: u64, rules: &[u8]) {
        let (start, length) = (self.bytes.len(), (RULES_OFFSET + rules.len()).next_multiple_of(8));
        self.frames.push((offset, start as u64));
        let (length_after_itself, distance_to_common_entry, address) = (length as u32 - 4, start as u32 + 4, 0);
        for word in [length_after_itself, distance_to_common_entry, address, size as u32] {
            self.bytes.extend_from_slice(&word.to_le_bytes());
        }
        self.bytes.push(0);
        self.bytes.extend_from_slice(rules);
        self.bytes.resize(start + length, 0);
    }

    pub fn finish(self, image: &mut Image) {
        image.append(Section::EhFrame, self.bytes, 8);
        image.frames = self.frames;
    }
}

/// The contents of `.eh_frame_hdr`, given its own address and those of the text and the table.
pub fn index(frames: &[(u64, u64)], own: u64, text: u64, table: u64) -> Vec<u8> {
    let encodings =
        [1, DW_EH_PE_pcrel.0 | DW_EH_PE_sdata4.0, DW_EH_PE_udata4.0, DW_EH_PE_datarel.0 | DW_EH_PE_sdata4.0];
    let header = [u32::from_le_bytes(encodings), table.wrapping_sub(own + 4) as u32, frames.len() as u32];
    // Functions are added in the order of their addresses.
    let rows = frames.iter().flat_map(|&(function, entry)| [text + function, table + entry]);
    header.into_iter().chain(rows.map(|address| address.wrapping_sub(own) as u32)).flat_map(u32::to_le_bytes).collect()
}

pub fn index_size(frames: &[(u64, u64)]) -> u64 {
    12 + 8 * frames.len() as u64
}
