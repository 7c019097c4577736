//! Every mention of a symbol in the code of one file.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

use super::holders::{Holders, accesses_in};
use super::{Entry, Index};
use crate::analysis::Analysis;
use crate::ide::{Occurrence, Spelling, Symbol};
use crate::injector::App;
use crate::model::{Member, Name};
use crate::sources::{FileId, Loc, Place, Sources};
use crate::syntax::script::VarKind;
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

/// An occurrence in a script, by node and so without a position.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub symbol: Symbol,
    pub at: Loc,
    pub spelling: Spelling,
    pub usage: Usage,
    /// False for a name that is computed, so that no one string can be changed to change it.
    pub is_spelled: bool,
    /// The first part of the model that mentions the symbol here.
    pub entry: Option<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Usage {
    Definition,
    Reference,
    /// The string that spells the name for a definition or reference elsewhere.
    Literal,
    /// A parameter that received the service, or a use of it.
    Variable,
}

impl Mention {
    pub fn occurrence(&self, sources: &Sources) -> Occurrence {
        let is_definition = self.usage == Usage::Definition;
        Occurrence { symbol: self.symbol, place: self.place(sources), spelling: self.spelling, is_definition }
    }

    /// The name alone, also in `'Name as alias'` and `'^name'`.
    pub fn place(&self, sources: &Sources) -> Place {
        let whole = sources.name_place(self.at);
        let (Spelling::Plain(suffix), Some(name)) = (self.spelling, self.symbol.name()) else { return whole };
        let word = format!("{name}{suffix}");
        let Some(start) = sources.text(whole).find(&word).map(|found| whole.span.start as usize + found) else {
            return whole;
        };
        Place { file: whole.file, span: Span::new(start, start + word.len()) }
    }
}

pub struct FileIndex {
    pub mentions: Vec<Mention>,
    pub holders: Holders,
    by_symbol: FxHashMap<Symbol, Vec<u32>>,
}

impl FileIndex {
    pub fn new(analysis: &Analysis, index: &Index, file: FileId) -> Self {
        let script = analysis.sources.get(file).script();
        let entries = index.entries(file);
        let holders = Holders::new(&analysis.model.apps, &index.library, entries, file, script);
        let mut found = Found { script, file, mentions: Vec::new(), seen: FxHashSet::default() };
        // What `$resource` gives by itself has no key.
        let is_written_here = |member: &&Member| member.at.file == file && script.key(member.at.node).is_some();
        for &entry in entries {
            entry.each_name(analysis, |symbol, name, usage| found.add_name(symbol, name, usage, entry));
            for member in entry.members(&analysis.model.apps[entry.app as usize]).filter(is_written_here) {
                found.add(Symbol::member(member), member.at.node, Spelling::NAME, Usage::Definition, Some(entry));
            }
        }
        found.add_code(&analysis.model.apps, index, &holders);
        found.add_states(analysis, index);

        let mut by_symbol = FxHashMap::<Symbol, Vec<u32>>::default();
        for (position, mention) in found.mentions.iter().enumerate() {
            by_symbol.entry(mention.symbol).or_default().push(position as u32);
        }
        Self { mentions: found.mentions, holders, by_symbol }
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
    fn add(&mut self, symbol: Symbol, node: NodeId, spelling: Spelling, usage: Usage, entry: Option<Entry>) {
        if self.seen.insert((symbol, node)) {
            let at = Loc { file: self.file, node };
            self.mentions.push(Mention { symbol, at, spelling, usage, is_spelled: true, entry });
        }
    }

    fn add_name(&mut self, symbol: Symbol, name: Name, usage: Usage, entry: Entry) {
        for (loc, usage) in [(name.at, usage), (name.literal, Usage::Literal)] {
            if let Some(loc) = loc.filter(|loc| loc.file == self.file) {
                let spelling = spelling(self.script, loc.node, symbol, name.text);
                let is_spelled = spelling != Spelling::Indirect || name.literal.is_some_and(|literal| literal != loc);
                if self.seen.insert((symbol, loc.node)) {
                    self.mentions.push(Mention { symbol, at: loc, spelling, usage, is_spelled, entry: Some(entry) });
                }
            }
        }
    }

    /// Injected variables, and the members that are read from what holds a service or scope.
    fn add_code(&mut self, apps: &[App], index: &Index, holders: &Holders) {
        let mut members = FxHashMap::default();
        for (id, node) in self.script.nodes() {
            match node {
                Node::Var(var) => {
                    for &(symbol, entry) in holders.injected(var) {
                        self.add(symbol, id, Spelling::Indirect, Usage::Variable, Some(entry));
                    }
                }
                Node::Member { object, key } => {
                    let Some(name) = self.script.key(key) else { continue };
                    for &holder in holders.of(self.script, object) {
                        let by_name = members.entry(holder).or_insert_with(|| {
                            let mut by_name = UstrMap::<Vec<Symbol>>::default();
                            for member in index.objects(apps).members(apps, holder) {
                                by_name.entry(member.name).or_default().push(Symbol::member(&member));
                            }
                            for known in index.library.members(apps, holder).iter() {
                                by_name.entry(known.member.name.into()).or_insert_with(|| vec![known.symbol()]);
                            }
                            by_name
                        });
                        for &symbol in by_name.get(&name).into_iter().flatten() {
                            self.add(symbol, key, Spelling::NAME, Usage::Reference, None);
                        }
                    }
                }
                _ => {}
            }
        }
        for (_, access) in accesses_in(apps, self.file) {
            if let Some(member) = &access.member {
                self.add(Symbol::member(member), access.at.node, Spelling::NAME, Usage::Reference, None);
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
                self.add(Symbol::State(name), node, Spelling::NAME, Usage::Reference, None);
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
    match script[node] {
        Node::Str(written) | Node::Key(written)
            if written == text || written.trim_start_matches(['^', '?']).split_whitespace().next() == Some(&text) =>
        {
            Spelling::Plain(suffix)
        }
        Node::Var(var) if script[var].kind == VarKind::Param && script[var].declaration == node => {
            Spelling::Parameter(suffix)
        }
        _ => Spelling::Indirect,
    }
}
