//! `graph`.

use serde_json::json;

use super::Failure;
use super::args::{GraphFormat, GraphKind, GraphOptions};
use super::project::Project;
use super::report::Location;
use super::terminal::{self, printable};
use crate::ide::graph::{self, Graph, Node, Origin};
use crate::sources::Sources;
use crate::wording::nearest;

pub fn run(options: &GraphOptions) -> Result<(), Failure> {
    let project = Project::open(&options.scope)?;
    let build = match options.kind {
        GraphKind::Modules => graph::modules,
        GraphKind::Services => graph::services,
    };
    let mut graph = build(&project.analysis, options.scope.app.as_deref(), options.with_ng);
    if let Some(name) = &options.from {
        graph = graph.reachable_from(name).ok_or_else(|| {
            let near = nearest(name, graph.nodes.iter().map(|node| node.name.as_str()));
            let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
            format!("the graph has no node named `{name}`{hint}")
        })?;
    }
    match options.format {
        GraphFormat::Dot => terminal::print_bytes(dot(&graph).as_bytes()),
        GraphFormat::Mermaid => terminal::print_bytes(mermaid(&graph).as_bytes()),
        GraphFormat::Json => terminal::print_json(&json(&graph, &project.analysis.sources)),
    }
}

/// Names alone, where the kind goes without saying.
fn label(node: &Node) -> String {
    match node.kind {
        "module" | "unknown" => printable(&node.name),
        kind => format!("{} ({kind})", printable(&node.name)),
    }
}

fn dot(graph: &Graph) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    let id = |index: usize| quoted(&printable(&graph.nodes[index].id));
    let mut text = "digraph {\n  rankdir=LR;\n  node [shape=box];\n".to_owned();
    for (index, node) in graph.nodes.iter().enumerate() {
        let style = match node.origin {
            Origin::Workspace => "",
            Origin::Library => ", color=gray50, fontcolor=gray30",
            Origin::Undecided => ", style=dashed",
            Origin::Missing => ", color=red, fontcolor=red",
        };
        text += &format!("  {} [label={}{style}];\n", id(index), quoted(&label(node)));
    }
    text.extend(graph.edges.iter().map(|&(from, to)| format!("  {} -> {};\n", id(from), id(to))));
    text + "}\n"
}

fn mermaid(graph: &Graph) -> String {
    let escaped = |character: char| match character {
        '"' | '#' | '<' | '>' | '&' | '`' => format!("#{};", u32::from(character)),
        _ => character.to_string(),
    };
    let mut text = "flowchart LR\n".to_owned();
    for (index, node) in graph.nodes.iter().enumerate() {
        let label: String = label(node).chars().map(escaped).collect();
        let class = if node.origin == Origin::Workspace { String::new() } else { format!(":::{}", node.origin.name()) };
        text += &format!("  n{index}[\"{}\"]{class}\n", if label.is_empty() { " " } else { &label });
    }
    text.extend(graph.edges.iter().map(|(from, to)| format!("  n{from} --> n{to}\n")));
    text + "  classDef library stroke:gray,color:gray\n  classDef undecided stroke-dasharray:4\n  classDef missing stroke:red,color:red\n"
}

fn json(graph: &Graph, sources: &Sources) -> serde_json::Value {
    let node = |node: &Node| {
        let location = node.place.map(|place| Location::of(sources, place));
        json!({
            "id": node.id,
            "name": node.name,
            "kind": node.kind,
            "origin": node.origin.name(),
            "module": node.module,
            "location": location,
        })
    };
    let edge = |&(from, to): &(usize, usize)| json!({ "from": graph.nodes[from].id, "to": graph.nodes[to].id });
    let (nodes, edges): (Vec<_>, Vec<_>) =
        (graph.nodes.iter().map(node).collect(), graph.edges.iter().map(edge).collect());
    json!({ "version": 1, "nodes": nodes, "edges": edges })
}
