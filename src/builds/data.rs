//! Reads options out of values, and values out of JSON.

use std::path::{Path, PathBuf};

use ustr::Ustr;

use super::host::Machine;
use crate::apps::{Bundle, Part, ScriptList, normalize};
use crate::eval::Value;
use crate::model::Name;
use crate::sources::{FileId, Loc};
use crate::stack::with_room;
use crate::syntax::{Node, Script};

/// Options can hold themselves.
pub const MAX_DEPTH: u32 = 8;

/// The items of nested arrays.
#[derive(Default)]
pub struct Items {
    pub values: Vec<Value>,
    /// Some may be absent or elsewhere.
    pub is_loose: bool,
}

impl Machine<'_> {
    /// Each key has its place in `Source::json`.
    pub fn read_json(&mut self, file: FileId) -> Value {
        let script = self.project.sources.get(file).json();
        let root = script.nodes().filter(|(_, node)| matches!(node, Node::Object(_) | Node::Array(_))).last();
        let root = root.filter(|_| script.problem.is_none());
        root.map_or(Value::Unknown, |(node, _)| self.json_value(script, Loc { file, node }))
    }

    fn json_value(&mut self, script: &Script, at: Loc) -> Value {
        let inner = |machine: &mut Self, node| with_room(|| machine.json_value(script, Loc { node, ..at })).at(at);
        match script[at.node] {
            Node::Null => Value::Null,
            Node::Bool(value) => Value::Bool(value),
            Node::Str(text) => Value::Str(text, None),
            Node::Array(items) => {
                let items = script[items].iter().map(|&item| inner(self, item)).collect();
                self.array_of(items, at)
            }
            Node::Object(members) => {
                let object = self.new_object(at);
                for &member in &script[members] {
                    let Node::Property { key, value, .. } = script[member] else { continue };
                    let held = inner(self, value);
                    self.set(object, script.key(key).unwrap_or_default(), Loc { node: key, ..at }, held);
                }
                Value::Object(object)
            }
            _ => Value::Unknown,
        }
    }

    /// `Undefined` where an object surely lacks the key, and where there is no object.
    pub fn option(&mut self, options: Value, key: &str) -> Value {
        let mut found = Vec::new();
        for candidate in self.candidates(options) {
            found.push(match candidate {
                Value::Object(id) => self.field(id, key).map_or(Value::Undefined, |held| held.value),
                Value::Str(..) | Value::Bool(_) => Value::Undefined,
                _ => Value::Unknown,
            });
        }
        if found.is_empty() { Value::Undefined } else { self.join_all(found) }
    }

    /// The first of these options that is set.
    pub fn first_option(&mut self, options: Value, keys: &[&str]) -> Value {
        let found: Vec<_> = keys.iter().map(|key| self.option(options, key)).collect();
        let known = found.iter().find(|value| !value.is_nullish() && **value != Value::Unknown);
        *known.or(found.iter().find(|value| !value.is_nullish())).unwrap_or(&Value::Undefined)
    }

    /// The properties of an object that is no array; an unknown key is `Name::ANY`.
    pub fn properties(&mut self, object: Value) -> Vec<(Ustr, Value)> {
        let entries = self.heap.plain(self.narrowed(object)).and_then(|_| self.entries(object)).unwrap_or_default();
        entries.into_iter().map(|(key, held)| (key.name().text, held.value)).collect()
    }

    pub fn items(&mut self, value: Value) -> Items {
        let mut items = Items::default();
        self.flatten(value, &mut items, 0);
        items
    }

    fn flatten(&mut self, value: Value, items: &mut Items, depth: u32) {
        items.is_loose |= matches!(value, Value::Either(_));
        for candidate in self.candidates(value) {
            match self.heap.array(candidate).cloned() {
                Some(array) if depth < MAX_DEPTH && self.spend(array.items.len()) => {
                    items.is_loose |= array.is_approximate;
                    array.items.iter().for_each(|item| self.flatten(item.value, items, depth + 1));
                }
                Some(_) => items.values.push(Value::Unknown),
                None if candidate.truth() == Some(false) => {}
                None => items.values.push(candidate),
            }
        }
    }

    /// A string, in which `Name::WILDCARD` stands for each unknown part.
    pub fn text(&self, value: Value) -> Option<String> {
        if let Value::Str(text, _) = self.narrowed(value) { Some(text.to_string()) } else { None }
    }

    /// Each string that a value may be; `Name::ANY` for anything else.
    pub fn texts(&self, value: Value) -> Vec<String> {
        self.candidates(value).into_iter().map(|value| self.text(value).unwrap_or(Name::ANY.into())).collect()
    }

    pub fn path(&self, written: impl AsRef<Path>) -> PathBuf {
        normalize(&self.host.settings.home.join(written))
    }

    /// Keeps the outputs that are scripts with a name of their own.
    pub fn add_bundle(&mut self, outputs: impl IntoIterator<Item = String>, scripts: ScriptList) {
        let is_named = |output: &String| {
            let stem = output.rsplit('/').next().and_then(|name| name.strip_suffix(".js"));
            stem.is_some_and(|stem| stem.trim_end_matches(".min").contains(char::is_alphanumeric))
        };
        let patterns = outputs.into_iter().filter(is_named).map(|output| output.replace(Name::WILDCARD, "*"));
        let outputs = patterns.map(|output| self.path(output)).collect();
        let is_bundled = scripts.parts.iter().any(|part| matches!(part, Part::Module(_)));
        self.host.builds.bundles.push(Bundle { home: self.host.settings.home.clone(), outputs, scripts, is_bundled });
    }

    /// ASP.NET's `bundleconfig.json`.
    pub fn read_bundle_list(&mut self, list: Value) {
        for bundle in self.items(list).values {
            let (output, inputs) = (self.option(bundle, "outputFileName"), self.option(bundle, "inputFiles"));
            let scripts = self.scripts(inputs);
            self.add_bundle(self.texts(output), scripts);
        }
    }
}
