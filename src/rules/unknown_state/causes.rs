//! The uses of states that fail in every app that has them.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::hooks::Hooks;
use crate::analysis::Analysis;
use crate::injector::{App, AppKind};
use crate::model::{Name, State, StateRole};
use crate::rules::agreement::agreed;
use crate::sources::{FileId, Focus, Place, Sources};
use crate::templates::states::{Mention, Resolution, StateTree, future_names, has_router, in_scripts, is_relative};
use crate::templates::{TemplateInApp, is_slip};

pub struct UnknownState<'a> {
    pub app: &'a App,
    pub place: Place,
    pub written: Ustr,
    pub role: StateRole,
    pub cause: StateCause,
}

pub enum StateCause {
    /// With a state below it that can be a target.
    Abstract {
        state: Name,
        child: Option<Name>,
    },
    /// Registered by code that the app does not load.
    NotLoaded(Name),
    /// With what to write instead.
    Similar(Ustr),
    Nowhere,
}

/// The states of one app, with what may change the meaning of their names.
struct Router<'a> {
    sources: &'a Sources,
    apps: &'a [App],
    app: &'a App,
    doubts: Doubts,
    tree: StateTree<'a>,
    /// The names that a file asks `$state.get` about.
    tested: FxHashSet<(FileId, Ustr)>,
    hooks: OnceLock<Hooks>,
}

/// Whether code that could not be read may register a state.
#[derive(Clone, Copy, PartialEq)]
pub enum Doubts {
    Heeded,
    Ignored,
}

pub fn unknown_states<'a>(analysis: &'a Analysis, focus: &Focus) -> Vec<UnknownState<'a>> {
    search(analysis, focus, Doubts::Heeded)
}

pub fn search<'a>(analysis: &'a Analysis, focus: &Focus, doubts: Doubts) -> Vec<UnknownState<'a>> {
    let (sources, apps) = (&analysis.sources, &analysis.model.apps);
    let routers: Vec<_> =
        apps.iter().map(|app| has_router(app).then(|| Router::new(sources, apps, app, doubts))).collect();
    if routers.iter().all(Option::is_none) {
        return Vec::new();
    }
    // Shared code may take a branch only in the apps that have the state. Started apps come first.
    let mut in_code = FxHashMap::<_, (AppKind, Option<UnknownState>)>::default();
    for router in routers.iter().flatten() {
        for mention in in_scripts(sources, router.app, &router.tree).into_iter().filter(|it| focus.takes(it.place.file))
        {
            let key = (mention.place, mention.written);
            match in_code.get_mut(&key) {
                None => _ = in_code.insert(key, (router.app.kind, router.verdict(&mention))),
                Some((kind, found)) if *kind == router.app.kind => {
                    found.take_if(|_| router.verdict(&mention).is_none());
                }
                Some(_) => {}
            }
        }
    }
    let in_template = |in_app: TemplateInApp<'a>| {
        let Some(router) = &routers[in_app.app_index] else { return Vec::new() };
        let links = &in_app.part().links;
        let unknown = links.iter().filter_map(|link| {
            let found = router.verdict(&in_app.templates.mention(in_app.app, in_app.app_index, in_app.id, link))?;
            let is_tested = links.iter().any(|it| it.role == StateRole::Test && it.written == link.written);
            let element = link.region.attribute.and(link.region.element)?;
            (!is_tested && in_app.compiles(&in_app.markup.document[element])).then_some(found)
        });
        unknown.collect()
    };
    let in_markup = agreed(analysis, focus, in_template, |it: &UnknownState| it.place);
    in_code.into_values().filter_map(|(_, found)| found).chain(in_markup).collect()
}

impl<'a> Router<'a> {
    fn new(sources: &'a Sources, apps: &'a [App], app: &'a App, doubts: Doubts) -> Self {
        let tests = app.program.state_mentions.iter().filter(|it| it.role == StateRole::Test);
        let tested = tests.filter_map(|it| Some((it.name.at?.file, it.name.text))).collect();
        Self { sources, apps, app, doubts, tree: StateTree::of(app), tested, hooks: OnceLock::new() }
    }

    fn hooks(&self) -> &Hooks {
        self.hooks.get_or_init(|| Hooks::of(self.sources, self.app))
    }

