//! The references to a member of a service, a controller, a scope or any other object.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::References;
use super::strings::{last_name, parent};
use crate::injector::App;
use crate::model::{Binding, Controller, ViewId, ViewKind};
use crate::semantics::attributes::may_read_any_attribute;
use crate::semantics::members::spelling_of;
use crate::semantics::mentions::Mentions;
use crate::semantics::shapes::{Exposure, Kind, Marks, ObjectId, Origin, Shapes, Usage, Use, UseId};
use crate::semantics::words::Senses;
use crate::semantics::{Occurrence, Role, Spelling, Symbol, attribute_reads, markup};
use crate::sources::{self, FileId, Loc, Place};
use crate::syntax::Node;
use crate::syntax::expression::is_name_character;
use crate::templates::{binding_attribute, dashed};
use crate::workspace::{Language, Span};

/// The objects on which a read of the name may find it.
fn definers(shapes: &Shapes, objects: &[ObjectId], name: Ustr) -> Vec<ObjectId> {
    let defines =
        |&object: &ObjectId| shapes.field(object, name).is_some_and(|it| it.is_given || it.definition.is_some());
    shapes.lineage_for(objects, name).into_iter().filter(defines).collect()
}

/// The uses that must keep one name, and the objects that have the member. One use ties all that it may be used on.
fn tied_to(shapes: &Shapes, name: Ustr, at: Place) -> (Vec<UseId>, FxHashSet<ObjectId>) {
    let (mut by_object, mut by_place) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
    let mut by_use = FxHashMap::default();
    for (id, used) in shapes.uses_named(name) {
        let objects = definers(shapes, shapes.objects(used.receiver), name);
        objects.iter().for_each(|&object| by_object.entry(object).or_default().push(id));
        by_use.insert(id, objects);
        // A binding is declared on a controller and on its changes, and a shorthand is two names at one place.
        let is_declaration = used.usage == Usage::Declare || used.place == at && used.usage.may_define();
        by_place.entry(used.place).or_default().extend((is_declaration && used.origin != Origin::Hidden).then_some(id));
    }
    let mut uses = by_place.get(&at).cloned().unwrap_or_default();
    let (mut seen, mut owners, mut done) = (FxHashSet::from_iter(uses.iter().copied()), FxHashSet::default(), 0);
    while let Some(&id) = uses.get(done) {
        done += 1;
        let on_same_objects =
            by_use[&id].iter().filter(|&&object| owners.insert(object)).flat_map(|object| &by_object[object]);
        let twins = by_place[&shapes[id].place].iter().filter(|_| shapes[id].usage == Usage::Declare);
        uses.extend(on_same_objects.chain(twins).copied().filter(|&other| seen.insert(other)).collect::<Vec<_>>());
    }
    (uses, owners)
}

