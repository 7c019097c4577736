//! `workspace/executeCommand`.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Location, MessageType, ShowDocumentParams, Url, WorkspaceEdit};

use super::configuring::{self, Declaration};
use super::context::Context;
use super::failure::failed;
use super::project::Project;
use super::state::State;
use crate::ide::graph::{self, Origin};
use crate::rules;
use crate::sources::{FileId, Place};
use crate::why::why;
use crate::workspace::ColumnUnit;

pub const FIX_ALL: &str = "angularjs-analyzer.server.fixAll";
const WHY: &str = "angularjs-analyzer.server.why";
const MODULE_GRAPH: &str = "angularjs-analyzer.server.moduleGraph";
pub const SHOW_LOCATIONS: &str = "angularjs-analyzer.server.showLocations";
pub const APPLY_EDIT: &str = "angularjs-analyzer.server.applyEdit";
pub const DECLARE: &str = "angularjs-analyzer.server.declare";
pub const INIT: &str = "angularjs-analyzer.server.init";
pub const ALL: [&str; 7] = [FIX_ALL, WHY, MODULE_GRAPH, SHOW_LOCATIONS, APPLY_EDIT, DECLARE, INIT];
/// These change files, so they start from what is on disk now.
pub const WRITING: [&str; 3] = [FIX_ALL, DECLARE, INIT];

/// Run by the editor, which can show a list.
pub const CLIENT_SHOW_LOCATIONS: &str = "angularjs-analyzer.showLocations";

/// A command's result, and what the client is asked to do first.
#[derive(Default)]
pub struct Outcome {
    result: Value,
    edits: Vec<WorkspaceEdit>,
    show: Option<Location>,
    message: Option<String>,
}

impl Outcome {
    /// The client's own error code is not passed on: it would seem to be about the command.
    pub async fn deliver(self, client: Client) -> Result<Value> {
        let refusal = |what: &str, reason: Option<&str>| {
            failed(format!("the editor did not {what}{}", reason.map_or(String::new(), |it| format!(": {it}"))))
        };
        for edit in self.edits {
            match client.apply_edit(edit).await {
                Ok(reply) if reply.applied => {}
                Ok(reply) => return Err(refusal("apply the edits", reply.failure_reason.as_deref())),
                Err(error) => return Err(refusal("apply the edits", Some(&error.message))),
            }
        }
        if let Some(Location { uri, range }) = self.show {
            let shown = ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: Some(range) };
            match client.show_document(shown).await {
                Ok(true) => {}
                Ok(false) => return Err(refusal("show the file", None)),
                Err(error) => return Err(refusal("show the file", Some(&error.message))),
            }
        }
        if let Some(message) = self.message {
            client.show_message(MessageType::INFO, message).await;
        }
        Ok(self.result)
    }
}

#[derive(Default, Deserialize)]
struct Arguments {
    uri: Option<Url>,
    name: Option<String>,
}

pub fn execute(state: &State, command: &str, arguments: Vec<Value>) -> Result<Outcome> {
    let need = |ability: &str| {
        let reason =
            || failed(format!("this command needs the editor's capability `{}`", ability[1..].replace('/', ".")));
        state.abilities.has(ability).then_some(()).ok_or_else(reason)
    };
    let options = || argument::<Option<Arguments>>(&arguments, 0).map(Option::unwrap_or_default);
    match command {
        FIX_ALL => need("/workspace/applyEdit").and_then(|()| fix_all(state, options()?.uri)),
        WHY => {
            let Arguments { uri, name } = options()?;
            let name = name.filter(|name| !name.trim().is_empty());
            let name =
                name.ok_or_else(|| Error::invalid_params("`name` is needed: a name, or an error from the console"))?;
            let texts: Vec<String> = contexts(state, uri.as_ref())?.iter().map(|(_, it)| explain(it, &name)).collect();
            Ok(Outcome { result: json!({ "text": texts.join("\n") }), ..Outcome::default() })
        }
        MODULE_GRAPH => {
            Ok(Outcome { result: module_graph(&contexts(state, options()?.uri.as_ref())?), ..Outcome::default() })
        }
        SHOW_LOCATIONS => {
            need("/window/showDocument/support")?;
            Ok(Outcome { show: argument::<Vec<Location>>(&arguments, 2)?.into_iter().next(), ..Outcome::default() })
        }
        APPLY_EDIT => {
            need("/workspace/applyEdit")?;
            Ok(Outcome { edits: vec![argument(&arguments, 0)?], ..Outcome::default() })
        }
        DECLARE => declare(state, argument(&arguments, 0)?),
        INIT => init(state, options()?.uri.as_ref()),
        // Lets the tests see what a client sees of a bug.
        #[cfg(debug_assertions)]
        "angularjs-analyzer.server.panic" => panic!("on request"),
        _ => Err(Error::invalid_params(format!("there is no command `{command}`"))),
    }
}

fn argument<T: DeserializeOwned>(arguments: &[Value], index: usize) -> Result<T> {
    let value = arguments.get(index).cloned().unwrap_or_default();
    serde_json::from_value(value).map_err(|error| Error::invalid_params(format!("argument {}: {error}", index + 1)))
}

