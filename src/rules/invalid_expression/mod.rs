mod suspects;

use super::Rule;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::sources::Focus;
use crate::syntax::expression::{Form, Grammar};
use crate::templates::{Symbols, TemplateInApp};
use suspects::{Flaw, Suspect};

pub static RULE: Rule = Rule {
    name: "invalid-expression",
    default_severity: Some(Severity::Error),
    summary: "An expression in a template does not parse, or a `{{` is never closed",
    documentation: r#"AngularJS throws `$parse:syntax`, `lexerr`, `ueoe` or `lval`, or `ngRepeat:iexp` or
`ngOptions:iexp`, and the element stays as it was. An interpolation that is never closed throws nothing and is
shown as text, so it gets a warning. The grammar is that of the app's version of AngularJS.

Interpolations, AngularJS's own attributes, the names of forms, `ui-sref`, and the `<`, `=` and `&` bindings of
directives are checked. A value that a server or a script fills in is not, and neither is one that AngularJS
interpolates before it parses it, such as `ng-show="{{ count }} > 0"`.

## Example

```js
// app.js
angular.module('app', []).component('rowTools', {
  bindings: { row: '<', remove: '<' },
  template: '<button ng-click="$ctrl.remove({{ $ctrl.row.id }})">Remove</button>'
});
```

## Cure

Correct the expression. One that a directive parses needs no braces.

```js
// app.js
angular.module('app', []).component('rowTools', {
  bindings: { row: '<', remove: '<' },
  template: '<button ng-click="$ctrl.remove($ctrl.row.id)">Remove</button>'
});
```
"#,
};

pub fn check(analysis: &Analysis, focus: &Focus, findings: &mut Vec<Diagnostic>) {
    for (TemplateInApp { app, markup, .. }, Suspect { span, region, message, flaw, .. }) in
        suspects::confirmed(analysis, focus)
    {
        let (place, written) = (markup.place(span), |span| analysis.sources.text(markup.place(span)));
        let (text, attribute) = (written(span), markup.attribute(region).map(|it| written(it.name_span)));
        let message = message.lines().map(str::trim).collect::<Vec<_>>().join(" ");
        let message = attribute.map_or(message.clone(), |name| format!("{message} (in {name})"));
        let (help, mended) = match flaw {
            Flaw::Braces(symbols) => (
                format!("this value is an expression already: it needs no `{} {}`", symbols.open, symbols.close),
                without_braces(text, symbols).filter(|mended| parses(Form::Plain, mended)),
            ),
            Flaw::Unclosed(Symbols { close, .. }) => {
                let open = text.trim_end_matches(|letter| letter == ' ' || close.contains(letter));
                let space = if text.chars().find(|it| !it.is_ascii_punctuation()) == Some(' ') { " " } else { "" };
                (format!("end it with `{close}`, before the next tag"), Some(format!("{open}{space}{close}")))
            }
            Flaw::FormName => {
                ("a form is published on the scope under its name, so that is an expression".into(), None)
            }
            Flaw::TooNew => (format!("AngularJS 1.{} does not have this syntax yet", app.program.angular_minor), None),
            Flaw::Syntax(Form::Repeat) => (
                "write `item in items`, then any filters, `as alias` and `track by id`, in this order".into(),
                Some(text.replacen(" of ", " in ", 1)).filter(|mended| parses(Form::Repeat, mended)),
            ),
            Flaw::Syntax(Form::Options) => ("write `label for item in items`, or `value as label for …`".into(), None),
            Flaw::Syntax(Form::Plain) => {
                ("AngularJS parses this as an expression, in a language that is smaller than JavaScript".into(), None)
            }
        };
        let remedy = mended.map(|to| Remedy::Respell { place, to: to.into(), parameter: None });
        let finding = Diagnostic::new(&RULE, place, message).in_app(app.name).with_help(help).with_remedy(remedy);
        let is_silent = matches!(flaw, Flaw::Unclosed(_));
        findings.push(if is_silent { Diagnostic { severity: Severity::Warning, ..finding } } else { finding });
    }
}

fn parses(form: Form, text: &str) -> bool {
    Grammar::NEWEST.error_in_form(form, text).is_none()
}

/// `None` if a pair stands within a string, where dropping it would change the meaning.
fn without_braces(text: &str, Symbols { open, close }: Symbols) -> Option<String> {
    let (mut mended, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once(open.as_str()) {
        let (inner, after) = after.split_once(close.as_str())?;
        mended.push_str(before);
        if ['\'', '"'].iter().any(|quote| mended.matches(*quote).count() % 2 == 1) || mended.ends_with('.') {
            return None;
        }
        mended.push_str(inner.trim());
        rest = after;
    }
    Some(mended + rest)
}
