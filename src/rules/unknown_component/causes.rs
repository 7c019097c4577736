//! Tags and attributes that were meant to be directives, and are none in the app.

use std::sync::OnceLock;

use dashmap::DashMap;
use ustr::{Ustr, UstrMap, UstrSet};

use crate::analysis::Analysis;
use crate::injector::{App, AppKind, Cause, Lookup, Phase};
use crate::model::{Recipe, Registration, RegistrationId};
use crate::near::{self, words};
use crate::rules::agreement::agreed;
use crate::rules::members::starts_with_alias;
use crate::semantics::shapes::Shapes;
use crate::semantics::{attribute_reads, reads_attribute};
use crate::sources::{Focus, Place};
use crate::syntax::html::{Attribute, Element, ElementId, directive_name};
use crate::templates::{
    Host, Marker, TemplateInApp, applicable, binding_attribute, definition_of, directives_on, is_global_attribute,
    is_of_this_version, is_slip, is_standard_attribute, is_standard_element, library_of, markers, matched_name,
    spelled_among,
};

/// Shorter names are too often one letter apart by chance.
const SHORTEST: usize = 5;

pub struct UnknownComponent<'a> {
    pub app: &'a App,
    pub place: Place,
    /// As AngularJS looks it up.
    pub name: Ustr,
    pub is_tag: bool,
    /// The name in the end tag.
    pub end: Option<Place>,
    pub cause: ComponentCause,
}

#[derive(Clone)]
pub enum ComponentCause {
    /// A browser lowers the capitals of this directive's name.
    CamelCase(Ustr),
    /// It is registered under a name that no markup can match.
    Unmatchable(RegistrationId),
    /// Its `restrict` leaves this use out.
    Restricted(RegistrationId),
    /// A service of this name is written like a directive.
    Service(RegistrationId),
    /// The workspace or AngularJS has it, but the app does not.
    Absent(Cause),
    Slip(Ustr),
    /// A directive with a similar name takes the attributes that this tag has.
    Renamed(Ustr),
    /// It starts with `ng-`, or is a tag that is given a controller's member. No directive is like it.
    Nowhere,
}

/// What does not depend on the place of a name.
struct Names<'a> {
    app: &'a App,
    in_workspace: &'a UstrSet,
    index: OnceLock<near::Index>,
    misfiled: OnceLock<UstrMap<RegistrationId>>,
    by_word: OnceLock<UstrMap<Vec<Ustr>>>,
    causes: DashMap<(Ustr, char), Option<ComponentCause>>,
}

pub fn unknown_components<'a>(analysis: &'a Analysis, focus: &Focus) -> Vec<UnknownComponent<'a>> {
    let (sources, apps) = (&analysis.sources, &analysis.model.apps);
    let registrations = apps.iter().flat_map(|app| &app.program.registrations);
    let is_directive = |it: &&Registration| matches!(it.recipe, Recipe::Directive | Recipe::Component);
    let in_workspace = registrations.filter(is_directive).map(|it| it.name.text).collect();
    let names: Vec<_> = apps.iter().map(|app| Names::new(app, &in_workspace)).collect();
    let find = |in_app: TemplateInApp<'a>| {
        in_app.elements().flat_map(|(id, _)| on_element(analysis, in_app, &names[in_app.app_index], id)).collect()
    };
    let mut found = agreed(analysis, focus, find, |it: &UnknownComponent| it.place);

    // Code that spells a name may define a web component, or look the element up.
    let is_guess = |it: &UnknownComponent| {
        matches!(it.cause, ComponentCause::Slip(_) | ComponentCause::Renamed(_) | ComponentCause::Nowhere)
    };
    let spellings = |it: &UnknownComponent| [it.name, sources.text(it.place).into()];
    let wanted: UstrSet = found.iter().filter(|it| is_guess(it)).flat_map(spellings).collect();
    let mut spelled = spelled_among(sources, apps, &wanted, |words| &words.in_strings);
    spelled.extend(spelled_among(sources, apps, &wanted, |words| &words.attributes));
    spelled.extend(wanted.iter().filter(|&&name| attribute_reads(Shapes::of(analysis), name).next().is_some()));
    found.retain(|it| !is_guess(it) || !spellings(it).iter().any(|word| spelled.contains(word)));
    found
}

