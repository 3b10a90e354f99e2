//! Writes the loads and stores of a step. Stores wait for its end, where each place gets one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::masks::{Mask, Parts};
use super::places::Place;
use super::shuffles;
use super::step::Step;
use crate::ir::{BlockId, Memory, Op, Safety, Type, Value};

/// What has been loaded and stored since the last flush, by place.
#[derive(Default)]
pub struct Memories {
    loaded: FxHashMap<usize, Parts>,
    pending: BTreeMap<usize, Pending>,
}

struct Pending {
    /// One of the stores, for its address.
    store: Value,
    mask: Mask,
    parts: Parts,
}

impl Step<'_, '_> {
    pub fn load(&mut self, block: BlockId, load: Value) -> Parts {
        let (plan, number) = (self.plan, self.plan.places.of_access[&load]);
        let place = &plan.places.all[number];
        let in_memory = if place.is_covered {
            self.contents(number, load)
        } else {
            let mask = self.mask(block);
            self.read(place, load, &mask)
        };
        match self.memories.pending.get(&number) {
            Some(Pending { mask, parts, .. }) => {
                mask.blend(self.copier.writer(), place.access.element.vector(), parts, &in_memory)
            }
            None => in_memory,
        }
    }

    pub fn store(&mut self, block: BlockId, store: Value) {
        let (inst, number) = (&self.copier.source[store], self.plan.places.of_access[&store]);
        let (mut mask, mut parts) = (self.mask(block), self.vector(inst.stored(), inst.ty));
        let earlier = match self.memories.pending.remove(&number) {
            Some(earlier) => Some((earlier.mask, earlier.parts)),
            // Writing back what is there is quicker than a masked store.
            None => self.plan.places.all[number].is_covered.then(|| (Mask::All, self.contents(number, store))),
        };
        if let Some((earlier_mask, earlier_parts)) = earlier {
            parts = mask.blend(self.copier.writer(), inst.ty.vector(), &parts, &earlier_parts);
            mask = mask.or(self.copier.writer(), earlier_mask);
        }
        self.memories.pending.insert(number, Pending { store, mask, parts });
        if self.plan.nest.has_inner_loops() {
            self.flush_stores();
        }
    }

    pub fn flush_stores(&mut self) {
        let (places, mut pending) = (&self.plan.places.all, std::mem::take(&mut self.memories).pending);
        while let Some((number, first)) = pending.pop_first() {
            let place = &places[number];
            if place.stride <= 1 {
                self.write_consecutive(place, first);
                continue;
            }
            let mut members = vec![None; place.stride as usize];
            for other in (0..places.len()).filter(|&other| places[other].group == place.group) {
                members[places[other].member as usize] = pending.remove(&other).map(|pending| pending.parts);
            }
            members[place.member as usize] = Some(first.parts);
            self.write_interleaved(place, first.store, &members);
        }
    }

    /// What memory holds at a covered place.
    fn contents(&mut self, number: usize, access: Value) -> Parts {
        self.memories.loaded.get(&number).cloned().unwrap_or_else(|| {
            let parts = self.read(&self.plan.places.all[number], access, &Mask::All);
            self.memories.loaded.insert(number, parts.clone());
            parts
        })
    }

    /// Where vector `number` is of those that hold the place, or its whole group.
    fn address(&mut self, place: &Place, access: Value, number: usize) -> Memory {
        // Members take their addresses from the first that was met, so that their loads are recognised as the same.
        let (access, member) = match &self.plan.places.all[place.group] {
            leader if place.stride > 1 => (leader.access.value, leader.member),
            _ => (access, 0),
        };
        let (mut memory, ty) = (self.copier.translate(access).memory(), place.access.element.vector());
        let (lanes, writer) = (ty.lanes() as i32, self.copier.writer());
        let mut elements = match place.stride {
            -1 if self.plan.is_reversed => 1 - self.lanes as i32 + lanes * number as i32,
            -1 => 1 - lanes * (number as i32 + 1),
            _ => lanes * number as i32 - member as i32,
        };
        if !place.is_covered && place.access.index_type == Type::I32 {
            // The first lane may not run, and its index may be negative.
            let narrow =
                writer.function.defined_by(memory.index, Op::SignExtend).map_or(memory.index, |wide| wide.operand());
            if narrow.is_inst() {
                let lowest = writer.binary(Op::Add, Type::I32, narrow, Value::small(std::mem::take(&mut elements)));
                memory.index = writer.convert(Op::SignExtend, lowest);
            }
        }
        Memory { offset: memory.offset + elements * ty.lane().bytes() as i32, ..memory }
    }

