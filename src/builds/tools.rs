//! Models the calls of build tools and their plugins.

use super::data::MAX_DEPTH;
use super::host::{Machine, PLUGINS, Thing};
use super::node::path_value;
use super::streams::Stream;
use crate::apps::{Part, ScriptList};
use crate::eval::{Array, Call, Value};
use crate::sources::Loc;

impl Machine<'_> {
    /// `method` is in lower case, and empty where the tool itself is called.
    pub fn call_tool(&mut self, tool: &str, method: &str, call: Call) -> Value {
        let (first, second) = (call.arg(0).value, call.arg(1).value);
        match (tool, method) {
            ("path" | "upath", _) => self.call_path(method, call),
            ("process", "cwd") => path_value(&self.host.settings.home),
            ("url.url", "") | ("url", "url") => match first.exact() {
                Some(path) => path_value(&self.path(self.project.sources.entry(self.here.file).folder().join(&*path))),
                None => Value::Unknown,
            },
            ("url", "fileurltopath") | (_, "defineconfig") | ("watchify", "") | ("slash", "") => first,
            ("loadplugins", "") => self.host.add(Thing::Tool(PLUGINS.into())),
            ("glob" | "fastglob" | "globby" | "globall", "sync" | "globsync" | "globbysync") => {
                self.list_files(first, second, call)
            }
            ("mainbowerfiles" | "mainnpmfiles" | "mainyarnfiles", "") => self.libraries(call.at),
            ("wiredep", "") => {
                let (found, scripts) = (self.new_object(call.at), self.libraries(call.at));
                self.set(found, "js".into(), call.at, scripts.at(call.at));
                Value::Object(found)
            }
            ("webpackmerge" | "deepmerge", "" | "merge" | "smart") => {
                let all: Vec<_> = call.args.iter().flat_map(|arg| self.items(arg.value).values).collect();
                all.into_iter().fold(Value::Undefined, |base, more| self.merged(base, more, call.at, 0))
            }
            ("gulp" | "vinylfs", "src") => {
                let stream = self.source_stream(first, second);
                self.host.add(Thing::Stream(stream))
            }
            ("ngconstant", "") if self.option(first, "stream").truth() == Some(true) => {
                let scripts = ScriptList::of(self.read_ng_constant(&[first]));
                self.host.add(Thing::Stream(Stream::of(scripts, "ngConstants.js")))
            }
            ("browserify", "") => self.browserify(call),
            ("webpack" | "rspackcore", "" | "webpack" | "rspack") => {
                self.read_bundler_options(first, true, None);
                Value::Unknown
            }
            ("esbuild", "build" | "buildsync" | "context") => {
                self.read_bundler_options(first, false, None);
                Value::Unknown
            }
            ("laravelmix", _) => self.call_mix(method, call),
            _ if tool.starts_with("grunt") => self.call_grunt(tool, method, call),
            _ => self.call_other_tool(tool, method, call),
        }
    }

    pub fn call_other_tool(&mut self, tool: &str, method: &str, call: Call) -> Value {
        let name = if method.is_empty() { tool.to_owned() } else { format!("{tool}.{method}") };
        let args: Vec<_> = call.args.iter().map(|arg| arg.value).collect();
        for &arg in &args {
            let functions = self.items(arg).values.into_iter().filter(|&item| self.heap.closure(item).is_some());
            self.host.tasks.extend(functions.collect::<Vec<_>>());
        }
        let thing = self.joined_streams(&name, &args).map_or_else(|| Thing::Made((&*name).into(), args), Thing::Stream);
        let made = self.host.add(thing);
        self.note_tool(&name, call.arg(0).value, None, Some(made));
        made
    }

    /// The main files of the installed packages.
    fn libraries(&mut self, at: Loc) -> Value {
        self.new_array(Array { items: vec![Value::text("bower_components/*").at(at)], is_approximate: false }, at)
    }

    /// As webpack-merge does it: objects are merged and arrays are joined.
    fn merged(&mut self, base: Value, more: Value, at: Loc, depth: u32) -> Value {
        let (base, more) = (self.narrowed(base), self.narrowed(more));
        if self.heap.array(base).is_some() && self.heap.array(more).is_some() {
            let mut joined = Array::default();
            [base, more].into_iter().for_each(|list| self.append_items(&mut joined, list.at(at)));
            return self.new_array(joined, at);
        }
        if self.heap.plain(base).is_none() || depth > MAX_DEPTH || self.heap.plain(more).is_none() && depth > 0 {
            return more;
        }
        let object = self.new_object(at);
        self.copy_properties(Value::Object(object), base, true);
        self.heap[object].is_open |= more.object().is_none_or(|more| self.heap.is_open(more));
        for (key, value) in self.properties(more) {
            let old = self.heap[object].own(key).map_or(Value::Undefined, |property| property.held.value);
            let value = self.merged(old, value, at, depth + 1);
            self.set(object, key, at, value.at(at));
        }
        Value::Object(object)
    }

    fn browserify(&mut self, call: Call) -> Value {
        let mut stream = Stream::default();
        for arg in call.args {
            let is_options = self.heap.plain(arg.value).is_some();
            let entries = if is_options { self.option(arg.value, "entries") } else { arg.value };
            let base = if is_options { self.option(arg.value, "basedir") } else { Value::Undefined };
            let folder = self.path(self.text(base).unwrap_or_default());
            stream.scripts.append(&self.entry_modules(&folder, entries));
        }
        self.host.add(Thing::Stream(stream))
    }

    fn call_mix(&mut self, method: &str, call: Call) -> Value {
        let (input, home) = (call.arg(0).value, self.host.settings.home.clone());
        let mut scripts = match method {
            "js" | "ts" => self.entry_modules(&home, input),
            "scripts" | "combine" | "babel" => self.scripts(input),
            _ => return call.this,
        };
        // A third argument moves the paths to another folder.
        scripts.parts.extend((call.args.len() > 2).then_some(Part::Unknown));
        let first = self.patterns(input).texts.into_iter().next().unwrap_or_default();
        let stem = std::path::Path::new(&first).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let named = |output: String| if output.ends_with(".js") { output } else { format!("{output}/{stem}.js") };
        self.add_bundle(self.texts(call.arg(1).value).into_iter().map(named), scripts);
        call.this
    }
}
