//! Runs files: classic scripts, ES modules, CommonJS and AMD.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

use super::Call;
use super::heap::{Array, Kind, ObjectId};
use super::machine::{FrameId, Machine, Position, Stage, Task};
use super::value::{Held, Host, Value};
use crate::link::project::Resolved;
use crate::link::{Gap, Name};
use crate::sources::{FileId, Role};
use crate::syntax::script::{Export, ScopeId};
use crate::syntax::{Loc, NodeId};
use crate::workspace::Language;

#[derive(Default)]
pub struct Loader {
    files: FxHashMap<FileId, Loaded>,
    /// Inert files whose imports have been loaded.
    passed: FxHashSet<FileId>,
    resolved: FxHashMap<(FileId, Ustr), Resolved>,
    /// For each name, the files that assign it and have not been asked to run. Empty where order is known.
    pub writers: UstrMap<Vec<FileId>>,
    pub writes: FxHashSet<(FileId, Ustr)>,
    /// Imports that TypeScript may or may not keep.
    pub doubtful_imports: Vec<(FileId, Ustr)>,
    named_defines: UstrMap<Value>,
    /// RequireJS's `paths`.
    amd_paths: UstrMap<Ustr>,
    pub regexes: UstrMap<Option<regex::Regex>>,
    exports: FxHashMap<(FileId, Ustr), Option<(FileId, Export)>>,
}

struct Loaded {
    frame: FrameId,
    is_commonjs: bool,
    exports: Option<Value>,
}

impl<'p> Machine<'p> {
    pub fn has_run(&self, file: FileId) -> bool {
        self.loader.files.contains_key(&file)
    }

    fn file_start(file: FileId) -> Loc {
        Loc { file, node: NodeId(0) }
    }

    /// Gives a file its frame, unless it has one.
    fn open(&mut self, file: FileId, is_imported: bool) -> bool {
        if self.has_run(file) {
            return false;
        }
        let script = self.script(file);
        let is_commonjs = is_imported || !self.wiring.program.is_ordered && script.is_commonjs();
        let frame = self.inside(Position { file, script, ..self.here }, |machine| {
            let frame = machine.new_frame(None, Some(ScopeId(0)));
            machine.here.frame = frame;
            let window = Value::Object(machine.window);
            let top = machine.frame_mut();
            (top.holds_globals, top.this) = (!is_commonjs && !script.code.is_es_module, window);
            frame
        });
        self.loader.files.insert(file, Loaded { frame, is_commonjs, exports: None });
        self.wiring.program.files.push(file);
        true
    }

