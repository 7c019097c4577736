//! Runs files and what they import, each once.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

use super::deferred::Runs;
use super::heap::{Kind, ObjectId};
use super::host::{Event, Host};
use super::machine::{FrameId, Machine, Position, Stage, Task};
use super::value::Value;
use crate::apps::Resolved;
use crate::model::Imported;
use crate::sources::{FileId, Loc, Role};
use crate::syntax::script::{Export, ScopeId};
use crate::syntax::{NodeId, Script};
use crate::workspace::Language;

#[derive(Default)]
pub struct Loader<'p> {
    /// By `FileId`.
    files: Vec<Option<Loaded<'p>>>,
    /// The files that have run, in order.
    pub order: Vec<FileId>,
    /// The code loads scripts that we did not follow, so `order` is not the whole truth.
    pub loads_unseen_code: bool,
    /// For each name, the files that assign it and have not been asked to run. Empty where order is known.
    pub writers: UstrMap<Vec<FileId>>,
    pub writes: FxHashSet<(FileId, Ustr)>,
    /// Imports that TypeScript may or may not keep.
    pub doubtful_imports: Vec<(FileId, Ustr)>,
    pub contexts: FxHashSet<Loc>,
    pub named_defines: UstrMap<Value>,
    /// RequireJS's `paths`.
    pub amd_paths: UstrMap<Ustr>,
    /// What each import, by its file and its text, has led to.
    pub imports: FxHashMap<(FileId, Ustr), Imported>,
    pub regexes: UstrMap<Option<regex::Regex>>,
    pub exports: FxHashMap<(FileId, Ustr), Option<(FileId, Export)>>,
}

/// A file that has started to run. It holds what the evaluator asks about the file at every step.
pub(super) struct Loaded<'p> {
    pub script: &'p Script,
    pub is_judged: bool,
    /// By `FunctionId`.
    pub runs: Vec<Runs>,
    frame: FrameId,
    is_script: bool,
    is_commonjs: bool,
    exports: Option<Value>,
}

impl<'p> Loader<'p> {
    pub(super) fn get(&self, file: FileId) -> Option<&Loaded<'p>> {
        self.files.get(file.0 as usize)?.as_ref()
    }

    pub(super) fn get_mut(&mut self, file: FileId) -> Option<&mut Loaded<'p>> {
        self.files.get_mut(file.0 as usize)?.as_mut()
    }
}

impl<'p, H: Host> Machine<'p, H> {
    pub fn has_run(&self, file: FileId) -> bool {
        self.loader.get(file).is_some()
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
        self.allow_for(script);
        let is_commonjs = is_imported || !self.is_ordered && self.project.outline(file).is_commonjs;
        let frame = self.inside(Position { file, script, ..self.here }, |machine| {
            let frame = machine.new_frame(None, Some(ScopeId(0)));
            machine.here.frame = frame;
            machine.keep_frame();
            let window = Value::Object(machine.window);
            let top = machine.frame_mut();
            (top.holds_globals, top.this) = (!is_commonjs && !script.code.is_es_module, window);
            frame
        });
        let (source, files) = (self.project.sources.get(file), &mut self.loader.files);
        let (is_judged, runs) = (source.role.is_judged(), Runs::of_each_function::<H>(source));
        files.resize_with(files.len().max(file.0 as usize + 1), || None);
        let is_script = source.is_script();
        files[file.0 as usize] = Some(Loaded { script, is_judged, runs, frame, is_script, is_commonjs, exports: None });
        self.loader.order.push(file);
        true
    }

