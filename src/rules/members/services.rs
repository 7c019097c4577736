//! Calls of methods that an injected service lacks.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use ustr::Ustr;

use super::guards::{Access, is_guarded, reads_property};
use crate::analysis::Analysis;
use crate::injector::{App, AppKind};
use crate::libraries::{LibraryShape, Package, package_of, packages};
use crate::model::{Recipe, RegistrationId};
use crate::near;
use crate::semantics::shapes::{Extent, Kind, Marks, ObjectId, Origin, Shapes, Usage, Use, is_of_every_object};
use crate::sources::{Focus, Sources};
use crate::syntax::Node;

/// The catalogue's name for what `$http` returns.
const REQUEST_SHAPE: &str = ":http-promise";

pub struct Lack<'a> {
    pub app: &'a App,
    pub access: Access,
    pub service: Ustr,
    /// The receiver is what `$http` returns.
    pub is_request: bool,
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

/// A call counts only if it fails in every app that has the service.
pub fn lacks_of_services<'a>(analysis: &'a Analysis, focus: &Focus) -> Vec<Lack<'a>> {
    let (shapes, apps) = (Shapes::of(analysis), &analysis.model.apps);
    let mut names = FxHashMap::<ObjectId, SmallVec<[Ustr; 1]>>::default();
    shapes.services().for_each(|(object, name)| names.entry(object).or_default().push(name));
    let is_request = |object: ObjectId| shapes.shape_name(object).is_some_and(|shape| shape == REQUEST_SHAPE);
    let packages: Vec<_> = apps.iter().map(|app| LazyCell::new(|| loaded_packages(&analysis.sources, app))).collect();
    let calls = shapes.uses().filter(|(_, used)| used.usage == Usage::Call && focus.takes(used.place.file));
    let lacks = calls.filter_map(|(id, used)| {
        let (objects, marks) = (shapes.objects(used.receiver), shapes.marks(used.receiver));
        let is_request = !objects.is_empty() && objects.iter().all(|&object| is_request(object));
        let is_injected =
            marks.contains(Marks::INJECTED) && !marks.intersects(Marks::UNFOLLOWED | Marks::PASSED | Marks::PRIMITIVE);
        let is_service = |object: &ObjectId| {
            names.contains_key(object)
                && !matches!(shapes[*object].kind, Kind::Array | Kind::Variables | Kind::Scope(_))
        };
        if !is_injected || !is_request && !objects.iter().all(is_service) || !shapes.find(objects, used.name).is_empty()
        {
            return None;
        }
        // It may have been put in a field whose name unknown code sets too.
        let field = shapes.step_before(id).map(|before| shapes[before].name);
        let access = Access::of(&analysis.sources, used)
            .filter(|_| field.is_none_or(|it| shapes.blind_writes(it).next().is_none()))?;
        let aliases = if is_request { &["$http".into()][..] } else { names.get(objects.first()?)? };
        let running = apps
            .iter()
            .enumerate()
            .filter(|(_, app)| app.kind != AppKind::Specs && app.program.judged.contains(&used.place.file));
        let mut having = running.filter_map(|(index, app)| {
            let service = *aliases.iter().find(|it| app.services.contains_key(it) || app.providers.contains_key(it))?;
            Some((index, app, service))
        });
        // Started apps come first, and speak for the code that they load.
        let first = having.next()?;
        let verdicts =
            [first].into_iter().chain(having.filter(|it| it.1.kind == first.1.kind)).map(|(index, app, service)| {
                Call { analysis, shapes, app, packages: &packages[index], used, access, service, is_request }.lack()
            });
        verdicts.collect::<Option<Vec<_>>>()?.into_iter().rev().max_by_key(|lack| lack.proof)
    });
    lacks.collect()
}

/// One call, in one app.
struct Call<'a, 'c> {
    analysis: &'a Analysis,
    shapes: &'a Shapes,
    app: &'a App,
    /// Each with whether the app surely uses that version.
    packages: &'c [(&'static Package, bool)],
    used: &'a Use,
    access: Access,
    service: Ustr,
    is_request: bool,
}