pub fn search(found: &mut References, at: Place) {
    let (shapes, name) = (Shapes::with_specs(&found.semantics.analysis), found.name);
    let (uses, owners) = tied_to(shapes, name, at);
    let holders = shapes.with_heirs(&owners);
    let wired: FxHashSet<_> = shapes.services().map(|it| it.0).collect();
    let is_data = owners.iter().all(|object| shapes[*object].kind == Kind::Plain && !wired.contains(object));
    for &id in &uses {
        let (used, spelling) = (&shapes[id], spelling_of(found.semantics, shapes, &shapes[id]));
        match why_unsure(shapes, id, is_data) {
            _ if used.usage == Usage::Feed => {}
            _ if used.origin == Origin::Hidden => found.doubt(used.place, spelling, "it is looked up by name there"),
            _ if spelling == Spelling::Indirect => {
                found.doubt(used.place, spelling, "the name is not written out there")
            }
            Some(reason) => found.doubt(used.place, spelling, reason),
            None => found.add_use(shapes, used),
        }
    }
    let is_function = uses.iter().any(|&id| shapes[id].usage.defines() && shapes.code_in(shapes[id].value).is_some());
    let mut near: FxHashSet<_> = uses.iter().map(|&id| shapes[id].place.file).collect();
    add_exposures(found, shapes, &owners, &holders, is_function, &mut near);

    let services: Vec<_> =
        shapes.services().filter(|(object, _)| holders.contains(object)).map(|it| it.1.as_str()).collect();
    let is_spec = |file: &FileId| found.semantics.sources().get(*file).role == sources::Role::Test;
    let specs: FxHashSet<_> =
        found.files_containing(&services).into_iter().chain(near.iter().copied()).filter(is_spec).collect();
    let has_escaped = holders.iter().any(|&object| shapes.has_escaped(object));
    let namesakes: FxHashSet<_> =
        shapes.services().filter(|(_, key)| services.contains(&key.as_str())).map(|it| it.0).collect();
    // A spec may register a literal in the service's place, in a way that was not followed.
    let may_stand_in = |used: &Use| {
        let is_loose = |object: &ObjectId| shapes[*object].kind == Kind::Plain && !wired.contains(object);
        is_function
            && !services.is_empty()
            && shapes.objects(used.receiver).iter().any(|it| is_loose(it) || namesakes.contains(it))
    };
    let own = FxHashSet::from_iter(uses.iter().copied());
    for (id, used) in shapes.uses_named(name).filter(|(id, used)| !own.contains(id) && used.origin != Origin::Hidden) {
        let reason = match () {
            () if shapes.may_be_untraced(id, |object| holders.contains(&object)) => {
                "the scope or service behind that name is not known"
            }
            () if specs.contains(&used.place.file) && (shapes.is_unknown(used.receiver) || may_stand_in(used)) => {
                "that may be a mock of its object"
            }
            () if has_escaped && shapes.is_unknown(used.receiver) => {
                "that may be its object, which code that was not followed can reach"
            }
            () => continue,
        };
        found.doubt(used.place, spelling_of(found.semantics, shapes, used), reason);
    }
    // An instance of a resource has each action after a `$`.
    if holders.iter().any(|&object| shapes[object].kind == Kind::Resource) {
        for (_, used) in shapes.uses_named(format!("${name}").as_str().into()) {
            found.doubt(used.place, Spelling::Indirect, "that may be the action on an instance of the resource");
        }
    }
    for file in found.files_containing(&[&name]) {
        if specs.contains(&file) || has_escaped {
            add_strings(found, shapes, file, near.contains(&file) || specs.contains(&file), &holders);
        }
        add_declared_types(found, file, &near);
        add_server_strings(found, file);
    }
    found.uses = uses;
    add_attributes(found, shapes);
}

/// Why a use of one of the owners may also be a use of something else, or no code at all.
fn why_unsure(shapes: &Shapes, id: UseId, is_data: bool) -> Option<&'static str> {
    let used = &shapes[id];
    let (objects, marks) = (shapes.objects(used.receiver), shapes.marks(used.receiver));
    let is_librarys = |&object: &ObjectId| matches!(shapes[object].kind, Kind::Library(..) | Kind::Attributes);
    match () {
        () if objects.iter().any(|&object| shapes[object].kind == Kind::Variables) => Some("it is also a variable"),
        () if objects.iter().any(is_librarys) => Some("that may also be an object of a library"),
        () if marks.contains(Marks::UNKNOWN) || is_data && marks.contains(Marks::OPEN) => {
            Some("that may also be an object that is not known")
        }
        () if shapes.reading(used).is_some_and(|it| !it.is_code()) && shapes.step_before(id).is_none() => {
            Some("that may be text")
        }
        () => None,
    }
}

/// The places that may use the member without its name. `near` gets the files that hand a scope over.
fn add_exposures(
    found: &mut References,
    shapes: &Shapes,
    owners: &FxHashSet<ObjectId>,
    holders: &FxHashSet<ObjectId>,
    is_function: bool,
    near: &mut FxHashSet<FileId>,
) {
    let plain: Vec<_> = holders.iter().copied().filter(|&object| !shapes.is_scope(object)).collect();
    let related: FxHashSet<_> = shapes.lineage(&plain).into_iter().chain(holders.iter().copied()).collect();
    for (object, exposure, place) in shapes.exposures(&related) {
        let (is_scope, is_holder) = (shapes.is_scope(object), holders.contains(&object));
        let reason = match exposure {
            // A scope is handed to dialogs and to `$compile` as a matter of course, and only markup reads it there.
            Exposure::Handed if is_scope => {
                near.insert(place.file);
                continue;
            }
            Exposure::Handed if is_holder => "its object is handed to code that cannot be followed",
            Exposure::Serialised if is_holder && !is_scope && !is_function => {
                "its object is turned into text there, with the names of its members"
            }
            Exposure::Enumerated if is_holder => "a computed key may read it there",
            Exposure::Filled if !is_scope || owners.contains(&object) => {
                "its object gets members there whose names are not known"
            }
            _ => continue,
        };
        found.doubt(place, Spelling::Indirect, reason);
    }
}

