//! Sorts a loop's loads and stores by the element that they reach, and interleaved elements into groups.

use rustc_hash::FxHashMap;

use super::nest::Nest;
use super::shapes::{Shape, Shapes};
use crate::ir::{LoopId, Op, Safety, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::dependence::Access;
use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::invariants::follows_pointers;

const MOST_PLACES: usize = 96;

/// The element that some accesses share in each iteration.
pub struct Place {
    /// The first of them.
    pub access: Access,
    /// In elements from one lane to the next. It is 0 for a uniform load.
    pub stride: i64,
    /// Whether all lanes may touch it, whatever their masks.
    pub is_covered: bool,
    /// The length of its array, if it is covered only because a test in front of the loop keeps it within that.
    pub tested_length: Option<i64>,
    pub first_store: Option<Value>,
    pub last_load: Option<Value>,
    /// Places with a stride above 1 that lie side by side have one group, and each is a member of it.
    pub group: usize,
    pub member: i64,
    in_loop: Option<LoopId>,
}

impl Place {
    pub fn is_stored(&self) -> bool {
        self.first_store.is_some()
    }
}

pub struct Places {
    pub all: Vec<Place>,
    pub of_access: FxHashMap<Value, usize>,
}

impl Places {
    /// Fails if an access needs a gather or a scatter, or might fault in a lane that does not run it.
    pub fn new(
        evolution: &mut Evolution,
        facts: &Facts,
        nest: &Nest,
        shapes: &Shapes,
        is_speculative: bool,
    ) -> Option<Self> {
        let (function, invariants) = (evolution.function, evolution.invariants.clone());
        let values = nest.values().filter(|&(_, value)| !invariants.contains(value));
        let has_checks = values.clone().any(|(_, value)| function[value].op == Op::Check);
        let mut places = Self { all: Vec::new(), of_access: FxHashMap::default() };
        for (block, value) in values.filter(|&(_, value)| matches!(function[value].op, Op::Load | Op::Store)) {
            let (access, in_loop) = (Access::new(evolution, value), function[block].in_loop);
            let (memory, is_store) = (access.memory, access.is_store);
            let stride = match [memory.base, memory.index].map(|part| shapes.of(part)) {
                [Shape::Uniform, Shape::Uniform] if !is_store => 0,
                [Shape::Uniform, Shape::Stepping] => {
                    shapes.stride(&access.index, evolution.id).filter(|&stride| stride != 0)?
                }
                _ => return None,
            };
            let is_safe = match stride {
                0 => nest.is_unmasked(block) || function[value].safety() == Safety::Anywhere,
                // The later lanes may turn out never to get here.
                _ if is_speculative => nest.is_inevitable(block) && access.linear(evolution).is_some(),
                _ => nest.is_unmasked(block),
            };
            let is_same =
                |known: &Place| known.in_loop == in_loop && known.access.constant_distance_to(&access) == Some(0);
            let number = places.all.iter().position(is_same).unwrap_or(places.all.len());
            if number == places.all.len() {
                let (is_covered, group) = (is_safe, number);
                places.all.push(Place {
                    access,
                    stride,
                    is_covered,
                    tested_length: None,
                    first_store: None,
                    last_load: None,
                    group,
                    member: 0,
                    in_loop,
                });
            }
            let place = places.all.get_mut(number).filter(|place| place.stride == stride && number < MOST_PLACES)?;
            // A later access shows nothing if a check in between may stop the program.
            place.is_covered |= is_safe && !has_checks;
            if is_store {
                _ = place.first_store.get_or_insert(value)
            } else {
                place.last_load = Some(value)
            }
            places.of_access.insert(value, number);
        }
        for place in places.all.iter_mut().filter(|place| !place.is_covered && (is_speculative || place.stride == 0)) {
            (!follows_pointers(function, evolution.id)).then_some(())?;
            let bytes =
                place.access.linear(evolution).and_then(|_| facts.object_bytes(function, place.access.memory.base))?;
            (place.is_covered, place.tested_length) =
                (true, Some((bytes / u64::from(place.access.element.bytes())) as i64));
        }
        let can_group = !has_checks && !is_speculative && !nest.has_inner_loops() && nest.ends_at_latch();
        let is_possible = |place: &Place| place.stride <= 1 || (place.is_covered && can_group);
        places.all.iter().all(is_possible).then(|| places.grouped())
    }

    /// Groups start at whole strides from the lowest place of their array, so that none starts before that.
    fn grouped(mut self) -> Self {
        let from_lowest = |place: &Place| {
            let distances = self.all.iter().enumerate().filter_map(|(number, other)| {
                Some((
                    other.access.constant_distance_to(&place.access).filter(|_| other.stride == place.stride)?,
                    number,
                ))
            });
            distances
                .max()
                .filter(|_| place.stride > 1)
                .map(|(distance, lowest)| ((lowest, distance / place.stride), distance % place.stride))
        };
        let positions: Vec<_> = self.all.iter().map(from_lowest).collect();
        for (place, &position) in self.all.iter_mut().zip(&positions) {
            if let Some((key, member)) = position {
                let is_in_group = |other: &Option<(_, i64)>| other.is_some_and(|(own, _)| own == key);
                (place.group, place.member) = (positions.iter().position(is_in_group).unwrap_or(place.group), member);
            }
        }
        self
    }

    /// Whether some group's vectors reach past its last member, which is safe only if another iteration follows.
    pub fn have_gaps_at_the_end(&self) -> bool {
        let is_closed = |group| self.all.iter().any(|place| place.group == group && place.member == place.stride - 1);
        self.all.iter().any(|place| place.stride > 1 && !is_closed(place.group))
    }
}
