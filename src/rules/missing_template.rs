use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::Rule;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::guesses::is_in_package_store;
use crate::injector::{App, AppKind};
use crate::model::Name;
use crate::sources::{FileId, Role, Sources};
use crate::templates::{Origin, Outcome, Request, ShownTemplates, Templates, endings, folder, join, without_query};

pub static RULE: Rule = Rule {
    name: "missing-template",
    default_severity: Some(Severity::Warning),
    summary: "A `templateUrl` or `ng-include` leads to no template",
    documentation: r#"When the request fails, AngularJS throws `$templateRequest:tpload`, or for `ng-include` shows
nothing. The URL fits no file of the workspace, no `text/ng-template` and no key of `$templateCache`.

A server or a build can supply any URL, so this is a warning. It is left out for computed URLs, for those that do not
end in `.html` or `.htm`, and for those that may belong to a library.

A URL that differs from its file only in case is reported too: it works on most developers' machines, and fails on a
Linux server or in a generated cache. An ASP.NET app is spared, and so is one in which many URLs are like that.

## Example

```js
// app.js
angular.module('app', []).component('userCard', { templateUrl: 'views/crad.html' });
```

```html
<!-- views/card.html -->
<b>Your card</b>
```

## Cure

Correct the URL, or restore the file.

```js
// app.js
angular.module('app', []).component('userCard', { templateUrl: 'views/card.html' });
```
"#,
};

/// How many files of one folder are compared with a name.
const MAX_NEIGHBOURS: usize = 500;

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, templates, .. } = analysis;
    let mut found = FxHashMap::default();
    for (app, shown) in model.apps.iter().zip(&templates.shown) {
        let mut evidence = None;
        for request in shown.requests.iter().filter(|request| is_doubtful(sources, request)) {
            let evidence = evidence.get_or_insert_with(|| Evidence::new(templates, sources, app, shown));
            if let Some(finding) = evidence.judge(request) {
                found.entry((request.origin, request.url.text)).or_insert(finding);
            }
        }
    }
    if !found.is_empty() {
        // Shared code may be used only by the app that has the template.
        let requests = templates.shown.iter().flat_map(|shown| &shown.requests);
        for request in requests.filter(|request| !is_doubtful(sources, request)) {
            found.remove(&(request.origin, request.url.text));
        }
    }
    findings.extend(found.into_values());
    findings
        .extend(model.apps.iter().zip(&templates.shown).flat_map(|(app, shown)| in_wrong_case(sources, app, shown)));
}

/// `similar` is a file that was probably meant.
fn finding(sources: &Sources, app: &App, request: &Request, similar: Option<FileId>) -> Diagnostic {
    let (url, place) = (request.url.text, request.origin.place(sources));
    let finding = Diagnostic::new(&RULE, place, format!("Failed to load template: {url}"))
        .named(url)
        .in_app(app.name)
        .with_help("no file, `text/ng-template` or key of `$templateCache` fits this URL");
    let Some(path) = similar.map(|file| sources.get(file).relative.as_str()) else {
        return finding.with_help("correct the URL, or restore the file");
    };
    let (wrong, right) = (file_name(&url), file_name(path));
    let mut name = place;
    name.span.start = name.span.end.saturating_sub(wrong.len() as u32);
    let is_respelled = wrong != right && sources.text(place).ends_with(wrong);
    let respell = Remedy::Respell { place: name, to: right.into(), parameter: None };
    finding.with_help(format!("did you mean `{path}`?")).with_remedy(is_respelled.then_some(respell))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The URLs that fit their files only where case is ignored, unless the app is written for such a server.
fn in_wrong_case(sources: &Sources, app: &App, shown: &ShownTemplates) -> Vec<Diagnostic> {
    const USUAL_FROM: usize = 4;
    let wrong = shown.requests.iter().filter_map(|request| {
        let Outcome::Found(target) = request.outcome else { return None };
        let (url, file) = (request.url.text, target.place.file);
        let pairs = without_query(&url).rsplit('/').zip(sources.get(file).relative.rsplit('/'));
        let differs = pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).any(|(a, b)| a != b);
        let is_cached = || app.program.cached_templates.iter().any(|(key, _)| key.text == url);
        (differs && request.url.is_whole && target.place.span.end == 0 && !is_cached())
            .then(|| finding(sources, app, request, Some(file)))
    });
    let wrong: Vec<_> = wrong.collect();
    let is_for_windows = |file: &FileId| {
        [".cshtml", ".vbhtml", ".aspx", ".master"].iter().any(|ending| sources.get(*file).name().ends_with(ending))
    };
    let is_usual = wrong.len() >= USUAL_FROM && wrong.len() * 10 > shown.requests.len();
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

/// A build or a server can supply any URL, so one that leads nowhere needs some evidence against it.
struct Evidence<'a> {
    templates: &'a Templates,
    sources: &'a Sources,
    app: &'a App,
    shown: &'a ShownTemplates,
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

impl<'a> Evidence<'a> {
    fn new(templates: &'a Templates, sources: &'a Sources, app: &'a App, shown: &'a ShownTemplates) -> Self {
        let mut direct_starts = FxHashSet::default();
        let mut added_starts = FxHashMap::<_, FxHashSet<_>>::default();
        let mut absent = 0;
        for request in shown.requests.iter().filter(|request| request.url.is_whole) {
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
            && (absent < 3 || absent * 2 <= shown.requests.len());
        let cache_keys = app.program.cached_templates.iter().map(|(key, _)| *key);
        let computed_cache_keys = cache_keys.filter(|key| !key.is_exact()).collect();
        Self { templates, sources, app, shown, direct_starts, added_starts, computed_cache_keys, is_self_contained }
    }

    fn judge(&self, request: &Request) -> Option<Diagnostic> {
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
        Some(finding(self.sources, self.app, request, similar))
    }

    /// The templates in the folder that a URL names.
    fn neighbours(&self, key: &str) -> &'a [FileId] {
        let paths = &self.templates.files.own_paths;
        let beside_page = self.shown.locator.base.as_deref().map(|base| join(base, folder(key)).to_lowercase());
        let shortened = endings(key).filter(|rest| self.added_starts.contains_key(&key[..key.len() - rest.len()]));
        let folders = beside_page.as_deref().into_iter().chain(std::iter::once(key).chain(shortened).map(folder));
        folders.map(|folder| paths.in_folder(self.sources, folder)).find(|files| !files.is_empty()).unwrap_or_default()
    }

    fn near_miss(&self, key: &str, neighbours: &[FileId]) -> Option<FileId> {
        let name_of = |path: &str| file_name(path).to_lowercase();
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
        is_in_package_store(path) || self.shown.locator.base.as_deref().is_some_and(on_disk) || on_disk("")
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
