//! The text of `--emit ir`. Values are numbered as they appear, and floating ones are written where they are used.

use std::fmt::Write;

use super::{BlockId, Cell, Definition, Flags, Function, Helper, Inst, Linkage, Module, Op, SymbolId, Value};

fn symbol_name(module: &Module, symbol: SymbolId) -> String {
    // Counted from the program's own first symbol.
    let number = || symbol.index() - Helper::COUNT;
    match module[symbol].name {
        "" => format!("@{}", number()),
        name if matches!(module[symbol].definition, Definition::Function(Linkage::Copy)) => {
            format!("@{name}.{}", number())
        }
        name => format!("@{name}"),
    }
}

pub fn print_globals(module: &Module) -> String {
    let mut text = String::new();
    for symbol in module.symbol_ids() {
        let contents = match &module[symbol].definition {
            Definition::Data(data) if data.cells.is_empty() => format!("zeros {}", data.bytes),
            Definition::Data(data) => {
                let cell = |cell: &Cell| match *cell {
                    Cell::Integer(integer) => integer.to_string(),
                    Cell::Address(target) => symbol_name(module, target),
                    Cell::Text(_) => "string".to_owned(),
                };
                data.cells.iter().map(cell).collect::<Vec<_>>().join(", ")
            }
            Definition::Pointer(target) => symbol_name(module, *target),
            _ => continue,
        };
        _ = writeln!(text, "data {} = {contents}", symbol_name(module, symbol));
    }
    text
}

pub fn print_function(function: &Function, module: &Module) -> String {
    let printer = Printer::new(function, module);
    let mut text = format!("function {}\n", symbol_name(module, function.symbol));
    for id in function.block_ids() {
        _ = writeln!(text, "{}", printer.heading(id));
        printer.instructions(id).for_each(|(_, line)| _ = writeln!(text, "    {line}"));
    }
    text
}

fn is_shown(inst: &Inst) -> bool {
    inst.op != Op::Nop && !inst.op.is_floating()
}

fn mnemonic(inst: &Inst) -> String {
    let mut name = format!("{:?}", inst.op);
    if matches!(inst.op, Op::Check | Op::Fail) {
        _ = write!(name, ".{:?}", inst.trap);
    }
    if inst.flags.has(Flags::NON_NEGATIVE) {
        name += ".unsigned";
    }
    if inst.op.has_result() || matches!(inst.op, Op::Store | Op::MaskedStore) {
        _ = write!(name, ".{}", inst.ty.bits());
    }
    if inst.ty.is_vector() {
        _ = write!(name, "x{}", inst.ty.lanes());
    }
    name.to_lowercase()
}

pub(super) struct Printer<'a> {
    function: &'a Function,
    module: &'a Module<'a>,
    numbers: Vec<u32>,
}

impl<'a> Printer<'a> {
    pub fn new(function: &'a Function, module: &'a Module) -> Self {
        let mut count = 0;
        let number = |inst: &Inst| {
            count += u32::from(is_shown(inst) && inst.op.has_result());
            count
        };
        Self { function, module, numbers: function.insts.iter().map(number).collect() }
    }

    pub fn heading(&self, id: BlockId) -> String {
        format!("b{}:{}", id.0, if self.function.loop_at(id).is_some() { " loop" } else { "" })
    }

    /// The instructions of a block, each with its text.
    pub fn instructions(&self, id: BlockId) -> impl Iterator<Item = (&'a Inst, String)> {
        let (function, block) = (self.function, &self.function[id]);
        block.insts().map(Value::of).filter(|&value| is_shown(&function[value])).map(move |value| {
            let inst = &function[value];
            let result = if inst.op.has_result() { format!("{} = ", self.value(value)) } else { String::new() };
            let mut operands = self.operands(inst);
            if inst.op == Op::Phi {
                let inputs = function.predecessors(id).iter().zip(operands);
                operands = inputs.map(|(from, input)| format!("b{} {input}", from.0)).collect();
            } else if inst.op.is_terminator() {
                operands.extend(block.edges().iter().map(|edge| format!("b{}", edge.to.0)));
            }
            (inst, format!("{result}{} {}", mnemonic(inst), operands.join(", ")).trim_end().to_owned())
        })
    }

    fn value(&self, value: Value) -> String {
        if let Some(constant) = self.function.constant(value) {
            return constant.to_string();
        }
        let inst = &self.function[value];
        match inst.op {
            Op::Address => symbol_name(self.module, SymbolId(inst.number())),
            Op::Pattern => format!("{:?}", &inst.pattern()[..inst.ty.lanes() as usize]),
            Op::Slot => format!("slot{}", inst.number()),
            Op::Text => "string".to_owned(),
            Op::Site => "site".to_owned(),
            _ => format!("v{}", self.numbers[value.index()]),
        }
    }

    fn operands(&self, inst: &Inst) -> Vec<String> {
        let [a, b, c, d] = inst.args.map(|arg| self.value(arg));
        let list = || self.function.list(inst).iter().map(|&arg| self.value(arg));
        let test =
            format!("{a} {} {b}", ["==", "!=", "<", ">=", "<=", ">", "u<", "u>=", "u<=", "u>"][inst.cond as usize]);
        let memory = || {
            let index = if inst.args[2] == Value::ZERO { String::new() } else { format!(" + {c}*{}", 1 << inst.scale) };
            let has_offset = inst.op != Op::MaskedStore && inst.args[3] != Value::ZERO;
            let offset = if has_offset { format!(" + {d}") } else { String::new() };
            format!("[{b}{index}{offset}]")
        };
        match inst.op {
            Op::Phi => list().collect(),
            Op::Call => vec![format!("{a}({})", list().collect::<Vec<_>>().join(", "))],
            Op::Load | Op::Lea => vec![memory()],
            Op::Store => vec![memory(), a],
            Op::Select => vec![test, c, d],
            Op::Jump | Op::HasAvx2 => vec![],
            Op::Blend => vec![a, b, c],
            Op::MaskedLoad => vec![memory(), a],
            Op::MaskedStore => vec![memory(), a, d],
            Op::Return if inst.args[1] == Value::ZERO => vec![],
            op if op.has_test() => vec![test],
            Op::Permute | Op::Narrow | Op::Extract | Op::Fail => vec![a, b],
            op if (Op::Add..=Op::Greater).contains(&op) => vec![a, b],
            _ => vec![a],
        }
    }
}
