//! Works out a `templateUrl` that is given as a call or a function.

use std::path::Path;

use super::wiring::Machine;
use crate::apps::normalize;
use crate::eval::{Call, Held, Value};
use crate::model::{InjectableId, Name, Template};
use crate::sources::Loc;
use crate::syntax::{Node, NodeId};
use crate::workspace::Language;

impl Machine<'_> {
    /// A helper or a function that is written around one path, as in `asset.url('cart.html')`, gives a URL that ends in it.
    pub fn built_url(&self, url: Held) -> Template {
        let at = self.heap.closure(url.value).and(url.value.object()).map_or(url.at, |function| self.heap[function].at);
        let script = self.script(at.file);
        let any = Template::Url(Name { text: Name::ANY.into(), at: Some(at), literal: None });
        if !matches!(script[at.node], Node::Call { .. } | Node::Function(_)) {
            return any;
        }
        // Children come right before their parent.
        let inside = (0..at.node.0).rev().map(NodeId).take_while(|&id| script.span(at.node).contains(script.span(id)));
        let mut paths = inside.filter_map(|node| match script[node] {
            Node::Str(path) if names_template(&path) => Some((path, Loc { node, ..at })),
            _ => None,
        });
        match (paths.next(), paths.next()) {
            (Some((path, at)), None) => {
                Template::Url(Name { text: format!("{}{path}", Name::ANY).into(), at: Some(at), literal: None })
            }
            (None, _) => any,
            _ => Template::Unknown,
        }
    }

    /// What a function that ui-router injects gives as the template, or else the one path that it is written around.
    pub fn provided_template(&mut self, provider: InjectableId, given: Held) -> Template {
        let result = self.run_nested(provider);
        match self.template(Some(self.narrowed(result).at(given.at)), None) {
            Template::Unknown => self.built_url(self.split_annotation(given).1),
            template => template,
        }
    }

    /// `fs.readFileSync`, which brfs and its like replace with the text of the file.
    pub fn read_template_file(&mut self, call: Call) -> Value {
        let sources = self.project.sources;
        let Some(path) = call.arg(0).value.exact().filter(|path| names_template(path)) else { return Value::Unknown };
        // Without `__dirname`, it starts where the build runs.
        let mut folders = sources.entry(self.here.file).folder().ancestors();
        folders.find_map(|it| sources.listed_id(&normalize(&it.join(&*path)))).map_or(Value::Unknown, Value::File)
    }
}

/// No view is meant to show the name of a file. To ngDialog, `template` is a URL unless `plain` is set.
pub fn names_template(text: &str) -> bool {
    !text.contains(['<', ' ']) && Language::of(Path::new(text)) == Some(Language::Html)
}
