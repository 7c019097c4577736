//! Grunt's configuration, and the tasks in it that join scripts or list them in a page.

use std::path::PathBuf;

use ustr::Ustr;

use super::data::MAX_DEPTH;
use super::globs::Patterns;
use super::host::Machine;
use super::minifiers::is_minifier;
use crate::apps::{BuiltPage, Part, ScriptList};
use crate::eval::{Call, Value};
use crate::model::Name;

/// One `dest` with its `src`.
struct Mapping {
    dest: Vec<String>,
    folder: PathBuf,
    patterns: Patterns,
}

impl Machine<'_> {
    pub fn call_grunt(&mut self, tool: &str, method: &str, call: Call) -> Value {
        let first = call.arg(0).value;
        match (tool, method) {
            ("grunt", "initconfig") | ("grunt.config", "init" | "merge") => {
                let config = self.properties(first);
                self.host.grunt_config.extend(config);
            }
            ("grunt.config", "" | "set") if call.args.len() == 2 => {
                let path = call.arg(0).name().text;
                // A change deep inside makes the whole entry unknown.
                let (key, value) =
                    path.split_once('.').map_or((path, call.arg(1).value), |(key, _)| (key.into(), Value::Unknown));
                self.host.grunt_config.push((key, value));
            }
            ("grunt.config", "" | "get") if let Some(path) = first.exact() => return self.configured(&path),
            ("grunt.file", "readjson") => {
                let file = first.exact().and_then(|path| self.project.sources.load(&self.path(path.as_str())));
                return file.map_or(Value::Unknown, |file| self.read_json(file));
            }
            ("grunt.file", "expand") if call.args.len() == 1 => return self.list_files(first, Value::Undefined, call),
            _ => return self.call_other_tool(tool, method, call),
        }
        Value::Unknown
    }

    fn configured(&mut self, path: &str) -> Value {
        let mut keys = path.split('.');
        let first = keys.next().unwrap_or_default();
        let top = self.host.grunt_config.iter().rfind(|(key, _)| key == first).map(|(_, value)| *value);
        keys.fold(top.unwrap_or(Value::Unknown), |holder, key| self.option(holder, key))
    }

    /// The strings in a value, with each `<%= a.b %>` filled in.
    fn filled(&mut self, value: Value, depth: u32) -> Patterns {
        let written = self.patterns(value);
        let mut all = Patterns { texts: Vec::new(), is_loose: written.is_loose };
        for text in written.texts {
            let (mut done, mut rest) = (String::new(), text.as_str());
            while let Some((before, (code, after))) =
                rest.split_once("<%").and_then(|(before, code)| Some((before, code.split_once("%>")?)))
            {
                let path = code.trim_start_matches('=').trim();
                let found = if depth < MAX_DEPTH && self.spend(1) { self.configured(path) } else { Value::Unknown };
                let mut inner = self.filled(found, depth + 1);
                all.is_loose |= inner.is_loose;
                // A template that is the whole string may stand for a list.
                let is_whole = done.is_empty() && before.is_empty() && after.is_empty() && !found.is_nullish();
                let text = if is_whole || inner.texts.len() == 1 { inner.texts.pop() } else { Some(Name::ANY.into()) };
                all.texts.extend(inner.texts.into_iter().filter(|_| is_whole));
                (done, rest) = (done + before + &text.unwrap_or_default(), after);
            }
            all.texts.extend(Some(done + rest).filter(|text| !text.is_empty()));
        }
        all
    }

    pub fn read_grunt_tasks(&mut self) {
        let mut tasks: Vec<Ustr> = self.host.grunt_config.iter().map(|(task, _)| *task).collect();
        tasks.sort_by_key(|task| task.as_str());
        tasks.dedup();
        for task in tasks {
            let (config, name) = (self.configured(&task), task.to_lowercase());
            let shared = self.option(config, "options");
            for (_, target) in self.properties(config).into_iter().filter(|(target, _)| target != "options") {
                self.read_target(&name, target, shared);
            }
            if self.properties(config).is_empty() {
                self.note_tool(&name, config, None, None);
            }
        }
    }

    fn read_target(&mut self, task: &str, target: Value, shared: Value) {
        let own = self.option(target, "options");
        let option = |machine: &mut Self, key: &str| match machine.option(own, key) {
            Value::Undefined => machine.option(shared, key),
            value => value,
        };
        let options = if self.option(own, "mangle").is_nullish() { shared } else { own };
        if !is_minifier(task) || self.mappings(target).is_empty() {
            self.note_tool(task, options, None, None);
        }
        let joins =
            is_minifier(task) || matches!(task, "concat" | "concat_sourcemap" | "ngannotate" | "ngmin" | "babel");
        match task {
            "webpack" => self.read_bundler_options(target, true, None),
            "ngconstant" => {
                let (dest, part) = (option(self, "dest"), self.read_ng_constant(&[target, own, shared]));
                let outputs = self.filled(dest, 0).texts;
                self.add_bundle(outputs, ScriptList::of(part));
            }
            "injector" | "sails-linker" | "scriptlinker" => {
                let template = option(self, "template");
                for Mapping { dest, folder, patterns } in self.mappings(target) {
                    let pages = if template.is_nullish() { dest } else { self.filled(template, 0).texts };
                    let scripts = self.scripts_in(&folder, &patterns);
                    let files = pages.iter().flat_map(|page| self.files_matching(&self.host.settings.home, page));
                    let page = |template| BuiltPage { template, scripts: scripts.clone(), variables: None };
                    let pages: Vec<_> = files.map(page).collect();
                    self.host.builds.pages.extend(pages);
                }
            }
            "browserify" | "html2js" | "ngtemplates" | "nggettext_compile" => {
                for Mapping { dest, folder, patterns } in self.mappings(target) {
                    let is_code = task == "browserify";
                    let scripts =
                        if is_code { self.modules_in(&folder, &patterns) } else { ScriptList::of(Part::Libraries) };
                    self.add_bundle(dest, scripts);
                }
            }
            _ if joins => {
                for Mapping { dest, folder, patterns } in self.mappings(target) {
                    let mut scripts = self.scripts_in(&folder, &patterns);
                    self.note_tool(task, options, Some(scripts.clone()).filter(|it| !it.parts.is_empty()), None);
                    for key in ["banner", "footer"] {
                        let text = option(self, key);
                        self.note_added_text(&mut scripts, text);
                    }
                    self.add_bundle(dest, scripts);
                }
            }
            _ => {}
        }
    }

    /// Grunt's three ways to write files. With `expand`, each file is copied and none are joined.
    fn mappings(&mut self, target: Value) -> Vec<Mapping> {
        let (files, mut found) = (self.option(target, "files"), Vec::new());
        for holder in [target].into_iter().chain(self.items(files).values) {
            let (src, dest) = (self.option(holder, "src"), self.option(holder, "dest"));
            if self.option(holder, "expand").truth() != Some(false) {
                continue;
            }
            let pairs = match src.is_nullish() {
                false => vec![(dest, src)],
                true if holder == target => Vec::new(),
                true => self.properties(holder).into_iter().map(|(dest, src)| (Value::Str(dest, None), src)).collect(),
            };
            let cwd = self.option(holder, "cwd");
            for (dest, src) in pairs {
                let folder = self.filled(cwd, 0).texts.pop().unwrap_or_default();
                found.push(Mapping {
                    dest: self.filled(dest, 0).texts,
                    folder: self.path(folder),
                    patterns: self.filled(src, 0),
                });
            }
        }
        found
    }
}
