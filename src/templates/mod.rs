//! Which templates each app shows, and what the names in them mean.

use ustr::Ustr;

use crate::injector::App;
use crate::sources::{FileId, Sources};

#[derive(Default)]
pub struct Templates {}

impl Templates {
    /// The apps are loaded; their `injectables`, `injections` and `faults` may still be empty.
    /// `previous` is the result for the same apps before an edit to the `changed` files.
    pub fn new(sources: &Sources, apps: &[App], previous: Option<(&Templates, &[FileId])>) -> Self {
        Self {}
    }

    /// Each `ng-controller` in a template that this app certainly shows, in a stable order.
    pub fn controllers_used(&self, app: usize) -> Vec<(Ustr, FileId)> {
        Vec::new()
    }

    /// The services that this app's templates may use: `nameDirective` and `nameFilter` keys.
    pub fn services_used(&self, app: usize) -> Vec<Ustr> {
        Vec::new()
    }
}
