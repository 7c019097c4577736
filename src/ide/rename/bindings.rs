//! What a binding has beyond a member: an attribute, a key in `$onChanges`, and perhaps a resolve.

use rustc_hash::FxHashSet;

use super::edits::{Edits, dashed};
use super::loose::attribute_reads;
use super::owners::Owners;
use super::strings::last_name;
use super::subject::Subject;
use crate::ide::{Spelling, Symbol};
use crate::injector::App;
use crate::model::{Binding, Controller, View, ViewKind};
use crate::sources::{FileId, Loc, Place};
use crate::syntax::Node;
use crate::templates::{binding_attribute, is_text_attribute};

fn bindings<'a>(subject: &'a Subject, owners: &'a Owners) -> impl Iterator<Item = (&'a App, &'a View, &'a Binding)> {
    owners.views.iter().flat_map(move |&(app, view)| {
        let is_ours = move |it: &&Binding| {
            it.name.at.is_some_and(|at| subject.symbols.contains(&Symbol::Member { name: it.name.text, at }))
        };
        let all = view.directive.iter().flat_map(|directive| &directive.bindings);
        all.filter(is_ours).map(move |binding| (subject.snapshot.app(app), view, binding))
    })
}

pub fn has_any(subject: &Subject, owners: &Owners) -> bool {
    bindings(subject, owners).next().is_some()
}

/// Gives the attributes in templates that keep their name.
pub fn add(subject: &Subject, owners: &Owners, edits: &mut Edits) -> Result<FxHashSet<Place>, String> {
    let sources = subject.snapshot.sources();
    let mut keeps_attribute = false;
    for (app, view, binding) in bindings(subject, owners) {
        let Some(definition) = binding.definition.at.filter(|&at| binding.definition.literal == Some(at)) else {
            return Err(subject.refusal(sources.place(view.at), "the binding is not written out there"));
        };
        check_routes(subject, app, view)?;
        let has_other_meaning = |name: &str| app.directives.contains_key(&name.into()) || is_text_attribute(name);
        if binding_attribute(binding).1 {
            keeps_attribute = true;
        } else if has_other_meaning(&subject.name) || has_other_meaning(edits.new_name) {
            keeps_attribute = true;
            edits
                .replace(sources.name_place(definition), format!("{}{}", binding.definition.text.trim(), subject.name));
        } else {
            check_attribute(subject, owners, view, edits.new_name)?;
            attribute_reads(subject, owners.files.iter().copied().chain([view.at.file]).collect(), edits);
        }
        owners.files.iter().try_for_each(|&file| changes(subject, file, edits))?;
    }
    let is_attribute = |place: Place| {
        let markups = subject.snapshot.analysis.templates.markup_in(sources, place.file).iter();
        markups
            .flat_map(|it| it.document.attributes.iter().map(|attribute| it.place(attribute.name_span)))
            .any(|it| it == place)
    };
    let kept = subject.in_templates.iter().filter(|it| keeps_attribute && it.spelling != Spelling::NAME);
    Ok(kept.map(|occurrence| occurrence.place).filter(|&place| is_attribute(place)).collect())
}

/// ui-router fills the bindings of a state's component from the resolves of the same names, and a dialog has its own.
fn check_routes(subject: &Subject, app: &App, view: &View) -> Result<(), String> {
    let ViewKind::Directive(id) = view.kind else { return Ok(()) };
    let mut routes = app.views.iter().map(|&route| &app.program[route]);
    match routes
        .find(|it| matches!(it.controller, Controller::Component(name) if name.text == app.program[id].name.text))
    {
        Some(route) => {
            let place = subject.snapshot.sources().place(route.at);
            Err(subject.refusal(place, "the component's bindings are filled by name there"))
        }
        None => Ok(()),
    }
}

/// The new attribute must be free, and the old one in no markup that is built as a string.
fn check_attribute(subject: &Subject, owners: &Owners, view: &View, new_name: &str) -> Result<(), String> {
    let (snapshot, sources) = (subject.snapshot, subject.snapshot.sources());
    let mut others = view.directive.iter().flat_map(|directive| &directive.bindings);
    if others.any(|other| binding_attribute(other).0 == new_name) {
        return Err(subject.taken(new_name, sources.place(view.at)));
    }
    let attribute = dashed(&subject.name, '-');
    let tags: Vec<String> = owners.names.iter().map(|name| dashed(name, '-')).collect();
    let seen: FxHashSet<_> = subject.in_templates.iter().map(|it| (it.place.file, it.place.span.end)).collect();
    for place in subject.places_after(&[' ', '\t', '\n', '-', '\'', '"', '`'], &attribute) {
        let text = snapshot.text(place.file);
        let (before, after) = (&text[..place.span.start as usize], &text[place.span.end as usize..]);
        let is_part = before.ends_with('-') && !["data-", "attr-", "x-"].iter().any(|it| before.ends_with(it));
        let is_set = !is_part && (after.starts_with('=') || before.trim_end_matches(['\'', '"']).ends_with(".attr("));
        let is_in_string = || subject.string_around(place).is_some() && tags.iter().any(|tag| text.contains(tag));
        let is_resolved = || {
            snapshot.occurrences_at(place.file, place.span.start).iter().any(|it| it.place.span.end == place.span.end)
        };
        if is_set && !seen.contains(&(place.file, place.span.end)) && is_in_string() && !is_resolved() {
            return Err(subject.refusal(place, "markup that is built there may set the attribute"));
        }
    }
    Ok(())
}

/// `changes.name` in `$onChanges`.
fn changes(subject: &Subject, file: FileId, edits: &mut Edits) -> Result<(), String> {
    let (script, sources) = (subject.snapshot.script(file), subject.snapshot.sources());
    let hooks = script.nodes().filter_map(|(_, node)| match node {
        Node::Property { key: name, value, .. } | Node::Assign { target: name, value } => {
            (last_name(script, name) == "$onChanges").then_some(value)
        }
        _ => None,
    });
    let hooks: Vec<_> = hooks.collect();
    for &hook in &hooks {
        let declared = |name| script.code.functions.iter().find(|function| function.name == Some(name));
        let function = match script[hook] {
            Node::Function(id) => Some(&script[id]),
            _ => declared(last_name(script, hook).into()),
        };
        let unseen = || {
            subject.refusal(
                sources.place(Loc { file, node: hook }),
                "`$onChanges` may read it in a way that cannot be followed",
            )
        };
        let Some(parameter) = function.ok_or_else(unseen)?.params.first() else { continue };
        let var = parameter.var.ok_or_else(unseen)?;
        let reads = script.nodes().filter_map(|(_, node)| match node {
            Node::Member { object, key } if script[object] == Node::Var(var) => Some((script.key(key)?, key)),
            _ => None,
        });
        let reads: Vec<_> = reads.collect();
        let own = reads.iter().filter(|(name, _)| *name == subject.name);
        if reads.len() < script[var].uses as usize || hooks.len() > 1 && own.clone().next().is_some() {
            return Err(unseen());
        }
        own.for_each(|&(_, node)| edits.replace(sources.name_place(Loc { file, node }), edits.new_name.into()));
    }
    Ok(())
}
