//! Lowers functions and classes.

use super::builder::{Binding, Builder, OpenFunction};
use super::ir::{Code, Function, FunctionId, FunctionKind, Mark, Node, NodeId, Param, PropertyKind, VarId, VarKind};
use super::tree::Syntax;
use crate::workspace::Span;

/// Closing a function looks at every name inside it that is still unresolved.
const MAX_NESTED_FUNCTIONS: usize = 1000;

pub fn mark_named(name: &str) -> Option<Mark> {
    match name {
        "ngInject" => Some(Mark::Inject),
        "ngNoInject" => Some(Mark::NoInject),
        _ => None,
    }
}

impl Builder {
    pub fn function(&mut self, syntax: Syntax) -> NodeId {
        let kind = match syntax.kind() {
            "arrow_function" => FunctionKind::Arrow,
            "method_definition" => FunctionKind::Method,
            _ => FunctionKind::Plain,
        };
        let id = self.declare_function(Some(syntax), kind, syntax.span());
        self.push(Node::Function(id), syntax.span())
    }

    /// Lowers a function, or makes up an empty one. Its node must be the next one pushed.
    fn declare_function(&mut self, mut syntax: Option<Syntax>, kind: FunctionKind, span: Span) -> FunctionId {
        if self.functions.len() > MAX_NESTED_FUNCTIONS {
            self.damage(Some(span.start), "its functions are nested too deeply");
            self.script.lost.push(span);
            syntax = None;
        }
        let first_node = self.next_node();
        let counts = |code: &Code| (code.lists.len() as u32, code.vars.len() as u32);
        let (first_list, first_var) = counts(&self.script.code);
        let scope = self.open_scope(true);
        self.functions.push(OpenFunction { is_arrow: kind == FunctionKind::Arrow, ..OpenFunction::default() });
        let list = syntax.and_then(|syntax| syntax.field("parameters").or(syntax.field("parameter")));
        let mut statements = Vec::new();
        let params = list.map(|list| self.parameters(list, &mut statements)).unwrap_or_default();
        let param_list = self.unknown(list.map_or(Span { end: span.start, ..span }, Syntax::span));

        let body = syntax.and_then(|syntax| syntax.field("body"));
        let has_block = body.is_none_or(|body| body.kind() == "statement_block");
        let mut mark = None;
        match body {
            Some(block) if has_block => {
                let own = self.statements(block);
                mark = own.iter().map_while(|&node| self.script.key(node)).find_map(|text| mark_named(&text));
                statements.extend(own);
            }
            Some(expression) => {
                let value = self.lower(expression);
                statements.push(self.push(Node::Return(Some(value)), expression.span()));
            }
            None => {}
        }
        let name = syntax.and_then(|syntax| syntax.field("name"));
        let is_expression = syntax.is_some_and(|s| matches!(s.kind(), "function_expression" | "generator_function"));
        let own_name = name.filter(|name| is_expression && !self.is_declared_here(name.text()));
        let own_name = own_name.and_then(|name| self.declare(name));
        let (body, seen) = self.close_function(statements, body.map_or(span, Syntax::span));
        self.close_block();
        let (node, (lists, vars)) = (self.next_node(), counts(&self.script.code));
        self.script.code.functions.push(Function {
            name: name.map(|name| name.text().into()),
            kind,
            node,
            first_node,
            lists: first_list..lists,
            vars: first_var..vars,
            params,
            param_list,
            body,
            scope,
            own_name,
            mark,
            wraps_result: syntax.is_some_and(|syntax| syntax.has("async") || syntax.has("*")),
            returns_value: seen.returns_value || !has_block,
            uses_arguments: seen.uses_arguments,
            uses_this: seen.uses_this,
            is_decorated: false,
        });
        FunctionId(self.script.code.functions.len() as u32 - 1)
    }

    fn declare(&mut self, name: Syntax) -> Option<VarId> {
        let declaration = self.bind(name.text(), name.span(), Binding::Let);
        self.var_of(declaration)
    }

    /// `fields` receives `this.a = a` for each TypeScript parameter property.
    fn parameters(&mut self, list: Syntax, fields: &mut Vec<NodeId>) -> Vec<Param> {
        let binding = Binding::Declare(VarKind::Param);
        let written: Vec<_> = if list.kind() == "formal_parameters" { list.children().collect() } else { vec![list] };
        let mut params = Vec::with_capacity(written.len());
        for syntax in written {
            let bare = syntax.field("pattern");
            if bare.is_some_and(|bare| bare.kind() == "this") {
                continue;
            }
            let mut pattern = self.pattern(bare.or(Some(syntax)), syntax, binding);
            if let Some(bare) = bare {
                if let Some(value) = self.optional(syntax, "value") {
                    pattern = self.push(Node::Default { target: pattern, value }, syntax.span());
                }
                if syntax.has("accessibility_modifier") || syntax.has("readonly") {
                    let this = self.push(Node::This, bare.span());
                    let target = self.member(this, bare.text(), bare.span());
                    let value = self.reference(bare.text(), bare.span());
                    fields.push(self.push(Node::Assign { target, value }, bare.span()));
                }
            }
            params.push(Param { pattern, var: self.var_of(pattern) });
        }
        params
    }

