//! Names inside strings: of modules, controllers, components, filters, states, and services that are looked up.

use super::Completions;
use super::offers::Offers;
use crate::ide::cursor::{Bracket, Cursor};
use crate::ide::{Snapshot, actions};
use crate::injector::{InjectionKind, Phase};
use crate::model::{Recipe, RegistrationId, ViewKind};
use crate::semantics::Symbol;
use crate::semantics::index::{Item, takes_state};
use crate::sources::{FileId, Loc};

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Module,
    Service,
    Filter,
    Controller,
    Component,
    Directive,
    State,
}

pub fn complete(snapshot: &Snapshot, file: FileId, cursor: &Cursor) -> Option<Completions> {
    let offset = cursor.offset as u32;
    let is_here =
        |at: Option<Loc>| at.is_some_and(|at| at.file == file && snapshot.sources().place(at).span.touches(offset));
    let entries = snapshot.index().entries(file);
    let by_model = entries.iter().find_map(|entry| match (entry.item, entry.injection(snapshot.apps())) {
        (Item::ModuleUse(index), _) => {
            is_here(snapshot.app(entry.app).program.module_uses[index as usize].literal).then_some(Wanted::Module)
        }
        (_, Some((_, injection))) if is_here(injection.token.literal) => {
            Some(if injection.kind == InjectionKind::Filter { Wanted::Filter } else { Wanted::Service })
        }
        _ => None,
    });
    let wanted = by_text(cursor).or(by_model)?;

    let mut offers = Offers::new(snapshot, cursor);
    let apps = snapshot.apps_of(file);
    for app in apps.iter().map(|&app| snapshot.app(app)) {
        let program = &app.program;
        match wanted {
            Wanted::Module => {
                let modules =
                    program.module_by_name.values().map(|&id| program[id].name).filter(|name| name.text != "ng");
                modules.for_each(|name| offers.other(Symbol::Module(name), "module"));
            }
            Wanted::Service => offers.injectable(app, phase_of_lookup(snapshot, file, offset), None),
            Wanted::Filter => {
                let filters =
                    app.services.values().map(|it| it.winner).filter(|&id| program[id].recipe == Recipe::Filter);
                filters.for_each(|id| offers.registered(program[id].name.text, app, id));
            }
            Wanted::Controller => {
                app.controllers.iter().for_each(|(&name, it)| offers.registered(name, app, it.winner))
            }
            Wanted::Component | Wanted::Directive => {
                let fits = |&&id: &&_| {
                    wanted == Wanted::Directive || program[id as RegistrationId].recipe == Recipe::Component
                };
                for (&name, all) in &app.directives {
                    all.iter().find(fits).into_iter().for_each(|&id| offers.registered(name, app, id));
                }
            }
            Wanted::State => {
                for &view in &app.views {
                    if let ViewKind::State { name, .. } = program[view].kind {
                        offers.other(Symbol::State(name), "state");
                    }
                }
            }
        }
    }
    // A module requires neither itself nor another twice.
    for entry in entries.iter().filter(|_| wanted == Wanted::Module) {
        let Item::Module(id) = entry.item else { continue };
        let module = &snapshot.app(entry.app).program[id];
        if is_here(module.requires_at) {
            module
                .requires
                .iter()
                .chain([&module.name])
                .filter(|it| !is_here(it.at))
                .for_each(|it| offers.remove(it.text));
        }
    }
    Some(offers.finish(apps.len()))
}

/// The `$injector` of a config block has providers; a decorator's target is a service all the same.
fn phase_of_lookup(snapshot: &Snapshot, file: FileId, offset: u32) -> Phase {
    let mut injections = snapshot.index().entries(file).iter().filter_map(|entry| entry.injection(snapshot.apps()));
    let here = injections.find(|(_, it)| {
        it.token.at.is_some_and(|at| at.file == file && snapshot.sources().place(at).span.touches(offset))
    });
    match here {
        Some((_, injection)) if injection.kind == InjectionKind::Lookup => injection.phase,
        Some(_) => Phase::Run,
        None => {
            actions::injected_around(snapshot, file, offset).first().map_or(Phase::Run, |(_, injected)| injected.phase)
        }
    }
}

fn by_text(cursor: &Cursor) -> Option<Wanted> {
    let before = cursor.text[..cursor.quote?].trim_end();
    // After `Name as`, the alias is free.
    if cursor.text[cursor.quote?..cursor.offset].contains(char::is_whitespace) {
        return None;
    }
    let key = |before: &str| {
        let key = before.trim_end().strip_suffix(':')?.trim_end().trim_end_matches(['\'', '"']);
        cursor.path_before(key.len()).pop()
    };
    let callee = |open: &Bracket| if open.kind == b'(' { cursor.path_before(open.at) } else { Vec::new() };
    let (inner, outer) = cursor.brackets.split_last()?;
    match inner.kind {
        b'{' => match key(before)? {
            "controller" => Some(Wanted::Controller),
            "component" => Some(Wanted::Component),
            "require" => Some(Wanted::Directive),
            "parent" | "redirectTo" => Some(Wanted::State),
            _ => None,
        },
        _ if !before.ends_with(['(', '[', ',']) => None,
        b'[' if key(&cursor.text[..inner.at]) == Some("require") => Some(Wanted::Directive),
        b'[' => {
            let call = outer.last().filter(|call| call.commas == 1)?;
            matches!(callee(call).last(), Some(&("module" | "bootstrap"))).then_some(Wanted::Module)
        }
        _ => match callee(inner)[..] {
            [.., "requires", "push"] | ["module"] | [.., "mock", "module"] => Some(Wanted::Module),
            _ if inner.commas > 0 => None,
            [.., "angular", "module"] => Some(Wanted::Module),
            [.., "$injector" | "injector", "get" | "has"] | [.., "decorator"] => Some(Wanted::Service),
            [.., "$filter"] => Some(Wanted::Filter),
            [.., "$controller"] => Some(Wanted::Controller),
            [.., "$componentController"] => Some(Wanted::Component),
            [.., receiver, method] if takes_state(receiver, method) => Some(Wanted::State),
            _ => None,
        },
    }
}