fn on_element<'a>(
    analysis: &Analysis,
    in_app: TemplateInApp<'a>,
    names: &Names,
    id: ElementId,
) -> Vec<UnknownComponent<'a>> {
    let TemplateInApp { app, markup, .. } = in_app;
    let element = &markup.document[id];
    let tag = Marker { name: element.name, kind: 'E', span: element.name_span };
    let attributes = markup.document.attributes_of(element).iter();
    let custom = (attributes.map(|it| Marker { name: matched_name(it), kind: 'A', span: it.name_span }))
        .filter(|marker| !is_standard_attribute(marker.name))
        .chain(Some(tag).filter(|_| !is_standard_element(tag.name)));
    let unmatched = custom.filter(|marker| applicable(app, marker.name, marker.kind).next().is_none());
    let unknown = unmatched.filter_map(|marker| {
        let (written, is_tag) = (markup.slice(marker.span), marker.kind == 'E');
        let as_typed = written.contains(char::is_uppercase).then(|| directive_name(written));
        let cause = match as_typed.filter(|name| applicable(app, *name, marker.kind).next().is_some()) {
            Some(name) => ComponentCause::CamelCase(name),
            None => (names.cause(marker))
                .or_else(|| is_tag.then(|| names.successor(in_app, element)).flatten())
                .or_else(|| is_meant_for_angularjs(in_app, element, marker).then_some(ComponentCause::Nowhere))?,
        };
        let mut applied = directives_on(app, markup, element);
        let is_taken = match is_tag {
            true => is_slot(in_app, element) || applied.any(|it| it.marker.name == marker.name),
            false => {
                applied.any(|it| it.marker.name == marker.name || reads_attribute(analysis, app, &it, marker.name))
            }
        };
        let is_foreign = in_app.ancestors(Some(id)).any(|(_, it)| it.name == "svg" || it.name == "math")
            && !marker.name.starts_with("ng");
        let is_plain = written.chars().all(|letter| letter.is_alphanumeric() || "-_:".contains(letter))
            && !has_foreign_prefix(written, is_tag)
            && !markup.has_hole(marker.span);
        let is_option =
            !is_tag && (may_be_option(analysis, in_app, element, marker, &cause) || is_own_label(in_app, &cause));
        let end = element.end_name_span.filter(|_| is_tag).map(|span| markup.place(span));
        (is_plain && !is_taken && !is_foreign && !is_option && in_app.compiles(element)).then(|| UnknownComponent {
            app,
            place: markup.place(marker.span),
            name: marker.name,
            is_tag,
            end,
            cause,
        })
    });
    unknown.collect()
}

/// Whether only a directive could make sense of a tag or attribute, and the app surely has none.
fn is_meant_for_angularjs(in_app: TemplateInApp, element: &Element, marker: Marker) -> bool {
    let (app, markup, name) = (in_app.app, in_app.markup, marker.name);
    let is_given_member =
        |attribute: &Attribute| !attribute.name.starts_with("ng") && starts_with_alias(markup.slice(attribute.value));
    let is_meant = match marker.kind {
        'E' => markup.document.attributes_of(element).iter().any(is_given_member),
        _ => words(&name).next() == Some("ng") && !is_read_at_start(&name) && !is_end_of_range(app, name),
    };
    // A library's directive may read what stands on its element, or right inside it.
    let may_be_read = |element: &Element| {
        let is_built_in = |name: Ustr| name.starts_with("ng") || is_standard_element(name);
        directives_on(app, markup, element).any(|it| match it.is_own(app) {
            true => marker.kind == 'E' && it.definition.is_none_or(|it| it.has_compile),
            false => library_of(app, it.id).is_some() || !is_built_in(it.marker.name),
        })
    };
    let parent = element.parent.map(|parent| &markup.document[parent]).filter(|_| marker.kind == 'E');
    let is_host = marker.kind == 'E' && directives_on(app, markup, element).any(|it| !it.marker.name.starts_with("ng"));
    is_meant
        && app.kind == AppKind::Started
        && !is_host
        && !may_be_read(element)
        && !parent.is_some_and(may_be_read)
        && !app.directives.contains_key(&name)
        && app.lacks_directive(name, false)
}

/// `ng-repeat-start` or `ng-repeat-end`.
fn is_end_of_range(app: &App, name: Ustr) -> bool {
    let directive = name.strip_suffix("Start").or_else(|| name.strip_suffix("End"));
    directive.is_some_and(|name| app.directives.contains_key(&name.into()))
}

/// Such as Vue's `:title`, or a server's `<g:form>`.
fn has_foreign_prefix(written: &str, is_tag: bool) -> bool {
    written.split_once(':').is_some_and(|(prefix, _)| prefix.is_empty() || is_tag && prefix != "ng")
}

/// A component's name as an attribute in its own template is a hook for styles and tests.
fn is_own_label(in_app: TemplateInApp, cause: &ComponentCause) -> bool {
    let &ComponentCause::Restricted(id) = cause else { return false };
    in_app.app.program[id].view.is_some_and(|view| in_app.hosts().contains(&Host::View(view)))
}

fn is_slot(in_app: TemplateInApp, element: &Element) -> bool {
    let parent = element.parent.map(|parent| &in_app.markup.document[parent]);
    let mut around = parent.into_iter().flat_map(|parent| directives_on(in_app.app, in_app.markup, parent));
    around.any(|applied| applied.definition.is_none_or(|it| it.slots.contains(&element.name)))
}

