use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use ustr::Ustr;

use crate::analysis::{Analysis, EventUse, Events};
use crate::diagnostic::{Diagnostic, Remedy, Rule, Severity};
use crate::model::{EventAction, EventScope};
use crate::near;
use crate::sources::{Derived, Role, Source};

pub static RULE: Rule = Rule {
    name: "unmatched-event",
    default_severity: Some(Severity::Hint),
    summary: "An event that code listens for and nothing sends, or that is sent and nothing listens for",
    documentation: "\
AngularJS says nothing when the two sides of an event disagree: the listener just never runs. This finds a name that
only one side has, and a controller's `$scope.$on` for an event that is only sent by `$rootScope.$emit`, which reaches
no other scope. Scripts and templates are read, also through constants and helper functions.

These are not reported:

- a name that starts with `$`, as those of AngularJS and its routers do;
- a name that a computed one may equal, or that stands in any other string, whole or up to its first dot;
- a name that has a word in common with a library whose code is not on disk, such as `ngDialog.closed`.

## Example

```js
// app.js
angular.module('app', []).run(['$rootScope', function ($rootScope) {
  $rootScope.$on('cart:changed', function () { $rootScope.isDirty = true; });
  $rootScope.add = function () { $rootScope.$broadcast('cart:change'); };
}]);
```

## Cure

Use one name on both sides, or delete the side that is left over.

```js
// app.js
angular.module('app', []).run(['$rootScope', function ($rootScope) {
  $rootScope.$on('cart:changed', function () { $rootScope.isDirty = true; });
  $rootScope.add = function () { $rootScope.$broadcast('cart:changed'); };
}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let (sources, events) = (&analysis.sources, Events::new(analysis));
    let is_in_app = |it: &&EventUse| sources.get(it.place.file).role == Role::Source;
    let computed: FxHashSet<_> =
        events.computed.iter().filter(is_in_app).map(|it| (it.is_listener(), it.name)).collect();
    let may_be_computed = |name: Ustr, as_listener: bool| {
        computed.iter().any(|(is_listener, computed)| *is_listener == as_listener && computed.may_be(&name))
    };
    let library_words = library_words(analysis);
    let is_own = |name: Ustr| !name.starts_with('$') && !words(&name).any(|word| library_words.contains(&word));
    let suspects: Vec<_> = (events.all())
        .filter(|&(name, uses)| is_own(name) && (is_one_sided(uses) || is_out_of_reach(uses)))
        .filter(|&(name, uses)| !may_be_computed(name, uses.iter().all(|it| !it.is_listener())))
        .collect();
    if suspects.is_empty() {
        return;
    }
    let quoted = count_strings(
        analysis,
        suspects.iter().flat_map(|(name, _)| [name.as_str(), stem(name)]).map(fingerprint).collect(),
    );
    let side = |is_listener: bool| -> near::Index {
        events.all().filter(|(_, uses)| uses.iter().any(|it| it.is_listener() == is_listener)).map(|it| it.0).collect()
    };
    let (heard, sent) = (side(true), side(false));
    for (name, uses) in suspects {
        let literals: FxHashSet<_> = uses.iter().filter_map(|it| it.literal).collect();
        let count = |text: &str| quoted.get(&fingerprint(text)).copied().unwrap_or(0);
        let is_named_elsewhere = count(&name) > literals.len() || name.contains('.') && count(stem(&name)) > 0;
        if is_named_elsewhere || !uses.iter().all(is_direct) {
            continue;
        }
        for found in uses.iter().filter(is_in_app) {
            findings.extend(match is_one_sided(uses) {
                true => Some(unmatched(found, if found.is_listener() { &sent } else { &heard }.miss(&name))),
                false => found.is_listener().then(|| out_of_reach(found, uses)),
            });
        }
    }
}

/// Libraries make names such as `tasks.drop` from one that the app gives them.
fn stem(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}

fn is_one_sided(uses: &[EventUse]) -> bool {
    uses.iter().all(|it| it.is_listener() == uses[0].is_listener())
}

fn is_out_of_reach(uses: &[EventUse]) -> bool {
    let is_apart = |it: &EventUse| {
        matches!(
            (it.action, it.scope),
            (EventAction::Listen, EventScope::Injected) | (EventAction::Emit, EventScope::Root)
        )
    };
    uses.iter().all(is_apart)
}

/// A name that is joined from parts may be joined elsewhere too, where no search for the whole finds it.
fn is_direct(found: &EventUse) -> bool {
    found.literal.is_some()
}

fn unmatched(found: &EventUse, near_miss: Option<Ustr>) -> Diagnostic {
    let name = found.name.text;
    let message = match found.is_listener() {
        true => format!("nothing sends the event `{name}`, so this listener never runs"),
        false => format!("nothing listens for the event `{name}`"),
    };
    let finding = Diagnostic::new(&RULE, found.place, message).named(name);
    let Some(to) = near_miss else { return finding };
    let remedy = found.literal.map(|place| Remedy::Respell { place, to, parameter: None });
    finding.with_help(format!("did you mean `{to}`?")).with_remedy(remedy)
}

fn out_of_reach(listener: &EventUse, uses: &[EventUse]) -> Diagnostic {
    let name = listener.name.text;
    Diagnostic::new(&RULE, listener.place, format!("the event `{name}` never reaches this scope"))
        .named(name)
        .with_related(uses.iter().find(|it| !it.is_listener()).map(|it| it.place), "emitted on the root scope")
        .with_help("`$emit` goes up only: listen on `$rootScope`, or send the event with `$broadcast`")
}

fn words(name: &str) -> impl Iterator<Item = String> {
    near::words(name).map(str::to_lowercase)
}

/// The words in the names of the modules whose code is not on disk, and of what they register.
fn library_words(analysis: &Analysis) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    for app in &analysis.model.apps {
        names.extend(app.unread_modules.iter().map(|module| module.text));
        let catalogued = app.modules.iter().map(|&id| &app.program[id]).filter(|module| module.package.is_some());
        names.extend(catalogued.map(|module| module.name.text));
    }
    names.iter().flat_map(|name| words(name)).filter(|word| !matches!(word.as_str(), "ng" | "ui" | "angular")).collect()
}

/// What stands between two quotes in a file.
struct Strings(Box<[u64]>);

impl Derived for Strings {
    fn derive(source: &Source) -> Self {
        const LONGEST_NAME: usize = 100;
        let pieces = source.file.text.split(['\'', '"', '`']).map(|piece| piece.trim_end_matches('\\'));
        let names = pieces.filter(|piece| (2..=LONGEST_NAME).contains(&piece.len()) && !piece.contains(['\n', '(']));
        Self(names.map(fingerprint).collect())
    }
}

/// A collision only silences a hint.
fn fingerprint(text: &str) -> u64 {
    FxBuildHasher.hash_one(text)
}

/// In the workspace's own files, and in the libraries that its apps run.
fn count_strings(analysis: &Analysis, wanted: FxHashSet<u64>) -> FxHashMap<u64, usize> {
    let sources = &analysis.sources;
    let mut files: FxHashSet<_> = sources.listed().iter().filter(|&&it| sources.get(it).role.is_judged()).collect();
    files.extend(analysis.model.apps.iter().flat_map(|app| &app.program.libraries).map(|(file, _)| file));
    let strings = files.into_par_iter().flat_map_iter(|&file| &sources.get(file).derived::<Strings>().0);
    let mut counts = FxHashMap::default();
    for string in strings.filter(|string| wanted.contains(string)).collect::<Vec<_>>() {
        *counts.entry(*string).or_default() += 1;
    }
    counts
}
