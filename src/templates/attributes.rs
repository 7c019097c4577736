//! How directives are matched to markup, and what an attribute's value means to them.

use ustr::Ustr;

use super::markup::Markup;
use crate::injector::App;
use crate::model::{Binding, Directive, RegistrationId};
use crate::syntax::expression::Form;
use crate::syntax::html::{Attribute, Element, directive_name};
use crate::workspace::Span;

/// A tag, attribute, class or comment that may name a directive.
#[derive(Clone, Copy, Debug)]
pub struct Marker {
    pub name: Ustr,
    /// Its letter in `restrict`.
    pub kind: char,
    pub span: Span,
}

/// The name by which an attribute matches: `ng-attr-` is dropped.
fn matched_name(attribute: &Attribute) -> Ustr {
    match attribute.name.strip_prefix("ngAttr").filter(|rest| rest.starts_with(|c: char| c.is_ascii_uppercase())) {
        Some(rest) => format!("{}{}", rest[..1].to_ascii_lowercase(), &rest[1..]).as_str().into(),
        None => attribute.name,
    }
}

pub fn markers<'a>(markup: &'a Markup, element: &'a Element) -> impl Iterator<Item = Marker> + 'a {
    let attributes = markup.document.attributes_of(element).iter().flat_map(|attribute| {
        let whole = Marker { name: matched_name(attribute), kind: 'A', span: attribute.name_span };
        let multi_element = whole.name.strip_suffix("Start").or_else(|| whole.name.strip_suffix("End"));
        [Some(whole), multi_element.map(|name| Marker { name: name.into(), ..whole })].into_iter().flatten()
    });
    let classes = markup.document.plain_attribute(element, "class").into_iter().flat_map(|class| {
        let value = markup.slice(class.value);
        let words = value.split([' ', '\t', '\r', '\n', ':', ';']).scan(class.value.start as usize, |next, word| {
            let span = Span::new(*next, *next + word.len());
            *next += word.len() + 1;
            Some((word, span))
        });
        let is_name =
            |word: &str| !word.is_empty() && word.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_".contains(&b));
        words.filter(move |(word, _)| is_name(word)).map(|(word, span)| Marker {
            name: directive_name(word),
            kind: 'C',
            span,
        })
    });
    std::iter::once(Marker { name: element.name, kind: 'E', span: element.name_span }).chain(attributes).chain(classes)
}

impl Marker {
    /// `<!-- directive: name -->`.
    pub fn of_comment(markup: &Markup, comment: Span) -> Option<Self> {
        let rest = markup.slice(comment).trim_start().strip_prefix("directive:")?.trim_start();
        let (word, _) = rest.split_once(char::is_whitespace)?;
        let start = comment.end as usize - rest.len();
        Some(Self { name: directive_name(word), kind: 'M', span: Span::new(start, start + word.len()) })
    }
}

/// The directives that a marker of this kind and name brings, each with its definition if we have read it.
pub fn applicable(app: &App, name: Ustr, kind: char) -> impl Iterator<Item = (RegistrationId, Option<&Directive>)> {
    app.directives.get(&name).into_iter().flatten().filter_map(move |&id| {
        let definition = app.program[id].view.and_then(|view| app.program[view].directive.as_ref());
        let restrict = definition.map(|it| it.restrict.as_str()).filter(|letters| !letters.is_empty());
        restrict.unwrap_or("EA").contains(kind).then_some((id, definition))
    })
}

