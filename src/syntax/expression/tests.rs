use super::*;

fn parse(text: &str) -> Expression {
    Expression::parse(text, Span::new(0, text.len()))
}

/// Each word after a sign for its role.
fn words(text: &str) -> String {
    let show = |word: &Word| {
        let sign = match word.role {
            Role::Variable => "",
            Role::Assigned => "=",
            Role::Shorthand => "{",
            Role::Collection => "in:",
            Role::Property(Some(_)) => ".",
            Role::Property(None) => "?.",
            Role::Filter => "|",
            Role::Item => "item:",
            Role::Alias => "as:",
        };
        format!("{sign}{}", &text[word.span.range()])
    };
    parse(text).words.iter().map(show).collect::<Vec<_>>().join(" ")
}

#[test]
fn finds_the_names_in_valid_expressions() {
    for (text, expected) in [
        ("::a.b[c].d(e | f, 1.5e-3) || 'x | y'", "a .b c ?.d e |f"),
        ("a ? b : c | money:d ? 1 : 2:e | json", "a b c |money d e |json"),
        ("n = {key: v, 'k': [w,], short, [k]: null}; go();", "=n v w {short k go"),
        ("a &amp;&amp; b &lt; 1 &#124; f:&quot;|&quot;", "a b |f"),
        ("(k, v) in ::rows | by:k as shown track by v.id", "item:k item:v in:rows |by in:k as:shown v .id"),
        ("o.id as (o | t) group by o.g disable when no for o in all", "o .id o |t o .g no item:o in:all"),
    ] {
        assert_eq!((words(text).as_str(), parse(text).is_valid), (expected, true), "{text}");
    }
}

#[test]
fn recovers_from_half_typed_text() {
    for (text, expected) in [
        ("vm.", "vm ."),
        ("save(vm., b", "save vm . b"),
        ("a | ", "a |"),
        ("a + * b) c.d", "a b c .d"),
        ("row in ", "item:row"),
        ("{a: vm.b, ", "vm .b"),
    ] {
        assert_eq!((words(text).as_str(), parse(text).is_valid), (expected, false), "{text}");
    }
}

#[test]
fn other_template_languages_are_invalid() {
    for text in [
        ".Name | html",
        "a | default('x')",
        "#each a",
        "a | b c",
        "x if y else z",
        "/a|b/",
        "1 = 2",
        "this = 2",
        "a as b",
    ] {
        assert!(!parse(text).is_valid, "{text}");
    }
}

#[test]
fn knows_the_strings_that_may_result() {
    let results = |text| -> Vec<_> { parse(text).results.into_iter().map(|it| (it.ending, it.is_whole)).collect() };
    assert_eq!(results("a == 'no' ? 'x' + 'y' : b || 'z'"), [("xy".into(), true), ("z".into(), true)]);
    assert_eq!(results("'views/' + name + '.html'"), [(".html".into(), false)]);
    assert_eq!(results("'views/' + name"), []);
    assert_eq!(results("'a.html' | versioned"), []);
}

#[test]
fn deep_nesting_is_invalid_and_long_chains_are_not() {
    for opener in ["(", "[", "{a:", "a?", "a=", "a(", "a["] {
        assert!(!parse(&opener.repeat(100_000)).is_valid);
    }
    assert!(parse(&format!("{}a{}", "!".repeat(100_000), ".b + c".repeat(100_000))).is_valid);
}

#[test]
fn finds_interpolations_between_any_symbols() {
    let text = "[x] [[ a ]] {{ b }} [[c";
    let all = interpolations(text, Span::new(0, text.len()), "[[", "]]");
    let found: Vec<_> = all.map(|it| (&text[it.inner.range()], it.is_closed)).collect();
    assert_eq!(found, [(" a ", true), ("c", false)]);
}
