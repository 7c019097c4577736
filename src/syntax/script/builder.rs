//! Collects nodes and resolves each identifier to its declaration.

use ustr::{Ustr, UstrMap};

use super::ir::{List, Node, NodeId, Problem, Scope, ScopeId, Script, Unit, Var, VarId, VarKind};
use super::tree::{Syntax, Tree};
use crate::intern::intern;
use crate::workspace::Span;

pub struct Builder {
    pub script: Script,
    pub is_typescript: bool,
    blocks: Vec<Block>,
    /// Identifiers that no closed block declares. A declaration may follow its use.
    unresolved: Vec<NodeId>,
    /// The declarations that run before anything else in each open function.
    pub functions: Vec<OpenFunction>,
    /// The open TypeScript namespace.
    pub namespace: Vec<Ustr>,
    /// `export { local as name }`, to be matched when all declarations are known.
    pub exported_names: Vec<(Ustr, NodeId)>,
    /// For each import, the variables that it declares.
    pub imported_vars: Vec<std::ops::Range<usize>>,
    /// Those before `export`, until its class takes them.
    pub decorators_of_export: Vec<NodeId>,
}

#[derive(Default)]
pub struct OpenFunction {
    pub hoisted: Vec<NodeId>,
    pub is_arrow: bool,
    pub returns_value: bool,
    pub uses_arguments: bool,
    pub uses_this: bool,
}

struct Block {
    declared: UstrMap<VarId>,
    first_unresolved: usize,
    scope: ScopeId,
    /// The index of the block that takes its `var` declarations.
    function_block: usize,
}

/// What the identifiers of a pattern do.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Assign,
    Var,
    Let,
    Declare(VarKind),
}

impl Builder {
    pub fn new(is_typescript: bool) -> Self {
        let mut script = Script::default();
        script.code.scopes.push(Scope::default());
        let top = Block { declared: UstrMap::default(), first_unresolved: 0, scope: ScopeId(0), function_block: 0 };
        Self {
            script,
            is_typescript,
            blocks: vec![top],
            unresolved: Vec::new(),
            functions: Vec::new(),
            namespace: Vec::new(),
            exported_names: Vec::new(),
            imported_vars: Vec::new(),
            decorators_of_export: Vec::new(),
        }
    }

    pub fn unit(&mut self, tree: &Tree) {
        if let Some(problem) = &tree.problem {
            self.damage(problem.offset, &problem.cause);
        }
        self.script.lost.extend(&tree.lost);
        self.functions.push(OpenFunction::default());
        let statements = tree.root().map(|root| self.statements(root)).unwrap_or_default();
        let (body, _) = self.close_function(statements, tree.root().map(Syntax::span).unwrap_or_default());
        self.script.code.units.push(Unit { body });
    }

    pub fn damage(&mut self, offset: Option<u32>, cause: &str) {
        self.script.problem.get_or_insert_with(|| Problem { offset, cause: cause.to_owned() });
    }

    pub fn finish(mut self) -> Script {
        self.close_block();
        self.finish_exports();
        let code = &mut self.script.code;
        code.is_es_module |= code.nodes.starts_with(&[Node::Global("goog".into()), Node::Key("module".into())]);
        self.script.shrink_to_fit();
        self.script
    }

    pub fn next_node(&self) -> NodeId {
        NodeId(self.script.code.nodes.len() as u32)
    }

    pub fn push(&mut self, node: Node, span: Span) -> NodeId {
        if matches!(node, Node::This | Node::Super)
            && let Some(function) = self.functions.iter_mut().rfind(|function| !function.is_arrow)
        {
            function.uses_this = true;
        }
        self.script.add_node(node, span)
    }

    pub fn list(&mut self, items: &[NodeId]) -> List {
        self.script.add_list(items)
    }

    pub fn block(&mut self, items: &[NodeId], span: Span) -> NodeId {
        let list = self.list(items);
        self.push(Node::Block(list), span)
    }

    pub fn unknown(&mut self, span: Span) -> NodeId {
        self.push(Node::Opaque(List::default()), span)
    }

