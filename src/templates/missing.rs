//! Template URLs that lead nowhere. A build or a server can supply any URL, so each needs some evidence.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::Templates;
use super::paths::{endings, folder, join};
use super::reach::{Origin, Reach, Request};
use super::urls::{Outcome, without_query};
use crate::injector::{App, AppKind};
use crate::model::Name;
use crate::sources::{FileId, Place, Role, Sources};

/// How many files of one folder are compared with a name.
const MAX_NEIGHBOURS: usize = 500;

pub struct Missing<'a> {
    pub app: &'a App,
    pub url: Ustr,
    pub place: Place,
    /// A file that was probably meant.
    pub similar: Option<FileId>,
}

impl Templates {
    pub fn missing<'a>(&self, sources: &Sources, apps: &'a [App]) -> Vec<Missing<'a>> {
        let mut found = FxHashMap::default();
        for (app, reach) in apps.iter().zip(&self.reaches) {
            let mut doubtful = reach.requests.iter().filter(|request| is_doubtful(sources, request)).peekable();
            if doubtful.peek().is_some() {
                let evidence = Evidence::new(self, sources, app, reach);
                for (origin, missing) in doubtful.filter_map(|request| Some((request.origin, evidence.judge(request)?)))
                {
                    found.entry((origin, missing.url)).or_insert(missing);
                }
            }
        }
        if !found.is_empty() {
            // Shared code may be used only by the app that has the template.
            let requests = self.reaches.iter().flat_map(|reach| &reach.requests);
            for request in requests.filter(|request| !is_doubtful(sources, request)) {
                found.remove(&(request.origin, request.url.text));
            }
        }
        let mut found: Vec<_> = found.into_values().collect();
        found.extend(apps.iter().zip(&self.reaches).flat_map(|(app, reach)| in_wrong_case(sources, app, reach)));
        found
    }
}

/// The URLs that fit their files only where case is ignored, unless the app is written for such a server.
fn in_wrong_case<'a>(sources: &Sources, app: &'a App, reach: &Reach) -> Vec<Missing<'a>> {
    const USUAL_FROM: usize = 4;
    let wrong = reach.requests.iter().filter_map(|request| {
        let Outcome::Found(target) = request.outcome else { return None };
        let (url, file) = (request.url.text, target.place.file);
        let pairs = without_query(&url).rsplit('/').zip(sources.get(file).relative.rsplit('/'));
        let differs = pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).any(|(a, b)| a != b);
        let is_cached = || app.program.cached_templates.iter().any(|(key, _)| key.text == url);
        (differs && request.url.is_whole && target.place.span.end == 0 && !is_cached()).then(|| Missing {
            app,
            url,
            place: request.origin.place(sources),
            similar: Some(file),
        })
    });
    let wrong: Vec<_> = wrong.collect();
    let is_for_windows = |file: &FileId| {
        [".cshtml", ".vbhtml", ".aspx", ".master"].iter().any(|ending| sources.get(*file).name().ends_with(ending))
    };
    let is_usual = wrong.len() >= USUAL_FROM && wrong.len() * 10 > reach.requests.len();
    if wrong.is_empty() || is_usual || sources.listed().iter().any(is_for_windows) { Vec::new() } else { wrong }
}

fn is_doubtful(sources: &Sources, request: &Request) -> bool {
    let file = match request.origin {
        Origin::Script(loc) => loc.file,
        Origin::Markup(place) => place.file,
    };
    let path = without_query(&request.url.text);
    // A URL with no such extension is a server's route or a key of the cache.
    matches!(request.outcome, Outcome::Absent | Outcome::Shortened(..))
        && request.url.is_whole
        && (path.ends_with(".html") || path.ends_with(".htm"))
        && !path.contains(['{', '<', '@', '$', ' '])
        && sources.get(file).role == Role::Source
}

struct Evidence<'a, 'b> {
    templates: &'b Templates,
    sources: &'b Sources,
    app: &'a App,
    reach: &'b Reach,
    /// The first folders of the URLs that name a file outright.
    direct_starts: FxHashSet<String>,
    /// For each start that URLs have to lose to fit a file, those URLs.
    added_starts: FxHashMap<String, FxHashSet<Ustr>>,
    computed_cache_keys: Vec<Name>,
    /// Neither a library nor a server may bring templates of its own, and most of the app's are here.
    is_self_contained: bool,
}

fn first_folder(key: &str) -> &str {
    key.split_once('/').map_or("", |(first, _)| first)
}

