//! The attributes that the app's own directives evaluate by hand, as `scope.$eval(attrs.onDrop)` does.

use ustr::{Ustr, UstrMap};

use super::attributes::directives_on;
use super::markup::Markup;
use crate::injector::App;
use crate::model::DirectiveScope;
use crate::sources::{Derived, Source, Sources};
use crate::syntax::Node;
use crate::syntax::html::Element;

/// For each property that a script evaluates: whether it does nothing else with it.
struct Evaluated(UstrMap<bool>);

impl Derived for Evaluated {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let key_of = |node| if let Node::Member { key, .. } = script[node] { script.key(key) } else { None };
        let (mut evaluations, mut reads) = (UstrMap::<u32>::default(), UstrMap::<u32>::default());
        for (id, node) in script.nodes() {
            if let Some(name) = key_of(id) {
                *reads.entry(name).or_default() += 1;
            }
            if let Node::Call { callee, args } = node
                && key_of(callee)
                    .is_some_and(|it| matches!(it.as_str(), "$eval" | "$apply" | "$watch" | "$watchCollection"))
                && let Some(name) = script[args].first().copied().and_then(key_of)
            {
                *evaluations.entry(name).or_default() += 1;
            }
        }
        Self(evaluations.into_iter().map(|(name, count)| (name, reads.get(&name) == Some(&count))).collect())
    }
}

/// Whether a directive of the element evaluates the attribute on the element's scope, and never assigns to it.
pub fn is_only_evaluated(sources: &Sources, app: &App, markup: &Markup, element: &Element, attribute: Ustr) -> bool {
    directives_on(app, markup, element).any(|applied| {
        let view = app.program[applied.id].view.map(|view| &app.program[view]);
        let is_shared = applied.definition.is_some_and(|it| it.scope == DirectiveScope::Shared);
        view.filter(|view| is_shared && app.program.judged.contains(&view.at.file))
            .is_some_and(|view| sources.get(view.at.file).derived::<Evaluated>().0.get(&attribute) == Some(&true))
    })
}
