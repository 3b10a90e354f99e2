//! The current value of each variable, with the history that is needed to place phis.
//!
//! This is Brandis and Mössenböck's single-pass construction ("Single-pass generation of static single-assignment
//! form for structured languages", 1994). A join is opened before the code that leads to it. From then on a trail
//! records the first assignment of each variable, so an edge need only save the variables on the trail, and closing
//! the join need only look at those. The cost follows the assignments, not the number of variables.

use crate::ir::{Type, Value};

#[derive(Clone, Copy)]
struct State {
    value: Value,
    ty: Type,
    /// The length of the trail just after this variable's latest entry.
    trailed: u32,
    /// While a join is being closed, one more than the variable's row in `Variables::inputs`.
    row: u32,
}

/// The state of the variables at which a join was opened.
#[derive(Clone, Copy)]
pub struct Mark {
    trail: u32,
    /// Variables declared later are out of scope at the join.
    declared: u32,
}

#[derive(Default)]
pub struct Variables {
    states: Vec<State>,
    trail: Vec<(u32, State)>,
    /// The trail's length at each open join.
    open: Vec<u32>,
    saved: Vec<(u32, Value)>,
    /// Each edge's range of `saved`.
    snapshots: Vec<(u32, u32)>,
    merged: Vec<u32>,
    inputs: Vec<Value>,
    /// A measure of the time spent so far.
    pub work: usize,
}

impl Variables {
    /// The snapshot of an edge along which nothing was assigned.
    pub const UNCHANGED: u32 = 0;

    pub fn reset(&mut self) {
        self.states.clear();
        self.trail.clear();
        self.open.clear();
        self.saved.clear();
        self.snapshots.clear();
        self.snapshots.push((0, 0));
        self.work = 0;
    }

    pub fn declare(&mut self, ty: Type, value: Value) -> u32 {
        self.states.push(State { value, ty, trailed: 0, row: 0 });
        self.states.len() as u32 - 1
    }

    pub fn value(&self, variable: u32) -> Value {
        self.states[variable as usize].value
    }

    pub fn ty(&self, variable: u32) -> Type {
        self.states[variable as usize].ty
    }

    pub fn assign(&mut self, variable: u32, value: Value) {
        let state = &mut self.states[variable as usize];
        if self.open.last().is_some_and(|&mark| state.trailed <= mark) {
            self.trail.push((variable, *state));
            state.trailed = self.trail.len() as u32;
        }
        state.value = value;
    }

    /// Opens a join. Joins close in the reverse order, unless nothing is assigned between their openings.
    pub fn open(&mut self) -> Mark {
        self.open.push(self.trail.len() as u32);
        Mark { trail: self.trail.len() as u32, declared: self.states.len() as u32 }
    }

    /// Saves what an edge from here carries to the join at `mark`.
    #[inline]
    pub fn snapshot(&mut self, mark: Mark) -> u32 {
        if self.is_unchanged(mark) { Self::UNCHANGED } else { self.save_changes(mark) }
    }

    #[inline(never)]
    fn save_changes(&mut self, mark: Mark) -> u32 {
        let changes = &self.trail[mark.trail as usize..];
        self.work += changes.len();
        let start = self.saved.len() as u32;
        let first_changes =
            changes.iter().filter(|(variable, old)| old.trailed <= mark.trail && *variable < mark.declared);
        self.saved.extend(first_changes.map(|&(variable, _)| (variable, self.states[variable as usize].value)));
        self.snapshots.push((start, self.saved.len() as u32));
        self.snapshots.len() as u32 - 1
    }

    /// Whether nothing has been assigned since `mark`.
    pub fn is_unchanged(&self, mark: Mark) -> bool {
        self.trail.len() == mark.trail as usize
    }

    /// Closes the join at `mark` and leaves the variables as they are. The join around it takes over its trail.
    #[inline]
    pub fn dissolve(&mut self, mark: Mark) {
        self.open.pop();
        let (outer, mut kept) = (self.open.last().copied(), mark.trail as usize);
        for index in mark.trail as usize..self.trail.len() {
            let (variable, old) = self.trail[index];
            let is_first = variable < mark.declared && outer.is_some_and(|outer| old.trailed <= outer);
            self.trail[kept] = (variable, old);
            kept += usize::from(is_first);
            self.states[variable as usize].trailed = if is_first { kept as u32 } else { old.trailed };
        }
        self.trail.truncate(kept);
    }

    /// How many variables a snapshot holds.
    pub fn changes(&self, snapshot: u32) -> usize {
        let (start, end) = self.snapshots[snapshot as usize];
        (end - start) as usize
    }

    /// Closes the join at `mark`, which the edges with these snapshots reach. `merge` writes each phi.
    pub fn close(
        &mut self,
        mark: Mark,
        snapshots: &[u32],
        mut merge: impl FnMut(Type, &[Value]) -> Value,
        work_limit: usize,
    ) {
        self.open.pop();
        for (variable, old) in self.trail.drain(mark.trail as usize..).rev() {
            self.states[variable as usize] = old;
        }
        let width = snapshots.len();
        self.merged.clear();
        self.inputs.clear();
        for (column, &snapshot) in snapshots.iter().enumerate() {
            let (start, end) = self.snapshots[snapshot as usize];
            for &(variable, value) in &self.saved[start as usize..end as usize] {
                let state = &mut self.states[variable as usize];
                if state.row == 0 {
                    self.work += width;
                    if self.work > work_limit {
                        break;
                    }
                    self.merged.push(variable);
                    self.inputs.extend(std::iter::repeat_n(state.value, width));
                    state.row = self.merged.len() as u32;
                }
                self.inputs[(state.row as usize - 1) * width + column] = value;
            }
        }
        for row in 0..self.merged.len() {
            let variable = self.merged[row];
            self.states[variable as usize].row = 0;
            let value = merge(self.ty(variable), &self.inputs[row * width..][..width]);
            self.assign(variable, value);
        }
    }
}
