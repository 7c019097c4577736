//! Controllers that a directive requires, and that no element can supply: `$compile:ctreq`.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap};

use super::collisions::compiled;
use super::registered_here;
use crate::analysis::Analysis;
use crate::diagnostic::Diagnostic;
use crate::injector::AppKind;
use crate::model::{Recipe, ViewKind};
use crate::rules::agreement::agreed;
use crate::sources::Focus;
use crate::syntax::html::{Element, ElementId};
use crate::templates::{
    Applied, Host, TemplateId, TemplateInApp, applicable, dashed, definition_of, directives_on, is_standard_element,
    library_of, markers, spelled_among,
};
use crate::workspace::Span;

/// How many places are tried before a controller is taken to be there.
const MAX_STEPS: usize = 200;

/// The templates of one app that have a marker of each name.
type Users = OnceLock<UstrMap<Vec<TemplateId>>>;

pub fn unmet(analysis: &Analysis, focus: &Focus) -> Vec<Diagnostic> {
    let apps = &analysis.model.apps;
    let users: Vec<Users> = apps.iter().map(|_| Users::new()).collect();
    let find = |in_app: TemplateInApp| {
        in_app.elements().filter_map(|(id, _)| on_element(in_app, &users[in_app.app_index], id)).collect()
    };
    let found = agreed(analysis, focus, find, |(_, it): &(Ustr, Diagnostic)| it.place);
    // Code may put a controller into an element's data itself.
    let key = |controller: &Ustr| Ustr::from(&format!("${controller}Controller"));
    let keys = found.iter().map(|(controller, _)| key(controller)).collect();
    let spelled = spelled_among(&analysis.sources, apps, &keys, |words| &words.in_strings);
    found.into_iter().filter(|(controller, _)| !spelled.contains(&key(controller))).map(|(_, it)| it).collect()
}

/// The first controller that is missing, with its finding.
fn on_element(in_app: TemplateInApp, users: &Users, id: ElementId) -> Option<(Ustr, Diagnostic)> {
    let (app, markup) = (in_app.app, in_app.markup);
    let element = &markup.document[id];
    let is_unmet = |applied: &Applied, written: &str| {
        let controller = Ustr::from(written.trim_start_matches(['^', '?']));
        let mut search = Search { in_app, users, controller, seen: FxHashSet::default() };
        let is_met = !written.starts_with("^^") && search.is_on(in_app, element)
            || written.starts_with('^')
                && (search.is_above(in_app, element.parent) || search.is_root_of_replacing(element))
            || !written.starts_with('^') && search.is_root_of_replacing(element);
        let is_reached = || compiled(in_app, element).is_some_and(|all| all.iter().any(|it| it.0.id == applied.id));
        let has_server_code = || markup.is_computed(Span { end: element.content.start, ..element.name_span });
        let is_sure = !is_met && is_reached() && app.surely_has_directive(applied.id) && !has_server_code();
        (is_sure && in_app.compiles(element)).then(|| {
            let name = app.program[applied.id].name;
            let message = format!("Controller '{controller}', required by directive '{name}', can't be found!");
            let elements = match written.matches('^').count() {
                0 => "this element",
                1 => "this element or one around it",
                _ => "an element around this one: move it into a child of that",
            };
            let finding = Diagnostic::new(&super::RULE, markup.place(element.name_span), message)
                .in_app(app.name)
                .with_help(format!("`{}` works only with `{}` on {elements}", dashed(&name.text), dashed(&controller)));
            (controller, registered_here(finding, in_app, applied.id))
        })
    };
    directives_on(app, markup, element).find_map(|applied| {
        let definition = applied.definition.filter(|it| it.seeks_required)?;
        let mut needed = definition.requires.iter().filter(|it| it.is_exact() && !it.text.contains('?'));
        needed.find_map(|required| is_unmet(&applied, &required.text))
    })
}

/// Each answer is true if any way of showing the element may supply the controller.
struct Search<'a, 'b> {
    in_app: TemplateInApp<'a>,
    users: &'b Users,
    controller: Ustr,
    seen: FxHashSet<TemplateId>,
}

