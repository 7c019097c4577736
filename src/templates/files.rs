//! The markup of every file of the user's own, kept from one analysis to the next while the file is unchanged.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use ustr::{UstrMap, UstrSet};

use super::markup::{Markup, Symbols};
use super::outline::Part;
use super::paths::Paths;
use super::{TemplateId, inline};
use crate::injector::App;
use crate::model::Template;
use crate::sources::{FileId, Loc, Sources};
use crate::workspace::Language;

#[derive(Default)]
pub struct Files {
    /// The default pair, then those that any app sets.
    pub symbols: Vec<Symbols>,
    /// By `FileId`.
    entries: Vec<Option<Arc<FileMarkup>>>,
    /// The scripts that hold the template of some view.
    pub scripts_with_views: Vec<FileId>,
    pub own_paths: Arc<Paths>,
    /// Libraries and build output.
    pub other_paths: Arc<Paths>,
    /// Each `text/ng-template` in an HTML file, by its id.
    pub ng_templates: UstrMap<Vec<TemplateId>>,
    /// The blocks and mixins of Pug, by their names.
    pub fillings: UstrMap<Vec<TemplateId>>,
    /// The controllers, then the filters, that `main_markup` names.
    pub used_names: [UstrSet; 2],
    /// Whether any file is written for a server that also uses `{{ }}`.
    pub has_server_braces: bool,
}

struct FileMarkup {
    text: Arc<str>,
    markup: OnceLock<Vec<Markup>>,
}

impl Files {
    pub fn new(sources: &Sources, apps: &[App], previous: Option<&Files>) -> Self {
        let mut files = Self { symbols: Symbols::of_all(apps), ..Self::default() };
        let reusable = previous.filter(|previous| previous.symbols == files.symbols);
        files.entries.resize(sources.listed().iter().map(|file| file.0 as usize + 1).max().unwrap_or(0), None);
        let (mut own, mut others) = (Vec::new(), Vec::new());
        for &file in sources.listed() {
            let source = sources.get(file);
            let (language, text) = (source.file.language, &source.file.text);
            if matches!(language, Language::Html | Language::Indented) {
                if source.role.is_judged() { &mut own } else { &mut others }.push(file);
            }
            if source.role.is_judged() && !matches!(language, Language::Data | Language::Indented) {
                let old = reusable.and_then(|old| old.entry(file)).filter(|old| Arc::ptr_eq(&old.text, text));
                let new = || Arc::new(FileMarkup { text: text.clone(), markup: OnceLock::new() });
                files.entries[file.0 as usize] = Some(old.cloned().unwrap_or_else(new));
            }
        }
        files.scripts_with_views = scripts_with_views(sources, apps);
        files.read(sources, own.iter().chain(&files.scripts_with_views));
        for markup in own.iter().filter_map(|file| Self::read_markup(&files.entries, *file).first()) {
            files.has_server_braces |= markup.dialect.has_server_braces;
            for (id, part) in markup.templates() {
                if let Some((name, _)) = part.id {
                    files.ng_templates.entry(name).or_default().push(id);
                }
                if let Some(name) = part.fills {
                    files.fillings.entry(name).or_default().push(id);
                }
            }
        }
        files.own_paths = Paths::new(sources, own, previous.map(|previous| &previous.own_paths));
        files.other_paths = Paths::new(sources, others, previous.map(|previous| &previous.other_paths));
        let mut used_names = [UstrSet::default(), UstrSet::default()];
        for part in files.main_markup().flat_map(|markup| &markup.parts) {
            used_names[0].extend(part.controllers.iter().map(|used| used.name));
            used_names[1].extend(part.filters.iter().map(|used| used.name));
        }
        files.used_names = used_names;
        files
    }

    fn entry(&self, file: FileId) -> Option<&Arc<FileMarkup>> {
        self.entries.get(file.0 as usize)?.as_ref()
    }

    fn read_markup(entries: &[Option<Arc<FileMarkup>>], file: FileId) -> &[Markup] {
        entries.get(file.0 as usize).and_then(|entry| entry.as_ref()?.markup.get()).map_or(&[], Vec::as_slice)
    }

    fn read<'a>(&self, sources: &Sources, files: impl Iterator<Item = &'a FileId>) {
        let is_unread = |file: &FileId| self.entry(*file).is_some_and(|entry| entry.markup.get().is_none());
        let unread: Vec<_> = files.copied().filter(is_unread).collect();
        unread.into_par_iter().for_each(|file| _ = self.markup_in(sources, file));
    }

    pub fn markup_in(&self, sources: &Sources, file: FileId) -> &[Markup] {
        let Some(entry) = self.entry(file) else { return &[] };
        entry.markup.get_or_init(|| {
            let source = sources.get(file);
            let page = source.html().map(|html| Markup::of_file(file, source, html, &self.symbols));
            let mut all = Vec::from_iter(page);
            for masked in inline::find(source.script(), &entry.text, &self.symbols) {
                all.push(Markup::of_literal(file, all.len() as u32, masked, &self.symbols));
            }
            all
        })
    }

    pub fn all_markup(&self, sources: &Sources) -> impl Iterator<Item = &Markup> {
        self.read(sources, sources.listed().iter());
        sources.listed().iter().flat_map(|file| Self::read_markup(&self.entries, *file))
    }

    /// The markup of HTML files and of scripts with views: all that `check` needs.
    pub fn main_markup(&self) -> impl Iterator<Item = &Markup> {
        let files = self.own_paths.files.iter().chain(&self.scripts_with_views);
        files.flat_map(|file| Self::read_markup(&self.entries, *file))
    }

    pub fn markup(&self, id: TemplateId) -> &Markup {
        &Self::read_markup(&self.entries, id.file)[id.markup as usize]
    }

    pub fn part(&self, id: TemplateId) -> &Part {
        &self.markup(id).parts[id.part as usize]
    }

    pub fn of_html(&self, file: FileId) -> Option<&Markup> {
        Self::read_markup(&self.entries, file).first().filter(|markup| !markup.is_inline)
    }

    pub fn of_literal(&self, sources: &Sources, loc: Loc) -> Option<&Markup> {
        let all = self.markup_in(sources, loc.file);
        let span = sources.place(loc).span;
        // Within the expression, as in `[…].join('')`, or else around it.
        let first = all.partition_point(|markup| !markup.is_inline || markup.span().start < span.start);
        let within = all.get(first).filter(|markup| span.contains(markup.span()));
        within.or_else(|| all[..first].last().filter(|markup| markup.is_inline && markup.span().contains(span)))
    }
}

fn scripts_with_views(sources: &Sources, apps: &[App]) -> Vec<FileId> {
    let mut files = Vec::new();
    for app in apps {
        let of_views = app.views.iter().map(|view| app.program[*view].template);
        for template in of_views.chain(app.program.cached_templates.iter().map(|(_, template)| *template)) {
            if let Template::Inline(loc) = template {
                files.push(loc.file);
            }
        }
    }
    files.sort_unstable();
    files.dedup();
    files.retain(|file| sources.get(*file).file.language != Language::Html);
    files
}
