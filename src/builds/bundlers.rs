//! The options of webpack, Rollup and esbuild: entries, outputs and generated pages.

use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;
use ustr::{Ustr, UstrMap};

use super::globs::{Patterns, is_glob};
use super::host::{Machine, Thing};
use crate::apps::{BuiltPage, Part, ScriptList, is_asset, normalize};
use crate::eval::Value;
use crate::model::Name;
use crate::sources::Role;

impl Machine<'_> {
    /// `piped` is the entry that a stream brings.
    pub fn read_bundler_options(&mut self, given: Value, is_webpack: bool, piped: Option<&ScriptList>) {
        for choice in self.items(given).values {
            let result = self.result_of(choice);
            for options in self.items(result).values {
                self.read_one_build(options, is_webpack, piped);
            }
        }
    }

    fn read_one_build(&mut self, options: Value, is_webpack: bool, piped: Option<&ScriptList>) {
        let context = self.option(options, "context");
        let folder = self.path(self.text(context).unwrap_or_default());
        let entry = self.first_option(options, if is_webpack { &["entry"] } else { &["input", "entryPoints"] });
        if entry.is_nullish() && self.read_nested_builds(options) {
            return;
        }
        let entry = self.result_of(entry);
        let mut chunks = self.chunks(&folder, entry, is_webpack);
        if entry.is_nullish() {
            let usual =
                self.project.script_at(&folder.join("src/index")).filter(|_| is_webpack && self.is_whole(options));
            chunks.extend(
                piped.cloned().or(usual.map(|file| ScriptList::of(Part::Module(file)))).map(|it| ("main".into(), it)),
            );
        }
        let sources = self.project.sources;
        let is_for_specs = |part: &Part| matches!(*part, Part::Module(file) if sources.entry(file).role == Role::Test);
        chunks.retain(|(_, scripts)| !scripts.parts.iter().any(is_for_specs));
        if chunks.is_empty() {
            return;
        }
        self.note_bundler(options, is_webpack);
        self.read_lookup(options, true);
        for (name, scripts) in &chunks {
            let outputs = self.outputs(options, name);
            self.add_bundle(outputs, scripts.clone());
            self.host.builds.bundles.last_mut().into_iter().for_each(|bundle| bundle.is_bundled = true);
        }
        let plugins = self.option(options, "plugins");
        for plugin in self.items(plugins).values {
            if let Some(Thing::Made(tool, args)) = self.host.thing(plugin)
                && (tool == "htmlwebpackplugin" || tool.ends_with("htmlrspackplugin"))
                && let Some(&page) = args.first()
            {
                self.read_page_plugin(&folder, page, &chunks);
            }
        }
    }

    /// A file may export webpack's options under a key, beside other settings. False if there are none.
    fn read_nested_builds(&mut self, holder: Value) -> bool {
        let mut nested = self.properties(holder);
        nested.retain(|&(_, options)| {
            let entry = self.option(options, "entry");
            !entry.is_nullish() && !entry.is_opaque()
        });
        nested.iter().for_each(|&(_, options)| self.read_one_build(options, true, None));
        !nested.is_empty()
    }

    /// Options that say what to write are no mere part of others.
    fn is_whole(&mut self, options: Value) -> bool {
        self.heap.plain(options).is_some() && !self.first_option(options, &["output", "mode"]).is_nullish()
    }

    /// Each entry point by its name.
    fn chunks(&mut self, folder: &Path, entry: Value, is_webpack: bool) -> Vec<(Ustr, ScriptList)> {
        let mut chunks = Vec::new();
        for choice in self.candidates(entry) {
            if self.heap.plain(choice).is_some() {
                for (name, value) in self.properties(choice) {
                    let value = if self.heap.plain(value).is_some() { self.option(value, "import") } else { value };
                    chunks.push((name, self.entry_modules(folder, value)));
                }
            } else if is_webpack {
                chunks.push(("main".into(), self.entry_modules(folder, choice)));
            } else {
                for item in self.items(choice).values {
                    let path = self.text(item).unwrap_or(Name::ANY.into());
                    let stem = Path::new(&path).file_stem().unwrap_or_default().to_string_lossy();
                    chunks.push((stem.as_ref().into(), self.entry_modules(folder, item)));
                }
            }
        }
        chunks
    }

    pub fn entry_modules(&mut self, folder: &Path, entries: Value) -> ScriptList {
        let patterns = self.patterns(entries);
        self.modules_in(folder, &patterns)
    }

    pub fn modules_in(&self, folder: &Path, patterns: &Patterns) -> ScriptList {
        let mut list = ScriptList { parts: Vec::new(), is_loose: patterns.is_loose };
        let settings = self.host.settings.file;
        for written in patterns.texts.iter().filter(|written| !written.starts_with('!')) {
            // Loaders stand before the path, and their options after it.
            let text = written.rsplit('!').next().and_then(|path| path.split('?').next()).unwrap_or(written);
            let is_bare = !text.starts_with(['.', Name::WILDCARD]) && Path::new(text).is_relative();
            let beside = || self.project.script_at(&self.project.sources.entry(settings).folder().join(text));
            match self.project.script_at(&folder.join(text)).or_else(beside) {
                _ if is_asset(text) || text.ends_with(".html") => {}
                Some(file) => list.parts.push(Part::Module(file)),
                None if is_glob(text) => {
                    let negations = patterns.texts.iter().filter(|text| text.starts_with('!')).cloned();
                    let texts = [text.to_owned()].into_iter().chain(negations).collect();
                    list.append(&self.as_modules(&self.scripts_in(folder, &Patterns { texts, is_loose: false })));
                }
                None if is_bare && !text.contains(Name::WILDCARD) => {
                    list.parts.push(Part::Import(settings, text.into()))
                }
                None if text.contains("node_modules/") || text.contains("bower_components/") => {
                    list.parts.push(Part::Script(normalize(&folder.join(text))))
                }
                None => list.parts.push(Part::Unknown),
            }
        }
        list
    }

    pub fn as_modules(&self, scripts: &ScriptList) -> ScriptList {
        let as_module = |part: &Part| match part {
            Part::Script(path) => self.project.script_at(path).map_or(Part::Unknown, Part::Module),
            other => other.clone(),
        };
        ScriptList { parts: scripts.parts.iter().map(as_module).collect(), is_loose: scripts.is_loose }
    }

    fn outputs(&mut self, options: Value, chunk: &str) -> Vec<String> {
        static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\[[^\]]*\]").expect("a valid pattern"));
        let (output, mut outputs) = (self.option(options, "output"), Vec::new());
        let holders = if output.is_nullish() { vec![options] } else { self.items(output).values };
        for holder in holders {
            let file = self.first_option(holder, &["file", "outfile", "dest"]);
            if file.exact().is_some() {
                outputs.extend(self.texts(file));
                continue;
            }
            let folder = self.first_option(holder, &["path", "dir", "outdir"]);
            let name = self.first_option(holder, &["filename", "entryFileNames"]);
            let or = |value: Value, usual| if value.is_nullish() { Value::text(usual) } else { value };
            for folder in self.texts(or(folder, "dist")) {
                for name in self.texts(or(name, "[name].js")) {
                    let name = name.split('?').next().unwrap_or_default().replace("[name]", chunk);
                    outputs.push(format!("{folder}/{}", PLACEHOLDER.replace_all(&name, Name::ANY)));
                }
            }
        }
        outputs
    }

    fn read_page_plugin(&mut self, folder: &Path, options: Value, chunks: &[(Ustr, ScriptList)]) {
        let [wanted, unwanted] = ["chunks", "excludeChunks"].map(|key| {
            let names = self.option(options, key);
            self.heap.array(names).is_some().then(|| self.patterns(names).texts)
        });
        let mut scripts = ScriptList::default();
        for (name, chunk) in chunks {
            let may_be = |listed: &String| Name::built_in(listed).may_be(name) || Name::built_in(name).may_be(listed);
            let is_wanted = wanted.as_ref().is_none_or(|wanted| wanted.iter().any(may_be));
            if is_wanted && !unwanted.iter().flatten().any(|listed| listed == name.as_str()) {
                // The plugin sorts the chunks by rules that differ with its version.
                scripts.is_loose |= self.has_own_code(&scripts) && self.has_own_code(chunk);
                scripts.append(chunk);
            }
        }
        let (parameters, mut variables) = (self.option(options, "templateParameters"), UstrMap::default());
        for (prefix, holder) in [("", parameters), ("htmlWebpackPlugin.options.", options)] {
            let texts = self.properties(holder).into_iter().filter_map(|(key, value)| Some((key, value.exact()?)));
            variables.extend(texts.map(|(key, text)| (Ustr::from(&format!("{prefix}{key}")), text)));
        }
        let template = self.option(options, "template");
        for written in self.texts(template) {
            let path = written.rsplit('!').next().and_then(|path| path.split('?').next()).unwrap_or_default();
            for template in self.files_matching(folder, path) {
                let (scripts, variables) = (scripts.clone(), Some(variables.clone()));
                self.host.builds.pages.push(BuiltPage { template, scripts, variables });
            }
        }
    }

    fn has_own_code(&self, scripts: &ScriptList) -> bool {
        scripts.parts.iter().any(|part| matches!(*part, Part::Module(file) if self.is_judged(file)))
    }
}
