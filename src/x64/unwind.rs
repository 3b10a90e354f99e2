//! Call frame information, which tells a debugger or an unwinder where each caller's registers are.
//!
//! It is written for every function, so it goes straight to bytes; gimli's tables would allocate for each.

use gimli::constants::{
    DW_CFA_advance_loc, DW_CFA_advance_loc1, DW_CFA_advance_loc2, DW_CFA_advance_loc4, DW_CFA_def_cfa,
    DW_CFA_def_cfa_offset, DW_CFA_offset, DW_CFA_restore, DW_CFA_undefined, DW_EH_PE_pcrel, DW_EH_PE_sdata4,
};

use crate::regalloc::{Reg, RegSet};

const STACK_POINTER: u8 = 7;
const RETURN_ADDRESS: u8 = 16;

/// The entry that all functions share: on entry the frame starts 8 bytes up, at the return address.
#[rustfmt::skip]
pub const COMMON_ENTRY: [u8; 24] = [
    20, 0, 0, 0, // length
    0, 0, 0, 0, // "this is a CIE"
    1, b'z', b'R', 0, // version and augmentation
    1, 0x78, RETURN_ADDRESS, // code factor 1, data factor -8
    1, DW_EH_PE_pcrel.0 | DW_EH_PE_sdata4.0,
    DW_CFA_def_cfa.0, STACK_POINTER, 8,
    DW_CFA_offset.0 | RETURN_ADDRESS, 1,
    0, 0,
];

/// The instructions for a function that has no caller.
pub const OUTERMOST: [u8; 2] = [DW_CFA_undefined.0, RETURN_ADDRESS];

#[derive(Clone, Copy)]
pub enum Event {
    /// The caller's stack pointer is now this far above ours.
    Depth(u32),
    /// These registers have been pushed, in order, straight after the return address.
    Saved(RegSet),
    /// These registers hold the caller's values.
    Unsaved(RegSet),
}

fn dwarf_number(reg: Reg) -> u8 {
    [0, 2, 1, 3, 7, 6, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15][reg.index()]
}

/// Appends the instructions for `events`, each at an offset in its function.
pub fn encode(events: impl Iterator<Item = (u32, Event)>, out: &mut Vec<u8>) {
    let mut location = 0;
    for (offset, event) in events {
        let advance = offset - std::mem::replace(&mut location, offset);
        match advance {
            0 => {}
            1..0x40 => out.push(DW_CFA_advance_loc.0 | advance as u8),
            0x40..0x100 => out.extend_from_slice(&[DW_CFA_advance_loc1.0, advance as u8]),
            0x100..0x1_0000 => out.extend_from_slice(&[DW_CFA_advance_loc2.0, advance as u8, (advance >> 8) as u8]),
            _ => out.extend([DW_CFA_advance_loc4.0].into_iter().chain(advance.to_le_bytes())),
        }
        match event {
            Event::Depth(depth @ ..0x80) => out.extend_from_slice(&[DW_CFA_def_cfa_offset.0, depth as u8]),
            Event::Depth(depth) => {
                out.push(DW_CFA_def_cfa_offset.0);
                out.extend_from_slice(gimli::leb128::write::Leb128::unsigned(depth.into()).bytes());
            }
            Event::Saved(regs) => {
                for (reg, word) in regs.iter().zip(2..) {
                    out.extend_from_slice(&[DW_CFA_offset.0 | dwarf_number(reg), word]);
                }
            }
            Event::Unsaved(regs) => regs.iter().for_each(|reg| out.push(DW_CFA_restore.0 | dwarf_number(reg))),
        }
    }
}