/// Strings that unread code may take for the member: a path that leads to it, or its bare name in a file that is near.
fn add_strings(found: &mut References, shapes: &Shapes, file: FileId, is_near: bool, holders: &FxHashSet<ObjectId>) {
    let (script, name) = (found.semantics.script(file), found.name);
    for (node, text) in
        script.nodes().filter_map(|(id, node)| if let Node::Str(text) = node { Some((id, text)) } else { None })
    {
        let steps: Vec<_> = if text.contains(name.as_str()) { text.split('.').collect() } else { continue };
        let Some(position) = steps.iter().position(|&step| step == name) else { continue };
        let leads_to_it = position > 0
            && shapes
                .path_on_any_scope(steps[..position].iter().map(|&step| step.into()))
                .iter()
                .any(|it| holders.contains(it));
        let whole = found.semantics.sources().name_place(Loc { file, node });
        let start = whole.span.start as usize + steps[..position].iter().map(|step| step.len() + 1).sum::<usize>();
        let place = Place { file, span: Span::new(start, start + name.len()) };
        let is_argument =
            || !matches!(parent(script, node), Some(Node::Binary { .. } | Node::Block(_) | Node::Concat(_)));
        let takes_title =
            |callee| matches!(script[callee], Node::Global(_)) || last_name(script, callee) == "createSpy";
        let is_title = || matches!(parent(script, node), Some(Node::Call { callee, .. }) if takes_title(callee));
        if (leads_to_it || is_near && position == 0 && is_argument() && !is_title()) && !found.is_explained(place) {
            found.doubt(place, Spelling::NAME, "that string spells the name, and goes somewhere unknown");
        }
    }
}

/// A server's helper or a Pug mixin may write the string that it is given into the page.
fn add_server_strings(found: &mut References, file: FileId) {
    let (source, name) = (found.semantics.sources().get(file), found.name);
    for place in found.words_in(file, &name) {
        let Some(code) = source.html().and_then(|html| html.document.server_code_in(place.span).first()) else {
            continue;
        };
        let before = source.file.text.get(code.start as usize..place.span.start as usize).unwrap_or_default();
        if ['"', '\'', '`'].iter().any(|&quote| before.matches(quote).count() % 2 == 1) && !found.covers(place) {
            found.doubt(place, Spelling::NAME, "the server may write that string into the page");
        }
    }
}

/// TypeScript declares members in text that has no code.
fn add_declared_types(found: &mut References, file: FileId, near: &FxHashSet<FileId>) {
    let (semantics, name) = (found.semantics, found.name);
    if !matches!(semantics.sources().get(file).file.language, Language::TypeScript | Language::Tsx) {
        return;
    }
    let (text, coded) = (semantics.text(file), FxHashSet::from_iter(semantics.script(file).spans.iter().copied()));
    for place in found.words_in(file, &name).into_iter().filter(|place| !coded.contains(&place.span)) {
        let (before, after) = (&text[..place.span.start as usize], &text[place.span.end as usize..]);
        let is_modifier =
            |word| matches!(word, "public" | "private" | "protected" | "readonly" | "declare" | "abstract");
        let lead = before.rsplit(['\n', '{', ';']).next().unwrap_or_default();
        let interface =
            before.rsplit_once("interface ").and_then(|(_, rest)| rest.split(|it| !is_name_character(it)).next());
        let is_named_near =
            || interface.is_some_and(|interface| near.iter().any(|&it| !found.words_in(it, interface).is_empty()));
        if lead.split_whitespace().all(is_modifier)
            && after.starts_with([':', '?', '!', '(', ';', '<'])
            && (near.contains(&file) || is_named_near())
        {
            found.doubt(place, Spelling::NAME, "that type may or may not describe the same member");
        }
    }
}