    pub fn member(&mut self, object: NodeId, key: &str, span: Span) -> NodeId {
        let key = self.push(Node::Key(key.into()), span);
        self.push(Node::Member { object, key }, span)
    }

    pub fn close_function(&mut self, statements: Vec<NodeId>, span: Span) -> (NodeId, OpenFunction) {
        let mut function = self.functions.pop().unwrap_or_default();
        function.hoisted.extend(statements);
        (self.block(&function.hoisted, span), function)
    }

    pub fn hoist(&mut self, declaration: NodeId) -> NodeId {
        if let Some(function) = self.functions.last_mut() {
            function.hoisted.push(declaration);
        }
        declaration
    }

    fn innermost(&self) -> &Block {
        &self.blocks[self.blocks.len() - 1]
    }

    pub fn open_block(&mut self) {
        let Block { scope, function_block, .. } = *self.innermost();
        self.open(scope, function_block);
    }

    /// Opens a block whose variables get a scope of their own.
    pub fn open_scope(&mut self, takes_vars: bool) -> ScopeId {
        let scope = ScopeId(self.script.code.scopes.len() as u32);
        self.script.code.scopes.push(Scope::default());
        self.open(scope, if takes_vars { self.blocks.len() } else { self.innermost().function_block });
        scope
    }

    /// Opens a block that keeps its `var` declarations but lives as long as the scope around it.
    pub fn open_namespace(&mut self) {
        self.open(self.innermost().scope, self.blocks.len());
    }

    fn open(&mut self, scope: ScopeId, function_block: usize) {
        let first_unresolved = self.unresolved.len();
        self.blocks.push(Block { declared: UstrMap::default(), first_unresolved, scope, function_block });
    }

    pub fn close_block(&mut self) {
        let Some(block) = self.blocks.pop().filter(|block| !block.declared.is_empty()) else { return };
        let code = &mut self.script.code;
        let mut kept = block.first_unresolved;
        for index in block.first_unresolved..self.unresolved.len() {
            let id = self.unresolved[index];
            let node = &mut code.nodes[id.0 as usize];
            if let Node::Global(name) = *node
                && let Some(&var) = block.declared.get(&name)
            {
                *node = Node::Var(var);
                code.vars[var.0 as usize].uses += 1;
            } else {
                self.unresolved[kept] = id;
                kept += 1;
            }
        }
        self.unresolved.truncate(kept);
    }

    pub fn reference(&mut self, name: &str, span: Span) -> NodeId {
        if name == "arguments"
            && let Some(function) = self.functions.iter_mut().rfind(|function| !function.is_arrow)
        {
            function.uses_arguments = true;
        }
        let id = self.push(Node::Global(intern(name)), span);
        self.unresolved.push(id);
        id
    }

    pub fn bind(&mut self, name: &str, span: Span, binding: Binding) -> NodeId {
        let (block, kind) = match binding {
            Binding::Assign => return self.reference(name, span),
            Binding::Var => (self.innermost().function_block, VarKind::Local),
            Binding::Let => (self.blocks.len() - 1, VarKind::Local),
            Binding::Declare(kind) => (self.blocks.len() - 1, kind),
        };
        let (name, declaration) = (intern(name), self.next_node());
        let (block, code) = (&mut self.blocks[block], &mut self.script.code);
        let var = *block.declared.entry(name).or_insert_with(|| {
            let slots = &mut code.scopes[block.scope.0 as usize].slots;
            code.vars.push(Var { name, declaration, scope: block.scope, slot: *slots, kind, uses: 0 });
            *slots += 1;
            VarId(code.vars.len() as u32 - 1)
        });
        let declared = &mut code.vars[var.0 as usize];
        declared.uses += u32::from(declared.declaration != declaration);
        self.push(Node::Var(var), span)
    }

    pub fn is_declared_here(&self, name: &str) -> bool {
        self.innermost().declared.contains_key(&Ustr::from(name))
    }

    pub fn var_of(&self, node: NodeId) -> Option<VarId> {
        match self.script[node] {
            Node::Var(var) => Some(var),
            Node::Default { target, .. } => self.var_of(target),
            _ => None,
        }
    }
}
