//! The part of `misspelled-provider` that concerns the controllers and filters in templates.

use super::cause::Wanted;
use super::misspelled_provider::RULE;
use crate::analysis::Analysis;
use crate::diagnostic::Diagnostic;
use crate::templates::{Named, Undecided};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, templates, .. } = analysis;
    for (named, noun) in [(Named::Controller, "controller"), (Named::Filter, "filter")] {
        for Undecided { app, name, place, doubt } in templates.undecided(sources, &model.apps, named) {
            let Some(near) = app.suspected_misspelling(name, named.wanted(), &doubt) else { continue };
            let finding = Diagnostic::new(&RULE, place, format!("`{name}` is probably a misspelling of `{near}`"))
                .named(name)
                .in_app(app.name)
                .with_help(format!("no {noun} of this name was found, but {}", doubt.describe(sources)));
            let wanted = Wanted { sources, app, name: &name, noun, module: None, parameter: None };
            findings.push(wanted.suggest(near, finding));
        }
    }
}
