//! The pieces of the workspace's code, and which reaches which.

use std::ops::Index;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use ustr::Ustr;

use crate::model::{Recipe, ViewId};
use crate::sources::{FileId, Place};
use crate::workspace::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PieceId(pub u32);

impl PieceId {
    /// What starts the apps, and whatever else we take to be in use.
    pub const START: Self = Self(0);
    /// What runs the specs.
    pub const SPECS: Self = Self(1);
    /// A template's URL that could not be worked out. It may be made of any of the workspace's strings.
    pub const OPEN_URL: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Origin,
    /// Stands for all that one computed name may mean.
    Pattern,
    /// What no other piece holds of a script, a page or a data file.
    File,
    /// An HTML file that is no page.
    Template,
    /// A function, class or literal at the top of a file, which does nothing until something names it.
    Declaration,
    Registration(Recipe),
    ConfigBlock,
    RunBlock,
    Route,
    State,
    Module,
    /// A third party's module that one of the workspace's requires.
    Library,
}

/// The same code is one piece, however many apps load it.
pub struct Piece {
    pub kind: Kind,
    pub name: Ustr,
    /// Its name, or its start.
    pub place: Place,
    /// Its text, with that of the pieces inside it.
    pub code: SmallVec<[Place; 1]>,
    /// It is not there unless these are reached: its module and its script.
    pub conditions: SmallVec<[PieceId; 2]>,
    /// The started apps that load it, as indices in the model.
    pub apps: SmallVec<[u32; 2]>,
    /// The definition of a route, directive or component, with the index of an app that has it.
    pub view: Option<(u32, ViewId)>,
}

impl Piece {
    pub fn new(kind: Kind, name: Ustr, place: Place) -> Self {
        let (code, conditions, apps) = Default::default();
        Self { kind, name, place, code, conditions, apps, view: None }
    }

    pub fn shares_an_app(&self, other: &Piece) -> bool {
        self.apps.iter().any(|app| other.apps.binary_search(app).is_ok())
    }
}

/// Why one piece may reach another, though nothing shows that it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Guess {
    /// A string or a parameter spells its name.
    Mention,
    /// A name that is made at run time fits.
    Computed,
    /// A string spells its folder or its bare name, and the app has a URL that could not be worked out.
    PartOfUrl,
    /// The app runs a script that is not on disk, or modules that are chosen at run time.
    UnreadCode,
    /// Libraries take settings from constants, values and `$` services of agreed names, and use each other.
    UnreadLibrary,
    /// The app loads modules on demand.
    LazyLoader,
    /// It belongs to a package that is meant for apps that are not here.
    Offered,
    /// A module with routes that no page here starts, where we could not tell what the pages load.
    OtherPage,
    /// Markup with no sign that it is AngularJS's.
    Foreign,
    /// An export or a global that nothing in the workspace uses.
    Exported,
    /// A library that may do its work by being loaded.
    ActsOnLoad,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: PieceId,
    pub to: PieceId,
    /// `None` if the use is certain.
    pub guess: Option<Guess>,
    pub at: Option<Place>,
}

impl Edge {
    pub fn certain(from: PieceId, to: PieceId, at: Option<Place>) -> Self {
        Self { from, to, guess: None, at }
    }

    pub fn guessed(from: PieceId, to: PieceId, guess: Guess, at: Option<Place>) -> Self {
        Self { from, to, guess: Some(guess), at }
    }
}

#[derive(Default)]
pub struct Graph {
    pub pieces: Vec<Piece>,
    /// Sorted by `from`.
    edges: Vec<Edge>,
    /// Where each piece's edges start, and then their end.
    first_edges: Vec<u32>,
    pub files: FxHashMap<FileId, PieceId>,
    /// For each file with several pieces: the offsets at which the innermost one changes.
    owners: FxHashMap<FileId, Vec<(u32, PieceId)>>,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Registration(recipe) => recipe.method(),
            Kind::Origin | Kind::Pattern | Kind::File => "file",
            Kind::Template => "template",
            Kind::Declaration => "helper",
            Kind::ConfigBlock => "config",
            Kind::RunBlock => "run",
            Kind::Route => "route",
            Kind::State => "state",
            Kind::Module => "module",
            Kind::Library => "library",
        }
    }
}

