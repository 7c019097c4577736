//! What the name of an unread module or script says about who wrote it and what it registers.

use ustr::Ustr;

use super::mentions::lower_words;

/// They say that a name has to do with AngularJS, or what kind of thing it is, but not which.
const COMMON_WORDS: &str = "angular angularjs ng ui js min module modules node bower components dist lib libs vendor \
    src service services factory provider ctrl controller filter directive";
/// A script or module that holds only settings is named with one of these.
const SETTINGS_WORDS: &str = "config configuration conf constant constants env environment meta metadata setting \
    settings version revision";
/// A build or a server also writes what is named with these.
const GENERATED_WORDS: &str = "translations locale locales generated";
/// A name that ends in one of these stands for code, and not for data.
const CODE_WORDS: &str = "service svc srv factory model api client store manager helper util utils resource";
/// Packages with these words run in the build, and are in no page.
const TOOL_WORDS: &str = "gulp grunt karma babel webpack rollup eslint types";
/// A shorter word is part of other words by chance.
const SHORTEST_PART: usize = 4;

fn is_among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

pub fn telling_words(name: &str) -> impl Iterator<Item = Ustr> {
    lower_words(name).filter(|word| word.len() > 1 && !is_among(COMMON_WORDS, word))
}

pub fn may_be_generated(module: &str) -> bool {
    lower_words(module).any(|word| is_among(SETTINGS_WORDS, &word) || is_among(GENERATED_WORDS, &word))
}

/// Whether a module or a script is named as one that holds only settings.
pub fn holds_settings(name_or_url: &str) -> bool {
    let name = name_or_url.rsplit('/').next().unwrap_or(name_or_url);
    telling_words(name).last().is_some_and(|word| is_among(SETTINGS_WORDS, &word))
}

/// Whether a service is named as code is, and not after settings.
pub fn is_named_as_code(name: &str) -> bool {
    let words: Vec<_> = lower_words(name).collect();
    let is_data = |word: &Ustr| is_among(SETTINGS_WORDS, word);
    matches!(&words[..], [_, .., last] if is_among(CODE_WORDS, last)) && !words.iter().any(is_data)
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
    if wanted.is_empty() || lower_words(package).any(|word| is_among(TOOL_WORDS, &word)) {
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
