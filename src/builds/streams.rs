//! gulp's streams of files.

use std::path::Path;

use super::data::MAX_DEPTH;
use super::host::{Machine, Thing};
use super::minifiers::is_minifier;
use crate::apps::{BuiltPage, Part, ScriptList};
use crate::eval::{Call, Handle, Value};
use crate::model::{Name, Recipe};
use crate::sources::FileId;
use crate::workspace::Language;

#[derive(Clone, Default)]
pub struct Stream {
    pub scripts: ScriptList,
    /// What the one file that they were joined into may be called.
    names: Vec<String>,
    pages: Vec<FileId>,
    /// JSON files.
    data: Vec<FileId>,
}

/// Plugins that leave a script's registrations as they are, and in their order.
const NEUTRAL: &str = "annotate babel browsersync buffer bytediff cache cached changed chmod connect count debug duration \
    eol eslint filelog filesize flatten iife jscs jshint livereload newer ngannotate ngmin noop \
    notify plumber preservetime print remember removeusestrict rev revall size sourcemaps stripcode stripcomments \
    stripdebug tslint typescript util using vinylbuffer angularembedtemplates exorcist wiredep";
/// Those that put a text into each script.
const WRAPPING: &str = "banner footer header insert replace wrap wrapjs";
/// Those that change the order, or drop some files.
const SORTING: &str = "angularfilesort angularorder order sort naturalsort filter ignore depsorder";
/// Those that turn templates or translations into a script.
const CACHING: &str = "angulartemplatecache nghtml2js html2js ngtemplates ngtemplate templatecache angulargettext";
/// Those that make one stream of several.
const JOINING: &str = "mergestream merge merge2 eventstream streamqueue streamseries orderedmergestream";

fn is_among(names: &str, tool: &str) -> bool {
    let package = tool.split('.').next().unwrap_or(tool);
    names.split_ascii_whitespace().any(|name| name == package)
}

impl Stream {
    pub fn of(scripts: ScriptList, name: &str) -> Self {
        Self { scripts, names: vec![name.to_owned()], ..Self::default() }
    }

    pub fn unknown() -> Self {
        Self { scripts: ScriptList::of(Part::Unknown), ..Self::default() }
    }
}