impl Index<PieceId> for Graph {
    type Output = Piece;
    fn index(&self, id: PieceId) -> &Piece {
        &self.pieces[id.index()]
    }
}

impl Graph {
    pub fn add(&mut self, piece: Piece) -> PieceId {
        self.pieces.push(piece);
        PieceId(self.pieces.len() as u32 - 1)
    }

    pub fn all(&self) -> impl Iterator<Item = (PieceId, &Piece)> {
        self.pieces.iter().enumerate().map(|(index, piece)| (PieceId(index as u32), piece))
    }

    pub fn edges_from(&self, id: PieceId) -> &[Edge] {
        &self.edges[self.first_edges[id.index()] as usize..self.first_edges[id.index() + 1] as usize]
    }

    pub fn set_edges(&mut self, mut edges: Vec<Edge>) {
        edges.retain(|edge| edge.from != edge.to);
        edges.sort_by_key(|edge| edge.from);
        let first = |piece| edges.partition_point(|edge| edge.from.index() < piece) as u32;
        self.first_edges = (0..=self.pieces.len()).map(first).collect();
        self.edges = edges;
    }

    /// The innermost piece that holds the start of this place. Code in no file of the graph counts as in use.
    pub fn owner(&self, place: Place) -> PieceId {
        match self.owners.get(&place.file) {
            Some(changes) => changes[changes.partition_point(|(offset, _)| *offset <= place.span.start) - 1].1,
            None => self.files.get(&place.file).copied().unwrap_or(PieceId::START),
        }
    }

    /// What is left of a piece's code without the pieces inside it.
    pub fn stretches_of(&self, id: PieceId, code: Place) -> impl Iterator<Item = Place> {
        let changes = self.owners.get(&code.file).map_or(&[][..], Vec::as_slice);
        let from_start = &changes[changes.partition_point(|(offset, _)| *offset < code.span.start)..];
        let inside = from_start.windows(2).take_while(move |pair| pair[0].0 < code.span.end);
        let own = inside.filter(move |pair| pair[0].1 == id && pair[0].0 < pair[1].0);
        own.map(move |pair| Place { file: code.file, span: Span { start: pair[0].0, end: pair[1].0 } })
    }

    /// Lets `owner` answer, once all pieces are there. Gives each stretch of code's piece with the one around it.
    pub fn nest(&mut self) -> Vec<(PieceId, PieceId)> {
        let mut stretches: Vec<_> =
            self.all().flat_map(|(id, piece)| piece.code.iter().map(move |code| (*code, id))).collect();
        stretches.sort_by_key(|(code, id)| (code.file, code.span.start, std::cmp::Reverse(code.span.end), *id));
        let mut nesting = Vec::new();
        for in_file in stretches.chunk_by(|a, b| a.0.file == b.0.file) {
            let file = in_file[0].0.file;
            let Some(&whole) = self.files.get(&file) else { continue };
            let mut changes = vec![(0, whole)];
            let mut open: Vec<(Span, PieceId)> = Vec::new();
            let innermost = |open: &[(Span, PieceId)]| open.last().map_or(whole, |(_, id)| *id);
            for next in in_file.iter().map(Some).chain([None]) {
                let start = next.map_or(u32::MAX, |(code, _)| code.span.start);
                while let Some((closed, _)) = open.pop_if(|(span, _)| span.end <= start) {
                    changes.push((closed.end.max(changes[changes.len() - 1].0), innermost(&open)));
                }
                if let Some(&(code, id)) = next {
                    nesting.push((id, innermost(&open)));
                    changes.push((start, id));
                    open.push((code.span, id));
                }
            }
            self.owners.insert(file, changes);
        }
        nesting
    }
}
