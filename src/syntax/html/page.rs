//! What a page says about the code it loads and the apps it starts.

use std::sync::LazyLock;

use regex::Regex;

use super::{Attribute, Document, Element, Text, server};
use crate::workspace::Span;

#[derive(Debug, Default)]
pub struct Page {
    /// Scripts that a browser would run, in the order it runs them.
    pub scripts: Vec<ScriptTag>,
    /// AngularJS starts only the first that reaches the browser.
    pub ng_apps: Vec<NgApp>,
    pub base_href: Option<String>,
    /// Has a doctype, or an `html`, `head` or `body` tag.
    pub is_document: bool,
    /// An injection marker or a server-side template may add scripts that are not listed.
    pub may_add_scripts: bool,
    pub additions: Additions,
    /// What usemin or its like joins: the name of each result, and the stretch of the page that goes into it.
    pub blocks: Vec<(String, Span)>,
}

/// What a build or a server may add to a page.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Additions {
    /// A marker for the installed packages, or for the script of templates.
    pub libraries: bool,
    /// A marker that a build fills from a list.
    pub injected_scripts: bool,
    /// Server-side code, which may include other templates and leave out parts of this one.
    pub templates: bool,
    /// Code that writes script tags from what we cannot see.
    pub any_scripts: bool,
}

#[derive(Debug, PartialEq)]
pub struct ScriptTag {
    pub content: ScriptContent,
    pub is_module: bool,
    /// Where its element starts, if it is one.
    pub offset: Option<u32>,
    /// RequireJS's `data-main`.
    pub main: Option<String>,
}

#[derive(Debug, PartialEq)]
pub enum ScriptContent {
    /// As written, server-side syntax included.
    Url(String),
    Inline(Span),
}

#[derive(Debug, PartialEq)]
pub struct NgApp {
    /// Empty for a bare `ng-app`; `None` when server-side syntax computes it.
    pub module: Option<String>,
    /// The attribute's value, without quotes.
    pub span: Span,
    pub strict_di: bool,
}

impl Additions {
    fn add_code(&mut self, code: &str) {
        self.templates = true;
        self.any_scripts |= server::may_write_scripts(code);
    }
}

impl NgApp {
    pub(super) fn new(text: &str, span: Span, strict_di: bool) -> Self {
        let name = &text[span.range()];
        let is_computed = name.contains(['{', '<', '(', '[', '%', '#']) || name.starts_with(['@', '$']);
        Self { module: (!is_computed).then(|| name.to_owned()), span, strict_di }
    }
}

impl Page {
    /// The file into which a build joins this script.
    pub fn output_of(&self, script: &ScriptTag) -> Option<&str> {
        let offset = script.offset?;
        self.blocks.iter().find(|(_, span)| span.touches(offset)).map(|(output, _)| output.as_str())
    }

    pub(super) fn read(document: &Document, text: &str) -> Self {
        let reader = Reader { document, text };
        let mut page = Page { is_document: document.has_doctype, ..Page::default() };
        let mut deferred = Vec::new();
        let mut inert_until = 0;
        for element in &document.elements {
            if element.name_span.start < inert_until {
                continue;
            }
            page.ng_apps.extend(reader.ng_app(element));
            if reader.is_server_side(element) {
                page.additions.add_code(
                    &text[element.name_span.start as usize..element.content.start.max(element.name_span.end) as usize],
                );
            }
            match element.name.as_str() {
                _ if element.name.len() != element.name_span.range().len() => {}
                "html" | "head" | "body" => page.is_document = true,
                "base" if page.base_href.is_none() => page.base_href = reader.url(element, "href"),
                "link" => page.additions.templates |= reader.value(element, "rel") == Some("import"),
                "template" => inert_until = element.content.end,
                "script" => {
                    inert_until = element.content.end;
                    reader.add_script(element, &mut page, &mut deferred);
                }
                _ => {}
            }
        }
        page.scripts.append(&mut deferred);
        let is_page = page.is_document || !page.scripts.is_empty() || !page.ng_apps.is_empty();
        reader.add_server_code(&mut page);
        if is_page {
            reader.add_markers(&mut page);
        }
        // Of a partial, it only matters whether it writes scripts.
        let texts = document.texts.iter().map(|it| (it, &text[it.span.range()]));
        for (_, body) in
            texts.filter(|(it, body)| (is_page || server::may_write_scripts(body)) && reader.is_writing_text(it))
        {
            page.additions.add_code(body);
        }
        page.may_add_scripts = is_page && page.additions != Additions::default();
        page
    }
}

struct Reader<'a> {
    document: &'a Document,
    text: &'a str,
}

