//! Reads the DWARF back.

use std::ops::Range;

use gimli::{AttributeValue, DwAt, DwTag, EndianSlice, EntriesTreeNode, LittleEndian, UnitRef, constants as dw};
use object::{Object, ObjectSection, ObjectSymbol};

use crate::samples::{ALL, FAILING, HEAP, SCOPES};
use crate::support::{Folder, LEVELS, assert_has, has_program, parse_elf};

type Reader<'a> = EndianSlice<'a, LittleEndian>;

/// An entry, with what the tests look at.
struct Entry {
    tag: DwTag,
    name: String,
    type_name: String,
    line: Option<u64>,
    ranges: Vec<Range<u64>>,
    children: Vec<Entry>,
}

struct Row {
    address: u64,
    line: usize,
    ends_prologue: bool,
}

/// The only unit of a linked file, and its line table.
fn read(executable: &[u8]) -> (Entry, Vec<Row>) {
    let file = parse_elf(executable);
    let bytes = |id: gimli::SectionId| file.section_by_name(id.name()).map_or(&[][..], |found| found.data().unwrap());
    let dwarf = gimli::Dwarf::load(|id| Ok::<_, ()>(EndianSlice::new(bytes(id), LittleEndian))).unwrap();
    let unit = dwarf.unit(dwarf.units().next().unwrap().unwrap()).unwrap();
    let (mut program, mut rows) = (unit.line_program.clone().unwrap().rows(), Vec::new());
    while let Some((_, row)) = program.next_row().unwrap().filter(|(_, row)| !row.end_sequence()) {
        let line = row.line().unwrap().get() as usize;
        rows.push(Row { address: row.address(), line, ends_prologue: row.prologue_end() });
    }
    (Entry::read(unit.unit_ref(&dwarf), unit.entries_tree(None).unwrap().root().unwrap()), rows)
}

impl Entry {
    fn read<'a>(unit: UnitRef<Reader<'a>>, node: EntriesTreeNode<Reader<'a>>) -> Self {
        let entry = node.entry().clone();
        let name_of = |entry: &gimli::DebuggingInformationEntry<Reader<'a>>| {
            Some(unit.attr_string(entry.attr_value(dw::DW_AT_name)?).unwrap().to_string_lossy().into_owned())
        };
        let name_behind = |attribute: DwAt| match entry.attr_value(attribute)? {
            AttributeValue::UnitRef(offset) => name_of(&unit.entry(offset).unwrap()),
            _ => None,
        };
        let (mut spans, mut ranges) = (unit.die_ranges(&entry).unwrap(), Vec::new());
        while let Some(range) = spans.next().unwrap() {
            ranges.push(range.begin..range.end);
        }
        let (mut nodes, mut children) = (node.children(), Vec::new());
        while let Some(child) = nodes.next().unwrap() {
            children.push(Self::read(unit, child));
        }
        let line = entry.attr_value(dw::DW_AT_decl_line).or(entry.attr_value(dw::DW_AT_call_line));
        Self {
            tag: entry.tag(),
            name: name_of(&entry).or_else(|| name_behind(dw::DW_AT_abstract_origin)).unwrap_or_default(),
            type_name: name_behind(dw::DW_AT_type).unwrap_or_default(),
            line: line.and_then(|line| line.udata_value()),
            ranges,
            children,
        }
    }

    fn child(&self, name: &str) -> &Self {
        self.children.iter().find(|child| child.name == name).unwrap_or_else(|| panic!("no entry for {name}"))
    }

    fn functions(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.tag == dw::DW_TAG_subprogram && !child.ranges.is_empty())
    }

    fn covers(&self, address: u64) -> bool {
        self.ranges.iter().any(|range| range.contains(&address))
    }

    /// The children as `name: type`, with each block in braces.
    fn outline(&self) -> String {
        let describe = |child: &Self| match child.tag {
            dw::DW_TAG_lexical_block => format!("{{{}}}", child.outline()),
            _ => format!("{}: {}", child.name, child.type_name),
        };
        let mut parts: Vec<_> = self.children.iter().map(describe).collect();
        parts.sort_by_key(|part| part.starts_with('{'));
        parts.join(", ")
    }

    fn assert_covers_its_children(&self) {
        for child in &self.children {
            assert!(child.ranges.iter().all(|range| self.covers(range.start) && self.covers(range.end - 1)));
            child.assert_covers_its_children();
        }
    }
}

#[test]
fn functions_agree_with_their_symbols_however_they_are_linked() {
    for (sample, level) in ALL.iter().flat_map(|sample| LEVELS.map(|level| (sample, level))) {
        let folder = Folder::of(sample);
        folder.output(&format!("decafc -g {level} {0} -o own && decafc -g {level} {0} -o a.o && cc a.o", sample.name));
        for executable in [folder.read("own"), folder.read("a.out")] {
            let ((unit, rows), file) = (read(&executable), parse_elf(&executable));
            assert_eq!(unit.name, sample.name);
            unit.assert_covers_its_children();
            assert!(unit.functions().count() > 0);
            for function in unit.functions() {
                let symbol = file.symbol_by_name(&function.name).unwrap();
                assert_eq!(function.ranges.first(), Some(&(symbol.address()..symbol.address() + symbol.size())));
                assert_eq!(function.line, Some(sample.line(&format!(" {}(", function.name)) as u64));
                assert!(rows.iter().any(|row| row.address == symbol.address()));
                assert_eq!(rows.iter().filter(|row| function.covers(row.address) && row.ends_prologue).count(), 1);
            }
        }
    }
}

