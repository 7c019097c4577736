//! The names of states in markup.

use std::sync::LazyLock;

use regex::Regex;
use ustr::Ustr;

use crate::model::StateRole;
use crate::syntax::html::Element;
use crate::templates::markup::{Markup, Region};
use crate::workspace::Span;

pub struct Link {
    pub written: Ustr,
    pub span: Span,
    pub role: StateRole,
    pub region: Region,
    /// A relative name starts from the state of the view around it, not from the current state.
    pub starts_at_view: bool,
    /// The browser opens its URL itself, or it is hidden and only feeds `ui-sref-active`.
    pub may_stay_unfollowed: bool,
}

/// The value of `ui-sref`: `name`, `name({ id: 1 })` or `{ id: 1 }`.
pub struct StateRef {
    /// Empty for the current state.
    pub name: Span,
    pub parameters: Option<Span>,
}

impl StateRef {
    /// `None` where ui-router throws `Invalid state ref`.
    pub fn parse(markup: &Markup, value: Span) -> Option<Self> {
        let whole = markup.trim(value);
        let text = markup.slice(whole);
        if text.starts_with('{') && text.find('}') == Some(text.len() - 1) {
            return Some(Self { name: Span { end: whole.start, ..whole }, parameters: Some(whole) });
        }
        let Some(bracket) = text.find('(').map(|at| whole.start + at as u32) else {
            return Some(Self { name: whole, parameters: None });
        };
        let parameters = Some(Span { start: bracket + 1, end: whole.end - 1 });
        text.ends_with(')').then(|| Self { name: markup.trim(Span { end: bracket, ..whole }), parameters })
    }
}

pub fn links_in(markup: &Markup, region: Region) -> Vec<Link> {
    static CALL: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r#"(?-u)\$state\.(go|transitionTo|get|is|includes|href)\(\s*['"]([\w.^$-]+)['"]\s*[,)]"#;
        Regex::new(pattern).expect("a valid pattern")
    });
    let text = markup.slice(region.span);
    let link = |span: Span, role, starts_at_view| {
        let written = markup.slice(span).into();
        let may_stay_unfollowed = region.element.is_some_and(|id| may_stay_unfollowed(markup, &markup.document[id]));
        let is_name = |letter: char| letter.is_alphanumeric() || "._^-$".contains(letter);
        let is_literal = !span.range().is_empty() && markup.slice(span).chars().all(is_name);
        let link = Link { written, span, role, region, starts_at_view, may_stay_unfollowed };
        (is_literal && !markup.is_computed(span)).then_some(link)
    };
    let within =
        |start: usize, end: usize| Span::new(region.span.start as usize + start, region.span.start as usize + end);
    let name_in = |span| StateRef::parse(markup, span).map(|it| it.name);
    match markup.attribute(region).map(|attribute| attribute.name.as_str()) {
        Some("uiSref") => {
            // What a server writes next to the name may be a part of it.
            let head = within(0, text.find('(').unwrap_or(text.len()));
            let name = name_in(region.span).filter(|_| !markup.is_computed(head));
            let options = region.element.and_then(|id| markup.document.attribute(&markup.document[id], "uiSrefOpts"));
            let options = options.map(|it| markup.slice(it.value).trim());
            let may_name_start = options.is_some_and(|it| !it.starts_with('{') || it.contains("relative"));
            Vec::from_iter(name.and_then(|name| link(name, StateRole::Go, !may_name_start)))
        }
        // `{ active: 'admin.users' }`: the strings that are no keys.
        Some("uiSrefActive" | "uiSrefActiveEq") if text.trim_start().starts_with('{') => {
            let quotes: Vec<_> = text.match_indices(['\'', '"']).map(|(at, _)| at).collect();
            let values = quotes.chunks_exact(2).filter(|pair| !text[pair[1] + 1..].trim_start().starts_with(':'));
            values.filter_map(|pair| link(name_in(within(pair[0] + 1, pair[1]))?, StateRole::Query, true)).collect()
        }
        _ if text.contains("$state.") => {
            let calls = CALL.captures_iter(text).filter_map(|call| {
                let role = StateRole::of_method(&call[1])?;
                link(call.get(2).map(|name| within(name.start(), name.end()))?, role, false)
            });
            calls.collect()
        }
        _ => Vec::new(),
    }
}

fn may_stay_unfollowed(markup: &Markup, element: &Element) -> bool {
    markup.document.attributes_of(element).iter().any(|attribute| {
        let value = markup.slice(attribute.value).trim();
        match attribute.name.as_str() {
            "target" | "hidden" | "disabled" => true,
            "ngShow" => value == "false",
            "ngHide" => value == "true",
            "style" => value.contains("display") && value.contains("none"),
            "class" => value.split_whitespace().any(|class| matches!(class, "hidden" | "hide" | "ng-hide" | "d-none")),
            _ => false,
        }
    })
}