    pub fn class(&mut self, syntax: Syntax) -> NodeId {
        let (span, first_node, name) = (syntax.span(), self.next_node(), syntax.field("name"));
        let parent = syntax.child("class_heritage").and_then(Syntax::first).map(|heritage| match heritage.kind() {
            "extends_clause" => self.field(heritage, "value"),
            _ => self.lower(heritage),
        });
        let mut written = std::mem::take(&mut self.decorators_of_export);
        written.extend(self.decorators(syntax));
        // In the order of their calls, each with the arguments that follow the class.
        let mut outer: Vec<_> = written.into_iter().rev().map(|decorator| (decorator, Vec::new())).collect();
        self.open_block();
        let own_name = name.and_then(|name| match syntax.kind() {
            "class" => self.declare(name),
            _ => self.var_of(NodeId(first_node.0 - 1)),
        });
        let (mut members, mut constructor, mut calls) = (Vec::new(), None, Vec::new());
        // TypeScript's grammar puts a method's decorators before it, and JavaScript's within it.
        let mut before = Vec::new();
        for member in syntax.field("body").iter().flat_map(|body| body.children()) {
            if member.kind() == "decorator" {
                before.extend(member.first().map(|decorator| self.lower(decorator)));
            } else if member.kind() == "method_definition"
                && member.field("name").is_some_and(|it| it.text() == "constructor")
            {
                let id = self.declare_function(Some(member), FunctionKind::Constructor, member.span());
                let function = &mut self.script.code.functions[id.0 as usize];
                function.mark = function.mark.or(member.mark());
                for (param, index) in member.field("parameters").iter().flat_map(|list| list.children()).zip(0..) {
                    for decorator in self.decorators(param) {
                        let rest = [Node::Undefined, Node::Number(index)];
                        outer.insert(0, (decorator, rest.to_vec()));
                    }
                }
                constructor = Some(id);
            } else {
                before.extend(self.decorators(member));
                members.push(self.lower(member));
                for decorator in before.drain(..).rev() {
                    let key = member.field("name").or(member.field("property")).map_or("", Syntax::text);
                    calls.push(self.decorate(decorator, !member.has("static"), &[Node::Key(key.into())]));
                }
            }
        }
        let is_decorated = !outer.is_empty();
        for (decorator, rest) in outer {
            calls.push(self.decorate(decorator, false, &rest));
        }
        members.extend(calls);
        let constructor =
            constructor.unwrap_or_else(|| self.declare_function(None, FunctionKind::DefaultConstructor, span));
        self.close_block();
        let members = self.list(&members);
        let node = self.push(Node::Class { constructor, parent, members }, span);
        let function = &mut self.script.code.functions[constructor.0 as usize];
        (function.name, function.own_name) = (name.map(|name| name.text().into()), own_name);
        (function.node, function.first_node, function.is_decorated) = (node, first_node, is_decorated);
        node
    }

    pub fn decorators(&mut self, owner: Syntax) -> Vec<NodeId> {
        let all = owner.children().filter(|child| child.kind() == "decorator").filter_map(Syntax::first);
        all.map(|expression| self.lower(expression)).collect()
    }

    /// The call that a decorator stands for. Among a class's members, `this` is the class.
    fn decorate(&mut self, callee: NodeId, takes_prototype: bool, rest: &[Node]) -> NodeId {
        let span = self.script.span(callee);
        let class = self.push(Node::This, span);
        let mut args = vec![if takes_prototype { self.member(class, "prototype", span) } else { class }];
        args.extend(rest.iter().map(|&node| self.push(node, span)));
        let args = self.list(&args);
        self.push(Node::Call { callee, args }, span)
    }

    /// A method of a class or an object, or a field.
    pub fn class_member(&mut self, syntax: Syntax) -> NodeId {
        let key = self.or_unknown(syntax.field("name").or(syntax.field("property")), syntax);
        let kind = match syntax.kind() {
            "method_definition" if syntax.has("get") || syntax.has("static get") => PropertyKind::Getter,
            "method_definition" if syntax.has("set") => PropertyKind::Setter,
            "method_definition" => PropertyKind::Method,
            _ => PropertyKind::Value,
        };
        let value = match kind {
            PropertyKind::Value => {
                self.optional(syntax, "value").unwrap_or_else(|| self.push(Node::Undefined, syntax.span()))
            }
            _ => self.function(syntax),
        };
        let is_static = syntax.has("static") || syntax.has("static get");
        self.push(Node::Property { key, value, kind, is_static }, syntax.span())
    }

    /// Passes a mark down to the functions that it speaks of.
    pub fn apply_mark(&mut self, node: NodeId, mark: Mark) {
        let mut marked = vec![node];
        while let Some(node) = marked.pop() {
            match self.script[node] {
                Node::Function(id) | Node::Class { constructor: id, .. } => {
                    self.script.code.functions[id.0 as usize].mark.get_or_insert(mark);
                }
                Node::Assign { value, .. } | Node::Property { value, .. } => marked.push(value),
                Node::Block(items) => marked.extend(self.script[items].first()),
                Node::Object(items) => marked.extend(&self.script[items]),
                _ => {}
            }
        }
    }
}
