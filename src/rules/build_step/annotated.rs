//! Which functions of a file ng-annotate and its Babel port annotate.
//!
//! They see one file, and go by spelling: `$stateProvider.state(…)` counts, `states.state(…)` does not.
//! Where the answer depends on a compiler that runs before them, the function counts as annotated.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Tool;
use crate::sources::Source;
use crate::syntax::script::{List, Mark, VarId};
use crate::syntax::{FunctionId, Node, NodeId, Script};
use crate::workspace::Span;

/// Bounds a chain of references, and the rounds in which one annotated function leads to another.
const MOST_STEPS: usize = 40;

/// Sorted.
pub fn annotated(source: &Source, tool: Tool) -> Box<[FunctionId]> {
    let script = source.script();
    let mut file = File::new(script, tool);
    file.add_marked(&source.file.text);
    if tool != Tool::MarksOnly {
        script.nodes().for_each(|(id, node)| file.add_recognised(id, node));
    }
    file.settle()
}

/// What must enclose a candidate for it to count.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Context {
    Module,
    Directive,
    Provider,
}

/// The receiver at the start of a chain of calls.
#[derive(Clone, Copy, PartialEq)]
enum Chain {
    Module,
    Routes,
    States,
    Urls,
}

struct Candidate {
    node: NodeId,
    needs: Option<Context>,
    opens: Context,
}

struct File<'a> {
    script: &'a Script,
    tool: Tool,
    /// What each variable is declared with.
    values: FxHashMap<VarId, NodeId>,
    chains: FxHashMap<NodeId, Chain>,
    candidates: Vec<Candidate>,
    contexts: FxHashMap<Context, Regions>,
}

impl<'a> File<'a> {
    fn new(script: &'a Script, tool: Tool) -> Self {
        let declared = |(_, node)| match node {
            Node::Assign { target, value } => match script[target] {
                Node::Var(var) if script[var].declaration == target => Some((var, value)),
                _ => None,
            },
            _ => None,
        };
        let values = script.nodes().filter_map(declared).collect();
        Self {
            script,
            tool,
            values,
            chains: FxHashMap::default(),
            candidates: Vec::new(),
            contexts: FxHashMap::default(),
        }
    }

    fn add(&mut self, nodes: impl IntoIterator<Item = NodeId>, needs: Option<Context>, opens: Context) {
        self.candidates.extend(nodes.into_iter().map(|node| Candidate { node, needs, opens }));
    }

    fn add_in_module(&mut self, nodes: impl IntoIterator<Item = NodeId>) {
        self.add(nodes, Some(Context::Module), Context::Module);
    }

    fn add_marked(&mut self, text: &str) {
        let script = self.script;
        let functions = script.code.functions.iter().filter(|function| function.mark == Some(Mark::Inject));
        self.add(functions.map(|function| function.node), None, Context::Module);
        // A comment can also mark a reference to a function, or an object with all the functions in it.
        let starts: FxHashSet<_> = text.match_indices("@ngInject").filter_map(|(at, _)| code_after(text, at)).collect();
        let is_marked = |id: NodeId| starts.contains(&(script.span(id).start as usize));
        let marked = script.nodes().filter_map(|(id, node)| match node {
            Node::Var(_) | Node::Object(_) | Node::Call { .. } if is_marked(id) => Some(id),
            Node::Assign { target, value } if is_marked(target) => Some(value),
            Node::Property { key, value, .. } if is_marked(key) => Some(value),
            _ => None,
        });
        let mut pending: Vec<_> = marked.collect();
        while let Some(node) = pending.pop() {
            pending.extend(self.values_of(Some(node)));
            self.add([node], None, Context::Module);
        }
    }

    fn add_recognised(&mut self, id: NodeId, node: Node) {
        match node {
            Node::Call { callee, args } => self.add_call(id, callee, args),
            Node::Return(Some(value)) => {
                let definition = if self.tool == Tool::BabelPlugin { self.follow(value) } else { value };
                self.add(self.property(definition, "controller"), Some(Context::Directive), Context::Module);
            }
            Node::Assign { target, value } => {
                if let Some((object, "$get")) = self.member(target)
                    && (self.script[object] == Node::This || matches!(self.identifier(object), "self" | "that"))
                {
                    self.add([value], Some(Context::Provider), Context::Module);
                }
            }
            Node::Object(_) => self.add(self.property(id, "$get"), Some(Context::Provider), Context::Module),
            _ => {}
        }
    }

