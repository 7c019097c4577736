//! The edges that each file's own text gives: markup, variables, imports, and words that spell a name.

use std::sync::LazyLock;

use rayon::prelude::*;
use regex::Regex;
use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap};

use super::graph::{Guess, Kind, PieceId};
use super::links::{Links, Wanted};
use super::outline::Imported;
use super::pieces::{Pieces, programs};
use crate::cancellation::Cancellation;
use crate::model::{Name, Recipe, Template, View};
use crate::semantics::mentions::{AllWords, Mentions, Pattern};
use crate::semantics::words::{Senses, Word, has_extension};
use crate::sources::{FileId, Place, Role, Source};
use crate::templates::{Marker, Markup, Url, include_attribute, markers};
use crate::workspace::{Language, Span};

/// What the model has understood, so that it is no mention of anything else.
#[derive(Default)]
struct Understood {
    /// Where a string names a module or a registration in order to define, fetch or require it.
    strings: FxHashSet<(FileId, u32)>,
    imported_templates: FxHashSet<FileId>,
}

pub fn links(pieces: &Pieces, cancellation: &Cancellation) -> Vec<Links> {
    let (sources, mut understood) = (pieces.sources(), Understood::default());
    let mut libraries = FxHashSet::default();
    for (_, program) in programs(pieces.analysis) {
        let modules = program.modules.iter().flat_map(|module| module.requires.iter().chain([&module.name]));
        let modules = modules.chain(program.module_uses.iter()).filter_map(|name| name.literal);
        let own =
            modules.chain(program.registrations.iter().filter_map(|it| it.name.at)).filter(|&at| pieces.is_own(at));
        understood.strings.extend(own.map(|at| (at.file, sources.name_place(at).span.start)));
        let imported = |view: &View| if let Template::File(file) = view.template { Some(file) } else { None };
        understood.imported_templates.extend(program.views.iter().filter_map(imported));
        libraries.extend(program.files.iter().filter(|&&file| sources.get(file).role == Role::Library));
    }
    let mut libraries = Vec::from_iter(libraries);
    libraries.sort_by_key(|&file| &sources.get(file).relative);
    let own = sources.listed().par_iter().filter(|file| pieces.graph.files.contains_key(file));
    let read = |links, &file: &FileId| {
        let mut reader = Reader { pieces, understood: &understood, file, source: sources.get(file), links };
        reader.read();
        reader.links
    };
    let files = own.chain(&libraries).filter(|_| !cancellation.is_cancelled());
    files.fold(Links::default, read).collect()
}

struct Reader<'a> {
    pieces: &'a Pieces<'a>,
    understood: &'a Understood,
    file: FileId,
    source: &'a Source,
    links: Links,
}

impl<'a> Reader<'a> {
    fn place(&self, span: Span) -> Place {
        Place { file: self.file, span }
    }

    fn owner(&self, span: Span) -> PieceId {
        self.pieces.graph.owner(self.place(span))
    }

    fn read(&mut self) {
        let source = self.source;
        if source.role == Role::Test && source.is_script() {
            return source.derived::<AllWords>().0.iter().for_each(|word| self.word(word));
        }
        let is_manifest = ["package.json", "bower.json", "package-lock.json"].contains(&source.name());
        if is_manifest {
            return;
        }
        let mentions = source.derived::<Mentions>();
        mentions.words.iter().for_each(|word| self.word(word));
        mentions.patterns.iter().for_each(|pattern| self.pattern(pattern));
        if !source.role.is_judged() {
            return;
        }
        for global in &mentions.globals {
            for named in self.pieces.names.meant_by(global, &source.file.text) {
                self.links.certain(self.owner(global.span), named.piece, Some(self.place(global.span)));
            }
        }
        if source.file.language != Language::Data {
            self.variables_and_imports();
            self.pieces
                .analysis
                .templates
                .markup_in(self.pieces.sources(), self.file)
                .iter()
                .for_each(|it| self.markup(it));
        }
    }

