//! The summary of a script: flat arrays of nodes with resolved variables, and no types or comments.

use std::ops::{Index, Range};

use ustr::Ustr;

use crate::workspace::Span;

macro_rules! ids {
    ($($id:ident => $field:ident: $item:ty),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl Index<$id> for Script {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.code.$field[id.0 as usize]
            }
        }
    )*};
}

ids!(NodeId => nodes: Node, FunctionId => functions: Function, VarId => vars: Var, ScopeId => scopes: Scope);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct List {
    pub start: u32,
    pub len: u32,
}

impl Index<List> for Script {
    type Output = [NodeId];
    fn index(&self, list: List) -> &[NodeId] {
        &self.code.lists[list.start as usize..][..list.len as usize]
    }
}

#[derive(Debug, Default)]
pub struct Script {
    pub code: Code,
    /// One for each node.
    pub spans: Vec<Span>,
    pub problem: Option<Problem>,
    /// What syntax errors and limits may have garbled: single statements, or all of the file.
    pub lost: Vec<Span>,
}

/// The first syntax error or exceeded limit.
#[derive(Clone, Debug)]
pub struct Problem {
    /// `None` if it concerns the whole file.
    pub offset: Option<u32>,
    pub cause: String,
}

/// Everything but positions.
#[derive(Debug, Default, PartialEq)]
pub struct Code {
    /// Children come before their parents.
    pub nodes: Vec<Node>,
    pub lists: Vec<NodeId>,
    pub functions: Vec<Function>,
    pub vars: Vec<Var>,
    /// The first is the file's own.
    pub scopes: Vec<Scope>,
    /// The top-level code: one unit for a script, one for each inline script of a page.
    pub units: Vec<Unit>,
    /// The name in each `ng-app` of a page.
    pub ng_apps: Vec<NodeId>,
    /// What `import` and `export from` load, in order.
    pub imports: Vec<Import>,
    pub exports: Vec<Export>,
    /// The TypeScript namespaces that the file opens, whose members it may name without a prefix.
    pub namespaces: Vec<Vec<Ustr>>,
    /// Also a `goog.module`, whose variables are its own in the same way.
    pub is_es_module: bool,
    /// It has a `with` statement, in which any name may be a property.
    pub has_dynamic_scope: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node {
    /// Code whose value we do not model. Its children still run.
    Opaque(List),
    Undefined,
    Null,
    Bool(bool),
    Number(i32),
    /// A string literal; its span includes the quotes.
    Str(Ustr),
    /// A string literal that is markup or too long to be a name. Its text stays in the file.
    Text,
    /// An identifier that is no variable: the `b` of `a.b` and `{b: 1}`.
    Key(Ustr),
    /// With its slashes and flags.
    Regex(Ustr),
    /// The parts of a template literal, or the operands of a chain of `+`.
    Concat(List),
    /// A read, write or declaration of a variable of this file.
    Var(VarId),
    Global(Ustr),
    This,
    Super,
    /// Also a pattern, as the target of an assignment.
    Array(List),
    /// Holds `Property` and `Spread` nodes. Also a pattern.
    Object(List),
    Spread(NodeId),
    Property {
        key: NodeId,
        value: NodeId,
        kind: PropertyKind,
        is_static: bool,
    },
    /// `target = value` in a pattern or parameter list.
    Default {
        target: NodeId,
        value: NodeId,
    },
    Function(FunctionId),
    /// `members` holds `Property` nodes, blocks for static initialisers, and a `Call` for each decorator.
    /// The constructor is made up when the source has none.
    Class {
        constructor: FunctionId,
        parent: Option<NodeId>,
        members: List,
    },
    Member {
        object: NodeId,
        key: NodeId,
    },
    Call {
        callee: NodeId,
        args: List,
    },
    New {
        callee: NodeId,
        args: List,
    },
    /// Declarations, `+=` and `++` too.
    Assign {
        target: NodeId,
        value: NodeId,
    },
    Not(NodeId),
    TypeOf(NodeId),
    Binary {
        op: Operator,
        left: NodeId,
        right: NodeId,
    },
    /// A statement or `?:`.
    If {
        test: NodeId,
        then: NodeId,
        otherwise: Option<NodeId>,
    },
    /// Statements, or a comma expression.
    Block(List),
    Return(Option<NodeId>),
    Throw(NodeId),
    Break,
    Continue,
    Loop {
        test: Option<NodeId>,
        body: NodeId,
        update: Option<NodeId>,
    },
    /// `for…in` if `keys`, else `for…of`. Each round has its own `scope`.
    Each {
        target: NodeId,
        subject: NodeId,
        body: NodeId,
        scope: ScopeId,
        keys: bool,
    },
    /// `cases` holds a block for each case.
    Switch {
        subject: NodeId,
        cases: List,
    },
    Try {
        body: NodeId,
        handler: Option<NodeId>,
        finalizer: Option<NodeId>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PropertyKind {
    /// `key: value`, a shorthand or a class field.
    Value,
    Method,
    Getter,
    Setter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    And,
    Or,
    Coalesce,
    Equal,
    NotEqual,
    StrictEqual,
    StrictNotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Subtract,
    /// One of an expression in markup, which gives a plain value.
    Other,
}

#[derive(Debug, PartialEq)]
pub struct Function {
    /// Its own name, or its class's.
    pub name: Option<Ustr>,
    pub kind: FunctionKind,
    /// The `Function` or `Class` node. Every node inside lies in `first_node..node`.
    pub node: NodeId,
    pub first_node: NodeId,
    /// Where the lists and variables that it and its inner functions add begin and end.
    pub lists: Range<u32>,
    pub vars: Range<u32>,
    pub params: Vec<Param>,
    /// A node that only marks the parameter list, parentheses included.
    pub param_list: NodeId,
    /// A block that starts with the hoisted functions. An arrow's expression is a `Return`.
    pub body: NodeId,
    pub scope: ScopeId,
    /// The variable by which a named function or class expression sees itself.
    pub own_name: Option<VarId>,
    pub mark: Option<Mark>,
    /// Async functions and generators return an object whatever their body does.
    pub wraps_result: bool,
    pub returns_value: bool,
    pub uses_arguments: bool,
    /// It or an arrow inside it has `this` or `super`.
    pub uses_this: bool,
    /// A class with decorators, which may annotate or replace it.
    pub is_decorated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Plain,
    Arrow,
    Method,
    Constructor,
    /// Stands in for the constructor that a class does not write.
    DefaultConstructor,
}

/// An instruction to ng-annotate, in a comment, a prologue or a wrapping call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Inject,
    NoInject,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Param {
    /// The whole parameter: a `Var`, `Default`, `Spread` or pattern.
    pub pattern: NodeId,
    /// The variable, unless the parameter is destructured or a rest.
    pub var: Option<VarId>,
}

#[derive(Debug, PartialEq)]
pub struct Var {
    pub name: Ustr,
    /// Its first declaration: a `Var` node that spans the identifier.
    pub declaration: NodeId,
    pub scope: ScopeId,
    pub slot: u32,
    pub kind: VarKind,
    /// How many other nodes name it.
    pub uses: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VarKind {
    Local,
    Param,
    /// `name` is `default`, an exported name, or `*`.
    Import {
        source: Ustr,
        name: Ustr,
    },
}

/// Variables that live together: those of a file, a function, or one round of a loop.
#[derive(Debug, Default, PartialEq)]
pub struct Scope {
    pub slots: u32,
}

#[derive(Debug, PartialEq)]
pub struct Unit {
    pub body: NodeId,
}

#[derive(Debug, PartialEq)]
pub struct Import {
    pub source: Ustr,
    /// TypeScript drops an import whose names are used as types at most.
    pub may_be_dropped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Export {
    Var { name: Ustr, var: VarId },
    From { name: Ustr, source: Ustr, imported: Ustr },
    All { source: Ustr },
}

impl Export {
    pub fn name(self) -> Option<Ustr> {
        match self {
            Export::Var { name, .. } | Export::From { name, .. } => Some(name),
            Export::All { .. } => None,
        }
    }
}

impl Script {
    pub fn add_node(&mut self, node: Node, span: Span) -> NodeId {
        self.code.nodes.push(node);
        self.spans.push(span);
        NodeId(self.spans.len() as u32 - 1)
    }

    pub fn add_list(&mut self, items: &[NodeId]) -> List {
        let start = self.code.lists.len() as u32;
        self.code.lists.extend_from_slice(items);
        List { start, len: items.len() as u32 }
    }

    pub fn shrink_to_fit(&mut self) {
        self.code.nodes.shrink_to_fit();
        self.code.lists.shrink_to_fit();
        self.code.functions.shrink_to_fit();
        self.code.vars.shrink_to_fit();
        self.spans.shrink_to_fit();
    }

    /// What an object literal has under this key, or what is assigned to it.
    pub fn value_of_key(&self, wanted: NodeId) -> Option<NodeId> {
        self.code.nodes.get(wanted.0 as usize..)?.iter().find_map(|&node| match node {
            Node::Property { key, value, .. } if key == wanted => Some(value),
            Node::Assign { target, value } if matches!(self[target], Node::Member { key, .. } if key == wanted) => {
                Some(value)
            }
            _ => None,
        })
    }

    /// Whether an object may have this key. Only one that is written out in place surely lacks it.
    pub fn may_have_key(&self, object: NodeId, wanted: &str) -> bool {
        let Some(&Node::Object(properties)) = self.code.nodes.get(object.0 as usize) else { return true };
        self[properties].iter().any(|&property| match self[property] {
            Node::Property { key, .. } => self.key(key).is_none_or(|key| key == wanted),
            _ => true,
        })
    }

    /// Whether it uses `require` or `exports` without first testing for them, as a universal module does.
    pub fn is_commonjs(&self) -> bool {
        let is_global =
            |node, names: &[&str]| matches!(self[node], Node::Global(name) if names.contains(&name.as_str()));
        let mut uses_commonjs = false;
        for (_, node) in self.nodes() {
            match node {
                Node::TypeOf(operand) if is_global(operand, &["module", "exports", "require"]) => return false,
                Node::Call { callee, args } if is_global(callee, &["require"]) => {
                    uses_commonjs |= matches!(self[args], [source] if self.key(source).is_some());
                }
                Node::Member { object, .. } => uses_commonjs |= is_global(object, &["module", "exports"]),
                _ => {}
            }
        }
        uses_commonjs
    }

    /// What it imports, and what it passes to `require` as a literal.
    pub fn required_sources(&self) -> impl Iterator<Item = Ustr> + '_ {
        let required = self.global_calls().filter(|&(name, _)| name == "require");
        let literals = required.filter_map(|(_, args)| self.key(*args.first()?));
        self.code.imports.iter().map(|import| import.source).chain(literals)
    }

    /// Each call of a function that the file does not declare, with its arguments.
    pub fn global_calls(&self) -> impl Iterator<Item = (Ustr, &[NodeId])> {
        self.code.nodes.iter().filter_map(|&node| match node {
            Node::Call { callee, args } if let Node::Global(name) = self[callee] => Some((name, &self[args])),
            _ => None,
        })
    }

    /// The names of the top-level variables and of all properties that it assigns.
    pub fn assigned_names(&self) -> impl Iterator<Item = Ustr> + '_ {
        self.code.nodes.iter().filter_map(|&node| {
            let Node::Assign { target, .. } = node else { return None };
            match self[target] {
                Node::Global(name) => Some(name),
                Node::Var(var) if self[var].scope == ScopeId(0) && !self.code.is_es_module => Some(self[var].name),
                Node::Member { key, .. } => self.key(key),
                _ => None,
            }
        })
    }

    pub fn span(&self, node: NodeId) -> Span {
        self.spans[node.0 as usize]
    }

    pub fn unquoted_span(&self, node: NodeId, text: &str) -> Span {
        let span = self.span(node);
        match (self[node], text.as_bytes().get(span.range())) {
            (Node::Str(_) | Node::Text, Some([first @ (b'"' | b'\'' | b'`'), .., last])) if first == last => {
                Span { start: span.start + 1, end: span.end - 1 }
            }
            _ => span,
        }
    }

    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, Node)> + '_ {
        self.code.nodes.iter().enumerate().map(|(index, node)| (NodeId(index as u32), *node))
    }

    /// The name or string that a node spells.
    pub fn word(&self, node: NodeId) -> Option<Ustr> {
        match self[node] {
            Node::Var(var) => Some(self[var].name),
            Node::Global(name) => Some(name),
            _ => self.key(node),
        }
    }

    /// The text of a `Key` or a string literal.
    pub fn key(&self, node: NodeId) -> Option<Ustr> {
        match self[node] {
            Node::Key(text) | Node::Str(text) => Some(text),
            _ => None,
        }
    }
}
