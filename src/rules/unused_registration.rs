use std::hash::Hasher;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use ustr::UstrSet;

use super::Rule;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{App, AppKind, Injection, InjectionKind, Phase, Target, Verdict};
use crate::model::{Controller, Name, Recipe, Registration};
use crate::sources::{Derived, Role, Source, Sources};
use crate::syntax::Node;
use crate::workspace::Language;

pub static RULE: Rule = Rule {
    name: "unused-registration",
    default_severity: Some(Severity::Hint),
    summary: "A service, controller, filter or directive that nothing uses",
    documentation: "\
Nothing injects the name, no template, route or dialog uses it, and no string or markup in the workspace mentions it.

The rule errs on the side of silence. It judges only code that a started app loads, since a library is used from
outside. It spares a name that a computed lookup could produce, and one that replaces another registration. It cannot
see markup that the server makes, so look there before you delete.

## Example

```js
// app.js
angular.module('app', []).filter('shout', function () {
  return function (text) { return text.toUpperCase(); };
});
```

## Cure

Delete the registration.

```js
// app.js
angular.module('app', []);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, .. } = analysis;
    let started = || model.apps.iter().filter(|app| app.kind == AppKind::Started);
    if started().next().is_none() {
        return;
    }
    let uses = Uses::new(analysis);
    let suspects: Vec<_> = started()
        .flat_map(|app| sole_registrations(app).map(move |registration| (app, registration)))
        .filter(|(app, registration)| !uses.may_use(app, registration))
        .filter_map(|(_, registration)| Some((registration, registration.name.at?)))
        .filter(|&(registration, at)| {
            registration.name.literal == Some(at) && sources.get(at.file).role == Role::Source
        })
        .filter(|(registration, _)| registration.name.text.chars().all(is_word_character))
        .collect();
    if suspects.is_empty() {
        return;
    }
    let mentions = count_mentions(analysis, suspects.iter().map(|(it, _)| fingerprint(&it.name.text)).collect());
    for (registration, at) in suspects {
        let name = registration.name.text;
        let own_mentions = usize::from(matches!(sources.get(at.file).script()[at.node], Node::Str(_)));
        if mentions.get(&fingerprint(&name)).is_none_or(|&count| count <= own_mentions) {
            let message = format!("the {} `{name}` is never used", registration.recipe.method());
            findings.push(Diagnostic::new(&RULE, sources.name_place(at), message).named(name));
        }
    }
}

/// One that replaces another is there for the users of that other, which may be a library's.
fn sole_registrations(app: &App) -> impl Iterator<Item = &Registration> {
    let services = app.services.values().chain(app.controllers.values());
    let sole = services.filter(|service| service.losers.is_empty()).map(|service| &app.program[service.winner]);
    let directives = app.directives.values().filter(|all| all.len() == 1).map(|all| &app.program[all[0]]);
    sole.filter(|it| !matches!(it.recipe, Recipe::Directive | Recipe::Component | Recipe::Animation)).chain(directives)
}

/// What any app or spec asks for, by the names in the injector.
#[derive(Default)]
struct Uses {
    keys: UstrSet,
    computed_services: FxHashSet<Name>,
    computed_filters: FxHashSet<Name>,
    computed_controllers: FxHashSet<Name>,
}

impl Uses {
    fn new(analysis: &Analysis) -> Self {
        let mut uses = Self::default();
        let mut programs = FxHashSet::default();
        let pattern = |name: Name| Name::built_in(&name.text);
        for (index, app) in analysis.model.apps.iter().enumerate() {
            uses.keys.extend(analysis.templates.services_used(index));
            uses.keys.extend(analysis.templates.controllers_used(index).into_iter().map(|(name, _)| name));
            // A library may inject what the app is to supply, and its injections are not judged.
            if programs.insert(Arc::as_ptr(&app.program)) {
                uses.keys.extend(app.program.injectables.iter().flat_map(|it| &it.tokens).map(|token| token.text));
            }
            let is_counted = |it: &&Injection| {
                matches!(
                    (it.kind, it.phase, &it.verdict),
                    (InjectionKind::Parameter(_), Phase::Run, Verdict::Resolved(_))
                )
            };
            for injection in app.injections.iter().filter(|it| !is_counted(it)) {
                let token = injection.token;
                match injection.verdict {
                    Verdict::Resolved(Target::Service(id) | Target::Provider(id)) => {
                        uses.keys.insert(app.program[id].key)
                    }
                    _ if token.is_exact() => uses.keys.insert(token.text),
                    _ if !is_written_here(&analysis.sources, token) => false,
                    _ if injection.kind == InjectionKind::Filter => uses.computed_filters.insert(pattern(token)),
                    _ => uses.computed_services.insert(pattern(token)),
                };
            }
            for &view in &app.views {
                if let Controller::Named(name) = app.program[view].controller {
                    if name.is_exact() {
                        uses.keys.insert(name.text);
                    } else if is_written_here(&analysis.sources, name) {
                        uses.computed_controllers.insert(pattern(name));
                    }
                }
            }
        }
        uses
    }

    fn may_use(&self, app: &App, registration: &Registration) -> bool {
        let Registration { recipe, name, key, .. } = *registration;
        let may_give = |patterns: &FxHashSet<Name>, text: &str| patterns.iter().any(|pattern| pattern.may_be(text));
        self.keys.contains(&key)
            || match recipe {
                Recipe::Controller => may_give(&self.computed_controllers, &key),
                Recipe::Filter => may_give(&self.computed_filters, &name.text),
                Recipe::Directive | Recipe::Component => false,
                // Libraries take their settings from constants and values of agreed names.
                Recipe::Constant | Recipe::Value if !app.unread_modules.is_empty() => true,
                _ => may_give(&self.computed_services, &key),
            }
    }
}

/// A library's computed lookups get their names from the app's strings, which count as mentions.
fn is_written_here(sources: &Sources, name: Name) -> bool {
    name.at.is_some_and(|at| sources.get(at.file).role == Role::Source)
}

fn count_mentions(analysis: &Analysis, wanted: FxHashSet<u32>) -> FxHashMap<u32, usize> {
    let sources = &analysis.sources;
    let files = sources.listed().par_iter().map(|&file| sources.get(file)).filter(|source| source.role.is_judged());
    let found: Vec<u32> = files
        .flat_map_iter(|source| source.derived::<Mentioned>().0.iter().copied().filter(|word| wanted.contains(word)))
        .collect();
    let mut counts = FxHashMap::default();
    for word in found {
        *counts.entry(word).or_default() += 1;
    }
    counts
}

struct Mentioned(Box<[u32]>);

impl Derived for Mentioned {
    fn derive(source: &Source) -> Self {
        Self(words(source))
    }
}

/// The fingerprints of the words in a script's strings, or in all of any other file; each at most twice.
fn words(source: &Source) -> Box<[u32]> {
    let text = &*source.file.text;
    let mut counts = FxHashMap::<u32, usize>::default();
    let mut add = |text: &str, separators: &[char]| {
        for word in text.split(|character| !is_word_character(character)).filter(|word| !word.is_empty()) {
            let parts = word.split(separators).filter(|part| part.len() < word.len());
            let bare = ["data-", "x-"].into_iter().filter_map(|prefix| word.strip_prefix(prefix));
            for spelling in parts.chain(bare).chain([word]) {
                *counts.entry(fingerprint(spelling)).or_default() += 1;
            }
        }
    };
    match source.file.language {
        Language::Html | Language::Indented | Language::Data => add(text, &[':', '.']),

        Language::JavaScript | Language::TypeScript | Language::Tsx => {
            let script = source.script();
            for (id, node) in script.nodes() {
                match node {
                    // Dots join here, or `card.html` and the module `app.card` would mention `card`.
                    Node::Str(string) if !string.starts_with('.') => add(&string, &[':']),
                    Node::Text => add(text.get(script.span(id).range()).unwrap_or_default(), &[':', '.']),
                    _ => {}
                }
            }
        }
    }
    counts.into_iter().flat_map(|(word, count)| std::iter::repeat_n(word, count.min(2))).collect()
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '$' | '_' | '-' | ':' | '.')
}

/// The same for `userCard`, `user-card` and `user:card`. A collision only silences a hint.
fn fingerprint(word: &str) -> u32 {
    let mut hasher = FxHasher::default();
    word.bytes().filter(|byte| !b"-_:".contains(byte)).for_each(|byte| hasher.write_u8(byte.to_ascii_lowercase()));
    hasher.finish() as u32
}
