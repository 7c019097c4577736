//! Collects edges, and resolves the names that they are written with.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::graph::{Edge, Guess, Kind, Piece, PieceId};
use super::names::Named;
use super::pieces::Pieces;
use crate::model::{Name, Recipe};
use crate::semantics::words::Senses;
use crate::sources::Place;

/// What a computed name is the name of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Wanted {
    Name(Senses),
    Module,
    /// A template, or by its extension a script. Folders in front that no file has are dropped.
    File,
    /// As `File`, but each folder counts.
    ExactFile,
}

#[derive(Default)]
pub struct Links {
    pub edges: Vec<Edge>,
    patterns: Vec<(PieceId, Ustr, Wanted, Option<Place>)>,
    /// The first file fails to load or to build without the second.
    pub imports: Vec<(PieceId, PieceId)>,
}

impl Links {
    pub fn joined(parts: Vec<Self>) -> Self {
        let count: usize = parts.iter().map(|part| part.edges.len()).sum();
        let mut parts = parts.into_iter();
        let mut all = parts.next().unwrap_or_default();
        all.edges.reserve(count - all.edges.len());
        for part in parts {
            all.edges.extend(part.edges);
            all.patterns.extend(part.patterns);
            all.imports.extend(part.imports);
        }
        all
    }

    pub fn certain(&mut self, from: PieceId, to: PieceId, at: Option<Place>) {
        self.edges.push(Edge::certain(from, to, at));
    }

    pub fn guessed(&mut self, from: PieceId, to: PieceId, guess: Guess, at: Option<Place>) {
        self.edges.push(Edge::guessed(from, to, guess, at));
    }

    pub fn computed(&mut self, from: PieceId, pattern: Ustr, wanted: Wanted, at: Option<Place>) {
        self.patterns.push((from, pattern, wanted, at));
    }

    /// Of namesakes in several apps, those in the asker's own are meant. The others only may be.
    pub fn by_name(&mut self, pieces: &Pieces, from: PieceId, name: Ustr, sense: Senses, at: Option<Place>) {
        if name.contains(Name::WILDCARD) {
            return self.computed(from, name, Wanted::Name(sense), at);
        }
        let graph = &pieces.graph;
        let is_near = |to: PieceId| graph[from].shares_an_app(&graph[to]);
        let has_near = pieces.names.exactly(name, sense).any(is_near);
        for to in pieces.names.exactly(name, sense) {
            match !has_near || is_near(to) {
                true => self.certain(from, to, at),
                false if matches!(graph[from].kind, Kind::Registration(_)) && !graph[to].apps.is_empty() => {}
                false => self.guessed(from, to, Guess::Mention, at),
            }
        }
    }

    /// Each distinct pattern becomes a piece, so that many uses of it do not each get an edge to every name.
    pub fn resolve_patterns(&mut self, pieces: &mut Pieces) {
        let mut known = FxHashMap::default();
        for (from, pattern, wanted, at) in std::mem::take(&mut self.patterns) {
            let piece = *known.entry((pattern, wanted)).or_insert_with(|| {
                let targets = fitting(pieces, &pattern, wanted);
                let place = pieces.graph[*targets.first()?].place;
                let piece = pieces.graph.add(Piece::new(Kind::Pattern, pattern, place));
                // A script that may be loaded by its URL cannot go.
                let scripts = targets.iter().filter(|&&to| pieces.graph[to].kind == Kind::File);
                self.imports.extend(scripts.map(|&script| (PieceId::START, script)));
                self.edges.extend(targets.into_iter().map(|to| Edge::certain(piece, to, None)));
                Some(piece)
            });
            let guess = if from == PieceId::OPEN_URL { Guess::PartOfUrl } else { Guess::Computed };
            self.edges.extend(piece.map(|piece| Edge::guessed(from, piece, guess, at)));
        }
    }
}

fn fitting(pieces: &Pieces, pattern: &str, wanted: Wanted) -> Vec<PieceId> {
    if matches!(wanted, Wanted::File | Wanted::ExactFile) {
        // No app loads a script by URL that it has from the start.
        let may_be_meant = |id: &PieceId| match pattern.split('?').next().is_some_and(|path| path.ends_with(".js")) {
            true => pieces.with_modules(*id).any(|it| pieces.graph[it].apps.is_empty()),
            false => pieces.graph[*id].kind == Kind::Template,
        };
        let files = pieces.names.files_fitting(pattern, wanted == Wanted::ExactFile).into_iter().filter(may_be_meant);
        return files.flat_map(|file| pieces.with_modules(file)).collect();
    }
    let is_wanted = |named: &Named| match (wanted, pieces.graph[named.piece].kind) {
        // `$injector.get(name)` could give `nameDirective`, but nobody asks for it so.
        (Wanted::Name(senses), Kind::Registration(Recipe::Directive | Recipe::Component | Recipe::Filter))
            if named.sense == Senses::SERVICE =>
        {
            senses.has(Senses::SERVICE) && !pattern.ends_with(Name::WILDCARD)
        }
        (Wanted::Name(senses), _) => senses.has(named.sense) && !named.is_module,
        _ => named.is_module,
    };
    pieces.names.fitting(pattern).filter(is_wanted).map(|named| named.piece).collect()
}
