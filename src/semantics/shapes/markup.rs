//! Reads markup as AngularJS links it: the scopes that its elements make, and what its expressions pass to directives.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::Shapes;
use super::code::{Code, Evaluation};
use super::exposure::Exposure;
use super::graph::{Marks, Slot};
use super::members::{Origin, Usage, Use};
use super::views::{BindingSlots, ViewSlots, Views};
use crate::injector::{App, AppKind};
use crate::model::{Directive, DirectiveScope};
use crate::syntax::expression::{Form, Iteration, is_name_character};
use crate::syntax::html::{Attribute, Element, ElementId};
use crate::syntax::{Node, NodeId};
use crate::templates::{
    Content, Embedded, Markup, TemplateId, Written, binding_attribute, content_of, controller_and_alias, directives_on,
    is_only_evaluated, is_standard_element, is_text_attribute,
};
use crate::workspace::Span;

/// An expression of a template, as it was taken.
#[derive(Clone, Copy)]
pub struct Reading {
    pub template: TemplateId,
    /// Its index among the expressions of the markup.
    pub index: u32,
    pub sureness: Sureness,
}

/// How sure it is that AngularJS takes a text for an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sureness {
    /// A directive that we know parses it.
    Parsed,
    /// No directive is known to, but it could hardly be anything else.
    LooksLikeCode,
    MayBeText,
}

impl Reading {
    fn new(template: TemplateId, index: usize, is_whole: bool) -> Self {
        Self { template, index: index as u32, sureness: if is_whole { Sureness::Parsed } else { Sureness::MayBeText } }
    }

    pub fn is_code(self) -> bool {
        self.sureness != Sureness::MayBeText
    }
}

pub(super) struct MarkupReader<'a> {
    pub views: Views<'a>,
    /// The scopes that each template is given.
    around: FxHashMap<TemplateId, Slot>,
    /// The scopes at the `ui-view` and `ng-view` elements of each template.
    pub outlets: FxHashMap<TemplateId, Slot>,
    /// For each included template: its scope, and the scopes that include it.
    includes: FxHashMap<TemplateId, (Slot, Slot)>,
    /// How many scopes of its own template stand around each.
    depths: FxHashMap<Slot, u8>,
}

/// One element, in the apps that may show it.
struct Spot<'s, 'a> {
    markup: &'a Markup,
    template: TemplateId,
    element: &'a Element,
    apps: &'s [(usize, &'a App)],
    /// Those that apply to it; with slots if they are the app's own.
    directives: Vec<(&'a Directive, Option<Rc<ViewSlots>>)>,
}

impl<'a> MarkupReader<'a> {
    pub fn new(views: Views<'a>) -> Self {
        let (around, outlets, includes, depths) = Default::default();
        Self { views, around, outlets, includes, depths }
    }

    pub fn shapes(&mut self) -> &mut Shapes {
        self.views.injector.shapes
    }

    pub fn around(&mut self, template: TemplateId) -> Slot {
        *self.around.entry(template).or_insert_with(|| self.views.injector.shapes.new_wide_slot(None))
    }

    fn child(&mut self, template: TemplateId, parent: Slot) -> Slot {
        /// Each name is sought along the whole chain, so one scope stands for all that are deeper.
        const MAX_DEPTH: u8 = 32;
        let (depth, shapes) = (self.depths.get(&parent).map_or(1, |it| it + 1), self.shapes());
        if depth > MAX_DEPTH {
            shapes.give(shapes.objects(parent)[0], "$parent".into(), parent);
            return parent;
        }
        let scope = shapes.new_scope(Some(template), parent, false);
        let slot = shapes.slot_of(scope);
        self.depths.insert(slot, depth);
        slot
    }

