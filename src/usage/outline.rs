//! How a script divides into declarations and calls that register, and what else it does when it runs.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use ustr::Ustr;

use crate::model::Recipe;
use crate::semantics::words::is_word_byte;
use crate::sources::{Derived, Source};
use crate::stack::with_room;
use crate::syntax::script::{Export, List, ScopeId, VarId, VarKind};
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

#[derive(Default)]
pub struct Outline {
    pub declarations: Vec<Declaration>,
    /// Each place that names a declaration, with its index.
    pub references: Vec<(Span, u32)>,
    /// Each use of something imported. One that is passed on has an empty span.
    pub imported: Vec<Imported>,
    /// What `import` and `export from` name, types included.
    pub sources: Vec<Ustr>,
    /// Each script that a call loads.
    pub required: Vec<Imported>,
    /// By its first argument: each call such as `.factory(…)` or `.run(…)`, from its dot. By its key: each property
    /// of an object of registrations.
    pub calls: FxHashMap<NodeId, Span>,
    /// By its definition: the path in each `.when(path, definition)`.
    pub route_paths: FxHashMap<NodeId, Ustr>,
    /// The first arguments of the `calls` that are statements at the top of the file.
    pub top_calls: Vec<NodeId>,
    /// Running it does more than declare things and add to modules.
    pub has_effects: bool,
}

pub struct Declaration {
    pub name: Ustr,
    /// The declaration, then statements such as `Cart.$inject = …`.
    pub code: SmallVec<[Span; 1]>,
    pub exported_as: SmallVec<[Ustr; 1]>,
    /// Other scripts of a page see it.
    pub is_global: bool,
}

pub struct Imported {
    pub span: Span,
    pub source: Ustr,
    /// `*` for all that the source exports.
    pub name: Ustr,
}

impl Derived for Outline {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let mut reader = Reader { script, outline: Self::default(), declared: FxHashMap::default() };
        script.code.units.iter().for_each(|unit| reader.statement(unit.body));
        let Reader { mut outline, declared, .. } = reader;
        outline.has_effects |= script.problem.is_some();
        outline.sources.extend(script.code.imports.iter().map(|import| import.source));
        for (at, _) in source.file.text.match_indices("port type ") {
            let path = source.file.text[at..].split(';').next().and_then(|it| it.split(['\'', '"']).nth(1));
            outline.sources.extend(path.filter(|path| path.bytes().all(is_word_byte)).map(Ustr::from));
        }
        let import_of = |var: VarId, span| match script[var].kind {
            VarKind::Import { source, name } => Some(Imported { span, source, name }),
            _ => None,
        };
        let span = Span::default();
        for &export in &script.code.exports {
            match export {
                Export::Var { name, var } => match declared.get(&var) {
                    Some(declared) => outline.declarations[declared.index as usize].exported_as.push(name),
                    None => outline.imported.extend(import_of(var, span)),
                },
                Export::From { source, imported: name, .. } => outline.imported.push(Imported { span, source, name }),
                Export::All { source } => outline.imported.push(Imported { span, source, name: "*".into() }),
            }
        }
        for (id, node) in script.nodes() {
            match node {
                Node::Var(var) if id != script[var].declaration => {
                    outline.references.extend(declared.get(&var).map(|declared| (script.span(id), declared.index)));
                    outline.imported.extend(import_of(var, script.span(id)));
                }
                Node::Call { callee, args } if script.word(callee).is_some_and(|name| loads_scripts(&name)) => {
                    let listed = |arg: &NodeId| {
                        if let Node::Array(items) = script[*arg] { script[items].to_vec() } else { vec![*arg] }
                    };
                    let sources = script[args].iter().flat_map(listed).filter_map(|arg| script.key(arg));
                    let scripts = sources.filter(|source| !source.ends_with(".html"));
                    outline.required.extend(scripts.map(|source| Imported {
                        span: script.span(id),
                        source,
                        name: "*".into(),
                    }));
                }
                Node::Call { callee, args } => outline.note_call(script, &source.file.text, id, callee, args),
                _ => {}
            }
        }
        outline
    }
}

fn loads_scripts(function: &str) -> bool {
    matches!(function, "require" | "define" | "import")
}

fn adds_to_module(method: &str) -> bool {
    Recipe::from_method(method).is_some() || matches!(method, "config" | "run")
}

impl Outline {
    fn note_call(&mut self, script: &Script, text: &str, call: NodeId, callee: NodeId, args: List) {
        let Node::Member { key, .. } = script[callee] else { return };
        let (Node::Key(method), [first, rest @ ..]) = (script[key], &script[args]) else { return };
        match (method.as_str(), script[*first], rest) {
            ("when", Node::Str(path), [definition]) => _ = self.route_paths.insert(*definition, path),
            _ if !adds_to_module(&method) && method != "register" => {}
            (_, Node::Object(properties), []) => {
                for &property in &script[properties] {
                    if let Node::Property { key, .. } = script[property] {
                        self.calls.insert(key, script.span(property));
                    }
                }
            }
            _ => {
                let dot = text.get(..script.span(key).start as usize).and_then(|before| before.rfind('.'));
                self.calls.extend(dot.map(|dot| (*first, Span::new(dot, script.span(call).end as usize))));
            }
        }
    }
}

