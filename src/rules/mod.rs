//! The rules: one a file, each with its documentation and the remedies that it offers.

mod annotation_mismatch;
mod build_step;
mod cause;
mod circular_dependency;
mod factory_returns_nothing;
mod fix;
mod implicit_annotation;
mod invalid_directive;
mod invalid_expression;
mod invalid_name;
mod invalid_token;
mod members;
mod missing_get;
mod missing_injection;
mod missing_template;
mod misspelled_in_template;
mod misspelled_provider;
mod module_redefined;
mod not_a_function;
mod shadowed_registration;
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

use rayon::prelude::*;

pub use crate::diagnostic::Rule;
pub use cause::explain_missing;

pub use fix::{FixPlan, add_injection, fix_all, fixes, injecting_fix, parameter_name};
pub use missing_injection::always_injectable;
pub use unused_registration::is_vouched_for;

use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{App, Fault, Injection, InjectionKind};
use crate::sources::{FunctionRef, Sources};
use crate::wording::nearest;
use crate::workspace::{Config, Level};

/// Adds findings in any order. Repeats and those in files that are not judged are dropped later.
type Check = fn(&Analysis, &mut Vec<Diagnostic>);

macro_rules! rules {
    ($($rule:ident,)*) => {
        pub static ALL: &[&Rule] = &[$(&$rule::RULE),*];
        static CHECKS: &[Check] = &[$($rule::check),*];
    };
}

rules! {
    unknown_provider,
    unknown_module,
    circular_dependency,
    missing_get,
    factory_returns_nothing,
    invalid_name,
    invalid_token,
    not_a_function,
    unknown_controller,
    unknown_filter,
    missing_injection,
    unknown_member,
    unknown_state,
    invalid_expression,
    invalid_directive,
    strict_di,
    implicit_annotation,
    annotation_mismatch,
    module_redefined,
    misspelled_provider,
    shadowed_registration,
    missing_template,
    undefined_variable,
    unknown_scope_member,
    unknown_component,
    unknown_binding,
    unknown_option,
    unused_suppression,
    unread_module,
    undeclared_module_dependency,
    unused_injection,
    unused_registration,
    unmatched_event,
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

/// Every finding, at its configured level, less the suppressed, sorted by path and position.
pub fn check(analysis: &Analysis, audience: Audience) -> Vec<Diagnostic> {
    let mut findings = findings_of_rules_for(analysis, audience);
    findings.retain(|finding| finding.severity != Severity::Hint || audience == Audience::Editor);
    findings
}

/// As `check`, but with the findings that such a rule has made hints.
fn findings_of_rules_for(analysis: &Analysis, audience: Audience) -> Vec<Diagnostic> {
    let sources = &analysis.sources;
    let run = |(rule, check): (&&Rule, &Check)| {
        let mut findings = Vec::new();
        if let Some(severity) = rule.severity(&sources.config, audience) {
            check(analysis, &mut findings);
            findings.retain(|finding| sources.get(finding.place.file).role.is_judged());
            if sources.config.rule_level(rule.name).is_some() {
                findings.iter_mut().for_each(|finding| finding.severity = severity);
            }
        }
        findings
    };
    let mut findings: Vec<_> = ALL.par_iter().zip(CHECKS).flat_map_iter(run).collect();
    unused_suppression::apply(sources, audience, &mut findings);
    sort(sources, &mut findings);
    findings
}

/// Also drops repeats, of which the first stays: it comes from a started app if any does.
fn sort(sources: &Sources, findings: &mut Vec<Diagnostic>) {
    findings.sort_by_cached_key(|finding| {
        let Diagnostic { place, severity, rule, name, .. } = finding;
        (sources.get(place.file).relative.as_str(), place.span, *severity, rule.name, name.clone())
    });
    findings.dedup_by(|a, b| (a.place, a.rule.name, &a.name) == (b.place, b.rule.name, &b.name));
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
