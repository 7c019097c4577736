//! The template behind a URL that is no plain string.

use super::wiring::Machine;
use crate::eval::{Held, ObjectId, Value};
use crate::model::{Name, Template};
use crate::sources::Loc;
use crate::syntax::{Node, NodeId};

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
            Node::Str(path) if path.ends_with(".html") => Some((path, Loc { node, ..at })),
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

    /// To ngDialog, `template` is a URL unless `plain` is set. No dialog is meant to show the name of a file.
    pub fn dialog_url(&mut self, options: ObjectId) -> Option<Template> {
        let url = self.field(options, "template").filter(|url| matches!(url.value, Value::Str(..)))?;
        url.name().text.ends_with(".html").then(|| Template::Url(url.name()))
    }
}
