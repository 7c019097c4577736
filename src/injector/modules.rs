//! Tells a module that is missing from one that we could not read.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::app::{App, AppKind, Doubt, Fault, FaultKind};
use crate::libraries::packages;
use crate::model::{Gap, ModuleId, Name};
use crate::near;
use crate::sources::Loc;

impl App {
    pub(super) fn weigh_absent_modules(&mut self) {
        let program = self.program.clone();
        let mut seen = FxHashSet::default();
        for (name, by) in self.replay.absent.clone() {
            if program.external_modules.iter().any(|pattern| pattern.may_be(&name.text)) {
                continue;
            }
            let is_optional = by.is_some_and(|by| program[by].has_optional_requires);
            match name.at.filter(|_| {
                name.is_exact() && !is_optional && self.kind == AppKind::Started && self.is_surely_absent(name, by)
            }) {
                Some(at) => self.report_module(name, at, None),
                None if self.kind != AppKind::Specs && name.is_exact() => self.unread_modules.push(name),
                None => {}
            }
            if !name.is_for_templates() && seen.insert(name.text) {
                self.replay.doubts.push(Doubt::UnreadModule(name));
            }
        }
        self.replay.doubts.extend(program.gaps.iter().map(|gap| match *gap {
            Gap::Script(url) => Doubt::UnreadScript(url),
            Gap::Escape(at) => Doubt::Escaped(at),
        }));
        for &name in program.early_getters.iter().filter(|_| self.kind == AppKind::Started).collect::<Vec<_>>() {
            let later = program
                .module_by_name
                .get(&name.text)
                .map(|&module| &program[module])
                .filter(|module| module.is_defined);
            let is_wrong = later.map_or(self.is_surely_absent(name, None), |later| {
                later.is_own && self.is_readable(name) && program.gaps.is_empty()
            });
            if let Some(at) = name.at.filter(|_| is_wrong) {
                self.report_module(name, at, later.and_then(|later| later.name.at));
            }
        }
    }

    /// No file that we could not parse, and no library that we could not read, seems to define it.
    fn is_readable(&self, name: Name) -> bool {
        let lower = name.text.to_lowercase();
        let words = || lower.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 3);
        let may_define = |url: &Ustr| words().any(|word| url.to_lowercase().contains(word));
        let is_spelled =
            |text: &Arc<str>| ['\'', '"'].iter().any(|quote| text.contains(&format!("module({quote}{name}{quote},")));
        let is_unfollowed = self.program.libraries.iter().any(|(_, text)| is_spelled(text));
        !is_unfollowed && self.program.damaged.is_empty() && !self.program.unread_libraries.iter().any(may_define)
    }

    fn is_surely_absent(&self, name: Name, by: Option<ModuleId>) -> bool {
        let program = &self.program;
        let is_computed = |module: &crate::model::Module| {
            !module.name.is_exact() && module.is_defined && module.name.may_be(&name.text)
        };
        if !self.is_readable(name)
            || program.modules.iter().any(is_computed)
            || by.is_some_and(|by| !program[by].is_own)
        {
            return false;
        }
        let is_own_elsewhere = program.is_ordered
            && self.workspace.modules.contains_key(&name.text)
            && name.at.is_some_and(|at| program.judged.contains(&at.file));
        !program.may_define_more || program.gaps.is_empty() && (is_own_elsewhere || self.orphaned_twin(name).is_some())
    }

    /// One of the workspace's modules that nothing requires and that is spelled almost the same.
    fn orphaned_twin(&self, name: Name) -> Option<Ustr> {
        let program = &self.program;
        let is_listed = |twin| {
            program
                .modules
                .iter()
                .flat_map(|module| &module.requires)
                .chain(&self.roots)
                .any(|listed| listed.text == twin)
        };
        let own = program.modules.iter().filter(|module| module.is_own).map(|module| module.name.text);
        near::miss(&name.text, own).filter(|&twin| {
            !is_listed(twin) && strsim::osa_distance(&twin.to_lowercase(), &name.text.to_lowercase()) <= 1
        })
    }

    fn report_module(&mut self, name: Name, at: Loc, defined_later: Option<Loc>) {
        let defined_at = defined_later.or_else(|| self.workspace.modules.get(&name.text).copied());
        let package = packages()
            .iter()
            .find(|package| package.module_names.contains(&name.text.as_str()))
            .map(|package| package.name);
        let defined = self.program.modules.iter().filter(|module| module.is_defined).map(|module| module.name.text);
        let near_miss = near::miss(&name.text, defined).filter(|_| defined_at.is_none() && package.is_none());
        self.faults.push(Fault {
            kind: FaultKind::UnknownModule { defined_at, is_loaded_later: defined_later.is_some(), package, near_miss },
            at,
            name: Some(name.text),
            message: format!(
                "Module '{name}' is not available! You either misspelled the module name or forgot to load it. \
                 If registering a module ensure that you specify the dependencies as the second argument."
            ),
        });
    }
}
