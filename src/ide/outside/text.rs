//! Adds to the text of a configuration, in whichever form it writes its tables, and leaves the rest byte for byte.

use std::ops::Range;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::workspace::{
    AppConfig, CONFIG_FILE, Config, External, File, Language, Span, with_line_feeds, write_atomically,
};

const COMPLETE: &str = "# Any name that is neither registered nor listed here is an error.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum List {
    Modules,
    Names,
    Locals,
    Globals,
}

impl List {
    pub const ALL: [Self; 4] = [List::Modules, List::Names, List::Locals, List::Globals];

    pub fn key(self) -> &'static str {
        match self {
            List::Modules => "modules",
            List::Names => "names",
            List::Locals => "locals",
            List::Globals => "globals",
        }
    }

    pub(super) fn of(self, external: &mut External) -> &mut Vec<String> {
        match self {
            List::Modules => &mut external.modules,
            List::Names => &mut external.names,
            List::Locals => &mut external.locals,
            List::Globals => external.globals.get_or_insert_default(),
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub list: List,
    pub name: String,
    /// Becomes its comment.
    pub why: String,
}

/// The configuration on disk, which may not exist yet.
pub struct ConfigFile {
    file: File,
    exists: bool,
}

impl ConfigFile {
    pub fn read(root: &Path) -> Result<Self, String> {
        let path = root.join(CONFIG_FILE);
        let exists = path.symlink_metadata().is_ok();
        let file =
            if exists { File::read(path, Language::Data) } else { File::from_buffer(path, Language::Data, "".into()) };
        match &file.problem {
            Some(problem) => Err(format!("cannot read {}: {problem}", file.path.display())),
            None => Ok(Self { file, exists }),
        }
    }

    pub fn path(&self) -> &Path {
        &self.file.path
    }

    pub fn text(&self) -> &str {
        &self.file.text
    }

    /// In the encoding that it has.
    pub fn write(&self, text: &str) -> Result<(), String> {
        let whole = [(Span::new(0, self.text().len()), text)];
        let bytes = match self.exists {
            true => self.file.bytes_before_and_after(&whole).map(|(_, after)| after),
            false => Ok(text.into()),
        };
        let written = bytes.and_then(|bytes| write_atomically(self.path(), &bytes));
        written.map_err(|error| format!("cannot write {}: {error}", self.path().display()))
    }
}

/// Adds the entries that the text does not have yet.
pub fn declare(text: &str, entries: &[Entry]) -> Result<String, String> {
    let mut text = text.to_owned();
    for list in List::ALL {
        let mut known = toml::from_str::<Config>(&with_line_feeds(&text)).map_err(unusable)?.external;
        let known: rustc_hash::FxHashSet<_> = list.of(&mut known).iter().collect();
        let new = entries.iter().filter(|entry| entry.list == list && !known.contains(&entry.name));
        let items: String = new.map(|entry| item(&quoted(&entry.name), &entry.why)).collect();
        if !items.is_empty() {
            edit(&mut text, |document| match document.external(list.key()) {
                Some(array) => document.extend_array(array, &items),
                None => document.add_to_external(None, &format!("{} = [\n{items}]", list.key())),
            })?;
        }
    }
    Ok(text)
}

/// Also records the apps, and says that nothing else comes from outside.
pub fn complete(text: &str, apps: &[AppConfig], entries: &[Entry]) -> Result<String, String> {
    let mut text = text.to_owned();
    for app in apps {
        let keys = [("module", &*app.module), ("started-by", app.started_by.as_deref().unwrap_or_default())];
        let keys = keys.map(|(key, value)| format!("{key} = {}", quoted(value)));
        let why = "An app that was found. `check` says so if it is no longer.";
        edit(&mut text, |document| match document.root.get("apps") {
            Some(array) if !document.text[array.span().start..].starts_with("[[") => {
                document.extend_array(array, &item(&format!("{{ {} }}", keys.join(", ")), why))
            }
            _ => document.append(&format!("# {why}\n[[apps]]\n{}\n", keys.join("\n"))),
        })?;
    }
    edit(&mut text, |document| match document.external("complete") {
        Some(value) => vec![(value.span(), "true".to_owned())],
        None => document.add_to_external(Some(COMPLETE), "complete = true"),
    })?;
    text = declare(&text, entries)?;
    edit(&mut text, |document| match document.external(List::Globals.key()) {
        Some(_) => Vec::new(),
        None => document.add_to_external(Some("# No script reads a variable from outside."), "globals = []"),
    })?;
    Ok(text)
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

fn item(value: &str, why: &str) -> String {
    format!("  {value}, # {}\n", why.replace(char::is_control, " "))
}

fn unusable(error: toml::de::Error) -> String {
    format!("cannot add to {CONFIG_FILE}: {}", error.message())
}

/// Replacements, in the order of the text.
type Edits = Vec<(Range<usize>, String)>;

fn edit(text: &mut String, plan: impl FnOnce(&Document) -> Edits) -> Result<(), String> {
    let readable = with_line_feeds(text);
    let root = DeTable::parse(&readable).map_err(unusable)?.into_inner();
    let line_break = if text.contains("\r\n") { "\r\n" } else { "\n" };
    for (range, new) in plan(&Document { text: &readable, root }).into_iter().rev() {
        text.replace_range(range, &new.replace('\n', line_break));
    }
    toml::from_str::<Config>(&with_line_feeds(text)).map(drop).map_err(unusable)
}

struct Document<'a> {
    text: &'a str,
    root: DeTable<'a>,
}

impl<'a> Document<'a> {
    fn external(&self, key: &str) -> Option<&Spanned<DeValue<'a>>> {
        self.root.get("external")?.get_ref().get(key)
    }

    fn append(&self, table: &str) -> Edits {
        let gap = if self.text.is_empty() {
            ""
        } else if self.text.ends_with('\n') {
            "\n"
        } else {
            "\n\n"
        };
        vec![insertion(self.text.len(), format!("{gap}{table}"))]
    }

    /// `items` are whole lines.
    fn extend_array(&self, array: &Spanned<DeValue>, items: &str) -> Edits {
        let close = array.span().end - 1;
        let last = array.get_ref().as_array().and_then(|values| values.last()).map(|last| last.span().end);
        let has_comma = |end: usize| self.text[end..close].lines().any(|line| line.trim_start().starts_with(','));
        let comma = last.filter(|&end| !has_comma(end)).map(|end| insertion(end, ",".to_owned()));
        let before = self.text[..close].trim_end_matches([' ', '\t']);
        let lines = match before.ends_with('\n') {
            true => insertion(before.len(), items.to_owned()),
            false => insertion(close, format!("\n{items}")),
        };
        comma.into_iter().chain([lines]).collect()
    }

    fn add_to_external(&self, comment: Option<&str>, pair: &str) -> Edits {
        let comment = comment.map(|comment| format!("{comment}\n")).unwrap_or_default();
        let Some((key, table)) = self.root.get_key_value("external") else {
            return self.append(&format!("[external]\n{comment}{pair}\n"));
        };
        let ends = table.get_ref().as_table().into_iter().flatten().map(|(_, value)| value.span().end);
        let last = ends.max();
        let after_key = self.text[key.span().end..].trim_start();
        if after_key.starts_with('=') {
            let inside = last.unwrap_or(table.span().start + 1);
            return vec![insertion(inside, format!("{} {pair}", if last.is_some() { "," } else { "" }))];
        }
        let end = last.unwrap_or(key.span().end);
        let line_end = self.text[end..].find(['\r', '\n']).map_or(self.text.len(), |length| end + length);
        let prefix = if after_key.starts_with('.') { "external." } else { "" };
        vec![insertion(line_end, format!("\n{comment}{prefix}{pair}"))]
    }
}

