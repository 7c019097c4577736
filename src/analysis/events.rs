//! Where the workspace's own scripts and templates send each event and listen for it.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

use super::Analysis;
use crate::model::{EventAction, EventCall, EventScope, Name};
use crate::sources::{Derived, FileId, Loc, Place, Source, Sources};
use crate::syntax::{Node, NodeId};
use crate::templates::Markup;
use crate::workspace::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EventUse {
    /// May be computed. In a template it has no `at`.
    pub name: Name,
    pub action: EventAction,
    pub scope: EventScope,
    /// The string without its quotes, or the last word of the expression that gives the name.
    pub place: Place,
    /// The string or key that spells all of the name, wherever it is.
    pub literal: Option<Place>,
}

impl EventUse {
    pub fn is_listener(&self) -> bool {
        self.action == EventAction::Listen
    }
}

/// Events have no definition and no owner, so a name is one event in the whole workspace.
#[derive(Default)]
pub struct Events {
    by_name: UstrMap<Vec<EventUse>>,
    /// Those whose name is not known in full.
    pub computed: Vec<EventUse>,
}

/// Each call of an event's method in a file, with its first argument.
struct Calls(Vec<(NodeId, EventAction, NodeId)>);

impl Derived for Calls {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let calls = script.nodes().filter_map(|(id, node)| {
            let Node::Call { callee, args } = node else { return None };
            let Node::Member { key, .. } = script[callee] else { return None };
            Some((id, EventAction::of_method(&script.key(key)?)?, *script[args].first()?))
        });
        Self(calls.collect())
    }
}

impl Events {
    pub fn new(analysis: &Analysis) -> Self {
        let sources = &analysis.sources;
        let (mut programs, mut files) = (FxHashSet::default(), Vec::new());
        let mut evaluated = FxHashMap::<Loc, Vec<EventCall>>::default();
        for program in analysis.model.apps.iter().map(|app| &app.program) {
            if programs.insert(std::sync::Arc::as_ptr(program)) {
                files.extend(program.files.iter().filter(|&&file| sources.get(file).role.is_judged()));
                program.events.iter().for_each(|call| evaluated.entry(call.call).or_default().push(*call));
            }
        }
        files.sort_unstable();
        files.dedup();
        let mut all: Vec<_> = files.into_iter().flat_map(|file| in_script(sources, file, &evaluated)).collect();
        all.extend(analysis.templates.all_markup(sources).flat_map(in_markup));
        all.sort_by_key(|it| (&sources.get(it.place.file).relative, it.place.span));

        let (mut events, mut seen) = (Self::default(), FxHashSet::default());
        for found in all.into_iter().filter(|found| seen.insert(*found)) {
            match found.name.is_exact() {
                true => events.by_name.entry(found.name.text).or_default().push(found),
                false => events.computed.push(found),
            }
        }
        events
    }

    /// In the order of paths and positions.
    pub fn named(&self, name: Ustr) -> &[EventUse] {
        self.by_name.get(&name).map_or(&[], Vec::as_slice)
    }

    /// The uses of each name, in no order.
    pub fn all(&self) -> impl Iterator<Item = (Ustr, &[EventUse])> {
        self.by_name.iter().map(|(name, uses)| (*name, uses.as_slice()))
    }
}

fn in_script(sources: &Sources, file: FileId, evaluated: &FxHashMap<Loc, Vec<EventCall>>) -> Vec<EventUse> {
    let source = sources.get(file);
    let mut found = Vec::new();
    for &(node, action, argument) in &source.derived::<Calls>().0 {
        let argument = Loc { file, node: argument };
        let mut add = |name: Name, scope| {
            let at = name.at.unwrap_or(argument);
            let word =
                if let Node::Member { key, .. } = sources.get(at.file).script()[at.node] { key } else { at.node };
            let (place, literal) = (sources.name_place(Loc { node: word, ..at }), name.literal);
            found.push(EventUse { name, action, scope, place, literal: literal.map(|it| sources.name_place(it)) });
        };
        let Some(runs) = evaluated.get(&Loc { file, node }) else {
            // Code that never ran, such as a branch that cannot be taken.
            let text = source.script().key(argument.node);
            let (text, literal) = (text.unwrap_or(Name::ANY.into()), text.map(|_| argument));
            add(Name { text, at: Some(argument), literal }, EventScope::Unknown);
            continue;
        };
        let has_caller = runs.iter().any(|run| !run.awaits_caller);
        runs.iter().filter(|run| !(run.awaits_caller && has_caller)).for_each(|run| add(run.name, run.scope));
    }
    found
}

fn in_markup(markup: &Markup) -> Vec<EventUse> {
    static CALL: LazyLock<Regex> = LazyLock::new(|| {
        let quote = r#"(?:[\\ ]?['"]|&quot;|&#39;|&apos;)"#;
        let call = format!(r#"(\$emit|\$broadcast|\$on)\(\s*(?:{quote} ?([^'"&\\]+?){quote}\s*[,)])?"#);
        Regex::new(&call).expect("a valid pattern")
    });
    let calls = CALL.captures_iter(&markup.text).filter_map(|call| {
        let written = call.get(2);
        let range = written.or(call.get(1))?.range();
        let span = Span::new(range.start, range.end);
        let is_compiled = |element| markup.template_at(element).is_some();
        markup.regions().find(|it| it.attribute.is_some() && it.span.contains(span) && is_compiled(it.element))?;
        let written = written.filter(|_| !markup.is_computed(span));
        let (name, place) = (Name::built_in(written.map_or(Name::ANY, |it| it.as_str())), markup.place(span));
        let action = EventAction::of_method(&call[1])?;
        Some(EventUse { name, action, scope: EventScope::Unknown, place, literal: written.map(|_| place) })
    });
    calls.collect()
}
