//! The bindings of ES modules, which are read when they are used.

use super::heap::Kind;
use super::host::Host;
use super::machine::Machine;
use super::value::Value;
use crate::apps::Resolved;
use crate::intern::intern;
use crate::sources::FileId;
use crate::syntax::script::Export;
use rustc_hash::FxHashSet;
use ustr::Ustr;

impl<H: Host> Machine<'_, H> {
    /// The value of an imported name, now.
    pub fn imported(&mut self, source: Ustr, name: Ustr) -> Value {
        self.import_from(self.here.file, source, name)
    }

    fn import_from(&mut self, from: FileId, source: Ustr, name: Ustr) -> Value {
        let module = self.required(from, source);
        if !matches!(module, Value::Either(_)) {
            return self.export_of(module, name);
        }
        let values: Vec<_> = self.candidates(module).into_iter().map(|module| self.export_of(module, name)).collect();
        self.join_all(values)
    }

    fn export_of(&mut self, module: Value, name: Ustr) -> Value {
        let is_es =
            |id| matches!(self.heap[id].kind, Kind::Namespace(_)) || self.heap[id].own(intern("__esModule")).is_some();
        match (name.as_str(), module) {
            ("*", _) | ("default", Value::Builtin(..) | Value::Hosted(..)) => module,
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
                    Export::All { source } if let Resolved::File(next) = self.project.resolve(file, source) => {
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
                self.spend(50).then(|| crate::stack::with_room(|| self.inside(top, |m| m.read_var(var))))
            }
            Some((home, Export::From { source, imported, .. })) => {
                self.spend(50).then(|| crate::stack::with_room(|| self.import_from(home, source, imported)))
            }
            _ if name == "__esModule" => Some(Value::Bool(true)),
            _ => None,
        }
    }

    pub fn export_names(&mut self, file: FileId) -> Vec<Ustr> {
        self.all_exports(file).iter().filter_map(|(_, export)| export.name()).collect()
    }
}
