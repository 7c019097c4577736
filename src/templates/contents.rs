//! What an attribute's value means to the directives on its element.

use ustr::Ustr;

use super::attributes::{applicable, binding_attribute, directives_on};
use super::markup::Markup;
use super::vocabulary::is_text_attribute;
use crate::injector::App;
use crate::model::Binding;
use crate::syntax::expression::Form;
use crate::syntax::html::{Attribute, Element};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// A directive parses it.
    Expression(Form),
    /// Only interpolations count.
    Text,
    /// A directive may read it in any way.
    Unknown,
}

/// How a directive parses a value.
#[derive(Clone, Copy)]
pub struct Parsed {
    pub form: Form,
    pub moment: Moment,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// Before `{{ }}` in it are replaced.
    AsWritten,
    Interpolated,
}

pub fn content_of(app: &App, markup: &Markup, element: &Element, attribute: &Attribute) -> Content {
    let name = attribute.name;
    let has_no_bindings = |directive: Ustr, kind| {
        applicable(app, directive, kind).any(|(_, definition)| definition.is_none_or(|it| it.bindings.is_empty()))
    };
    match known_content(&name, &element.name) {
        Some(content) if name.starts_with("ng") || has_no_bindings(name, 'A') => return content,
        Some(content) if !app.directives.contains_key(&name) && element.name.starts_with("ng") => return content,
        _ => {}
    }
    let directives = || directives_on(app, markup, element);
    let mut bindings = directives().filter_map(|applied| applied.definition).flat_map(|it| &it.bindings);
    let is_evaluated = || {
        let mut of_libraries = directives().filter(|applied| !applied.is_own(app));
        of_libraries.any(|applied| evaluated_by_library(&applied.marker.name).split(' ').any(|known| name == known))
    };
    match bindings.find(|it| binding_attribute(it).0 == name).and_then(mode_of) {
        Some('<' | '=' | '&') => Content::Expression(Form::Plain),
        Some('@') => Content::Text,
        _ if is_evaluated() => Content::Expression(Form::Plain),
        _ if is_text_attribute(&name) => Content::Text,
        _ => Content::Unknown,
    }
}

fn mode_of(binding: &Binding) -> Option<char> {
    binding.definition.text.trim().chars().next()
}

/// The attributes of an element that a `<`, `=` or `&` binding parses, each with its index in the document.
pub fn parsed_by_binding<'a>(app: &'a App, markup: &'a Markup, element: &'a Element) -> Vec<(u32, &'a Attribute)> {
    let mut parsed = Vec::new();
    for applied in directives_on(app, markup, element).filter(|applied| applied.is_as_defined(app)) {
        // Its compile function may rewrite the attributes first.
        let bindings = applied.definition.filter(|it| !it.has_compile).map_or(&[][..], |it| &it.bindings);
        for binding in bindings.iter().filter(|it| it.definition.is_exact() && mode_of(it) != Some('@')) {
            let name = binding_attribute(binding).0;
            let mut attributes = element.attributes.clone().zip(markup.document.attributes_of(element));
            parsed.extend(attributes.find(|(_, attribute)| attribute.name == name));
        }
    }
    parsed
}

/// The directive of AngularJS or ui-router that surely parses this value, if the app has it.
pub fn parsed_by_name(markup: &Markup, element: &Element, attribute: &Attribute, minor: u32) -> Option<(Ustr, Parsed)> {
    let (name, tag) = (attribute.name.as_str(), element.name.as_str());
    let value_of = |name| markup.document.attribute(element, name).map(|it| markup.slice(it.value).trim());
    let is_control = || value_of("ngModel").is_some();
    let (directive, form) = match (name, known_content(name, tag)) {
        ("uiSref", _) => (name, Form::Plain),
        ("when", _) if tag == "ngPluralize" || value_of("ngPluralize").is_some() => ("ngPluralize", Form::Plain),
        ("name", _) if minor >= 5 && (tag == "form" || tag == "ngForm") => (tag, Form::Plain),
        ("name" | "ngForm", _) if minor >= 5 && value_of("ngForm").is_some() => {
            (name == "name" || value_of("name").is_none()).then_some(("ngForm", Form::Plain))?
        }
        ("ngOptions", _) => (tag == "select" && is_control()).then_some((name, Form::Options))?,
        ("ngTrueValue" | "ngFalseValue", _) => {
            (minor >= 3 && is_control() && value_of("type") == Some("checkbox")).then_some(("input", Form::Plain))?
        }
        ("ngPattern", _) if value_of(name).is_some_and(|value| value.starts_with('/')) => return None,
        ("ngPattern" | "ngMin" | "ngMax" | "ngMinlength" | "ngMaxlength", _) if minor < 3 => return None,
        (_, Some(Content::Expression(form))) if name.starts_with("ng") => match name.strip_suffix("Start") {
            Some(first_of_several) => (first_of_several, form),
            None if is_after(name, "ngOn") || is_after(name, "ngProp") => (minor >= 7).then_some(("ngBind", form))?,
            None => (name, form),
        },
        (_, Some(Content::Expression(form))) if tag.starts_with("ng") => (tag, form),
        _ => return None,
    };
    let is_as_written = is_event(name)
        || matches!(directive, "ngRepeat" | "ngIf" | "ngModel" | "ngInit" | "ngInclude") && name != "onload"
        || name == "when"
        || matches!(name, "ngBindHtml" | "ngModelOptions") && minor >= 3
        || matches!(name, "ngPattern" | "ngRef") && minor >= 7;
    let moment = if is_as_written { Moment::AsWritten } else { Moment::Interpolated };
    Some((directive.into(), Parsed { form, moment }))
}

