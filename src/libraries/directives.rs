//! The definitions of libraries' directives, as their factories return them.

/// One registration. Directives of one name add up, so a name may have several.
#[derive(Debug, Default)]
pub struct LibraryDirective {
    /// In camel case.
    pub name: &'static str,
    pub module: &'static str,
    /// False where its factory threw outside a real app. Then nothing below is known.
    pub is_read: bool,
    /// Some of the letters `EACM`, with the default filled in.
    pub restrict: &'static str,
    pub scope: DirectiveScope,
    pub bindings: Vec<LibraryBinding>,
    /// As written, such as `?^^form`. A directive's own controller is here only if it asks for it.
    pub requires: Vec<&'static str>,
    pub priority: i32,
    pub is_terminal: bool,
    pub is_multi_element: bool,
    pub replaces: bool,
    pub transclusion: Transclusion,
    /// Each slot's name and its element in camel case, after a `?` if it is optional.
    pub slots: Vec<(&'static str, &'static str)>,
    pub has_template: bool,
    pub has_controller: bool,
    pub controller_as: Option<&'static str>,
    /// Attributes that its code is seen to read besides its bindings, in camel case. There may be more.
    pub read_attributes: Vec<&'static str>,
    /// Members that its code is seen to set on a scope. There may be more.
    pub scope_members: Vec<&'static str>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum DirectiveScope {
    #[default]
    Shared,
    Child,
    Isolate,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Transclusion {
    #[default]
    None,
    Content,
    Element,
}

#[derive(Debug, PartialEq)]
pub struct LibraryBinding {
    pub property: &'static str,
    /// As written, less spaces: `=?`, `@title`, `<*items`.
    pub definition: &'static str,
    pub is_on_controller: bool,
}

impl LibraryDirective {
    pub(super) fn parse(line: &'static str) -> Option<Self> {
        let mut words = line.split_ascii_whitespace();
        let mut it = Self { name: words.next()?, module: words.next()?, is_read: true, ..Self::default() };
        for word in words {
            match word.split_once('=').unwrap_or((word, "")) {
                ("unread", _) => (it.is_read, it.restrict) = (false, "EACM"),
                ("restrict", letters) => it.restrict = letters,
                ("scope", "child") => it.scope = DirectiveScope::Child,
                ("scope", "isolate") => it.scope = DirectiveScope::Isolate,
                ("priority", number) => it.priority = number.parse().ok()?,
                ("transclude", "content") => it.transclusion = Transclusion::Content,
                ("transclude", "element") => it.transclusion = Transclusion::Element,
                ("terminal", _) => it.is_terminal = true,
                ("multi-element", _) => it.is_multi_element = true,
                ("replace", _) => it.replaces = true,
                ("template", _) => it.has_template = true,
                ("controller", _) => it.has_controller = true,
                ("as", alias) => it.controller_as = Some(alias),
                ("require", required) => it.requires.push(required),
                ("slot", pair) => it.slots.push(pair.split_once(':')?),
                (key @ ("bind" | "bind-controller"), pair) => {
                    let (property, definition) = pair.split_once(':')?;
                    it.bindings.push(LibraryBinding { property, definition, is_on_controller: key != "bind" });
                }
                ("reads", names) => it.read_attributes.extend(names.split(',')),
                ("sets", names) => it.scope_members.extend(names.split(',')),
                _ => return None,
            }
        }
        Some(it)
    }
}
