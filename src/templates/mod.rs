//! Which templates each app shows, and what the names in them mean.

mod attributes;
mod audience;
mod bindings;
mod catalogued;
mod collisions;
mod components;
mod contents;
mod declarations;
mod dialect;
mod expressions;
mod files;
mod frames;
mod inline;
mod layout;
mod markup;
mod members;
mod mentions;
mod missing;
mod outline;
mod paths;
mod reach;
mod requirements;
mod scope;
mod spelled;
mod states;
mod undecided;
mod unknown;
mod unset;
mod urls;
mod vocabulary;

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

pub use attributes::{Marker, applicable, binding_attribute, dashed, markers};
pub use bindings::{BindingCause, UnknownBinding};
pub use collisions::Collision;
pub use components::{ComponentCause, UnknownComponent};
pub use contents::{Content, content_of};
pub use declarations::{loop_variables, published_by};
pub use expressions::{Flaw, InvalidExpression};
use files::Files;
pub use markup::{Markup, Region, Symbols};
pub use members::{Entry, Meaning, Object, alias_place};
pub use missing::Missing;
pub use outline::{controller_and_alias, include_attribute};
pub use paths::{endings, folder, join};
use reach::{Certainty, Host, Reach, Showing};
pub use requirements::Unmet;
pub use scope::{Position, Scopes};
pub use spelled::{is_slip, spelled_among};
pub use states::{StateCause, StateUse, UnknownState};
pub use undecided::Undecided;
pub use unknown::{Named, Unknown};
pub use unset::{Judges, Mistake, UnsetName, near_miss};
pub use urls::{Target, Url};
pub use vocabulary::is_text_attribute;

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
    files: Arc<Files>,
    /// One for each app.
    reaches: Vec<Reach>,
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
        let reach = |(index, app)| Reach::new(sources, &files, app, index, &mut showings);
        let reaches = apps.iter().enumerate().map(reach).collect();
        Self { files, reaches, showings, template_names: OnceLock::new() }
    }

    /// Each `ng-controller` in a template that this app certainly shows, in a stable order.
    pub fn controllers_used(&self, app: usize) -> Vec<(Ustr, FileId)> {
        let certain = self.reaches[app].templates.iter().filter(|(_, certainty)| *certainty == Certainty::Shown);
        let mut seen = FxHashSet::default();
        certain
            .flat_map(|(id, _)| self.files.part(*id).controllers.iter().map(|used| (used.name, id.file)))
            .filter(|used| seen.insert(*used))
            .collect()
    }

    /// The services that this app's templates use: `nameDirective` and `nameFilter` keys.
    pub fn services_used(&self, app: usize) -> Vec<Ustr> {
        self.reaches[app].services.clone()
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
        self.reaches[app].targets.get(&view).copied()
    }

    /// Where a URL that is written in `referrer` leads.
    pub fn resolve(&self, sources: &Sources, app: usize, referrer: FileId, url: Url) -> Option<Target> {
        self.reaches[app].locator.resolve(sources, &self.files, referrer, url).target()
    }

    /// A URL for each template, in the style of those that the app has.
    pub fn known_urls(&self, sources: &Sources, app: usize, referrer: FileId) -> Vec<(String, Target)> {
        let reach = &self.reaches[app];
        reach.locator.known_urls(sources, &self.files, referrer, &reach.requests)
    }

    fn mentions<'a>(&self, markup: &'a Markup) -> &'a mentions::Mentions {
        markup.mentions.get_or_init(|| mentions::Mentions::of(markup, &self.files.symbols))
    }

    fn showings_of(&self, template: TemplateId) -> &[Showing] {
        self.showings.get(&template).map_or(&[], Vec::as_slice)
    }
}
