//! The chain of scopes behind a place in a template. It is a graph, since a template may be shown in several places.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::frames::Frames;
use super::markup::{Markup, Region};
use super::members::{Entry, Meaning};
use super::{TemplateId, Templates};
use crate::injector::App;
use crate::model::{Owner, ViewId, ViewKind};
use crate::sources::Sources;
use crate::syntax::html::ElementId;

/// How many positions one look-up visits.
const MAX_STEPS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Position {
    /// Where an element's attributes and content are evaluated.
    Inner(TemplateId, ElementId),
    /// Within the element's `ng-repeat` and `ng-if`, outside its controller.
    Outer(TemplateId, ElementId),
    /// Around a whole template.
    Around(TemplateId),
    View(ViewId),
    /// The elements that use a view's directive.
    Users(ViewId),
    /// The `ui-view` and `ng-view` elements in a state's templates, or in those of no route or state.
    Slots(Option<ViewId>),
    Root,
}

/// All that stands around a place, and how well it is known.
#[derive(Default)]
pub(super) struct Surroundings {
    pub entries: Vec<Entry>,
    pub templates: Vec<TemplateId>,
    /// The objects whose members are in `entries`.
    pub owners: Vec<Owner>,
    /// One of the scopes has a parent that we do not know.
    pub is_unplaced: bool,
    /// The outermost scopes are those of a page that we did not find.
    pub is_in_unseen_page: bool,
    /// One of the scopes is filled by code that we do not know.
    pub is_open: bool,
}

/// Answers for one app, remembering what it has worked out.
pub struct Scopes<'a> {
    pub(super) frames: Frames<'a>,
    telling: FxHashMap<Position, Position>,
}

impl Position {
    pub fn inside(template: TemplateId, element: Option<ElementId>) -> Self {
        element.map_or(Self::Around(template), |element| Self::Inner(template, element))
    }

    /// The scope of the element's parent.
    pub fn before(markup: &Markup, template: TemplateId, element: ElementId) -> Self {
        let is_root = markup.parts[template.part as usize].root == Some(element);
        Self::inside(template, markup.document[element].parent.filter(|_| !is_root))
    }
}

impl<'a> Scopes<'a> {
    pub fn new(sources: &'a Sources, templates: &'a Templates, apps: &'a [App], index: usize) -> Self {
        Self { frames: Frames::new(sources, templates, &apps[index], index), telling: FxHashMap::default() }
    }

    pub fn position_of(&self, template: TemplateId, region: Region) -> Position {
        self.frames.position_of(template, region)
    }

    /// What a name stands for on the scope `up` steps above: one entry for each way in which the template is shown.
    pub fn look_up(&mut self, position: Position, up: u32, name: Ustr) -> Vec<Entry> {
        let (mut found, mut fallback) = (Vec::new(), None);
        self.walk(position, up, |position, entries| match entries.iter().find(|entry| entry.name == name) {
            // At the top of a template, `ng-init` assigns to the scope of the view, whose controller comes first.
            Some(entry) if matches!(position, Position::Around(_)) => {
                fallback.get_or_insert(*entry);
                true
            }
            Some(entry) => {
                found.push(*entry);
                false
            }
            None => true,
        });
        if found.is_empty() { Vec::from_iter(fallback) } else { found }
    }

    /// Everything in sight, nearest first.
    pub fn visible(&mut self, position: Position, up: u32) -> Vec<Entry> {
        let mut all = Vec::new();
        self.walk(position, up, |_, entries| {
            all.extend(entries);
            true
        });
        all
    }

    /// A property that no script sets, by its whole path.
    pub fn set_by_markup(&mut self, template: TemplateId, path: &str) -> Option<Entry> {
        let markup = self.frames.templates.files.markup(template);
        let span = *self.frames.declarations(template).properties.get(&Ustr::from(path))?;
        Some(Entry { name: markup.slice(span).into(), meaning: Meaning::Published(markup.place(span)), object: None })
    }

    /// The nearest states and state views around a template.
    pub fn states_around(&mut self, template: TemplateId) -> Vec<ViewId> {
        let (program, mut states) = (&self.frames.app.program, Vec::new());
        self.walk(Position::Around(template), 0, |position, _| match position {
            Position::View(view) if matches!(program[view].kind, ViewKind::State { .. } | ViewKind::StateView(_)) => {
                states.push(view);
                false
            }
            _ => true,
        });
        states
    }

    /// The first position from the markup outwards that has something to say. Places that share it see the same names.
    pub(super) fn nearest_telling(&mut self, template: TemplateId, region: Region) -> Position {
        let mut position = self.position_of(template, region);
        let mut passed = Vec::new();
        while let Position::Inner(..) | Position::Outer(..) = position {
            if let Some(&known) = self.telling.get(&position) {
                position = known;
                break;
            }
            let frame = self.frames.at(position);
            let (&[parent], true) = (&frame.parents[..], frame.is_blank()) else { break };
            passed.push(position);
            position = parent;
        }
        self.telling.extend(passed.into_iter().map(|blank| (blank, position)));
        position
    }

    pub(super) fn surroundings(&mut self, position: Position) -> Surroundings {
        let (mut found, mut positions) = (Surroundings::default(), Vec::new());
        self.walk(position, 0, |position, entries| {
            found.entries.extend(entries);
            positions.push(position);
            true
        });
        found.is_unplaced = positions.len() + 1 >= MAX_STEPS;
        for position in positions {
            let frame = self.frames.at(position);
            found.owners.extend(&frame.owners);
            found.is_unplaced |= frame.is_unplaced;
            found.is_in_unseen_page |= frame.is_in_unseen_page;
            found.is_open |= frame.is_open;
            if let Position::Around(template) = position {
                found.templates.push(template);
            }
        }
        found
    }

    /// `visit` says whether to go on to the parents.
    fn walk(&mut self, start: Position, up: u32, mut visit: impl FnMut(Position, &[Entry]) -> bool) {
        let mut pending = vec![(start, up)];
        let mut seen = FxHashSet::default();
        while let Some((position, up)) = pending.pop().filter(|_| seen.len() < MAX_STEPS) {
            if !seen.insert((position, up)) {
                continue;
            }
            let frame = self.frames.at(position);
            let is_skipped = up > 0 && position != Position::Root;
            if is_skipped || visit(position, &frame.entries) && !frame.is_isolate {
                pending.extend(frame.parents.iter().rev().map(|parent| (*parent, up.saturating_sub(frame.scopes))));
            }
        }
    }
}
