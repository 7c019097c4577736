//! What each expression of the app may hold, in scripts and in markup alike.
//!
//! One object stands for all that one place in the code makes, and a slot holds every object that can reach it, in
//! whatever order the code runs. So a list of members or uses may be too long, but is never too short without saying
//! so: what is not followed leaves a mark on the slot, or an exposure on the object.

mod built_ins;
mod calls;
mod code;
mod exposure;
mod functions;
mod graph;
mod guesses;
mod injection;
mod markup;
mod members;
mod modules;
mod placement;
mod questions;
mod scopes;
mod services;
mod views;

use std::ops::{Index, IndexMut};
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

use calls::{Call, Function};
use code::ScriptSlots;
pub use exposure::Exposure;
use exposure::{Site, SiteId};
use graph::Graph;
pub use graph::{Marks, Slot};
use injection::{Injector, Wiring};
use markup::MarkupReader;
pub use markup::{Reading, Sureness};
use members::{Field, Object};
pub use members::{Kind, ObjectId, Origin, Usage, Use, UseId};
pub use questions::{Extent, Member, is_of_every_object};
use views::Views;

use super::markup::own_markup;
use crate::analysis::Analysis;
use crate::injector::AppKind;
use crate::libraries::{LibraryMember, Package, package_of};
use crate::model::Name;
use crate::sources::{FileId, Loc, Place, Role};
use crate::templates::Markup;
use crate::workspace::Span;

#[derive(Default)]
pub struct Shapes {
    graph: Graph,
    all_objects: Vec<Object>,
    fields: Vec<Field>,
    field_index: FxHashMap<(ObjectId, Ustr), u32>,
    /// Those of one path follow each other.
    uses: Vec<Use>,
    functions: Vec<Function>,
    sites: Vec<Site>,
    exposed: Vec<(ObjectId, SiteId)>,
    window: ObjectId,
    /// The root scopes of all apps.
    roots: Slot,
    /// The scopes that stand for pages that we did not find.
    unseen_pages: Vec<ObjectId>,
    /// What each service and provider is, by the name that injects it. A name may come more than once.
    services: Vec<(Ustr, Slot)>,
    /// The instances of the controllers that views and markup make.
    controllers: Vec<Slot>,
    /// The scopes that each controller gets, with its code.
    scope_makers: Vec<(Slot, Place)>,
    /// The `attrs` of each directive, by its definition.
    attributes: FxHashMap<Loc, Vec<ObjectId>>,
    /// The uses that stand for a resolve or another local.
    locals: FxHashMap<UseId, Name>,
    scripts: FxHashMap<FileId, ScriptSlots>,
    specs: FxHashSet<FileId>,
    readings: Vec<Reading>,
    /// For each markup: the scope of each element's content, then that around them all.
    element_scopes: FxHashMap<(FileId, u32), Vec<Slot>>,
    packages: Vec<&'static Package>,
    catalogue: DashMap<Ustr, Arc<[LibraryMember]>, FxBuildHasher>,
    by_name: OnceLock<UstrMap<Vec<UseId>>>,
    setters: OnceLock<UstrMap<Vec<UseId>>>,
    controller_objects: OnceLock<FxHashSet<ObjectId>>,
    without_alias: OnceLock<FxHashSet<ObjectId>>,
    by_file: OnceLock<FxHashMap<FileId, Vec<UseId>>>,
    within_reach: OnceLock<guesses::WithinReach>,
    // The rest is needed only while objects spread.
    wiring: Wiring,
    calls: Vec<Call>,
    libraries: FxHashMap<(Ustr, Option<Ustr>), ObjectId>,
    /// Functions, each with an object that holds it, until they get it for their `this`.
    methods: Vec<(u32, ObjectId)>,
    /// Scopes with their parents, until each has what it sets for itself.
    unlinked_scopes: Option<Vec<(ObjectId, Slot)>>,
}

#[derive(Default)]
struct Made {
    of_app: OnceLock<Shapes>,
    with_specs: OnceLock<Shapes>,
}

impl Shapes {
    /// Without the specs, whose mocks prove nothing about the app.
    pub fn of(analysis: &Analysis) -> &Self {
        Self::kept_in(&analysis.derived::<Made>().of_app, analysis, false)
    }

    pub fn with_specs(analysis: &Analysis) -> &Self {
        match analysis.sources.listed().iter().any(|&file| analysis.sources.get(file).role == Role::Test) {
            true => Self::kept_in(&analysis.derived::<Made>().with_specs, analysis, true),
            false => Self::of(analysis),
        }
    }

