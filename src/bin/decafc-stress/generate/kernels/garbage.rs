//! Loops that allocate enough for their memory to be worth using again, and the ways in which one object can survive.

use super::super::require;
use super::Kernel;
use crate::tree::Operator::*;
use crate::tree::{Builtin, Expr, Form, Type};

pub fn garbage(kernel: &mut Kernel) -> Option<()> {
    require(kernel.dialect.has_structs)?;
    let length = kernel.dice.pick(&[10, 40, 120, 200, 1_100]);
    let ty = if kernel.dice.percent(20) { Type::Text } else { Type::array(Type::I64, length) };
    let trips = kernel.extent(0, if ty == Type::Text { 250 } else { (3_000 / length).clamp(4, 150) });
    let (total, survivor) = (kernel.accumulator(&Type::I64), kernel.input_among(&Type::I64, 0..=trips.most() / 3));
    let first = fresh(kernel, &ty, &Expr::constant(&Type::I64, 7));
    let global = kernel.initialiser(&if ty == Type::Text { Type::Text } else { Type::array(Type::I64, 1) }, 0);
    let global = kernel.global(Expr { ty: ty.clone(), ..global });
    kernel.set(&global, first);
    let local = kernel.temporary(global.clone());
    let holder =
        kernel.temporary(Expr::new(Type::array(ty.clone(), 2), Form::ListedArray, [local.clone(), local.clone()]));
    let keepers = [global.clone(), local, holder.cell(&Expr::constant(&Type::I64, 1))];

    let trip = |kernel: &mut Kernel, i: &Expr, keepers: &[Expr], total: &Expr, survivor: &Expr| {
        let object = fresh(kernel, &ty, i);
        let object = kernel.temporary(object);
        if ty.is_array() {
            kernel.modify(&slot(kernel, &object, i), Add, i + 1);
        }
        kernel.set(total, total * 3 + slot(kernel, &object, &(i + 1)));
        for _ in 0..kernel.dice.pick(&[0, 0, 1, 1, 2]) {
            let condition = kernel.dice.pick(&[i.equals(survivor), i.at_most(survivor), i.at_least(0)]);
            let keeper = kernel.dice.pick(keepers);
            kernel.modify(total, Add, slot(kernel, &keeper, i));
            kernel.when(condition, |kernel| kernel.set(&keeper, &object));
        }
        object
    };
    let (place, gives_object) = (kernel.dice.among(1..=3), kernel.dice.percent(40));
    let result = if gives_object { ty.clone() } else { Type::I64 };
    let mut helper = (place > 1).then(|| {
        kernel.helper(&[Type::I64, Type::I64, holder.ty.clone()], &result, |kernel, parameters| {
            let [i, survivor, holder] = parameters else { unreachable!("there are three") };
            let (total, keepers) = (kernel.temporary(i.clone()), [global.clone(), holder.cell(&i.apply(BitAnd, 1))]);
            let object = trip(kernel, i, &keepers, &total, survivor);
            kernel.answer(if gives_object { object } else { total })
        })
    });
    // Through a global, the callee is unknown.
    if let Some(function) = helper.take_if(|_| place == 3) {
        let pointer = kernel.global(function.clone());
        kernel.when(survivor.below(0), |kernel| kernel.set(&pointer, function));
        helper = Some(pointer);
    }
    kernel.count(&trips.expr, |kernel, i| match helper {
        None => _ = trip(kernel, i, &keepers, &total, &survivor),
        Some(helper) => {
            let outcome = kernel.temporary(helper.call([i.clone(), survivor.clone(), holder.clone()]));
            kernel.modify(&total, Add, if gives_object { slot(kernel, &outcome, i) } else { outcome.clone() });
            if gives_object && kernel.dice.percent(50) {
                kernel.when(i.equals(&survivor), |kernel| kernel.set(&kernel.dice.pick(&keepers), outcome));
            }
        }
    });
    // This takes the place of whatever has been freed.
    let last = fresh(kernel, &ty, &total);
    let last = kernel.temporary(last);
    for object in keepers.into_iter().chain([holder.cell(&Expr::constant(&Type::I64, 0)), last]) {
        match ty {
            Type::Text => _ = kernel.show(&object),
            _ => _ = kernel.count(&Expr::constant(&Type::I64, 8), |kernel, i| kernel.absorb(object.cell(i), 0)),
        }
    }
    Some(())
}

fn fresh(kernel: &mut Kernel, ty: &Type, seed: &Expr) -> Expr {
    if *ty == Type::Text {
        let digits = |number| Expr::builtin(Builtin::StringOfInt).call([number]);
        return Expr::builtin(Builtin::StringCat).call([digits(seed * 1_000_000_007), digits(seed + 1)]);
    }
    let length = match kernel.dice.percent(30) {
        true => seed.apply(BitAnd, 3) + ty.length(),
        false => Expr::constant(&Type::I64, ty.length()),
    };
    if ty.length() > 200 || kernel.dice.percent(60) {
        return Expr::new(ty.clone(), Form::DefaultArray, [length]);
    }
    let index = kernel.fresh_name('i');
    Expr::new(ty.clone(), Form::ComputedArray(index), [length, Expr::variable(index, &Type::I64) + seed])
}

/// One of the first eight elements, or the length of a string.
fn slot(kernel: &Kernel, object: &Expr, selector: &Expr) -> Expr {
    match object.ty {
        Type::Text => Expr::builtin(Builtin::LengthOfString).call([object.clone()]),
        _ => object.cell(&kernel.modulo(selector, kernel.dice.pick(&[2, 8]))),
    }
}