impl Machine<'_> {
    pub fn source_stream(&mut self, globs: Value, options: Value) -> Stream {
        let (sources, patterns, cwd) = (self.project.sources, self.patterns(globs), self.option(options, "cwd"));
        let folder = match cwd.exact() {
            Some(cwd) => self.path(cwd.as_str()),
            None if cwd.is_nullish() => self.path(""),
            None => return Stream::unknown(),
        };
        let files: Vec<_> = patterns.texts.iter().flat_map(|text| self.files_matching(&folder, text)).collect();
        let those_in = |languages: &[Language]| {
            files.iter().copied().filter(|&file| languages.contains(&sources.entry(file).language)).collect()
        };
        let (pages, data) = (those_in(&[Language::Html, Language::Indented]), those_in(&[Language::Data]));
        let names = match &patterns.texts[..] {
            [only] if !only.contains('*') => only.rsplit('/').take(1).map(str::to_owned).collect(),
            _ => Vec::new(),
        };
        Stream { scripts: self.scripts_in(&folder, &patterns), names, pages, data }
    }

    fn streams(&mut self, value: Value) -> ScriptList {
        let (items, mut all) = (self.items(value), ScriptList::default());
        for item in items.values {
            match self.host.thing(item) {
                Some(Thing::Stream(stream)) => all.append(&stream.scripts),
                // Options.
                _ if self.heap.plain(item).is_some() => {}
                _ => all.parts.push(Part::Unknown),
            }
        }
        all.is_loose |= items.is_loose;
        all
    }

    pub fn joined_streams(&mut self, tool: &str, args: &[Value]) -> Option<Stream> {
        let mut joined = is_among(JOINING, tool).then(Stream::default)?;
        args.iter().for_each(|&arg| joined.scripts.append(&self.streams(arg)));
        joined.scripts.is_loose = true;
        Some(joined)
    }

    pub fn call_stream(&mut self, handle: Handle, mut stream: Stream, method: &str, call: Call) -> Value {
        let first = call.arg(0).value;
        match method {
            "pipe" => return self.pipe(stream, first),
            "add" | "queue" if first.exact().is_none() && self.heap.array(first).is_none() => {
                stream.scripts.append(&self.streams(first))
            }
            "add" => stream.scripts.append(&self.entry_modules(&self.path(""), first)),
            "require" => stream.scripts.parts.push(Part::Libraries),
            "transform" | "plugin" => {
                let named =
                    if let Some(&Thing::Tool(tool)) = self.host.thing(first) { Some(tool) } else { first.exact() };
                named.into_iter().for_each(|tool| self.note_tool(&tool, call.arg(1).value, None, None));
            }
            _ => {}
        }
        *self.host.thing_mut(handle) = Thing::Stream(stream);
        Value::Hosted(handle, None)
    }

    pub fn pipe(&mut self, mut stream: Stream, step: Value) -> Value {
        self.apply_step(&mut stream, step, true, 0);
        self.host.add(Thing::Stream(stream))
    }

    fn apply_step(&mut self, stream: &mut Stream, step: Value, is_sure: bool, depth: u32) {
        let candidates = self.candidates(step);
        let is_sure = is_sure && candidates.len() == 1;
        for step in candidates {
            match self.host.thing(step).cloned() {
                Some(Thing::Made(tool, args)) if depth < MAX_DEPTH && self.spend(1) => {
                    let earlier = (!is_sure).then(|| stream.names.clone());
                    self.note_piped(step, &stream.scripts);
                    self.apply_plugin(stream, &tool, &args, depth);
                    stream.names.extend(earlier.into_iter().flatten());
                    stream.names.sort();
                    stream.names.dedup();
                }
                Some(Thing::Stream(other)) => stream.scripts.append(&ScriptList { is_loose: true, ..other.scripts }),
                _ => stream.scripts.parts.push(Part::Unknown),
            }
        }
    }

    fn apply_plugin(&mut self, stream: &mut Stream, tool: &str, args: &[Value], depth: u32) {
        let arg = |index: usize| args.get(index).copied().unwrap_or(Value::Undefined);
        match tool {
            "concat" | "concatsourcemap" | "concatutil" | "vinylsourcestream" => {
                let name = if self.heap.plain(arg(0)).is_some() { self.option(arg(0), "path") } else { arg(0) };
                stream.names = self.texts(name);
            }
            "rename" => stream.names = self.renamed(&stream.names, arg(0)),
            "gulp.dest" | "vinylfs.dest" => {
                let in_each = |folder: String| stream.names.iter().map(move |name| format!("{folder}/{name}"));
                let outputs: Vec<_> = self.texts(arg(0)).into_iter().flat_map(in_each).collect();
                if !outputs.is_empty() {
                    self.add_bundle(outputs, stream.scripts.clone());
                }
            }
            "if" | "streamify" => {
                let steps = args.iter().skip(usize::from(tool == "if"));
                steps.for_each(|&step| self.apply_step(stream, step, false, depth + 1));
            }
            "addsrc" | "addsrc.append" | "addsrc.prepend" => {
                stream.scripts.append(&ScriptList { is_loose: true, ..self.scripts(arg(0)) })
            }
            "addstream" | "addstream.obj" => stream.scripts.append(&self.streams(arg(0))),
            "inject" => {
                let scripts = self.streams(arg(0));
                let page = |&template| BuiltPage { template, scripts: scripts.clone(), variables: None };
                self.host.builds.pages.extend(stream.pages.iter().map(page));
            }
            "browserify" | "bro" => stream.scripts = self.as_modules(&stream.scripts),
            "webpack" | "webpackstream" => {
                let piped = self.as_modules(&std::mem::take(&mut stream.scripts));
                self.read_bundler_options(arg(0), true, Some(&piped));
                *stream = Stream::unknown();
            }
            "mainbowerfiles" => *stream = Stream { scripts: ScriptList::of(Part::Libraries), ..Stream::default() },
            _ if is_among(CACHING, tool) => {
                let name = if arg(0).exact().is_some() { arg(0) } else { self.option(arg(0), "filename") };
                stream.names = vec![self.text(name).unwrap_or("templates.js".into())];
                stream.scripts.parts.push(Part::Libraries);
            }
            "ngconfig" | "ngconstant" => {
                let files: Vec<_> = stream.data.iter().map(|&file| self.read_json(file)).collect();
                stream.scripts = ScriptList::of(match tool {
                    "ngconfig" => self.read_ng_config(&files, arg(0), arg(1)),
                    _ => self.read_ng_constant(&[&[arg(0)], &files[..]].concat()),
                });
                stream.names.iter_mut().for_each(|name| *name = name.replace(".json", ".js"));
            }
            _ if is_among(WRAPPING, tool) => {
                args.iter().for_each(|&text| self.note_added_text(&mut stream.scripts, text))
            }
            _ if is_among(SORTING, tool) => stream.scripts.is_loose = true,
            _ if is_minifier(tool) && arg(0).exact().is_some() => stream.names = self.texts(arg(0)),
            _ if is_among(NEUTRAL, tool) || is_minifier(tool) => {}
            // Plugins for markup make no scripts.
            _ if stream.scripts.parts.is_empty() && !stream.pages.is_empty() => {}
            _ => stream.scripts.parts.push(Part::Unknown),
        }
    }

    /// A text that a build puts into a script is a script of its own, if it registers something.
    pub fn note_added_text(&mut self, scripts: &mut ScriptList, text: Value) {
        let is_call =
            |before: &str| before.rsplit_once('.').is_some_and(|(_, method)| Recipe::from_method(method).is_some());
        let sources = self.project.sources;
        let written = self.candidates(text).into_iter().filter_map(|value| match value {
            Value::Str(text, _) => Some(text.as_str()),
            Value::Markup(at) => Some(sources.text(sources.place(at))),
            _ => None,
        });
        let registers = written.flat_map(|text| text.split('(').rev().skip(1)).any(is_call);
        scripts.parts.extend(registers.then_some(Part::Generated));
    }

    fn renamed(&mut self, names: &[String], how: Value) -> Vec<String> {
        if self.heap.plain(how).is_none() {
            return if names.is_empty() { Vec::new() } else { self.texts(how) };
        }
        let [prefix, base, suffix, ending] = ["prefix", "basename", "suffix", "extname"].map(|key| {
            let value = self.option(how, key);
            (!value.is_nullish()).then(|| self.text(value).unwrap_or(Name::ANY.into()))
        });
        let rename = |name: &String| {
            let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
            let [prefix, suffix] = [&prefix, &suffix].map(|part| part.as_deref().unwrap_or_default());
            format!("{prefix}{}{suffix}{}", base.as_deref().unwrap_or(&stem), ending.as_deref().unwrap_or(".js"))
        };
        names.iter().map(rename).collect()
    }
}
