//! Divides the workspace into pieces, from what the model has found in it.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use ustr::{Ustr, UstrMap};

use super::graph::{Graph, Kind, Piece, PieceId};
use super::names::{Named, Names};
use super::outline::Outline;
use crate::analysis::Analysis;
use crate::injector::{App, AppKind};
use crate::model::{ConfigBlock, Controller, Module, Program, Registration, Template, View, ViewId, ViewKind};
use crate::semantics::words::{Senses, is_word_byte};
use crate::sources::{FileId, Loc, Place, Role, Source, Sources};
use crate::syntax::script::VarKind;
use crate::syntax::{Html, Node};
use crate::workspace::{Language, Span};

/// The graph's pieces, and the ways to find them.
pub struct Pieces<'a> {
    pub analysis: &'a Analysis,
    pub graph: Graph,
    pub names: Names<'a>,
    pub modules: UstrMap<PieceId>,
    pub libraries: UstrMap<PieceId>,
    /// By a script: the modules that it defines.
    modules_in: FxHashMap<PieceId, Vec<PieceId>>,
    registrations: FxHashMap<(Loc, Ustr), PieceId>,
    /// The last registration that each call has made.
    by_call: FxHashMap<Loc, PieceId>,
    routes: FxHashMap<(Loc, Ustr), PieceId>,
    pub blocks: FxHashMap<Loc, PieceId>,
    /// For each script that is divided: the piece of its first declaration. The others follow it.
    pub declarations: FxHashMap<FileId, PieceId>,
    /// Registrations with no call of their own, such as those that a helper makes.
    pub inseparable: FxHashSet<PieceId>,
}

/// Each program once, with the index of an app that has it.
pub fn programs(analysis: &Analysis) -> impl Iterator<Item = (usize, &Program)> {
    let mut seen = FxHashSet::default();
    let apps = analysis.model.apps.iter().enumerate();
    apps.filter(move |(_, app)| seen.insert(Arc::as_ptr(&app.program))).map(|(index, app)| (index, &*app.program))
}

pub fn started(analysis: &Analysis) -> impl Iterator<Item = (u32, &App)> {
    (0..).zip(&analysis.model.apps).filter(|(_, app)| app.kind == AppKind::Started)
}

pub fn start_of(file: FileId) -> Place {
    Place { file, span: Span::default() }
}

/// Whether the browser gets the file as it is, to show it inside a page.
fn is_template(source: &Source, analysis: &Analysis, file: FileId) -> bool {
    let is_plain =
        |html: &Html| !html.page.is_document && html.page.ng_apps.is_empty() && html.document.server_code.is_empty();
    let markup = || analysis.templates.markup_in(&analysis.sources, file).first();
    // Play compiles such a file into a function that the server calls.
    let is_twirl = source.relative.ends_with(".scala.html");
    (source.relative.ends_with(".html") && !is_twirl || source.relative.ends_with(".htm"))
        && source.html().is_some_and(is_plain)
        && markup().is_some_and(|markup| !markup.dialect.has_server_braces)
}

