//! The entries of functions, with their scopes, variables and inlined calls.

use gimli::constants as dw;
use gimli::write::{AttributeValue, Expression, Range, RangeList, UnitEntryId};

use super::regions::{Coverage, Scopes};
use super::{Describer, Placed, add, extent, location, name, set};
use crate::ir::{Definition, Inlined, Linkage, SourceVariable, SymbolId};
use crate::source::Span;
use crate::x64::LineRow;

impl<'a> Describer<'a> {
    pub(super) fn function(&mut self, function: Placed<'a>) {
        let entry = self.declare(dw::DW_TAG_subprogram, function.symbol);
        let is_entry = self.module.entry.is_some_and(|entry| entry.function == function.symbol);
        let is_private =
            matches!(self.module[function.symbol].definition, Definition::Function(Linkage::Private | Linkage::Copy));
        let flags =
            [(dw::DW_AT_prototyped, true), (dw::DW_AT_external, !is_private), (dw::DW_AT_main_subprogram, is_entry)];
        let flags =
            flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some((flag, AttributeValue::FlagPresent)));
        let result = function.debug.result.as_ref().map(|ty| self.types.attribute(self.unit, ty));
        set(self.unit, entry, flags.chain(result).chain(extent(function.start, function.size.into())));

        if self.shows_variables {
            self.variables(function, entry);
        } else if !function.debug.inlined.is_empty() {
            self.inlined_calls(function, entry);
        }
    }

    fn variables(&mut self, function: Placed<'a>, entry: UnitEntryId) {
        let mut frame_base = Expression::new();
        frame_base.op(dw::DW_OP_call_frame_cfa);
        set(self.unit, entry, [(dw::DW_AT_frame_base, AttributeValue::Exprloc(frame_base))]);

        let variables = &function.debug.variables;
        let spans: Vec<Span> = variables.iter().map(|(variable, _)| variable.scope).collect();
        // A scope that has begun by the first line of the body, and lasts to its end, is the function's own.
        let whole = function.debug.span;
        let positions = function.rows().map(|row| row.position).filter(|&position| position != whole.start);
        let scopes = Scopes::new(Span { start: positions.min().unwrap_or(whole.end), ..whole }, &spans);

        let innermost = |row: &LineRow| scopes.innermost(row.position);
        let new_block = |this: &mut Self, parent, _| this.unit.add(parent, dw::DW_TAG_lexical_block);
        let blocks = self.regions(function, entry, &scopes.parents, innermost, new_block);
        for ((variable, offset), home) in variables.iter().zip(scopes.homes) {
            if let Some(block) = blocks[home] {
                self.variable(block, variable, *offset);
            }
        }
    }

    fn variable(&mut self, block: UnitEntryId, variable: &'a SourceVariable, offset: i32) {
        let mut address = Expression::new();
        address.op_fbreg(offset.into());
        if variable.is_indirect {
            address.op_deref();
        }
        let tag = if variable.is_parameter { dw::DW_TAG_formal_parameter } else { dw::DW_TAG_variable };
        let ty = self.types.attribute(self.unit, &variable.ty);
        add(self.unit, block, tag, [name(&variable.name), ty, location(address)]);
    }

    fn inlined_calls(&mut self, function: Placed, entry: UnitEntryId) {
        let calls = &function.debug.inlined;
        let parents: Vec<usize> = [0].into_iter().chain(calls.iter().map(|call| call.origin.into())).collect();
        let new_call = |this: &mut Self, parent, region: usize| this.inlined_call(parent, calls[region - 1]);
        self.regions(function, entry, &parents, |row| row.origin.into(), new_call);
    }

    fn inlined_call(&mut self, parent: UnitEntryId, call: Inlined) -> UnitEntryId {
        let callee = (dw::DW_AT_abstract_origin, AttributeValue::UnitRef(self.inlined_function(call.callee)));
        let [file, line] = self.source_place(dw::DW_AT_call_file, dw::DW_AT_call_line, call.position);
        add(self.unit, parent, dw::DW_TAG_inlined_subroutine, [callee, file, line])
    }

    fn inlined_function(&mut self, symbol: SymbolId) -> UnitEntryId {
        if let Some(&entry) = self.inlined_functions.get(&symbol) {
            return entry;
        }
        let entry = self.declare(dw::DW_TAG_subprogram, symbol);
        set(self.unit, entry, [(dw::DW_AT_inline, AttributeValue::Inline(dw::DW_INL_inlined))]);
        self.inlined_functions.insert(symbol, entry);
        entry
    }

    /// Makes an entry for each region that has code, given its parent's entry and its number, and gives them all.
    fn regions(
        &mut self,
        function: Placed,
        entry: UnitEntryId,
        parents: &[usize],
        innermost: impl Fn(&LineRow) -> usize,
        new_entry: impl Fn(&mut Self, UnitEntryId, usize) -> UnitEntryId,
    ) -> Vec<Option<UnitEntryId>> {
        let rows = function.rows().map(|row| (row.offset, innermost(row)));
        let Coverage { ranges, order } = Coverage::new(parents, rows, function.size);
        let mut entries = vec![None; parents.len()];
        entries[0] = Some(entry);
        for region in order {
            let entry = new_entry(self, entries[parents[region]].expect("a parent comes first"), region);
            self.cover(entry, function.start, &ranges[region]);
            entries[region] = Some(entry);
        }
        entries
    }

    /// Gives `entry` these ranges of the function at `base`.
    fn cover(&mut self, entry: UnitEntryId, base: u64, ranges: &[std::ops::Range<u32>]) {
        let in_text = |offset: u32| base + u64::from(offset);
        if let [only] = ranges {
            return set(self.unit, entry, extent(in_text(only.start), only.len() as u64));
        }
        let pairs =
            ranges.iter().map(|range| Range::OffsetPair { begin: in_text(range.start), end: in_text(range.end) });
        let list = self.unit.ranges.add(RangeList(pairs.collect()));
        set(self.unit, entry, [(dw::DW_AT_ranges, AttributeValue::RangeListRef(list))]);
    }
}
