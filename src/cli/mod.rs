//! The command line.

mod args;
mod base;
mod baseline;
mod check;
mod explain;
mod fix;
mod format;
mod graph;
mod init;
mod patch;
mod paths;
mod plan;
mod project;
mod report;
mod terminal;
mod unused;
mod why;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::stack;
use crate::workspace::{Config, ConfigError};
use args::{Arguments, Command};

/// Why a command could not do its job.
enum Failure {
    Message(String),
    Config(ConfigError),
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Message(message)
    }
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    crate::allocator::set_up();
    let arguments = Arguments::parse();
    arguments.color.apply();
    on_large_stacks(|| dispatch(arguments.command)).unwrap_or_else(|failure| {
        terminal::log(&match failure {
            Failure::Message(message) => format::human::failure(&message),
            Failure::Config(error) => format::human::config_error(&error),
        });
        ExitCode::from(2)
    })
}

fn dispatch(command: Command) -> Result<ExitCode, Failure> {
    match command {
        Command::Check(options) => return check::run(&options),
        Command::Server { stdio: _, client_process_id } => return Ok(crate::lsp::serve(client_process_id)),
        Command::Init { path } => init::run(&path)?,
        Command::Why(options) => why::run(&options)?,
        Command::Graph(options) => graph::run(&options)?,
        Command::Unused(options) => unused::run(options)?,
        Command::Plan(options) => plan::run(&options)?,
        Command::Explain { rule } => explain::run(rule.as_deref())?,
        Command::Schema => {
            terminal::print_json(&Config::json_schema(crate::rules::ALL.iter().map(|rule| (rule.name, rule.summary))))?
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), env!("CARGO_PKG_NAME"), &mut script);
            terminal::print_bytes(&script)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn on_large_stacks(work: impl FnOnce() -> Result<ExitCode, Failure> + Send + 'static) -> Result<ExitCode, Failure> {
    let no_thread = |error: &dyn std::error::Error| format!("cannot start a thread: {error}");
    let stack_size = stack::thread_size();
    let pool = rayon::ThreadPoolBuilder::new().stack_size(stack_size).num_threads(stack::pool_threads());
    pool.build_global().map_err(|error| no_thread(&error))?;
    let thread = std::thread::Builder::new().stack_size(stack_size).spawn(work).map_err(|error| no_thread(&error))?;
    thread.join().unwrap_or_else(|_| Err("stopped by a bug in angularjs-analyzer, described above".to_owned().into()))
}
