//! Lowers imports, exports and TypeScript namespaces.

use ustr::Ustr;

use super::builder::{Binding, Builder};
use super::ir::{Export, Import, List, Node, NodeId, Operator, VarKind};
use super::literals;
use super::tree::Syntax;
use crate::workspace::Span;

/// An identifier, or the string that may stand for one.
fn word(syntax: Syntax) -> Ustr {
    if syntax.kind() == "string" { literals::unquote(syntax.text()).into() } else { syntax.text().into() }
}

impl Builder {
    pub fn import(&mut self, syntax: Syntax) -> NodeId {
        let span = syntax.span();
        if let Some(clause) = syntax.child("import_require_clause") {
            let target = self.pattern(clause.first(), clause, Binding::Let);
            let (callee, source) = (self.reference("require", span), self.field(clause, "source"));
            let args = self.list(&[source]);
            let value = self.push(Node::Call { callee, args }, span);
            return self.push(Node::Assign { target, value }, span);
        }
        self.script.code.is_es_module = true;
        if let Some(source) = syntax.field("source").filter(|_| !syntax.has("type")).map(word) {
            let first_var = self.script.code.vars.len();
            let mut import = |local: Syntax, name: Ustr| {
                self.bind(local.text(), local.span(), Binding::Declare(VarKind::Import { source, name }));
            };
            for part in syntax.child("import_clause").iter().flat_map(|clause| clause.children()) {
                match part.kind() {
                    "identifier" => import(part, "default".into()),
                    "namespace_import" => part.children().for_each(|local| import(local, "*".into())),
                    _ => {
                        for (name, alias) in specifiers(part) {
                            import(alias, word(name));
                        }
                    }
                }
            }
            self.add_import(source, first_var);
        }
        self.unknown(span)
    }

    fn add_import(&mut self, source: Ustr, first_var: usize) {
        self.script.code.imports.push(Import { source, may_be_dropped: false });
        self.imported_vars.push(first_var..self.script.code.vars.len());
    }

    pub fn export(&mut self, syntax: Syntax) -> NodeId {
        let span = syntax.span();
        self.decorators_of_export = self.decorators(syntax);
        if let Some(declaration) = syntax.field("declaration") {
            return self.export_declaration(syntax, declaration);
        }
        if let Some(value) = self.optional(syntax, "value") {
            self.script.code.is_es_module = true;
            let target = self.bind("default", Span { end: span.start, ..span }, Binding::Let);
            self.exported_names.push(("default".into(), target));
            return self.push(Node::Assign { target, value }, span);
        }
        let (source, clause) = (syntax.field("source").map(word), syntax.child("export_clause"));
        if source.is_none() && clause.is_none() {
            if syntax.children().all(|child| child.kind() == "decorator") {
                // It declares a type, of which the tree keeps nothing.
                self.script.code.is_es_module |= self.namespace.is_empty();
                return self.unknown(span);
            }
            // TypeScript's `export = value`.
            let module = self.reference("module", span);
            let (target, value) = (self.member(module, "exports", span), self.or_unknown(syntax.first(), syntax));
            return self.push(Node::Assign { target, value }, span);
        }
        self.script.code.is_es_module = true;
        if syntax.has("type") {
            return self.unknown(span);
        }
        for (local, alias) in clause.into_iter().flat_map(specifiers) {
            match source {
                Some(source) => {
                    self.script.code.exports.push(Export::From { name: word(alias), source, imported: word(local) });
                }
                None => {
                    let reference = self.reference(local.text(), local.span());
                    self.exported_names.push((word(alias), reference));
                }
            }
        }
        if let Some(source) = source {
            self.add_import(source, self.script.code.vars.len());
            if clause.is_none() {
                self.script.code.exports.push(match syntax.child("namespace_export").and_then(Syntax::first) {
                    Some(name) => Export::From { name: word(name), source, imported: "*".into() },
                    None => Export::All { source },
                });
            }
        }
        self.unknown(span)
    }

