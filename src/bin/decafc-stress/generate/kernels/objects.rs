//! Small structs and arrays that are made in a loop, and that may or may not outlive their trip.

use super::super::{Generator, require};
use super::Kernel;
use crate::tree::Operator::*;
use crate::tree::{Expr, Form, Type};

/// The objects of one type that a trip can name.
struct Objects {
    ty: Type,
    names: Vec<Expr>,
    /// Places that outlive the trip.
    keepers: Vec<Expr>,
    counter: Expr,
    total: Expr,
    /// The chance, in percent, that an index is no constant, which keeps an array in memory.
    variability: i64,
    /// Whether objects keep their first values, so that copies of them would do as well.
    are_frozen: bool,
}

type Step = fn(&mut Kernel, &mut Objects) -> Option<()>;

const STEPS: &[(i64, Step)] = &[
    (10, update),
    (6, create),
    (4, alias),
    (8, reassign),
    (5, keep),
    (3, compare),
    (5, pass_to_helper),
    (3, wrap_in_array),
    (3, loop_over),
    (3, |kernel, objects| {
        let condition = objects.condition(kernel);
        kernel.when(condition, |kernel| update(kernel, objects))
    }),
];

pub fn objects(kernel: &mut Kernel) -> Option<()> {
    require(kernel.dialect.has_structs && !kernel.program.structs.is_empty())?;
    let has_number = |width: usize| kernel.program.fields[..width].contains(&Type::I64);
    let shape = kernel.dice.any(kernel.program.structs.iter().copied().filter(|shape| has_number(shape.width)));
    let ty = match shape.filter(|_| kernel.dice.percent(55)) {
        Some(shape) => Type::Struct(shape),
        None => Type::array(Type::I64, kernel.dice.pick(&[1, 2, 2, 3, 4, 8, 17, 70])),
    };
    let (total, limit) = (kernel.accumulator(&Type::I64), kernel.extent(0, 9).expr);
    let are_frozen = kernel.dice.percent(25);
    let variability = kernel.dice.pick(&[0, 0, 25]);
    let mut objects =
        Objects { ty, names: Vec::new(), keepers: Vec::new(), counter: limit.clone(), total, variability, are_frozen };
    for _ in 0..kernel.dice.among(0..=2) {
        let first = objects.fresh(kernel);
        let keeper = match kernel.dice.among(1..=4) {
            1 => {
                let value = kernel.literal(&objects.ty, 0, Generator::initialiser);
                kernel.global(value)
            }
            2 => kernel.temporary(listed(vec![first])).cell(&Expr::constant(&Type::I64, 0)),
            _ => kernel.temporary(first),
        };
        objects.keepers.push(keeper);
    }
    kernel.count(&limit, |kernel, counter| {
        objects.counter = counter.clone();
        for _ in 0..kernel.dice.among(1..=2) {
            create(kernel, &mut objects);
        }
        for _ in 0..kernel.dice.among(1..=6) {
            while kernel.draw(STEPS)(kernel, &mut objects).is_none() {}
        }
        for object in objects.names.iter().chain(&objects.keepers) {
            kernel.set(&objects.total, &objects.total * 3 + objects.slot(kernel, object));
        }
    });
    for keeper in objects.keepers {
        kernel.absorb(keeper, 1);
    }
    Some(())
}

fn listed(elements: Vec<Expr>) -> Expr {
    Expr::new(Type::array(elements[0].ty.clone(), elements.len() as i64), Form::ListedArray, elements)
}

impl Objects {
    fn any(&self, kernel: &Kernel) -> Expr {
        kernel.dice.pick(&[&self.names[..], &self.keepers].concat())
    }

    /// An integer field or element of `object`.
    fn slot(&self, kernel: &Kernel, object: &Expr) -> Expr {
        match self.ty {
            Type::Array(_, length) if kernel.dice.percent(self.variability) => {
                object.cell(&kernel.modulo(&self.counter, length))
            }
            Type::Array(_, length) => {
                let last = length - i64::from(!kernel.takes_chance());
                object.cell(&Expr::constant(&Type::I64, kernel.dice.favouring_ends(0..=last)))
            }
            _ => {
                let numbers = kernel.fields_of(object).into_iter().filter(|field| field.ty == Type::I64);
                kernel.dice.any(numbers).expect("the struct has an integer")
            }
        }
    }

    fn number(&self, kernel: &Kernel) -> Expr {
        let earlier = kernel.dice.any(self.names.iter().chain(&self.keepers)).filter(|_| kernel.dice.percent(50));
        earlier.map_or(self.counter.clone(), |object| self.slot(kernel, object)) + kernel.dice.among(0..=9)
    }

    fn condition(&self, kernel: &Kernel) -> Expr {
        kernel.modulo(&self.number(kernel), 2).equals(0)
    }

