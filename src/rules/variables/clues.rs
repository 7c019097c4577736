//! Tells a slip from a global that unread code defines.

use ustr::Ustr;

use crate::analysis::Analysis;
use crate::injector::{App, AppKind};
use crate::libraries::Environment;
use crate::model::{Recipe, Registration, RegistrationId};
use crate::near;
use crate::sources::{Loc, Sources};
use crate::syntax::script::{Function, ScopeId};
use crate::syntax::{Node, NodeId, Script};
use crate::variables::{Names, Undeclared};

/// A name that more files than this read is taken for a global.
const MAX_READERS: usize = 2;

#[derive(Clone, Copy)]
pub enum Clue {
    /// The injector has it, and nothing suggests a global of that name. `None` for a local such as `$scope`.
    Injectable { registration: Option<RegistrationId>, is_certain: bool },
    /// `owner.name` or `owner.$name` stands at `at`.
    Member { owner: Ustr, at: Loc },
    /// A variable in scope or a function of the browser is spelled almost the same.
    NearMiss(Ustr),
    /// Another function of the file declares it.
    Neighbour(Loc),
    /// It is a usual name for a local variable, or a service less its `$`.
    UsuallyLocal,
    /// It is `module`, with a method of an AngularJS module.
    ModuleHandle,
    /// The configuration lists the globals that come from outside.
    NotListed,
}

/// Why code that we have not read would hardly define the variable.
pub fn clue(analysis: &Analysis, variable: &Undeclared) -> Option<Clue> {
    let Undeclared { name, app, readers, .. } = *variable;
    Search { sources: &analysis.sources, app: &analysis.model.apps[app], name, at: variable.reads[0], readers }
        .clue(variable.may_be_a_librarys)
}

struct Search<'a> {
    sources: &'a Sources,
    app: &'a App,
    name: Ustr,
    at: Loc,
    readers: usize,
}

