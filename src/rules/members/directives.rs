//! What the directives around an element may give it, beyond what the chain of scopes shows.

use ustr::Ustr;

use super::evidence::Mention;
use crate::model::{Directive, DirectiveScope, Recipe};
use crate::semantics::shapes::{Kind, ObjectId, Use};
use crate::syntax::expression::is_name_character;
use crate::syntax::html::Element;
use crate::templates::{
    Content, content_of, directives_on, is_standard_attribute, is_standard_element, is_text_attribute, markers,
};

/// Whether a directive around the mention is seen to have the name, or is told it.
pub fn gives(mention: Mention) -> bool {
    let in_app = mention.in_app;
    in_app
        .ancestors(mention.embedded.region.element)
        .any(|(_, element)| is_named_in_attribute(element, mention) || directive_has(element, mention))
        || in_app.elements().any(|(_, element)| may_be_form(element, mention))
}

/// A form whose name is interpolated is published under the result.
fn may_be_form(element: &Element, mention: Mention) -> bool {
    let markup = mention.in_app.markup;
    let is_form = element.name == "form" || element.name == "ngForm";
    let name =
        markup.document.attribute(element, "ngForm").or(markup.document.attribute(element, "name").filter(|_| is_form));
    let start = name.and_then(|name| markup.slice(name.value).split_once("{{")).map(|(start, _)| start);
    start.is_some_and(|start| mention.used.name.starts_with(start) && mention.property().is_some())
}

/// As in `repeat="user.id as user in users"` or `item-name="row"`.
fn is_named_in_attribute(element: &Element, mention: Mention) -> bool {
    let in_app = mention.in_app;
    let (markup, name) = (in_app.markup, mention.used.name);
    markup.document.attributes_of(element).iter().any(|attribute| {
        let value = markup.slice(attribute.value).trim();
        if !value.contains(name.as_str()) {
            return false;
        }
        let words: Vec<_> = value.split(|it| !is_name_character(it) && it != '.').filter(|it| !it.is_empty()).collect();
        let is_declared = words.windows(2).any(|pair| {
            pair[0] == name && matches!(pair[1], "in" | "of")
                || matches!(pair[0], "as" | "for" | "let") && pair[1] == name
        }) || words.get(2) == Some(&"in") && words[0] == name;
        let is_other = attribute.value != mention.embedded.region.span;
        let is_text = || {
            !is_text_attribute(&attribute.name)
                && !matches!(content_of(in_app.app, markup, element, attribute), Content::Expression(_))
        };
        let is_given = value.trim_matches('\'') == name.as_str() && (value.starts_with('\'') || is_text());
        !attribute.name.starts_with("ng") && (is_declared || is_other && is_given)
    })
}

/// A directive may link its content to its own scope, or to that of a loop in its template.
fn directive_has(element: &Element, mention: Mention) -> bool {
    let in_app = mention.in_app;
    let (app, templates, name) = (in_app.app, in_app.templates, mention.used.name);
    directives_on(app, in_app.markup, element).any(|applied| {
        let registration = &app.program[applied.id];
        let Some(view) = registration.view.filter(|_| registration.recipe == Recipe::Directive) else {
            let is_librarys = !applied.is_own(app);
            return applied
                .definition
                .is_some_and(|it| it.scope_names.contains(&name) || is_librarys && may_lend(it, mention));
        };
        let template = templates.target_of(in_app.app_index, view).and_then(|target| target.template);
        let is_its_own = |(_, set): (_, &Use)| {
            let is_of_template =
                |&scope: &ObjectId| template.is_some() && mention.shapes[scope].kind == Kind::Scope(template);
            set.place.file == app.program[view].at.file
                || mention.shapes.objects(set.receiver).iter().any(is_of_template)
        };
        let may_link_content = applied.definition.is_none_or(|it| {
            it.transcludes
                || it.is_terminal
                || it.has_compile
                || template.is_none()
                || it.scope != DirectiveScope::Isolate
        });
        may_link_content && mention.shapes.set_on_scopes(name).any(is_its_own)
    })
}

/// We do not see how a library links what it transcludes: it may give `item` for its `items`, or its own controller.
fn may_lend(directive: &Directive, mention: Mention) -> bool {
    let is_lent = |binding: Ustr| {
        binding.strip_suffix('s') == Some(&mention.used.name)
            || mention.used.name == "$ctrl" && mention.property() == Some(binding)
    };
    directive.transcludes && directive.bindings.iter().any(|binding| is_lent(binding.name.text))
}

/// Whether an element around the mention may carry a directive whose code we have not read.
pub fn is_within_unread(mention: Mention) -> bool {
    let in_app = mention.in_app;
    let (app, markup, program) = (in_app.app, in_app.markup, &in_app.app.program);
    let has_unread_code =
        !app.unread_modules.is_empty() || !program.unread_libraries.is_empty() || !program.gaps.is_empty();
    in_app.ancestors(mention.embedded.region.element).any(|(_, element)| {
        let is_skimmed = directives_on(app, markup, element).any(|applied| {
            let is_on_disk = program[applied.id].name.at.is_some_and(|at| !program.judged.contains(&at.file));
            is_on_disk || applied.definition.is_none() && !applied.marker.name.starts_with("ng")
        });
        let bindings =
            || directives_on(app, markup, element).filter_map(|it| it.definition).flat_map(|it| &it.bindings);
        let is_unknown = |name: Ustr| {
            !app.directives.contains_key(&name)
                && !name.starts_with("aria")
                && !bindings().any(|it| it.name.text == name)
        };
        is_skimmed
            || has_unread_code
                && markers(markup, element).any(|marker| match marker.kind {
                    'E' => !is_standard_element(marker.name) && is_unknown(marker.name),
                    'A' => !is_standard_attribute(marker.name) && is_unknown(marker.name),
                    _ => false,
                })
    })
}
