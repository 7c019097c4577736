//! Whether a new name is valid and free.

use crate::injector::{App, Phase};
use crate::rules::always_injectable;
use crate::semantics::references::{Namespace, References, locals_named, may_bind_local, split_last, views_with_local};
use crate::semantics::{Symbol, namesakes};
use crate::sources::{Loc, Place};
use crate::syntax::expression::is_name_character;

/// Whether AngularJS or JavaScript itself uses a member of this name.
pub fn is_reserved(member: &str) -> bool {
    const CALLED_BY_NAME: &str =
        "request requestError response responseError then toJSON toString valueOf constructor prototype";
    member.starts_with('$') || CALLED_BY_NAME.split(' ').any(|reserved| reserved == member)
}

pub fn check(references: &References, name: &str) -> Result<(), String> {
    if let Some(rule) = broken_rule(references, name) {
        return Err(format!("`{name}` is not a valid name: {rule}"));
    }
    match holder(references, name) {
        Some(Some(place)) => Err(format!("`{name}` is taken: see {}", references.semantics.describe(place))),
        Some(None) => Err(format!("`{name}` is taken by a library")),
        None => Ok(()),
    }
}

fn broken_rule(references: &References, name: &str) -> Option<&'static str> {
    let is_identifier = !name.starts_with(|it: char| it.is_ascii_digit())
        && name.chars().all(|it| it.is_ascii() && is_name_character(it));
    let is_camel_case =
        name.starts_with(|it: char| it.is_ascii_lowercase()) && name.chars().all(|it| it.is_ascii_alphanumeric());
    let is_keyword = matches!(name, "true" | "false" | "null" | "undefined" | "this" | "in" | "as");
    Some(match references.namespace {
        _ if name.is_empty() => "it is empty",
        _ if name == "hasOwnProperty" => "AngularJS refuses it",
        Namespace::Directive if !is_camel_case => "a directive's name is letters and digits, and starts in lower case",
        Namespace::Filter | Namespace::Local | Namespace::Member if !is_identifier => "it must be an identifier",
        Namespace::Member if is_reserved(name) || is_keyword => "AngularJS or JavaScript gives it a meaning",
        _ if !name.chars().all(|it| is_name_character(it) || ".-/:@".contains(it)) => {
            "a name may hold letters, digits and `_ $ . - / : @`"
        }
        Namespace::State if split_last(name).0 != split_last(&references.name).0 || name.ends_with('.') => {
            "it would move the state to another parent"
        }
        _ => return None,
    })
}

/// What has the name already, if anything: a place, or else a library.
fn holder(references: &References, name: &str) -> Option<Option<Place>> {
    let semantics = references.semantics;
    let at = match references.namespace {
        Namespace::Member => return references.member_clash(name.into()).map(Some),
        Namespace::Event => return semantics.events().named(name.into()).first().map(|it| Some(it.place)),
        Namespace::State => semantics.index().states(&semantics.analysis).get(&name.into())?.first()?.1.at,
        Namespace::Local => views_with_local(references).into_iter().find_map(|(app, view)| {
            let is_injectable =
                always_injectable(Phase::Run).contains(&name) || app.services.contains_key(&name.into());
            let is_bound =
                may_bind_local(semantics, app, view, name) && !may_bind_local(semantics, app, view, &references.name);
            (is_injectable || is_bound || !locals_named(app, view, name).is_empty())
                .then_some(Some(app.program[view].at))
        })?,
        _ => references.apps().into_iter().find_map(|app| holder_in(references, app, name))?,
    };
    Some(at.map(|at| semantics.sources().place(at)))
}

fn holder_in(references: &References, app: &App, name: &str) -> Option<Option<Loc>> {
    let program = &app.program;
    let Symbol::Registered(recipe, _) = references.symbols[0] else {
        let mut names = program.modules.iter().map(|module| &module.name).chain(&app.unread_modules);
        return names.find(|module| module.text == name).map(|module| module.at);
    };
    let registered = namesakes(app, recipe, name).next().map(|id| program[id].name.at);
    let is_given = [Phase::Config, Phase::Run].into_iter().flat_map(always_injectable).any(|given| given == name);
    let asking =
        app.injectables.iter().filter(|it| program[it.id].tokens.iter().any(|token| token.text == references.name));
    let local = asking.flat_map(|injected| &injected.locals).find(|local| local.text == name).map(|local| local.at);
    registered.or(local.or(is_given.then_some(None)).filter(|_| references.namespace == Namespace::Service))
}
