//! Tells AngularJS's `{{ }}` from those of servers and of other frameworks.

use std::sync::LazyLock;

use regex::Regex;

use crate::syntax::html::Document;
use crate::workspace::Span;

pub struct Dialect {
    /// Django, Jinja, Twig, Go, Handlebars or Blade reads `{{ }}` before AngularJS can.
    pub has_server_braces: bool,
    /// Where such a server is told to leave them alone.
    verbatim: Vec<Span>,
    /// Has an `ng-` attribute, and none of Vue's or Angular's.
    pub is_angularjs: bool,
    /// Has an attribute that only Angular 2 and later know, such as `*ngIf` or `(click)`.
    pub is_angular: bool,
    /// Lies where servers keep their templates.
    pub is_in_server_folder: bool,
    /// Its name ends in neither `.html` nor `.htm`, so some engine renders it.
    is_rendered: bool,
}

impl Dialect {
    pub fn of(path: &str, text: &str, document: &Document) -> Self {
        const EXTENSIONS: [&str; 14] = [
            ".hbs",
            ".handlebars",
            ".mustache",
            ".twig",
            ".jinja",
            ".jinja2",
            ".j2",
            ".njk",
            ".nunjucks",
            ".swig",
            ".liquid",
            ".gohtml",
            ".blade.php",
            ".server.view.html",
        ];
        static BRACES: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r"(?x-u) \{\{[~-]?\s*(?:[\#/>]|\.[A-Za-z\s}]|(?:range|if|with|define|template|block)\s+[.$\x22\w])
                | \{\{\{\s*\w(?u:[^{}<>])*\}\}\} | \{\{-?\s*end\s*-\}\} | \A---\r?\n
                # AngularJS would filter the value without braces, so a server hands it in.
                | ng-init=[\x22'][\w\s.$]*=[\s']*\{\{[\w\s.]+\|\s*\w";
            Regex::new(pattern).expect("a valid pattern")
        });
        let mut has_tags = false;
        let mut verbatim: Vec<Span> = Vec::new();
        for code in &document.server_code {
            let Some(tag) = text[code.range()].strip_prefix("{%").filter(|tag| !tag.starts_with('=')) else { continue };
            let mut words = tag.split([' ', '-', '%', '}']).filter(|word| !word.is_empty());
            let (first, second) = (words.next(), words.next());
            has_tags |= second.is_some() || first.is_some_and(is_bare_server_tag);
            match (first, verbatim.last_mut()) {
                (Some("verbatim" | "raw"), _) => verbatim.push(Span { start: code.end, end: code.end }),
                (Some("endverbatim" | "endraw"), Some(open)) => open.end = code.start,
                _ => {}
            }
        }
        let names = || document.attributes.iter().map(|attribute| &text[attribute.name_span.range()]);
        let is_foreign = |name: &str| name.starts_with([':', '@', '*', '(', '[']) || name.starts_with("v-");
        let is_angulars = |name: &str| {
            name.starts_with("*ng")
                || name.starts_with(['(', '[']) && name.ends_with([')', ']']) && !name.starts_with("[[")
        };
        let is_ours = |name: &str| name.strip_prefix("ng").is_some_and(|rest| rest.starts_with(char::is_uppercase));
        // Pug's own code is known to the letter.
        let path = if document.is_pug { "" } else { path };
        let is_in = |folders: &[&str]| path.split('/').any(|folder| folders.contains(&folder));
        Self {
            has_server_braces: has_tags || EXTENSIONS.iter().any(|end| path.ends_with(end)) || BRACES.is_match(text),
            verbatim,
            is_angular: names().any(is_angulars),
            is_angularjs: document.attributes.iter().any(|it| is_ours(&it.name)) && !names().any(is_foreign),
            is_in_server_folder: is_in(&["templates", "_includes", "_layouts", "server"])
                && !is_in(&["static", "public", "assets", "www", "wwwroot", "client"]),
            is_rendered: !path.is_empty() && !path.ends_with(".html") && !path.ends_with(".htm"),
        }
    }

    /// Whether a server, a build or a library may replace some of this text, in a syntax that has no closing mark to find.
    pub fn may_fill_in(&self, text: &str) -> bool {
        const PLACEHOLDERS: [&str; 13] =
            ["${", "#{", "%{", "*{", "@{", "{$", "$!", "@@", "[[$", "@Model", "@ViewBag", "@Url.", "@Html."];
        static TAG: LazyLock<Regex> = LazyLock::new(|| {
            // The last is a word that a library replaces, as ui-grid does in `COL_FIELD CUSTOM_FILTERS`.
            let pattern = r"(?-u)<[a-z]+:[a-zA-Z]|<!--|%[A-Z_]+%|@[\w.]+@|[\w)\]] +[A-Z]+_[A-Z_]+\b";
            Regex::new(pattern).expect("a valid pattern")
        });
        self.is_rendered && text.contains(['@', '#', '%', '<', '{', '~'])
            || PLACEHOLDERS.iter().any(|start| text.contains(start))
            || TAG.is_match(text)
    }

    pub fn owns_braces_at(&self, text: &str, offset: u32) -> bool {
        let next = self.verbatim.partition_point(|span| span.end < offset);
        self.has_server_braces
            && !self.verbatim.get(next).is_some_and(|span| span.touches(offset))
            && !text[..offset as usize].ends_with('@')
    }
}

/// Any other lone word between `{%` and `%}` is a placeholder that a build replaces.
fn is_bare_server_tag(word: &str) -> bool {
    const TAGS: &str = "else empty csrf_token verbatim raw comment spaceless blocktrans blocktranslate trans debug \
        lorem autoescape parent seo";
    word.starts_with("end") || TAGS.split(' ').any(|tag| tag == word)
}

/// Whether Django, Jinja, Twig, Liquid or Go has such a filter.
pub fn is_server_filter(name: &str) -> bool {
    const NAMES: &str = "abs add addslashes append asset_url batch capfirst capitalize center count cut d default \
        default_if_none dictsort divisibleby downcase dump e escape escapejs filesizeformat first float floatformat \
        force_escape forceescape format html indent int intcomma items join js json_encode json_script keys last len \
        length linebreaks linebreaksbr list lower make_list map markdown max merge min naturaltime nl2br number_format \
        pluralize pprint prepend print random raw relative_url replace reverse round safe size slice slugify sort split \
        string stringformat strip strip_html striptags sum time timesince timeuntil title tojson trans trim truncate \
        truncatechars truncatewords unique upcase upper url_encode urlencode urlize urlquery wordcount wordwrap yesno";
    NAMES.split(' ').any(|known| known == name)
}
