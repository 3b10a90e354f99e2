//! Orders moves that are meant to happen at once.
//!
//! A move is safe when nothing still to come reads its destination. When no move is, what is left are cycles, and
//! one trip through the scratch register opens each.

use super::{Location, Move, Reg, RegSet};

#[derive(Clone, Copy, Default)]
struct Traffic {
    /// How many moves still to be made read the location.
    readers: u32,
    /// The move that writes it, until it is made.
    writer: Option<u32>,
}

#[derive(Default)]
pub struct ParallelMoves {
    moves: Vec<Move>,
    /// What the moves write, and whether one may read what an earlier one has written. Most are in a safe order.
    written: RegSet,
    writes_slot: bool,
    is_tangled: bool,
    /// Made last, since they read nothing and may need the scratch register.
    constants: Vec<Move>,
    /// By [`key`]. It is all default between uses.
    traffic: Vec<Traffic>,
}

/// Nothing reads an outgoing argument or writes a constant, so those can share a key.
fn key(location: Location) -> usize {
    match location {
        Location::Register(reg) => reg.index(),
        Location::Constant(_) | Location::Outgoing(_) => Reg::COUNT,
        Location::Spill(value) => Reg::COUNT + 1 + value.index(),
    }
}

impl ParallelMoves {
    /// No two moves may have the same destination.
    #[inline(always)]
    pub fn add(&mut self, step: Move) {
        match (step.from, step.to) {
            (Location::Register(from), Location::Register(to)) if from == to => return,
            (Location::Spill(from), Location::Spill(to)) if from == to => return,
            (Location::Register(reg), _) => self.is_tangled |= self.written.contains(reg),
            (Location::Spill(_), _) => self.is_tangled |= self.writes_slot,
            _ => {}
        }
        match step.to {
            Location::Register(reg) => self.written.insert(reg),
            to => self.writes_slot |= matches!(to, Location::Spill(_)),
        }
        self.moves.push(step);
    }

    /// Hands out the moves in a safe order, and forgets them.
    #[inline(always)]
    pub fn sequence(&mut self, scratch: Reg, mut emit: impl FnMut(Move)) {
        if self.moves.is_empty() {
            return;
        }
        if std::mem::take(&mut self.is_tangled) {
            self.constants.extend(self.moves.extract_if(.., |step| matches!(step.from, Location::Constant(_))));
            self.untangle(scratch, &mut emit);
            self.constants.drain(..).for_each(emit);
        } else {
            self.moves.iter().copied().for_each(emit);
        }
        self.moves.clear();
        (self.written, self.writes_slot) = (RegSet::EMPTY, false);
    }

    #[inline(never)]
    fn untangle(&mut self, scratch: Reg, emit: &mut impl FnMut(Move)) {
        for (index, step) in self.moves.iter().enumerate() {
            let (from, to) = (key(step.from), key(step.to));
            if self.traffic.len() <= from.max(to) {
                self.traffic.resize(from.max(to) + 1, Traffic::default());
            }
            self.traffic[from].readers += 1;
            if !matches!(step.to, Location::Outgoing(_)) {
                self.traffic[to].writer = Some(index as u32);
            }
        }
        for index in 0..self.moves.len() {
            let step = self.moves[index];
            if matches!(step.to, Location::Outgoing(_)) {
                emit(step);
                self.traffic[key(step.from)].readers -= 1;
                self.make_safe_moves(step.from, emit);
            } else {
                self.make_safe_moves(step.to, emit);
            }
        }
        for index in 0..self.moves.len() {
            let step = self.moves[index];
            if self.traffic[key(step.to)].writer.take().is_some() {
                emit(Move { to: Location::Register(scratch), ..step });
                self.traffic[key(step.from)].readers -= 1;
                self.make_safe_moves(step.from, emit);
                emit(Move { from: Location::Register(scratch), ..step });
            }
        }
    }

    /// Makes the move into `location` if it is safe, then the move into its source if that now is, and so on.
    fn make_safe_moves(&mut self, mut location: Location, emit: &mut impl FnMut(Move)) {
        while let Traffic { readers: 0, writer: Some(index) } = self.traffic[key(location)] {
            self.traffic[key(location)].writer = None;
            let step = self.moves[index as usize];
            emit(step);
            location = step.from;
            self.traffic[key(location)].readers -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::ir::{Type, Value};

    const SCRATCH: Reg = Reg::R0;

    /// Registers, then spill slots, then places that are only read or only written.
    fn location(number: usize, other: impl Fn(u32) -> Location) -> Location {
        match number {
            0..5 => Location::Register(Reg::numbered(number as u32 + 1)),
            5..10 => Location::Spill(Value::of(number)),
            _ => other(number as u32),
        }
    }

    fn parallel_moves(sources: &[Option<usize>]) -> Vec<Move> {
        let step = |(to, from): (usize, &Option<usize>)| {
            let from = location((*from)?, |number| Location::Constant(Value::small(number as i32)));
            Some(Move { from, to: location(to, Location::Outgoing), ty: Type::I64 })
        };
        sources.iter().enumerate().filter_map(step).collect()
    }

    /// Whether making `steps` one by one has the effect of making `wanted` at once.
    fn is_equivalent(steps: &[Move], wanted: &[Move]) -> bool {
        let origin = |place: Location| {
            steps.iter().rev().fold(place, |place, step| if step.to == place { step.from } else { place })
        };
        let expected = |place| wanted.iter().find(|step| step.to == place).map_or(place, |step| step.from);
        (0..12).map(|number| location(number, Location::Outgoing)).all(|place| origin(place) == expected(place))
    }

    fn ordered(sequencer: &mut ParallelMoves, wanted: &[Move]) -> Vec<Move> {
        wanted.iter().for_each(|&step| sequencer.add(step));
        let mut steps = Vec::new();
        sequencer.sequence(SCRATCH, |step| steps.push(step));
        steps
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_moves_keep_their_meaning(
            tangle in prop::collection::vec(prop::option::weighted(0.9, 0..12usize), 12),
            cycles in Just((0..10usize).map(Some).collect::<Vec<_>>()).prop_shuffle(),
        ) {
            let mut sequencer = ParallelMoves::default();
            for wanted in [parallel_moves(&tangle), parallel_moves(&cycles), parallel_moves(&tangle)] {
                prop_assert!(is_equivalent(&ordered(&mut sequencer, &wanted), &wanted));
            }
        }
    }

    #[test]
    fn the_property_catches_a_swap_made_in_sequence() {
        let swap = parallel_moves(&[Some(1), Some(0)]);
        assert!(!is_equivalent(&swap, &swap));
        assert_eq!(ordered(&mut ParallelMoves::default(), &swap).len(), 3);
    }
}
