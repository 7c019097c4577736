//! The names that markup itself puts on scopes.

use rustc_hash::FxHashMap;
use ustr::UstrMap;

use super::markup::Markup;
use super::members::{Entry, Meaning};
use crate::syntax::expression::{Expression, Form, Role, is_name_character};
use crate::syntax::html::{Element, ElementId};
use crate::workspace::Span;

/// Those of one piece of markup that reach beyond their own element.
#[derive(Default)]
pub struct Declarations {
    /// By the element that makes their scope; `None` for the scope that the markup is given.
    pub published: FxHashMap<Option<ElementId>, Vec<Entry>>,
    /// The first `ng-model`, `ng-ref` or form name that sets each property, such as `vm.form`.
    pub properties: UstrMap<Span>,
    /// For each element after an `ng-repeat-start`, up to its end: that start.
    pub repeated_with: FxHashMap<ElementId, ElementId>,
}

impl Declarations {
    pub fn of(markup: &Markup) -> Self {
        let document = &markup.document;
        let mut found = Self::default();
        let mut scope_makers: Vec<Option<ElementId>> = Vec::with_capacity(document.elements.len());
        let mut open_repeats = FxHashMap::<_, Vec<_>>::default();
        for (id, element) in document.elements() {
            let has = |name| document.attribute(element, name).is_some();
            let makes_scope = outer_scopes(markup, element) > 0 || has("ngController") || element.name == "script";
            let maker = if makes_scope { Some(id) } else { element.parent.and_then(|it| scope_makers[it.0 as usize]) };
            scope_makers.push(maker);
            for span in published_by(markup, element) {
                let meaning = Meaning::Published(markup.place(span));
                let entry = Entry { name: markup.slice(span).into(), meaning, object: None };
                found.published.entry(maker).or_default().push(entry);
            }
            for attribute in document.attributes_of(element) {
                let path = markup.trim(attribute.value);
                if matches!(attribute.name.as_str(), "ngModel" | "ngRef" | "ngForm" | "name")
                    && let Some(dot) = markup.slice(path).rfind('.')
                {
                    let property = Span { start: path.start + dot as u32 + 1, end: path.end };
                    found.properties.entry(markup.slice(path).into()).or_insert(property);
                }
            }
            let open = open_repeats.get(&element.parent).and_then(|starts| starts.last());
            found.repeated_with.extend(open.map(|start| (id, *start)));
            if has("ngRepeatStart") {
                open_repeats.entry(element.parent).or_default().push(id);
            }
            if has("ngRepeatEnd") {
                open_repeats.entry(element.parent).or_default().pop();
            }
        }
        found
    }
}

/// The name of a form, the target of `ng-ref`, and what `ng-init` assigns.
pub fn published_by(markup: &Markup, element: &Element) -> Vec<Span> {
    let value = |name| markup.document.attribute(element, name).map(|attribute| markup.trim(attribute.value));
    let is_form = element.name == "form" || element.name == "ngForm" || value("ngForm").is_some();
    let form = value("name").filter(|_| is_form).or_else(|| value("ngForm"));
    let is_name = |span: &Span| !span.range().is_empty() && markup.slice(*span).chars().all(is_name_character);
    let mut names: Vec<_> = [form, value("ngRef")].into_iter().flatten().filter(is_name).collect();
    if let Some(init) = value("ngInit") {
        names.extend(Expression::parse(&markup.text, init).words_with(Role::Assigned));
    }
    names
}

/// How many scopes stand between an element's parent and its own controller.
pub fn outer_scopes(markup: &Markup, element: &Element) -> u32 {
    let makers = ["ngRepeat", "ngRepeatStart", "ngIf", "ngIfStart", "ngSwitchWhen", "ngSwitchDefault"];
    markup.document.attributes_of(element).iter().filter(|it| makers.contains(&it.name.as_str())).count() as u32
}

/// The variables of a loop's expression.
pub fn loop_variables<'a>(markup: &'a Markup, expression: &'a Expression) -> impl Iterator<Item = Entry> + 'a {
    let declared = expression.words.iter().filter(|word| matches!(word.role, Role::Item | Role::Alias));
    declared.filter(|word| !word.span.range().is_empty()).map(|word| Entry {
        name: markup.slice(word.span).into(),
        meaning: Meaning::Local(markup.place(word.span)),
        object: None,
    })
}

/// The variables of `ng-repeat`, or of any attribute that is written like it.
pub fn repeated_by(markup: &Markup, element: &Element) -> Vec<Entry> {
    let mut entries = Vec::new();
    for attribute in markup.document.attributes_of(element) {
        if !markup.slice(attribute.value).split_whitespace().take(5).any(|word| word == "in") {
            continue;
        }
        let expression = Expression::parse(&markup.text, attribute.value);
        let is_text = super::vocabulary::is_text_attribute(&attribute.name) || !expression.is_valid;
        if expression.form == Form::Repeat && (!is_text || attribute.name.starts_with("ngRepeat")) {
            entries.extend(loop_variables(markup, &expression));
            let given = ["$index", "$first", "$middle", "$last", "$even", "$odd"];
            entries.extend(given.map(|name| Entry::given(name, None)));
        }
    }
    entries
}
