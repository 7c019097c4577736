//! Reads a page's script list: what each URL is, and whether the list is the whole truth.

use std::path::Path;
use std::sync::LazyLock;

use rayon::prelude::*;
use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrSet};

use super::builds::BuiltPage;
use super::outline::Outline;
use super::plan::{Plan, Step, is_remote};
use super::resolve::normalize;
use super::{Project, ScriptList};
use crate::guesses::{is_named_as_chunk, may_be_generated};
use crate::model::{Gap, Name, Start};
use crate::sources::{FileId, Loc, Role};
use crate::syntax::html::{Page, ScriptContent};

#[derive(Clone)]
pub struct PagePlan {
    pub file: FileId,
    pub plan: Plan,
    /// The server may put other templates into it, with their scripts.
    pub includes_templates: bool,
    /// A tag names one of the app's scripts, and not only a bundle.
    pub names_sources: bool,
    /// The steps of each block that usemin or its like joins, under the name of the result.
    blocks: Vec<(Ustr, Step)>,
}

impl PagePlan {
    pub fn of(project: &Project, file: FileId) -> Self {
        project.answers.page_plans.get(project.sources, &file, |sources| Self::read(&project.through(sources), file))
    }

    fn read(project: &Project, file: FileId) -> Self {
        static LOADER: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"(?i)(^|/)(require|system|head|script|curl|lab|yepnope|almond|steal)(\.src)?(\.min)?\.js$")
                .expect("a valid pattern")
        });
        let mut it =
            Self { file, plan: Plan::default(), includes_templates: false, names_sources: false, blocks: Vec::new() };
        let Some(page) = project.sources.get(file).html().map(|html| &html.page) else { return it };
        let (bundled, injected): (Vec<_>, Vec<_>) = built_pages(project, file).partition(|it| it.variables.is_some());
        let mut chunks = ScriptList::union(bundled.iter().map(|page| &page.scripts));
        let (mut inline, mut tags) = (0, Vec::new());
        for script in &page.scripts {
            it.plan.adds_sources |= script.main.is_some();
            match &script.content {
                ScriptContent::Inline(span) => {
                    let written = statements_from_server(&project.sources.get(file).file.text[span.range()]);
                    written.for_each(|code| it.plan.add_built(code));
                    it.plan.steps.push(Step::Inline(file, inline));
                    inline += 1;
                }
                ScriptContent::Url(url) if !bundled.is_empty() && is_computed(url) => {
                    chunks.take().inspect(|chunks| it.plan.add_list(project, chunks, ""));
                }
                ScriptContent::Url(url) => {
                    let path = path_in(url);
                    it.plan.adds_sources |= LOADER.is_match(&path) || is_computed(url);
                    let before = it.plan.steps.len();
                    let is_from_build = it.add_url(project, page, url, &path, script.is_module);
                    let output = page.output_of(script).map(Ustr::from);
                    it.blocks.extend(it.plan.steps[before..].iter().filter_map(|&step| Some((output?, step))));
                    tags.push((path, is_from_build));
                }
            }
        }
        chunks.inspect(|chunks| it.plan.add_list(project, chunks, ""));
        let additions = page.additions;
        it.plan.adds_libraries |= additions.libraries;
        if additions.injected_scripts {
            injected.iter().for_each(|page| it.plan.add_list(project, &page.scripts, ""));
            it.plan.adds_sources |= injected.iter().all(|page| page.scripts.files().next().is_none());
            it.plan.is_loose = true;
        }
        // In a bundler's template, the code is the bundler's and not a server's.
        if bundled.is_empty() {
            it.plan.adds_sources |= additions.any_scripts;
            it.includes_templates = additions.templates;
        }
        if !it.names_sources {
            it.account_for_bundles(&tags);
        }
        it
    }

    /// A page that names no source gets the sources somehow: by a URL that the server computes, from a build that we
    /// know, or as its only script that may hold anything. The libraries and templates beside that bundle are the same
    /// build's. `tags` has each URL's path, and whether a build is seen to write it.
    fn account_for_bundles(&mut self, tags: &[(String, bool)]) {
        let folder = |url: &str| Ustr::from(url.trim_start_matches(['.', '/']).rsplit_once('/').map_or("", |it| it.0));
        let unknown: Vec<_> =
            self.plan.built().filter(|url| SCRIPT_PATH.is_match(url) && !may_be_generated(url)).collect();
        let has_other_way = self.plan.has_list || self.plan.adds_sources;
        let is_bundle = |url: &str| is_computed(url) || !has_other_way && unknown == [url];
        let folders: UstrSet =
            tags.iter().filter(|(url, is_seen)| *is_seen || is_bundle(url)).map(|it| folder(&it.0)).collect();
        let is_chunk = |url: &str| is_named_as_chunk(url) && folders.contains(&folder(url));
        for (url, _) in tags.iter().filter(|(url, is_seen)| !is_seen && (is_bundle(url) || is_chunk(url))) {
            self.plan.steps.retain(|step| *step != Step::Unread(Ustr::from(url)));
        }
    }

    /// Whether a build is seen to write the script.
    fn add_url(&mut self, project: &Project, page: &Page, url: &str, path: &str, is_module: bool) -> bool {
        if is_remote(url) {
            // Server-side syntax may have taken the host with it.
            let path = if is_remote(path) { path } else { url };
            self.plan.add_script(project, path, None, Step::Script);
            return false;
        }
        let (sources, folder) = (project.sources, project.sources.entry(self.file).folder());
        let placed = self.find_in_place(project, page, path);
        let list = match placed.map(|file| sources.entry(file)) {
            Some(entry) if entry.role.is_judged() => None,
            Some(entry) => project.builds.written_to(entry.path),
            None => None,
        };
        let asset = || project.asset(self.file, path.split_once("assets/")?.1);
        let found = placed.or_else(asset).or_else(|| {
            let is_telling = |&file: &FileId| path.contains('/') || sources.entry(file).role != Role::Source;
            project.file_ending_in(self.file, path).filter(is_telling)
        });
        let found = found.filter(|&file| is_module || !self.is_servers_own(project, file));
        let may_be_output = found.is_none_or(|file| sources.entry(file).role == Role::Generated);
        let is_library = || found.is_none() && project.catalogue.script(path, None).is_some();
        let list = list
            .or_else(|| project.joined_asset(found?))
            .or_else(|| project.builds.served_as(folder, path).filter(|_| may_be_output && !is_library()));
        match &list {
            Some(list) => self.plan.add_list(project, list, path),
            None => {
                let speaks = |file| sources.entry(file).role == Role::Source && project.outline(file).speaks_angular;
                self.names_sources |= found.is_some_and(|file| speaks(file) && !project.is_joined(file));
                self.plan.add_script(project, path, found, if is_module { Step::Module } else { Step::Script })
            }
        }
        list.is_some()
    }

    /// A module for Node outside the page's folder only shares its name with a script: no browser could run it.
    fn is_servers_own(&self, project: &Project, file: FileId) -> bool {
        let (entry, folder) = (project.sources.entry(file), project.sources.entry(self.file).folder());
        let is_for_node = |outline: &Outline| !outline.is_classic && !outline.speaks_angular;
        entry.role.is_judged() && !entry.path.starts_with(folder) && is_for_node(project.outline(file))
    }

    /// Servers map URLs to folders in many ways: try the page's folder and those above it.
    fn find_in_place(&self, project: &Project, page: &Page, path: &str) -> Option<FileId> {
        let sources = project.sources;
        let folder = sources.entry(self.file).folder();
        let base = page.base_href.as_deref().filter(|base| base.starts_with('.')).map(|base| folder.join(base));
        let above = folder.ancestors().take_while(|folder| folder.starts_with(&sources.root));
        let at = |folder: &Path| project.served_script(&normalize(&folder.join(path.trim_start_matches('/'))));
        base.as_deref().into_iter().chain(above).find_map(at)
    }

    /// The workspace's scripts that it loads and that have to do with AngularJS.
    pub fn own_scripts<'a>(&'a self, project: &'a Project) -> impl Iterator<Item = FileId> + 'a {
        self.plan.files().filter(move |&file| {
            let source = project.sources.get(file);
            file != self.file && source.role.is_judged() && Outline::of(source).speaks_angular
        })
    }

    /// The scripts that neither are on disk nor are made from the workspace's files.
    pub fn gaps(&self, project: &Project) -> Vec<Gap> {
        let is_on_disk =
            |url: &str| project.file_ending_in(self.file, url).is_some_and(|it| !self.is_servers_own(project, it));
        let is_app = ng_app(project, self.file).is_some() || self.own_scripts(project).next().is_some();
        self.plan.unread().filter(|url| is_app && !is_on_disk(url)).map(Gap::Script).collect()
    }
}

