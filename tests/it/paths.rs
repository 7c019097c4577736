//! Paths as Windows spells them. What is not marked for Windows has to hold on every system.

use serde_json::json;

use crate::client::Client;
use crate::support::{Workspace, page};

const APP: &str = "angular.module('app', []).run(['prices', 'tax', function (prices, tax) {}]);\r\n";
const PRICES: &str = "angular.module('app').value('prices', {});\r\n";
const MISSING_TAX: &str = "src/app.js:1 unknown-provider tax";

fn shop() -> Workspace {
    Workspace::app(&[("src/app.js", APP), ("src/prices.js", PRICES)])
}

fn findings(workspace: &Workspace, path: &str) -> Vec<String> {
    workspace.run(&["check", "--format", "json", path]).report().brief()
}

/// Takes any path past the 260 characters that Windows allows without a prefix.
fn long_folder() -> String {
    ["a folder with quite a long name"; 10].join("/")
}

#[test]
fn a_page_may_name_its_scripts_in_another_case_and_with_backslashes() {
    for scripts in [["SRC/App.js", "Src/PRICES.JS"], [r"src\app.js", r".\src\prices.js"]] {
        let workspace = shop();
        workspace.write("index.html", page(&scripts));
        let report = workspace.check();
        assert_eq!((report.brief(), report.summary.resolved), (vec![MISSING_TAX.to_owned()], 1), "{scripts:?}");
    }
}

#[test]
fn a_file_that_is_imported_in_two_cases_runs_once() {
    let main = "import './App'; import './app.js'; import './Prices'; angular.bootstrap(document, ['app']);";
    let workspace = Workspace::new(&[("src/main.js", main), ("src/app.js", APP), ("src/prices.js", PRICES)]);
    let report = workspace.check();
    assert_eq!((report.brief(), report.summary.injections), (vec![MISSING_TAX.to_owned()], 2));
}

#[cfg(target_os = "linux")]
#[test]
fn files_that_differ_only_in_case_stay_apart() {
    let workspace = shop();
    workspace.write("src/Prices.js", "angular.module('app').value('tax', 1);");
    assert_eq!(workspace.check().errors(), [MISSING_TAX]);
    workspace.write("index.html", page(&["src/app.js", "src/Prices.js"]));
    assert_eq!(workspace.check().errors(), ["src/app.js:1 unknown-provider prices"]);
}

#[test]
fn the_configuration_may_have_backslashes_even_where_toml_reads_an_escape() {
    let workspace = Workspace::new(&[("src/app.js", APP), ("src/tests/a.js", ""), ("src/build/prices.js", PRICES)]);
    for exclude in [r"'src\tests'", r#""src\\tests""#, r#""src\tests""#, r"'.\src\tests\'"] {
        let app = r#"{ module = "app", scripts = ['src\app.js', "src\build\\*.js"] }"#;
        workspace.write("angularjs-analyzer.toml", format!("exclude = [{exclude}]\r\napps = [{app}]\r\n"));
        let report = workspace.check();
        assert_eq!((report.brief(), report.summary.files), (vec![MISSING_TAX.to_owned()], 2), "{exclude}");
    }
}

#[test]
fn a_long_path_is_checked_fixed_and_accepted() {
    let file = format!("{}/app.js", long_folder());
    let workspace = Workspace::app(&[(&file, "angular.module('app', []).run(function (tax) {});\r\n")]);
    assert_eq!(workspace.run(&["check", "--fix", &file]).status, 1);
    assert_eq!(workspace.read(&file), "angular.module('app', []).run(['tax', function (tax) {}]);\r\n");
    assert_eq!(findings(&workspace, &file), [format!("{file}:1 unknown-provider tax")]);
    assert_eq!(workspace.run(&["check", "--write-baseline", &long_folder()]).status, 0);
    assert!(workspace.read("angularjs-analyzer-baseline.json").contains(&format!("{{\"file\":\"{file}\",")));
}

#[test]
fn the_server_follows_a_buffer_with_a_long_path() {
    let prices = format!("{}/prices.js", long_folder());
    let workspace = Workspace::app(&[("src/app.js", APP), (&prices, PRICES)]);
    let mut client = Client::start(&workspace);
    assert_eq!(client.definitions("src/app.js", "'p^rices'"), [format!("{prices}:1 prices")]);
    client.replace(&prices, "{})", "{}).value('tax', 1)");
    assert_eq!(client.definitions("src/app.js", "'t^ax'"), [format!("{prices}:1 tax")]);
}

