//! Plants faults in a correct allocation, and expects the checker to find each.

use super::{Allocation, Allocator, Class, Demand, Effort, Home, Machine, Reg, RegSet, check};
use crate::ir::{Builder, Cond, Function, Op, Storage, SymbolId, Test, Type, Value};
use crate::source::Span;

const MACHINE: Machine = Machine {
    class: Class::General,
    allocatable: RegSet::of(&[Reg::R1, Reg::R2, Reg::R3]),
    callee_saved: RegSet::EMPTY,
    arguments: [Reg::R1, Reg::R2, Reg::R3, Reg::R4, Reg::R5, Reg::R6],
    callee: Reg::R7,
    scratch: Reg::R0,
    effort: Effort::Most,
};

/// A loop that rotates five variables, which is more than there are registers.
fn crowded_loop() -> Function {
    let mut builder = Builder::default();
    builder.begin(SymbolId(0), Span::default(), Storage::Values);
    let seed = builder.parameter(0, Type::I64);
    let variables = [1, 2, 3, 4, 5].map(|addend| {
        let initial = builder.binary(Op::Add, Type::I64, seed, Value::small(addend));
        builder.declare(Type::I64, initial)
    });
    let exit = builder.target();
    let open = builder.begin_loop(variables.map(Some).into_iter());
    let mut values = variables.map(|variable| builder.read(variable));
    values[0] = builder.binary(Op::Sub, Type::I64, values[0], values[3]);
    values.rotate_left(1);
    variables.into_iter().zip(values).for_each(|(variable, value)| builder.assign(variable, value));
    let again = builder.target();
    builder.branch(Test::new(Cond::Lt, Type::I64, values[4], values[1]), again, exit);
    builder.bind(again);
    builder.end_loop(open);
    builder.bind(exit);
    builder.return_with(Some((Type::I64, values[0])));
    builder.finish();
    builder.function.clone()
}

fn verdict(plant: impl FnOnce(&mut Allocation)) -> Result<(), String> {
    let mut function = crowded_loop();
    let operands = |args: [Value; 4]| args.iter().rev().fold(0, |mask, arg| mask << 1 | u8::from(arg.is_inst()));
    let mut demands: Vec<_> =
        function.insts.iter().map(|inst| Demand { operands: operands(inst.operands()), ..Demand::default() }).collect();
    let mut allocation = Allocation::default();
    Allocator::default().allocate(&mut function, &mut demands, &MACHINE, &mut allocation);
    plant(&mut allocation);
    check(&function, &MACHINE, &allocation)
}

#[test]
fn the_real_allocation_passes() {
    assert_eq!(verdict(|_| {}), Ok(()));
}

#[test]
fn a_wrong_register_is_caught() {
    let misread = |allocation: &mut Allocation| {
        let mut read = allocation.nodes.iter_mut().filter_map(|node| node.assignment.operands[0].as_mut());
        let reg = read.next_back().expect("something is read from a register");
        *reg = if *reg == Reg::R1 { Reg::R2 } else { Reg::R1 };
    };
    assert!(verdict(misread).is_err());
}

#[test]
fn moves_in_the_wrong_order_are_caught() {
    assert!(
        verdict(|allocation| allocation
            .blocks
            .iter()
            .for_each(|block| allocation.edge_moves[block.edges[0][0] as usize..block.edges[0][1] as usize].reverse()))
        .is_err()
    );
}

#[test]
fn a_shared_spill_slot_is_caught() {
    let share = |allocation: &mut Allocation| {
        allocation.nodes.iter_mut().filter(|node| node.home != Home::None).for_each(|node| node.home = Home::Slot(0));
    };
    assert!(verdict(share).is_err());
}
