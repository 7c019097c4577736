//! The rules: one a file, each with its documentation and the remedies that it offers.

mod agreement;
mod annotation_mismatch;
mod build_step;
mod cause;
mod checker;
mod circular_dependency;
mod factory_returns_nothing;
mod fix;
mod implicit_annotation;
mod invalid_directive;
mod invalid_expression;
mod invalid_name;
mod invalid_token;
mod markup_names;
mod members;
mod missing_get;
mod missing_injection;
mod missing_template;
mod misspelled_provider;
mod module_redefined;
mod not_a_function;
mod shadowed_registration;
mod skipped_specs;
mod strict_di;
mod suppression;
mod undeclared_module_dependency;
mod undefined_variable;
mod unknown_binding;
mod unknown_component;
mod unknown_controller;
mod unknown_filter;
mod unknown_member;
mod unknown_module;
mod unknown_option;
mod unknown_provider;
mod unknown_scope_member;
mod unknown_state;
mod unmatched_event;
mod unread_module;
mod unused_injection;
mod unused_registration;
mod unused_suppression;
mod variables;

pub use crate::diagnostic::Rule;
pub use cause::explain_missing;
pub use checker::{Checker, as_configured, check, check_only, sort};
pub use fix::{FixPlan, add_injection, fix_all, fixes, injecting_fix, parameter_name};
pub use markup_names::{MarkupNames, Named, Undecided, Unknown};
pub use missing_injection::always_injectable;
pub use unknown_component::{ComponentCause, unknown_components};
pub use unknown_module::missing_module;
pub use unknown_provider::missing_name;
pub use unknown_state::{StateCause, states_missing_but_for_doubts, unknown_states};
pub use unused_registration::is_vouched_for;
pub use variables::clue;

use crate::analysis::Analysis;
use crate::cancellation::Cancellation;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{App, Fault, Injection, InjectionKind};
use crate::sources::{Focus, FunctionRef, Sources};
use crate::wording::nearest;
use crate::workspace::{Config, Level};

/// Adds findings in any order. Repeats and those in files that are not judged are dropped later.
enum Check {
    Whole(fn(&Analysis, &mut Vec<Diagnostic>)),
    /// A costly rule that needs the whole workspace.
    Cancellable(fn(&Analysis, &Cancellation, &mut Vec<Diagnostic>)),
    /// A costly rule that need not look at the files that nobody has asked about.
    ByFile(fn(&Analysis, &Focus, &mut Vec<Diagnostic>)),
}

impl Check {
    fn is_by_file(&self) -> bool {
        matches!(self, Self::ByFile(_))
    }
}

macro_rules! rules {
    ($($kind:ident($rule:ident),)*) => {
        pub static ALL: &[&Rule] = &[$(&$rule::RULE),*];
        static CHECKS: &[Check] = &[$(Check::$kind($rule::check)),*];
    };
}

rules! {
    Whole(unknown_provider),
    Whole(unknown_module),
    Whole(circular_dependency),
    Whole(missing_get),
    Whole(factory_returns_nothing),
    Whole(invalid_name),
    Whole(invalid_token),
    Whole(not_a_function),
    Whole(unknown_controller),
    Whole(unknown_filter),
    Whole(missing_injection),
    ByFile(unknown_member),
    ByFile(unknown_state),
    ByFile(invalid_expression),
    ByFile(invalid_directive),
    Whole(strict_di),
    Whole(implicit_annotation),
    Whole(annotation_mismatch),
    Whole(module_redefined),
    Whole(misspelled_provider),
    Whole(shadowed_registration),
    Whole(missing_template),
    Whole(undefined_variable),
    ByFile(unknown_scope_member),
    ByFile(unknown_component),
    ByFile(unknown_binding),
    Whole(unknown_option),
    Whole(unused_suppression),
    Whole(unread_module),
    Whole(undeclared_module_dependency),
    Whole(unused_injection),
    Cancellable(unused_registration),
    Whole(unmatched_event),
}

/// Fails with what to tell someone who has written this name.
pub fn is_rule(name: &str) -> Result<(), String> {
    let names = || ALL.iter().map(|rule| rule.name);
    match nearest(name, names()) {
        _ if names().any(|known| known == name) => Ok(()),
        Some(right) => Err(format!("unknown rule `{name}`; did you mean `{right}`?")),
        None => Err(format!("unknown rule `{name}`; `angularjs-analyzer explain` lists the rules")),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Check,
    /// Also gets hints.
    Editor,
}

impl Rule {
    /// `None` when this audience does not get the rule's findings.
    fn severity(&self, config: &Config, audience: Audience) -> Option<Severity> {
        let severity = match config.rule_level(self.name) {
            None => self.default_severity?,
            Some(Level::Off) => return None,
            Some(Level::Hint) => Severity::Hint,
            Some(Level::Info) => Severity::Info,
            Some(Level::Warning) => Severity::Warning,
            Some(Level::Error) => Severity::Error,
        };
        (severity != Severity::Hint || audience == Audience::Editor).then_some(severity)
    }
}

fn faults(analysis: &Analysis) -> impl Iterator<Item = (&App, &Fault)> {
    analysis.model.apps.iter().flat_map(|app| app.faults.iter().map(move |fault| (app, fault)))
}

/// A finding on the fault's place, in the words of AngularJS.
fn thrown(rule: &'static Rule, sources: &Sources, app: &App, fault: &Fault) -> Diagnostic {
    let place = cause::first_line(sources, sources.name_place(fault.at));
    Diagnostic { name: fault.name.map(|name| name.to_string()), ..Diagnostic::new(rule, place, &fault.message) }
        .in_app(app.name)
}

/// The function that receives an injection, and at which position.
fn parameter_of(app: &App, injection: &Injection) -> Option<(FunctionRef, u32)> {
    let InjectionKind::Parameter(index) = injection.kind else { return None };
    Some((app.program[injection.injectable?].function?, index))
}