#[test]
fn a_fix_keeps_crlf_and_leaves_a_read_only_file() {
    let script = |name: &str| format!("angular.module('app').run({name});\r\nfunction {name}($q) {{\r\n}}\r\n");
    let (open, locked) = (script("open"), script("locked"));
    let workspace =
        Workspace::app(&[("app.js", "angular.module('app', []);"), ("open.js", &open), ("locked.js", &locked)]);
    let mut permissions = workspace.path("locked.js").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(workspace.path("locked.js"), permissions).unwrap();

    let output = workspace.run(&["check", "--fix"]);
    assert_eq!((output.status, output.stderr.as_str()), (2, "error: cannot fix locked.js: it is read-only\n"));
    assert_eq!(workspace.read("locked.js"), locked);
    let fixed = workspace.read("open.js");
    assert!(fixed.contains("open.$inject = ['$q'];\r\n") && !fixed.replace("\r\n", "").contains('\n'), "{fixed:?}");
    assert_eq!(std::fs::read_dir(workspace.root()).unwrap().count(), 4);
}

#[test]
fn files_are_watched_by_the_editor_or_else_by_the_server() {
    for editor_watches in [true, false] {
        let workspace = shop();
        let overrides = if editor_watches { json!({}) } else { json!({ "capabilities": {} }) };
        let mut client = Client::start_with(&workspace, overrides);
        let mut expect = |changed: &str, errors: usize| {
            if editor_watches {
                client.changed_on_disk(&[changed]);
            }
            client.wait_for_findings(&vec!["src/app.js:1 unknown-provider"; errors]);
        };
        expect("src/app.js", 1);
        workspace.write("src/prices.js", "angular.module('app');");
        expect("src/prices.js", 2);
        workspace.write("src/prices.js", "angular.module('app').value({ prices: {}, tax: 1 });");
        expect("src/prices.js", 0);
    }
}

#[cfg(windows)]
mod windows {
    use super::*;
    use crate::support::run_in;

    /// The drive's letter in lower case, and what follows the colon.
    fn split_drive(workspace: &Workspace) -> (String, &str) {
        let (drive, rest) = workspace.root().to_str().unwrap().split_once(':').unwrap();
        (drive.to_lowercase(), rest)
    }

    #[test]
    fn arguments_may_have_backslashes_and_any_case() {
        let workspace = shop();
        let (drive, rest) = split_drive(&workspace);
        let absolute = [
            format!(r"{drive}:{rest}\src"),
            format!("{}:{}/src/", drive.to_uppercase(), rest.replace('\\', "/")),
            format!(r"{drive}:{}\src", rest.to_uppercase()),
            format!(r"\\?\{drive}:{rest}\src"),
            format!(r"{rest}\src"),
        ];
        let relative = [r"src\app.js", r".\src\", r"src\..\src/app.js", r"SRC\App.JS"];
        for path in absolute.iter().map(String::as_str).chain(relative) {
            assert_eq!(findings(&workspace, path), [MISSING_TAX], "{path}");
        }
    }

    #[test]
    fn the_working_folder_may_be_in_any_case() {
        let workspace = shop();
        let folder = workspace.root().to_str().unwrap().to_lowercase();
        let root = workspace.root().to_str().unwrap();
        assert_eq!(run_in(folder.as_ref(), &["check", "--format", "json", root]).report().brief(), [MISSING_TAX]);
    }

    #[test]
    fn the_server_takes_a_file_in_any_spelling_and_answers_in_the_editors() {
        let workspace = shop();
        let (drive, rest) = split_drive(&workspace);
        let (upper, rest) = (drive.to_uppercase(), rest.replace('\\', "/"));
        let roots =
            [format!("{drive}%3A{rest}"), format!("{upper}:{rest}"), format!("{drive}:{}", rest.to_uppercase())];
        for (root, other) in roots.iter().zip(roots.iter().cycle().skip(1)) {
            let mut client = Client::start_with(&workspace, json!({ "rootUri": format!("file:///{root}") }));
            let uri = format!("file:///{other}/Src/Prices.js");
            let text = "angular.module('app').value({ prices: {}, tax: 1 });";
            let document = json!({ "uri": uri, "languageId": "javascript", "version": 1, "text": text });
            client.notify("textDocument/didOpen", json!({ "textDocument": document }));
            assert_eq!(client.request_at("definition", "src/app.js", "'t^ax'")[0]["uri"], uri, "{root}");
        }
    }
}
