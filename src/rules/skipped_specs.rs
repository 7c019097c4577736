//! Specs that never run. Nothing in them throws, so their findings are only hints.

use crate::analysis::Analysis;
use crate::sources::{Derived, Place, Role, Source};
use crate::syntax::Node;
use crate::workspace::Span;

pub fn is_in_skipped_spec(analysis: &Analysis, place: Place) -> bool {
    let source = analysis.sources.get(place.file);
    source.role == Role::Test
        && (source.has_suites() && analysis.builds.leaves_out_spec(place.file, &source.file.path)
            || source.derived::<Skipped>().0.iter().any(|call| call.contains(place.span)))
}

/// The calls of `xdescribe`, `xit` and `describe.skip`.
struct Skipped(Vec<Span>);

impl Derived for Skipped {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let skips = |callee| match script[callee] {
            Node::Member { key, .. } => script.key(key).is_some_and(|key| key == "skip"),
            _ => script.word(callee).is_some_and(|name| matches!(name.as_str(), "xdescribe" | "xcontext" | "xit")),
        };
        let calls = script.nodes().filter(|(_, node)| matches!(*node, Node::Call { callee, .. } if skips(callee)));
        Self(calls.map(|(id, _)| script.span(id)).collect())
    }
}