    fn fresh(&self, kernel: &mut Kernel) -> Expr {
        match self.ty {
            Type::Struct(shape) => {
                let order = kernel.dice.shuffled((0..shape.width).collect());
                let mut value = |field: &usize| match kernel.program.fields[*field].clone() {
                    Type::I64 => self.number(kernel),
                    other => kernel.initialiser(&other, 0),
                };
                let values: Vec<_> = order.iter().map(&mut value).collect();
                Expr::new(self.ty.clone(), Form::NewStruct(order), values)
            }
            Type::Array(_, length @ ..=4) if kernel.dice.percent(50) => {
                listed((0..length).map(|_| self.number(kernel)).collect())
            }
            // Memory that is used again has to be cleared again.
            _ if kernel.dice.percent(50) => kernel.default_array(&self.ty),
            _ => {
                let index = kernel.fresh_name('i');
                let element = Expr::variable(index, &Type::I64) + self.number(kernel);
                let length = Expr::constant(&Type::I64, self.ty.length());
                Expr::new(self.ty.clone(), Form::ComputedArray(index), [length, element])
            }
        }
    }
}

fn create(kernel: &mut Kernel, objects: &mut Objects) -> Option<()> {
    let object = objects.fresh(kernel);
    objects.names.push(kernel.temporary(object));
    Some(())
}

fn update(kernel: &mut Kernel, objects: &mut Objects) -> Option<()> {
    let place = if objects.are_frozen { objects.total.clone() } else { objects.slot(kernel, &objects.any(kernel)) };
    kernel.modify(&place, Add, objects.number(kernel))
}

fn alias(kernel: &mut Kernel, objects: &mut Objects) -> Option<()> {
    objects.names.push(kernel.temporary(objects.any(kernel)));
    update(kernel, objects)
}

/// After this, a name may stand for either of two objects.
fn reassign(kernel: &mut Kernel, objects: &mut Objects) -> Option<()> {
    let other = if kernel.dice.percent(70) { objects.any(kernel) } else { objects.fresh(kernel) };
    kernel.when(objects.condition(kernel), |kernel| kernel.set(&kernel.dice.pick(&objects.names), other))
}

/// The object of one trip is still in use when the next makes its own.
fn keep(kernel: &mut Kernel, objects: &mut Objects) -> Option<()> {
    let (keeper, object) = (kernel.dice.any(&objects.keepers)?, kernel.dice.pick(&objects.names));
    kernel.modify(&objects.total, Add, objects.slot(kernel, keeper));
    match kernel.dice.percent(50) {
        true => kernel.set(keeper, object),
        false => kernel.when(objects.condition(kernel), |kernel| kernel.set(keeper, object)),
    }
}

fn compare(kernel: &mut Kernel, objects: &mut Objects) -> Option<()> {
    kernel.when(objects.any(kernel).equals(objects.any(kernel)), |kernel| kernel.modify(&objects.total, Add, 1))
}

/// The helper writes to its argument, and returns it, keeps it in a global or makes another. It may call itself, which
/// keeps it from being inlined.
fn pass_to_helper(kernel: &mut Kernel, objects: &mut Objects) -> Option<()> {
    let (ty, types) = (&objects.ty, [objects.ty.clone(), Type::I64]);
    let itself = kernel.next_helper(0, &types, ty);
    let helper = kernel.helper(&types, ty, |kernel, parameters| {
        let [object, level] = parameters else { unreachable!("there are two") };
        let (names, keepers) = (vec![object.clone()], Vec::new());
        let mut own =
            Objects { ty: ty.clone(), names, keepers, counter: level.clone(), total: level.clone(), ..*objects };
        update(kernel, &mut own);
        if kernel.dice.percent(50) {
            create(kernel, &mut own);
        }
        if kernel.dice.percent(40) {
            kernel.when(level.above(0), |kernel| {
                let deeper = kernel.temporary(itself.call([own.any(kernel), level - 1]));
                kernel.modify(&own.slot(kernel, object), Add, own.slot(kernel, &deeper))
            });
        }
        let is_global = |keeper: &&Expr| matches!(keeper.form, Form::Variable(name) if name.prefix == 'g');
        if let Some(global) = objects.keepers.iter().find(is_global).filter(|_| kernel.dice.percent(50)) {
            kernel.set(global, own.any(kernel));
        }
        kernel.answer(own.any(kernel))
    });
    let outcome = kernel.temporary(helper.call([objects.any(kernel), objects.counter.clone()]));
    objects.names.push(outcome);
    update(kernel, objects)
}

/// An object that only another local object refers to.
fn wrap_in_array(kernel: &mut Kernel, objects: &mut Objects) -> Option<()> {
    let pair = kernel.temporary(listed(vec![objects.any(kernel), objects.any(kernel)]));
    let index = kernel.dice.pick(&[kernel.modulo(&objects.counter, 2), Expr::constant(&Type::I64, 1)]);
    objects.names.push(pair.at(index));
    update(kernel, objects)
}

fn loop_over(kernel: &mut Kernel, objects: &mut Objects) -> Option<()> {
    require(objects.ty.is_array())?;
    let (to, from) = (objects.any(kernel), objects.any(kernel));
    kernel.count(&kernel.length_of(to.clone())?, |kernel, i| kernel.modify(&to.cell(i), Add, from.cell(i) + i))
}
