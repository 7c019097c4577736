//! Libraries that are known to have no AngularJS module, so that a missing copy of one hides no name.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct PlainLibraries {
    pub(super) scripts: FxHashSet<&'static str>,
    pub(super) packages: FxHashSet<&'static str>,
    families: Vec<&'static str>,
}

pub(super) static PLAIN: LazyLock<PlainLibraries> = LazyLock::new(|| {
    let (mut plain, mut section) = (PlainLibraries::default(), "");
    for line in include_str!("plain.txt").lines().filter(|line| !line.starts_with('#')) {
        let names = line.split_ascii_whitespace();
        match section {
            _ if line.starts_with('[') => section = line,
            "[scripts]" => plain.scripts.extend(names),
            "[packages]" => plain.packages.extend(names),
            _ => plain.families.extend(names),
        }
    }
    plain
});

/// For the name of a package on npm or Bower.
pub fn is_plain_package(name: &str) -> bool {
    let name = name.to_lowercase();
    let is_in_family = PLAIN.families.iter().any(|start| name.starts_with(start)) && !mentions_angular(&name);
    is_in_family || PLAIN.packages.contains(name.as_str()) || PLAIN.scripts.contains(name.as_str())
}

/// For a script's name in lower case, without folder, version, `.min` and `.js`.
pub fn is_plain_script(stem: &str) -> bool {
    // `jquery.` starts the names of plugins; a name such as `react-widgets` may be the app's own bundle.
    PLAIN.scripts.contains(stem) || stem.starts_with("jquery.") && !mentions_angular(stem)
}

fn mentions_angular(name: &str) -> bool {
    name.contains("angular") || name.split(['-', '.', '/']).any(|word| word.starts_with("ng"))
}
