//! Where a template's URL leads, with no word from the user on how the app is served or built.

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;
use ustr::{Ustr, UstrMap};

use super::TemplateId;
use super::files::Files;
use super::markup::Markup;
use super::paths::{self, Paths, endings, folder, join, nearest};
use super::shown::Request;
use crate::injector::App;
use crate::model::{Name, Template};
use crate::sources::{FileId, Place, Sources};
use crate::syntax::Script;
use crate::syntax::expression::{Expression, possible_strings};
use crate::syntax::html::Attribute;
use crate::workspace::Span;

#[derive(Clone, Copy, Debug)]
pub struct Url {
    /// What follows the last computed part.
    pub text: Ustr,
    pub is_whole: bool,
}

impl Url {
    pub fn of(name: Name) -> Self {
        // A computed version in the query does not change the file.
        let path = if name.is_exact() { &name.text } else { without_query(&name.text) };
        match path.rsplit_once(Name::WILDCARD) {
            Some((_, ending)) => Self { text: ending.into(), is_whole: false },
            None => Self { text: if name.is_exact() { name.text } else { path.into() }, is_whole: true },
        }
    }

    /// Each URL that an `include_attribute` may give, with its literal.
    pub fn in_attribute(markup: &Markup, attribute: &Attribute) -> impl Iterator<Item = (Self, Span)> {
        let found: Vec<_> = if attribute.name == "ngMessagesInclude" {
            vec![(markup.slice(attribute.value).to_owned(), true, attribute.value)]
        } else {
            let mut tree = Script::default();
            let expression = Expression::parse(&markup.text, attribute.value, &mut tree);
            let is_valid = expression.is_valid;
            possible_strings(&tree, expression.value, &markup.text)
                .into_iter()
                .map(|it| (it.ending, it.is_whole && is_valid, it.span))
                .collect()
        };
        found.into_iter().filter(|(text, ..)| !text.trim().is_empty()).map(|(text, is_whole, span)| {
            let ending = text.rsplit(['}', '>', ')', ']', '@', '$', '%']).next().unwrap_or_default();
            let is_whole = is_whole && ending.len() == text.len() && !markup.is_computed(attribute.value);
            (Self { text: ending.trim().into(), is_whole }, markup.trim(span))
        })
    }

    /// The path as the index of files spells it, without `./`, `../` and `/` in front.
    pub fn key(self) -> String {
        let decoded = percent_decode_str(without_query(&self.text)).decode_utf8_lossy();
        paths::key(join("", &decoded).trim_start_matches('/'))
    }
}

pub fn without_query(url: &str) -> &str {
    url.split(['?', '#']).next().unwrap_or(url)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// A whole file has an empty span; a `text/ng-template` is its id.
    pub place: Place,
    /// `None` for a file that is not the user's own, or not HTML.
    pub template: Option<TemplateId>,
}

impl Target {
    pub(super) fn of_file(files: &Files, file: FileId) -> Self {
        let template = files.of_html(file).map(|markup| markup.template(0));
        Self { place: Place { file, span: Span::default() }, template }
    }

    fn of_ng_template(files: &Files, id: TemplateId) -> Self {
        let span = files.part(id).id.map(|(_, span)| span).unwrap_or_default();
        Self { place: files.markup(id).place(span), template: Some(id) }
    }

