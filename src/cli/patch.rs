//! The unified diff that `check --diff` prints.

use clap::builder::styling::{AnsiColor, Style};
use similar::udiff::UnifiedHunkHeader;
use similar::{Algorithm, ChangeTag};

/// Of the bytes as they are, split at LF only, because that is how `git apply` and `patch` read a file.
pub fn unified(path: &str, before: &[u8], after: &[u8], has_color: bool) -> Vec<u8> {
    let [old, new] = [before, after].map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let mut patch = Vec::new();
    let mut push = |style: Style, sign: &str, line: &[u8]| {
        let style = if has_color { style } else { Style::new() };
        let content = line.strip_suffix(b"\n");
        patch.extend(format!("{style}{sign}").bytes());
        patch.extend(content.unwrap_or(line));
        patch.extend(format!("{style:#}\n").bytes());
        if content.is_none() {
            patch.extend(b"\\ No newline at end of file\n");
        }
    };
    // A tab ends a name that has spaces.
    let name = format!("{path}{}\n", if path.contains(' ') { "\t" } else { "" });
    push(Style::new().bold(), "--- a/", name.as_bytes());
    push(Style::new().bold(), "+++ b/", name.as_bytes());
    for hunk in similar::group_diff_ops(similar::capture_diff_slices(Algorithm::Patience, &old, &new), 3) {
        push(AnsiColor::Cyan.on_default(), "", format!("{}\n", UnifiedHunkHeader::new(&hunk)).as_bytes());
        for change in hunk.iter().flat_map(|operation| operation.iter_changes(&old, &new)) {
            match change.tag() {
                ChangeTag::Equal => push(Style::new(), " ", change.value()),
                ChangeTag::Delete => push(AnsiColor::Red.on_default(), "-", change.value()),
                ChangeTag::Insert => push(AnsiColor::Green.on_default(), "+", change.value()),
            }
        }
    }
    patch
}
