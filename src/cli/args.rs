//! Commands and flags. The comments are the text of `--help`.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum, ValueHint};

const EXIT_STATUS: &str = "Exit status: 0 no errors, 1 errors, 2 the tool could not do its job.";

/// Finds the errors of AngularJS 1.x's injector without running the app
#[derive(Parser)]
#[command(name = env!("CARGO_PKG_NAME"), version, after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    pub color: Color,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report what would fail at run time or when minified
    #[command(after_help = EXIT_STATUS)]
    Check(CheckOptions),
    /// Write or extend angularjs-analyzer.toml with what comes from outside, so that any other name is an error
    Init {
        /// A file or folder in the workspace
        #[arg(default_value = ".", value_hint = ValueHint::AnyPath)]
        path: PathBuf,
    },
    /// Run the language server on standard input and output
    Server {
        /// Accepted because editors pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
        /// The editor's process; the server ends with it
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process_id: Option<u32>,
    },
    /// Show where a name comes from, or why it is not there
    Why(WhyOptions),
    /// Print the graph of modules or services
    Graph(GraphOptions),
    /// List the code that no app can reach
    Unused(super::unused::Options),
    /// Give the order in which the code can leave AngularJS
    Plan(super::plan::Options),
    /// Print a rule's documentation, or list the rules
    Explain {
        /// Such as `unknown-provider`
        rule: Option<String>,
    },
    /// Print the JSON schema of angularjs-analyzer.toml
    Schema,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(group(ArgGroup::new("fixing").args(["fix", "diff"]).multiple(true)))]
pub struct CheckOptions {
    /// Files and folders to report on; their whole workspace is analysed
    #[arg(value_name = "PATH", default_value = ".", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, default_value = "human")]
    pub format: Format,
    /// Print every warning; without it, the human format has the first five of each rule
    #[arg(long)]
    pub show_all: bool,
    /// Exit with status 1 on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// Exit with status 1 if a missing name could go unreported in some app
    #[arg(long)]
    pub deny_blind_spots: bool,
    /// List the names that could not be decided, each with its reason
    #[arg(long)]
    pub undecided: bool,
    /// List the templates, directives and files that could not be checked in full, each with its cause
    #[arg(long)]
    pub coverage: bool,
    /// Apply the safe fixes, then report what is left
    #[arg(long, help_heading = "Fixes")]
    pub fix: bool,
    /// Print the safe fixes as a patch, and write nothing
    #[arg(long, conflicts_with = "write_baseline", help_heading = "Fixes")]
    pub diff: bool,
    /// With --fix or --diff: also annotate what a build step such as ng-annotate covers
    #[arg(long, requires = "fixing", help_heading = "Fixes")]
    pub annotate_all: bool,
    /// Report only what is new since the merge base with this git revision; a newly undecided name is then an error
    #[arg(long, value_name = "REV", conflicts_with = "write_baseline", help_heading = "Baseline")]
    pub base: Option<String>,
    /// Accept today's findings, so that later runs report only new ones
    #[arg(long, help_heading = "Baseline")]
    pub write_baseline: bool,
    /// The baseline to read or write [default: angularjs-analyzer-baseline.json in the workspace]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Baseline")]
    pub baseline: Option<PathBuf>,
    /// Also report the findings that the baseline accepts
    #[arg(long, conflicts_with_all = ["baseline", "write_baseline"], help_heading = "Baseline")]
    pub no_baseline: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
    Sarif,
    Github,
    Gitlab,
}

#[derive(Args)]
pub struct WhyOptions {
    /// A service, provider, controller, filter, directive or module; or an error from the browser's console, in
    /// single quotes; or `-` to read that error from standard input
    pub name: String,
    #[command(flatten)]
    pub scope: Scope,
}

#[derive(Args)]
pub struct GraphOptions {
    /// What the nodes are
    #[arg(long, default_value = "modules")]
    pub kind: GraphKind,
    /// How to print the graph
    #[arg(long, default_value = "dot")]
    pub format: GraphFormat,
    /// Keep only this node and what it depends on
    #[arg(long, value_name = "NAME")]
    pub from: Option<String>,
    /// Also show the `ng` module and its services
    #[arg(long)]
    pub with_ng: bool,
    #[command(flatten)]
    pub scope: Scope,
}

#[derive(Args)]
pub struct Scope {
    /// A file or folder in the workspace
    #[arg(default_value = ".", value_hint = ValueHint::AnyPath)]
    pub path: PathBuf,
    /// Look only at the app with this root module
    #[arg(long, value_name = "MODULE")]
    pub app: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GraphKind {
    Modules,
    Services,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GraphFormat {
    Dot,
    Mermaid,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Color {
    Auto,
    Always,
    Never,
}

impl Color {
    pub fn apply(self) {
        match self {
            Self::Auto => {}
            Self::Always => anstream::ColorChoice::Always.write_global(),
            Self::Never => anstream::ColorChoice::Never.write_global(),
        }
    }
}
