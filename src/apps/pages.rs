//! Reads a page's script list: what each URL is, and whether the list is the whole truth.

use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;
use ustr::Ustr;

use super::catalogue::{Release, is_plain_library};
use super::outline::Outline;
use super::resolve::normalize;
use super::{Project, may_register};
use crate::model::{Gap, Name, Start};
use crate::sources::{FileId, Loc, Role};
use crate::syntax::html::{Page, ScriptContent};

#[derive(Clone, Copy)]
pub enum Step {
    Script(FileId),
    Module(FileId),
    /// An inline script of the page, by its index.
    Inline(FileId, usize),
    Known(Release, &'static [&'static str]),
    /// A library that we have neither on disk nor in the catalogue.
    UnreadLibrary(Ustr),
    /// A script that a build or the server makes, perhaps from the workspace's own files.
    Built(Ustr),
}

pub struct PagePlan {
    pub file: FileId,
    pub steps: Vec<Step>,
    /// A script loader or a template adds scripts.
    pub adds_scripts: bool,
}

impl PagePlan {
    pub fn read(project: &Project, file: FileId, page: &Page) -> Self {
        static LOADER: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"(?i)(^|/)(require|system|head|script|curl|lab|yepnope|almond|steal)(\.src)?(\.min)?\.js$")
                .expect("a valid pattern")
        });
        let mut plan = Self { file, steps: Vec::new(), adds_scripts: page.may_add_scripts };
        let mut inline = 0;
        for script in &page.scripts {
            plan.adds_scripts |= script.main.is_some();
            match &script.content {
                ScriptContent::Inline(_) => {
                    plan.steps.push(Step::Inline(file, inline));
                    inline += 1;
                }
                ScriptContent::Url(url) => {
                    let path = path_in(url);
                    plan.adds_scripts |= LOADER.is_match(&path);
                    plan.add_url(project, page, url, &path, script.is_module);
                }
            }
        }
        plan
    }

    fn add_url(&mut self, project: &Project, page: &Page, url: &str, path: &str, is_module: bool) {
        static LIBRARY: LazyLock<Regex> = LazyLock::new(|| {
            let folders = "node_modules|bower_components|bower|components|jspm_packages|webjars|vendors?|libs?|third.?party|plugins";
            Regex::new(&format!(r"(?i)(^|/)({folders})/|(^|/)(angular|ng-|jquery|ui-|bootstrap[.-])[^/]*$"))
                .expect("a valid pattern")
        });
        let is_remote = url.starts_with("//") || url.contains("://");
        let found = (!is_remote).then(|| self.find(project, page, path)).flatten();
        let source = found.map(|file| project.sources.get(file));
        let is_own = source.is_some_and(|source| source.role.is_judged());
        let known = project.catalogue.script(path, source.map(|source| source.banner())).filter(|_| !is_own);
        match (found, source) {
            _ if known.is_some_and(|(release, _)| release.package.is_official()) => {}
            // The evaluator has models of its own for jQuery and its like.
            (Some(_), Some(source)) if source.role == Role::Library && is_plain_library(path) => {}
            (Some(file), _) if project.is_copy(file) || project.is_joined(file) => {
                self.steps.push(Step::Built(path.into()))
            }

            (Some(file), _) => self.steps.push(if is_module { Step::Module(file) } else { Step::Script(file) }),
            _ if known.is_some() || is_plain_library(path) => {}
            _ if is_remote || LIBRARY.is_match(path) || !may_register(path) => {
                self.steps.push(Step::UnreadLibrary(path.into()))
            }
            _ => self.steps.push(Step::Built(path.into())),
        }
        // After the file itself, for any module that we failed to read there.
        self.steps.extend(known.map(|(release, modules)| Step::Known(release, modules)));
    }

    /// Servers map URLs to folders in many ways: try the page's folder, those above it, then anywhere.
    fn find(&self, project: &Project, page: &Page, path: &str) -> Option<FileId> {
        let sources = project.sources;
        let folder = sources.get(self.file).folder();
        let base = page.base_href.as_deref().filter(|base| base.starts_with('.')).map(|base| folder.join(base));
        let above = folder.ancestors().take_while(|folder| folder.starts_with(&sources.root));
        let at = |folder: &Path| {
            let path = normalize(&folder.join(path.trim_start_matches('/')));
            let typescript = path.with_extension("ts");
            sources.listed_id(&typescript).or_else(|| sources.load(&path)).or_else(|| project.script_in_any_case(&path))
        };
        let found = base.as_deref().into_iter().chain(above).find_map(at).filter(|&file| sources.get(file).is_script());
        found.or_else(|| {
            project
                .file_ending_in(self.file, path)
                .filter(|&file| path.contains('/') || sources.get(file).role != Role::Source)
        })
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> + '_ {
        self.steps.iter().filter_map(|step| match *step {
            Step::Script(file) | Step::Module(file) | Step::Inline(file, _) => Some(file),
            _ => None,
        })
    }

    pub fn built(&self) -> impl Iterator<Item = Ustr> + '_ {
        self.steps.iter().filter_map(|step| if let Step::Built(url) = step { Some(*url) } else { None })
    }
}

