//! The code that an executable needs and a linker would otherwise supply.

use dynasmrt::{DynasmApi, dynasm};

use super::Target;
use super::abi::{RCX, RDI};
use super::encode::{Buffer, Encoding, Place, encode};
use super::{Code, CompiledFunction, unwind};
use crate::ir::{SymbolId, Type};

/// The size of a jump through the global offset table, with its padding.
pub const IMPORT_JUMP_BYTES: u64 = 8;

/// A jump to the address that is stored `distance` bytes after the jump's own start.
pub fn import_jump(distance: i32) -> [u8; IMPORT_JUMP_BYTES as usize] {
    const JUMP_BYTES: i32 = 6;
    let from_end = distance - JUMP_BYTES;
    (encode!(jmp QWORD [rip + from_end]; ud2).bits as u64).to_le_bytes()
}

/// The function `start`, where the kernel enters: it hands `main` and the process's arguments to the C library,
/// which calls `init` first.
pub fn process_entry(start: SymbolId, init: SymbolId, main: SymbolId, libc_start_main: SymbolId) -> Code {
    let mut buffer = Buffer::default();
    buffer.put(encode!(xor ebp, ebp; mov r9, rdx; pop rsi; mov rdx, rsp));
    buffer.put(encode!(and rsp, BYTE -16; push rax; push rsp; xor r8d, r8d));
    buffer.lea(Type::I64, RCX, Place::Static { target: Target::Symbol(init), offset: 0 });
    buffer.lea(Type::I64, RDI, Place::Static { target: Target::Symbol(main), offset: 0 });
    buffer.call(Target::Symbol(libc_start_main));
    buffer.put(encode!(ud2));

    let mut code = Code { unwind: unwind::OUTERMOST.into(), ..Code::default() };
    buffer.finish(&mut code);
    let (size, unwind) = (code.text.len() as u32, 0..code.unwind.len() as u32);
    code.functions.push(CompiledFunction { symbol: start, offset: 0, size, unwind, debug: None });
    code
}
