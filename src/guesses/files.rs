//! Guesses from a file's path or a script's URL.

use super::names::{holds_only_data, holds_only_templates, is_among};
use crate::near::words;

/// Package managers fill these. That is a fact, and no guess.
const PACKAGE_STORES: &str = "node_modules bower_components jspm_packages webjars";
/// People copy libraries into these, and little else.
const VENDOR_FOLDERS: &str = "vendor vendors third_party third-party thirdparty 3rdparty 3rd-party";
/// These hold libraries as often as the app's own code.
const LIBRARY_FOLDERS: &str = "lib libs libraries bower components plugins external ext";
/// These hold the app's own code, and NuGet and people put libraries beside it.
const SCRIPT_FOLDERS: &str = "assets scripts js javascripts static public";
/// Below one of these, `vendors` is a feature of the app, such as a list of suppliers.
const FEATURE_FOLDERS: &str = "modules components pages views features controllers";
/// Plugins are named after what they plug into.
const LIBRARY_PREFIXES: [&str; 6] = ["angular-", "angular.", "ng-", "ui-bootstrap", "jquery", "bootstrap."];

fn folders(path: &str) -> impl Iterator<Item = &str> {
    path.rsplit_once('/').into_iter().flat_map(|(folders, _)| folders.split('/'))
}

fn is_in(path: &str, list: &str) -> bool {
    folders(path).any(|folder| is_among(list, folder))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

pub fn is_in_package_store(path: &str) -> bool {
    is_in(path, PACKAGE_STORES)
}

/// What shows that a script on disk was released as a library.
#[derive(Clone, Copy)]
pub struct ReleaseMarks {
    /// Its first comment has a version, and a licence or a link.
    pub has_banner: bool,
    pub has_minified_twin: bool,
    /// It imports its neighbours, so it is part of a source tree, whatever its name.
    pub has_relative_imports: bool,
}

/// Whether a script is a third party's. Its folder gives up to three signs, and its name and each mark one; it takes
/// three. Of a script that is not on disk we cannot see the `marks`, so a library's folder or name is enough.
pub fn looks_like_library(path: &str, marks: Option<ReleaseMarks>) -> bool {
    const ENOUGH: u8 = 3;
    let path = path.to_ascii_lowercase();
    let mut above_vendors = folders(&path).take_while(|folder| !is_among(VENDOR_FOLDERS, folder));
    let is_feature = is_in(&path, "vendor vendors")
        && (file_name(&path).contains("vendor") || above_vendors.any(|folder| is_among(FEATURE_FOLDERS, folder)));
    let place = match () {
        _ if is_in_package_store(&path) || is_in(&path, VENDOR_FOLDERS) && !is_feature => ENOUGH,
        _ if is_in(&path, LIBRARY_FOLDERS) => 2,
        _ => u8::from(is_in(&path, SCRIPT_FOLDERS)),
    };
    let is_named_so = LIBRARY_PREFIXES.iter().any(|start| file_name(&path).starts_with(start));
    let Some(marks) = marks else { return place > 1 || is_named_so };
    let signs = [is_named_so && !marks.has_relative_imports, marks.has_banner, marks.has_minified_twin];
    place > 0 && place + signs.into_iter().map(u8::from).sum::<u8>() >= ENOUGH
}

/// A library that was copied in whole brings its examples and its manual, with pages and apps of their own.
pub fn is_in_library_sample(path: &str) -> bool {
    let mut below = folders(path).skip_while(|folder| !is_among(VENDOR_FOLDERS, folder)).skip(2);
    below.any(|folder| is_among("example demo sample doc", folder.trim_end_matches('s')))
}

/// Test runners look for these folders and endings by default. An app about exams or blood tests may have them too,
/// so an ending that is also a plain word counts only for a file that `has_specs`.
pub fn looks_like_test(path: &str, has_specs: impl FnOnce() -> bool) -> bool {
    let stem = file_name(path).rsplit_once('.').map_or(file_name(path), |(stem, _)| stem);
    let ends_in = |endings: &str| endings.split(' ').any(|ending| stem.ends_with(ending));
    is_in(path, "test tests spec specs __tests__ __mocks__ e2e e2e-tests cypress")
        || ends_in(".spec .test .tests .mock .mocks .stories .e2e _spec _test")
        || stem.starts_with("karma")
        || (ends_in("Spec -spec Test Tests -test .specs") || stem.starts_with("test-")) && has_specs()
}

/// Build tools write to a folder of such a name by default.
pub fn is_named_as_output(folder: &str) -> bool {
    is_among("build out target release coverage bin obj", folder)
}

/// Minifiers and bundlers give their output these endings.
pub fn is_named_as_bundle(name: &str) -> bool {
    [".min.js", "-min.js", ".bundle.js", "-bundle.js", ".chunk.js", ".js.hbs"].iter().any(|end| name.ends_with(end))
}

/// What a script that is not on disk probably holds. That narrows its doubt, and never removes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    /// Settings, translations or templates, which a build or a server writes.
    Data,
    Libraries,
    Anything,
}

impl Contents {
    pub fn of(url: &str) -> Self {
        // Bundlers give these names to the chunks that hold no code of the app's.
        let is_chunk = |word| is_among("vendor vendors lib libs polyfill polyfills runtime manifest", word);
        match file_name(url) {
            name if holds_only_data(name) || holds_only_templates(name) => Contents::Data,
            name if words(name).any(is_chunk) || looks_like_library(url, None) => Contents::Libraries,
            _ => Contents::Anything,
        }
    }
}

/// Builds keep libraries and templates apart from the app's code, in scripts that are named after them.
pub fn is_named_as_chunk(url: &str) -> bool {
    Contents::of(url) == Contents::Libraries || holds_only_templates(file_name(url))
}
