//! How a file writes strings, statements and lines.

use tree_sitter::Node;

use super::walk;

pub struct Style {
    quote: char,
    pub semicolon: &'static str,
    pub line_break: &'static str,
    /// What stands between `function` and its parameters.
    pub after_function: &'static str,
    /// `const` or `var`.
    pub declarator: &'static str,
}

impl Style {
    pub fn of(text: &str, root: Node, default_quote: char) -> Self {
        // Each counts up for one way and down for the other.
        let (mut double_quotes, mut semicolons, mut is_modern) = (0, 0, false);
        let vote = |is_for: bool| if is_for { 1 } else { -1 };
        walk(root, |node| {
            let source = text.get(node.byte_range()).unwrap_or_default();
            match node.kind() {
                // Markup forces the other kind of quote, and JSX attributes have a convention of their own.
                "string" if !source.trim_matches(['"', '\'']).contains(['"', '\'']) => {
                    double_quotes += vote(source.starts_with('"'));
                }
                "jsx_attribute" => return false,
                "expression_statement" | "variable_declaration" | "return_statement" => {
                    semicolons += vote(source.ends_with(';'))
                }
                "lexical_declaration" | "import_statement" => {
                    semicolons += vote(source.ends_with(';'));
                    is_modern = true;
                }
                "export_statement" => is_modern = true,
                _ => {}
            }
            true
        });
        Self {
            quote: match double_quotes {
                0 => default_quote,
                1.. => '"',
                _ => '\'',
            },
            semicolon: if semicolons < 0 { "" } else { ";" },
            line_break: line_break(text),
            after_function: if text.matches("function(").count() > text.matches("function (").count() {
                ""
            } else {
                " "
            },
            declarator: if is_modern { "const" } else { "var" },
        }
    }

    pub fn string(&self, value: &str) -> String {
        let quote = self.quote;
        format!("{quote}{}{quote}", value.replace('\\', "\\\\").replace(quote, &format!("\\{quote}")))
    }

    pub fn strings(&self, values: &[&str]) -> String {
        values.iter().map(|value| self.string(value)).collect::<Vec<_>>().join(", ")
    }
}

/// The file's first kind of line break.
pub fn line_break(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

pub fn line_start(text: &str, offset: usize) -> usize {
    memchr::memrchr2(b'\n', b'\r', &text.as_bytes()[..offset]).map_or(0, |at| at + 1)
}

/// The indentation of the line that holds `offset`.
pub fn indentation_at(text: &str, offset: usize) -> &str {
    let line = &text[line_start(text, offset)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

pub fn starts_line(text: &str, offset: usize) -> bool {
    let before = text[..offset].trim_end_matches([' ', '\t']);
    before.is_empty() || before.ends_with(['\n', '\r'])
}

pub fn ends_line(text: &str, offset: usize) -> bool {
    let after = text[offset..].trim_start_matches([' ', '\t']);
    after.is_empty() || after.starts_with(['\n', '\r'])
}