    /// One scope stands for all the places that include a template.
    pub fn included(&mut self, outer: TemplateId, element: ElementId, template: TemplateId) -> Slot {
        let host = self.shapes().scope_at(outer, Some(element));
        // What Pug includes has no tag, and no scope of its own.
        if self.views.injector.analysis.templates.files.markup(outer).document[element].name_span.range().is_empty() {
            return host;
        }
        let (scope, hosts) = self.includes.get(&template).copied().unwrap_or_else(|| {
            let hosts = self.shapes().new_wide_slot(None);
            (self.child(template, hosts), hosts)
        });
        self.includes.insert(template, (scope, hosts));
        self.shapes().copy(host, hosts);
        scope
    }

    pub fn read(&mut self, markup: &'a Markup) {
        let (analysis, document) = (self.views.injector.analysis, &*markup.document);
        let all = &analysis.templates.expressions(markup).all;
        let apps: Vec<_> = markup.templates().map(|(id, _)| self.apps_for(id)).collect();
        let tops: Vec<_> = markup.templates().map(|(id, _)| self.around(id)).collect();
        let (mut contents, mut next) = (Vec::<Slot>::with_capacity(document.elements.len()), 0);
        let mut open_repeats = FxHashMap::<Option<ElementId>, Vec<Slot>>::default();
        for (id, element) in document.elements() {
            let in_parent = element.parent.map_or(tops[0], |parent| contents[parent.0 as usize]);
            let Some(template) = markup.template_at(Some(id)) else {
                contents.push(in_parent);
                continue;
            };
            let part = template.part as usize;
            let is_root = markup.parts[part].root == Some(id);
            if is_root && analysis.templates.showings_of(template).is_empty() {
                // A library's directive that takes the id of a `text/ng-template` most likely stands beside it.
                self.add_unplaced(template, in_parent);
            }
            let repeated = open_repeats.get(&element.parent).and_then(|open| open.last().copied());
            let before = if is_root { tops[part] } else { repeated.unwrap_or(in_parent) };
            let is_own = |it: &&Embedded| it.region.attribute.is_some() && it.region.element == Some(id);
            let own = next..next + all[next..].iter().take_while(is_own).count();
            next = own.end;
            let spot = self.spot(markup, template, element, &apps[part]);
            let (outer, content) = self.read_element(&spot, before, own);
            if document.attribute(element, "ngRepeatStart").is_some() {
                open_repeats.entry(element.parent).or_default().push(outer);
            } else if repeated.is_some() && document.attribute(element, "ngRepeatEnd").is_some() {
                open_repeats.entry(element.parent).or_default().pop();
            }
            contents.push(content);
        }
        let whole = markup.template(0);
        if analysis.templates.showings_of(whole).is_empty() {
            self.add_unplaced(whole, Slot::NOTHING);
        }
        for (index, text) in all.iter().enumerate().skip(next) {
            let scope = text.region.element.map_or(tops[0], |parent| contents[parent.0 as usize]);
            self.show(markup, markup.template_at(text.region.element).unwrap_or(whole), index, scope);
        }
        contents.push(tops[0]);
        self.shapes().element_scopes.insert((markup.file, whole.markup), contents);
    }

    fn add_unplaced(&mut self, template: TemplateId, likely_parent: Slot) {
        let (around, shapes) = (self.around(template), self.shapes());
        let scope = shapes.new_unplaced_scope(Some(template));
        shapes.enclose(scope, likely_parent);
        shapes.add(around, scope);
    }

    /// The apps that may show a template; if none is known, all that could.
    fn apps_for(&self, template: TemplateId) -> Vec<(usize, &'a App)> {
        let (analysis, apps) = (self.views.injector.analysis, &self.views.injector.apps);
        let showing: Vec<_> =
            analysis.templates.apps_showing(template).map(|it| (it, &analysis.model.apps[it])).collect();
        if !showing.is_empty() {
            return showing;
        }
        let is_spec = self.views.injector.shapes.specs.contains(&template.file);
        apps.iter()
            .filter(|(_, app, _)| is_spec || app.kind != AppKind::Specs)
            .map(|&(index, app, _)| (index, app))
            .collect()
    }

