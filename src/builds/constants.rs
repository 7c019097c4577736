//! The modules of constants that gulp-ng-config and ng-constant make from JSON and from their options.

use ustr::Ustr;

use super::host::Machine;
use crate::apps::{GeneratedModule, Part};
use crate::eval::Value;
use crate::model::Name;
use crate::sources::Loc;

impl Machine<'_> {
    /// `ngConfig(name, options)`. `files` holds what is piped into it.
    pub fn read_ng_config(&mut self, files: &[Value], name: Value, options: Value) -> Part {
        let environments = self.option(options, "environment");
        let mut tables = Vec::new();
        for &file in files {
            tables.extend(environments.is_nullish().then_some(file));
            for environment in self.items(environments).values {
                match environment.exact() {
                    Some(path) => tables.push(path.split('.').fold(file, |table, key| self.option(table, key))),
                    None => tables.extend(self.properties(file).into_iter().map(|(_, table)| table)),
                }
            }
        }
        tables.push(self.option(options, "constants"));
        let creates = self.option(options, "createModule");
        let is_plain = !files.is_empty() && (creates.is_nullish() || creates == Value::Bool(true));
        self.add_generated_module(if is_plain { name } else { Value::Unknown }, Value::Undefined, &tables)
    }

    /// Each of `holders`, which are options or files, may have `name`, `deps` and `constants`. The first name counts.
    pub fn read_ng_constant(&mut self, holders: &[Value]) -> Part {
        let mut given = |key: &str| -> Vec<_> {
            holders.iter().map(|&holder| self.option(holder, key)).filter(|value| !value.is_nullish()).collect()
        };
        let (names, requires, mut tables) = (given("name"), given("deps"), given("constants"));
        tables.extend(given("values"));
        tables.extend(tables.is_empty().then_some(Value::Unknown));
        let first = |all: Vec<Value>| all.first().copied().unwrap_or(Value::Undefined);
        self.add_generated_module(first(names), first(requires), &tables)
    }

    /// Gives what stands for the script in a list: one that we have not read, unless all its names are known.
    fn add_generated_module(&mut self, name: Value, requires: Value, tables: &[Value]) -> Part {
        let (mut constants, mut is_known) = (Vec::<Name>::new(), requires != Value::Bool(false));
        for table in tables.iter().flat_map(|&table| self.candidates(table)).collect::<Vec<_>>() {
            let entries = self.heap.plain(table).and_then(|_| self.entries(table));
            is_known &= entries.is_some();
            constants.extend(entries.into_iter().flatten().map(|(key, _)| key.name()));
        }
        let requires: Vec<Ustr> = self.patterns(requires).texts.iter().map(|name| name.into()).collect();
        let Some(name) =
            name.exact().filter(|name| is_known && !name.contains("<%") && constants.iter().all(Name::is_exact))
        else {
            return Part::Generated;
        };
        // A file that holds a registration counts as the app's code, which settings and manifests must not.
        let is_data = |at: Loc| {
            let entry = self.project.sources.entry(at.file);
            !entry.is_script() && !matches!(entry.name(), "package.json" | "bower.json")
        };
        constants.iter_mut().filter(|it| !it.at.is_some_and(is_data)).for_each(|it| *it = Name::built_in(&it.text));
        self.host.builds.generated_modules.push(GeneratedModule { name, requires, constants });
        Part::Libraries
    }
}
