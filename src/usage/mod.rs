//! What reaches what, across all apps: the ground for `unused`, for `plan`, and for the editor's faded names.
//!
//! The workspace is divided into pieces. An edge is certain where the model or the markup shows a use, and a guess
//! where a word or a computed name merely fits. A piece is unused only if no edge of either kind leads to it.

mod graph;
mod leftovers;
mod libraries;
mod links;
mod names;
mod outline;
mod outsiders;
mod pieces;
pub mod plan;
mod roots;
mod standing;
mod text;
mod wiring;

use rayon::prelude::*;

pub use graph::{Guess, Kind, Piece, PieceId};
pub use leftovers::{Leftover, Leftovers};
pub use standing::{Doubt, Standing};

use crate::analysis::Analysis;
use crate::cancellation::Cancellation;
use crate::sources::{Place, Sources};
use links::Links;
use pieces::Pieces;
use wiring::Wiring;

pub struct Usage<'a> {
    pieces: Pieces<'a>,
    standings: Vec<Standing>,
    /// Pairs of files of which the first imports the second.
    imports: Vec<(PieceId, PieceId)>,
}

impl<'a> Usage<'a> {
    /// `is_kept` says whether the user vouches for the name at a place.
    pub fn new(analysis: &'a Analysis, is_kept: impl Fn(Place) -> bool) -> Self {
        Self::unless_cancelled(analysis, is_kept, &Cancellation::default()).expect("nobody else can cancel it")
    }

    pub fn unless_cancelled(
        analysis: &'a Analysis,
        is_kept: impl Fn(Place) -> bool,
        cancellation: &Cancellation,
    ) -> Option<Self> {
        let is_wanted = || !cancellation.is_cancelled();
        let mut pieces = Some(Pieces::new(analysis)).filter(|_| is_wanted())?;
        let nesting = pieces.graph.nest();
        let programs: Vec<_> = pieces::programs(analysis).collect();
        let of_wiring = || {
            let wired: Vec<_> = programs.par_iter().map(|&(app, it)| Wiring::links(&pieces, app, it)).collect();
            let (mut of_roots, mut of_outsiders) = (Links::default(), Links::default());
            roots::add(&pieces, &nesting, &mut of_roots);
            programs.iter().for_each(|(_, program)| libraries::add_edges(&pieces, program, &mut of_roots));
            outsiders::add(&pieces, &mut of_outsiders);
            (wired, of_roots, of_outsiders)
        };
        let ((wired, of_roots, of_outsiders), written) = rayon::join(of_wiring, || text::links(&pieces, cancellation));
        is_wanted().then_some(())?;
        let mut links = Links::joined(wired.into_iter().chain(written).chain([of_roots]).collect());
        outsiders::add_exports(&pieces, &mut links);
        links = Links::joined(vec![links, of_outsiders]);
        links.resolve_patterns(&mut pieces);
        pieces.graph.set_edges(links.edges);
        let has_name = |id: PieceId| {
            matches!(pieces.graph[id].kind, Kind::Registration(_) | Kind::Module | Kind::Library | Kind::Template)
        };
        let standings = standing::standings(&pieces.graph, |id| has_name(id) && is_kept(pieces.graph[id].place));
        Some(Self { pieces, standings, imports: links.imports })
    }

    pub fn piece(&self, id: PieceId) -> &Piece {
        &self.pieces.graph[id]
    }

    fn standing(&self, id: PieceId) -> Standing {
        self.standings[id.index()]
    }

    pub fn registrations(&self) -> impl Iterator<Item = (&Piece, Standing)> {
        let all = self.pieces.graph.all().filter(|(id, _)| !self.pieces.inseparable.contains(id));
        all.filter(|(_, piece)| matches!(piece.kind, Kind::Registration(_)))
            .map(|(id, piece)| (piece, self.standing(id)))
    }
}

/// How many lines these places touch. Blank space at their ends does not count.
pub fn count_lines(sources: &Sources, places: impl IntoIterator<Item = Place>) -> u32 {
    let mut ranges: Vec<_> =
        places.into_iter().filter_map(|place| Some((place.file, lines_of(sources, place)?))).collect();
    ranges.sort_unstable();
    let (mut count, mut counted_to) = (0, None);
    for (file, (first, last)) in ranges {
        let next = counted_to.filter(|&(earlier, _)| earlier == file).map_or(0, |(_, next)| next);
        count += (last + 1).saturating_sub(first.max(next));
        counted_to = Some((file, next.max(last + 1)));
    }
    count
}

fn lines_of(sources: &Sources, place: Place) -> Option<(u32, u32)> {
    let (text, lines) = (sources.text(place), sources.get(place.file).file.lines());
    let start = place.span.end - text.trim_start().len() as u32;
    let last = start + text.trim().len().checked_sub(1)? as u32;
    Some((lines.line_of(start), lines.line_of(last)))
}

/// Without one, all code is there for apps that we cannot see.
pub fn has_started_app(analysis: &Analysis) -> bool {
    pieces::started(analysis).next().is_some()
}