    fn spot<'s>(
        &mut self,
        markup: &'a Markup,
        template: TemplateId,
        element: &'a Element,
        apps: &'s [(usize, &'a App)],
    ) -> Spot<'s, 'a> {
        let mut directives = Vec::<(&Directive, Option<Rc<ViewSlots>>)>::new();
        for &(index, app) in apps {
            for applied in
                directives_on(app, markup, element).filter(|it| it.is_own(app) || !it.marker.name.starts_with("ng"))
            {
                let view = app.program[applied.id].view.filter(|_| applied.is_own(app));
                let slots = view.map(|view| self.views.slots(index, app, view));
                let is_known = |(definition, known): &(&Directive, Option<Rc<ViewSlots>>)| match (known, &slots) {
                    (Some(known), Some(slots)) => Rc::ptr_eq(known, slots),
                    _ => applied.definition.is_some_and(|it| std::ptr::eq(it, *definition)),
                };
                if let Some(definition) = applied.definition.filter(|_| !directives.iter().any(is_known)) {
                    directives.push((definition, slots));
                }
            }
        }
        Spot { markup, template, element, apps, directives }
    }

    /// Gives the scope within the element's `ng-repeat` and `ng-if`, and that of its content.
    fn read_element(&mut self, spot: &Spot<'_, 'a>, before: Slot, own: std::ops::Range<usize>) -> (Slot, Slot) {
        let Spot { markup, template, element, .. } = *spot;
        let all = &self.views.injector.analysis.templates.expressions(markup).all;
        let name_of = |index: usize| markup.attribute(all[index].region).map_or("", |it| it.name.as_str());
        let is_repeat = |index: &usize| {
            let is_meant =
                all[*index].is_whole && !is_text_attribute(name_of(*index)) || name_of(*index).starts_with("ngRepeat");
            is_meant && matches!(all[*index].written, Written::AsValue(Form::Repeat))
        };
        let mut outer = own.clone().filter(is_repeat).fold(before, |scope, index| self.iterate(spot, index, scope));
        let around_condition = outer;
        for attribute in markup.document.attributes_of(element) {
            if matches!(attribute.name.as_str(), "ngIf" | "ngIfStart" | "ngSwitchWhen" | "ngSwitchDefault") {
                outer = self.child(template, outer);
            }
        }
        let controlled = markup.document.attribute(element, "ngController");
        let has_child = spot.directives.iter().any(|(it, _)| it.scope == DirectiveScope::Child);
        let mut inner = if controlled.is_some() || has_child { self.child(template, outer) } else { outer };
        controlled.inspect(|attribute| self.control(spot, attribute.value, inner));
        let mut content = inner;
        for (definition, slots) in &spot.directives {
            if let Some(slots) = slots {
                self.shapes()
                    .copy(inner, if definition.scope == DirectiveScope::Isolate { slots.outer } else { slots.scopes });
            }
            if definition.transcludes {
                // A directive with `scope: true` keeps that scope from what it transcludes.
                let is_kept = definition.scope == DirectiveScope::Child && !definition.transcludes_element;
                content = self.transclude(template, if is_kept { outer } else { inner }, slots.as_deref());
                inner = if definition.transcludes_element { content } else { inner };
            }
        }
        if ["uiView", "ngView"]
            .iter()
            .any(|name| element.name == *name || markup.document.attribute(element, name).is_some())
        {
            let outlets =
                *self.outlets.entry(template).or_insert_with(|| self.views.injector.shapes.new_wide_slot(None));
            self.shapes().copy(inner, outlets);
        }
        for index in own.filter(|index| !is_repeat(index)) {
            match all[index].written {
                Written::Between(_) => self.show(markup, template, index, inner),
                Written::AsValue(_) if name_of(index) == "ngIf" => {
                    self.read_value(spot, index, around_condition, outer)
                }
                Written::AsValue(_) => self.read_value(spot, index, inner, outer),
            }
        }
        (outer, content)
    }

    fn control(&mut self, spot: &Spot, value: Span, scope: Slot) {
        let (markup, injector) = (spot.markup, &mut self.views.injector);
        let Some((name, alias)) = controller_and_alias(markup, value) else {
            return injector.shapes.expose(scope, Exposure::Filled, markup.place(value));
        };
        let (name, instance, mut is_found) = (Ustr::from(markup.slice(name)), injector.shapes.new_slot(), false);
        for (_, app) in spot.apps {
            if let Some(controller) =
                app.named_controller(name).and_then(|id| injector.injected(&app.program, id)).cloned()
            {
                injector.feed(&controller, "$scope", scope);
                injector.shapes.copy(controller.result, instance);
                is_found = true;
            }
        }
        if !is_found {
            injector.shapes.expose(scope, Exposure::Filled, markup.place(value));
            injector.shapes.copy(Slot::UNKNOWN, instance);
        }
        if let Some(alias) = alias {
            injector.shapes.declare(scope, markup.slice(alias).into(), instance, markup.place(alias), Origin::Text);
        }
    }

    fn transclude(&mut self, template: TemplateId, written_in: Slot, directive: Option<&ViewSlots>) -> Slot {
        let scope = self.child(template, written_in);
        if let Some(directive) = directive {
            let shapes = self.shapes();
            let object = shapes.objects(scope)[0];
            shapes.enclose(object, directive.lent);
            shapes.give(object, "$parent".into(), directive.scopes);
            shapes.add(directive.contents, object);
        }
        scope
    }

    fn code(&mut self, markup: &'a Markup, reading: Reading, scope: Slot, locals: Option<Slot>) -> Code<'_> {
        let tree = &self.views.injector.analysis.templates.expressions(markup).tree;
        let shapes = self.shapes();
        shapes.readings.push(reading);
        let evaluation = Evaluation { scope, reading: Some(shapes.readings.len() as u32 - 1), locals };
        Code { evaluation: Some(evaluation), ..Code::new(shapes, tree, &markup.text, markup.file, markup.span().start) }
    }

    /// An interpolation.
    fn show(&mut self, markup: &'a Markup, template: TemplateId, index: usize, scope: Slot) {
        let embedded = &self.views.injector.analysis.templates.expressions(markup).all[index];
        let reading = Reading::new(template, index, embedded.is_whole);
        let value = self.code(markup, reading, scope, None).value(embedded.expression.value);
        self.shapes().expose(value, Exposure::Serialised, markup.place(embedded.span));
    }

    /// Gives the scope of each item.
    fn iterate(&mut self, spot: &Spot<'_, 'a>, index: usize, scope: Slot) -> Slot {
        let embedded = &self.views.injector.analysis.templates.expressions(spot.markup).all[index];
        let Some(Iteration { key, item, collection, alias }) = embedded.expression.iteration else { return scope };
        let (each, place) = (self.child(spot.template, scope), spot.markup.place(embedded.span));
        let mut reading = Reading::new(spot.template, index, embedded.is_whole);
        if embedded.is_whole
            && spot.markup.attribute(embedded.region).is_some_and(|it| spot.content_of(it) == Content::Unknown)
        {
            reading.sureness = Sureness::LooksLikeCode;
        }
        let mut code = self.code(spot.markup, reading, scope, None);
        let list = code.value(collection);
        let items = code.shapes.items(list, place);
        alias.inspect(|&alias| code.write(alias, alias, scope, list, Usage::Write));
        key.inspect(|&key| code.write(key, key, each, Slot::PRIMITIVE, Usage::Declare));
        code.write(item, item, each, items, Usage::Declare);
        for name in ["$index", "$first", "$middle", "$last", "$even", "$odd"] {
            code.shapes.give(code.shapes.objects(each)[0], name.into(), Slot::PRIMITIVE);
        }
        code.evaluation = code.evaluation.map(|evaluation| Evaluation { scope: each, ..evaluation });
        let mut parts = std::slice::from_ref(&embedded.expression.value);
        if let Node::Block(several) = code.tree[parts[0]] {
            parts = &code.tree[several];
        }
        let chosen = parts.iter().map(|&part| code.value(part)).collect::<Vec<_>>();
        // Any loop but `ng-repeat` may pass its items on, as a choice goes to `ng-model`.
        if spot.markup.attribute(embedded.region).is_some_and(|it| !it.name.starts_with("ngRepeat")) {
            chosen.into_iter().chain([items]).for_each(|value| code.shapes.let_escape(value));
        }
        each
    }

    /// An attribute's whole value. `outer` is the scope outside the element's own.
    fn read_value(&mut self, spot: &Spot<'_, 'a>, index: usize, scope: Slot, outer: Slot) {
        let (markup, element) = (spot.markup, spot.element);
        let embedded = &self.views.injector.analysis.templates.expressions(markup).all[index];
        let Some(attribute) = markup.attribute(embedded.region) else { return };
        let (name, root, place) = (attribute.name.as_str(), embedded.expression.value, markup.place(embedded.span));
        let mut reading = Reading::new(spot.template, index, embedded.is_whole);
        if embedded.expression.iteration.is_some() && (embedded.is_whole || name == "ngOptions") {
            self.iterate(spot, index, scope);
            return;
        }
        let mut is_bound = false;
        for (definition, slots) in spot.directives.iter().filter_map(|(it, slots)| Some((it, slots.as_ref()?))) {
            for binding in slots.bindings.iter().filter(|binding| binding.attribute == name) {
                self.bind(
                    markup,
                    reading,
                    if definition.scope == DirectiveScope::Child { outer } else { scope },
                    binding,
                );
                is_bound = true;
            }
        }
        let has_form = element.name == "form"
            || element.name == "ngForm"
            || markup.document.attribute(element, "ngForm").is_some();
        let publishes = matches!(name, "ngModel" | "ngRef" | "ngForm") || name == "name" && has_form;
        let content = spot.content_of(attribute);
        let is_built_in = name.starts_with("ng") || element.name.starts_with("ng");
        let text = markup.slice(embedded.span);
        match content {
            _ if publishes => {
                let mut code = self.code(markup, reading, scope, None);
                let unknown = if name == "ngRef" {
                    code.shapes.slot_with(Marks::UNKNOWN | Marks::UNTRACED)
                } else {
                    Slot::UNKNOWN
                };
                let value = code.lend(root, unknown, Usage::Write);
                code.shapes.let_escape(value);
            }
            _ if is_bound => {}
            Content::Text if name != "uiSref" && (!is_text_attribute(name) || !spot.has_strange_directive()) => {}
            Content::Expression(_) if is_built_in => {
                let value = self.code(markup, reading, scope, None).value(root);
                match name {
                    "ngClass" | "ngStyle" | "ngBind" | "ngMessages" | "ngModelOptions" | "ngClassOdd"
                    | "ngClassEven" => self.shapes().expose(value, Exposure::Serialised, place),
                    "ngValue" | "ngTrueValue" | "ngFalseValue" => self.shapes().let_escape(value),
                    _ if name.starts_with("ngProp") => self.shapes().hand_over(value, place),
                    _ => {}
                }
            }
            _ if !embedded.is_whole && content != Content::Expression(Form::Plain) && !has_path_or_call(text) => {}
            _ => {
                let sources = &self.views.injector.analysis.sources;
                let is_evaluated =
                    spot.apps.iter().any(|(_, app)| is_only_evaluated(sources, app, markup, element, attribute.name));
                let is_said = matches!(content, Content::Expression(_)) || name == "uiSref";
                // A lone word may as well be text.
                let has_signs = content == Content::Unknown && text.contains(['.', '(', '|', '!', '=', '{', '[']);
                if !is_said && !is_evaluated && embedded.is_whole {
                    reading.sureness = if has_signs { Sureness::LooksLikeCode } else { Sureness::MayBeText };
                }
                let may_assign = !is_evaluated && name != "uiSref" && spot.may_assign(attribute.name);
                let mut code = self.code(markup, reading, scope, None);
                let value = if may_assign { code.lend(root, Slot::NOTHING, Usage::Feed) } else { code.value(root) };
                // What the app's own directive does with the value shows in its code, as a use of something unknown.
                match spot.directives.iter().any(|(_, slots)| slots.is_some()) && !is_said {
                    true => code.shapes.let_escape(value),
                    false => code.shapes.hand_over(value, place),
                }
            }
        }
    }

    fn bind(&mut self, markup: &'a Markup, reading: Reading, scope: Slot, binding: &BindingSlots) {
        let root =
            self.views.injector.analysis.templates.expressions(markup).all[reading.index as usize].expression.value;
        let value = match binding.mode {
            '@' => return,
            '&' => self.code(markup, reading, scope, Some(binding.returned)).value(root),
            '<' => self.code(markup, reading, scope, None).value(root),
            _ => self.code(markup, reading, scope, None).lend(root, binding.returned, Usage::Feed),
        };
        self.shapes().copy(value, binding.given);
    }
}