fn insertion(at: usize, text: String) -> (Range<usize>, String) {
    (at..at, text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_table_keeps_its_text_and_gains_the_entries() {
        let entries = [(List::Names, "new"), (List::Modules, "a\"b")].map(|(list, name)| Entry {
            list,
            name: name.into(),
            why: "two\nlines".into(),
        });
        let apps = [AppConfig { module: "shop".into(), started_by: Some("a.html".into()), ..AppConfig::default() }];
        for before in [
            "",
            "# only a comment",
            "[external]",
            "[external] # mine\r\nnames = [ 'old' ]\r\n\r\n[rules]\r\n",
            "[external]\nnames = [\n\t'old' # a, b\n\t]\nmodules = []\n[[apps]]\nmodule = 'x'",
            "[ \"external\" ]\rnames = ['old',] # kept\r",
            "external = {}\napps = [{ module = 'x' }]\n",
            "external = { names = ['old'] }\napps = []",
            "external.names = ['old']\nexclude = []\n[rules]\n",
        ] {
            let after = complete(before, &apps, &entries).unwrap_or_else(|error| panic!("{before}: {error}"));
            let mut letters = after.chars();
            assert!(before.chars().all(|kept| letters.any(|letter| letter == kept)), "{after}");
            let config: Config = toml::from_str(&with_line_feeds(&after)).unwrap();
            assert_eq!((config.external.names.last().unwrap().as_str(), config.external.complete), ("new", true));
            assert_eq!((config.external.modules, config.apps.last()), (vec!["a\"b".to_owned()], apps.last()));
            assert_eq!(complete(&after, &[], &entries).unwrap(), after);
        }
    }
}