/// The project of this file or folder, or else every project.
fn contexts<'a>(state: &'a State, uri: Option<&Url>) -> Result<Vec<(&'a Project, Context<'a>)>> {
    let chosen = uri.and_then(|uri| state.project_of(&state.path_of(uri)?));
    let projects = chosen.map_or(&state.projects[..], std::slice::from_ref);
    if projects.is_empty() {
        return Err(failed("no folder or file is open".into()));
    }
    let analysed = projects.iter().filter_map(|project| Some((project, project.outcome.as_ref()?)));
    analysed
        .map(|(project, outcome)| {
            Ok((project, Context::new(state, outcome.as_ref().map_err(|it| failed(it.clone()))?)))
        })
        .collect()
}

fn fix_all(state: &State, uri: Option<Url>) -> Result<Outcome> {
    let scope = uri
        .as_ref()
        .map(|uri| state.path_of(uri).ok_or_else(|| Error::invalid_params(format!("`{uri}` is not a file"))));
    let scope = scope.transpose()?;
    let (mut edits, mut fixed, mut refused) = (Vec::new(), 0, 0);
    for (project, context) in contexts(state, uri.as_ref())? {
        let is_chosen = |file: FileId| {
            let path = &context.snapshot.sources().get(file).file.path;
            scope.as_ref().map_or_else(|| state.reports(project, path), |scope| path.starts_with(scope))
        };
        let plan = rules::fix_all(&context.snapshot.analysis, &is_chosen, false);
        (fixed, refused) = (fixed + plan.fixed, refused + plan.refused.len());
        edits.extend((!plan.edits.is_empty()).then(|| context.workspace_edit(plan.edits)).transpose().map_err(failed)?);
    }
    Ok(Outcome { result: json!({ "fixed": fixed, "refused": refused }), edits, ..Outcome::default() })
}

fn declare(state: &State, declaration: Declaration) -> Result<Outcome> {
    let unknown = || Error::invalid_params(format!("`{}` is in no project", declaration.uri));
    let path = state.path_of(&declaration.uri).ok_or_else(unknown)?;
    let project = state.project_of(&path).ok_or_else(unknown)?;
    let (context, file) = Context::of(state, &declaration.uri).map_err(failed)?.ok_or_else(unknown)?;
    configuring::declare(project, declaration, &context.snapshot.sources().get(file).relative).map_err(failed)?;
    Ok(Outcome::default())
}

fn init(state: &State, uri: Option<&Url>) -> Result<Outcome> {
    let mut reports = Vec::new();
    for (project, Context { snapshot, .. }) in contexts(state, uri)? {
        if snapshot.analysis.has_angularjs() {
            reports.push(configuring::init(project, snapshot).map_err(failed)?);
        }
    }
    match reports.is_empty() {
        true => Err(failed("no AngularJS code was found here".into())),
        false => Ok(Outcome { message: Some(reports.join("\n")), ..Outcome::default() }),
    }
}

fn explain(context: &Context, name: &str) -> String {
    let at = |place: Place| {
        let source = context.snapshot.sources().get(place.file);
        let position = source.file.lines().position(place.span.start, ColumnUnit::Utf32);
        format!("{}:{}:{}", source.relative, position.line + 1, position.column + 1)
    };
    let why = why(&context.snapshot.analysis, name, None);
    let answers = why.answers.iter().map(|answer| {
        let facts = answer.facts.iter().map(|fact| match fact.place {
            Some(place) => format!("  {} ({})\n", fact.text, at(place)),
            None => format!("  {}\n", fact.text),
        });
        format!("{}\n{}", answer.title(), facts.collect::<String>())
    });
    let findings = why.findings.iter().map(|it| format!("{}: {} [{}]\n", at(it.place), it.message, it.rule.name));
    answers.chain(findings).collect::<Vec<_>>().join("\n")
}

fn module_graph(contexts: &[(&Project, Context)]) -> Value {
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    for (number, (_, context)) in contexts.iter().enumerate() {
        let analysis = &context.snapshot.analysis;
        let graph = graph::modules(analysis, None, false);
        let id = |node: &graph::Node| if number == 0 { node.id.clone() } else { format!("{}@{number}", node.id) };
        let mut is_required = vec![false; graph.nodes.len()];
        for &(from, to) in &graph.edges {
            is_required[to] = true;
            edges.push(json!({ "from": id(&graph.nodes[from]), "to": id(&graph.nodes[to]) }));
        }
        nodes.extend(graph.nodes.iter().zip(is_required).map(|(node, is_required)| {
            let kind = match node.origin {
                Origin::Workspace if is_required => "module",
                Origin::Workspace => "root",
                Origin::Library | Origin::Undecided => "library",
                Origin::Missing => "missing",
            };
            json!({ "id": id(node), "name": node.name, "kind": kind, "location": node.place.and_then(|it| context.location(it)) })
        }));
    }
    json!({ "nodes": nodes, "edges": edges })
}