/// The path of a URL, without its query and any server-side syntax around it.
fn path_in(url: &str) -> String {
    static SCRIPT_PATH: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"[\w./@%+ :-]+\.[cm]?[jt]sx?\b").expect("a valid pattern"));
    let url = url.trim().replace('\\', "/");
    let path = match SCRIPT_PATH.find(&url).filter(|_| url.contains(['{', '<', '~', '(', '$'])) {
        Some(found) => found.as_str().trim(),
        None => url.split(['?', '#']).next().unwrap_or_default(),
    };
    percent_encoding::percent_decode_str(path).decode_utf8_lossy().into_owned()
}

/// The app that a page's first `ng-app` starts.
pub fn ng_app(project: &Project, file: FileId) -> Option<Start> {
    let source = project.sources.get(file);
    let (app, &node) = (source.html()?.page.ng_apps.first()?, source.script().code.ng_apps.first()?);
    let at = Some(Loc { file, node });
    let roots = match app.module.as_deref()? {
        "" if source.html()?.page.is_document => Vec::new(),
        "" => return None,
        name => vec![Name { text: name.into(), at, literal: at }],
    };
    Some(Start { roots, configs: Vec::new(), page: Some(file), is_strict: app.strict_di })
}

/// A file that starts an app, or whose scripts may.
pub fn read_page(project: &Project, file: FileId) -> Option<PagePlan> {
    let source = project.sources.get(file);
    let page = &source.html().filter(|_| source.role == Role::Source)?.page;
    if page.ng_apps.is_empty() && (page.scripts.is_empty() || !page.is_document) {
        return None;
    }
    let plan = PagePlan::read(project, file, page);
    let may_bootstrap = |step: &Step| match *step {
        Step::Script(file) | Step::Inline(file, _) => Outline::of(project.sources.get(file)).may_bootstrap,
        Step::Module(_) | Step::Built(_) => true,
        _ => false,
    };
    (!page.ng_apps.is_empty() || plan.steps.iter().any(may_bootstrap)).then_some(plan)
}

/// The scripts of a page that neither are on disk nor are made from the workspace's files.
pub fn page_gaps(project: &Project, page: &PagePlan) -> Vec<Gap> {
    let lists_sources = page.files().any(|file| {
        file != page.file
            && project.sources.get(file).role == Role::Source
            && Outline::of(project.sources.get(file)).speaks_angular
    });
    let is_on_disk = |url: &str| project.file_ending_in(page.file, url).is_some();
    let is_app = ng_app(project, page.file).is_some() || lists_sources;
    page.built()
        .filter(|url| is_app && (lists_sources || is_settings(url)) && !is_on_disk(url))
        .map(Gap::Script)
        .collect()
}

/// Whether a URL looks like settings that the server writes.
pub fn is_settings(url: &str) -> bool {
    let name = url.rsplit('/').next().unwrap_or(url).to_lowercase();
    ["conf", "env", "const", "setting"].iter().any(|part| name.contains(part))
}
