//! Names that can be injected at a place. Each item keeps the annotation and the parameter list in step.

use ustr::Ustr;

use super::Completions;
use super::offers::Offers;
use crate::ide::cursor::Cursor;
use crate::ide::{Snapshot, actions};
use crate::injector::{App, Injected, InjectionKind};
use crate::model::{Annotation, ConfigBlock, Injectable, Recipe};
use crate::rules::{self, parameter_name};
use crate::semantics::Symbol;
use crate::semantics::index::Item;
use crate::sources::{FileId, Loc};
use crate::syntax::script::Function;
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

/// With fewer characters typed, every service in the app would crowd the editor's own list.
const MIN_TYPED_IN_BODY: usize = 2;

/// Stands for the name in edits that are worked out once for all items.
const PLACEHOLDER: &str = "injectedNamePlaceholder";

/// One function's injection in each app.
type Uses<'a> = Vec<(&'a App, &'a Injected)>;

/// Inside a string of an annotation.
pub fn token(snapshot: &Snapshot, file: FileId, cursor: &Cursor) -> Option<Completions> {
    let script = snapshot.script(file);
    let is_here = |at: Loc| at.file == file && script.span(at.node).start as usize == cursor.quote.unwrap_or_default();
    let (mut uses, mut position) = (Uses::new(), 0);
    for (app, injection) in snapshot.index().entries(file).iter().filter_map(|entry| entry.injection(snapshot.apps())) {
        if let InjectionKind::Parameter(index) = injection.kind
            && injection.token.at.is_some_and(is_here)
        {
            position = index as usize;
            uses.extend(app.injectables.iter().find(|it| Some(it.id) == injection.injectable).map(|it| (app, it)));
        }
    }
    let injectable = uses.first().map(|(app, injected)| &app.program[injected.id])?;
    let mut found = offers(Offers::new(snapshot, cursor), &uses, Some(position)).finish(uses.len());
    let function = function_in(script, file, injectable);
    if let Some(function) = function.filter(|it| (position..injectable.tokens.len()).contains(&it.params.len())) {
        let params: Vec<NodeId> = function.params.iter().map(|param| param.pattern).collect();
        let list = List { text: cursor.text, script, brackets: script.span(function.param_list), elements: &params };
        for item in &mut found.items {
            item.also.extend(list.insert(position, &parameter_name(&item.label)));
        }
    }
    Some(found)
}

/// In the parameter list of an injected function.
pub fn parameter(snapshot: &Snapshot, file: FileId, cursor: &Cursor) -> Option<Completions> {
    let script = snapshot.script(file);
    let open = cursor.brackets.last().filter(|open| open.kind == b'(')?;
    let uses = snapshot.index().entries(file).iter().filter_map(|entry| {
        let (app, Item::Injected(index)) = (snapshot.app(entry.app), entry.item) else { return None };
        let injected = &app.injectables[index as usize];
        let list = script.span(function_in(script, file, &app.program[injected.id])?.param_list);
        (list.start as usize == open.at).then_some((app, injected))
    });
    let uses: Uses = uses.collect();
    let injectable = uses.first().map(|(app, injected)| &app.program[injected.id])?;
    let (params, word) = (&function_in(script, file, injectable)?.params, cursor.word());
    if cursor.text[..word.start as usize].trim_end().ends_with([':', '=', '<', '|']) {
        return Some(Completions::default());
    }
    let position = params.iter().take_while(|param| script.span(param.pattern).end < word.start).count();
    let is_new = word.start == word.end;
    let others = Some(position).filter(|_| !is_new && injectable.annotation == Annotation::Implicit);

    let array = match injectable.annotation {
        Annotation::Implicit => {
            let mut found = offers(Offers::new(snapshot, cursor), &uses, others).finish(uses.len());
            found.items.retain(|item| parameter_name(&item.label) == item.label);
            return Some(found);
        }
        Annotation::Array(at) | Annotation::Inject { at, is_inherited: false } if at.file == file => at.node,
        _ => return None,
    };
    let Node::Array(elements) = script[array] else { return None };
    let tokens = injectable.tokens.len();
    if position < tokens && params.len() + usize::from(is_new) <= tokens {
        // The annotation already says what this parameter gets.
        let only = Offers::new(snapshot, cursor).only(injectable.tokens[position].text);
        let mut found = offers(only, &uses, Some(position)).finish(uses.len());
        found.items.iter_mut().for_each(|item| item.label = parameter_name(&item.label));
        return Some(found);
    }
    if position > tokens || script[elements].iter().any(|&element| matches!(script[element], Node::Spread(_))) {
        return None;
    }
    let list = List { text: cursor.text, script, brackets: script.span(array), elements: &script[elements] };
    let quoted = script[elements].iter().find(|&&element| matches!(script[element], Node::Str(_)));
    let quote = quoted.map_or('\'', |&element| cursor.text.as_bytes()[script.span(element).start as usize] as char);
    let mut found = offers(Offers::new(snapshot, cursor), &uses, None).finish(uses.len());
    for item in &mut found.items {
        item.also.extend(list.insert(position, &format!("{quote}{}{quote}", item.label)));
        let name = parameter_name(&item.label);
        if name != item.label {
            item.detail = format!("{}: {}", std::mem::replace(&mut item.label, name), item.detail);
        }
    }
    Some(found)
}

