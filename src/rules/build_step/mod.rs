//! Build steps that annotate functions: which package has one, and which functions it reaches.

mod annotated;

use std::sync::{LazyLock, OnceLock};

use regex::Regex;
use rustc_hash::FxHashMap;

use crate::injector::{App, AppKind};
use crate::sources::{Derived, FunctionRef, Role, Source, Sources};
use crate::syntax::FunctionId;

/// Ordered by how much each annotates; each annotates all that the one before does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tool {
    /// Any tool that is set to annotate marked functions only.
    MarksOnly,
    NgAnnotate,
    BabelPlugin,
}

impl std::fmt::Display for Tool {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Tool::MarksOnly => "the build step",
            Tool::NgAnnotate => "ng-annotate",
            Tool::BabelPlugin => "babel-plugin-angularjs-annotate",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    NoBuildStep,
    Missed(Tool),
    Annotated,
}

pub struct BuildSteps<'a> {
    sources: &'a Sources,
    /// By the folder of a package, with its final `/`; the root is empty.
    packages: FxHashMap<&'a str, Mentions>,
}

/// The functions of a file that each tool annotates.
struct Annotated([OnceLock<Box<[FunctionId]>>; 3]);

impl Derived for Annotated {
    fn derive(_: &Source) -> Self {
        Self(Default::default())
    }
}

/// `None` unless the file is one of a build's settings.
impl Derived for Option<Mentions> {
    fn derive(source: &Source) -> Self {
        is_build_setting(&source.relative).then(|| Mentions::of(source))
    }
}

impl<'a> BuildSteps<'a> {
    pub fn find(sources: &'a Sources) -> Self {
        let mentions = |source: &'a Source| {
            Some((
                source.relative.as_str(),
                source.derived::<Option<Mentions>>().filter(|_| source.role != Role::Library)?,
            ))
        };
        let settings: Vec<_> = sources.listed().iter().filter_map(|&file| mentions(sources.get(file))).collect();
        let manifests = settings.iter().filter_map(|(path, _)| path.strip_suffix("package.json"));
        let mut packages: FxHashMap<_, _> = manifests.chain([""]).map(|folder| (folder, Mentions::default())).collect();
        for (path, mentions) in settings {
            let package = folders_above(path).find(|folder| packages.contains_key(folder));
            packages.entry(package.unwrap_or_default()).or_default().add(mentions);
        }
        packages.retain(|_, mentions| *mentions != Mentions::default());
        Self { sources, packages }
    }

    pub fn coverage(&self, app: &App, function: FunctionRef) -> Coverage {
        let source = self.sources.get(function.file);
        let Some(tool) = self.tool(app, source) else { return Coverage::NoBuildStep };
        let annotated =
            source.derived::<Annotated>().0[tool as usize].get_or_init(|| annotated::annotated(source, tool));
        if annotated.binary_search(&function.id).is_ok() { Coverage::Annotated } else { Coverage::Missed(tool) }
    }

    fn tool(&self, app: &App, source: &Source) -> Option<Tool> {
        // A package with no build of its own goes through the build of the app that takes in its source.
        let of_app = || {
            let root = app.program.module_by_name.get(&app.name).filter(|_| app.kind == AppKind::Started)?;
            self.tool_above(self.sources.get(app.program[*root].name.at?.file))
        };
        match self.sources.config.annotated_by_build {
            Some(false) => None,
            // No tool reads the scripts inside a page.
            _ if source.html().is_some() => None,
            Some(true) => self.tool_above(source).or(Some(Tool::BabelPlugin)),
            None if self.packages.is_empty() => None,
            None => self.tool_above(source).or_else(of_app),
        }
    }

    /// A monorepo may install the tool at its root and configure it in a package, or the other way round.
    fn tool_above(&self, source: &Source) -> Option<Tool> {
        let mut all = Mentions::default();
        folders_above(&source.relative).filter_map(|folder| self.packages.get(folder)).for_each(|it| all.add(*it));
        all.tool()
    }
}

/// What build settings say about annotation.
#[derive(Clone, Copy, Default, PartialEq)]
struct Mentions {
    ng_annotate: bool,
    babel_plugin: bool,
    explicit_only: bool,
    closure_compiler: bool,
}

impl Mentions {
    fn of(source: &Source) -> Self {
        static WORDS: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r#"(?xi-u) (\bng[-_]?annotate|\bngmin\b) | (angular(?:js)?-annotate)
                | (explicitOnly["']?\s*:\s*true) | (angular_?pass["'>]?\s*(?:[:=]\s*["']?)?true|--angular_pass)"#;
            Regex::new(pattern).expect("the pattern is valid")
        });
        let mut mentions = Self::default();
        let lines = source.file.text.split(['\n', '\r']).map(str::trim_start);
        let code = lines.filter(|line| !["//", "/*", "*", "#", "<!--"].iter().any(|opener| line.starts_with(opener)));
        for found in code.flat_map(|line| WORDS.captures_iter(line)) {
            let [ng_annotate, babel_plugin, explicit_only, closure_compiler] =
                [1, 2, 3, 4].map(|at| found.get(at).is_some());
            mentions.add(Self { ng_annotate, babel_plugin, explicit_only, closure_compiler });
        }
        mentions
    }

    fn add(&mut self, other: Self) {
        self.ng_annotate |= other.ng_annotate;
        self.babel_plugin |= other.babel_plugin;
        self.explicit_only |= other.explicit_only;
        self.closure_compiler |= other.closure_compiler;
    }

    fn tool(self) -> Option<Tool> {
        let babel = if self.explicit_only { Tool::MarksOnly } else { Tool::BabelPlugin };
        let tools = [
            (self.babel_plugin, babel),
            (self.ng_annotate, Tool::NgAnnotate),
            (self.closure_compiler, Tool::MarksOnly),
        ];
        tools.into_iter().filter_map(|(is_used, tool)| is_used.then_some(tool)).max()
    }
}

/// Nearest first, each with its final `/`, down to the empty root.
fn folders_above(path: &str) -> impl Iterator<Item = &str> {
    path.rmatch_indices('/').map(|(at, _)| &path[..=at]).chain([""])
}

fn is_build_setting(path: &str) -> bool {
    static PATHS: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(?xi) (?:^|/) (?:
              package\.json | Gemfile | pom\.xml | build\.gradle(?:\.kts)? | \.(?:babel|swc)rc[^/]* | tsconfig[^/]*
            | (?:babel|brunch|rollup|vite|esbuild)[.-]config[^/]* | (?:gulpfile|gruntfile|webpack|rspack)[^/]*
            | build(?:/[^/]+)?\.[cm]?[jt]s | (?:gulp|grunt|webpack|gulpfile\.js|gulp[-_]tasks)/.* ) $";
        Regex::new(pattern).expect("the pattern is valid")
    });
    PATHS.is_match(path)
}
