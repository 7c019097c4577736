//! Adding, removing and respelling an injection, with the annotation and the parameters kept in step.

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::{Edits, edit_annotation, edit_at, in_file, in_order};
use crate::analysis::Analysis;
use crate::diagnostic::Edit;
use crate::injector::InjectionRef;
use crate::model::{Annotation, Injectable, InjectableId, Program, token_of};
use crate::rules::parameter_of;
use crate::sources::{FunctionRef, Loc, Place, Sources};
use crate::syntax::edit::is_identifier;
use crate::syntax::expression::is_name_character;
use crate::syntax::script::{FunctionKind, VarId};
use crate::syntax::{Node, NodeId};

/// A variable name for a token: `cart` for `shop.cart`, `userApi` for `user-api`.
pub fn parameter_name(token: &str) -> String {
    let last = token.rsplit('.').next().unwrap_or(token);
    let words = last.split(|character| !is_name_character(character));
    let mut name = String::new();
    for word in words {
        let mut characters = word.chars();
        if !name.is_empty() {
            name.extend(characters.next().into_iter().flat_map(char::to_uppercase));
        }
        name.extend(characters);
    }
    if is_identifier(&name) { name } else { format!("_{name}") }
}

/// Makes the function receive `token`, in a parameter named by `parameter_name`.
pub fn add_injection(analysis: &Analysis, program: &Program, id: InjectableId, token: &str) -> Edits {
    let (sources, injectable) = (&analysis.sources, &program[id]);
    let reference = injectable.function.ok_or("the function was not found")?;
    let script = sources.get(reference.file).script();
    let function = &script[reference.id];
    let name = parameter_name(token);
    let is_rest = |pattern: NodeId| matches!(script[pattern], Node::Spread(_));
    if function.kind == FunctionKind::DefaultConstructor {
        return Err("the class has no constructor".into());
    } else if function.params.iter().any(|param| is_rest(param.pattern)) {
        return Err("the function has a rest parameter".into());
    } else if function.params.iter().filter_map(|param| param.var).any(|var| script[var].name == name.as_str()) {
        return Err(format!("the function has a parameter `{name}` already"));
    }
    let given = injectable.tokens.len();
    let index = given.min(function.params.len());
    let mut edits = match own_annotation(injectable)? {
        Some(list) => edit_annotation(sources, list, given, |editor, list| list.insert(index, &[editor.quote(token)]))?,
        None if name == token => Vec::new(),
        None => return Err(format!("`{token}` cannot be a parameter's name, and the function has no annotation")),
    };
    edits.extend(edit_at(sources, parameters(sources, reference), |editor, span| {
        editor.list(span)?.insert(index, &[name])
    })?);
    Ok(in_order(edits))
}

pub fn remove(analysis: &Analysis, reference: InjectionRef) -> Edits {
    let sources = &analysis.sources;
    let (app, injection) = analysis.model.injection(reference);
    let ((function, index), id) = parameter_of(app, injection).zip(injection.injectable).ok_or("it is no parameter")?;
    let injectable = &app.program[id];
    let index = index as usize;
    let mut edits = edit_at(sources, parameters(sources, function), |editor, span| editor.list(span)?.remove(index))?;
    if let Some(list) = own_annotation(injectable)? {
        edits.extend(edit_annotation(sources, list, injectable.tokens.len(), |_, list| list.remove(index))?);
    }
    Ok(edits)
}

fn own_annotation(injectable: &Injectable) -> Result<Option<Loc>, String> {
    match injectable.annotation {
        Annotation::Implicit => Ok(None),
        Annotation::Array(at) | Annotation::Inject { at, is_inherited: false } => Ok(Some(at)),
        Annotation::Inject { .. } => Err("the annotation is inherited".into()),
        Annotation::Unknown => Err("the annotation could not be read".into()),
    }
}

fn parameters(sources: &Sources, FunctionRef { file, id }: FunctionRef) -> Place {
    sources.place(Loc { file, node: sources.get(file).script()[id].param_list })
}

pub fn respell(sources: &Sources, place: Place, to: Ustr, parameter: Option<(FunctionRef, u32)>) -> Edits {
    let old = sources.text(place);
    let namesake = parameter.and_then(|(function, index)| {
        let script = sources.get(function.file).script();
        let var = script[function.id].params.get(index as usize)?.var?;
        (token_of(&script[var].name) == old).then(|| (function, var, script[var].name.replace(old, &to)))
    });
    let renamed = namesake.and_then(|(function, var, name)| rename(sources, function, var, &name));
    let is_implicit = parameter.map(|(function, _)| parameters(sources, function));
    if is_implicit.is_some_and(|list| list.file == place.file && list.span.contains(place.span)) {
        return renamed.ok_or_else(|| format!("the parameter cannot be named `{to}`"));
    }
    Ok(renamed.into_iter().flatten().chain([Edit { place, text: to.to_string() }]).collect())
}

/// `None` if the new name is taken in the function, or the parameter is also a property.
fn rename(sources: &Sources, reference: FunctionRef, var: VarId, name: &str) -> Option<Vec<Edit>> {
    let source = sources.get(reference.file);
    let script = source.script();
    let function = &script[reference.id];
    let before = source.file.text[..script.span(script[var].declaration).range().start].trim_end();
    let is_property = ["private", "protected", "public", "readonly"].iter().any(|word| before.ends_with(word));
    let (mut uses, mut shorthands) = (vec![script.span(script[var].declaration)], FxHashSet::default());
    for id in (function.first_node.0..function.node.0).map(NodeId) {
        match script[id] {
            Node::Var(other) if other == var => uses.push(script.span(id)),
            Node::Var(other) if script[other].name == name => return None,
            Node::Global(other) if other == name => return None,
            Node::Property { key, value, .. } if script.span(key) == script.span(value) => {
                _ = shorthands.insert(script.span(key))
            }
            _ => {}
        }
    }
    uses.sort_unstable();
    uses.dedup();
    let text =
        |span| if shorthands.contains(&span) { format!("{}: {name}", script[var].name) } else { name.to_owned() };
    (is_identifier(name) && !is_property)
        .then(|| in_file(reference.file, uses.into_iter().map(|span| (span, text(span))).collect()))
}
