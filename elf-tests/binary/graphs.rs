//! `--emit cfg`.

use crate::samples::{ALL, FAILING};
use crate::support::{Folder, LEVELS, assert_has, has_program};

const COUNTING: &str =
    "import putchar;\nvoid main() {\n  int i;\n  for (i = 0; i < 3; i++) {\n    putchar(i);\n  }\n}\n";

#[test]
fn a_loop_has_its_source_lines_and_an_edge_back() {
    let graph = Folder::with("a.dcf", COUNTING).output("decafc a.dcf --emit cfg");
    let header = graph.lines().find(|line| line.contains(": loop")).unwrap();
    assert_has(header, &["phi", "5: putchar(i);", "call", "4: for (i = 0; i &lt; 3; i++) {", "branch"]);
    let name = header.split_whitespace().next().unwrap();
    assert_has(&graph, &["label=\"main\"", &format!("{name} -> {name} [label=\" true\", style=dashed]")]);
}

#[test]
fn the_blocks_and_edges_are_those_of_the_ir() {
    for sample in ALL {
        let folder = Folder::of(&sample);
        for flags in LEVELS.into_iter().chain(["-O2 --after inline"]) {
            let emit = |stage| folder.output(&format!("decafc {} {flags} --emit {stage}", sample.name));
            let (ir, graph) = (emit("ir"), emit("cfg"));
            assert_eq!(graph.matches("[label=<").count(), ir.lines().filter(|line| line.starts_with('b')).count());
            assert_eq!(
                graph.matches(" -> f").count(),
                ir.matches(" jump ").count() + 2 * ir.matches(" branch").count()
            );
            assert_eq!(graph.matches("subgraph").count(), ir.matches("function @").count());
        }
    }
}

#[test]
fn graphviz_draws_any_source_line_as_it_is() {
    if has_program("dot") {
        let line = "puts(\"<b>&amp; \\n\\\\N \\\" ]]>\"); // \u{e9} \u{1b} \u{ffff}";
        let long = format!("puts(\"{}\");", "x".repeat(20_000));
        let folder = Folder::with("a.dcf", format!("import puts;\nvoid main() {{\n\t{line}\n{long}\n}}\n"));
        let picture = folder.output("decafc a.dcf --emit cfg | dot -Tsvg");
        assert_has(
            &picture,
            &["3: puts(&quot;&lt;b&gt;&amp;amp; \\n\\\\N \\&quot; ]]&gt;&quot;); // \u{e9} \\u{1b}", "xx\u{2026}"],
        );
        Folder::of(&FAILING).output("decafc -O2 failing.decaf --emit cfg | dot -Tsvg");
    }
}
