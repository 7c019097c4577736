//! A script as a whole: its globals, its imports and its exports.

use ustr::Ustr;

use super::Shapes;
use super::built_ins::shape_of_global;
use super::code::{Code, ScriptSlots};
use super::graph::Slot;
use super::members::{Kind, Origin, Usage, Use};
use crate::model::Imported;
use crate::sources::{FileId, Source};
use crate::syntax::script::{Export, ScopeId, Var, VarKind};
use crate::syntax::{Node, NodeId};

/// What a file gives to those who import it.
#[derive(Clone, Copy)]
pub(super) struct Exports {
    /// CommonJS's `module`.
    module: Slot,
    value: Slot,
    is_imported: bool,
}

impl Shapes {
    pub(super) fn read_script(&mut self, file: FileId, source: &Source) {
        let script = source.script();
        let has_globals = !script.code.is_es_module && !script.is_commonjs();
        let mut code = Code::new(self, script, &source.file.text, file, 0);
        let variable = |var: &Var| match var.kind {
            VarKind::Import { source, name } => code.import(source, name),
            VarKind::Local if has_globals && var.scope == ScopeId(0) => {
                code.shapes.field_slot(code.shapes.window, var.name)
            }
            _ => code.shapes.new_slot(),
        };
        let vars = script.code.vars.iter().map(variable).collect();
        let (nodes, functions) =
            (vec![Slot::NOTHING; script.code.nodes.len()], vec![None; script.code.functions.len()]);
        code.slots = ScriptSlots { nodes, vars, functions };
        code.enclosing.this = has_globals.then(|| code.shapes.slot_of(code.shapes.window));
        script.code.units.iter().for_each(|unit| _ = code.value(unit.body));
        code.export();
        let slots = code.slots;
        self.scripts.insert(file, slots);
    }

    fn exports_of(&mut self, file: FileId) -> Exports {
        if let Some(&known) = self.wiring.exports.get(&file) {
            return known;
        }
        let (module, first) = (self.new_object(Kind::Variables), self.make(Kind::Variables));
        self.give(module, "exports".into(), first);
        let (module, value) = (self.slot_of(module), self.field_slot(module, "exports".into()));
        *self.wiring.exports.entry(file).or_insert(Exports { module, value, is_imported: false })
    }

    /// A module that we see nobody import is there for code that we do not see.
    pub(super) fn expose_unimported_modules(&mut self, files: &[FileId]) {
        for file in files {
            if let Some(&Exports { value, is_imported: false, .. }) = self.wiring.exports.get(file) {
                self.let_escape(value);
            }
        }
    }
}

impl Code<'_> {
    pub fn global(&mut self, name: Ustr) -> Slot {
        match name.as_str() {
            "arguments" => return self.enclosing.arguments.unwrap_or(Slot::UNKNOWN),
            "exports" => return self.shapes.exports_of(self.start.file).value,
            "module" if !self.shapes.specs.contains(&self.start.file) => {
                return self.shapes.exports_of(self.start.file).module;
            }
            _ => {}
        }
        let global = self.shapes.field_slot(self.shapes.window, name);
        // In a TypeScript namespace, it may be what another file adds to that.
        for path in self.tree.code.namespaces.iter().take(16) {
            let window = self.shapes.slot_of(self.shapes.window);
            let member =
                path.iter().chain([&name]).fold(window, |outer, &part| self.shapes.probe(outer, part, self.start));
            self.shapes.copy(member, global);
        }
        global
    }

    /// What `require` gives.
    fn required(&mut self, source: Ustr) -> Slot {
        match self.shapes.wiring.imports.get(&(self.start.file, source)).copied() {
            Some(Imported::File(file)) if self.shapes.wiring.files.contains(&file) => {
                let exports = Exports { is_imported: true, ..self.shapes.exports_of(file) };
                self.shapes.wiring.exports.insert(file, exports);
                exports.value
            }
            Some(Imported::Global(name, member)) if let Some(shape) = shape_of_global(name) => {
                let library = self.shapes.library(shape, member);
                self.shapes.slot_of(library)
            }
            _ => self.unknown(),
        }
    }

    fn import(&mut self, source: Ustr, name: Ustr) -> Slot {
        let module = self.required(source);
        let is_es_module = match self.shapes.wiring.imports.get(&(self.start.file, source)) {
            Some(Imported::File(file)) => self.shapes.wiring.es_modules.contains(file),
            _ => false,
        };
        match name.as_str() {
            "*" => module,
            "default" if !is_es_module => module,
            _ => self.shapes.read(module, name, self.start, Usage::Read, Origin::Hidden),
        }
    }

    fn export(&mut self) {
        for &export in &self.tree.code.exports {
            let receiver = self.shapes.exports_of(self.start.file).value;
            let (name, value, place) = match export {
                Export::Var { name, var } => {
                    (name, self.slots.vars[var.0 as usize], self.place(self.tree[var].declaration))
                }
                Export::From { name, source, imported } => (name, self.import(source, imported), self.start),
                Export::All { source } => {
                    let all = self.required(source);
                    self.shapes.extend(receiver, all, self.start);
                    continue;
                }
            };
            self.shapes.add_use(Use { name, place, receiver, value, usage: Usage::Write, origin: Origin::Hidden });
        }
    }

    /// `require('a')`, and AMD's `define(['a'], f)` and `require(['a'], f)`. `None` for any other call.
    pub fn call_loader(&mut self, callee: NodeId, args: &[NodeId]) -> Option<Slot> {
        let tree = self.tree;
        let name = tree.word(callee).filter(|_| self.evaluation.is_none())?;
        let (needs, factory) = match (name.as_str(), args) {
            ("require", &[source]) => return Some(self.required(tree.key(source)?)),
            ("define" | "require", &[.., needs, factory]) if let Node::Array(needs) = tree[needs] => {
                (&tree[needs], factory)
            }
            ("define", &[factory]) => (&[][..], factory),
            _ => return None,
        };
        let mut module = |&need: &NodeId| match tree.key(need) {
            Some(source) if source == "exports" || source == "module" => self.global(source),
            Some(source) => self.required(source),
            None => self.unknown(),
        };
        let (modules, place) = (needs.iter().map(&mut module).collect::<Vec<_>>(), self.place(factory));
        let mut value = self.value(factory);
        if !matches!(tree[factory], Node::Object(_)) {
            value = self.shapes.call(value, &modules, place);
        }
        let exports = self.shapes.exports_of(self.start.file).value;
        self.shapes.copy(value, exports);
        Some(Slot::NOTHING)
    }
}
