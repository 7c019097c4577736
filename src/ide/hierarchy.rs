//! The call hierarchy, read as "injects" and "is injected by".

use std::collections::BTreeMap;

use super::{ItemKind, Snapshot, outline};
use crate::injector::{App, Injection, InjectionKind};
use crate::model::{InjectableId, Purpose, RegistrationId};
use crate::semantics::Role;
use crate::semantics::Symbol;
use crate::semantics::index::{Item, target_symbols};
use crate::sources::{FileId, Loc, Place};

/// A registration, or an injected function that builds none. Its place finds it again.
pub struct Party {
    pub name: String,
    pub kind: ItemKind,
    pub detail: String,
    pub place: Place,
}

/// A party, and the tokens that link it to the one that was asked about.
pub type Link = (Party, Vec<Place>);

pub fn parties_at(snapshot: &Snapshot, file: FileId, offset: u32) -> Vec<Party> {
    let occurrences = snapshot.occurrences_at(file, offset).into_iter();
    occurrences.filter_map(|occurrence| registered(snapshot, occurrence.symbol, occurrence.place)).collect()
}

pub fn injected_by(snapshot: &Snapshot, file: FileId, offset: u32) -> Vec<Link> {
    let mentions = snapshot.occurrences_at(file, offset).into_iter().flat_map(|it| snapshot.mentions_of(it.symbol));
    let links = mentions.filter(|mention| mention.role == Role::Reference).filter_map(|mention| {
        let (app, injection) =
            mention.entry?.injection(snapshot.apps()).filter(|it| it.1.kind != InjectionKind::Decorated)?;
        let token = mention.place(snapshot.sources());
        let party = match injection.owner {
            Some(owner) => registered(snapshot, Symbol::registered(&app.program[owner]), token)?,
            None => block(snapshot, app, injection)?,
        };
        Some((party, token))
    });
    group(snapshot, links)
}

pub fn injects(snapshot: &Snapshot, file: FileId, offset: u32) -> Vec<Link> {
    let mut injections: Vec<(&App, &Injection)> = Vec::new();
    for occurrence in snapshot.occurrences_at(file, offset) {
        let loaded = snapshot.registrations_of(occurrence.symbol).first().map(|&(app, id)| (snapshot.app(app), id));
        injections.extend(loaded.into_iter().flat_map(|(app, id)| injections_of(app, id).map(move |it| (app, it))));
    }
    if let Some((app, id)) = block_at(snapshot, file, offset).filter(|_| injections.is_empty()) {
        injections.extend(app.injections.iter().filter(|it| it.injectable == Some(id)).map(|it| (app, it)));
    }
    let links = injections.into_iter().filter_map(|(app, injection)| {
        let token = snapshot.sources().name_place(injection.token.at?);
        Some((registered(snapshot, target_symbols(app, injection).next()?, token)?, token))
    });
    group(snapshot, links)
}

/// What the registration's code asks for, by parameter or by lookup.
pub(super) fn injections_of(app: &App, id: RegistrationId) -> impl Iterator<Item = &Injection> {
    app.injections.iter().filter(move |it| it.owner == Some(id) && it.kind != InjectionKind::Decorated)
}

/// A built-in has no place of its own, and stands at the token that names it.
fn registered(snapshot: &Snapshot, symbol: Symbol, token: Place) -> Option<Party> {
    let Symbol::Registered(recipe, name) = symbol else { return None };
    let loaded = snapshot.registrations_of(symbol).first().map(|&(app, id)| (snapshot.app(app), id));
    let detail = loaded.map_or(recipe.method().into(), |(app, id)| outline::detail(app, &app.program[id]));
    let place = snapshot.place_of(symbol).unwrap_or(token);
    Some(Party { name: name.to_string(), kind: ItemKind::of(symbol), detail, place })
}

fn block(snapshot: &Snapshot, app: &App, injection: &Injection) -> Option<Party> {
    let id = injection.injectable?;
    let name = match app.program[id].purpose {
        Purpose::Config => "config block",
        Purpose::Run => "run block",
        Purpose::Controller => "controller",
        Purpose::Interceptor => "interceptor",
        Purpose::Spec => "spec",
        _ => "function",
    };
    let detail = outline::in_module(app, name, injection.module);
    Some(Party { name: name.into(), kind: ItemKind::Method, detail, place: place_of_block(snapshot, app, id)? })
}

fn place_of_block(snapshot: &Snapshot, app: &App, id: InjectableId) -> Option<Place> {
    let function = app.program[id].function?;
    Some(snapshot.sources().place(Loc { file: function.file, node: snapshot.script(function.file)[function.id].node }))
}

fn block_at(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<(&App, InjectableId)> {
    snapshot.index().entries(file).iter().find_map(|entry| {
        let (app, Item::Injected(index)) = (snapshot.app(entry.app), entry.item) else { return None };
        let id = app.injectables[index as usize].id;
        place_of_block(snapshot, app, id)
            .filter(|place| place.file == file && place.span.start == offset)
            .and(Some((app, id)))
    })
}

fn group(snapshot: &Snapshot, links: impl Iterator<Item = (Party, Place)>) -> Vec<Link> {
    let mut grouped = BTreeMap::new();
    for (party, token) in links {
        let key = (&snapshot.sources().get(party.place.file).relative, party.place.span, party.name.clone());
        grouped.entry(key).or_insert((party, Vec::new())).1.push(token);
    }
    grouped.into_values().collect()
}
