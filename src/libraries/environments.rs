//! The globals that exist before any script runs, from the npm package `globals`.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

const GLOBALS: &str = include_str!("globals.txt");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Environment {
    /// ECMAScript itself.
    Language,
    Browser,
    Worker,
    /// Node and CommonJS.
    Node,
    /// `define` and `require` of RequireJS.
    Amd,
    /// Jasmine, Mocha, Chai, Jest, QUnit and Protractor.
    Tests,
}

impl Environment {
    /// Those that define a global, in the order above. Empty for any other name.
    pub fn defining(name: &str) -> &'static [Self] {
        static BY_GLOBAL: LazyLock<FxHashMap<&str, Vec<Environment>>> = LazyLock::new(|| {
            let mut index = FxHashMap::<_, Vec<_>>::default();
            for mut words in GLOBALS.lines().map(str::split_ascii_whitespace) {
                let Some(environment) = words.next().and_then(Environment::from_keyword) else { continue };
                words.for_each(|global| index.entry(global).or_default().push(environment));
            }
            index
        });
        BY_GLOBAL.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn globals(self) -> impl Iterator<Item = &'static str> {
        let lines = GLOBALS.lines().filter_map(|line| line.split_once(' '));
        lines.filter(move |(keyword, _)| Self::from_keyword(keyword) == Some(self)).flat_map(|(_, all)| all.split(' '))
    }

    fn from_keyword(word: &str) -> Option<Self> {
        Some(match word {
            "language" => Self::Language,
            "browser" => Self::Browser,
            "worker" => Self::Worker,
            "node" => Self::Node,
            "amd" => Self::Amd,
            "tests" => Self::Tests,
            _ => return None,
        })
    }
}