    fn read(&mut self, place: &Place, access: Value, mask: &Mask) -> Parts {
        let (ty, stride) = (place.access.element.vector(), place.stride.unsigned_abs() as usize);
        let masks = self.masks_in_memory_order(place, mask);
        let load = |step: &mut Self, number: usize| {
            let memory = step.address(place, access, number);
            step.copier.writer().masked_load(ty, memory, masks[number / stride])
        };
        let part = |part: usize| {
            let vectors: Parts = (0..stride).map(|number| load(self, part * stride + number)).collect();
            match place.stride {
                1 | -1 => self.in_memory_order(place, vectors)[0],
                _ => shuffles::deinterleave(self.copier.writer(), ty, &vectors, place.member as usize),
            }
        };
        (0..masks.len()).map(part).collect()
    }

    fn masks_in_memory_order(&mut self, place: &Place, mask: &Mask) -> Parts {
        let (ty, count) = (place.access.element.vector(), self.count(place.access.element));
        let parts = mask.as_plain_parts(self.copier.writer(), ty, count);
        self.in_memory_order(place, parts)
    }

    fn in_memory_order(&mut self, place: &Place, parts: Parts) -> Parts {
        let (ty, writer) = (place.access.element.vector(), self.copier.writer());
        if place.stride < 0 && !self.plan.is_reversed {
            parts.into_iter().map(|part| shuffles::reverse(writer, ty, part)).collect()
        } else {
            parts
        }
    }

    fn write_consecutive(&mut self, place: &Place, Pending { store, mask, parts }: Pending) {
        let parts = self.in_memory_order(place, parts);
        if matches!(mask, Mask::All) {
            return self.write_vectors(place, store, &mask, &parts);
        }
        // A masked store is slow on some processors, even if it writes all lanes or none.
        let [done, whole] = [(); 2].map(|()| self.copier.writer().label());
        for (lanes, otherwise) in [(mask.clone(), done), (mask.clone().negated(), whole)] {
            let any = lanes.any(self.copier.writer());
            self.copier.rewriter.require(any, otherwise, &[]);
        }
        self.write_vectors(place, store, &mask, &parts);
        self.copier.rewriter.jump(done, []);
        self.copier.rewriter.arrive(whole);
        self.write_vectors(place, store, &Mask::All, &parts);
        self.copier.rewriter.jump(done, []);
        self.copier.rewriter.arrive(done);
    }

    fn write_vectors(&mut self, place: &Place, store: Value, mask: &Mask, parts: &[Value]) {
        for (number, (mask, &part)) in self.masks_in_memory_order(place, mask).into_iter().zip(parts).enumerate() {
            let memory = self.address(place, store, number);
            self.copier.writer().masked_store(place.access.element.vector(), memory, mask, part);
        }
    }

    /// The members that are not stored are read afresh, since another group may have written them.
    fn write_interleaved(&mut self, place: &Place, store: Value, members: &[Option<Parts>]) {
        let ty = place.access.element.vector();
        for number in 0..self.count(ty) * members.len() {
            let vectors: Vec<_> = members.iter().map(|parts| Some(parts.as_ref()?[number / members.len()])).collect();
            let memory = self.address(place, store, number);
            let writer = self.copier.writer();
            let old = writer.load(ty, memory, Safety::InPlace);
            let vector = shuffles::interleave(writer, ty, &vectors, number % members.len(), old);
            writer.store(ty, memory, vector, Safety::InPlace);
        }
    }
}
