//! Calls of methods that an injected service lacks.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrSet};

use super::guards::{is_guarded, reads_property};
use super::receiver::is_steady;
use crate::injector::{App, AppKind};
use crate::libraries::{LibraryShape, Package, package_of, packages};
use crate::model::{Access, Effect, Extent, Owner, Program, Recipe, RegistrationId, Usage, is_of_every_object};
use crate::near;
use crate::sources::{Focus, Loc, Sources};

/// The catalogue's name for what `$http` returns.
const REQUEST_SHAPE: &str = ":http-promise";

pub struct Lack<'a> {
    pub app: &'a App,
    pub access: &'a Access,
    pub service: Ustr,
    /// `None` for a provider.
    pub registration: Option<RegistrationId>,
    pub proof: Proof,
    /// The member that was probably meant.
    pub near: Option<Ustr>,
    /// The package and the version in use, if another version has the member.
    pub versioned: Option<&'static Package>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Proof {
    Certain,
    /// Nothing that we read sets the member, but for this reason the call may not fail.
    Likely(&'static str),
}

/// Each call once. It counts only if it fails in every app that has the service.
pub fn lacks_of_services<'a>(sources: &'a Sources, apps: &'a [App], focus: &Focus) -> Vec<Lack<'a>> {
    let has_started = apps.iter().any(|app| app.kind == AppKind::Started);
    let mut verdicts = FxHashMap::<Loc, (AppKind, Option<Lack>)>::default();
    for app in apps.iter().filter(|app| app.kind != AppKind::Specs) {
        let mut judge = None;
        for access in app.program.shapes.accesses.iter().filter(|it| it.usage == Usage::Call && focus.takes(it.at.file))
        {
            let judge = judge.get_or_insert_with(|| Judge::new(sources, app, has_started));
            let service = match access.owner {
                Owner::Service(name) => name,
                Owner::Request => judge.http,
                _ => continue,
            };
            // Started apps come first, and speak for the code that they load.
            let earlier = verdicts.get(&access.at);
            if earlier.is_some_and(|(kind, lack)| *kind != app.kind || lack.is_none()) || !judge.has(service) {
                continue;
            }
            let lack = judge.lack(access, service);
            if earlier
                .and_then(|it| it.1.as_ref())
                .is_none_or(|old| lack.as_ref().is_none_or(|new| new.proof > old.proof))
            {
                verdicts.insert(access.at, (app.kind, lack));
            }
        }
    }
    verdicts.into_values().filter_map(|(_, lack)| lack).collect()
}

struct Judge<'a> {
    sources: &'a Sources,
    app: &'a App,
    program: &'a Program,
    is_dead_code: bool,
    http: Ustr,
    /// Each with whether the app surely uses that version.
    packages: Vec<(&'static Package, bool)>,
    library_shapes: FxHashMap<Owner, Option<LibraryShape>>,
    /// The members that code reads, although nothing sets them, with the files that do.
    tested: FxHashMap<Owner, Vec<&'a Access>>,
    locals: UstrSet,
}

impl<'a> Judge<'a> {
    fn new(sources: &'a Sources, app: &'a App, has_started: bool) -> Self {
        let program = &*app.program;
        let mut tested = FxHashMap::<_, Vec<_>>::default();
        for access in program.shapes.accesses.iter().filter(|it| it.usage == Usage::Read && it.member.is_none()) {
            if matches!(access.owner, Owner::Service(_) | Owner::Request) {
                tested.entry(access.owner).or_default().push(access);
            }
        }
        let passed = program.injectables.iter().flat_map(|it| &it.effects).filter_map(|effect| match effect {
            Effect::Invoke { locals, .. } => Some(locals),
            _ => None,
        });
        let views = program.views.iter().filter(|view| !view.is_for_tests).map(|view| &view.locals);
        let locals = views.chain(passed).chain([&program.added_resolves]).flat_map(|it| &it.names).map(|it| it.text);
        Self {
            sources,
            app,
            program,
            is_dead_code: has_started && app.kind == AppKind::Unhosted,
            http: "$http".into(),
            packages: loaded_packages(sources, app),
            library_shapes: FxHashMap::default(),
            tested,
            locals: locals.collect(),
        }
    }

    fn has(&self, service: Ustr) -> bool {
        self.app.services.contains_key(&service) || self.app.providers.contains_key(&service)
    }

