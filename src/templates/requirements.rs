//! Controllers that a directive requires, and that no element can supply: `$compile:ctreq`.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap};

use super::attributes::{Applied, applicable, directives_on, markers};
use super::audience::Sight;
use super::catalogued::library_of;
use super::collisions::compiled;
use super::reach::Host;
use super::spelled::spelled_among;
use super::vocabulary::is_standard_element;
use super::{TemplateId, Templates};
use crate::injector::{App, AppKind};
use crate::model::{Recipe, RegistrationId, ViewKind};
use crate::sources::{Focus, Place, Sources};
use crate::syntax::html::{Element, ElementId};

/// How many places are tried before a controller is taken to be there.
const MAX_STEPS: usize = 200;

pub struct Unmet<'a> {
    pub app: &'a App,
    /// The name of the tag.
    pub place: Place,
    pub directive: RegistrationId,
    pub controller: Ustr,
    /// An element around this one would do.
    pub may_be_outside: bool,
}

/// The templates of one app that have a marker of each name.
type Users = OnceLock<UstrMap<Vec<TemplateId>>>;

impl Templates {
    pub fn unmet_requirements<'a>(&'a self, sources: &'a Sources, apps: &'a [App], focus: &Focus) -> Vec<Unmet<'a>> {
        let users: Vec<Users> = apps.iter().map(|_| Users::new()).collect();
        let find = |sight: Sight<'a>| {
            sight.elements().filter_map(|(id, _)| on_element(sight, &users[sight.app_index], id)).collect()
        };
        let agreed = self.agreed(sources, apps, focus, find, |a, b| a.place == b.place);
        let mut found: Vec<_> = agreed.into_iter().map(|(_, found)| found).collect();
        // Code may put a controller into an element's data itself.
        let key = |unmet: &Unmet| Ustr::from(&format!("${}Controller", unmet.controller));
        let spelled = spelled_among(sources, apps, &found.iter().map(key).collect(), |words| &words.in_strings);
        found.retain(|unmet| !spelled.contains(&key(unmet)));
        found
    }
}

fn on_element<'a>(sight: Sight<'a>, users: &Users, id: ElementId) -> Option<Unmet<'a>> {
    let (app, markup) = (sight.app, sight.markup);
    let element = &markup.document[id];
    let is_unmet = |applied: &Applied, written: &str| {
        let controller = Ustr::from(written.trim_start_matches(['^', '?']));
        let mut search = Search { sight, users, controller, seen: FxHashSet::default() };
        let is_met = !written.starts_with("^^") && search.is_on(sight, element)
            || written.starts_with('^')
                && (search.is_above(sight, element.parent) || search.is_root_of_replacing(element))
            || !written.starts_with('^') && search.is_root_of_replacing(element);
        let is_reached = || compiled(sight, element).is_some_and(|all| all.iter().any(|it| it.0.id == applied.id));
        let has_server_code =
            || markup.is_computed(crate::workspace::Span { end: element.content.start, ..element.name_span });
        let is_sure = !is_met && is_reached() && app.surely_has_directive(applied.id) && !has_server_code();
        let (place, may_be_outside) = (markup.place(element.name_span), written.starts_with('^'));
        (is_sure && sight.compiles(element)).then_some(Unmet {
            app,
            place,
            directive: applied.id,
            controller,
            may_be_outside,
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
    sight: Sight<'a>,
    users: &'b Users,
    controller: Ustr,
    seen: FxHashSet<TemplateId>,
}

impl<'a> Search<'a, '_> {
    fn is_on(&self, sight: Sight, element: &Element) -> bool {
        let (app, wanted) = (sight.app, self.controller);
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
        markers(sight.markup, element).any(|it| it.name == wanted || wanted == "form" && it.name == "ngForm")
            || directives_on(app, sight.markup, element).any(may_bring_it)
            || is_unknown_tag
    }

    /// The root of a template that replaces its element gets that element's attributes.
    fn is_root_of_replacing(&self, element: &Element) -> bool {
        let (sight, program) = (self.sight, &self.sight.app.program);
        let replaces = |host: &Host| match host {
            Host::View(view) => program[*view].directive.as_ref().is_some_and(|it| it.replaces || !it.is_certain),
            Host::Page | Host::Include(..) => false,
        };
        element.parent == sight.part().root && (sight.hosts().is_empty() || sight.hosts().iter().any(replaces))
    }

    /// On `from`, or anywhere around it.
    fn is_above(&mut self, sight: Sight<'a>, from: Option<ElementId>) -> bool {
        let is_there = |(_, element): (_, &Element)| self.is_on(sight, element) || self.may_wrap(sight, element);
        if sight.ancestors(from).any(is_there) || self.seen.len() > MAX_STEPS {
            return true;
        }
        let is_judged = sight.app.kind == AppKind::Started && !sight.hosts().is_empty();
        !is_judged || self.seen.insert(sight.id) && sight.hosts().iter().any(|host| self.is_around(*host))
    }

    /// A directive that transcludes puts its own template around its content.
    fn may_wrap(&self, sight: Sight, element: &Element) -> bool {
        let app = sight.app;
        directives_on(app, sight.markup, element).any(|applied| {
            let transcludes = applied.definition.is_none_or(|it| it.transcludes && !it.transcludes_element);
            let target = app.program[applied.id].view.and_then(|it| sight.templates.target_of(sight.app_index, it));
            let is_telling = |(name, kind): &(Ustr, char)| {
                let wraps = |id| {
                    super::attributes::definition_of(app, id)
                        .is_none_or(|it| it.replaces || it.transcludes && it.has_template)
                };
                *name == self.controller
                    || *name == "ngForm"
                    || *name == "ngInclude"
                    || applicable(app, *name, *kind).any(|(id, _)| wraps(id))
            };
            let template = target.and_then(|target| target.template).map(|id| sight.templates.files.part(id));
            transcludes && template.is_none_or(|part| part.markers.iter().any(is_telling))
        })
    }

    fn is_around(&mut self, host: Host) -> bool {
        let program = &self.sight.app.program;
        match host {
            Host::Page => false,
            Host::Include(template, element) => self.is_above(self.sight_of(template), Some(element)),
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
        let Sight { templates, app_index, .. } = self.sight;
        let users = self.users.get_or_init(|| {
            let mut users = UstrMap::<Vec<_>>::default();
            // A computed URL may lead to a template that no app is seen to show.
            let unshown = templates.files.main_markup().flat_map(|markup| markup.templates().map(|(id, _)| id));
            let unshown = unshown.filter(|id| templates.showings_of(*id).is_empty());
            for id in templates.reaches[app_index].templates.iter().map(|(id, _)| *id).chain(unshown) {
                templates.files.part(id).markers.iter().for_each(|(name, _)| users.entry(*name).or_default().push(id));
            }
            users
        });
        let mut using = names.iter().filter_map(|name| users.get(&(*name).into())).flatten().peekable();
        if using.peek().is_none() {
            return if_unused;
        }
        using.any(|&id| {
            let sight = self.sight_of(id);
            let is_use = |element| markers(sight.markup, element).any(|marker| names.contains(&marker.name.as_str()));
            sight.elements().any(|(id, element)| is_use(element) && self.is_above(sight, Some(id)))
        })
    }

    fn sight_of(&self, id: TemplateId) -> Sight<'a> {
        let Sight { templates, app_index, .. } = self.sight;
        let showing = templates.showings_of(id).iter().find(|showing| showing.app == app_index);
        Sight { markup: templates.files.markup(id), id, showing, ..self.sight }
    }
}