impl Spot<'_, '_> {
    fn content_of(&self, attribute: &Attribute) -> Content {
        let mut contents = self.apps.iter().map(|(_, app)| content_of(app, self.markup, self.element, attribute));
        contents.find(|content| *content != Content::Unknown).unwrap_or(Content::Unknown)
    }

    /// One that may take a name or an id for the path at which to publish something.
    fn has_strange_directive(&self) -> bool {
        let applied = self.apps.iter().flat_map(|(_, app)| directives_on(app, self.markup, self.element));
        applied.into_iter().any(|it| !it.marker.name.starts_with("ng") && !is_standard_element(it.marker.name))
    }

    fn may_assign(&self, attribute: Ustr) -> bool {
        let mut bindings = self.directives.iter().flat_map(|(definition, _)| &definition.bindings);
        let binding = bindings.find(|binding| binding_attribute(binding).0 == attribute);
        binding.is_none_or(|binding| !binding.definition.text.trim_start().starts_with(['<', '&']))
    }
}

/// Whether text that does not parse has something like `a.b` or `a(`, and so is no prose.
fn has_path_or_call(text: &str) -> bool {
    let is_step = |(at, sign): (usize, &str)| {
        text[..at].ends_with(is_name_character) && !(sign == "." && text[at + 1..].starts_with(' '))
    };
    text.match_indices(['.', '(']).any(is_step)
}

impl Code<'_> {
    /// Reads a path that a directive may assign to, and assigns `value` to it.
    fn lend(&mut self, path: NodeId, value: Slot, usage: Usage) -> Slot {
        let read = self.used_as(path, Usage::Lend);
        if let Some(&last) = self.shapes.uses.last().filter(|last| last.value == read) {
            let origin = if usage == Usage::Feed { Origin::Hidden } else { last.origin };
            self.shapes.add_use(Use { value, usage, origin, ..last });
        }
        read
    }
}

impl Shapes {
    /// The scope of an element's content, or of the markup outside all elements.
    pub fn scope_at(&self, template: TemplateId, element: Option<ElementId>) -> Slot {
        let key = (template.file, template.markup);
        let scopes = self.element_scopes.get(&key).map_or(&[][..], Vec::as_slice);
        element.map_or(scopes.last(), |element| scopes.get(element.0 as usize)).copied().unwrap_or(Slot::UNKNOWN)
    }
}
