//! Members that a controller or a link function uses on its own scope or instance, although nothing sets them.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::guards::{is_guarded, is_guarded_by_code, is_needed, may_be_option};
use crate::injector::{App, AppKind};
use crate::model::{Access, Owner, Usage, is_of_every_object};
use crate::sources::{Focus, Loc, Sources};
use crate::templates::{Judges, near_miss};

pub struct Unset<'a> {
    pub app: &'a App,
    pub access: &'a Access,
    pub near: Option<Ustr>,
}

/// Uses that throw, and reads of a near miss or of a service. Each counts only if the member is unset for all that it
/// is used on, in every app.
pub fn unset_in_controllers<'a>(
    sources: &Sources,
    apps: &'a [App],
    focus: &Focus,
    judges: &mut Judges,
) -> Vec<Unset<'a>> {
    let mut verdicts = FxHashMap::<Loc, Option<Unset>>::default();
    let kind = apps.first().map(|app| app.kind).filter(|kind| *kind != AppKind::Specs);
    for (index, app) in apps.iter().enumerate().filter(|(_, app)| Some(app.kind) == kind) {
        for accesses in
            app.program.shapes.accesses.chunk_by(|a, b| a.at == b.at).filter(|it| focus.takes(it[0].at.file))
        {
            let access = &accesses[0];
            if !accesses.iter().all(|it| is_suspect(sources, app, it)) || matches!(verdicts.get(&access.at), Some(None))
            {
                continue;
            }
            let judge = judges.of(index);
            if !judge.shows(access.owner) {
                continue;
            }
            let names = accesses.iter().map(|access| match access.owner {
                Owner::Instance(controller) => judge.names_unless_on_controller(controller, access.name),
                owner => judge.names_unless_on_scope(owner, access.name),
            });
            let unset = names.collect::<Option<Vec<_>>>().and_then(|names| {
                let near = near_miss(access.name, names.into_iter().flatten());
                let is_fault = match names_service(app, access) {
                    true => !is_guarded_by_code(sources, access),
                    false => (is_needed(sources, access) || near.is_some()) && !is_guarded(sources, access),
                };
                (is_fault && !may_be_option(sources, access)).then_some(Unset { app, access, near })
            });
            verdicts.insert(access.at, unset);
        }
    }
    verdicts.into_values().flatten().collect()
}

/// `this.$http` or `this.cartService`, which the constructor was to set.
pub fn names_service(app: &App, access: &Access) -> bool {
    let name = access.name;
    let is_telling = name.contains(char::is_uppercase) || name.starts_with('$');
    let is_injectable = app.services.contains_key(&name) || matches!(name.as_str(), "$scope" | "$element" | "$attrs");
    matches!(access.owner, Owner::Instance(_)) && is_telling && is_injectable
}

fn is_suspect(sources: &Sources, app: &App, access: &Access) -> bool {
    let program = &*app.program;
    let is_whole = match access.owner {
        // A base relies on what its heirs have.
        Owner::Instance(id) | Owner::Scope(id) => {
            let function = program[id].function.filter(|function| function.file == access.at.file);
            let is_inside = |function: crate::sources::FunctionRef| {
                let function = &sources.get(function.file).script()[function.id];
                (function.first_node..function.node).contains(&access.at.node)
            };
            !program.shapes.bases.contains(&id) && function.is_some_and(is_inside)
        }
        Owner::LinkScope(_) => true,
        Owner::Service(_) | Owner::Request | Owner::RootScope => false,
    };
    access.member.is_none()
        && access.usage != Usage::Write
        && is_whole
        && !access.is_ambiguous
        && (!access.name.starts_with('$') || names_service(app, access))
        && !is_of_every_object(&access.name)
}
