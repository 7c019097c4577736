//! `require`, `define`, `import()` and `require.context`.

use super::calls::Call;
use super::heap::{Array, Kind, ObjectId};
use super::host::{Event, Host};
use super::machine::Machine;
use super::strings::compile_regex;
use super::value::{Builtin, Held, Value};
use crate::model::{Imported, Name};
use crate::sources::{FileId, Loc};
use std::path::Path;
use ustr::Ustr;

impl<H: Host> Machine<'_, H> {
    pub fn call_loader(&mut self, builtin: Builtin, method: &str, call: Call) -> Value {
        let first = call.arg(0);
        match (builtin, method) {
            (Builtin::Define, "") => self.define(call),
            (Builtin::Require, "") if self.heap.array(first.value).is_some() => {
                self.call_with_modules(first, call.arg(1))
            }
            (Builtin::Require, "" | "config") if let Some(config) = self.heap.plain(first.value) => {
                self.configure_amd(config, call)
            }
            (Builtin::Require, "") => self.require(first),
            // webpack's, which hands the callback `require` itself.
            (Builtin::Require, "ensure") => {
                let args = [Value::Builtin(Builtin::Require, None).at(call.at)];
                self.call(call.arg(1).value, Call { args: &args, ..call }).unwrap_or(Value::Unknown)
            }
            (Builtin::Require, "context") => self.context(call).unwrap_or_else(|| self.lose_track()),
            (Builtin::DynamicImport, "") => {
                H::observe(self, Event::LazyImport(first));
                self.maybe(|machine| machine.require(first));
                Value::Unknown
            }
            _ => self.call_unknown(Value::Unknown, call),
        }
    }

    /// Code loads files that we cannot name.
    fn lose_track(&mut self) -> Value {
        self.loader.loads_unseen_code |= self.is_judged(self.here.file);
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
            "require" => return Value::Builtin(Builtin::Require, None),
            "module" => return Value::Builtin(Builtin::Module, None),
            "exports" => return self.commonjs_exports(file),
            _ if self.loader.named_defines.contains_key(&name) => return self.require(id),
            _ => {}
        }
        let (head, rest) = name.split_at(name.find('/').unwrap_or(name.len()));
        let path = self.loader.amd_paths.get(&head.into()).map_or(name.to_string(), |path| format!("{path}{rest}"));
        let found =
            self.project.file_ending_in(file, &path).filter(|&found| self.is_judged(found) && !name.starts_with('.'));
        match found {
            Some(found) => {
                self.loader.imports.insert((file, name), Imported::File(found));
                self.module_value(found)
            }
            // An alias for a library that is also a global.
            None if self.loader.amd_paths.contains_key(&name)
                && let Some(handle) = path.rsplit('/').next().and_then(H::global) =>
            {
                Value::Hosted(handle, None)
            }
            None => self.require(id),
        }
    }

    fn context(&mut self, call: Call) -> Option<Value> {
        let (sources, folder) = (self.project.sources, call.arg(0).value.exact()?);
        let pattern = match call.arg(2).value {
            Value::Regex(literal) => Some(compile_regex(&literal)),
            _ => None,
        };
        // A pattern that we cannot read may exclude anything.
        self.loader.loads_unseen_code |= matches!(pattern, Some(None));
        let (pattern, is_recursive) =
            (pattern.flatten(), call.arg(1).value.truth() != Some(false) || call.args.len() < 2);
        let folder = self.project.folder_named(self.here.file, &folder)?;
        let entry = |&file: &FileId| {
            let inside = sources.entry(file).path.strip_prefix(&folder).ok()?;
            let key = format!("./{}", inside.to_string_lossy().replace('\\', "/"));
            let is_wanted = (is_recursive || inside.parent() == Some(Path::new("")))
                && pattern.as_ref().is_none_or(|p| p.is_match(&key));
            is_wanted.then(|| (Ustr::from(&key), file))
        };
        let mut files: Vec<_> = sources.listed_under(&folder).iter().filter_map(entry).collect();
        files.sort_by_key(|(key, _)| key.as_str());
        // Going through the files is no runaway, unless it is done again and again.
        let steps = 200 * files.len() as i64;
        self.task.fuel += if self.loader.contexts.insert(call.at) { steps } else { -steps };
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
