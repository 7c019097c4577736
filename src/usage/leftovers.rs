//! Lists the unused code, with the text to delete and the places that still name it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Guess, Kind, PieceId};
use super::pieces::{programs, started};
use super::{Standing, Usage};
use crate::model::Name;
use crate::sources::{FileId, Place, Role};
use crate::workspace::Span;

pub struct Leftover {
    pub piece: PieceId,
    pub standing: Standing,
    /// What to delete: its own text first, then declarations that only it uses.
    pub code: Vec<Place>,
    /// Where code that stays still names it: a script tag, a build's list, a list of required modules.
    pub named_at: Vec<Place>,
}

/// Sorted by path and position.
pub struct Leftovers(pub Vec<Leftover>);

impl Leftovers {
    pub fn of(usage: &Usage) -> Self {
        let (graph, sources) = (&usage.pieces.graph, usage.pieces.sources());
        let finder = Finder::new(usage);
        let hollow = finder.hollow_modules();
        let files = finder.whole_files(&hollow);
        let mut all = Vec::new();
        for (id, piece) in graph.all().filter(|(_, piece)| piece.kind != Kind::Origin) {
            let standing = match (piece.kind, usage.standing(id)) {
                _ if sources.get(piece.place.file).role != Role::Source => continue,
                _ if files.contains(&id) || hollow.contains(&id) => Standing::Unused,
                (_, Standing::Used | Standing::Kept) => continue,
                (Kind::Template, Standing::Undecided(doubt)) if doubt.guess == Guess::Foreign && doubt.about == id => {
                    continue;
                }
                (Kind::Registration(_), _) if usage.pieces.inseparable.contains(&id) => continue,
                (Kind::Registration(_) | Kind::Module | Kind::Library | Kind::Template, standing) => standing,
                _ => continue,
            };
            let is_whole_file = matches!(piece.kind, Kind::File | Kind::Template);
            // One that a surviving script imports can go only with that import.
            if piece.kind == Kind::Template && standing == Standing::Unused && !files.contains(&id) {
                continue;
            }
            let code = match is_whole_file {
                true => vec![finder.whole(piece.place.file)],
                false => finder.code_of(id),
            };
            let stays = |place: &&Place| graph.files.get(&place.file).is_none_or(|file| !files.contains(file));
            let named_at = finder.named_at.get(&id).into_iter().flatten().filter(stays).copied().collect();
            all.push(Leftover { piece: id, standing, code, named_at });
        }
        all.sort_by_cached_key(|it| {
            (&sources.get(graph[it.piece].place.file).relative, graph[it.piece].place.span, graph[it.piece].name)
        });
        Self(all)
    }
}

struct Finder<'a> {
    usage: &'a Usage<'a>,
    /// By a module: what is put on it.
    contents: FxHashMap<PieceId, Vec<PieceId>>,
    /// Where a list requires a module or library, or a word names a script.
    named_at: FxHashMap<PieceId, Vec<Place>>,
    /// By a module: the files that define it, and those that fetch or require it.
    definers: FxHashMap<PieceId, Vec<FileId>>,
    users: FxHashMap<PieceId, Vec<FileId>>,
    /// Modules that code in use may load by name.
    mentioned: FxHashSet<PieceId>,
}

impl<'a> Finder<'a> {
    fn new(usage: &'a Usage<'a>) -> Self {
        let (pieces, graph) = (&usage.pieces, &usage.pieces.graph);
        let (contents, named_at, definers, users, mentioned) = Default::default();
        let mut finder = Self { usage, contents, named_at, definers, users, mentioned };
        for (id, piece) in graph.all() {
            piece.conditions.iter().skip(1).for_each(|&module| finder.contents.entry(module).or_default().push(id));
            for edge in graph.edges_from(id).iter().filter(|_| usage.standing(id) != Standing::Unused) {
                match graph[edge.to].kind {
                    Kind::Module if edge.guess.is_some() || piece.kind == Kind::Pattern => {
                        _ = finder.mentioned.insert(edge.to)
                    }
                    Kind::File if edge.guess.is_some() => finder.named_at.entry(edge.to).or_default().extend(edge.at),
                    _ => {}
                }
            }
        }
        let piece_of =
            |name: &Name| pieces.modules.get(&name.text).or(pieces.libraries.get(&name.text)).copied().zip(name.at);
        for (_, program) in programs(pieces.analysis) {
            for (module, at) in program.modules.iter().filter_map(|module| piece_of(&module.name)) {
                finder.definers.entry(module).or_default().push(at.file);
            }
            let requires = || program.modules.iter().flat_map(|module| &module.requires);
            for (module, at) in requires().chain(program.module_uses.iter()).filter_map(piece_of) {
                finder.users.entry(module).or_default().push(at.file);
            }
            for (module, at) in requires().filter_map(piece_of).filter(|(_, at)| pieces.is_own(*at)) {
                finder.named_at.entry(module).or_default().push(pieces.sources().name_place(at));
            }
        }
        for places in finder.named_at.values_mut() {
            places.sort_by_key(|place| (&pieces.sources().get(place.file).relative, place.span));
            places.dedup();
        }
        finder
    }

    fn is_unused(&self, id: PieceId) -> bool {
        self.usage.standing(id) == Standing::Unused
    }

    fn whole(&self, file: FileId) -> Place {
        Place { file, span: Span::new(0, self.usage.pieces.sources().get(file).file.text.len()) }
    }

