//! Turns the remedies of findings into edits.

mod annotate;
mod habits;
mod heirs;
mod injections;
mod plan;
#[cfg(test)]
mod tests;

pub use injections::{add_injection, parameter_name};
pub use plan::{FixPlan, fix_all};

use ustr::Ustr;

use super::implicit_annotation::unannotated;
use super::missing_injection::injection_for;
use super::{suppression, unused_suppression};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Edit, Fix, Remedy};
use crate::sources::{FileId, Loc, Place, Source, Sources};
use crate::syntax::Node;
use crate::syntax::edit::{self, Editor, Parsed};
use crate::syntax::html::ScriptContent;
use crate::workspace::{Language, Span};

/// Edits, or why none would be safe.
type Edits = Result<Vec<Edit>, String>;

/// The fixes for one finding, best first. Made on request, because they parse the file again.
pub fn fixes(analysis: &Analysis, finding: &Diagnostic) -> Vec<Fix> {
    let of_remedies = finding.remedies.iter().filter_map(|remedy| fix(analysis, remedy));
    of_remedies.chain(suppress(&analysis.sources, finding)).collect()
}

/// The fix that injects the undeclared variable at `at`, whether or not a rule reports it.
pub fn injecting_fix(analysis: &Analysis, at: Loc, name: Ustr) -> Option<Fix> {
    let mut apps = analysis.model.apps.iter().enumerate();
    apps.find_map(|(index, app)| fix(analysis, &injection_for(&analysis.sources, app, index, at, name)?))
}

fn fix(analysis: &Analysis, remedy: &Remedy) -> Option<Fix> {
    let edits = in_order(edits_for(analysis, remedy).ok()?);
    Some(Fix { title: title(analysis, remedy), is_safe: remedy.is_safe(), edits })
}

fn title(analysis: &Analysis, remedy: &Remedy) -> String {
    match remedy {
        Remedy::Annotate(_) => "Annotate the function".into(),
        Remedy::ExtendAnnotation { names, .. } => {
            let names: Vec<_> = names.iter().map(|name| format!("`{name}`")).collect();
            format!("Add {} to the annotation", names.join(", "))
        }
        Remedy::RewriteAnnotation { .. } => "Make the annotation match the parameters".into(),
        Remedy::Respell { to, .. } | Remedy::RespellEach { to, .. } => format!("Change to `{to}`"),
        Remedy::Require { of, module, .. } => format!("Add `{module}` to the requires list of `{of}`"),
        Remedy::MakeGetter { .. } => "Fetch the module instead of defining it".into(),
        Remedy::Inject { name, .. } => format!("Inject `{name}`"),
        Remedy::RemoveInjection(injection) => format!("Remove `{}`", analysis.model.injection(*injection).1.token),
        Remedy::Delete { title, .. } => (*title).into(),
    }
}

fn edits_for(analysis: &Analysis, remedy: &Remedy) -> Edits {
    let sources = &analysis.sources;
    match *remedy {
        Remedy::Annotate(function) => {
            let all = unannotated(analysis);
            let one: Vec<_> = all.iter().filter(|it| it.function == function).collect();
            annotate::all(analysis, &one).pop().ok_or("the function needs no annotation")?
        }
        Remedy::ExtendAnnotation { list, given, ref names, .. } => {
            edit_annotation(sources, list, given, |editor, list| list.insert(given, &quoted(editor, names)))
        }
        Remedy::RewriteAnnotation { list, given, ref names } => {
            edit_annotation(sources, list, given, |editor, list| list.rewrite(given, &quoted(editor, names)))
        }
        Remedy::Respell { place, to, parameter } => injections::respell(sources, place, to, parameter),
        Remedy::RespellEach { ref places, to } => {
            Ok(places.iter().map(|&place| Edit { place, text: to.to_string() }).collect())
        }
        Remedy::Require { list, module, .. } => edit_at(sources, sources.place(list), |editor, span| {
            let list = editor.list(span)?;
            list.insert(list.len(), &[editor.quote(&module)])
        }),
        Remedy::MakeGetter { requires } => edit_at(sources, sources.place(requires), |editor, span| {
            let arguments = editor.arguments_around(span)?;
            if arguments.len() == 2 { arguments.remove(1) } else { Err("a config function follows the list".into()) }
        }),
        Remedy::Inject { app, injectable, name } => {
            add_injection(analysis, &analysis.model.apps[app].program, injectable, &name)
        }
        Remedy::RemoveInjection(injection) => injections::remove(analysis, injection),
        Remedy::Delete { place: Place { file, span }, .. } => {
            Ok(in_file(file, vec![(edit::with_its_line(&sources.get(file).file.text, span), String::new())]))
        }
    }
}

