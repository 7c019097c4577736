//! ui-router's states: where each is named, and which states a name may mean.

mod links;
mod tree;

use rustc_hash::FxHashSet;
use ustr::Ustr;

pub use links::{Link, StateRef, links_in};
pub use tree::{Resolution, StateTree, future_names, is_relative};

use super::shown::Host;
use super::{TemplateId, Templates};
use crate::injector::{App, AppKind};
use crate::model::{InjectableId, Name, StateRole, ViewId, ViewKind};
use crate::sources::{Place, Sources};

/// A place that names a state, other than the state's registration, as one app sees it.
pub struct StateUse {
    /// The text that gives the name. It spells `written`, unless code computes that.
    pub place: Place,
    /// May be relative, as `^.list` is.
    pub written: Ustr,
    /// The names in the registrations that it may mean.
    pub states: Vec<Name>,
}

/// A use before it is resolved.
pub struct Mention {
    pub place: Place,
    pub written: Ustr,
    pub role: StateRole,
    /// ui-router gets this name as it stands.
    pub is_sure: bool,
    /// It may name an abstract state without going there.
    pub may_stay_unfollowed: bool,
    /// The states from which a relative name starts, if all are known.
    pub bases: Option<Vec<Ustr>>,
}

impl Templates {
    /// Every use of a state's name in scripts and templates, for each app that has it.
    pub fn state_uses(&self, sources: &Sources, apps: &[App]) -> Vec<StateUse> {
        let mut uses = Vec::new();
        for (index, app) in apps.iter().enumerate().filter(|(_, app)| has_router(app)) {
            let tree = StateTree::of(app);
            let mut mentions = in_scripts(sources, app, &tree);
            for markup in self.files.main_markup() {
                for (id, part) in markup.templates().filter(|(_, part)| !part.links.is_empty()) {
                    if self.audience(sources, apps, markup, id).iter().any(|sight| sight.app_index == index) {
                        mentions.extend(part.links.iter().map(|link| self.mention(app, index, id, link)));
                    }
                }
            }
            uses.extend(mentions.into_iter().map(|Mention { place, written, bases, .. }| {
                let states = match tree.resolve(written, bases.as_deref()) {
                    Resolution::Found(states) => states.into_iter().map(|state| state.name).collect(),
                    Resolution::Possible | Resolution::Absent => Vec::new(),
                };
                StateUse { place, written, states }
            }));
        }
        uses
    }

    pub fn mention(&self, app: &App, index: usize, id: TemplateId, link: &Link) -> Mention {
        let has_bases = link.starts_at_view && is_relative(&link.written);
        Mention {
            place: self.files.markup(id).place(link.span),
            written: link.written,
            role: link.role,
            is_sure: true,
            may_stay_unfollowed: link.may_stay_unfollowed,
            bases: has_bases.then(|| self.states_showing(app, index, id)).flatten(),
        }
    }

    /// The states whose views show a template or include it; `None` if anything else shows it.
    fn states_showing(&self, app: &App, index: usize, template: TemplateId) -> Option<Vec<Ustr>> {
        let name_of = |view: ViewId| {
            let state = if let ViewKind::StateView(state) = app.program[view].kind { state } else { view };
            let ViewKind::State { name, .. } = app.program[state].kind else { return None };
            name.is_exact().then_some(name.text)
        };
        let (mut pending, mut seen, mut states) = (vec![template], FxHashSet::from_iter([template]), Vec::new());
        while let Some(id) = pending.pop() {
            for host in &self.showings_of(id).iter().find(|showing| showing.app == index)?.hosts {
                match *host {
                    Host::Page => return None,
                    Host::View(view) => states.push(name_of(view)?),
                    Host::Include(outer, _) => pending.extend(seen.insert(outer).then_some(outer)),
                }
            }
        }
        Some(states)
    }
}

pub fn has_router(app: &App) -> bool {
    app.kind != AppKind::Specs && (app.services.contains_key(&"$state".into()) || !app.program.states.is_empty())
}

pub fn in_scripts(sources: &Sources, app: &App, tree: &StateTree) -> Vec<Mention> {
    let mention = |name: Name, role, is_sure| {
        let at = name.literal.filter(|literal| app.program.judged.contains(&literal.file)).or(name.at)?;
        let (place, written) = (sources.name_place(at), name.text);
        name.is_exact().then_some(Mention { place, written, role, is_sure, may_stay_unfollowed: false, bases: None })
    };
    let runs = |owner: Option<InjectableId>| owner.is_none_or(|owner| tree.running.contains(&owner));
    let called = app.program.state_mentions.iter().filter(|it| runs(it.owner));
    let parents = tree.states().filter_map(|state| {
        let parent = state.parent.filter(|parent| !parent.text.is_empty())?;
        let role = StateRole::ParentOf(state.name.text);
        if parent.at.is_some() {
            return mention(parent, role, !state.is_guess);
        }
        // The start of a dotted name.
        let mut whole = mention(state.name, role, !state.is_guess)?;
        if sources.text(whole.place).starts_with(parent.text.as_str()) {
            whole.place.span.end = whole.place.span.start + parent.text.len() as u32;
        }
        Some(Mention { written: parent.text, ..whole })
    });
    called.filter_map(|it| mention(it.name, it.role, it.is_sure)).chain(parents).collect()
}
