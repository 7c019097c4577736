//! Adds entries to the text of a configuration, and keeps its comments and layout.

use std::path::Path;

use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, RawString, Table, Value};

use crate::workspace::{
    AppConfig, CONFIG_FILE, Config, External, File, Language, Span, with_line_feeds, write_atomically,
};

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
pub struct ExternalName {
    pub list: List,
    pub name: String,
    /// Nothing shows that it comes from outside, so it may be an old bug.
    pub is_suspect: bool,
    /// Becomes its comment.
    pub why: String,
}

impl ExternalName {
    /// The pattern that matches only this name.
    pub(super) fn pattern(&self) -> String {
        self.name.replace('*', "\\*")
    }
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
pub fn declare(text: &str, entries: &[ExternalName]) -> Result<String, String> {
    edit(text, |document| add_entries(document, entries))
}

/// Also records the apps, and says that nothing else comes from outside.
pub fn complete(text: &str, apps: &[AppConfig], entries: &[ExternalName]) -> Result<String, String> {
    edit(text, |document| {
        apps.iter().for_each(|app| add_app(document, app));
        let comment = "# Any name that is neither registered nor listed here is an error.\n";
        let complete = external(document, "complete", true.into(), comment);
        let decor = complete.decor().clone();
        *complete = true.into();
        *complete.decor_mut() = decor;
        add_entries(document, entries);
        external(document, List::Globals.key(), Array::new().into(), "# No script reads a variable from outside.\n");
    })
}

/// `change` may count on a valid configuration.
fn edit(text: &str, change: impl FnOnce(&mut DocumentMut)) -> Result<String, String> {
    let unusable = |message: &str| format!("cannot add to {CONFIG_FILE}: {message}");
    let readable = with_line_feeds(text);
    toml::from_str::<Config>(&readable).map_err(|error| unusable(error.message()))?;
    let mut document = readable.parse::<DocumentMut>().map_err(|error| unusable(error.message()))?;
    let before = document.to_string();
    change(&mut document);
    let line_break = ["\r\n", "\r"].into_iter().find(|it| text.contains(it)).unwrap_or("\n");
    let after = document.to_string();
    Ok(if after == before { text.to_owned() } else { after.replace("\r\n", "\n").replace('\n', line_break) })
}

fn add_entries(document: &mut DocumentMut, entries: &[ExternalName]) {
    const SUSPECTS: &str = "These may be old bugs: nothing shows that they come from outside.";
    for list in List::ALL {
        for (is_suspect, mut heading) in [(false, None), (true, Some(SUSPECTS))] {
            for entry in entries.iter().filter(|entry| entry.list == list && entry.is_suspect == is_suspect) {
                if let Value::Array(names) = external(document, list.key(), Array::new().into(), "")
                    && names.iter().all(|known| known.as_str() != Some(&entry.pattern()))
                {
                    push_line(names, heading.take(), entry.pattern().into(), &entry.why);
                }
            }
        }
    }
}

fn add_app(document: &mut DocumentMut, app: &AppConfig) {
    let why = "An app that was found. `check` says so if it is no longer.";
    let keys = [("module", &*app.module), ("started-by", app.started_by.as_deref().unwrap_or_default())];
    if let Some(apps) = document.get_mut("apps").and_then(Item::as_array_mut) {
        return push_line(apps, None, InlineTable::from_iter(keys).into(), why);
    }
    let mut table = last_table(document, &format!("# {why}\n"));
    table.extend(keys);
    if let Item::ArrayOfTables(apps) = document.entry("apps").or_insert(ArrayOfTables::new().into()) {
        apps.push(table);
    }
}

/// The value of a key of `[external]`. If there is none, `default` is added under the comment.
fn external<'a>(document: &'a mut DocumentMut, key: &str, default: Value, comment: &str) -> &'a mut Value {
    if !document.contains_key("external") {
        document["external"] = last_table(document, "").into();
    }
    if let Some(table) = document["external"].as_table_mut().filter(|table| !table.contains_key(key)) {
        let mut key = toml_edit::Key::new(key);
        key.leaf_decor_mut().set_prefix(comment);
        table.insert_formatted(&key, default.clone().into());
    }
    document["external"][key].or_insert(default.into()).as_value_mut().expect("`[external]` holds no tables")
}

/// A table for the end of the document, below the comments that stand there.
fn last_table(document: &mut DocumentMut, comment: &str) -> Table {
    let trailing = raw(Some(document.trailing())).trim_end().to_owned();
    let gap = match () {
        () if !trailing.is_empty() => "\n\n",
        () if document.is_empty() => "",
        () => "\n",
    };
    document.set_trailing("");
    let mut table = Table::new();
    table.set_position(Some(isize::MAX));
    table.decor_mut().set_prefix(format!("{trailing}{gap}{comment}"));
    table
}

/// Adds a value on a line of its own, with a comment after it and perhaps one above.
fn push_line(array: &mut Array, heading: Option<&str>, value: Value, comment: &str) {
    // What follows the last value has to follow its comma now.
    let mut between = String::new();
    if !array.trailing_comma()
        && let Some(last) = array.iter_mut().last()
    {
        between += raw(last.decor().suffix());
        last.decor_mut().set_suffix("");
    }
    between += raw(Some(array.trailing()));
    let heading = heading.map(|text| format!("# {text}\n  ")).unwrap_or_default();
    array.push_formatted(value.decorated(format!("{}\n  {heading}", between.trim_end()), ""));
    array.set_trailing_comma(true);
    array.set_trailing(format!(" # {}\n", comment.replace(char::is_control, " ")));
}

fn raw(text: Option<&RawString>) -> &str {
    text.and_then(RawString::as_str).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_table_keeps_its_text_and_gains_the_entries() {
        let entries = [(List::Names, "new"), (List::Modules, "a\"b")].map(|(list, name)| ExternalName {
            list,
            name: name.into(),
            is_suspect: list == List::Names,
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
            assert!(
                before.chars().filter(|it| !matches!(it, ' ' | '\t')).all(|kept| letters.any(|letter| letter == kept)),
                "{after}"
            );
            let config: Config = toml::from_str(&with_line_feeds(&after)).unwrap();
            assert_eq!((config.external.names.last().unwrap().as_str(), config.external.complete), ("new", true));
            assert_eq!((config.external.modules, config.apps.last()), (vec!["a\"b".to_owned()], apps.last()));
            assert_eq!(complete(&after, &[], &entries).unwrap(), after);
        }
    }
}