/// A binding has an attribute too.
fn add_attributes(found: &mut References, shapes: &Shapes) {
    let (semantics, name) = (found.semantics, found.name);
    for (app, view, binding) in found.bindings() {
        let Some(at) = binding.name.at.map(|at| semantics.sources().name_place(at)) else { continue };
        let occurrences = markup::occurrences_of(&semantics.analysis, Symbol::Member { name, at, is_local: false });
        occurrences.into_iter().for_each(|occurrence| found.add(occurrence));
        if binding_attribute(binding).1 {
            continue;
        }
        let own = shapes.attributes_of(app.program[view].at);
        for read in
            attribute_reads(shapes, name).filter(|it| shapes.objects(it.receiver).iter().any(|it| own.contains(it)))
        {
            found.add_place(read.place, Spelling::Attribute);
        }
        // A route or a dialog fills the attributes of its component by name.
        let ViewKind::Directive(id) = app.program[view].kind else { continue };
        let directive = app.program[id].name.text;
        let is_routed = app
            .views
            .iter()
            .any(|&it| matches!(app.program[it].controller, Controller::Component(name) if name.may_be(&directive)));
        found.has_unseen_attribute_uses |=
            is_routed || may_read_any_attribute(shapes, app, view) || is_written_elsewhere(found, &directive);
    }
}

/// Whether markup that was not understood may use the directive, or set the attribute on an element that code picks.
fn is_written_elsewhere(found: &References, directive: &str) -> bool {
    let (sources, attribute, tag) = (found.semantics.sources(), dashed(&found.name), dashed(directive));
    let has_loose = |file| {
        found.words_in(file, &attribute).into_iter().any(|place| {
            let is_set = found.semantics.text(file)[place.span.end as usize..].starts_with(['=', '\'', '"', '\\']);
            is_set
                && !found.is_explained(place)
                && (sources.get(file).html().is_none() || !found.semantics.text(file).contains("ng-"))
        })
    };
    let may_make_tag = |file: &FileId| {
        let patterns = &sources.get(*file).derived::<Mentions>().patterns;
        sources.get(*file).file.text.contains(&tag) || patterns.iter().any(|it| it.senses == Senses::DIRECTIVE)
    };
    found.files_containing(&[&attribute]).into_iter().filter(may_make_tag).any(has_loose)
}

impl<'a> References<'a> {
    pub(super) fn add_use(&mut self, shapes: &Shapes, used: &Use) {
        let is_definition = matches!(self.symbols[0], Symbol::Member { at, .. } if at == used.place);
        let role = if is_definition { Role::Definition } else { Role::Reference };
        self.add(Occurrence {
            symbol: self.symbols[0],
            place: used.place,
            spelling: spelling_of(self.semantics, shapes, used),
            role,
        });
    }

    /// The bindings that declare the member, each once.
    pub fn bindings(&self) -> Vec<(&'a App, ViewId, &'a Binding)> {
        let (semantics, shapes) = (self.semantics, Shapes::with_specs(&self.semantics.analysis));
        let declared = self.uses.iter().map(|&id| &shapes[id]).filter(|used| used.origin == Origin::Text);
        let mut keys: FxHashSet<_> = declared.map(|used| used.place).collect();
        let views = semantics.apps().iter().flat_map(|app| app.views.iter().map(move |&view| (app, view)));
        let all = views.flat_map(|(app, view)| {
            app.program[view].directive.iter().flat_map(|it| &it.bindings).map(move |it| (app, view, it))
        });
        let named = all.filter(|(.., binding)| binding.name.text == self.name);
        named
            .filter(|(.., binding)| binding.name.at.is_some_and(|at| keys.remove(&semantics.sources().name_place(at))))
            .collect()
    }

    /// A place whose meaning would change if the member had this name.
    pub fn member_clash(&self, name: Ustr) -> Option<Place> {
        let shapes = Shapes::with_specs(&self.semantics.analysis);
        let seen: FxHashSet<_> =
            self.uses.iter().flat_map(|&id| shapes.lineage(shapes.objects(shapes[id].receiver))).collect();
        let owners: FxHashSet<_> =
            self.uses.iter().flat_map(|&id| definers(shapes, shapes.objects(shapes[id].receiver), self.name)).collect();
        let holders = shapes.with_heirs(&owners);
        let clash = shapes.uses_named(name).find(|(id, used)| {
            let objects = shapes.objects(used.receiver);
            objects.iter().any(|object| holders.contains(object) || used.usage.may_define() && seen.contains(object))
                || shapes.may_be_untraced(*id, |object| holders.contains(&object))
        });
        let is_given = || seen.iter().any(|&object| shapes.field(object, name).is_some_and(|field| field.is_given));
        clash.map(|(_, used)| used.place).or_else(|| self.certain.first().map(|it| it.place).filter(|_| is_given()))
    }
}
