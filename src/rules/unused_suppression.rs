use std::sync::LazyLock;

use memchr::memmem::Finder;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{ALL, Audience, Rule};
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::sources::{FileId, Place, Source, Sources};
use crate::syntax::Node;
use crate::workspace::{Language, Span};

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
    check: |_, _| {},
};

pub const PREFIX: &str = "angularjs-analyzer-disable";

/// How comments open and close in scripts, HTML, and server-side templates.
const COMMENTS: &[(&str, &str)] = &[
    ("/*", "*/"),
    ("<!--", "-->"),
    ("<%--", "--%>"),
    ("<#--", "-->"),
    ("{{!--", "--}}"),
    ("{{!", "}}"),
    ("<%#", "%>"),
    ("{#", "#}"),
    ("@*", "*@"),
    ("//-", ""),
    ("//", ""),
    ("-#", ""),
];

pub struct Suppression {
    comment: Span,
    /// The offsets at which silenced findings start; `None` if the kind of comment is unknown.
    reach: Option<Span>,
    /// Empty for all rules.
    rules: Vec<Span>,
}

/// Drops the findings that comments silence, and adds one for each comment that silences none.
pub fn apply(sources: &Sources, audience: Audience, findings: &mut Vec<Diagnostic>) {
    let files = sources.listed().par_iter().filter(|&&file| sources.get(file).role.is_judged());
    let found: Vec<_> =
        files.map(|&file| (file, suppressions(sources.get(file)))).filter(|(_, all)| !all.is_empty()).collect();
    let mut files: FxHashMap<_, _> =
        found.iter().map(|(file, all)| (*file, Silencer::new(sources, *file, all))).collect();
    findings.retain(|finding| !files.get_mut(&finding.place.file).is_some_and(|file| file.silences(finding)));
    let Some(severity) = RULE.severity(&sources.config, audience) else { return };
    for (file, all) in &found {
        let Some(silencer) = files.get(file) else { continue };
        // A file that could not be read in full has lost findings that its comments may be for.
        if sources.get(*file).script().code.is_damaged || silencer.uses.contains_key(&(None, Some(RULE.name))) {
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

    fn silences(&mut self, finding: &Diagnostic) -> bool {
        let start = finding.place.span.start;
        let line =
            self.lines.get(self.lines.partition_point(|line| line.end < start)).filter(|line| line.touches(start));
        let (line, rule) = (line.map(|line| line.start), Some(finding.rule.name));
        let mut is_silenced = false;
        for key in [(line, rule), (line, None), (None, rule), (None, None)] {
            if let Some(is_used) = self.uses.get_mut(&key) {
                // So that `check`, which has no hints, and editors agree on what is unused.
                *is_used |= key.1.is_some() || finding.severity != Severity::Hint;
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

const WHOLE_FILE: Span = Span { start: 0, end: u32::MAX };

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

fn suppressions(source: &Source) -> &[Suppression] {
    source.rule_memo.suppressions.get_or_init(|| parse(source).into())
}

fn parse(source: &Source) -> Vec<Suppression> {
    static FINDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(PREFIX));
    let text = &*source.file.text;
    let mut found: Vec<_> = FINDER.find_iter(text.as_bytes()).filter_map(|start| parse_at(text, start)).collect();
    if source.file.language == Language::Data {
        found.clear();
    } else if !found.is_empty() {
        // In a string, only a template's comment is a comment.
        let script = source.script();
        let strings = script.nodes().filter(|(_, node)| matches!(node, Node::Str(_) | Node::Text));
        let mut strings: Vec<_> = strings.map(|(id, _)| script.span(id)).collect();
        strings.sort_unstable();
        found.retain(|Suppression { comment, .. }| {
            let string = strings.get(strings.partition_point(|string| string.end <= comment.start));
            !text[comment.range()].starts_with('/') || string.is_none_or(|string| string.start > comment.start)
        });
    }
    found
}

fn parse_at(text: &str, start: usize) -> Option<Suppression> {
    let before = text[..start].trim_end();
    let opens = |before: &str| {
        let &(opener, closer) = COMMENTS.iter().find(|(opener, _)| before.ends_with(opener))?;
        Some((before.len() - opener.len(), closer))
    };
    let documentation = || Some((before.trim_end_matches(['*', ' ', '\t', '\r', '\n']).strip_suffix('/')?.len(), "*/"));
    let (comment_start, closer) = opens(before).or_else(|| before.ends_with('*').then(documentation)?)?;
    let (body_end, comment_end) = match closer {
        "" => (line_at(text, start).end as usize, line_at(text, start).end as usize),
        _ => text[start..].find(closer).map(|length| (start + length, start + length + closer.len()))?,
    };
    let body = &text[start..body_end];
    let words = body.split(|character: char| character.is_whitespace() || matches!(character, ',' | '*'));
    let mut words = words.filter(|word| !word.is_empty()).take_while(|word| !word.starts_with("--"));
    let reach = match words.next()?.strip_prefix(PREFIX)? {
        "-file" => Some(WHOLE_FILE),
        "-line" => Some(line_at(text, start)),
        "-next-line" => {
            let end = line_at(text, comment_end).end as usize;
            let line_break = if text[end..].starts_with("\r\n") { 2 } else { 1 };
            let start = end + line_break;
            Some(if start <= text.len() { line_at(text, start) } else { Span::new(start, start) })
        }
        _ => None,
    };
    let span_of = |word: &str| {
        let offset = word.as_ptr() as usize - text.as_ptr() as usize;
        Span::new(offset, offset + word.len())
    };
    Some(Suppression { comment: Span::new(comment_start, comment_end), reach, rules: words.map(span_of).collect() })
}

fn line_at(text: &str, offset: usize) -> Span {
    let start = memchr::memrchr2(b'\n', b'\r', &text.as_bytes()[..offset]).map_or(0, |at| at + 1);
    let length = memchr::memchr2(b'\n', b'\r', &text.as_bytes()[offset..]);
    Span::new(start, length.map_or(text.len(), |length| offset + length))
}