    /// Every registration that may give the service.
    fn registrations(&self, service: Ustr) -> Vec<RegistrationId> {
        let provided = self.app.services.get(&service).map(|it| [&[it.winner], &it.losers[..]].concat());
        provided.unwrap_or_else(|| self.app.providers.get(&service).copied().into_iter().collect())
    }

    fn library_shape(&mut self, owner: Owner, service: Ustr) -> Option<&LibraryShape> {
        let name = if owner == Owner::Request { REQUEST_SHAPE } else { &service };
        let find = || LibraryShape::find(name, self.packages.iter().copied());
        self.library_shapes.entry(owner).or_insert_with(find).as_ref()
    }

    fn lack(&mut self, access: &'a Access, service: Ustr) -> Option<Lack<'a>> {
        let (program, name, owner) = (self.program, access.name, access.owner);
        if access.member.is_some() || !access.is_injected || self.locals.contains(&service) {
            return None;
        }
        let registrations = self.registrations(service);
        let is_catalogued = registrations.iter().any(|&id| program[id].name.at.is_none());
        let mut members: Vec<Ustr> =
            program.shapes.added.get(&service).into_iter().flatten().map(|it| it.name).collect();
        if is_catalogued {
            let shape = self.library_shape(owner, service).filter(|shape| shape.lacks_method(&name))?;
            members.extend(shape.public_members().map(|member| Ustr::from(member.name)));
        }
        let is_provider = !self.app.services.contains_key(&service);
        for registration in registrations.iter().map(|&id| &program[id]) {
            let own = if is_provider { &registration.provider_members } else { &registration.members };
            members.extend(own.iter().map(|member| member.name));
        }
        if is_of_every_object(&name)
            || is_provider && name == "$get"
            || self.may_be_set(access, service, &registrations)
            || self.is_expected(access, is_catalogued)
        {
            return None;
        }
        let near = near::miss(&name, members.iter().copied());
        let versioned = self.versioned(access, service).filter(|_| is_catalogued);
        let proof = match self.unseen_writer(access, service, is_catalogued) {
            // Libraries add to `$q` or `$log`, but they extend `$http` with interceptors.
            Some(Unseen::Holder(_)) if near.is_none() && !(is_catalogued && service == self.http) => return None,
            Some(Unseen::Holder(reason) | Unseen::Script(reason)) => Proof::Likely(reason),
            None => self.excuse(access).map_or(Proof::Certain, Proof::Likely),
        };
        let near = near.or_else(|| crate::wording::nearest(&name, members.iter().map(Ustr::as_str)).map(Ustr::from));
        let registration = registrations.first().copied();
        Some(Lack { app: self.app, access, service, registration, proof, near, versioned })
    }

    /// Whether code that we have read may give the service this member.
    fn may_be_set(&self, access: &Access, service: Ustr, registrations: &[RegistrationId]) -> bool {
        let (program, shapes) = (self.program, &self.program.shapes);
        let own = registrations.iter().map(|&id| &program[id]);
        let functions = own
            .clone()
            .flat_map(|it| it.injectable.into_iter().chain(it.constructor))
            .filter_map(|id| program[id].function);
        let methods = own.clone().flat_map(|it| &it.members).map(|member| member.at.file);
        let homes: FxHashSet<_> = functions.map(|function| function.file).chain(methods).collect();
        // A library is read with less care, so what its services lack proves nothing.
        let is_librarys = own.filter_map(|it| it.name.at).any(|at| !program.judged.contains(&at.file));
        let is_decorated = |name: &str| {
            let decorators = self.app.services.get(&name.into()).map_or(&[][..], |it| &it.decorators);
            decorators.iter().any(|&id| program[id].name.at.is_some())
        };
        let is_wrapped =
            access.owner == Owner::Request && (is_decorated("$http") || shapes.added.contains_key(&service));
        let is_damaged = |(_, text): &(_, Option<std::sync::Arc<str>>)| {
            text.as_ref().is_none_or(|text| text.contains(access.name.as_str()) || text.contains(service.as_str()))
        };
        is_librarys
            || is_wrapped
            || shapes.extent(access.owner) == Extent::Open
            || shapes.loose_writes_of(access.name).iter().any(|write| {
                // A library knows nothing of the app's own services.
                let may_know_it = program.judged.contains(&write.file) || homes.is_empty();
                may_know_it && (!write.is_local || homes.contains(&write.file))
            })
            || program.damaged.iter().any(|damaged| homes.contains(&damaged.0) || is_damaged(damaged))
    }

    /// Whether the code copes with the member's absence, or may call something else.
    fn is_expected(&self, access: &Access, is_catalogued: bool) -> bool {
        self.tests_of(access).any(|test| test.name == access.name)
            || is_guarded(self.sources, access)
            || is_catalogued
                && reads_property(self.sources, access.at, "version")
                && reads_property(self.sources, access.at, "minor")
            || !is_steady(self.sources, self.program, access)
    }

    fn tests_of(&self, access: &Access) -> impl Iterator<Item = &'a Access> {
        self.tested.get(&access.owner).into_iter().flatten().copied()
    }