    fn top_of(&self, file: FileId) -> Position<'p> {
        Position { file, script: self.script(file), frame: self.loader.files[&file].frame }
    }

    /// Runs a file, once.
    pub fn run_file(&mut self, file: FileId, is_imported: bool) {
        if !self.open(file, is_imported) {
            return;
        }
        let script = self.script(file);
        for import in &script.code.imports {
            if import.may_be_dropped && self.wiring.program.is_ordered {
                self.loader.doubtful_imports.push((file, import.source));
            } else if !import.may_be_dropped {
                self.run_task(Task::new(Stage::Loading, None, true, 0), file, |machine| {
                    machine.load_import(file, import.source);
                    Ok(Value::Undefined)
                });
            }
        }
        (0..script.code.units.len()).for_each(|unit| self.run_unit(file, unit));
    }

    /// Runs one inline script of a page.
    pub fn run_unit(&mut self, file: FileId, unit: usize) {
        if self.open(file, false) {
            for import in &self.script(file).code.imports {
                self.loader.doubtful_imports.push((file, import.source));
            }
        }
        let (top, is_inert) = (self.top_of(file), self.project.sources.get(file).is_inert);
        let Some(unit) = top.script.code.units.get(unit) else { return };
        let mut task =
            Task::new(Stage::Loading, None, !is_inert, top.script.code.nodes.len() / top.script.code.units.len());
        // What a condition loads is conditional itself.
        task.conditions = u32::from(self.wiring.program.is_ordered && !self.is_certain());
        let suite = std::mem::take(&mut self.wiring.suite);
        self.run_task(task, file, |machine| machine.inside(top, |machine| machine.eval(unit.body)));
        self.wiring.suite = suite;
    }

    /// Where order is unknown, runs the files that may set a property that is missing.
    pub fn run_writers_of(&mut self, name: Ustr, object: ObjectId) -> bool {
        const MAX_WRITERS: usize = 8;
        // A file that sets the name itself is only looking whether it must.
        let is_likely = |files: &Vec<FileId>| {
            (object == self.window || files.len() <= MAX_WRITERS)
                && !self.loader.writes.contains(&(self.here.file, name))
        };
        if self.task.stage != Stage::Loading || !self.loader.writers.get(&name).is_some_and(is_likely) {
            return false;
        }
        for file in self.loader.writers.remove(&name).unwrap_or_default() {
            self.run_file(file, false);
        }
        true
    }

    fn resolve(&mut self, from: FileId, source: Ustr) -> Resolved {
        *self.loader.resolved.entry((from, source)).or_insert_with(|| self.project.resolve(from, &source))
    }

    /// Loads what an import names, for its effects.
    pub fn load_import(&mut self, from: FileId, source: Ustr) -> Resolved {
        let resolved = self.resolve(from, source);
        match resolved {
            Resolved::File(file) => self.load_module_file(file),
            Resolved::Package(name) => self.load_package(from, name, source),
            Resolved::Missing if self.project.sources.get(from).role == Role::Source => {
                self.note_missing_script(source)
            }
            _ => {}
        }
        resolved
    }

    fn load_module_file(&mut self, file: FileId) {
        let source = self.project.sources.get(file);
        if !source.is_inert {
            return self.run_file(file, true);
        }
        // It is parsed only if one of its exports is read; what it imports may matter more.
        if self.wiring.program.is_ordered && self.loader.passed.insert(file) {
            for &import in source.likely_imports() {
                if let Resolved::File(next) = self.resolve(file, import) {
                    stacker::maybe_grow(256 << 10, 4 << 20, || self.load_module_file(next));
                } else {
                    self.loader.doubtful_imports.push((file, import));
                }
            }
        }
    }

    pub fn note_missing_script(&mut self, url: Ustr) {
        self.wiring.program.may_define_more = true;
        let gap = Gap::Script(url);
        if crate::link::project::may_register(&url) && !self.wiring.program.gaps.contains(&gap) {
            self.wiring.program.gaps.push(gap);
        }
    }

    /// What `require` gives.
    fn required(&mut self, from: FileId, source: Ustr) -> Value {
        match self.load_import(from, source) {
            Resolved::File(file) => self.module_value(file),
            Resolved::Host(host, method) => Value::Host(host, method),
            Resolved::Package(name) => {
                self.installed_package(source).map_or(Value::Package(name), |file| self.module_value(file))
            }
            Resolved::Missing => Value::Foreign,
            Resolved::Asset => Value::Unknown,
        }
    }

    fn module_value(&mut self, file: FileId) -> Value {
        match self.project.sources.get(file).file.language {
            Language::Html | Language::Indented => return Value::File(file),
            Language::Data => return Value::Unknown,
            _ => self.run_file(file, true),
        }
        if self.script(file).code.is_es_module && self.loader.files[&file].exports.is_none() {
            let namespace = Value::Object(self.heap.add(Kind::Namespace(file), Self::file_start(file)));
            self.loader.files.entry(file).and_modify(|loaded| loaded.exports = Some(namespace));
        }
        self.loader.files[&file].exports.unwrap_or(Value::Unknown)
    }

    /// The value of an imported name, now.
    pub fn imported(&mut self, source: Ustr, name: Ustr) -> Value {
        self.import_from(self.here.file, source, name)
    }

    fn import_from(&mut self, from: FileId, source: Ustr, name: Ustr) -> Value {
        let module = self.required(from, source);
        let is_es =
            |id| matches!(self.heap[id].kind, Kind::Namespace(_)) || self.heap[id].own("__esModule".into()).is_some();
        match (name.as_str(), module) {
            ("*", _) | ("default", Value::Host(..)) => module,
            ("default", Value::Package(_)) => self.get(module, name),
            ("default", _) if !module.object().is_some_and(is_es) => module,
            _ => self.get(module, name),
        }
    }

    /// The file and statement that give an export, through any `export *`.
    fn find_export(&mut self, file: FileId, name: Ustr) -> Option<(FileId, Export)> {
        if let Some(&known) = self.loader.exports.get(&(file, name)) {
            return known;
        }
        let found = self.all_exports(file).into_iter().find(|(_, export)| export.name() == Some(name));
        self.loader.exports.insert((file, name), found);
        found
    }

    /// Also records them, so that a barrel is walked once. An `All` in the result could not be followed.
    fn all_exports(&mut self, root: FileId) -> Vec<(FileId, Export)> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![root], FxHashSet::from_iter([root]));
        while let Some(file) = pending.pop() {
            for &export in &self.script(file).code.exports {
                match export {
                    Export::All { source } if let Resolved::File(next) = self.resolve(file, source) => {
                        pending.extend(seen.insert(next).then_some(next));
                    }
                    _ if file != root && export.name().is_some_and(|name| name == "default") => {}
                    _ => found.push((file, export)),
                }
            }
        }
        for &(file, export) in &found {
            if let Some(name) = export.name() {
                self.loader.exports.entry((root, name)).or_insert(Some((file, export)));
            }
        }
        found
    }

    pub fn exported(&mut self, file: FileId, name: Ustr) -> Option<Value> {
        match self.find_export(file, name) {
            Some((home, Export::Var { var, .. })) => {
                self.run_file(home, true);
                let top = self.top_of(home);
                // Imports can lead in a circle.
                self.spend(50)
                    .then(|| stacker::maybe_grow(256 << 10, 4 << 20, || self.inside(top, |m| m.read_var(var))))
            }
            Some((home, Export::From { source, imported, .. })) => self
                .spend(50)
                .then(|| stacker::maybe_grow(256 << 10, 4 << 20, || self.import_from(home, source, imported))),
            _ if name == "__esModule" => Some(Value::Bool(true)),
            _ => None,
        }
    }

    pub fn export_names(&mut self, file: FileId) -> Vec<Ustr> {
        self.all_exports(file).iter().filter_map(|(_, export)| export.name()).collect()
    }

    pub fn is_commonjs(&self, file: FileId) -> bool {
        self.loader.files.get(&file).is_some_and(|loaded| loaded.is_commonjs)
    }

    /// Whether this is `module`, `exports` or `require` in a file that a script tag loads.
    pub fn is_absent_commonjs(&self, node: NodeId) -> bool {
        let script = self.here.script;
        let is_named = matches!(script[node], crate::syntax::Node::Global(name) if matches!(name.as_str(), "module" | "exports" | "require"));
        is_named && !self.is_commonjs(self.here.file) && !script.code.is_es_module
    }

    pub fn commonjs_exports(&mut self, file: FileId) -> Value {
        let Some(loaded) = self.loader.files.get_mut(&file) else { return Value::Unknown };
        *loaded.exports.get_or_insert_with(|| Value::Object(self.heap.add(Kind::Plain, Self::file_start(file))))
    }

    pub fn set_commonjs_exports(&mut self, value: Value) {
        self.loader.files.entry(self.here.file).and_modify(|loaded| loaded.exports = Some(value));
    }

    pub fn call_loader(&mut self, host: Host, method: &str, call: Call) -> Value {
        let first = call.arg(0);
        match (host, method) {
            (Host::Define, "") => self.define(call),
            (Host::Require, "") if self.heap.array(first.value).is_some() => self.call_with_modules(first, call.arg(1)),
            (Host::Require, "" | "config") if let Some(config) = self.heap.plain(first.value) => {
                self.configure_amd(config, call)
            }
            (Host::Require, "") => self.require(first),
            (Host::Require, "context") => self.context(call).unwrap_or_else(|| self.lose_track()),
            (Host::DynamicImport, "") => {
                self.note_lazy(first);
                self.maybe(|machine| machine.require(first));
                Value::Unknown
            }
            _ => self.call_unknown(Value::Unknown, call),
        }
    }

    /// Code loads files that we cannot name.
    fn lose_track(&mut self) -> Value {
        self.wiring.adds_code |= self.is_judged(self.here.file);
        Value::Unknown
    }

    fn require(&mut self, source: Held) -> Value {
        let Some(source) = source.value.exact() else { return self.lose_track() };
        if let Some(&value) = self.loader.named_defines.get(&source) {
            return value;
        }
        self.required(self.here.file, source)
    }

    fn configure_amd(&mut self, config: ObjectId, call: Call) -> Value {
        let paths = self.field(config, "paths").and_then(|paths| self.entries(paths.value));
        for (key, path) in paths.unwrap_or_default() {
            self.loader.amd_paths.extend(key.value.exact().zip(path.value.exact()));
        }
        self.call_unknown(Value::Unknown, call)
    }

    fn define(&mut self, call: Call) -> Value {
        let id = call.arg(0).value.exact().filter(|_| call.args.len() > 1);
        let args = call.rest(usize::from(id.is_some()));
        let (file, Some(&factory)) = (self.here.file, args.last()) else { return Value::Unknown };
        let needs = match args {
            [needs, _] => *needs,
            _ => {
                let usual = ["require", "exports", "module"].map(|name| Value::text(name).at(call.at));
                self.array_of(usual.to_vec(), call.at).at(call.at)
            }
        };
        let value = match self.call_with_modules(needs, factory) {
            Value::Undefined => self.commonjs_exports(file),
            value => value,
        };
        self.set_commonjs_exports(value);
        self.loader.named_defines.extend(id.map(|id| (id, value)));
        Value::Undefined
    }

    fn call_with_modules(&mut self, needs: Held, factory: Held) -> Value {
        let mut ids = Array::default();
        self.append_items(&mut ids, needs);
        let args: Vec<_> = ids.items.iter().map(|&id| self.amd_module(id).at(id.at)).collect();
        if !self.heap.is_callable(factory.value) {
            return factory.value;
        }
        self.call(factory.value, Call { this: Value::Undefined, args: &args, at: factory.at }).unwrap_or(Value::Unknown)
    }

    fn amd_module(&mut self, id: Held) -> Value {
        let (Some(name), file) = (id.value.exact(), self.here.file) else { return self.lose_track() };
        match name.as_str() {
            "require" => return Value::Host(Host::Require, None),
            "module" => return Value::Host(Host::Module, None),
            "exports" => return self.commonjs_exports(file),
            _ if self.loader.named_defines.contains_key(&name) => return self.require(id),
            _ => {}
        }
        let (head, rest) = name.split_at(name.find('/').unwrap_or(name.len()));
        let path = self.loader.amd_paths.get(&head.into()).map_or(name.to_string(), |path| format!("{path}{rest}"));
        let found =
            self.project.file_ending_in(file, &path).filter(|&found| self.is_judged(found) && !name.starts_with('.'));
        match found {
            Some(found) => self.module_value(found),
            None if self.loader.amd_paths.contains_key(&name)
                && !name.starts_with("ang")
                && path.ends_with("/angular") =>
            {
                Value::Host(Host::Angular, None)
            }
            None => self.require(id),
        }
    }

    fn context(&mut self, call: Call) -> Option<Value> {
        let (sources, folder) = (self.project.sources, call.arg(0).value.exact()?);
        let pattern = match call.arg(2).value {
            Value::Regex(literal) => Some(super::strings::compile(&literal)),
            _ => None,
        };
        // A pattern that we cannot read may exclude anything.
        self.wiring.adds_code |= matches!(pattern, Some(None));
        let (pattern, is_recursive) =
            (pattern.flatten(), call.arg(1).value.truth() != Some(false) || call.args.len() < 2);
        let folder = self.project.folder_named(self.here.file, &folder)?;
        let entry = |&file: &FileId| {
            let inside = sources.get(file).file.path.strip_prefix(&folder).ok()?;
            let key = format!("./{}", inside.to_string_lossy().replace('\\', "/"));
            let is_wanted = (is_recursive || inside.parent() == Some(Path::new("")))
                && pattern.as_ref().is_none_or(|p| p.is_match(&key));
            is_wanted.then(|| (Ustr::from(&key), file))
        };
        let mut files: Vec<_> = sources.listed_under(&folder).iter().filter_map(entry).collect();
        files.sort_by_key(|(key, _)| key.as_str());
        self.task.fuel += 200 * files.len() as i64;
        Some(Value::Object(self.heap.add(Kind::Context(files), call.at)))
    }

    pub fn context_keys(&mut self, context: Value, at: Loc) -> Option<Value> {
        let Kind::Context(files) = &self.heap[context.object()?].kind else { return None };
        let keys = files.iter().map(|&(key, _)| Value::Str(key, None).at(at)).collect();
        Some(self.array_of(keys, at))
    }

    pub fn call_context(&mut self, context: ObjectId, key: Value) -> Value {
        let Kind::Context(files) = &self.heap[context].kind else { return Value::Unknown };
        if let Some(key) = key.exact() {
            let found = files.binary_search_by_key(&key.as_str(), |(key, _)| key.as_str()).map(|index| files[index].1);
            return found.map_or(Value::Unknown, |file| self.module_value(file));
        }
        let pattern = Name { at: None, ..key.at(self.heap[context].at).name() };
        for (_, file) in files.clone().into_iter().filter(|(key, _)| pattern.may_be(key)) {
            self.maybe(|machine| machine.module_value(file));
        }
        Value::Unknown
    }
}