/// An identifier in an injected function: choosing a service also injects it.
pub fn in_body(snapshot: &Snapshot, file: FileId, cursor: &Cursor) -> Option<Completions> {
    let uses = actions::injected_around(snapshot, file, cursor.offset as u32);
    let &(app, injected) = uses.first()?;
    if cursor.typed().len() < MIN_TYPED_IN_BODY {
        return Some(Completions { items: Vec::new(), is_incomplete: true });
    }
    let (script, word) = (snapshot.script(file), cursor.word());
    // Not where a variable is declared or a key is written.
    script.nodes().find(|&(id, node)| matches!(node, Node::Global(_)) && script.span(id) == word)?;
    let mut offers = offers(Offers::new(snapshot, cursor).matching_only(), &uses, None);
    script.code.vars.iter().for_each(|var| offers.remove(var.name));
    let mut found = offers.finish(uses.len());
    let is_service = |symbol| !matches!(symbol, Some(Symbol::Registered(Recipe::Directive | Recipe::Component, _)));
    found.items.retain(|item| parameter_name(&item.label) == item.label && is_service(item.symbol));
    if found.items.is_empty() {
        return Some(found);
    }
    let edits = rules::add_injection(&snapshot.analysis, &app.program, injected.id, PLACEHOLDER).ok()?;
    edits.iter().all(|edit| edit.place.file == file).then_some(())?;
    for item in &mut found.items {
        item.also = edits.iter().map(|edit| (edit.place.span, edit.text.replace(PLACEHOLDER, &item.label))).collect();
        item.detail = format!("inject: {}", item.detail);
    }
    Some(found)
}

/// Leaves out what the function builds, and what it gets already, but for the token at `except`.
fn offers<'a>(mut offers: Offers<'a>, uses: &Uses<'a>, except: Option<usize>) -> Offers<'a> {
    let mut taken: Vec<Ustr> = Vec::new();
    for &(app, injected) in uses {
        let injectable = &app.program[injected.id];
        let owner = injectable.owner.map(|owner| &app.program[owner]);
        let module = owner.and_then(|owner| owner.module).or_else(|| {
            let is_block = |block: &_| matches!(block, ConfigBlock::Function(id) if *id == injected.id);
            app.modules.iter().copied().find(|&module| app.program[module].config_blocks.iter().any(is_block))
        });
        injected.locals.iter().for_each(|&local| offers.other(Symbol::Local(local), "local"));
        offers.injectable(app, injected.phase, module);
        let others = injectable.tokens.iter().enumerate().filter(|&(position, _)| Some(position) != except);
        taken.extend(others.map(|(_, token)| token.text));
        taken.extend(owner.filter(|owner| owner.recipe != Recipe::Controller).map(|owner| owner.key));
    }
    taken.into_iter().for_each(|name| offers.remove(name));
    offers
}

fn function_in<'a>(script: &'a Script, file: FileId, injectable: &Injectable) -> Option<&'a Function> {
    injectable.function.filter(|function| function.file == file).map(|function| &script[function.id])
}

/// An array literal or a parameter list.
struct List<'a> {
    text: &'a str,
    script: &'a Script,
    brackets: Span,
    elements: &'a [NodeId],
}

impl List<'_> {
    /// Goes by the commas, since a parameter's node leaves out its modifiers and type. `None` without brackets.
    fn insert(&self, position: usize, element: &str) -> Option<(Span, String)> {
        let inside = self.text[self.brackets.range()].strip_prefix(['(', '['])?.strip_suffix([')', ']'])?;
        let start = self.brackets.start as usize + 1;
        let (at, text) = match self.elements.get(position) {
            Some(&next) => {
                let next = self.script.span(next).start as usize;
                let after =
                    position.checked_sub(1).map(|previous| self.script.span(self.elements[previous]).end as usize);
                let slot =
                    after.and_then(|after| Some(after + self.text.get(after..next)?.rfind(',')? + 1)).unwrap_or(start);
                let rest = &self.text[slot..];
                let space = &rest[..rest.len() - rest.trim_start().len()];
                (slot + space.len(), format!("{element},{}", if space.is_empty() { " " } else { space }))
            }
            None => {
                let Some(&last) = self.elements.last() else { return Some((Span::new(start, start), element.into())) };
                // A type follows the last parameter's node; a comment may follow that.
                let end = self.script.span(last).end as usize;
                let tail = self.text.get(end..start + inside.len())?;
                let tail = tail[..tail.find('/').unwrap_or(tail.len())].trim_end().trim_end_matches(',');
                let line = self.text[start..end].rfind('\n').map(|at| &self.text[start + at..end]);
                let indent = line.map(|line| &line[1..line.len() - line.trim_start().len()]);
                let line_end = if self.text[start..end].contains('\r') { "\r\n" } else { "\n" };
                let space = indent.map_or(" ".into(), |indent| format!("{line_end}{indent}"));
                (end + tail.len(), format!(",{space}{element}"))
            }
        };
        Some((Span::new(at, at), text))
    }
}
