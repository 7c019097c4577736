//! Finds the parts of the model by file and by symbol.
//!
//! Only the list of entries for each file is made for the whole model, in one cheap pass. The rest is
//! made for the files that a request touches.

mod entry;
mod file;

use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use ustr::UstrMap;

pub use self::entry::{Entry, Item, target_symbols};
pub use self::file::{FileIndex, Mention, takes_state};
use super::Symbol;
use crate::analysis::Analysis;
use crate::injector::{App, AppKind};
use crate::model::{ModuleId, Name, RegistrationId, ViewKind};
use crate::sources::{FileId, Role};

#[derive(Default)]
pub struct Index {
    /// By `FileId`, in the order of the apps.
    entries: Vec<Vec<Entry>>,
    files: DashMap<FileId, Arc<FileIndex>, FxBuildHasher>,
    files_by_symbol: OnceLock<FxHashMap<Symbol, Vec<FileId>>>,
    states: OnceLock<UstrMap<Vec<(u32, Name)>>>,
}

impl Index {
    pub fn new(analysis: &Analysis) -> Self {
        let mut index = Self::default();
        let mut programs = FxHashSet::default();
        for (number, app) in analysis.model.apps.iter().enumerate() {
            let mut add = |item| {
                let entry = Entry { app: number as u32, item };
                entry.each_file(analysis, |file| {
                    // What a spec's mocks would give to the app's own code is of no interest there.
                    let is_foreign = app.kind == AppKind::Specs
                        && matches!(item, Item::Injection(_) | Item::Injected(_) | Item::View(_))
                        && analysis.sources.get(file).role != Role::Test;
                    if !is_foreign {
                        index.add(file, entry);
                    }
                });
            };
            let program = &app.program;
            if programs.insert(Arc::as_ptr(program)) {
                (0..program.modules.len() as u32).map(ModuleId).map(Item::Module).for_each(&mut add);
                (0..program.module_uses.len() as u32).map(Item::ModuleUse).for_each(&mut add);
                (0..program.registrations.len() as u32).map(RegistrationId).map(Item::Registration).for_each(&mut add);
            }
            (0..app.injections.len() as u32).map(Item::Injection).for_each(&mut add);
            (0..app.injectables.len() as u32).map(Item::Injected).for_each(&mut add);
            app.views.iter().copied().map(Item::View).for_each(&mut add);
        }
        index
    }

    fn add(&mut self, file: FileId, entry: Entry) {
        let (file, entries) = (file.0 as usize, &mut self.entries);
        if entries.len() <= file {
            entries.resize_with(file + 1, Vec::new);
        }
        if entries[file].last() != Some(&entry) {
            entries[file].push(entry);
        }
    }

    /// The parts of the model that have a name or a function in this file.
    pub fn entries(&self, file: FileId) -> &[Entry] {
        self.entries.get(file.0 as usize).map_or(&[], Vec::as_slice)
    }

    pub fn file(&self, analysis: &Analysis, file: FileId) -> Arc<FileIndex> {
        if let Some(known) = self.files.get(&file) {
            return known.clone();
        }
        let made = Arc::new(FileIndex::new(analysis, self, file));
        self.files.insert(file, made.clone());
        made
    }

    /// The states of each name, with the app that has each.
    pub fn states(&self, analysis: &Analysis) -> &UstrMap<Vec<(u32, Name)>> {
        self.states.get_or_init(|| {
            let mut states = UstrMap::<Vec<_>>::default();
            for (number, app) in analysis.model.apps.iter().enumerate() {
                for &view in &app.views {
                    if let ViewKind::State { name, .. } = app.program[view].kind {
                        states.entry(name.text).or_default().push((number as u32, name));
                    }
                }
            }
            states
        })
    }

    /// At least the files whose scripts mention the symbol.
    pub fn files_mentioning(&self, analysis: &Analysis, symbol: Symbol) -> Vec<FileId> {
        let by_symbol = self.files_by_symbol.get_or_init(|| self.group_by_symbol(analysis));
        // States are also reached through the service that has them.
        let mut through = vec![symbol];
        let service = |app: &App, name: &str| {
            app.services.get(&name.into()).map(|service| Symbol::registered(&app.program[service.winner]))
        };
        if let Symbol::State(_) = symbol {
            through.extend(analysis.model.apps.iter().filter_map(|app| service(app, "$state")));
        }
        let mut files: Vec<FileId> =
            through.iter().filter_map(|symbol| by_symbol.get(symbol)).flatten().copied().collect();
        files.sort_unstable_by_key(|&file| &analysis.sources.get(file).relative);
        files.dedup();
        files
    }

    fn group_by_symbol(&self, analysis: &Analysis) -> FxHashMap<Symbol, Vec<FileId>> {
        let mut by_symbol = FxHashMap::<Symbol, Vec<FileId>>::default();
        for (file, entries) in self.entries.iter().enumerate() {
            let file = FileId(file as u32);
            for entry in entries {
                entry.each_name(analysis, |symbol, _, _| {
                    let files = by_symbol.entry(symbol).or_default();
                    if files.last() != Some(&file) {
                        files.push(file);
                    }
                });
            }
        }
        by_symbol
    }
}
