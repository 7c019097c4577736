//! Pages and templates.

mod document;
mod indented;
mod page;
mod pug;
mod server;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::Arc;

pub use document::{Attribute, Blank, Composition, Document, Element, ElementId, Text, directive_name};
pub use page::{NgApp, Page, ScriptContent, ScriptTag};

#[derive(Default)]
pub struct Html {
    pub page: Page,
    /// Empty for Haml and Slim.
    pub document: Arc<Document>,
}

impl Html {
    pub fn parse(text: &str) -> Self {
        Self::of(Document::parse(text), text)
    }

    /// Pug or Jade.
    pub fn parse_pug(text: &str) -> Self {
        Self::of(tree::build_from_pug(text), text)
    }

    fn of(document: Document, text: &str) -> Self {
        Self { page: Page::read(&document, text), document: Arc::new(document) }
    }

    /// Haml or Slim.
    pub fn parse_indented(text: &str) -> Self {
        Self { page: indented::read(text), document: Arc::default() }
    }
}
