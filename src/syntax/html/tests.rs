use super::*;

fn scripts(page: &Page, text: &str) -> Vec<String> {
    let show = |script: &ScriptTag| match &script.content {
        ScriptContent::Url(url) => url.clone(),
        ScriptContent::Inline(span) => format!("[{}]", &text[span.range()]),
    };
    page.scripts.iter().map(show).collect()
}

fn apps(page: &Page) -> Vec<(Option<&str>, bool)> {
    page.ng_apps.iter().map(|app| (app.module.as_deref(), app.strict_di)).collect()
}

#[test]
fn lists_the_scripts_that_a_browser_runs_in_its_order() {
    let text = r#"<SCRIPT SRC=late.js DEFER></SCRIPT><script type=module>m()</script>
        <!-- <script src="old.js"></script> --><noscript><script src="no.js"></script></noscript>
        <template><script src="inert.js"></script></template><script nomodule src="legacy.js"></script>
        <script type="text/ng-template" id="a"><p ng-app="inner"></p></script>
        <script type="application/json">{}</script><script data-src="lazy.js">a < b</script>
        <script type="text/javascript" src = 'first.js' /><script src="second.js"></script>"#;
    let page = Html::parse(text).page;
    assert_eq!(scripts(&page, text), ["[a < b]", "first.js", "second.js", "late.js", "[m()]"]);
    assert_eq!(apps(&page), []);
    assert!(!page.may_add_scripts);
}

#[test]
fn server_side_quotes_stay_in_a_url() {
    for url in [r#"{% static "a.js" %}"#, r#"@Url.Content("~/a.js")"#, r#"{{ asset("a.js") }}"#, r#"<%= p("a") %>"#] {
        let text = format!(r#"<script src="{url}"></script><script src="b.js"></script>"#);
        assert_eq!(scripts(&Html::parse(&text).page, &text), [url, "b.js"]);
    }
}

#[test]
fn reads_every_spelling_of_ng_app() {
    for (tag, expected) in [
        ("<html ng-app>", (Some(""), false)),
        ("<HTML DATA-NG-APP=shop NG-STRICT-DI>", (Some("shop"), true)),
        ("<p ng:app='shop' x-ng-strict-di=false>", (Some("shop"), true)),
        ("<p class='wide ng-app:shop'>", (Some("shop"), false)),
        ("<p ng-app='{{ name }}'>", (None, false)),
        ("<p ng-app=\"<%= name(\"a\") %>\">", (None, false)),
        ("<p ng-app='shop' {% if a > 1 %}ng-strict-di{% endif %}>", (Some("shop"), false)),
    ] {
        assert_eq!(apps(&Html::parse(tag).page), [expected], "{tag}");
    }
}

#[test]
fn knows_what_may_add_scripts() {
    let may_add = |body: &str| Html::parse(&format!("<html><body>\n{body}</body></html>")).page.may_add_scripts;
    for body in [
        "<!-- inject:js --><!-- endinject -->",
        "<!-- bower:js -->",
        "<!-- injector:js -->",
        "<!-- vendor:js -->",
        "<!-- build:js --><!-- endbuild -->",
        "<!--#include virtual='a.html' -->",
        "{% block scripts %}{% endblock %}",
        "<%= javascript_include_tag 'application' %>",
        "<?php wp_footer(); ?>",
        "@Scripts.Render(\"~/bundles/app\")",
        "@RenderBody()",
        "{{#each files}}{{/each}}",
        "{{ template \"foot\" . }}",
        "{{ tags | safe }}",
        "<jsp:include page='a.jsp'/>",
        "<div th:replace='foot'></div>",
    ] {
        assert!(may_add(body), "{body}");
    }
    for body in [
        "<!-- build:js app.js --><script src='a.js'></script><!-- endbuild -->",
        "<!-- inject:css --><!-- endinject --><!-- TODO: more -->",
        "{% load static %}<a href='{% url 'home' %}'>{% trans 'Home' %}</a>{# note #}",
        "{{ item.description }} {{ block }} write to a@b.example",
        "<style>\n@media (min-width: 1px) {}</style>",
    ] {
        assert!(!may_add(body), "{body}");
    }
}

#[test]
fn closes_elements_where_a_browser_does() {
    let text = "<ul><li>a<li><br><i/>b</ul><p>c<div>d</span></div><input ng-model=\"half";
    let document = Document::parse(text);
    let parent = |element: &Element| element.parent.map_or("", |parent| document[parent].name.as_str());
    let pairs: Vec<_> = document.elements.iter().map(|it| format!("{}>{}", parent(it), it.name)).collect();
    assert_eq!(pairs, [">ul", "ul>li", "ul>li", "li>br", "li>i", ">p", ">div", ">input"]);
    assert_eq!(&text[document.attributes[0].value.range()], "half");
}

#[test]
fn reads_indented_pages() {
    let slim = "doctype html\nhtml ng-app='shop' ng-strict-di\n  /\n    script src='old.js'\n  script src=\"a.js\"";
    let page = Html::parse_indented(slim).page;
    assert_eq!((apps(&page), scripts(&page, slim)), (vec![(Some("shop"), true)], vec!["a.js".to_owned()]));
    assert!(page.may_add_scripts && page.is_document);
    assert_eq!(apps(&Html::parse_indented("%html{\"ng-app\" => \"shop\"}").page), [(Some("shop"), false)]);
    assert_eq!(apps(&Html::parse_indented("html ng-app=name").page), [(None, false)]);
}

#[test]
fn reads_a_pug_page() {
    let text = "html(ng-app='shop')\n  //\n    script(src='old.js')\n  script(src=root + '/a.js')\n  script.\n    go()\n  p #{a}";
    let page = Html::parse_pug(text).page;
    assert_eq!(scripts(&page, text), ["#{root + '/a.js}", "[\n    go()]"]);
    assert_eq!((apps(&page), page.may_add_scripts), (vec![(Some("shop"), false)], false));
    assert_eq!(apps(&Html::parse_pug("html(ng-app=name)").page), [(None, false)]);
}

#[test]
fn damaged_pug_gives_spans_within_the_text() {
    let pieces = [
        "a",
        "é",
        ".",
        "#",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "'",
        "\"",
        "`",
        "\\",
        "|",
        "=",
        "!",
        "+",
        ":",
        ",",
        "?",
        "-",
        "<",
        ">",
        "/",
        " ",
        "\n",
        "\n  ",
        "\r\n",
        "script",
        "mixin ",
        "block",
        "when ",
        "include ",
        "&attributes",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let text: String = (0..random.usize(..24)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let Html { document, .. } = Html::parse_pug(&text);
        let attributes = document.attributes.iter().flat_map(|it| [it.name_span, it.value]);
        let elements = document.elements.iter().flat_map(|it| [it.name_span, it.content]);
        let blanks = document.blanks.iter().map(|it| it.span);
        let mut spans = attributes.chain(elements).chain(blanks).chain(document.server_code.iter().copied());
        assert!(spans.all(|span| text.get(span.range()).is_some()), "{text:?}");
        assert!(document.server_code.is_sorted(), "{text:?}");
    }
}