    /// The shapes in which a file has a part.
    pub fn for_file(analysis: &Analysis, file: FileId) -> &Self {
        if analysis.sources.get(file).role == Role::Test { Self::with_specs(analysis) } else { Self::of(analysis) }
    }

    fn kept_in<'a>(kept: &'a OnceLock<Self>, analysis: &'a Analysis, has_specs: bool) -> &'a Self {
        kept.get().unwrap_or_else(|| {
            // Others wait for the result, so all that uses the thread pool comes first.
            let (sources, templates) = (&analysis.sources, &analysis.templates);
            let is_read =
                |file| sources.get(file).role == Role::Source || has_specs && sources.get(file).role == Role::Test;
            let markup: Vec<_> = own_markup(analysis).filter(|markup| is_read(markup.file)).collect();
            markup.par_iter().for_each(|markup| _ = templates.expressions(markup));
            kept.get_or_init(|| Self::new(analysis, &markup, has_specs, is_read))
        })
    }

    fn new<'a>(
        analysis: &'a Analysis,
        markup: &[&'a Markup],
        has_specs: bool,
        is_read: impl Fn(FileId) -> bool,
    ) -> Self {
        let sources = &analysis.sources;
        let apps = analysis.model.apps.iter().enumerate().filter(|(_, app)| has_specs || app.kind != AppKind::Specs);
        let apps: Vec<_> = apps.collect();
        let programs = injection::programs(apps.iter().map(|(_, app)| *app));
        let running: FxHashSet<_> = programs.iter().flat_map(|program| &program.judged).collect();
        let has_code = |file: &FileId| {
            running.contains(file) || sources.get(*file).role == Role::Test && sources.get(*file).is_script()
        };
        let files: Vec<_> = sources.listed().iter().copied().filter(|file| has_code(file) && is_read(*file)).collect();

        let mut shapes = Self::empty(Wiring::new(analysis, &programs, &files));
        shapes.specs.extend(sources.listed().iter().filter(|&&file| sources.get(file).role == Role::Test));
        let loaded = apps.iter().flat_map(|(_, app)| app.modules.iter().filter_map(|&id| app.program[id].package));
        let mut seen = FxHashSet::default();
        shapes.packages.extend(loaded.filter(|it| seen.insert((it.name, it.version))).filter_map(package_of));
        files.iter().for_each(|&file| shapes.read_script(file, sources.get(file)));
        shapes.expose_unimported_modules(&files);

        let mut injector = Injector::new(&mut shapes, analysis, &apps);
        injector.wire();
        let mut reader = MarkupReader::new(Views::new(injector));
        markup.iter().for_each(|markup| reader.read(markup));
        reader.place_views();
        reader.views.injector.feed_the_rest();
        let two_way = std::mem::take(&mut reader.views.two_way);

        // Each step needs what has spread before it.
        let steps: [&dyn Fn(&mut Self); 7] = [
            &Self::link_scopes,
            &|shapes| shapes.resolve_callback_names(true),
            &|shapes| shapes.resolve_callback_names(false),
            &|shapes| shapes.write_back(&two_way),
            &|shapes| shapes.add_evaluated_members(sources),
            &Self::doubt_undefined_members,
            &Self::doubt_uncalled_functions,
        ];
        shapes.settle();
        for step in steps {
            step(&mut shapes);
            shapes.settle();
        }
        shapes.drop_edges();
        (shapes.wiring, shapes.calls) = Default::default();
        shapes
    }

    fn empty(wiring: Wiring) -> Self {
        let nowhere = Place { file: FileId(0), span: Span::default() };
        let sites = [Exposure::Reachable, Exposure::Filled].map(|exposure| Site { exposure, place: nowhere }).into();
        let mut shapes = Self { wiring, sites, unlinked_scopes: Some(Vec::new()), ..Self::default() };
        shapes.add_constant_slots();
        shapes.window = shapes.new_object(Kind::Variables);
        shapes
    }
}

impl Index<ObjectId> for Shapes {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.all_objects[id.0 as usize]
    }
}

impl IndexMut<ObjectId> for Shapes {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        &mut self.all_objects[id.0 as usize]
    }
}

impl Index<UseId> for Shapes {
    type Output = Use;

    fn index(&self, id: UseId) -> &Use {
        &self.uses[id.0 as usize]
    }
}

impl Index<SiteId> for Shapes {
    type Output = Site;

    fn index(&self, id: SiteId) -> &Site {
        &self.sites[id.0 as usize]
    }
}