#[test]
fn every_statement_has_a_row_in_its_function() {
    let (unit, rows) = read(&Folder::of(&SCOPES).compile("-g -O0 scopes.dcf"));
    let lines_in = |entry: &Entry| rows.iter().filter(|row| entry.covers(row.address)).map(|row| row.line).collect();
    let lines: Vec<_> = lines_in(unit.child("scale"));
    let mut statements = SCOPES.line("long scale")..=SCOPES.line("return result");
    assert!(statements.all(|line| lines.contains(&line) || line == SCOPES.line("  }")), "{lines:?}");

    let block = unit.child("scale").children.iter().find(|child| child.tag == dw::DW_TAG_lexical_block).unwrap();
    assert_eq!(lines_in(block), Vec::from_iter(SCOPES.line("int value")..=SCOPES.line("shadowed")));
}

#[test]
fn decaf_variables_are_in_their_scopes() {
    let (unit, _) = read(&Folder::of(&SCOPES).compile("-g -O0 scopes.dcf"));
    assert_eq!(unit.child("scale").outline(), "factor: int, value: long, negate: bool, result: long, {value: int}");
    assert_eq!(unit.child("scale").children.iter().filter(|each| each.tag == dw::DW_TAG_formal_parameter).count(), 3);
    assert_eq!([&unit.child("scale").type_name, &unit.child("calls").type_name], ["long", "int"]);
}

#[test]
fn an_oat_variable_is_in_scope_from_its_declaration_on() {
    let (unit, _) = read(&Folder::of(&HEAP).compile("-g -O0 heap.oat"));
    let outline = unit.child("program").outline();
    assert_has(&outline, &["argc: int, argv: string[]", "tail: Node", "{i: int}"]);
    assert_has(&outline, &["{grid: int[][], {done: bool, {after: Node}, {late: int}}}"]);
    assert_eq!(unit.child("Node").outline(), "label: string, weights: int[], next: Node, action: ");
}

#[test]
fn an_inlined_call_has_its_callee_its_line_and_its_code() {
    let (unit, rows) = read(&Folder::of(&FAILING).compile("-g -O2 failing.decaf"));
    let mut callers: Vec<&Entry> = unit.functions().collect();
    let mut fetches = Vec::new();
    while let Some(caller) = callers.pop() {
        callers.extend(&caller.children);
        fetches.extend(caller.children.iter().filter(|call| call.name == "fetch").map(|call| (caller, call)));
    }
    assert!(!fetches.is_empty());
    for (caller, call) in fetches {
        assert_eq!((caller.name.as_str(), call.tag), ("relay", dw::DW_TAG_inlined_subroutine));
        assert_eq!(call.line, Some(FAILING.line("inner call") as u64));
        let lines: Vec<_> = rows.iter().filter(|row| call.covers(row.address)).map(|row| row.line).collect();
        assert!(!lines.is_empty() && lines.iter().all(|&line| line == FAILING.line("fails")), "{lines:?}");
    }
}

#[test]
fn a_program_with_no_functions_has_its_globals() {
    let folder = Folder::with("data.oat", "global answer = 42;\n");
    folder.write("main.c", "int main(void) { return 0; }\n");
    folder.output("decafc -g data.oat && cc data.o main.c");
    assert_eq!(read(&folder.read("a.out")).0.child("answer").type_name, "int");
}

#[test]
fn there_is_none_without_the_option() {
    let object = Folder::of(&SCOPES).compile("-c -O0 scopes.dcf");
    assert!(parse_elf(&object).sections().all(|section| !section.name().unwrap().starts_with(".debug")));
}

#[test]
fn objdump_shows_source_beside_machine_code() {
    if !has_program("objdump") {
        return;
    }
    let folder = Folder::of(&SCOPES);
    for flags in ["-O0 -c", "-O1 -c", "-O2 -c", "-O1"] {
        folder.compile(&format!("-g {flags} scopes.dcf --export scale"));
        // From another folder, so that the source must be found through the unit.
        let listing = folder.output("file=$PWD/out && cd / && objdump -dS \"$file\"");
        assert_has(&listing, &["<scale>:", "// multiply", "imul", "<main>:", "// report", "call"]);
    }
}

#[test]
fn elfutils_finds_the_line_of_an_address() {
    if has_program("eu-addr2line") {
        let place = Folder::of(&SCOPES).output("decafc -g -O0 scopes.dcf -o prog && eu-addr2line -e prog scale");
        assert_has(&place, &[&SCOPES.place("long scale")]);
    }
}