struct Declared {
    index: u32,
    /// Its value is made here, so nothing sees what is put on it but through this variable.
    is_new: bool,
}

struct Reader<'a> {
    script: &'a Script,
    outline: Outline,
    declared: FxHashMap<VarId, Declared>,
}

impl Reader<'_> {
    fn statement(&mut self, node: NodeId) {
        let script = self.script;
        let is_harmless = match script[node] {
            Node::Block(statements) => {
                return script[statements].iter().for_each(|&inner| with_room(|| self.statement(inner)));
            }
            Node::Not(operand) => return with_room(|| self.statement(operand)),
            Node::Assign { target, value } => self.assignment(node, target, value),
            Node::Call { callee, args } => match self.called_at_once(callee) {
                Some(body) => {
                    with_room(|| self.statement(body));
                    script[args].iter().all(|&arg| matches!(script[arg], Node::Global(_)) || self.is_inert(arg))
                }
                None => self.module_chain(node),
            },
            _ => self.is_inert(node),
        };
        self.outline.has_effects |= !is_harmless;
    }

    fn called_at_once(&self, callee: NodeId) -> Option<NodeId> {
        match self.script[callee] {
            Node::Function(function) => Some(self.script[function].body),
            Node::Member { object, key } if self.script.key(key).is_some_and(|key| key == "call") => {
                matches!(self.script[object], Node::Function(_)).then(|| self.called_at_once(object))?
            }
            _ => None,
        }
    }

    /// Whether it is harmless.
    fn assignment(&mut self, statement: NodeId, target: NodeId, value: NodeId) -> bool {
        let script = self.script;
        let span = script.span(statement);
        let mut base = target;
        while let Node::Member { object, .. } = script[base] {
            base = object;
        }
        let Node::Var(var) = script[base] else { return false };
        let is_global = script[var].scope == ScopeId(0) && !script.code.is_es_module;
        if !self.is_inert(value) {
            return base == target && self.module_chain(value) && !is_global;
        }
        if base != target {
            let Some(declared) = self.declared.get(&var).filter(|declared| declared.is_new) else { return false };
            self.outline.declarations[declared.index as usize].code.push(span);
            return true;
        }
        if script[var].declaration != target {
            return false;
        }
        let is_new = matches!(script[value], Node::Function(_) | Node::Class { .. });
        self.declared.insert(var, Declared { index: self.outline.declarations.len() as u32, is_new });
        let (name, code) = (script[var].name, [span].into());
        self.outline.declarations.push(Declaration { name, code, exported_as: SmallVec::new(), is_global });
        true
    }

    /// Whether it only defines, fetches or adds to a module.
    fn module_chain(&mut self, mut node: NodeId) -> bool {
        let script = self.script;
        if let Node::Member { object, .. } = script[node] {
            node = object;
        }
        let mut is_chain = false;
        while let Node::Call { callee, args } = script[node] {
            let Node::Member { object, key } = script[callee] else { return false };
            match script.key(key) {
                Some(method) if method == "module" => return true,
                Some(method) if adds_to_module(&method) => self.outline.top_calls.extend(script[args].first()),
                _ => return false,
            }
            (node, is_chain) = (object, true);
        }
        is_chain && matches!(script[node], Node::Var(_) | Node::Global(_))
    }

    /// Whether evaluating it can neither do anything, nor fail for want of another script.
    fn is_inert(&self, node: NodeId) -> bool {
        let script = self.script;
        let all = |list: List| script[list].iter().all(|&item| with_room(|| self.is_inert(item)));
        match script[node] {
            Node::Undefined | Node::Null | Node::Bool(_) | Node::Number(_) | Node::Str(_) | Node::Text => true,
            Node::Key(_) | Node::Regex(_) | Node::Var(_) | Node::This | Node::Function(_) => true,
            Node::Opaque(parts) => parts.len == 0,
            Node::Concat(parts) | Node::Array(parts) | Node::Object(parts) => all(parts),
            Node::Property { key, value, .. } => self.is_inert(key) && with_room(|| self.is_inert(value)),
            Node::Member { object, .. } => matches!(script[object], Node::Global(name) if name == "window"),
            Node::Class { constructor, parent, members } => {
                !script[constructor].is_decorated && parent.is_none_or(|parent| self.is_inert(parent)) && all(members)
            }
            _ => false,
        }
    }
}