    fn verdict(&self, mention: &Mention) -> Option<UnknownState<'a>> {
        let Mention { place, written, role, .. } = *mention;
        // A home-made `redirectTo` may take a URL.
        let is_name = !written.is_empty() && !written.contains(['/', '*', '#', '?']);
        if !mention.is_sure || !is_name || matches!(role, StateRole::Test | StateRole::Query) {
            return None;
        }
        let cause = match self.tree.resolve(written, mention.bases.as_deref()) {
            Resolution::Found(states) => self.refusal(mention, &states)?,
            Resolution::Possible => return None,
            Resolution::Absent => self.absence(mention)?,
        };
        let is_intercepted = !matches!(role, StateRole::ParentOf(_)) && self.hooks().rewrites_targets;
        (!is_intercepted).then_some(UnknownState { app: self.app, place, written, role, cause })
    }

    fn refusal(&self, mention: &Mention, states: &[&State]) -> Option<StateCause> {
        let is_target = !matches!(mention.role, StateRole::ParentOf(_)) && !mention.may_stay_unfollowed;
        if !is_target || !states.iter().all(|state| state.is_abstract) || self.hooks().handles_abstract {
            return None;
        }
        let state = states.first()?.name;
        let is_child = |it: &&State| !it.is_abstract && it.parent.is_some_and(|parent| parent.text == state.text);
        Some(StateCause::Abstract { state, child: self.tree.states().find(is_child).map(|child| child.name) })
    }

    fn absence(&self, mention: &Mention) -> Option<StateCause> {
        let (app, written) = (self.app, mention.written);
        let is_external = app.program.external_names.iter().any(|pattern| pattern.may_be(&written));
        if is_external || self.tested.contains(&(mention.place.file, written)) || self.may_be_unseen(written) {
            return None;
        }
        let everywhere = self.apps.iter().flat_map(|app| &app.program.states);
        let namesakes: Vec<_> = everywhere.filter(|state| state.name.text == written).collect();
        let similar = self.similar(mention);
        let is_slip = similar.is_some_and(|similar| is_slip(&written, &similar));
        let has_own_parent = written.rsplit_once('.').is_some_and(|(parent, _)| self.tree.has(parent));
        let is_in_own_family = is_slip || has_own_parent || is_relative(&written) || self.tree.has_parts_of(&written);
        let may_come_later = app.program.lazy_names.is_some() || namesakes.iter().any(|state| state.is_guess);
        let is_up_to_host = app.kind == AppKind::Unhosted && !is_slip;
        let is_in_doubt = || is_up_to_host || app.may_have_unread_state(written, is_in_own_family, is_slip);
        if self.doubts == Doubts::Heeded && is_in_doubt() {
            return None;
        }
        match namesakes.first() {
            Some(_) if may_come_later || app.kind == AppKind::Unhosted => None,
            Some(state) => Some(StateCause::NotLoaded(state.name)),
            None => Some(similar.map_or(StateCause::Nowhere, StateCause::Similar)),
        }
    }

    /// Whether a hook may mend the name, or code that we could not follow may register it.
    fn may_be_unseen(&self, written: Ustr) -> bool {
        let (hooks, program) = (self.hooks(), &self.app.program);
        let rest = written.trim_start_matches(['.', '^']);
        let fits = |name: &Name| match future_names(*name) {
            Some(patterns) => patterns.iter().any(|pattern| pattern.may_be(&written)),
            None => name.text == written || rest != written.as_str() && name.text.ends_with(rest),
        };
        let is_followed = |name: &Name| program.states.iter().any(|state| state.name.literal == name.literal);
        let has_states = |file: &FileId| self.sources.get(*file).file.text.contains("$stateProvider");
        hooks.handles_unknown
            || hooks.described.iter().any(|name| fits(name) && !is_followed(name))
            || program.exhausted.iter().any(has_states)
    }

    /// The nearest state that could stand here: a slip away, with the same parts in another order, or moved.
    fn similar(&self, mention: &Mention) -> Option<Ustr> {
        let written = mention.written;
        let rest = written.trim_start_matches(['.', '^']);
        let steps = &written[..written.len() - rest.len()];
        let start = match mention.bases.as_deref() {
            _ if steps.is_empty() => String::new(),
            Some([base, ..]) => format!("{}.", self.tree.absolute(*base, steps)?),
            _ => return None,
        };
        let parts = |name: &'static str| {
            let mut parts: Vec<_> = name.split('.').collect();
            parts.sort_unstable();
            parts
        };
        let is_parent = matches!(mention.role, StateRole::ParentOf(_));
        let usable = self.tree.states().filter(|state| state.name.is_exact() && (is_parent || !state.is_abstract));
        let names = usable.filter_map(|state| state.name.text.as_str().strip_prefix(start.trim_start_matches('.')));
        let rest = Ustr::from(rest).as_str();
        let rank = |name: &'static str| match () {
            () if is_slip(rest, name) => Some(0),
            () if name.len() == rest.len() && parts(name) == parts(rest) => Some(1),
            () if is_moved(rest, name) || is_moved(name, rest) => Some(2),
            () => None,
        };
        let ranked = names.filter_map(|name| Some((rank(name)?, strsim::osa_distance(rest, name), name)));
        ranked.min().map(|(.., name)| format!("{steps}{name}").into())
    }
}

/// Whether `long` is `short` with more parts before its last one.
fn is_moved(short: &str, long: &str) -> bool {
    let mut parts = long.split('.');
    short.rsplit('.').next() == long.rsplit('.').next() && short.split('.').all(|part| parts.any(|it| it == part))
}