/// Whether an attribute may be a setting of its element or of a script, which only happens to be like a directive.
fn may_be_option(
    analysis: &Analysis,
    in_app: TemplateInApp,
    element: &Element,
    marker: Marker,
    cause: &ComponentCause,
) -> bool {
    let written = in_app.markup.slice(marker.span);
    if marker.name.starts_with("ng") || matches!(cause, ComponentCause::CamelCase(_) | ComponentCause::Service(_)) {
        return false;
    }
    let first_word = |name: Ustr| words(name.as_str()).next();
    let is_one_word = words(&marker.name).nth(1).is_none();
    let mut others = directives_on(in_app.app, in_app.markup, element)
        .filter(|it| !it.marker.name.starts_with("ng") && it.marker.name != "input");
    // A directive may call a setting `min-length`, or after another directive.
    let is_likely_setting = is_one_word
        || match cause {
            ComponentCause::Slip(near) => is_standard_attribute(*near),
            ComponentCause::Restricted(_) => true,
            _ => false,
        };
    let may_be_unread = |other: Marker| {
        let is_custom = match other.kind {
            'E' => !is_standard_element(other.name),
            'A' => !is_standard_attribute(other.name) && !in_app.markup.slice(other.span).starts_with("data-"),
            _ => false,
        };
        let is_unknown = other.name != marker.name && !in_app.app.directives.contains_key(&other.name);
        let is_setting = || {
            directives_on(in_app.app, in_app.markup, element)
                .any(|it| reads_attribute(analysis, in_app.app, &it, other.name))
        };
        is_custom && is_unknown && !in_app.app.lacks_directive(other.name, false) && !is_setting()
    };
    written.starts_with("data-")
        || matches!(cause, ComponentCause::Slip(near) if !near.eq_ignore_ascii_case(&marker.name))
            && markers(in_app.markup, element).any(may_be_unread)
        || is_likely_setting && !is_standard_element(element.name)
        || others.any(|other| is_likely_setting || first_word(other.marker.name) == first_word(marker.name))
}

impl<'a> Names<'a> {
    fn new(app: &'a App, in_workspace: &'a UstrSet) -> Self {
        let (index, misfiled, by_word, causes) = Default::default();
        Self { app, in_workspace, index, misfiled, by_word, causes }
    }

    fn cause(&self, marker: Marker) -> Option<ComponentCause> {
        let key = (marker.name, marker.kind);
        let known = self.causes.get(&key).map(|cause| cause.clone());
        known.unwrap_or_else(|| {
            let cause = self.find_cause(marker.name, marker.kind);
            self.causes.insert(key, cause.clone());
            cause
        })
    }

    fn find_cause(&self, name: Ustr, kind: char) -> Option<ComponentCause> {
        let app = self.app;
        if is_end_of_range(app, name) || is_read_at_start(&name) || app.declares_directive(name) {
            return None;
        }
        if let Some(&id) = app.directives.get(&name).and_then(|all| all.first()) {
            let is_known = definition_of(app, id).is_some_and(|it| it.is_certain) && is_of_this_version(app, id);
            let is_sure = is_known && words(&name).nth(1).is_some();
            return is_sure.then_some(ComponentCause::Restricted(id));
        }
        let (misfiled, near) = (self.misfiled(), self.index().miss(&name));
        if let Some(&id) = misfiled.get(&name).or_else(|| misfiled.get(&near?)) {
            let is_service = !matches!(app.program[id].recipe, Recipe::Directive | Recipe::Component);
            let cause = if is_service { ComponentCause::Service } else { ComponentCause::Unmatchable };
            return self.is_lacking(name, true).then(|| cause(id));
        }
        if self.in_workspace.contains(&name) || name.starts_with("ng") {
            match self.look_up(name) {
                Lookup::Missing(Cause::Nowhere | Cause::NearMiss(_) | Cause::OtherKind(_)) => {}
                Lookup::Missing(cause) => return Some(ComponentCause::Absent(cause)),
                _ if self.in_workspace.contains(&name) => return None,
                _ => {}
            }
        }
        let near = near.filter(|near| near.len() >= SHORTEST && is_slip(&name, near))?;
        let is_deliberate = is_inflection(&name, &near) || self.has_other_prefix(name, near);
        let fits = applicable(app, near, kind).next().is_some() && !is_deliberate;
        (fits && self.is_lacking(name, true)).then_some(ComponentCause::Slip(near))
    }

