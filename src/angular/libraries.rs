//! Brings third-party modules into a program: from disk where they are there, else from the catalogue.

use ustr::Ustr;

use super::api::Api;
use super::wiring::{Job, Machine};
use crate::apps::{GeneratedModule, Release, is_plain_library};
use crate::eval::Value;
use crate::model::{
    Gap, Injectable, InjectableId, ModuleId, Name, PackageVersion, Purpose, Recipe, Registration, RegistrationId,
};
use crate::sources::FileId;

impl Machine<'_> {
    /// Looks for a module that no loaded code defines, if code that we have not run may define it.
    pub fn supply_module(&mut self, name: Ustr) {
        if !self.host.program.may_define_more
            || self.defined_module(name).is_some()
            || !self.host.sought_modules.insert(name)
        {
            return;
        }
        for generated in self.project.builds.generated_modules.iter().filter(|it| it.name == name) {
            self.add_generated_module(generated);
        }
        if self.defined_module(name).is_some() {
            return;
        }
        let release = self.project.catalogue.defining(&name);
        if !release.is_some_and(|release| release.package.is_official()) {
            let is_running_tests = std::mem::take(&mut self.host.is_running_tests);
            let files = self.project.library_files(name, !self.host.program.is_listed, self.heap[self.window].at.file);
            for &file in &files.definers {
                if self.defined_module(name).is_none() {
                    self.run_file(file, false);
                }
            }
            if self.defined_module(name).is_some() {
                files.extenders.iter().for_each(|&file| self.run_file(file, false));
            }
            self.host.is_running_tests = is_running_tests;
        }
        if let Some(release) = release {
            self.add_catalogue_module(release, &name);
        }
    }

    /// Defines a module whose code no file holds, unless it is defined.
    pub fn add_built_in_module(&mut self, name: Ustr) -> ModuleId {
        let known = self.host.program.module_by_name.get(&name).copied();
        let id = known.unwrap_or_else(|| self.add_module(Name::built_in(&name), self.heap[self.window].at));
        self.host.program[id].is_defined = true;
        id
    }

    /// Settings for several modes give one each, and any of them may be the one that is built.
    fn add_generated_module(&mut self, generated: &GeneratedModule) {
        let (module, nowhere) = (self.add_built_in_module(generated.name), self.heap[self.window].at);
        self.host.program[module].requires.extend(generated.requires.iter().map(|name| Name::built_in(name)));
        generated.requires.iter().for_each(|&name| self.supply_module(name));
        for &name in &generated.constants {
            let constant = Registration::new(Recipe::Constant, name, Some(module));
            let id =
                self.add_registration(Registration { is_conditional: true, ..constant }, Value::Unknown.at(nowhere));
            self.host.program[module].invoke_queue.push(id);
        }
    }

    /// Defines a module from the catalogue, with all that it requires, unless it is defined.
    pub fn add_catalogue_module(&mut self, release: Release, name: &str) {
        let Some(known) = release.package.module(name).filter(|_| self.defined_module(name.into()).is_none()) else {
            return;
        };
        let nowhere = self.heap[self.window].at;
        let id = self.add_built_in_module(name.into());
        let (program, mut queue) = (&mut self.host.program, Vec::new());
        for entry in &known.entries {
            let owner = RegistrationId(program.registrations.len() as u32);
            let mut registration = Registration::new(entry.recipe, Name::built_in(entry.name), Some(id));
            if !entry.dependencies.is_empty() && entry.recipe != Recipe::Controller {
                registration.injectable = Some(InjectableId(program.injectables.len() as u32));
                let tokens = entry.dependencies.iter().map(|name| Name::built_in(name)).collect();
                program
                    .injectables
                    .push(Injectable { tokens, ..Injectable::new(None, Purpose::Instance, Some(owner)) });
                self.host.jobs.push(Job::done(nowhere));
            }
            program.registrations.push(registration);
            queue.push(owner);
        }
        let module = &mut program[id];
        module.invoke_queue.splice(0..0, queue);
        module.requires.extend(known.requires.iter().map(|name| Name::built_in(name)));
        let package = PackageVersion { name: release.package.name, version: release.package.version };
        (module.package, module.is_version_sure) = (Some(package), release.is_sure);
        if name == "ng" {
            [program.oldest_angular_minor, program.angular_minor] = release.minors();
        }
        for &required in &known.requires {
            if release.package.module(required).is_some() {
                self.add_catalogue_module(release, required);
            } else if self.host.program.may_define_more {
                self.supply_module(required.into());
            } else if let Some(other) = self.project.catalogue.defining(required).filter(|_| self.host.imports_packages)
            {
                self.add_catalogue_module(other, required);
            }
        }
    }

    /// Loads an imported package, if it has anything to do with AngularJS.
    pub fn load_package(&mut self, from: FileId, name: Ustr, source: Ustr) {
        if self.host.loaded_packages.contains_key(&source) || Api::of_package(&name).is_some() {
            return;
        }
        self.host.imports_packages = true;
        let release = self.project.catalogue.named(&name);
        let installed = self.project.installed_entry(from, &source);
        let entry = installed.as_ref().and_then(|installed| installed.entry);
        self.host.loaded_packages.insert(source, entry.filter(|_| release.is_none()));
        if let Some(file) = entry.filter(|_| !release.is_some_and(|release| release.package.is_official())) {
            self.run_file(file, true);
        }
        match release {
            // Where order is unknown, modules are supplied as they are required.
            Some(release) if self.host.program.is_ordered => {
                release.package.module_names.iter().for_each(|module| self.add_catalogue_module(release, module));
            }
            Some(_) => {}
            None => self.host.program.may_define_more |= installed.is_none() && !is_plain_library(&name),
        }
    }

    pub fn note_missing_script(&mut self, url: Ustr) {
        let gap = Gap::Script(url);
        self.host.program.may_define_more = true;
        let is_inert = self.project.builds.writes_only_libraries(&self.project.sources.root, &url);
        if !is_inert && !self.host.gaps.contains(&gap) {
            self.host.gaps.push(gap);
        }
    }

    pub fn package_member(&mut self, package: Ustr, key: Ustr) -> Value {
        match (package.as_str(), key.as_str()) {
            ("react2angular", "react2angular") => return Api::React2Angular.value(),
            ("@angular/upgrade", "downgradeModule") => return Api::DowngradeModule.value(),
            _ => {}
        }
        let release = self.host.releases.entry(package).or_insert_with(|| self.project.catalogue.named(&package));
        let exports = release.map_or(&[][..], |release| &release.package.exports);
        match exports.iter().find(|(name, _)| key == *name) {
            Some((_, module)) => Value::text(module),
            None if key == "default" || key == "name" || exports.is_empty() => Value::Package(package),
            None => Value::Foreign,
        }
    }

    /// The module that a package stands for in a requires list. An unknown one goes by the package's name.
    pub fn module_of_package(&mut self, package: Ustr) -> Ustr {
        let known = self.project.catalogue.named(&package).and_then(|Release { package, .. }| {
            package.exports.first().map(|export| export.1).or(package.module_names.first().copied())
        });
        self.host.program.may_define_more |= known.is_none();
        known.map_or(package, Ustr::from)
    }
}