    fn unseen_writer(&self, access: &Access, service: Ustr, is_catalogued: bool) -> Option<Unseen> {
        let program = self.program;
        let has_unread_library = !self.app.unread_modules.is_empty() || !program.unread_libraries.is_empty();
        let is_global = self
            .registrations(service)
            .iter()
            .any(|&id| matches!(program[id].recipe, Recipe::Value | Recipe::Constant));
        let has_unread_script = !program.gaps.is_empty() || program.lazy_names.is_some();
        match () {
            // A promise is handed around all the time, and none of that adds to the next one.
            () if program.shapes.extent(access.owner) == Extent::Escaped && access.owner != Owner::Request => {
                Some(Unseen::Holder("it is handed to code that was not followed"))
            }
            () if (is_catalogued || is_global) && (has_unread_library || has_unread_script) => {
                Some(Unseen::Holder("a library or script that could not be read may add it"))
            }
            () if has_unread_script => Some(Unseen::Script("a script that could not be read may add it")),
            () => None,
        }
    }

    /// Why a call that would throw may do no harm.
    fn excuse(&self, access: &Access) -> Option<&'static str> {
        let is_optional =
            |test: &Access| test.at.file == access.at.file && test.at < access.at && !test.name.starts_with('$');
        let is_own = matches!(self.library_shapes.get(&access.owner), None | Some(None));
        match () {
            () if access.is_tried => Some("a `catch` takes the error"),
            () if self.is_dead_code => Some("no app loads this code"),
            () if is_own && self.tests_of(access).any(is_optional) => {
                Some("a test of another member may guard the call")
            }
            () => None,
        }
    }

    /// The loaded package, if a version of it other than this one has the member.
    fn versioned(&self, access: &Access, service: Ustr) -> Option<&'static Package> {
        let name = if access.owner == Owner::Request { REQUEST_SHAPE } else { &service };
        let has_it =
            |package| LibraryShape::find(name, [(package, true)]).is_some_and(|it| it.member(&access.name).is_some());
        let mut loaded = self.packages.iter().map(|(package, _)| *package);
        loaded.find(|package| packages().iter().any(|other| other.name == package.name && has_it(other)))
    }
}

/// Code that we have not read, and why it matters.
enum Unseen {
    /// It has the service, or may well add to it.
    Holder(&'static str),
    /// It could ask for the service.
    Script(&'static str),
}

fn loaded_packages(sources: &Sources, app: &App) -> Vec<(&'static Package, bool)> {
    let modules = app.modules.iter().map(|&id| &app.program[id]);
    let mut versions: Vec<_> = modules.filter_map(|module| Some((module.package?, module.is_version_sure))).collect();
    versions.sort_by_key(|(package, _)| package.name);
    versions.dedup();
    let loaded = versions.into_iter().filter_map(|(version, is_sure)| {
        let package = package_of(version)?;
        Some((package, is_sure || package.name == "angular" && installs_newest(sources, app)))
    });
    loaded.collect()
}

/// A page takes AngularJS from npm, and no manifest asks for a version: npm then installs the last one.
fn installs_newest(sources: &Sources, app: &App) -> bool {
    let is_manifest = |file: &_| matches!(sources.get(*file).name(), "package.json" | "bower.json");
    app.page.is_some_and(|page| sources.get(page).file.text.contains("node_modules/angular/angular."))
        && !sources.listed().iter().any(is_manifest)
}
