//! Looks up the controllers and filters that templates name: which exist, which are missing and which are undecided.

use rustc_hash::FxHashMap;
use ustr::{Ustr, UstrSet};

use crate::analysis::Analysis;
use crate::injector::{App, AppKind, Cause, Doubt, Lookup, Wanted};
use crate::model::{Recipe, ViewKind};
use crate::semantics::shapes::Shapes;
use crate::sources::{Place, Role, Sources};
use crate::syntax::html::{Attribute, Element};
use crate::templates::{
    Applied, Certainty, Content, Host, Markup, Showing, Symbols, TemplateId, Templates, Use, Written, content_of,
    directives_on, hides_content, is_server_filter,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Named {
    Controller,
    Filter,
}

pub struct Unknown<'a> {
    pub app: &'a App,
    pub name: Ustr,
    pub place: Place,
    pub cause: Cause,
}

pub struct Undecided<'a> {
    pub app: &'a App,
    pub name: Ustr,
    pub place: Place,
    pub doubt: Doubt,
}

#[derive(Clone)]
enum Answer {
    Exists,
    Missing(Cause),
    Undecided(Doubt),
}

impl Answer {
    /// Whether the app itself may have the name, and not only the host of a library.
    fn may_exist(&self) -> bool {
        !matches!(self, Answer::Missing(_) | Answer::Undecided(Doubt::NoHost))
    }
}

pub struct MarkupNames<'a> {
    templates: &'a Templates,
    sources: &'a Sources,
    apps: &'a [App],
    named: Named,
    answers: FxHashMap<(usize, Ustr), Answer>,
    /// For a name and whether an app loads the template: the app that speaks for all.
    shared_answers: FxHashMap<(Ustr, bool), Option<(usize, Cause)>>,
    analysis: &'a Analysis,
}

impl Named {
    fn is_in(self, app: &App, name: Ustr) -> bool {
        match self {
            Named::Controller => app.controllers.contains_key(&name),
            Named::Filter => app.services.contains_key(&Recipe::Filter.key(name)),
        }
    }

    pub fn wanted(self) -> Wanted {
        match self {
            Named::Controller => Wanted::Controller,
            Named::Filter => Wanted::Filter,
        }
    }
}

impl<'a> MarkupNames<'a> {
    pub fn new(analysis: &'a Analysis, named: Named) -> Self {
        let Analysis { sources, model, templates, .. } = analysis;
        let (answers, shared_answers) = Default::default();
        Self { templates, sources, apps: &model.apps, named, answers, shared_answers, analysis }
    }

