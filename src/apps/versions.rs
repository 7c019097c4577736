//! Which versions of a package the workspace may run: what is installed or locked, or else all that a range allows.

use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;
use semver::{Comparator, Op};

use super::installed::{read_json, stores};
use crate::sources::Sources;

/// A major and a minor number. The catalogue does not tell patches apart.
pub type Minor = (u64, u64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Versions {
    pub oldest: Minor,
    pub newest: Minor,
}

impl Versions {
    const ANY: Self = Self { oldest: (0, 0), newest: (u64::MAX, u64::MAX) };

    /// The first version number in a text, such as a banner.
    pub fn find(text: &str) -> Option<Self> {
        static NUMBER: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"([0-9]{1,3})\.([0-9]{1,3})").expect("a valid pattern"));
        let found = NUMBER.captures(text)?;
        let minor = (found[1].parse().ok()?, found[2].parse().ok()?);
        Some(Self { oldest: minor, newest: minor })
    }

    /// A range of npm or Bower, also after an alias or a repository. `None` if it says nothing, as `latest` does.
    pub fn of_range(range: &str) -> Option<Self> {
        static COMPARATOR: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"(?:^|\s)(- |[<>=~^]*)\s*v?([0-9][0-9.xX*]*)").expect("a valid pattern"));
        let of_choice = |choice: &str| {
            let bounds = COMPARATOR.captures_iter(choice).map(|found| {
                let operator = match &found[1] {
                    "- " => "<=",
                    "" if choice.contains(" - ") => ">=",
                    "" => "=",
                    written => written,
                };
                Comparator::parse(&format!("{operator}{}", &found[2])).map_or(Self::ANY, Self::of_comparator)
            });
            bounds.fold(Self::ANY, |a, b| Self { oldest: a.oldest.max(b.oldest), newest: a.newest.min(b.newest) })
        };
        let choices = range.rsplit(['#', '@', ':']).next()?.split("||");
        choices.map(of_choice).reduce(Self::or).filter(|&all| all != Self::ANY)
    }

    fn of_comparator(Comparator { op, major, minor, patch, .. }: Comparator) -> Self {
        let (oldest, newest) = ((major, minor.unwrap_or(0)), (major, minor.unwrap_or(u64::MAX)));
        match op {
            Op::Greater | Op::GreaterEq => Self { oldest, ..Self::ANY },
            Op::Less if patch.unwrap_or(0) == 0 => {
                let before = oldest.1.checked_sub(1).map_or((major.saturating_sub(1), u64::MAX), |it| (major, it));
                Self { newest: before, ..Self::ANY }
            }
            Op::Less | Op::LessEq => Self { newest, ..Self::ANY },
            Op::Caret if major > 0 => Self { oldest, newest: (major, u64::MAX) },
            _ => Self { oldest, newest },
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self { oldest: self.oldest.min(other.oldest), newest: self.newest.max(other.newest) }
    }

    pub fn allows(self, minor: Minor) -> bool {
        (self.oldest..=self.newest).contains(&minor)
    }

    /// Those of a dependency of the manifest in `folder`. An installed or locked one that the range forbids is stale.
    pub fn of_dependency(sources: &Sources, folder: &Path, name: &str, range: &str) -> Option<Self> {
        let allowed = Self::of_range(range);
        if allowed.is_some_and(|it| it.oldest == it.newest) {
            return allowed;
        }
        let folders = folder.ancestors().take_while(|folder| folder.starts_with(&sources.root));
        let facts = folders.flat_map(|folder| [installed(sources, folder, name), locked(sources, folder, name, range)]);
        facts.flatten().find(|fact| allowed.is_none_or(|it| it.allows(fact.oldest))).or(allowed)
    }
}

fn installed(sources: &Sources, folder: &Path, name: &str) -> Option<Versions> {
    let manifests = |store: std::path::PathBuf| ["package.json", ".bower.json"].map(|it| store.join(name).join(it));
    let mut manifests = stores(sources, folder).into_iter().flat_map(manifests);
    manifests.find_map(|path| Versions::find(read_json(sources, path)?["version"].as_str()?))
}

/// Lock files are large, and each has the version right after the heading of a package's entry. So none is parsed.
fn locked(sources: &Sources, folder: &Path, name: &str, range: &str) -> Option<Versions> {
    let of_npm = [format!("\"node_modules/{name}\": {{"), format!("\n    \"{name}\": {{")];
    let of_yarn = [format!("{name}@{range}"), format!("{name}@npm:{range}")];
    let of_pnpm = [format!(" {name}:\n"), format!(" '{name}':\n")];
    let formats = [
        ("npm-shrinkwrap.json", &of_npm),
        ("package-lock.json", &of_npm),
        ("yarn.lock", &of_yarn),
        ("pnpm-lock.yaml", &of_pnpm),
    ];
    formats.into_iter().find_map(|(file, headings)| {
        let text = sources.disk.read_text(&folder.join(file))?;
        let starts_name = |&at: &usize| !text[..at].ends_with(|it: char| it.is_alphanumeric() || "-/.".contains(it));
        let (start, heading) = headings.iter().find_map(|heading| {
            Some((memchr::memmem::find_iter(text.as_bytes(), heading).find(starts_name)?, heading))
        })?;
        Versions::find(text[start + heading.len()..].split_once("version")?.1.lines().next()?)
    })
}

#[cfg(test)]
mod tests {
    use super::Versions;

    #[test]
    fn a_range_allows_all_of_its_versions() {
        let allowed = |range| {
            let versions = Versions::of_range(range)?;
            Some((2..=8).filter(|&minor| versions.allows((1, minor))).map(|it| it.to_string()).collect::<String>())
        };
        for (range, minors) in [
            ("1.5.8", "5"),
            ("~1.4.0-rc.1", "4"),
            ("^1.6", "678"),
            ("1.x", "2345678"),
            ("<1.4.0", "23"),
            ("< 1.4.2", "234"),
            (">= 1.3 <1.6", "345"),
            (">=1.7.0 <2", "78"),
            ("1.3.x - 1.5.x", "345"),
            ("~1.4 || ~1.5", "45"),
            ("git://example.test/angular2/bower-angular.git#v1.3.2", "3"),
            ("npm:angular@1.7.9", "7"),
        ] {
            assert_eq!(allowed(range).as_deref(), Some(minors), "{range}");
        }
        for range in ["*", "latest", "", "file:../angular1.5"] {
            assert_eq!(allowed(range), None, "{range}");
        }
    }
}
