//! Moves elements between lanes: reverses and delays vectors, takes interleaved members apart and together, and
//! reduces.
//!
//! Everything is done on 32-bit slots, two of which make a wide lane.

use super::masks::Parts;
use crate::ir::{Flags, Op, Type, Value, Writer};

const SLOTS: Type = Type::I32x8;

fn slots_per_lane(ty: Type) -> usize {
    8 / ty.lanes() as usize
}

fn cast(writer: &mut Writer, from: Type, to: Type, vector: Value) -> Value {
    if from == to { vector } else { writer.bitcast(to, vector) }
}

/// Gives each lane the one that `source` names for it.
fn permute(writer: &mut Writer, ty: Type, vector: Value, source: impl Fn(usize) -> usize) -> Value {
    let width = slots_per_lane(ty);
    let numbers =
        writer.pattern(SLOTS, std::array::from_fn(|slot| (source(slot / width) * width + slot % width) as i8));
    let slots = cast(writer, ty, SLOTS, vector);
    let permuted = writer.permute(slots, numbers);
    cast(writer, SLOTS, ty, permuted)
}

/// Takes each lane from the vector that `choice` names for it.
fn merge(writer: &mut Writer, ty: Type, vectors: &[Value], choice: impl Fn(usize) -> usize) -> Value {
    let blend = |merged, (number, &vector)| {
        let is_chosen = |lane| lane < ty.lanes() as usize && choice(lane) == number;
        let mask = writer.pattern(ty, std::array::from_fn(|lane| -i8::from(is_chosen(lane))));
        writer.blend(ty, mask, vector, merged)
    };
    vectors.iter().enumerate().skip(1).fold(vectors[0], blend)
}

pub fn reverse(writer: &mut Writer, ty: Type, vector: Value) -> Value {
    permute(writer, ty, vector, |lane| ty.lanes() as usize - 1 - lane)
}

/// Moves each lane up by one, and the last to the first.
pub fn rotate(writer: &mut Writer, ty: Type, vector: Value) -> Value {
    permute(writer, ty, vector, |lane| (lane + ty.lanes() as usize - 1) % ty.lanes() as usize)
}

/// Moves each lane of `parts` up by one, and takes the first from `before`.
pub fn delay(writer: &mut Writer, ty: Type, mut before: Value, parts: &[Value]) -> Parts {
    let delayed = |&part: &Value| {
        let rotated = rotate(writer, ty, part);
        merge(writer, ty, &[rotated, std::mem::replace(&mut before, rotated)], |lane| (lane == 0).into())
    };
    parts.iter().map(delayed).collect()
}

/// One member of each group, from as many vectors as a group has members.
pub fn deinterleave(writer: &mut Writer, ty: Type, vectors: &[Value], member: usize) -> Value {
    let (lanes, stride) = (ty.lanes() as usize, vectors.len());
    let position = |lane: usize| lane * stride + member;
    if stride % 2 == 0 {
        let moved: Parts =
            vectors.iter().map(|&vector| permute(writer, ty, vector, |lane| position(lane) % lanes)).collect();
        return merge(writer, ty, &moved, |lane| position(lane) / lanes);
    }
    // With an odd stride no two of the elements have the same lane, so one permutation does.
    let holder = |lane| (0..stride).find(|vector| (vector * lanes + lane) % stride == member).unwrap_or(0);
    let merged = merge(writer, ty, vectors, holder);
    permute(writer, ty, merged, |lane| position(lane) % lanes)
}

/// Vector `number` of those that hold the members side by side. A member that is `None` keeps what `old` has.
pub fn interleave(writer: &mut Writer, ty: Type, members: &[Option<Value>], number: usize, old: Value) -> Value {
    let (lanes, stride) = (ty.lanes() as usize, members.len());
    let spread = |(member, vector): (usize, &Option<Value>)| {
        // The lanes that this vector takes from other members are filled as the next vectors want them.
        let positions = |lane| (0..stride).map(move |later| (number + later) % stride * lanes + lane);
        let source = |lane| positions(lane).find(|position| position % stride == member).unwrap_or(0) / stride;
        vector.map_or(old, |vector| permute(writer, ty, vector, source))
    };
    let spread: Parts = members.iter().enumerate().map(spread).collect();
    merge(writer, ty, &spread, |lane| (number * lanes + lane) % stride)
}

/// Combines all lanes of `parts` into a scalar.
pub fn reduce(writer: &mut Writer, op: Op, ty: Type, parts: &[Value]) -> Value {
    let combine = |writer: &mut Writer, a, b| super::arithmetic::binary(writer, op, ty, Flags::NONE, a, b);
    let mut total = parts[1..].iter().fold(parts[0], |total, &part| combine(writer, total, part));
    for distance in [4, 2, 1].into_iter().filter(|&distance| distance < ty.lanes() as usize) {
        let swapped = permute(writer, ty, total, |lane| lane ^ distance);
        total = combine(writer, total, swapped);
    }
    writer.extract(ty, total, 0)
}