fn quoted(editor: &Editor, names: &[Ustr]) -> Vec<String> {
    names.iter().map(|name| editor.quote(name)).collect()
}

/// Edits an array that must spell out its `given` names, one element each.
fn edit_annotation(
    sources: &Sources,
    at: Loc,
    given: usize,
    change: impl FnOnce(&Editor, edit::List) -> edit::Edits,
) -> Edits {
    edit_at(sources, sources.place(at), |editor, span| {
        let list = editor.list(span)?;
        if list.has_spread() || !(given..=given + 1).contains(&list.len()) {
            return Err("the annotation is not written out in one place".into());
        }
        change(editor, list)
    })
}

fn edit_at(sources: &Sources, place: Place, change: impl FnOnce(&Editor, Span) -> edit::Edits) -> Edits {
    let source = sources.get(place.file);
    let parsed = parse(source, script_around(source, place.span))?;
    Ok(in_file(place.file, change(&Editor::new(&source.file, &parsed, '\''), place.span)?))
}

fn parse(source: &Source, script: Span) -> Result<Parsed, String> {
    if !source.role.is_judged() {
        return Err(format!("`{}` is a library or build output", source.relative));
    }
    Parsed::new(&source.file, script)
}

/// The whole text, or in a page the inline script that holds `span`.
fn script_around(source: &Source, span: Span) -> Span {
    let tags = source.html().into_iter().flat_map(|html| &html.page.scripts);
    let mut inline =
        tags.filter_map(|tag| if let ScriptContent::Inline(script) = tag.content { Some(script) } else { None });
    inline.find(|script| script.contains(span)).unwrap_or(Span::new(0, source.file.text.len()))
}

fn in_file(file: FileId, edits: Vec<edit::TextEdit>) -> Vec<Edit> {
    edits.into_iter().map(|(span, text)| Edit { place: Place { file, span }, text }).collect()
}

/// Sorts, and joins insertions at one offset, since editors differ in how they order those.
fn in_order(mut edits: Vec<Edit>) -> Vec<Edit> {
    // What closes an expression goes before the statement that follows it.
    edits.sort_by_key(|edit| (edit.place, !edit.text.starts_with([']', ','])));
    edits.dedup_by(|next, kept| {
        let is_joined = next.place.file == kept.place.file && next.place.span.start == kept.place.span.end;
        if is_joined {
            kept.text.push_str(&next.text);
            kept.place.span.end = next.place.span.end;
        }
        is_joined
    });
    edits
}

/// A suppression comment above the finding's line, where a comment can stand there.
fn suppress(sources: &Sources, finding: &Diagnostic) -> Option<Fix> {
    let (rule, source) = (finding.rule.name, sources.get(finding.place.file));
    let text = &*source.file.text;
    let start = edit::line_start(text, finding.place.span.start as usize);
    let indentation = edit::indentation_at(text, start);
    let script = source.script();
    let is_inside = |span: Span| span.range().start < start && start < span.range().end;
    let is_code = match source.file.language {
        Language::Html => script_around(source, Span::new(start, start)).start > 0,
        Language::Indented | Language::Data => return None,
        _ => !script.nodes().any(|(id, node)| matches!(node, Node::Str(_) | Node::Text) && is_inside(script.span(id))),
    };
    let words = format!("{}-next-line {rule}", suppression::PREFIX);
    let comment = match (is_code, text[start + indentation.len()..].starts_with('<')) {
        _ if rule == unused_suppression::RULE.name => return None,
        (true, false) => format!("// {words}"),
        (false, true) => format!("<!-- {words} -->"),
        _ => return None,
    };
    let line = format!("{indentation}{comment}{}", edit::line_break(text));
    let edits = in_file(finding.place.file, vec![(Span::new(start, start), line)]);
    Some(Fix { title: format!("Silence `{rule}` on this line"), is_safe: false, edits })
}
