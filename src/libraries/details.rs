//! Finds a package's part of `details.txt`, which only the rules for members, markup and globals need.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::directives::LibraryDirective;
use super::shapes::RecordedShapes;
use super::{Package, sections};

pub(super) const DETAILS: &str = include_str!("details.txt");

/// The lines for one version of a package. Each kind is parsed on first use.
#[derive(Default)]
struct Details {
    text: &'static str,
    shapes: OnceLock<RecordedShapes>,
    directives: OnceLock<Vec<LibraryDirective>>,
}

impl Details {
    /// What follows the keyword on each line that starts with it.
    fn lines(&self, keyword: &'static str) -> impl Iterator<Item = &'static str> + use<> {
        self.text.lines().filter_map(move |line| line.strip_prefix(keyword)?.strip_prefix(' '))
    }
}

impl Package {
    /// The directives and components of all its modules, in the order of registration.
    pub fn directives(&self) -> &'static [LibraryDirective] {
        let details = self.details();
        details.directives.get_or_init(|| details.lines("directive").filter_map(LibraryDirective::parse).collect())
    }

    /// The globals that its scripts define as they load.
    pub fn globals(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.details().lines("globals").flat_map(str::split_ascii_whitespace)
    }

    /// Whether loading this module only registers things: it runs no block, and changes nothing of another module.
    pub fn is_passive(&self, module: &str) -> bool {
        self.details().lines("passive").flat_map(str::split_ascii_whitespace).any(|name| name == module)
    }

    pub(super) fn shapes(&self) -> &'static RecordedShapes {
        let details = self.details();
        details.shapes.get_or_init(|| {
            RecordedShapes::parse(details.lines("shape"), details.lines("adds"), details.lines("assigns"))
        })
    }

    fn details(&self) -> &'static Details {
        static NONE: LazyLock<Details> = LazyLock::new(Details::default);
        static BY_RELEASE: LazyLock<FxHashMap<(&str, &str), Details>> = LazyLock::new(|| {
            let index = |section: &'static str| {
                let (title, text) = section.split_once('\n').unwrap_or((section, ""));
                Some((title.split_once(' ')?, Details { text, ..Details::default() }))
            };
            sections(DETAILS, "\npackage ").skip(1).filter_map(index).collect()
        });
        BY_RELEASE.get(&(self.name, self.version)).unwrap_or(&NONE)
    }
}
