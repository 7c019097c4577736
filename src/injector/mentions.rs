//! Collects the names that one file spells, as evidence of who may register a missing name.

use std::sync::LazyLock;

use regex::Regex;
use ustr::{Ustr, UstrSet};

use crate::guesses::lower_words;
use crate::model::{Name, Recipe};
use crate::near::words;
use crate::sources::{Derived, Source};
use crate::syntax::{Node, NodeId, Script};

/// What a file's syntax tree says.
#[derive(Default)]
pub struct Mentions {
    /// The keys that its calls would register, whether or not they are seen to run.
    pub registered: UstrSet,
    /// What could become the name of a local: keys of objects, and strings that come with a value.
    pub keys: UstrSet,
    /// The keys of what it calls `resolve`, `locals` or `inputs`.
    pub local_keys: UstrSet,
    /// The names that it treats as the app's: in a spec's title, a doc comment, or a registered function's name.
    pub subjects: UstrSet,
    /// The words of `keys`, in lower case.
    pub words: UstrSet,
}

impl Derived for Mentions {
    fn derive(source: &Source) -> Self {
        let (script, mut mentions) = (source.script(), Self::default());
        for (_, node) in script.nodes() {
            match node {
                Node::Property { key, value, .. } => mentions.add_key(script, key, value),
                Node::Assign { target, value } => match script[target] {
                    Node::Member { object, key } if script[object] != Node::This => {
                        mentions.add_key(script, key, value)
                    }
                    _ => {}
                },
                Node::Call { callee, args } => mentions.add_call(script, callee, &script[args]),
                _ => {}
            }
        }
        mentions.subjects.extend(documented(&source.file.text));
        mentions.words = mentions.keys.iter().flat_map(|key| lower_words(key)).collect();
        mentions
    }
}

impl Mentions {
    fn add_key(&mut self, script: &Script, key: NodeId, value: NodeId) {
        let Some(key) = script.key(key) else { return };
        self.keys.insert(key);
        if !matches!(key.as_str(), "resolve" | "locals" | "inputs") {
            return;
        }
        // A helper may wrap the object.
        let given = if let Node::Call { args, .. } = script[value] { &script[args] } else { &[value][..] };
        for &object in given {
            let Node::Object(properties) = script[object] else { continue };
            let key_of = |&node| if let Node::Property { key, .. } = script[node] { script.key(key) } else { None };
            self.local_keys.extend(script[properties].iter().filter_map(key_of));
        }
    }

    fn add_call(&mut self, script: &Script, callee: NodeId, args: &[NodeId]) {
        let &[first, second, ..] = args else { return };
        let method = if let Node::Member { key, .. } = script[callee] { script.key(key) } else { script.word(callee) };
        let (Some(method), Some(name)) = (method, script.key(first)) else { return };
        match (method.as_str(), Recipe::from_method(&method)) {
            ("describe" | "fdescribe" | "xdescribe", _) => self.subjects.extend(subject_of(&name)),
            ("register", _) => self.registered.extend([name, Recipe::Filter.key(name)]),
            (_, Some(Recipe::Decorator)) => {}
            (_, Some(recipe)) => {
                self.registered.insert(recipe.key(name));
                let is_built = matches!(recipe, Recipe::Factory | Recipe::Service | Recipe::Controller);
                let function = script.word(second).filter(|it| is_built && *it != name && words(it).count() > 1);
                self.subjects.extend(function);
            }
            (_, None) => _ = self.keys.insert(name),
        }
    }
}

/// The name in a title such as `cartStore`, `Service: cart` or `cart filter`.
fn subject_of(title: &str) -> Option<Ustr> {
    let is_kind = |word: &str| Recipe::from_method(&word.to_lowercase()).is_some();
    match title.split([' ', ':']).filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
        [name] if words(name).count() > 1 => Some(name.into()),
        [kind, name] | [name, kind] if is_kind(kind) => Some(name.into()),
        _ => None,
    }
}

/// The names that ngdoc comments document. The syntax tree has no comments.
fn documented(text: &str) -> impl Iterator<Item = Ustr> {
    static NAMED: LazyLock<Regex> = LazyLock::new(|| {
        let pattern =
            r"(?-u)@ngdoc\s+(?:service|factory|provider|controller|filter)[\s*]+@name\s+(?:[\w.]+:)?([\w$.]+)";
        Regex::new(pattern).expect("a valid pattern")
    });
    NAMED.captures_iter(text).map(|found| Ustr::from(&found[1]))
}

/// The globals that a file may set. Any object may be `window`, so all keys count. `Name::ANY` is a computed one.
pub struct Globals(pub UstrSet);

impl Derived for Globals {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let is_window = |node| script.word(node).is_some_and(|it| matches!(&*it, "window" | "$window" | "globalThis"));
        let key = |(_, node)| match node {
            Node::Property { key, .. } => script.key(key),
            Node::Assign { target, .. } if let Node::Member { object, key } = script[target] => {
                (is_window(object) && script.key(key).is_none()).then(|| Name::ANY.into())
            }
            _ => None,
        };
        Self(script.assigned_names().chain(script.nodes().filter_map(key)).collect())
    }
}

/// What a file without a sound syntax tree may register: each name that follows a quote or precedes a colon.
pub struct Quoted(pub UstrSet);

impl Derived for Quoted {
    fn derive(source: &Source) -> Self {
        static NAME: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r#"['"`]([^\s'"`,()]+)|([\w$]+):"#).expect("a valid pattern"));
        let found = NAME.captures_iter(&source.file.text).filter_map(|found| found.get(1).or(found.get(2)));
        Self(found.map(|name| Ustr::from(name.as_str())).collect())
    }
}

/// Whether a file in a language that we do not read defines a module or registers something.
pub struct Wires(pub bool);

impl Derived for Wires {
    fn derive(source: &Source) -> Self {
        static CALL: LazyLock<Regex> = LazyLock::new(|| {
            let methods = "module|factory|service|provider|value|constant|controller|directive|component|filter";
            let kinds = "Service|Factory|Controller|Provider|Directive|Filter";
            Regex::new(&format!(
                r#"(?-u)angular\s*\.\s*module\b|\.({methods})[ (]+(\w+ )?['"][\w$.]+['"]\s*[, ]|extends ({kinds})\b"#
            ))
            .expect("a valid pattern")
        });
        Self(CALL.is_match(&source.file.text))
    }
}