fn is_after(name: &str, prefix: &str) -> bool {
    name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

fn is_event(attribute: &str) -> bool {
    attribute.strip_prefix("ng").is_some_and(|event| {
        matches!(event, "Blur" | "Click" | "Copy" | "Cut" | "Dblclick" | "Focus" | "Paste" | "Submit")
            || matches!(event, "Keydown" | "Keypress" | "Keyup" | "Mousedown" | "Mouseup" | "Mousemove")
            || matches!(event, "Mouseenter" | "Mouseleave" | "Mouseout" | "Mouseover")
    })
}

fn known_content(attribute: &str, element: &str) -> Option<Content> {
    Some(match attribute {
        "ngRepeat" | "ngRepeatStart" | "dirPaginate" | "dirPaginateStart" | "mdVirtualRepeat" | "collectionRepeat" => {
            Content::Expression(Form::Repeat)
        }
        "ngOptions" | "uibTypeahead" => Content::Expression(Form::Options),
        "ngBind" | "ngBindHtml" | "ngChange" | "ngChecked" | "ngClass" | "ngClassEven" | "ngClassOdd"
        | "ngDisabled" | "ngFalseValue" | "ngHide" | "ngIf" | "ngIfStart" | "ngInclude" | "ngInit" | "ngMax"
        | "ngMaxlength" | "ngMessageExp" | "ngMessages" | "ngMin" | "ngMinlength" | "ngModel" | "ngModelOptions"
        | "ngOpen" | "ngPattern" | "ngReadonly" | "ngRef" | "ngRequired" | "ngSelected" | "ngShow" | "ngShowStart"
        | "ngHideStart" | "ngStep" | "ngStyle" | "ngSwipeLeft" | "ngSwipeRight" | "ngSwitch" | "ngTrueValue"
        | "ngValue" | "ngAnimateSwap" => Content::Expression(Form::Plain),
        "ngApp" | "ngBindTemplate" | "ngController" | "ngCsp" | "ngForm" | "ngHref" | "ngJq" | "ngList" => {
            Content::Text
        }
        "ngMessage" | "ngMessagesInclude" | "ngRefRead" | "ngSrc" | "ngSrcset" | "ngSwitchWhen" => Content::Text,
        "ngSwitchWhenSeparator" | "ngTransclude" | "ngTranscludeSlot" | "ngTrim" => Content::Text,
        "uiSref" | "uiSrefActive" | "uiView" => Content::Text,
        "src" | "onload" if element == "ngInclude" => Content::Expression(Form::Plain),
        "on" if element == "ngSwitch" => Content::Expression(Form::Plain),
        "for" if element == "ngMessages" => Content::Expression(Form::Plain),
        "count" if element == "ngPluralize" => Content::Expression(Form::Plain),
        _ if is_after(attribute, "ngAttr") => Content::Text,
        _ if is_event(attribute) || is_after(attribute, "ngOn") || is_after(attribute, "ngProp") => {
            Content::Expression(Form::Plain)
        }
        _ => return None,
    })
}

/// The attributes that a library's directive evaluates in its code, on the scope around it, without a binding.
fn evaluated_by_library(directive: &str) -> &'static str {
    match directive {
        "ngSwitch" => "on",
        "ngPluralize" => "count",
        "uiSref" => "uiSrefOpts",
        "uiState" => "uiState uiStateParams uiStateOpts",
        "uibCollapse" => "uibCollapse expanding expanded collapsing collapsed",
        "uibDropdown" => "isOpen onToggle",
        "uibBtnRadio" => "uibBtnRadio uibUncheckable",
        "uibTooltip" => "tooltipEnable tooltipIsOpen",
        "uibTooltipHtml" => "uibTooltipHtml tooltipEnable tooltipIsOpen",
        "uibTooltipTemplate" => "uibTooltipTemplate tooltipEnable tooltipIsOpen",
        "uibPopover" => "popoverEnable popoverIsOpen",
        "uibPopoverHtml" => "uibPopoverHtml popoverEnable popoverIsOpen",
        "uibPopoverTemplate" => "uibPopoverTemplate popoverEnable popoverIsOpen",
        "uibTypeahead" => "typeaheadOnSelect typeaheadLoading typeaheadNoResults typeaheadInputFormatter",
        "uibTab" => "disable",
        "uibPagination" => "itemsPerPage maxSize",
        "uiSelect" => "onSelect onRemove",
        "uiSelectChoices" => "refresh",
        "mdSelect" => "mdOnOpen mdOnClose mdSelectedText mdSelectedHtml",
        "mdSidenav" => "mdIsLockedOpen",
        "mdColors" => "mdColors",
        "mdAutofocus" => "mdAutofocus",
        "mdSwipeLeft" => "mdSwipeLeft",
        "mdSwipeRight" => "mdSwipeRight",
        "dirPaginate" => "totalItems currentPage",
        "ngfSelect" => "ngfSelect ngfChange",
        "ngfDrop" => "ngfDrop ngfChange",
        "dndList" => "dndList dndDrop dndInserted dndDragover dndDisableIf",
        "dndDraggable" => "dndDraggable dndMoved dndCopied dndSelected dndDragstart dndDragend dndDisableIf",
        "translate" => "translateN",
        _ => "",
    }
}