    fn code_of(&self, id: PieceId) -> Vec<Place> {
        let graph = &self.usage.pieces.graph;
        let mut pending: Vec<_> = self.contents.get(&id).into_iter().flatten().copied().chain([id]).collect();
        let (mut code, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(next) = pending.pop() {
            code.extend(graph[next].code.iter().copied());
            let goes_too = |to: &PieceId| {
                graph[*to].kind == Kind::Declaration && self.usage.standing(*to) == self.usage.standing(next)
            };
            let targets = graph.edges_from(next).iter().map(|edge| edge.to);
            pending.extend(targets.filter(goes_too).filter(|&to| seen.insert(to)));
        }
        code
    }

    /// Modules that an app loads, though all that they and the modules behind them hold is unused.
    fn hollow_modules(&self) -> FxHashSet<PieceId> {
        let (pieces, graph) = (&self.usage.pieces, &self.usage.pieces.graph);
        let is_hollow = |id: &PieceId| {
            let contents = self.contents.get(id).map_or(&[][..], Vec::as_slice);
            !contents.is_empty() && contents.iter().all(|&it| self.is_unused(it)) && !self.mentioned.contains(id)
        };
        let mut hollow: FxHashSet<_> =
            pieces.modules.values().copied().filter(|&id| !self.is_unused(id)).filter(is_hollow).collect();
        let mut needed = Vec::new();
        let mut required_by = FxHashMap::<PieceId, Vec<PieceId>>::default();
        for (_, app) in started(pieces.analysis) {
            needed.extend(app.roots.iter().filter_map(|root| pieces.modules.get(&root.text)));
            let roots = app.roots.iter().filter_map(|root| app.program.module_by_name.get(&root.text));
            let anyway: FxHashSet<_> =
                roots.flat_map(|&root| &app.program[root].requires).map(|name| name.text).collect();
            for module in app.modules.iter().map(|&id| &app.program[id]) {
                let Some(&id) = pieces.modules.get(&module.name.text) else { continue };
                // A build or a script that we lack may fill it.
                needed.extend((module.name.is_for_templates() || !app.program.gaps.is_empty()).then_some(id));
                for required in module.requires.iter().filter(|name| !anyway.contains(&name.text)) {
                    match pieces.modules.get(&required.text).filter(|it| hollow.contains(it)) {
                        Some(&required) => required_by.entry(required).or_default().push(id),
                        None => needed.push(id),
                    }
                }
            }
        }
        while let Some(id) = needed.pop() {
            if hollow.remove(&id) {
                needed.extend(required_by.get(&id).into_iter().flatten());
            }
        }
        hollow.retain(|&id| graph[id].kind == Kind::Module);
        hollow
    }

    /// The scripts and templates that can be deleted with no change to any other script.
    fn whole_files(&self, hollow: &FxHashSet<PieceId>) -> FxHashSet<PieceId> {
        let (pieces, graph) = (&self.usage.pieces, &self.usage.pieces.graph);
        let mut inside = FxHashMap::<FileId, Vec<PieceId>>::default();
        for (id, piece) in graph.all().filter(|(_, piece)| !piece.code.is_empty() || !piece.conditions.is_empty()) {
            inside.entry(piece.place.file).or_default().push(id);
        }
        let imported: FxHashSet<_> = self.usage.imports.iter().map(|(_, to)| *to).collect();
        let can_go = |(&file, &id): (&FileId, &PieceId)| {
            let source = pieces.sources().get(file);
            if self.is_unused(id) || !pieces.declarations.contains_key(&file) {
                return (self.is_unused(id) && source.role == Role::Source).then_some(id);
            }
            let (outline, inside) = (pieces.outline(file), inside.get(&file).map_or(&[][..], Vec::as_slice));
            let starts: FxHashSet<_> = inside.iter().flat_map(|&it| &graph[it].code).map(|code| code.span).collect();
            let is_known = |call| outline.calls.get(call).is_some_and(|span| starts.contains(span));
            let is_entry = !source.script().code.imports.is_empty() && !imported.contains(&id);
            let is_idle = !outline.has_effects && outline.top_calls.iter().all(is_known) && !is_entry;
            (is_idle && inside.iter().all(|&it| self.is_unused(it))).then_some(id)
        };
        let mut files: FxHashSet<_> = graph.files.iter().filter_map(can_go).collect();

        let mut needs = FxHashMap::<PieceId, Vec<PieceId>>::default();
        self.usage.imports.iter().for_each(|&(from, to)| needs.entry(from).or_default().push(to));
        let piece_of = |file: &FileId| graph.files.get(file).copied().unwrap_or(PieceId::START);
        for (&module, definers) in &self.definers {
            needs.entry(module).or_default().extend(definers.iter().map(piece_of));
            let is_needed = !self.is_unused(module) && !hollow.contains(&module);
            let users = self.users.get(&module).into_iter().flatten().map(piece_of);
            users
                .chain(is_needed.then_some(PieceId::START))
                .for_each(|user| needs.entry(user).or_default().push(module));
        }
        let mut pending: Vec<_> =
            needs.keys().copied().filter(|id| graph[*id].kind != Kind::Module && !files.contains(id)).collect();
        while let Some(id) = pending.pop() {
            files.remove(&id);
            pending.extend(needs.remove(&id).into_iter().flatten());
        }
        files
    }
}
