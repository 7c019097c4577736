//! Why a name that nothing sets is a mistake. A flag that is only ever undefined may be none.

use memchr::memmem;
use ustr::Ustr;

use super::judge::Judge;
use crate::near;
use crate::sources::FileId;
use crate::syntax::expression::is_name_character;
use crate::templates::audience::TemplateInApp;
use crate::templates::members::{Entry, Meaning, Object};
use crate::templates::mentions::Mention;
use crate::templates::outline::Written;
use crate::templates::scope::Surroundings;
use crate::templates::shown::Host;
use crate::templates::spelled::is_slip;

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

pub fn looks_like_alias(name: &str) -> bool {
    let lower = name.trim_start_matches(['$', '_']).to_lowercase();
    lower == "vm" || lower.ends_with("ctrl") || lower.ends_with("controller") || name.ends_with("Vm")
}

/// Whether a value is an expression such as `$ctrl.name`.
pub fn starts_with_alias(value: &str) -> bool {
    let head = value.trim_start_matches([' ', '(', '!', ':']).split_once('.');
    head.is_some_and(|(alias, _)| alias.chars().all(is_name_character) && looks_like_alias(alias))
}

impl Judge<'_> {
    /// The likeliest reason for which the mention's first name is not on the scope.
    pub(super) fn mistake(&mut self, sight: TemplateInApp, mention: &Mention, around: &Surroundings) -> Mistake {
        let name = mention.head.name;
        let aliases: Vec<_> =
            around.entries.iter().filter_map(|entry| Some((entry.name, self.instance_of(entry)?))).collect();
        let alias_with = |judge: &mut Self, name| {
            aliases.iter().find(|(_, instance)| judge.members_of(*instance).contains(&name)).map(|(alias, _)| *alias)
        };
        if let Some(alias) = alias_with(self, name) {
            return Mistake::LacksAlias(alias);
        }
        if let Some(property) = mention.property.filter(|_| looks_like_alias(&name)) {
            let only = Some(&aliases[..]).filter(|all| all.len() == 1).map(|all| all[0].0);
            return Mistake::WrongAlias(alias_with(self, property.name).or(only));
        }
        if mention.property.is_some() && COMMON_SERVICES.split(' ').any(|service| name == service) {
            return Mistake::Service;
        }
        if let Some(near) = near_miss(name, around.entries.iter().map(|entry| entry.name)) {
            return Mistake::Misspelled(near);
        }
        let is_loop_variable = |entry: &&Entry| matches!(entry.meaning, Meaning::Local(_)) && entry.object.is_none();
        let own_loops = &sight.templates.mentions(sight.markup).loop_variables;
        let nearest =
            around.entries.iter().filter(is_loop_variable).map(|entry| entry.name).find(|it| own_loops.contains(it));
        let is_object = mention.property.is_some() || mention.is_argument;
        match () {
            () if mention.calls(mention.head) => Mistake::NoFunction,
            () if self.setters.loop_variables.contains(&name) && is_object => Mistake::OutsideLoop(nearest),
            () if is_object && nearest.is_some_and(|it| is_slip(&name, &it) || self.is_unheard(name)) => {
                Mistake::OutsideLoop(nearest)
            }
            () => Mistake::Unset,
        }
    }

    /// Whether no script of the app has the word at all.
    fn is_unheard(&self, name: Ustr) -> bool {
        let spells =
            |file: &FileId| memmem::find(self.sources.get(*file).file.text.as_bytes(), name.as_bytes()).is_some();
        !self.app.program.judged.iter().filter(|file| self.sources.get(**file).is_script()).any(spells)
    }

    pub(super) fn instance_of(&self, entry: &Entry) -> Option<Object> {
        entry.object(self.sources, self.app).filter(|object| matches!(object, Object::Instance(..)))
    }
}

/// Whether the markup may well work although nothing that we know of sets the name.
pub(super) fn is_harmless(sight: TemplateInApp, mention: &Mention, mistake: Mistake) -> bool {
    /// AngularJS and libraries give shorter names, such as `$close`, which only happen to be like the app's.
    const LONGEST_GIVEN: usize = "$modelValue".len();
    let name = mention.head.name;
    // A server may fill in a page's `{{ base_url }}` with no other sign of it.
    let is_in_page = matches!(mention.written, Written::Between(_)) && sight.hosts().contains(&Host::Page);
    let may_be_servers = is_in_page && (name.contains('_') || sight.may_have_server_braces());
    // `ng-options` ignores the `value` of its element, where authors like to repeat the option's.
    let (markup, region) = (sight.markup, mention.region);
    let has_options = |id| markup.document.attribute(&markup.document[id], "ngOptions").is_some();
    let is_ignored =
        markup.attribute(region).is_some_and(|it| it.name == "value") && region.element.is_some_and(has_options);
    match mistake {
        _ if is_ignored => true,
        Mistake::Unset | Mistake::NoFunction if may_be_servers => true,
        Mistake::WrongAlias(_) | Mistake::Service => false,
        Mistake::Misspelled(near) if near.starts_with('$') => name == "$event",
        Mistake::Misspelled(_) => name.starts_with('$') && name.len() <= LONGEST_GIVEN,
        Mistake::Unset => name.starts_with('$') || is_optional(sight, mention),
        _ => name.starts_with('$'),
    }
}

/// A flag or a setting, for which `undefined` is a fair value. To `orderBy` it is a key that lacks its quotes.
fn is_optional(sight: TemplateInApp, mention: &Mention) -> bool {
    const CONDITIONS: [&str; 8] =
        ["ngIf", "ngShow", "ngHide", "ngDisabled", "ngReadonly", "ngRequired", "ngChecked", "ngClass"];
    let markup = sight.markup;
    let before = markup.text[mention.region.span.start as usize..mention.head.span.start as usize].trim_end();
    let is_setting = before.strip_suffix(':').is_some_and(|rest| {
        let rest = rest.trim_end();
        !rest.ends_with(':') && !rest.ends_with("orderBy")
    });
    let is_condition = markup.attribute(mention.region).is_some_and(|it| CONDITIONS.contains(&it.name.as_str()));
    let is_tested = before.ends_with('!')
        || markup.text[mention.head.span.end as usize..].trim_start().starts_with(['?', '&'])
        || markup.text[mention.head.span.end as usize..].trim_start().starts_with("||");
    mention.head.is_last && !mention.is_argument && (is_condition || is_setting || is_tested)
}

/// A short name is too often one slip away from another.
pub fn near_miss(name: Ustr, known: impl IntoIterator<Item = Ustr>) -> Option<Ustr> {
    near::miss(&name, known).filter(|near| name.len() > 4 || near.eq_ignore_ascii_case(&name))
}