impl<'a> Call<'a, '_> {
    fn objects(&self) -> &[ObjectId] {
        self.shapes.objects(self.used.receiver)
    }

    /// Every registration that may give the service.
    fn registrations(&self) -> Vec<RegistrationId> {
        let provided = self.app.services.get(&self.service).map(|it| [&[it.winner], &it.losers[..]].concat());
        provided.unwrap_or_else(|| self.app.providers.get(&self.service).copied().into_iter().collect())
    }

    fn lack(&self) -> Option<Lack<'a>> {
        let Self { app, access, service, is_request, shapes, .. } = *self;
        let (name, registrations) = (access.name, self.registrations());
        let catalogued: Vec<_> = self.objects().iter().filter_map(|&object| shapes.shape_name(object)).collect();
        let is_plain_provider =
            !app.services.contains_key(&service) && registrations.iter().all(|&id| app.program[id].given.is_some());
        let is_catalogued = !catalogued.is_empty() && !is_plain_provider;
        let mut members = Vec::new();
        for shape in catalogued.iter().filter(|_| is_catalogued) {
            let shape = LibraryShape::find(shape, self.packages.iter().copied()).filter(|it| it.lacks_method(&name))?;
            members.extend(shape.public_members().map(|member| Ustr::from(member.name)));
        }
        let is_provided = name == "$get" && !app.services.contains_key(&service);
        let is_of_promises = !is_catalogued && shapes.marks(self.used.value).contains(Marks::DEFINED);
        if is_of_every_object(&name)
            || is_provided
            || is_of_promises
            || self.may_be_set(is_catalogued)
            || self.is_expected(is_catalogued)
        {
            return None;
        }
        members.extend(shapes.members(self.objects()).into_iter().map(|member| member.name));
        let near = near::miss(&name, members.iter().copied());
        let proof = match self.unseen_writer(is_catalogued) {
            // Libraries add to `$q` or `$log`, but they extend `$http` with interceptors.
            Some(Unseen::Holder(_)) if near.is_none() && !(is_catalogued && service == "$http") => return None,
            Some(Unseen::Holder(reason) | Unseen::Script(reason)) => Proof::Likely(reason),
            None => self.excuse(is_catalogued).map_or(Proof::Certain, Proof::Likely),
        };
        let near = near.or_else(|| crate::wording::nearest(&name, members.iter().map(Ustr::as_str)).map(Ustr::from));
        let versioned = catalogued.first().filter(|_| is_catalogued).and_then(|shape| self.versioned(shape));
        Some(Lack {
            app,
            access,
            service,
            is_request,
            registration: registrations.first().copied(),
            proof,
            near,
            versioned,
        })
    }

    /// Whether code on disk may give the service this member.
    fn may_be_set(&self, is_catalogued: bool) -> bool {
        let (program, sources, name) = (&self.app.program, &self.analysis.sources, self.access.name);
        let decorators = self.app.services.get(&self.service).map_or(&[][..], |it| &it.decorators);
        let on_disk = |ids: &[RegistrationId]| {
            ids.iter().filter_map(|&id| program[id].name.at).map(|at| at.file).collect::<Vec<_>>()
        };
        let (homes, decorating) = (on_disk(&self.registrations()), on_disk(decorators));
        // A library's code is not followed, so what its services lack proves nothing.
        let is_librarys = homes.iter().chain(&decorating).any(|file| !program.judged.contains(file));
        let mut libraries = program.libraries.iter().map(|(file, _)| sources.get(*file).script());
        let is_wrapped = self.is_request
            && (!decorating.is_empty()
                || self.shapes.services().any(|(it, key)| key == "$http" && !self.shapes.members(&[it]).is_empty()));
        let is_damaged = |(file, text): &(_, Option<std::sync::Arc<str>>)| {
            homes.contains(file)
                || text.as_ref().is_none_or(|text| text.contains(name.as_str()) || text.contains(self.service.as_str()))
        };
        // The `this` of a function that nothing is seen to call belongs to the code of its own file.
        let is_local = |write: &Use| {
            let script = sources.get(write.place.file).script();
            matches!(write.origin, Origin::Script(node) if matches!(script[node], Node::Member { object, .. } if script[object] == Node::This))
        };
        is_librarys
            || is_wrapped
            || self.shapes.extent_of(self.objects()) == Extent::Open
            || self.shapes.blind_writes(name).any(|(_, write)| !is_local(write) || homes.contains(&write.place.file))
            || is_catalogued && libraries.any(|script| script.assigned_names().any(|assigned| assigned == name))
            || program.damaged.iter().any(is_damaged)
    }

    /// Whether the code copes with the member's absence.
    fn is_expected(&self, is_catalogued: bool) -> bool {
        let (sources, access) = (&self.analysis.sources, &self.access);
        self.shapes.uses_named(access.name).any(|(_, other)| self.is_test(other))
            || is_guarded(sources, access)
            || is_catalogued
                && reads_property(sources, access.at, "version")
                && reads_property(sources, access.at, "minor")
    }

    /// Whether a script reads a member of the service that nothing sets.
    fn is_test(&self, other: &Use) -> bool {
        let is_on_it = self.shapes.objects(other.receiver).iter().any(|object| self.objects().contains(object));
        let is_read = matches!(other.usage, Usage::Read | Usage::Probe) && matches!(other.origin, Origin::Script(_));
        is_on_it && is_read && self.shapes.find(self.objects(), other.name).is_empty()
    }

    fn unseen_writer(&self, is_catalogued: bool) -> Option<Unseen> {
        let program = &self.app.program;
        let has_unread_library = !self.app.unread_modules.is_empty() || !program.unread_libraries.is_empty();
        let is_global =
            self.registrations().iter().any(|&id| matches!(program[id].recipe, Recipe::Value | Recipe::Constant));
        let has_unread_script = !program.gaps.is_empty() || program.lazy_names.is_some();
        match () {
            // A promise is handed around all the time, and none of that adds to the next one.
            () if !self.is_request && self.shapes.is_handed_over(self.objects()) => {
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
    fn excuse(&self, is_catalogued: bool) -> Option<&'static str> {
        let place = self.used.place;
        let mut earlier =
            self.shapes.uses_in(place.file).filter(|(_, it)| it.place < place && !it.name.starts_with('$'));
        let has_started = self.analysis.model.apps.iter().any(|app| app.kind == AppKind::Started);
        match () {
            () if self.access.is_tried(&self.analysis.sources) => Some("a `catch` takes the error"),
            () if has_started && self.app.kind == AppKind::Unhosted => Some("no app loads this code"),
            () if !is_catalogued && earlier.any(|(_, it)| self.is_test(it)) => {
                Some("a test of another member may guard the call")
            }
            () => None,
        }
    }

    /// The loaded package, if a version of it other than this one has the member.
    fn versioned(&self, shape: &str) -> Option<&'static Package> {
        let has_it = |package| {
            LibraryShape::find(shape, [(package, true)]).is_some_and(|it| it.member(&self.access.name).is_some())
        };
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