/// Pages side by side whose blocks have one output get one script, which any of those blocks may have filled.
fn share_blocks(project: &Project, pages: &mut [PagePlan]) {
    let folder = |page: &PagePlan| project.sources.entry(page.file).folder();
    let mut filled = FxHashMap::<_, Vec<Step>>::default();
    for page in pages.iter() {
        page.blocks.iter().for_each(|&(output, step)| filled.entry((folder(page), output)).or_default().push(step));
    }
    for page in pages {
        let (mut outputs, mut steps) = (UstrSet::default(), FxHashSet::from_iter(page.plan.steps.iter().copied()));
        let own = page.blocks.iter().filter(|(output, _)| outputs.insert(*output));
        let shared = own.flat_map(|(output, _)| &filled[&(folder(page), *output)]);
        let added: Vec<_> = shared.copied().filter(|&step| steps.insert(step)).collect();
        page.plan.is_loose |= !added.is_empty();
        page.plan.steps.extend(added);
    }
}

fn built_pages<'p>(project: &Project<'p>, file: FileId) -> impl Iterator<Item = &'p BuiltPage> {
    project.builds.pages.iter().filter(move |page| page.template == file)
}

static SCRIPT_PATH: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"[\w./@%+ :-]+\.[cm]?[jt]sx?\b").expect("a valid pattern"));