    fn export_declaration(&mut self, syntax: Syntax, declaration: Syntax) -> NodeId {
        let lowered = self.lower(declaration);
        let is_hoisted = self.functions.last().is_some_and(|function| function.hoisted.last() == Some(&lowered));
        let mut statements = vec![lowered];
        for target in self.declared_by(lowered) {
            let Some(name) = self.var_of(target).map(|var| self.script[var].name) else { continue };
            if let Some(&innermost) = self.namespace.last() {
                let span = self.script.span(target);
                let namespace = self.reference(&innermost, span);
                let member = self.member(namespace, &name, span);
                statements.push(self.push(Node::Assign { target: member, value: target }, span));
            } else {
                self.script.code.is_es_module = true;
                self.exported_names.push((if syntax.has("default") { "default".into() } else { name }, target));
            }
        }
        if statements.len() == 1 {
            return lowered;
        }
        if let Some(mark) = syntax.mark() {
            self.apply_mark(lowered, mark);
        }
        self.block(&statements[usize::from(is_hoisted)..], syntax.span())
    }

    /// The `Var` nodes that a lowered declaration sets.
    fn declared_by(&self, declaration: NodeId) -> Vec<NodeId> {
        let (mut found, mut pending) = (Vec::new(), vec![declaration]);
        while let Some(node) = pending.pop() {
            match self.script[node] {
                Node::Var(_) => found.push(node),
                Node::Block(items) | Node::Array(items) | Node::Object(items) => pending.extend(&self.script[items]),
                Node::Assign { target: inner, .. }
                | Node::Default { target: inner, .. }
                | Node::Property { value: inner, .. }
                | Node::Spread(inner) => pending.push(inner),
                _ => {}
            }
        }
        found
    }

    /// Lowers `namespace a.b { … }` as `var a = a || {}; { var b = a.b = a.b || {}; … }`.
    pub fn open_typescript_namespace(&mut self, syntax: Syntax) -> NodeId {
        let (Some(name), Some(body)) = (syntax.field("name"), syntax.field("body")) else {
            return self.unknown(syntax.span());
        };
        let (span, depth) = (name.span(), self.namespace.len());
        let mut statements = Vec::new();
        for part in name.text().split('.').map(str::trim).take(32) {
            let target = self.bind(part, span, Binding::Var);
            let home = match self.namespace.last().copied() {
                Some(outer) => {
                    let outer = self.reference(&outer, span);
                    self.member(outer, part, span)
                }
                None => target,
            };
            let empty = self.push(Node::Object(List::default()), span);
            let either = self.push(Node::Binary { op: Operator::Or, left: home, right: empty }, span);
            let value = self.push(Node::Assign { target: home, value: either }, span);
            statements.push(self.push(Node::Assign { target, value }, span));
            self.namespace.push(part.into());
            self.script.code.namespaces.push(self.namespace.clone());
            self.open_namespace();
        }
        statements.extend(self.statements(body));
        while self.namespace.len() > depth {
            self.namespace.pop();
            self.close_block();
        }
        let block = self.block(&statements, syntax.span());
        // Opaque, so that `export namespace` does not export the namespace's own variables.
        let inside = self.list(&[block]);
        let rest = self.push(Node::Opaque(inside), syntax.span());
        self.block(&[statements[0], rest], syntax.span())
    }

    pub fn finish_exports(&mut self) {
        for (name, node) in std::mem::take(&mut self.exported_names) {
            if let Some(var) = self.var_of(node) {
                self.script.code.exports.push(Export::Var { name, var });
            }
        }
        let code = &mut self.script.code;
        for (import, vars) in code.imports.iter_mut().zip(&self.imported_vars) {
            let is_unused = !vars.is_empty() && code.vars[vars.clone()].iter().all(|var| var.uses == 0);
            import.may_be_dropped = self.is_typescript && is_unused;
        }
    }
}

/// Each `name as alias` between braces, but for types.
fn specifiers(clause: Syntax) -> impl Iterator<Item = (Syntax, Syntax)> {
    clause.children().filter(|specifier| !specifier.has("type")).filter_map(|specifier| {
        let name = specifier.field("name")?;
        Some((name, specifier.field("alias").unwrap_or(name)))
    })
}