    /// For a template that is not given by URL.
    pub(super) fn of(sources: &Sources, files: &Files, template: Template) -> Option<Self> {
        match template {
            Template::File(file) => Some(Self::of_file(files, file)),
            Template::Inline(loc) => {
                let template = files.of_literal(sources, loc).map(|markup| markup.template(0));
                Some(Self { place: sources.place(loc), template })
            }
            Template::None | Template::Url(_) | Template::Unknown => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Outcome {
    Found(Target),
    /// The nearest of several that fit.
    Guessed(Target),
    /// A file fits once this many bytes are dropped from the front of `Url::key`, as a build or a server may add them.
    Shortened(Target, usize),
    /// On another host, computed, or put in the cache from somewhere unknown.
    Elsewhere,
    Absent,
}

impl Outcome {
    pub fn target(self) -> Option<Target> {
        match self {
            Outcome::Found(target) | Outcome::Guessed(target) | Outcome::Shortened(target, _) => Some(target),
            Outcome::Elsewhere | Outcome::Absent => None,
        }
    }
}

/// Resolves the URLs of one app.
pub struct Locator {
    page: Option<FileId>,
    /// The folder of the page, moved by its `base`.
    pub base: Option<String>,
    cache: UstrMap<Template>,
}

impl Locator {
    pub fn new(sources: &Sources, app: &App) -> Self {
        let base = app.page.map(|page| sources.get(page)).map(|page| {
            let href = page.html().and_then(|html| html.page.base_href.as_deref());
            join(folder(&page.relative), href.filter(|href| !href.starts_with('/')).map_or("", folder))
        });
        let cache = app.program.cached_templates.iter().map(|(key, template)| (key.text, *template)).collect();
        Self { page: app.page, base, cache }
    }

    pub fn resolve(&self, sources: &Sources, files: &Files, referrer: FileId, url: Url) -> Outcome {
        let from = sources.get(referrer).relative.as_str();
        let scripts = files.ng_templates.get(&url.text).map_or(&[][..], Vec::as_slice);
        let near =
            |file| nearest(sources, scripts, |id| id.file, &sources.get(file).relative).filter(|id| id.file == file);
        if let Some(id) = near(referrer).or_else(|| near(self.page?)) {
            return Outcome::Found(Target::of_ng_template(files, id));
        }
        let cached = self.cache.get(&url.text).map(|template| Target::of(sources, files, *template));
        if let Some(Some(target @ Target { template: Some(_), .. })) = cached {
            return Outcome::Found(target);
        }
        if url.text.starts_with("//") || url.text.contains(':') && !url.text.contains('?') {
            return Outcome::Elsewhere;
        }
        let own = self.search(sources, files, &files.own_paths, from, url);
        if let Outcome::Found(_) = own {
            return own;
        }
        if let Some(id) = nearest(sources, scripts, |id| id.file, from) {
            let outcome = if scripts.len() == 1 { Outcome::Found } else { Outcome::Guessed };
            return outcome(Target::of_ng_template(files, id));
        }
        match (own, cached, self.search(sources, files, &files.other_paths, from, url)) {
            (Outcome::Guessed(_), ..) => own,
            // The cache or the served folder is then built from the user's file.
            (Outcome::Shortened(target, _), Some(_), _) | (Outcome::Shortened(target, _), _, Outcome::Found(_)) => {
                Outcome::Guessed(target)
            }
            (_, Some(cached), _) => cached.map_or(Outcome::Elsewhere, Outcome::Found),
            (Outcome::Absent, _, Outcome::Absent) if !url.is_whole => Outcome::Elsewhere,
            (Outcome::Absent, _, other) | (_, _, other @ Outcome::Found(_)) => other,
            _ => own,
        }
    }

    fn search(&self, sources: &Sources, files: &Files, paths: &Paths, from: &str, url: Url) -> Outcome {
        if paths.files.is_empty() {
            return Outcome::Absent;
        }
        if url.is_whole {
            let path = without_query(&url.text);
            // To a bundler's loader, `./a.html` lies beside the script.
            let beside = Some(folder(from)).filter(|_| path.starts_with('.'));
            let (first, second) =
                if path.starts_with("./") { (beside, self.base.as_deref()) } else { (self.base.as_deref(), beside) };
            for start in [first, second].into_iter().flatten() {
                if let Some(&file) = paths.ending_in(&paths::key(&join(start, path))).first() {
                    return Outcome::Found(Target::of_file(files, file));
                }
            }
        }
        let key = url.key();
        for ending in endings(&key) {
            let fitting = paths.ending_in(ending);
            let Some(file) = nearest(sources, fitting, |file| file, from) else { continue };
            let target = Target::of_file(files, file);
            return match key.len() - ending.len() {
                0 if fitting.len() == 1 && (url.is_whole || ending.contains('/')) => Outcome::Found(target),
                0 => Outcome::Guessed(target),
                dropped => Outcome::Shortened(target, dropped),
            };
        }
        Outcome::Absent
    }

    pub fn known_urls(
        &self,
        sources: &Sources,
        files: &Files,
        from: FileId,
        requests: &[Request],
    ) -> Vec<(String, Target)> {
        let (url_start, path_start) = self.usual_starts(sources, from, requests);
        let own = files.own_paths.files.iter().filter(|file| Some(**file) != self.page).filter_map(|&file| {
            let rest = sources.get(file).relative.strip_prefix(&path_start)?;
            Some((format!("{url_start}{rest}"), Target::of_file(files, file)))
        });
        let scripts =
            files.ng_templates.iter().map(|(id, all)| (id.to_string(), Target::of_ng_template(files, all[0])));
        own.chain(scripts).collect()
    }

    /// How most of the app's URLs start, and the folder that this start stands for.
    fn usual_starts(&self, sources: &Sources, from: FileId, requests: &[Request]) -> (String, String) {
        let with_slash = |folder: &str| format!("{folder}/").trim_start_matches('/').to_owned();
        let beside = ("./".to_owned(), with_slash(folder(&sources.get(from).relative)));
        let mut counts = FxHashMap::<(String, String), usize>::default();
        for request in requests.iter().filter(|request| request.url.is_whole) {
            let Some(target) = request.outcome.target().filter(|it| it.place.span == Span::default()) else { continue };
            let (url, path) = (request.url.text.as_str(), &sources.get(target.place.file).relative);
            let Some(shared) = endings(url).find(|ending| endings(path).any(|other| other == *ending)) else {
                continue;
            };
            let starts = (url[..url.len() - shared.len()].to_owned(), path[..path.len() - shared.len()].to_owned());
            *counts.entry(if starts.0 == "./" { beside.clone() } else { starts }).or_default() += 1;
        }
        let most = counts.into_iter().max_by(|a, b| a.1.cmp(&b.1).then_with(|| b.0.cmp(&a.0)));
        most.map_or_else(|| (String::new(), with_slash(self.base.as_deref().unwrap_or_default())), |(starts, _)| starts)
    }
}