    pub(super) fn top_of(&self, file: FileId) -> Position<'p> {
        Position {
            file,
            script: self.script(file),
            frame: self.loader.get(file).map_or(self.here.frame, |it| it.frame),
        }
    }

    /// Runs a file, once.
    pub fn run_file(&mut self, file: FileId, is_imported: bool) {
        if !self.open(file, is_imported) {
            return;
        }
        let script = self.script(file);
        for import in &script.code.imports {
            if import.may_be_dropped && self.is_ordered {
                self.loader.doubtful_imports.push((file, import.source));
            } else if !import.may_be_dropped {
                self.run_task(Task::new(Stage::Loading, None, true, 0), file, |machine| {
                    Ok(machine.required(file, import.source))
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
        let top = self.top_of(file);
        let Some(unit) = top.script.code.units.get(unit) else { return };
        if top.script.code.units.len() == 1 {
            top.script.prefetch_all();
        }
        let mut task = Task::new(Stage::Loading, None, true, top.script.code.nodes.len() / top.script.code.units.len());
        // What a condition loads is conditional itself.
        task.conditions = u32::from(self.is_ordered && !self.is_certain());
        H::at_top_level(self, |machine| {
            machine.run_task(task, file, |machine| machine.inside(top, |machine| machine.eval(unit.body)));
        });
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

    /// Loads what an import names, and gives what `require` would.
    pub fn required(&mut self, from: FileId, source: Ustr) -> Value {
        match self.project.resolve(from, source) {
            Resolved::File(file) => {
                self.loader.imports.insert((from, source), Imported::File(file));
                self.module_value(file)
            }
            Resolved::OneOf(files) => {
                let values: Vec<_> = files.into_iter().map(|file| self.maybe(|it| it.module_value(file))).collect();
                self.join_all(values)
            }
            Resolved::Global(name, member) => {
                self.loader.imports.insert((from, source), Imported::Global(name, member));
                let whole = Self::predefined(name).unwrap_or(Value::Foreign);
                member.map_or(whole, |member| self.get(whole, member))
            }
            Resolved::Package(name) => match H::load_package(self, from, name, source) {
                Some(file) => self.module_value(file),
                None => H::unread_package(self, name, source),
            },
            Resolved::Missing => {
                if self.project.sources.entry(from).role == Role::Source {
                    H::observe(self, Event::MissingImport(from, source));
                }
                Value::Foreign
            }
            Resolved::Asset => Value::Unknown,
        }
    }

    pub fn module_value(&mut self, file: FileId) -> Value {
        if let Some(exports) = self.loader.get(file).filter(|loaded| loaded.is_script).and_then(|it| it.exports) {
            return exports;
        }
        match self.project.sources.entry(file).language {
            Language::Html | Language::Indented => return Value::File(file),
            Language::Data => return H::data(self, file),
            _ => self.run_file(file, true),
        }
        let Some(loaded) = self.loader.get_mut(file) else { return Value::Unknown };
        if loaded.exports.is_none() && loaded.script.code.is_es_module {
            loaded.exports = Some(Value::Object(self.heap.add(Kind::Namespace(file), Self::file_start(file))));
        }
        loaded.exports.unwrap_or(Value::Unknown)
    }

    pub fn is_commonjs(&self, file: FileId) -> bool {
        self.loader.get(file).is_some_and(|loaded| loaded.is_commonjs)
    }

    /// Whether this is `module`, `exports` or `require` in a file that a script tag loads.
    pub fn is_absent_commonjs(&self, node: NodeId) -> bool {
        let script = self.here.script;
        let is_named = matches!(script[node], crate::syntax::Node::Global(name) if matches!(name.as_str(), "module" | "exports" | "require"));
        is_named && !self.is_commonjs(self.here.file) && !script.code.is_es_module
    }

    pub fn commonjs_exports(&mut self, file: FileId) -> Value {
        let Some(loaded) = self.loader.get_mut(file) else { return Value::Unknown };
        *loaded.exports.get_or_insert_with(|| Value::Object(self.heap.add(Kind::Plain, Self::file_start(file))))
    }

    pub fn set_commonjs_exports(&mut self, value: Value) {
        self.loader.get_mut(self.here.file).into_iter().for_each(|loaded| loaded.exports = Some(value));
    }
}
