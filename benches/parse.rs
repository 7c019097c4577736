//! The floor for `check`: finds, reads and parses a folder's scripts, and does nothing with them.
//! `npm run bench` times it as a whole process.

use std::path::Path;
use std::process::ExitCode;

use libmimalloc_sys::{mi_calloc, mi_free, mi_malloc, mi_realloc};
use rayon::prelude::*;
use tree_sitter::{Allocator, Language, Parser};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let allocator = Allocator { malloc: mi_malloc, calloc: mi_calloc, realloc: mi_realloc, free: mi_free };
    // SAFETY: the four functions are of one family, and no parser or tree exists yet.
    unsafe { tree_sitter::set_allocator(Some(allocator)) };
    // Cargo adds `--bench` to the arguments.
    let folder = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let folder = folder.as_deref().unwrap_or("test-workspaces");
    let scripts: Vec<_> = ignore::WalkBuilder::new(folder)
        .require_git(false)
        .filter_entry(|entry| entry.file_name() != "node_modules" && entry.file_name() != "bower_components")
        .build()
        .flatten()
        .filter_map(|entry| Some((language(entry.path())?, entry.into_path())))
        .collect();
    let parsed = scripts
        .par_iter()
        .map_init(Parser::new, |parser, (language, path)| {
            parser.set_language(language).ok()?;
            parser.parse(std::fs::read(path).ok()?, None).map(drop)
        })
        .flatten()
        .count();
    println!("parsed {parsed} scripts in {folder}");
    if parsed == 0 { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn language(path: &Path) -> Option<Language> {
    let name = path.file_name()?.to_str()?;
    match path.extension()?.to_str()? {
        _ if name.ends_with(".min.js") || name.ends_with(".d.ts") => None,
        "js" | "jsx" | "mjs" | "cjs" | "es6" => Some(tree_sitter_javascript::LANGUAGE.into()),
        "ts" => Some(tree_sitter_typescript::LANGUAGE_TYPESCRIPT.into()),
        "tsx" => Some(tree_sitter_typescript::LANGUAGE_TSX.into()),
        _ => None,
    }
}
