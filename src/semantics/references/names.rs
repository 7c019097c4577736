//! The references to a registration, a module or a local that no injector resolves.

use rustc_hash::FxHashSet;

use super::strings::{last_name, parent};
use super::{Namespace, References, locals};
use crate::injector::{App, InjectionKind, Verdict};
use crate::model::{Annotation, Controller, Name, Recipe, ViewId};
use crate::semantics::attributes::{files_of, may_read_any_attribute};
use crate::semantics::mentions::Mentions;
use crate::semantics::shapes::Shapes;
use crate::semantics::words::{Senses, fingerprint};
use crate::semantics::{Occurrence, Role, Spelling, Symbol, attribute_reads};
use crate::sources::{self, FileId, Loc, Place};
use crate::syntax::{Node, NodeId, Script};
use crate::templates::dashed;
use crate::workspace::{Language, Span};

pub fn search(found: &mut References) {
    let files = found.files_containing(&[&found.name, &dashed(&found.name)]);
    files.iter().for_each(|&file| add_by_shape(found, file));
    add_skipped_injections(found);
    let any_name = add_computed_names(found);
    match found.namespace {
        Namespace::Local => locals::search(found),
        Namespace::Directive => add_attribute_reads(found),
        _ => {}
    }
    if found.namespace != Namespace::Local {
        files.into_iter().for_each(|file| add_words(found, file, any_name));
    }
    add_joined_constants(found);
}

/// Specs and unknown helpers name things in ways that no app's injector sees.
fn add_by_shape(found: &mut References, file: FileId) {
    let (semantics, name) = (found.semantics, found.name);
    let script = semantics.script(file);
    let nodes = script.nodes().flat_map(|(_, node)| named_by(found.namespace, script, node));
    let nodes: Vec<_> =
        nodes.filter(|&node| script.key(node).is_some_and(|it| it.split(" as ").next() == Some(&name))).collect();
    for node in nodes {
        let whole = semantics.sources().name_place(Loc { file, node });
        let place = Place { file, span: Span { end: whole.span.start + name.len() as u32, ..whole.span } };
        // What is resolved is ours already, or another app's namesake.
        let is_wired = |it: &Occurrence| matches!(it.symbol, Symbol::Registered(..) | Symbol::Module(_));
        let is_resolved = found.covers(place) || semantics.occurrences_at(file, place.span.start).iter().any(is_wired);
        if semantics.sources().text(place) != name.as_str() || is_resolved {
            continue;
        }
        let spelling = Spelling::of_node(script, node, "");
        match has_namesake_elsewhere(found) {
            true => found.doubt(place, spelling, "that may mean another definition of the same name"),
            false => found.add_place(place, spelling),
        }
    }
}

