//! Files as people save them: the same findings at the same positions, and fixes that keep every other byte.

use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use crate::support::{Workspace, page};

type Encode = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Each with a comment that such a file could hold.
const ENCODINGS: &[(&str, &str, Encode)] = &[
    ("UTF-8", "größe 😀", |text| text.into()),
    ("UTF-8, marked", "größe 😀", |text| format!("\u{feff}{text}").into()),
    ("UTF-8, marked twice", "größe", |text| format!("\u{feff}\u{feff}{text}").into()),
    ("UTF-16LE, marked", "größe 😀", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("UTF-16BE, marked", "größe 😀", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("UTF-16LE", "购物车", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16BE", "购物车", |text| utf16(text, u16::to_be_bytes)),
    ("Windows-1252", "Größe für café – 5 €", |text| WINDOWS_1252.encode(text).0.into()),
    ("Windows-1251", "Корзина покупателя", |text| WINDOWS_1251.encode(text).0.into()),
    ("GBK", "购物车的价格服务", |text| GBK.encode(text).0.into()),
    // The second byte of 表 is a backslash.
    ("Shift_JIS", "これは価格の一覧表", |text| SHIFT_JIS.encode(text).0.into()),
    ("UTF-8 with a stray byte", "größe für äöü ~", |text| {
        text.bytes().map(|b| if b == b'~' { 0xE9 } else { b }).collect()
    }),
];

fn each_form(test: impl Fn(&str, &str, &dyn Fn(&str) -> Vec<u8>)) {
    for (name, comment, encode) in ENCODINGS {
        for line_end in ["\n", "\r\n", "\r"] {
            test(&format!("{name}, {line_end:?}"), comment, &|text| encode(&text.replace('\n', line_end)));
        }
    }
}

#[test]
fn positions_count_characters_in_every_encoding() {
    each_form(|form, comment, encode| {
        let workspace = Workspace::new(&[]);
        let before = format!("/* {comment} */ app.run(['");
        let script = format!(
            "// {comment}\nvar app = angular.module('app', []), text = '{comment}';\n{before}missing', function (missing) {{}}]);\n"
        );
        workspace.write("app.js", encode(&script));
        workspace.write("index.html", encode(&format!("<!-- {comment} -->\n{}", page(&["app.js"]))));
        workspace
            .write("angularjs-analyzer.toml", encode(&format!("# {comment}\n[rules]\nunknown-provider = 'warning'\n")));
        let report = workspace.check();
        let found: Vec<_> = report.diagnostics.iter().map(|f| (&*f.severity, f.line, f.column, f.end_column)).collect();
        let column = before.chars().count() as u32 + 1;
        assert_eq!((found, report.notices), (vec![("warning", 3, column, column + 7)], vec![]), "{form}");
    });
}

#[test]
fn a_fix_keeps_every_other_byte() {
    each_form(|form, comment, encode| {
        let script = |injectable| {
            format!("// {comment}\nangular.module('app', [])\n  /* {comment} */.run({injectable}); // {comment}\n")
        };
        let workspace = Workspace::app(&[("app.js", "")]);
        workspace.write("app.js", encode(&script("function ($q) {}")));
        assert_eq!(workspace.run(&["check", "--fix", "--deny-warnings"]).status, 0, "{form}");
        let fixed = std::fs::read(workspace.path("app.js")).unwrap();
        assert_eq!(fixed, encode(&script("['$q', function ($q) {}]")), "{form}");
    });
}

#[test]
fn a_declared_charset_beats_the_guess() {
    let html = "<HTML><META CHARSET=koi8-r><BODY NG-APP=app><SCRIPT SRC=node_modules/angular/angular.js></SCRIPT>\n\
                <SCRIPT>angular.module('app', []).run(['ж', function (x) {}])</SCRIPT>";
    let workspace = Workspace::new(&[]);
    workspace.write("index.html", encoding_rs::KOI8_R.encode(html).0);
    assert_eq!(workspace.check().errors(), ["index.html:2 unknown-provider ж"]);
}
