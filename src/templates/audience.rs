//! Which apps may compile a template, and which of its elements their compilers get to.

use smallvec::SmallVec;

use super::attributes::{Applied, Marker, directives_on, markers};
use super::markup::Markup;
use super::outline::Part;
use super::shown::{Certainty, Host, Showing};
use super::{TemplateId, Templates};
use crate::injector::{App, AppKind};
use crate::model::{Directive, Template};
use crate::sources::{Focus, Role, Sources};
use crate::syntax::html::{Element, ElementId};

/// One template, as one app would compile it.
#[derive(Clone, Copy)]
pub struct TemplateInApp<'a> {
    pub sources: &'a Sources,
    pub templates: &'a Templates,
    pub app: &'a App,
    pub app_index: usize,
    pub markup: &'a Markup,
    pub id: TemplateId,
    pub showing: Option<&'a Showing>,
}

impl Templates {
    pub fn judged_markup(&self, sources: &Sources, focus: &Focus) -> impl Iterator<Item = &Markup> {
        self.files
            .main_markup()
            .filter(|markup| focus.takes(markup.file) && sources.get(markup.file).role == Role::Source)
    }

    /// The apps that are seen to show a template, the surest first; if none is, all that might.
    pub fn audience<'a>(
        &'a self,
        sources: &'a Sources,
        apps: &'a [App],
        markup: &'a Markup,
        id: TemplateId,
    ) -> SmallVec<[TemplateInApp<'a>; 2]> {
        let in_app = |app_index: usize, showing| TemplateInApp {
            sources,
            templates: self,
            app: &apps[app_index],
            app_index,
            markup,
            id,
            showing,
        };
        let showings = self.showings_of(id);
        let is_started = |index: usize| apps[index].kind == AppKind::Started;
        let has_started = showings.iter().any(|showing| is_started(showing.app));
        let judging = showings.iter().filter(|showing| is_started(showing.app) == has_started);
        let mut audience: SmallVec<[TemplateInApp; 2]> =
            judging.map(|showing| in_app(showing.app, Some(showing))).collect();
        audience.sort_by_key(|in_app| in_app.showing.map(|showing| showing.certainty));
        if audience.is_empty() && is_loose_template(sources, markup, id) {
            let kind = apps.first().map(|app| app.kind).filter(|kind| *kind != AppKind::Specs);
            audience.extend((0..apps.len()).filter(|index| Some(apps[*index].kind) == kind).map(|it| in_app(it, None)));
        }
        audience
    }
}

/// A `text/ng-template`, or a fragment that is written for AngularJS.
fn is_loose_template(sources: &Sources, markup: &Markup, id: TemplateId) -> bool {
    let is_page = sources
        .get(markup.file)
        .html()
        .is_some_and(|html| html.page.is_document || !html.page.scripts.is_empty() || !html.page.ng_apps.is_empty());
    markup.parts[id.part as usize].id.is_some() || !markup.is_inline && !is_page && markup.dialect.is_angularjs
}

/// Whether a directive on the element replaces its content, stops the compiler or shows source code.
pub fn hides_content(app: &App, markup: &Markup, element: &Element, counts: impl Fn(&Applied) -> bool) -> bool {
    const SHOW_SOURCE: [&str; 7] = ["hljs", "prism", "markdown", "btfMarkdown", "marked", "uiAce", "uiCodemirror"];
    let shows_source = |marker: Marker| marker.kind != 'C' && SHOW_SOURCE.contains(&marker.name.as_str());
    if markup.document.is_ng_template(element, &markup.text) {
        return false;
    }
    markers(markup, element).any(shows_source)
        || directives_on(app, markup, element).filter(counts).any(|applied| {
            let view = app.program[applied.id].view.map(|view| app.program[view].template);
            let replaces_content = view.is_some_and(|template| template != Template::None);
            let hides = |it: &Directive| it.is_terminal || it.has_template || it.may_drop_content || replaces_content;
            applied.definition.is_some_and(|it| !it.transcludes && hides(it))
        })
}

impl<'a> TemplateInApp<'a> {
    pub fn part(&self) -> &'a Part {
        &self.markup.parts[self.id.part as usize]
    }

    pub fn elements(&self) -> impl Iterator<Item = (ElementId, &'a Element)> + use<'a> {
        let document = &*self.markup.document;
        self.part().elements.iter().map(move |&id| (id, &document[id]))
    }

    pub fn hosts(&self) -> &'a [Host] {
        self.showing.map_or(&[], |showing| &showing.hosts)
    }

    pub fn is_reached(&self) -> bool {
        self.showing.is_some_and(|showing| showing.certainty != Certainty::Guessed)
    }

    /// False for a dead template: no file spells its name or id.
    pub fn is_named_somewhere(&self) -> bool {
        let name = self.part().id.map_or(self.sources.get(self.markup.file).name(), |(id, _)| id.as_str());
        self.templates.is_template_named(self.sources, name, self.markup.file)
    }

    /// The element and those around it, within this template.
    pub fn ancestors(&self, element: Option<ElementId>) -> impl Iterator<Item = (ElementId, &'a Element)> + use<'a> {
        let (markup, template) = (self.markup, self.id);
        let document = &*markup.document;
        document
            .ancestors(element)
            .take_while(move |(id, _)| markup.template_at(Some(*id)) == Some(template))
            .filter(move |(_, element)| !document.is_ng_template(element, &markup.text))
    }

    /// Whether AngularJS compiles what is inside an element as it is written.
    pub fn compiles_content_of(&self, element: Option<ElementId>) -> bool {
        let is_hiding =
            |element| self.is_switched_off(element) || hides_content(self.app, self.markup, element, |_| true);
        !self.ancestors(element).any(|(_, element)| is_hiding(element))
    }

    /// Whether AngularJS compiles the element's own attributes as they are written.
    pub fn compiles(&self, element: &Element) -> bool {
        // Such a directive stops the compiler in order to rewrite its element first.
        let intercepts = directives_on(self.app, self.markup, element).any(|applied| {
            applied.definition.is_some_and(|it| it.is_terminal && it.priority != 0 && !it.transcludes_element)
        });
        !intercepts && !self.is_switched_off(element) && self.compiles_content_of(element.parent)
    }

    /// A server's template need show no sign of it but an expression that AngularJS would refuse.
    pub fn may_have_server_braces(&self) -> bool {
        let dialect = &self.markup.dialect;
        let is_fetched = !self.hosts().is_empty() && !self.hosts().contains(&Host::Page);
        let (in_folder, in_workspace) = (dialect.is_in_server_folder, self.templates.files.has_server_braces);
        let is_suspect = if is_fetched { in_folder && in_workspace } else { in_folder || in_workspace };
        !self.markup.is_inline && !dialect.has_server_braces && is_suspect
    }

    fn is_switched_off(&self, element: &Element) -> bool {
        let condition = self.markup.document.attribute(element, "ngIf");
        condition.is_some_and(|it| matches!(self.markup.slice(it.value).trim(), "false" | "0"))
    }
}
