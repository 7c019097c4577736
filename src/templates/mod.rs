//! Which templates each app shows, which directives match in them, and where their expressions stand.

mod attributes;
mod audience;
mod catalogued;
mod composition;
mod contents;
mod dialect;
mod evaluated;
mod expressions;
mod files;
mod inline;
mod markup;
mod outline;
mod paths;
mod shown;
mod spelled;
pub mod states;
mod urls;
mod vocabulary;

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

pub use attributes::{
    Applied, Marker, applicable, binding_attribute, dashed, definition_of, directives_on, markers, matched_name,
};
pub use audience::{TemplateInApp, hides_content};
pub use catalogued::{is_of_this_version, library_of};
pub use contents::{Content, Moment, Parsed, content_of, parsed_by_binding, parsed_by_name};
pub use dialect::is_server_filter;
pub use evaluated::is_only_evaluated;
pub use expressions::{Embedded, Expressions};
use files::Files;
pub use markup::{Markup, Region, Symbols};
pub use outline::{Use, Written, alias_place, controller_and_alias, include_attribute};
pub use paths::{endings, folder, join};
pub use shown::{Certainty, Host, Origin, Request, Showing, ShownTemplates};
pub use spelled::{Words, is_slip, running_scripts, spelled_among};
pub use states::{StateRef, StateUse};
pub use urls::{Outcome, Target, Url, without_query};
pub use vocabulary::{is_global_attribute, is_standard_attribute, is_standard_element, is_text_attribute};

use crate::injector::App;
use crate::model::ViewId;
use crate::sources::{FileId, Sources};

/// A whole HTML file or inline template, or a `text/ng-template` or `ng-app` element in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TemplateId {
    pub file: FileId,
    /// Among the markup of the file: an HTML file has one, a script has one for each inline template.
    pub markup: u32,
    pub part: u32,
}

#[derive(Default)]
pub struct Templates {
    pub files: Arc<Files>,
    /// One for each app.
    pub shown: Vec<ShownTemplates>,
    /// The apps that may show each template, in their order.
    showings: FxHashMap<TemplateId, Vec<Showing>>,
    /// The files that spell each name of an HTML file.
    template_names: OnceLock<UstrMap<Vec<FileId>>>,
}

impl Templates {
    /// The apps are loaded; their `injectables`, `injections` and `faults` may still be empty.
    /// What `previous` has read of unchanged files is not read again.
    pub fn new(sources: &Sources, apps: &[App], previous: Option<&Templates>) -> Self {
        let files = Arc::new(Files::new(sources, apps, previous.map(|previous| &*previous.files)));
        let mut showings = FxHashMap::default();
        showings.reserve(previous.map_or(0, |previous| previous.showings.len()));
        let shown = |(index, app)| ShownTemplates::new(sources, &files, app, index, &mut showings);
        let shown = apps.iter().enumerate().map(shown).collect();
        Self { files, shown, showings, template_names: OnceLock::new() }
    }

    /// Each `ng-controller` in a template that this app certainly shows, in a stable order.
    pub fn controllers_used(&self, app: usize) -> Vec<(Ustr, FileId)> {
        let certain = self.shown[app].templates.iter().filter(|(_, certainty)| *certainty == Certainty::Shown);
        let mut seen = FxHashSet::default();
        certain
            .flat_map(|(id, _)| self.files.part(*id).controllers.iter().map(|used| (used.name, id.file)))
            .filter(|used| seen.insert(*used))
            .collect()
    }

    /// The services that this app's templates use: `nameDirective` and `nameFilter` keys.
    pub fn services_used(&self, app: usize) -> Vec<Ustr> {
        self.shown[app].services.clone()
    }

    /// The markup in a file of the user's own, outermost first.
    pub fn markup_in(&self, sources: &Sources, file: FileId) -> &[Markup] {
        self.files.markup_in(sources, file)
    }

    pub fn all_markup(&self, sources: &Sources) -> impl Iterator<Item = &Markup> {
        self.files.all_markup(sources)
    }

    /// The indices of the apps that may show a template.
    pub fn apps_showing(&self, template: TemplateId) -> impl Iterator<Item = usize> {
        self.showings_of(template).iter().map(|showing| showing.app)
    }

    /// The views that show a template, each with the index of its app.
    pub fn views_showing(&self, template: TemplateId) -> impl Iterator<Item = (usize, ViewId)> {
        self.showings_of(template).iter().flat_map(|showing| {
            showing.hosts.iter().filter_map(|host| match host {
                Host::View(view) => Some((showing.app, *view)),
                Host::Page | Host::Include(..) => None,
            })
        })
    }

    pub fn target_of(&self, app: usize, view: ViewId) -> Option<Target> {
        self.shown[app].targets.get(&view).copied()
    }

    /// Where a URL that is written in `referrer` leads.
    pub fn resolve(&self, sources: &Sources, app: usize, referrer: FileId, url: Url) -> Option<Target> {
        self.shown[app].locator.resolve(sources, &self.files, referrer, url).target()
    }

    /// A URL for each template, in the style of those that the app has.
    pub fn known_urls(&self, sources: &Sources, app: usize, referrer: FileId) -> Vec<(String, Target)> {
        let shown = &self.shown[app];
        shown.locator.known_urls(sources, &self.files, referrer, &shown.requests)
    }

    pub fn expressions<'a>(&self, markup: &'a Markup) -> &'a Expressions {
        markup.expressions.get_or_init(|| Expressions::of(markup, &self.files.symbols))
    }

    pub fn showings_of(&self, template: TemplateId) -> &[Showing] {
        self.showings.get(&template).map_or(&[], Vec::as_slice)
    }
}
