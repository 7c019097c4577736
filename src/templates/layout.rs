//! Where in an app's templates each directive is used, and which views make up each state.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use ustr::{Ustr, UstrMap};

use super::members::controller_of;
use super::{TemplateId, Templates};
use crate::injector::App;
use crate::model::{InjectableId, ViewId, ViewKind};

#[derive(Default)]
pub struct Layout {
    /// The templates that have a marker, for the app's directives and its slots for views.
    users: UstrMap<Vec<TemplateId>>,
    /// The templates that have `ng-controller` with this name.
    pub controlled: UstrMap<Vec<TemplateId>>,
    pub states: UstrMap<ViewId>,
    /// The entries under each state's `views`.
    pub state_views: FxHashMap<ViewId, Vec<ViewId>>,
    /// The views of each controller.
    pub views: FxHashMap<InjectableId, SmallVec<[ViewId; 1]>>,
}

impl Layout {
    pub fn new(templates: &Templates, app: &App, index: usize) -> Self {
        let mut layout = Self::default();
        for &(template, _) in &templates.shown[index].templates {
            let part = templates.files.part(template);
            let is_wanted = |name: &Ustr| app.directives.contains_key(name) || *name == "uiView" || *name == "ngView";
            let markers = part.markers.iter().map(|(name, _)| *name).filter(is_wanted);
            let add = |all: &mut Vec<_>| all.extend(Some(template).filter(|_| all.last() != Some(&template)));
            markers.for_each(|name| add(layout.users.entry(name).or_default()));
            part.controllers.iter().for_each(|used| add(layout.controlled.entry(used.name).or_default()));
        }
        for &id in &app.views {
            match app.program[id].kind {
                ViewKind::State { name, .. } => _ = layout.states.entry(name.text).or_insert(id),
                ViewKind::StateView(state) => layout.state_views.entry(state).or_default().push(id),
                _ => {}
            }
            if let Some(controller) = controller_of(app, id) {
                layout.views.entry(controller).or_default().push(id);
            }
        }
        layout
    }

    pub fn users_of(&self, name: Ustr) -> impl Iterator<Item = TemplateId> {
        self.users.get(&name).into_iter().flatten().copied()
    }
}
