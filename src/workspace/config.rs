//! `angularjs-analyzer.toml`. The comments on its types are the descriptions in its JSON schema.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemars::{JsonSchema, Schema};
use serde::{Deserialize, Deserializer, de};
use toml::Spanned;

use super::file::describe;
use super::patterns::Patterns;
use super::{ColumnUnit, LineIndex, Span, read_text};

use crate::wording::nearest;

pub const CONFIG_FILE: &str = "angularjs-analyzer.toml";

/// Settings of angularjs-analyzer. All are optional.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(title = "angularjs-analyzer.toml")]
pub struct Config {
    /// If given, only the scripts and pages that match are analysed. A path that is spelled out is read even if it
    /// is hidden or ignored. Patterns are written as in `.gitignore`.
    #[schemars(with = "Vec<String>")]
    pub(super) include: Patterns,
    /// Files and folders to leave out. Patterns are written as in `.gitignore`.
    #[schemars(with = "Vec<String>")]
    pub(super) exclude: Patterns,
    /// Third-party code: read for what it registers, and never judged. Patterns are written as in `.gitignore`.
    #[schemars(with = "Vec<String>")]
    libraries: Patterns,
    /// Apps that no page or `angular.bootstrap` call shows, and those that `init` has found.
    pub apps: Vec<AppConfig>,
    /// Loading moves the apps with `started-by` here.
    #[serde(skip)]
    pub recorded_apps: Vec<AppConfig>,
    pub external: External,
    /// Whether a build step such as ng-annotate annotates functions. Detected when absent.
    #[schemars(with = "bool", skip_serializing_if = "Option::is_none")]
    pub annotated_by_build: Option<bool>,
    /// The version of AngularJS, such as "1.5". Detected when absent.
    #[serde(deserialize_with = "angular_version")]
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    pub angular_version: Option<String>,
    /// The level of each rule that should differ from its default.
    #[schemars(with = "BTreeMap<String, Level>")]
    rules: BTreeMap<Spanned<String>, Level>,
}

/// An app: a root module and the scripts that are loaded with it.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct AppConfig {
    /// The root module.
    pub module: String,
    /// Files or globs relative to the root, in load order. Empty means the whole workspace.
    #[serde(default, deserialize_with = "globs")]
    pub scripts: Vec<String>,
    /// Whether the app starts in strict mode, as with `ng-strict-di`.
    #[serde(default)]
    pub strict_di: bool,
    /// The page or script that starts the app. Without `scripts` or `strict-di`, the app is then found as if it had
    /// no entry, and `check` says so when it is no longer found.
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    #[serde(default)]
    pub started_by: Option<String>,
}

/// What something outside the workspace supplies. `*` matches any text.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct External {
    /// Modules that exist and register nothing but `names`.
    pub modules: Vec<String>,
    /// Names that can be injected, and controllers and filters.
    pub names: Vec<String>,
    /// Names that code which cannot be followed passes to the functions that it calls.
    pub locals: Vec<String>,
    /// Global variables. Once this list is there, a variable that is not on it and that no script defines is reported.
    #[schemars(with = "Vec<String>", skip_serializing_if = "Option::is_none")]
    pub globals: Option<Vec<String>>,
    /// Whether these lists are all that comes from outside, so that any other missing name is an error.
    pub complete: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, JsonSchema)]
#[schemars(rename_all = "lowercase")]
pub enum Level {
    Off,
    Hint,
    Info,
    Warning,
    Error,
}

impl<'de> Deserialize<'de> for Level {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use Level::{Error, Hint, Info, Off, Warning};
        let levels = [("error", Error), ("warning", Warning), ("info", Info), ("hint", Hint), ("off", Off)];
        let value = toml::Value::deserialize(deserializer)?;
        let written = value.as_str().unwrap_or_default();
        levels.into_iter().find(|&(name, _)| name == written).map(|(_, level)| level).ok_or_else(|| {
            de::Error::custom(match nearest(written, levels.map(|(name, _)| name)) {
                Some(right) => format!("unknown level `{written}`; did you mean `{right}`?"),
                None => r#"expected "error", "warning", "info", "hint" or "off""#.to_owned(),
            })
        })
    }
}

