//! Renames a member of a service, a controller or a scope. Each other word that spells it has to be told apart from it.

use super::edits::Edits;
use super::owners::Owners;
use super::strings::parent;
use super::subject::Subject;
use super::words::words_in;
use super::{bindings, scan};
use crate::ide::Spelling;
use crate::ide::index::{Holder, Object};
use crate::sources::{Loc, Place};
use crate::syntax::Node;
use crate::templates::Symbols;

/// AngularJS or JavaScript itself calls these by name.
const CALLED_BY_NAME: &[&str] =
    &["request", "requestError", "response", "responseError", "then", "toJSON", "toString", "valueOf", "constructor"];

pub fn add(subject: &Subject, edits: &mut Edits) -> Result<(), String> {
    let owners = Owners::of(subject);
    let is_reserved = |name: &str| name.starts_with('$') || CALLED_BY_NAME.contains(&name);
    let reason = is_reserved(&subject.name).then_some("AngularJS or JavaScript may use it by that name");
    let reason =
        reason.or(owners.holders.is_empty().then_some("it is a key of a plain object, whose uses are not known"));
    if let Some(reason) = reason.or_else(|| owners.blind_spot()) {
        return Err(format!("`{}` cannot be renamed: {reason}", subject.name));
    }
    if is_reserved(edits.new_name) {
        return Err(format!("`{}` is not a valid name: AngularJS or JavaScript gives it a meaning", edits.new_name));
    }
    check_is_free(subject, &owners, edits.new_name)?;
    subject.mentions.iter().try_for_each(|mention| rename_key(subject, mention.at, edits))?;
    let attributes = bindings::add(subject, &owners, edits)?;
    for occurrence in subject.in_templates.iter().filter(|it| !attributes.contains(&it.place)) {
        edits.in_template(occurrence)?;
    }
    for file in subject.files_containing(&[&subject.name]) {
        scan::add(subject, &owners, file, edits)?;
    }
    subject.check_template_words(edits, |receiver| match receiver {
        None | Some("this") => owners.has_scope(),
        Some(word) => owners.may_be_called(word),
    })?;
    check_alias_stays(subject, &owners)
}

fn rename_key(subject: &Subject, at: Loc, edits: &mut Edits) -> Result<(), String> {
    let (script, place) = (subject.snapshot.script(at.file), subject.snapshot.sources().name_place(at));
    let is_variable = script.code.vars.iter().any(|it| script.span(it.declaration) == place.span);
    if script.key(at.node) != Some(subject.name) || subject.snapshot.sources().text(place) != subject.name.as_str() {
        return Err(subject.refusal(place, "the name is not written out there"));
    } else if is_variable {
        return Err(subject.refusal(place, "the member is also a parameter or a variable there"));
    }
    match parent(script, at.node) {
        Some(Node::Property { key, value, .. }) if key == at.node && script.span(value) == place.span => {
            edits.replace(place, format!("{}: {}", edits.new_name, subject.name));
        }
        Some(Node::Property { key, .. } | Node::Member { key, .. }) if key == at.node => {
            edits.replace(place, edits.new_name.into());
        }
        _ => return Err(subject.refusal(place, "the name reaches its object through other code")),
    }
    Ok(())
}

/// The new name must be no member yet, and nothing that the same scopes or templates get from elsewhere.
fn check_is_free(subject: &Subject, owners: &Owners, new_name: &str) -> Result<(), String> {
    let (snapshot, sources) = (subject.snapshot, subject.snapshot.sources());
    let mut members = owners.holders.iter().flat_map(|&holder| snapshot.members(holder));
    if let Some(member) = members.find(|member| member.name == new_name) {
        return Err(subject.taken(new_name, sources.place(member.at)));
    }
    for file in subject.files_containing(&[new_name]) {
        let script = snapshot.script(file);
        let is_read = |node| matches!(node, Node::Member { object, key } if script.key(key).is_some_and(|key| key == new_name) && owners.holds(Loc { file, node: object }) == Some(true));
        if let Some((node, _)) = script.nodes().find(|&(_, node)| is_read(node)) {
            return Err(subject.taken(new_name, sources.place(Loc { file, node })));
        }
    }
    let symbols = Symbols::of_all(snapshot.apps());
    let is_root = owners.holders.iter().any(|holder| holder.object == Object::RootScope);
    let shows_it =
        |file| is_root || subject.in_templates.iter().any(|it| it.place.file == file && it.spelling == Spelling::NAME);
    for markup in snapshot.analysis.templates.all_markup(sources).filter(|markup| shows_it(markup.file)) {
        let clashes =
            |(_, receiver): &(Place, Option<&str>)| receiver.map_or(owners.has_scope(), |it| owners.may_be_called(it));
        if let Some((place, _)) = words_in(markup, &symbols, new_name).into_iter().find(clashes) {
            return Err(subject.taken(new_name, place));
        }
    }
    Ok(())
}

/// A template that passes its controller on, as in `<row table="$ctrl">`, lets code use it under any name.
fn check_alias_stays(subject: &Subject, owners: &Owners) -> Result<(), String> {
    let (snapshot, analysis) = (subject.snapshot, &subject.snapshot.analysis);
    let is_instance = |holder: &&Holder| matches!(holder.object, Object::This(_));
    let views = owners.holders.iter().filter(is_instance).flat_map(|&holder| {
        snapshot.index().objects(snapshot.apps()).views(holder).into_iter().map(move |view| (holder.app, view))
    });
    for (app, view) in views {
        let alias = snapshot.app(app).program[view].alias;
        let Some((alias, target)) = alias.zip(analysis.templates.target_of(app as usize, view)) else { continue };
        for markup in analysis.templates.markup_in(&analysis.sources, target.place.file) {
            let is_passed = |(place, _): &(Place, _)| {
                !snapshot.text(place.file)[place.span.end as usize..].trim_start().starts_with('.')
            };
            if let Some((place, _)) = words_in(markup, &[Symbols::default()], &alias.text).into_iter().find(is_passed) {
                return Err(subject.refusal(place, "the template hands the whole controller on, or computes a member"));
            }
        }
    }
    Ok(())
}
