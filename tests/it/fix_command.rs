//! How `--fix` and `--diff` treat files. What the fixes say is tested with the rules.

use std::process::Command;

use crate::support::{Workspace, command};

const BEFORE: &str = "angular.module('app', []).run(function ($q) {});\n";
const AFTER: &str = "angular.module('app', []).run(['$q', function ($q) {}]);\n";

#[test]
fn only_the_chosen_files_are_fixed_and_only_once() {
    let other = "angular.module('app').run(function ($http) {});\n";
    let workspace = Workspace::app(&[("app.js", BEFORE), ("other.js", other)]);
    for fixed in [1, 0] {
        let report = workspace.run(&["check", "--fix", "--format", "json", "app.js"]).json();
        assert_eq!((&report["summary"]["fixed"], &report["diagnostics"]), (&fixed.into(), &serde_json::json!([])));
        assert_eq!((workspace.read("app.js"), workspace.read("other.js")), (AFTER.into(), other.into()));
    }
}

#[test]
fn what_is_left_is_reported_where_it_now_stands() {
    let workspace = Workspace::app(&[("app.js", "angular.module('app', []).run(function (gone) {});")]);
    let output = workspace.run(&["check", "--fix", "--format", "json"]);
    let left = output.report().diagnostics;
    assert_eq!((output.status, left.len(), left[0].column), (1, 1, 33));
}

#[test]
fn a_diff_writes_nothing() {
    let workspace = Workspace::app(&[("app.js", BEFORE)]);
    for arguments in [&["check", "--diff"][..], &["check", "--fix", "--diff"]] {
        let output = workspace.run(arguments);
        assert_eq!(output.stdout, format!("--- a/app.js\n+++ b/app.js\n@@ -1 +1 @@\n-{BEFORE}+{AFTER}"));
        assert_eq!(
            (output.stderr.as_str(), workspace.read("app.js")),
            ("`--fix` would fix 1 finding.\n", BEFORE.into())
        );
    }
}

#[test]
fn a_diff_applied_with_git_gives_the_same_bytes_as_a_fix() {
    for (start, line_end) in [(&b"\xEF\xBB\xBF// a"[..], "\r\n"), (b"// caf\xE9", "\n"), (b"// a", "\r")] {
        let bytes = |code: &str| [start, line_end.as_bytes(), code.trim_end().as_bytes()].concat();
        let workspace = Workspace::app(&[("my app.js", "")]);
        workspace.write("my app.js", bytes(BEFORE));
        workspace.write("fixes.patch", command(workspace.root()).args(["check", "--diff"]).output().unwrap().stdout);
        let git = Command::new("git").args(["apply", "fixes.patch"]).current_dir(workspace.root()).output().unwrap();
        assert_eq!(std::fs::read(workspace.path("my app.js")).unwrap(), bytes(AFTER), "{git:?}");
    }
}

#[test]
fn what_a_build_step_covers_is_annotated_on_request() {
    let workspace = Workspace::app(&[("app.js", BEFORE), ("angularjs-analyzer.toml", "annotated-by-build = true")]);
    workspace.run(&["check", "--fix"]);
    assert_eq!(workspace.read("app.js"), BEFORE);
    workspace.run(&["check", "--fix", "--annotate-all"]);
    assert_eq!(workspace.read("app.js"), AFTER);
}

#[cfg(unix)]
#[test]
fn modes_and_links_stay_and_a_read_only_file_is_left() {
    use std::fs::{Permissions, metadata, set_permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let outside = Workspace::new(&[("real.js", BEFORE)]);
    let locked = "angular.module('app').run(function ($http) {});\n";
    let workspace =
        Workspace::new(&[("index.html", &crate::support::page(&["app.js", "locked.js"])), ("locked.js", locked)]);
    symlink(outside.path("real.js"), workspace.path("app.js")).unwrap();
    set_permissions(outside.path("real.js"), Permissions::from_mode(0o750)).unwrap();
    set_permissions(workspace.path("locked.js"), Permissions::from_mode(0o444)).unwrap();

    let output = workspace.run(&["check", "--fix"]);
    assert_eq!((output.status, output.stderr.as_str()), (2, "error: cannot fix locked.js: it is read-only\n"));
    assert!(output.stdout.contains("Fixed 1 finding."), "{output:?}");
    assert_eq!((outside.read("real.js"), workspace.read("locked.js")), (AFTER.into(), locked.into()));
    assert!(workspace.path("app.js").is_symlink());
    assert_eq!(metadata(outside.path("real.js")).unwrap().permissions().mode() & 0o777, 0o750);
    assert_eq!(std::fs::read_dir(outside.root()).unwrap().count(), 1);
}