/// The attribute that a binding reads, and whether the definition spells it: `title: '@heading'`.
pub fn binding_attribute(binding: &Binding) -> (Ustr, bool) {
    let written = binding.definition.text.trim_start_matches(['@', '&', '=', '<', '*', '?', ' ']).trim_end();
    if written.is_empty() || !binding.definition.is_exact() {
        (binding.name.text, false)
    } else {
        (written.into(), true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// A directive parses it.
    Expression(Form),
    /// Only interpolations count.
    Text,
    /// A directive may read it in any way.
    Unknown,
}

pub fn content_of(app: &App, markup: &Markup, element: &Element, attribute: &Attribute) -> Content {
    let name = attribute.name;
    let directives = || markers(markup, element).flat_map(|marker| applicable(app, marker.name, marker.kind));
    match known_content(&name, &element.name) {
        Some(content)
            if name.starts_with("ng") || !app.directives.contains_key(&name) && element.name.starts_with("ng") =>
        {
            return content;
        }
        Some(content) if applicable(app, name, 'A').any(|(_, it)| it.is_none_or(|it| it.bindings.is_empty())) => {
            return content;
        }
        _ => {}
    }
    let mut bindings = directives().filter_map(|(_, definition)| definition).flat_map(|it| &it.bindings);
    match bindings.find(|it| binding_attribute(it).0 == name).and_then(|it| it.definition.text.trim().chars().next()) {
        Some('<' | '=' | '&') => Content::Expression(Form::Plain),
        Some('@') => Content::Text,
        _ if is_standard(&name) => Content::Text,
        _ => Content::Unknown,
    }
}

fn known_content(attribute: &str, element: &str) -> Option<Content> {
    Some(match attribute {
        "ngRepeat" | "ngRepeatStart" | "dirPaginate" | "dirPaginateStart" | "mdVirtualRepeat" | "collectionRepeat" => {
            Content::Expression(Form::Repeat)
        }
        "ngOptions" | "uibTypeahead" => Content::Expression(Form::Options),
        "ngBind" | "ngBindHtml" | "ngBlur" | "ngChange" | "ngChecked" | "ngClass" | "ngClassEven" | "ngClassOdd"
        | "ngClick" | "ngCopy" | "ngCut" | "ngDblclick" | "ngDisabled" | "ngFalseValue" | "ngFocus" | "ngHide"
        | "ngIf" | "ngIfStart" | "ngInclude" | "ngInit" | "ngKeydown" | "ngKeypress" | "ngKeyup" | "ngMax"
        | "ngMaxlength" | "ngMessageExp" | "ngMessages" | "ngMin" | "ngMinlength" | "ngModel" | "ngModelOptions"
        | "ngMousedown" | "ngMouseenter" | "ngMouseleave" | "ngMousemove" | "ngMouseout" | "ngMouseover"
        | "ngMouseup" | "ngOpen" | "ngPaste" | "ngPattern" | "ngReadonly" | "ngRef" | "ngRequired" | "ngSelected"
        | "ngShow" | "ngShowStart" | "ngHideStart" | "ngStep" | "ngStyle" | "ngSubmit" | "ngSwipeLeft"
        | "ngSwipeRight" | "ngSwitch" | "ngTrueValue" | "ngValue" | "ngAnimateSwap" => Content::Expression(Form::Plain),
        "ngApp"
        | "ngBindTemplate"
        | "ngController"
        | "ngCsp"
        | "ngForm"
        | "ngHref"
        | "ngJq"
        | "ngList"
        | "ngMessage"
        | "ngMessagesInclude"
        | "ngRefRead"
        | "ngSrc"
        | "ngSrcset"
        | "ngSwitchWhen"
        | "ngSwitchWhenSeparator"
        | "ngTransclude"
        | "ngTranscludeSlot"
        | "ngTrim"
        | "uiSref"
        | "uiSrefActive"
        | "uiView" => Content::Text,
        "src" | "onload" if element == "ngInclude" => Content::Expression(Form::Plain),
        "on" if element == "ngSwitch" => Content::Expression(Form::Plain),
        "for" if element == "ngMessages" => Content::Expression(Form::Plain),
        "count" if element == "ngPluralize" => Content::Expression(Form::Plain),
        _ => {
            let is_after = |prefix| attribute.strip_prefix(prefix).is_some_and(|it| it.starts_with(char::is_uppercase));
            match () {
                () if is_after("ngAttr") => Content::Text,
                () if is_after("ngOn") || is_after("ngProp") => Content::Expression(Form::Plain),
                () => return None,
            }
        }
    })
}

/// Whether HTML itself gives the attribute a meaning.
pub fn is_standard(name: &str) -> bool {
    const NAMES: &str = "accept action alt class content d for href id label lang method name pattern placeholder rel \
        role src style target title transform type value onblur onchange onclick onerror onfocus oninput onkeydown \
        onkeypress onkeyup onmousedown onmouseout onmouseover onsubmit";
    name.starts_with("aria") || NAMES.split(' ').any(|known| known == name)
}
