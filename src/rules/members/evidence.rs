//! Why a name that nothing sets is a mistake. A flag that is only ever undefined may be none.

use memchr::memmem;
use ustr::Ustr;

use crate::analysis::Analysis;
use crate::near;
use crate::semantics::shapes::{Member, Origin, Shapes, Usage, Use, UseId};
use crate::sources::FileId;
use crate::syntax::Node;
use crate::syntax::expression::is_name_character;
use crate::templates::{Embedded, Host, TemplateInApp, Written, is_slip};
use crate::workspace::Span;

/// A name in an expression of a template.
#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub shapes: &'a Shapes,
    pub id: UseId,
    pub used: &'a Use,
    pub embedded: &'a Embedded,
    pub in_app: TemplateInApp<'a>,
}

impl Mention<'_> {
    /// Within its markup.
    fn span(self) -> Span {
        let (span, base) = (self.used.place.span, self.in_app.markup.span().start);
        Span { start: span.start - base, end: span.end - base }
    }

    /// The name after its dot.
    pub fn property(self) -> Option<Ustr> {
        self.shapes
            .step_after(self.id)
            .map(|next| &self.shapes[next])
            .filter(|it| it.origin != Origin::Hidden)
            .map(|it| it.name)
    }

    /// Whether it stands within the parentheses of a call.
    pub fn is_argument(self) -> bool {
        let tree = &self.in_app.templates.expressions(self.in_app.markup).tree;
        self.embedded.expression.nodes(tree).any(|(id, node)| {
            matches!(node, Node::Call { callee, .. } if !matches!(tree[callee], Node::Key(_))
                && tree.span(callee).end <= self.span().start && tree.span(id).contains(self.span()))
        })
    }
}

/// No library is known to put one of these on a scope.
const COMMON_SERVICES: &str =
    "$scope $rootScope $state $stateParams $route $routeParams $location $window $filter $http $timeout $log";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    /// After an alias: the controller lacks it.
    NotOnController {
        alias: Ustr,
        near: Option<Ustr>,
        is_on_scope: bool,
    },
    /// After any other dot, with the name before that if there is one.
    NotOnObject {
        object: Option<Ustr>,
        near: Option<Ustr>,
    },
    /// The controller with this alias has it.
    LacksAlias(Ustr),
    /// It is written as an alias. The one in sight that has the member after it, if any.
    WrongAlias(Option<Ustr>),
    Misspelled(Ustr),
    /// It is a loop's variable elsewhere, or stands where one would. That of the nearest loop here, if any.
    OutsideLoop(Option<Ustr>),
    /// It is what a controller injects, such as `$state`.
    Service,
    /// It is called.
    NoFunction,
    /// No more is known than that nothing sets it.
    Unset,
}

fn looks_like_alias(name: &str) -> bool {
    let lower = name.trim_start_matches(['$', '_']).to_lowercase();
    lower == "vm" || lower.ends_with("ctrl") || lower.ends_with("controller") || name.ends_with("Vm")
}

/// Whether a value is an expression such as `$ctrl.name`.
pub fn starts_with_alias(value: &str) -> bool {
    let head = value.trim_start_matches([' ', '(', '!', ':']).split_once('.');
    head.is_some_and(|(alias, _)| alias.chars().all(is_name_character) && looks_like_alias(alias))
}