impl<'a> Search<'a, '_> {
    fn is_on(&self, in_app: TemplateInApp, element: &Element) -> bool {
        let (app, wanted) = (in_app.app, self.controller);
        // The catalogue does not tell that `md-select` wraps its content in an `md-select-menu`.
        let home = app.directives.get(&wanted).and_then(|all| library_of(app, *all.first()?));
        let may_bring_it = |applied: Applied| {
            let is_of_same_library = home.is_some() && library_of(app, applied.id) == home;
            let is_built_in = applied.marker.name.starts_with("ng") || is_standard_element(applied.marker.name);
            applied.definition.is_none_or(|it| {
                let has_compile = it.has_compile && (applied.is_own(app) || !is_built_in);
                let may_rewrite = it.replaces || has_compile || !it.is_certain || is_of_same_library && !is_built_in;
                may_rewrite || it.controller_name.is_some_and(|name| name.may_be(&wanted))
            })
        };
        let is_unknown_tag = !is_standard_element(element.name)
            && !app.directives.contains_key(&element.name)
            && !app.lacks_directive(element.name, false);
        markers(in_app.markup, element).any(|it| it.name == wanted || wanted == "form" && it.name == "ngForm")
            || directives_on(app, in_app.markup, element).any(may_bring_it)
            || is_unknown_tag
    }

    /// The root of a template that replaces its element gets that element's attributes.
    fn is_root_of_replacing(&self, element: &Element) -> bool {
        let (in_app, program) = (self.in_app, &self.in_app.app.program);
        let replaces = |host: &Host| match host {
            Host::View(view) => program[*view].directive.as_ref().is_some_and(|it| it.replaces || !it.is_certain),
            Host::Page | Host::Include(..) => false,
        };
        element.parent == in_app.part().root && (in_app.hosts().is_empty() || in_app.hosts().iter().any(replaces))
    }

    /// On `from`, or anywhere around it.
    fn is_above(&mut self, in_app: TemplateInApp<'a>, from: Option<ElementId>) -> bool {
        let is_there = |(_, element): (_, &Element)| self.is_on(in_app, element) || self.may_wrap(in_app, element);
        if in_app.ancestors(from).any(is_there) || self.seen.len() > MAX_STEPS {
            return true;
        }
        let is_judged = in_app.app.kind == AppKind::Started && !in_app.hosts().is_empty();
        !is_judged || self.seen.insert(in_app.id) && in_app.hosts().iter().any(|host| self.is_around(*host))
    }

    /// A directive that transcludes puts its own template around its content.
    fn may_wrap(&self, in_app: TemplateInApp, element: &Element) -> bool {
        let app = in_app.app;
        directives_on(app, in_app.markup, element).any(|applied| {
            let transcludes = applied.definition.is_none_or(|it| it.transcludes && !it.transcludes_element);
            let target = app.program[applied.id].view.and_then(|it| in_app.templates.target_of(in_app.app_index, it));
            let is_telling = |(name, kind): &(Ustr, char)| {
                let wraps =
                    |id| definition_of(app, id).is_none_or(|it| it.replaces || it.transcludes && it.has_template);
                *name == self.controller
                    || *name == "ngForm"
                    || *name == "ngInclude"
                    || applicable(app, *name, *kind).any(|(id, _)| wraps(id))
            };
            let template = target.and_then(|target| target.template).map(|id| in_app.templates.files.part(id));
            transcludes && template.is_none_or(|part| part.markers.iter().any(is_telling))
        })
    }

    fn is_around(&mut self, host: Host) -> bool {
        let program = &self.in_app.app.program;
        match host {
            Host::Page => false,
            Host::Include(template, element) => self.is_above(self.template_with(template), Some(element)),
            Host::View(view) => match program[view].kind {
                ViewKind::Directive(id) => {
                    let is_routed =
                        program[id].recipe == Recipe::Component && self.is_around_uses(&["ngView", "uiView"], false);
                    is_routed || self.is_around_uses(&[&program[id].name.text], true)
                }
                ViewKind::Route => self.is_around_uses(&["ngView"], true),
                ViewKind::State { .. } | ViewKind::StateView(_) => self.is_around_uses(&["uiView"], true),
                ViewKind::Dialog | ViewKind::Manual => true,
            },
        }
    }

    /// `if_unused` is the answer where no template has any of the names.
    fn is_around_uses(&mut self, names: &[&str], if_unused: bool) -> bool {
        let TemplateInApp { templates, app_index, .. } = self.in_app;
        let users = self.users.get_or_init(|| {
            let mut users = UstrMap::<Vec<_>>::default();
            // A computed URL may lead to a template that no app is seen to show.
            let unshown = templates.files.main_markup().flat_map(|markup| markup.templates().map(|(id, _)| id));
            let unshown = unshown.filter(|id| templates.showings_of(*id).is_empty());
            for id in templates.shown[app_index].templates.iter().map(|(id, _)| *id).chain(unshown) {
                templates.files.part(id).markers.iter().for_each(|(name, _)| users.entry(*name).or_default().push(id));
            }
            users
        });
        let mut using = names.iter().filter_map(|name| users.get(&(*name).into())).flatten().peekable();
        if using.peek().is_none() {
            return if_unused;
        }
        using.any(|&id| {
            let in_app = self.template_with(id);
            let is_use = |element| markers(in_app.markup, element).any(|marker| names.contains(&marker.name.as_str()));
            in_app.elements().any(|(id, element)| is_use(element) && self.is_above(in_app, Some(id)))
        })
    }

    fn template_with(&self, id: TemplateId) -> TemplateInApp<'a> {
        let TemplateInApp { templates, app_index, .. } = self.in_app;
        let showing = templates.showings_of(id).iter().find(|showing| showing.app == app_index);
        TemplateInApp { markup: templates.files.markup(id), id, showing, ..self.in_app }
    }
}