    fn word(&mut self, word: &Word) {
        let (pieces, text, at) = (self.pieces, &*self.source.file.text, Some(self.place(word.span)));
        let is_own = self.source.role == Role::Source;
        for named in pieces.names.meant_by(word, text) {
            let kind = pieces.graph[named.piece].kind;
            let is_among_libraries = kind == Kind::Library && !self.source.role.is_judged();
            if is_among_libraries || self.understood.strings.contains(&(self.file, word.span.start)) {
                continue;
            }
            // Helpers that open dialogs take a controller's name, and nothing else is called so.
            let is_controller =
                kind == Kind::Registration(Recipe::Controller) && !named.name.bytes().all(|it| it.is_ascii_lowercase());
            let is_required = named.sense == Senses::DIRECTIVE && text[..word.span.start as usize].ends_with('^');
            match is_own && word.senses.has(Senses::QUOTED) && (is_controller || is_required) {
                true => self.links.by_name(pieces, self.owner(word.span), named.name, named.sense, at),
                false => self.links.guessed(self.owner(word.span), named.piece, Guess::Mention, at),
            }
        }
        if word.senses.has(Senses::PATH) {
            self.path(word.span);
        } else if is_own && word.senses.has(Senses::QUOTED) {
            let files = pieces.names.files_at(&text[word.span.range()], &self.source.relative);
            for &to in files.iter().filter(|&&to| pieces.graph[to].kind == Kind::Template) {
                // A server renders a template by its bare name.
                match self.source.is_script() && !self.runs_in_an_app() {
                    true => self.links.guessed(self.owner(word.span), to, Guess::Mention, at),
                    false => self.links.guessed(PieceId::OPEN_URL, to, Guess::PartOfUrl, at),
                }
            }
        }
    }

    fn path(&mut self, span: Span) {
        let (pieces, path) = (self.pieces, &self.source.file.text[span.range()]);
        let (from, at) = (self.owner(span), Some(self.place(span)));
        let files = pieces.names.files_at(path, &self.source.relative);
        let is_template_url = self.source.role == Role::Source && path.contains(".htm");
        // A build may serve a template under another name, as Grails does `cart.tpl.htm` under `cart.htm`.
        let stem = path.rsplit('/').next().and_then(|name| name.split('.').next()).unwrap_or_default();
        if is_template_url && files.is_empty() && !stem.is_empty() {
            self.links.computed(from, format!("{0}{stem}{0}", Name::WILDCARD).as_str().into(), Wanted::File, at);
        }
        let is_lazy = path.ends_with(".js") && self.source.role == Role::Source && self.runs_in_an_app();
        for &to in files {
            match is_template_url && files.len() == 1 && pieces.graph[to].kind == Kind::Template {
                true => self.links.certain(from, to, at),
                false if is_lazy => {
                    pieces.with_modules(to).for_each(|it| self.links.guessed(from, it, Guess::Mention, at))
                }
                false => self.links.guessed(from, to, Guess::Mention, at),
            }
            // A lazy loader fails without the file, as a spec does without what it imports.
            if is_lazy || self.source.role == Role::Test && path.starts_with('.') {
                self.links.imports.push((from, to));
            }
        }
    }

    /// Only the libraries that an app loads are read at all.
    fn runs_in_an_app(&self) -> bool {
        let graph = &self.pieces.graph;
        self.source.is_script() && graph.files.get(&self.file).is_none_or(|&file| !graph[file].apps.is_empty())
    }

    fn pattern(&mut self, &Pattern { ref text, span, senses }: &Pattern) {
        let (owner, is_own) = (self.owner(span), self.source.role.is_judged());
        let (from, wanted) = match senses {
            // A build's patterns fit the scripts that no app needs, too.
            Senses::PATH if !text.contains(".htm") && has_extension(text) && !self.runs_in_an_app() => return,
            Senses::PATH if has_extension(text) && is_own => (owner, Wanted::File),
            // A library builds the URLs of its own files, unless its folders are the app's.
            Senses::PATH if has_extension(text) && text.contains('/') => (owner, Wanted::ExactFile),
            // Most paths with no extension are those of a server's API.
            Senses::PATH if is_own => (PieceId::OPEN_URL, Wanted::ExactFile),
            _ if is_own => (owner, Wanted::Name(senses)),
            _ => return,
        };
        self.links.computed(from, text.as_str().into(), wanted, Some(self.place(span)));
    }

    fn variables_and_imports(&mut self) {
        let pieces = self.pieces;
        let (outline, whole) = (pieces.outline(self.file), pieces.graph.files[&self.file]);
        if let Some(first) = pieces.declarations.get(&self.file) {
            for &(span, index) in &outline.references {
                self.links.certain(self.owner(span), PieceId(first.0 + index), None);
            }
        }
        let mut known = UstrMap::default();
        let source = self.source;
        let mut imported_files =
            |written| *known.entry(written).or_insert_with(|| imported_files(pieces, source, &written));
        for &source in outline.sources.iter().chain(outline.required.iter().map(|it| &it.source)) {
            for &to in imported_files(source) {
                self.links.imports.push((whole, to));
                if !self.understood.imported_templates.contains(&pieces.graph[to].place.file) {
                    self.links.guessed(whole, to, Guess::Mention, Some(self.place(Span::default())));
                }
            }
        }
        for &Imported { span, source, name } in outline.imported.iter().chain(&outline.required) {
            let from = if span == Span::default() { whole } else { self.owner(span) };
            for &to in imported_files(source) {
                let file = pieces.graph[to].place.file;
                let Some(first) = pieces.declarations.get(&file) else {
                    self.links.certain(from, to, None);
                    continue;
                };
                for (declaration, id) in pieces.outline(file).declarations.iter().zip(first.0..) {
                    if declaration.exported_as.iter().any(|&exported| exported == name || name == "*") {
                        self.links.certain(from, PieceId(id), Some(self.place(span)));
                    }
                }
            }
        }
    }

