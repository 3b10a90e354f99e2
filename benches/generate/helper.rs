//! One function of a line or two, of the kind that people call from their loops. It touches no memory, so calls of it
//! may stand anywhere in an expression.

use super::program::Program;

pub const PARAMETERS: usize = 2;

/// Gives its name.
pub fn write(Program { rng, names, out, .. }: &mut Program) -> String {
    let (name, parameters, constant) = (names.function(rng), names.locals(rng, PARAMETERS), rng.u32(2..100));
    let [a, b] = [parameters[0], parameters[1]];
    out.blank_line();
    out.open_function(&name, &parameters);
    let (early, result) = match rng.u32(..4) {
        0 => (Some((format!("{a} < {b}"), b.to_owned())), a.to_owned()),
        1 => (Some((format!("{a} > {constant}"), format!("{a} - {b}"))), format!("{b} + {constant}")),
        2 => (None, format!("{a} * {constant} + {b}")),
        _ => (None, out.dialect.quotient(&format!("({a} + {b})"), constant)),
    };
    if let Some((condition, result)) = early {
        out.open(&format!("if ({condition})"));
        out.return_value(&result);
        out.close();
    }
    out.return_value(&result);
    out.close();
    name
}
