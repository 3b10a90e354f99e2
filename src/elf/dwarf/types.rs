//! The entries of types, each made once.

use gimli::write::{AttributeValue, Unit, UnitEntryId};
use gimli::{DwAte, DwTag, constants as dw};
use rustc_hash::FxHashMap;

use super::{Attribute, add, name, number};
use crate::ir::{DataType, Record};

/// The size of a pointer, of a field, and of a counted array's length.
const WORD_BYTES: u64 = 8;

/// One level of a type. Its parts are entries already, so that a deep type is not hashed again at each level.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape<'a> {
    Scalar { name: &'a str, encoding: DwAte, bytes: u8 },
    Boolean { bytes: u8 },
    String,
    Code,
    Array { element: UnitEntryId, length: u64 },
    CountedArray { name: &'a str, element: UnitEntryId },
}

pub struct Types<'a> {
    entries: FxHashMap<Shape<'a>, UnitEntryId>,
    /// By record, the type of a reference to it.
    records: Vec<UnitEntryId>,
}

impl<'a> Types<'a> {
    /// Describes every record. They may refer to each other, so all are named before any has fields.
    pub fn new(unit: &mut Unit, records: &'a [Record]) -> Self {
        let structure = |record: &Record| {
            let size = number(dw::DW_AT_byte_size, WORD_BYTES * record.fields.len() as u64);
            let structure = add_type(unit, dw::DW_TAG_structure_type, [name(&record.name), size]);
            (structure, reference(unit, &record.name, structure))
        };
        let (structures, references): (Vec<_>, Vec<_>) = records.iter().map(structure).unzip();
        let mut types = Self { entries: FxHashMap::default(), records: references };
        for (record, structure) in records.iter().zip(structures) {
            for ((field, ty), slot) in record.fields.iter().zip(0..) {
                let ty = types.entry(unit, ty);
                add_field(unit, structure, slot, field, ty);
            }
        }
        types
    }

    /// The attribute that gives something the type `ty`.
    pub fn attribute(&mut self, unit: &mut Unit, ty: &'a DataType) -> Attribute {
        of_type(self.entry(unit, ty))
    }

    fn entry(&mut self, unit: &mut Unit, ty: &'a DataType) -> UnitEntryId {
        let shape = match *ty {
            DataType::Record(index) => return self.records[index as usize],
            DataType::Integer { name, bytes } => Shape::Scalar { name, encoding: dw::DW_ATE_signed, bytes },
            DataType::Boolean { bytes } => Shape::Boolean { bytes },
            DataType::String => Shape::String,
            DataType::Code => Shape::Code,
            DataType::Array { ref element, length } => Shape::Array { element: self.entry(unit, element), length },
            DataType::CountedArray { ref name, ref element } => {
                Shape::CountedArray { name, element: self.entry(unit, element) }
            }
        };
        self.intern(unit, shape)
    }

    fn intern(&mut self, unit: &mut Unit, shape: Shape<'a>) -> UnitEntryId {
        if let Some(&entry) = self.entries.get(&shape) {
            return entry;
        }
        let entry = self.describe(unit, shape);
        self.entries.insert(shape, entry);
        entry
    }

    fn describe(&mut self, unit: &mut Unit, shape: Shape) -> UnitEntryId {
        match shape {
            Shape::Scalar { name: spelling, encoding, bytes } => {
                let encoding = (dw::DW_AT_encoding, AttributeValue::Encoding(encoding));
                add_type(unit, dw::DW_TAG_base_type, [name(spelling), encoding, number(dw::DW_AT_byte_size, bytes)])
            }
            // lldb knows a Boolean type of one byte only, and every debugger shows an enumeration by its names.
            Shape::Boolean { bytes } => {
                let integer =
                    self.intern(unit, Shape::Scalar { name: "unsigned", encoding: dw::DW_ATE_unsigned, bytes });
                let size = number(dw::DW_AT_byte_size, bytes);
                let enumeration = add_type(unit, dw::DW_TAG_enumeration_type, [of_type(integer), size]);
                for (spelling, value) in [("false", 0u8), ("true", 1)] {
                    add(
                        unit,
                        enumeration,
                        dw::DW_TAG_enumerator,
                        [name(spelling), number(dw::DW_AT_const_value, value)],
                    );
                }
                add_type(unit, dw::DW_TAG_typedef, [name("bool"), of_type(enumeration)])
            }
            Shape::String => {
                let byte = Shape::Scalar { name: "char", encoding: dw::DW_ATE_signed_char, bytes: 1 };
                let byte = self.intern(unit, byte);
                reference(unit, "string", byte)
            }
            Shape::Code => {
                let code = add_type(unit, dw::DW_TAG_subroutine_type, []);
                pointer(unit, code)
            }
            Shape::Array { element, length } => array(unit, element, AttributeValue::Udata(length)),
            Shape::CountedArray { name, element } => self.counted_array(unit, name, element),
        }
    }

    /// A reference to a `length` and to `elements`. gdb reads their count from that field, and lldb takes them for a
    /// flexible array member.
    fn counted_array(&mut self, unit: &mut Unit, name: &str, element: UnitEntryId) -> UnitEntryId {
        let integer = self.intern(unit, Shape::Scalar { name: "int", encoding: dw::DW_ATE_signed, bytes: 8 });
        let structure = add_type(unit, dw::DW_TAG_structure_type, [number(dw::DW_AT_byte_size, WORD_BYTES)]);
        let length = add_field(unit, structure, 0, "length", integer);
        let elements = array(unit, element, AttributeValue::UnitRef(length));
        add_field(unit, structure, 1, "elements", elements);
        reference(unit, name, structure)
    }
}

fn of_type(ty: UnitEntryId) -> Attribute {
    (dw::DW_AT_type, AttributeValue::UnitRef(ty))
}

fn add_type(unit: &mut Unit, tag: DwTag, attributes: impl IntoIterator<Item = Attribute>) -> UnitEntryId {
    add(unit, unit.root(), tag, attributes)
}

fn add_field(unit: &mut Unit, structure: UnitEntryId, slot: u64, field: &str, ty: UnitEntryId) -> UnitEntryId {
    let offset = number(dw::DW_AT_data_member_location, WORD_BYTES * slot);
    add(unit, structure, dw::DW_TAG_member, [name(field), of_type(ty), offset])
}

fn array(unit: &mut Unit, element: UnitEntryId, count: AttributeValue) -> UnitEntryId {
    let array = add_type(unit, dw::DW_TAG_array_type, [of_type(element)]);
    add(unit, array, dw::DW_TAG_subrange_type, [(dw::DW_AT_count, count)]);
    array
}

fn pointer(unit: &mut Unit, target: UnitEntryId) -> UnitEntryId {
    add_type(unit, dw::DW_TAG_pointer_type, [of_type(target), number(dw::DW_AT_byte_size, WORD_BYTES)])
}

/// A pointer that goes by the name that the source gives it.
fn reference(unit: &mut Unit, spelling: &str, target: UnitEntryId) -> UnitEntryId {
    let pointer = pointer(unit, target);
    add_type(unit, dw::DW_TAG_typedef, [name(spelling), of_type(pointer)])
}
