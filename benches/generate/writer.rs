//! Writes declarations and statements in the syntax of one dialect.

use super::Dialect::{self, C, Mit18, Mit25, Oat, Sfu};

pub struct Writer {
    pub dialect: Dialect,
    text: String,
    depth: usize,
    /// The lines so far as mit25 would have them, so that the program stops at the same place in every dialect.
    pub mit25_lines: usize,
}

impl Writer {
    pub fn new(dialect: Dialect) -> Self {
        let (text, depth) = match dialect {
            C => ("int printf(const char *, ...);\n", 0),
            Mit25 | Mit18 => ("import printf;\n", 0),
            Sfu => ("extern func print_int(int) void;\npackage Generated {\n", 1),
            Oat => ("", 0),
        };
        Self { dialect, text: text.to_owned(), depth, mit25_lines: 1 }
    }

    pub fn global(&mut self, name: &str) {
        self.line(&match self.dialect {
            C => format!("static int {name};"),
            Mit25 | Mit18 => format!("int {name};"),
            Sfu => format!("var {name} int;"),
            Oat => format!("global {name} = 0;"),
        });
    }

    pub fn global_array(&mut self, name: &str, length: u32) {
        self.line(&match self.dialect {
            C => format!("static int {name}[{length}];"),
            Mit25 | Mit18 => format!("int {name}[{length}];"),
            Sfu => format!("var {name} [{length}]int;"),
            Oat => format!("global {name} = new int[] {{{}}};", vec!["0"; length as usize].join(", ")),
        });
    }

    pub fn comment(&mut self, words: &str) {
        self.line(&if self.dialect == Oat { format!("/* {words} */") } else { format!("// {words}") });
    }

    pub fn blank_line(&mut self) {
        self.text.push('\n');
        self.mit25_lines += 1;
    }

    /// In C the function is `static`, so that gcc sees the whole program as decafc does.
    pub fn open_function(&mut self, name: &str, parameters: &[&str]) {
        let typed = |name| if self.dialect == Sfu { format!("{name} int") } else { format!("int {name}") };
        let parameters = parameters.iter().map(typed).collect::<Vec<_>>().join(", ");
        self.open(&match self.dialect {
            C => format!("static int {name}({parameters})"),
            Mit25 | Mit18 | Oat => format!("int {name}({parameters})"),
            Sfu => format!("func {name}({parameters}) int"),
        });
    }

    pub fn open_main(&mut self) {
        self.open(match self.dialect {
            C => "int main(void)",
            Mit25 | Mit18 => "void main()",
            Sfu => "func main() void",
            Oat => "int program(int argc, string[] argv)",
        });
    }

    /// Ends `main` by printing `checksum`, and with it the program.
    pub fn finish(mut self, checksum: &str) -> String {
        self.line(&match self.dialect {
            C | Mit25 => format!(r#"printf("%d\n", {checksum});"#),
            Mit18 => format!(r#"printf("%ld\n", {checksum});"#),
            Sfu | Oat => format!("print_int({checksum});"),
        });
        if matches!(self.dialect, C | Oat) {
            self.return_value("0");
        }
        while self.depth > 0 {
            self.close();
        }
        self.text
    }

    /// Oat declares a variable where it gets its first value instead.
    pub fn declare_locals(&mut self, names: &[&str]) {
        match self.dialect {
            C | Mit25 | Mit18 => self.line(&format!("int {};", names.join(", "))),
            Sfu => self.line(&format!("var {} int;", names.join(", "))),
            Oat => self.mit25_lines += 1,
        }
    }

    pub fn initialise(&mut self, local: &str, value: &str) {
        self.line(&format!("{} = {value};", self.first_mention(local)));
    }

    pub fn assign(&mut self, place: &str, value: &str) {
        self.line(&format!("{place} = {value};"));
    }

    pub fn add_to(&mut self, place: &str, value: &str) {
        if self.dialect.has_compound_assignment() {
            self.line(&format!("{place} += {value};"));
        } else {
            self.assign(place, &format!("{place} + {value}"));
        }
    }

    pub fn return_value(&mut self, value: &str) {
        self.line(&if self.dialect == Sfu { format!("return ({value});") } else { format!("return {value};") });
    }

    pub fn open_for(&mut self, counter: &str, limit: u32) {
        let step = match self.dialect {
            C | Mit25 | Mit18 => format!("{counter}++"),
            Sfu => format!("{counter} = {counter} + 1"),
            Oat => format!("{counter} = {counter} + 1;"),
        };
        self.open(&format!("for ({} = 0; {counter} < {limit}; {step})", self.first_mention(counter)));
    }

    pub fn open(&mut self, head: &str) {
        self.line(&format!("{head} {{"));
        self.depth += 1;
    }

    pub fn open_else(&mut self) {
        self.depth -= 1;
        self.open("} else");
    }

    pub fn close(&mut self) {
        self.depth -= 1;
        self.line("}");
    }

    fn first_mention(&self, local: &str) -> String {
        if self.dialect == Oat { format!("var {local}") } else { local.to_owned() }
    }

    fn line(&mut self, code: &str) {
        self.text.extend(["    ".repeat(self.depth).as_str(), code, "\n"]);
        self.mit25_lines += 1;
    }
}
