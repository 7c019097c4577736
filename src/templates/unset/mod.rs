//! Names in templates that nothing puts on a scope or a controller.

mod directives;
mod evaluated;
mod evidence;
mod instances;
mod judge;
mod names;
mod setters;

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use ustr::Ustr;

pub use evidence::{Mistake, near_miss, starts_with_alias};
pub use judge::Judge;
use setters::Setters;

use super::Templates;
use super::audience::TemplateInApp;
use crate::injector::App;
use crate::model::InjectableId;
use crate::sources::{Focus, Place, Sources};

pub struct UnsetName<'a> {
    pub app: &'a App,
    pub name: Ustr,
    pub place: Place,
    pub mistake: Mistake,
    /// The controller that was expected to have it.
    pub controller: Option<InjectableId>,
}

/// A judge for each app, made when it is first asked.
pub struct Judges<'a> {
    sources: &'a Sources,
    templates: &'a Templates,
    apps: &'a [App],
    setters: OnceCell<Rc<Setters<'a>>>,
    made: FxHashMap<usize, Judge<'a>>,
}

impl<'a> Judges<'a> {
    pub fn new(sources: &'a Sources, templates: &'a Templates, apps: &'a [App]) -> Self {
        Self { sources, templates, apps, setters: OnceCell::new(), made: FxHashMap::default() }
    }

    pub fn of(&mut self, app: usize) -> &mut Judge<'a> {
        let setters = self.setters.get_or_init(|| Setters::new(self.templates).into());
        let new = || Judge::new(self.sources, self.templates, self.apps, app, setters.clone());
        self.made.entry(app).or_insert_with(new)
    }

    /// The names that are unset in every app that shows their template.
    pub fn unset_names(&mut self, focus: &Focus) -> Vec<UnsetName<'a>> {
        let (sources, templates, mut found) = (self.sources, self.templates, Vec::new());
        for markup in templates.judged_markup(sources, focus) {
            let mut audiences = FxHashMap::default();
            for mention in &templates.mentions(markup).all {
                let id = markup.template_at(mention.region.element).filter(|id| !templates.showings_of(*id).is_empty());
                let Some(id) = id else { continue };
                let sights = audiences.entry(id).or_insert_with(|| templates.audience(sources, self.apps, markup, id));
                let Some((&first, others)) = sights.split_first() else { continue };
                let unset = self.of(first.app_index).unset(first, mention);
                let is_unset_in = |&sight: &TemplateInApp<'a>| self.of(sight.app_index).unset(sight, mention).is_some();
                found.extend(unset.filter(|_| others.iter().all(is_unset_in)));
            }
        }
        found
    }
}
