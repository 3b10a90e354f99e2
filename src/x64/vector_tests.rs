//! Runs random functions on vectors, and compares the memory that they leave with what an evaluation lane by lane
//! gives.

use dynasmrt::mmap::MutableBuffer;
use fastrand::Rng;

use super::{Backend, Code, Settings, Target};
use crate::ir::{
    self, Builder, Cond, Function, Inst, Memory, Op, Region, Safety, Storage, SymbolId, Test, Type, Value,
};
use crate::options::{Architecture, Level, Options};
use crate::source::{Source, Span};
use crate::timings::Timings;

const TYPES: [Type; 2] = [Type::I32x8, Type::I64x4];
const MEMORY_BYTES: usize = 1024;
/// The number of variables of each type. Together they are more than there are registers.
const VARIABLES: usize = 9;
const CONSTANTS: [i64; 8] = [0, -1, 1, 7, -100, 1 << 30, i32::MIN as i64, 0x1234_5678_9abc];

/// Writes a function of a pointer to memory and of an index, and uses all operations on vectors in it.
struct Author {
    builder: Builder,
    rng: Rng,
    pointer: Value,
    index: Value,
    variables: Vec<(Type, ir::Variable)>,
}

impl Author {
    fn function(seed: u64) -> Function {
        let mut builder = Builder::default();
        builder.is_for_optimizer = true;
        builder.begin(SymbolId(0), Span::default(), Storage::Values);
        let [pointer, index] = [0, 1].map(|number| builder.parameter(number, Type::I64));
        let mut author = Self { builder, rng: Rng::with_seed(seed), pointer, index, variables: Vec::new() };
        for ty in TYPES.repeat(author.rng.usize(1..=VARIABLES)) {
            let initial = author.leaf(ty);
            author.variables.push((ty, author.builder.declare(ty, initial)));
        }
        author.statements(2);
        for (&(ty, variable), offset) in author.variables.iter().zip((0..).step_by(32)) {
            let value = author.builder.read(variable);
            author.builder.store(ty, Memory::at(pointer, offset, Region::shared(0)), value, Safety::InPlace);
        }
        author.builder.return_with(None);
        author.builder.finish();
        author.builder.function.clone()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn place(&mut self, ty: Type) -> Memory {
        let place = Memory::at(self.pointer, 4 * self.rng.i32(0..200), Region::shared(0));
        if self.rng.bool() { place.indexed(self.index, ty) } else { place }
    }

    fn statements(&mut self, depth: u32) {
        for _ in 0..self.rng.u32(1..6) {
            let number = self.rng.usize(..self.variables.len());
            let (ty, variable) = self.variables[number];
            match self.rng.u32(if depth == 0 { 2..8 } else { 0..8 }) {
                0 => self.conditional(depth),
                1 => self.counted_loop(depth),
                2 => {
                    let (value, mask, place) = (self.vector(ty, 1), self.mask(ty, 1), self.place(ty));
                    self.builder.masked_store(ty, place, mask, value);
                }
                3 => {
                    let (value, place) = (self.vector(ty, 1), self.place(ty));
                    self.builder.store(ty, place, value, Safety::InPlace);
                }
                _ => {
                    let value = self.vector(ty, 2);
                    self.builder.assign(variable, value);
                }
            }
        }
    }

    fn conditional(&mut self, depth: u32) {
        let ty = self.pick(&TYPES);
        let vector = self.vector(ty, 1);
        let signs = self.builder.lane_mask(ty, vector);
        let (done, then) = (self.builder.target(), self.builder.target());
        self.builder.branch(Test::new(Cond::Gt, Type::I32, signs, Value::small(5)), then, done);
        self.builder.bind(then);
        self.statements(depth - 1);
        self.builder.bind(done);
    }

    fn counted_loop(&mut self, depth: u32) {
        let counter = self.builder.declare(Type::I32, Value::small(3));
        let assigned: Vec<_> =
            self.variables.iter().map(|&(_, variable)| Some(variable)).chain([Some(counter)]).collect();
        let exit = self.builder.target();
        let open = self.builder.begin_loop(assigned.into_iter());
        self.statements(depth - 1);
        let count = self.builder.read(counter);
        let count = self.builder.binary(Op::Sub, Type::I32, count, Value::ONE);
        self.builder.assign(counter, count);
        let again = self.builder.target();
        self.builder.branch(Test::nonzero(Type::I32, count), again, exit);
        self.builder.bind(again);
        self.builder.end_loop(open);
        self.builder.bind(exit);
    }

    fn leaf(&mut self, ty: Type) -> Value {
        let variables: Vec<_> = self.variables.iter().filter(|(own, _)| *own == ty).map(|&(_, each)| each).collect();
        match self.rng.u32(0..8) {
            0 => {
                let constant = ty.wrap(self.pick(&CONSTANTS));
                self.builder.constant(constant)
            }
            1 => self.builder.pattern(ty, std::array::from_fn(|_| self.rng.i8(..))),
            4.. if !variables.is_empty() => {
                let variable = self.pick(&variables);
                self.builder.read(variable)
            }
            _ => {
                let place = self.place(ty);
                self.builder.load(ty, place, Safety::InPlace)
            }
        }
    }

    fn mask(&mut self, ty: Type, depth: u32) -> Value {
        if self.rng.u32(0..4) == 0 {
            return self.builder.pattern(ty, std::array::from_fn(|_| self.rng.i8(-1..=0)));
        }
        let (op, a, b) = (self.pick(&[Op::Equal, Op::Greater]), self.vector(ty, depth), self.vector(ty, depth));
        self.builder.binary(op, ty, a, b)
    }

    fn scalar(&mut self, ty: Type, depth: u32) -> Value {
        let (vector, lane, place) = (self.vector(ty, depth), self.rng.u32(..ty.lanes()), self.place(ty));
        let (scalar, lane) = (self.builder.extract(ty, vector, lane), ty.lane());
        let loaded = self.builder.load(lane, place, Safety::InPlace);
        let constant = self.builder.constant(lane.wrap(CONSTANTS[self.rng.usize(..CONSTANTS.len())]));
        let other = self.pick(&[loaded, constant]);
        let other = self.builder.binary(Op::Or, lane, other, Value::ONE);
        let (a, b) = if self.rng.bool() { (scalar, other) } else { (other, scalar) };
        match self.rng.u32(0..5) {
            0 => loaded,
            1 if lane == Type::I64 => self.builder.binary(Op::MulHigh, lane, a, b),
            2 if lane == Type::I64 => self.builder.binary(Op::DivUnsigned, lane, scalar, other),
            3 => self.builder.binary([Op::Shl, Op::Shr, Op::Sar][self.rng.usize(..3)], lane, a, b),
            _ => scalar,
        }
    }

    fn vector(&mut self, ty: Type, depth: u32) -> Value {
        use Op::*;
        let Some(depth) = depth.checked_sub(self.rng.u32(1..3)) else { return self.leaf(ty) };
        let (other, own): (_, &[Op]) = match ty {
            Type::I32x8 => (Type::I64x4, &[Mul, Sar, Div, Min, Max, Abs, Permute, Narrow]),
            _ => (Type::I32x8, &[MulEven, MulEvenUnsigned, ExtendLow, ExtendHigh]),
        };
        let shared = [Add, Sub, And, Or, Xor, AndNot, Shl, Shr, Equal, Greater, Splat, Blend, Bitcast, MaskedLoad, Pin];
        let op = self.pick(&[own, &shared].concat());
        let from = if matches!(op, Bitcast | Narrow | ExtendLow | ExtendHigh) { other } else { ty };
        let (a, b) = (self.vector(from, depth), self.vector(from, depth));
        let inst = match op {
            Splat => Inst::unary(op, ty, self.scalar(ty, depth)),
            Abs | Bitcast | ExtendLow | ExtendHigh | Pin => Inst::unary(op, ty, a),
            Shl | Shr | Sar if self.rng.bool() => Inst::new(op, ty, a, Value::small(self.rng.i32(0..64))),
            Shl | Shr | Sar => {
                Inst::new(op, ty, a, self.builder.binary(And, ty, b, Value::small(ty.bits() as i32 - 1)))
            }
            // Exchanges of lanes have instructions of their own, unless one lane is out of step.
            Permute if self.rng.bool() => {
                let (flipped, stray) = (self.rng.i8(0..8), self.rng.usize(..24));
                let lanes = std::array::from_fn(|lane| lane as i8 ^ flipped ^ i8::from(lane == stray));
                Inst::new(op, ty, a, self.builder.pattern(ty, lanes))
            }
            Div => Inst::new(op, ty, a, self.builder.binary(Or, ty, b, Value::ONE)),
            MaskedLoad => Inst::unary(op, ty, self.mask(ty, depth)).with_memory(self.place(ty)),
            Blend => {
                let mask = self.mask(ty, depth);
                return self.builder.blend(ty, mask, a, b);
            }
            _ => Inst::new(op, ty, a, b),
        };
        self.builder.add(inst)
    }
}

/// A scalar is the same in every lane, and an `I64x4` has only the first four.
type Lanes = [i64; 8];

/// Runs `function` with the address 0 for `memory`.
fn evaluate(function: &Function, memory: &mut [u8], index: i64) {
    let (mut values, mut block) = (vec![[0; 8]; function.insts.len()], &function.blocks[0]);
    loop {
        let get = |values: &[Lanes], value| match (function.constant(value), function.defined_by(value, Op::Pattern)) {
            (Some(constant), _) => [constant; 8],
            (_, Some(pattern)) => pattern.pattern().map(i64::from),
            _ => values[value.index()],
        };
        for at in block.start as usize..block.last() {
            let inst = &function.insts[at];
            match inst.op {
                Op::Param => values[at] = [index * i64::from(inst.number()); 8],
                op if op <= Op::Phi => {}
                _ => values[at] = result(inst, inst.operands().map(|operand| get(&values, operand)), memory),
            }
        }
        let last = &function.insts[block.last()];
        let [a, b] = last.pair().map(|operand| get(&values, operand)[0]);
        let Some(edge) = block.edges().get(usize::from(last.op == Op::Branch && !last.cond.holds(a, b))) else {
            return;
        };
        let input = |phi| (phi, get(&values, function.phi_input(phi, edge.slot)));
        let inputs: Vec<_> = function.phis(edge.to).map(input).collect();
        inputs.into_iter().for_each(|(phi, lanes)| values[phi.index()] = lanes);
        block = &function[edge.to];
    }
}

fn result(inst: &Inst, [a, b, c, d]: [Lanes; 4], memory: &mut [u8]) -> Lanes {
    let (ty, width) = (inst.ty, inst.ty.lane().bytes() as usize);
    std::array::from_fn(|lane| {
        let lane = lane % ty.lanes() as usize;
        let offset = if inst.op == Op::MaskedStore { 0 } else { d[0] };
        let place = || (b[0] + (c[0] << inst.scale) + offset) as usize + lane * width;
        ty.wrap(match inst.op {
            Op::MaskedLoad if a[lane] == 0 => 0,
            Op::MaskedStore if d[lane] == 0 => 0,
            Op::Load | Op::MaskedLoad => i64::from_le_bytes(*memory[place()..].first_chunk().unwrap()),
            Op::Store | Op::MaskedStore => {
                memory[place()..][..width].copy_from_slice(&a[lane].to_le_bytes()[..width]);
                0
            }
            Op::Splat | Op::Pin | Op::ExtendLow => a[lane],
            Op::ExtendHigh => a[lane + 4],
            Op::Abs => a[lane].abs(),
            Op::Blend => b[lane] & a[lane] | c[lane] & !a[lane],
            Op::Permute => a[b[lane] as usize % 8],
            Op::Bitcast if ty == Type::I32x8 => a[lane / 2] >> (lane % 2 * 32),
            Op::Bitcast => a[2 * lane + 1] << 32 | a[2 * lane] & 0xffff_ffff,
            Op::Narrow => [a, b][lane / 4][lane % 4],
            Op::Extract => a[b[0] as usize],
            Op::LaneMask => (0..inst.compared.lanes() as usize).map(|each| i64::from(a[each] < 0) << each).sum(),
            op => ir::evaluate(op, ty, a[lane], b[lane]).unwrap(),
        })
    })
}

fn execute(function: &Function, options: &Options, memory: &mut [u8; MEMORY_BYTES], index: i64) {
    let (source, mut code) = (Source::empty(""), Code::default());
    let mut backend = Backend::new(&source, Settings::new(options));
    backend.compile(&mut function.clone(), &mut code, &mut Timings::default());
    let mut bytes = [&code.text, code.constants.as_flattened()].concat();
    for reference in &code.references {
        let Target::Constant(number) = reference.target else { unreachable!("the function uses no symbol") };
        let distance = (code.text.len() as u32 + 32 * number - reference.offset) as i32 + reference.addend;
        bytes[reference.offset as usize..][..4].copy_from_slice(&distance.to_le_bytes());
    }
    let mut pages = MutableBuffer::new(bytes.len()).unwrap();
    pages.set_len(bytes.len());
    pages.copy_from_slice(&bytes);
    let pages = pages.make_exec().unwrap();
    // SAFETY: the pages start with a function of this type, whose accesses all lie within `MEMORY_BYTES` of its
    // pointer.
    let run: extern "sysv64" fn(*mut u8, i64) = unsafe { std::mem::transmute(pages.as_ptr()) };
    run(memory.as_mut_ptr(), index);
}

#[test]
fn machine_code_agrees_with_evaluation() {
    if !Architecture::Native.has_v3() {
        return eprintln!("skipped: this processor has no AVX2");
    }
    for seed in 0..2000 {
        let (function, mut rng) = (Author::function(seed), Rng::with_seed(seed));
        assert_eq!(ir::verify(&function), Ok(()), "seed {seed}");
        let mut expected: [u8; MEMORY_BYTES] = std::array::from_fn(|_| [0, 0, 255, rng.u8(..)][rng.usize(..4)]);
        let (mut found, index) = (expected, rng.i64(0..16));
        evaluate(&function, &mut expected, index);
        let architecture = if rng.bool() { Architecture::X86_64 } else { Architecture::X86_64V3 };
        let options = Options { level: Level::O2, architecture, few_registers: rng.bool(), ..Options::default() };
        execute(&function, &options, &mut found, index);
        assert!(found == expected, "seed {seed}");
    }
}
