//! Guesses from the name of a module, a package, a script or a service.

use ustr::Ustr;

use crate::near::words;

/// They say that a name has to do with AngularJS, or what kind of thing it is, but not which.
const COMMON_WORDS: &str = "angular angularjs ng ui js min module modules node bower components dist lib libs vendor \
    src service services factory provider ctrl controller filter directive";
/// What differs between installations, releases or languages is written by a build or a server, and named so.
const DATA_WORDS: &str = "config configuration conf constant constants env environment meta metadata setting \
    settings version revision secret secrets credentials translations locale locales generated";
/// A shorter word is part of other words by chance.
const SHORTEST_PART: usize = 4;

pub(super) fn is_among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed.eq_ignore_ascii_case(word))
}

pub fn lower_words(name: &str) -> impl Iterator<Item = Ustr> {
    words(name).map(|word| Ustr::from(&word.to_ascii_lowercase()))
}

pub fn telling_words(name: &str) -> impl Iterator<Item = Ustr> {
    lower_words(name).filter(|word| word.len() > 1 && !is_among(COMMON_WORDS, word))
}

/// Whether any part of a module's or a script's name speaks of data, as in `appconfig.local.js`.
pub fn may_be_generated(name_or_url: &str) -> bool {
    let name = name_or_url.rsplit('/').next().unwrap_or(name_or_url);
    lower_words(name).any(|word| DATA_WORDS.split_ascii_whitespace().any(|data| word.ends_with(data)))
}

/// The last word says what a thing is: `shop.config` is data, and `config.editor` is not.
pub fn holds_only_data(name: &str) -> bool {
    telling_words(name).last().is_some_and(|word| is_among(DATA_WORDS, &word))
}

/// The build steps that fill `$templateCache` name their modules so, or after each template's file.
pub fn holds_only_templates(name: &str) -> bool {
    lower_words(name)
        .any(|word| ["template", "templates", "tpl", "tpls", "partials"].iter().any(|it| word.ends_with(it)))
        || name.ends_with(".html")
}

/// Such a package or script runs in the build, and is in no page.
pub fn is_named_as_tool(name: &str) -> bool {
    const TOOLS: &str = "gulp grunt karma protractor babel webpack rollup eslint ng-annotate";
    name.starts_with("@types/") || TOOLS.split(' ').any(|tool| name.to_ascii_lowercase().contains(tool))
}

/// Tutorials and generators give a root module such a name.
pub fn is_named_as_app(module: &str) -> bool {
    module == "app" || ["App", ".app", "-app", "Application"].iter().any(|ending| module.ends_with(ending))
}

/// Routers show their views in `ng-view`, `ui-view`, `ion-nav-view` and the like.
pub fn is_named_as_outlet(directive: &str) -> bool {
    words(directive).any(|word| is_among("view outlet", word))
}

/// Every author ends names with these, so they tell nothing of who wrote one.
pub fn is_common_ending(word: &str) -> bool {
    is_among("service factory provider config options api utils helper", word)
}

/// The words that some unread code goes by.
#[derive(Clone, Default)]
pub struct Theme(Vec<Ustr>);

impl Theme {
    pub fn of<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self(names.into_iter().flat_map(telling_words).collect())
    }

    pub fn has_word(&self, word: &str) -> bool {
        let holds = |whole: &str, part: &str| part.len() >= SHORTEST_PART && whole.contains(part);
        self.0.iter().any(|own| *own == word || holds(own, word) || holds(word, own))
    }

    pub fn resembles(&self, name: &str) -> bool {
        telling_words(name).any(|word| self.has_word(&word))
    }

    /// Whether this very word, or the one that it is cut from, is among its own.
    pub fn accounts_for(&self, odd_word: &str) -> bool {
        self.0.iter().any(|own| *own == odd_word || odd_word.len() >= SHORTEST_PART && own.contains(odd_word))
    }
}

/// Whether a package's name, or the URL of a library's script, is that of the module.
pub fn is_package_of(package: &str, module: &str) -> bool {
    const VENDOR_PREFIX: usize = 3;
    let joined = |name| telling_words(name).map(|word| word.as_str()).collect::<String>();
    let (package_text, mut wanted) = (joined(package), telling_words(module).collect::<Vec<_>>());
    if wanted.is_empty() || is_named_as_tool(package) {
        return false;
    }
    // Manifests are read in lower case, which hides where the words of `ngFlowchart` part.
    let bare = ["angularjs", "angular", "ng"].iter().find_map(|prefix| package_text.strip_prefix(prefix));
    if [Some(package_text.as_str()), bare].contains(&Some(&joined(module))) {
        return true;
    }
    // Authors put their own name in front: `ja.qr` is in `angular-qr`.
    let after_author = module.split_once('.').map(|(_, rest)| telling_words(rest).collect::<Vec<_>>());
    match after_author.filter(|words| !words.is_empty()) {
        Some(words) => wanted = words,
        None if wanted[0].len() <= VENDOR_PREFIX && wanted.len() > 1 => _ = wanted.remove(0),
        None => {}
    }
    let is_for_browsers = package.contains('/') || lower_words(package).any(|word| is_among(COMMON_WORDS, &word));
    is_for_browsers && wanted.iter().all(|word| package_text.contains(word.as_str()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_package_is_known_by_the_words_of_its_module() {
        for (package, module, is_its) in [
            ("angular-pinboard", "pinboard", true),
            ("ng-focus-on", "focusOn", true),
            ("angular-qr", "ja.qr", true),
            ("ngpinboard", "pinboard", true),
            ("angular-json-tree", "kim42.jsonTree", true),
            ("bower_components/slimscroll/slim.js", "ui.slimscroll", true),
            ("passport-auth", "auth", false),
            ("gulp-angular-routes", "routes", false),
            ("angular-chart", "shop.chartData", false),
        ] {
            assert_eq!(is_package_of(package, module), is_its, "{package}");
        }
    }
}
