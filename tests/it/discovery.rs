//! Which files are read, and what happens to those that cannot be.

use crate::support::{Output, Report, Workspace, command, page};

const APP: &str = "angular.module('app', []).run(['missing', function (missing) {}]);";
const ERROR: &str = "app.js:1 unknown-provider missing";

fn notices(report: &Report) -> Vec<String> {
    report.notices.iter().map(|notice| format!("{}: {}", notice.file.as_deref().unwrap(), notice.message)).collect()
}

#[test]
fn ignored_hidden_and_installed_files_are_skipped() {
    let skipped = ["out/a.js", "a.gen.js", "src/local.js", ".cache/a.js", "src/node_modules/a.js", "a.d.ts", "._a.js"];
    let listed = ["local.js", "src/kept.gen.js", "src/out/a.js", ".eslintrc.js", "a.TSX", "a.html.erb"];
    for (files, count) in [(&skipped[..], 0), (&listed[..], listed.len())] {
        let workspace = Workspace::new(&files.iter().map(|&path| (path, "")).collect::<Vec<_>>());
        workspace.write(".gitignore", "\u{feff}/out\r\n*.gen.js\r\n");
        workspace.write("src/.gitignore", "local.js\n!kept.gen.js\n");
        assert_eq!(workspace.check().summary.files, count);
    }
}

#[test]
fn the_users_global_ignore_file_changes_nothing() {
    let home = Workspace::new(&[(".config/git/ignore", "*.js")]);
    let workspace = Workspace::app(&[("app.js", APP)]);
    let mut command = command(workspace.root());
    command.args(["check", "--format", "json"]).env("HOME", home.root()).env("XDG_CONFIG_HOME", home.path(".config"));
    assert_eq!(Output::of(&mut command).report().summary.files, 2);
}

#[test]
fn a_file_that_cannot_be_read_gets_a_note_and_the_rest_is_checked() {
    let workspace = Workspace::app(&[("app.js", APP)]);
    workspace.write("video.ts", (0..=255).cycle().take(5000).collect::<Vec<u8>>());
    workspace.write("wide.js", b"\xFF\xFE\0\0a\0\0\0");
    std::fs::File::create(workspace.path("huge.js")).unwrap().set_len(1 << 30).unwrap();
    let report = workspace.check();
    assert_eq!(report.brief(), [ERROR]);
    let expected = [
        "huge.js: not read: it is larger than the limit of 32 MB",
        "video.ts: not read: it is a binary file",
        "wide.js: not read: it is UTF-32, which browsers do not read; save it as UTF-8",
    ];
    assert_eq!(notices(&report), expected);
}

#[test]
fn an_unreadable_script_of_the_page_causes_no_false_error() {
    let workspace = Workspace::app(&[("app.js", APP), ("services.js", "\0\u{1}\u{2}\0\0\u{3}")]);
    let report = workspace.check();
    assert_eq!((report.errors(), report.summary.undecided), (vec![], 1));
    assert_eq!(notices(&report), ["services.js: not read: it is a binary file"]);
}

#[test]
fn paths_may_hold_spaces_percent_signs_and_other_scripts() {
    let workspace = Workspace::new(&[
        ("index.html", &page(&["my app/100%25.js", "my%20app/größe 中.js"])),
        ("my app/100%.js", "angular.module('app', []).value('a', 1);"),
        ("my app/größe 中.js", "angular.module('app').run(['a', 'missing', function (a, missing) {}]);"),
    ]);
    assert_eq!(workspace.findings(), ["my app/größe 中.js:1 unknown-provider missing"]);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_linked_file_counts_once() {
        let workspace = Workspace::new(&[("index.html", &page(&["alias/app.js"])), ("src/app.js", APP)]);
        symlink("src", workspace.path("alias")).unwrap();
        symlink("src/app.js", workspace.path("a.js")).unwrap();
        let report = workspace.check();
        assert_eq!((report.brief(), report.summary.files), (vec![format!("src/{ERROR}")], 2));
        assert_eq!(workspace.run(&["check", "a.js"]).status, 1);
    }

    #[test]
    fn a_link_to_outside_is_part_of_the_workspace() {
        let outside = Workspace::new(&[("app.js", APP)]);
        let workspace = Workspace::new(&[("index.html", &page(&["shared/app.js"]))]);
        symlink(outside.root(), workspace.path("shared")).unwrap();
        symlink(outside.root(), workspace.path("twice")).unwrap();
        assert_eq!(workspace.findings(), [format!("shared/{ERROR}")]);
        let chosen = workspace.run(&["check", "--format", "json", "shared/app.js"]);
        assert_eq!(chosen.report().brief(), [format!("shared/{ERROR}")]);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn it_runs_under_a_cap_on_address_space() {
        let workspace = Workspace::app(&[("app.js", APP)]);
        for kilobytes in ["700000", "1200000"] {
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", r#"ulimit -v $1 && exec "$0" check --format json"#, crate::support::BINARY, kilobytes]);
            assert_eq!(Output::of(shell.current_dir(workspace.root())).report().brief(), [ERROR]);
        }
    }

    #[test]
    fn loops_broken_links_and_pipes_get_a_note() {
        let workspace = Workspace::app(&[("app.js", APP), ("src/a.txt", "")]);
        symlink("..", workspace.path("src/up")).unwrap();
        symlink("/", workspace.path("top")).unwrap();
        symlink("self.js", workspace.path("self.js")).unwrap();
        let mut make_pipes = std::process::Command::new("mkfifo");
        assert!(make_pipes.args(["pipe.js", ".gitignore"]).current_dir(workspace.root()).status().unwrap().success());
        let report = workspace.check();
        assert_eq!(report.brief(), [ERROR]);
        let expected = [
            "pipe.js: not read: it is not a regular file",
            "self.js: not read: it is a link that leads to no file",
            "src/up: not read: it is a link to a folder that contains it",
            "top: not read: it is a link to a folder that contains it",
        ];
        assert_eq!(notices(&report), expected);
    }
}

#[test]
fn a_shared_licence_makes_no_script_a_bundle_of_another() {
    let licence =
        "/*\n  Whoever has these files may copy them and change them, as long as this notice stays at the top.\n*/\n";
    let small = format!("{licence}angular.module('tools', [])\n.value('rake', 1)\n.value('sieve', 2);");
    let filler = "window.count = window.count + 1;\n".repeat(200);
    let large = format!("{licence}angular.module('tools', [])\n.value('spade', 1);\n{filler}");
    let app = "angular.module('app', ['tools']).run(['spade', function (spade) {}]);";
    let page = page(&["small.js", "large.js", "app.js"]);
    let files = [("index.html", &*page), ("small.js", &small), ("large.js", &large), ("app.js", app)];
    let found = Workspace::new(&files).check().diagnostics;
    let found: Vec<_> = found.iter().map(|it| format!("{} {}", it.file, it.rule)).collect();
    assert_eq!(found, ["large.js module-redefined"]);
}
