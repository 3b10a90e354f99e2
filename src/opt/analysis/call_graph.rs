//! Which function can call which, and an order that has callees before their callers.

use crate::ir::{Definition, Flags, Function, Inst, Linkage, Module, Op, SymbolId};

/// Its nodes are the functions, and two more for calls whose target is not known.
pub struct CallGraph {
    /// By symbol.
    indices: Vec<Option<usize>>,
    pub callees: Vec<Vec<usize>>,
    /// By function.
    pub call_counts: Vec<u32>,
    /// Whether the function can be called other than directly, from outside the program or through its address.
    pub has_unseen_callers: Vec<bool>,
    /// By symbol, whether its address is used other than to call it.
    pub is_address_taken: Vec<bool>,
    /// The nodes that can be reached, in groups that call one another, with callees first.
    pub components: Vec<Vec<usize>>,
}

impl CallGraph {
    /// Removes the functions that nothing can call, and gives the graph of the rest.
    pub fn prune(module: &Module, functions: &mut Vec<Function>) -> Self {
        let graph = Self::new(module, functions);
        let mut is_needed = vec![false; graph.callees.len()];
        graph.components.iter().flatten().for_each(|&node| is_needed[node] = true);
        let (count, mut is_needed) = (functions.len(), is_needed.into_iter());
        functions.retain(|_| is_needed.next() == Some(true));
        if functions.len() == count { graph } else { Self::new(module, functions) }
    }

    /// The node that calls every function whose address is taken.
    pub fn indirect(&self) -> usize {
        self.call_counts.len()
    }

    /// The node for C code, which can call the exported functions.
    pub fn foreign(&self) -> usize {
        self.call_counts.len() + 1
    }

    pub fn index(&self, symbol: SymbolId) -> Option<usize> {
        self.indices[symbol.index()]
    }

    fn new(module: &Module, functions: &[Function]) -> Self {
        let count = functions.len();
        let mut graph = Self {
            indices: vec![None; module.symbols.len()],
            callees: vec![Vec::new(); count + 2],
            call_counts: vec![0; count],
            has_unseen_callers: vec![false; count],
            is_address_taken: vec![false; module.symbols.len()],
            components: Vec::new(),
        };
        functions.iter().enumerate().for_each(|(index, function)| graph.indices[function.symbol.index()] = Some(index));
        module.addresses_in_data().for_each(|symbol| graph.note_address(symbol));
        functions.iter().enumerate().for_each(|(index, function)| graph.note_uses(index, function));

        let mut roots = vec![graph.indirect(), graph.foreign()];
        for (index, function) in functions.iter().enumerate() {
            if let Definition::Function(linkage @ (Linkage::Entry | Linkage::Exported)) =
                module[function.symbol].definition
            {
                graph.has_unseen_callers[index] = true;
                if linkage == Linkage::Exported { &mut graph.callees[count + 1] } else { &mut roots }.push(index);
            }
        }
        graph.components = components(&graph.callees, roots);
        graph
    }

    fn note_address(&mut self, symbol: SymbolId) {
        self.is_address_taken[symbol.index()] = true;
        if let Some(index) =
            self.index(symbol).filter(|&index| !std::mem::replace(&mut self.has_unseen_callers[index], true))
        {
            let indirect = self.indirect();
            self.callees[indirect].push(index);
        }
    }

    fn note_uses(&mut self, caller: usize, function: &Function) {
        for inst in function.insts.iter().filter(|inst| inst.op >= Op::Phi) {
            let mut direct = (inst.op == Op::Call).then_some(inst.callee());
            function.for_each_operand(inst, |operand| {
                if direct.take() != Some(operand) {
                    function.symbol_at(operand).inspect(|&symbol| self.note_address(symbol));
                }
            });
            if inst.op == Op::Call {
                let callee = match function.symbol_at(inst.callee()) {
                    _ if inst.flags.has(Flags::FOREIGN) => Some(self.foreign()),
                    Some(symbol) => self.index(symbol).inspect(|&callee| self.call_counts[callee] += 1),
                    None => Some(self.indirect()),
                };
                self.callees[caller].extend(callee);
            }
        }
    }
}

pub fn is_self_call(function: &Function, inst: &Inst) -> bool {
    inst.op == Op::Call && function.symbol_at(inst.callee()) == Some(function.symbol)
}

pub fn self_calls(function: &Function) -> impl Iterator<Item = &Inst> {
    function.insts.iter().filter(|inst| is_self_call(function, inst))
}

/// Tarjan's strongly connected components, with its own stack since a chain of calls can be of any length.
fn components(callees: &[Vec<usize>], roots: Vec<usize>) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    let (mut lowest, mut pending, mut found) = (vec![UNSEEN; callees.len()], Vec::new(), Vec::new());
    // Each node on the path, with its height on `pending` and the number of its callees that have been tried.
    let mut path: Vec<(usize, usize, usize)> = Vec::new();
    let mut roots = roots.into_iter();
    loop {
        let next = match path.last_mut() {
            Some((node, _, tried)) => callees[*node].get(std::mem::replace(tried, *tried + 1)).copied(),
            None => roots.next(),
        };
        let finished = match next {
            Some(node) if lowest[node] == UNSEEN => {
                pending.push(node);
                lowest[node] = pending.len();
                path.push((node, pending.len(), 0));
                continue;
            }
            Some(node) => node,
            None => {
                let Some((node, height, _)) = path.pop() else { return found };
                if lowest[node] == height {
                    let component = pending.split_off(height - 1);
                    component.iter().for_each(|&member| lowest[member] = DONE);
                    found.push(component);
                }
                node
            }
        };
        if let Some(&(caller, ..)) = path.last() {
            lowest[caller] = lowest[caller].min(lowest[finished]);
        }
    }
}