    pub fn unknown(&mut self) -> Vec<Unknown<'a>> {
        let (apps, uses) = (self.apps, self.doubtful_uses());
        let unknown = |(markup, id, used): (&Markup, _, &Use)| {
            let (app, cause) = self.verdict(markup, id, used)?;
            Some(Unknown { app: &apps[app], name: used.name, place: markup.place(used.span), cause })
        };
        uses.filter_map(unknown).collect()
    }

    /// The uses that no app is seen to supply, of those that may show them, while unread code may.
    pub fn undecided(&mut self) -> Vec<Undecided<'a>> {
        let (templates, apps) = (self.templates, self.apps);
        let mut found = Vec::new();
        for (markup, id, used) in self.doubtful_uses() {
            let showings = templates.showings_of(id);
            let sure = showings.iter().filter(|it| it.certainty != Certainty::Guessed);
            let mut askers: Vec<_> = sure.map(|showing| (showing.app, Some(showing))).collect();
            // A server may make a page of a part with scripts of its own, and we do not see it start an app.
            let is_unstarted_page =
                || markup.dialect.is_angularjs && self.sources.get(markup.file).role == Role::Source;
            if askers.is_empty() && (self.is_stray_template(markup, showings) || is_unstarted_page()) {
                askers.extend((0..apps.len()).filter(|&app| apps[app].kind != AppKind::Specs).map(|app| (app, None)));
            }
            if askers.iter().any(|&(app, _)| matches!(self.answer(app, used.name), Answer::Exists)) {
                continue;
            }
            let doubted = askers.into_iter().find_map(|(app, showing)| match self.answer(app, used.name) {
                Answer::Undecided(doubt) => Some((app, showing, doubt)),
                Answer::Exists | Answer::Missing(_) => None,
            });
            if let Some((app, showing, doubt)) = doubted
                && self.is_asked_for(markup, used, app, showing)
            {
                found.push(Undecided { app: &apps[app], name: used.name, place: markup.place(used.span), doubt });
            }
        }
        found
    }

    /// The uses of the names that some app has.
    pub fn existing(&mut self) -> Vec<(Ustr, Place)> {
        let names = self.templates.files.used_names[self.named as usize].iter().copied();
        let exists = |name: &Ustr| (0..self.apps.len()).any(|app| matches!(self.answer(app, *name), Answer::Exists));
        let names = names.filter(exists).collect();
        self.uses_of(names).map(|(markup, _, used)| (used.name, markup.place(used.span))).collect()
    }

    /// The uses of the names that some app lacks.
    fn doubtful_uses(&self) -> impl Iterator<Item = (&'a Markup, TemplateId, &'a Use)> + use<'a> {
        let is_lacking = |name: &Ustr| self.apps.iter().any(|app| !self.named.is_in(app, *name));
        self.uses_of(self.templates.files.used_names[self.named as usize].iter().copied().filter(is_lacking).collect())
    }

    fn uses_of(&self, names: UstrSet) -> impl Iterator<Item = (&'a Markup, TemplateId, &'a Use)> + use<'a> {
        let named = self.named;
        let markup = self.templates.files.main_markup().take(if names.is_empty() { 0 } else { usize::MAX });
        let uses = markup.flat_map(move |markup| {
            markup.templates().flat_map(move |(id, part)| {
                let uses = if named == Named::Controller { &part.controllers } else { &part.filters };
                uses.iter().map(move |used| (markup, id, used))
            })
        });
        uses.filter(move |(.., used)| names.contains(&used.name))
    }

    fn answer(&mut self, app: usize, name: Ustr) -> Answer {
        let answer = || match self.apps[app].look_up(&name, self.named.wanted()) {
            Lookup::Missing(cause) => Answer::Missing(cause),
            Lookup::Undecided(doubt) => Answer::Undecided(doubt),
            Lookup::Found(_) | Lookup::Given => Answer::Exists,
        };
        self.answers.entry((app, name)).or_insert_with(answer).clone()
    }

    fn verdict(&mut self, markup: &Markup, id: TemplateId, used: &Use) -> Option<(usize, Cause)> {
        let showings = self.templates.showings_of(id);
        let mut loading = None;
        let mut may_exist = false;
        for showing in showings {
            match (self.answer(showing.app, used.name), showing.certainty) {
                (Answer::Missing(cause), Certainty::Shown) => {
                    if !self.may_be_for_another_app(markup, used, showings)
                        && self.is_asked_for(markup, used, showing.app, Some(showing))
                    {
                        return Some((showing.app, cause));
                    }
                    may_exist = true;
                }
                (Answer::Missing(cause), Certainty::Loaded) => _ = loading.get_or_insert((showing, cause)),
                (Answer::Missing(_), Certainty::Guessed) => {}
                (Answer::Exists | Answer::Undecided(_), _) => may_exist = true,
            }
        }
        if may_exist || loading.is_none() && !self.is_stray_template(markup, showings) {
            return None;
        }
        let shared = self.shared_answer(used.name, loading.is_some())?;
        let (app, cause, showing) = match loading {
            Some((showing, cause)) => (showing.app, cause, Some(showing)),
            None => (shared.0, shared.1, None),
        };
        self.is_asked_for(markup, used, app, showing).then_some((app, cause))
    }

    /// In a shared template, a branch may be taken only in the apps that have the name.
    fn may_be_for_another_app(&mut self, markup: &Markup, used: &Use, showings: &[Showing]) -> bool {
        markup.document.ancestors(used.region.element).any(|(_, element)| is_conditional(markup, element))
            && showings.iter().any(|other| self.answer(other.app, used.name).may_exist())
    }

    /// Whether markup that nothing provably reaches is a template of the apps here all the same.
    fn is_stray_template(&self, markup: &Markup, showings: &[Showing]) -> bool {
        let source = self.sources.get(markup.file);
        let is_own_page = source.html().is_some_and(|html| {
            let page = &html.page;
            page.is_document || !page.scripts.is_empty() || !page.ng_apps.is_empty()
        });
        source.role == Role::Source && !is_own_page && (markup.dialect.is_angularjs || !showings.is_empty())
    }

    /// An answer that holds whichever app shows the template.
    fn shared_answer(&mut self, name: Ustr, is_loaded: bool) -> Option<(usize, Cause)> {
        if let Some(known) = self.shared_answers.get(&(name, is_loaded)) {
            return known.clone();
        }
        let is_asked = |app: &App| app.kind == AppKind::Started || app.kind == AppKind::Unhosted && !is_loaded;
        let apps = self.apps.iter().enumerate().filter(|(_, app)| is_asked(app));
        let answers: Vec<_> = apps.map(|(index, _)| (index, self.answer(index, name))).collect();
        let is_typo = answers.iter().any(|(_, answer)| matches!(answer, Answer::Missing(Cause::NearMiss(_))));
        let is_absent = |(_, answer): &(usize, Answer)| match answer {
            Answer::Missing(cause) => is_loaded || matches!(cause, Cause::Nowhere | Cause::NearMiss(_)),
            other => is_typo && !other.may_exist(),
        };
        let shared = answers.iter().filter(|_| answers.iter().all(is_absent)).take(1).find_map(|answer| match answer {
            (app, Answer::Missing(cause)) => Some((*app, cause.clone())),
            _ => None,
        });
        self.shared_answers.insert((name, is_loaded), shared.clone());
        shared
    }

    /// Whether AngularJS would look the name up at all.
    fn is_asked_for(&mut self, markup: &Markup, used: &Use, index: usize, showing: Option<&Showing>) -> bool {
        let app = &self.apps[index];
        let attribute = markup.attribute(used.region);
        let element = used.region.element.map(|element| &markup.document[element]);
        let container = if attribute.is_some() { element.and_then(|it| it.parent) } else { used.region.element };
        // What is written inside a catalogued directive, such as `md-autocomplete`, it compiles by itself.
        let is_read = |applied: &Applied| app.program[applied.id].name.at.is_some();
        if markup.document.ancestors(container).any(|(_, element)| hides_content(app, markup, element, is_read)) {
            return false;
        }
        if element.zip(attribute).is_some_and(|(element, attribute)| is_cut_off(app, markup, element, attribute)) {
            return false;
        }
        match (self.named, used.written, element.zip(attribute)) {
            (Named::Controller, ..) => !self.may_be_on_scope(used),
            (_, Written::AsValue(form), Some((element, attribute))) => {
                content_of(app, markup, element, attribute) == Content::Expression(form)
            }
            (_, Written::AsValue(_), None) => false,
            (_, Written::Between(symbols), _) => {
                // AngularJS rewrites `{{ }}` in a directive's template to the app's symbols.
                let is_directive = |host: &Host| matches!(host, Host::View(view) if matches!(app.program[*view].kind, ViewKind::Directive(_)));
                let is_default = symbols == Symbols::default();
                let is_rewritten = is_default && showing.is_some_and(|showing| showing.hosts.iter().any(is_directive));
                is_rewritten
                    || Symbols::of(app) == Some(symbols) && !(is_default && self.may_be_servers(markup, used, showing))
            }
        }
    }

    /// A server's template need show no sign of it but its filters.
    fn may_be_servers(&self, markup: &Markup, used: &Use, showing: Option<&Showing>) -> bool {
        let is_fetched = markup.is_inline || showing.is_some_and(|it| !it.hosts.contains(&Host::Page));
        let is_server_file = markup.dialect.is_in_server_folder || self.templates.files.has_server_braces;
        let is_tight = markup.text[..used.span.start as usize].ends_with('|');
        // Where the server's syntax is in plain sight, only what escapes it comes this far.
        let is_undetected = !is_fetched && !markup.dialect.has_server_braces;
        is_undetected
            && (markup.dialect.is_in_server_folder && is_tight
                || (is_server_file || is_tight) && is_server_filter(&used.name))
    }

    /// `ng-controller` also takes the path of a function on the scope.
    fn may_be_on_scope(&self, used: &Use) -> bool {
        let head = Ustr::from(used.name.split('.').next().unwrap_or_default());
        Shapes::of(self.analysis).set_on_scopes(head).next().is_some()
    }
}

/// Whether a terminal directive of the element ends its compilation before the attribute's turn.
fn is_cut_off(app: &App, markup: &Markup, element: &Element, attribute: &Attribute) -> bool {
    const PRIORITY_OF_INTERPOLATION: i32 = 100;
    let all = || directives_on(app, markup, element).filter_map(|it| Some((it.marker.span, it.definition?)));
    let of_attribute = all().filter(|(span, _)| *span == attribute.name_span).map(|(_, it)| it.priority).max();
    let priority = of_attribute.unwrap_or(PRIORITY_OF_INTERPOLATION);
    all().any(|(_, it)| it.is_terminal && !it.transcludes_element && it.priority > priority)
}

fn is_conditional(markup: &Markup, element: &Element) -> bool {
    let conditions = ["ngRepeat", "ngRepeatStart", "ngIf", "ngIfStart", "ngSwitchWhen", "ngSwitchDefault"];
    markup.document.attributes_of(element).iter().any(|it| conditions.contains(&it.name.as_str()))
}
