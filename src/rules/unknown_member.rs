use super::members::{Lack, Proof, lacks_of_services};
use super::{Rule, unknown_scope_member};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::sources::{Focus, Sources};
use crate::syntax::Node;

pub static RULE: Rule = Rule {
    name: "unknown-member",
    default_severity: Some(Severity::Error),
    summary: "Code calls a method that an injected service does not have",
    documentation: r#"The browser throws a `TypeError` when the call runs. A service has what its factory, class, prototypes or
`$resource` actions give it, and what decorators, `angular.extend` and assignments in any file add. The services of
AngularJS and of known libraries have the methods of the version that the project uses, so `.success` on the result of
`$http` is found from AngularJS 1.6 on. Where the version is not known, a method of any version counts.

Nothing is reported if the service gets members under computed names, if code sets a member of this name on an object
that could not be told, or if the code asks for the method before it calls it. Where unread code may add the method, or
a `catch` takes the error, the finding is at most an `unknown-scope-member` warning.

## Example

```js
// app.js
angular.module('app', [])
  .factory('cart', function () {
    return { add: function () {} };
    function clear() {}
  })
  .run(['cart', function (cart) { cart.clear(); }]);
```

## Cure

Call the method by its real name, or give it to the service.

```js
// app.js
angular.module('app', [])
  .factory('cart', function () {
    return { add: function () {}, clear: clear };
    function clear() {}
  })
  .run(['cart', function (cart) { cart.clear(); }]);
```
"#,
};

pub fn check(analysis: &Analysis, focus: &Focus, findings: &mut Vec<Diagnostic>) {
    let lacks = lacks_of_services(analysis, focus);
    for lack in lacks.iter().filter(|lack| lack.proof == Proof::Certain) {
        let message = format!("{} is not a function", callee(&analysis.sources, lack));
        let finding = explain(&RULE, &analysis.sources, lack, message);
        findings.push(Diagnostic { milder_rule: Some(unknown_scope_member::RULE.name), ..finding });
    }
}

/// The called expression, as V8 prints it.
fn callee(sources: &Sources, lack: &Lack) -> String {
    let script = sources.get(lack.access.at.file).script();
    let (mut parts, mut node) = (Vec::new(), lack.access.expression);
    loop {
        node = match script[node] {
            Node::Member { object, key } => {
                parts.push(format!(".{}", script.word(key).unwrap_or_default()));
                object
            }
            Node::Call { callee, .. } => {
                parts.push("(...)".to_owned());
                callee
            }
            _ => break,
        };
    }
    parts.push(script.word(node).map_or("this", |word| word.as_str()).to_owned());
    parts.into_iter().rev().collect()
}

pub fn explain(rule: &'static Rule, sources: &Sources, lack: &Lack, message: String) -> Diagnostic {
    let Lack { app, access, service, .. } = *lack;
    let (name, place) = (access.name, sources.name_place(access.at));
    let subject = if lack.is_request { "the result of `$http`".into() } else { format!("`{service}`") };
    let cause = match lack.versioned {
        Some(package) => format!("{subject} has no `{name}` in {} {}", package.name, minor_of(package.version)),
        None => format!("nothing gives {subject} a member `{name}`"),
    };
    let registered = lack.registration.and_then(|id| app.program[id].name.at).map(|at| sources.name_place(at));
    let finding = Diagnostic::new(rule, place, message).named(name).in_app(app.name).with_help(cause);
    let finding = finding.with_related(registered, format!("`{service}` is registered here"));
    match (lack.is_request, name.as_str(), lack.near) {
        (true, "success", _) => finding.with_help("use `then`, whose callback gets the response with its `data`"),
        (true, "error", _) => finding.with_help("use `catch`, whose callback gets the response with its `data`"),
        (.., Some(to)) => finding.with_help(format!("did you mean `{to}`?")).with_remedy(Remedy::Respell {
            place,
            to,
            parameter: None,
        }),
        _ => finding,
    }
}

fn minor_of(version: &str) -> &str {
    version.rsplit_once('.').map_or(version, |(minor, _)| minor)
}
