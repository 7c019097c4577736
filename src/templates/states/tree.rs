//! The states of one app, and how ui-router finds one by its name.

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap};

use crate::injector::App;
use crate::model::{InjectableId, Name, State};

pub struct StateTree<'a> {
    pub(super) running: FxHashSet<InjectableId>,
    all: Vec<&'a State>,
    by_name: UstrMap<Vec<&'a State>>,
    /// By what follows the last dot.
    by_ending: UstrMap<Vec<&'a State>>,
    /// Computed names, and those that future states stand for.
    patterns: Vec<Name>,
}

pub enum Resolution<'a> {
    Found(Vec<&'a State>),
    /// A computed name or a future state may be it.
    Possible,
    Absent,
}

pub fn is_relative(written: &str) -> bool {
    written.starts_with(['.', '^'])
}

fn ending(name: &str) -> Ustr {
    name.rsplit('.').next().unwrap_or(name).into()
}

/// The names that a future state, such as `admin.**`, stands for.
pub fn future_names(name: Name) -> Option<[Name; 2]> {
    let start = name.text.strip_suffix("**")?;
    let named = |text: &str| Name { text: text.into(), ..name };
    Some([named(start.trim_end_matches('.')), named(&format!("{start}{}", Name::ANY))])
}

impl<'a> StateTree<'a> {
    pub fn of(app: &'a App) -> Self {
        let running = app.running();
        let runs = |state: &&State| state.owner.is_none_or(|owner| running.contains(&owner));
        let all: Vec<_> = app.program.states.iter().filter(runs).collect();
        let (mut by_name, mut by_ending) = (UstrMap::<Vec<_>>::default(), UstrMap::<Vec<_>>::default());
        let mut patterns = Vec::new();
        for &state in &all {
            if let Some(names) = future_names(state.name) {
                patterns.extend(names);
            } else if state.name.is_exact() {
                by_name.entry(state.name.text).or_default().push(state);
                by_ending.entry(ending(&state.name.text)).or_default().push(state);
            } else {
                patterns.push(state.name);
            }
        }
        patterns.sort_by_key(|pattern| pattern.text);
        patterns.dedup_by_key(|pattern| pattern.text);
        Self { running, all, by_name, by_ending, patterns }
    }

    /// In the order of registration.
    pub fn states(&self) -> impl Iterator<Item = &'a State> + '_ {
        self.all.iter().copied()
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(&name.into())
    }

    /// Whether several parts of a dotted name are also parts of these states, as after a state was moved.
    pub fn has_parts_of(&self, name: &str) -> bool {
        name.split('.').filter(|part| self.by_ending.contains_key(&(*part).into())).nth(1).is_some()
    }

    /// A relative name starts from one of `bases`, or from any state if they are not known.
    pub fn resolve(&self, written: Ustr, bases: Option<&[Ustr]>) -> Resolution<'a> {
        if !is_relative(&written) {
            return self.find(&[written]);
        }
        let rest = written.trim_start_matches(['.', '^']);
        let from_bases = bases.and_then(|all| all.iter().map(|base| self.absolute(*base, &written)).collect());
        if let Some::<Vec<_>>(names) = from_bases {
            return self.find(&names);
        }
        let fits = |state: &&State| {
            let start = state.name.text.strip_suffix(rest);
            start.is_some_and(|start| start.is_empty() || start.ends_with('.'))
        };
        let fitting: Vec<_> = self.by_ending.get(&ending(rest)).into_iter().flatten().copied().filter(fits).collect();
        match fitting[..] {
            [] if !rest.is_empty() && self.patterns.is_empty() => Resolution::Absent,
            [_] => Resolution::Found(fitting),
            _ => Resolution::Possible,
        }
    }

    fn find(&self, names: &[Ustr]) -> Resolution<'a> {
        let found: Vec<_> = names.iter().filter_map(|name| self.by_name.get(name)).flatten().copied().collect();
        // The root state has the empty name.
        let is_possible = |name: &Ustr| name.is_empty() || self.patterns.iter().any(|pattern| pattern.may_be(name));
        match () {
            () if !found.is_empty() => Resolution::Found(found),
            () if names.iter().any(is_possible) => Resolution::Possible,
            () => Resolution::Absent,
        }
    }

    /// `None` if the way leads through a state that we do not know.
    pub fn absolute(&self, base: Ustr, relative: &str) -> Option<Ustr> {
        let (mut current, mut rest) = (base, relative.strip_prefix('.').unwrap_or(relative));
        while let Some(after) = rest.strip_prefix('^') {
            let parent = self.by_name.get(&current)?.first()?.parent.unwrap_or(Name::built_in(""));
            current = parent.is_exact().then_some(parent.text)?;
            rest = after.strip_prefix('.').unwrap_or(after);
        }
        let dot = if current.is_empty() || rest.is_empty() { "" } else { "." };
        Some(format!("{current}{dot}{rest}").into())
    }
}
