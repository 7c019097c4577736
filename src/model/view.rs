//! The places that show a template and give a controller its locals.

use ustr::{Ustr, UstrSet};

use super::{InjectableId, Name, RegistrationId, ViewId};
use crate::sources::{FileId, FunctionRef, Loc};

/// A place that pairs a controller with its locals and its template.
#[derive(Clone)]
pub struct View {
    pub kind: ViewKind,
    /// The definition object, or the `$controller` call.
    pub at: Loc,
    pub controller: Controller,
    /// From `controllerAs` or `Name as alias`; a component's default has no `at`.
    pub alias: Option<Name>,
    pub template: Template,
    pub locals: Locals,
    /// For a directive or component.
    pub directive: Option<Directive>,
    /// It only looks like a view, or may never be shown; nothing in it is an error.
    pub is_guess: bool,
    pub is_for_tests: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewKind {
    Directive(RegistrationId),
    Route,
    /// A ui-router state. `parent` is the explicit parent or the dotted prefix.
    State {
        name: Name,
        parent: Option<Name>,
    },
    /// An entry under a state's `views`.
    StateView(ViewId),
    Dialog,
    /// `$controller(…)`.
    Manual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Controller {
    None,
    /// Without ` as alias`, which the literal may still hold. May be computed.
    Named(Name),
    Inline(InjectableId),
    /// A route to a component.
    Component(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Template {
    None,
    /// A string literal, or an expression that joins several.
    Inline(Loc),
    /// May be computed.
    Url(Name),
    /// An imported HTML file, whether a loader makes it a string or a URL.
    File(FileId),
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub struct Locals {
    /// Those that AngularJS or a library passes have no `at`.
    pub names: Vec<Name>,
    /// There may be more.
    pub is_open: bool,
}

impl Locals {
    pub fn built_in(names: &[&str]) -> Self {
        Self { names: names.iter().map(|name| Name::built_in(name)).collect(), is_open: false }
    }

    pub fn add(&mut self, more: &Locals) {
        self.names.extend(&more.names);
        self.is_open |= more.is_open;
    }

    /// As `add`, but a name that is there already keeps its one place.
    pub fn add_new(&mut self, more: &Locals) {
        let known: UstrSet = self.names.iter().map(|name| name.text).collect();
        self.names.extend(more.names.iter().filter(|name| !known.contains(&name.text)));
        self.is_open |= more.is_open;
    }

    pub fn with(mut self, more: Locals) -> Self {
        self.add(&more);
        self
    }
}

#[derive(Clone, Debug, Default)]
pub struct Directive {
    /// Letters of `EACM`.
    pub restrict: Ustr,
    pub scope: DirectiveScope,
    pub bindings: Vec<Binding>,
    /// It may have bindings that we could not read.
    pub has_more_bindings: bool,
    pub transcludes: bool,
    pub transcludes_element: bool,
    /// It has no `$$tlb`, so no other directive of the element may transclude.
    pub transcludes_alone: bool,
    /// The names of the elements that fill its slots.
    pub slots: Vec<Ustr>,
    /// As written, such as `?^^form`.
    pub requires: Vec<Name>,
    /// AngularJS seeks what it requires only for a link function, or to bind it to the controller.
    pub seeks_required: bool,
    /// The keys of a `require` that is an object. They become members of the controller.
    pub required_as: Vec<Name>,
    /// Its `name`, under which others require its controller, if that is not the registered one.
    pub controller_name: Option<Name>,
    pub priority: i32,
    /// It surely has a `template` or a `templateUrl`.
    pub has_template: bool,
    /// That may be a `templateUrl`, so that the rest of the element is compiled later.
    pub may_fetch_template: bool,
    pub replaces: bool,
    /// `name-start` and `name-end` put it on a range of elements. In AngularJS 1.2 that goes for every directive.
    pub is_multi_element: bool,
    /// A function of it sees the element before the rest is compiled, and may rewrite it.
    pub has_compile: bool,
    /// That function may take the content away.
    pub may_drop_content: bool,
    /// Every option that decides how it is compiled was read.
    pub is_certain: bool,
    /// `terminal: true`: what is inside the element is not compiled with it.
    pub is_terminal: bool,
    pub hooks: Vec<Hook>,
    /// For a catalogued one: the names that it puts on the scope, and the attributes that its code reads.
    pub scope_names: Vec<Ustr>,
    pub read_attributes: Vec<Ustr>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DirectiveScope {
    #[default]
    Shared,
    Child,
    Isolate,
}

#[derive(Clone, Copy, Debug)]
pub struct Binding {
    /// The key: the property that receives the value.
    pub name: Name,
    /// The value, such as `<?other`. May be computed.
    pub definition: Name,
    pub on_controller: bool,
}

/// The keys that the user's code gives to the definition of a view.
#[derive(Clone)]
pub struct Options {
    pub kind: ViewKind,
    pub keys: Vec<Name>,
}

/// A function of a directive that the compiler calls.
#[derive(Clone, Copy, Debug)]
pub struct Hook {
    pub role: HookRole,
    /// `None` if it could not be read.
    pub function: Option<FunctionRef>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HookRole {
    /// It gets the element and the attributes: `compile`, or a function that gives the template.
    Compile,
    Link,
}
