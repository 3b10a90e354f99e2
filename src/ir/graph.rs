//! The text of `--emit cfg`: control-flow graphs in Graphviz's DOT, with each source line above its instructions.

use std::fmt::Write;

use super::print::Printer;
use super::{BlockId, Function, Module, Op};
use crate::source::{Source, printable};

const PREAMBLE: &str = "digraph program {
    graph [fontname=Helvetica, labeljust=l, color=gray70]
    node [fontname=Courier, fontsize=10, shape=box]
    edge [fontname=Helvetica, fontsize=10]
";
/// A longer source line would make its block wider than a page.
const LONGEST_LINE: usize = 72;

/// One graph, with a cluster for each function.
pub fn print_graphs(functions: &[Function], module: &Module, source: &Source) -> String {
    let mut text = PREAMBLE.to_owned();
    for (number, function) in functions.iter().enumerate() {
        let printer = Printer::new(function, module);
        _ = writeln!(text, "    subgraph cluster_{number} {{\n        label=\"{}\"", module[function.symbol].name);
        for id in function.block_ids() {
            _ = writeln!(text, "        f{number}_b{} [label=<{}>]", id.0, label(&printer, id, source));
            let edges = function[id].edges();
            for (edge, outcome) in edges.iter().zip(["true", "false"]) {
                let label = (edges.len() > 1).then(|| format!("label=\" {outcome}\""));
                let style = (edge.to <= id).then(|| "style=dashed".to_owned());
                let attributes: Vec<_> = label.into_iter().chain(style).collect();
                _ = writeln!(
                    text,
                    "        f{number}_b{} -> f{number}_b{} [{}]",
                    id.0,
                    edge.to.0,
                    attributes.join(", ")
                );
            }
        }
        text += "    }\n";
    }
    text + "}\n"
}

fn label(printer: &Printer, id: BlockId, source: &Source) -> String {
    const END: &str = "<br align=\"left\"/>";
    let (mut label, mut shown) = (format!("<b>{}</b>{END}", printer.heading(id)), 0);
    for (inst, text) in printer.instructions(id) {
        // These only join blocks, and stand for no statement.
        let is_glue = matches!(inst.op, Op::Phi | Op::Jump) || inst.position == 0;
        let line = source.position(inst.position).line;
        if !is_glue && std::mem::replace(&mut shown, line) != line {
            _ = write!(label, "<font color=\"blue3\">{line}: {}</font>{END}", escaped(&shortened(source.line(line))));
        }
        _ = write!(label, "  {}{END}", escaped(&text));
    }
    label
}

fn shortened(line: &str) -> String {
    let mut characters = line.trim().chars().map(|c| if c == '\t' { ' ' } else { c });
    let start: String = characters.by_ref().take(LONGEST_LINE).collect();
    printable(&start).into_owned() + if characters.next().is_some() { "…" } else { "" }
}

/// Graphviz reads a label as XML, and then looks in it for escapes such as `\n`.
fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('\\', "\\\\"), (']', "&#93;")];
    let text = text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    entities.iter().fold(text, |text, (character, entity)| text.replace(*character, entity))
}