    fn add_call(&mut self, call: NodeId, callee: NodeId, args: List) {
        let script = self.script;
        let Some((object, method)) = self.member(callee) else { return };
        let receiver = self.identifier(object);
        let chain = self.chains.get(&object).copied().or(match receiver {
            "$routeProvider" => Some(Chain::Routes),
            "$stateProvider" | "stateHelperProvider" => Some(Chain::States),
            "$urlRouterProvider" => Some(Chain::Urls),
            _ => None,
        });
        self.chains.extend(chain.filter(|&chain| chain != Chain::Module).map(|chain| (call, chain)));
        match (chain, receiver, method, &script[args]) {
            (_, "$injector", "invoke", args) => self.add_in_module(args.iter().copied()),
            (_, "$provide", "decorator" | "service" | "factory" | "provider", &[_, target]) => {
                self.add([target], Some(Context::Module), opened_by(method));
            }
            (_, "$controllerProvider", "register", &[_, target]) => self.add_in_module([target]),
            (_, "$modal" | "$uibModal", "open", &[options])
            | (_, "$mdDialog" | "$mdToast" | "$mdBottomSheet", "show", &[options])
            | (Some(Chain::Routes), _, "when", &[_, options]) => self.add_view(options, &["controller"]),
            (Some(Chain::Urls), _, "when", &[.., rule]) => self.add_in_module([rule]),
            (Some(Chain::States), _, "state", &[.., state])
            | (Some(Chain::States), _, "setNestedState", &[state, ..]) => {
                self.add_state(state);
            }
            (_, _, "push", args) => {
                if let Some((provider, "interceptors" | "responseInterceptors")) = self.member(object)
                    && self.identifier(provider) == "$httpProvider"
                {
                    self.add_in_module(args.iter().copied());
                }
            }
            (_, "angular", "module", args) => {
                self.continue_module(call);
                self.add_in_module(args.iter().skip(1).last().copied());
            }
            (Some(Chain::Module), _, _, args) => self.add_registration(call, method, args),
            (None, _, _, args) if self.is_dotted_name(object) => self.add_registration(call, method, args),
            _ => {}
        }
    }

    fn continue_module(&mut self, call: NodeId) {
        self.chains.insert(call, Chain::Module);
        self.contexts.entry(Context::Module).or_default().add(self.script.span(call));
    }

    fn add_registration(&mut self, call: NodeId, method: &str, args: &[NodeId]) {
        let is_named = |name: NodeId| matches!(self.script[name], Node::Str(_));
        match (method, args) {
            ("config" | "run", &[target]) => self.add_in_module([target]),
            ("component", &[name, options]) if is_named(name) => {
                let (options, keys) = match self.tool {
                    Tool::BabelPlugin => (self.follow(options), &["controller", "template", "templateUrl"][..]),
                    _ => (options, &["controller"][..]),
                };
                self.add(self.properties(options, keys), None, Context::Module);
            }
            (
                "provider" | "factory" | "service" | "decorator" | "controller" | "directive" | "filter" | "animation"
                | "invoke" | "store",
                args,
            ) => {
                if let &[name, target] = args
                    && is_named(name)
                {
                    self.add([target], None, opened_by(method));
                }
            }
            ("value" | "constant" | "bootstrap" | "config" | "run" | "component", _) => {}
            _ => return,
        }
        self.continue_module(call);
    }

    fn add_view(&mut self, options: NodeId, keys: &[&str]) {
        self.add_in_module(self.properties(options, keys));
        self.add_in_module(self.values_of(self.property(options, "resolve")));
    }

    fn add_state(&mut self, state: NodeId) {
        let mut pending = vec![state];
        while let Some(state) = pending.pop() {
            self.add_view(state, &["controller", "controllerProvider", "templateProvider", "onEnter", "onExit"]);
            for view in self.values_of(self.property(state, "views")) {
                self.add_view(view, &["controller", "controllerProvider", "templateProvider"]);
            }
            for param in self.values_of(self.property(state, "params")) {
                self.add_in_module([self.property(param, "value").unwrap_or(param)]);
            }
            if let Some(Node::Array(children)) = self.property(state, "children").map(|it| self.script[it]) {
                pending.extend(&self.script[children]);
            }
        }
    }

