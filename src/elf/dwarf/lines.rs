//! The line table.

use gimli::LineEncoding;
use gimli::write::{FileId, LineProgram, LineString};

use super::{ENCODING, Placed, sections, string_bytes};
use crate::elf::image::{Place, Section};
use crate::source::Source;

/// One sequence of rows for all functions, and the file that they name.
pub fn line_program(file_name: &str, source: &Source, functions: &[Placed], text_size: u64) -> (LineProgram, FileId) {
    let file_name = LineString::String(string_bytes(file_name));
    // In this version of DWARF the unit names the folder.
    let folder = LineString::String(Vec::new());
    let mut program = LineProgram::new(ENCODING, LineEncoding::default(), folder, None, file_name.clone(), None);
    let file = program.add_file(file_name, program.default_directory(), None);
    if text_size > 0 {
        program.begin_sequence(Some(sections::address(Place { section: Section::Text, offset: 0 })));
        functions.iter().for_each(|function| add_rows(&mut program, function, source));
        program.end_sequence(text_size);
    }
    (program, file)
}

/// Adds a row wherever the line or the inlined call changes, and one where the body starts.
fn add_rows(program: &mut LineProgram, function: &Placed, source: &Source) {
    let (mut previous, mut is_in_prologue) = (None, true);
    for row in function.rows() {
        // The code that sets up the frame and stores the parameters is placed at the function's name.
        let ends_prologue = is_in_prologue && row.position != function.debug.span.start;
        is_in_prologue &= !ends_prologue;
        let line = source.position(row.position).line;
        if previous.replace((line, row.origin)) != Some((line, row.origin)) || ends_prologue {
            let next = program.row();
            next.address_offset = function.start + u64::from(row.offset);
            next.line = line.into();
            next.prologue_end = ends_prologue;
            program.generate_row();
        }
    }
}