impl Reader<'_> {
    fn value(&self, element: &Element, name: &str) -> Option<&str> {
        self.document.plain_attribute(element, name).map(|attribute| self.text[attribute.value.range()].trim())
    }

    fn url(&self, element: &Element, name: &str) -> Option<String> {
        self.document.plain_attribute(element, name).map(|attribute| self.whole_url(attribute))
    }

    /// In `"@Url.Content("a.js")"` the server's quotes do not end the value.
    fn whole_url(&self, attribute: &Attribute) -> String {
        const LONGEST_URL: usize = 500;
        if self.document.is_pug && !self.document.server_code_in(attribute.value).is_empty() {
            return format!("#{{{}}}", &self.text[attribute.value.range()]);
        }
        let start = attribute.value.start as usize;
        let is_balanced =
            |url: &str| url.matches(['(', '{', '<']).count() <= url.replace("->", "").matches([')', '}', '>']).count();
        let mut url = &self.text[attribute.value.range()];
        if let Some(quote @ ('"' | '\'')) = self.text[..start].chars().next_back()
            && !is_balanced(url)
        {
            let rest = &self.text[start..self.text.floor_char_boundary(start + LONGEST_URL)];
            url = rest.match_indices(quote).map(|(end, _)| &rest[..end]).find(|url| is_balanced(url)).unwrap_or(url);
        }
        url.trim().replace("&amp;", "&")
    }

    fn ng_app(&self, element: &Element) -> Option<NgApp> {
        static OLD_CLASS: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"(?-u)(?:^|\s)ng[:-]app:\s*(\w+);?(?:\s|$)").expect("a valid pattern"));
        let find = |name| self.document.attribute(element, name);
        let span = match find("ngApp") {
            Some(attribute) => attribute.value,
            None => {
                let class = find("class").filter(|class| self.text[class.value.range()].contains("app:"))?.value;
                let name = OLD_CLASS.captures(&self.text[class.range()])?.get(1)?;
                Span::new(class.start as usize + name.start(), class.start as usize + name.end())
            }
        };
        let strict_di = find("ngStrictDi").is_some_and(|strict| {
            // Between server-side tags, it is probably there only in some builds.
            let before = Span { start: element.name_span.end, end: strict.name_span.start };
            let after = Span { start: strict.name_span.end, end: element.content.start };
            self.document.server_code_in(before).is_empty() || self.document.server_code_in(after).is_empty()
        });
        let app = NgApp::new(self.text, span, strict_di);
        Some(NgApp { module: app.module.filter(|_| self.document.server_code_in(span).is_empty()), ..app })
    }

    fn add_script(&self, element: &Element, page: &mut Page, deferred: &mut Vec<ScriptTag>) {
        let kind = self.value(element, "type").unwrap_or_default().to_ascii_lowercase();
        let is_module = kind == "module";
        let language = kind.rsplit(['/', '-']).next().unwrap_or_default();
        let is_classic = ["javascript", "ecmascript", "jscript"].iter().any(|name| language.starts_with(name));
        if !(kind.is_empty() || is_module || is_classic) {
            let is_compiled_in_page = matches!(language, "babel" | "jsx" | "typescript" | "coffeescript" | "traceur");
            page.additions.any_scripts |= is_compiled_in_page || kind.contains(['{', '<', '@']);
            return;
        }
        let has = |name| self.value(element, name).is_some();
        if has("nomodule") && !is_module {
            return;
        }
        let thymeleaf_url = || self.document.attribute(element, "thSrc").map(|source| self.whole_url(source));
        let url = self.url(element, "src").or_else(thymeleaf_url);
        let body = self.text[element.content.range()].trim_start();
        if self.document.is_pug && ["|", ":", "=", "!=", "include "].iter().any(|start| body.starts_with(start)) {
            page.additions.any_scripts = true;
            return;
        }
        let is_late = is_module || url.is_some() && (has("defer") || has("async"));
        let main = self.document.attribute(element, "main").map(|main| self.whole_url(main));
        let content = url.map_or(ScriptContent::Inline(element.content), ScriptContent::Url);
        if is_late { deferred } else { &mut page.scripts }.push(ScriptTag {
            content,
            is_module,
            offset: Some(element.name_span.start),
            main,
        });
    }

    /// A tag or attribute of JSP, JSF, ASP.NET, Grails, ColdFusion, Thymeleaf or TAL.
    fn is_server_side(&self, element: &Element) -> bool {
        const ATTRIBUTES: [&str; 11] = [
            "thReplace",
            "thInclude",
            "thInsert",
            "thEach",
            "layoutDecorate",
            "layoutDecorator",
            "layoutFragment",
            "aspSrcInclude",
            "talRepeat",
            "metalUseMacro",
            "slyInclude",
        ];
        let tag = &self.text[element.name_span.range()];
        tag.split_once(':').is_some_and(|(prefix, _)| !matches!(prefix, "ng" | "svg" | "x" | "data"))
            || matches!(element.name.as_str(), "cfinclude" | "cfloop" | "cfoutput" | "include" | "partial")
            || self.document.attributes_of(element).iter().any(|it| ATTRIBUTES.contains(&it.name.as_str()))
    }

    fn add_markers(&self, Page { additions, blocks, .. }: &mut Page) {
        static MARKER: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r"(?x-u)^(?:
                (?:inject|injector|bower|wiredep|fileblock|htmlbuild)(?::|$) | include:
                | [\w.:-]+:(?:m?js|ts|scripts?)(?:\s|$) | build:(?:include|template)
                | \#\s*(?:include|exec) | @@?include | =\s*(?:include|require) | SCRIPTS$ | \{\{ | \$\{ | %\w+%
            )";
            Regex::new(pattern).expect("a valid pattern")
        });
        let comments = &self.document.comments;
        for (index, comment) in comments.iter().enumerate() {
            let body = self.text[comment.span.range()].trim();
            let tag = body.split_whitespace().next().unwrap_or_default();
            let has_word = |words: &[&str]| tag.split([':', '-', '.']).any(|word| words.contains(&word));
            let names_output = tag.ends_with(":js") && !tag.starts_with("inject") && body.ends_with(".js");
            if tag.starts_with("build:js") || names_output {
                // usemin and its like only join the scripts in their block; an empty block is gulp-html-replace's.
                let block_end =
                    comments.get(index + 1).filter(|it| self.text[it.span.range()].trim().starts_with("end"));
                if let Some(block) = block_end.map(|end| Span { start: comment.span.end, end: end.span.start }) {
                    additions.any_scripts |= !self.text[block.range()].to_lowercase().contains("<script");
                    blocks.extend(body.split_whitespace().nth(1).map(|output| (output.to_owned(), block)));
                }
            } else if ["css", "scss", "sass", "less"].iter().any(|style| tag.ends_with(style)) || !MARKER.is_match(body)
            {
            } else if has_word(&["bower", "wiredep", "npm", "partials", "templates"]) {
                additions.libraries = true;
            } else if tag.starts_with("inject") || tag.ends_with(":js") || tag == "SCRIPTS" {
                additions.injected_scripts = true;
            } else {
                additions.any_scripts = true;
            }
        }
    }

    fn add_server_code(&self, page: &mut Page) {
        let attributes = &self.document.attributes;
        let title = self.document.elements.iter().find(|element| element.name == "title");
        for &span in &self.document.server_code {
            let before = &attributes[..attributes.partition_point(|attribute| attribute.value.start <= span.start)];
            let code = &self.text[span.range()];
            let writes_no_tags = before.last().is_some_and(|attribute| attribute.value.contains(span))
                || title.is_some_and(|title| title.content.contains(span))
                || server::is_inert(code);
            match server::included_assets(code) {
                _ if writes_no_tags => {}
                Some(tags) => {
                    page.additions.templates = true;
                    page.scripts.extend(tags);
                }
                None => page.additions.add_code(code),
            }
        }
    }

    /// Razor, Blade, Velocity, Smarty, Handlebars, Go and Jinja code that stands in the text.
    fn is_writing_text(&self, text: &Text) -> bool {
        static CODE: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r"(?xm-u)
                ^\s*@@?(?:\{|[A-Za-z][\w.]*\s*[({]|(?:section|model|using|inherits)\s)
                | ^\s*\#(?:parse|include|foreach)\s*\( | ^\s*\$!?\{ | \#?\{(?:include|extends|foreach|block|script)\s
                | \{\{~?[{\#>] | \{\{-?\s*(?:template|block|range|partial|yield|include|content-for)\s+[\x22'.$\w]
                | \|\s*(?:safe|raw)\s*\}\} | \{\{[\s\w.:]*(?i:\bscripts?|_scripts?|javascript|_js|bundle|asset)\w*\s*[(}]";
            Regex::new(pattern).expect("a valid pattern")
        });
        let body = &self.text[text.span.range()];
        match text.parent.map(|parent| self.document[parent].name.as_str()) {
            Some("title" | "style" | "textarea" | "pre" | "code") => false,
            // A browser shows no text here, so it is not meant for one.
            Some("head") if body.contains("{{") => true,
            _ => body.contains(['@', '#', '{']) && CODE.is_match(body),
        }
    }
}