    fn settle(mut self) -> Box<[FunctionId]> {
        let script = self.script;
        let mut annotated = BTreeSet::new();
        for _ in 0..MOST_STEPS {
            let is_met = |candidate: &Candidate| {
                let is_inside =
                    |context| self.contexts.get(&context).is_some_and(|it| it.cover(script.span(candidate.node)));
                candidate.needs.is_none_or(is_inside)
            };
            let (met, waiting): (Vec<_>, _) = std::mem::take(&mut self.candidates).into_iter().partition(is_met);
            self.candidates = waiting;
            if met.is_empty() {
                break;
            }
            for Candidate { node, opens, .. } in met {
                let target = (0..MOST_STEPS).fold(node, |node, _| self.follow(self.result_of_iife(node)));
                for context in [Context::Module, opens] {
                    for enclosing in [node, self.follow(node), target] {
                        self.contexts.entry(context).or_default().add(script.span(enclosing));
                    }
                }
                if let Node::Function(function) | Node::Class { constructor: function, .. } = script[target] {
                    annotated.insert(function);
                }
            }
        }
        annotated.into_iter().filter(|&function| script[function].mark != Some(Mark::NoInject)).collect()
    }

    fn follow(&self, node: NodeId) -> NodeId {
        match self.script[node] {
            Node::Var(var) => self.values.get(&var).copied().unwrap_or(node),
            _ => node,
        }
    }

    fn result_of_iife(&self, node: NodeId) -> NodeId {
        let script = self.script;
        if let Node::Call { callee, .. } = script[node]
            && let Node::Function(function) = script[callee]
            && let Node::Block(statements) = script[script[function].body]
            && let Some(Node::Return(Some(result))) =
                script[statements].iter().map(|&it| script[it]).find(|it| matches!(it, Node::Return(_)))
        {
            return result;
        }
        node
    }

    fn identifier(&self, node: NodeId) -> &'static str {
        match self.script[node] {
            Node::Var(var) => self.script[var].name.as_str(),
            Node::Global(name) => name.as_str(),
            _ => "",
        }
    }

    fn member(&self, node: NodeId) -> Option<(NodeId, &'static str)> {
        let Node::Member { object, key } = self.script[node] else { return None };
        let Node::Key(name) = self.script[key] else { return None };
        Some((object, name.as_str()))
    }

    fn is_dotted_name(&self, mut node: NodeId) -> bool {
        while let Some((object, _)) = self.member(node) {
            node = object;
        }
        matches!(self.script[node], Node::Var(_) | Node::Global(_) | Node::This)
    }

    /// The keys and values of an object literal.
    fn entries(&self, object: NodeId) -> impl Iterator<Item = (NodeId, NodeId)> + use<'a> {
        let script = self.script;
        let members = if let Node::Object(members) = script[object] { &script[members] } else { &[] };
        members.iter().filter_map(move |&member| match script[member] {
            Node::Property { key, value, .. } => Some((key, value)),
            _ => None,
        })
    }

    fn values_of(&self, object: Option<NodeId>) -> Vec<NodeId> {
        object.into_iter().flat_map(|object| self.entries(object)).map(|(_, value)| value).collect()
    }

    fn property(&self, object: NodeId, name: &str) -> Option<NodeId> {
        self.entries(object)
            .find(|&(key, _)| self.script.key(key).is_some_and(|key| key == name))
            .map(|(_, value)| value)
    }

    fn properties(&self, object: NodeId, names: &[&str]) -> Vec<NodeId> {
        names.iter().filter_map(|name| self.property(object, name)).collect()
    }
}

fn opened_by(method: &str) -> Context {
    match method {
        "directive" => Context::Directive,
        "provider" => Context::Provider,
        _ => Context::Module,
    }
}

/// Where the code starts that follows the comment at `offset`, past the keywords of a declaration.
fn code_after(text: &str, offset: usize) -> Option<usize> {
    let line_start = text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let rest = &text[offset..];
    let after = match text[line_start..offset].trim_end().ends_with("//") {
        true => rest.split_once(['\n', '\r'])?.1,
        false => rest.split_once("*/")?.1,
    };
    let keywords = ["export ", "default ", "var ", "let ", "const "];
    let code =
        keywords.iter().fold(after.trim_start(), |code, word| code.strip_prefix(word).unwrap_or(code).trim_start());
    Some(text.len() - code.len())
}

/// The outermost of some spans that nest: each one's end by its start.
#[derive(Default)]
struct Regions(BTreeMap<u32, u32>);

impl Regions {
    fn cover(&self, span: Span) -> bool {
        self.0.range(..=span.start).next_back().is_some_and(|(_, &end)| span.end <= end)
    }

    fn add(&mut self, span: Span) {
        if !self.cover(span) {
            self.0.extract_if(span.start..span.end, |_, _| true).for_each(drop);
            self.0.insert(span.start, span.end);
        }
    }
}