impl Search<'_> {
    fn clue(&self, may_be_a_librarys: bool) -> Option<Clue> {
        let is_listed_whole = self.sources.config.external.globals.is_some();
        let is_a_librarys = may_be_a_librarys || self.readers > MAX_READERS;
        let of_variables = || {
            let searches =
                [Self::member, Self::near_miss, Self::neighbour, Self::browser_function, Self::usually_local];
            searches.iter().find_map(|search| search(self))
        };
        if self.name == "module" {
            return (self.readers <= MAX_READERS).then_some(Clue::ModuleHandle);
        }
        self.injectable(is_a_librarys)
            .or_else(|| (!is_a_librarys || is_listed_whole).then(of_variables).flatten())
            .or(is_listed_whole.then_some(Clue::NotListed))
    }

    fn script(&self) -> &Script {
        self.sources.get(self.at.file).script()
    }

    fn injectable(&self, is_a_librarys: bool) -> Option<Clue> {
        let (app, name) = (self.app, self.name);
        let is_started = app.kind == AppKind::Started;
        let Some(id) =
            app.services.get(&name).map(|service| service.winner).or_else(|| app.providers.get(&name).copied())
        else {
            let is_local =
                ["$scope", "$element", "$attrs", "$injector", "$provide", "$uibModalInstance", "$modalInstance"];
            return is_local
                .contains(&name.as_str())
                .then_some(Clue::Injectable { registration: None, is_certain: is_started });
        };
        // Services such as `moment` and `settings` only hand on a global.
        let registration = &app.program[id];
        let is_own = registration.name.at.is_some_and(|at| app.program.judged.contains(&at.file));
        let is_built =
            !matches!(registration.recipe, Recipe::Value | Recipe::Constant) || !registration.members.is_empty();
        match () {
            () if name.starts_with('$') && !is_own => Some(is_started),
            () if is_a_librarys || self.hands_on_global(registration) => None,
            () => Some(is_started && is_own && is_built),
        }
        .map(|is_certain| Clue::Injectable { registration: Some(id), is_certain })
    }

    /// Whether the call that registers the name, or its function, reads the global.
    fn hands_on_global(&self, registration: &Registration) -> bool {
        let function = registration.injectable.and_then(|id| self.app.program[id].function);
        let in_function = function.is_some_and(|it| {
            let source = self.sources.get(it.file);
            let reads = source.derived::<Names>().free.get(&self.name);
            reads.into_iter().flatten().any(|&read| contains(&source.script()[it.id], read))
        });
        let is_read_beside = |at: Loc| {
            let source = self.sources.get(at.file);
            let (script, mut reads) =
                (source.script(), source.derived::<Names>().free.get(&self.name).into_iter().flatten());
            // Children come right before their parent, so the arguments after the name lie between it and the call.
            let is_call = |(id, node): &(NodeId, Node)| {
                matches!(node, Node::Call { .. }) && script.span(*id).contains(script.span(at.node))
            };
            let call = script.nodes().skip(at.node.0 as usize).find(is_call);
            reads.any(|read| call.is_none_or(|(call, _)| (at.node..call).contains(read)))
        };
        in_function || function.is_none() && registration.name.at.is_some_and(is_read_beside)
    }

    fn member(&self) -> Option<Clue> {
        let script = self.script();
        script.nodes().find_map(|(_, node)| {
            let Node::Member { object, key } = node else { return None };
            let owner = if script[object] == Node::This { "this".into() } else { script.word(object)? };
            let is_scope =
                matches!(owner.as_str(), "$scope" | "scope" | "$rootScope" | "this" | "self" | "vm" | "ctrl" | "$ctrl");
            (is_scope
                && script.key(key).is_some_and(|key| key == self.name || key.strip_prefix('$') == Some(&self.name)))
            .then_some(Clue::Member { owner, at: Loc { node: key, ..self.at } })
        })
    }

    fn near_miss(&self) -> Option<Clue> {
        let script = self.script();
        let around = script.code.functions.iter().filter(|function| contains(function, self.at.node));
        let scopes: Vec<_> = around.map(|function| function.scope).chain([ScopeId(0)]).collect();
        let visible = script.code.vars.iter().filter(|var| scopes.contains(&var.scope)).map(|var| var.name);
        // `Chart` beside `chart` is a class and its instance.
        let is_class_of =
            |near: &Ustr| self.name.starts_with(char::is_uppercase) && !near.starts_with(char::is_uppercase);
        near::miss(&self.name, visible).filter(|near| self.name.len() > 3 && !is_class_of(near)).map(Clue::NearMiss)
    }

    fn neighbour(&self) -> Option<Clue> {
        let declared = self.script().code.vars.iter().find(|var| var.name == self.name)?;
        Some(Clue::Neighbour(Loc { node: declared.declaration, ..self.at }))
            .filter(|_| !self.name.starts_with(char::is_uppercase))
    }

    /// `setTimout`, or `cancelInterval` in a file that calls `setInterval`.
    fn browser_function(&self) -> Option<Clue> {
        const SHORTEST: usize = 6;
        let name = self.name.as_str();
        if name.len() < SHORTEST || !name.starts_with(char::is_lowercase) {
            return None;
        }
        let all = || Environment::Browser.globals().chain(Environment::Language.globals());
        let known = || all().filter(|it| it.starts_with(char::is_lowercase));
        let slip = near::miss(name, known().filter(|it| !name.starts_with(it)).map(Ustr::from));
        let noun = |name: &'static str| name.find(char::is_uppercase).map(|at| &name[at..]);
        let is_akin = |other: &&'static str| noun(name).is_some() && noun(other) == noun(name);
        let is_called = |other: &str| self.script().code.nodes.contains(&Node::Global(other.into()));
        let other_verb = || {
            let (called, others): (Vec<_>, Vec<_>) = known().filter(is_akin).partition(|it| is_called(it));
            called.first().map(|first| Ustr::from(others.first().unwrap_or(first)))
        };
        slip.or_else(other_verb).map(Clue::NearMiss)
    }

    fn usually_local(&self) -> Option<Clue> {
        const ENOUGH: usize = 2;
        const HABITUAL: &str = "attrs callback ctrl deferred elem element err error index item key res response result \
            scope that value vm";
        if HABITUAL.split(' ').any(|name| self.name == name) {
            return Some(Clue::UsuallyLocal);
        }
        let is_plain = self.readers == 1 && self.name.starts_with(char::is_lowercase);
        let declares = |file: &&_| self.sources.get(**file).derived::<Names>().variables.contains(&self.name);
        let is_common = || {
            self.app.services.contains_key(&format!("${}", self.name).as_str().into())
                || self.app.program.judged.iter().filter(declares).take(ENOUGH).count() == ENOUGH
        };
        (is_plain && !Environment::defining(&self.name).contains(&Environment::Tests) && is_common())
            .then_some(Clue::UsuallyLocal)
    }
}

fn contains(function: &Function, node: NodeId) -> bool {
    (function.first_node..function.node).contains(&node)
}
