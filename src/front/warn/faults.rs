//! Holds back the warnings about what goes wrong at run time, until it is known which functions can run at all.

use rustc_hash::FxHashMap;

use crate::source::Problem;

#[derive(Default)]
struct Function<'a> {
    faults: Vec<Problem>,
    callees: Vec<&'a str>,
}

/// Functions go by their names. What is outside any has the empty name.
#[derive(Default)]
pub struct Faults<'a> {
    functions: FxHashMap<&'a str, Function<'a>>,
}

impl<'a> Faults<'a> {
    pub fn add(&mut self, function: &'a str, fault: Problem) {
        self.functions.entry(function).or_default().faults.push(fault);
    }

    /// Notes a call, or a use as a value.
    pub fn mention(&mut self, caller: &'a str, callee: &'a str) {
        self.functions.entry(caller).or_default().callees.push(callee);
    }

    /// Those of the functions that `roots` lead to.
    pub fn reachable(mut self, mut roots: Vec<&'a str>) -> Vec<Problem> {
        let mut found = Vec::new();
        roots.push("");
        while let Some(name) = roots.pop() {
            let Function { faults, callees } = self.functions.remove(name).unwrap_or_default();
            found.extend(faults);
            roots.extend(callees);
        }
        found
    }
}