    fn markup(&mut self, markup: &Markup) {
        let pieces = self.pieces;
        let from = pieces.graph.owner(markup.place(Span::default()));
        let mut seen = FxHashSet::default();
        for (_, element) in markup.document.elements() {
            for marker in markers(markup, element).filter(|marker| seen.insert((marker.name, marker.kind))) {
                if pieces
                    .names
                    .exactly(marker.name, Senses::DIRECTIVE)
                    .any(|to| self.applies(to, marker.name, marker.kind))
                {
                    self.links.by_name(pieces, from, marker.name, Senses::DIRECTIVE, Some(markup.place(marker.span)));
                }
            }
            if let Some(attribute) = include_attribute(&markup.document, element) {
                let (expression, at) = (markup.slice(attribute.value), Some(markup.place(attribute.value)));
                joined_urls(expression)
                    .for_each(|url| self.links.computed(from, url.as_str().into(), Wanted::File, at));
                if !is_one_literal(expression) {
                    self.links.guessed(from, PieceId::OPEN_URL, Guess::Computed, at);
                }
            }
        }
        for (id, part) in markup.templates() {
            for (uses, sense) in [(&part.controllers, Senses::CONTROLLER), (&part.filters, Senses::FILTER)] {
                uses.iter()
                    .for_each(|it| self.links.by_name(pieces, from, it.name, sense, Some(markup.place(it.span))));
            }
            for &(name, _) in part.markers.iter().filter(|(_, kind)| *kind == 'M') {
                self.links.by_name(pieces, from, name, Senses::DIRECTIVE, None);
            }
            let templates = &pieces.analysis.templates;
            let app = templates.apps_showing(id).next().unwrap_or(0);
            let is_named = |url: &Url| url.is_whole && !pieces.analysis.model.apps.is_empty();
            for include in part.includes.iter().filter(|include| is_named(&include.url)) {
                if let Some(target) = templates.resolve(pieces.sources(), app, self.file, include.url) {
                    self.links.certain(from, pieces.graph.owner(target.place), Some(markup.place(include.span)));
                }
            }
        }
    }

    /// Whether `restrict` lets a marker of this kind bring the directive. Few libraries' directives are classes.
    fn applies(&self, directive: PieceId, name: Ustr, kind: char) -> bool {
        let apps = &self.pieces.analysis.model.apps;
        match self.pieces.graph[directive].view {
            Some((app, view)) => {
                apps[app as usize].program[view].directive.as_ref().is_none_or(|it| Marker::fits(kind, Some(it)))
            }
            None => kind != 'C' || name.bytes().any(|letter| letter.is_ascii_uppercase()),
        }
    }
}

/// Loaders stand before the path, and their options after it.
fn imported_files<'a>(pieces: &'a Pieces, from: &Source, written: &str) -> &'a [PieceId] {
    let path = written.rsplit('!').next().and_then(|path| path.split('?').next()).unwrap_or(written);
    pieces.names.imported(path, &from.relative)
}

fn is_one_literal(expression: &str) -> bool {
    let pieces: Vec<_> = expression.trim().split(['\'', '"']).collect();
    matches!(pieces[..], ["", _, ""])
}

/// The URLs that an expression joins from literals and values, as patterns.
fn joined_urls(expression: &str) -> impl Iterator<Item = String> {
    static JOINED: LazyLock<Regex> = LazyLock::new(|| {
        let part = r#"(?:'[^']*'|"[^"]*"|[\w$.]+(?:\([^()]*\)|\[[^\]]*\]|[\w$.])*|\([^()]*\))"#;
        Regex::new(&format!(r"{part}(?:\s*\+\s*{part})+")).expect("a valid pattern")
    });
    let piece = |part: &str| match part.trim().strip_prefix(['\'', '"']) {
        Some(literal) => literal.trim_end_matches(['\'', '"']).to_owned(),
        None => Name::ANY.to_owned(),
    };
    let urls = JOINED.find_iter(expression).map(move |found| found.as_str().split('+').map(piece).collect());
    urls.filter(|url: &String| url.contains(char::is_alphabetic))
}