/// The likeliest reason for which a name is not on its scope.
pub(super) fn mistake(analysis: &Analysis, mention: Mention) -> Mistake {
    let Mention { shapes, used, in_app, .. } = mention;
    let (name, visible) = (used.name, shapes.members(shapes.objects(used.receiver)));
    let is_alias =
        |member: &&Member| shapes.objects(member.value).iter().any(|object| shapes.controllers().contains(object));
    let aliases: Vec<_> = visible.iter().filter(is_alias).collect();
    let alias_with = |name| {
        let has_it =
            |alias: &&&Member| shapes.objects(alias.value).iter().any(|&object| shapes.has_member(object, name));
        aliases.iter().find(has_it).map(|alias| alias.name)
    };
    if let Some(alias) = alias_with(name) {
        return Mistake::LacksAlias(alias);
    }
    if let Some(property) = mention.property().filter(|_| looks_like_alias(&name)) {
        let only = Some(&aliases[..]).filter(|all| all.len() == 1).map(|all| all[0].name);
        return Mistake::WrongAlias(alias_with(property).or(only));
    }
    if mention.property().is_some() && COMMON_SERVICES.split(' ').any(|service| name == service) {
        return Mistake::Service;
    }
    if let Some(near) = near_miss(name, visible.iter().map(|member| member.name)) {
        return Mistake::Misspelled(near);
    }
    let is_own_loops = |member: &&Member| {
        member.definition.is_some_and(|it| shapes[it].is_loop_variable() && shapes[it].place.file == used.place.file)
    };
    let nearest = visible.iter().find(is_own_loops).map(|member| member.name);
    let is_object = mention.property().is_some() || mention.is_argument();
    let is_unheard = || {
        let sources = &analysis.sources;
        let spells = |file: &FileId| memmem::find(sources.get(*file).file.text.as_bytes(), name.as_bytes()).is_some();
        !in_app.app.program.judged.iter().filter(|file| sources.get(**file).is_script()).any(spells)
    };
    match () {
        () if used.usage == Usage::Call => Mistake::NoFunction,
        () if is_object && shapes.setters_of(name).any(|(_, other)| other.is_loop_variable()) => {
            Mistake::OutsideLoop(nearest)
        }
        () if is_object && nearest.is_some_and(|it| is_slip(&name, &it) || is_unheard()) => {
            Mistake::OutsideLoop(nearest)
        }
        () => Mistake::Unset,
    }
}

/// Whether the markup may well work although nothing that we know of sets the name.
pub(super) fn is_harmless(mention: Mention, mistake: Mistake) -> bool {
    /// AngularJS and libraries give shorter names, such as `$close`, which only happen to be like the app's.
    const LONGEST_GIVEN: usize = "$modelValue".len();
    let name = mention.used.name;
    // A server may fill in a page's `{{ base_url }}` with no other sign of it.
    let is_in_page =
        matches!(mention.embedded.written, Written::Between(_)) && mention.in_app.hosts().contains(&Host::Page);
    let may_be_servers = is_in_page && (name.contains('_') || mention.in_app.may_have_server_braces());
    // `ng-options` ignores the `value` of its element, where authors like to repeat the option's.
    let (markup, region) = (mention.in_app.markup, mention.embedded.region);
    let has_options = |id| markup.document.attribute(&markup.document[id], "ngOptions").is_some();
    let is_ignored =
        markup.attribute(region).is_some_and(|it| it.name == "value") && region.element.is_some_and(has_options);
    match mistake {
        _ if is_ignored => true,
        Mistake::Unset | Mistake::NoFunction if may_be_servers => true,
        Mistake::WrongAlias(_) | Mistake::Service => false,
        Mistake::Misspelled(near) if near.starts_with('$') => name == "$event",
        Mistake::Misspelled(_) => name.starts_with('$') && name.len() <= LONGEST_GIVEN,
        Mistake::Unset => name.starts_with('$') || is_optional(mention),
        _ => name.starts_with('$'),
    }
}

/// A flag or a setting, for which `undefined` is a fair value. To `orderBy` it is a key that lacks its quotes.
pub(super) fn is_optional(mention: Mention) -> bool {
    const CONDITIONS: [&str; 8] =
        ["ngIf", "ngShow", "ngHide", "ngDisabled", "ngReadonly", "ngRequired", "ngChecked", "ngClass"];
    let markup = mention.in_app.markup;
    let before = markup.text[mention.embedded.region.span.start as usize..mention.span().start as usize]
        .trim_end_matches(|letter| is_name_character(letter) || letter == '.')
        .trim_end();
    let is_setting = before.strip_suffix(':').is_some_and(|rest| {
        let rest = rest.trim_end();
        !rest.ends_with(':') && !rest.ends_with("orderBy")
    });
    let is_condition =
        markup.attribute(mention.embedded.region).is_some_and(|it| CONDITIONS.contains(&it.name.as_str()));
    let is_tested = before.ends_with('!')
        || markup.text[mention.span().end as usize..].trim_start().starts_with(['?', '&'])
        || markup.text[mention.span().end as usize..].trim_start().starts_with("||");
    mention.shapes.step_after(mention.id).is_none()
        && mention.used.usage != Usage::Call
        && !mention.is_argument()
        && (is_condition || is_setting || is_tested)
}

/// A short name is too often one slip away from another.
pub fn near_miss(name: Ustr, known: impl IntoIterator<Item = Ustr>) -> Option<Ustr> {
    near::miss(&name, known).filter(|near| name.len() > 4 || near.eq_ignore_ascii_case(&name))
}
