//! The global names that one script reads and defines.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap, UstrSet};

use crate::libraries::Environment;
use crate::sources::{Derived, Source};
use crate::syntax::script::{Operator, ScopeId, VarKind};
use crate::syntax::{Node, NodeId, Script};

#[derive(Default)]
pub struct Names {
    /// Where it reads each name that neither it nor the browser declares, and whose absence it does not allow for.
    pub free: UstrMap<Vec<NodeId>>,
    /// What it makes global, or takes from `window`, or says in a comment is global.
    pub globals: UstrSet,
    /// Its variables and parameters.
    pub variables: UstrSet,
    /// The keys that it assigns on anything but `this`.
    pub foreign_keys: UstrSet,
    /// The keys of its object literals.
    pub literal_keys: UstrSet,
}

impl Derived for Names {
    fn derive(source: &Source) -> Self {
        let (script, mut names) = (source.script(), Self::default());
        // A build may join scripts, or run in a page one that also works as a module.
        let top_level = script.code.vars.iter().filter(|var| var.scope == ScopeId(0) && var.kind == VarKind::Local);
        let is_module = script.code.is_es_module || exports_as_commonjs(script);
        names.globals.extend(top_level.filter(|_| !is_module).map(|var| var.name));
        names.globals.extend(declared_in_words(&source.file.text));
        names.variables.extend(script.code.vars.iter().map(|var| var.name));

        let windows = window_variables(script);
        let (mut tested, mut caught) = (UstrSet::default(), Vec::<Range<u32>>::new());
        let mut sought_on_this = UstrSet::default();
        for (id, node) in script.nodes() {
            match node {
                Node::Global(name) if !is_predefined(&name) => names.free.entry(name).or_default().push(id),
                Node::TypeOf(operand) => tested.extend(script.word(operand)),
                Node::If { test, .. } | Node::Binary { op: Operator::And, left: test, .. } => {
                    sought_on_this.extend(key_on_this(script, test))
                }
                Node::Try { body, handler: Some(_), .. } => caught.push(script.span(body).start..script.span(body).end),
                Node::Assign { target, .. } | Node::Each { target, .. } => names.add_target(script, target),
                Node::Member { object, key } if is_taken_for_angular_module(script, object, key) => {
                    names.free.entry("module".into()).or_default().push(object)
                }
                Node::Member { object, key } if is_window(script, object, &windows) => {
                    names.globals.extend(script.key(key))
                }
                Node::Property { key, .. } => names.literal_keys.extend(script.key(key)),
                _ => {}
            }
        }
        // In a plain function `this` is the global object. That is what is meant if the file sets no such member.
        if !sought_on_this.is_empty() {
            script
                .assigned_names()
                .chain(names.literal_keys.iter().copied())
                .for_each(|it| _ = sought_on_this.remove(&it));
        }
        tested.extend(sought_on_this);
        // `eval` may declare anything in the function that calls it.
        for call in names.free.remove(&"eval".into()).unwrap_or_default() {
            let around = script.code.functions.iter().filter(|it| (it.first_node..it.node).contains(&call));
            let span = around.min_by_key(|it| it.node).map(|it| script.span(it.body));
            caught.push(span.map_or(0..u32::MAX, |span| span.start..span.end));
        }
        let is_sound = script.problem.is_none() && !script.code.has_dynamic_scope;
        names.free.retain(|name, reads| {
            reads.retain(|&read| !caught.iter().any(|range| range.contains(&script.span(read).start)));
            is_sound && !reads.is_empty() && !tested.contains(name) && !names.globals.contains(name)
        });
        names
    }
}