impl<'a> Pieces<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let (graph, names, modules, libraries, modules_in, declarations) = Default::default();
        let (registrations, by_call, routes, blocks, inseparable) = Default::default();
        let mut pieces = Self {
            analysis,
            graph,
            names,
            modules,
            libraries,
            modules_in,
            registrations,
            by_call,
            routes,
            blocks,
            declarations,
            inseparable,
        };
        let sources = &analysis.sources;
        let own = sources.listed().par_iter().map(|&file| sources.get(file)).filter(|it| it.role == Role::Source);
        own.filter(|source| source.is_script()).for_each(|source| _ = source.derived::<Outline>());
        for _ in [PieceId::START, PieceId::SPECS, PieceId::OPEN_URL] {
            pieces.graph.add(Piece::new(Kind::Origin, Ustr::default(), start_of(FileId(0))));
        }
        pieces.add_files();
        programs(analysis).for_each(|(_, program)| pieces.add_modules(program));
        programs(analysis).for_each(|(app, program)| pieces.add_contents(app as u32, program));
        started(analysis).for_each(|(index, app)| pieces.note_loaded(index, app));
        pieces.note_shown();
        pieces.names.sort();
        pieces
    }

    pub fn sources(&self) -> &'a Sources {
        &self.analysis.sources
    }

    pub fn is_own(&self, at: Loc) -> bool {
        self.sources().get(at.file).role == Role::Source && self.graph.files.contains_key(&at.file)
    }

    pub fn owner(&self, at: Loc) -> PieceId {
        match self.is_own(at) {
            true => self.graph.owner(self.sources().place(at)),
            false if self.sources().get(at.file).role == Role::Test => PieceId::SPECS,
            false => PieceId::START,
        }
    }

    pub fn of_registration(&self, registration: &Registration) -> Option<PieceId> {
        self.registrations.get(&(registration.name.at?, registration.key)).copied()
    }

    /// For a state's named view, that of the state.
    pub fn of_route(&self, program: &Program, view: &View) -> Option<PieceId> {
        let view = if let ViewKind::StateView(state) = view.kind { &program[state] } else { view };
        self.routes.get(&(view.at, self.route_name(view)?)).copied()
    }

    fn route_name(&self, view: &View) -> Option<Ustr> {
        match (view.kind, view.controller, view.template) {
            (ViewKind::State { name, .. }, ..) => Some(name.text),
            (ViewKind::Route, ..) if let Some(path) = self.outline(view.at.file).route_paths.get(&view.at.node) => {
                Some(*path)
            }
            (ViewKind::Route, Controller::Named(name) | Controller::Component(name), _)
            | (ViewKind::Route, _, Template::Url(name)) => Some(name.text),
            _ => None,
        }
    }

    /// A file, and the modules that it defines.
    pub fn with_modules(&self, file: PieceId) -> impl Iterator<Item = PieceId> {
        std::iter::once(file).chain(self.modules_in.get(&file).into_iter().flatten().copied())
    }

    pub fn outline(&self, file: FileId) -> &'a Outline {
        self.sources().get(file).derived()
    }

    fn add_files(&mut self) {
        let sources = self.sources();
        for &file in sources.listed().iter().filter(|&&file| sources.get(file).role.is_judged()) {
            let source = sources.get(file);
            let is_template = is_template(source, self.analysis, file);
            let kind = if is_template { Kind::Template } else { Kind::File };
            let piece = self.graph.add(Piece::new(kind, source.relative.as_str().into(), start_of(file)));
            self.graph.files.insert(file, piece);
            if source.file.language == Language::Html {
                self.names.add_file(source, piece, true);
            }
        }
    }

    /// Gives the file's declarations their pieces.
    fn divide(&mut self, file: FileId) {
        let source = self.sources().get(file);
        if self.declarations.contains_key(&file) || !source.is_script() {
            return;
        }
        self.declarations.insert(file, PieceId(self.graph.pieces.len() as u32));
        self.names.add_file(source, self.graph.files[&file], false);
        for declaration in &self.outline(file).declarations {
            let code: SmallVec<_> = declaration.code.iter().map(|&span| Place { file, span }).collect();
            let piece = self
                .graph
                .add(Piece { code: code.clone(), ..Piece::new(Kind::Declaration, declaration.name, code[0]) });
            if declaration.is_global {
                self.names.add(Named { name: declaration.name, sense: Senses::GLOBAL, piece, is_module: false });
            }
        }
    }

    fn add_modules(&mut self, program: &Program) {
        for module in program.modules.iter().filter(|module| module.is_own && module.name.is_exact()) {
            let Some(at) = module.name.at.filter(|&at| self.is_own(at)) else { continue };
            self.divide(at.file);
            let name = module.name.text;
            if !self.modules.contains_key(&name) {
                let piece = self.graph.add(Piece::new(Kind::Module, name, self.sources().name_place(at)));
                self.modules.insert(name, piece);
                self.names.add(Named { name, sense: Senses::SERVICE, piece, is_module: true });
            }
            self.modules_in.entry(self.graph.files[&at.file]).or_default().push(self.modules[&name]);
        }
    }

    fn add_contents(&mut self, app: u32, program: &Program) {
        for registration in program.registrations.iter().filter(|registration| !registration.is_for_tests) {
            self.add_registration(app, program, registration);
        }
        for module in program.modules.iter() {
            let configs = module.config_blocks.iter().filter_map(|block| match *block {
                ConfigBlock::Function(id) => Some((Kind::ConfigBlock, id)),
                ConfigBlock::Decorator(_) => None,
            });
            for (kind, id) in configs.chain(module.run_blocks.iter().map(|&id| (Kind::RunBlock, id))) {
                if let Some(at) = program[id].at.filter(|&at| self.is_own(at) && !self.blocks.contains_key(&at)) {
                    let piece =
                        self.add_call(Piece::new(kind, module.name.text, self.sources().place(at)), at, Some(module));
                    self.blocks.insert(at, piece);
                }
            }
            if module.is_own {
                module.requires.iter().for_each(|&required| self.add_library(program, required));
            }
        }
        for (view, id) in program.views.iter().zip(0..) {
            self.add_route(view, (app, ViewId(id)));
        }
        for function in program.injectables.iter().filter_map(|injectable| injectable.function) {
            if self.sources().get(function.file).role == Role::Source && self.graph.files.contains_key(&function.file) {
                self.divide(function.file);
            }
        }
    }

    /// Adds a piece whose code is the call with this first argument.
    fn add_call(&mut self, mut piece: Piece, at: Loc, module: Option<&Module>) -> PieceId {
        self.divide(at.file);
        piece.code.extend(self.outline(at.file).calls.get(&at.node).map(|&span| Place { file: at.file, span }));
        piece.conditions.push(self.graph.files[&at.file]);
        piece.conditions.extend(module.and_then(|module| self.modules.get(&module.name.text)).copied());
        self.graph.add(piece)
    }

    fn add_registration(&mut self, app: u32, program: &Program, registration: &Registration) {
        let Registration { recipe, name, key, .. } = *registration;
        let Some(at) = name.at.filter(|&at| self.is_own(at) && !self.registrations.contains_key(&(at, key))) else {
            return;
        };
        let sources = self.sources();
        let mut piece = Piece::new(Kind::Registration(recipe), name.text, sources.name_place(at));
        piece.view = registration.view.map(|view| (app, view));
        let id = self.add_call(piece, at, registration.module.map(|module| &program[module]));
        self.registrations.insert((at, key), id);
        self.names.add_registration(recipe, name.text, key, id);

        // A call in a helper or a loop takes its name from a parameter, or from a key that is written elsewhere.
        let script = sources.get(at.file).script();
        let is_parameter = matches!(script[at.node], Node::Var(var) if script[var].kind == VarKind::Param);
        let earlier = self.by_call.insert(at, id);
        let has_own_call = !is_parameter && earlier.is_none() && !self.graph[id].code.is_empty();
        let is_understood = name.is_exact() && name.text.bytes().all(is_word_byte) && registration.module.is_some();
        self.inseparable.extend(earlier);
        if !has_own_call || !is_understood {
            self.inseparable.insert(id);
            let function = registration.constructor.or(registration.injectable).and_then(|id| program[id].function);
            let code = function.map(|it| Loc { file: it.file, node: sources.get(it.file).script()[it.id].node });
            let literal = name.literal.filter(|&at| self.is_own(at));
            let code = code.filter(|&at| self.is_own(at)).map(|at| sources.place(at));
            let piece = &mut self.graph.pieces[id.index()];
            piece.code = code.into_iter().collect();
            piece.place = literal.map_or(piece.place, |at| sources.name_place(at));
        }
    }

    fn add_route(&mut self, view: &View, id: (u32, ViewId)) {
        let Some(name) = self.is_own(view.at).then(|| self.route_name(view)).flatten() else { return };
        if self.routes.contains_key(&(view.at, name)) {
            return;
        }
        self.divide(view.at.file);
        let code = self.sources().place(view.at);
        let (kind, named_at) = match view.kind {
            ViewKind::State { name, .. } => (Kind::State, name.literal.filter(|&at| self.is_own(at))),
            _ => (Kind::Route, None),
        };
        let place = named_at.map_or(code, |at| self.sources().name_place(at));
        let piece = self.graph.add(Piece { code: [code].into(), view: Some(id), ..Piece::new(kind, name, place) });
        self.routes.insert((view.at, name), piece);
    }

    fn note_shown(&mut self) {
        let Analysis { sources, templates, model, .. } = self.analysis;
        for piece in self.graph.pieces.iter_mut().filter(|piece| piece.kind == Kind::Template) {
            let showing = templates.apps_showing(templates.markup_in(sources, piece.place.file)[0].template(0));
            piece.apps.extend(showing.filter(|&app| model.apps[app].kind == AppKind::Started).map(|app| app as u32));
        }
    }

    fn note_loaded(&mut self, index: u32, app: &App) {
        let program = &*app.program;
        let services = app.services.values().chain(app.controllers.values());
        let registrations = services.flat_map(|it| it.losers.iter().chain(&it.decorators).chain([&it.winner]));
        let registrations = registrations.chain(app.directives.values().flatten());
        let mut loaded: Vec<_> = registrations.filter_map(|&id| self.of_registration(&program[id])).collect();
        loaded.extend(app.views.iter().filter_map(|&view| self.of_route(program, &program[view])));
        loaded.extend(program.files.iter().chain(&app.page).filter_map(|file| self.graph.files.get(file)));
        for module in app.modules.iter().map(|&id| &program[id]) {
            loaded.extend(self.modules.get(&module.name.text).or(self.libraries.get(&module.name.text)));
            let configs = module.config_blocks.iter().filter_map(|block| match block {
                ConfigBlock::Function(id) => Some(id),
                ConfigBlock::Decorator(_) => None,
            });
            loaded.extend(configs.chain(&module.run_blocks).filter_map(|&id| self.blocks.get(&program[id].at?)));
        }
        for piece in loaded {
            let apps = &mut self.graph.pieces[piece.index()].apps;
            apps.extend((apps.last() != Some(&index)).then_some(index));
        }
    }
}
