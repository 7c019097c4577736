use super::*;

fn parsed(text: &str) -> (Script, Expression) {
    let mut tree = Script::default();
    let expression = Expression::parse(text, Span::new(0, text.len()), &mut tree);
    (tree, expression)
}

fn parse(text: &str) -> Expression {
    parsed(text).1
}

fn shown(tree: &Script, node: NodeId) -> String {
    let of = |node| shown(tree, node);
    let all = |nodes: &[NodeId]| nodes.iter().map(|&node| of(node)).collect::<Vec<_>>().join(", ");
    match tree[node] {
        Node::Global(name) | Node::Key(name) => name.to_string(),
        Node::Member { object, key } if matches!(tree[key], Node::Key(_)) => format!("{}.{}", of(object), of(key)),
        Node::Member { object, key } => format!("{}[{}]", of(object), of(key)),
        Node::Call { callee, args } => format!("{}({})", of(callee), all(&tree[args])),
        Node::Assign { target: left, value: right } => format!("{} = {}", of(left), of(right)),
        Node::Property { key, value, .. } => format!("{}: {}", of(key), of(value)),
        Node::Binary { op, left, right } => format!("{op:?}({}, {})", of(left), of(right)),
        Node::If { test, then, otherwise: Some(otherwise) } => format!("If({})", all(&[test, then, otherwise])),
        Node::Array(parts) | Node::Object(parts) | Node::Concat(parts) => format!("[{}]", all(&tree[parts])),
        Node::Block(parts) => all(&tree[parts]),
        _ => "_".into(),
    }
}

fn words(text: &str) -> String {
    let (tree, expression) = parsed(text);
    let head = expression.iteration.map(|it| [it.key, Some(it.item), Some(it.collection), it.alias]);
    let head = head.into_iter().flatten().flatten().map(|node| shown(&tree, node) + "; ");
    head.collect::<String>() + &shown(&tree, expression.value)
}

#[test]
fn finds_the_names_in_valid_expressions() {
    for (text, expected) in [
        ("::a.b[c].d(e | f, 1.5e-3) || 'x | y'", "Or(a.b[c].d(f(e), _), _)"),
        ("a ? b : c | money:d ? 1 : 2:e | json", "json(money(If(a, b, c), If(d, _, _), e))"),
        ("n = {key: v, 'k': [w,], short, [k]: null}; go();", "n = [key: v, _: [w], short: short, k: _], go()"),
        ("a &amp;&amp; b &lt; 1 &#124; f:&quot;|&quot;", "f(And(a, Other(b, _)), _)"),
        ("(k, v) in ::rows | by:k as shown track by v.id", "k; v; by(rows, k); shown; v.id"),
        ("o.id as (o | t) group by o.g disable when no for o in all", "o; all; o.id, t(o), o.g, no"),
        ("a || b && c + d * e", "Or(a, And(b, [c, Other(d, e)]))"),
    ] {
        assert_eq!((words(text).as_str(), parse(text).is_valid), (expected, true), "{text}");
    }
}

#[test]
fn recovers_from_half_typed_text() {
    for (text, expected) in [
        ("vm.", "vm."),
        ("save(vm., b", "save(vm., b)"),
        ("a | ", "(a)"),
        ("a + * b) c.d", "[a, Other(_, b)], c.d"),
        ("row in ", "row; _; "),
        ("{a: vm.b, ", "[a: vm.b, _: _]"),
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
    let results = |text| -> Vec<_> {
        let (tree, expression) = parsed(text);
        possible_strings(&tree, expression.value, text).into_iter().map(|it| (it.ending, it.is_whole)).collect()
    };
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
