//! Subclasses inherit `$inject`, so giving a class one can change what they are injected with.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use crate::analysis::Analysis;
use crate::model::Annotation;
use crate::sources::{FunctionRef, Source, Sources};
use crate::syntax::script::{Export, VarKind};
use crate::syntax::{Node, NodeId};

/// Classes are matched by name, which finds too many heirs sooner than too few.
pub struct Heirs<'a> {
    sources: &'a Sources,
    by_parent_name: FxHashMap<Ustr, Vec<FunctionRef>>,
    /// Injected with no annotation, and not about to get one.
    exposed: FxHashSet<FunctionRef>,
}

impl<'a> Heirs<'a> {
    pub fn new(analysis: &'a Analysis, planned: &FxHashSet<FunctionRef>) -> Self {
        let sources = &analysis.sources;
        let mut by_parent_name = FxHashMap::<_, Vec<_>>::default();
        for &file in sources.listed() {
            let source = sources.get(file);
            if !source.role.is_judged() || !source.file.text.contains("extends") {
                continue;
            }
            for (_, node) in source.script().nodes() {
                if let Node::Class { constructor, parent: Some(parent), .. } = node {
                    for name in names_in(source, parent) {
                        by_parent_name.entry(name).or_default().push(FunctionRef { file, id: constructor });
                    }
                }
            }
        }
        let injectables =
            analysis.model.apps.iter().flat_map(|app| app.injectables.iter().map(|it| &app.program[it.id]));
        let implicit = injectables.filter(|it| it.annotation == Annotation::Implicit).filter_map(|it| it.function);
        Self { sources, by_parent_name, exposed: implicit.filter(|function| !planned.contains(function)).collect() }
    }

    /// Describes a descendant of the class that would start to be injected by the class's `$inject`.
    pub fn at_risk(&self, class: FunctionRef) -> Option<String> {
        let mut seen = FxHashSet::from_iter([class]);
        let mut pending = vec![class];
        while let Some(parent) = pending.pop() {
            let heirs = self.names_of(parent).into_iter().filter_map(|name| self.by_parent_name.get(&name)).flatten();
            for &heir in heirs.filter(|&&heir| seen.insert(heir)) {
                if self.exposed.contains(&heir) {
                    let source = self.sources.get(heir.file);
                    let name = source.script()[heir.id].name.map_or("a subclass".into(), |name| format!("`{name}`"));
                    return Some(format!("{name} in `{}`", source.relative));
                }
                pending.push(heir);
            }
        }
        None
    }

    fn names_of(&self, class: FunctionRef) -> Vec<Ustr> {
        let source = self.sources.get(class.file);
        let script = source.script();
        let function = &script[class.id];
        let stored_in = match script.code.nodes.get(function.node.0 as usize + 1) {
            Some(&Node::Assign { target, .. }) => names_in(source, target),
            _ => Vec::new(),
        };
        let has_default =
            script.code.exports.iter().any(|it| matches!(it, Export::Var { name, .. } if *name == "default"));
        let is_the_export = has_default || stored_in.iter().any(|name| *name == "exports");
        function.name.into_iter().chain(stored_in).chain(is_the_export.then(|| module_name(&source.relative))).collect()
    }
}

/// The names by which an expression may refer to a class.
fn names_in(source: &Source, node: NodeId) -> Vec<Ustr> {
    let script = source.script();
    match script[node] {
        Node::Var(var) => match script[var].kind {
            VarKind::Import { source, name } if name == "default" => vec![script[var].name, module_name(&source)],
            VarKind::Import { name, .. } => vec![name],
            _ => vec![script[var].name],
        },
        Node::Global(name) => vec![name],
        Node::Member { key, .. } => script.key(key).into_iter().collect(),
        // A mixin or a `require`.
        Node::Call { args, .. } => {
            let arguments = script[args].iter().filter(|&&argument| !matches!(script[argument], Node::Call { .. }));
            arguments.flat_map(|&argument| names_in(source, argument)).collect()
        }
        Node::Str(path) => vec![module_name(&path)],
        _ => Vec::new(),
    }
}

/// `cart` for `./cart`, `src/cart.service.js` and `src/cart/index.js`.
fn module_name(path: &str) -> Ustr {
    let mut stems = path.rsplit('/').map(|part| part.split('.').next().unwrap_or(part));
    format!("/{}", stems.find(|stem| *stem != "index").unwrap_or_default()).as_str().into()
}