    /// `e-ng-options` hands `ng-options` on, and `ngf-pattern` is an option of the `ngf` directives.
    fn has_other_prefix(&self, name: Ustr, near: Ustr) -> bool {
        let Some(prefix) = words(name.as_str()).next().filter(|it| words(&near).next() != Some(it)) else {
            return false;
        };
        let is_in_use =
            || self.app.directives.keys().any(|other| *other != prefix && words(other).next() == Some(prefix));
        name[prefix.len()..].eq_ignore_ascii_case(&near) || is_in_use()
    }

    fn look_up(&self, name: Ustr) -> Lookup {
        self.app.service(&Recipe::Directive.key(name), Phase::Run)
    }

    /// Whether no unread code is likely to supply the name.
    fn is_lacking(&self, name: Ustr, is_in_own_family: bool) -> bool {
        self.app.lacks_directive(name, is_in_own_family)
    }

    fn index(&self) -> &near::Index {
        self.index.get_or_init(|| self.app.directives.keys().chain(self.misfiled().keys()).copied().collect())
    }

    /// The user's registrations that are meant as directives but match no markup, by the name that would.
    fn misfiled(&self) -> &UstrMap<RegistrationId> {
        self.misfiled.get_or_init(|| {
            let program = &*self.app.program;
            let meant_name = |id: RegistrationId| {
                let registration = &program[id];
                registration.name.at.filter(|at| program.judged.contains(&at.file))?;
                let has = |key: &str| registration.members.iter().any(|member| member.name == key);
                let name = directive_name(&registration.name.text);
                let is_misfiled = match registration.recipe {
                    Recipe::Directive | Recipe::Component => name != registration.name.text,
                    _ => has("restrict") && (has("link") || has("template") || has("templateUrl") || has("scope")),
                };
                (is_misfiled && !self.app.directives.contains_key(&name)).then_some((name, id))
            };
            self.app.services.values().filter_map(|service| meant_name(service.winner)).collect()
        })
    }

    /// For an empty tag with settings: a directive of the user's that binds most of them and shares most of its name.
    fn successor(&self, in_app: TemplateInApp, element: &Element) -> Option<ComponentCause> {
        let (app, markup, name) = (self.app, in_app.markup, element.name);
        let attributes = markup.document.attributes_of(element).iter().map(matched_name);
        let is_setting = |it: &Ustr| !app.directives.contains_key(it) && !is_global_attribute(*it);
        let settings: Vec<_> = attributes.filter(is_setting).collect();
        let parts: Vec<_> = words(&name).map(str::to_lowercase).collect();
        if settings.is_empty() || parts.len() < 2 || self.in_workspace.contains(&name) || app.kind != AppKind::Started {
            return None;
        }
        let score = |other: &Ustr| {
            let shared = words(other).filter(|word| parts.iter().any(|part| part.eq_ignore_ascii_case(word))).count();
            let definition = definition_of(app, applicable(app, *other, 'E').next()?.0)?;
            let binds = |it: &&Ustr| definition.bindings.iter().any(|binding| binding_attribute(binding).0 == **it);
            let bound = settings.iter().filter(binds).count();
            (shared >= 2 && shared + 1 >= parts.len() && bound * 2 > settings.len()).then_some((bound, shared, *other))
        };
        let (.., best) = self.by_first_word().get(&parts[0].as_str().into())?.iter().filter_map(score).max()?;
        self.is_lacking(name, true).then_some(ComponentCause::Renamed(best))
    }

    fn by_first_word(&self) -> &UstrMap<Vec<Ustr>> {
        self.by_word.get_or_init(|| {
            let mut by_word = UstrMap::<Vec<_>>::default();
            let program = &*self.app.program;
            let is_own = |id: &RegistrationId| program[*id].name.at.is_some_and(|at| program.judged.contains(&at.file));
            for (name, _) in self.app.directives.iter().filter(|(_, all)| all.iter().any(is_own)) {
                by_word.entry(words(name).next().unwrap_or_default().into()).or_default().push(*name);
            }
            by_word
        })
    }
}

/// Attributes that AngularJS reads without a directive.
fn is_read_at_start(name: &str) -> bool {
    let has_prefix = |prefix| name.strip_prefix(prefix).is_some_and(|rest: &str| rest.starts_with(char::is_uppercase));
    matches!(name, "ngApp" | "ngCsp" | "ngJq" | "ngStrictDi" | "ngTrim" | "ngTrueValue" | "ngFalseValue")
        || matches!(name, "ngSwitchWhenSeparator" | "ngTranscludeSlot" | "ngRefRead" | "ngAriaDisable")
        || name == "ngAnimateRef"
        || has_prefix("ngOn")
        || has_prefix("ngProp")
}

/// `<user-cards>` around several `<user-card>` is as likely a wrapper as a slip.
fn is_inflection(name: &str, near: &str) -> bool {
    words(name).nth(1).is_none() && (name.starts_with(near) || near.starts_with(name))
}
