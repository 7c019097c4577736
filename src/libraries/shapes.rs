//! The members of libraries' services and providers, and of the objects that AngularJS's services hand out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Package, packages};

/// The name of the shape of every scope but the root.
pub const SCOPE: &str = ":scope";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LibraryMember {
    /// Empty for a call of the object itself.
    pub name: &'static str,
    /// For a function, the names of its parameters, parted by commas.
    pub parameters: Option<&'static str>,
    /// The name of the shape that the function returns, or that the property holds.
    pub gives: Option<&'static str>,
}

/// An object as all the packages of an app leave it. What the app's own code adds is not here.
#[derive(Default)]
pub struct LibraryShape {
    /// A name comes once for each package or version that has it.
    members: Vec<LibraryMember>,
    is_open: bool,
    /// Names under which its library may add a method later.
    assigned: Vec<&'static FxHashSet<&'static str>>,
}

impl LibraryShape {
    /// The shape of a service (`$http`), a provider (`$httpProvider`) or what a member gives (`:promise`).
    /// `loaded` has the packages whose modules the app loads, each with whether it surely uses that minor version.
    pub fn find(name: &str, loaded: impl IntoIterator<Item = (&'static Package, bool)>) -> Option<Self> {
        let (mut shape, mut is_found) = (Self::default(), false);
        for (package, is_sure) in loaded {
            // Every release line of AngularJS is recorded, but only samples of other libraries.
            let is_any_release = !is_sure && package.is_official();
            let others = if is_any_release { packages() } else { &[] };
            let others = others.iter().rev().filter(|it| it.name == package.name && it.version != package.version);
            for recorded in [package].into_iter().chain(others).map(Package::shapes) {
                let Some(part) = recorded.by_name.get(name) else { continue };
                is_found |= !part.is_addition;
                shape.is_open |= !part.is_complete || package.is_partial || !(is_sure || is_any_release);
                shape.members.extend(&part.members);
                shape.assigned.push(&recorded.assigned);
            }
        }
        is_found.then_some(shape)
    }

    pub fn member(&self, name: &str) -> Option<&LibraryMember> {
        self.members.iter().find(|member| member.name == name)
    }

    /// How the object itself is called, if it is a function.
    pub fn call(&self) -> Option<&LibraryMember> {
        self.member("")
    }

    /// Each member that is meant for apps, once.
    pub fn public_members(&self) -> impl Iterator<Item = &LibraryMember> {
        let mut seen = FxHashSet::default();
        self.members.iter().filter(move |it| !it.name.is_empty() && !it.name.starts_with("$$") && seen.insert(it.name))
    }

    /// Whether calling this member surely throws. Plain data may be set later, so reading one proves nothing.
    pub fn lacks_method(&self, name: &str) -> bool {
        const OF_OBJECTS: &str = "constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString \
            valueOf __defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__";
        let is_inherited = OF_OBJECTS.split(' ').any(|it| it == name)
            || self.call().is_some() && matches!(name, "apply" | "bind" | "call");
        let is_recordable =
            !name.starts_with("$$") && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_' || it == b'$');
        let may_come_later = self.is_open || self.assigned.iter().any(|names| names.contains(name));
        is_recordable && !is_inherited && !may_come_later && self.member(name).is_none()
    }
}

/// What one version of a package contributes.
pub(super) struct RecordedShapes {
    by_name: FxHashMap<&'static str, Part>,
    assigned: FxHashSet<&'static str>,
}

struct Part {
    members: Vec<LibraryMember>,
    is_complete: bool,
    /// The object is another package's.
    is_addition: bool,
}

impl RecordedShapes {
    pub(super) fn parse<Lines: Iterator<Item = &'static str>>(
        shapes: Lines,
        additions: Lines,
        assigned: Lines,
    ) -> Self {
        let mut by_name = FxHashMap::default();
        for (line, is_addition) in shapes.map(|line| (line, false)).chain(additions.map(|line| (line, true))) {
            let mut words = line.split_ascii_whitespace();
            let Some(name) = words.next() else { continue };
            let part = by_name.entry(name).or_insert(Part { members: Vec::new(), is_complete: true, is_addition });
            part.is_complete &= words.next() == Some("complete");
            part.members.extend(words.map(LibraryMember::parse));
        }
        Self { by_name, assigned: assigned.flat_map(str::split_ascii_whitespace).collect() }
    }
}

impl LibraryMember {
    /// From `name`, `name(a,b)` or either with `>shape`.
    fn parse(word: &'static str) -> Self {
        let (head, gives) = word.split_once('>').map_or((word, None), |(head, gives)| (head, Some(gives)));
        let (name, parameters) =
            head.split_once('(').map_or((head, None), |(name, list)| (name, list.strip_suffix(')')));
        Self { name, parameters, gives }
    }
}
