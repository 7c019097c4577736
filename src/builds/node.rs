//! Node's `path`, and the packages that list files.

use std::path::Path;

use super::host::Machine;
use crate::eval::{Array, Call, Value};
use crate::model::Name;

pub fn path_value(path: &Path) -> Value {
    Value::text(&path.to_string_lossy().replace('\\', "/"))
}

/// Drops `.` and empty parts, and each `..` with the known part before it.
fn tidy(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split('/').filter(|part| !matches!(*part, "" | ".")) {
        match parts.last() {
            Some(last) if part == ".." && *last != ".." && !last.contains(Name::WILDCARD) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    let (root, end) = (path.starts_with('/'), path.ends_with('/') && !parts.is_empty());
    match parts.is_empty() && !root {
        true => ".".to_owned(),
        false => format!("{}{}{}", if root { "/" } else { "" }, parts.join("/"), if end { "/" } else { "" }),
    }
}

impl Machine<'_> {
    pub fn call_path(&mut self, method: &str, call: Call) -> Value {
        // Each choice of the last argument gives a path of its own.
        let Some((last, folders)) = call.args.split_last() else { return path_value(&self.host.settings.home) };
        let folders: Vec<_> = folders.iter().map(|arg| self.text(arg.value).unwrap_or(Name::ANY.into())).collect();
        let paths: Vec<_> = self
            .texts(last.value)
            .into_iter()
            .map(|last| self.path_result(method, &[&folders[..], &[last]].concat()).unwrap_or(Value::Unknown))
            .collect();
        self.join_all(paths)
    }

    fn path_result(&self, method: &str, parts: &[String]) -> Option<Value> {
        let exact = || Some(Path::new(&parts[0])).filter(|_| parts.iter().all(|it| !it.contains(Name::WILDCARD)));
        Some(match method {
            "join" | "normalize" => {
                let present: Vec<_> = parts.iter().map(String::as_str).filter(|part| !part.is_empty()).collect();
                Value::text(&tidy(&present.join("/")))
            }
            "resolve" => path_value(&self.path(parts.iter().collect::<std::path::PathBuf>())),
            "dirname" => path_value(exact()?.parent()?),
            "basename" => {
                let name = exact()?.file_name()?.to_str()?;
                Value::text(parts.get(1).and_then(|ending| name.strip_suffix(ending.as_str())).unwrap_or(name))
            }
            "extname" => Value::text(&format!(".{}", exact()?.extension()?.to_str()?)),
            _ => return None,
        })
    }

    /// `glob.sync` and its like. A pattern that we cannot expand stays in the list, for the tool that gets it.
    pub fn list_files(&mut self, patterns: Value, options: Value, call: Call) -> Value {
        let (sources, patterns) = (self.project.sources, self.patterns(patterns));
        if self.option(options, "cwd") != Value::Undefined {
            return Value::Unknown;
        }
        let ignored = self.option(options, "ignore");
        let (negated, wanted): (Vec<_>, Vec<_>) = patterns.texts.iter().partition(|text| text.starts_with('!'));
        let files = |machine: &Self, text: &str| machine.files_matching(&machine.host.settings.home, text);
        let ignored = self.patterns(ignored).texts;
        let dropped = ignored.iter().map(String::as_str).chain(negated.iter().map(|text| &text[1..]));
        let dropped: rustc_hash::FxHashSet<_> = dropped.flat_map(|text| files(self, text)).collect();
        let mut list = Array { items: Vec::new(), is_approximate: true };
        for text in wanted {
            let found = files(self, text);
            list.items.extend(found.is_empty().then(|| Value::text(text).at(call.at)));
            for file in found.into_iter().filter(|file| !dropped.contains(file)) {
                let path = sources.entry(file).path;
                let inside = path.strip_prefix(&self.host.settings.home).ok().filter(|_| Path::new(text).is_relative());
                let start = Path::new(if text.starts_with("./") { "." } else { "" });
                list.items.push(path_value(&inside.map_or(path.to_owned(), |inside| start.join(inside))).at(call.at));
            }
        }
        self.earn(list.items.len());
        self.new_array(list, call.at)
    }
}
