//! Temporary workspaces, and running the binary in them.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_angularjs-analyzer");

pub struct Workspace {
    root: PathBuf,
    _folder: TempDir,
}

impl Workspace {
    /// Exactly these files, as pairs of path and text.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::Builder::new().prefix("workspace").tempdir().unwrap();
        let workspace = Self { root: dunce::canonicalize(folder.path()).unwrap(), _folder: folder };
        for (path, text) in files {
            workspace.write(path, text);
        }
        workspace
    }

    /// These files, and an `index.html` that starts the module `app` after loading AngularJS and each `.js` file.
    pub fn app(files: &[(&str, &str)]) -> Self {
        let scripts = files.iter().map(|file| file.0).filter(|path| path.ends_with(".js") && !path.contains(".spec."));
        let workspace = Self::new(&[("index.html", &page(&scripts.collect::<Vec<_>>()))]);
        for (path, text) in files {
            workspace.write(path, text);
        }
        workspace
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.root.join(relative)
    }

    pub fn write(&self, relative: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(relative);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn read(&self, relative: &str) -> String {
        std::fs::read_to_string(self.path(relative)).unwrap()
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        run_in(&self.root, arguments)
    }

    /// `check --format json`.
    pub fn check(&self) -> Report {
        self.run(&["check", "--format", "json"]).report()
    }

    /// Each finding as `file:line rule name`.
    pub fn findings(&self) -> Vec<String> {
        self.check().brief()
    }
}

/// A page that starts the module `app` after loading AngularJS and these scripts.
pub fn page(scripts: &[&str]) -> String {
    let scripts = ["node_modules/angular/angular.js"].iter().chain(scripts);
    let tags: String = scripts.map(|script| format!("<script src=\"{script}\"></script>\n")).collect();
    format!("<!doctype html>\n<html ng-app=\"app\">\n<body>\n{tags}</body>\n</html>\n")
}

/// The binary, in an environment that does not ask for colour or name a CI checkout.
pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(BINARY);
    command.current_dir(folder);
    for variable in ["CLICOLOR_FORCE", "GITHUB_WORKSPACE", "CI_PROJECT_DIR"] {
        command.env_remove(variable);
    }
    command
}

pub fn run_in(folder: &Path, arguments: &[&str]) -> Output {
    Output::of(command(folder).args(arguments))
}

#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!stderr.contains("panicked"), "{stderr}");
        let status = output.status.code().unwrap_or_else(|| panic!("{}: {stderr}", output.status));
        Self { status, stdout: String::from_utf8_lossy(&output.stdout).into_owned(), stderr }
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    pub fn report(&self) -> Report {
        serde_json::from_value(self.json()).unwrap()
    }
}

#[derive(Debug, Deserialize)]
pub struct Report {
    pub diagnostics: Vec<Finding>,
    pub notices: Vec<Notice>,
    pub summary: Summary,
}

impl Report {
    /// Each finding as `file:line rule name`.
    pub fn brief(&self) -> Vec<String> {
        self.diagnostics.iter().map(Finding::brief).collect()
    }

    /// As `brief`, for errors only.
    pub fn errors(&self) -> Vec<String> {
        self.diagnostics.iter().filter(|finding| finding.severity == "error").map(Finding::brief).collect()
    }
}

#[derive(Debug, Deserialize, PartialEq)]
pub struct Finding {
    pub rule: String,
    pub severity: String,
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    pub name: Option<String>,
    pub app: Option<String>,
    pub message: String,
    pub help: Vec<String>,
    pub related: Vec<Related>,
}

impl Finding {
    pub fn brief(&self) -> String {
        let name = self.name.as_deref().unwrap_or_default();
        format!("{}:{} {} {name}", self.file, self.line, self.rule).trim_end().to_owned()
    }
}

#[derive(Debug, Deserialize, PartialEq)]
pub struct Related {
    pub file: String,
    pub line: u32,
    pub message: String,
}

/// Something that could not be read.
#[derive(Debug, Deserialize, PartialEq)]
pub struct Notice {
    pub file: Option<String>,
    pub message: String,
}

#[derive(Debug, Deserialize, PartialEq)]
pub struct Summary {
    pub files: usize,
    pub injections: usize,
    pub resolved: usize,
    pub unknown: usize,
    pub undecided: usize,
}
