//! Collects a file's string literals and assigned names, without evaluating it.

use ustr::{Ustr, UstrSet};

use crate::sources::{Derived, Source};
use crate::syntax::{Node, NodeId};

#[derive(Default)]
pub struct Literals {
    /// The start of each string, up to a space: `Cart` for `Cart as vm`.
    pub first_words: Vec<(NodeId, Ustr)>,
    /// The strings that end in `.js`.
    pub script_urls: Vec<Ustr>,
    /// It makes the URL of a script, or has a glob that may match some.
    pub may_name_any_script: bool,
    /// The top-level variables and the properties that it assigns, each once.
    pub assigned_names: Vec<Ustr>,
}

impl Derived for Literals {
    fn derive(source: &Source) -> Self {
        let (script, mut found, mut seen) = (source.script(), Self::default(), UstrSet::default());
        for (id, node) in script.nodes() {
            match node {
                Node::Concat(parts) => {
                    let end = script[parts].last().and_then(|&last| script.key(last));
                    found.may_name_any_script |= end.is_some_and(|end| end == ".js");
                }
                Node::Str(text) => found.add_string(id, text),
                _ => {}
            }
        }
        found.first_words.shrink_to_fit();
        found.assigned_names = script.assigned_names().filter(|&name| seen.insert(name)).collect();
        found
    }
}

impl Literals {
    fn add_string(&mut self, id: NodeId, text: Ustr) {
        self.first_words.push((id, text.split_once(' ').map_or(text, |(word, _)| word.into())));
        // Loaders such as bulk-require and Vite's `import.meta.glob` take globs.
        if text.starts_with('.') && text.contains("/*") {
            self.may_name_any_script |= !["css", ".html", ".json"].iter().any(|ending| text.ends_with(ending));
        } else if text.ends_with(".js") {
            self.script_urls.push(text);
        }
    }
}