impl<'a, 'b> Evidence<'a, 'b> {
    fn new(templates: &'b Templates, sources: &'b Sources, app: &'a App, reach: &'b Reach) -> Self {
        let mut direct_starts = FxHashSet::default();
        let mut added_starts = FxHashMap::<_, FxHashSet<_>>::default();
        let mut absent = 0;
        for request in reach.requests.iter().filter(|request| request.url.is_whole) {
            let key = request.url.key();
            match request.outcome {
                Outcome::Found(target) if target.place.span.end == 0 => {
                    _ = direct_starts.insert(first_folder(&key).into())
                }
                Outcome::Shortened(_, at) => {
                    _ = added_starts.entry(key[..at].into()).or_default().insert(request.url.text)
                }
                Outcome::Absent => absent += 1,
                _ => {}
            }
        }

        let packages = || app.modules.iter().filter_map(|module| app.program[*module].package);
        let page = app.page.and_then(|page| sources.get(page).html()).map(|html| &html.page);
        let is_self_contained = app.kind == AppKind::Started
            && app.unread_modules.is_empty()
            && sources.config.external.modules.is_empty()
            && packages().all(|package| brings_no_templates(package.name))
            && !page.is_some_and(|page| page.may_add_scripts)
            && (absent < 3 || absent * 2 <= reach.requests.len());
        let cache_keys = app.program.cached_templates.iter().map(|(key, _)| *key);
        let computed_cache_keys = cache_keys.filter(|key| !key.is_exact()).collect();
        Self { templates, sources, app, reach, direct_starts, added_starts, computed_cache_keys, is_self_contained }
    }

    fn judge(&self, request: &Request) -> Option<Missing<'a>> {
        let (url, key) = (request.url.text, request.url.key());
        let is_direct = self.direct_starts.contains(first_folder(&key));
        let neighbours = self.neighbours(&key);
        let similar = match request.outcome {
            Outcome::Shortened(target, at) if is_direct && self.added_starts[&key[..at]].len() == 1 => {
                Some(target.place.file)
            }
            Outcome::Shortened(..) => return None,
            _ => self.near_miss(&key, neighbours),
        };
        let is_supported =
            is_direct && key.contains('/') || !neighbours.is_empty() && key.contains('/') || self.is_self_contained;
        let may_be_cached = self.computed_cache_keys.iter().any(|key| key.may_be(&url));
        if similar.is_none() && (!is_supported || may_be_cached) || self.is_outside_the_listing(&url) {
            return None;
        }
        Some(Missing { app: self.app, url, place: request.origin.place(self.sources), similar })
    }

    /// The templates in the folder that a URL names.
    fn neighbours(&self, key: &str) -> &'b [FileId] {
        let paths = &self.templates.files.own_paths;
        let beside_page = self.reach.locator.base.as_deref().map(|base| join(base, folder(key)).to_lowercase());
        let shortened = endings(key).filter(|rest| self.added_starts.contains_key(&key[..key.len() - rest.len()]));
        let folders = beside_page.as_deref().into_iter().chain(std::iter::once(key).chain(shortened).map(folder));
        folders.map(|folder| paths.in_folder(self.sources, folder)).find(|files| !files.is_empty()).unwrap_or_default()
    }

    fn near_miss(&self, key: &str, neighbours: &[FileId]) -> Option<FileId> {
        let name_of = |path: &str| path.rsplit('/').next().unwrap_or_default().to_lowercase();
        let wanted = name_of(key);
        let distance = |file: FileId| strsim::damerau_levenshtein(&wanted, &name_of(&self.sources.get(file).relative));
        let (distance, file) =
            neighbours.iter().take(MAX_NEIGHBOURS).map(|file| (distance(*file), *file)).min_by_key(|it| it.0)?;
        (distance <= if wanted.len() < "eightish.html".len() { 1 } else { 2 }).then_some(file)
    }

    /// In a package that may not be installed, or on disk but ignored.
    fn is_outside_the_listing(&self, url: &str) -> bool {
        let path = without_query(url);
        let on_disk = |base: &str| {
            self.sources.disk.look_at(&self.sources.root.join(join(base, path).trim_start_matches('/'))).is_file()
        };
        path.split('/').any(|folder| ["node_modules", "bower_components", "jspm_packages", "webjars"].contains(&folder))
            || self.reach.locator.base.as_deref().is_some_and(on_disk)
            || on_disk("")
    }
}

/// AngularJS, its own modules and ui-router.
fn brings_no_templates(package: &str) -> bool {
    let official =
        ["animate", "aria", "cookies", "messages", "mocks", "resource", "route", "sanitize", "touch", "ui-router"];
    package == "angular"
        || package.starts_with("@uirouter/")
        || package.strip_prefix("angular-").is_some_and(|name| official.contains(&name))
}
