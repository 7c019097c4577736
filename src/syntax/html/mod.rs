//! Pages and templates.

mod document;
mod indented;
mod page;
mod server;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::Arc;

pub use document::{Attribute, Document, Element, ElementId, Text, directive_name};
pub use page::{NgApp, Page, ScriptContent, ScriptTag};

#[derive(Default)]
pub struct Html {
    pub page: Page,
    /// Empty for an indented language.
    pub document: Arc<Document>,
}

impl Html {
    pub fn parse(text: &str) -> Self {
        let document = Document::parse(text);
        Self { page: Page::read(&document, text), document: Arc::new(document) }
    }

    /// Pug, Jade, Haml or Slim.
    pub fn parse_indented(text: &str) -> Self {
        Self { page: indented::read(text), document: Arc::default() }
    }
}