impl Config {
    /// The settings of the workspace at `root`; the defaults if it has no such file. `is_rule` judges a rule's name.
    pub fn load(root: &Path, is_rule: impl Fn(&str) -> Result<(), String>) -> Result<Self, ConfigError> {
        let path = root.join(CONFIG_FILE);
        let failure = |text, span: Option<Range<usize>>, message| ConfigError {
            path: path.clone(),
            text,
            span: span.map_or_else(Span::default, |span| Span::new(span.start, span.end)),
            message,
        };
        let text = match read_text(&path) {
            Ok(text) => text,
            Err(_) if path.symlink_metadata().is_err() => return Ok(Self::default()),
            Err(error) => return Err(failure("".into(), None, format!("cannot be read: {}", describe(&error)))),
        };
        let mut config: Self = toml::from_str(&with_line_feeds(&text))
            .map_err(|error| failure(text.clone(), error.span(), reword(error.message())))?;
        for rule in config.rules.keys() {
            is_rule(rule.get_ref()).map_err(|message| failure(text.clone(), Some(rule.span()), message))?;
        }
        let is_record = |app: &AppConfig| app.started_by.is_some() && app.scripts.is_empty() && !app.strict_di;
        (config.recorded_apps, config.apps) = config.apps.into_iter().partition(is_record);
        Ok(config)
    }

    /// Whether the user says that this path, relative to the root, is third-party code.
    pub fn is_library(&self, relative: &str) -> bool {
        self.libraries.matches(relative, false)
    }

    /// `None` where the rule keeps its default.
    pub fn rule_level(&self, name: &str) -> Option<Level> {
        self.rules.get(name).copied()
    }

    /// `rules` are their names and summaries.
    pub fn json_schema<'a>(rules: impl Iterator<Item = (&'a str, &'a str)>) -> Schema {
        // Draft 7 is what editors' TOML support reads.
        let mut schema = schemars::generate::SchemaSettings::draft07().into_generator().into_root_schema_for::<Self>();
        if let Some(table) = schema.pointer_mut("/properties/rules") {
            let level = std::mem::replace(&mut table["additionalProperties"], false.into());
            let property = |summary| serde_json::json!({ "description": summary, "allOf": [level] });
            table["properties"] = rules.map(|(name, summary)| (name, property(summary))).collect();
        }
        schema
    }
}

/// TOML forbids a lone CR. Offsets stay the same.
pub fn with_line_feeds(text: &str) -> String {
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}

#[derive(Clone, Debug)]
pub struct ConfigError {
    pub path: PathBuf,
    pub text: Arc<str>,
    pub span: Span,
    pub message: String,
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let at = LineIndex::new(self.text.clone()).position(self.span.start, ColumnUnit::Utf32);
        write!(f, "{}:{}:{}: {}", self.path.display(), at.line + 1, at.column + 1, self.message)
    }
}

/// Serde lists the right names between backticks, after the wrong one.
fn reword(message: &str) -> String {
    let Some((wrong, expected)) = message.strip_prefix("unknown field `").and_then(|rest| rest.split_once("`, "))
    else {
        return message.replace("a sequence", "an array").replace("missing field", "missing key");
    };
    match nearest(wrong, expected.split('`').skip(1).step_by(2)) {
        Some(right) => format!("unknown key `{wrong}`; did you mean `{right}`?"),
        None => format!("unknown key `{wrong}`; {expected}"),
    }
}

fn angular_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    let version = String::deserialize(deserializer)?;
    let numbers: Result<Vec<u32>, _> = version.split('.').map(str::parse).collect();
    match numbers.as_deref() {
        Ok([1, 0..=8] | [1, 0..=8, _]) => Ok(Some(version)),
        _ => Err(de::Error::custom(format!("`{version}` is no version of AngularJS; write \"1.5\" or \"1.5.11\""))),
    }
}

fn globs<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let checked = |glob: String| {
        let glob = super::with_slashes(&glob).trim_start_matches("./").to_owned();
        globset::Glob::new(&glob).map(|_| glob).map_err(de::Error::custom)
    };
    Vec::deserialize(deserializer)?.into_iter().map(checked).collect()
}