/// The strings and keys in this node that, by its shape, name something of the namespace.
fn named_by(namespace: Namespace, script: &Script, node: Node) -> Vec<NodeId> {
    let strings = |nodes: &[NodeId]| nodes.iter().copied().filter(|&it| matches!(script[it], Node::Str(_))).collect();
    match node {
        Node::Property { key, value, .. } => match (namespace, script.key(key).map(|key| key.as_str())) {
            (Namespace::Controller, Some("controller")) | (Namespace::Directive, Some("component")) => {
                strings(&[value])
            }
            _ => Vec::new(),
        },
        Node::Call { callee, args } => {
            let args = &script[args];
            let receiver =
                if let Node::Member { object, .. } = script[callee] { last_name(script, object) } else { "" };
            match (namespace, last_name(script, callee), args) {
                (Namespace::Module, "module", _) => strings(args),
                (Namespace::Service, "get" | "has", [name, ..]) if receiver.ends_with("injector") => strings(&[*name]),
                (Namespace::Service, "value" | "constant" | "factory" | "service" | "decorator", [name, _])
                    if receiver == "$provide" =>
                {
                    strings(&[*name])
                }
                // A spec's stand-in for a service.
                (Namespace::Service, "$controller" | "$componentController", &[_, locals, ..]) => keys(script, locals),
                (Namespace::Controller, "$controller", [name, ..])
                | (Namespace::Filter, "$filter", [name])
                | (Namespace::Directive, "$componentController", [name, ..])
                | (Namespace::Directive, "controller", [name]) => strings(&[*name]),
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}

fn keys(script: &Script, object: NodeId) -> Vec<NodeId> {
    let Node::Object(properties) = script[object] else { return Vec::new() };
    let key = |&property: &NodeId| if let Node::Property { key, .. } = script[property] { Some(key) } else { None };
    script[properties].iter().filter_map(key).collect()
}

fn has_namesake_elsewhere(found: &References) -> bool {
    let semantics = found.semantics;
    let is_own = |name: Name| name.at.is_some_and(|at| semantics.sources().get(at.file).role == sources::Role::Source);
    semantics.apps().iter().any(|app| {
        let modules = app.program.modules.iter().map(|it| (Symbol::Module(it.name), it.name));
        let registrations = app.program.registrations.iter().filter(|it| it.recipe != Recipe::Decorator);
        modules.chain(registrations.map(|it| (Symbol::registered(it), it.name))).any(|(symbol, name)| {
            name.text == found.name
                && Namespace::of(symbol) == found.namespace
                && is_own(name)
                && !found.symbols.contains(&symbol)
        })
    })
}

/// The key under which an injector has it, if any.
fn key_of(found: &References) -> Option<String> {
    let Symbol::Registered(recipe, name) = found.symbols[0] else { return None };
    (recipe != Recipe::Controller).then(|| format!("{}{}", name.text, recipe.suffix()))
}

/// A function that asks for the name, and that no app was seen to call or to give it to.
fn add_skipped_injections(found: &mut References) {
    let (Some(key), semantics) = (key_of(found), found.semantics) else { return };
    let injectables = semantics.apps().iter().flat_map(|app| &app.program.injectables);
    let tokens = injectables.filter(|it| it.annotation != Annotation::Unknown).flat_map(|it| &it.tokens);
    let asking = tokens.filter(|token| matches!(token.text.strip_prefix(&key), Some("" | "Provider")));
    for at in asking.filter_map(|token| token.at).collect::<FxHashSet<_>>() {
        let place = semantics.sources().name_place(at);
        if semantics.sources().get(at.file).role.is_judged() && !found.is_explained(place) {
            found.doubt(place, Spelling::Indirect, "no app is seen to call that function, and it asks for the name");
        }
    }
}

/// Gives a place that may ask for any name at all, if there is one.
fn add_computed_names(found: &mut References) -> Option<Place> {
    let (semantics, key, mut any_name) = (found.semantics, key_of(found), None);
    let namespace = found.namespace;
    for (name, is_key) in found.apps().into_iter().flat_map(|app| unresolved_names(namespace, app)) {
        let place = name.at.map(|at| semantics.sources().name_place(at));
        let Some(place) = place.filter(|it| semantics.sources().get(it.file).role.is_judged()) else { continue };
        let may_mean_it = match key.as_ref().filter(|_| is_key) {
            Some(key) => name.may_be(key) || name.may_be(&format!("{key}Provider")),
            None => name.may_be(&found.name),
        };
        if name.text.chars().all(|letter| letter == Name::WILDCARD) {
            any_name = any_name.or(Some(place).filter(|_| !is_key || found.namespace == Namespace::Service));
        } else if may_mean_it && !found.covers(name.literal.map_or(place, |at| semantics.sources().place(at))) {
            found.doubt(place, Spelling::Indirect, format!("`{name}` may or may not mean it"));
        }
    }
    // A tag that code puts together.
    let sources = semantics.sources();
    let is_directive = found.namespace == Namespace::Directive;
    let scripts =
        sources.listed().iter().filter(|&&file| is_directive && sources.get(file).role == sources::Role::Source);
    for file in scripts.copied() {
        for pattern in
            sources.get(file).derived::<Mentions>().patterns.iter().filter(|it| it.senses == Senses::DIRECTIVE)
        {
            let (place, tag) = (Place { file, span: pattern.span }, Name::built_in(&pattern.text));
            match tag.text.chars().all(|letter| letter == Name::WILDCARD) {
                true => any_name = any_name.or(Some(place)),
                false if tag.may_be(&dashed(&found.name)) => {
                    found.doubt(place, Spelling::Indirect, format!("the tag `{tag}` may or may not mean it"))
                }
                false => {}
            }
        }
    }
    any_name
}

/// Each with whether it is a key of the injector.
fn unresolved_names(namespace: Namespace, app: &App) -> Vec<(Name, bool)> {
    let of_view = |view: &ViewId| match (app.program[*view].controller, namespace) {
        (Controller::Named(name), Namespace::Controller) | (Controller::Component(name), Namespace::Directive) => {
            Some(name)
        }
        _ => None,
    };
    let modules = app.program.module_uses.iter().copied().filter(|_| namespace == Namespace::Module);
    let named = app.views.iter().filter_map(of_view).chain(modules).filter(|name| !name.is_exact());
    let undecided = app.injections.iter().filter(|it| matches!(it.verdict, Verdict::Undecided(_)));
    let asked = undecided.filter_map(|it| match (it.kind, namespace) {
        (InjectionKind::Filter, Namespace::Filter) => Some((it.token, false)),
        (InjectionKind::Filter, _) | (_, Namespace::Controller | Namespace::Module | Namespace::Local) => None,
        _ => Some((it.token, true)),
    });
    named.map(|name| (name, false)).chain(asked).collect()
}

/// The words that `unused` also takes for mentions, less those that are most likely prose or a variable.
fn add_words(found: &mut References, file: FileId, any_name: Option<Place>) {
    let (semantics, name) = (found.semantics, found.name);
    let (source, tag) = (semantics.sources().get(file), dashed(&name));
    let sense = match found.namespace {
        Namespace::Controller => Senses::CONTROLLER,
        Namespace::Filter => Senses::FILTER,
        Namespace::Directive => Senses::DIRECTIVE,
        _ => Senses::SERVICE,
    };
    // Nothing else is called as a controller is, or by a name of several parts.
    let is_distinct = !name.bytes().all(|letter| letter.is_ascii_lowercase());
    let markups = semantics.analysis.templates.markup_in(semantics.sources(), file);
    let (wanted, words) = (fingerprint(&name), &source.derived::<Mentions>().words);
    let is_manifest = source.file.language == Language::Data
        && (source.name().starts_with("package") || source.name() == "bower.json");
    for word in words.iter().filter(|word| word.fingerprint == wanted && word.senses.has(sense) && !is_manifest) {
        let place = Place { file, span: word.span };
        let (text, is_quoted) = (semantics.sources().text(place), word.senses.has(Senses::QUOTED));
        let is_in_markup = markups.iter().any(|markup| markup.span().contains(word.span));
        let (spelling, is_meant) = match () {
            () if is_template_text(found, place) => continue,
            () if text == name.as_str() && is_quoted => (Spelling::NAME, is_distinct || any_name.is_some()),
            () if text == name.as_str() && sense == Senses::FILTER => (Spelling::NAME, !is_in_markup),
            () if text == tag && sense == Senses::DIRECTIVE => (
                Spelling::Dashed { prefix: 0, suffix: 0 },
                !is_in_markup && (is_distinct || !is_quoted) || is_quoted && any_name.is_some(),
            ),
            () => continue,
        };
        if is_meant && source.role == sources::Role::Source && !found.is_explained(place) {
            let reason =
                any_name.map(|lookup| format!("that string may reach the lookup at {}", semantics.describe(lookup)));
            found.doubt(
                place,
                spelling,
                reason.unwrap_or_else(|| "that string spells the name, and goes somewhere unknown".into()),
            );
        }
    }
}

/// As in `template: 'Home'`.
fn is_template_text(found: &References, place: Place) -> bool {
    let script = found.semantics.script(place.file);
    let whole = found.string_around(place).filter(|&node| script.key(node) == Some(found.name));
    matches!(whole.and_then(|it| parent(script, it)), Some(Node::Property { key, .. }) if last_name(script, key) == "template")
}

/// A directive reads its own attribute as `attrs.name`.
fn add_attribute_reads(found: &mut References) {
    let semantics = found.semantics;
    let registrations = found.symbols.iter().flat_map(|&symbol| semantics.registrations_of(symbol));
    let views: Vec<_> = registrations
        .filter_map(|(app, id)| Some((semantics.app(app), semantics.app(app).program[id].view?)))
        .collect();
    let shapes = Shapes::with_specs(&semantics.analysis);
    // Another directive of the element may read it too.
    for read in attribute_reads(shapes, found.name) {
        let mut own = views.iter().flat_map(|(app, view)| shapes.attributes_of(app.program[*view].at));
        match own.any(|it| shapes.objects(read.receiver).contains(it)) {
            true => found.add_use(shapes, read),
            false => found.doubt(read.place, Spelling::NAME, "that directive may read the attribute"),
        }
    }
    let files = views.iter().filter(|(app, view)| may_read_any_attribute(shapes, app, *view));
    let files: FxHashSet<_> = files.flat_map(|(app, view)| files_of(app, *view)).collect();
    for (_, used) in
        shapes.uses_named(found.name).filter(|(_, it)| files.contains(&it.place.file) && shapes.is_unknown(it.receiver))
    {
        found.doubt(used.place, Spelling::NAME, "that may read the attribute");
    }
}

/// `NAME + '.html'` would change along with the constant `NAME`.
fn add_joined_constants(found: &mut References) {
    let semantics = found.semantics;
    let mentions = found.symbols.iter().flat_map(|&symbol| semantics.mentions_of(symbol));
    for literal in mentions.filter(|it| it.role == Role::Literal).map(|it| it.at).collect::<Vec<_>>() {
        let script = semantics.script(literal.file);
        let constant = script.code.nodes[literal.node.0 as usize..].iter().find_map(|&node| match node {
            Node::Assign { target, value } if value == literal.node => Some(script[target]),
            _ => None,
        });
        let Some(constant @ Node::Var(_)) = constant else { continue };
        let joins =
            |node| matches!(node, Node::Concat(parts) if script[parts].iter().any(|&it| script[it] == constant));
        for (node, _) in script.nodes().filter(|&(_, node)| joins(node)) {
            let place = semantics.sources().place(Loc { node, ..literal });
            found.doubt(place, Spelling::Indirect, "its constant is part of another string");
        }
    }
}
