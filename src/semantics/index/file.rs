//! Every mention of a symbol in the code of one file.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::{Entry, Index, target_symbols};
use crate::analysis::Analysis;
use crate::injector::{App, InjectionKind};
use crate::model::{Name, token_of};
use crate::semantics::{Occurrence, Role, Spelling, Symbol};
use crate::sources::{FileId, Loc, Place, Sources};
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

/// An occurrence in a script, by node and so without a position.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub symbol: Symbol,
    pub at: Loc,
    pub spelling: Spelling,
    pub role: Role,
    /// False for a name that is computed, so that no one string can be changed to change it.
    pub is_spelled: bool,
    /// The first part of the model that mentions the symbol here.
    pub entry: Option<Entry>,
}

impl Mention {
    pub fn occurrence(&self, sources: &Sources) -> Occurrence {
        Occurrence { symbol: self.symbol, place: self.place(sources), spelling: self.spelling, role: self.role }
    }

    /// The name alone, also in `'Name as alias'` and `'^name'`.
    pub fn place(&self, sources: &Sources) -> Place {
        let whole = sources.name_place(self.at);
        let (Spelling::Plain(suffix) | Spelling::Key(suffix), Some(name)) = (self.spelling, self.symbol.name()) else {
            return whole;
        };
        let word = format!("{name}{suffix}");
        let Some(start) = sources.text(whole).find(&word).map(|found| whole.span.start as usize + found) else {
            return whole;
        };
        Place { file: whole.file, span: Span::new(start, start + word.len()) }
    }
}

pub struct FileIndex {
    pub mentions: Vec<Mention>,
    by_symbol: FxHashMap<Symbol, Vec<u32>>,
}

impl FileIndex {
    pub fn new(analysis: &Analysis, index: &Index, file: FileId) -> Self {
        let script = analysis.sources.get(file).script();
        let entries = index.entries(file);
        let mut found = Found { script, file, mentions: Vec::new(), seen: FxHashSet::default() };
        for &entry in entries {
            entry.each_name(analysis, |symbol, name, role| found.add_name(symbol, name, role, entry));
        }
        found.add_variables(&analysis.model.apps, entries);
        found.add_states(analysis, index);

        let mut by_symbol = FxHashMap::<Symbol, Vec<u32>>::default();
        for (position, mention) in found.mentions.iter().enumerate() {
            by_symbol.entry(mention.symbol).or_default().push(position as u32);
        }
        Self { mentions: found.mentions, by_symbol }
    }

    pub fn mentions_of(&self, symbol: Symbol) -> impl Iterator<Item = Mention> {
        self.by_symbol.get(&symbol).into_iter().flatten().map(|&position| self.mentions[position as usize])
    }
}

struct Found<'a> {
    script: &'a Script,
    file: FileId,
    mentions: Vec<Mention>,
    seen: FxHashSet<(Symbol, NodeId)>,
}

impl Found<'_> {
    fn add(&mut self, symbol: Symbol, node: NodeId, spelling: Spelling, role: Role, entry: Option<Entry>) {
        if self.seen.insert((symbol, node)) {
            let at = Loc { file: self.file, node };
            self.mentions.push(Mention { symbol, at, spelling, role, is_spelled: true, entry });
        }
    }

    fn add_name(&mut self, symbol: Symbol, name: Name, role: Role, entry: Entry) {
        for (loc, role) in [(name.at, role), (name.literal, Role::Literal)] {
            if let Some(loc) = loc.filter(|loc| loc.file == self.file) {
                let spelling = spelling(self.script, loc.node, symbol, name.text);
                let is_spelled = spelling != Spelling::Indirect || name.literal.is_some_and(|literal| literal != loc);
                if self.seen.insert((symbol, loc.node)) {
                    self.mentions.push(Mention { symbol, at: loc, spelling, role, is_spelled, entry: Some(entry) });
                }
            }
        }
    }

    /// The parameters that are injected, and their uses.
    fn add_variables(&mut self, apps: &[App], entries: &[Entry]) {
        let (script, mut injected) = (self.script, FxHashMap::<_, Vec<_>>::default());
        for (&entry, (app, injection)) in entries.iter().filter_map(|entry| Some((entry, entry.injection(apps)?))) {
            let function =
                injection.injectable.and_then(|id| app.program[id].function).filter(|it| it.file == self.file);
            if let (InjectionKind::Parameter(position), Some(function)) = (injection.kind, function)
                && let Some(var) = script[function.id].params.get(position as usize).and_then(|param| param.var)
            {
                injected.entry(var).or_default().extend(target_symbols(app, injection).map(|symbol| (symbol, entry)));
            }
        }
        for (id, node) in script.nodes() {
            let Node::Var(var) = node else { continue };
            for &(symbol, entry) in injected.get(&var).into_iter().flatten() {
                let echoes = spelling(script, id, symbol, token_of(&script[var].name).into());
                self.add(symbol, id, echoes, Role::Variable, Some(entry));
            }
        }
    }

    /// The state in `$state.go('name')` and its like, by its look. The model has none in specs or in code that no app runs.
    fn add_states(&mut self, analysis: &Analysis, index: &Index) {
        let script = self.script;
        let entries = index.entries(self.file);
        let arguments = script.nodes().filter_map(|(_, node)| {
            let Node::Call { callee, args } = node else { return None };
            let Node::Member { object, key } = script[callee] else { return None };
            let receiver = match script[object] {
                Node::Var(var) => script[var].name,
                Node::Member { key, .. } => script.key(key)?,
                _ => return None,
            };
            script[args].first().copied().filter(|_| script.key(key).is_some_and(|key| takes_state(&receiver, &key)))
        });
        let apps: FxHashSet<u32> = entries.iter().map(|entry| entry.app).collect();
        for node in arguments.collect::<Vec<_>>() {
            let Some(states) = script.key(node).and_then(|name| index.states(analysis).get(&name)) else { continue };
            // A module that is loaded lazily goes to the states of its host.
            let has_own = states.iter().any(|(app, _)| apps.contains(app));
            for &(_, name) in states.iter().filter(|(app, _)| !has_own || apps.contains(app)) {
                self.add(Symbol::State(name), node, Spelling::NAME, Role::Reference, None);
            }
        }
    }
}

/// Whether the first argument of `receiver.method(…)` is the name of a ui-router state.
pub fn takes_state(receiver: &str, method: &str) -> bool {
    matches!(method, "go" | "transitionTo" | "href" | "is" | "includes" | "get" | "target" | "reload")
        && matches!(receiver.trim_matches('_'), "$state" | "state" | "stateService")
}

/// How the node spells `text`, which is the symbol's name and perhaps a suffix.
fn spelling(script: &Script, node: NodeId, symbol: Symbol, text: Ustr) -> Spelling {
    let rest = symbol.name().and_then(|name| text.strip_prefix(name.as_str()));
    let Some(suffix) = ["", "Provider", "Filter", "Directive"].into_iter().find(|&suffix| Some(suffix) == rest) else {
        return Spelling::Indirect;
    };
    let first_word = |written: Ustr| written.trim_start_matches(['^', '?']).split_whitespace().next() == Some(&text);
    match script.key(node).is_none_or(|written| written == text || first_word(written)) {
        true => Spelling::of_node(script, node, suffix),
        false => Spelling::Indirect,
    }
}