impl Names {
    fn add_target(&mut self, script: &Script, target: NodeId) {
        let mut pending = vec![target];
        while let Some(target) = pending.pop() {
            match script[target] {
                Node::Global(name) => _ = self.globals.insert(name),
                // What a namespace exports, its other files name without a prefix.
                Node::Member { object, key } if is_namespace(script, object) => self.globals.extend(script.key(key)),
                Node::Member { object, key } if script[object] != Node::This => {
                    self.foreign_keys.extend(script.key(key))
                }
                Node::Array(parts) | Node::Object(parts) => pending.extend(&script[parts]),
                Node::Property { value: inner, .. } | Node::Default { target: inner, .. } | Node::Spread(inner) => {
                    pending.push(inner)
                }
                _ => {}
            }
        }
    }
}

/// The `a` of `this.a` or `!this.a`.
fn key_on_this(script: &Script, test: NodeId) -> Option<Ustr> {
    let test = if let Node::Not(operand) = script[test] { operand } else { test };
    let Node::Member { object, key } = script[test] else { return None };
    script.key(key).filter(|_| script[object] == Node::This)
}

/// Node's names count too, as bundlers supply them. Those of test tools do not: `element` and `context` are common slips.
fn is_predefined(name: &str) -> bool {
    // A run of `$` is jQuery, or stands for what a server writes.
    matches!(name, "arguments" | "import" | "angular" | "jQuery" | "_")
        || name.bytes().all(|letter| letter == b'$')
        || name != "eval" && Environment::defining(name).iter().any(|&it| it != Environment::Tests)
}

fn exports_as_commonjs(script: &Script) -> bool {
    let is_export = |node: &Node| {
        matches!(*node, Node::Member { object, key }
            if matches!(script[object], Node::Global(name) if name == "module") && script.key(key).is_some_and(|it| it == "exports"))
    };
    script.code.nodes.iter().any(is_export) && script.is_commonjs()
}

/// `module.directive`, which Node's `module` lacks.
fn is_taken_for_angular_module(script: &Script, object: NodeId, key: NodeId) -> bool {
    const METHODS: [&str; 10] = [
        "controller",
        "directive",
        "component",
        "factory",
        "service",
        "provider",
        "filter",
        "value",
        "constant",
        "run",
    ];
    matches!(script[object], Node::Global(name) if name == "module")
        && script.key(key).is_some_and(|key| METHODS.contains(&key.as_str()))
}

/// The variables that are given `window`.
fn window_variables(script: &Script) -> FxHashSet<Ustr> {
    let mut names = FxHashSet::from_iter(["window", "$window", "global", "globalThis"].map(Ustr::from));
    for (_, node) in script.nodes() {
        if let Node::Assign { target, value } = node
            && script.word(value).is_some_and(|word| names.contains(&word))
            && let Node::Var(var) = script[target]
        {
            names.insert(script[var].name);
        }
    }
    names
}

fn is_window(script: &Script, node: NodeId, windows: &FxHashSet<Ustr>) -> bool {
    match script[node] {
        Node::Global(name) if matches!(name.as_str(), "self" | "top" | "parent") => true,
        Node::Member { object, key } => script.key(key).is_some_and(|key| {
            let is_frame =
                matches!(key.as_str(), "top" | "parent") && script.word(object).is_some_and(|it| windows.contains(&it));
            is_frame || windows.contains(&key)
        }),
        _ => script.word(node).is_some_and(|word| windows.contains(&word)),
    }
}

/// Linters' `/* global a, b */` and TypeScript's `declare const a`, neither of which is in the syntax tree.
fn declared_in_words(text: &str) -> impl Iterator<Item = Ustr> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(?-u)/[*/] ?globals? ([\w$,:\s]+)|declare (?:var|let|const|function|class) ([\w$]+)";
        Regex::new(pattern).expect("a valid pattern")
    });
    let lists = DECLARATION.captures_iter(text).filter_map(|found| Some(found.get(1).or(found.get(2))?.as_str()));
    lists.flat_map(|list| list.split([',', ':', ' ', '\t', '\r', '\n'])).map(Ustr::from)
}

fn is_namespace(script: &Script, node: NodeId) -> bool {
    script.code.namespaces.iter().take(16).any(|path| path.last().copied() == script.word(node))
}
