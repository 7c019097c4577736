use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::suppression::{PREFIX, Suppression, WHOLE_FILE, suppressions};
use super::{ALL, Audience, Rule};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::sources::{FileId, Focus, Place, Sources};
use crate::workspace::{Config, Span};

pub static RULE: Rule = Rule {
    name: "unused-suppression",
    default_severity: Some(Severity::Warning),
    summary: "A suppression comment that silences nothing",
    documentation: "\
A comment in a script or a template silences findings that start on one line, or anywhere in its file:

| Comment | Silences |
| --- | --- |
| `angularjs-analyzer-disable-line` | Its own line |
| `angularjs-analyzer-disable-next-line` | The line below the comment |
| `angularjs-analyzer-disable-file` | The whole file |

Rule names follow, separated by commas or spaces; with none, every rule is silenced. Text after ` -- ` is a reason for
the reader. The comment may be `//`, `/* */`, `<!-- -->`, or that of a server-side template.

A comment that outlives its finding would hide the next one, so it is reported. So is a name that is no rule's. A rule
that did not run, because it is off or only a hint in editors, is not held against the comment.

## Example

```js
// app.js
// angularjs-analyzer-disable-next-line unknown-provider -- the server registers it
angular.module('app', []).run(['$log', function ($log) {}]);
```

## Cure

Delete the comment, or the rule's name in it.

```js
// app.js
angular.module('app', []).run(['$log', function ($log) {}]);
```
",
    // It needs the findings of all other rules, so `rules::check` calls `apply` after them.
};

/// Its findings depend on all the others, so `apply` makes them.
pub fn check(_: &Analysis, _: &mut Vec<Diagnostic>) {}

/// Drops the findings that comments silence, and adds one for each comment that silences none.
pub fn apply(sources: &Sources, audience: Audience, focus: &Focus, findings: &mut Vec<Diagnostic>) {
    let files = sources.listed().par_iter().filter(|&&file| focus.takes(file) && sources.get(file).role.is_judged());
    let found: Vec<_> =
        files.map(|&file| (file, suppressions(sources.get(file)))).filter(|(_, all)| !all.is_empty()).collect();
    let mut files: FxHashMap<_, _> =
        found.iter().map(|(file, all)| (*file, Silencer::new(sources, *file, all))).collect();
    findings.retain(|finding| {
        !files.get_mut(&finding.place.file).is_some_and(|file| file.silences(finding, &sources.config))
    });
    let Some(severity) = RULE.severity(&sources.config, audience) else { return };
    for (file, all) in &found {
        let Some(silencer) = files.get(file) else { continue };
        // A file that could not be read in full has lost findings that its comments may be for.
        if sources.get(*file).script().problem.is_some() || silencer.uses.contains_key(&(None, Some(RULE.name))) {
            continue;
        }
        let unused = all.iter().flat_map(|suppression| silencer.unused(sources, *file, suppression, audience));
        findings.extend(unused.map(|finding| Diagnostic { severity, ..finding }));
    }
}

/// The comments of one file, by the start of their line (`None`: the file) and rule (`None`: all).
struct Silencer<'a> {
    text: &'a str,
    uses: FxHashMap<(Option<u32>, Option<&'a str>), bool>,
    lines: Vec<Span>,
}

impl<'a> Silencer<'a> {
    fn new(sources: &'a Sources, file: FileId, all: &[Suppression]) -> Self {
        let mut silencer = Self { text: &sources.get(file).file.text, uses: FxHashMap::default(), lines: Vec::new() };
        for suppression in all {
            silencer.lines.extend(suppression.reach.filter(|&reach| reach != WHOLE_FILE));
            let keys = silencer.keys(suppression);
            silencer.uses.extend(keys.into_iter().map(|(key, _)| (key, false)));
        }
        silencer.lines.sort_unstable();
        silencer
    }

    fn keys(&self, suppression: &Suppression) -> Vec<(Key<'a>, Span)> {
        let Some(reach) = suppression.reach else { return Vec::new() };
        let line = (reach != WHOLE_FILE).then_some(reach.start);
        match &suppression.rules[..] {
            [] => vec![((line, None), suppression.comment)],
            rules => rules.iter().map(|&rule| ((line, Some(&self.text[rule.range()])), rule)).collect(),
        }
    }

    fn silences(&mut self, finding: &Diagnostic, config: &Config) -> bool {
        let start = finding.place.span.start;
        let line =
            self.lines.get(self.lines.partition_point(|line| line.end < start)).filter(|line| line.touches(start));
        let (line, rule) = (line.map(|line| line.start), Some(finding.rule.name));
        let mut is_silenced = false;
        let rules = [rule, None].into_iter().chain(finding.milder_rule.map(Some));
        for key in rules.flat_map(|rule| [(line, rule), (None, rule)]) {
            if let Some(is_used) = self.uses.get_mut(&key) {
                // So that `check`, which has no hints, and editors agree on what is unused.
                *is_used |= key.1.is_some() || finding.rule.severity(config, Audience::Check).is_some();
                is_silenced = true;
            }
        }
        is_silenced
    }

    fn unused(
        &self,
        sources: &Sources,
        file: FileId,
        suppression: &Suppression,
        audience: Audience,
    ) -> Vec<Diagnostic> {
        let comment = Place { file, span: suppression.comment };
        if suppression.reach.is_none() {
            return vec![
                Diagnostic::new(&RULE, comment, "this comment does not say what it applies to")
                    .with_help(format!("write `{PREFIX}-line`, `{PREFIX}-next-line` or `{PREFIX}-file`")),
            ];
        }
        let removal =
            (suppression.rules.len() <= 1).then_some(Remedy::Delete { place: comment, title: "Delete the comment" });
        let unused = self.keys(suppression).into_iter().filter(|(key, _)| self.uses.get(key) == Some(&false));
        let report = |((_, name), span): (Key, Span)| {
            let place = Place { file, span };
            let finding = match name.map(|name| (name, ALL.iter().find(|rule| rule.name == name))) {
                None => Diagnostic::new(&RULE, place, "this comment silences no finding").with_help("delete it"),
                Some((name, None)) => no_such_rule(place, name),
                Some((name, Some(rule))) => {
                    rule.severity(&sources.config, audience)?;
                    Diagnostic::new(&RULE, place, format!("there is no `{name}` finding here to silence"))
                        .named(name)
                        .with_help(if removal.is_some() { "delete the comment" } else { "delete this name" })
                }
            };
            Some(finding.with_remedy(removal.clone()))
        };
        unused.filter_map(report).collect()
    }
}

type Key<'a> = (Option<u32>, Option<&'a str>);

fn no_such_rule(place: Place, name: &str) -> Diagnostic {
    let finding = Diagnostic::new(&RULE, place, format!("there is no rule named `{name}`")).named(name);
    let nearest = ALL.iter().map(|rule| (strsim::damerau_levenshtein(rule.name, name), rule.name)).min();
    match nearest.filter(|&(distance, _)| distance <= name.len() / 3) {
        Some((_, near)) => finding.with_help(format!("did you mean `{near}`?")).with_remedy(Remedy::Respell {
            place,
            to: near.into(),
            parameter: None,
        }),
        None => finding.with_help("a reason goes after ` -- `"),
    }
}