/// The server-side code that writes whole statements into an inline script.
fn statements_from_server(script: &str) -> impl Iterator<Item = &str> {
    static OUTPUT: LazyLock<Regex> = LazyLock::new(|| {
        let openers = r"<\?=|<\?php\s+(?:echo|print|include|require)|<%[=-]|@Html\.Raw|\{\{|\{!!|\{%\s*include";
        Regex::new(&format!(r"(?:\A|;)\s*((?:{openers})[^\n]*)")).expect("a valid pattern")
    });
    OUTPUT.captures_iter(script).filter_map(|found| Some(found.get(1)?.as_str().trim_end()))
}

/// Whether a template's code gives the script's very name.
fn is_computed(url: &str) -> bool {
    url.contains("htmlWebpackPlugin.files")
        || !is_remote(url) && url.contains(['{', '<', '(', '$']) && !SCRIPT_PATH.is_match(url)
}

/// The path of a URL, without its query and any server-side syntax around it.
fn path_in(url: &str) -> String {
    let url = url.trim().replace('\\', "/");
    let path = match SCRIPT_PATH.find(&url).filter(|_| url.contains(['{', '<', '~', '(', '$'])) {
        Some(found) => found.as_str().trim(),
        None => url.split(['?', '#']).next().unwrap_or_default(),
    };
    let path = percent_encoding::percent_decode_str(path).decode_utf8_lossy();
    // ASP.NET serves the `wwwroot` of a class library under its name.
    match path.trim_start_matches(['~', '/']).strip_prefix("_content/").and_then(|rest| rest.split_once('/')) {
        Some((library, file)) => format!("{library}/wwwroot/{file}"),
        None => path.into_owned(),
    }
}

/// The app that a page's first `ng-app` starts.
pub fn ng_app(project: &Project, file: FileId) -> Option<Start> {
    let source = project.sources.get(file);
    let (app, &node) = (source.html()?.page.ng_apps.first()?, source.script().code.ng_apps.first()?);
    let at = Some(Loc { file, node });
    let roots = match app.module.as_deref() {
        Some("") if source.html()?.page.is_document => Vec::new(),
        Some("") => return None,
        Some(name) => vec![Name { text: name.into(), at, literal: at }],
        None => {
            let variable =
                source.file.text[app.span.range()].trim_matches(['<', '%', '=', '-', '>', '{', '}', '$', ' ']);
            let text = built_pages(project, file).find_map(|page| page.variables.as_ref()?.get(&variable.into()))?;
            vec![Name { text: *text, at, literal: None }]
        }
    };
    Some(Start { roots, configs: Vec::new(), page: Some(file), is_strict: app.strict_di })
}

/// The files that start an app, or whose scripts may.
pub fn read_pages(project: &Project) -> Vec<PagePlan> {
    let sources = project.sources;
    let read = |&file: &FileId| {
        let source = sources.get(file);
        let page = &source.html().filter(|_| source.role == Role::Source)?.page;
        let has_scripts = !page.scripts.is_empty() || built_pages(project, file).next().is_some();
        (!page.ng_apps.is_empty() || has_scripts && page.is_document).then(|| PagePlan::of(project, file))
    };
    let mut pages: Vec<_> = sources.listed().par_iter().filter_map(read).collect();
    share_blocks(project, &mut pages);
    sources.parse_ahead(pages.iter().flat_map(|page| page.plan.files()));
    let may_bootstrap = |step: &Step| match *step {
        Step::Script(file) | Step::Inline(file, _) => project.outline(file).may_bootstrap,
        Step::Module(_) | Step::Built(_) => true,
        _ => false,
    };
    let has_ng_app = |file| sources.get(file).html().is_some_and(|html| !html.page.ng_apps.is_empty());
    pages.retain(|page| has_ng_app(page.file) || page.plan.steps.iter().any(may_bootstrap));
    pages
}
